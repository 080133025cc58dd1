"""The appendix: the mean of the maximum aggregate loss."""

from collections.abc import Callable
from dataclasses import replace

from sympy import Expr, Limit, Piecewise, Rational, Sum, oo

from symruin.proof import Claim, equal, given

from .instances import LARGEST_CLAIM, for_two, sticky
from .notation import (
    INSIDE,
    MARGIN,
    G,
    J,
    d,
    g,
    g2,
    i,
    j,
    mean_loss,
    mu,
    mu2,
    n,
    over_states,
    p,
    p11,
    p12,
    p21,
    p22,
    paper,
    pgf,
    pgf2,
    psi,
    psi_transform,
    s,
    second_moment,
    series,
    u,
    x,
)
from .section_2 import by_state, chain, generating, kernel, partial_sums
from .section_3_1a_initial_values import first_period, first_sum, second_sum, summable

DENOMINATOR = 2 * p21 * p12**2 * (mu(2) - 1) + 2 * p12 * p21**2 * (mu(1) - 1)
START = over_states(g2(i, j, 0) * (d(j, 1) + d(j, 0))) + 1 - g(i, 0)


def averaged(value: Callable[[int], Expr]) -> Expr:
    """Under the stationary law, up to a factor."""
    return p21 * value(1) + p12 * value(2)


@paper.definition("theorem-appendix")
def steps() -> Claim:
    """The steps d_i of ψ_i, and their generating function."""
    step = Piecewise((psi(i, u) - psi(i, u - 1), u >= 1), (psi(i, u), True))
    return Claim([equal(d(i, u), step), equal(J(i, s), series(d(i, u)))])


@paper.claim("theorem-appendix")
def steps_by_ruin() -> Claim:
    """J_i is 1 − s times the generating function of ψ_i."""
    by = [steps, given(generating)[1]]
    return for_two(equal(J(i, s), (1 - s) * psi_transform(i, s)), *INSIDE, by=by)


@paper.claim("theorem-appendix")
def mean_maximum_loss() -> Claim:
    """The mean of the maximum loss is minus the slope of J at 1, from the left. There J is 0."""
    statements = [equal(J(i, 1), 0), equal(mean_loss(i), Limit(J(i, s) / (1 - s), s, 1, "-"))]
    by = [given(steps)[0], given(steps)[1].at(s, 1), given(steps_by_ruin).substituted(), given(generating)[1]]
    return for_two(statements, by=[*by, given(summable)[0]])


def generating_formula(a: int) -> Claim:
    start = (1 - 1 / s) * (psi(1, 0) * pgf2(a, 1, s) + psi(2, 0) * pgf2(a, 2, s))
    top = 1 + start - pgf(a, s) + pgf2(a, 3 - a, s) * J(3 - a, s) / s
    by = [given(summed_steps)[1].at(i, a), given(steps)[0], given(by_state)[0], given(by_state)[3]]
    return for_two(equal(J(a, s), top / (1 - pgf2(a, a, s) / s)), *INSIDE, by=by)


@paper.claim("A-1")
def first_generating_function() -> Claim:
    """The equation for J_1."""
    return generating_formula(1)


@paper.claim("A-2")
def second_generating_function() -> Claim:
    """The equation for J_2."""
    return generating_formula(2)


@paper.claim("A-3")
def first_step() -> Claim:
    """The first-period equation at zero.

    The limits of the sums still show u, which can only be read as 0. The middle sum is then empty.
    """
    right = over_states(g2(i, j, 0) * psi(j, 1)) + over_states(Sum(g2(i, j, x), (x, 1, oo)))
    return for_two(equal(d(i, 0), right), by=[given(first_period).at(u, 0), given(steps)[0]])


@paper.claim("A-3")
def first_steps() -> Claim:
    """The same equation in terms of the steps alone, as (A-6) uses it."""
    by = [first_step, given(steps)[0], given(by_state)[0], given(kernel)[0], chain]
    return for_two(equal(d(i, 0), START), by=by)


@paper.claim("A-4")
def difference() -> Claim:
    """The difference of the first-period equations at u and u − 1."""

    def at(level: Expr) -> Expr:
        later = over_states(Sum(g2(i, j, x) * psi(j, level + 1 - x), (x, 1, level)))
        return over_states(g2(i, j, 0) * psi(j, level + 1)) + later - G(i, level)

    by = [first_period, given(first_period).at(u, u - 1), given(steps)[0], given(by_state)[1], given(partial_sums)[0]]
    return for_two(equal(d(i, u), at(u) - at(u - 1)), u >= 1, by=[*by, given(kernel)[0]])


@paper.claim("A-5")
def recursion_for_steps() -> Claim:
    """The same equation in terms of the steps alone."""
    right = over_states(g2(i, j, 0) * d(j, u + 1)) + over_states(g2(i, j, u) * d(j, 0))
    right += over_states(Sum(g2(i, j, x) * d(j, u + 1 - x), (x, 1, u))) - g(i, u)
    by = [difference, given(steps)[0], given(by_state)[0], given(by_state)[1], given(partial_sums)[0]]
    return for_two(equal(d(i, u), right), u >= 1, by=by)


