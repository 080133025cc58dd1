"""Invert a Laplace transform whose function may have kinks and jumps, with an error that shows them.

The Fourier series on a vertical line is cut off by an early and by a late smooth window. Each gives the function under
a narrow kernel. At a jump both give its middle, so their agreement proves nothing. But the conjugate series diverges
there, and the gap between the two *complex* sums is the envelope of the high frequencies near that time: about a fifth
of a jump, and tiny only where the function is smooth across the kernel.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate

from flint import acb, arb

_LN10 = math.log(10)
_SAFETY = 8


class Line:
    """The nodes for time t, at which the function's later values are damped by 10^−digits."""

    def __init__(self, t: arb, digits: int) -> None:
        self.t, self.damping = t, arb(digits * _LN10 / 2)
        self._steepness = 1.15 * digits * _LN10
        self.least = math.ceil(1.5 * self._steepness) + 4  # nodes, for a function that is smooth after time 0
        self._windows: dict[int, list[list[arb]]] = {}

    def node(self, k: int) -> acb:
        return (acb(self.damping, arb.pi() * k) / self.t).mid()

    def _weights(self, plain: int, count: int) -> list[arb]:
        inside = (arb(2 * k + 1 - count) / count for k in range(count))
        bump = list(accumulate((self._steepness * (1 - x * x).sqrt()).exp() for x in inside))
        weights = [arb(0.5)] + [arb(1)] * plain + [1 - part / bump[-1] for part in bump]
        return [(-1) ** k * weight for k, weight in enumerate(weights)]

    def invert(self, values: Sequence[acb]) -> arb:
        """The real function, from its transform at the first nodes. The radius leaves out the damped later values."""
        if (count := len(values)) not in self._windows:
            plain = math.ceil(0.3 * count)
            self._windows[count] = [self._weights(first, count - plain) for first in (0, plain)]
        early, late = (sum((x * w for x, w in zip(values, weights)), acb(0)) for weights in self._windows[count])
        return (late.real.mid() + arb(0, 1) * _SAFETY * abs(late.mid() - early.mid())) * (self.damping.exp() / self.t)
