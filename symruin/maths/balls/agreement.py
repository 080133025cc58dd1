"""Raise the effort of two methods until they agree."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from flint import arb

from symruin.maths.balls import unknown
from symruin.maths.balls.precision import BITS_PER_DIGIT, accuracy, bits_for, working

Attempt = Callable[[int, int, int, list[int]], Sequence[arb]]  # method 0 or 1, digits, round, and which values

_CONVINCING = 12  # digits on which two slowly converging methods will not agree by chance


def spread(value: arb, others: Sequence[arb], digits: float) -> arb:
    """A ball around `value` that holds the others' midpoints twice over, and claims no more than `digits` digits."""
    with working(bits_for(math.ceil(digits)) + 64):
        if not all(x.is_finite() for x in (value, *others)):
            return unknown()
        gap = max(abs(value.mid() - other.mid()).upper() for other in others)
        radius = 2 * gap + value.rad() + abs(value) * arb(10) ** -digits
        return unknown() if radius.is_zero() else value.mid() + arb(0, 1) * radius  # two zeros may be underflows


def digits_in(value: arb) -> float:
    return max(accuracy(value), 0) / BITS_PER_DIGIT


def agreed(attempt: Attempt, count: int, digits: int, most: int, rounds: int) -> list[arb]:
    """Balls for `count` values. The methods aim at up to `most` digits, in as many rounds as still gain some.

    Where they agree on few digits they may share an error, so the previous round must then agree as well.
    """
    found, pending, aim = [unknown()] * count, list(range(count)), max(digits, _CONVINCING) + 5
    previous: dict[int, arb] = {}
    reached = dict.fromkeys(pending, 0.0)
    for number in range(rounds):
        first, second = (attempt(method, aim, number, pending) for method in (0, 1))
        rest, short = [], 0.0
        for index, a, b in zip(pending, first, second):
            ball = spread(a, [b], aim - 2)
            gain, reached[index] = digits_in(ball) - reached[index], digits_in(ball)
            if reached[index] < _CONVINCING or (number and gain < 4 and reached[index] < aim - 3):
                ball = spread(a, [b, previous.get(index, arb.nan())], aim - 2)
            # A method's own radius is error that it knows of, and more digits of effort do not shrink it.
            floored = number > 0 and 2 * a.rad() > max(previous[index].rad(), ball.rad())
            previous[index], found[index] = a, max(ball, found[index], key=digits_in)
            stalled = floored or (number > 0 and reached[index] > 2 and gain < 2)
            if digits_in(found[index]) < digits + 1 and not stalled:
                rest.append(index)
                short = max(short, digits + 4 - reached[index] if reached[index] > 1 else aim)
        if not (pending := rest):
            break
        aim = min(aim + max(math.ceil(short), 8), max(most, aim + 8))
    return found
