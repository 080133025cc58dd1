"""Section 5.3: Seal's equations for survival to a horizon."""

from collections.abc import Callable

from sympy import Derivative, Expr, Integral, Rel, exp, oo

from symruin.proof import Claim, equal, function, given

from .notation import F, alpha, c, delta, h, i, j, k, lam, paper, phrase, s, step, t, total, u, x
from .section_5_1 import after_claim, premium
from .section_5_2 import CYCLE, W, c0, exponent, exponential, first_order, in_transform, least_payout, phi
from .section_5_2 import transformed as transformed_payout
from .settings import Meanings, Setting, stated
from .transforms import (
    ONE_PREMIUM,
    TWO_PREMIUMS,
    convolutions,
    exponential_claims,
    in_surplus,
    payout,
    shifted,
    summed,
    survival,
    theta,
)

R, transformed = function("R", 2), function("R~", 2, r"\tilde R")
density, S, S_density = function("W'", 2, "W'"), function("S", 2), function("S'", 2, "S'")


def meanings(setting: Setting) -> Meanings:
    matrix, terms = survival(setting), payout(setting)
    return {
        **in_transform(setting, exponential_claims(setting)),
        R: lambda a, b, level, time: shifted(matrix[a - 1, b - 1].xreplace({u: level}), int(a == b), time),
        transformed: lambda a, b, _, time: shifted(in_surplus(matrix[a - 1, b - 1]), int(a == b) / s, time),
        W: lambda a, b, level, _: summed(terms(a, b, True), level),
        density: lambda a, b, level, _: summed([(w * r, r) for w, r in terms(a, b, True)], level),
        theta: 1,
        premium: setting.premiums[0],
        S: lambda a, b, level, time: W(a, b, level - premium * time, time),
        S_density: lambda a, b, level, time: density(a, b, level - premium * time, time),
    }


def with_convolution(setting: Setting, early: Expr, late: Expr, statement: Callable[[Expr], Rel]) -> Claim:
    """`statement` takes the integral over u of `early`, a function of u, times `late`, a function of t − u."""
    integral = Integral(early * late, (u, 0, t))
    where = {**meanings(setting), **convolutions(setting, early, late, integral)}
    return stated(statement(integral), setting, where=lambda _: where)


@paper.definition("5.24")
def survival_by_end_state() -> Claim:
    """The probability of no ruin by time t and of state j then."""
    return Claim("R_ij(u, t) = P[Z_u(v) ≥ 0 for 0 ≤ v ≤ t, I(t) = j | I(0) = i]")


@paper.definition("section-5.3")
def transforms() -> Claim:
    """The transforms of survival and of the claim laws."""
    laplace, stieltjes = (Integral(exp(-s * u) * f, (u, 0, oo)) for f in (R(i, j, u, t), Derivative(F(i, u), u)))
    return Claim([equal(transformed(i, j, s, t), laplace), equal(phi(i, s), stieltjes)], assuming=[s > 0])


def surviving(level: Expr) -> Expr:
    return R(i, j, level, t)


@paper.premise("5.25")
def short_step() -> Claim:
    """Survival over a first short step.

    The two sides are the same at h = 0, so the premise is that their slopes in h agree there. On the instance they
    are compared as Laplace transforms in t, and R comes from the general solver's discounted probability of ruin.
    """
    moved = u + c(i) * step
    right = (
        (1 - (alpha(i) + lam(i)) * step) * R(i, j, moved, t)
        + alpha(i) * step * after_claim(surviving, moved)
        + lam(i) * step * total(h(i, k) * R(k, j, moved, t))
    )
    return stated(first_order(R(i, j, u, t + step), right), TWO_PREMIUMS, where=meanings, ends=(2,))


@paper.claim("5.26")
def backward_equation() -> Claim:
    """The integro-differential equations of survival to a horizon."""
    left = Derivative(R(i, j, u, t), t) - c(i) * Derivative(R(i, j, u, t), u)
    stays = -(alpha(i) + lam(i)) * R(i, j, u, t)
    right = stays + alpha(i) * after_claim(surviving, u) + lam(i) * total(h(i, k) * R(k, j, u, t))
    return Claim(equal(left, right), by=[short_step])


@paper.claim("5.27")
def transformed_equation() -> Claim:
    """The same equations, transformed in u.

    A garbled term is read as α_i φ_i(s).
    """
    left = Derivative(transformed(i, j, s, t), t) + total(exponent(i, k, i) * transformed(k, j, s, t))
    by = [given(backward_equation).transform(u, s), transforms]
    return Claim(equal(left + c(i) * R(i, j, 0, t), 0), assuming=[s > 0], by=by)


