"""The equations that determine a discrete model's value, applied to a guess.

The one-step equation is checked at each surplus near a place where the guess or the model changes, and between such
places at all surpluses at once, with the surplus as a symbol. Below a barrier or a level its solution is unique. With
neither, it is the one that tends to 0 under net profit and no discount, the bounded one at zero drift, and else the one
that grows at most like a polynomial. Nothing here uses the recurrence behind the closed forms.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import sympy
from sympy import Expr

from symruin.forms.guess import Guess, break_points
from symruin.forms.solution import U
from symruin.laws.counting import Table
from symruin.maths.symbolic.exponomials import decompose
from symruin.maths.symbolic.normal import is_zero
from symruin.solvers.discrete.symbolic.sums import Penalties, Stages, Z, require_formulas, shape, stages_of, sum_from
from symruin.solvers.discrete.walk import Move, Walk
from symruin.support import limits
from symruin.support.errors import UndecidedError

_N = sympy.Dummy("n", integer=True, nonnegative=True)
_SHORT = 8  # surpluses that are checked one by one, since a formula may be right at so few and nowhere else


def equations(walk: Walk, guess: Guess) -> list[tuple[str, Expr]] | None:
    """None where the guess alone does not meet equations with only one solution."""
    if walk.question.time_moment or walk.offsets is not None:
        return None
    require_formulas(walk)
    return [each for state in range(walk.size) for each in _Steps(walk, guess).equations(state)]


class _Steps:
    def __init__(self, walk: Walk, guess: Guess) -> None:
        self.walk, self.guess, self.shift, self.penalties = walk, guess, int(walk.ruin_at_zero), Penalties(walk)
        self.top = math.inf if walk.top is None else walk.top
        breaks, payments = break_points(guess.formulas), self.penalties.payments
        if not all(point.is_Rational for point in breaks):
            raise UndecidedError("the formula must change at rational surpluses")
        cuts = {0, self.shift, self.top, payments.first, payments.end}
        cuts |= {x for point in breaks for x in (math.ceil(point), math.floor(point) + 1)}
        starts = sorted(int(x) for x in cuts if 0 <= x < math.inf)
        self.pieces: list[tuple[int, int | float]] = list(zip(starts, [*starts[1:], math.inf]))
        self.depth = max([0, *(move.law.longest - walk.premium for move in walk.moves if move.law.longest)])
        self._branches: dict[tuple[int, int], Expr] = {}

    def _branch(self, state: int, u: int) -> Expr:
        start = max(start for start, _ in self.pieces if start <= u)
        if (state, start) not in self._branches:
            self._branches[state, start] = _as_powers(self.guess.branch(state, sympy.Integer(start)))
        return self._branches[state, start]

    def _value(self, state: int, u: Expr) -> Expr:
        """The guess at a surplus, or along a piece from its value at _N = 0."""
        return self._branch(state, int(u.xreplace({_N: 0}))).xreplace({U: u})

    def _landed(self, state: int, u: Expr) -> Expr:
        """The value of ending a period with this surplus, before any dividend."""
        if u.xreplace({_N: 0}) < self.top:
            return self._value(state, u)
        if not self.walk.reflects:
            return sympy.Integer(self.walk.question.paid == "at the level")
        barrier = sympy.Integer(self.top - 1)
        return self._value(state, barrier) + (u - barrier) * int(self.walk.question.paid == "dividends")

    def equations(self, state: int) -> Iterator[tuple[str, Expr]]:
        name, premium = f"state {state + 1}", self.walk.premium
        if self.top == math.inf:
            yield from _at_infinity(self.walk, self._branch(state, self.pieces[-1][0]), name, self.guess)
        for start, end in self.pieces:
            inside = start < self.top
            first, last = (start + self.depth, end - premium) if inside else (start, end)
            single = [*range(start, first)]
            if last - first < _SHORT:
                single = [*range(start, int(end))]
            elif end < math.inf:
                single += range(int(last), int(end))
            if len(single) > limits.PIECES:
                raise UndecidedError(f"more than {limits.PIECES:,} surpluses would have to be checked one by one")
            places = [(f"at u = {u}", sympy.Integer(u)) for u in single]
            if last - first >= _SHORT:
                places.append((f"from u = {first} {'on' if end == math.inf else f'to {last - 1}'}", _N + first))
            for where, u in places:
                what = "the one-step equation" if inside else "the value with no step taken"
                yield f"{name}: {what} {where}", self._right(state, u) - self._value(state, u)

    def _right(self, state: int, u: Expr) -> Expr:
        if u.xreplace({_N: 0}) >= self.top:
            return self._landed(state, u)
        total = sympy.S.Zero
        for move in (move for move in self.walk.moves if move.source == state):
            if isinstance(move.law, Table):
                after = sum(p * self._after(move, u, k) for k, p in enumerate(move.law.probabilities) if p != 0)
            else:
                after = self._staged(move, stages_of(move.law), u)
            total += self.walk.discount * move.probability * after
        return total

    def _after(self, move: Move, u: Expr, claims: int) -> Expr:
        if (after := u + self.walk.premium - claims).has(_N) or after >= self.shift:
            return self._landed(move.target, after)
        return self.penalties.at(int(u), -int(after)) if self.walk.counts(move) else sympy.S.Zero

    def _staged(self, move: Move, stages: Stages, u: Expr) -> Expr:
        """The mean over all claims, summed by the piece that they land in."""
        q, before, least = 1 - sympy.sympify(stages[1]), u + self.walk.premium, int(u.xreplace({_N: 0}))
        total = sympy.S.Zero
        if self.walk.counts(move) and self.penalties.counted(least):
            if u.has(_N):
                terms = self.penalties.terms(stages, u, before)
                total += sum(value * (base * q) ** u * q**self.walk.premium for value, base in terms)
            else:
                total += self.penalties.mean(stages, least, int(before))
        for start, end in self.pieces:
            if not self.shift <= start <= least + self.walk.premium:
                continue
            stop = before + 1 if end > least + self.walk.premium else sympy.Integer(end)
            if start >= self.top or (not stop.has(_N) and stop - start < _SHORT):
                landed = map(sympy.Integer, range(start, stop))
                total += sum(
                    shape(stages, before - z) * q ** (before - z) * self._landed(move.target, z) for z in landed
                )
                continue
            for (rate, power), value in decompose(self._branch(move.target, start), U).items():
                base, polynomial = sympy.exp(sympy.expand_mul(rate)), Z**power * shape(stages, before - Z)
                for sign, z in ((1, start), (-1, stop)):
                    total += sign * value * sum_from(polynomial, base / q, z) * base**z * q ** (before - z)
        return total


def _as_powers(tail: Expr) -> Expr:
    """exp(u log 3) and 9^(u/2) as 3^u, which the normal form can shift by a step."""
    powers = (node.exp for node in tail.atoms(sympy.Pow) if node.exp.has(U))
    if not tail.has(sympy.log) and all(exponent.diff(U).is_Integer for exponent in powers):
        return tail
    terms = decompose(tail, U).items()
    return sympy.Add(*(value * U**n * sympy.exp(sympy.expand_mul(rate)) ** U for (rate, n), value in terms))


def _at_infinity(walk: Walk, tail: Expr, name: str, guess: Guess) -> Iterator[tuple[str, Expr]]:
    may_stay = walk.discount != 1 or walk.trend <= 0
    for (rate, power), value in decompose(tail, U).items():
        size, may_grow = sympy.exp(rate), power == 0 or not walk.is_critical
        if not _decays(rate, guess) and not (may_stay and may_grow and _is_root_of_unity(size)):
            yield f"{name}: the term in ({size})^u is absent, as it would not die out", value


def _decays(rate: Expr, guess: Guess) -> bool:
    size = sympy.exp(rate)
    return guess.signs.decays(rate) or (
        bool(size.free_symbols) and all(guess.signs.sign(1 + x) == 1 for x in (-size, size))
    )


def _is_root_of_unity(size: Expr) -> bool:
    return not size.free_symbols and any(is_zero(size**n - 1) for n in range(1, 25))
