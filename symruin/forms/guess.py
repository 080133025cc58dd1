"""Formulas put forward for a quantity, cut into pieces on which each is one expression."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cmp_to_key
from typing import Protocol, TypeAlias

import sympy
from sympy import Expr
from sympy.logic.boolalg import Boolean

from symruin.forms.solution import U
from symruin.maths.symbolic.exponomials import decompose
from symruin.support import limits
from symruin.support.errors import UndecidedError

Equations: TypeAlias = list[tuple[str, Expr]]  # named expressions that must all be zero

MATCHING = "agreement with the closed form"  # in the name of each equation that is no more than that

_N = sympy.Dummy("n", integer=True, nonnegative=True)


class Signs(Protocol):
    """What can be proved about signs under the assumptions in force."""

    def sign(self, expression: Expr) -> int | None: ...
    def decays(self, rate: Expr) -> bool: ...


@dataclass(frozen=True)
class Guess:
    formulas: tuple[Expr, ...]  # one for each state, in U
    signs: Signs

    def breaks(self, more: Iterable[Expr | Fraction] = ()) -> list[Expr]:
        """0, then in order each positive u at which a formula changes, and those in `more`."""
        points = [sympy.S.Zero, *map(sympy.sympify, more), *break_points(self.formulas)]
        ordered = sorted(points, key=cmp_to_key(self._compare))
        kept = [point for point in ordered if self._sign(point) >= 0]
        return [point for i, point in enumerate(kept) if i == 0 or self._sign(point - kept[i - 1])]

    def branch(self, state: int, u: Expr) -> Expr:
        """The expression in U that a state's formula uses at the point u."""

        def chosen(*pairs: tuple[Expr, Boolean]) -> Expr:
            for value, condition in pairs:
                truths = {
                    r: r.func(self._sign((r.lhs - r.rhs).xreplace({U: u})), 0) for r in condition.atoms(sympy.Rel)
                }
                if condition.xreplace(truths):
                    return value
            raise UndecidedError(f"the formula says nothing at u = {u}")

        return self.formulas[state].replace(sympy.Piecewise, chosen)

    def at(self, state: int, u: Expr) -> Expr:
        return self.branch(state, u).xreplace({U: u})

    def pieces(self, state: int, starts: Sequence[Expr]) -> list[Expr]:
        """A state's expression just above each of these breaks."""
        return [self.branch(state, (a + b) / 2) for a, b in zip(starts, [*starts[1:], starts[-1] + 2])]

    def complement(self) -> Guess:
        return Guess(tuple(1 - formula for formula in self.formulas), self.signs)

    def matching(self, known: Sequence[Expr], discrete: bool) -> Equations:
        """The guess less a closed form, at each break of either and between them."""
        gaps = Guess(tuple(mine - other for mine, other in zip(self.formulas, known, strict=True)), self.signs)
        points, found = gaps.breaks(), []
        if discrete:
            if not points[-1].is_Rational or points[-1] > limits.PIECES:
                raise UndecidedError(
                    f"the formula changes at u = {points[-1]}, too far out to check every level before"
                )
            points = list(map(sympy.Integer, range(int(points[-1]) + 1)))
        for state in range(len(known)):
            name = f"state {state + 1}: {MATCHING}"
            found += [(f"{name} at u = {point}", gaps.at(state, point)) for point in points]
            if discrete:
                last = points[-1] + 1
                found.append((f"{name} from u = {last} on", gaps.branch(state, last).xreplace({U: _N + last})))
            else:
                found += [(f"{name} above u = {x}", gap) for x, gap in zip(points, gaps.pieces(state, points))]
        return found

    def _compare(self, left: Expr, right: Expr) -> int:
        return self._sign(left - right)

    def _sign(self, value: Expr) -> int:
        if (found := self.signs.sign(value)) is None:
            raise UndecidedError(f"the order of the pieces depends on the sign of {value}")
        return found


def break_points(formulas: Sequence[Expr]) -> list[Expr]:
    """Where the conditions of piecewise formulas change."""
    points = []
    for relation in set().union(*(formula.atoms(sympy.Rel) for formula in formulas)):
        terms = decompose(relation.lhs - relation.rhs, U)
        level, slope = (terms.pop((0, power), sympy.S.Zero) for power in (0, 1))
        if terms:
            raise UndecidedError(f"the condition {relation} is not linear in u")
        points += [-level / slope] if slope != 0 else []
    return sorted(points, key=sympy.default_sort_key)
