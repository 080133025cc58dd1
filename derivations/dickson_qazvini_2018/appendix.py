"""The appendix: the mean of the maximum aggregate loss."""

from functools import cache
from typing import Any

from sympy import Derivative, Matrix, Rational, Subs, Sum, eye, oo

from symruin.proof import Claim, equal

from .instances import LARGEST_CLAIM, sticky, two_states
from .notation import (
    CHAIN,
    NET_PROFIT,
    ROW_MEANS,
    STATES,
    G,
    J,
    d,
    free,
    g,
    g2,
    i,
    j,
    mean_loss,
    mu,
    mu2,
    n,
    p,
    paper,
    pgf,
    pgf2,
    psi,
    s,
    second_moment,
    solved,
    square,
    u,
    x,
)

p11, p12, p21, p22 = square(p)
DENOMINATOR = 2 * p21 * p12**2 * (mu(2) - 1) + 2 * p12 * p21**2 * (mu(1) - 1)
SURPLUSES = {i: STATES, u: range(1, 6)}


def over_states(term: Any) -> Any:
    return Sum(term, (j, 1, 2))


def generating_formula(a: int) -> Any:
    """(A-1) for state 1, and (A-2) for state 2."""
    start = (1 - 1 / s) * (psi(1, 0) * pgf2(a, 1, s) + psi(2, 0) * pgf2(a, 2, s))
    top = 1 + start - pgf(a, s) + pgf2(a, 3 - a, s) * J(3 - a, s) / s
    return equal(J(a, s), top / (1 - pgf2(a, a, s) / s))


def from_first_period() -> dict[Any, Any]:
    """J = (1 − s) ψ̃, where ψ̃ solves the generating function of (3.4)."""
    kernel = square(free("g~"))
    tails = Matrix([s * (1 - sum(kernel.row(a))) / (1 - s) for a in range(2)])
    solution = (1 - s) * solved(s * eye(2) - kernel, tails - kernel * Matrix([psi(a, 0) for a in STATES]))
    return {
        pgf2: lambda a, b, _: kernel[a - 1, b - 1],
        pgf: lambda a, _: sum(kernel.row(a - 1)),
        psi: free("psi"),
        J: lambda a, _: solution[a - 1],
    }


@cache
def from_moments() -> dict[Any, Any]:
    """E[L_i] = Σ ψ_i(u) from two sums of (3.4) over u, for any claims with two moments.

    The plain sum fixes the difference of the two means, and ψ_2(0). The sum with weights u + 1, averaged over
    the stationary law so that Σ u ψ_i(u) drops out, fixes their level.
    """
    weights, means = Matrix([[p21, p12]]), square(mu2)
    first = free("psi")(1, 0)
    start = Matrix([first, (p21 * (mu(1) - first) + p12 * mu(2)) / p12])
    plain = mu(1) - p11 * start[0] - p12 * start[1]
    weighted = weights * (Matrix([(second_moment(a) + mu(a)) / 2 for a in STATES]) - means * start)
    solution = solved(Matrix([[p12, -p12], list(weights * (eye(2) - means))]), [plain, weighted[0]])
    return {
        **CHAIN,
        **ROW_MEANS,
        psi: lambda a, _: start[a - 1],
        second_moment: free("(mu_2)"),
        mean_loss: lambda a: solution[a - 1],
    }


def mean_formula(a: int, sign: int) -> Any:
    """(A-7) for state 1 and (A-8) for state 2. The text has `sign` = 1 in the first, and −1 in the second."""
    first, second, last = {
        1: (p11 * p21**2 * (mu(1) - 1), p12 * p21**2 * (mu(1) - 1), -2 * mu(1) * p21**2 * (mu(1) - 1)),
        2: (-p11 * p21 * p12 * (mu(2) - 1), -p21 * p12**2 * (mu(2) - 1), 2 * mu(1) * p21 * p12 * (mu(2) - 1)),
    }[a]
    braces = (
        2 * psi(1, 0) * (p21**2 * (p11 - mu2(1, 1)) + p12**2 * p21 * (1 - mu(2)) + first)
        + 2 * psi(2, 0) * (p12 * p21**2 * (1 - mu(1)) + p12**2 * (p22 - mu2(2, 2)) + second)
        + sign * mu(1) * p21**2 * (1 + p11 - 2 * mu2(1, 1))
        + sign * mu(2) * p12**2 * (1 + p22 - 2 * mu2(2, 2))
        - sign * p12 * p21 * (second_moment(1) * p21 + second_moment(2) * p12)
        + last
    )
    return equal(mean_loss(a), -braces / DENOMINATOR)


@paper.claim("theorem-appendix", expect="confirmed")
def mean_maximum_loss() -> Claim:
    """The mean of the maximum loss is minus the slope of J at 1.

    E[L_i] is the sum of the general solver's ψ_i(u), as the text has it, and J is the generating function of
    their steps. (A-1), (A-2), the corrected (A-7) and (A-8) are checked against the same values.
    """
    slope = equal(mean_loss(i), -Subs(Derivative(J(i, s), s), s, 1))
    formulas = [*map(generating_formula, STATES), *(mean_formula(a, -1) for a in STATES)]
    return Claim([slope, *formulas], assuming=[s < 1], over={i: STATES}, cases=two_states())


