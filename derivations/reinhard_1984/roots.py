"""Section 6, from (6.9): ultimate survival with two states and exponential claims."""

from functools import cache
from typing import Any

from sympy import Derivative, Limit, Matrix, Min, Rational, Subs, Symbol, exp, oo, symbols

from symruin.proof import Case, Claim, Root, Solves, equal, function

from .notation import F, R, alpha, c, d, i, lam, mu, paper, u, x
from .settings import EXAMPLE, Meanings, inverse
from .ultimate import slope

a1, a2, l1, l2, c1, c2, m1, m2 = (letter(a) for letter in (alpha, lam, c, mu) for a in (1, 2))
k, k1, k2, k3, A0, A1, A2, A3 = symbols("k k_1 k_2 k_3 A_0 A_1 A_2 A_3")
rho, root, P, D = function("rho", 1), function("k", 1), function("P"), function("D")

PROFIT = l2 / (c2 * m2) * rho(1) + l1 / (c1 * m1) * rho(2)
SYSTEM = Matrix([[1 / (m1 * k1 + 1), 1 / (m1 * k2 + 1)], [D(k1) / (m2 * k1 + 1), D(k2) / (m2 * k2 + 1)]])
RIGHT = Matrix([-1, 1])


def weight(at: Any) -> Any:
    """The first form of (6.15)."""
    return (c1 * m1 * at**2 + (c1 - a1 * m1 - l1 * m1) * at - l1) / (l1 * m1 * at + l1)


@cache
def notation() -> Meanings:
    """R, P and D are the general solver's."""
    polynomial: Any = EXAMPLE.ruin.polynomial
    ((name, shape),) = EXAMPLE.ruin.weights.items()
    (variable,) = (symbol for symbol in polynomial.free_symbols if symbol.name == "k")
    roots = [Root.of(polynomial, variable, rank) for rank in (1, 2, 3)]
    return {
        **EXAMPLE.meanings(),
        rho: lambda a: 1 / mu(a) - alpha(a) / c(a),
        P: lambda at: polynomial.xreplace({variable: at}),
        D: lambda at: -shape.xreplace({variable: at}),
        root: lambda rank: roots[rank - 1],
        **dict(zip((k1, k2, k3), roots)),
    }


def example(statement: Any, *assuming: Any, where: Meanings | None = None, cases: Any = ()) -> Claim:
    return Claim(statement, where={**notation(), **(where or {})}, assuming=assuming, over={i: (1, 2, 3)}, cases=cases)


@paper.definition("6.9")
def exponential_claims() -> Claim:
    """The exponential claim laws."""
    return Claim(equal(F(i, x), 1 - exp(-x / mu(i))))


def differential_system() -> list[Any]:
    return [
        equal(
            c(a) * slope(a, 2),
            (alpha(a) + lam(a) - c(a) / mu(a)) * slope(a)
            + lam(a) / mu(a) * R(a, u)
            - lam(a) / mu(a) * R(b, u)
            - lam(a) * slope(b),
        )
        for a, b in ((1, 2), (2, 1))
    ]


@paper.claim("6.10")
def equations() -> Claim:
    """The differential equations of survival.

    R is the general solver's closed form for symbolic parameters.
    """
    return example(differential_system(), d > 0)


@paper.claim("6.11")
def boundary_conditions() -> Claim:
    """Their boundary conditions.

    The limits use that k_1 and k_2 are negative, which the entries for (6.17) prove.
    """
    statements = [equal(Limit(R(a, u), u, oo), 1) for a in (1, 2)] + [
        equal(c(a) * Subs(slope(a), u, 0) - (alpha(a) + lam(a)) * R(a, 0) + lam(a) * R(b, 0), 0)
        for a, b in ((1, 2), (2, 1))
    ]
    return example(statements, d > 0, *(value < 0 for value in EXAMPLE.ruin.roots.values()))


@paper.definition("6.12")
def classical_exponents() -> Claim:
    """The adjustment coefficient that each state would have alone."""
    return Claim(equal(rho(i), 1 / mu(i) - alpha(i) / c(i)))


@paper.claim("6.13")
def net_profit() -> Claim:
    """This condition is equivalent to d > 0.

    Its left side is a positive multiple of d.
    """
    return example(PROFIT / d > 0)


