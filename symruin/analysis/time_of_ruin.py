"""The mean and variance of the time of ruin, from the discounted value at small discounts."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

from flint import arb, arb_mat

from symruin import reference
from symruin.maths.balls import ball, greatest, least
from symruin.maths.balls.agreement import spread
from symruin.maths.balls.perron import perron_sign
from symruin.maths.balls.precision import BITS_PER_DIGIT, bits_for, working
from symruin.quantity import Quantity
from symruin.questions.question import LIMITS, TIME
from symruin.reading import checks
from symruin.reference import Reference, enclosure_of
from symruin.solvers.base import Point
from symruin.solvers.continuous.facts import lundberg_matrix
from symruin.solvers.continuous.process import Process
from symruin.solvers.problem import Problem, problem_of
from symruin.support.errors import InputError, UndecidedError

_MOST_DIGITS = 400
_MOST_LOST = 10_000  # digits that a certified difference may cancel


@dataclass(frozen=True)
class TimeOfRuin:
    """The moments given that the event occurs. An infinite one is `math.inf`."""

    mean: Reference | float
    variance: Reference | float


def time_of_ruin(quantity: Quantity, u: object, state: int | str = 1, digits: int = 15) -> TimeOfRuin:
    """The mean and variance of the time of ruin, given a ruin that belongs to the quantity's event.

    They are derivatives of E[e^(−δτ); event] at δ = 0, over the event's probability.

    >>> import symruin as sr
    >>> model = sr.Classical(intensity=1, premium=2, claims=sr.Exponential(mean=1))
    >>> print(sr.time_of_ruin(model.ruin(), u=1, digits=4).mean)
    1.500
    """
    problem = problem_of(quantity)
    question, process = problem.question, problem.process(TIME | LIMITS, "The time of ruin")
    if question.features & TIME:
        raise InputError("the moments are those of ultimate ruin, without a horizon or a discount")
    point, digits = (problem.surplus(u), problem.state(state)), checks.digits(digits)
    chance = problem.references([point], 3)[0]
    if chance.fraction == 0:
        raise InputError("the event cannot occur, so its time has no moments")
    if chance.digits == 0:
        raise UndecidedError("no digit of the event's probability can be backed, so neither can its moments")
    if process.guarantee == "estimated" and process.trend >= 0:
        raise UndecidedError("the moments depend on the far tail of the claims, which a function does not reveal")
    # Under net profit the n-th moment is finite if the claims have one of order n + 1.
    room = min(stream.law.moments for stream in process.streams) - 1 if process.trend > 0 else math.inf
    if process.trend > 0 and room < math.inf and question.features:
        raise UndecidedError("with so heavy a tail, the moments are given for plain ruin only")
    finite = 0 if process.trend == 0 else sum(order < room for order in (1, 2))
    if finite == 0:
        return TimeOfRuin(math.inf, math.inf)
    differences = _Differences(problem, process, point)
    bound = _third_moment(process, point[0]) if process.is_rational else None
    if bound is not None and not bound < enclosure_of(chance) * arb(10) ** _MOST_LOST:
        bound = None  # far out it is so loose that no step is small enough
    found = (
        differences.estimated(digits, finite, room) if bound is None else differences.certified(digits, bound, chance)
    )
    guarantee: reference.Guarantee = "estimated" if bound is None else "certified"
    mean, variance = (reference.from_ball(value, digits, guarantee) for value in found)
    return TimeOfRuin(mean, variance if finite == 2 else math.inf)


class _Differences:
    def __init__(self, problem: Problem, process: Process, point: Point) -> None:
        self.problem, self.process, self.point = problem, process, point

    def _values(self, step: Fraction, count: int, digits: int) -> list[arb]:
        discounted = (self.problem.narrowed(discount=n * step) for n in range(count))
        return [enclosure_of(problem.references([self.point], digits)[0]) for problem in discounted]

    def _moments(self, step: Fraction, count: int, digits: int, error: arb | None = None) -> list[arb]:
        """Newton's forward differences: the derivative is log(1 + Δ) / step."""
        values = self._values(step, count, digits)
        with working(bits_for(digits) + 64):
            chance, first, second = values[0], arb(0), arb(0)
            for n in range(1, count):
                values = [a - b for a, b in zip(values, values[1:])]
                first += values[0] / n / ball(step)
                second += values[0] * ball(2 * sum(Fraction(1, j) for j in range(1, n)) / Fraction(n)) / ball(step) ** 2
            first, second = (x if error is None else x + arb(0, 1) * error for x in (first, second))
            return [first / chance, second / chance - (first / chance) ** 2]

    def certified(self, digits: int, third: arb, chance: Reference) -> list[arb]:
        """With three points, the errors are below step² · E τ³ and step · E τ³."""
        found: list[arb] = []
        for extra in (8, 40, 200):
            with working(64):
                lost = max(int(float((third / enclosure_of(chance)).upper().log()) / math.log(10)), 0) + extra + digits
                step = Fraction(1, 10**lost)
                error = third * ball(step)
            found = self._moments(step, 3, 3 * lost, error)
            if all(value.rel_accuracy_bits() > bits_for(digits) for value in found):
                break
        return found

    def estimated(self, digits: int, finite: int, room: Fraction | float) -> list[arb]:
        """Two steps. A heavy tail puts a power δ^room into the expansion, which only a tiny step outruns."""
        scale = (1 + float(self.point[0]) / min(float(s.law.mean) for s in self.process.streams)) / float(
            sum(self.process.claim_rates)
        )
        scale *= max(1, (float(max(self.process.premiums)) / float(self.process.drift)) ** 2)
        if all(stream.law.smooth for stream in self.process.streams):
            power = min(float(room) - finite, 1)
            lost = min(math.ceil((min(digits, 40) + 3) / power), _MOST_DIGITS // 8)
            steps, count, wanted = (
                [Fraction(1 / scale) / 10**n for n in (lost, lost + 5)],
                3,
                finite * (lost + 5) + digits + 5,
            )
            margin = 1 / min(1 - 10 ** (-5 * power), 1)
        else:
            steps, count, wanted, margin = [Fraction(1 / scale) / n for n in (60, 120)], 6, 13, 1
        rough, fine = (self._moments(step, count, min(wanted, _MOST_DIGITS)) for step in steps)
        with working(math.ceil(wanted * BITS_PER_DIGIT)):
            return [spread(b, [b + (a - b) * margin], digits + 3) for a, b in zip(rough, fine)]


def _third_moment(process: Process, u: Fraction) -> arb | None:
    """A bound on E[τ³; τ < ∞] from a supermartingale h e^(αS + ηt), which gives P(t < τ < ∞) ≤ K e^(−ηt)."""
    best = None
    with working(256):
        identity, unit = arb_mat(process.size, process.size, 1), 1 / max(float(s.law.mean) for s in process.streams)
        for exponent in range(0, 90):
            rate = arb(process.trend * unit * 2.0**-exponent)
            decay = abs(rate * ball(process.drift)) / 4
            matrix = arb_mat(lundberg_matrix(process, Fraction(0), rate)) + identity * decay
            if all(entry.is_finite() for entry in matrix.entries()) and perron_sign(matrix.tolist()) == -1:
                h = (-matrix).solve(arb_mat([[1]] * process.size), nonstop=True).entries()
                ratio = greatest(h) / least(h)
                bound = (6 * ratio * (-rate * ball(u)).exp() / decay**3).upper()
                if least(h) > 0 and bound.is_finite():
                    best = bound if best is None else best.min(bound)
    return best
