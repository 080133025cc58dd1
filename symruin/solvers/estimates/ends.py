"""What a question pays at 0 and at its upper end, and the values that follow from that alone."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from symruin.maths.exact.scalars import ONE, ZERO, Scalar, is_number, positive_symbol, tidy
from symruin.questions.question import Question
from symruin.questions.weight import VARIABLES
from symruin.solvers.base import Point
from symruin.solvers.continuous.process import Process
from symruin.support.errors import InputError


class Ends:
    """At `top`, if there is one, either all `stops` and the `prize` is paid, or the value goes on with a `slope`."""

    def __init__(self, process: Process, question: Question) -> None:
        self.process, self.question, level, barrier = process, question, question.level, process.barrier
        self.stops = level is not None and (barrier is None or level <= barrier)
        self.top: Fraction | None = level if self.stops else barrier
        self.prize = Fraction(self.stops and question.paid == "at the level")
        self.slope = Fraction(question.paid == "dividends")
        self.variances = process.variances or (ZERO,) * process.size

    @property
    def rises(self) -> bool:
        """Whether the surplus can rise without a gain in every phase, below all layers."""
        return all(premium > 0 or variance for premium, variance in zip(self.process.premiums, self.variances))

    def falls(self, phase: int) -> bool:
        """Whether the surplus passes below 0 as soon as it is there."""
        return self.variances[phase] != 0 or self.process.premiums[phase] < 0

    def counts(self, phase: int) -> bool:
        """Whether a ruin in this phase pays, if no claim causes it."""
        return self.question.paid == "at ruin" and self.question.penalty.state in (None, self.process.states[phase])

    @cached_property
    def claims(self) -> list[int]:
        """The streams whose claims pay when they ruin."""
        question, penalty = self.question, self.question.penalty
        if question.paid != "at ruin" or question.parisian or penalty.cause == "creeping" or penalty.is_void:
            return []
        return [r for r, stream in enumerate(self.process.streams) if stream.counts and question.claim_factor != 0]

    @cached_property
    def creeping(self) -> list[Scalar]:
        """What creeping pays in each phase."""
        penalty, value = self.question.penalty, ONE
        pays = penalty.pays_creeping and self.question.parisian is None
        paid = [pays and self.falls(i) and self.counts(i) for i in range(self.process.size)]
        if penalty.weight and any(paid):
            origin = penalty.weight.expression.subs({positive_symbol(name): 0 for name in VARIABLES})
            if not origin.is_real:
                raise InputError("has no value where the surplus and the deficit are 0, as in creeping", "penalty")
            value = tidy(origin)
        return [value if own else ZERO for own in paid]

    def fractions(self, points: Sequence[Point]) -> dict[Point, Fraction]:
        found = ((point, self._fraction(*point)) for point in points)
        return {point: value for point, value in found if value is not None}

    def _fraction(self, u: Fraction, state: int) -> Fraction | None:
        process, question, start = self.process, self.question, self.process.starts[state]
        if self._pays_nothing:
            return ZERO
        if question.transform is not None:
            return None
        timed = bool(question.time_moment or question.time_density)  # what is paid at once then weighs nothing
        leaves = u > 0 or timed or all(self.variances[i] for i, p in enumerate(start) if p)
        if question.penalty.surplus_at == 0 and leaves and self.rises and self.top != 0:
            return ZERO  # no time is spent just above 0
        if self.stops and self.top is not None and u >= self.top:
            return ZERO if timed else self.prize
        if self.prize and not (process.gains or process.variances or process.interest or max(process.all_premiums) > 0):
            return ZERO
        at_zero = u == 0 or self.top == 0
        at_once = at_zero and question.parisian is None and all(self.falls(i) for i, p in enumerate(start) if p)
        if not (at_once or question.horizon == 0):
            return None
        value = tidy(sum(p * x for p, x in zip(start, self.creeping))) if at_zero and not timed else ZERO
        return value + self.slope * u if is_number(value) else None

    @cached_property
    def _pays_nothing(self) -> bool:
        question, at = self.question, self.question.penalty.surplus_at
        if question.paid != "at ruin":
            return question.paid == "at the level" and not self.stops
        if at is not None and self.top is not None and at > self.top:
            return True
        least = (question.penalty.deficit_at or 0) + (at or 0)
        claims = any(self.process.streams[r].law.top > least for r in self.claims)
        return not (claims or question.parisian or any(x != 0 for x in self.creeping))
