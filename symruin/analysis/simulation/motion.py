"""How the surplus moves between jumps.

Without volatility it is followed exactly, from one edge of a layer to the next. With volatility, the extremes and
the time of a crossing are drawn from the Brownian bridge. That is exact too while the premium is constant, so steps
are short only near a layer's edge, or with interest.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symruin.maths.floats.sums import Floats, Mask
from symruin.solvers.continuous.process import Process

Phases = NDArray[np.int64]

_SHORT = 0.02  # a step's share of the time in which a change of premium shows


class Step(NamedTuple):
    time: Floats
    surplus: Floats
    dividends: Floats
    crept: Mask  # through the floor


class Motion:
    """`floor` is where ruin lies, and `level` stops a path from above. A tilt by `rate` lowers the drift."""

    def __init__(
        self, process: Process, floor: float, level: float, rate: float, generator: np.random.Generator
    ) -> None:
        self.floor, self.level, self.generator, self.interest = floor, level, generator, float(process.interest)
        self.barrier = math.inf if process.barrier is None else float(process.barrier)
        self.variances = np.array(process.variances or [0] * process.size, float)
        self.edges = np.array([layer.above for layer in process.layers], float)
        self.premiums = (
            np.array([process.premiums, *(x.premiums for x in process.layers)], float) - rate * self.variances
        )
        self.dividends = np.array([[0] * process.size, *(x.dividends for x in process.layers)], float)
        self.lows = np.append(floor, self.edges)
        self.highs = np.minimum(np.append(self.edges, math.inf), min(self.barrier, level))
        with np.errstate(all="ignore"):
            jump = abs(np.diff(self.premiums, axis=0)).max(axis=0, initial=0)
            self.shortest = _SHORT * np.fmin(self.variances / jump**2, 1 / abs(np.diag(np.array(process.moves, float))))

    def step(self, surplus: Floats, phase: Phases, longest: Floats) -> Step:
        """Each path moves for its `longest` time, or less."""
        noisy = self.variances[phase] > 0
        found = Step(longest.copy(), surplus.copy(), np.zeros(len(phase)), np.zeros(len(phase), bool))
        with np.errstate(all="ignore"):
            for which, move in ((~noisy, self._flow), (noisy, self._diffuse)):
                if which.any():
                    for whole, part in zip(found, move(surplus[which], phase[which], longest[which])):
                        whole[which] = part
        return found

    def _growth(self, time: Floats) -> Floats:
        """The distance covered in this time, for each unit of speed at its start."""
        return np.expm1(self.interest * time) / self.interest if self.interest else time

    def _flow(self, x: Floats, phase: Phases, longest: Floats) -> Step:
        below, above = np.searchsorted(self.edges, x), np.searchsorted(self.edges, x, side="right")
        own, next_up = (self.premiums[band, phase] + self.interest * x for band in (below, above))
        band = np.where(own > 0, above, below)
        speed, paid = np.where(own > 0, next_up, own), self.dividends[band, phase]
        # Where both sides push it to an edge it stays, and shares its time between them.
        held = (own > 0) & (next_up < 0)
        paid = np.where(held, (own * paid - next_up * self.dividends[below, phase]) / (own - next_up), paid)
        topped = (x >= self.barrier) & (speed > 0)
        paid, speed = paid + speed * topped, np.where(held | topped, 0, speed)
        goal = np.where(speed > 0, self.highs[band], self.lows[band])
        needed = np.where(speed == 0, np.inf, (goal - x) / speed)
        needed = np.log1p(self.interest * needed) / self.interest if self.interest else needed
        time, arrived = np.minimum(needed, longest), (needed <= longest) & np.isfinite(needed)
        end = np.where(arrived, goal, np.where(speed == 0, x, x + speed * self._growth(time)))
        return Step(
            time, end, np.where(paid > 0, paid * time, 0), arrived & (speed < 0) & (goal <= self.floor) & (band == 0)
        )

    def _diffuse(self, x: Floats, phase: Phases, longest: Floats) -> Step:
        band, variance, count = np.searchsorted(self.edges, x), self.variances[phase], len(x)
        speed, top = self.premiums[band, phase] + self.interest * x, min(self.barrier, self.level)

        def within(distance: Floats | float) -> Floats:
            """A time in which the path is most unlikely to go so far."""
            return np.fmin((distance / 4) ** 2 / variance, distance / 4 / abs(speed))

        time = np.minimum(longest, within(np.maximum(x - self.floor, top - x)))  # so it meets one end at most
        if self.edges.size:
            time = np.minimum(
                time, np.maximum(within(2 * abs(x[:, None] - self.edges).min(axis=1)), self.shortest[phase])
            )
        time = np.minimum(time, _SHORT / self.interest if self.interest else np.inf)
        time = np.where(np.isfinite(time), time, within(1 + abs(x)))
        spread = variance * self._growth(2 * time) / 2
        end = x + speed * self._growth(time) + np.sqrt(spread) * self.generator.standard_normal(count)
        lowest, highest = (
            (x + end + side * np.sqrt((end - x) ** 2 + 2 * spread * self.generator.exponential(size=count))) / 2
            for side in (-1, 1)
        )
        paid = (self.dividends[band, phase] + self.dividends[np.searchsorted(self.edges, end), phase]) / 2
        crept = lowest <= self.floor
        stopped = crept | ((highest >= self.level) & (self.level <= self.barrier))
        wall = np.where(crept, self.floor, self.level)[stopped]
        near, far = np.maximum(abs(x[stopped] - wall), 1e-100), np.maximum(abs(end[stopped] - wall), 1e-100)
        odds = self.generator.wald(near / far, near**2 / np.maximum(spread[stopped], 1e-100))
        excess = np.where(stopped, 0, np.maximum(highest - self.barrier, 0))
        time[stopped], end[stopped] = time[stopped] * np.nan_to_num(odds / (1 + odds)), wall
        return Step(time, end - excess, paid * time + excess, crept)
