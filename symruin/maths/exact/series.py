"""Matrices of polynomials, exact or of balls, used as truncated power series.

For matrices with non-negative coefficients nothing here subtracts, except on the diagonal in `resolvent`.
So balls keep their relative accuracy in any tail, and an entry that must be zero stays exactly zero.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias

from flint import arb, arb_poly, fmpq, fmpq_poly, fmpz, fmpz_poly

from symruin.maths.balls.precision import TooWide

Coefficient: TypeAlias = arb | fmpq | fmpz
Entry: TypeAlias = arb_poly | fmpq_poly | fmpz_poly
Rows = list[list[Coefficient]]


class Series:
    __slots__ = ("rows",)

    def __init__(self, rows: list[list[Entry]]) -> None:
        self.rows = rows

    @classmethod
    def of(cls, matrix: Sequence[Sequence[Coefficient]], kind: type[Entry]) -> Series:
        """A constant matrix, with polynomials of this kind."""
        return cls([[kind([entry]) for entry in row] for row in matrix])

    @property
    def kind(self) -> type[Entry]:
        return type(self.rows[0][0])

    @property
    def length(self) -> int:
        return max(entry.length() for row in self.rows for entry in row)

    def map(self, change: Callable[[Entry], Entry]) -> Series:
        return Series([[change(entry) for entry in row] for row in self.rows])

    def __getitem__(self, power: int) -> Rows:
        return [[entry[power] for entry in row] for row in self.rows]

    def __add__(self, other: Series) -> Series:
        return Series([[a + b for a, b in zip(mine, theirs)] for mine, theirs in zip(self.rows, other.rows)])

    def __matmul__(self, other: Series) -> Series:
        zero, columns = self.kind([]), list(zip(*other.rows))
        sparse = [[(i, a) for i, a in enumerate(row) if a.length()] for row in self.rows]
        return Series([[sum((a * column[i] for i, a in row), zero) for column in columns] for row in sparse])

    def __rshift__(self, count: int) -> Series:
        """Drop the first `count` coefficients."""
        return self.map(lambda entry: entry.right_shift(count))

    def __lshift__(self, count: int) -> Series:
        return self.map(lambda entry: entry.left_shift(count))

    def cut(self, count: int) -> Series:
        """Keep the first `count` coefficients."""
        return self.map(lambda entry: entry.truncate(count))

    def mirrored(self, count: int) -> Series:
        """The first `count` coefficients in reverse order."""

        def mirror(entry: Entry) -> Entry:
            kept = entry.truncate(count).coeffs()
            return self.kind(kept[::-1]).left_shift(count - len(kept))

        return self.map(mirror)

    def at(self, point: Coefficient) -> Rows:
        return [[entry(point) for entry in row] for row in self.rows]

    def renewal(self, count: int) -> Series:
        """(I − self)⁻¹ to `count` coefficients."""
        total, known = Series.of(resolvent(self[0]), self.kind), 1
        while known < count:
            more = min(known, count - known)
            rest = ((self.cut(known + more) @ total) >> known).cut(more)
            total, known = total + ((total.cut(more) @ rest).cut(more) << known), known + more
        return total


def is_some(value: Coefficient) -> bool:
    """Whether a value may differ from 0."""
    return not value == 0  # noqa: SIM201 - a ball that holds 0 is neither equal nor unequal to it


def resolvent(matrix: Sequence[Sequence[Coefficient]]) -> Rows:
    """Σ matrixⁿ for a non-negative matrix. Raises TooWide unless the sum provably converges."""
    work = [list(row) for row in matrix]
    for n in range(len(work)):
        if not (gap := 1 - work[n][n]) > 0:
            raise TooWide
        loops = 1 / gap
        column, row = [line[n] * loops for line in work], list(work[n])
        for line, share in zip(work, column):
            if is_some(share):
                line[:] = [a + share * b for a, b in zip(line, row)]
    return [[entry + int(i == j) for j, entry in enumerate(line)] for i, line in enumerate(work)]


def solve_renewal(steps: Series, source: Series, levels: Sequence[int]) -> dict[int, list[Coefficient]]:
    """The coefficients at these levels of the column φ = steps · φ + source, where steps has no constant term.

    Near levels come from one series. A far one is reached by squaring, at a cost that grows with its logarithm.
    """
    span = max(steps.length, source.length, 8)
    near = [level for level in levels if level < max(8 * span, 2_000, min(200 * len(levels), 1_000_000))]
    far = sorted(set(levels).difference(near))
    count = max(near, default=-1) + 1
    renewal = steps.renewal(max(count, span if far else 1))
    solution = renewal @ source.cut(count)
    found = {level: [row[0][level] for row in solution.rows] for level in near}
    renewal = renewal.cut(span)

    def advanced(rest: Series, count: int) -> Series:
        """The source that gives the same solution from `count` levels on."""
        return (rest + steps @ (renewal.cut(count) @ rest.cut(count)).cut(count)) >> count

    # advanced(jumps[n] @ rest, span) moves a source on by span · 2ⁿ levels.
    size = len(steps.rows)
    jumps = [Series.of([[int(i == j) for j in range(size)] for i in range(size)], steps.kind)]
    position, rest = 0, source
    for level in far:
        blocks, remainder = divmod(level - position, span)
        for n in range(blocks.bit_length()):
            if n == len(jumps):
                jumps.append(advanced(jumps[-1] @ jumps[-1], span))
            if blocks >> n & 1:
                rest = advanced(jumps[n] @ rest, span)
        position, rest = level, advanced(rest, remainder)
        found[level] = [row[0] for row in rest[0]]
    return found
