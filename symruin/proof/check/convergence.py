"""Look for values at which an endless series or integral diverges. Agreement elsewhere says nothing about them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy
from sympy import Basic, Expr

from symruin.forms.solution import U
from symruin.maths.balls.precision import working
from symruin.proof.check.cases import Case
from symruin.proof.check.comparison import Comparison, distinct
from symruin.proof.check.witness import BINDERS, KINKED, holds, value_at
from symruin.proof.prover.relations import at_words, describe_point
from symruin.proof.prover.scope import Point
from symruin.reading.formulas.builder import taken_exactly

_FAR = sympy.Integer(2) ** 100  # an index or an abscissa beyond the reach of any symbol that is tried
_BITS = 400
_DISTANT = 10**12  # a surplus
# Their values at _FAR cost no more than elsewhere.
_CHEAP = (sympy.exp, sympy.log, sympy.sinh, sympy.cosh, sympy.factorial, sympy.gamma, sympy.binomial, *KINKED)
_CHEAP_IN_LAST = sympy.sin, sympy.cos, sympy.erf, sympy.erfc, sympy.besseli, sympy.besselj, sympy.uppergamma


def divergence(case: Case, points: Sequence[Point], valueless: Sequence[Comparison]) -> str | None:
    """A doubt, if there is one. At the `valueless` points, the formula could not be evaluated."""
    if not any(_is_unbounded(node) for formula in case.original for node in formula.typed.atoms(*BINDERS)):
        return None
    with working(_BITS):
        for formula, at in _far_and_near(case, points):
            for node in _needed(formula, at):
                if _dies_away(node, at) is False:
                    return f"{at_words(describe_point(at))}{str(node)[:40]} does not seem to converge"
        for each in valueless:
            at = each.point | {U: sympy.sympify(each.u)}
            for node in _needed(case.original[each.state].typed, at):
                if not _dies_away(node, at) and not value_at(node, at).is_finite():
                    return f"{at_words(each.where)}no value was found for {str(node)[:40]}"
    return None


def _far_and_near(case: Case, points: Sequence[Point]) -> Iterator[tuple[Expr, Point]]:
    for point in distinct([*points, *case.scattered()]):
        places = case.places(case.problem.at(point), point)
        for state, formula in enumerate(case.original):
            surpluses = [u for u, own in places if own == state] + [_DISTANT]
            within = (point | {U: sympy.sympify(u)} for u in surpluses)
            yield from ((formula.typed, at) for at in within if holds(formula.range, at))


def _is_unbounded(node: Basic) -> bool:
    return isinstance(node, sympy.Sum | sympy.Integral) and node.limits[-1][2] == sympy.oo


def _needed(node: Basic, at: Point) -> Iterator[Expr]:
    """The endless series and integrals in the pieces that apply, unless they depend on an outer one's variable."""
    if _is_unbounded(node) and taken_exactly(node).free_symbols <= at.keys():
        yield node
    if isinstance(node, sympy.Piecewise):
        for piece in [pair.expr for pair in node.args if holds(pair.cond, at)][:1]:
            yield from _needed(piece, at)
    else:
        for part in node.args:
            yield from _needed(part, at)


def _dies_away(node: Expr, at: Point) -> bool | None:
    """Whether the term falls faster than 1/x far out. None if that cannot be told."""
    term, x = node.function, node.limits[-1][0]
    varying = (f for f in term.atoms(sympy.Function, *BINDERS) if f.has(x) and not isinstance(f, _CHEAP))
    costly = (not isinstance(f, _CHEAP_IN_LAST) or any(order.has(x) for order in f.args[:-1]) for f in varying)
    if len(node.limits) > 1 or any(costly):
        return None
    first, second = (abs(value_at(term, at | {x: n})) for n in (_FAR, 2 * _FAR))
    if second.is_zero() or 2 * second < first:
        return True
    return False if first > 0 and 3 * second > first else None
