"""The equation F(s) φ̂(s) = K − ω̂(s) at complex points, for any claim laws. Only midpoints matter here.

K is C φ(0) + ½ Σ² φ'(0). Where there is volatility, φ(0) is what creeping pays, and ω̂ holds −½ Σ² s φ(0) too.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from flint import acb, acb_mat, arb, ctx

from symruin.maths.balls import ball
from symruin.maths.exact.scalars import ONE, ZERO, Scalar, Vector
from symruin.questions.question import Question
from symruin.solvers.continuous.process import Process
from symruin.solvers.estimates.ends import Ends
from symruin.solvers.estimates.payments import Payments


def column(values: list[acb]) -> acb_mat:
    return acb_mat(len(values), 1, values)


def solved(matrix: acb_mat, right: acb_mat) -> acb_mat:
    return matrix.solve(right, algorithm="approx")


def diagonal(values: Iterable[Scalar]) -> acb_mat:
    entries = [ball(value) for value in values]
    return acb_mat([[x * int(i == j) for j in range(len(entries))] for i, x in enumerate(entries)])


def _without_gains(process: Process) -> Process:
    """Each gain becomes a climb through the phases of its law, at the speed 1. Those phases come last."""
    blocks = [(stream, phases) for stream in process.gains if (phases := stream.law.phases)]
    if not (extra := sum(len(phases.initial) for _, phases in blocks)):
        return process

    def padded(row: Vector) -> Vector:
        return (*row, *(ZERO,) * extra)

    moves = [list(padded(row)) for row in process.moves]
    for stream, (initial, rates) in blocks:
        own = slice(len(moves), len(moves) + len(initial))
        for row, rate in zip(moves, stream.rates):
            row[own] = [rate * share for share in initial]
        for inner in rates:
            moves.append([-sum(inner) * share for share in padded(stream.restart)])
            moves[-1][own] = inner
    return replace(
        process,
        premiums=process.premiums + (ONE,) * extra,
        moves=tuple(map(tuple, moves)),
        streams=tuple(replace(s, rates=padded(s.rates), restart=padded(s.restart)) for s in process.streams),
        starts=tuple(map(padded, process.starts)),
        states=process.states + (-1,) * extra,
        variances=process.variances and padded(process.variances),
        gains=(),
    )


class Symbol:
    """The matrices of a process at the precision in force when it is made. `step` is that of the differences."""

    def __init__(self, process: Process, question: Question, step: Fraction = ONE) -> None:
        timed, process = process.size, _without_gains(process)
        self.process, self.question, self.step, size = process, question, step, process.size
        self.ends = ends = Ends(process, question)
        self.identity = acb_mat(size, size, 1)
        self.clock = diagonal(int(i < timed) for i in range(size))  # no time passes during a gain
        self.premiums, self.halves = diagonal(process.premiums), diagonal(v / 2 for v in ends.variances)
        self.moves = acb_mat([[ball(rate) for rate in row] for row in process.moves])
        self.strikes = [column([ball(rate * question.claim_factor) for rate in s.rates]) for s in process.streams]
        self.jumps = [a * acb_mat([[ball(p) for p in s.restart]]) for a, s in zip(self.strikes, process.streams)]
        self.generator = sum(self.jumps, self.moves)
        self.starts = acb_mat([[ball(p) for p in start] for start in process.starts])
        self.creeping = column([ball(value) for value in ends.creeping])
        self._payments = {r: Payments(process.streams[r].law, question, step) for r in ends.claims}
        penalty = question.penalty
        self.cut = (penalty.cut if penalty.surplus_at is None else penalty.surplus_at) if ends.claims else None

    @cached_property
    def stationary(self) -> acb_mat:
        return acb_mat([[ball(p) for p in self.process.stationary]])

    @cached_property
    def at_zero(self) -> acb_mat:
        """φ(0) is this times K, plus `creeping`."""
        return diagonal(ZERO if v else 1 / c for c, v in zip(self.process.premiums, self.ends.variances))

    def has_zero(self, discount: acb) -> bool:
        """Whether 0 is one of the roots on the right."""
        return discount.is_zero() and self.question.claim_factor == 1 and self.process.trend >= 0

    def tails(self, s: acb) -> list[acb]:
        found = {law: law.tail_transform(s) for law in {stream.law for stream in self.process.streams}}
        return [found[stream.law] for stream in self.process.streams]

    def quotient(self, s: acb, tails: list[acb] | None = None) -> acb_mat:
        """(F(s) − F(0)) / s. Written in the tails' transforms, nothing cancels at small s."""
        total = self.premiums + self.halves * s if self.process.variances else self.premiums
        for jump, tail in zip(self.jumps, tails or self.tails(s)):
            total = total - jump * tail
        return total

    def matrix(self, s: acb, tails: list[acb] | None = None) -> acb_mat:
        """F(s) without the discount."""
        return self.generator if s.is_zero() else (self.generator + self.quotient(s, tails) * s).mid()

    def slope(self, s: acb, value: acb_mat) -> acb_mat:
        """F'(s) to half the precision, given F(s)."""
        step = abs(s).mid() * arb(2) ** (-ctx.prec // 2 if self.is_precise else -24)
        return ((self.matrix((s + step).mid()) - value) / ((s + step).mid() - s)).mid()

    @property
    def is_precise(self) -> bool:
        """Whether every transform is good to the working precision, not only to that of a float."""
        return all(stream.law.smooth or stream.law.rigorous for stream in self.process.streams)

    def penalty(self, s: acb, tails: list[acb] | None = None) -> acb_mat:
        """ω̂(s), as if there were no limit on the surplus."""
        total = -self.halves * self.creeping * s
        if self.question.penalty.surplus_at is None:
            for r, payments in self._payments.items():
                total += self.strikes[r] * payments.transform(s, ZERO, tails[r] if tails else None)
        return total.mid()

    def late(self, s: acb) -> acb_mat:
        """What the `cut` takes from ω̂(s), over e^(−s · cut). A density in the surplus adds an impulse there."""
        assert self.cut is not None
        total, is_density = acb_mat(self.process.size, 1), self.question.penalty.surplus_at is not None
        for r, payments in self._payments.items():
            total += self.strikes[r] * (-payments.value(self.cut) if is_density else payments.transform(s, self.cut))
        return total.mid()

    def whole_penalty(self, s: acb) -> acb_mat:
        """ω̂(s)."""
        return self.penalty(s) if self.cut is None else self.penalty(s) - self.late(s) * (-s * ball(self.cut)).exp()
