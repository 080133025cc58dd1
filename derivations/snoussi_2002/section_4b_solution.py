"""Section 4, from (12): the characteristic roots, Theorem 2 and its corollary."""

from sympy import Derivative, Expr, Matrix, Ne, Rational, Rel, Subs, Symbol, exp

from symruin.proof import Case, Claim, Root, Solves, equal

from .notation import alpha, c, j, k, lam, mu, paper, psi, u, y
from .section_4a_equations import (
    A0,
    A1,
    A2,
    A3,
    ALIKE,
    CUBIC,
    MATRIX,
    PROFIT,
    RIGHT,
    SYSTEM,
    WEIGHT,
    D,
    P,
    a1,
    a2,
    coefficients,
    k1,
    k2,
    k3,
    l1,
    l2,
    m1,
    m2,
    notation,
    of_the_solution,
    rho,
    root,
    severity,
    solved,
    solver_coefficients,
    two_states,
)


@paper.claim("12", scope="general")
def characteristic_polynomial() -> Claim:
    """The characteristic polynomial.

    The cubic is compared with det(A − kI) / k, and with the general solver's polynomial.
    """
    general = Symbol("P_solver")
    return two_states([equal(P(k), CUBIC), equal(general, CUBIC)], where={general: solved().polynomial})


@paper.claim("section-4", scope="general")
def product_of_the_roots() -> Claim:
    """0 is an eigenvalue of the matrix, and the other three have a positive product.

    The product is shown to equal the expression that the net profit condition makes positive.
    """
    determinant = Symbol("det(A)")
    statements = [equal(determinant, 0), equal(k1 * k2 * k3, PROFIT)]
    return two_states(statements, PROFIT > 0, where={determinant: MATRIX.det(method="berkowitz")})


@paper.claim("section-4", scope="general")
def values_of_the_polynomial() -> Claim:
    """The values P(−ϱ_1) and P(−ϱ_2)."""
    return two_states(
        [
            equal(P(-rho(1)), a1 * l1 / c**2 * (rho(1) - rho(2))),
            equal(P(-rho(2)), a2 * l2 / c**2 * (rho(2) - rho(1))),
        ]
    )


@paper.claim("section-4", scope="general")
def order_of_the_roots() -> Claim:
    """For ϱ_1 > ϱ_2 the roots satisfy k_1 < −ϱ_1 < k_2 < min(0, −ϱ_2) and k_3 > 0.

    P is a monic cubic, so these signs put one root in each of the three intervals.
    """
    return two_states([rho(1) > 0, P(-rho(1)) > 0, P(-rho(2)) < 0, P(0) < 0], PROFIT > 0, rho(1) > rho(2))


@paper.claim("section-4", scope="general")
def order_of_the_roots_when_equal() -> Claim:
    """For ϱ_1 = ϱ_2 = ϱ the roots satisfy k_1 < k_2 = −ϱ < 0 < k_3.

    A monic cubic falls only through its middle root, and P(0) < 0 puts the last root above 0.
    """
    signs = [rho(1) > 0, equal(P(-rho(1)), 0), Subs(Derivative(P(k), k), k, -rho(1)) < 0, P(0) < 0]
    return two_states(signs, PROFIT > 0, equal(rho(1), rho(2)))


@paper.claim("section-4", scope="general")
def general_solution() -> Claim:
    """The general solution of the differential equations.

    For arbitrary A_0 to A_3, the two sums are put into Y' = A Y.
    """
    modes = [A * exp(rate * u) for A, rate in ((A1, k1), (A2, k2), (A3, k3))]
    sums = [A0 + sum(modes), A0 - sum(D(rate) * mode for rate, mode in zip((k1, k2, k3), modes))]
    vector = Matrix([*sums, *(Derivative(each, u) for each in sums)])
    return two_states([equal(Derivative(sums[n], (u, 2)), (MATRIX * vector)[n + 2]) for n in (0, 1)], PROFIT > 0)


