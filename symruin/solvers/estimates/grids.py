"""Values for claim laws with kinks: estimates from grids, beside bounds that are proved."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from flint import arb

from symruin.maths.balls import unknown
from symruin.maths.balls.precision import working
from symruin.reference import Guarantee, Reference
from symruin.solvers.base import CHEAP_DIGITS, Point
from symruin.solvers.estimates.curves import Curves
from symruin.solvers.estimates.estimator import Rough
from symruin.solvers.estimates.refinement import Refinement
from symruin.solvers.estimates.romberg import Romberg
from symruin.solvers.lattice import bounds


class Grids(Rough):
    """Romberg's method where every kink can lie on the grid, and otherwise curves of the binned laws."""

    @cached_property
    def refinement(self) -> Refinement:
        return Refinement(Curves(self.process, self.question))

    def estimates(self, points: Sequence[Point], digits: int) -> list[arb]:
        found: dict[Point, arb] = {}
        if self.question.horizon is None:
            with working(128 + self.guard):
                romberg = Romberg(self.process, self.question, lambda: self.tilt, self.guard)
                found = romberg.estimates(points, digits)
        rest = [point for point in points if point not in found]
        found |= zip(rest, self._from_curves(rest, digits))
        return [found[point] for point in points]

    def _from_curves(self, points: Sequence[Point], digits: float) -> list[arb]:
        found = {}
        if rest := [point for point in points if point[0] < 1e250]:
            surpluses, which = np.unique([float(u) for u, _ in rest], return_inverse=True)
            reading = self.refinement.read(surpluses, digits + 0.3)
            with working(80):
                for point, row in zip(rest, which):
                    value, radius, exponent = (float(part[row, point[1]]) for part in reading)
                    sound = math.isfinite(value + radius) and radius > 0
                    found[point] = arb(value, radius) * arb(-exponent).exp() if sound else unknown()
        return [found.get(point, unknown()) for point in points]

    def balls(self, points: Sequence[Point], digits: float) -> list[tuple[arb, Guarantee]]:
        """The curves are kept, so that a search pays for them once."""
        is_cheap = self.inputs == "exact" and (digits <= CHEAP_DIGITS + 1 or self.question.horizon is not None)
        found = self._from_curves(points, digits) if is_cheap else self._doubted(points, math.ceil(digits))
        return [(value, self.guarantee) for value in found]

    def inexact(self, points: Sequence[Point], digits: int) -> list[Reference]:
        proved = self.bounds(points, digits)
        return [replace(x, bounds=proved.get(point)) for point, x in zip(points, super().inexact(points, digits))]

    def bounds(self, points: Sequence[Point], digits: int = 15) -> dict[Point, tuple[str, str]]:
        """They rest on no estimate of the error."""
        found = bounds.enclosures(self.process, self.question, points, min(digits, CHEAP_DIGITS))
        return {point: bounds.written(value) for point, value in found.items()}
