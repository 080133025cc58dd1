"""Turn what a user passed into validated scalars, vectors and matrices.

A condition that symbols leave open is not an error. `open_conditions` lists those, to be stated as
assumptions.
"""

from __future__ import annotations

import numbers
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import TYPE_CHECKING, TypeVar, cast, overload

from symruin.maths.exact.scalars import (
    Scalar,
    Vector,
    describe,
    is_number,
    positive_symbol,
    rational_function,
    show,
    sign,
)
from symruin.reading.formulas.expressions import checked_name, from_decimal, parse
from symruin.reading.labels import check_sample, check_weighted
from symruin.support import limits
from symruin.support.errors import InputError, within

if TYPE_CHECKING:
    from sympy import Expr
    from sympy.core.relational import Relational

Member = TypeVar("Member")

_LONGEST = 10 * limits.POINTS
_DATE = re.compile(r"\s*(\d+(-\d+){1,2}|\d+/\d+/\d+)\s*")


def exact(value: object, place: str = "") -> Scalar:
    """`value` as an exact scalar. A float counts as the decimal it prints as: 0.1 is one tenth."""
    with within(place):
        if isinstance(value, str):
            value = parse(value)
        if isinstance(value, Fraction):
            return value
        if hasattr(value, "free_symbols") and hasattr(value, "is_rational_function"):
            return _from_sympy(value)
        if isinstance(value, numbers.Rational) and not isinstance(value, bool):
            return Fraction(int(value.numerator), int(value.denominator))
        if hasattr(value, "_mpf_"):
            return _from_mpf(value._mpf_)
        if isinstance(value, Decimal | numbers.Real) and not isinstance(value, bool):
            return from_decimal(Decimal(str(value)))
        raise InputError(f"expected a number or an expression, found {describe(value)}")


def _from_mpf(parts: tuple[int, int, int, int]) -> Fraction:
    negative, mantissa, exponent, _ = parts
    if not mantissa and exponent:
        raise InputError("the number is not finite")
    limits.at_most(abs(exponent), limits.NUMBER_BITS, "bits in a number")
    return (-1) ** negative * int(mantissa) * Fraction(2) ** int(exponent)


def _from_sympy(expression: Expr) -> Scalar:
    import sympy

    if negative := [symbol for symbol in expression.free_symbols if symbol.is_positive is False]:
        raise InputError(f"a model's symbols stand for positive numbers, but {negative[0]} is declared not to be one")
    swaps = {number: sympy.Rational(str(number)) for number in expression.atoms(sympy.Float)}
    swaps |= {symbol: positive_symbol(checked_name(symbol.name)) for symbol in expression.free_symbols}
    return rational_function(expression.xreplace(swaps))


def positive(value: object, place: str) -> Scalar:
    result = exact(value, place)
    if sign(result) in (0, -1):
        raise InputError(f"must be positive, but is {show(result)}", place)
    return result


def non_negative(value: object, place: str) -> Scalar:
    result = exact(value, place)
    if sign(result) == -1:
        raise InputError(f"must not be negative, but is {show(result)}", place)
    return result


def whole(value: object, place: str, least: int = 0) -> int:
    result = exact(value, place)
    if not is_number(result) or result.denominator != 1 or result < least:
        raise InputError(f"must be a whole number of at least {least}, but is {show(result)}", place)
    return int(result)


def digits(value: object) -> int:
    count = whole(value, "digits", least=1)
    limits.at_most(count, limits.DIGITS, "digits", "digits")
    return count


