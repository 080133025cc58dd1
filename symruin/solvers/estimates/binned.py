"""A law spread over a mesh, so that the work on it does not depend on its formula or on the size of its data.

Each amount is shared between the two nearest nodes so as to keep its mean. The tail is then constant in each cell,
and equal to the mean of the true one there, and smooth functions of the law change by the square of the step.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property

import numpy as np
from flint import acb

from symruin.laws.base import Formula, Lift, Measure
from symruin.maths.exact.scalars import ZERO
from symruin.maths.floats.fourier import Array

_EVEN = 8  # blocks of equal cells at the start; then the cells double with each block
_MOST_DOUBLINGS = 40
_ROW = 32  # cells that share one row of exponentials


class Binned(Measure):
    """The mesh has `cells` cells of width `step`, a multiple of 256, and then ever wider ones."""

    smooth = rigorous = False

    def __init__(self, law: Measure, step: float, cells: int) -> None:
        super().__init__(law.law)
        self.heavy, self.step, self.cells, self.block = law.heavy, step, cells, cells // _EVEN
        end, widths = step * cells, [step] * _EVEN
        while end < law.top and len(widths) < _EVEN + _MOST_DOUBLINGS and _is_alive(law, end):
            widths.append(end / self.block)
            end *= 2
        self.widths = np.array(widths)
        self.starts = np.append(step * self.block * np.arange(_EVEN), self.widths[_EVEN:] * self.block)
        self.edges = np.append(self.starts[:, None] + self.widths[:, None] * np.arange(self.block), end)
        self.means = law.tail_means(self.edges)
        self.areas = self.means * np.diff(self.edges)
        cut_short = len(widths) == _EVEN + _MOST_DOUBLINGS and law.mean != math.inf
        self.rest = max(float(law.mean) - self.areas.sum(), 0) if cut_short else 0.0  # what lies beyond the mesh
        self._cell_means: dict[tuple[float, int], Array] = {}

    @cached_property
    def _beyond(self) -> Array:
        return np.append(np.cumsum(self.areas[::-1])[::-1], 0)

    def tail_means(self, edges: Array) -> Array:
        """For evenly spaced edges."""
        if (key := (float(edges[0]), len(edges))) not in self._cell_means:
            means = -np.diff(np.interp(edges, self.edges, self._beyond)) / np.diff(edges)
            if edges[0] == 0 and edges[1] == self.step:
                means[: self.cells] = self.means[: min(self.cells, len(means))]
            self._cell_means[key] = means
        return self._cell_means[key]

    def tail_transform(self, s: acb, shift: Fraction = ZERO) -> acb:
        return acb(self.integral(complex(s), float(shift)))

    def integral(self, s: complex, shift: float = 0) -> complex:
        """∫ e^(−sx) P(X > x + shift) dx. The exponentials in a block are products of a row and a column of them."""
        first = int(np.searchsorted(self.starts, shift)) if shift else 0
        high = first * self.block
        total = self.rest and self.rest * np.exp(-s * max(self.edges[-1] - shift, 0))
        if shift and (low := int(np.searchsorted(self.edges, shift, "right")) - 1) < first * self.block:
            edges = np.maximum(self.edges[low : high + 1] - shift, 0)
            total += self.means[low:high] @ (np.exp(-s * edges[:-1]) * _cell(s, np.diff(edges)))
        widths, starts = self.widths[first:, None], self.starts[first:, None] - shift
        across = np.exp(-complex(s) * widths * np.arange(_ROW)) * _cell(s, widths)
        down = np.exp(-s * (starts + widths * np.arange(0, self.block, _ROW)))
        rows = self.means[high:].reshape(-1, self.block // _ROW, _ROW) @ across.view(float).reshape(-1, _ROW, 2)
        return complex(total + (rows.view(complex)[..., 0] * down).sum())

    def growth(self, rate: float) -> float:
        """E e^(rate · X), which may overflow to infinity."""
        if rate * self.edges[-1] < 600:
            return 1 + rate * self.integral(-rate).real
        held, exponents = self._logarithms
        with np.errstate(over="ignore"):
            return 1 + float(
                np.exp(exponents + rate * self.edges[1:][held]) @ -np.expm1(-rate * np.diff(self.edges)[held])
            )

    @cached_property
    def _logarithms(self) -> tuple[Array, Array]:
        return self.means > 0, np.log(self.means[self.means > 0])

    def transform(self, s: Formula, lift: Lift) -> Formula:
        raise NotImplementedError


def _cell(s: complex, widths: Array) -> Array:
    return -np.expm1(-s * widths) / s if s else widths + 0j


def _is_alive(law: Measure, x: float) -> bool:
    return law.top != math.inf or law.heavy or bool(law.tail_means(np.array([x, 2 * x]))[0] > 0)
