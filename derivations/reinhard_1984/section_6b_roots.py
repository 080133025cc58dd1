"""Section 6, (6.9) to (6.17): the equations of survival with exponential claims, and their characteristic roots."""

from collections.abc import Sequence
from functools import cache

from sympy import Derivative, Expr, Limit, Rational, Rel, Subs, exp, oo, symbols

from symruin.proof import Case, Claim, Root, Solves, equal, function

from .notation import F, R, alpha, c, d, i, lam, mu, paper, u, x
from .section_5_4 import slope
from .settings import EXAMPLE, Meanings, Statements, spelt_out

a1, a2, l1, l2, c1, c2, m1, m2 = (letter(a) for letter in (alpha, lam, c, mu) for a in (1, 2))
k, k1, k2, k3, A0, A1, A2, A3 = symbols("k k_1 k_2 k_3 A_0 A_1 A_2 A_3")
rho, root, P, D = function("rho", 1), function("k", 1), function("P"), function("D")

PROFIT = l2 / (c2 * m2) * rho(1) + l1 / (c1 * m1) * rho(2)


def weight(at: Expr) -> Expr:
    """The first form of (6.15)."""
    return (c1 * m1 * at**2 + (c1 - a1 * m1 - l1 * m1) * at - l1) / (l1 * m1 * at + l1)


@cache
def notation() -> Meanings:
    """R, P and D are the general solver's."""
    polynomial: Expr = EXAMPLE.ruin.polynomial
    ((name, shape),) = EXAMPLE.ruin.weights.items()
    (variable,) = (symbol for symbol in polynomial.free_symbols if symbol.name == "k")
    roots = [Root.of(polynomial, variable, rank) for rank in (1, 2, 3)]
    return {
        **EXAMPLE.meanings,
        rho: lambda a: 1 / mu(a) - alpha(a) / c(a),
        P: lambda at: polynomial.xreplace({variable: at}),
        D: lambda at: -shape.xreplace({variable: at}),
        root: lambda rank: roots[rank - 1],
        **dict(zip((k1, k2, k3), roots)),
    }


def solved(statement: Statements | Solves, *assuming: Rel, where: Meanings | None = None) -> Claim:
    """A claim about the general solver's R, which holds k_1 and k_2 by name."""
    names = dict(zip((k1, k2), EXAMPLE.roots.values()))
    case = Case(EXAMPLE.label, assuming=[*spelt_out(EXAMPLE.roots), *assuming])
    return example(statement, d > 0, where={**names, **(where or {})}, cases=[case])


def example(
    statement: Statements | Solves, *assuming: Rel, where: Meanings | None = None, cases: Sequence[Case] = ()
) -> Claim:
    return Claim(statement, where={**notation(), **(where or {})}, assuming=assuming, over={i: (1, 2, 3)}, cases=cases)


@paper.definition("6.9")
def exponential_claims() -> Claim:
    """The exponential claim laws."""
    return Claim(equal(F(i, x), 1 - exp(-x / mu(i))))


def differential_system() -> list[Rel]:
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


@paper.claim("6.10", scope="general")
def equations() -> Claim:
    """The differential equations of survival.

    R is the general solver's closed form for symbolic parameters.
    """
    return solved(differential_system())


@paper.claim("6.11", scope="general")
def boundary_conditions() -> Claim:
    """Their boundary conditions at 0."""
    statements = [
        equal(c(a) * Subs(slope(a), u, 0) - (alpha(a) + lam(a)) * R(a, 0) + lam(a) * R(b, 0), 0)
        for a, b in ((1, 2), (2, 1))
    ]
    return solved(statements)


@paper.transcription("6.11")
def at_infinity() -> Claim:
    """Their boundary conditions at infinity, which the general solver imposes too."""
    return solved([equal(Limit(R(a, u), u, oo), 1) for a in (1, 2)], k1 < 0, k2 < 0)


@paper.definition("6.12")
def classical_exponents() -> Claim:
    """The adjustment coefficient that each state would have alone."""
    return Claim(equal(rho(i), 1 / mu(i) - alpha(i) / c(i)))


@paper.claim("6.13", scope="general")
def net_profit() -> Claim:
    """This condition is equivalent to d > 0.

    Its left side is a positive multiple of d.
    """
    return example(PROFIT / d > 0)


@paper.claim("6.14", scope="general")
def general_solution() -> Claim:
    """The general solution of the differential equations.

    The formulas are put into (6.10), with any A_0 to A_3. That system has order four and the exponents are distinct,
    so there is no other solution.
    """
    modes = [(A1, k1), (A2, k2), (A3, k3)]

    def formula(state: int, at: Expr) -> Expr:
        return A0 + sum((1 if state == 1 else -D(rate)) * size * exp(rate * at) for size, rate in modes)

    return solved(differential_system(), where={R: formula})


@paper.claim("6.15", scope="general")
def weights() -> Claim:
    """The two forms of D at a root.

    D is the general solver's ratio of the two states' coefficients. The text has k_1, which is read as each root k_i.
    """
    at = root(i)
    second = (l2 * m2 * at + l2) / (c2 * m2 * at**2 + (c2 - a2 * m2 - l2 * m2) * at - l2)
    return example([equal(D(at), weight(at)), equal(D(at), second)], d > 0)


@paper.claim("6.16", scope="general")
def characteristic_polynomial() -> Claim:
    """The characteristic polynomial.

    The cubic is compared with the general solver's.
    """
    linear = (rho(1) - l1 / c1) * (rho(2) - l2 / c2) - l2 / (c2 * m2) - l1 / (c1 * m1) - l1 * l2 / (c1 * c2)
    cubic = k**3 + (rho(1) + rho(2) - l1 / c1 - l2 / c2) * k**2 + linear * k - PROFIT
    return example(equal(P(k), cubic), where={k: k})  # here k is any number, and no state


@paper.claim("section-6", scope="general")
def values_of_the_polynomial() -> Claim:
    """The values P(−ρ_1) and P(−ρ_2), and the product of the roots, which (6.13) makes positive."""
    return example(
        [
            equal(P(-rho(1)), a1 * l1 / c1**2 * (rho(1) - rho(2))),
            equal(P(-rho(2)), a2 * l2 / c2**2 * (rho(2) - rho(1))),
            equal(k1 * k2 * k3, PROFIT),
        ]
    )


@paper.claim("6.17", scope="general")
def order_of_the_roots() -> Claim:
    """For ρ_1 > ρ_2 the roots satisfy k_1 < −ρ_1 < k_2 < min(0, −ρ_2) and k_3 > 0.

    P is a monic cubic, so these signs put one root in each of the three intervals.
    """
    return example([rho(1) > 0, P(-rho(1)) > 0, P(-rho(2)) < 0, P(0) < 0], PROFIT > 0, rho(1) > rho(2))


@paper.claim("6.17", scope="general")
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
        "α = (1, 2), λ = (1/4, 1/5), c = (2, 1), μ = (1/2, 1/3)": (
            1,
            2,
            Rational(1, 4),
            Rational(1, 5),
            2,
            1,
            half,
            third,
        ),
        "α = (1, 3), λ = (1, 2), c = (2, 1), μ = (1/3, 1/2)": (1, 3, 1, 2, 2, 1, third, half),
    }
    letters = (a1, a2, l1, l2, c1, c2, m1, m2)
    return [Case(label, where=dict(zip(letters, row)), instance=True) for label, row in rows.items()]