@paper.claim("13", scope="general")
def weight() -> Claim:
    """D(k), the ratio of the two states' coefficients.

    At each root of P, the vector (1, −D, k, −kD) must be an eigenvector of the matrix.
    """
    ratio = WEIGHT.xreplace({k: root(j)})
    vector = Matrix([1, -ratio, root(j), -root(j) * ratio])
    return two_states([equal((MATRIX * vector)[n], root(j) * vector[n]) for n in (2, 3)])


@paper.claim("section-4", scope="general")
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


@paper.claim("14", scope="general")
def linear_system() -> Claim:
    """The linear system for A_1 and A_2.

    The coefficients are read off the general solver's ψ_1, from its value and slope at u = 0.
    """
    statements = [equal(left, right) for left, right in zip(SYSTEM * Matrix([A1, A2]), RIGHT)]
    return of_the_solution(statements, where=solver_coefficients())


@paper.claim("theorem-2", scope="general")
def theorem_2() -> Claim:
    """The severity of ruin for two exponential states.

    The formulas, with A_1 and A_2 from (14), are put into the model's integro-differential equations. They
    hold wherever they have a value. The next entry gives the parameters at which they have none.
    """
    first = A1 * exp(k1 * u) + A2 * exp(k2 * u)
    second = -D(k1) * A1 * exp(k1 * u) - D(k2) * A2 * exp(k2 * u)
    return two_states(Solves(severity(), [first, second]), PROFIT > 0, k1 < 0, k2 < 0, where=coefficients())


@paper.erratum("theorem-2", kind="remark", scope="general")
def exceptional_parameters() -> tuple[Claim, Claim]:
    """The theorem's formulas divide by zero for some parameters that meet its hypotheses.

    (13) and (14) divide by μ_i k + 1 at the roots k. The theorem must leave out the parameters at which −1/μ_1 or
    −1/μ_2 is a root, which are the zeros of the correction's right sides.
    """

    def at_pole(a: int, b: int) -> Expr:
        factor = c * mu(b) / mu(a) ** 2 - (c - (alpha(b) + lam(b)) * mu(b)) / mu(a) - alpha(b)
        return equal(P(-1 / mu(a)), -lam(a) * factor / (c**2 * mu(b)))

    point = dict(zip((a1, a2, l1, l2, m1, m2, c), (1, 1, Rational(1, 4), 3, 1, Rational(1, 2), 2)))
    case = Case("α = (1, 1), λ = (1/4, 3), μ = (1, 1/2), c = 2", where=point, instance=True)
    divisor = Claim(Ne(m1 * k1 + 1, 0, evaluate=False), where=notation(), assuming=[PROFIT > 0], cases=[case])
    return divisor, two_states([at_pole(1, 2), at_pole(2, 1)])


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


@paper.claim("corollary-1", "15", scope="general")
def corollary_1() -> Claim:
    """With identical states, the severity of ruin is that of the classical model."""
    formula = l1 * m1 / c * exp(-rho(1) * u - y / m1)
    return two_states(Solves(severity(), [formula, formula]), *ALIKE)


QUADRATIC = k**2 + k * (1 / m1 - l1 / c - (a1 + a2) / c) - (a1 + a2) / (c * m1)


def identical_states(statement: Rel | list[Rel]) -> Claim:
    roots = {k1: Root.of(QUADRATIC, k, 1), k2: -rho(1)}
    return two_states(statement, *ALIKE, where=roots | coefficients())


@paper.claim("corollary-1", scope="general")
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


@paper.erratum("corollary-1", kind="misprint", scope="general")
def weight_in_corollary_1() -> tuple[Claim, Claim]:
    """In the corollary's proof: D(k_1).

    As transcribed, α_2 is squared. The corollary stands, since A_1 = 0.
    """
    return identical_states(equal(D(k1), a2**2 / a1)), identical_states(equal(D(k1), a2 / a1))
