"""Section 4: the closed form for two states with exponential claims."""

from functools import cache
from typing import Any

from sympy import Derivative, Integral, Limit, Matrix, Ne, Rational, Subs, Symbol, cancel, exp, eye, oo, symbols

import symruin as sr
from symruin.proof import Case, Claim, Root, Solves, equal, function

from .notation import F, abbreviated, alpha, c, d, i, j, k, lam, mu, paper, psi, u, y, z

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
def notation() -> dict[Any, Any]:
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


def two_states(statement: Any, *assuming: Any, **more: Any) -> Claim:
    where = notation() | more.get("where", {})
    return Claim(statement, where=where, assuming=assuming, over={i: (1, 2), j: (1, 2, 3)})


@cache
def solution(state: int) -> Any:
    return solved().expression(state).xreplace(abbreviated(solved())[0])


def of_the_solution(statement: Any, *assuming: Any, **more: Any) -> Claim:
    """A claim under net profit, in which ψ, k_1 and k_2 are the general solver's."""
    short, names = abbreviated(solved())
    where = dict(zip((k1, k2), short.values())) | {psi: lambda n, x, _: solution(int(n)).xreplace({solved().u: x})}
    return two_states(statement, PROFIT > 0, *names, *assuming, where=where | more.get("where", {}))


def slope(n: Any, order: int = 1) -> Any:
    return Derivative(psi(n, u, y), (u, order))


def coefficients() -> dict[Any, Any]:
    """A_1 and A_2 as the solution of (14), by Cramer's rule."""
    solution = SYSTEM.adjugate() * RIGHT / (SYSTEM[0, 0] * SYSTEM[1, 1] - SYSTEM[0, 1] * SYSTEM[1, 0])
    return {A1: solution[0], A2: solution[1]}


def solver_coefficients() -> dict[Any, Any]:
    """A_1 and A_2 read off the general solver's ψ_1, from its value and slope at u = 0."""
    value, rise = psi(1, 0, y), Subs(slope(1), u, 0)
    return {A1: (k2 * value - rise) / (k2 - k1), A2: (rise - k1 * value) / (k2 - k1)}


def gain_per_claim() -> dict[Any, Any]:
    return {d: sr.ClaimProcess(sr.load("snoussi-2002")).drift_per_claim()}


@paper.claim("10")
def exponential_equation() -> Claim:
    """The equation for two exponential states.

    ψ is the general solver's closed form for symbolic parameters.
    """
    memory = exp(-u / mu(i)) * Integral(psi(i, z, y) * exp(z / mu(i)), (z, 0, u))
    right = (
        (lam(i) + alpha(i)) * psi(i, u, y)
        - lam(i) / mu(i) * memory
        - lam(i) * exp(-(u + y) / mu(i))
        - alpha(i) * psi(other(i), u, y)
    )
    return of_the_solution(equal(c * slope(i), right))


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
    return of_the_solution([equal(c * slope(i, 2), right) for right in (differentiated, eliminated)])


@paper.claim("11")
def boundary_conditions() -> Claim:
    """The boundary conditions.

    The limit uses that k_1 and k_2 are negative, which the entry on the order of the roots proves.
    """
    right = (lam(i) + alpha(i)) * psi(i, 0, y) - lam(i) * (1 - F(i, y)) - alpha(i) * psi(other(i), 0, y)
    statements = [equal(Limit(psi(i, u, y), u, oo), 0), equal(c * Subs(slope(i), u, 0), right)]
    return of_the_solution(statements, k1 < 0, k2 < 0)


@paper.claim("section-4")
def matrix_form() -> Claim:
    """The matrix form Y' = A Y of the differential equations."""
    vector = Matrix([psi(1, u, y), psi(2, u, y), slope(1), slope(2)])
    return of_the_solution([equal(slope(n, 2), (MATRIX * vector)[n + 1]) for n in (1, 2)])


@paper.erratum("section-4")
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


@paper.claim("section-4")
def net_profit_condition() -> Claim:
    """The condition d > 0 in terms of ϱ_1 and ϱ_2.

    d is the model's long-run gain per claim, and its ratio to the paper's expression is positive. With section 2's
    weights as transcribed, the two conditions would differ.
    """
    return two_states(d / PROFIT > 0, where=gain_per_claim())


@paper.claim("12")
def characteristic_polynomial() -> Claim:
    """The characteristic polynomial.

    The cubic is compared with det(A − kI) / k, and with the general solver's polynomial.
    """
    general = Symbol("P_solver")
    return two_states([equal(P(k), CUBIC), equal(general, CUBIC)], where={general: solved().polynomial})


@paper.claim("section-4")
def product_of_the_roots() -> Claim:
    """0 is an eigenvalue of the matrix, and the other three have a positive product.

    The product is shown to equal the expression that the net profit condition makes positive.
    """
    determinant = Symbol("det(A)")
    statements = [equal(determinant, 0), equal(k1 * k2 * k3, PROFIT)]
    return two_states(statements, PROFIT > 0, where={determinant: MATRIX.det(method="berkowitz")})


@paper.claim("section-4")
def values_of_the_polynomial() -> Claim:
    """The values P(−ϱ_1) and P(−ϱ_2)."""
    return two_states(
        [
            equal(P(-rho(1)), a1 * l1 / c**2 * (rho(1) - rho(2))),
            equal(P(-rho(2)), a2 * l2 / c**2 * (rho(2) - rho(1))),
        ]
    )


@paper.claim("section-4")
def order_of_the_roots() -> Claim:
    """For ϱ_1 > ϱ_2 the roots satisfy k_1 < −ϱ_1 < k_2 < min(0, −ϱ_2) and k_3 > 0.

    P is a monic cubic, so these signs put one root in each of the three intervals.
    """
    return two_states([rho(1) > 0, P(-rho(1)) > 0, P(-rho(2)) < 0, P(0) < 0], PROFIT > 0, rho(1) > rho(2))