@overload
def items(values: Iterable[Member], place: str) -> list[Member]: ...
@overload
def items(values: object, place: str) -> list[object]: ...
def items(values: object, place: str) -> Sequence[object]:
    """The members of a non-empty list, tuple, array or matrix. What would iterate over something else is refused."""
    if hasattr(values, "columns") and hasattr(values, "iloc") and len(values.columns) == 1:
        return items(values.iloc[:, 0], place)
    if hasattr(values, "columns"):
        raise InputError(
            'expected a list, found a table with labels; give one column, as in table["loss"], '
            "or table.to_numpy() for a matrix",
            place,
        )
    if getattr(getattr(values, "dtype", None), "kind", None) in ("m", "M"):
        raise InputError("expected numbers, found dates or times", place)
    if hasattr(values, "compressed") and hasattr(values, "mask") and values.mask.any():
        raise InputError("some entries are masked; give array.compressed() to leave them out", place)
    values = values.tolist() if hasattr(values, "tolist") else values
    if isinstance(values, str | bytes | bytearray | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"expected a list, found {describe(values)}", place)
    members = list(islice(values, _LONGEST + 1))  # a generator may never end
    limits.at_most(len(members), _LONGEST, "members", place)
    if not members:
        raise InputError(
            "the generator is empty or used up" if isinstance(values, Iterator) else "the list is empty", place
        )
    return members


@overload
def vector(values: object, place: str) -> Vector: ...
@overload
def vector(values: object, place: str, check: Callable[[object, str], Member]) -> tuple[Member, ...]: ...
def vector(values: object, place: str, check: Callable[[object, str], object] = exact) -> tuple[object, ...]:
    """A list in which order and repeats count."""
    return tuple(check(value, f"{place}[{i}]") for i, value in enumerate(in_order(values, place), 1))


def in_order(values: object, place: str) -> list[object]:
    if isinstance(values, set | frozenset) or getattr(values, "is_FiniteSet", False):
        raise InputError("expected a list, found a set, which has lost its order and its repeats", place)
    return items(values, place)


def sample(values: object, weights: object) -> tuple[Vector, Vector | None]:
    """Observed amounts and their weights, if any. The labels of a pandas Series must not say otherwise."""
    if hasattr(values, "columns") and hasattr(values, "iloc") and len(values.columns) == 1:
        values = values.iloc[:, 0]
    check_sample(values, weights)
    members = in_order(values, "values")
    amounts = _plain_amounts(members) or vector(members, "values", _amount)
    limits.at_most(len(amounts), limits.CLAIM_POINTS, "values", "values")
    shares = None if weights is None else vector(weights, "weights", positive)
    if shares is not None and len(shares) != len(amounts):
        raise InputError(f"there are {len(shares)} weights for {len(amounts)} values", "weights")
    check_weighted(values, weights, amounts)
    return amounts, shares


def _plain_amounts(members: list[object]) -> Vector | None:
    """A short cut for long lists in which `_amount` could find no fault."""
    kinds, plain = set(map(type, members)), cast("list[Fraction]", members)
    if kinds == {Fraction} and all(x.numerator >= 0 for x in plain):
        return tuple(plain)
    if kinds <= {int, float} and all(0 <= x < 1e300 for x in plain):
        return tuple(Fraction(*Decimal(repr(x)).as_integer_ratio()) for x in plain)
    return None


def _amount(value: object, place: str) -> Scalar:
    if isinstance(value, str) and _DATE.fullmatch(value):  # it would pass for arithmetic
        raise InputError(f"expected an amount, found the date or range {value!r}", place)
    if isinstance(value, list | tuple):
        raise InputError("expected an amount, found a row; give one column, or flatten the array", place)
    return non_negative(value, place)


def one_of(**options: object) -> str:
    """The name of the single option given."""
    given = [name for name, value in options.items() if value is not None]
    if len(given) != 1:
        both = ", not both" if given else ""
        raise InputError(f"give {' or '.join(map(repr, options))}{both}")
    return given[0]


def open_conditions(positives: Iterable[Scalar] = (), non_negatives: Iterable[Scalar] = ()) -> list[Relational]:
    """The inequalities among these that do not hold for all positive values of the symbols."""
    strict = [value > 0 for value in positives if sign(value) is None]
    return strict + [value >= 0 for value in non_negatives if sign(value) is None]
