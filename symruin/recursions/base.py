"""A discrete model's kernel as arrays, in the arithmetic that an algorithm is to run in."""

from __future__ import annotations

from fractions import Fraction
from typing import TypeAlias

import mpmath
import numpy as np
from flint import arb, fmpq

from symruin.maths.balls.precision import working
from symruin.maths.exact.ratios import to_fraction
from symruin.maths.exact.scalars import describe, show
from symruin.maths.exact.series import Series
from symruin.models import Discrete
from symruin.reading import checks
from symruin.solvers.discrete.tails import cutoff
from symruin.solvers.discrete.walk import Walk
from symruin.solvers.problem import Problem
from symruin.support import limits
from symruin.support.errors import InputError

Number: TypeAlias = float | Fraction | mpmath.mpf
Array = np.ndarray  # of Numbers
Precision = int | str


class Algorithm:
    """`precision` is "exact" for Fractions, "float64", or a number of bits for mpmath.

    Claims of unbounded support are cut off where their tail is below the square of the rounding error.
    """

    def __init__(self, model: Discrete, precision: Precision) -> None:
        if not isinstance(model, Discrete):
            raise InputError(f"the recursions are for discrete models, not {describe(getattr(model, 'kind', model))}")
        if model.free_symbols:
            raise InputError(f"no value is set for {', '.join(sorted(map(str, model.free_symbols)))}")
        self._walk, self._context = walk_of(model), None
        self._bits = None if precision == "exact" else 53 if precision == "float64" else _bits(precision)
        self._dtype = float if precision == "float64" else object
        if self._dtype is object and self._bits:
            self._context = mpmath.MPContext()  # our own, so that no caller's precision matters or changes
            self._context.prec = self._bits
        self._require(self._walk.premium == 1, f"the premium must be 1, but is {self._walk.premium}")
        self._states = self._walk.size
        self._kernel = self._array(*self._masses())
        self._chain = np.array([[self._number(p) for p in row] for row in self._walk.chain], self._dtype)

    def _require(self, holds: bool, assumption: str) -> None:
        if not holds:
            raise InputError(f"the model breaks an assumption of {type(self).__name__}: {assumption}")

    def _require_net_profit(self) -> None:
        claims = show(self._walk.outgo)
        self._require(self._walk.trend > 0, f"net profit, but the mean claims per period are {claims}")

    def _masses(self) -> tuple[Series, int]:
        if self._walk.deepest is not None:
            kernel = self._walk.kernel(self._walk.deepest, exact=True)
        else:
            self._require(self._bits is not None, "fractions need claims of finite support")
            bits = 2 * (self._bits or 0)
            with working(bits + 64):
                kernel = self._walk.kernel(cutoff(self._walk, arb(0), bits).deepest, exact=False)
        assert kernel is not None
        return kernel, kernel.length

    def _number(self, value: Fraction | fmpq | arb) -> Number:
        """The value, rounded once."""
        value = to_fraction(value.mid().fmpq() if isinstance(value, arb) else value)
        if self._context is None:
            return value if self._dtype is object else float(value)
        parts = mpmath.libmp.from_rational(value.numerator, value.denominator, self._bits, "n")
        return self._context.make_mpf(parts)

    def _array(self, series: Series, count: int) -> Array:
        return np.array([[[self._number(x) for x in row] for row in series[k]] for k in range(count)], self._dtype)

    def _zeros(self, *shape: int) -> Array:
        return np.full(shape, self._number(Fraction(0)), self._dtype)

    def _padded(self, values: Array, count: int) -> Array:
        """Exactly `count` entries along the first axis."""
        return np.concatenate([values[:count], self._zeros(max(count - len(values), 0), *values.shape[1:])])

    def _sum(self, values: Array) -> Array:
        """The sum along the first axis, which may be empty."""
        return self._zeros(*values.shape[1:]) + values.sum(axis=0)

    def _bands(self, values: Array, first: int, width: int | None, count: int) -> Array:
        """For u < count, the sum of `width` entries from u + first on; of all the rest if width is None."""
        stop = min(count, max(len(values) - first, 0))
        if width is None:
            return self._padded(np.cumsum(values[first:][::-1], axis=0)[::-1], count)
        sums = [self._sum(values[u + first : u + first + width]) for u in range(stop)]
        return self._padded(np.array(sums, self._dtype).reshape(stop, *values.shape[1:]), count)

    def _convolved(self, matrices: Array, vectors: Array, n: int, first: int = 0) -> Array:
        """Σ_(k ≥ first) matrices[k] · vectors[n − k], over the entries that both arrays have."""
        low, high = max(first, n - len(vectors) + 1), min(n, len(matrices) - 1)
        if low > high:
            return self._zeros(matrices.shape[1])
        return np.tensordot(matrices[low : high + 1], vectors[n - high : n - low + 1][::-1], axes=([0, 2], [0, 1]))

    def _inverse(self, matrix: Array) -> Array:
        size = len(matrix)
        work = np.concatenate([matrix, self._identity(size)], axis=1)
        for i in range(size):
            best = i + int(np.argmax(abs(work[i:, i])))
            work[[i, best]] = work[[best, i]]
            work[i] = work[i] / work[i, i]
            for other in set(range(size)) - {i}:
                work[other] = work[other] - work[other, i] * work[i]
        return work[:, size:]

    def _identity(self, size: int) -> Array:
        return self._zeros(size, size) + np.eye(size, dtype=int)


def walk_of(model: Discrete) -> Walk:
    return Problem(model).walk((), "A paper's recursion")


def _bits(precision: object) -> int:
    if isinstance(precision, str) and not precision.isdecimal():
        raise InputError(f'expected "exact", "float64" or a number of bits, found {precision!r}', "precision")
    bits = checks.whole(precision, "precision", least=2)
    limits.at_most(bits, 4 * limits.DIGITS, "bits", "precision")
    return bits


def count_to(last: object, place: str = "u") -> int:
    """The number of values from 0 to `last`."""
    count = checks.whole(last, place) + 1
    limits.at_most(count - 1, limits.POINTS, "points", place)
    return count


def optional(value: object, place: str, least: int) -> int | None:
    return None if value is None else checks.whole(value, place, least)
