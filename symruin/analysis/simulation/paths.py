"""Paths of a continuous model, and what each pays."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np

from symruin.analysis.simulation.draws import Amounts, Chain
from symruin.analysis.simulation.motion import Motion, Phases
from symruin.maths.exact.scalars import Scalar, positive_symbol
from symruin.maths.floats.sums import Floats, Mask
from symruin.questions.question import LIMITS, TIME, Question
from symruin.questions.weight import VARIABLES, Weight
from symruin.solvers.continuous.process import Process
from symruin.support.errors import InputError, UndecidedError

_MOST_STEPS = 300_000  # of one path
_LEVELS = {"layers", "a barrier", "interest", "a level to reach", "dividends"}  # with these, no tilt is exact


def _float(value: Scalar | None) -> float:
    return math.inf if value is None else float(value)


def weigher(weight: Weight | None) -> Callable[[Floats, Floats], Floats]:
    """The penalty as a function of arrays of the surplus before ruin and the deficit."""
    if weight is None:
        return lambda surplus, _: np.ones(len(surplus))
    import sympy

    return sympy.lambdify([positive_symbol(name) for name in VARIABLES], weight.expression, "numpy")


@dataclass
class _Live:
    """The paths that go on."""

    number: Phases
    phase: Phases
    surplus: Floats
    time: Floats
    end: Floats
    weight: Floats
    mark: Floats  # past this surplus, half of them are dropped

    def kept(self, which: Mask) -> _Live:
        return _Live(*(getattr(self, each.name)[which] for each in fields(self)))


class SurplusPaths:
    """From each phase the next event is a move, a claim or a gain, each to some phase, or a tick of Parisian ruin."""

    COVERS = {
        *TIME,
        *LIMITS,
        *_LEVELS,
        *("shocks", "volatility", "gains", "a premium that is not positive", "a cause", "Parisian ruin"),
        *("a penalty", "a penalty beyond polynomials and exponentials", "a claim factor", "a moment of the time"),
        *("the transform in u", "survival", "a value given ruin", "an initial law"),
    }

    def __init__(
        self, process: Process, question: Question, u: float, tilt: bool | None, generator: np.random.Generator
    ) -> None:
        self.process, self.question, self.generator = process, question, generator
        self.starts, self.stationary = np.array(process.starts, float), np.array(process.stationary, float)
        self.weigh, chain = weigher(question.penalty.weight), Chain(process)
        self._plan(chain, u, tilt)
        self.signs = chain.signs
        self.amounts = [Amounts(s.law, sign * self.rate, generator) for s, sign in zip(process.jumps, chain.signs)]
        moments = [amounts.moment for amounts in self.amounts]
        self.kappa, self.h = chain.exponent(self.rate, np.array(process.premiums, float), moments)
        if not self.rate:
            self.kappa, self.h = 0.0, np.ones(process.size)
        events = [chain.moves - np.diag(np.diag(chain.moves)), *(m * jump for m, jump in zip(moments, chain.jumps))]
        events.append(float(question.parisian or 0) * np.eye(process.size))
        self.cumulative = np.cumsum(np.concatenate([each * self.h / self.h[:, None] for each in events], 1), axis=1)
        floor = 0.0 if question.parisian is None else -math.inf
        self.motion = Motion(process, floor, _float(question.level), self.rate, generator)

    def _plan(self, chain: Chain, u: float, tilt: bool | None) -> None:
        """The tilt, or else the `stride` in the surplus by which paths that might never end are halved."""
        process, question = self.process, self.question
        premiums, self.safe = np.array(process.all_premiums[-process.size :], float), 0.0
        if process.interest and math.isfinite(shortfall := float(process.outgo) - min(float(process.drift), 0)):
            self.safe = (2 * shortfall + abs(premiums).max() + chain.variances.max()) / float(process.interest)
        rises = process.trend > 0 or process.interest
        decays = rises or question.discount
        decay = chain.decay(premiums + float(process.interest) * self.safe, float(question.discount)) if decays else 0.0
        levels = _LEVELS & (process.features | question.features)
        if tilt and (levels or not decay):
            why = f"it is not offered with {min(levels)}" if levels else "there is no adjustment coefficient to tilt by"
            raise InputError(why, "tilt")
        wanted = tilt if tilt is not None else not levels and (question.horizon is None or decay * u > 3)
        self.rate, self.stride = decay * wanted, math.inf
        bounded = {"a horizon", "a discount", "a barrier", "a level to reach"} & (process.features | question.features)
        if self.rate or bounded or not (rises or process.trend == 0):
            return
        if not decay or question.paid == "dividends":
            raise InputError("paths that are never ruined would never end: give a horizon or a discount")
        self.safe = max([self.safe, *(float(layer.above) for layer in process.layers)])
        self.stride = (2 + question.time_moment) / decay

    def surpluses(self, point: float, count: int) -> tuple[Floats, float]:
        return self.generator.exponential(1 / point, count), 1 / point

    def payments(self, u: Floats, start: Floats) -> Floats:
        count, shares, self.paid = len(u), start * self.h, np.zeros(len(u))
        end = np.full(count, _float(self.question.horizon))
        if self.question.discount and not self.rate:  # an exponential deadline discounts, and ends every path
            end = np.minimum(end, self.generator.exponential(1 / float(self.question.discount), count))
        phase, weight = self.generator.choice(len(shares), count, p=shares / shares.sum()), np.full(count, shares.sum())
        weight = weight if self.rate else np.ones(count)
        mark = np.maximum(u, self.safe) + self.stride
        live = self._checked(_Live(np.arange(count), phase, u.copy(), np.zeros(count), end, weight, mark))
        for _ in range(_MOST_STEPS):
            if not live.number.size:
                return self.paid
            live = self._checked(self._advanced(live))
        raise UndecidedError(f"some paths had not ended after {_MOST_STEPS:,} steps; give a shorter horizon")

    def _advanced(self, live: _Live) -> _Live:
        """To the next event, or as far towards it as the motion goes. The waits have no memory."""
        totals, states = self.cumulative[live.phase, -1], np.array(self.process.states)
        with np.errstate(divide="ignore"):
            wait = self.generator.exponential(size=len(totals)) / totals
        step = self.motion.step(live.surplus, live.phase, np.minimum(wait, live.end - live.time))
        late = (step.time >= live.end - live.time) & ~step.crept
        live.time, live.surplus = live.time + step.time, step.surplus
        self._pay_dividends(live, step.dividends)
        self._ruin(live, step.crept, np.zeros(len(wait)), states[live.phase], "creeping")
        going = ~late & ~step.crept
        due = np.flatnonzero(going & (step.time >= wait) & (live.surplus < self.motion.level))
        chosen = ((self.generator.random(len(due)) * totals[due])[:, None] >= self.cumulative[live.phase[due]]).sum(1)
        kind, before = np.zeros(len(wait), int), live.surplus.copy()
        kind[due], live.phase[due] = divmod(chosen, self.process.size)
        for number, (amounts, sign) in enumerate(zip(self.amounts, self.signs), 1):
            struck = kind == number
            live.surplus[struck] -= sign * amounts.draw(int(struck.sum()))
            live.weight[struck] *= float(self.question.claim_factor) if sign > 0 else 1
        ruined = going & (live.surplus < 0) & ((kind > len(self.amounts)) | (self.question.parisian is None))
        self._ruin(live, ruined, before, states[live.phase], "claim")
        return live.kept(going & ~ruined)

    def _checked(self, live: _Live) -> _Live:
        """After the barrier, the level and the thinning."""
        motion = self.motion
        if motion.barrier < math.inf:
            arrived = (live.surplus >= motion.level) & (motion.level <= motion.barrier)
            self._pay_dividends(live, np.maximum(live.surplus - motion.barrier, 0))
            live.surplus = np.minimum(live.surplus, motion.barrier)
        else:
            arrived = live.surplus >= motion.level
        if self.question.paid == "at the level":
            self.paid[live.number[arrived]] = self._worth(live, arrived)
        far = live.surplus > live.mark
        live.weight[far], live.mark[far] = 2 * live.weight[far], live.mark[far] + self.stride
        far[far] = self.generator.random(int(far.sum())) < 0.5
        return live.kept(~arrived & ~far) if arrived.any() or far.any() else live

    def _pay_dividends(self, live: _Live, amounts: Floats) -> None:
        if self.question.paid == "dividends":
            self.paid[live.number] += live.weight * amounts

    def _worth(self, live: _Live, which: Mask) -> Floats:
        """Of 1 paid now, with the likelihood ratio."""
        time, worth = live.time[which], live.weight[which] / self.h[live.phase[which]]
        if self.rate:
            worth *= np.exp(self.rate * live.surplus[which] + (self.kappa - float(self.question.discount)) * time)
        return worth * time**self.question.time_moment

    def _ruin(self, live: _Live, which: Mask, before: Floats, states: Phases, cause: str) -> None:
        penalty, deficit = self.question.penalty, -live.surplus
        if self.question.paid != "at ruin" or penalty.cause not in (None, cause) or not which.any():
            return
        which = which & (deficit <= _float(penalty.most)) & (before <= _float(penalty.cut))
        which &= penalty.over is None or deficit > float(penalty.over)
        which &= penalty.state is None or states == penalty.state
        with np.errstate(all="ignore"):
            self.paid[live.number[which]] = self._worth(live, which) * self.weigh(before[which], deficit[which])
