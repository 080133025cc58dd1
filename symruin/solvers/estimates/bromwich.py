"""Values for smooth claim laws, by two inversions of the transform in u that must agree, at any precision.

A horizon is a second inversion, in the discount, and a moment of the time is a derivative in it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from flint import acb, arb

from symruin.maths.balls import ball
from symruin.maths.balls.agreement import agreed
from symruin.maths.balls.inversion import RULES, Rule
from symruin.maths.balls.precision import BITS_PER_DIGIT, working
from symruin.questions.question import Question
from symruin.solvers.base import Point
from symruin.solvers.continuous.process import Process
from symruin.solvers.continuous.traps import trap_bits
from symruin.solvers.estimates import ripples
from symruin.solvers.estimates.ends import Ends
from symruin.solvers.estimates.estimator import Estimator
from symruin.solvers.estimates.finite import far_decades, is_endless, outgrows, products_of
from symruin.solvers.estimates.inverse import Discounted, Inverse
from symruin.solvers.estimates.payments import differences, lost_steps
from symruin.solvers.estimates.symbol import Symbol, solved
from symruin.support.errors import UndecidedError

_DEEPEST = 600  # bits that rare ruin may add to the differences
_LEAST_MARGIN = 1 / 50  # of moments; the differences converge like the step to this power


def inversion(process: Process, question: Question) -> Bromwich | str:
    return obstacle(process, question) or Bromwich(process, question)


def obstacle(process: Process, question: Question) -> str | None:
    """Why the inversion does not serve a problem whose features it covers one by one."""
    if process.symbols or question.symbols:  # only the transform can then be asked for
        return None
    ends, penalty = Ends(process, question), question.penalty
    laws, densities = [process.streams[r].law for r in ends.claims], (penalty.deficit_at, penalty.surplus_at)
    fastest = max((factor.rate for each in products_of(question) for factor in each[1:]), default=Fraction(0))
    reasons = {
        "the surplus cannot rise in every state": not ends.rises,
        "the gains are not phase-type": not all(stream.law.phases for stream in process.gains),
        "the penalty outgrows the tail of the claims": any(outgrows(law, fastest) for law in laws),
        "a density needs the tail of the law": densities != (None, None) and not all(law.known for law in laws),
        "it does not cover the deficit at Parisian ruin": question.parisian and (penalty.levels or penalty.weight),
        "a top puts kinks in the time": ends.top is not None and question.horizon is not None,
        "a density in the surplus has jumps in the time": question.horizon and penalty.surplus_at is not None,
        "it does not cover the transform with a top": ends.top is not None and question.transform is not None,
        "the top is at 0, or at the density's point": ends.top is not None and ends.top in (0, penalty.surplus_at),
    }
    return next((why for why, holds in reasons.items() if holds), None)


class Bromwich(Estimator):
    def __init__(self, process: Process, question: Question) -> None:
        super().__init__(process, question)
        self._latest: dict[tuple[Point, int], arb] = {}

    def estimates(self, points: Sequence[Point], digits: int) -> list[arb]:
        """The costly transform serves every state, so the other states' values are kept for the next call."""
        known = self._latest
        if any((point, digits) not in known for point in points):
            others = range(len(self.process.starts)) if self.question.horizon is None and self.process.size <= 4 else []
            more = [(u, state) for u, _ in points for state in others]
            wanted = sorted({*points, *set(more).difference(self.ends.fractions(more))})
            self._latest = known = {(point, digits): x for point, x in zip(wanted, self._estimates(wanted, digits))}
        return [known[point, digits] for point in points]

    def batches(self, points: Sequence[Point]) -> list[list[Point]]:
        """Each surplus has an inversion of its own, so little is lost by groups that double in size."""
        groups: dict[tuple[int, int], list[Point]] = {}
        ranks = {u: rank for rank, u in enumerate(sorted({u for u, _ in points}), 4)}
        for number, batch in enumerate(super().batches(points)):
            for point in batch:
                groups.setdefault((number, ranks[point[0]].bit_length()), []).append(point)
        return list(groups.values())

    def sketch(self, points: Sequence[Point]) -> list[float]:
        if self.ends.fractions(points):
            return super().sketch(points)
        first, second = (self._attempt(method, 6, 0, list(points)) for method in (0, 1))
        agree = all(abs(a - b) < abs(a) / 1000 + (self.question.time_density and 1e-9) for a, b in zip(first, second))
        return [float(value) for value in first] if agree else super().sketch(points)

    def _estimates(self, points: Sequence[Point], digits: int) -> list[arb]:
        def attempt(method: int, aim: int, number: int, which: list[int]) -> list[arb]:
            return self._attempt(method, aim, number, [points[index] for index in which])

        if self.question.horizon is None:
            return agreed(attempt, len(points), digits, most=2 * digits + 330, rounds=6)
        return agreed(attempt, len(points), digits, most=digits + 70, rounds=4)

    def scale_matrix(self, u: Fraction, digits: int) -> list[arb]:
        """The entries of W(u), row by row."""

        def attempt(method: int, aim: int, number: int, which: list[int]) -> list[arb]:
            with working(math.ceil(RULES[method].cost * aim * BITS_PER_DIGIT) + self._guard(method, number)):
                symbol = Symbol(self.process, self.question)
                solution = Discounted(self._inverse(symbol, method, aim, aim, number), self._discount())
                entries = (solution.growing(u, symbol.identity) * solution.solvent.basis).entries()
                return [entries[n].real.mid() for n in which]

        return agreed(attempt, self.process.size**2, digits, most=2 * digits + 330, rounds=6)

    @cached_property
    def _lateness(self) -> int:
        """The bits by which very late ruin shortens the step of a difference."""
        order = self.question.time_moment
        far = far_decades(self.process, order) if is_endless(self.ends) else 0
        return math.ceil(far * BITS_PER_DIGIT) + trap_bits(self.process, self.question, _DEEPEST // order)

    def _discount(self) -> acb:
        return acb(ball(self.question.discount)).mid()

    def _guard(self, method: int, number: int) -> int:
        return 64 + 32 * number + 16 * method + self.guard  # so no quadrature rule is shared

    def _inverse(self, symbol: Symbol, method: int, digits: int, inner: int, number: int) -> Inverse:
        most = ripples.worthwhile(self._ripples, digits)

        def rule_at(t: Fraction) -> Rule:
            ripple = ripples.needed([each.at(float(t)) for each in self._ripples], digits, most)
            return RULES[method](ball(t), inner, self._waves(float(t), inner) + ripple + number * inner / 4)

        return Inverse(symbol, method, rule_at, self.tilt)

    def _attempt(self, method: int, digits: int, number: int, points: list[Point]) -> list[arb]:
        rule, question, horizon, moment = RULES[method], self.question, self.question.horizon, self.question.time_moment
        inner = digits if horizon is None else math.ceil(rule.cost * digits)
        if self.margin < _LEAST_MARGIN:
            raise UndecidedError("the value is finite, but so nearly infinite that it is out of reach")
        # The methods take different steps, so that the error of a difference shows.
        step = math.ceil((inner * BITS_PER_DIGIT + 8) * (1 + method / 8) / self.margin)
        step += self._lateness if moment else 0
        lost = lost_steps(question) + (moment + 2 if moment else 0) + (question.transform is not None)
        if self.ends.top is not None and question.discount == 0:  # parts with no derivative at 0 must then cancel
            inner += math.ceil(moment * step / BITS_PER_DIGIT)
        with working(math.ceil(rule.cost * inner * BITS_PER_DIGIT) + self._guard(method, number) + lost * step):
            symbol = Symbol(self.process, question, Fraction(1, 2**step))
            inverse, small = self._inverse(symbol, method, digits, inner, number), ball(symbol.step)

            def at_discount(discount: acb) -> list[acb]:
                if not moment:
                    return inverse.values(discount, points)
                discounts = [(w, (discount + small + x).mid()) for w, x in differences(moment, small)]
                stencil = [(w, inverse.values(each, points)) for w, each in discounts]
                return [sum((w * values[n] for w, values in stencil), acb(0)).mid() for n in range(len(points))]

            if horizon is None:
                return [value.real for value in at_discount(self._discount())]
            waves = min(self._ringing * digits, self._switching * float(horizon)) + (2**number - 1) * digits / 2
            most = ripples.worthwhile(self._ripples, digits)
            trusted = ripples.resolved(self._ripples, [float(u) for u, _ in points], digits, most)
            return self.in_time(method, digits, waves, most, at_discount, trusted)

    def _waves(self, u: float, digits: int) -> float:
        """The oscillations that φ makes up to u, in terms that have not yet died out."""
        alive = [b for a, b in self._near_poles if a * u < 1.5 * digits * math.log(10)]
        return max(alive, default=0) * u / (2 * math.pi)

    @cached_property
    def _near_poles(self) -> list[tuple[float, float]]:
        """Decay and frequency of the complex roots on the left, from Newton steps along the line of inversion.

        A method that does not resolve a slowly dying oscillation would drop it without notice, and so might both.
        """
        found = []
        with working(80 + 4 * self.process.size):
            symbol, means = Symbol(self.process, self.question), [float(s.law.mean) for s in self.process.streams]
            finite = [mean for mean in means if mean < math.inf] or [1.0]
            frequency, discount = 0.5 / max(finite), symbol.clock * ball(self.question.discount)
            while frequency < 200 / min(finite):
                s = acb(-self.tilt, frequency)
                value = symbol.matrix(s)
                root = s - 1 / solved(value - discount, symbol.slope(s, value)).trace()
                decay, height = -float(root.real + self.tilt), float(root.imag)
                if 0 < decay < height and abs(height - frequency) < 0.3 * frequency:
                    found.append((decay, height))
                frequency *= 1.2
        return found

    @cached_property
    def _switching(self) -> float:
        """Oscillations per unit time that the chain can cause, at most."""
        return max(-float(row[i]) for i, row in enumerate(self.process.moves)) / math.pi

    @cached_property
    def _ringing(self) -> float:
        """Oscillations per digit of decay, in the chain or in the claims."""
        with working(80 + 8 * self.process.size):
            roots = Symbol(self.process, self.question).generator.eig(algorithm="approx")
        pairs = [(-float(root.real), float(root.imag)) for root in roots] + self._near_poles
        return max([0.0, *(b / a for a, b in pairs if b > a > 1e-12 * self._switching)]) * math.log(10) / (2 * math.pi)
