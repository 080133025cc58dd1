"""Values for claim laws with kinks: the two grid schemes, refined and extrapolated until they agree."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from flint import acb, arb

from symruin.maths.balls import ball, decimals
from symruin.maths.balls.agreement import agreed, digits_in, spread
from symruin.maths.balls.precision import bits_for, working
from symruin.maths.floats.fourier import Array
from symruin.reference import Reference, enclosure_of
from symruin.solvers.base import Point
from symruin.solvers.estimates.estimator import Estimator
from symruin.solvers.estimates.grid import Grid
from symruin.solvers.estimates.solvent import Solvent, Solvents
from symruin.solvers.estimates.symbol import Symbol, solved
from symruin.support.progress import tracked

_MOST_CELLS = 2**19  # for one phase; the arrays grow with the square of the phases
_MOST_LATTICE_CELLS = 2**14
_FLOAT_DIGITS = 13.7
_BITS = 128
_NODES = 8  # of an interpolation


@dataclass(frozen=True)
class _Plan:
    """A coarsest grid for some points. If it is `aligned`, φ bends only at every `piece`-th node."""

    points: list[Point]
    step: Fraction
    cells: int
    piece: int

    @property
    def aligned(self) -> bool:
        return self.piece > 0


class Romberg(Estimator):
    def estimates(self, points: Sequence[Point], digits: int) -> list[arb]:
        found: dict[Point, arb] = {}
        if start := [point for point in points if point[0] == 0 and self.question.horizon is None]:
            found |= zip(start, self._at_zero(start, digits))
        with working(_BITS + self.guard):
            symbol = Symbol(self.process, self.question)
            for plan in self._plans([point for point in points if point not in found]):
                values = (
                    self._ultimate(symbol, plan, digits)
                    if self.question.horizon is None
                    else self._within(symbol, plan, digits)
                )
                found |= zip(plan.points, values)
        return [found[point] for point in points]

    def inexact(self, points: Sequence[Point], digits: int) -> list[Reference]:
        """With data, a falling quantity also gets bounds that rest on no estimate of the error."""
        found = super().inexact(points, digits)
        has_data = self.inputs == "exact" and any(len(s.law.kinks) >= 3 for s in self.process.streams)
        if not self.process.is_plain(replace(self.question, discount=Fraction(0))) or not has_data:
            return found
        bounds: dict[Point, tuple[str, str]] = {}
        estimates, mean = dict(zip(points, found)), min(float(s.law.mean) for s in self.process.streams)
        with working(_BITS + self.guard):
            symbol, discount = Symbol(self.process, self.question), acb(ball(self.question.discount)).mid()
            solvent = Solvents(symbol, 0).at(discount)
            for group in _by_size([point for point in points if point[0] > 0]):
                cells = max(2 * _MOST_CELLS // self.process.size**2, 2**12)
                step = max(u for u, _ in group) / cells
                tables = Grid(symbol, discount, solvent, step, cells, float(self.tilt)).bracket()
                if tables is None:
                    continue
                # Each ladder height passes on its rounding, and what a root's exponential varies within a cell.
                share = 1e-13 + max(abs(complex(root)) for root in solvent.roots) * float(step) ** 2 / mean
                drift, noise = (arb(share * (1 + float(step) * cells / mean)).exp(), 1e-9 * abs(tables[1]).max())
                for u, state in group:
                    low = self._value(tables[0], step, math.ceil(u / step), state, -noise) / drift
                    high = self._value(tables[1], step, math.floor(u / step), state, noise) * drift
                    if (
                        (both := low.union(high)).is_finite()
                        and low < high
                        and both.overlaps(enclosure_of(estimates[u, state]))
                    ):
                        bounds[u, state] = decimals.directed(low, 8, -1), decimals.directed(high.min(arb(1)), 8, 1)
        return [replace(value, bounds=bounds.get(point)) for point, value in zip(points, found)]

    def _value(self, table: Array, step: Fraction, index: int, state: int, noise: float) -> arb:
        value = table[index] @ np.array(self.process.starts[state], float) + noise
        return arb(float(value)) * (-arb(float(self.tilt)) * ball(index * step)).exp()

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
        kinks = [x for s in self.process.streams for x in s.law.kinks] + list(question.penalty.levels)
        unit = Fraction(min(scale, 1e300)).limit_denominator(10**9)

        def aligned(group: list[Point], marks: list[Fraction], least: int) -> _Plan | None:
            """With the kinks and the `marks` on the grid, and at least `least` cells from one to the next."""
            measure, top = _common_measure([*filter(None, kinks), *marks]) or unit, max(u for u, _ in group)
            if max(top, measure) / measure * least > _MOST_LATTICE_CELLS:
                return None
            # The first grid resolves the claims, and is long enough for the circle to lie near the unit circle.
            piece = math.ceil(max(2 * float(measure) / scale, 8 * measure / top if top else 1, least))
            cells = max(math.ceil(top / measure * piece), 8) if marks else math.ceil(top / measure * piece) + _NODES
            return _Plan(group, measure / piece, cells, piece)

        def loose(group: list[Point]) -> _Plan:
            top = max(u for u, _ in group)
            cells = 2 ** min(max(math.ceil(math.log2(4 * float(top) / scale + 1)), 11), 15)
            return _Plan(group, (top or unit) / cells, cells, 0)

        return [
            aligned(group, [u for u, _ in group], 1) or aligned(group, [], _NODES) or loose(group)
            for group in _by_size(points)
        ]

    def _scheme(self, symbol: Symbol, discount: acb, solvent: Solvent, plan: _Plan, method: int, level: int) -> Array:
        """The tilted values at the plan's points, on its grid halved `level` times."""
        step, cells = plan.step / 2**level, plan.cells * 2**level
        grid = Grid(symbol, discount, solvent, step, cells, float(self.tilt))
        table = (grid.by_equation() if method else grid.by_ladder()) @ np.array(self.process.starts, float).T
        return np.array([_read(table[:, state], u / step, plan.piece * 2**level) for u, state in plan.points])

    def _untilted(self, plan: _Plan, values: Array) -> list[acb]:
        return [acb(complex(x)) * (-arb(float(self.tilt)) * ball(u)).exp() for x, (u, _) in zip(values, plan.points)]

    def _ultimate(self, symbol: Symbol, plan: _Plan, digits: int) -> list[arb]:
        discount = acb(ball(self.question.discount)).mid()
        solvents = [Solvents(symbol, method).at(discount) for method in (0, 1)]
        levels = max(int(math.log2(_MOST_CELLS / self.process.size**2 / plan.cells)), 2) + 1
        tables: list[list[Array]] = [[], []]
        best, before, idle = [arb(0, 1)] * len(plan.points), None, 0
        for level in tracked(range(levels), "refining the grid"):
            for method, solvent in enumerate(solvents):
                tables[method] = _extended(
                    tables[method], self._scheme(symbol, discount, solvent, plan, method, level), plan
                )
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

    def _within(self, symbol: Symbol, plan: _Plan, digits: int) -> list[arb]:
        """Kinks in u are kinks in time too, so convergence is slow, and a round counts only with the one before."""

        def attempt(method: int, aim: int, number: int, which: list[int]) -> list[arb]:
            solvents = Solvents(symbol, 0)
            finest = max(math.ceil(math.log2(256 / plan.cells)), 2) + number if plan.aligned else number

            def at_discount(discount: acb) -> list[acb]:
                solvent = solvents.at(discount)
                table: list[Array] = []
                for level in range(max(finest - 3, 0) if plan.aligned else finest, finest + 1):
                    table = _extended(table, self._scheme(symbol, discount, solvent, plan, method, level), plan)
                return self._untilted(plan, table[-1])

            values = self.in_time(method, 9, 4 * (4**number - 1), 40 * number, at_discount)
            return [values[index] for index in which]

        found = agreed(attempt, len(plan.points), digits, most=0, rounds=3)
        return [spread(x, [x], 8) if digits_in(x) > 8 else x for x in found]


