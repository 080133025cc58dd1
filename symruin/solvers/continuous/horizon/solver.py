"""The solver for a finite horizon and phase-type claims.

Its methods bound the absolute error. So small values are found in further passes, with more bits.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from flint import arb, ctx

from symruin import reference
from symruin.maths.balls.precision import TooWide, accuracy, bits_for, sharpen, working
from symruin.maths.exact.scalars import ZERO
from symruin.questions.question import Question
from symruin.reference import Reference
from symruin.solvers.base import Point, Solver, TooCostly
from symruin.solvers.continuous.horizon import martingales
from symruin.solvers.continuous.horizon.circle import Circle
from symruin.solvers.continuous.horizon.martingales import Tilt
from symruin.solvers.continuous.horizon.ticks import Ticks
from symruin.solvers.continuous.horizon.wavefront import Wavefront
from symruin.solvers.continuous.process import Process
from symruin.solvers.continuous.settled import settled
from symruin.support.errors import NoClosedForm
from symruin.support.progress import tracked

if TYPE_CHECKING:
    from symruin.forms.solution import Solution
    from symruin.maths.floats.sums import Floats, Mask

# Nominal seconds for one pass: not worth bettering; the most at 35 digits, if an estimate would do; the most of all.
_QUICK, _HURRIED, _PATIENT = 0.1, 20.0, 1e5
_MOST_BITS = 1_000_000
_FAR, _MOST_ZEROS = 300, 5000  # leading zero bits from which a bound is worth finding, and from which it is needed
_UNDERFLOW = 1080  # bits below which a float is 0


def finite_time(process: Process, question: Question) -> Solver | None:
    return None if question.horizon is None else FiniteTime(process, question)


class FiniteTime(Solver):
    spare_bits = 256

    def __init__(self, process: Process, question: Question) -> None:
        self.process, self.question = process, question
        self._walk: Wavefront | None = None

    @cached_property
    def _ticks(self) -> Ticks:
        return Ticks(self.process, self.question)

    def notes(self) -> list[str]:
        return self.process.notes()

    def stream(self, points: Sequence[Point], digits: int) -> Iterator[dict[Point, Reference]]:
        for found in self._passes(points, bits_for(digits)):
            yield {point: reference.from_ball(value, digits) for point, value in found.items()}

    def inexact(self, points: Sequence[Point], digits: int) -> list[Reference]:
        return [reference.from_ball(value, digits) for value in self._balls(points, bits_for(digits))]

    def enclose(self, points: Sequence[Point]) -> list[arb]:
        return self._balls(points, max(ctx.prec - 32, 16))

    def quick_floats(self, u: Floats, state: int) -> tuple[Floats, Mask]:
        import numpy as np

        points = [(Fraction(value), state) for value in u.tolist()]
        found: dict[Point, arb] = {}
        with suppress(TooCostly):
            for some in self._passes(points, 52, _UNDERFLOW):
                found |= some
        values = np.array([max(float(found[point]), 0) if point in found else math.nan for point in points])
        return values, np.isnan(values)

    def _balls(self, points: Sequence[Point], bits: int) -> list[arb]:
        found = {point: value for some in self._passes(points, bits) for point, value in some.items()}
        return [found[point] for point in points]

    def _passes(
        self, points: Sequence[Point], wanted: int, floor: float = math.inf, tilt: Tilt | None = None
    ) -> Iterator[dict[Point, arb]]:
        """Balls with `wanted` correct bits, or inside 2^(−floor), as they are found."""
        pending, known, extra = list(dict.fromkeys(points)), tilt.bits if tilt else 0, wanted + 48
        seconds = min(_HURRIED * max(wanted / 128, 1) ** 2, _PATIENT) if self.hurried else _PATIENT
        while pending:
            bits = int(min(known + extra, floor + 16))
            found, short = dict(zip(pending, self._pass(pending, bits, seconds, tilt), strict=True)), {}
            for point, value in found.items():
                if accuracy(value) < wanted and not (bits > floor and abs(value) < arb(2) ** -int(floor)):
                    short[point] = wanted + 8 - int(accuracy(value)) if accuracy(value) > 2 else 2 * extra
            yield {point: value for point, value in found.items() if point not in short}
            pending, extra = list(short), extra + max(short.values(), default=0)
            if pending and (bits > floor + 15 or extra > _MOST_BITS):
                raise TooCostly
            if extra > 3 * wanted + _FAR and floor == math.inf and not tilt and not self._ticks.kappa:
                yield from self._far(pending, wanted)
                return

    def _far(self, points: list[Point], wanted: int) -> Iterator[dict[Point, arb]]:
        """One surplus at a time, each measured against its own bound."""
        assert self.question.horizon is not None
        for u in tracked(sorted({u for u, _ in points}), "working far in the tail"):
            tilt = martingales.tilt(self._ticks, self.question.horizon, max(u - (self.question.penalty.cut or 0), ZERO))
            own = [point for point in points if point[0] == u]
            yield from self._passes(own, wanted, tilt=tilt or Tilt(ZERO, arb(1), 0))

    def _pass(self, points: list[Point], bits: int, seconds: float, tilt: Tilt | None) -> list[arb]:
        """By the walk or the circle, whichever is less work."""
        assert self.question.horizon is not None
        asked = self._ticks, self.question.horizon, self.question.time_density
        circle, cost, absolute = None, math.inf, not tilt or tilt.bits < _MOST_ZEROS
        if walks := absolute and self.question.penalty.cut is None:
            with suppress(TooCostly):
                return self._walked(points, bits, _QUICK)
        with suppress(TooCostly):
            circle = Circle(*asked, points, bits, tilt)
            cost = circle.seconds
        if absolute and cost > 10 * _QUICK and (found := self._ultimate(points, bits)):
            return found
        if walks and cost > _QUICK:
            with suppress(TooCostly):
                return self._walked(points, bits, min(cost, seconds))
        if circle is None or cost >= seconds:
            raise TooCostly
        with suppress(TooWide):
            return circle.values()
        if walks:
            with suppress(TooCostly):
                return self._walked(points, bits, seconds)
        with suppress(TooWide):
            return self._nudged(points, bits, tilt)
        raise TooCostly

    def _ultimate(self, points: list[Point], bits: int) -> list[arb] | None:
        """The values without a horizon, if later ruin is negligible."""
        from symruin.solvers.continuous.rational import RationalSolver

        assert self.question.horizon is not None
        late = martingales.late_ruin(self._ticks, self.question.horizon, max(u for u, _ in points))
        if self.question.time_density or not late < arb(2) ** -bits:
            return None
        ultimate = replace(self.question, horizon=None)
        solver = settled(self.process, ultimate) or RationalSolver(self.process, ultimate)
        found = sharpen(lambda: solver.enclose(points), bits)
        with working(bits + 64):
            return None if found is None else [value + arb(0, late) for value in found]

    def _nudged(self, points: list[Point], bits: int, tilt: Tilt | None) -> list[arb]:
        """Where symmetry repeats an eigenvalue, a tiny further discount that differs by phase breaks it.

        Discounts below ε lower a value by less than εt times itself.
        """
        horizon, size = self.question.horizon, self.process.size
        assert horizon is not None
        most = Fraction(1, 2 ** (places := bits - (tilt.bits if tilt else 0)) * math.ceil(2 * horizon))
        moves = tuple(
            tuple(rate - most * (i + 1) ** 2 / size**2 * (i == j) for j, rate in enumerate(row))
            for i, row in enumerate(self.process.moves)
        )
        ticks = Ticks(replace(self.process, moves=moves), self.question)
        found = Circle(ticks, horizon, self.question.time_density, points, bits, tilt).values()
        with working(places + 64):
            return [value * arb(1, arb(2) ** -places) for value in found]

    def _walked(self, points: list[Point], bits: int, seconds: float) -> list[arb]:
        """The last walk is kept, since a search asks for one surplus after another."""
        assert self.question.horizon is not None
        top, walk = max(u for u, _ in points), self._walk
        if walk is None or walk.bits < bits or walk.top < top:
            top = top if walk is None or walk.top >= top else 2 * top
            walk = Wavefront(self._ticks, self.question.horizon, self.question.time_density, top, bits, seconds)
        self._walk = walk
        with working(bits + walk.headroom + 32):
            return walk.values(points)

    def solution(self) -> Solution:
        from symruin.solvers.estimates.transform import explanation

        raise NoClosedForm(*explanation(self.process, self.question))
