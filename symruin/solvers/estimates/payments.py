"""The transform of ω(u), the mean penalty that one claim brings from the surplus u.

With T(z, y) = ∫ e^(−zx) P(X > x + y) dx, the weight e^(a · surplus + b · deficit) on deficits above y has

    ω̂(s) = e^(by) (σ T(σ, y) − β T(β, y)) / (σ − β),    σ = s − a,  β = −b.

Powers of the surplus and the deficit are derivatives in a and b. They are taken as differences with a tiny step, on
the side where a heavy tail has a transform, at a precision that makes up for what cancels.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache

from flint import acb, arb

from symruin.laws.base import Measure
from symruin.maths.balls import ball
from symruin.questions.question import Question
from symruin.questions.weight import Factor
from symruin.solvers.estimates.finite import products_of


def differences(order: int, step: arb) -> list[tuple[arb, arb]]:
    """Weights and offsets: (−d/dz)^order f(z) is about Σ weight · f(z + offset)."""
    return [((-1) ** k * math.comb(order, k) / step**order, (k * step).mid()) for k in range(order + 1)]


def lost_steps(question: Question) -> int:
    """The power of the step that the differences cancel."""
    penalty = question.penalty
    if penalty.weight is None:
        return int(penalty.deficit_at is not None and penalty.surplus_at is not None)
    return max((x.power + y.power + 1 for _, x, y in products_of(question)), default=0)


def _at(factor: Factor, x: Fraction) -> arb:
    return ball(x**factor.power) * ball(factor.rate * x).exp()


class Payments:
    """For one law, at the precision in force when it is made."""

    def __init__(self, law: Measure, question: Question, step: Fraction) -> None:
        self.law, self.penalty, self.step = law, question.penalty, step
        self._products = [(ball(value), x, y) for value, x, y in products_of(question)]
        self._rates = cache(self._deficit_rates)

    def transform(self, s: acb, shift: Fraction, known: acb | None = None) -> acb:
        """Of ω(u + shift), whatever the limit on the surplus. `known` is T(s, 0)."""

        @cache
        def tail(rate: Fraction, k: int, y: Fraction) -> tuple[acb, acb]:
            z = (s - ball(rate - k * self.step)).mid() if rate or k else s
            return z, self.law.tail_transform(z, y) if known is None or rate or k or y else known

        total = acb(0)
        for value, x, y in self._products:
            for k, (weight, offset) in enumerate(differences(x.power, ball(self.step))):
                growth = ((ball(x.rate) - offset) * ball(shift)).exp()
                total += value * weight * growth * self._over_deficits(y, shift, lambda y: tail(x.rate, k, y))  # noqa: B023
        return total

    def _over_deficits(self, factor: Factor, shift: Fraction, tail: Callable[[Fraction], tuple[acb, acb]]) -> acb:
        if (at := self.penalty.deficit_at) is not None:
            z, value = tail(shift + at)
            return _at(factor, at) * (self.law.tail(shift + at) - z * value)

        def beyond(y: Fraction) -> acb:
            z, value = tail(shift + y)
            if factor == (0, 0):
                return value
            return sum(w * (z * value - own) / (z - rate) for w, rate, own in self._rates(factor, shift, y))

        return self.penalty.weighed(beyond)

    def _deficit_rates(self, factor: Factor, shift: Fraction, y: Fraction) -> list[tuple[arb, acb, acb]]:
        """Each β with its weight and β T(β). The step is irrational, so that β is never σ."""
        step = (ball(self.step) * arb.pi()).mid()
        rates = [(w, acb(step + offset - ball(factor.rate)).mid()) for w, offset in differences(factor.power, step)]
        return [(w * (-z.real * ball(y)).exp(), z, z * self.law.tail_transform(z, shift + y)) for w, z in rates]

    def value(self, u: Fraction) -> acb:
        """ω(u) itself."""
        return sum((value * _at(x, u) * self._mean(y, u) for value, x, y in self._products), acb(0))

    def _mean(self, factor: Factor, u: Fraction) -> acb:
        tail = self.law.tail
        if (at := self.penalty.deficit_at) is not None:
            return acb(_at(factor, at) * (tail(u + at) - tail(u + at + self.step)) / ball(self.step))
        if factor == (0, 0):
            return acb(self.penalty.weighed(lambda y: tail(u + y)))
        return self.penalty.weighed(lambda y: sum(w * (tail(u + y) - own) for w, _, own in self._rates(factor, u, y)))
