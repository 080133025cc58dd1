"""Section 3.2: the stable algorithm, (33) to (38)."""

from typing import Any

from sympy import Sum, oo

from symruin.proof import Claim, equal

from .notation import F, G, density, f, g, height, i, j, m, n, p, paper, through_g, through_p, u, v, x, y
from .section_3_1a_recursions import split_at_state_1
from .settings import from_x, in_general, on_instances, under


def first_drop(*limits: Any, index: Any = y, last: Any = m) -> Any:
    return Sum(height(1, j, 0, index) * F(j, u - index, *limits), (index, 1, u), (j, 1, last))


def ruin_at_first_drop() -> Any:
    return Sum(density(1, 0, v, y), (y, u + 1, oo), (v, 0, x - u - 1))


def ladder_height(state: Any) -> Any:
    """(36) for state 1, and the entry of (37) for any other."""
    right = p(1, state) - G(1, state, y) - through_g(g(n, state, 1 + y)) + through_p(p(n, state) - G(n, state, y))
    return equal(height(1, state, 0, y), right / f(0))


@paper.claim("33", expect="confirmed")
def stable_below_x() -> Claim:
    """The stable recursion, for u < x.

    Every term is the general solver's. The paper does not define ψ_1j(0, y). It is read as the chance of ruin
    from surplus 0 and state 1, with a deficit of exactly y, in state j.
    """
    return on_instances(equal(F(1, u, x), first_drop(x) + ruin_at_first_drop()), under)


@paper.definition("34")
def joint_density() -> Claim:
    """The joint law of the surplus just before ruin and the deficit."""
    return Claim("f_i(u, x, y) = P(T < ∞, Z_T = −y, Z_(T−1) = x | Z_0 = u, J_0 = i)")


@paper.claim("35", expect="confirmed")
def stable_from_x() -> Claim:
    """The stable recursion, for u ≥ x."""
    return on_instances(equal(F(1, u, x), first_drop(x)), from_x)


@paper.claim("36")
def first_drop_into_state_1() -> Claim:
    """The chance of a first drop by y that ends in state 1.

    The true value comes from the balance of flows. Both sides are 0 once y reaches the largest claim.
    """
    return in_general(ladder_height(1))


@paper.claim("37")
def first_drop_into_other_states() -> Claim:
    """The chance of a first drop by y that ends in a state i ≥ 2.

    The true value comes from the balance of flows.
    """
    return in_general(ladder_height(i))


@paper.claim("38", expect="confirmed")
def other_states() -> Claim:
    """F_i from F_1, as in (20).

    K has no subscript in the transcription, and is read as K_i.
    """
    return on_instances(split_at_state_1(i, x), first_state=2)
