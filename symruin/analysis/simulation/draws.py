"""The jumps of a process as random draws, in the model itself or tilted by e^(rate · amount lost)."""

from __future__ import annotations

import math

import numpy as np
from flint import arb

from symruin.laws.base import Measure
from symruin.maths.balls.precision import working
from symruin.maths.floats.sums import Floats
from symruin.solvers.continuous.process import Process
from symruin.support.errors import UndecidedError

_LATTICE = 2**18


class Amounts:
    """Draws amounts, tilted by `rate`. A law that cannot do so itself is put on a fine lattice that keeps its mean."""

    def __init__(self, law: Measure, rate: float, generator: np.random.Generator) -> None:
        self.law, self.generator, self.moment = law, generator, 1.0
        self.own = not rate and law.sample(generator, 0) is not None
        if self.own:
            return
        end = float(law.top) if law.top < math.inf else float(law.mean)
        while (
            law.top == math.inf
            and math.log(max(law.tail_means(np.array([end, 1.01 * end]))[0], 1e-300)) + max(rate, 0) * end > -25
        ):
            if (end := 1.3 * end) > 1e4 * float(law.mean):
                raise UndecidedError(f"{law!r} has too long a tail to be simulated here")
        self.values = np.linspace(0, end, _LATTICE + 1)
        tails = np.concatenate([[1], law.tail_means(self.values), [0]])
        self.cumulative = np.cumsum(np.maximum(-np.diff(tails), 0) * np.exp(rate * self.values))
        self.moment = self.cumulative[-1]

    def draw(self, count: int) -> Floats:
        if self.own and (drawn := self.law.sample(self.generator, count)) is not None:
            return drawn
        return self.values[np.searchsorted(self.cumulative, self.generator.random(count) * self.moment)]


class Chain:
    """The rates of a process in floats. The jumps are its claims, and then its gains."""

    def __init__(self, process: Process) -> None:
        self.process, self.moves = process, np.array(process.moves, float)
        self.variances = np.array(process.variances or [0] * process.size, float)
        self.signs = [1] * len(process.streams) + [-1] * len(process.gains)  # of the amount lost
        self.jumps = [np.outer(np.array(s.rates, float), np.array(s.restart, float)) for s in process.jumps]

    def exponent(self, rate: float, premiums: Floats, moments: list[float]) -> tuple[float, Floats]:
        """κ and h with h(phase) · e^(rate · amount lost − κ t) a martingale."""
        matrix = sum((m * jump for m, jump in zip(moments, self.jumps)), self.moves)
        values, vectors = np.linalg.eig(matrix + np.diag(rate * (rate * self.variances / 2 - premiums)))
        return float(values.real.max()), abs(vectors[:, np.argmax(values.real)])

    def decay(self, premiums: Floats, discount: float) -> float:
        """About the rate at which ruin becomes rarer with the surplus, or 0. An error here biases nothing."""
        if any(stream.law.heavy for stream in self.process.streams):
            return 0.0

        def is_below(rate: float) -> bool:
            with working(96):
                moments = [float(s.law.generating(arb(sign * rate))) for s, sign in zip(self.process.jumps, self.signs)]
            return all(0 < m < 1e100 for m in moments) and self.exponent(rate, premiums, moments)[0] < discount

        low = high = 1 / float(self.process.unit)
        while is_below(high):
            if (high := 4 * high) > 1e12 * low:
                return high
        low = next((x for x in (high / 4**n for n in range(1, 22)) if is_below(x)), 0.0)
        high = 4 * low
        for _ in range(20 * bool(low)):
            low, high = (middle, high) if is_below(middle := (low + high) / 2) else (low, middle)
        return low