@paper.claim("section-4")
def order_of_the_roots_when_equal() -> Claim:
    """For ϱ_1 = ϱ_2 = ϱ the roots satisfy k_1 < k_2 = −ϱ < 0 < k_3.

    A monic cubic falls only through its middle root, and P(0) < 0 puts the last root above 0.
    """
    signs = [rho(1) > 0, equal(P(-rho(1)), 0), Subs(Derivative(P(k), k), k, -rho(1)) < 0, P(0) < 0]
    return two_states(signs, PROFIT > 0, equal(rho(1), rho(2)))


@paper.claim("section-4")
def general_solution() -> Claim:
    """The general solution of the differential equations.

    For arbitrary A_0 to A_3, the two sums are put into Y' = A Y.
    """
    modes = [A * exp(rate * u) for A, rate in ((A1, k1), (A2, k2), (A3, k3))]
    sums = [A0 + sum(modes), A0 - sum(D(rate) * mode for rate, mode in zip((k1, k2, k3), modes))]
    vector = Matrix([*sums, *(Derivative(each, u) for each in sums)])
    return two_states([equal(Derivative(sums[n], (u, 2)), (MATRIX * vector)[n + 2]) for n in (0, 1)], PROFIT > 0)


@paper.claim("13")
def weight() -> Claim:
    """D(k), the ratio of the two states' coefficients.

    At each root of P, the vector (1, −D, k, −kD) must be an eigenvector of the matrix.
    """
    ratio = WEIGHT.xreplace({k: root(j)})
    vector = Matrix([1, -ratio, root(j), -root(j) * ratio])
    return two_states([equal((MATRIX * vector)[n], root(j) * vector[n]) for n in (2, 3)])


@paper.claim("section-4")
def system_from_the_boundary() -> Claim:
    """A_0 = A_3 = 0, and the linear system that (11) gives for A_1 and A_2.

    The coefficients are read off the general solver's ψ_1, from its value and slope at u = 0.
    """
    pairs = ((k1, A1), (k2, A2))
    statements = [
        equal(psi(1, u, y), A1 * exp(k1 * u) + A2 * exp(k2 * u)),
        equal(sum((c * r - l1 - a1 - a1 * D(r)) * A for r, A in pairs), -l1 * exp(-y / m1)),
        equal(sum(((-c * r + l2 + a2) * D(r) + a2) * A for r, A in pairs), -l2 * exp(-y / m2)),
    ]
    return of_the_solution(statements, where=solver_coefficients())


@paper.claim("14")
def linear_system() -> Claim:
    """The linear system for A_1 and A_2.

    The coefficients are read off the general solver's ψ_1, from its value and slope at u = 0.
    """
    statements = [equal(left, right) for left, right in zip(SYSTEM * Matrix([A1, A2]), RIGHT)]
    return of_the_solution(statements, where=solver_coefficients())


@paper.claim("theorem-2")
def theorem_2() -> Claim:
    """The severity of ruin for two exponential states.

    The formulas, with A_1 and A_2 from (14), are put into the model's integro-differential equations.
    """
    first = A1 * exp(k1 * u) + A2 * exp(k2 * u)
    second = -D(k1) * A1 * exp(k1 * u) - D(k2) * A2 * exp(k2 * u)
    return two_states(Solves(severity(), [first, second]), PROFIT > 0, k1 < 0, k2 < 0, where=coefficients())


@paper.claim("theorem-2", expect="confirmed")
def unique_solution() -> Claim:
    """The system (14) has only one solution.

    Its determinant is enclosed away from 0. In the second instance, state 2 on its own makes a loss.
    """
    letters = (a1, a2, l1, l2, m1, m2, c)
    points = [(1, 3, 2, 1, Rational(1, 2), 2, 3), (1, 4, 1, 3, 1, 2, 3)]
    cases = [
        Case(", ".join(f"{a} = {b}" for a, b in zip(letters, point)), where=dict(zip(letters, point)), instance=True)
        for point in points
    ]
    regular = Ne(SYSTEM[0, 0] * SYSTEM[1, 1], SYSTEM[0, 1] * SYSTEM[1, 0], evaluate=False)
    return Claim(regular, where=notation(), assuming=[PROFIT > 0], cases=cases)


@paper.claim("corollary-1", "15")
def corollary_1() -> Claim:
    """With identical states, the severity of ruin is that of the classical model."""
    formula = l1 * m1 / c * exp(-rho(1) * u - y / m1)
    return two_states(Solves(severity(), [formula, formula]), *ALIKE)


QUADRATIC = k**2 + k * (1 / m1 - l1 / c - (a1 + a2) / c) - (a1 + a2) / (c * m1)


def identical_states(statement: Any) -> Claim:
    roots = {k1: Root.of(QUADRATIC, k, 1), k2: -rho(1)}
    return two_states(statement, *ALIKE, where=roots | coefficients())


@paper.claim("corollary-1")
def proof_of_corollary_1() -> Claim:
    """In the corollary's proof: the factors of P, D(k_2), A_1 and A_2."""
    return identical_states(
        [
            equal(P(k), (k + rho(1)) * QUADRATIC),
            equal(D(k2), -1),
            equal(A1, 0),
            equal(A2, l1 * m1 / c * exp(-y / m1)),
        ]
    )


@paper.erratum("corollary-1")
def weight_in_corollary_1() -> tuple[Claim, Claim]:
    """In the corollary's proof: D(k_1).

    As transcribed, α_2 is squared. The corollary stands, since A_1 = 0.
    """
    return identical_states(equal(D(k1), a2**2 / a1)), identical_states(equal(D(k1), a2 / a1))
