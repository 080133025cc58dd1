"""Section 3.2: the recursion for the ruin probability, by the first drop of the surplus."""

from collections.abc import Callable

from sympy import Expr, FunctionClass, Sum, oo

from symruin.proof import Claim, equal, given

from .instances import for_two
from .notation import STATES, f, h, h2, h11, h12, h21, h22, i, j, over_states, paper, psi, u, x
from .section_2 import by_state

WEIGHTS = {1: (1 - h22, h12), 2: (1 - h11, h21)}  # in the formula for a state, of that state and of the other


def mixed(a: int, value: Callable[[int], Expr]) -> Expr:
    return WEIGHTS[a][0] * value(a) + WEIGHTS[a][1] * value(3 - a)


def before(a: int, letter: FunctionClass, *limit: Expr) -> Expr:
    """The two sums over x = 1, …, u − 1 in the formula for state a."""
    weight = mixed(a, lambda first: h2(first, j, 0, x))
    return sum(Sum(letter(b, u - x, *limit) * weight.subs(j, b), (x, 1, u - 1)) for b in STATES)


def passed(a: Expr | int) -> Expr:
    return Sum(h(a, 0, x), (x, 0, u - 1))


@paper.definition("theorem-3.3")
def divisor() -> Claim:
    """The divisor f of Theorems 3.3 and 3.4."""
    return Claim(equal(f, (1 - h11) * (1 - h22) - h12 * h21))


def ruin_formula(a: int) -> Claim:
    right = mixed(a, lambda b: psi(b, 0)) + before(a, psi) - mixed(a, passed)
    return for_two(equal(psi(a, u), right / f), u >= 1, by=[rearranged_drop, divisor])


@paper.claim("theorem-3.3", "3.18")
def ruin_in_state_1() -> Claim:
    """The recursion for ψ_1."""
    return ruin_formula(1)


@paper.claim("theorem-3.3", "3.19")
def ruin_in_state_2() -> Claim:
    """The recursion for ψ_2."""
    return ruin_formula(2)


@paper.premise("theorem-3.3")
def first_drop() -> Claim:
    """In the proof: ruin, by the amount of the first drop and the state in which it ends.

    ψ and h are the general solver's, which solves each event on its own.
    """
    later, at_once = Sum(h2(i, j, 0, x) * psi(j, u - x), (x, 0, u - 1)), Sum(h2(i, j, 0, x), (x, u, oo))
    return for_two(equal(psi(i, u), over_states(later) + over_states(at_once)))


@paper.claim("theorem-3.3")
def rearranged_drop() -> Claim:
    """In the proof: the same with no endless sum, and with the drops of 0 apart."""
    later = over_states(h2(i, j, 0, 0) * psi(j, u) + Sum(h2(i, j, 0, x) * psi(j, u - x), (x, 1, u - 1)))
    by = [first_drop, given(first_drop).at(u, 0), given(by_state)[4]]
    return for_two(equal(psi(i, u), later + psi(i, 0) - passed(i)), u >= 1, by=by)
