"""Two ways to invert a Laplace transform from its values on a vertical line.

Both sum a Fourier series, on different lines and with different periods, so they share no value of the
transform. One accelerates it linearly and the other by a continued fraction. Neither leaves the half-plane in
which the transform is known to be analytic, so no pole can be missed as it can by Talbot's contour.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

from flint import acb, acb_poly, arb, fmpq

_LN10 = math.log(10)


class Rule:
    """Aims at an absolute error of 10^−digits, and resolves `waves` oscillations before time t."""

    cost = 1.5  # the digits to which the transform is needed, for each digit of the result
    nodes: list[acb]

    def __init__(self, t: arb, digits: int, waves: float) -> None:
        raise NotImplementedError

    def invert(self, values: Sequence[acb]) -> arb:
        """The real function at t, from its transform at the nodes."""
        raise NotImplementedError

    def invert_complex(self, values: Sequence[acb], conjugates: Sequence[acb]) -> acb:
        """A complex function, from its transform at the nodes and at their conjugates."""
        pairs = [(a, b.conjugate()) for a, b in zip(values, conjugates)]
        return acb(self.invert([a + b for a, b in pairs]), self.invert([(b - a) * acb(0, 1) for a, b in pairs])) / 2


class Alternating(Rule):
    """The series with alternating signs, accelerated as in Cohen, Rodriguez Villegas and Zagier (2000)."""

    def __init__(self, t: arb, digits: int, waves: float) -> None:
        damping = arb(digits * _LN10 / 2)
        self._weights = _alternating_weights(math.ceil(2 * waves), 2 * digits + 4)
        self._scale = damping.exp() / t
        self.nodes = [(acb(damping, arb.pi() * k) / t).mid() for k in range(len(self._weights))]

    def invert(self, values: Sequence[acb]) -> arb:
        return (self._scale * sum(value.real * weight for value, weight in zip(values, self._weights))).mid()


@lru_cache(maxsize=32)
def _alternating_weights(plain: int, accelerated: int) -> list[fmpq]:
    n = accelerated
    parts = [fmpq(n * math.comb(n + k, 2 * k) * 4**k, n + k) for k in range(n + 1)]
    total = rest = sum(parts)
    weights = [fmpq(1, 2)] + [fmpq(1)] * plain
    for part in parts[:-1]:
        rest -= part
        weights.append(rest / total)
    return [(-1) ** k * weight for k, weight in enumerate(weights)]


class ContinuedFraction(Rule):
    """The method of de Hoog, Knight and Stokes (1982), with the fraction from Viskovatov's algorithm."""

    def __init__(self, t: arb, digits: int, waves: float) -> None:
        digits += 3  # or a function that tends to a constant would alias alike in both rules
        half_period, damping = t * 11 / 8, arb(digits * _LN10 / 2)
        self._point = (acb(0, 8) * arb.pi() / 11).exp()
        self._scale = (damping * 8 / 11).exp() / half_period
        count = math.ceil(2.75 * waves + 2.1 * digits) + 6
        self.nodes = [(acb(damping, arb.pi() * k) / half_period).mid() for k in range(count)]

    def invert(self, values: Sequence[acb]) -> arb:
        series, before = acb_poly([values[0] / 2, *values[1:]]), acb_poly([1])
        tops: list[acb] = []
        while len(tops) < len(values) and not (top := series[0].mid()).is_zero():
            tops.append(top)
            current = series * (1 / top).mid()
            series, before = (before - current).right_shift(1).truncate(len(values) - len(tops)), current
        tail = acb(1)
        for top in reversed(tops[1:]):
            tail = (1 + top * self._point / tail).mid()
        return (self._scale * tops[0] / tail).real.mid() if tops else arb(0)


RULES: tuple[type[Rule], type[Rule]] = (Alternating, ContinuedFraction)
