"""The meshes: coarse cells that grow away from each level of the problem, and are then split evenly.

Where the value jumps, or its slope is given, there is a sliver: one more cell, whose width falls like the square of the
others', so that extrapolation removes its effect.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from symruin.maths.balls.precision import working
from symruin.maths.floats.sums import Floats
from symruin.questions.question import Penalty
from symruin.solvers.estimates.ends import Ends
from symruin.support.errors import UndecidedError

_FEW_KINKS = 6  # more are not put on the mesh


def _floats(values: Iterable[object]) -> set[float]:
    return {float(x) for x in values if x is not None}  # type: ignore[arg-type]


class Bends(NamedTuple):
    """The kinks of a penalty. Between two of them it may have a spike that all the meshes would step over."""

    surpluses: set[float]
    deficits: set[float]  # with the points that resolve a narrow smooth peak
    peaks: set[float]  # such points in the surplus, which are graded already

    @classmethod
    def of(cls, penalty: Penalty, unit: Fraction) -> Bends:
        if penalty.weight is None or penalty.weight.products is not None:
            return cls(set(), set(), set())
        from symruin.solvers.continuous.marching.penalties import General

        with working(96):
            general = General(penalty, 17)
            if general.has_narrow_ridge([unit * Fraction(7) ** n for n in range(-3, 4)]):
                raise UndecidedError("the penalty has a ridge or a cliff that is too narrow for a mesh")
            deficits = general.deficit_kinks() + general.deficit_peaks()
            return cls(_floats(general.kinks()), _floats(deficits), _floats(general.surplus_peaks()))


class Cells:
    """For surpluses up to `reach`. A larger `coarseness` gives fewer cells. An open end is cut off at `far`."""

    def __init__(self, ends: Ends, bends: Bends, unit: float, reach: float, far: float, coarseness: float) -> None:
        process, question, penalty = ends.process, ends.question, ends.question.penalty
        self.ends, self.coarseness = ends, coarseness
        self.bottom, self.top = -far if question.parisian else 0.0, far if ends.top is None else float(ends.top)
        deficits = _floats((penalty.over, penalty.most, penalty.deficit_at))
        levels = _floats((0, ends.top, penalty.cut, penalty.surplus_at, *(layer.above for layer in process.layers)))
        levels |= {-y for y in deficits if question.parisian}
        levels = {x for x in levels if self.bottom <= x <= self.top}
        up, down = ({x for s in part for x in _few(s.law.kinks)} for part in (process.streams, process.gains))
        kinks = {x + k for x in levels | {-y for y in deficits} | up for k in up}
        kinks |= {x - k for x in levels for k in down}
        kinks |= {-y for y in bends.deficits} if question.parisian else bends.surpluses
        self.jumps = _floats([penalty.surplus_at])  # a sliver follows each
        self.drops: set[float] = set()  # and precedes each of these
        if penalty.deficit_at is not None:
            self.drops = {x - float(penalty.deficit_at) for x in ({0.0} if question.parisian else up)}
        self.reach = min(max(reach, *map(abs, levels), 4 * unit), max(self.top, unit))
        speeds = zip(process.all_premiums, ends.variances * (1 + len(process.layers)))
        self.layer = min((float(v / abs(2 * c)) for c, v in speeds if v and c), default=math.inf)
        first = min(unit / 3, max(self.layer, unit / 1000))
        self._sources = [(x, first) for x in levels] + [(x, max(first, unit / 8)) for x in kinks]
        thinnest = min(unit / 12, max(self.layer, unit * 1e-8))  # where the value itself is given, it may leap
        self._sources += [
            (0.0, thinnest),
            (self.top, thinnest if ends.stops and min(process.all_premiums) < 0 else far),
        ]
        self.has_levels = len(levels) > 1
        marks = sorted(levels | {self.bottom, self.top})
        for x in sorted(kinks | bends.peaks):
            if self.bottom < x < self.top and min(abs(x - mark) for mark in marks) > 1e-9 * unit:
                marks.append(x)
        self.edges = np.concatenate([*(self._between(*pair) for pair in pairwise(sorted(marks))), [self.top]])
        self.sliver = min(first / 200, np.diff(self.edges).min(initial=unit) / 20) * coarseness**2

    def _width(self, x: Floats) -> Floats:
        near = np.min([first + 0.35 * abs(x - source) for source, first in self._sources], axis=0)
        beyond = np.maximum(abs(x) - self.reach, 0)
        moves = all(self.ends.process.premiums)  # if not, wide cells blur the drift
        far = np.maximum(beyond - 30 * self.reach, 0) * moves
        return (np.minimum(near, self.reach / 12 + 0.5 * beyond) + 0.8 * far) * self.coarseness

    def _between(self, low: float, high: float) -> Floats:
        steps = np.geomspace(self._width(np.array([low, high])).min().clip(max=high - low) / 20, high - low, 600)
        x = np.unique(np.clip(np.concatenate([[low, high], low + steps, high - steps]), low, high))
        counts = np.append(0, np.cumsum(np.diff(x) / self._width((x[1:] + x[:-1]) / 2)))
        return np.interp(np.linspace(0, counts[-1], math.ceil(counts[-1]) + 1)[:-1], counts, x)

    def split(self, parts: int) -> tuple[Floats, np.ndarray]:
        """The nodes, and for each coarse cell the number of the first of its evenly spaced ones."""
        sliver, nodes, firsts = self.sliver / parts**2, [self.bottom], []
        for low, high in pairwise(self.edges.tolist()):
            nodes += [low + sliver] * (low in self.jumps)
            firsts.append(len(nodes) - 1)
            drops = any(abs(high - x) < 1e-6 * self.sliver for x in self.drops)
            nodes += np.linspace(nodes[-1], high - sliver * drops, parts + 1)[1:].tolist() + [high] * drops
        if self.ends.top is not None and not self.ends.stops:  # above the barrier, where a claim of its size is no ruin
            nodes.append(self.top + sliver)
        return np.array(nodes), np.array(firsts, int)

    def read(self, parts: int, values: Floats, u: Floats) -> Floats:
        """Values at the nodes, by rows, interpolated by cubics that stay inside a coarse cell."""
        nodes, firsts = self.split(parts)
        if not len(firsts):
            return values[np.zeros(len(u), int)]
        first = firsts[np.clip(np.searchsorted(self.edges, u) - 1, 0, len(firsts) - 1)]
        place = (u - nodes[first]) / (nodes[first + 1] - nodes[first])
        start = np.clip(np.floor(place) - 1, 0, parts - 3).astype(int)
        shares = (math.prod((place - start - k) / (j - k) for k in range(4) if k != j) for j in range(4))
        found = sum(np.asarray(share)[:, None] * values[first + start + j] for j, share in enumerate(shares))
        exact = np.minimum(np.searchsorted(nodes, u), len(nodes) - 1)
        return np.where((nodes[exact] == u)[:, None], values[exact], found)


def _few(kinks: tuple[object, ...]) -> set[float]:
    return _floats(kinks) - {0.0} if len(kinks) <= _FEW_KINKS else set()
