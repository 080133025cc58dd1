"""Section 3.2: the recursion for the ruin probability, by the first drop of the surplus."""

from collections.abc import Callable
from typing import Any

from sympy import Add, Sum, Symbol, expand, eye, oo

from symruin.proof import Claim, equal

from .instances import two_states
from .notation import STATES, H, free, h, h2, i, j, paper, psi, solved, square, u, x, y

f = Symbol("f")
h11, h12, h21, h22 = HEIGHTS = square(lambda a, b: h2(a, b, 0, 0))
DIVISOR = {f: (1 - h11) * (1 - h22) - h12 * h21}


def before(value: Callable[[int, Any], Any], a: int) -> Any:
    """The two sums over x = 1, …, u − 1 in the formula for state a."""
    own, cross = ((1 - h22, h12), (1 - h11, h21))[a - 1]
    weights = {b: own * h2(a, b, 0, x) + cross * h2(3 - a, b, 0, x) for b in STATES}
    return sum(Sum(value(b, u - x) * weights[b], (x, 1, u - 1)) for b in STATES)


def bounded(a: Any, level: Any) -> Any:
    return H(a, level, y)


def passed(a: int) -> Any:
    return Sum(h(a, 0, x), (x, 0, u - 1))


def band(a: Any) -> Any:
    return H(a, 0, u + y) - H(a, 0, u)


RUIN = {
    1: ((1 - h22) * psi(1, 0) + h12 * psi(2, 0) + before(psi, 1) - (1 - h22) * passed(1) - h12 * passed(2)) / f,
    2: ((1 - h11) * psi(2, 0) + h21 * psi(1, 0) + before(psi, 2) - (1 - h11) * passed(2) - h21 * passed(1)) / f,
}
SEVERITY = {
    1: ((1 - h22) * band(1) + h12 * band(2) + before(bounded, 1)) / f,
    2: (h21 * band(1) + (1 - h11) * band(2) + before(bounded, 2)) / f,
}


def by_linearity(total: Any) -> Any:
    """A sum over x in terms of free symbols, one for the sum of each product of factors that depend on x."""
    ((_, low, high),) = total.limits
    parts = (term.as_independent(x, as_Add=False) for term in Add.make_args(expand(total.function)))
    return sum(factor * free("sum")(varying, low, high) for factor, varying in parts)


def from_first_drop(value: Callable[[int, Any], Any], at_once: Callable[[int], Any], a: int, formula: Any) -> Claim:
    """The formula against the solution of the two first-drop equations, for a symbolic u."""
    known = [at_once(b) + sum(Sum(h2(b, k, 0, x) * value(k, u - x), (x, 1, u - 1)) for k in STATES) for b in STATES]
    solution = solved(eye(2) - HEIGHTS, known)[a - 1]
    sums = {total: by_linearity(total) for total in formula.atoms(Sum) | solution.atoms(Sum)}
    where = {value(a, u): solution, h2: free("h"), psi: free("psi"), H: free("H")}
    return Claim(equal(value(a, u), formula), where=DIVISOR | sums | where)


def ruin_formula(a: int) -> Claim:
    return from_first_drop(psi, lambda b: psi(b, 0) - passed(b), a, RUIN[a])


@paper.claim("theorem-3.3", expect="confirmed")
def ruin() -> Claim:
    """The recursion for the ruin probability, and the first-drop equation behind it.

    ψ and h are the general solver's, at u = 1 to 5.
    """
    first_drop = Sum(h2(i, j, 0, x) * psi(j, u - x), (x, 0, u - 1), (j, 1, 2))
    first_drop += Sum(h2(i, j, 0, x), (x, u, oo), (j, 1, 2))
    equations = [equal(psi(i, u), first_drop), equal(psi(i, 0), Sum(h(i, 0, x), (x, 0, oo)))]
    equations += [equal(psi(a, u), RUIN[a]) for a in STATES]
    return Claim(equations, where=DIVISOR, over={i: STATES, u: range(1, 6)}, cases=two_states())


@paper.claim("3.18", scope="general")
def ruin_in_state_1() -> Claim:
    """The recursion for ψ_1 solves the first-drop equations.

    It holds for every u: each sum over x is split by linearity into sums that are free symbols.
    """
    return ruin_formula(1)


@paper.claim("3.19", scope="general")
def ruin_in_state_2() -> Claim:
    """The recursion for ψ_2 solves the first-drop equations.

    It holds for every u: each sum over x is split by linearity into sums that are free symbols.
    """
    return ruin_formula(2)
