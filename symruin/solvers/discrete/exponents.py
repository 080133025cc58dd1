"""Lundberg theory for a walk. With A(e^γ) h = h, the process v^t h(state) e^(−γ · surplus) is a martingale.

So φ_i(u) = h_i e^(−γu) E[payment / (h(state) e^(γ · deficit))] for the tilted walk, whose ruin is certain. Given the
state and surplus before ruin, that mean is a ratio of two sums over the claims, and its extremes give the bounds.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from flint import arb, arb_mat, arb_poly, ctx

from symruin.maths import balls
from symruin.maths.balls import ball, greatest, least
from symruin.maths.balls.perron import crossing
from symruin.maths.balls.precision import TooWide, sharpen, working
from symruin.maths.exact.ratios import to_fraction
from symruin.maths.exact.scalars import ONE
from symruin.maths.exact.series import Series, is_some
from symruin.questions.question import Penalty, Question
from symruin.solvers.base import Solver
from symruin.solvers.discrete.payments import Payments, Power, Term, checked_length
from symruin.solvers.discrete.tails import decay_rate
from symruin.solvers.discrete.walk import Move, Walk
from symruin.support.errors import InputError, UndecidedError

_ONE_BY_ONE = 100  # surpluses before ruin, after which the tails of unbounded claims are bounded all at once


class NoLimit(UndecidedError):
    """The value over e^(−γu) repeats, and does not settle."""


class WalkExponents:
    """Each method works at the precision in force."""

    def __init__(self, walk: Walk) -> None:
        if walk.question.horizon is not None:
            raise InputError("Lundberg bounds are for ultimate ruin", "horizon")
        self.walk, self.payments = walk, Payments(walk)

    def rate(self) -> arb:
        if self.walk.discount == 1 and self.walk.trend <= 0:
            raise UndecidedError("without net profit there is no adjustment coefficient")
        if not self.walk.sinks or (found := decay_rate(self.walk, max(ctx.prec - 48, 16))) is None:
            raise UndecidedError("ruin is impossible from some surplus on, so there is no adjustment coefficient")
        return found

    def matrix(self, rate: arb) -> arb_mat:
        return arb_mat(self.walk.transform(rate.exp())) - arb_mat(self.walk.size, self.walk.size, 1)

    def vector(self, matrix: arb_mat) -> list[arb]:
        """The null vector h with π h = 1."""
        rows = [*matrix.tolist()[:-1], [ball(share) for share in self.walk.stationary]]
        return balls.solve(arb_mat(rows), arb_mat([[0]] * (len(rows) - 1) + [[1]])).entries()

    def by_state(self, vector: list[arb]) -> list[arb]:
        return vector

    def kappa(self, rate: arb) -> arb:
        """The logarithm of the spectral radius of A(e^rate)."""
        if any(move.law.diverges(rate.exp()) for move in self.walk.moves):
            raise InputError("a claim law has no exponential moment of this order", "alpha")
        matrix, size = arb_mat(self.walk.transform(rate.exp())), self.walk.size
        if not (top := 2 * sum(matrix.entries(), arb(0))).is_finite():
            raise TooWide
        matrix /= top.upper()
        gap = crossing(lambda x: (matrix * x.exp() - arb_mat(size, size, 1)).tolist(), ctx.prec - 56, arb(1), math.inf)
        assert gap is not None
        return top.upper().log() - gap

    @cached_property
    def _factors(self) -> tuple[arb, list[arb], arb, arb]:
        """γ, h, and the least and greatest ratio."""
        rate, *h = sharpen(lambda: [rate := self.rate(), *self.vector(self.matrix(rate))], 60, 1100) or [arb.nan()]
        if not rate.is_finite():
            raise UndecidedError("the adjustment coefficient could not be enclosed")
        with working(160):
            count = self.walk.premium + max(move.law.longest or _ONE_BY_ONE for move in self.walk.moves)
            ratios = [*self._ratios(rate.exp(), h, count)]
            ratios += [self._far(move, rate.exp(), h, count) for move in self.walk.moves if move.law.longest is None]
            return rate, h, least(x for x, _ in ratios).lower().max(arb(0)), greatest(x for _, x in ratios).upper()

    def _ratios(self, s: arb, h: list[arb], count: int) -> Iterator[tuple[arb, arb]]:
        def weighed(base: arb) -> Series:
            terms = (Term(ONE, Power(0, ONE), Power(0, to_fraction(base.fmpq()))),)
            walks = (replace(self.walk, question=Question(Penalty(state=j), factor=self.walk.discount)) for j in states)
            first, *rest = (
                Payments(w, terms).column(count, False) @ Series.of([[x]], arb_poly) for w, x in zip(walks, h)
            )
            return sum(rest, first)

        states, paid = range(self.walk.size), self.payments.column(count, False)
        for (top,), (low,), (high,) in zip(paid.rows, weighed(s.lower()).rows, weighed(s.upper()).rows):
            for x in (x for x in range(high.length()) if is_some(high[x])):
                most = s**-self.payments.least / least(h)  # whatever the claims are
                yield (top[x] / high[x], top[x] / low[x]) if low[x] > 0 else (arb(0), most)

    def _far(self, move: Move, s: arb, h: list[arb], count: int) -> tuple[arb, arb]:
        """The ratio on one move, from `count` on, by how fast the claims' tail falls."""
        payments, first = self.payments, 1 - self.walk.ruin_at_zero
        if not self.walk.counts(move) or payments.end <= count:
            return arb(0), arb(0)
        width, low, high = move.law.falls(count + self.walk.premium + first)
        start, stop = payments.least - first, payments.most + 1 - first
        fewest = low ** -(-start // width) - (0 if stop == math.inf else high ** (int(stop) // width))
        most = high ** (start // width) - (0 if stop == math.inf else low ** -(-int(stop) // width))
        gap, scale = 1 - high * s**width, s**first * h[move.target]
        lower = fewest * gap / (1 - high) / s ** (width - 1) if gap > 0 and payments.end == math.inf else arb(0)
        return lower.max(arb(0)) / scale, (most * (1 - low * s) / (1 - low)).min(s**-start) / scale

    def band(self, u: Fraction, state: int) -> tuple[arb, arb]:
        """Balls around a lower and an upper bound."""
        rate, h, low, high = self._factors
        with working(128 + int(u).bit_length()):
            scale = h[state] * (-(self.rate() if u > 10**6 else rate) * ball(u)).exp()
            return scale * low, scale * high

    def constants(self, solver: Solver) -> list[arb]:
        """The limits of e^(γu) φ(u), from the pole at s = e^γ of the generating function Φ.

        (I − A(z)) Φ(z) is Ω(z), less the terms of A(z) Φ(z) that belong to surpluses below ruin.
        """
        walk, shift, states = self.walk, int(self.walk.ruin_at_zero), range(self.walk.size)
        if (period := self._period) > 1:
            raise NoLimit(f"over a cycle of states the surplus moves by multiples of {period}, so there is no limit")
        s, matrix = (rate := self.rate()).exp(), self.matrix(rate)
        h, left = self.vector(matrix), self.vector(matrix.transpose())
        found = iter(solver.enclose([(Fraction(n + shift), i) for i in states for n in range(walk.premium)]))
        first = Series([[arb_poly([next(found) for _ in range(walk.premium)])] for _ in states])
        kernel = walk.masses(walk.premium, False)
        assert kernel is not None
        lost = (kernel @ first).cut(walk.premium).at(s)
        total = sum(x * (paid - y * s**-walk.premium) for x, paid, (y,) in zip(left, self._paid(s), lost))
        slope = sum(
            left[move.source] * h[move.target] * ball(walk.discount * move.probability) * s**-walk.premium
            * (s * move.law.slope(s) - walk.premium * move.law.generating(s))
            for move in walk.moves
        )  # fmt: skip
        return [x * total * s**shift / slope for x in h]

    def _paid(self, s: arb) -> list[arb]:
        """Ω(s), by level."""
        payments, shift, rest = self.payments, int(self.walk.ruin_at_zero), arb(0)
        if (count := payments.end) == math.inf:
            steep = (2 * s if payments.radius == math.inf else s * (ball(payments.radius) / s) ** 0.75).mid()
            size, ratio = payments.envelope(steep), s / steep
            if not (size.is_finite() and ratio < 1):
                raise TooWide
            count = checked_length(float((ctx.prec * math.log(2) + size.max(arb(1)).log()) / -ratio.log()))
            rest = arb(0, 1) * size * ratio**count / (1 - ratio)
        return [x + rest for (x,) in (payments.column(int(count), False) >> shift).at(s)]

    @cached_property
    def _period(self) -> int:
        """The greatest common divisor of the drops over all cycles of states."""
        levels, period = {0: 0}, 0
        for _ in range(self.walk.size):
            for move in (move for move in self.walk.moves if move.source in levels):
                first, span = move.law.lattice
                level = levels[move.source] + self.walk.premium - first
                period = math.gcd(period, span, levels.setdefault(move.target, level) - level)
        return period
