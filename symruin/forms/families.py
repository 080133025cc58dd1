"""Choose and name the roots of a polynomial, in radicals where the degree is at most 2."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from sympy import Expr, Symbol

from symruin.forms.solution import Family, Half, NamedRoot, Names, is_numeric
from symruin.maths.exact.field import Field
from symruin.maths.exact.ratios import Polynomial
from symruin.maths.symbolic.algebraic import Root, isolated
from symruin.maths.symbolic.exponomials import root_values
from symruin.support.errors import UndecidedError


def family(coefficients: Sequence[Expr], ranks: Iterable[int], names: Names, letter: str, kind: type = Root) -> Family:
    """The roots with these ranks of a monic square-free polynomial, named by `letter`."""
    coefficients = tuple(coefficients)
    values = (
        root_values(coefficients) if kind is Root else [kind(n, *coefficients) for n in range(1, len(coefficients))]
    )
    named = [NamedRoot(names.next(letter), values[rank - 1], rank, _half(coefficients, rank)) for rank in ranks]
    return Family(coefficients, tuple(named))


def _half(coefficients: tuple[Expr, ...], rank: int) -> Half:
    if len(coefficients) == 2:
        return "real"
    if not is_numeric(coefficients):
        return "unknown"
    height = isolated(Root, coefficients)[rank - 1].imag
    return "real" if height.is_zero() else "upper" if height > 0 else "lower"


@dataclass(frozen=True)
class Factor:
    polynomial: Polynomial
    multiplicity: int
    count: int  # how many of its distinct roots are chosen


def split(
    polynomial: Polynomial, wanted: int, field: Field, k: Symbol, chosen: Callable[[Sequence[Expr]], int | None]
) -> list[Factor]:
    """The factors of a polynomial of whose roots `wanted` are to be chosen, and `chosen` counts those of one factor.

    With symbols, the factors whose own coefficients do not tell are counted together, from the total.
    """
    known, rest = [], []
    for factor, multiplicity in field.factors(polynomial, k):
        count = chosen(field.monic(factor, k))
        if count is None:
            rest.append((factor, multiplicity))
        else:
            known.append(Factor(factor, multiplicity, count))
            wanted -= count * multiplicity
    degree = sum(field.degree(factor, k) * multiplicity for factor, multiplicity in rest)
    if wanted in (0, degree):
        return known + [Factor(f, times, field.degree(f, k) if wanted else 0) for f, times in rest]
    if len({multiplicity for _, multiplicity in rest}) != 1:
        raise UndecidedError("the roots repeat, and which of them decay depends on the symbols; fix some of them")
    (product, multiplicity), *others = rest
    for factor, _ in others:
        product = product * factor
    return [*known, Factor(product, multiplicity, wanted // multiplicity)]
