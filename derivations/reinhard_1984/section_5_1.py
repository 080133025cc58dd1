"""Section 5.1: the surplus at claim times as a random walk."""

from dataclasses import replace
from typing import Any

from sympy import Derivative, Integral, Matrix, Rational, Symbol, exp, oo

from symruin.proof import Case, Claim, equal, function, measured

from .notation import F, R, alpha, c, d, f, h, i, j, mu, p, paper, phrase, pi, t, total, u, x, y, z
from .section_4_3 import first_event
from .settings import THREE_FIXED, TWO, TWO_FIXED, Meanings, Setting, inverse, spelt_out, stated

b, income, zeta = function("b", 1), function("z^c", 1, "z^c"), function("zeta", 1)
cycle = phrase("E(D_#1,r)", r"E(D_{#1,r})")
GAIN = c(j) / alpha(j) - mu(j)


@paper.definition("5.1")
def premium_income() -> Claim:
    """The premiums received by time t."""
    return Claim("A^c(t) = Σ_(k=1..N_e(t)) c_I(k−1) (T_k − T_(k−1)) + c_I(N_e(t)) (t − T_N_e(t))")


@paper.definition("5.2")
def aggregate_claims() -> Claim:
    """The claims paid by time t."""
    return Claim("B(t) = Σ_(k=0..N(t)) B_k")


@paper.definition("5.4")
def net_income() -> Claim:
    """The net income.

    The transcription lacks (5.3), which by its use later is the surplus Z_u(t) = u + S(t).
    """
    return Claim("S(t) = A^c(t) − B(t)")


@paper.definition("5.5")
def survival_to_a_horizon() -> Claim:
    """The probability of no ruin by time t."""
    return Claim("R_i(u, t) = P[Z_u(v) ≥ 0 for 0 ≤ v ≤ t | J_0 = i]")


@paper.definition("5.6")
def survival() -> Claim:
    """The probability of no ruin ever."""
    return Claim("R_i(u) = R_i(u, ∞) = P[Z_u(v) ≥ 0 for all v ≥ 0 | J_0 = i]")


@paper.definition("5.7")
def steps() -> Claim:
    """The gain from one claim to the next."""
    return Claim("X_k = A^c_k − B_k, and X_0 = 0")


@paper.definition("5.8")
def walk() -> Claim:
    """The random walk of the gains."""
    return Claim("S_n = X_0 + … + X_n")


@paper.claim("5.9", expect="confirmed")
def survival_of_the_walk() -> Claim:
    """Survival is the walk staying at or above −u.

    A walk that drifts upwards has only one bounded solution of its first-step equation that tends to 1, and that is
    the right side. The general solver's R is put through one step of the walk, and must come back unchanged. The
    premiums between claims have the kernel of the model whose clock is the premium income.
    """
    stays = phrase("P[inf_k S_k >= -#2 | J_0 = #1]", r"P[\inf_k S_k \ge -#2 \mid J_0 = #1]")

    def one_step(setting: Setting) -> Meanings:
        speeds = [Rational(1) / premium for premium in setting.premiums]
        kernel = replace(
            setting,
            rates=[[rate * speed for rate in row] for row, speed in zip(setting.rates, speeds)],
            intensities=[rate * speed for rate, speed in zip(setting.intensities, speeds)],
        ).kernel.diff(t)

        def after(a: int, level: Any) -> Any:
            return sum(
                Integral(kernel[a - 1, e - 1] * Integral(R(e, level + t - y) * f(e, y), (y, 0, level + t)), (t, 0, oo))
                for e in setting.states
            )

        return {stays: after}

    return stated(
        equal(R(i, u), stays(i, u)), TWO_FIXED, where=one_step, assuming=lambda setting: spelt_out(setting.roots)
    )


def rewards(setting: Setting) -> Meanings:
    """Means of amounts that accrue at a rate in each state, until a claim stops the environment."""
    premiums = Matrix(setting.premiums)
    claims = Matrix([rate * mean for rate, mean in zip(setting.intensities, setting.means)])
    return {
        b: lambda a: setting.occupation.row(a - 1).dot(claims),
        income: lambda a: setting.occupation.row(a - 1).dot(premiums),
        zeta: lambda a: setting.occupation.row(a - 1).dot(premiums - claims),
        cycle: lambda a: inverse(-setting.until_claim_in(a)).row(a - 1).dot(premiums - claims),
    }


