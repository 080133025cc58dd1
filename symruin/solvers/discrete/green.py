"""Solve φ = Mφ + f on the levels from 0 up, for any source f, where M is a step of the walk that stops at ruin.

By the factorisation, φ = H φ + b with b(w) = Σ_n N_n f(w + n), and H comes from the claims in the same way. If
|f(x)| ≤ C / steep^x, then what lies from level n on adds at most C · N(1/mild) · mild^(n − w) / steep^n to b(w), for
any mild ≤ steep at which N converges.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from flint import arb, arb_poly, ctx

from symruin.maths.balls import greatest
from symruin.maths.balls.precision import TooWide, working
from symruin.maths.exact.series import Rows, Series, is_some, resolvent
from symruin.solvers.discrete.ladder import Ladders
from symruin.solvers.discrete.payments import Inexact, checked_length
from symruin.solvers.discrete.tails import decay_rate
from symruin.solvers.discrete.walk import Walk
from symruin.support.errors import UndecidedError


@dataclass(frozen=True)
class Tail:
    """A source is kept at `count` levels, and Σ_n N_n |f(w + n)| ≤ size / steep^w."""

    count: int
    mild: arb
    steep: arb
    size: arb

    def beyond(self, s: arb) -> arb:
        """A ball around Σ s^w b(w) over the levels not kept."""
        return arb(0, 1) * self.size * (s / self.steep) ** self.count / (1 - s / self.steep)


def norm(rows: Rows) -> arb:
    """A bound on the largest row sum of a non-negative matrix."""
    return greatest(sum(row) for row in rows).upper()


class Green:
    """At the working precision, or in fractions. Results hold at the first `count` levels, or in a transform at s."""

    def __init__(self, ladders: Ladders, count: int, exact: bool = False, s: arb | None = None) -> None:
        if (ladder := ladders.exact_ladder if exact else ladders.enclosed()) is None:
            raise Inexact
        self.walk: Walk = ladders.walk
        self.ladder, self.count, self.s, self.rises = ladder, count, s, ladder.rises
        self._visits = self.rises.cut(0)
        self._known = 0

    @cached_property
    def _slowest(self) -> float:
        """The logarithm of a point above which N(1/mild) converges."""
        low, high = -32.0, 0.0
        for _ in range(60 * (self.walk.discount != 1 or self.walk.trend < 0)):
            middle = (low + high) / 2
            try:
                resolvent(self.rises.at(arb(-middle).exp()))
                high = middle
            except TooWide:
                low = middle
        return max(high, float(self.s.log())) if self.s is not None and self.s > 0 else high

    @cached_property
    def _rate(self) -> float:
        with working(96):
            return float(decay_rate(self.walk, 12) or 0)

    def blunted(self, series: Series) -> Series:
        """With wider balls for the terms that are negligible beside the decay of ruin.

        A product of long series is slow if they fall at very different rates.
        """
        if series.kind is not arb_poly or series.length < 200:
            return series
        ratio = arb(-self._rate).exp().mid()

        def blunt(entry: arb_poly) -> arb_poly:
            values, floor = entry.coeffs(), arb(0)
            for n, value in enumerate(values):
                if (size := value.abs_upper()) < floor:
                    values[n] = arb(0, floor.upper()) if is_some(value) else value
                floor = (floor.max(size * small) * ratio).upper()
            return arb_poly(values)

        small = arb(2) ** (-32 - ctx.prec)
        return series.map(blunt)

    def tail(self, envelope: Callable[[arb], arb]) -> Tail:
        """The shortest cut of a source, for which `envelope` gives a C at each steepness."""
        bits, best, low = ctx.prec, None, self._slowest
        with working(96):
            rate = self._rate if self.count > 50 else 0.0
            for step in range(10, -80, -1):
                gap = 2 ** (step / 2)
                if best is not None and bits * math.log(2) / gap > best[0] - self.count:
                    break
                mild, steep = arb(low + gap / 8).exp().mid(), arb(low + gap).exp().mid()
                with suppress(TooWide):
                    size = envelope(steep) * norm(resolvent(self.rises.at(1 / mild)))
                    if size.is_finite():
                        lost = float(size.upper().max(arb(1)).log()) + self.count * max(rate - low - gap, 0)
                        length = self.count + (bits * math.log(2) + lost) / (gap * 7 / 8)
                        best = (length, mild, steep, size) if best is None or length < best[0] else best
        if best is None:
            raise UndecidedError("no bound was found on what large surpluses add; the value may be infinite")
        return Tail(checked_length(best[0] + self.walk.premium), *best[1:])

    def gathered(self, source: Series, tail: Tail | None = None) -> Series:
        """b. Without a tail, the source is whole."""
        count = source.length if tail is None else tail.count
        if count > self._known:
            self._visits, self._known = self.rises.renewal(count), count
        total = (self._visits.cut(count) @ self.blunted(source).mirrored(count)).cut(count).mirrored(count)
        if tail is None:
            return total
        scale = arb(0, 1) * tail.size / tail.steep**count
        error = arb_poly([scale * tail.mild ** (count - w) for w in range(count)])
        return total.map(lambda entry: entry + error)

    @cached_property
    def _heights(self) -> tuple[Series, Tail | None]:
        walk = self.walk
        if walk.deepest is not None:
            return self.ladder.heights, None
        tail = self.tail(lambda steep: norm(walk.transform(steep)))
        kernel = walk.masses(tail.count + walk.premium, exact=False)
        assert kernel is not None
        return self.blunted(self.gathered(kernel >> walk.premium, tail) >> 1 << 1), tail

    @property
    def heights(self) -> Series:
        return self._heights[0]

    @cached_property
    def renewal(self) -> Series:
        """(I − H)⁻¹."""
        return self.heights.cut(self.count).renewal(self.count)

    def spread(self, gathered: Series) -> Series:
        """φ from b."""
        return (self.renewal @ gathered.cut(self.count)).cut(self.count)

    def generating(self, gathered: Series, tail: Tail | None, s: arb) -> Rows:
        """Σ s^w φ(w) from b."""
        heights, source = (
            [[x if rest is None else x + rest.beyond(s) for x in row] for row in series.at(s)]
            for series, rest in (self._heights, (gathered, tail))
        )
        return [[sum(x * b for x, (b,) in zip(row, source))] for row in resolvent(heights)]
