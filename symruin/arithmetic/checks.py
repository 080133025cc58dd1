"""Turn what a user passed into validated scalars, vectors and matrices.

A condition that symbols leave open is not an error. `open_conditions` lists those, to be stated as
assumptions.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar, overload

from symruin import limits
from symruin.arithmetic.scalars import (
    Matrix,
    Scalar,
    Vector,
    describe,
    exact,
    is_number,
    show,
    sign,
    tidy,
)
from symruin.errors import InputError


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


def items(values: object, place: str) -> list[Any]:
    """The members of a non-empty list, tuple, array or matrix."""
    values = values.tolist() if hasattr(values, "tolist") else values
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"expected a list, found {describe(values)}", place)
    if not (members := list(values)):
        raise InputError("the list is empty", place)
    return members


Member = TypeVar("Member")


@overload
def vector(values: object, place: str) -> Vector: ...
@overload
def vector(values: object, place: str, check: Callable[[object, str], Member]) -> tuple[Member, ...]: ...
def vector(values: object, place: str, check: Callable[[object, str], object] = exact) -> tuple[object, ...]:
    return tuple(check(value, f"{place}[{i}]") for i, value in enumerate(items(values, place), 1))


def sums_to(values: Iterable[Scalar], total: int, place: str) -> None:
    found = tidy(sum(values))
    if found != total:
        raise InputError(f"must sum to {total}, but the sum is {show(found)}", place)


def rate_matrix(rows: object, place: str) -> Matrix:
    """A square matrix with no negative entry off its diagonal."""
    matrix = tuple(vector(row, f"{place}[{i}]") for i, row in enumerate(items(rows, place), 1))
    for i, row in enumerate(matrix, 1):
        if len(row) != len(matrix):
            raise InputError(f"has {len(row)} entries, but the matrix has {len(matrix)} rows", f"{place}[{i}]")
        for j, rate in enumerate(row, 1):
            if i != j:
                non_negative(rate, f"{place}[{i}][{j}]")
    return matrix


def one_of(**options: object) -> str:
    """The name of the single option given."""
    given = [name for name, value in options.items() if value is not None]
    if len(given) != 1:
        both = ", not both" if given else ""
        raise InputError(f"give {' or '.join(map(repr, options))}{both}")
    return given[0]


def open_conditions(positives: Iterable[Scalar] = (), non_negatives: Iterable[Scalar] = ()) -> list[Any]:
    """The inequalities among these that do not hold for all positive values of the symbols."""
    strict = [value > 0 for value in positives if sign(value) is None]
    return strict + [value >= 0 for value in non_negatives if sign(value) is None]