@paper.claim("A-1", scope="general")
def first_generating_function() -> Claim:
    """The equation for J_1.

    J is 1 − s times the generating function of ψ, which is solved from (3.4) with free coefficients.
    """
    return Claim(generating_formula(1), where=from_first_period())


@paper.claim("A-2", scope="general")
def second_generating_function() -> Claim:
    """The equation for J_2.

    J is 1 − s times the generating function of ψ, which is solved from (3.4) with free coefficients.
    """
    return Claim(generating_formula(2), where=from_first_period())


@paper.transcription("A-3")
def first_step() -> Claim:
    """The first-period equation at zero.

    The limits of the sums still show u, which can only be read as 0. ψ is the general solver's.
    """
    right = over_states(g2(i, j, 0) * psi(j, 1)) + over_states(Sum(g2(i, j, x) * psi(j, 1 - x), (x, 1, u)))
    right += over_states(Sum(g2(i, j, x), (x, u + 1, oo)))
    return Claim(equal(d(i, 0), right), over={i: STATES, u: (0,)}, cases=two_states())


@paper.claim("A-4", expect="confirmed")
def difference() -> Claim:
    """The difference of the first-period equations at u and u − 1.

    d holds the steps of the general solver's ψ, at u = 1 to 5.
    """
    right = (
        over_states(g2(i, j, 0) * psi(j, u + 1))
        + over_states(Sum(g2(i, j, x) * psi(j, u + 1 - x), (x, 1, u)))
        - G(i, u)
        - over_states(g2(i, j, 0) * psi(j, u))
        - over_states(Sum(g2(i, j, x) * psi(j, u - x), (x, 1, u - 1)))
        + G(i, u - 1)
    )
    return Claim(equal(d(i, u), right), over=SURPLUSES, cases=two_states())


@paper.claim("A-5", expect="confirmed")
def recursion_for_steps() -> Claim:
    """The same equation in terms of the steps alone.

    d holds the steps of the general solver's ψ, at u = 1 to 5.
    """
    right = over_states(g2(i, j, 0) * d(j, u + 1)) + over_states(g2(i, j, u) * d(j, 0))
    right += over_states(Sum(g2(i, j, x) * d(j, u + 1 - x), (x, 1, u))) - g(i, u)
    return Claim(equal(d(i, u), right), over=SURPLUSES, cases=two_states())


@paper.erratum("A-6", kind="misprint")
def summed_steps() -> tuple[Claim, Claim]:
    """As transcribed, the first form of (A-6) has g_i(n) inside the sum over j, which counts it twice.

    The term should be g_ij(n). The second form, from which the theorem follows, is right. The general solver's
    steps are summed exactly, at s = 2/3.
    """
    start = over_states(g2(i, j, 0) * (d(j, 1) + d(j, 0))) + 1 - g(i, 0)
    second_form = (
        start
        + over_states((pgf2(i, j, s) - g2(i, j, 0)) * d(j, 0))
        + over_states(g2(i, j, 0) * (J(j, s) - s * d(j, 1) - d(j, 0))) / s
        - (pgf(i, s) - g(i, 0))
        + over_states((pgf2(i, j, s) - g2(i, j, 0)) * (J(j, s) - d(j, 0))) / s
    )

    def with_term(mass: Any) -> Claim:
        def series(top: Any) -> Any:
            convolution = Sum(g2(i, j, x) * d(j, n + 1 - x), (x, 1, top))
            terms = g2(i, j, 0) * d(j, n + 1) + g2(i, j, n) * d(j, 0) - mass + convolution
            return over_states(Sum(s**n * terms, (n, 1, oo)))

        # Running x to the largest claim for every n adds only the terms with x = n + 1, as d is 0 below 0.
        beyond = sum(s**k * g2(i, j, k + 1) * d(j, 0) for k in range(1, LARGEST_CLAIM))
        same = series(LARGEST_CLAIM) - over_states(beyond)
        return Claim(
            [equal(J(i, s), start + series(n)), equal(J(i, s), second_form)],
            where={series(n).subs(i, a): same.subs(i, a) for a in STATES} | {s: Rational(2, 3)},
            over={i: STATES},
            cases=[sticky().case()],
        )

    return with_term(g(i, n)), with_term(g2(i, j, n))


@paper.erratum(
    "A-7",
    kind="error",
    changes="Three wrong signs spoil the mean of the maximum loss from state 1. It is still finite, which is all "
    "that the theorems use.",
    scope="general",
)
def first_mean() -> tuple[Claim, Claim]:
    """As transcribed, three terms of the mean in state 1 have the wrong sign.

    They are the three that follow the term in ψ_2(0), and they should be as in (A-8). The correction is proved
    from (3.4), summed over u with and without the weight u + 1, for any claims with two moments.
    """
    return Claim(mean_formula(1, 1), cases=two_states()), Claim(mean_formula(1, -1), where=from_moments())


@paper.claim("A-8", scope="general")
def second_mean() -> Claim:
    """The mean in state 2, whose denominator is negative under the net profit condition.

    It is proved from (3.4), summed over u with and without the weight u + 1, for any claims with two moments.
    """
    return Claim([mean_formula(2, -1), DENOMINATOR < 0], where=from_moments(), assuming=[NET_PROFIT])