@paper.claim("6.14")
def general_solution() -> Claim:
    """The general solution of the differential equations.

    The formulas are put into (6.10), with any A_0 to A_3. That system has order four and the exponents are distinct,
    so there is no other solution.
    """
    modes = [(A1, k1), (A2, k2), (A3, k3)]

    def formula(state: int, at: Any) -> Any:
        return A0 + sum((1 if state == 1 else -D(rate)) * size * exp(rate * at) for size, rate in modes)

    return example(differential_system(), d > 0, where={R: formula})


@paper.claim("6.15")
def weights() -> Claim:
    """The two forms of D at a root.

    D is the general solver's ratio of the two states' coefficients. The text has k_1, which is read as each root k_i.
    """
    at = root(i)
    second = (l2 * m2 * at + l2) / (c2 * m2 * at**2 + (c2 - a2 * m2 - l2 * m2) * at - l2)
    return example([equal(D(at), weight(at)), equal(D(at), second)], d > 0)


@paper.claim("6.16")
def characteristic_polynomial() -> Claim:
    """The characteristic polynomial.

    The cubic is compared with the general solver's.
    """
    linear = (rho(1) - l1 / c1) * (rho(2) - l2 / c2) - l2 / (c2 * m2) - l1 / (c1 * m1) - l1 * l2 / (c1 * c2)
    return example(equal(P(k), k**3 + (rho(1) + rho(2) - l1 / c1 - l2 / c2) * k**2 + linear * k - PROFIT))


@paper.claim("section-6")
def values_of_the_polynomial() -> Claim:
    """The values P(−ρ_1) and P(−ρ_2), and the product of the roots, which (6.13) makes positive."""
    return example(
        [
            equal(P(-rho(1)), a1 * l1 / c1**2 * (rho(1) - rho(2))),
            equal(P(-rho(2)), a2 * l2 / c2**2 * (rho(2) - rho(1))),
            equal(k1 * k2 * k3, PROFIT),
        ]
    )


@paper.claim("6.17")
def order_of_the_roots() -> Claim:
    """For ρ_1 > ρ_2 the roots satisfy k_1 < −ρ_1 < k_2 < min(0, −ρ_2) and k_3 > 0.

    P is a monic cubic, so these signs put one root in each of the three intervals.
    """
    return example([rho(1) > 0, P(-rho(1)) > 0, P(-rho(2)) < 0, P(0) < 0], PROFIT > 0, rho(1) > rho(2))


@paper.claim("6.17")
def order_of_the_roots_when_equal() -> Claim:
    """For ρ_1 = ρ_2 = ρ the roots satisfy k_1 < k_2 = −ρ < 0 < k_3.

    A monic cubic falls only through its middle root, and P(0) < 0 puts the last root above 0.
    """
    signs = [rho(1) > 0, equal(P(-rho(1)), 0), Subs(Derivative(P(k), k), k, -rho(1)) < 0, P(0) < 0]
    return example(signs, PROFIT > 0, equal(rho(1), rho(2)))


def instances() -> list[Case]:
    """Each has ρ_1 > ρ_2 and d > 0. Between them ρ_2 has either sign, and either mean is the smaller."""
    half, third = Rational(1, 2), Rational(1, 3)
    rows = {
        "both states profitable": (1, 2, 1, 2, 2, 1, half, third),
        "one state unprofitable": (1, 3, 1, 2, 2, 1, third, half),
    }
    letters = (a1, a2, l1, l2, c1, c2, m1, m2)
    return [Case(label, where=dict(zip(letters, row)), instance=True) for label, row in rows.items()]


@paper.claim("6.17", "6.20", expect="confirmed")
def roots_in_examples() -> Claim:
    """The order of the roots and the bound on k_1, on the roots themselves."""
    statements = [-1 / Min(m1, m2) < k1, k1 < -rho(1), -rho(1) < k2, k2 < Min(0, -rho(2)), k3 > 0]
    return example(statements, d > 0, rho(1) > rho(2), cases=instances())


def read_off() -> Meanings:
    """A_0 to A_3 of (6.14), from the value and three derivatives of the general solver's R_1 at u = 0."""
    first, second, third = (Subs(slope(1, order), u, 0) for order in (1, 2, 3))

    def coefficient(own: Any, one: Any, other: Any) -> Any:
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


@paper.claim("6.18")
def constant_and_growing_terms() -> Claim:
    """The constant term is 1, and the growing term is absent.

    The coefficients are read off the general solver's R_1, from its value and three derivatives at u = 0.
    """
    return example([equal(A0, 1), equal(A3, 0)], d > 0, where=read_off())


