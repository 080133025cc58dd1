"""What a claim can state, beside SymPy's inequalities and a table."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

import sympy

from symruin.support.errors import InputError

if TYPE_CHECKING:
    from symruin.solvers.problem import Posed

Item = TypeVar("Item")

_MOST_ITEMS = 100_000


def listed(items: Iterable[Item], place: str) -> list[Item]:
    """The items, read once and for all, so that a generator serves as a list does."""
    if isinstance(items, str) or not isinstance(items, Iterable):
        raise InputError(f"expected a list, found {items}", place)
    if isinstance(items, Mapping) or hasattr(items, "columns"):
        raise InputError(f"a {type(items).__name__} has both labels and values: give a list of those meant", place)
    found = list(itertools.islice(items, _MOST_ITEMS + 1))
    if len(found) > _MOST_ITEMS:
        raise InputError(f"it has more than {_MOST_ITEMS:,} items", place)
    if not found and isinstance(items, Iterator):
        raise InputError("the generator is empty, or was used up before", place)
    return found


def equal(left: sympy.Expr | int, right: sympy.Expr | int) -> sympy.Eq:
    """The statement left = right, which SymPy is not allowed to decide on sight.

    >>> from sympy.abc import x
    >>> from symruin.proof import equal
    >>> equal(x + x, 2 * x)
    Eq(2*x, 2*x)
    """
    return sympy.Eq(sympy.sympify(left, strict=True), sympy.sympify(right, strict=True), evaluate=False)


@dataclass(frozen=True)
class Solves:
    """The statement that these formulas in `u`, one for each state, are the value of a quantity.

    It is judged by the model's own equations and their boundary conditions.

    >>> import sympy, symruin as sr
    >>> from symruin.proof import Claim, Solves
    >>> psi = sr.Classical(intensity=1, premium=2, claims=sr.Exponential(1)).ruin()
    >>> Claim(Solves(psi, [sympy.exp(-sympy.Symbol("u") / 2) / 2])).judge().verdict
    'proved'
    """

    quantity: Posed
    formulas: Sequence[sympy.Expr]

    def __post_init__(self) -> None:
        object.__setattr__(self, "formulas", listed(self.formulas, "formulas"))
