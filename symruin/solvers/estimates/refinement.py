"""Curves on ever finer grids, kept for all who ask, with the error that their differences show."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from symruin.maths.floats.fourier import Array
from symruin.solvers.estimates import crossings
from symruin.solvers.estimates.curves import Curve, Curves
from symruin.support.errors import UndecidedError

_FEWEST_CELLS = 512
_MOST_CELLS = 2**19  # for one phase; the arrays grow with the square of the phases
_MOST_WORK = 6e6  # cells times terms, for the last grid
_GOLDEN = (math.sqrt(5) - 1) / 2


class Reading(NamedTuple):
    """By surplus and state, the value is within `radii` of `values`, both times e^(−exponents)."""

    values: Array
    radii: Array
    exponents: Array

    @property
    def shares(self) -> Array:
        return self.radii / np.maximum(abs(self.values), 1e-290)


@dataclass
class _Family:
    top: float
    crossing: bool
    curves: list[Curve] = field(default_factory=list)


class Refinement:
    def __init__(self, curves: Curves) -> None:
        self.curves, self.process = curves, curves.process
        self.scale = min(1e300, *(float(stream.law.mean) for stream in self.process.streams))
        if self.scale == 1e300:
            self.scale = float(self.process.unit)
        self._families: list[_Family] = []

    def read(self, u: Array, digits: float) -> Reading:
        """Surpluses within a factor of 30 share their grids, or of 8 where the last digits are wanted."""
        found = Reading(*np.zeros((3, len(u), len(self.process.starts))))
        left, factor = np.ones(len(u), bool), 8 if digits > 9 and not self.curves.horizon else 30
        while left.any():
            group = left & ((u * factor >= (top := u[left].max())) | (top < self.scale))
            group |= left & (u == 0) & (top < 30 * self.scale)
            for whole, part in zip(found, self._best(u[group], digits)):
                whole[group] = part
            left &= ~group
        return found

    def _best(self, u: Array, digits: float) -> Reading:
        found = self._refined(u, digits, crossing := self.curves.prefers_crossings)
        if crossing and (found.shares > 10**-digits)[found.values < 1e-6].any():  # only the inversion is tilted
            try:
                other = self._refined(u, digits, False)
            except UndecidedError:  # at a very short horizon the roots may all but coincide
                return found
            return Reading(*(np.where(other.shares < found.shares, new, old) for new, old in zip(other, found)))
        return found

    def _refined(self, u: Array, digits: float, crossing: bool) -> Reading:
        top = max(u.max(), self.scale)
        family = next((f for f in self._families if f.crossing == crossing and top <= f.top <= 3 * top), None)
        if family is None:
            self._families = [*self._families[-3:], family := _Family(1.05 * top, crossing)]
        best, idle = None, 0
        terms = self.curves.terms_for(digits) if self.curves.horizon and not crossing else 0
        for level in range(20):
            if level == len(family.curves):
                if level > 3 and not self._is_affordable(family, terms):
                    break
                family.curves.append(self._next(family, terms))
            if level < 3:
                continue
            found, doubt = _extrapolated(family.curves[level - 3 : level + 1], u)
            slow = (doubt > np.maximum(found.radii / 2, 10**-digits * abs(found.values) / 2)).any()
            terms = max(terms, family.curves[level].terms * (2 if slow else 1))
            if best is not None:  # a later grid may be noisier, but must not contradict an earlier one
                scale = np.exp(np.clip(found.exponents - best.exponents, -600, 600))
                fits = abs(best.values * scale - found.values) <= best.radii * scale + found.radii
                keep = fits & (best.shares < found.shares)
                noisy = keep & ((best.shares < 1e-6) | (2 * doubt > found.radii))
                idle = idle + 1 if (noisy | (found.shares <= 10**-digits)).all() else 0
                found = Reading(*(np.where(keep, old, new) for old, new in zip(best, found)))
            if ((best := found).shares <= 10**-digits).all() or idle > 1:
                break
        assert best is not None
        return best

    def _length(self, family: _Family) -> float:
        return family.top + family.crossing * float(self.process.premiums[0]) * self.curves.horizon

    def _cells(self, family: _Family) -> int:
        """The first grid resolves the mean claim, if three more can follow."""
        wanted = 2 ** math.ceil(math.log2(max(self._length(family) / self.scale / 2, _FEWEST_CELLS)))
        most = (_MOST_CELLS // 8 if self.curves.horizon else _MOST_CELLS) // 8 // self.process.size**2
        return max(min(wanted, 2 ** math.floor(math.log2(max(most, 1)))), _FEWEST_CELLS // 2) << len(family.curves)

    def _is_affordable(self, family: _Family, terms: int) -> bool:
        cells, size = self._cells(family), self.process.size
        if family.crossing:
            terms = crossings.events(self.process, self.curves.question) // 4
        overhead = 2000 if family.crossing else 2000 * size  # of each term, in cells
        work = (cells + overhead) * (terms + 12) * size**1.5 if self.curves.horizon else 0
        return cells * size**2 <= _MOST_CELLS and work <= _MOST_WORK

    def _next(self, family: _Family, terms: int) -> Curve:
        level, cells = len(family.curves), self._cells(family)
        step = self._length(family) * (1.02 + (level + 1) * _GOLDEN % 1 / 10) / cells
        if not self.curves.horizon:
            return self.curves.ultimate(step, cells)
        if family.crossing:
            return self.curves.crossed(step, math.ceil(family.top / step) + 8)
        return self.curves.inverted(step, cells, terms, 14 + level * math.log(4))


def _extrapolated(curves: list[Curve], u: Array) -> tuple[Reading, Array]:
    """From four curves. The error is mostly a multiple of the squared step, but kinks add a part with no pattern.

    So the radius also holds the earlier differences, scaled as that part would shrink.
    """
    tilt = curves[-1].tilt
    values, doubts, kinks = zip(*(curve.read(u, tilt) for curve in curves))
    ratios = [(a.step / b.step) ** 2 for a, b in zip(curves, curves[1:])]
    first, second, third = (b + (b - a) / (ratio - 1) for a, b, ratio in zip(values, values[1:], ratios))
    gaps = 2 * abs(third - second) + abs(second - first) + abs(values[3] - values[2]) / 3
    doubt = 1.5 * doubts[3] + doubts[2] / 2
    return Reading(third, gaps + doubt + kinks[3] / 2 + kinks[2] / 6, tilt * u[:, None] + 0 * third), doubt