@paper.claim("section-6")
def first_linear_system() -> Claim:
    """The linear system for A_1 and A_2 that the boundary conditions give."""
    modes = [(A1, k1), (A2, k2)]
    statements = [
        equal(sum((c1 * rate - a1 - l1 - l1 * D(rate)) * size for size, rate in modes), a1),
        equal(sum(((-c2 * rate + a2 + l2) * D(rate) + l2) * size for size, rate in modes), a2),
    ]
    return example(statements, d > 0, where=decaying_part())


@paper.claim("6.19")
def linear_system() -> Claim:
    """The simpler linear system for A_1 and A_2.

    The coefficients are read off the general solver's R_1, from its value and slope at u = 0.
    """
    statements = [equal(left, right) for left, right in zip(SYSTEM * Matrix([A1, A2]), RIGHT)]
    return example(statements, d > 0, where=decaying_part())


smaller = Symbol("mu_min", positive=True)
EITHER_MEAN = [
    Case("μ_1 ≤ μ_2", where={smaller: m1}, assuming=[m1 <= m2]),
    Case("μ_2 ≤ μ_1", where={smaller: m2}, assuming=[m2 <= m1]),
]


@paper.erratum("section-6")
def signs_for_the_bound() -> tuple[Claim, Claim]:
    """The sign of P that leads to (6.20).

    As transcribed, P is negative at 1/μ for the smaller mean μ. The point must be −1/μ.
    """
    return (
        example(P(1 / smaller) < 0, d > 0, rho(1) >= rho(2), cases=EITHER_MEAN),
        example(P(-1 / smaller) < 0, cases=EITHER_MEAN),
    )


@paper.claim("6.20")
def bound() -> Claim:
    """The least root is above −1/min(μ_1, μ_2).

    That point lies left of −ρ_1, and so of k_2 by (6.17). P is negative there, which left of k_2 happens only left of
    k_1.
    """
    return example([-1 / smaller < -rho(1), P(-1 / smaller) < 0], cases=EITHER_MEAN)


def solution() -> Meanings:
    """D by (6.15), and A_1 and A_2 by (6.19)."""
    return {D: weight, **dict(zip((A1, A2), inverse(SYSTEM) * RIGHT))}


@paper.claim("theorem-6")
def theorem_6() -> Claim:
    """Ultimate survival for two states with exponential claims.

    One minus each formula is put into the model's equations for the probability of ruin. The formulas have no value
    for the exceptional parameters at which k_1 or k_2 is −1/μ_1 or −1/μ_2.
    """
    first = 1 + A1 * exp(k1 * u) + A2 * exp(k2 * u)
    second = 1 - D(k1) * A1 * exp(k1 * u) - D(k2) * A2 * exp(k2 * u)
    return example(Solves(EXAMPLE.model.ruin(), [1 - first, 1 - second]), d > 0, k1 < 0, k2 < 0, where=solution())


ALIKE = [equal(a1, a2), equal(m1, m2), equal(c1, c2), rho(1) > 0]
QUADRATIC = k**2 + (rho(1) - (l1 + l2) / c1) * k - (l1 + l2) / (c1 * m1)


@paper.claim("6.21")
def identical_states() -> Claim:
    """With identical states, k_2 = −ρ and k_1 is the negative root of this quadratic.

    The quadratic is the other factor of P. It is negative at −ρ, so −ρ lies between its roots, and at 0.
    """
    values = [QUADRATIC.xreplace({k: at}) < 0 for at in (-rho(1), 0)]
    return example([equal(P(k), (k + rho(1)) * QUADRATIC), *values], *ALIKE)


@paper.claim("section-6")
def constants_for_identical_states() -> Claim:
    """With identical states: D(k_1), D(k_2), A_1 and A_2."""
    statements = [equal(D(k2), -1), equal(D(k1), l2 / l1), equal(A1, 0), equal(A2, -a1 * m1 / c1)]
    return example(statements, *ALIKE, where={**solution(), k1: Root.of(QUADRATIC, k, 1), k2: -rho(1)})


@paper.claim("6.22")
def classical_model() -> Claim:
    """With identical states, survival is that of the classical model.

    One minus the formula is put into the model's equations. The sentence before it says ruin, and means survival.
    """
    formula = 1 - a1 * m1 / c1 * exp(-rho(1) * u)
    return example(Solves(EXAMPLE.model.ruin(), [1 - formula, 1 - formula]), *ALIKE)
