"""A process whose claims are multiples of one span, as a chain on the whole part of the surplus.

Money is counted in spans, and time by the premiums earned. While the surplus is between n and n + 1, a claim of k
ruins if k > n, and whether that ruin pays does not depend on the fractional part. So the power series

    A(z) = span · C⁻¹ (D0 − δ + Σ_r a_r E z^(X_r / span) b_rᵀ)    and    Ω(z) = Σ_n span · C⁻¹ ω(n · span) zⁿ

say all there is to say.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from flint import arb, arb_poly

from symruin.maths.balls import ball
from symruin.maths.balls.series import Series
from symruin.questions.question import Question
from symruin.solvers.continuous.process import Process


@dataclass(frozen=True)
class Chain:
    process: Process
    question: Question
    span: Fraction

    @cached_property
    def reach(self) -> int:
        """The largest claim, in spans."""
        return int(max(stream.law.top for stream in self.process.streams) / self.span)

    @cached_property
    def pace(self) -> float:
        """The largest rate at which anything happens, per span earned."""
        process, discount = self.process, self.question.discount
        return max(float((discount - process.moves[i][i]) * self.span / c) for i, c in enumerate(process.premiums))

    def series(self) -> tuple[Series, Series]:
        """A and the column Ω, at the working precision."""
        process, penalty, phases = self.process, self.question.penalty, range(self.process.size)
        rates = [
            [arb_poly([ball(process.moves[i][j] - self.question.discount * (i == j))]) for j in phases] for i in phases
        ]
        source = [arb_poly() for _ in phases]
        for stream in process.streams:
            masses = [arb(0)] * (int(stream.law.top / self.span) + 1)
            for amount, mass in (stream.law.atoms or {}).items():
                masses[int(amount / self.span)] = ball(mass)
            law, tails = arb_poly(masses), arb_poly(list(itertools.accumulate(masses[:0:-1]))[::-1])
            paid = penalty.weighed(lambda y: tails.right_shift(min(int(y / self.span), self.reach)))  # noqa: B023 - called at once
            if penalty.cut is not None:
                paid = paid.truncate(min(int(penalty.cut / self.span), self.reach))
            for i, rate in enumerate(stream.rates):
                rates[i] = [entry + law * ball(rate * p) for entry, p in zip(rates[i], stream.restart)]
                source[i] += paid * ball(rate * stream.counts)
        scales = [ball(self.span / c) for c in process.premiums]
        return [[x * h for x in row] for row, h in zip(rates, scales)], [[x * h] for x, h in zip(source, scales)]

    def from_state(self, values: list[arb], state: int) -> arb:
        """The value from a state that a user sees, given those from each phase."""
        return sum((ball(p) * value for p, value in zip(self.process.starts[state], values) if p), arb(0))
