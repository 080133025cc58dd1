"""Ultimate values where every kink can lie on the grid: two schemes, refined and extrapolated until they agree."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import acb, arb

from symruin.maths.balls import ball
from symruin.maths.balls.agreement import agreed, digits_in, spread
from symruin.maths.balls.precision import bits_for, working
from symruin.maths.exact.scalars import common_measure
from symruin.maths.floats.fourier import Array
from symruin.questions.question import Question
from symruin.solvers.base import Point
from symruin.solvers.continuous.process import Process
from symruin.solvers.estimates.grid import Grid
from symruin.solvers.estimates.solvent import Solvent, Solvents
from symruin.solvers.estimates.symbol import Symbol, solved
from symruin.support.progress import tracked

_MOST_CELLS = 2**19  # for one phase; the arrays grow with the square of the phases
_MOST_LATTICE_CELLS = 2**14
_FLOAT_DIGITS = 13.7
_NODES = 8  # of an interpolation


@dataclass(frozen=True)
class _Plan:
    """A coarsest grid for some points, on which φ bends only at every `piece`-th node."""

    points: list[Point]
    step: Fraction
    cells: int
    piece: int


class Romberg:
    def __init__(self, process: Process, question: Question, tilt: Callable[[], arb], guard: int) -> None:
        self.process, self.question, self.tilt, self.guard = process, question, tilt, guard

    def estimates(self, points: Sequence[Point], digits: int) -> dict[Point, arb]:
        """For those points that such a grid can reach."""
        found: dict[Point, arb] = {}
        if start := [point for point in points if point[0] == 0]:
            found |= zip(start, self._at_zero(start, digits))
        for plan in self._plans([point for point in points if point not in found]):
            found |= zip(plan.points, self._ultimate(Symbol(self.process, self.question), plan, digits))
        return found

    def _at_zero(self, points: list[Point], digits: int) -> list[arb]:
        def attempt(method: int, aim: int, number: int, which: list[int]) -> list[arb]:
            with working(bits_for(aim) + 64 * (1 + number) + self.guard):
                symbol = Symbol(self.process, self.question)
                initial = Solvents(symbol, method).at(acb(ball(self.question.discount)).mid()).initial(symbol)
                values = symbol.starts * solved(symbol.premiums, initial)
                return [values[points[index][1], 0].real for index in which]

        found = agreed(attempt, len(points), digits, most=digits + 100, rounds=3)
        in_floats = not all(stream.law.smooth or stream.law.rigorous for stream in self.process.streams)
        return [spread(x, [x], _FLOAT_DIGITS) for x in found] if in_floats else found

    def _plans(self, points: list[Point]) -> list[_Plan]:
        question, scale = self.question, min(float(stream.law.mean) for stream in self.process.streams)
        laws = [stream.law for stream in self.process.streams]
        kinks = [x for law in laws for x in ([law.span] if law.span else law.kinks)] + list(question.penalty.levels)
        unit = Fraction(min(scale, 1e300)).limit_denominator(10**9)

        def aligned(group: list[Point], marks: list[Fraction], least: int) -> _Plan | None:
            """With the kinks and the `marks` on the grid, and at least `least` cells from one to the next."""
            measure, top = common_measure([*kinks, *marks]) or unit, max(u for u, _ in group)
            if max(top, measure) / measure * least > _MOST_LATTICE_CELLS:
                return None
            # The first grid resolves the claims, and is long enough for the circle to lie near the unit circle.
            piece = math.ceil(max(2 * float(measure) / scale, 8 * measure / top if top else 1, least))
            cells = max(math.ceil(top / measure * piece), 8) if marks else math.ceil(top / measure * piece) + _NODES
            return _Plan(group, measure / piece, cells, piece)

        plans = (aligned(group, [u for u, _ in group], 1) or aligned(group, [], _NODES) for group in by_size(points))
        return list(filter(None, plans))

    def _scheme(self, symbol: Symbol, discount: acb, solvent: Solvent, plan: _Plan, method: int, level: int) -> Array:
        """The tilted values at the plan's points, on its grid halved `level` times."""
        step, cells = plan.step / 2**level, plan.cells * 2**level
        grid = Grid(symbol, discount, solvent, step, cells, float(self.tilt()))
        table = (grid.by_equation() if method else grid.by_ladder()) @ np.array(self.process.starts, float).T
        return np.array([_read(table[:, state], u / step, plan.piece * 2**level) for u, state in plan.points])

    def _untilted(self, plan: _Plan, values: Array) -> list[acb]:
        return [acb(complex(x)) * (-arb(float(self.tilt())) * ball(u)).exp() for x, (u, _) in zip(values, plan.points)]

    def _ultimate(self, symbol: Symbol, plan: _Plan, digits: int) -> list[arb]:
        discount = acb(ball(self.question.discount)).mid()
        solvents = [Solvents(symbol, method).at(discount) for method in (0, 1)]
        levels = max(int(math.log2(_MOST_CELLS / self.process.size**2 / plan.cells)), 2) + 1
        tables: list[list[Array]] = [[], []]
        best, before, idle = [arb(0, 1)] * len(plan.points), None, 0
        for level in tracked(range(levels), "refining the grid"):
            for method, solvent in enumerate(solvents):
                tables[method] = _extended(tables[method], self._scheme(symbol, discount, solvent, plan, method, level))
            first, second = ([x.real for x in self._untilted(plan, table[-1])] for table in tables)
            if before is not None:
                found = [spread(a, [b, c], _FLOAT_DIGITS) for a, b, c in zip(first, second, before)]
                gained = any(digits_in(new) > digits_in(old) + 0.1 for new, old in zip(found, best))
                best, idle = [max(pair, key=digits_in) for pair in zip(best, found)], 0 if gained else idle + 1
                least = min(map(digits_in, best))
                if least >= min(digits + 1, _FLOAT_DIGITS - 0.4) or (idle >= 2 and least > 10):
                    break
            before = first
        return best


def _read(values: Array, at: Fraction, piece: int) -> complex:
    """The value between two nodes, from the nodes of its own smooth piece."""
    if at.denominator == 1:
        return values[int(at)]
    count, start, end = _NODES, at // piece * piece, (at // piece + 1) * piece
    first = min(max(math.floor(at) + 1 - count // 2, start), end + 1 - count)
    nodes = range(first, first + count)
    return sum(values[n] * math.prod(float(at - m) / (n - m) for m in nodes if m != n) for n in nodes)


def _extended(row: list[Array], values: Array) -> list[Array]:
    """The next row of Romberg's table."""
    new = [values]
    for order, old in enumerate(row[:6], 1):
        new.append(new[-1] + (new[-1] - old) / (4**order - 1))
    return new


def by_size(points: list[Point]) -> list[list[Point]]:
    """Groups within a factor of 30, so that one grid resolves all the points of each."""
    groups: list[list[Point]] = []
    for point in sorted(set(points), reverse=True):
        if groups and (point[0] * 30 >= groups[-1][0][0] or point[0] == 0):
            groups[-1].append(point)
        else:
            groups.append([point])
    return groups
