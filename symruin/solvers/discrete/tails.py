"""Exponential bounds on a walk: its decay rate, and where claims of unbounded support may be cut off."""

from __future__ import annotations

import math
from dataclasses import dataclass

from flint import arb

from symruin.maths.balls import greatest
from symruin.maths.balls.perron import crossing
from symruin.maths.balls.precision import TooWide
from symruin.maths.exact.series import Rows
from symruin.solvers.discrete.walk import Walk
from symruin.support import limits
from symruin.support.errors import UndecidedError


def decay_rate(walk: Walk, bits: int) -> arb | None:
    """A ball around the γ ≥ 0 with spectral radius 1 for A(e^γ); None if ruin stops at some level.

    The spectral radius is log-convex, so it is below 1 exactly between 0 and γ.
    """
    if walk.trend <= 0 and walk.discount == 1:
        return arb(0)

    def excess(rate: arb) -> Rows:
        return [[x - int(i == j) for j, x in enumerate(row)] for i, row in enumerate(walk.transform(rate.exp()))]

    def diverges(rate: arb) -> bool:
        return any(move.law.diverges(rate.exp()) for move in walk.moves)

    # Ruin from every level needs a cycle of at most `size` steps that drops by 1 or more. Its weight bounds γ.
    rarest = math.inf if walk.deepest is None else max(p.denominator.bit_length() for p in walk.drops().values())
    return crossing(excess, bits, arb(1), walk.size * rarest, diverges)


@dataclass(frozen=True)
class Cutoff:
    """Drops past `deepest` are left out. Over those, Σ A(d) steep^d ≤ bound, which is 0 for a move that has none.

    `mild` lies between the decay rate's exponential and `steep`.
    """

    deepest: int
    mild: arb
    steep: arb
    bound: Rows

    @property
    def beyond(self) -> Rows:
        """Balls around the mass of the drops left out, by Markov's inequality."""
        return [[up_to(entry / self.steep ** (self.deepest + 1)) for entry in row] for row in self.bound]


def up_to(bound: arb) -> arb:
    """A ball around [0, bound]."""
    return bound.union(arb(0))


def cutoff(walk: Walk, rate: arb, bits: int) -> Cutoff:
    """The shortest cut that leaves out under 2^−bits, with a drop d weighed by e^(rate · d)."""
    best: tuple[float, arb, arb] | None = None
    for step in range(-160, 17):
        steep = rate.upper() + arb(2) ** (step / 4)
        mild, size = (
            rate.upper().max(steep / 8),
            greatest(abs(x).upper() for row in walk.transform(steep.exp()) for x in row),
        )
        if not size.is_finite():
            if best is None and not any(move.law.diverges(steep.exp()) for move in walk.moves):
                raise TooWide
            break
        length = float((bits * math.log(2) + size.log().max(arb(0)) + steep * walk.band[0]) / (steep - mild))
        if best is None or length < best[0]:
            best = length, mild, steep
    if best is None or best[0] > limits.CLAIM_POINTS:
        raise UndecidedError(f"the claims' tail needs more than {limits.CLAIM_POINTS:,} points at this precision")
    length, mild, steep = best[0], best[1].exp().mid(), best[2].exp().mid()
    deepest = math.ceil(length) + 2 * walk.premium
    longer = [move for move in walk.moves if move.law.longest is None or move.law.longest - walk.premium > deepest]
    return Cutoff(deepest, mild, steep, walk.transform(steep, longer))
