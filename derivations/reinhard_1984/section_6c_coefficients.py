"""Section 6, from (6.18): the coefficients, Theorem 6 and identical states."""

from sympy import Expr, Lt, Matrix, Min, Ne, Rational, Rel, Subs, Symbol, exp

from symruin.proof import Case, Claim, Root, Solves, equal

from .notation import R, alpha, c, d, lam, mu, paper, u
from .section_5_4 import slope
from .section_6b_roots import (
    A0,
    A1,
    A2,
    A3,
    D,
    P,
    a1,
    a2,
    c1,
    c2,
    example,
    instances,
    k,
    k1,
    k2,
    k3,
    l1,
    l2,
    m1,
    m2,
    rho,
    solved,
    weight,
)
from .settings import EXAMPLE, Meanings, inverse

SYSTEM = Matrix([[1 / (m1 * k1 + 1), 1 / (m1 * k2 + 1)], [D(k1) / (m2 * k1 + 1), D(k2) / (m2 * k2 + 1)]])
RIGHT = Matrix([-1, 1])


def read_off() -> Meanings:
    """A_0 to A_3 of (6.14), from the value and three derivatives of the general solver's R_1 at u = 0."""
    first, second, third = (Subs(slope(1, order), u, 0) for order in (1, 2, 3))

    def coefficient(own: Expr, one: Expr, other: Expr) -> Expr:
        return (third - (one + other) * second + one * other * first) / (own * (own - one) * (own - other))

    return {
        A0: R(1, 0) - A1 - A2 - A3,
        A1: coefficient(k1, k2, k3),
        A2: coefficient(k2, k1, k3),
        A3: coefficient(k3, k1, k2),
    }


def decaying_part() -> Meanings:
    """A_1 and A_2 given (6.18), from the value and slope of the general solver's R_1 at u = 0."""
    value, rise = R(1, 0) - 1, Subs(slope(1), u, 0)
    return {A1: (k2 * value - rise) / (k2 - k1), A2: (rise - k1 * value) / (k2 - k1)}


@paper.transcription("6.18")
def constant_and_growing_terms() -> Claim:
    """The constant term is 1, and the growing term is absent.

    The coefficients are read off the general solver's R_1, from its value and three derivatives at u = 0. The
    solver keeps only the decaying terms, for the same reason as the paper.
    """
    return solved([equal(A0, 1), equal(A3, 0)], where=read_off())


@paper.claim("section-6", scope="general")
def first_linear_system() -> Claim:
    """The linear system for A_1 and A_2 that the boundary conditions give."""
    modes = [(A1, k1), (A2, k2)]
    statements = [
        equal(sum((c1 * rate - a1 - l1 - l1 * D(rate)) * size for size, rate in modes), a1),
        equal(sum(((-c2 * rate + a2 + l2) * D(rate) + l2) * size for size, rate in modes), a2),
    ]
    return solved(statements, where=decaying_part())


@paper.claim("6.19", scope="general")
def linear_system() -> Claim:
    """The simpler linear system for A_1 and A_2.

    The coefficients are read off the general solver's R_1, from its value and slope at u = 0.
    """
    statements = [equal(left, right) for left, right in zip(SYSTEM * Matrix([A1, A2]), RIGHT)]
    return solved(statements, where=decaying_part())


smaller = Symbol("mu_min", positive=True)
EITHER_MEAN = [
    Case("μ_1 ≤ μ_2", where={smaller: m1}, assuming=[m1 <= m2]),
    Case("μ_2 ≤ μ_1", where={smaller: m2}, assuming=[m2 <= m1]),
]


@paper.erratum("section-6", kind="misprint", scope="general")
def signs_for_the_bound() -> tuple[Claim, Claim]:
    """The sign of P that leads to (6.20).

    As transcribed, P is negative at 1/μ for the smaller mean μ. The point must be −1/μ.
    """
    return (
        example(P(1 / smaller) < 0, d > 0, rho(1) >= rho(2), where={smaller: Min(m1, m2)}, cases=instances()),
        example(P(-1 / smaller) < 0, cases=EITHER_MEAN),
    )


@paper.claim("6.20", scope="general")
def bound() -> Claim:
    """The least root is above −1/min(μ_1, μ_2).

    That point lies left of −ρ_1, and so of k_2 by (6.17). P is negative there, which left of k_2 happens only left of
    k_1.
    """
    return example([-1 / smaller < -rho(1), P(-1 / smaller) < 0], cases=EITHER_MEAN)


