"""Ratios of FLINT polynomials, and fraction-free linear algebra on polynomial matrices.

Everything here works for polynomials in one variable or in many.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Protocol, Self, TypeAlias, TypeVar

from flint import fmpq, fmpq_mpoly, fmpq_poly

Polynomial: TypeAlias = fmpq_poly | fmpq_mpoly
Point = TypeVar("Point", bound="Ring")


class Ring(Protocol):
    """A number, ball, polynomial or array: whatever adds and multiplies."""

    def __add__(self, other: Self, /) -> Self: ...
    def __mul__(self, other: Self, /) -> Self: ...


def to_fmpq(value: Fraction | int) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def to_fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.numerator), int(value.denominator))


class Ratio:
    """A rational function in lowest terms, with a monic denominator."""

    __slots__ = ("bottom", "top")

    def __init__(self, top: Polynomial, bottom: Polynomial | None = None) -> None:
        if bottom is None:
            bottom = top**0
        elif not bottom.is_one():
            if bottom.is_zero():
                raise ZeroDivisionError("division by the zero polynomial")
            common = top.gcd(bottom) * bottom.leading_coefficient()
            top, bottom = top / common, bottom / common
        self.top, self.bottom = top, bottom

    def _like(self, other: Ratio | Fraction | int) -> Ratio:
        return other if isinstance(other, Ratio) else Ratio(self.bottom**0 * to_fmpq(other))

    def __add__(self, other: Ratio | Fraction | int) -> Ratio:
        other = self._like(other)
        if self.bottom == other.bottom:
            return Ratio(self.top + other.top, self.bottom)
        common = self.bottom.gcd(other.bottom)
        mine, theirs = self.bottom / common, other.bottom / common
        return Ratio(self.top * theirs + other.top * mine, self.bottom * theirs)

    def __mul__(self, other: Ratio | Fraction | int) -> Ratio:
        other = self._like(other)
        return Ratio(self.top * other.top, self.bottom * other.bottom)

    def __truediv__(self, other: Ratio | Fraction | int) -> Ratio:
        other = self._like(other)
        return Ratio(self.top * other.bottom, self.bottom * other.top)

    def __pow__(self, power: int) -> Ratio:
        top, bottom = (self.top, self.bottom) if power >= 0 else (self.bottom, self.top)
        return Ratio(top ** abs(power), bottom ** abs(power))

    def __neg__(self) -> Ratio:
        return self * -1

    def __sub__(self, other: Ratio | Fraction | int) -> Ratio:
        return self + -other

    def __rsub__(self, other: Fraction | int) -> Ratio:
        return -self + other

    def __rtruediv__(self, other: Fraction | int) -> Ratio:
        return self**-1 * other

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    __radd__ = __add__
    __rmul__ = __mul__


def constant(value: Fraction | int) -> Ratio:
    """A number as a rational function of one variable."""
    return Ratio(fmpq_poly([to_fmpq(value)]))


def variable() -> Ratio:
    return Ratio(fmpq_poly([0, 1]))


def horner(coefficients: Sequence[Point], point: Point) -> Point:
    """Σ coefficients[i] · point^i, in any arithmetic."""
    total = coefficients[-1]
    for coefficient in reversed(coefficients[:-1]):
        total = total * point + coefficient
    return total


def cleared(row: Sequence[Ratio]) -> tuple[list[Polynomial], Polynomial]:
    """The row times its least common denominator, and that denominator."""
    common = row[0].bottom
    for entry in row[1:]:
        common = common * (entry.bottom / common.gcd(entry.bottom))
    return [entry.top * (common / entry.bottom) for entry in row], common


def _triangular(rows: Sequence[Sequence[Polynomial]]) -> list[list[Polynomial]] | None:
    """Bareiss elimination. The last pivot is the determinant; None if that is zero."""
    work = [list(row) for row in rows]
    previous = work[0][0] ** 0
    for i in range(len(work)):
        source = next((j for j in range(i, len(work)) if not work[j][i].is_zero()), None)
        if source is None:
            return None
        if source != i:
            work[i], work[source] = [-entry for entry in work[source]], work[i]
        pivot = work[i]
        for row in work[i + 1 :]:
            for j in range(i + 1, len(row)):
                row[j] = (row[j] * pivot[i] - row[i] * pivot[j]) / previous
        previous = pivot[i]
    return work


def determinant(rows: Sequence[Sequence[Polynomial]]) -> Polynomial:
    work = _triangular(rows)
    return rows[0][0] * 0 if work is None else work[-1][-1]


def with_cofactors(rows: Sequence[list[Polynomial]]) -> tuple[Polynomial, list[Polynomial]]:
    """The determinant and the cofactors of the last row, up to one sign. Where it is 0, they are a null vector."""
    *upper, last = rows
    minors = (
        determinant([row[:j] + row[j + 1 :] for row in upper]) if upper else last[0] ** 0 for j in range(len(last))
    )
    cofactors = [(-1) ** j * minor for j, minor in enumerate(minors)]
    return sum(a * b for a, b in zip(last, cofactors)), cofactors


def solve(augmented: Sequence[Sequence[Ratio]]) -> list[Ratio] | None:
    """The solution of the square system whose last column is the right side; None if it is singular."""
    if not augmented:
        return []
    work = _triangular([cleared(row)[0] for row in augmented])
    if work is None:
        return None
    size = len(work)
    common = work[-1][size - 1]
    tops: dict[int, Polynomial] = {}
    for i in reversed(range(size)):
        tops[i] = (work[i][size] * common - sum(work[i][j] * tops[j] for j in tops)) / work[i][i]
    return [Ratio(tops[i], common) for i in range(size)]
