"""The adjustment coefficient of a walk."""

from __future__ import annotations

from flint import arb

from symruin import reference
from symruin.maths.balls.precision import bits_for, sharpen
from symruin.reference import Reference
from symruin.solvers.discrete.tails import decay_rate
from symruin.solvers.discrete.walk import Walk
from symruin.support.errors import UndecidedError


def adjustment_coefficient(walk: Walk, digits: int) -> Reference | None:
    """The γ with ψ(u) of order e^(−γu); None without net profit, under a barrier, or if ruin stops at some level."""
    if walk.trend <= 0 or walk.barrier is not None:
        return None

    def enclosure() -> list[arb]:
        rate = decay_rate(walk, bits_for(digits) + 8)
        return [] if rate is None else [rate]

    if (found := sharpen(enclosure, bits_for(digits), spare=4000)) is None:
        raise UndecidedError("the adjustment coefficient could not be enclosed")
    return reference.from_ball(found[0], digits) if found else None
