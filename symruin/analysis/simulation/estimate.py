"""From simulated payments to an estimate with its confidence interval."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Protocol

import numpy as np

from symruin.analysis.simulation.paths import SurplusPaths
from symruin.analysis.simulation.periods import PeriodPaths
from symruin.maths.floats.sums import Floats
from symruin.quantity import Quantity
from symruin.questions.question import Question
from symruin.reading import checks
from symruin.solvers.problem import Problem, problem_of
from symruin.support import limits
from symruin.support.errors import InputError, UndecidedError
from symruin.support.progress import tracked

_BATCH = 50_000
_WEIGHTS = {"a penalty", "dividends", "a moment of the time"}  # payments that have no upper bound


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


class Paths(Protocol):
    """The paths of one model, for one question."""

    rate: float  # by which they are tilted
    starts: Floats  # for each state, the law of the phase that a path starts in
    stationary: Floats

    def payments(self, u: Floats, start: Floats) -> Floats:
        """What a path from each surplus pays, over e^(−rate · u). Their mean is the value."""

    def surpluses(self, point: float, count: int) -> tuple[Floats, float]:
        """Random surpluses, and the factor by which their mean value is the transform at this point."""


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
    certain, and weighed by the likelihood ratio. `tilt` forces the choice. Otherwise paths that have climbed far are
    thinned out, and the rest weighed up. With heavy tails, every path must end: by a horizon, a discount, a level,
    a barrier or negative drift.

    >>> import symruin as sr
    >>> found = sr.simulate(sr.load("classical-erlang").ruin(), u=10, paths=2000)
    >>> found.low < 0.23125 < found.high
    True
    """
    problem = problem_of(quantity)
    problem.require_numbers()
    question, count = problem.question, checks.whole(paths, "paths", least=2)
    limits.at_most(count, limits.PATHS, "paths", "paths")
    if (level := float(checks.positive(confidence, "confidence"))) >= 1:
        raise InputError("must be below 1", "confidence")
    for name in ("time_density", *("deficit_at", "surplus_at") * (not problem.discrete)):
        if name in problem.event.given():
            raise InputError("a density cannot be simulated", name)
    run = _Run(problem, float(problem.surplus(u)), problem.state(state), count, checks.whole(seed, "seed"), tilt)
    z = NormalDist().inv_cdf((1 + level) / 2)
    found = run.mean(question.underlying, z)
    if question.given_ruin:
        ruin = run.mean(Question(parisian=question.parisian), z)
        if not ruin.value > 3 * z * ruin.error:
            raise UndecidedError("too few paths were ruined to divide by their share; take more")
        value = found.value / ruin.value
        error = math.hypot(found.error, value * ruin.error) / ruin.value
        high = found.high / ruin.low if found.value == 0 else value + z * error
        found = _Mean(value, value - z * error, high, error, found.tilted)
    if question.survival:
        whole = found.whole
        found = replace(found, value=whole - found.value, low=max(whole - found.high, 0), high=whole - found.low)
    return Simulation(found.value, found.low, found.high, found.error, level, count, found.tilted)


@dataclass(frozen=True)
class _Mean:
    value: float
    low: float
    high: float
    error: float
    tilted: bool
    whole: float = 1.0  # the value if every path paid 1


class _Run:
    def __init__(self, problem: Problem, u: float, state: int, count: int, seed: int, tilt: bool | None) -> None:
        self.problem, self.u, self.state, self.count, self.tilt = problem, u, state, count, tilt
        self.generator = np.random.default_rng(seed)

    def _paths(self, question: Question) -> Paths:
        if self.problem.discrete:
            walk = self.problem.walk(PeriodPaths.COVERS, "Simulation")
            return PeriodPaths(walk, question, self.u, self.tilt, self.generator)
        process = self.problem.process(SurplusPaths.COVERS, "Simulation")
        return SurplusPaths(process, question, self.u, self.tilt, self.generator)

    def _start(self, paths: Paths) -> Floats:
        if (law := self.problem.question.start) is None:
            return paths.starts[self.state]
        return paths.stationary if law == "stationary" else np.array(law, float) @ paths.starts

    def mean(self, question: Question, z: float) -> _Mean:
        paths, count, whole = self._paths(question), self.count, 1.0
        if paths.rate * self.u > 650:
            raise UndecidedError("the value is too small for an interval in floats; eval gives it")
        total, squares, plain = 0.0, 0.0, True
        for done in tracked(range(0, count, _BATCH), "simulating"):
            u = np.full(min(_BATCH, count - done), self.u)
            if question.transform is not None:
                u, whole = paths.surpluses(float(question.transform), len(u))
            paid = paths.payments(u, self._start(paths)) * np.exp(-paths.rate * (u - self.u))
            total, squares = total + float(paid.sum()), squares + float((paid**2).sum())
            plain &= bool(((paid == 0) | (paid == 1)).all())
        if not math.isfinite(squares):
            raise UndecidedError("some path paid no finite amount")
        if squares == 0 and question.features & _WEIGHTS:
            raise UndecidedError("no path paid anything, and nothing bounds what one might; take more")
        mean, scale = total / count, whole * math.exp(-paths.rate * self.u)
        error = math.sqrt(max(squares / count - mean**2, 0) / (count - 1))
        low, high = mean - z * error, mean + z * error
        if plain:  # Wilson's interval stays honest with few ruins, or none
            centre = (total + z * z / 2) / (count + z * z)
            half = z * math.sqrt(count * mean * (1 - mean) + z * z / 4) / (count + z * z)
            low, high = centre - half, centre + half
        low = low if question.penalty.weight else max(low, 0)
        return _Mean(mean * scale, low * scale, high * scale, error * scale, paths.rate > 0, whole)
