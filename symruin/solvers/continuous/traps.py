"""How rare ruin is where a barrier or a layer holds the surplus high up.

Rounding, and the step of a difference in the discount, both act like a small discount. If ruin is rarer still, it is
cut off at every precision and step alike, and two methods agree on a wrong value. So they must be told beforehand.
"""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

from symruin.maths.balls import ball
from symruin.maths.balls.precision import working
from symruin.maths.exact.scalars import ZERO
from symruin.questions.question import Question
from symruin.solvers.continuous.facts import decay_rate
from symruin.solvers.continuous.process import Process
from symruin.support.errors import UndecidedError


def trap_bits(process: Process, question: Question, most: int) -> int:
    """A generous log₂ of the time that the surplus may be held. Beyond `most`, the value is undecided."""
    if question.horizon is not None or not (process.layers or process.barrier):
        return 0
    stops = question.level is not None and (process.barrier is None or question.level <= process.barrier)
    top = question.level if stops else process.barrier
    lows = [ZERO, *(layer.above for layer in process.layers if top is None or layer.above < top)]
    bands = process.premiums, *(layer.premiums for layer in process.layers)
    climbed = depth = 0.0
    with working(128):
        for low, high, premiums in zip(lows, [*lows[1:], top], bands):
            if _band(process, premiums, low).trend <= 0:
                depth = climbed
            if high is not None and high > low:
                climbed += _climb(_band(process, premiums, high), low, high)
        depth = climbed if top is not None and not stops else depth
        if fading := question.discount * process.period + (1 - question.claim_factor) * bool(process.streams):
            depth = min(depth, max(-float(ball(fading).log()), 0))
    if depth / math.log(2) > most:
        raise UndecidedError("ruin is too rare for an estimate, since a barrier or a layer holds the surplus so high")
    return math.ceil(depth / math.log(2))


def _band(process: Process, premiums: tuple[Fraction, ...], at: Fraction) -> Process:
    """The process that has everywhere the speeds that this one has at one surplus."""
    speeds = tuple(premium + process.interest * at for premium in premiums)
    return replace(process, premiums=speeds, layers=(), barrier=None, interest=ZERO)


def _climb(band: Process, low: Fraction, high: Fraction) -> float:
    """Minus the logarithm of the chance of falling through the band."""
    if band.trend <= 0:
        return 0.0
    if (rate := decay_rate(band, ZERO, 10)) is not None:
        return float(rate * ball(high - low))
    tails = (stream.law.tail(high) for stream in band.streams if stream.law.heavy and stream.law.known)
    return min((-float(tail.log()) for tail in tails if tail > 0), default=0.0)
