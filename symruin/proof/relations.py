"""Judge one equation or inequality."""

from __future__ import annotations

from typing import Any

import sympy
from flint import acb

from symruin.arithmetic import decimals
from symruin.arithmetic.enclose import Within
from symruin.arithmetic.scalars import show, tidy
from symruin.arithmetic.substitution import substituted
from symruin.proof.scope import SIGNS_THAT_SATISFY, Point, Scope, sharp_ball
from symruin.proof.verdict import Verdict

_FIRST_POINTS = 2
_MORE_POINTS = 150
_FEWEST_DIGITS = 6
_SPARE_BITS = 5000  # finds a difference down to about 1e-1200


def judge_relation(relation: Any, scope: Scope) -> Verdict:
    """A few points are tried first. They refute most errors at once, and show that both sides are defined."""
    points = list(scope.points(relation.free_symbols, _FIRST_POINTS))
    if (refutation := _refutation(relation, points, spare=64)) is not None:
        return refutation
    difference = relation.lhs - relation.rhs
    if relation.has(Within):
        return _to_the_digits_known(relation)
    defined = any(all(sharp_ball(substituted(side, p), 300, 8) is not None for side in relation.args) for p in points)
    if defined and relation.rel_op != "!=" and 0 in SIGNS_THAT_SATISFY[relation.rel_op] and scope.is_zero(difference):
        return Verdict("proved", "the difference of the two sides has the normal form 0")
    if defined and relation.rel_op != "==" and scope.signs(difference) <= SIGNS_THAT_SATISFY[relation.rel_op]:
        return Verdict("proved", "the sign of the difference follows from the assumptions")
    refutation = _refutation(relation, points, _SPARE_BITS)
    if refutation is None:
        refutation = _refutation(relation, list(scope.points(relation.free_symbols, _MORE_POINTS)), spare=64)
    if refutation is not None:
        return refutation
    return Verdict("undecided", "no proof and no counterexample was found" if defined else "a side is undefined")


def _to_the_digits_known(relation: Any) -> Verdict:
    if relation.free_symbols:
        return Verdict("undecided", "a statement with measured numbers must hold no free symbol")
    sides, difference = [sharp_ball(side, 64) for side in relation.args], sharp_ball(relation.lhs - relation.rhs, 64)
    if difference is None or sides[0] is None or sides[1] is None:
        return Verdict("undecided", "a side is undefined")
    if not difference.contains(0):
        return Verdict("confirmed", "the two sides differ as stated, by more than their errors")
    # Against a side that is 0, the error is absolute.
    size = 1 if 0 in relation.args else abs(sides[0]).lower().max(abs(sides[1]).lower())
    digits = (
        int(-float((abs(difference).upper() / size).log()) / 2.302585) if size > 0 and not difference.is_zero() else 0
    )
    if digits < _FEWEST_DIGITS or 0 not in SIGNS_THAT_SATISFY[relation.rel_op]:
        return Verdict("undecided", "the measured numbers are too rough to tell")
    return Verdict("confirmed", f"the two sides agree to {digits} digits", digits=digits)


def _refutation(relation: Any, points: list[Point], spare: int) -> Verdict | None:
    for point in points:
        left, right = (substituted(side, point) for side in relation.args)
        difference = sharp_ball(left - right, spare, 8)
        if difference is not None and _violates(difference, relation.rel_op):
            return refuted(point, left, right, difference)
    return None


def _violates(difference: acb, operator: str) -> bool:
    if operator == "==":
        return not difference.contains(0)
    sign = 0 if difference.is_zero() else 1 if difference.real > 0 else -1 if difference.real < 0 else None
    return sign is not None and sign not in SIGNS_THAT_SATISFY[operator]


def refuted(point: Point, left: Any, right: Any, difference: acb) -> Verdict:
    digits = digits_to_tell_apart(sharp_ball(left, bits=8), difference)
    sides = [describe_number(side, digits) for side in (left, right)]
    where = describe_point(point)
    reason = f"{at_words(where)}the left side is {sides[0]} and the right side {sides[1]}"
    return Verdict("refuted", reason, counterexample={"point": where, "left": sides[0], "right": sides[1]})


def digits_to_tell_apart(value: acb | None, difference: acb) -> int:
    if value is None or value.contains(0) or difference.contains(0) or not difference.is_finite():
        return 12
    return max(12, 4 + int(float((value.abs_upper() / difference.abs_lower()).log()) / 2.302585))


def describe_point(point: Point) -> dict[str, str]:
    return {str(symbol): str(value) for symbol, value in sorted(point.items(), key=lambda pair: str(pair[0]))}


def at_words(where: dict[str, str]) -> str:
    return f"at {', '.join(f'{name} = {value}' for name, value in where.items())} " if where else ""


def describe_number(number: Any, digits: int) -> str:
    """A short fraction as it is, anything else in certified digits."""
    if number.is_Rational and max(abs(number.p), number.q) < 10**9:
        return show(tidy(number))
    value = sharp_ball(sympy.sympify(number), _SPARE_BITS, 4 * digits + 12)
    return "undefined" if value is None else describe_ball(value, digits)


def describe_ball(value: acb, digits: int) -> str:
    real, imaginary = (str(decimals.rounded(part, digits)) for part in (value.real, value.imag))
    return real if value.imag.contains(0) else f"{real} + {imaginary}*i".replace("+ -", "- ")
