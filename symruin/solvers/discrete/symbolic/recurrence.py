"""A walk as a linear recurrence of finite order: x_i(w) = Σ a_ij(d) x_j(w − d) + f_i(w) at the levels w ≥ 0.

The first unknowns are the values asked for. Hidden ones keep the order finite, and make f end:
- the lower moments of the time;
- each stage of a geometric claim, which takes one unit at a time and no time: y(w) = (1 − p) y(w − 1) + p · next(w);
- each part of the mean penalty that is a polynomial times a power of the surplus.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable

import sympy
from sympy import Expr

from symruin.laws.counting import Table
from symruin.maths.exact.scalars import ONE, Scalar, tidy
from symruin.solvers.discrete.symbolic.sums import Penalties, Stages, stages_of
from symruin.solvers.discrete.walk import Move, Walk
from symruin.support import limits
from symruin.support.errors import UndecidedError


class Recurrence:
    def __init__(self, walk: Walk) -> None:
        self.walk, self.penalties, self.shift = walk, Penalties(walk), int(walk.ruin_at_zero)
        self.order, self._indices = walk.question.time_moment, dict[Hashable, int]()
        self.drops: dict[tuple[int, int, int], Scalar] = {}
        self.source: dict[tuple[int, int], Expr] = defaultdict(sympy.S.Zero.as_expr)  # by unknown and level, from −1
        self.stages: set[int] = set()  # they are needed up to a premium above the others
        self.small_roots: set[Scalar] = set()  # known to lie in the unit disc
        self.values = {self._index(n, i): n for n in range(self.order, -1, -1) for i in range(walk.size)}  # and orders
        self.reach = 0  # f is that of a penalty which the place of landing decides, but for so many levels
        for move in walk.moves:
            weight = tidy(walk.discount * move.probability)
            for n in range(self.order + 1):
                if isinstance(move.law, Table):
                    self._add_table(move, move.law, weight, n)
                else:
                    self._add_stages(move, stages_of(move.law), weight, n)
        self.size = len(self._indices)

    def _index(self, *name: Hashable) -> int:
        if len(self._indices) > limits.DISCRETE_DEGREE:
            raise UndecidedError(f"a closed form would have more than {limits.DISCRETE_DEGREE} unknown functions")
        return self._indices.setdefault(name, len(self._indices))

    def _add(self, source: int, target: int, drop: int, mass: Scalar) -> None:
        self.drops[source, target, drop] = tidy(self.drops.get((source, target, drop), 0) + mass)

    def _pay(self, unknown: int, surplus: int, value: Expr) -> None:
        if value != 0:
            self.source[unknown, surplus - self.shift] += value
            self.reach = max(self.reach, (surplus - self.shift + 1) * self.penalties.by_surplus)

    def _add_table(self, move: Move, law: Table, weight: Scalar, n: int) -> None:
        own, premium, top = self._index(n, move.source), self.walk.premium, self.walk.top
        if len(law.probabilities) > limits.DISCRETE_DEGREE + premium:
            raise too_high()
        for claims, p in enumerate(law.probabilities):
            for k in range((n + 1) * (p != 0)):
                self._add(own, self._index(k, move.target), claims - premium, weight * p * math.comb(n, k))
            for surplus in range((claims - premium + self.shift) * (p != 0 and self.walk.counts(move))):
                if top is None or surplus < top:
                    self._pay(own, surplus, weight * p * self.penalties.at(surplus, claims - premium - surplus))

    def _add_stages(self, move: Move, stages: Stages, weight: Scalar, n: int) -> None:
        (count, p), own, premium = stages, self._index(n, move.source), self.walk.premium
        penalties, counts = self.penalties, self.penalties.pays and self.walk.counts(move)
        for k in range(n + 1):
            self._add(own, self._stage(k, move, stages), -premium, weight * math.comb(n, k))
        if counts and not penalties.by_surplus:  # a stage that passes level 0 pays for the rest of the claim
            for left in range(1, count + 1):
                stage = self._stage(0, move, (left, p))
                self.source[stage, 0] = (1 - p) * penalties.mean((left, p), 0, self.shift - 1)
        elif counts and penalties.limited:
            limits.at_most(int(penalties.payments.end), limits.PIECES, "surpluses in a closed form")
            for surplus in range(int(min(penalties.payments.end, self.walk.top or math.inf))):
                self._pay(own, surplus, weight * penalties.mean(stages, surplus, surplus + premium))
        elif counts:
            self._add_powers(own, move, stages, weight)

    def _stage(self, n: int, move: Move, stages: Stages) -> int:
        """The unknown for the value with so many stages of a claim left to pay."""
        (left, p), name = stages, (n, move.target, stages)
        if not left:
            return self._index(n, move.target)
        if name not in self._indices:
            self.stages.add(own := self._index(*name))
            self.small_roots.add(tidy(1 - p))
            self._add(own, own, 1, 1 - p)
            self._add(own, self._stage(n, move, (left - 1, p)), 0, p)
        return self._indices[name]

    def _add_powers(self, own: int, move: Move, stages: Stages, weight: Scalar) -> None:
        """A polynomial of degree n times root^w has (1 − root · shift)^(n + 1) f = 0 from level n + 1 on."""
        premium, q = self.walk.premium, 1 - sympy.sympify(stages[1])
        if self.shift:
            self.source[own, -1] += weight * self.penalties.mean(stages, 0, premium)
        for degree, root in self.penalties.roots(stages):
            self.small_roots.add(root)
            is_new = (name := ("power", move.source, move.target, root)) not in self._indices
            self._add(own, part := self._index(*name), 0, weight)
            if not is_new:
                continue
            factors = [math.comb(degree + 1, d) * (-root) ** d if d else ONE for d in range(degree + 2)]
            first = [
                sum(
                    value * base**x * q ** (x + premium)
                    for value, base in self.penalties.terms(stages, x, x + premium)
                    if tidy(base * q) == root
                )
                for x in range(self.shift, self.shift + degree + 1)
            ]
            for level in range(degree + 1):
                self._add(part, part, level + 1, -factors[level + 1])
                self.source[part, level] = sum(factors[d] * first[level - d] for d in range(level + 1))

    def top(self, unknown: int) -> int | float:
        """The number of levels at which its equation holds."""
        if self.walk.top is None:
            return math.inf
        return self.walk.top - self.shift + self.walk.premium * (unknown in self.stages)

    def prize(self, unknown: int, level: int) -> int:
        """What is paid for landing at a level above the top."""
        if self.values[unknown] or self.walk.question.paid == "at ruin":
            return 0
        dividends = self.walk.question.paid == "dividends"
        return level + 1 - int(self.top(unknown)) if dividends else int(not self.walk.reflects)


def too_high() -> UndecidedError:
    return UndecidedError(
        f"the characteristic polynomial would have a degree above {limits.DISCRETE_DEGREE}; eval needs no roots"
    )
