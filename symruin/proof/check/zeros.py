"""Look for further roots of an equation that is not rational. The grid that finds the first misses a close pair."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import sympy
from flint import acb, arb
from sympy import Expr

from symruin.maths.balls.precision import TooWide, working
from symruin.maths.symbolic.special import ZeroOf
from symruin.maths.symbolic.substitution import substituted
from symruin.proof.check.roots import Choice, Guard
from symruin.proof.check.witness import BINDERS, function_of, value_at
from symruin.proof.prover.scope import Point
from symruin.support.errors import InputError, UndecidedError

Function = Callable[[acb], acb]
Cell = tuple[arb, arb]

_BITS = 256
_OCTAVES = 40  # either side of 1
_HALVINGS = 70
_MOST_CELLS = 8  # of one octave, that are followed without a change of sign to show for it
_SAME = 2.0**-60  # the relative distance within which two roots count as one
_BESIDE, _DROP = 2.0**-10, 2**40  # at a root, f is so many times smaller than at that relative distance


def zeros_in(choice: Choice) -> list[ZeroOf]:
    return sorted({zero for value in choice.values.values() for zero in value.atoms(ZeroOf)}, key=str)


def other_choices(choice: Choice, point: Point) -> Iterator[Choice]:
    """Those with a further root in the place of one that `choice` has, which the conditions allow.

    Where the grid met several roots it gave none, and each is then a further one.
    """
    for zero in (own := zeros_in(choice)):
        opposite = ZeroOf(zero.args[0], -zero.args[1])
        for root in _further(substituted(zero, point)):
            # As its rival, the first root takes the place of the one beyond 0, so that "the smallest" still chooses.
            other = _swapped(choice, {zero: root} | ({} if opposite in own else {opposite: zero}))
            if other.at(point):
                yield other


def _swapped(choice: Choice, swaps: dict[Expr, Expr]) -> Choice:
    def guards(own: Sequence[Guard]) -> tuple[Guard, ...]:
        return tuple(replace(guard, gap=guard.gap.xreplace(swaps)) for guard in own)

    values = {name: value.xreplace(swaps) for name, value in choice.values.items()}
    return Choice(values, guards(choice.guards), tuple(map(guards, choice.rivals)))


@lru_cache(maxsize=64)
def _further(zero: ZeroOf) -> list[Expr]:
    """Near enough to tell which conditions they meet. Sums and integrals would take too long."""
    (equation, side), found = zero.args, []
    x = equation.variables[0]
    body = equation.expr.xreplace({x: side * x})
    with working(_BITS), contextlib.suppress(InputError, UndecidedError, TooWide):
        f, slope, first = function_of(body, x), function_of(body.diff(x), x), abs(value_at(zero, {}))
        for n in range(-_OCTAVES, _OCTAVES) if not body.has(*BINDERS) else ():
            roots = _zeros(f, slope, (arb(2) ** n, arb(2) ** (n + 1)))
            found += [side * sympy.Rational(r.str(30, radius=False)) for r in roots if not abs(r / first - 1) < _SAME]
    return found


def _zeros(f: Function, slope: Function, octave: Cell) -> list[arb]:
    """Halve each cell on which a ball around f holds 0, unless f is monotone there and keeps its sign."""

    def crosses(g: Function, cell: Cell) -> bool:
        low, high = (g(acb(end)) for end in cell)
        return low.is_finite() and high.is_finite() and not low.real * high.real > 0

    def may_vanish(cell: Cell) -> bool:
        if not f(whole := acb(arb.union(*cell))).contains(0):
            return False
        return slope(whole).contains(0) or crosses(f, cell)

    cells = [octave]
    for _ in range(_HALVINGS):
        if len(cells := list(filter(may_vanish, cells))) > _MOST_CELLS:
            # The balls are too wide to tell. But between two roots the slope changes its sign.
            cells = [cell for cell in cells if crosses(f, cell) or crosses(slope, cell)][:_MOST_CELLS]
        cells = [half for a, b in cells for half in ((a, (a + b) / 2), ((a + b) / 2, b))]
    return [a for a, _ in filter(may_vanish, cells) if _is_zero(f, a)]


def _is_zero(f: Function, x: arb) -> bool:
    """The sign changes at a pole or a jump too, and a ball may hold 0 by cancellation alone."""
    return bool(abs(f(acb(x))) * _DROP < abs(f(acb(x * (1 + _BESIDE)))))
