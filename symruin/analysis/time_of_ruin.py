"""The mean and variance of the time of ruin: certified for rational laws, and else estimated from small discounts."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from flint import arb

from symruin import reference
from symruin.maths.balls import ball
from symruin.maths.balls.agreement import spread
from symruin.maths.balls.precision import BITS_PER_DIGIT, bits_for, sharpen, working
from symruin.quantity import Quantity
from symruin.questions.question import LIMITS, TIME
from symruin.reading import checks
from symruin.reference import Reference, enclosure_of
from symruin.solvers.base import Point
from symruin.solvers.continuous.process import Process
from symruin.solvers.estimates.finite import far_decades
from symruin.solvers.problem import Problem, problem_of
from symruin.solvers.routes import LINEAR
from symruin.support.errors import InputError, UndecidedError

_MOST_DIGITS = 400
_WEIGHTS = {"a penalty", "a claim factor", "a moment of the time", "the transform in u", "dividends"}  # not events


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
    is_rational = not isinstance(problem.form, Process) or problem.form.is_rational  # or as good as that
    covers = TIME | (LINEAR - _WEIGHTS) | {"an initial law", "interest"}
    question = problem.question
    problem.require_only(covers, "The time of ruin")
    if question.paid == "at the level":
        raise InputError("is no ruin; the moments of the time until then come with time_moment", "reach")
    if question.features & TIME:
        raise InputError("the moments are those of ultimate ruin, without a horizon or a discount")
    point, digits = (problem.surplus(u), problem.state(state)), checks.digits(digits)
    chance = problem.references([point], 3)[0]
    if chance.fraction == 0:
        raise InputError("the event cannot occur, so its time has no moments")
    if chance.digits == 0:
        raise UndecidedError("no digit of the event's probability can be backed, so neither can its moments")
    if is_rational and "interest" not in problem.form.features:
        return _certified(problem, point, digits)
    process = problem.process(covers, "The time of ruin")
    if process.features or question.features - LIMITS:
        return _from_powers(problem, point, digits)
    if process.guarantee == "estimated" and process.trend >= 0:
        raise UndecidedError("the moments depend on the far tail of the claims, which a function does not reveal")
    # Under net profit the n-th moment is finite if the claims have one of order n + 1.
    room = min(stream.law.moments for stream in process.streams) - 1 if process.trend > 0 else math.inf
    if process.trend > 0 and room < math.inf and question.features:
        raise UndecidedError("with so heavy a tail, the moments are given for plain ruin only")
    finite = 0 if process.trend == 0 else sum(order < room for order in (1, 2))
    if finite == 0:
        return TimeOfRuin(math.inf, math.inf)
    found = _Differences(problem, process, point).estimated(digits, finite, room)
    mean, variance = (reference.from_ball(value, digits, "estimated") for value in found)
    moments = TimeOfRuin(mean, variance if finite == 2 else math.inf)
    if (mean, variance)[finite - 1].digits >= min(digits, 3) or all(s.law.smooth for s in process.streams):
        return moments
    return _sharper(moments, problem, point, digits)


def _sharper(moments: TimeOfRuin, problem: Problem, point: Point, digits: int) -> TimeOfRuin:
    """A mesh reaches further out than differences of floats do."""
    try:
        other = _from_powers(problem, point, digits)
    except UndecidedError:
        return moments
    pairs = (moments.mean, other.mean), (moments.variance, other.variance)
    return TimeOfRuin(*(max(pair, key=lambda x: x.digits if isinstance(x, Reference) else 0) for pair in pairs))


def _certified(problem: Problem, point: Point, digits: int) -> TimeOfRuin:
    solvers = [problem.narrowed(time_moment=power).solver for power in range(3)]

    def moments() -> list[arb]:
        chance, first, second = (solver.enclose([point])[0] for solver in solvers)
        return [first / chance, second / chance - (first / chance) * (first / chance)]

    try:
        if all(known := [solver.fractions([point]) for solver in solvers]):
            chance, first, second = (values[point] for values in known)
            exact = first / chance, second / chance - (first / chance) ** 2
            return TimeOfRuin(*(reference.from_fraction(value, digits) for value in exact))
        if known[1].get(point) == 0:  # ruin is immediate
            return TimeOfRuin(*[reference.from_fraction(Fraction(0), digits)] * 2)
        found = sharpen(moments, bits_for(digits))
    except InputError as error:
        if error.place != "time_moment":
            raise
        return TimeOfRuin(math.inf, math.inf)
    if found is None:
        raise UndecidedError("no digit could be certified within the limit on working precision")
    return TimeOfRuin(*(reference.from_ball(value, digits) for value in found))


def _from_powers(problem: Problem, point: Point, digits: int) -> TimeOfRuin:
    """In the wider models, each power of the time is a quantity with a route of its own."""
    found: list[Reference] = []
    try:
        for power in range(3):
            found += problem.narrowed(time_moment=power).references([point], digits + 3)
    except InputError as error:
        if error.place != "time_moment":
            raise
    guarantee = reference.weakest("certified", *(value.guarantee for value in found))
    with working(bits_for(digits + 3) + 64):
        ratios = [enclosure_of(value) / enclosure_of(found[0]) for value in found[1:]]
        ratios[1:] = [second - ratios[0] * ratios[0] for second in ratios[1:]]
        mean, variance, *_ = *(reference.from_ball(x, digits, guarantee) for x in ratios), math.inf, math.inf
    return TimeOfRuin(mean, variance)


class _Differences:
    def __init__(self, problem: Problem, process: Process, point: Point) -> None:
        self.problem, self.process, self.point = problem, process, point

    def _values(self, step: Fraction, count: int, digits: int) -> list[arb]:
        discounted = (self.problem.narrowed(discount=n * step) for n in range(count))
        return [enclosure_of(problem.references([self.point], digits)[0]) for problem in discounted]

    def _moments(self, values: list[arb], step: Fraction) -> list[arb]:
        """E[τⁿ; event] for n = 0, 1 and 2, by Newton's forward differences: the derivative is log(1 + Δ) / step."""
        chance, first, second = values[0], arb(0), arb(0)
        for n in range(1, len(values)):
            values = [a - b for a, b in zip(values, values[1:])]
            first += values[0] / n / ball(step)
            second += values[0] * ball(2 * sum(Fraction(1, j) for j in range(1, n)) / Fraction(n)) / ball(step) ** 2
        return [chance, first, second]

    @cached_property
    def _time(self) -> float:
        """A time that few ruins outlast, but for those by a very large claim."""
        import numpy as np

        process = self.process
        claims = 1 + float(self.point[0]) / min(float(stream.law.mean) for stream in process.streams)
        claims *= max(1, (float(max(process.premiums)) / float(process.drift)) ** 2)
        decays = sorted(abs(np.linalg.eigvals(np.array(process.generator, float)).real))[1:]
        return max([claims / float(sum(process.claim_rates)), *(1 / max(decay, 1e-30) for decay in decays)])

    def _unseen(self, order: int, step: Fraction, count: int) -> arb:
        """A generous size for the part of E[τ^order; ruin] that comes too late for differences with this step.

        A ruin at a late time t needs a claim above u + drift · t. Halving the step hardly shows a part that is so late.
        """
        import numpy as np

        if self.process.trend < 0:
            return arb(0)
        u, drift, total = float(self.point[0]), float(self.process.drift), 0.0
        times = np.geomspace(1e-2, 1e30, 321) / float(step)
        lost = times[1:] ** order * np.minimum(times[1:] * float(step), 1) ** (count - order) * np.diff(times)
        for rate, stream in zip(self.process.claim_rates, self.process.streams):
            parts = lost * stream.law.tail_means(u + drift * times)
            rest = parts[-1] / (1 - (times[0] / times[1]) ** float(min(stream.law.moments - order - 1, 9)))
            total += float(rate) * (parts.sum() + rest)
        return arb(0, 2 * total)

    def estimated(self, digits: int, finite: int, room: Fraction | float) -> list[arb]:
        """Two steps. A heavy tail puts a power δ^room into the expansion, which only a tiny step outruns."""
        if smooth := all(stream.law.smooth for stream in self.process.streams):
            power = min(float(room) - finite, 1)
            lost = min(math.ceil((min(digits, 40) + 3) / power), _MOST_DIGITS // 8)
            lost += far_decades(self.process, finite)
            steps = [Fraction(1 / self._time) / 10**n for n in (lost, lost + 5)]
            count, wanted, margin = 3, finite * (lost + 5) + digits + 5, 1 / min(1 - 10 ** (-5 * power), 1)
        else:
            steps, count, wanted, margin = [Fraction(1 / self._time) / n for n in (60, 120)], 6, 13, 1
        found = []
        for step in steps:
            values = self._values(step, count, min(wanted, _MOST_DIGITS))
            with working(bits_for(wanted) + 64):
                chance, *powers = self._moments(values, step)
                for n in range(0 if smooth else finite):
                    powers[n] += self._unseen(n + 1, step, count)
                first, second = (value / chance for value in powers)
                found.append([first, second - first * first])
        with working(math.ceil(wanted * BITS_PER_DIGIT)):
            return [spread(b, [b + (a - b) * margin], digits + 3) for a, b in zip(*found)]
