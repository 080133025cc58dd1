"""A solution on a mesh, and how it is read."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TypeAlias

from flint import acb, acb_mat, ctx

from symruin.maths.balls import ball
from symruin.maths.balls.exponentials import power_integrals
from symruin.maths.balls.precision import working
from symruin.solvers.continuous.marching.rows import Dense, Number

Span: TypeAlias = tuple[Fraction, Fraction]


class Curve:
    """The values by phase: a polynomial in each cell, and a column at each edge."""

    def __init__(self, spans: list[Span], cell: Callable[[int], Dense], edges: list[Dense]) -> None:
        self.spans, self.edges, self._cell = spans, edges, cell
        self._starts = [low for low, _ in spans]
        self._known: dict[int, Dense] = {}

    def polynomials(self, index: int) -> Dense:
        if index not in self._known:
            self._known[index] = self._cell(index)
        return self._known[index]

    def inside(self, u: Fraction) -> Dense:
        low, high = self.spans[index := bisect_right(self._starts, u) - 1]
        matrix, x = self.polynomials(index), acb(ball((2 * u - low - high) / (high - low)))
        return matrix * _column([x**k for k in range(matrix.ncols())])

    def transform(self, s: Fraction) -> Dense:
        """Over the stretches above 0."""
        total = self.edges[0] * 0
        for index, (low, high) in enumerate(self.spans):
            if low >= 0:
                matrix, half = self.polynomials(index), (high - low) / 2
                with working(ctx.prec + 8 * matrix.ncols()):
                    moments = power_integrals(acb(ball(-s * half)), matrix.ncols(), Fraction(-1), Fraction(1))
                    total = total + matrix * _column(moments) * (ball(half) * ball(-s * (low + half)).exp())
        return total.mid()


def _column(entries: Sequence[Number]) -> Dense:
    return acb_mat(len(entries), 1, entries)
