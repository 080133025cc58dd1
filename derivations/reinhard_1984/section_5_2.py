"""Section 5.2: the law of the net pay-out."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import product

from sympy import (
    Add,
    Derivative,
    Expr,
    Matrix,
    Piecewise,
    Rational,
    Rel,
    Subs,
    Symbol,
    diag,
    exp,
    eye,
    factor,
    limit,
    oo,
    zeros,
)
from sympy.polys.matrices import DomainMatrix

from symruin.proof import Case, Claim, equal, function, indexed, measured

from .notation import alpha, c, delta, h, i, j, k, lam, paper, phrase, s, step, t, total
from .settings import EXAMPLE, TWO, TWO_FIXED, Meanings, Setting, entries, inverse, stated
from .transforms import TWO_PREMIUMS, exponential_claims, over_paths, payout, shifted, summed, theta

W, transformed, T = function("W", 2), function("W~", 2, r"\tilde W"), function("T", 2)
x = Symbol("x", real=True)  # the pay-out may be negative
phi, c0 = function("varphi", 1, r"\varphi"), Symbol("c_0", positive=True)
exponential = phrase("exp(-T(#3)*(#4))_#1#2", r"\exp\{-T(#3)(#4)\}_{#1#2}")
after_claim = phrase(
    "Integral(W_#1#2(#3 - y, t) dF_#1(y), (y, 0, #3 + c_0*t))",
    r"\int_{0-}^{#3 + c_0 t} W_{#1#2}(#3 - y, t)\,dF_{#1}(y)",
)

# A cycle 1 → 2 → 3 → 1, in which states 1 and 2 share the largest premium.
CYCLE = Setting(
    "a cycle of three states with premiums 2, 2 and 1",
    [[0, 1, 0], [0, 0, 2], [3, 0, 0]],
    [1, 3, 2],
    [2, 2, 1],
    [Rational(1, 2), Rational(1, 3), Rational(1, 5)],
)
THERE_AND_BACK = replace(CYCLE, label="the same with a way back from 2 to 1", rates=[[0, 1, 0], [2, 0, 1], [3, 0, 0]])


@paper.definition("5.16")
def positive_claims() -> Claim:
    """The assumption on the sign of the claims."""
    return Claim("F_i(0−) = 0 and F_i(0) < 1")


@paper.definition("5.17")
def payout_law() -> Claim:
    """The joint law of the net pay-out and the state."""
    return Claim("W_ij(x, t) = P[C(t) ≤ x, I(t) = j | I(0) = i], where C(t) = B(t) − A^c(t)")


def first_is_fastest(setting: Setting) -> list[Rel]:
    """The states are numbered so that c_0 is c_1."""
    return [s > 0, *(c(1) >= c(a) for a in setting.states[1:])]


def general_exponent(setting: Setting) -> Meanings:
    """T(s) from the general solver, for exponential claims."""
    matrix, claims = -setting.process.payout_exponent(s), exponential_claims(setting)
    return {T: entries(lambda: matrix, s), phi: lambda a, _: claims[a - 1], c0: c(1)}


@paper.claim("lemma")
def nothing_below() -> Claim:
    """Part (i): W_ij(x, t) = 0 for x < −c_0 t.

    The rows of the general solver's exponent −T(s), for exponential claims, sum to less than c_0 s. By Markov's
    inequality W is then at most exp(s (x + c_0 t)) for every s > 0, and this tends to 0.
    """
    return stated(-total(T(i, j, s), j) < c0 * s, TWO, where=general_exponent, assuming=first_is_fastest)


@paper.claim("lemma", expect="confirmed")
def something_above() -> Claim:
    """Part (ii): W_ij(x, t) > 0 for x > −c_0 t.

    W is the general solver's at t = 1, a tenth above that point, and it rises with x. The part is read for t > 0.
    """
    process = TWO_FIXED.process
    where = {
        W: lambda a, b, level, time: measured(process.payout_distribution(level, time, int(a), int(b), digits=8)),
        c0: max(TWO_FIXED.premiums),
        t: 1,
        x: -c0 * t + Rational(1, 10),
    }
    return stated(W(i, j, x, t) > 0, TWO_FIXED, where=lambda _: where)


def fastest(setting: Setting) -> list[int]:
    return [a for a in setting.states if setting.premiums[a - 1] == max(setting.premiums)]


@cache
def atoms(setting: Setting) -> Matrix:
    """W(−c_0 t, t), as the limit for large s of the general solver's transform, shifted by c_0 t.

    The rate of leaving a slower state grows with s, so only the block of the fastest states is left.
    """
    kept = [a - 1 for a in fastest(setting)]
    exponent = setting.process.payout_exponent(s) - max(setting.premiums) * s * eye(setting.size)
    block = (exponent.extract(kept, kept).applyfunc(lambda entry: limit(entry, s, oo)) * t).exp()
    result = zeros(setting.size)
    for a, b in product(range(len(kept)), repeat=2):
        result[kept[a], kept[b]] = block[a, b]
    return result


def least_payout(setting: Setting) -> Meanings:
    return {c0: max(setting.premiums), W: lambda a, b, _, time: atoms(setting)[a - 1, b - 1].xreplace({t: time})}


def atom_claim(fewest: int) -> Claim:
    """Part (iii), where a path from i to j must pass through at least `fewest` states on the way."""
    linked = phrase(
        f"[#1 = #2 in J_0, or a path in J_0 from #1 to #2 has r >= {fewest} inner states]",
        rf"[#1 = #2 \in J_0 \text{{, or a path in }} J_0 \text{{ from }} #1 \text{{ to }} #2 "
        rf"\text{{ has }} r \ge {fewest} \text{{ inner states}}]",
    )
    positive = phrase("[#1 > 0]", "[#1 > 0]")

    def paths(setting: Setting) -> Meanings:
        inside = diag(*(int(a in fastest(setting)) for a in setting.states))
        move = inside * setting.jumps * inside
        ways = sum((move ** (r + 1) for r in range(fewest, fewest + setting.size)), inside)
        return {
            **least_payout(setting),
            t: 1,
            linked: lambda a, b: int(bool(ways[a - 1, b - 1] > 0)),
            positive: lambda value: Piecewise((1, value > 0), (0, True)),
        }

    return stated(equal(positive(W(i, j, -c0 * t, t)), linked(i, j)), CYCLE, THERE_AND_BACK, where=paths)


@paper.erratum("lemma", kind="remark")
def atom() -> tuple[Claim, Claim]:
    """Part (iii): when the least pay-out has positive probability.

    As transcribed, r is in N_0, which the paper defines as 1, 2, 3, … That leaves out a direct jump from i to j, so
    r = 0 must be allowed. Theorem 5 is not affected. A bracket is 1 if its condition holds, and otherwise 0.
    """
    return atom_claim(1), atom_claim(0)


def exponent(a: Expr, b: Expr, leaving: Expr) -> Expr:
    """T_ij(s), with the rate λ taken at the index `leaving`."""
    return delta(a, b) * (alpha(a) + lam(leaving) - alpha(a) * phi(a, s) - c(a) * s) - lam(leaving) * h(a, b)


def in_transform(setting: Setting, claims: list[Expr] | None = None) -> Meanings:
    """By default each φ_i(s) is a symbol of its own, so that the claim laws are arbitrary."""
    values = claims or [indexed("varphi")(a) for a in setting.states]
    paths = over_paths(setting, values) / s
    matrix = Matrix(setting.size, setting.size, lambda a, b: T(a + 1, b + 1, s))
    return {
        phi: lambda a, _: values[a - 1],
        T: lambda a, b, _: exponent(a, b, a),
        transformed: lambda a, b, _, time: shifted(paths[a - 1, b - 1], int(a == b) / s, time),
        exponential: entries(cache(lambda: inverse(theta * eye(setting.size) + matrix))),
    }


@paper.claim("theorem-5", "5.18")
def theorem_5() -> Claim:
    """The transform of the pay-out is a matrix exponential.

    T is (5.19) as corrected, and the claim laws are arbitrary. Both sides are compared as Laplace transforms in t,
    at θ. The left side is a sum over the environment's paths, with a compound Poisson pay-out during each stay.
    """
    return stated(equal(transformed(i, j, s, t), exponential(i, j, s, t) / s), TWO, where=in_transform)


@paper.erratum("5.19", kind="misprint")
def matrix_t() -> tuple[Claim, Claim]:
    """The matrix T(s).

    As transcribed, h_ij is multiplied by λ_j. It must be λ_i, as in (5.22). T is taken from the sum over the
    environment's paths, whose transform in t is the inverse of θ + T. The claim laws are arbitrary.
    """

    def from_paths(setting: Setting) -> Meanings:
        values = [indexed("varphi")(a) for a in setting.states]
        paths = DomainMatrix.from_Matrix(over_paths(setting, values).applyfunc(factor)).to_field()
        matrix = paths.inv().to_Matrix() - theta * eye(setting.size)
        return {T: entries(lambda: matrix.expand(), s), phi: lambda a, _: values[a - 1]}

    return (
        stated(equal(T(i, j, s), exponent(i, j, j)), EXAMPLE, where=from_paths),
        stated(equal(T(i, j, s), exponent(i, j, i)), TWO, where=from_paths),
    )


def one_side(setting: Setting, above: bool) -> Meanings:
    """W on one side of x = 0, where it is smooth in x."""
    terms = payout(setting)

    def averaged(a: int, b: int, level: Expr) -> Expr:
        """The mean of W_ij(level − y) over an exponential claim y, which may reach across 0."""
        mean = setting.means[a - 1]
        upper, lower = ([(w / (1 + mean * r), r) for w, r in terms(a, b, side)] for side in (True, False))
        if not above:
            return summed(lower, level)
        return summed(upper, level) + (summed(lower, 0) - summed(upper, 0)) * exp(-level / mean)

    return {
        W: lambda a, b, level, time: shifted(summed(terms(a, b, above), level), int(above and a == b), time),
        after_claim: averaged,
        theta: 1,
    }


def on_both_sides(statement: Rel, ends: Sequence[int] = (1, 2)) -> Claim:
    """A claim for x > 0 and for x < 0, in which j runs through `ends`."""
    size = Symbol("|x|", positive=True)
    sides = {
        "x > 0": {**one_side(TWO_PREMIUMS, True), x: size},
        "x < 0": {**one_side(TWO_PREMIUMS, False), x: -size},
    }
    cases = [Case(f"{TWO_PREMIUMS.label}, {name}", where=where, instance=True) for name, where in sides.items()]
    return Claim(statement, where=TWO_PREMIUMS.meanings, over={i: (1, 2), j: ends}, cases=cases)


def first_order(left: Expr, right: Expr) -> Rel:
    """The slopes in h at 0 agree. At h = 0 the two sides are the same term, so they then differ by o(h)."""
    return equal(Subs(Derivative(left, step), step, 0), Subs(Derivative(right, step), step, 0))


@paper.claim("5.20", expect="confirmed")
def short_step() -> Claim:
    """The pay-out over a first short step.

    The two sides are the same at h = 0, and their slopes in h are compared there. They are compared as Laplace
    transforms in t, at θ = 1, for j = 2 and every x, with W from the environment's paths.
    """
    moved = x + c(i) * step
    right = Add(
        (1 - (alpha(i) + lam(i)) * step) * W(i, j, moved, t),
        alpha(i) * step * after_claim(i, j, moved),
        lam(i) * step * total(h(i, k) * W(k, j, moved, t)),
    )
    return on_both_sides(first_order(W(i, j, x, t + step), right), ends=(2,))


@paper.claim("5.21", expect="confirmed")
def backward_equation() -> Claim:
    """The integro-differential equations of the pay-out.

    The sides are compared as Laplace transforms in t, at θ = 1 and for every x. That reads the derivatives as
    distributions, since W jumps along x = −c_i t.
    """
    left = Derivative(W(i, j, x, t), t) - c(i) * Derivative(W(i, j, x, t), x)
    stays = -(alpha(i) + lam(i)) * W(i, j, x, t)
    return on_both_sides(equal(left, stays + alpha(i) * after_claim(i, j, x) + lam(i) * total(h(i, k) * W(k, j, x, t))))


@paper.erratum("5.22", kind="misprint")
def transformed_equation() -> tuple[Claim, Claim]:
    """The differential equations of the pay-out's transform.

    As transcribed, α, λ, φ and the c on the right have the index 1 where it must be i. The sides are compared as
    Laplace transforms in t, with the states numbered so that the first has the largest premium.
    """
    edge = phrase("exp(s*c_0*t)*W_#1#2(-c_0*t, t)", r"e^{s c_0 t} W_{#1#2}(-c_0 t, t)")

    def meanings(setting: Setting) -> Meanings:
        never_leaves = 1 / (theta - s * c0 - setting.waiting[0, 0])
        return {**in_transform(setting), c0: c(1), edge: lambda a, b: int(a == b == 1) * never_leaves}

    def system(a: Expr | int) -> Rel:
        matrix = delta(i, k) * (alpha(a) + lam(a) - alpha(i) * phi(a, s) - c(i) * s) - lam(i) * h(i, k)
        left = Derivative(transformed(i, j, s, t), t) + total(matrix * transformed(k, j, s, t))
        return equal(left, (c0 - c(a)) * edge(i, j))

    def exponential_laws(setting: Setting) -> Meanings:
        return {**meanings(setting), **in_transform(setting, exponential_claims(setting))}

    return (
        stated(system(1), EXAMPLE, where=exponential_laws, assuming=lambda _: [s > 0, c(1) > c(2), theta > c(1) * s]),
        stated(system(i), TWO, where=meanings, assuming=lambda setting: [c(1) > c(a) for a in setting.states[1:]]),
    )


@paper.claim("5.23")
def solution() -> Claim:
    """The solution of those equations, with K = I/s.

    W is read as its transform, whose tilde the transcription lacks. The sides are compared as in Theorem 5.
    """
    constant = function("K", 2)
    return stated(
        equal(transformed(i, j, s, t), total(exponential(i, k, s, t) * constant(k, j))),
        TWO,
        where=lambda setting: {**in_transform(setting), constant: lambda a, b: int(a == b) / s},
    )