def _read(values: Array, at: Fraction, piece: int) -> complex:
    """The value between two nodes, from the nodes of its own smooth piece, or linearly if there is none."""
    if at.denominator == 1:
        return values[int(at)]
    count, start, end = (_NODES, at // piece * piece, (at // piece + 1) * piece) if piece else (2, 0, len(values) - 1)
    first = min(max(math.floor(at) + 1 - count // 2, start), end + 1 - count)
    nodes = range(first, first + count)
    return sum(values[n] * math.prod(float(at - m) / (n - m) for m in nodes if m != n) for n in nodes)


def _extended(row: list[Array], values: Array, plan: _Plan) -> list[Array]:
    """The next row of Romberg's table. Off the grid the error has no expansion, and nothing is extrapolated."""
    new = [values]
    for order, old in enumerate(row[:6] if plan.aligned else [], 1):
        new.append(new[-1] + (new[-1] - old) / (4**order - 1))
    return new


def _by_size(points: list[Point]) -> list[list[Point]]:
    """Groups within a factor of 30, so that one grid resolves all the points of each."""
    groups: list[list[Point]] = []
    for point in sorted(set(points), reverse=True):
        if groups and (point[0] * 30 >= groups[-1][0][0] or point[0] == 0):
            groups[-1].append(point)
        else:
            groups.append([point])
    return groups


def _common_measure(values: list[Fraction]) -> Fraction:
    return Fraction(math.gcd(*(x.numerator for x in values)), math.lcm(*(x.denominator for x in values)))
