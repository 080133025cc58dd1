"""Section 4, to (11): the equations for two states with exponential claims."""

from functools import cache

from sympy import Derivative, Expr, Integral, Limit, Matrix, Rational, Rel, Subs, cancel, exp, eye, oo, symbols

import symruin as sr
from symruin.proof import Case, Claim, Root, Solves, equal, function, given

from . import instances
from .notation import F, abbreviated, alpha, c, d, i, j, k, lam, m, modulated, mu, p, paper, premium, psi, u, x, y, z
from .section_2 import BY_CLAIMS, BY_TIME, net_profit, pi
from .section_3 import no_ruin_from_afar, theorem_1

k1, k2, k3, A0, A1, A2, A3 = symbols("k_1 k_2 k_3 A_0 A_1 A_2 A_3")
rho, other = function("rho", 1, r"\varrho"), function("vartheta")
P, D, root = function("P", 0, r"\mathcal{P}"), function("D"), function("k", 1)

a1, a2, l1, l2, m1, m2 = alpha(1), alpha(2), lam(1), lam(2), mu(1), mu(2)
MATRIX = Matrix(
    [
        [0, 0, 1, 0],
        [0, 0, 0, 1],
        [a1 / (c * m1), -a1 / (c * m1), a1 / c - rho(1), -a1 / c],
        [-a2 / (c * m2), a2 / (c * m2), -a2 / c, a2 / c - rho(2)],
    ]
)
PROFIT = a2 / (c * m2) * rho(1) + a1 / (c * m1) * rho(2)
CUBIC = (
    k**3
    + (rho(1) + rho(2) - a1 / c - a2 / c) * k**2
    + ((rho(1) - a1 / c) * (rho(2) - a2 / c) - a1 / (c * m1) - a2 / (c * m2) - a1 * a2 / c**2) * k
    - PROFIT
)
WEIGHT = (c * k**2 * m1 - k * (-c + m1 * a1 + m1 * l1) - a1) / (a1 + k * m1 * a1)
SYSTEM = Matrix([[1 / (m1 * k1 + 1), 1 / (m1 * k2 + 1)], [-D(k1) / (m2 * k1 + 1), -D(k2) / (m2 * k2 + 1)]])
RIGHT = Matrix([exp(-y / m1), exp(-y / m2)])
ALIKE = [equal(l1, l2), equal(m1, m2), rho(1) > 0]


@cache
def severity() -> sr.Quantity:
    return sr.load("snoussi-2002").ruin(deficit_over=y)


@cache
def solved() -> sr.ClosedForm:
    """The general solver's answer, which uses none of the paper's formulas."""
    return severity().closed_form()


@cache
def notation() -> dict[Expr, object]:
    """P and its roots come from the matrix."""
    meaning = {rho(n): 1 / mu(n) - lam(n) / c for n in (1, 2)}
    polynomial = cancel((MATRIX - k * eye(4)).det(method="berkowitz").expand() / k).xreplace(meaning)
    return {
        rho: lambda n: 1 / mu(n) - lam(n) / c,
        other: lambda n: 3 - n,
        F: lambda n, x: 1 - exp(-x / mu(n)),
        P: lambda x: polynomial.xreplace({k: x}),
        D: lambda x: WEIGHT.xreplace({k: x}),
        root: lambda n: Root.of(polynomial, k, n),
        k1: root(1),
        k2: root(2),
        k3: root(3),
    }


def two_states(statement: Rel | Solves | list[Rel], *assuming: Rel, where: dict[Expr, object] | None = None) -> Claim:
    where = notation() | (where or {})
    return Claim(statement, where=where, assuming=assuming, over={i: (1, 2), j: (1, 2, 3)})


@cache
def solution(state: int) -> Expr:
    return solved().expression(state).xreplace(abbreviated(solved())[0])


def of_the_solution(
    statement: Rel | Solves | list[Rel], *assuming: Rel, where: dict[Expr, object] | None = None
) -> Claim:
    """A claim under net profit, in which ψ, k_1 and k_2 are the general solver's."""
    short, names = abbreviated(solved())
    own = dict(zip((k1, k2), short.values())) | {psi: lambda n, x, _: solution(int(n)).xreplace({solved().u: x})}
    return two_states(statement, PROFIT > 0, *names, *assuming, where=own | (where or {}))


def slope(n: Expr, order: int = 1) -> Expr:
    return Derivative(psi(n, u, y), (u, order))


def coefficients() -> dict[Expr, object]:
    """A_1 and A_2 as the solution of (14), by Cramer's rule."""
    solution = SYSTEM.adjugate() * RIGHT / (SYSTEM[0, 0] * SYSTEM[1, 1] - SYSTEM[0, 1] * SYSTEM[1, 0])
    return {A1: solution[0], A2: solution[1]}


def solver_coefficients() -> dict[Expr, object]:
    """A_1 and A_2 read off the general solver's ψ_1, from its value and slope at u = 0."""
    value, rise = psi(1, 0, y), Subs(slope(1), u, 0)
    return {A1: (k2 * value - rise) / (k2 - k1), A2: (rise - k1 * value) / (k2 - k1)}


def gain_per_claim() -> dict[Expr, object]:
    return {d: sr.ClaimProcess(sr.load("snoussi-2002")).drift_per_claim()}


