"""The discrete model as a random walk on levels, with ruin below level 0.

In a period the chain moves from i to j and the level drops by d = claims − premium, with discounted
probability A_ij(d). The value at level w of a penalty paid at ruin solves

    φ(w) = Σ_{d ≤ w} A(d) φ(w − d) + ω(w),

where ω(w) is the discounted chance of a counted ruin in the next period. Where a surplus of zero is ruin,
the level is the surplus less one, and a start at surplus 0 is level −1.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

from flint import arb, arb_poly, fmpq_poly

from symruin.laws.counting import Counts, Table
from symruin.maths.balls import ball
from symruin.maths.exact import matrices
from symruin.maths.exact.ratios import to_fmpq
from symruin.maths.exact.scalars import ONE, ZERO, Matrix, Scalar, Vector, sign, symbols_in, tidy
from symruin.maths.exact.series import Rows, Series
from symruin.questions.question import LIMITS, TIME, Question
from symruin.reading import checks

if TYPE_CHECKING:
    from sympy import Rel, Symbol

MASSES = {"a density of the deficit", "a density of the surplus before ruin"}
WALKS = (  # the features that the solvers for walks cover between them
    TIME
    | LIMITS
    | {"a barrier", "dividends", "a level to reach", "a moment of the time", "the transform in u"}
    | {"a penalty", "a penalty beyond polynomials and exponentials"}
    | MASSES
)


@dataclass(frozen=True)
class Move:
    source: int
    target: int
    probability: Scalar
    law: Counts


@dataclass(frozen=True)
class Walk:
    size: int
    premium: int
    moves: tuple[Move, ...]
    ruin_at_zero: bool
    shares: Vector = field(default=(), compare=False)  # the probabilities as given, which must be positive
    barrier: int | None = None  # a surplus above it is paid out at the end of the period
    question: Question = Question()

    unit = period = ONE

    def reduced_for(self, question: Question) -> Walk:
        return replace(self, question=question)

    @property
    def discount(self) -> Scalar:
        return self.question.factor

    @property
    def features(self) -> set[str]:
        return set() if self.barrier is None else {"a barrier"}

    @property
    def reflects(self) -> bool:
        """Whether the barrier is met before any level to reach. A level above it is never reached."""
        return self.barrier is not None and (self.question.level is None or self.question.level > self.barrier)

    @property
    def top(self) -> int | None:
        """The number of surpluses from which the walk goes on, if there is a barrier or a level."""
        if self.reflects and self.barrier is not None:
            return self.barrier + 1
        return None if self.question.level is None else math.ceil(self.question.level)

    def conditions(self) -> list[Rel]:
        return checks.open_conditions([*self.shares, *(x for move in self.moves for x in move.law.margins)])

    @cached_property
    def symbols(self) -> tuple[Symbol, ...]:
        return symbols_in((self.question.symbols, *((move.probability, move.law) for move in self.moves)))

    @cached_property
    def chain(self) -> Matrix:
        shares = {(move.source, move.target): move.probability for move in self.moves}
        return tuple(tuple(shares.get((i, j), ZERO) for j in range(self.size)) for i in range(self.size))

    @cached_property
    def stationary(self) -> Vector:
        rows = enumerate(self.chain)
        return matrices.stationary(tuple(tuple(tidy(p - int(i == j)) for j, p in enumerate(row)) for i, row in rows))

    @cached_property
    def outgo(self) -> Scalar:
        """The long-run claims per period, γ* in Reinhard and Snoussi (2001)."""
        return tidy(sum(self.stationary[move.source] * move.probability * move.law.mean for move in self.moves))

    @property
    def drift(self) -> Scalar:
        return tidy(self.premium - self.outgo)

    @cached_property
    def trend(self) -> int:
        """The sign of the drift. Where symbols leave it open, net profit is assumed."""
        found = sign(self.drift)
        return 1 if found is None else found

    @property
    def is_critical(self) -> bool:
        return self.trend == 0 and self.discount == 1

    @cached_property
    def deepest(self) -> int | None:
        """The largest drop in one period, if there is one."""
        longest = [move.law.longest for move in self.moves]
        return None if None in longest else max(filter(None, longest), default=0) - self.premium

    @cached_property
    def offsets(self) -> list[int] | None:
        """Levels ξ with every drop from i to j equal to ξ_i − ξ_j, if the surplus is so tied to the state."""
        levels = {0: 0}
        for _ in range(self.size):
            for move in self.moves:
                if move.law.longest is None or move.law.mean != move.law.longest:
                    return None
                if move.source in levels:
                    level = levels[move.source] + self.premium - move.law.longest
                    if levels.setdefault(move.target, level) != level:
                        return None
        return [levels[i] for i in range(self.size)]

    @cached_property
    def sinks(self) -> bool:
        """Whether some cycle of states can lower the surplus, so that ruin is possible from every surplus."""
        if self.deepest is None:
            return True
        depths = [0] * self.size
        for _ in range(self.size + 1):
            before = list(depths)
            for move in self.moves:
                depths[move.target] = max(
                    depths[move.target], depths[move.source] + (move.law.longest or 0) - self.premium
                )
        return depths != before

    @cached_property
    def band(self) -> tuple[int, int | float]:
        """The least and greatest depth below level 0 at which a ruin counts."""
        over, most, shift = self.question.penalty.over, self.question.penalty.most, int(self.ruin_at_zero)
        if (at := self.question.penalty.deficit_at) is not None:
            return max(int(at) + shift, 1), int(at) + shift
        low = 1 if over is None else math.floor(over) + 1 + shift
        return low, math.inf if most is None else math.floor(most) + shift

    @property
    def highest_start(self) -> int | float:
        """The highest level from which a ruin counts."""
        penalty = self.question.penalty
        most = penalty.cut if penalty.surplus_at is None else penalty.surplus_at
        return math.inf if most is None else math.floor(most) - self.ruin_at_zero

    def counts(self, move: Move) -> bool:
        return self.question.penalty.state in (None, move.target)

    def drops(self) -> dict[tuple[int, int, int], Scalar]:
        """A_ij(d) by (i, j, d), for claims of finite support."""
        return {
            (move.source, move.target, k - self.premium): tidy(self.discount * move.probability * p)
            for move in self.moves
            if isinstance(move.law, Table)
            for k, p in enumerate(move.law.probabilities)
            if p != 0
        }

    def pays(self, level: int, target: int, drop: int) -> bool:
        """Whether this step is a counted ruin."""
        low, high = self.band
        return (
            low <= drop - level <= high
            and level <= self.highest_start
            and self.question.penalty.state in (None, target)
        )

    def transform(self, s: arb, moves: Sequence[Move] | None = None) -> Rows:
        """A(s) = Σ A(d) s^d, or the part of it that these moves make."""
        rows, scale = [[arb(0)] * self.size for _ in range(self.size)], ball(self.discount) / s**self.premium
        for move in self.moves if moves is None else moves:
            rows[move.source][move.target] = scale * ball(move.probability) * move.law.generating(s)
        return rows

    def kernel(self, deepest: int, exact: bool) -> Series | None:
        """A(d) at the power d + premium, up to the drop `deepest`. None if it cannot be had exactly."""
        kind, count = fmpq_poly if exact else arb_poly, deepest + self.premium + 1
        rows = [[kind([]) for _ in range(self.size)] for _ in range(self.size)]
        for move in self.moves:
            masses = move.law.exact_masses(count) if exact else move.law.masses(count)
            if masses is None:
                return None
            rows[move.source][move.target] = masses * to_fmpq(self.discount * move.probability)
        return Series(rows)

    def masses(self, count: int, exact: bool) -> Series | None:
        """The kernel for the first `count` totals of claims."""
        return self.kernel(count - self.premium - 1, exact)

    def penalty(self, kernel: Series, deepest: int, beyond: Rows | None = None) -> Series:
        """The column ω(w) at the power w + 1, for −1 ≤ w < deepest.

        `beyond` is the mass of the drops that `kernel` leaves out.
        """
        (low, high), count = self.band, int(min(deepest, self.highest_start + 1)) + 1
        width, column = int(min(high - low, deepest)), []
        for i, row in enumerate(kernel.rows):
            targets = [j for j in range(self.size) if self.question.penalty.state in (None, j)]
            masses = sum((row[j] for j in targets), kernel.kind([])).right_shift(
                min(self.premium + low - 1, kernel.length)
            )
            sums = (masses * kernel.kind([1] * (width + 1))).right_shift(width) if width >= 0 else kernel.kind([])
            if beyond is not None and width >= 0:
                first = int(max(deepest + 2 - high, 0))
                sums += kernel.kind([sum(beyond[i][j] for j in targets)] * (count - first)).left_shift(first)
            column.append([sums.truncate(max(count, 0))])
        return Series(column)
