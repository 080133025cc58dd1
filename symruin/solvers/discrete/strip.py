"""Solve φ = Mφ + f between ruin and a level, or under a barrier, in a time that grows about linearly with its height.

The walk that stops at the level is the free walk with a source added just above the level, chosen to make the value 0
there. Under a barrier the walk makes excursions from it, which are a chain on the states. That chain is solved without
subtracting, as the chance of ruin in an excursion may be below any working precision.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from flint import arb, arb_mat, arb_poly

from symruin.maths import balls
from symruin.maths.balls import ball
from symruin.maths.balls.precision import TooWide
from symruin.maths.exact.series import Coefficient, Rows, Series
from symruin.solvers.discrete.chain import endless_dividends
from symruin.solvers.discrete.green import Green
from symruin.solvers.discrete.ladder import Ladders
from symruin.solvers.discrete.payments import Payments
from symruin.solvers.discrete.walk import Walk


def step(walk: Walk, kernel: Series, values: Series, count: int) -> Series:
    """M, for values by surplus, at the first `count` surpluses."""
    if walk.reflects and walk.top is not None and values.length >= walk.top:
        values += repeated(values[walk.top - 1], [1] * walk.premium, values) << walk.top
    shift = int(walk.ruin_at_zero)
    return ((kernel @ (values >> shift)) >> (walk.premium - shift)).cut(count)


def repeated(matrix: Rows, factors: Sequence[Coefficient], like: Series) -> Series:
    return Series([[like.kind([x * factor for factor in factors]) for x in row] for row in matrix])


def leaving(walk: Walk, kernel: Series, above: Series, top: int) -> Series:
    """The source, by surplus up to `top`, of payments `above` for landing at `top`, `top` + 1 and so on."""
    return (((kernel.cut(walk.premium + 1) @ above) << top) >> walk.premium).cut(top)


class Stopped:
    """For surpluses below `top`. A source and its solution may have several columns."""

    def __init__(self, ladders: Ladders, kernel: Series, top: int) -> None:
        self.walk, self.kernel, self.top, self.shift = ladders.walk, kernel, top, int(ladders.walk.ruin_at_zero)
        self.count = max(top - self.shift, 0)
        self.green = Green(ladders, self.count + self.walk.premium)

    @cached_property
    def _last_rows(self) -> arb_mat:
        """The map from b to the free values just above the level."""
        length, width = self.green.count, self.walk.premium
        tables = [[_padded(entry, length)[::-1] for entry in row] for row in self.green.renewal.rows]
        return arb_mat(
            [[x for table in row for x in table[n:] + [0] * n] for row in tables for n in reversed(range(width))]
        )

    def _above(self, source: Series) -> arb_mat:
        columns = zip(*self.green.gathered(source).rows)
        flat = [[x for entry in column for x in _padded(entry, self.green.count)] for column in columns]
        return self._last_rows * arb_mat(flat).transpose()

    def _placed(self, matrix: arb_mat) -> Series:
        rows, width = matrix.tolist(), self.walk.premium
        blocks = (rows[i * width : (i + 1) * width] for i in range(self.walk.size))
        return Series([[arb_poly(list(column)) for column in zip(*block)] for block in blocks]) << self.count

    @cached_property
    def _visits(self) -> arb_mat:
        """Between the places just above the level."""
        size = self.walk.size * self.walk.premium
        return self._above(self._placed(arb_mat(size, size, 1)))

    def solve(self, source: Series) -> Series:
        inner = source.cut(self.top) >> self.shift
        if inner.length:
            added = balls.solve(self._visits, -self._above(inner))
            free = self.green.spread(self.green.gathered(inner + self._placed(added)))
            inner = self._with_zeros(free, inner) << self.shift
        return (source.cut(1) + step(self.walk, self.kernel, inner, 1) + inner if self.shift else inner).cut(self.top)

    @cached_property
    def _steps(self) -> list[list[int]]:
        return [[_support(entry) for entry in row] for row in self.kernel.rows]

    def _with_zeros(self, values: Series, source: Series) -> Series:
        """A difference of balls is never 0, so the places that no payment can follow are found by a search in bits."""
        columns, everywhere = [], (1 << self.count) - 1
        for own, paid in zip(zip(*values.rows), zip(*source.rows)):
            seen = list(map(_support, paid))
            fresh = list(seen)
            while any(fresh) and not all(bits == everywhere for bits in seen):
                j = next(j for j, bits in enumerate(fresh) if bits)
                level = fresh[j].bit_length() - 1
                fresh[j] ^= 1 << level
                for i, row in enumerate(self._steps):
                    new = (row[j] << level >> self.walk.premium) & everywhere & ~seen[i]
                    seen[i], fresh[i] = seen[i] | new, fresh[i] | new
            columns.append(
                [
                    x.truncate(self.count)
                    if bits == everywhere
                    else arb_poly([x[n] if bit == "1" else 0 for n, bit in enumerate(bin(bits)[:1:-1])])
                    for x, bits in zip(own, seen)
                ]
            )
        return Series([list(row) for row in zip(*columns)])


def _padded(entry: arb_poly, length: int) -> list[arb | int]:
    return entry.coeffs() + [0] * (length - entry.length())


def _support(entry: arb_poly) -> int:
    return int("0" + "".join("0" if x.is_zero() else "1" for x in reversed(entry.coeffs())), 2)


class Reflected:
    """For surpluses up to the barrier."""

    def __init__(self, walk: Walk, ladders: Ladders, kernel: Series) -> None:
        assert walk.barrier is not None
        self.walk, self.kernel, self.barrier = walk, kernel, walk.barrier
        self.below, states = Stopped(ladders, kernel, walk.barrier), range(walk.size)
        identity = [[arb(int(i == j)) for j in states] for i in states]
        landing = leaving(walk, kernel, repeated(identity, [1] * walk.premium, kernel), self.barrier)
        self.arrivals = self.below.solve(landing) + (Series.of(identity, arb_poly) << self.barrier)
        self.returns = self._from_barrier(self.arrivals)
        lost = repeated([[ball(1 - walk.discount)]] * walk.size, [1] * (self.barrier + 1), kernel)
        self.leaks = self._excursion(Payments(ladders.walk).column(self.barrier + 1, False) + lost)[1]

    def _from_barrier(self, values: Series) -> Rows:
        return step(self.walk, self.kernel, values, self.barrier + 1)[self.barrier]

    def _excursion(self, source: Series) -> tuple[Series, list[arb]]:
        """What is paid until the barrier is reached: from below it, and from the barrier itself."""
        below = self.below.solve(source)
        return below, [a + b for (a,), (b,) in zip(source[self.barrier], self._from_barrier(below))]

    def solve(self, source: Series) -> Series:
        below, paid = self._excursion(source)
        rows = [[*row, leak, x] for row, leak, x in zip(self.returns, self.leaks, paid)]
        for n, row in enumerate(rows):
            row[n] = arb(0)
            if (total := sum(row[:-1], arb(0))).is_zero():  # the walk never leaves this state
                if not row[-1].is_zero():
                    raise endless_dividends()
                row[-2] = total = arb(1)
            if not total > 0:
                raise TooWide
            row[:] = [x / total for x in row]
            for other in rows:
                share, other[n] = other[n], arb(0)
                other[:] = [a + share * b for a, b in zip(other, row)]
        return below + self.arrivals @ Series.of([[row[-1]] for row in rows], arb_poly)
