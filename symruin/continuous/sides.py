"""Count the roots of each factor of the characteristic polynomial that lie in the left half-plane."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from symruin.arithmetic.algebraic import Root, enclosures
from symruin.arithmetic.balls import TooWide, precisions, working
from symruin.arithmetic.field import Field
from symruin.arithmetic.poles import side
from symruin.arithmetic.ratios import Polynomial
from symruin.arithmetic.scalars import sign
from symruin.errors import UndecidedError


@dataclass(frozen=True)
class Factor:
    polynomial: Polynomial
    multiplicity: int
    left: int  # how many of its distinct roots have a negative real part


def split(polynomial: Polynomial, left: int, field: Field, k: Any) -> list[Factor]:
    """The factors of a polynomial that has `left` roots on the left and none on the imaginary axis.

    With symbols, the factors whose own coefficients do not tell are counted together, from the total.
    """
    known, rest = [], []
    for factor, multiplicity in field.factors(polynomial, k):
        count = _count(field.monic(factor, k))
        if count is None:
            rest.append((factor, multiplicity))
        else:
            known.append(Factor(factor, multiplicity, count))
            left -= count * multiplicity
    degree = sum(field.degree(factor, k) * multiplicity for factor, multiplicity in rest)
    if left in (0, degree):
        return known + [Factor(f, times, field.degree(f, k) if left else 0) for f, times in rest]
    if len({multiplicity for _, multiplicity in rest}) != 1:
        raise UndecidedError("the roots repeat, and which of them decay depends on the symbols; fix some of them")
    (product, multiplicity), *others = rest
    for factor, _ in others:
        product = product * factor
    return [*known, Factor(product, multiplicity, left // multiplicity)]


def _count(coefficients: Sequence[Any]) -> int | None:
    if all(coefficient.is_Rational for coefficient in coefficients):
        for bits in precisions(64):
            with working(bits):
                try:
                    return sum(side(root) < 0 for root in enclosures(Root, tuple(coefficients)))
                except TooWide:
                    continue
    by_signs: dict[tuple[int | None, ...], int] = {(1,): 1, (-1,): 0, (1, 1): 2, (1, -1): 0}
    if len(coefficients) == 3 and sign(coefficients[0]) == -1:
        return 1
    return by_signs.get(tuple(map(sign, coefficients[:-1]))) if len(coefficients) <= 3 else None
