"""What solvers share for any payment in a walk: penalties, moments of the time, dividends, levels and transforms.

Each is φ = Mφ + ω, where M is one step and ω what that step pays. The n-th moment of the time solves the same
equation with the source ω + M Σ_(k<n) C(n, k) φ_k. Values are kept by surplus, not by level.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

from flint import arb

from symruin.maths.exact.ratios import to_fraction
from symruin.maths.exact.series import Coefficient, Series
from symruin.questions.question import Question
from symruin.solvers.base import Point, Solver
from symruin.solvers.discrete.chain import Chain
from symruin.solvers.discrete.ladder import Ladders, Values, height
from symruin.solvers.discrete.payments import Inexact, Payments, checked_length, lifted
from symruin.solvers.discrete.strip import step
from symruin.solvers.discrete.walk import Walk
from symruin.support.errors import UndecidedError

if TYPE_CHECKING:
    from symruin.forms.solution import Solution

EXACT_BITS = 10_000
_MOST_WORK = 10**8  # periods × surpluses × states², where a horizon is taken step by step


class Paid(Solver):
    def __init__(self, walk: Walk, question: Question) -> None:
        self.walk, self.question, self.order = walk, question, question.time_moment
        self.steps = None if question.horizon is None else math.floor(question.horizon)
        self.spare_bits = 2_100
        self.payments = Payments(walk)
        self.ladders = Ladders(replace(walk, barrier=None, question=Question(factor=question.factor)), far=False)

    @abstractmethod
    def values(self, surpluses: Sequence[int], exact: bool) -> Values:
        """By surplus, the value in each state."""

    @abstractmethod
    def generating(self, s: Coefficient, exact: bool) -> list[Coefficient]:
        """Σ s^u φ(u) in each state."""

    def _at(self, points: Sequence[Point], exact: bool) -> list[Coefficient]:
        self.require_finite()
        if (s := self.question.transform) is None or s == 0:
            found = self.values(sorted({int(u) if s is None else 0 for u, _ in points}), exact)
        else:
            found = {0: self.generating(lifted(s, exact), exact)}
        zero = lifted(Fraction(0), exact)
        return [zero + found[int(u) if s is None else 0][state] for u, state in points]

    def fractions(self, points: Sequence[Point]) -> dict[Point, Fraction]:
        with suppress(Inexact):
            return dict(zip(points, map(to_fraction, self._at(points, True)))) if points else {}
        return {}

    def enclose(self, points: Sequence[Point]) -> list[arb]:
        return self._at(points, False)

    def solution(self) -> Solution:
        from symruin.solvers.discrete.symbolic.solution import closed_form

        self.require_finite()
        return closed_form(self.walk)

    def require_finite(self) -> None:
        """Refuse a value that is infinite."""
        if not self.walk.symbols:
            self.payments.require_finite()

    def kernel(self, count: int, exact: bool, periods: int) -> Series:
        """For the first `count` surpluses. In fractions, a product of so many `periods` must be short."""
        if exact and periods > EXACT_BITS:
            raise Inexact
        kernel = self.walk.masses(checked_length(count + self.walk.premium + 1), exact)
        if kernel is None or (exact and height(kernel) * periods > EXACT_BITS * (1 + 9 * (count < 50))):
            raise Inexact
        return kernel

    def moments(self, solve: Callable[[Series], Series], source: Series, kernel: Series, count: int) -> Series:
        """The source of the moment asked for."""
        lower: list[Series] = []
        total = source
        for n in range(1, self.order + 1):
            lower.append(step(self.walk, kernel, solve(total), count))
            total = sum((_times(x, math.comb(n, k)) for k, x in enumerate(lower)), source)
        return total

    def by_steps(self, source: Series, kernel: Series, count: int, wanted: int) -> Series:
        """Σ_t t^order M^(t − 1) ω up to the horizon, at the first `wanted` surpluses."""
        assert self.steps is not None
        if self.steps * max(count, 100) * self.walk.size**2 > _MOST_WORK:
            raise UndecidedError(f"periods × surpluses × states² is limited to {_MOST_WORK:,} for this quantity")
        total = source.cut(wanted)
        for t in range(2, self.steps + 1):
            source = step(self.walk, kernel, source, min(count, wanted + self.walk.premium * (self.steps - t)))
            total += _times(source.cut(wanted), t**self.order)
        return total

    def tied(self, surpluses: Sequence[int], source: Series, kernel: Series) -> Values:
        """Where the surplus is tied to the state, each start reaches few nodes."""
        return {
            u: [chain_of(self.walk, kernel, [(u, i)], source).ultimate().get((u, i), 0) for i in range(self.walk.size)]
            for u in surpluses
        }


def _times(series: Series, factor: int) -> Series:
    return series.map(lambda entry: entry * factor)


def by_surplus(column: Series, surpluses: Sequence[int]) -> Values:
    return {u: [row[0][min(u, column.length)] for row in column.rows] for u in surpluses}


def chain_of(walk: Walk, kernel: Series, starts: Sequence[tuple[int, int]], source: Series) -> Chain:
    return Chain(walk, kernel, starts, lambda node: source.rows[node[1]][0][min(node[0], source.length)])


def power_sum(values: Values, s: Coefficient) -> list[Coefficient]:
    return [sum(x * s**u for u, x in zip(values, column)) for column in zip(*values.values())]
