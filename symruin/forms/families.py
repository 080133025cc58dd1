"""Name the roots of a polynomial, in radicals where the degree is at most 2."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from symruin.arithmetic.algebraic import Root, isolated
from symruin.arithmetic.exponomials import root_values
from symruin.forms.solution import Family, NamedRoot, Names


def family(coefficients: Sequence[Any], ranks: Iterable[int], names: Names, letter: str) -> Family:
    """The roots with these ranks of a monic square-free polynomial, named by `letter`."""
    coefficients = tuple(coefficients)
    values = root_values(coefficients)
    named = [NamedRoot(names.next(letter), values[rank - 1], rank, _half(coefficients, rank)) for rank in ranks]
    return Family(coefficients, tuple(named))


def _half(coefficients: tuple[Any, ...], rank: int) -> Any:
    if len(coefficients) == 2:
        return "real"
    if not all(coefficient.is_Rational for coefficient in coefficients):
        return "unknown"
    height = isolated(Root, coefficients)[rank - 1].imag
    return "real" if height.is_zero() else "upper" if height > 0 else "lower"
