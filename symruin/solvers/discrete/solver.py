"""The solver for discrete models."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from flint import arb, ctx

from symruin.maths.balls import ball
from symruin.maths.exact.ratios import to_fraction
from symruin.questions.question import LIMITS, Question
from symruin.solvers.base import Constant, Point, Solver, certain_ruin
from symruin.solvers.discrete import horizon, tied
from symruin.solvers.discrete.ladder import Ladders, Values
from symruin.solvers.discrete.tails import decay_rate, up_to
from symruin.solvers.discrete.unbounded import Unbounded
from symruin.solvers.discrete.walk import Walk

if TYPE_CHECKING:
    from symruin.forms.solution import Solution

_NEAR = 40  # up to this decay exponent, the spare bits make up for a short cut of the claims
_SERIES = 10_000  # levels at which all values may be found


def settled(walk: Walk, question: Question) -> Solver | None:
    """The answer, where it is 0 or 1 by a plain argument."""
    if question.paid != "at ruin":
        return None
    low, high = walk.band
    deepest = [
        math.inf if m.law.longest is None else m.law.longest - walk.premium for m in walk.moves if walk.counts(m)
    ]
    if low > min(high, max(deepest) + walk.ruin_at_zero) or (question.horizon is not None and question.horizon < 1):
        return Constant(0, walk.size, "No claim can cause such a ruin, so the event cannot occur.")
    counts_all = walk.band == (1, math.inf) and walk.highest_start == math.inf and all(map(walk.counts, walk.moves))
    if not counts_all or question.features - LIMITS:
        return None
    if walk.barrier is not None:
        return certain_ruin("The barrier caps the surplus, so ruin is certain", walk.size) if walk.sinks else None
    if walk.trend <= 0 and walk.offsets is None:
        return certain_ruin(f"The drift is {'negative' if walk.trend else 'zero'}, so ruin is certain", walk.size)
    return None


class DiscreteSolver(Solver):
    def __init__(self, walk: Walk, question: Question) -> None:
        self.walk = walk
        self.steps = None if question.horizon is None else math.floor(question.horizon)
        self.spare_bits = 40_000 if walk.deepest is not None and self.steps is None else 2_100
        self._ladders = Ladders(walk.reduced_for(replace(question, horizon=None)))
        self._near = Ladders(self._ladders.walk, far=False)

    def _levels(self, points: Sequence[Point]) -> list[int]:
        return [int(u) - self.walk.ruin_at_zero for u, _ in points]

    def fractions(self, points: Sequence[Point]) -> dict[Point, Fraction]:
        levels = self._levels(points)
        if self.steps is not None:
            found = horizon.fractions(self.walk, sorted(set(levels)), self.steps)
        elif self.walk.offsets is not None:
            found = {level: list(tied.values(self.walk, level)) for level in set(levels)}
        else:
            found = self._ladders.fractions(sorted(set(levels)))
        return {point: to_fraction(found[level][point[1]]) for point, level in zip(points, levels) if level in found}

    def enclose(self, points: Sequence[Point]) -> list[arb]:
        levels = self._levels(points)
        distinct = sorted(set(levels))
        found = self._ultimate(distinct) if self.steps is None else self._within(distinct, self.steps)
        return [found[level][state] for level, (_, state) in zip(levels, points)]

    def _ultimate(self, levels: list[int]) -> Values:
        if self.walk.offsets is not None:
            return {level: [ball(value) for value in tied.values(self.walk, level)] for level in levels}
        if self.walk.deepest is None and levels[-1] * self._rate < _NEAR:
            ladder = self._near.enclosed()
            if levels[-1] + self.walk.premium < ladder.factorisation.depth:
                return ladder.values(levels)
        if self.walk.deepest is None and levels[-1] < _SERIES and self._is_tail_slow():
            walk, shift = self._ladders.walk, int(self.walk.ruin_at_zero)
            found = Unbounded(walk, walk.question).values([level + shift for level in levels], exact=False)
            return {u - shift: values for u, values in found.items()}
        return self._ladders.enclosed().values(levels)

    def _is_tail_slow(self) -> bool:
        """Whether the claims' tail falls hardly faster than ruin, so that a cut which serves every level is long."""
        return math.log(min(move.law.radius for move in self.walk.moves)) < 1.2 * self._rate

    @cached_property
    def _rate(self) -> float:
        return float(decay_rate(self.walk, 8) or 0)

    def _within(self, levels: list[int], steps: int) -> Values:
        """A horizon long enough for later ruin to be negligible is as cheap as none."""
        if (bounds := horizon.late_ruin(self.walk, levels, steps))[levels[0]] < arb(2) ** (48 - ctx.prec):
            ultimate = self._ultimate(levels)
            if all(x.is_zero() or bounds[n] < x * arb(2) ** (48 - ctx.prec) for n in levels for x in ultimate[n]):
                return {n: [x if x.is_zero() else x - up_to(bounds[n]) for x in ultimate[n]] for n in levels}
        return horizon.enclosures(self.walk, levels, steps)

    def solution(self) -> Solution:
        from symruin.solvers.discrete.symbolic.solution import closed_form

        return closed_form(self.walk)
