"""Lists that must have a given sum: weights, probabilities, and the rows of a matrix of rates.

Floats that were computed miss the sum by their rounding, and are repaired. Text and the decimals of a file are
taken as typed, so they must meet it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction

from symruin.maths.exact.scalars import ZERO, Matrix, Scalar, Vector, is_number, show, tidy
from symruin.reading import checks
from symruin.reading.labels import check_states
from symruin.support.errors import InputError

_ROUNDING = Fraction(1, 2**51)  # for each member, as a share of the members' sizes
_DENOMINATOR = 10**6


def shortfall(values: Sequence[Scalar], total: int, in_floats: bool) -> Fraction:
    """What the sum lacks, if that is only the rounding of floats; else 0."""
    if not in_floats or not all(map(is_number, values)):
        return ZERO
    gap = total - sum(values, ZERO)
    return gap if abs(gap) <= _ROUNDING * (len(values) + 1) * sum(map(abs, values)) else ZERO


def has_floats(members: Sequence[object]) -> bool:
    return any(isinstance(member, float) for member in members)


def repaired(values: Vector, in_floats: bool) -> Vector:
    """Shares whose sum is 1, if only the rounding of floats was in the way.

    The fractions that they were rounded from come first: a repair of one member would give three thirds a drift.
    """
    if not (gap := shortfall(values, 1, in_floats)):
        return values
    simple = tuple(Fraction(value).limit_denominator(_DENOMINATOR) for value in values)
    if all(abs(x - value) <= _ROUNDING * value for x, value in zip(simple, values)) and sum(simple) == 1:
        return simple
    return added(values, max(range(len(values)), key=values.__getitem__), gap)


def added(values: Vector, index: int, gap: Fraction) -> Vector:
    return (*values[:index], values[index] + gap, *values[index + 1 :])


def require_sum(values: Sequence[Scalar], total: int, place: str) -> None:
    if (found := tidy(sum(values))) != total:
        raise InputError(f"must sum to {total}, but the sum is {show(found)}", place)


def shares(given: object, place: str, check: Callable[[object, str], Scalar] = checks.non_negative) -> Vector:
    """A list whose sum is 1."""
    values = checks.vector(members := checks.in_order(given, place), place, check)
    values = repaired(values, has_floats(members))
    require_sum(values, 1, place)
    return values


def rate_matrix(rows: object, place: str, names: Sequence[str | None] = ()) -> Matrix:
    """A square matrix with no negative entry off its diagonal, which takes up the rounding of a sum of 0.

    The labels of a DataFrame must be the same along both sides, and in the order of any `names` among them.
    """
    if hasattr(rows, "columns") and hasattr(rows, "index") and hasattr(rows, "to_numpy"):
        labels = list(rows.columns)
        if list(rows.index) not in (labels, list(range(len(labels)))):
            raise InputError("its rows and its columns must have the same labels in the same order", place)
        check_states(rows, names, place)
        rows = rows.to_numpy()
    lists = [checks.in_order(row, f"{place}[{i}]") for i, row in enumerate(checks.in_order(rows, place), 1)]
    matrix = []
    for i, members in enumerate(lists):
        row = checks.vector(members, f"{place}[{i + 1}]")
        if len(row) != len(lists):
            raise InputError(f"has {len(row)} entries, but the matrix has {len(lists)} rows", f"{place}[{i + 1}]")
        for j in (j for j in range(len(row)) if j != i):
            checks.non_negative(row[j], f"{place}[{i + 1}][{j + 1}]")
        matrix.append(added(row, i, shortfall(row, 0, has_floats(members))))
    return tuple(matrix)
