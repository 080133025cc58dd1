"""Section 3.3: the recursion for ruin with a bounded deficit."""

from sympy import Expr, Sum

from symruin.proof import Claim, equal, given

from .instances import for_two
from .notation import H, f, h2, i, j, over_states, paper, u, x, y
from .section_3_2 import before, divisor, mixed

LATER_RUIN = over_states(Sum(h2(i, j, 0, x) * H(j, u - x, y), (x, 0, u - 1)))


def band(a: Expr | int) -> Expr:
    return H(a, 0, u + y) - H(a, 0, u)


def severity_formula(a: int) -> Claim:
    return for_two(equal(H(a, u, y), (mixed(a, band) + before(a, H, y)) / f), u >= 1, by=[drop_by_bands, divisor])


@paper.claim("theorem-3.4", "3.20")
def severity_in_state_1() -> Claim:
    """The recursion for H_1."""
    return severity_formula(1)


@paper.claim("theorem-3.4", "3.21")
def severity_in_state_2() -> Claim:
    """The recursion for H_2."""
    return severity_formula(2)


@paper.premise("theorem-3.4")
def bounded_first_drop() -> Claim:
    """In the proof: ruin with a bounded deficit, by the first drop.

    H and h are the general solver's. H counts deficits below y, as in the formula that defines it in section 2,
    although the words there include y.
    """
    return for_two(equal(H(i, u, y), LATER_RUIN + over_states(Sum(h2(i, j, 0, x), (x, u, u + y - 1)))))


@paper.claim("theorem-3.4")
def drop_by_bands() -> Claim:
    """In the proof: the last sum by values of H at zero."""
    at_zero = [given(bounded_first_drop).at({u: 0, y: top}) for top in (u, u + y)]
    return for_two(equal(H(i, u, y), band(i) + LATER_RUIN), by=[bounded_first_drop, *at_zero])
