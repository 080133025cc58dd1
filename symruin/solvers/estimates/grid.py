"""Two second-order schemes for φ on a grid, in float64, for claim laws whose tails jump or bend.

One solves the renewal equation in the ladder heights, and the other the integro-differential equation itself.
If every kink lies on the grid, the error of each is a series in the square of the step.
"""

from __future__ import annotations

import functools
from fractions import Fraction

import numpy as np
from flint import acb, acb_mat

from symruin.laws.base import Measure
from symruin.maths.floats.fourier import Array, Circle, discounted_tails, solve_each
from symruin.solvers.estimates.solvent import Solvent
from symruin.solvers.estimates.symbol import Symbol


def _array(matrix: acb_mat) -> Array:
    return np.array(matrix.tolist(), dtype=complex)


class Grid:
    """φ at 0, step, …, count · step, by phase, and times e^(tilt · u)."""

    def __init__(
        self, symbol: Symbol, discount: acb, solvent: Solvent, step: Fraction, count: int, tilt: float
    ) -> None:
        self.symbol, self.solvent, self.step, self.count, self.tilt = symbol, solvent, step, count, tilt * float(step)
        self.process, self.question, self.discount = symbol.process, symbol.question, complex(discount)
        self.premiums, self.real = np.diag(_array(symbol.premiums)).real, discount.imag.is_zero()

    def _edges(self, start: Fraction, count: int) -> Array:
        return float(start) + float(self.step) * np.arange(count + 1)

    def _discounted(self, law: Measure, root: acb, shift: Fraction) -> Array:
        """∫ e^(−root · x) P(X > x + y) dx at y = shift + each grid point, and one more."""
        z, count = complex(root) * float(self.step), self.count + 1
        end = complex(law.tail_transform(root, shift + count * self.step))
        cells = law.tail_means(self._edges(shift, count)) * float(self.step) * (-np.expm1(-z) / z if z else 1)
        return np.append(discounted_tails(cells.astype(complex), np.exp(-z), end), end)

    def ladder(self) -> tuple[Array, Array]:
        """The ladder heights' mass in each cell, and the chance that the first drop is a counted ruin."""
        size, points = self.process.size, self._edges(Fraction(0), self.count)
        heights, source = np.zeros((self.count + 1, size, size), complex), np.zeros((self.count + 1, size), complex)
        basis = _array(self.solvent.basis)
        for j, root in enumerate(self.solvent.roots):
            discounted = functools.cache(functools.partial(self._discounted, root=root, shift=Fraction(0)))
            for stream in self.process.streams:
                if (share := basis[j] @ np.array(stream.rates, float)) == 0:
                    continue
                whole = discounted(stream.law)
                heights[:, j] -= np.outer(np.diff(whole), share * np.array(stream.restart, float))
                if stream.counts:
                    source[:, j] += share * self._first_drop(stream.law, root, points, whole)
        back = np.linalg.inv(basis * self.premiums)
        return np.tensordot(heights, back, (1, 1)).transpose(0, 2, 1), source @ back.T

    def _first_drop(self, law: Measure, root: acb, points: Array, whole: Array) -> Array:
        penalty = self.question.penalty
        ruin = penalty.weighed(lambda y: (self._discounted(law, root, y) if y else whole)[:-1])
        if (cut := penalty.cut) is None:
            return ruin
        late = penalty.weighed(lambda y: complex(law.tail_transform(root, cut + y)))
        gap = np.maximum(float(cut) - points, 0)
        return np.where(gap > 0, ruin - late * np.exp(-complex(root) * gap), 0)

    def by_ladder(self, circle: Circle | None = None) -> Array:
        """φ(u) = ∫ H(dy) φ(u − y) + b(u), with φ in each cell the mean of its ends."""
        (heights, source), circle = self.ladder(), circle or Circle(self.count + 1, self.tilt, real=self.real)
        on_circle = circle.values(heights)
        matrices = np.eye(self.process.size) - on_circle * (1 - circle.one_minus_z / 2)[:, None, None]
        return circle.coefficients(
            solve_each(matrices, circle.values(source) - np.tensordot(on_circle, source[0] / 2, 1))
        )

    def by_equation(self) -> Array:
        """The box scheme for C φ' + (D0 − δ) φ + D1 (f ∗ φ + ω) = 0, on each cell's means."""
        circle, step, cut = (
            Circle(self.count + 1, self.tilt, real=self.real),
            float(self.step),
            self.question.penalty.cut,
        )
        gap, size = circle.one_minus_z, self.process.size
        matrices = np.broadcast_to(_array(self.symbol.generator) - self.discount * np.eye(size), (len(gap), size, size))
        penalty = np.zeros((circle.size, size))
        for stream, jump in zip(self.process.streams, self.symbol.jumps):
            edges = self._edges(Fraction(0), circle.size)
            matrices = matrices - (gap * circle.values(stream.law.tail_means(edges)))[:, None, None] * _array(jump)
            if stream.counts:
                edges = (
                    edges
                    if cut is None
                    else np.append(edges[edges < float(cut) - step * 1e-9], min(float(cut), edges[-1]))
                )
                edges = edges[: circle.size + 1] if edges[-1] > edges[-2] else edges[:-1]
                means = self.question.penalty.weighed(lambda y: stream.law.tail_means(edges + float(y)))  # noqa: B023 - called at once
                penalty[: len(means)] += np.outer(means * np.diff(edges) / step, np.array(stream.rates, float))
        initial = _array(self.solvent.initial(self.symbol))[:, 0] / self.premiums
        right = self.premiums * initial / step + matrices @ initial / 2 - (1 - gap)[:, None] * circle.values(penalty)
        left = np.diag(self.premiums) * (gap / step)[:, None, None] + matrices * (1 - gap / 2)[:, None, None]
        return circle.coefficients(solve_each(left, right))
