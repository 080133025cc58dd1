"""Values over an infinite horizon, from the renewal equation in the ladder heights:

    φ(w) = Σ_(y=1..w) H_y φ(w − y) + b(w),    b(w) = Σ_n N_n ω(w + n).

Only non-negative terms are added, so every value keeps its relative accuracy.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from flint import arb, arb_mat, arb_poly, ctx, fmpq_mat, fmpq_poly

from symruin.maths.balls.precision import TooWide, working
from symruin.maths.exact.ratios import to_fmpq
from symruin.maths.exact.series import Coefficient, Series, resolvent, solve_renewal
from symruin.solvers.discrete.factorisation import FLOAT_STEPS_BITS, Factorisation, rational_guess
from symruin.solvers.discrete.tails import cutoff, decay_rate, up_to
from symruin.solvers.discrete.walk import Walk

Values = dict[int, list[Coefficient]]  # by level, the value in each state

_EXACT_BITS = 40_000  # the longest fraction that is worth giving
_EXACT_WORK = 4 * 10**8


@dataclass(frozen=True)
class Ladder:
    """The renewal equation of one walk, exactly or in balls."""

    factorisation: Factorisation
    rises: Series  # W
    image: Series  # Φ(W)
    heights: Series  # H
    source: Series  # b
    penalty: Series  # ω(w), at the power w + 1

    @classmethod
    def of(cls, factorisation: Factorisation, kernel: Series, w: Series) -> Ladder:
        depth, cut = factorisation.depth, factorisation.cut
        image, visits, heights = factorisation.image(w)
        penalty = factorisation.walk.penalty(kernel, depth - 1, cut.beyond if cut else None)
        source = factorisation.spread(w, visits, (penalty >> 1).mirrored(depth), paid=True)
        return cls(factorisation, w, image, heights.mirrored(depth), source.mirrored(depth), penalty)

    def values(self, levels: Sequence[int]) -> Values:
        premium, above = self.factorisation.walk.premium, [level for level in levels if level >= 0]
        found = solve_renewal(self.heights, self.source, [*above, *range(premium * (len(above) < len(levels)))])
        if self.factorisation.cut is not None and max(found, default=0) >= self.factorisation.depth:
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
        more_heights = factorisation.reach(self.rises, paid=False) * tail
        more_source = factorisation.reach(self.rises, paid=True) * tail
        renewal = arb_mat(resolvent((arb_mat(self.heights.at(s)) + more_heights).tolist()))
        error = renewal * (more_heights * renewal * (arb_mat(self.source.at(s)) + more_source) + more_source)
        for level, values in found.items():
            if level >= factorisation.depth:
                found[level] = [value + up_to(bound / s**level) for value, bound in zip(values, error.entries())]


class Ladders:
    """The ladder of a walk at any precision, and in fractions if its factorisation is rational."""

    def __init__(self, walk: Walk, far: bool = True) -> None:
        """Unless its values are read `far` out, unbounded claims can be cut much sooner."""
        self.walk, self.far = walk, far
        self._latest: tuple[int, Ladder] | None = None

    def enclosed(self) -> Ladder:
        """The ladder to the working precision."""
        if self._latest is None or self._latest[0] < ctx.prec:
            self._latest = ctx.prec, self._from_exact() or self._by_newton()
        return self._latest[1]

    def _from_exact(self) -> Ladder | None:
        if (ladder := self.exact_ladder) is None:
            return None
        parts = (
            part.map(arb_poly) for part in (ladder.rises, ladder.image, ladder.heights, ladder.source, ladder.penalty)
        )
        return Ladder(Factorisation(self.walk, self._exact_kernel.map(arb_poly), None), *parts)

    def _by_newton(self) -> Ladder:
        return Ladder.of(*self._factorised(ctx.prec))

    def _factorised(self, bits: int) -> tuple[Factorisation, Series, Series]:
        """With the kernel and W. Newton's method starts from half the precision, where the cut is shorter too."""
        walk = self.walk
        guess = None
        if bits > FLOAT_STEPS_BITS and not walk.is_critical:
            with suppress(TooWide):
                guess = self._factorised(bits // 2 + 32)[2]
        slack = bits * (2 if walk.is_critical else 1)
        with working(slack + bits // 2 + 32):
            rate = None if walk.deepest is not None else decay_rate(walk, 20) if self.far else arb(0)
            cut = None if rate is None else cutoff(walk, rate, slack + bits // 4)
            kernel = walk.kernel(cut.deepest if cut else walk.deepest or 0, exact=False)
            assert kernel is not None
            factorisation = Factorisation(walk, kernel, cut)
            return factorisation, kernel, factorisation.enclosure(arb(2) ** -slack, guess)

    @cached_property
    def _exact_kernel(self) -> Series:
        kernel = self.walk.kernel(self.walk.deepest or 0, exact=True)
        assert kernel is not None
        return kernel

    @cached_property
    def exact_ladder(self) -> Ladder | None:
        """The ladder in fractions, if a rational W is found and proved."""
        if self.walk.deepest is None:
            return None
        try:
            if (guess := self._from_rank_one() or self._from_enclosure()) is None or not self._is_least(guess):
                return None
            ladder = Ladder.of(Factorisation(self.walk, self._exact_kernel, None), self._exact_kernel, guess)
        except TooWide:
            return None
        return ladder if ladder.image.rows == guess.rows else None

    def _from_rank_one(self) -> Series | None:
        """With a premium of 1 and g(0) = a bᵀ, as in Reinhard and Snoussi (2001), W_1 (I − W_0)⁻¹ is a π / (π a)."""
        walk, kernel = self.walk, self._exact_kernel
        if walk.premium != 1 or walk.discount != 1 or walk.trend < 0 or (rise := fmpq_mat(kernel[0])).rank() != 1:
            return None
        outer = rise * fmpq_mat([[to_fmpq(share) for share in walk.stationary]] * walk.size)
        stay = fmpq_mat(kernel[1]) + outer * fmpq_mat((kernel >> 2).at(1)) / sum(outer[i, i] for i in range(walk.size))
        return Series.of(stay.tolist(), fmpq_poly) + (Series.of(kernel[0], fmpq_poly) << 1)

    def _from_enclosure(self) -> Series | None:
        kernel = self._exact_kernel
        bits = min(128 + 4 * self.walk.size * height(kernel), 4000) if kernel.length < 50 else 128
        with working(bits):
            self._latest = bits, self._by_newton()
            return rational_guess(self._latest[1].rises)

    def _is_least(self, w: Series) -> bool:
        """A fixed point of Φ is the least one if it conserves π, or where nothing does, if its powers die out."""
        if self.walk.trend < 0 or self.walk.discount != 1:
            return bool(resolvent(w.at(1)))
        shares = [to_fmpq(share) for share in self.walk.stationary]
        return [sum(p * x for p, x in zip(shares, column)) for column in zip(*w.at(1))] == shares

    def fractions(self, levels: Sequence[int]) -> Values:
        """The exact values at those of the levels where they are rational and not too long."""
        if (ladder := self.exact_ladder) is None:
            return {}
        bits, budget = height(ladder.heights), _EXACT_WORK // self.walk.size**2 // (1 if len(levels) <= 200 else 1000)
        return ladder.values([n for n in levels if n * bits <= _EXACT_BITS and n * n * bits <= budget])


def height(series: Series) -> int:
    """The bits in a common denominator."""
    common = series.rows[0][0].denom()
    for row in series.rows:
        for entry in row:
            common = common.lcm(entry.denom())
    return int(common).bit_length()
