"""Values over an infinite horizon, from the renewal equation in the ladder heights:

    φ(w) = Σ_(y=1..w) H_y φ(w − y) + b(w),    b(w) = Σ_n N_n ω(w + n).

Only non-negative terms are added, so every value keeps its relative accuracy.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from flint import arb, arb_mat, arb_poly, ctx, fmpq_mat

from symruin.arithmetic.balls import TooWide, working
from symruin.arithmetic.ratios import to_fmpq
from symruin.arithmetic.series import Series, resolvent, solve_renewal
from symruin.discrete.factorisation import Factorisation, rational_guess
from symruin.discrete.tails import cutoff, decay_rate, up_to
from symruin.discrete.walk import Walk

Values = dict[int, list[Any]]  # by level, the value in each state

_EXACT_BITS = 40_000  # the longest fraction that is worth giving
_EXACT_WORK = 4 * 10**8


@dataclass(frozen=True)
class Ladder:
    """The renewal equation of one walk, exactly or in balls."""

    factorisation: Factorisation
    rises: Series  # W
    heights: Series  # H
    source: Series  # b
    penalty: Series  # ω(w), at the power w + 1

    @classmethod
    def of(cls, factorisation: Factorisation, kernel: Series, w: Series) -> Ladder:
        depth, cut = factorisation.depth, factorisation.cut
        _, visits, heights = factorisation.image(w)
        penalty = factorisation.walk.penalty(kernel, depth - 1, cut.beyond if cut else None)
        source = factorisation.spread(w, visits, (penalty >> 1).mirrored(depth))
        return cls(factorisation, w, heights.mirrored(depth), source.mirrored(depth), penalty)

    def values(self, levels: Sequence[int]) -> Values:
        premium, above = self.factorisation.walk.premium, [level for level in levels if level >= 0]
        found = solve_renewal(self.heights, self.source, [*above, *range(premium * (len(above) < len(levels)))])
        if self.factorisation.cut is not None:
            self._add_cut_error(found)
        if len(above) < len(levels):
            rises = self.factorisation.rises.rows
            found[-1] = [
                first[0] + sum(entry[w + 1] * found[w][j] for j, entry in enumerate(row) for w in range(premium))
                for (first,), row in zip(self.penalty.rows, rises)
            ]
        return found

    def _add_cut_error(self, found: Values) -> None:
        """Past the cut, H and b are left out. What that takes from φ is bounded by its generating function."""
        factorisation, cut = self.factorisation, self.factorisation.cut
        assert cut is not None
        rate = decay_rate(factorisation.walk, max(found).bit_length() + 24)
        assert rate is not None
        s = (rate.lower() - (rate.upper() + 1) / (max(found) + 64) / 64).exp().mid()
        tail = (s / cut.steep) ** factorisation.depth / (1 - s / cut.steep)
        more_heights = factorisation.reach(self.rises, factorisation.walk.size) * tail
        more_source = factorisation.reach(self.rises, 1) * tail
        renewal = arb_mat(resolvent((arb_mat(self.heights.at(s)) + more_heights).tolist()))
        error = renewal * (more_heights * renewal * (arb_mat(self.source.at(s)) + more_source) + more_source)
        for level, values in found.items():
            if level >= factorisation.depth:
                found[level] = [value + up_to(bound / s**level) for value, bound in zip(values, error.entries())]


class Ladders:
    """The ladder of a walk at any precision, and in fractions if its factorisation is rational."""

    def __init__(self, walk: Walk) -> None:
        self.walk = walk
        self._latest: tuple[int, Ladder] | None = None

    def enclosed(self) -> Ladder:
        """The ladder to the working precision."""
        if self._latest is None or self._latest[0] < ctx.prec:
            self._latest = ctx.prec, self._from_exact() or self._by_newton()
        return self._latest[1]

    def _from_exact(self) -> Ladder | None:
        if self.exact is None:
            return None
        kernel = self._exact_kernel.map(arb_poly)
        return Ladder.of(Factorisation(self.walk, kernel, None), kernel, self.exact.map(arb_poly))

    def _by_newton(self) -> Ladder:
        walk, bits = self.walk, ctx.prec
        slack = bits * (2 if walk.is_critical else 1)
        with working(slack + bits // 2 + 32):
            rate = None if walk.deepest is not None else decay_rate(walk, 20)
            cut = None if rate is None else cutoff(walk, rate, slack + bits // 4)
            kernel = walk.kernel(cut.deepest if cut else walk.deepest or 0, exact=False)
            assert kernel is not None
            factorisation = Factorisation(walk, kernel, cut)
            w = factorisation.enclosure(arb(2) ** -slack)
        return Ladder.of(factorisation, kernel, w)

    @cached_property
    def _exact_kernel(self) -> Series:
        kernel = self.walk.kernel(self.walk.deepest or 0, exact=True)
        assert kernel is not None
        return kernel

    @cached_property
    def exact(self) -> Series | None:
        """W in fractions, found from its enclosure and proved by Φ(W) = W."""
        if self.walk.deepest is None:
            return None
        # W is rational when one root fixes it, as with a g(0) of rank 1. Otherwise only small fractions are likely.
        kernel = self._exact_kernel
        likely = kernel.length < 50 or (self.walk.premium == 1 and fmpq_mat(kernel[0]).rank() <= 1)
        bits = min(128 + 4 * self.walk.size * height(kernel), 4000) if likely else 128
        try:
            with working(bits):
                self._latest = bits, self._by_newton()
                guess = rational_guess(self._latest[1].rises)
            if guess is None or Factorisation(self.walk, self._exact_kernel, None).image(guess)[0].rows != guess.rows:
                return None
            return guess if self._is_least(guess) else None
        except TooWide:
            return None

    def _is_least(self, w: Series) -> bool:
        """A fixed point of Φ is the least one if it conserves π, or where nothing does, if its powers die out."""
        if self.walk.trend < 0 or self.walk.discount != 1:
            return bool(resolvent(w.at(1)))
        shares = [to_fmpq(share) for share in self.walk.stationary]
        return [sum(p * x for p, x in zip(shares, column)) for column in zip(*w.at(1))] == shares

    @cached_property
    def exact_ladder(self) -> Ladder | None:
        if self.exact is None:
            return None
        return Ladder.of(Factorisation(self.walk, self._exact_kernel, None), self._exact_kernel, self.exact)

    def fractions(self, levels: Sequence[int]) -> Values:
        """The exact values at those of the levels where they are rational and not too long."""
        if (ladder := self.exact_ladder) is None:
            return {}
        bits, size = height(ladder.heights), self.walk.size
        return ladder.values([n for n in levels if n * bits <= _EXACT_BITS and n * n * bits * size**2 <= _EXACT_WORK])


def height(series: Series) -> int:
    """The bits in a common denominator."""
    common = series.rows[0][0].denom()
    for row in series.rows:
        for entry in row:
            common = common.lcm(entry.denom())
    return int(common).bit_length()
