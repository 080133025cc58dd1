"""The values on a mesh of cells, which is refined and extended until they settle."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from flint import acb, arb, arb_mat

from symruin.maths.balls import ball
from symruin.maths.balls.precision import BITS_PER_DIGIT
from symruin.solvers.continuous.boundary.system import Stretch, System
from symruin.solvers.continuous.marching.cells import Cell, from_below, sampling
from symruin.solvers.continuous.marching.curve import Curve, Span
from symruin.solvers.continuous.marching.payments import Payments
from symruin.solvers.continuous.marching.rows import Dense, Ends, Equation, Number, diagonal, divided, joined
from symruin.solvers.continuous.traps import trap_bits
from symruin.support import limits
from symruin.support.errors import UndecidedError

Blend: TypeAlias = Sequence[tuple[arb, Number]]  # weights, each for the values at one further discount

FLOOR = arb(2) ** -1030  # where floats have begun to lose digits
_BUFFER = 32  # how many times further a stretch is followed than it is refined, where it is paid for
_DEEPEST = 30_000  # bits that rare ruin may cost
_OCTAVES = 600  # how far a stretch without end is followed


class _Chain(NamedTuple):
    """The cells of a stretch. Each step takes the data of all up to one cell to that cell's own, and to the rest's."""

    ends: Ends
    closure: Dense
    steps: list[tuple[Dense, Dense]]

    def data(self, unknowns: Dense) -> list[Dense]:
        rest, found = self.closure * unknowns, []
        for own, lower in reversed(self.steps):
            found.append(own * rest)
            rest = (lower * rest).mid()
        return [rest, *reversed(found)]


class Mesh:
    """It aims at `digits`. Meshes of different `variant` share neither their degree nor their inner points."""

    def __init__(self, system: System, digits: int, variant: int) -> None:
        self.system, self.digits, self.degree = system, digits, math.ceil(1.1 * digits) + 6 + 3 * variant
        self.trap = trap_bits(system.process, system.question, _DEEPEST)
        self.bits = math.ceil(digits * BITS_PER_DIGIT) + 48 + 2 * self.degree + self.trap
        self.payments = Payments(system, digits)
        self.unit = system.process.unit * (Fraction(7, 5) if variant else 2)
        self.points = [self._first_points(stretch) for stretch in system.stretches]
        self._upwards = [from_below(stretch) for stretch in system.stretches]
        self._forcings: dict[Span, Dense] = {}
        self._cells: dict[tuple[int, Span], Cell] = {}

    def _first_points(self, stretch: Stretch) -> list[Fraction]:
        low, high = stretch.low, stretch.high
        ends = [x for x in (low, high) if x is not None]
        ends += [x for x in self.payments.kinks if (low is None or low < x) and (high is None or x < high)]
        points = set(ends)
        for a, b in pairwise(sorted(ends)):
            step = self.unit
            while 3 * step < b - a:
                points |= {a + step, b - step}
                step *= 4
        for end, side, last in ((low, -1, min(ends)), (high, 1, max(ends))):
            points |= {last + side * self.unit * 3**k for k in range(8 if self._lasts(stretch) else 5) if end is None}
        return sorted(points)

    def _extend(self, octaves: int) -> None:
        for stretch, points in zip(self.system.stretches, self.points):
            first, last = points[0], points[-1]
            if stretch.high is None:
                points += [first + (last - first) * 2 ** (k + 1) for k in range(octaves)]
            if stretch.low is None:
                points[:0] = [last + (first - last) * 2**k for k in range(octaves, 0, -1)]

    def _forcing(self, stretch: Stretch, span: Span) -> Dense | None:
        if not any(stretch.forcing):
            return None
        if span not in self._forcings:
            points, matrix = sampling(self.degree)
            middle, half = ball(sum(span) / 2), ball((span[1] - span[0]) / 2)
            values = arb_mat([self.payments.forcing(stretch, middle + half * x) for x in points])
            self._forcings[span] = (matrix * values.mid()).transpose().mid()
        return self._forcings[span]

    def _row_of_cells(self, index: int, number: int, equation: Equation) -> list[Cell]:
        stretch, spans = self.system.stretches[index], list(pairwise(self.points[index]))
        for span in (span for span in spans if (number, span) not in self._cells):
            forcing = self._forcing(stretch, span)
            self._cells[number, span] = Cell(equation, self._upwards[index], span, self.degree, forcing)
        return [self._cells[number, span] for span in spans]

    def _closure(self, index: int, equation: Equation) -> Dense:
        """From the unknowns to the data. At a far end, a lasting payment is taken to go on at the rate that it has."""
        stretch, kind, size = self.system.stretches[index], equation.kind, equation.size
        far = [(stretch.low if up else stretch.high) is None for up in self._upwards[index]]
        free = [i for i in range(size) if not far[i]] + [size]
        closure = kind([[int(i == j) for j in free] for i in range(size + 1)])
        if self._lasts(stretch):
            end = self.points[index][0 if stretch.low is None else -1]
            rates = kind([[x] for x in self.payments.forcing(stretch, ball(end))])
            values = divided(-equation.rates, equation.inlet * rates)
            for (node, order), i in stretch.coordinates.items():
                if far[i] and not order:
                    closure[i, len(free) - 1] = values[node, 0]
        return closure

    def _chain(self, index: int, cells: list[Cell]) -> _Chain:
        """Products of scattering matrices, in which nothing grows and so tiny values keep their digits."""
        equation, upwards = cells[0].equation, self._upwards[index]
        kind, size = equation.kind, equation.size
        up, down = (diagonal(kind, [int(x == side) for x in upwards]) for side in (True, False))
        lift = kind(size + 1, size, [int(i == j) for i in range(size + 1) for j in range(size)])
        keep_up, keep_down = (diagonal(kind, [*(int(x == side) for x in upwards), 1]) for side in (True, False))
        lift_up, lift_down, one = lift * up, lift * down, up + down
        low, high, steps = cells[0].low, cells[0].high, []
        for cell in cells[1:]:
            rising, falling = up * high, down * cell.low
            between = divided(one - rising * lift_down - falling * lift_up, rising * keep_up + falling * keep_down)
            own, lower = lift_up * between + keep_down, lift_down * between + keep_up
            low, high = (low * lower).mid(), (cell.high * own).mid()
            steps.append((own, lower))
        closure = self._closure(index, equation)
        return _Chain(Ends(low * closure, high * closure), closure, steps)

    def _solve(self, blend: Blend) -> tuple[Curve, Iterator[tuple[arb, arb]]]:
        """With each cell's error and size."""
        parts, edges = [], []
        for number, (weight, discount) in enumerate(blend):
            stretches = enumerate(self.system.stretches)
            rows = [self._row_of_cells(i, number, Equation(stretch, discount)) for i, stretch in stretches]
            chains = [self._chain(i, cells) for i, cells in enumerate(rows)]
            unknowns, values = joined(self.system, [chain.ends for chain in chains], self.payments.at, discount)
            parts.append(
                [
                    (cell, data * weight)
                    for cells, chain, given in zip(rows, chains, unknowns)
                    for cell, data in zip(cells, chain.data(given))
                ]
            )
            edges.append([value * weight for value in values])
        columns = list(zip(*parts))
        spans = [span for points in self.points for span in pairwise(points)]
        curve = Curve(
            spans,
            lambda index: _total([cell.polynomials(data) for cell, data in columns[index]]),
            [_total(values) for values in zip(*edges)],
        )
        return curve, map(_gauge, columns)

    def as_it_is(self, discount: Number) -> Curve:
        """Without refining."""
        self._cells.clear()
        return self._solve([(arb(1), discount)])[0]

    def _lasts(self, stretch: Stretch) -> bool:
        """Whether it is paid for far out, so that the value there does not die out."""
        endless = stretch.low is None or (stretch.high is None and self.system.question.paid == "dividends")
        return endless and any(stretch.forcing)

    def _refined_part(self, stretch: Stretch, points: list[Fraction]) -> Span:
        """Coarse cells beyond it damp the thin layer that the guess at a far end makes, so none need resolve it."""
        first, last = points[0], points[-1]
        if not self._lasts(stretch):
            return first, last
        return (
            (last + (first - last) / _BUFFER, last)
            if stretch.low is None
            else (first, first + (last - first) / _BUFFER)
        )

    def _refine(self, gauges: Iterator[tuple[arb, arb]], floor: arb) -> bool:
        """Halve the cells whose error matters beside their own values, and beside `floor`."""
        tolerance, changed = arb(10) ** -self.digits, False
        least = self.unit / 10 ** (2 * self.digits + 10)
        for stretch, points in zip(self.system.stretches, self.points):
            halts = {-c / stretch.interest for c in stretch.speeds[: len(stretch.variances)] if stretch.interest}
            first, last = self._refined_part(stretch, points)
            for (low, high), (error, size) in zip(list(pairwise(points)), gauges):
                if high <= first or low >= last:
                    continue
                if halts & {low, high}:  # a power of the distance, which only its integral passes on
                    error *= ball(min((high - low) / self.unit, Fraction(1)))
                if error > tolerance * max(size, floor):
                    if high - low < least:
                        raise UndecidedError(
                            f"the value does not settle near a surplus of {float(low):g}, and may be infinite"
                        )
                    points.append((low + high) / 2)
                    if 16 * (high - low) < self.unit:  # a singularity, most likely
                        ends = [(a, b) for a, b in ((low, high), (high, low)) if a in (stretch.low, stretch.high)]
                        points += [a + (b - a) / 2**k for a, b in ends for k in range(2, 7)]
                    changed = True
                    self._forcings.pop((low, high), None)
            points.sort()
        if sum(map(len, self.points)) > limits.CELLS:
            raise UndecidedError(f"this needs more than {limits.CELLS:,} cells: ask for a smaller u, or fewer digits")
        return changed

    def _settled(self, blend: Blend, read: Callable[[Curve], list[acb]], floor: arb) -> tuple[Curve, list[acb]]:
        while True:
            curve, gauges = self._solve(blend)
            values = read(curve)
            if not self._refine(gauges, max(min(abs(x).mid() for x in values), floor)):
                return curve, values

    def _watched(self, curve: Curve, values: list[acb]) -> list[acb]:
        """A surplus that a layer holds leaves by a near end before it is ruined. That shows at the layer alone."""
        return values + [acb(_norm([edge])) for edge in curve.edges if self.trap]

    def solve(self, blend: Blend, read: Callable[[Curve], list[acb]], farthest: Fraction, floor: arb) -> Curve:
        """`read` gives the values that matter, none of them beyond `farthest`, and those under `floor` do not."""
        self._cells.clear()
        for stretch, points in zip(self.system.stretches, self.points):
            while stretch.high is None and self._refined_part(stretch, points)[1] <= farthest:
                self._extend(1)
        curve, values = self._settled(blend, read, floor)
        octaves, tolerance = 1, arb(10) ** (1 - self.digits)
        while any(None in (stretch.low, stretch.high) for stretch in self.system.stretches):
            before, shorter = self._watched(curve, values), [list(points) for points in self.points]
            self._extend(octaves)
            curve, values = self._settled(blend, read, floor)
            pairs, least = zip(self._watched(curve, values), before), arb(0) if self.trap else floor
            if all(abs(a - b).mid() <= tolerance * max(abs(a).mid(), least) for a, b in pairs):
                self.points = shorter
                break
            if (octaves := 2 * octaves) > _OCTAVES / 2:
                raise UndecidedError("very large amounts keep changing the value, which may be infinite")
        return curve


def _total(parts: Sequence[Dense]) -> Dense:
    return sum(parts[1:], parts[0]).mid()


def _gauge(parts: Sequence[tuple[Cell, Dense]]) -> tuple[arb, arb]:
    sizes = [_norm([(cell.low, cell.high, *cell.tails)[k] * data for cell, data in parts]) for k in range(4)]
    return sizes[2] + sizes[3], min(sizes[:2])


def _norm(parts: Sequence[Dense]) -> arb:
    return sum(map(abs, _total(parts).entries()), arb(0)).mid()