@paper.erratum("A-6", kind="misprint")
def summed_steps() -> tuple[Claim, Claim]:
    """As transcribed, the first form of (A-6) has g_i(n) inside the sum over j, which counts it twice.

    The term should be g_ij(n). The second form, from which the theorem follows, is right.
    """
    second_form = (
        START
        + over_states((pgf2(i, j, s) - g2(i, j, 0)) * d(j, 0))
        + over_states(g2(i, j, 0) * (J(j, s) - s * d(j, 1) - d(j, 0))) / s
        - (pgf(i, s) - g(i, 0))
        + over_states((pgf2(i, j, s) - g2(i, j, 0)) * (J(j, s) - d(j, 0))) / s
    )

    def with_term(mass: Expr, by: list[object] | None = None) -> Claim:
        def terms(top: Expr | int) -> Expr:
            convolution = Sum(g2(i, j, x) * d(j, n + 1 - x), (x, 1, top))
            return over_states(
                Sum(s**n * (g2(i, j, 0) * d(j, n + 1) + g2(i, j, n) * d(j, 0) - mass + convolution), (n, 1, oo))
            )

        # On the instance, x runs to the largest claim for every n. That adds only the terms with x = n + 1.
        beyond = over_states(sum(s**k * g2(i, j, k + 1) * d(j, 0) for k in range(1, LARGEST_CLAIM)))
        point = {i: 1, s: Rational(2, 3)}
        case = sticky().case({terms(n).subs(point): (terms(LARGEST_CLAIM) - beyond).subs(point)})
        statements = [equal(J(i, s), START + terms(n)), equal(J(i, s), second_form)]
        return for_two(statements, *INSIDE, by=by, cases=[replace(case, over={i: [1]})])

    summed = given(recursion_for_steps).times(s**u).sum(u, 1, oo)
    by = [summed, first_steps, given(steps)[1], given(generating)[0], given(by_state)[0], given(by_state)[3]]
    return with_term(g(i, n)), with_term(g2(i, j, n), by)


@paper.definition("A-7")
def second_moments() -> Claim:
    """The second moments of the claims, which are assumed finite."""
    return Claim(equal(second_moment(i), over_states(Sum(x**2 * g2(i, j, x), (x, 1, oo)))))


def falls(a: Expr | int) -> Expr:
    """What a period carries from the surpluses from u on to those up to u, with ruin."""
    alive = Sum(psi(j, n) * Sum(g2(a, j, x), (x, u + 1 - n, oo)), (n, 1, u))
    return over_states(alive + Sum((x - u) * g2(a, j, x), (x, u + 1, oo)))


@paper.claim("A-7")
def summed_from_a_level() -> Claim:
    """For (A-7) and (A-8), whose proofs the text leaves out: (3.4) summed over the surpluses from u on."""
    above = [Sum(psi(a, n), (n, u + 1, oo)) for a in (i, j)]
    by = [given(first_period).sum(u, u, oo), given(kernel)[0], given(summable)[0]]
    return for_two(equal(psi(i, u) + above[0], over_states(p(i, j) * above[1]) + falls(i)), by=by)


@paper.claim("A-7")
def averaged_at_a_level() -> Claim:
    """Under the stationary law, the sums above u drop out."""
    return for_two(equal(averaged(lambda a: psi(a, u)), averaged(falls)), by=[summed_from_a_level, chain])


@paper.claim("A-7")
def averaged_means() -> Claim:
    """Summed over u, that ties the means to the second moments. No third moment is needed."""
    right = averaged(lambda a: over_states(mu2(a, j) * (mean_loss(j) - psi(j, 0))) + (second_moment(a) + mu(a)) / 2)
    by = [given(averaged_at_a_level).sum(u, 0, oo), given(summable)[0], given(kernel)[1], given(by_state)[2]]
    return for_two(equal(averaged(mean_loss), right), by=[*by, second_moments])


def mean_formula(a: int, sign: int, derived: bool = True) -> Claim:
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
    by = [averaged_means, first_sum, second_sum, given(summable)[0], given(by_state)[2], chain]
    return for_two(equal(mean_loss(a), -braces / DENOMINATOR), by=by if derived else None)


@paper.erratum(
    "A-7",
    kind="error",
    changes="Three wrong signs spoil the mean of the maximum loss from state 1. It is still finite, which is all "
    "that the theorems use.",
)
def first_mean() -> tuple[Claim, Claim]:
    """As transcribed, three terms of the mean in state 1 have the wrong sign.

    They are the three that follow the term in ψ_2(0), and they should be as in (A-8). The correction is proved for
    any claims with two moments, where the mean is finite.
    """
    return mean_formula(1, 1, derived=False), mean_formula(1, -1)


@paper.claim("A-8")
def second_mean() -> Claim:
    """The mean in state 2, for any claims with two moments, where it is finite."""
    return mean_formula(2, -1)


@paper.claim("A-8")
def negative_denominator() -> Claim:
    """The denominator is negative under the net profit condition."""
    return for_two(DENOMINATOR < 0, p12 > 0, p21 > 0, MARGIN > 0, by=[])
