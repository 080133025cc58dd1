"""Simulate the surplus: an independent check that shares no formula with the solvers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from symruin.laws.base import Measure
from symruin.maths.balls.precision import working
from symruin.maths.floats.fourier import Array
from symruin.quantity import Quantity
from symruin.questions.question import LIMITS, TIME, Question
from symruin.reading import checks
from symruin.solvers.continuous.facts import decay_rate
from symruin.solvers.continuous.process import Process
from symruin.solvers.problem import problem_of
from symruin.support import limits
from symruin.support.errors import InputError, UndecidedError
from symruin.support.progress import tracked

_BATCH = 50_000
_MOST_EVENTS = 300_000  # on one path
_LATTICE = 2**18


@dataclass(frozen=True)
class Simulation:
    """An estimate with its confidence interval. `tilted` tells whether paths came from the tilted model."""

    estimate: float
    low: float
    high: float
    standard_error: float
    confidence: float
    paths: int
    tilted: bool


def simulate(
    quantity: Quantity,
    u: object,
    state: int | str = 1,
    *,
    paths: int = 100_000,
    seed: int = 0,
    confidence: float = 0.95,
    tilt: bool | None = None,
) -> Simulation:
    """Estimate a quantity from `paths` paths.

    Where an adjustment coefficient exists, ultimate ruin is simulated in the tilted model, in which it is
    certain, and weighed by the likelihood ratio. `tilt` forces the choice. Without tilting, every path must
    end: by a horizon, a discount or negative drift.

    >>> import symruin as sr
    >>> found = sr.simulate(sr.load("classical-erlang").ruin(), u=10, paths=2000)
    >>> found.low < 0.23125 < found.high
    True
    """
    problem = problem_of(quantity)
    problem.require_numbers()
    question, process = problem.question, problem.process(TIME | LIMITS, "Simulation")
    count, level = checks.whole(paths, "paths", least=2), float(checks.positive(confidence, "confidence"))
    limits.at_most(count, limits.PATHS, "paths", "paths")
    if level >= 1 or question.time_density:
        raise InputError(
            *(("must be below 1", "confidence") if level >= 1 else ("a density cannot be simulated", "time_density"))
        )
    with working(128 + process.guard):
        found = decay_rate(process, question.discount, 50)
    surplus, rate = float(problem.surplus(u)), 0.0 if found is None else float(found)
    if tilt and not rate:
        raise InputError("there is no adjustment coefficient to tilt by", "tilt")
    rate *= tilt if tilt is not None else question.horizon is None or rate * surplus > 3
    if not rate and question.horizon is None and question.discount == 0 and process.trend >= 0:
        raise InputError(
            "paths that are never ruined would never end, and cannot be tilted: give a horizon or a discount"
        )
    if rate * surplus > 650:
        raise UndecidedError("the value is too small for an interval in floats; eval gives it")
    walker = _Walker(process, question, rate, np.random.default_rng(checks.whole(seed, "seed")))
    start, total, squares = problem.state(state), 0.0, 0.0
    for done in tracked(range(0, count, _BATCH), "simulating"):
        weights = walker.run(surplus, start, min(_BATCH, count - done))
        total, squares = total + weights.sum(), squares + (weights**2).sum()
    mean, scale, z = total / count, math.exp(-rate * surplus), NormalDist().inv_cdf((1 + level) / 2)
    error = math.sqrt(max(squares / count - mean**2, 0) / (count - 1))
    low, high = mean - z * error, mean + z * error
    if not rate or total == 0:  # Wilson's interval stays honest with few ruins, or none
        centre = (total + z * z / 2) / (count + z * z)
        half = z * math.sqrt(count * mean * (1 - mean) + z * z / 4) / (count + z * z)
        low, high = centre - half, centre + half
    return Simulation(
        float(mean * scale), float(max(low, 0) * scale), float(high * scale), error * scale, level, count, rate > 0
    )


class _Claims:
    """Draws claims, tilted by `rate`. A law that cannot do so itself is put on a fine lattice that keeps its mean."""

    def __init__(self, law: Measure, rate: float, generator: np.random.Generator) -> None:
        self.law, self.generator, self.moment = law, generator, 1.0
        self.own = not rate and law.sample(generator, 0) is not None
        if self.own:
            return
        end = float(law.top) if law.top < math.inf else float(law.mean)
        while (
            law.top == math.inf
            and math.log(max(law.tail_means(np.array([end, 1.01 * end]))[0], 1e-300)) + rate * end > -25
        ):
            if (end := 1.3 * end) > 1e4 * float(law.mean):
                raise UndecidedError(f"{law!r} has too long a tail to be simulated here")
        self.values = np.linspace(0, end, _LATTICE + 1)
        tails = np.concatenate([[1], law.tail_means(self.values), [0]])
        self.cumulative = np.cumsum(np.maximum(-np.diff(tails), 0) * np.exp(rate * self.values))
        self.moment = self.cumulative[-1]

    def draw(self, count: int) -> Array:
        if self.own and (drawn := self.law.sample(self.generator, count)) is not None:
            return drawn
        return self.values[np.searchsorted(self.cumulative, self.generator.random(count) * self.moment)]


class _Walker:
    """From each phase the next event is a move to a phase, or a claim followed by a restart in a phase."""

    def __init__(self, process: Process, question: Question, rate: float, generator: np.random.Generator) -> None:
        self.process, self.question, self.rate, self.generator = process, question, rate, generator
        self.premiums, self.claims = (
            np.array(process.premiums, float),
            [_Claims(s.law, rate, generator) for s in process.streams],
        )
        moves = np.array(process.moves, float)
        jumps = [
            c.moment * np.outer(np.array(s.rates, float), np.array(s.restart, float))
            for c, s in zip(self.claims, process.streams)
        ]
        values, vectors = np.linalg.eig(sum(jumps, moves) - rate * np.diag(self.premiums))
        self.h, self.kappa = abs(vectors[:, np.argmax(values.real)]), max(values.real)
        rates = np.concatenate(
            [each * self.h / self.h[:, None] for each in (moves - np.diag(np.diag(moves)), *jumps)], 1
        )
        self.totals, self.cumulative = rates.sum(axis=1), np.cumsum(rates, axis=1)

    def run(self, u: float, state: int, count: int) -> Array:
        """The weights of the counted ruins among `count` paths, over e^(−rate · u)."""
        question, generator, size, found = self.question, self.generator, self.process.size, [np.zeros(0)]
        start = np.array(self.process.starts[state], float) * self.h
        phase, surplus, time = generator.choice(size, count, p=start / start.sum()), np.full(count, u), np.zeros(count)
        discount, end = (
            float(question.discount),
            np.full(count, math.inf if question.horizon is None else float(question.horizon)),
        )
        if discount and not self.rate:  # an exponential deadline discounts, and ends every path
            end, discount = np.minimum(end, generator.exponential(1 / discount, count)), 0
        for _ in range(_MOST_EVENTS * bool(self.claims)):
            wait = generator.exponential(size=len(phase)) / self.totals[phase]
            time, before = time + wait, surplus + wait * self.premiums[phase]
            choice = ((generator.random(len(phase)) * self.totals[phase])[:, None] >= self.cumulative[phase]).sum(
                axis=1
            )
            stream, phase, surplus = choice // size - 1, choice % size, before.copy()
            for number, claims in enumerate(self.claims):
                surplus[stream == number] -= claims.draw(int((stream == number).sum()))
            counted = np.flatnonzero((surplus < 0) & (time <= end))
            counted = counted[self._counts(stream[counted], before[counted], -surplus[counted])]
            exponent = self.rate * surplus[counted] + (self.kappa - discount) * time[counted]
            found.append(start.sum() / self.h[phase[counted]] * np.exp(exponent))
            going = (surplus >= 0) & (time <= end)
            phase, surplus, time, end = phase[going], surplus[going], time[going], end[going]
            if not phase.size:
                return np.concatenate(found)
        if self.claims:
            raise UndecidedError(f"some paths had not ended after {_MOST_EVENTS:,} events; give a shorter horizon")
        return found[0]

    def _counts(self, stream: Array, before: Array, deficit: Array) -> Array:
        penalty = self.question.penalty
        most, highest = (math.inf if x is None else float(x) for x in (penalty.most, penalty.cut))
        wanted = np.array([s.counts for s in self.process.streams])[stream]
        return wanted & (deficit > float(penalty.floor)) & (deficit <= most) & (before <= highest)
