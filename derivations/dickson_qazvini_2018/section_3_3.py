"""Section 3.3: the recursion for ruin with a bounded deficit."""

from sympy import Sum

from symruin.proof import Claim, equal

from .instances import two_states
from .notation import STATES, H, h2, i, j, paper, u, x, y
from .section_3_2 import DIVISOR, SEVERITY, band, bounded, from_first_drop


@paper.claim("theorem-3.4", expect="confirmed")
def severity() -> Claim:
    """The recursion for ruin with a bounded deficit, and the first-drop equation behind it.

    H and h are the general solver's, at u = 1 to 4 and y = 0 to 3. H counts deficits below y, as in the formula
    that defines it in section 2, although the words there include y.
    """
    first_drop = band(i) + Sum(h2(i, j, 0, x) * H(j, u - x, y), (x, 0, u - 1), (j, 1, 2))
    equations = [equal(H(i, u, y), first_drop), *(equal(H(a, u, y), SEVERITY[a]) for a in STATES)]
    return Claim(equations, where=DIVISOR, over={i: STATES, u: range(1, 5), y: range(4)}, cases=two_states())


@paper.claim("3.20", scope="general")
def severity_in_state_1() -> Claim:
    """The recursion for H_1 solves the first-drop equations.

    It holds for every u and y: each sum over x is split by linearity into sums that are free symbols.
    """
    return from_first_drop(bounded, band, 1, SEVERITY[1])


@paper.claim("3.21", scope="general")
def severity_in_state_2() -> Claim:
    """The recursion for H_2 solves the first-drop equations.

    It holds for every u and y: each sum over x is split by linearity into sums that are free symbols.
    """
    return from_first_drop(bounded, band, 2, SEVERITY[2])
