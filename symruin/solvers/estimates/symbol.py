"""F(s) and ω̂(s) at complex points, for any claim laws. Only midpoints matter here."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property

from flint import acb, acb_mat, arb, ctx

from symruin.maths.balls import ball
from symruin.maths.exact.scalars import ZERO
from symruin.questions.question import Question
from symruin.solvers.continuous.process import Process


def column(values: list[acb]) -> acb_mat:
    return acb_mat(len(values), 1, values)


def solved(matrix: acb_mat, right: acb_mat) -> acb_mat:
    return matrix.solve(right, algorithm="approx")


class Symbol:
    """The matrices of a process at the precision in force when it is made."""

    def __init__(self, process: Process, question: Question) -> None:
        self.process, self.question, size = process, question, process.size
        self.identity = acb_mat(size, size, 1)
        self.premiums = acb_mat([[ball(c) * int(i == j) for j in range(size)] for i, c in enumerate(process.premiums)])
        self.moves = acb_mat([[ball(rate) for rate in row] for row in process.moves])
        self.strikes = [column([ball(rate) for rate in stream.rates]) for stream in process.streams]
        self.jumps = [a * acb_mat([[ball(p) for p in s.restart]]) for a, s in zip(self.strikes, process.streams)]
        self.generator = sum(self.jumps, self.moves)
        self.starts = acb_mat([[ball(p) for p in start] for start in process.starts])

    @cached_property
    def stationary(self) -> acb_mat:
        return acb_mat([[ball(p) for p in self.process.stationary]])

    def matrix(self, s: acb) -> acb_mat:
        """F(s) without the discount. Written in the tails' transforms, nothing cancels at small s."""
        return (
            self.generator if s.is_zero() else self._matrix(s, [r.law.tail_transform(s) for r in self.process.streams])
        )

    def _matrix(self, s: acb, tails: list[acb]) -> acb_mat:
        total = self.premiums
        for jump, tail in zip(self.jumps, tails):
            total = total - jump * tail
        return (self.generator + total * s).mid()

    def both(self, s: acb, shift: Fraction) -> tuple[acb_mat, acb_mat]:
        """`matrix` and `penalty`, which share the tails' transforms if the deficit has no lower limit."""
        tails = [stream.law.tail_transform(s) for stream in self.process.streams]
        return self._matrix(s, tails), self.penalty(s, shift, tails)

    def slope(self, s: acb, value: acb_mat) -> acb_mat:
        """F'(s) to half the precision, given F(s)."""
        step = abs(s).mid() * arb(2) ** (-ctx.prec // 2 if self.is_precise else -24)
        return ((self.matrix((s + step).mid()) - value) / ((s + step).mid() - s)).mid()

    @property
    def is_precise(self) -> bool:
        """Whether every transform is good to the working precision, not only to that of a float."""
        return all(stream.law.smooth or stream.law.rigorous for stream in self.process.streams)

    def penalty(self, s: acb, shift: Fraction = ZERO, known: list[acb] | None = None) -> acb_mat:
        """The transform of ω(u + shift), as if there were no limit on the surplus."""
        total = acb_mat(self.process.size, 1)
        for n, (strike, stream) in enumerate(zip(self.strikes, self.process.streams)):

            def beyond(y: Fraction, n: int = n) -> acb:
                return (
                    known[n] if known and y + shift == 0 else self.process.streams[n].law.tail_transform(s, shift + y)
                )

            if stream.counts:
                total += strike * self.question.penalty.weighed(beyond)
        return total.mid()
