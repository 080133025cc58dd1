"""Section 3.1, continued: Theorem 3.2, on the deficit from zero, and the generating functions of its proof."""

from dataclasses import replace

from sympy import Expr, Rational, Sum, oo

from symruin.proof import Claim, equal, given

from .instances import LARGEST_CLAIM, for_two, sticky
from .notation import (
    DETERMINANT,
    G2,
    INSIDE,
    L1,
    L2,
    STATES,
    A,
    e,
    ell,
    g2,
    g11,
    g12,
    g21,
    g22,
    h2,
    h_transform,
    i,
    j,
    over_states,
    p,
    p11,
    p12,
    p21,
    p22,
    paper,
    pgf2,
    q,
    rho,
    s,
    series,
    u,
    x,
    y,
)
from .section_2 import at_the_origin, chain, generating, kernel, partial_sums, probabilities
from .section_3_1a_initial_values import FIRST_WEIGHT, SECOND_WEIGHT, at_one, at_rho, determinant, summable

A1 = p22 * p11 > p12 * p21
A2 = (p21 * A(1, 1, 1, y) + p12 * A(2, 1, 1, y), p21 * h2(1, 1, 0, y) + p12 * h2(2, 1, 0, y))


@paper.claim("A1", only="models with g_j(0) > 0 and h_11(0, y) > 0")
def first_assumption() -> Claim:
    """Assumption A1 makes L_2 positive at s = 0.

    The kernel is g_ij = p_ij g_j. This also needs g_j(0) > 0 and h_11(0, y) > 0, which the text leaves unsaid.
    """
    signs = [each > 0 for each in (q(1, 0), q(2, 0), h2(1, 1, 0, y), p11, p12, p21, p22)]
    return for_two(L2[1](0, y) > 0, A1, *signs, by=[given(numerator_at_zero).substituted()])


@paper.erratum(
    "A2",
    kind="error",
    changes="No model meets assumption A2, so Theorem 3.2 as stated covers none. Its equations hold without A2.",
)
def second_assumption() -> tuple[Claim, Claim]:
    """As transcribed, assumption A2 is a strict inequality between two equal numbers.

    It is (3.7) with < for =, so no model with summable ruin probabilities meets it. Theorem 3.2 does not need it.
    """
    by = [first_severity_balance, given(transforms)[1], given(kernel)[0], given(partial_sums)[0]]
    return for_two(A2[0] < A2[1]), for_two(equal(*A2), by=by)


def severity_balance(b: int) -> Claim:
    tails = p12 * (p(2, b) - G2(2, b, y)) + p21 * (p(1, b) - G2(1, b, y))
    return for_two(equal(p12 * h2(2, b, 0, y) + p21 * h2(1, b, 0, y), tails), by=[given(summed).at(j, b), chain])


def severity_at_root(b: int) -> Claim:
    left = h2(1, b, 0, y) * FIRST_WEIGHT + pgf2(1, 2, rho) * A(2, b, rho, y)
    right = h2(2, b, 0, y) * SECOND_WEIGHT + (pgf2(2, 2, rho) - rho) * A(1, b, rho, y)
    return at_rho(equal(left, right), given(factored)[b - 1].at(s, rho), given(numerators)[b - 1])


@paper.claim("theorem-3.2", "3.7")
def first_severity_balance() -> Claim:
    """The first equation for ruin in state 1."""
    return severity_balance(1)


@paper.claim("theorem-3.2", "3.8")
def first_severity_at_root() -> Claim:
    """The second equation for ruin in state 1. It holds at any root with 0 < |ρ| < 1, without A1 and A2."""
    return severity_at_root(1)


@paper.claim("theorem-3.2", "3.9")
def second_severity_balance() -> Claim:
    """The first equation for ruin in state 2."""
    return severity_balance(2)


@paper.claim("theorem-3.2", "3.10")
def second_severity_at_root() -> Claim:
    """The second equation for ruin in state 2. It holds at any root with 0 < |ρ| < 1, without A1 and A2."""
    return severity_at_root(2)


@paper.premise("3.11")
def first_period_by_deficit() -> Claim:
    """The equation from the first period, for the deficit and the state at ruin. h is the general solver's."""
    later = Sum(g2(i, ell, x) * h2(ell, j, u + 1 - x, y), (x, 0, u))
    return for_two(equal(h2(i, j, u, y), over_states(later, ell) + g2(i, j, u + 1 + y)))


@paper.claim("section-3.1")
def summed() -> Claim:
    """The same equation, summed over all surpluses."""
    later = over_states(p(i, ell) * (h_transform(ell, j, 1, y) - h2(ell, j, 0, y)), ell)
    by = [given(first_period_by_deficit).sum(u, 0, oo), given(summable)[1], given(kernel)[0], given(partial_sums)[0]]
    return for_two(equal(h_transform(i, j, 1, y), later + p(i, j) - G2(i, j, y)), by=by)


