"""The adjustment coefficient γ, the eigenvector h, and the bounds of Ng and Yang (2005) that follow from them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from flint import arb, arb_mat, ctx

from symruin.maths import balls
from symruin.maths.balls import ball, greatest, least
from symruin.maths.balls.perron import crossing
from symruin.maths.balls.precision import TooWide, sharpen, working
from symruin.questions.question import Question
from symruin.solvers.continuous.facts import decay_rate, diverges, lundberg_matrix
from symruin.solvers.continuous.process import Process
from symruin.solvers.continuous.ratio_range import Ratio
from symruin.support.errors import InputError, UndecidedError


class Exponents:
    """For a process that knows which ruins count. Each method works at the precision in force."""

    def __init__(self, process: Process, question: Question) -> None:
        self.process, self.question = process, question
        if self.question.horizon is not None:
            raise InputError("Lundberg bounds are for ultimate ruin", "horizon")
        if process.guarantee == "estimated":
            raise UndecidedError("the far tail of a law given by a function is unknown, so no Lundberg bound is backed")
        if heavy := [stream.law for stream in self.process.streams if stream.law.heavy]:
            raise UndecidedError(
                f"{heavy[0]!r} is heavy-tailed, so there is no adjustment coefficient and no Lundberg bound"
            )

    def rate(self) -> arb:
        found = decay_rate(self.process, self.question.discount, max(ctx.prec - 48 - self.process.guard, 16))
        if found is None:
            raise UndecidedError("without net profit and claims there is no adjustment coefficient")
        return found

    def matrix(self, rate: arb) -> arb_mat:
        """F(−γ) for every γ in a ball. Each entry is linear in γ and in transforms that are monotone in it."""
        ends = (arb_mat(lundberg_matrix(self.process, self.question.discount, x)) for x in (rate.lower(), rate.upper()))
        spread = 2 * rate.rad() * greatest(map(ball, self.process.premiums)) * arb(0, 1)
        return arb_mat([[a.union(b) + spread for a, b in zip(*rows)] for rows in zip(*(end.tolist() for end in ends))])

    def vector(self, matrix: arb_mat) -> list[arb]:
        """The null vector h with π h = 1."""
        rows = [*matrix.tolist()[:-1], [ball(share) for share in self.process.stationary]]
        return balls.solve(arb_mat(rows), arb_mat([[0]] * (len(rows) - 1) + [[1]])).entries()

    def by_state(self, vector: list[arb]) -> list[arb]:
        return [_mean(start, vector) for start in self.process.starts]

    def kappa(self, rate: arb) -> arb:
        if diverges(self.process, rate):
            raise InputError("a claim law has no exponential moment of this order", "alpha")
        matrix = self.matrix(rate)
        if not all(entry.is_finite() for entry in matrix.entries()):
            raise TooWide
        top, identity = (
            (1 + max(sum(row, arb(0)).upper() for row in matrix.tolist())).upper(),
            arb_mat(matrix.nrows(), matrix.nrows(), 1),
        )
        gap = crossing(lambda x: (matrix + identity * (x - top)).tolist(), ctx.prec - 56, arb(1), math.inf)
        assert gap is not None
        return top - gap

    @cached_property
    def _factors(self) -> tuple[arb, list[arb], arb, arb]:
        """γ, h by state, and the least and greatest ratio over h."""
        question, lows, highs = self.question, [], []
        rate, *h = sharpen(lambda: [rate := self.rate(), *self.vector(self.matrix(rate))], 50, 1100) or [arb.nan()]
        if not rate.is_finite():
            raise UndecidedError("the adjustment coefficient could not be enclosed")
        with working(160):
            for stream in self.process.streams:
                ratio, after = (
                    Ratio(stream.law, rate, question.penalty.floor, question.penalty.most),
                    _mean(stream.restart, h),
                )
                limited, counts = question.penalty.cut is not None, stream.counts and not question.penalty.is_void
                highs.append(
                    ratio.extreme(math.inf if question.penalty.cut is None else question.penalty.cut, 1) / after
                    if counts
                    else arb(0)
                )
                lows.append(ratio.extreme(math.inf, -1) / after if counts and not limited else arb(0))
            return rate, self.by_state(h), least(lows).lower(), greatest(highs).upper()

    def band(self, u: Fraction, state: int) -> tuple[arb, arb]:
        """Balls around a lower and an upper bound."""
        rate, h, low, high = self._factors
        with working(128 + int(u).bit_length()):
            scale = h[state] * (-(self.rate() if u > 10**6 else rate) * ball(u)).exp()
            return scale * low, scale * high


def _mean(shares: Sequence[Fraction], vector: Sequence[arb]) -> arb:
    return sum(ball(share) * value for share, value in zip(shares, vector))
