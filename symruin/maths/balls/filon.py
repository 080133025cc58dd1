"""Integrals of a polynomial times an exponential, at a cost that does not grow with the number of oscillations."""

from __future__ import annotations

import math
from functools import cached_property, lru_cache

from flint import acb, acb_mat, acb_poly, arb, ctx, fmpq

from symruin.maths.balls.precision import working


def disc(radius: arb) -> acb:
    """A ball around the disc of this radius about 0."""
    return acb(arb(0, radius.upper()), arb(0, radius.upper()))


class Filon:
    """w ↦ ∫ p(z) e^(wz) dz over [−1, 1], for a polynomial p whose coefficients fall off quickly."""

    def __init__(self, coefficients: list[acb]) -> None:
        self.coefficients, self.size = coefficients, sum(map(abs, coefficients), arb(0)).upper()
        self._small = len(coefficients) // 8 + 2

    def __call__(self, w: acb) -> acb:
        if abs(w) < self._small:
            series, rest = self._series
            return series(w) + rest
        left, right = self._by_parts
        return right(1 / w) * w.exp() - left(1 / w) * (-w).exp()

    @cached_property
    def _series(self) -> tuple[acb_poly, acb]:
        moments, rest = _moments(len(self.coefficients), self._small, ctx.prec)
        return acb_poly((moments * acb_mat([[c] for c in self.coefficients])).entries()), disc(rest * self.size)

    @cached_property
    def _by_parts(self) -> list[acb_poly]:
        """At each end, Σ (−1)^n p^(n) / w^(n + 1) as a polynomial in 1 / w."""
        with working(ctx.prec + len(self.coefficients)):
            ends = [acb_poly(self.coefficients)(acb_poly([end, -1])).coeffs() for end in (-1, 1)]
        return [acb_poly([0, *(c * math.factorial(n) for n, c in enumerate(end))]) for end in ends]


@lru_cache(maxsize=8)
def _moments(count: int, radius: int, bits: int) -> tuple[acb_mat, arb]:
    """The table of ∫ z^(n + k) dz / n!, and what its last row leaves out of ∫ e^(wz) dz for |w| ≤ radius."""
    rows = 2 * radius
    while (rest := 4 * arb(radius) ** rows / math.factorial(rows)) > arb(2) ** -bits:
        rows += 1
    table = [[fmpq(2 * ((n + k + 1) % 2), (n + k + 1) * math.factorial(n)) for k in range(count)] for n in range(rows)]
    return acb_mat(table), rest
