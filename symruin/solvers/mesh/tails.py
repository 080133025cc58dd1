"""A law's tail and its first two integrals, in floats, at any amounts.

The tail is replaced by a line with the same mean on each of many narrow cells, which is exact for a law of atoms. Each
integral is kept both from 0 and from the far end, so that a difference can use the one that cancels less.
"""

from __future__ import annotations

import numpy as np

from symruin.laws.base import Measure
from symruin.maths.floats.sums import Floats

_NEAR = 1e-9  # amounts that differ by a smaller share are the same


def _summed(parts: Floats) -> Floats:
    return np.append(0, np.cumsum(parts))


class Tails:
    """Up to the amount `end`. The cells are narrower for a larger `fineness`."""

    def __init__(self, law: Measure, unit: float, end: float, fineness: float) -> None:
        size, kinks = float(law.mean) if float(law.mean) < end else unit, np.array(law.kinks, float)
        marks = [size * 1e-10, size / 100, size * 100, max(end, size * 200)]
        parts = [
            np.geomspace(low, high, int(np.log(high / low) * fineness * count))
            for low, high, count in zip(marks, marks[1:], (200, 1500, 400))
        ]
        edges = np.unique(np.concatenate([[0, marks[-1]], *(parts * (law.atoms is None)), kinks]))
        edges = np.union1d(edges, np.outer(kinks, [1 - _NEAR, 1 + _NEAR]))
        self.edges, widths = edges, np.diff(edges)
        self.means = means = np.nan_to_num(law.tail_means(edges))
        self._rising, self._falling = _summed(means * widths), _summed((means * widths)[::-1])[::-1]
        self._centres, self.mean, self._is_smooth = edges[:-1] + widths / 2, float(law.mean), not law.kinks
        # The gentler of the slopes to the two neighbours, so that a jump lends none.
        slopes = abs(np.diff(means) / np.diff(self._centres))
        self._slopes = -np.minimum(np.append(0, slopes), np.append(slopes, 0))
        bulge = self._slopes * widths**3 / 12
        self._twice_rising = _summed((self._rising[:-1] + self._rising[1:]) * widths / 2 - bulge)
        self._twice_falling = _summed(((self._falling[:-1] + self._falling[1:]) * widths / 2 + bulge)[::-1])[::-1]

    def _cell(self, x: Floats) -> np.ndarray:
        return np.minimum(np.searchsorted(self.edges, x, side="right") - 1, len(self.means) - 1)

    def at(self, x: Floats) -> Floats:
        """P(X > x)."""
        return np.interp(x * (1 + 3 * _NEAR), self._centres, self.means)

    def between(self, x: Floats) -> Floats:
        """The mass between neighbours. Inside a cell of the table, the slope of `at` is too rough a density."""
        masses, middles, centres = -np.diff(self.at(x)), (x[1:] + x[:-1]) / 2, self._centres
        density = np.interp(middles, (centres[1:] + centres[:-1]) / 2, -np.diff(self.means) / np.diff(centres))
        return np.where(self._is_smooth & (np.diff(x) < 0.01 * middles), density * np.diff(x), masses)

    def across(self, x: Floats) -> Floats:
        """The integral of the tail between neighbours along the first axis."""
        cell = self._cell(x)
        before, after, mean = x - self.edges[cell], self.edges[cell + 1] - x, self.means[cell]
        bulge = self._slopes[cell] * before * after / 2
        rising, falling = self._rising[cell] + mean * before - bulge, self._falling[cell + 1] + mean * after + bulge
        return np.where(rising[1:] < falling[:-1], np.diff(rising, axis=0), -np.diff(falling, axis=0))

    def excess(self, x: Floats) -> Floats:
        """E (X − x)₊."""
        return self.mean - self.across(np.stack([0 * x, x]))[0]

    def kernel(self, nodes: Floats) -> Floats:
        """∫∫ P(X > x − y) over x in cell i and y < x in cell j, over the width of cell j."""
        gaps, widths = np.maximum(nodes[:, None] - nodes, 0), np.diff(nodes)
        cell = self._cell(gaps)
        before, after, half = gaps - self.edges[cell], self.edges[cell + 1] - gaps, self.means[cell] / 2
        slope = self._slopes[cell] / 12
        rising = self._rising[cell] + before * (half - slope * (before + 3 * after))
        falling = self._falling[cell + 1] + after * (half + slope * (after + 3 * before))
        rising, falling = self._twice_rising[cell] + before * rising, self._twice_falling[cell + 1] + after * falling
        near = np.triu(np.ones((len(widths),) * 2, bool)) | (rising[1:, :-1] < falling[:-1, 1:])
        return -np.where(near, *(np.diff(np.diff(part, axis=0), axis=1) for part in (rising, falling))) / widths
