"""What the numerical routes share: the choice of shift, finite time, and the reporting of estimates."""

from __future__ import annotations

import math
import warnings
from abc import abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from flint import acb, arb, ctx

from symruin import reference
from symruin.maths.balls import ball
from symruin.maths.balls.agreement import digits_in
from symruin.maths.balls.inversion import RULES
from symruin.maths.balls.precision import BITS_PER_DIGIT, accuracy, bits_for, working
from symruin.questions.question import Question
from symruin.reference import Reference
from symruin.solvers.base import CHEAP_DIGITS, Point, Solver
from symruin.solvers.continuous.facts import decay_rate
from symruin.solvers.continuous.process import Process
from symruin.solvers.estimates import ripples
from symruin.solvers.estimates.ends import Ends
from symruin.solvers.estimates.finite import margin, products_of
from symruin.solvers.estimates.ripples import Ripple
from symruin.support.errors import NoClosedForm, UndecidedError
from symruin.support.progress import tracked

if TYPE_CHECKING:
    from symruin.forms.solution import Solution
    from symruin.maths.floats.sums import Floats, Mask


class Estimator(Solver):
    guarantee: reference.Guarantee = "estimated"
    spare_bits = 64

    def __init__(self, process: Process, question: Question) -> None:
        self.process, self.question, self.inputs = process, question, process.guarantee

    @cached_property
    def ends(self) -> Ends:
        return Ends(self.process, self.question)

    def notes(self) -> list[str]:
        return self.process.notes()

    def fractions(self, points: Sequence[Point]) -> dict[Point, Fraction]:
        return self.process.fractions(self.question, points) | self.ends.fractions(points)

    @cached_property
    def margin(self) -> float:
        """The moments that the laws have to spare. An infinite value is refused here."""
        return margin(self.ends)

    @abstractmethod
    def estimates(self, points: Sequence[Point], digits: int) -> list[arb]:
        """Balls as wide as two methods differ."""

    def enclose(self, points: Sequence[Point]) -> list[arb]:
        return self._doubted(points, min(int((ctx.prec - 64) / BITS_PER_DIGIT), 20))

    def inexact(self, points: Sequence[Point], digits: int) -> list[Reference]:
        return [reference.from_ball(value, digits, "estimated") for value in self._doubted(points, digits)]

    def _doubted(self, points: Sequence[Point], digits: int) -> list[arb]:
        """The estimates, widened for a stated mean that its function does not quite bear out.

        Such a mean enters φ(0), whose error does not die out with u but grows by the factor outgo / drift.
        """
        known = self.ends.fractions(points)
        rest = [point for point in points if point not in known]
        values = iter(self.estimates(rest, digits) if rest and self.margin else [])
        with working(bits_for(digits) + 64):
            found = [ball(known[point]) if point in known else next(values) for point in points]
        if self.inputs == "exact" or self.question.horizon is not None or self.question.discount != 0:
            return found
        smallness = max((-float(abs(x).log()) / math.log(2) for x in found if accuracy(x) > 1), default=0)
        with working(bits := bits_for(digits) + 16 + int(min(max(smallness, 0), 1500))):
            doubt = arb(0, self.process.drift_doubt(bits))
            return [value + doubt for value in found]

    def cheap_digits(self, points: Sequence[Point]) -> int:
        return 15 if self.question.horizon is None else CHEAP_DIGITS

    def quick_floats(self, u: Floats, state: int) -> tuple[Floats, Mask]:
        return u * 0, u >= 0

    @property
    def guard(self) -> int:
        """The bits that the model's size and a small drift cost."""
        return 8 * self.process.size + self.process.guard

    @cached_property
    def tilt(self) -> arb:
        """Just under the rate at which φ decays, so that e^(tilt · u) φ(u) keeps its relative accuracy far out."""
        with working(160 + self.process.guard):
            try:
                rate = decay_rate(self.process, self.question.discount, 60)
            except UndecidedError:  # without a tilt only digits far out are lost
                rate = None
        if rate is None:
            return arb(0)
        growth = max((each.surplus.rate for each in products_of(self.question)), default=0)
        return rate.lower() if growth <= 0 else max((rate - ball(growth)).lower(), arb(0))

    @cached_property
    def _ripples(self) -> list[Ripple]:
        return [] if self.question.horizon is None else ripples.ripples(self.process, float(self.question.horizon))

    def in_time(
        self,
        method: int,
        digits: int,
        waves: float,
        most: float,
        at_discount: Callable[[acb], Sequence[acb]],
        trusted: float = math.inf,
    ) -> list[arb]:
        """Invert in the discount: φ is the transform of the density of the time of ruin, and φ / δ of its integral.

        Beyond `waves`, up to `most` more go to the claims' ripple. What is left of it, or lies beyond the `trusted`
        waves that `at_discount` itself resolves, widens the balls.
        """
        horizon, integrated = self.question.horizon or 0, not self.question.time_density
        waves += ripples.needed(self._ripples, digits, most)
        rule, found = RULES[method](ball(horizon), digits, waves), []
        missed = ripples.missed(self._ripples, min(waves, trusted), float(horizon), integrated)
        nodes = tracked(rule.nodes, "inverting in time")
        for series in zip(*[at_discount((node + ball(self.question.discount)).mid()) for node in nodes]):
            density = rule.invert(series) if missed or not integrated else arb(0)
            value = rule.invert([x / node for x, node in zip(series, rule.nodes)]) if integrated else density
            found.append(value + density * arb(0, missed))
        return found

    def solution(self) -> Solution:
        from symruin.solvers.estimates.transform import explanation

        raise NoClosedForm(*explanation(self.process, self.question))


class Rough(Estimator):
    """One that works in floats, and finds a whole curve at once."""

    def cheap_digits(self, points: Sequence[Point]) -> int:
        return CHEAP_DIGITS

    def sketch(self, points: Sequence[Point]) -> list[float]:
        return [float(value) if digits_in(value) >= 1 else math.nan for value in self._doubted(points, 3)]

    def quick_floats(self, u: Floats, state: int) -> tuple[Floats, Mask]:
        """Reference values would have no more digits, so only points with none are handed on."""
        import numpy as np

        distinct, which = np.unique(u, return_inverse=True)
        found = self._doubted([(Fraction(x), state) for x in distinct.tolist()], 15)
        digits = np.array([digits_in(value) for value in found])
        if 1 <= (fewest := int(digits.min(initial=15))) < 14:
            warnings.warn(f"only {fewest} digits can be backed at some of these points", stacklevel=3)
        return np.array(found, dtype=float)[which], (digits < 1)[which]
