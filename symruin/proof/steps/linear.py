"""Linear inequalities, decided by Fourier–Motzkin elimination. Any product or function value counts as a variable."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import sympy
from sympy import Expr, Symbol

from symruin.support.errors import UndecidedError

_MOST_ROWS = 2000
_ONE = sympy.S.One

_Row = tuple[frozenset[tuple[Expr, int]], Fraction, bool]  # coefficients, the constant, and whether it is strict


class Condition(NamedTuple):
    """value ≥ 0, > 0, = 0 or ≠ 0."""

    value: Expr
    operator: str = ">="

    @staticmethod
    def of(relation: str, left: Expr, right: Expr) -> Condition:
        if relation in ("<", "<="):
            return Condition(right - left, relation.replace("<", ">"))
        return Condition(left - right, relation)

    def negated(self) -> Condition:
        return Condition(-self.value, {">=": ">", ">": ">=", "==": "!=", "!=": "=="}[self.operator])

    def at(self, values: Mapping[Expr, Expr]) -> Condition:
        return Condition(self.value.xreplace(values), self.operator)

    def __str__(self) -> str:
        return f"{self.value} {self.operator.replace('==', '=')} 0"


def between(low: Expr, value: Expr, high: Expr) -> tuple[Condition, ...]:
    return tuple(Condition(b - a) for a, b in ((low, value), (value, high)) if not (a.is_infinite or b.is_infinite))


@lru_cache(maxsize=50_000)
def form(value: Expr) -> dict[Expr, Expr]:
    """The rational coefficient of each product. That of 1 is the constant."""
    plain = all(term.as_coeff_Mul()[1].is_Atom for term in sympy.Add.make_args(value))
    found = (value if plain else sympy.expand_mul(value, deep=False)).as_coefficients_dict()
    if not all(c.is_Rational for c in found.values()):
        raise UndecidedError(f"cannot compare {value} with 0")
    return {part: c for part, c in found.items() if c}


def slope(value: Expr, variable: Symbol) -> Expr | None:
    """The rational coefficient of a variable, or None if it also occurs in another way."""
    parts = form(value)
    if any(part != variable and part.has(variable) for part in parts):
        return None
    return parts.get(variable, sympy.S.Zero)


def is_whole(value: Expr) -> bool:
    return all(part.is_integer and c.is_Integer for part, c in form(value).items())


def _row(parts: Mapping[Expr, int], constant: Fraction, strict: bool) -> _Row:
    """In lowest terms. Among whole numbers, 2x > 1 is x ≥ 1."""
    parts = {part: c for part, c in parts.items() if c}
    if divisor := math.gcd(*parts.values()):
        parts, constant = {part: c // divisor for part, c in parts.items()}, constant / divisor
        if all(part.is_integer for part in parts):
            constant, strict = Fraction(math.ceil(constant) - 1 if strict else math.floor(constant)), False
    return frozenset(parts.items()), constant, strict


@lru_cache(maxsize=50_000)
def _rows(condition: Condition) -> tuple[_Row, ...]:
    parts = dict(form(condition.value))
    scale = math.lcm(*(c.q for c in parts.values()))
    constant = Fraction(int(parts.pop(_ONE, 0) * scale))
    sides = (1, -1) if condition.operator == "==" else (1,)
    found = [
        _row({part: int(side * c * scale) for part, c in parts.items()}, side * constant, condition.operator == ">")
        for side in sides
    ]
    for part in parts:
        if part.is_Dummy and "negative" not in (own := part.assumptions0) and "positive" not in own:
            continue  # a bound variable has no sign, which SymPy is slow to find
        if part.is_nonnegative or part.is_nonpositive:
            found.append(_row({part: 1 if part.is_nonnegative else -1}, Fraction(0), part.is_zero is False))
    return tuple(found)


def is_empty(conditions: Iterable[Condition]) -> bool:
    """True only if no point meets all the conditions."""
    return _is_empty(frozenset(conditions))


@lru_cache(maxsize=50_000)
def _is_empty(conditions: frozenset[Condition]) -> bool:
    apart = {each for each in conditions if each.operator == "!="}
    if apart:
        rest = conditions - apart
        return _is_empty(rest) or any(
            all(_is_empty(rest | {Condition(side * each.value, ">")}) for side in (1, -1)) for each in apart
        )
    rows = {row for condition in conditions for row in _rows(condition)}
    while len(rows) <= _MOST_ROWS:
        if any(not parts and (constant < 0 or (strict and constant == 0)) for parts, constant, strict in rows):
            return True
        signs: dict[Expr, list[int]] = {}
        for parts, _, _ in rows:
            for part, c in parts:
                signs.setdefault(part, [0, 0])[c > 0] += 1
        if not signs:
            break
        loose = {part for part, counts in signs.items() if 0 in counts}
        if loose:
            rows = {row for row in rows if loose.isdisjoint(part for part, _ in row[0])}
        else:
            rows = _eliminated(rows, min(signs, key=lambda part: (math.prod(signs[part]), part.sort_key())))
    return False


def _eliminated(rows: set[_Row], variable: Expr) -> set[_Row]:
    opened = [(dict(row[0]), row) for row in rows]
    kept = {row for parts, row in opened if parts and variable not in parts}
    for lower, (_, first, one) in (pair for pair in opened if pair[0].get(variable, 0) > 0):
        for upper, (_, second, other) in (pair for pair in opened if pair[0].get(variable, 0) < 0):
            a, b = -upper[variable], lower[variable]
            parts = {part: a * lower.get(part, 0) + b * upper.get(part, 0) for part in lower.keys() | upper.keys()}
            kept.add(_row(parts, a * first + b * second, one or other))
    return kept
