"""Pieces with ranges, so arranged that each is judged wherever it is stated."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

import sympy
from sympy import Basic, Expr

from symruin.forms.solution import U
from symruin.proof.check.formula import Formula
from symruin.support.errors import InputError

DEBT = "u < 0 is not judged"
SILENT = "what has no condition on the symbols is judged only with net profit"
CASCADE = "a piece is not judged within the narrower range of an earlier one"

_MOST_BRANCHES = 256

Gap = tuple[Expr, bool]  # it is at least 0, and with True above 0


class Row(NamedTuple):
    body: Expr
    typed: Expr
    condition: Basic
    whole: bool = False  # whether it is a statement of its own


@lru_cache(maxsize=4096)
def is_void(condition: Basic, whole: bool = False) -> bool:
    """True only if it is shown to hold nowhere. With `whole`, u is a whole number."""
    branches = list(itertools.islice(_branches(sympy.to_nnf(condition, simplify=False)), _MOST_BRANCHES + 1))
    return len(branches) <= _MOST_BRANCHES and all(
        any(itertools.starmap(_clash, itertools.combinations(map(_tightened, gaps) if whole else gaps, 2)))
        for gaps in branches
    )


def _branches(condition: Basic) -> Iterator[list[Gap]]:
    """The condition holds only if all the gaps of some branch do."""
    if isinstance(condition, sympy.Or):
        for part in condition.args:
            yield from _branches(part)
    elif isinstance(condition, sympy.And):
        for parts in itertools.product(*map(_branches, condition.args)):
            yield [gap for part in parts for gap in part]
    elif isinstance(condition, sympy.Eq | sympy.Ne):
        sides = condition.lhs - condition.rhs, condition.rhs - condition.lhs
        yield from [[(x, False) for x in sides]] if condition.rel_op == "==" else [[(x, True)] for x in sides]
    elif isinstance(condition, sympy.Rel):
        yield [(condition.gts - condition.lts, "=" not in condition.rel_op)]
    elif condition is not sympy.false:
        yield []


def _tightened(gap: Gap) -> Gap:
    slope, level = gap[0].diff(U), gap[0].xreplace({U: sympy.S.Zero})
    if not (slope.is_Rational and slope and level.is_Rational):
        return gap
    level /= abs(slope)
    return sympy.sign(slope) * U + (sympy.ceiling(level) - 1 if gap[1] else sympy.floor(level)), False


def _clash(one: Gap, other: Gap) -> bool:
    """Whether a sum of the two, weighed so that a symbol drops out, is below 0."""
    slopes = ((one[0].diff(x), other[0].diff(x)) for x in one[0].free_symbols & other[0].free_symbols)
    for weight in {1, *(-a / b for a, b in slopes if (a * b).is_negative)}:
        total = sympy.expand(one[0] + weight * other[0], power_exp=False, multinomial=False)
        if total.is_negative or ((one[1] or other[1]) and total.is_nonpositive):
            return True
    return False


def refuse_contradiction(parts: Sequence[Basic], name: str) -> None:
    """Conditions that have a value already, as with a state's index or a fixed symbol, may well be false."""
    if all(part.free_symbols for part in parts) and is_void(sympy.And(*parts)):
        raise InputError(f"{name} would never count, as its conditions contradict each other; join ranges by 'or'")


def outside(conditions: Sequence[Basic]) -> Basic:
    return sympy.to_nnf(sympy.Not(sympy.Or(*conditions)), simplify=False)


@dataclass
class Overlaps:
    """Puts rows in order, for the first that applies to count. It notes what that leaves unjudged.

    A row is `contested` if it is stated where an earlier one is too. It is judged there once it is the `leader`.
    """

    discrete: bool
    leader: int | None = None
    contested: set[int] = field(default_factory=set)
    remarks: set[str] = field(default_factory=set)

    def never(self, *conditions: Basic) -> bool:
        return is_void(sympy.And(U >= 0, *conditions), self.discrete)

    def __call__(self, conditions: Sequence[Basic], whole: Sequence[bool] = ()) -> list[tuple[int, Basic]]:
        """The number and the condition of each row. One that is a `whole` statement leaves no part to another."""
        rows = list(enumerate(conditions))
        for number, condition in enumerate(conditions):
            rest = outside(conditions[:number])
            if self.never(condition, rest) and not is_void(condition & rest, self.discrete):
                self.remarks.add(DEBT)
            if condition is sympy.true:
                continue
            met = [each for each in conditions[:number] if not self.never(each, condition)]
            kept = [] if whole and whole[number] else [each for each in met if self._is_step(each, condition)]
            self.remarks.update([CASCADE] * bool(kept))
            if len(kept) < len(met):
                self.contested.add(number)
                if number == self.leader:
                    rows.insert(0, (number, condition & outside(kept)))
        return rows

    def _is_step(self, earlier: Basic, later: Basic) -> bool:
        """As from u < 1 to u < 2, where an "else" is understood."""
        if self.never(later, outside([earlier])):
            return False
        ordered = all(isinstance(each, sympy.Rel) and each.rel_op[0] in "<>" for each in (earlier, later))
        alike = ordered and (earlier.lts == later.lts == U or earlier.gts == later.gts == U)
        return alike or self.never(earlier, outside([later]))


def formulas_of(rows: Sequence[Row], relation: str, discrete: bool) -> Iterator[Formula]:
    """The formula in which the first row that applies counts, and one for each row that this would cut short."""
    conditions, whole = [row.condition for row in rows], [row.whole for row in rows]
    first, stated = Overlaps(discrete), sympy.Or(*conditions)
    as_written = first(conditions, whole)
    led = (Overlaps(discrete, leader)(conditions, whole) for leader in sorted(first.contested))
    for order in itertools.chain([as_written], led):
        ordered = [(*rows[n][:2], condition) for n, condition in order]
        formula = Formula.of_pieces(ordered, relation, stated)
        taken = [condition for _, condition in order]
        silent = (taken[k] & outside(taken[:k]) for k, (n, _) in enumerate(order) if _is_silent(rows[n]))
        is_mixed = any(each.free_symbols - {U} for each in conditions)
        yield replace(formula, remarks=frozenset(first.remarks), silent=sympy.Or(*(silent if is_mixed else ())))


def pruned(formula: Formula) -> Formula:
    """Without the pieces that its range leaves out, where a `silent` part was taken from that."""
    if formula.silent is sympy.false:
        return formula
    pairs = formula.body.args if formula.body.is_Piecewise else [(formula.body, sympy.true)]
    kept = [(body, where) for body, where in pairs if not is_void(sympy.And(U >= 0, where, formula.range))]
    if not kept:
        return formula.within(sympy.false)
    return replace(formula, body=sympy.Piecewise(*kept[:-1], (kept[-1][0], True)))


def _is_silent(row: Row) -> bool:
    """Whether it is a statement of its own with a range in u alone, as psi(0) = λμ/c is."""
    inner = (symbol for each in row.typed.atoms(sympy.Rel) for symbol in each.free_symbols)
    return row.whole and {*row.condition.free_symbols, *inner} == {U} and row.condition is not sympy.true
