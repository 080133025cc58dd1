"""Whether a value is finite, from the moments of the claim laws."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from symruin.laws.base import Measure
from symruin.maths.balls import ball
from symruin.maths.balls.precision import working
from symruin.maths.exact.scalars import ONE, ZERO, show
from symruin.questions.question import Question
from symruin.questions.weight import Factor, Product
from symruin.solvers.continuous.process import Process
from symruin.solvers.estimates.ends import Ends
from symruin.support.errors import InputError, UndecidedError


class _Need(NamedTuple):
    """The value is finite if the law has this moment, and if `sharp` only then."""

    law: Measure
    order: int
    option: str
    sharp: bool = True


def products_of(question: Question) -> tuple[Product, ...]:
    """The terms of the weight. There are none if it is no sum of polynomials times exponentials."""
    weight = question.penalty.weight
    found = (weight.products or ()) if weight else (Product(ONE, Factor(0, ZERO), Factor(0, ZERO)),)
    return tuple(each for each in found if each.coefficient != 0)


def is_endless(ends: Ends) -> bool:
    """Whether nothing lessens the weight of a path that goes far up and stays long."""
    question = ends.question
    fades = question.discount != 0 or (question.claim_factor != 1 and bool(ends.process.streams))
    return ends.top is None and question.horizon is None and not fades


def outgrows(law: Measure, rate: Fraction) -> bool:
    """Whether E e^(rate · X) is infinite, or is taken to be."""
    with working(128):
        return rate > 0 and (law.heavy or law.diverges(ball(rate)))


def margin(ends: Ends) -> float:
    """How many more moments the laws have than the value needs, up to 1. An infinite value is refused."""
    process, question, least = ends.process, ends.question, 1.0
    if is_endless(ends):
        if question.time_moment and process.trend == 0 and process.interest == 0:
            raise InputError("is infinite, since the drift is zero", "time_moment")
        escapes = process.interest != 0 or process.trend >= 0
        if question.paid == "dividends" and escapes and any(process.layers[-1].dividends):
            raise InputError("are infinite: they may be paid for ever, and there is no discount", "dividends")
    for law, order, option, sharp in _needs(ends):
        if order and order >= law.moments:
            if sharp and law.known:
                kind = "has an infinite mean" if option == "penalty" else "is infinite"
                raise InputError(f"{kind}: it needs a moment of order {order}, which {law!r} lacks", option)
            raise UndecidedError(f"the value may be infinite: {law!r} is not known to have a moment of order {order}")
        least = min(least, float(law.moments - order) if order else math.inf)
    return least


def far_decades(process: Process, order: int) -> int:
    """The powers of ten, beyond 10¹² mean claims, over which claims still weigh in this moment of the time.

    A difference in the discount does not see a ruin that comes later than one over its step, and nor does a second one.
    """
    found = 0
    with working(64):
        for law in (s.law for s in process.streams if s.law.known and s.law.moments == math.inf and process.trend > 0):
            for n in range(12, 200, 4):
                if law.tail(process.unit * 10**n) * 10 ** (n * (order + 1) + 30) > 1:
                    found = max(found, n - 8)
    return found


def _needs(ends: Ends) -> Iterator[_Need]:
    """Where the surplus does not drift down, it spends about the same time at each height, which costs one moment."""
    process, question, penalty = ends.process, ends.question, ends.question.penalty
    spreads = is_endless(ends) and process.interest == 0 and process.trend >= 0
    any_deficit = penalty.most is None and penalty.deficit_at is None
    any_surplus = spreads and penalty.cut is None and penalty.surplus_at is None
    paying = range(len(process.streams)) if question.parisian and question.paid == "at ruin" else ends.claims
    time = question.time_moment * spreads
    for law in (process.streams[r].law for r in paying):
        for _, x, y in products_of(question):
            for factor, name, free in ((y, "deficit", any_deficit), (x, "surplus", any_surplus)):
                if free and law.known and outgrows(law, factor.rate):
                    why = f"exp({show(factor.rate)} * {name}) outgrows the tail of {law!r}"
                    raise InputError(f"has an infinite mean: {why}", "penalty")
            large = any_deficit and y.rate == 0
            yield _Need(law, y.power * large, "penalty")
            if any_surplus and x.rate == 0:
                order = x.power + (y.power + 1) * large
                yield _Need(law, order if x.power + y.power else 0, "penalty")
                yield _Need(law, order + time if time else 0, "time_moment")
    if time:
        yield from (_Need(stream.law, time + 1, "time_moment", False) for stream in process.streams)
    elif question.time_moment > 1 and is_endless(ends) and process.interest == 0:  # the way down after a large gain
        yield from (_Need(stream.law, question.time_moment, "time_moment", False) for stream in process.gains)
    if question.paid == "dividends" and process.barrier is not None:
        yield from (_Need(stream.law, 1, "dividends") for stream in process.gains if stream.law.known)
