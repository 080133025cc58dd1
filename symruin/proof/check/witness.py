"""The last gate of a verdict on formulas: the statement as it was given, evaluated at one point.

Nothing here simplifies, and nothing uses what the prover made of the assumptions.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

import sympy
from flint import acb, arb
from sympy import Basic, Expr, Symbol

from symruin.maths.balls import ball
from symruin.maths.balls.precision import TooWide, working
from symruin.maths.symbolic.algebraic import Root
from symruin.maths.symbolic.enclose import enclose
from symruin.maths.symbolic.substitution import substituted
from symruin.reading.formulas.builder import Rounded
from symruin.support.errors import InputError, UndecidedError

Values = Mapping[Symbol, Expr]

_SIGNS = {"==": {0}, "!=": {-1, 1}, ">": {1}, ">=": {0, 1}, "<": {-1}, "<=": {-1, 0}}


def holds(condition: Basic, point: Values) -> bool | None:
    """None if that cannot be told."""
    if isinstance(condition, sympy.Rel):
        sign = _sign(condition.lhs, condition.rhs, point)
        return None if sign is None else sign in _SIGNS[condition.rel_op]
    if condition in (sympy.true, sympy.false):
        return bool(condition)
    if not isinstance(condition, sympy.And | sympy.Or):
        plain = condition.to_nnf(simplify=False) if hasattr(condition, "to_nnf") else condition
        return None if plain == condition else holds(plain, point)
    found, decisive = {holds(part, point) for part in condition.args}, isinstance(condition, sympy.Or)
    return decisive if decisive in found else None if None in found else not decisive


def _sign(left: Expr, right: Expr, point: Values) -> int | None:
    try:
        gap = substituted(left, point) - substituted(right, point)
    except InputError:  # a division by zero, or a tower of powers
        return None
    if gap.is_Rational or gap in (sympy.oo, -sympy.oo):
        return int(sympy.sign(gap))
    with working(600):
        value = value_at(gap, {})
    return None if not value.imag.contains(0) else 1 if value.real > 0 else -1 if value.real < 0 else None


def value_at(formula: Expr, point: Values, constants: Mapping[Rounded, acb] | None = None) -> acb:
    """A ball around the value, which is not finite where there is none. A decimal outside `constants` is exact."""
    known = {x: acb(ball(Fraction(x.printed))) for x in formula.atoms(Rounded)} | dict(constants or {})
    try:
        known |= {symbol: enclose(value, {}) for symbol, value in point.items()}
        _settle(formula, point, known)
        return enclose(formula, known)
    except (UndecidedError, TooWide, InputError):
        return acb(arb.nan())


def _settle(node: Basic, point: Values, known: dict[Basic, acb]) -> None:
    """Enter the parts that need the point itself, and not balls around it: pieces, and roots of polynomials."""
    if node in known:
        return
    if isinstance(node, Root):
        known[node] = enclose(substituted(node, point), {})
    elif isinstance(node, sympy.Piecewise):
        value, truth = next(((v, t) for v, c in node.args if (t := holds(c, point)) is not False), (None, None))
        if not truth:
            raise UndecidedError("no piece is known to apply")
        _settle(value, point, known)
        known[node] = enclose(value, known)
    elif not isinstance(node, sympy.CRootOf):
        for part in node.args:
            _settle(part, point, known)


def differs(value: acb, truth: arb) -> bool:
    """True only if both are known, and known to be apart."""
    return bool(value.is_finite() and truth.is_finite() and not (value - truth).contains(0))