@paper.definition("section-4")
def exponential_model() -> Claim:
    """Two states that alternate, with exponential claims and one premium rate."""
    model = [equal(F(i, x), 1 - exp(-x / mu(i))), equal(premium(i), c), equal(p(i, i), 0), equal(p(i, 3 - i), 1)]
    return Claim([*model, equal(other(i), 3 - i), equal(rho(i), 1 / mu(i) - lam(i) / c)], assuming=[equal(m, 2)])


@cache
def example() -> Case:
    """The numbers of one model, whose ψ is the general solver's closed form."""
    point = dict(zip((a1, a2, l1, l2, m1, m2, c), (1, 3, 2, 1, Rational(1, 2), 2, 3)))
    model = modulated([[0, 1], [3, 0]], *((point[lam(n)], sr.Exponential(mean=point[mu(n)]), 3) for n in (1, 2)))
    where = notation() | point | {m: 2, psi: instances.solution(model.ruin(deficit_over=y))}
    return Case("α = (1, 3), λ = (2, 1), μ = (1/2, 2), c = 3", where=where, over={i: (1, 2)}, instance=True)


def follows(statement: Rel | list[Rel], *by: object) -> Claim:
    return Claim(statement, assuming=[equal(m, 2)], by=[*by, exponential_model], cases=[example()])


@paper.claim("10")
def exponential_equation() -> Claim:
    """The equation for two exponential states."""
    memory = exp(-u / mu(i)) * Integral(psi(i, z, y) * exp(z / mu(i)), (z, 0, u))
    right = (
        (lam(i) + alpha(i)) * psi(i, u, y)
        - lam(i) / mu(i) * memory
        - lam(i) * exp(-(u + y) / mu(i))
        - alpha(i) * psi(other(i), u, y)
    )
    return follows(equal(c * slope(i), right), theorem_1)


@paper.claim("section-4")
def second_order_equations() -> Claim:
    """The derivative of (10), and the differential equation that is left once its integral is eliminated."""
    memory = lam(i) / mu(i) * Integral(psi(i, z, y) * exp(-(u - z) / mu(i)), (z, 0, u))
    differentiated = (
        (lam(i) + alpha(i)) * slope(i)
        + memory / mu(i)
        - lam(i) / mu(i) * psi(i, u, y)
        + lam(i) / mu(i) * exp(-(u + y) / mu(i))
        - alpha(i) * slope(other(i))
    )
    eliminated = (
        (lam(i) + alpha(i) - c / mu(i)) * slope(i)
        + alpha(i) / mu(i) * psi(i, u, y)
        - alpha(i) * slope(other(i))
        - alpha(i) / mu(i) * psi(other(i), u, y)
    )
    statements = [equal(c * slope(i, 2), right) for right in (differentiated, eliminated)]
    return follows(statements, exponential_equation, given(exponential_equation).diff(u))


@paper.claim("11")
def boundary_conditions() -> Claim:
    """The boundary conditions at 0."""
    right = (lam(i) + alpha(i)) * psi(i, 0, y) - lam(i) * (1 - F(i, y)) - alpha(i) * psi(other(i), 0, y)
    return follows(equal(c * Subs(slope(i), u, 0), right), given(exponential_equation).at(u, 0))


@paper.claim("11")
def at_infinity() -> Claim:
    """The boundary conditions at infinity."""
    return follows(equal(Limit(psi(i, u, y), u, oo), 0), no_ruin_from_afar)


@paper.claim("section-4")
def matrix_form() -> Claim:
    """The matrix form Y' = A Y of the differential equations."""
    vector = Matrix([psi(1, u, y), psi(2, u, y), slope(1), slope(2)])
    return follows([equal(slope(n, 2), (MATRIX * vector)[n + 1]) for n in (1, 2)], given(second_order_equations)[1])


@paper.erratum("section-4", kind="remark", scope="general")
def formula_for_d() -> tuple[Claim, Claim]:
    """The formula for d with two states.

    d is taken as the model's long-run gain per claim, which is section 2's sum with the corrected weights. As
    transcribed, the formula lacks the factor c²μ_1μ_2. That factor is positive, so the condition d > 0 stands.
    """
    formula = PROFIT / (l2 * a1 + l1 * a2)
    return (
        two_states(equal(d, formula), PROFIT > 0, where=gain_per_claim()),
        two_states(equal(d, c**2 * m1 * m2 * formula), PROFIT > 0, where=gain_per_claim()),
    )


@paper.erratum("section-4", follows=net_profit, scope="general")
def net_profit_condition() -> tuple[Claim, Claim]:
    """The condition d > 0 is equivalent to the one in ϱ_1 and ϱ_2 only with the corrected d.

    With section 2's weights as transcribed, d and the expression in ϱ can differ in sign. With the shares of claims
    as weights, their ratio is always positive. So it is the condition in ϱ, which Theorem 2 assumes, that is right.
    """
    shares = sr.load("snoussi-2002").info().stationary
    where = notation() | {m: 2, pi: lambda n: shares[n - 1], premium(1): c, premium(2): c}
    point = dict(zip((a1, a2, l1, l2, m1, m2, c), (1, 2, 1, 9, 1, 1, 3)))
    case = Case("α = (1, 2), λ = (1, 9), μ = (1, 1), c = 3", where=point, instance=True)
    return (
        Claim(d / PROFIT > 0, where=where | {d: BY_TIME}, cases=[case]),
        Claim(d / PROFIT > 0, where=where | {d: BY_CLAIMS}),
    )