@paper.claim("5.28", expect="confirmed")
def solution() -> Claim:
    """The solution of those equations, entry by entry, with K = I/s.

    T is (5.19) as corrected. The sides are compared as Laplace transforms in t, at θ = 1 and for every s.
    """
    return with_convolution(
        TWO_PREMIUMS,
        c(k) * R(k, j, 0, u),
        exponential(i, k, s, t - u),
        lambda integral: equal(transformed(i, j, s, t), exponential(i, j, s, t) / s - total(integral)),
    )


@paper.definition("section-5.3")
def no_time() -> Claim:
    """By (5.24) at t = 0, when nothing has happened yet."""
    return Claim(equal(R(i, j, u, 0), delta(i, j)))


@paper.erratum("section-5.3", kind="misprint")
def initial_condition() -> tuple[Claim, Claim]:
    """The initial condition after (5.28).

    As transcribed, s times the transform at t = 0 is sI. No time has passed, so R(u, 0) = I, and it is I. The
    constant K = I/s that the paper draws from it is right.
    """
    at_start = {transformed: lambda a, b, at, _: Integral(exp(-at * u) * delta(a, b), (u, 0, oo))}
    left = s * transformed(i, j, s, 0)
    written = stated(equal(left, s * delta(i, j)), where=lambda _: at_start, assuming=lambda _: [s > 0])
    return written, Claim(equal(left, delta(i, j)), assuming=[s > 0], cases=written.cases, by=[no_time, transforms])


@paper.claim("5.29", expect="confirmed")
def by_the_payout() -> Claim:
    """Survival in terms of the pay-out, transformed in u.

    W comes from the sum over the environment's paths. The sides are compared as Laplace transforms in t.
    """
    return with_convolution(
        TWO_PREMIUMS,
        c(k) * R(k, j, 0, u),
        transformed_payout(i, k, s, t - u),
        lambda integral: equal(transformed(i, j, s, t), transformed_payout(i, j, s, t) - s * total(integral)),
    )


@paper.erratum("section-5.3", kind="remark")
def continuity() -> tuple[Claim, Claim]:
    """The continuity of the pay-out's law, before (5.30).

    As transcribed, W is absolutely continuous when the claim laws are. But with no claim and no jump the pay-out is
    exactly −c_i t, so W_ii jumps there, as the lemma itself has it for the largest premium. Equations (5.30) to (5.33)
    stand, since they use the density only at x ≥ 0.
    """
    jump = phrase("W_#1#1(#2, t) - W_#1#1(#2 - 0, t)", r"W_{#1#1}(#2, t) - W_{#1#1}(#2 - 0, t)")

    def at_the_edge(setting: Setting) -> Meanings:
        return {**least_payout(setting), jump: lambda a, level: W(a, a, level, t)}

    return (
        stated(equal(jump(1, -c0 * t), 0), CYCLE, where=at_the_edge),
        stated(equal(jump(1, -c0 * t), exp(-(alpha(1) + lam(1) * (1 - h(1, 1))) * t)), CYCLE, where=at_the_edge),
    )


def seal(level: Expr) -> Claim:
    return with_convolution(
        TWO_PREMIUMS,
        density(i, k, level, u),
        R(k, j, 0, t - u),
        lambda integral: equal(R(i, j, level, t), W(i, j, level, t) - total(c(k) * integral)),
    )


@paper.claim("5.30", expect="confirmed")
def seal_equation() -> Claim:
    """Seal's equation in a Markov environment.

    R is from the general solver and W from the sum over the environment's paths. The sides are compared as Laplace
    transforms in t, at θ = 1 and for every x.
    """
    return seal(x)


@paper.claim("5.31", expect="confirmed")
def volterra_system() -> Claim:
    """The Volterra system for survival from zero surplus.

    It is checked as (5.30) is.
    """
    return seal(0)


def seal_with_one_premium(level: Expr) -> Claim:
    return with_convolution(
        ONE_PREMIUM,
        S_density(i, k, level + premium * u, u),
        R(k, j, 0, t - u),
        lambda integral: equal(R(i, j, level, t), S(i, j, level + premium * t, t) - premium * total(integral)),
    )


@paper.claim("5.32", expect="confirmed")
def one_premium() -> Claim:
    """Seal's equation with one premium rate.

    The claims by time t are the pay-out plus ct. It is checked as (5.30) is.
    """
    return seal_with_one_premium(x)


@paper.claim("5.33", expect="confirmed")
def one_premium_from_zero() -> Claim:
    """The Volterra system with one premium rate.

    It is checked as (5.32) is.
    """
    return seal_with_one_premium(0)