@paper.claim("3.12")
def weighted_sum() -> Claim:
    """The same equation, weighted by powers of s and summed over all surpluses.

    On the instance, the triple sum is carried out with the sum over u innermost.
    """
    term = s ** (u + 1) * g2(i, ell, x) * h2(ell, j, u + 1 - x, y)
    triple, swapped = (
        Sum(term, (x, 0, u), (u, 0, oo), (ell, 1, 2)),
        Sum(term, (u, x, oo), (x, 0, LARGEST_CLAIM), (ell, 1, 2)),
    )
    right = triple + Sum(s ** (u + 1) * g2(i, j, u + 1 + y), (u, 0, oo))
    point = {i: 1, j: 2, y: 0, s: Rational(2, 3)}
    case = sticky().case({triple.subs(point): swapped.subs(point)})
    case = replace(case, over={index: [value] for index, value in point.items()})
    by = [given(first_period_by_deficit).times(s ** (u + 1)).sum(u, 0, oo)]
    return for_two(equal(Sum(s ** (u + 1) * h2(i, j, u, y), (u, 0, oo)), right), *INSIDE, by=by, cases=[case])


@paper.definition("section-3.1")
def transforms() -> Claim:
    """The generating function of h_ij, and A_ij and e_ij. As series of probabilities, they converge for |s| < 1."""
    return Claim(
        [
            equal(h_transform(i, j, s, y), series(h2(i, j, u, y))),
            equal(A(i, j, s, y), series(s * g2(i, j, u + 1 + y))),
            equal(e(i, j, s, y), over_states(pgf2(i, ell, s) * h2(ell, j, 0, y), ell)),
            *probabilities(g2(i, j, u), h2(i, j, u, y)),
        ]
    )


@paper.claim("3.13")
def transformed() -> Claim:
    """The linear system for the generating functions."""
    right = over_states(pgf2(i, ell, s) * h_transform(ell, j, s, y), ell) - e(i, j, s, y) + A(i, j, s, y)
    return for_two(
        equal(s * h_transform(i, j, s, y), right), *INSIDE, by=[weighted_sum, transforms, given(generating)[0]]
    )


def eliminated(b: int) -> Claim:
    right = (g22 - s) * e(1, b, s, y) - g12 * e(2, b, s, y) + g12 * A(2, b, s, y) - (g22 - s) * A(1, b, s, y)
    return for_two(equal(DETERMINANT * h_transform(1, b, s, y), right), *INSIDE, by=[given(transformed).at(j, b)])


@paper.claim("3.14")
def first_elimination() -> Claim:
    """The system (3.13) solved for ruin in state 1."""
    return eliminated(1)


@paper.claim("3.15")
def second_elimination() -> Claim:
    """The system (3.13) solved for ruin in state 2."""
    return eliminated(2)


@paper.definition("3.16")
def numerators() -> Claim:
    """L_2^(1) and L_2^(2)."""

    def numerator(b: int) -> Expr:
        first = ((g22 - s) * g11 - g12 * g21) * h2(1, b, 0, y) + g12 * A(2, b, s, y)
        return first + ((g22 - s) * g12 - g12 * g22) * h2(2, b, 0, y) - (g22 - s) * A(1, b, s, y)

    return Claim([equal(L2[b](s, y), numerator(b)) for b in STATES])


@paper.claim("3.16")
def factored() -> Claim:
    """(3.14) and (3.15) in terms of L_1 and L_2."""
    by = [first_elimination, second_elimination, determinant, numerators, given(transforms)[2]]
    return for_two([equal(L1(s) * h_transform(1, b, s, y), L2[b](s, y)) for b in STATES], *INSIDE, by=by)


@paper.claim("section-3.1")
def numerator_at_zero() -> Claim:
    """The numerator at s = 0."""
    right = (p22 * p11 - p12 * p21) * q(1, 0) * q(2, 0) * h2(1, 1, 0, y)
    return for_two(equal(L2[1](0, y), right), by=[given(numerators)[0], at_the_origin])


@paper.claim("3.17")
def numerator_at_one() -> Claim:
    """The numerator at s = 1."""
    right = -p21 * h2(1, 1, 0, y) + p12 * A(2, 1, 1, y) - p12 * h2(2, 1, 0, y) + p21 * A(1, 1, 1, y)
    return for_two(equal(L2[1](1, y), right), by=[given(numerators)[0], given(at_one)[0], chain])


@paper.erratum("3.17", "theorem-3.2", follows=second_assumption)
def change_of_sign() -> tuple[Claim, Claim]:
    """As transcribed, the argument after (3.17) needs L_2 to be negative at s = 1, where it is 0.

    L_2 is L_1 times a generating function that is finite on [0, 1], so it vanishes wherever L_1 does there. That
    holds at 1, and at ρ, which is all that (3.8) and (3.10) need. The theorem stands.
    """
    return for_two(L2[1](1, y) < 0), for_two(equal(L2[1](1, y), 0), by=[numerator_at_one, second_assumption])