@paper.claim("5.10")
def mean_claim() -> Claim:
    """The mean of the next claim.

    Claims accrue at the mean rate α_j μ_j over the time spent in each state j before the first one.
    """
    return stated(equal(b(i), total(p(i, j) * mu(j), j)), where=rewards)


@paper.transcription("section-5.1")
def income_by_first_event() -> Claim:
    """The mean premium until the next claim, conditioned on the first event."""
    return stated(equal(income(i), first_event(c(i) * t, total(h(i, j) * (c(i) * t + income(j)), j))), where=rewards)


@paper.claim("5.11")
def mean_income() -> Claim:
    """The mean premium until the next claim.

    Premiums accrue over the time spent in each state before the first claim.
    """
    return stated(equal(income(i), total(p(i, j) * c(j) / alpha(j), j)), where=rewards)


@paper.claim("section-5.1")
def common_premium() -> Claim:
    """With one premium rate c, the mean premium is c times the mean wait."""
    rate = Symbol("c", positive=True)
    return stated(
        equal(income(i), rate * z(i)),
        where=lambda setting: {**rewards(setting), **{c(a): rate for a in setting.states}},
    )


@paper.claim("5.12")
def mean_gain() -> Claim:
    """The mean gain until the next claim."""
    return stated(equal(zeta(i), total(p(i, j) * GAIN, j)), where=rewards)


@paper.claim("5.13")
def simpler_kernel() -> Claim:
    """The kernel Q* gives the same mean gain.

    The gain c_j t − x is integrated against Q*, with exponential claims.
    """
    kernel = p(i, j) * (1 - exp(-alpha(j) * t)) * F(j, x)
    mean = total(Integral((c(j) * t - x) * Derivative(kernel, x, t), (x, 0, oo), (t, 0, oo)), j)
    return stated(equal(zeta(i), mean), TWO, where=rewards)


@paper.claim("5.14")
def gain_in_a_cycle() -> Claim:
    """The mean gain between two claims in the same state.

    The gain accrues in continuous time, until a claim in that state stops the environment.
    """
    return stated(equal(cycle(i), total(pi(j) * GAIN, j) / pi(i)), where=rewards)


@paper.claim("5.15")
def drift() -> Claim:
    """The number d is the long-run gain per claim.

    It is compared with the general solver's drift divided by the rate of claims, and so has the sign of the drift.
    """
    return stated(equal(d, total(pi(j) * GAIN, j)))


@paper.claim("theorem-4", expect="confirmed")
def theorem_4() -> Claim:
    """Survival is possible if d > 0, and ruin is certain if d ≤ 0.

    The first premium of a model with three states is set so that (5.15) is 1/100, 0 or −1/100, and R is the general
    solver's. It rises with u, so u = 0 is the hardest case of (i). The limits of the walk's paths are not checked.
    """
    positive, zero = function("R[d>0]", 1, r"R^{d>0}"), function("R[d<=0]", 1, r"R^{d\le0}")
    base = replace(THREE_FIXED, premiums=[3, 1, 1])

    def surviving(target: Any) -> Any:
        shares = [share / rate for share, rate in zip(base.at_claims, base.intensities)]
        now = sum(w * (v - a * e) for w, v, a, e in zip(shares, base.premiums, base.intensities, base.means))
        ruin = replace(base, premiums=[base.premiums[0] + (target - now) / shares[0], *base.premiums[1:]]).model.ruin()
        return lambda a, level: 1 - measured(ruin.reference(level, int(a)))

    small = Rational(1, 100)
    cases = [
        Case(f"d = 1/100 against d = {low}", where={zero: surviving(low)}, instance=True) for low in (0 * small, -small)
    ]
    return Claim(
        [positive(i, u) > 0, equal(zero(i, u), 0)],
        where={positive: surviving(small)},
        over={i: base.states, u: (0, 10)},
        cases=cases,
    )
