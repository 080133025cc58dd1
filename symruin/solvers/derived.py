"""Values that follow from other solvers' by arithmetic: survival, values given ruin, and a random initial state."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, TypeVar

from flint import arb

from symruin import reference
from symruin.maths.balls import ball
from symruin.maths.balls.precision import accuracy, bits_for, working
from symruin.maths.exact.scalars import Scalar, Vector
from symruin.reference import Reference, enclosure_of
from symruin.solvers.base import Point, Solver
from symruin.support import limits
from symruin.support.errors import InputError

if TYPE_CHECKING:
    from symruin.forms.solution import Solution
    from symruin.maths.floats.sums import Floats, Mask

T = TypeVar("T", Fraction, arb)


class Derived(Solver):
    """`top`, mixed over its states by `shares`, divided by `bottom` mixed alike, and taken from `whole`.

    Each of the three steps is left out where its argument is None.
    """

    def __init__(self, top: Solver, shares: Vector | None, bottom: Solver | None, whole: Scalar | None) -> None:
        self.top, self.shares, self.bottom, self.whole = top, shares, bottom, whole
        self.parts = [top] if bottom is None else [top, bottom]
        self.guarantee = reference.weakest(*(part.guarantee for part in self.parts))
        self.inputs = reference.weakest(*(part.inputs for part in self.parts))
        self.spare_bits = min(part.spare_bits for part in self.parts)

    def notes(self) -> list[str]:
        return list(dict.fromkeys(note for part in self.parts for note in part.notes()))

    def batches(self, points: Sequence[Point]) -> list[list[Point]]:
        return self.top.batches(points)

    def _mixture(self, state: int) -> list[tuple[int, Fraction]]:
        return [(state, Fraction(1))] if self.shares is None else [(i, p) for i, p in enumerate(self.shares) if p != 0]

    def _sources(self, points: Sequence[Point]) -> list[Point]:
        return list(dict.fromkeys((u, i) for u, state in points for i, _ in self._mixture(state)))

    def _combined(self, point: Point, tables: list[dict[Point, T]], lift: Callable[[Scalar], T]) -> T:
        (u, state), zero = point, lift(Fraction(0))
        value, *ruin = (sum((lift(p) * table[u, i] for i, p in self._mixture(state)), zero) for table in tables)
        if ruin and ruin[0] == 0:
            raise InputError(f"has no meaning, since ruin cannot occur from u = {u}", "given_ruin")
        value = value / ruin[0] if ruin else value
        return value if self.whole is None else lift(self.whole) - value

    def fractions(self, points: Sequence[Point]) -> dict[Point, Fraction]:
        tables = [part.fractions(self._sources(points)) for part in self.parts]
        known = (point for point in points if all(x in table for table in tables for x in self._sources([point])))
        return {point: self._combined(point, tables, Fraction) for point in known}

    def enclose(self, points: Sequence[Point]) -> list[arb]:
        sources = self._sources(points)
        tables = [dict(zip(sources, part.enclose(sources))) for part in self.parts]
        return [self._combined(point, tables, ball) for point in points]

    def inexact(self, points: Sequence[Point], digits: int) -> list[Reference]:
        """From the parts' reference values, with more digits while a difference cancels and they have more."""
        sources = self._sources(points)
        for extra in (3, 12, 60, 400):
            wanted = min(digits + extra, limits.DIGITS)
            found = [part.references(sources, wanted) for part in self.parts]
            with working(bits_for(wanted) + 64):
                tables = [dict(zip(sources, map(enclosure_of, each))) for each in found]
                balls = [self._combined(point, tables, ball) for point in points]
            values = [value for each in found for value in each]
            if all(accuracy(x) >= bits_for(digits) - 8 for x in balls) or any(x.digits < wanted for x in values):
                break
        guarantee = reference.weakest("certified", *(value.guarantee for value in values))
        return [reference.from_ball(value, digits, guarantee) for value in balls]

    def quick_floats(self, u: Floats, state: int) -> tuple[Floats, Mask]:
        import numpy as np

        doubtful, totals = u < 0, []
        for part in self.parts:
            total, size = u * 0, u * 0
            for i, share in self._mixture(state):
                values, doubt = part.quick_floats(u, i)
                total, size, doubtful = (
                    total + float(share) * values,
                    size + float(share) * abs(values),
                    doubtful | doubt,
                )
            totals.append(total)
            doubtful |= size > 2 * abs(total)
        if self.bottom is not None:  # far out both underflow, and their ratio does not
            doubtful |= (abs(totals[0]) < 1e-290) | (totals[1] < 1e-290)
            totals[0] = totals[0] / np.where(doubtful, 1, totals[1])
        if self.whole is None:
            return totals[0], doubtful
        rest = float(self.whole) - totals[0]
        return rest, doubtful | (4 * abs(rest) < abs(totals[0]))

    def solution(self) -> Solution:
        from symruin.forms import arithmetic

        found = [part.solution() for part in self.parts]
        top, *ruin = found if self.shares is None else (arithmetic.mixed(each, self.shares) for each in found)
        if ruin and not ruin[0].terms and any(all(value == 0 for value in row) for row in ruin[0].offsets):
            raise InputError("has no meaning, since ruin cannot occur", "given_ruin")
        if ruin:
            return arithmetic.divided(top, ruin[0])
        return top if self.whole is None else arithmetic.complement(top, self.whole)