@paper.claim("6.17", "6.20", expect="confirmed")
def roots_in_examples() -> Claim:
    """The order of the roots and the bound on k_1, on the roots themselves."""
    statements = [-1 / Min(m1, m2) < k1, k1 < -rho(1), -rho(1) < k2, k2 < 0, k2 < -rho(2), k3 > 0]
    return example(statements, d > 0, rho(1) > rho(2), cases=instances())


def solution() -> Meanings:
    """D by (6.15), and A_1 and A_2 by (6.19)."""
    return {D: weight, **dict(zip((A1, A2), inverse(SYSTEM) * RIGHT))}


@paper.claim("theorem-6", scope="general")
def theorem_6() -> Claim:
    """Ultimate survival for two states with exponential claims.

    One minus each formula is put into the model's equations for the probability of ruin. They hold wherever they
    have a value. The next entry gives the parameters at which they have none.
    """
    first = 1 + A1 * exp(k1 * u) + A2 * exp(k2 * u)
    second = 1 - D(k1) * A1 * exp(k1 * u) - D(k2) * A2 * exp(k2 * u)
    return example(Solves(EXAMPLE.model.ruin(), [1 - first, 1 - second]), d > 0, k1 < 0, k2 < 0, where=solution())


@paper.erratum("theorem-6", kind="remark", scope="general")
def exceptional_parameters() -> tuple[Claim, Claim]:
    """The theorem's formulas divide by zero for some parameters that meet its hypotheses.

    (6.15) and (6.19) divide by μ_i k + 1 at the roots k. The theorem must leave out the parameters at which −1/μ_1 or
    −1/μ_2 is a root, which are the zeros of the correction's right sides.
    """

    def at_pole(a: int, b: int) -> Rel:
        factor = c(b) * mu(b) / mu(a) ** 2 - (c(b) - (alpha(b) + lam(b)) * mu(b)) / mu(a) - lam(b)
        return equal(P(-1 / mu(a)), -alpha(a) * factor / (c1 * c2 * mu(b)))

    point = dict(zip((a1, a2, l1, l2, m1, m2, c1, c2), (Rational(1, 4), 3, 1, 1, 1, Rational(1, 2), 2, 2)))
    case = Case("α = (1/4, 3), λ = (1, 1), μ = (1, 1/2), c = (2, 2)", where=point, instance=True)
    return example(Ne(m1 * k1 + 1, 0, evaluate=False), d > 0, cases=[case]), example([at_pole(1, 2), at_pole(2, 1)])


ALIKE = [equal(a1, a2), equal(m1, m2), equal(c1, c2), rho(1) > 0]
QUADRATIC = k**2 + (rho(1) - (l1 + l2) / c1) * k - (l1 + l2) / (c1 * m1)


@paper.claim("6.21", scope="general")
def identical_states() -> Claim:
    """With identical states, k_2 = −ρ and k_1 is the negative root of this quadratic.

    The quadratic is the other factor of P. It is negative at −ρ, so −ρ lies between its roots, and at 0.
    """
    values = [Lt(QUADRATIC.xreplace({k: at}), 0, evaluate=False) for at in (-rho(1), 0)]
    return example([equal(P(k), (k + rho(1)) * QUADRATIC), *values], *ALIKE, where={k: k})  # k is no state


@paper.claim("section-6", scope="general")
def constants_for_identical_states() -> Claim:
    """With identical states: D(k_1), D(k_2), A_1 and A_2."""
    statements = [equal(D(k2), -1), equal(D(k1), l2 / l1), equal(A1, 0), equal(A2, -a1 * m1 / c1)]
    return example(statements, *ALIKE, where={**solution(), k1: Root.of(QUADRATIC, k, 1), k2: -rho(1)})


@paper.claim("6.22", scope="general")
def classical_model() -> Claim:
    """With identical states, survival is that of the classical model.

    One minus the formula is put into the model's equations. The sentence before it says ruin, and means survival.
    """
    formula = 1 - a1 * m1 / c1 * exp(-rho(1) * u)
    return example(Solves(EXAMPLE.model.ruin(), [1 - formula, 1 - formula]), *ALIKE)
