"""Exact parameters: a Fraction, or a SymPy rational function of positive symbols."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, TypeAlias

from symruin.support import limits
from symruin.support.errors import InputError

if TYPE_CHECKING:
    from sympy import Expr, Symbol

Scalar: TypeAlias = "Fraction | Expr"
Vector: TypeAlias = tuple[Scalar, ...]
Matrix: TypeAlias = tuple[Vector, ...]

ZERO, ONE = Fraction(0), Fraction(1)


def positive_symbol(name: str) -> Symbol:
    import sympy

    return sympy.Symbol(name, positive=True)


def rational_function(expression: Expr) -> Scalar:
    """A ratio of polynomials as a scalar. Any other expression is refused."""
    limits.at_most(_degree(expression), limits.SYMBOLIC_DEGREE, "powers of symbols")
    try:
        return tidy(expression)
    except ZeroDivisionError:
        raise InputError("division by zero") from None


def _degree(node: Expr) -> int:
    """A bound on the degree of a rational function, which any other expression is refused as."""
    if node.is_Rational or node.is_Symbol:
        return int(node.is_Symbol)
    if node.is_Add or node.is_Mul:
        return (max if node.is_Add else sum)([_degree(part) for part in node.args])
    if node.is_Pow and node.exp.is_Integer:
        return _degree(node.base) * abs(int(node.exp))
    raise InputError(f"{node} is neither rational nor a ratio of polynomials in symbols; give a decimal")


def describe(value: object) -> str:
    """A short name for a value of the wrong type."""
    kinds = {dict: "a table", list: "a list", tuple: "a list", type(None): "nothing"}
    return kinds.get(type(value)) or (show(value) if isinstance(value, Fraction) else repr(value)[:40])


def is_number(value: Scalar) -> bool:
    return isinstance(value, Fraction | int)


def tidy(value: Scalar) -> Scalar:
    """The canonical form, in which a scalar is zero only if it is literally 0."""
    if isinstance(value, Fraction | int):
        return Fraction(value)
    if isinstance(value, float):  # an infinite mean, or what follows from one
        return value
    if value.is_Rational or value.is_infinite:
        return Fraction(int(value.p), int(value.q)) if value.is_Rational else float(value)
    from symruin.maths.exact.field import Field, is_rational_function

    if not is_rational_function(value):  # from the mean of a lognormal or Weibull law
        return tidy(expanded) if (expanded := value.expand()).is_Rational else expanded
    field = Field(value.free_symbols)
    result = field.lower(field.lift(value))
    return result if result.free_symbols else tidy(result)


def sign(value: Scalar) -> int | None:
    """-1, 0 or 1; None where the sign may depend on the symbols."""
    value = tidy(value)
    if isinstance(value, Fraction | float):
        return (value > 0) - (value < 0)
    return 1 if value.is_positive else -1 if value.is_negative else None


def common_measure(values: Iterable[Fraction]) -> Fraction:
    """The largest number of which all these are whole multiples, or 0 if they are all 0."""
    numbers = list(values)
    return Fraction(math.gcd(*(x.numerator for x in numbers)), math.lcm(*{x.denominator for x in numbers}))


def symbols_in(values: Iterable[object]) -> tuple[Symbol, ...]:
    """The symbols in nested tuples of scalars, sorted by name."""
    found: set[Symbol] = set()
    for value in values:
        found.update(symbols_in(value) if isinstance(value, tuple) else getattr(value, "free_symbols", ()))
    return tuple(sorted(found, key=str))


def substitute(value: Scalar, settings: Mapping[str, Scalar]) -> Scalar:
    """`value` with the named symbols replaced."""
    if isinstance(value, Fraction | int):
        return value
    import sympy

    swaps = {positive_symbol(name): sympy.sympify(new) for name, new in settings.items()}
    result = value.xreplace(swaps)
    if result.has(sympy.zoo, sympy.nan):
        raise InputError(f"{value} divides by zero at the values set")
    return rational_function(result)


def show(value: Scalar) -> str:
    """Text that `exact` reads back as `value`."""
    if not is_number(value):
        return str(value)
    from flint import fmpq  # Python refuses to print integers of over 4,300 digits

    return str(fmpq(value.numerator, value.denominator))
