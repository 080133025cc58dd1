"""Section 3.1, continued: the generating functions in the proof of Theorem 3.2."""

from typing import Any

from sympy import Sum, eye, oo

from symruin.proof import Claim, equal

from .instances import LARGEST_CLAIM, sticky, two_states
from .notation import (
    CHAIN,
    DETERMINANT,
    L1,
    L2,
    STATES,
    A,
    e,
    ell,
    free,
    g2,
    h2,
    h_transform,
    i,
    j,
    p,
    paper,
    pgf2,
    s,
    solved,
    square,
    u,
    x,
    y,
)
from .section_3_1a_initial_values import INDICES, g11, g12, g21, g22, numerator, second_assumption, summed_severity


def eliminated(b: int) -> Claim:
    """(3.14) for ruin in state 1, and (3.15) for state 2, where h̃ solves the linear system (3.13)."""
    right = (g22 - s) * e(1, b, s, y) - g12 * e(2, b, s, y) + g12 * A(2, b, s, y) - (g22 - s) * A(1, b, s, y)
    system = s * eye(2) - square(lambda first, last: pgf2(first, last, s))
    solution = solved(system, [A(a, b, s, y) - e(a, b, s, y) for a in STATES])
    where = {pgf2: free("g~"), A: free("A"), e: free("e"), h_transform: lambda a, *_: solution[a - 1]}
    return Claim(equal(DETERMINANT * h_transform(1, b, s, y), right), where=where)


@paper.transcription("3.11")
def first_period() -> Claim:
    """The equation from the first period, for the deficit and the state at ruin.

    h is the general solver's, at u = 0 to 3 and every deficit that can occur.
    """
    right = Sum(g2(i, ell, x) * h2(ell, j, u + 1 - x, y), (x, 0, u), (ell, 1, 2)) + g2(i, j, u + 1 + y)
    return Claim(equal(h2(i, j, u, y), right), over=INDICES | {u: range(4)}, cases=two_states())


@paper.claim("3.12", expect="confirmed")
def weighted_sum() -> Claim:
    """The same equation, weighted by powers of s and summed over all surpluses.

    The general solver's closed forms are summed exactly, for any s in (0, 1). The triple sum has positive
    terms, and is carried out with the sum over u innermost.
    """
    term = s ** (u + 1) * g2(i, ell, x) * h2(ell, j, u + 1 - x, y)
    triple = Sum(term, (x, 0, u), (u, 0, oo), (ell, 1, 2))
    swapped = Sum(term, (u, x, oo), (x, 0, LARGEST_CLAIM), (ell, 1, 2))
    points = [{i: a, j: b, y: deficit} for a in STATES for b in STATES for deficit in (0, 1)]
    right = triple + Sum(s ** (u + 1) * g2(i, j, u + 1 + y), (u, 0, oo))
    return Claim(
        equal(Sum(s ** (u + 1) * h2(i, j, u, y), (u, 0, oo)), right),
        where={triple.subs(point): swapped.subs(point) for point in points},
        assuming=[s < 1],
        over=INDICES | {y: (0, 1)},
        cases=[sticky().case()],
    )


@paper.claim("3.13", expect="confirmed")
def transformed() -> Claim:
    """The linear system for the generating functions.

    h̃ is the generating function of the general solver's closed form, for any s in (0, 1).
    """
    right = Sum(pgf2(i, ell, s) * h_transform(ell, j, s, y), (ell, 1, 2)) - e(i, j, s, y) + A(i, j, s, y)
    return Claim(equal(s * h_transform(i, j, s, y), right), assuming=[s < 1], over=INDICES, cases=two_states())


@paper.claim("3.14", scope="general")
def first_elimination() -> Claim:
    """The system (3.13) solved for ruin in state 1.

    Every coefficient is a free symbol.
    """
    return eliminated(1)


@paper.claim("3.15", scope="general")
def second_elimination() -> Claim:
    """The system (3.13) solved for ruin in state 2.

    Every coefficient is a free symbol.
    """
    return eliminated(2)


@paper.claim("3.16", scope="general")
def numerator_written_out() -> Claim:
    """The numerator of the generating function.

    L_2 is L_1 times the solution of (3.13), in which every coefficient is a free symbol.
    """
    right = (
        ((g22 - s) * g11 - g12 * g21) * h2(1, 1, 0, y)
        + g12 * A(2, 1, s, y)
        + ((g22 - s) * g12 - g12 * g22) * h2(2, 1, 0, y)
        - (g22 - s) * A(1, 1, s, y)
    )
    return Claim(equal(L2(s, y), right), where={L2: numerator, pgf2: free("g~"), A: free("A"), h2: free("h")})


def at_one() -> dict[Any, Any]:
    return CHAIN | {L2: numerator, pgf2: lambda a, b, _: p(a, b)}


@paper.claim("3.17", scope="general")
def numerator_at_one() -> Claim:
    """The numerator at s = 1.

    L_2 comes from (3.13), and g̃_ij(1) = p_ij for any chain.
    """
    right = -p(2, 1) * h2(1, 1, 0, y) + p(1, 2) * A(2, 1, 1, y) - p(1, 2) * h2(2, 1, 0, y) + p(2, 1) * A(1, 1, 1, y)
    return Claim(equal(L2(1, y), right), where=at_one() | {A: free("A"), h2: free("h")})


@paper.erratum("3.17", "theorem-3.2", follows=second_assumption, scope="general")
def change_of_sign() -> tuple[Claim, Claim]:
    """As transcribed, the argument after (3.17) needs L_2 to be negative at s = 1, where it is 0.

    L_2 is L_1 times a generating function that is finite on [0, 1], so it vanishes wherever L_1 does there. That
    holds at 1, and at ρ, which is all that (3.8) and (3.10) need. The theorem stands.
    """
    product = {L2: lambda point, deficit: L1(point) * h_transform(1, 1, point, deficit)}
    return (
        Claim(L2(1, y) < 0, over=INDICES, cases=[sticky().case(product)]),
        Claim(equal(L2(1, y), 0), where=at_one() | summed_severity()),
    )
