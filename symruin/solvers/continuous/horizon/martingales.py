"""Exponential bounds that save work at very long horizons and far in the tail.

If F(s) h ≤ γh for a real s and a positive vector h, then e^(sU − (γ + δ) t) h(J) is a supermartingale. Floats propose s
and h, and balls check them.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb, arb_mat

from symruin.maths.balls import ball, greatest
from symruin.maths.balls.precision import working
from symruin.maths.exact.matrices import to_flint
from symruin.maths.exact.ratios import to_fraction
from symruin.solvers.continuous.horizon.ticks import Ticks


class Tilt(NamedTuple):
    """At the further discount `discount`, ruin is worth at most `bound`. So by the horizon it is under 2^(−bits)."""

    discount: Fraction
    bound: arb
    bits: int


def late_ruin(ticks: Ticks, horizon: Fraction, top: Fraction) -> arb:
    """What ruin after the horizon pays at most, from surpluses up to `top`.

    For s ≤ 0, e^(sU) ≥ 1 at ruin, and for s ≥ 0 before it. Either way γ < 0 gives e^(su + γt) max h / min h.
    """
    best = arb(1)
    with working(128):
        for s in ((sign * ball(ticks.beta) * 0.75 / 2**k).mid() for k in range(40) for sign in (-1, 1)):
            growth, ratio = _growth(ticks, s)
            if growth < 0 and (bound := (s.max(0) * ball(top) + growth * ball(horizon)).exp() * ratio) < best:
                best = bound.upper()
    return best


def tilt(ticks: Ticks, horizon: Fraction, u: Fraction) -> Tilt | None:
    """Chernoff's bound from the surplus u, near the best s < 0."""

    def bounded(share: float) -> tuple[arb, arb]:
        growth, ratio = _growth(ticks, s := (-ball(ticks.beta) * share).mid())
        return growth.max(0).upper(), ratio * (s * ball(u)).exp()

    def logarithm(share: float) -> float:
        discount, bound = bounded(share)
        value = bound.log() + discount * ball(horizon)
        return float(value) if value.is_finite() else math.inf

    low, high = 0.0, 1.0
    with working(128):
        for _ in range(60):
            left, right = (2 * low + high) / 3, (low + 2 * high) / 3
            low, high = (low, right) if logarithm(left) <= logarithm(right) else (left, high)
        if not -(2**40) < (least := logarithm(low)) < 0:
            return None
        discount, bound = bounded(low)
        return Tilt(to_fraction(discount.fmpq()), bound, int(-least / math.log(2)))


def _growth(ticks: Ticks, s: arb) -> tuple[arb, arb]:
    """γ and max h / min h. They are NaN where a transform diverges."""
    import numpy as np

    process = ticks.process
    matrix = arb_mat(to_flint(process.moves))
    for i, premium in enumerate(process.premiums):
        matrix[i, i] += ball(premium) * s - ball(ticks.discount)
    for stream in process.streams:
        transform = 1 - s * stream.law.tail_transform(acb(s)).real
        matrix += arb_mat(to_flint([stream.rates]).transpose() * to_flint([stream.restart])) * transform
    if np.isfinite(floats := np.array(matrix.tolist(), dtype=float)).all():
        values, vectors = np.linalg.eig(floats)
        if min(h := abs(vectors[:, values.real.argmax()]).tolist()) > 0:
            images = (matrix * arb_mat([[x] for x in h])).entries()
            return greatest(y / x for x, y in zip(h, images)), arb(max(h)) / min(h)
    return arb.nan(), arb.nan()
