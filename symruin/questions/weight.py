"""A Gerber–Shiu penalty w(surplus before ruin, deficit), as a user writes it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from symruin.maths.exact.scalars import Scalar, describe, is_number, positive_symbol, tidy
from symruin.reading import checks
from symruin.reading.formulas.expressions import checked_name, parse
from symruin.support.errors import InputError, UndecidedError, within

if TYPE_CHECKING:
    from sympy import Expr, Symbol

VARIABLES = ("surplus", "deficit")


class Factor(NamedTuple):
    """x^power · e^(rate · x)."""

    power: int
    rate: Scalar


class Product(NamedTuple):
    coefficient: Scalar  # may be an irrational constant, such as exp(1)
    surplus: Factor
    deficit: Factor


@dataclass(frozen=True)
class Weight:
    """`expression` is in the positive symbols `surplus` and `deficit`, and any others are parameters."""

    expression: Expr

    @classmethod
    def of(cls, value: object, place: str) -> Weight:
        import sympy

        if isinstance(value, Weight):
            return value
        if callable(value) and not isinstance(value, sympy.Expr):
            raise InputError(f"expected an expression in surplus and deficit, found {describe(value)}", place)
        with within(place):
            if not isinstance(value, sympy.Expr):
                return cls(sympy.sympify(parse(value, kinks=True) if isinstance(value, str) else checks.exact(value)))
            swaps = {number: sympy.Rational(str(number)) for number in value.atoms(sympy.Float)}
            return cls(value.xreplace(swaps | {x: positive_symbol(checked_name(x.name)) for x in value.free_symbols}))

    @property
    def free_symbols(self) -> set[Symbol]:
        return {symbol for symbol in self.expression.free_symbols if symbol.name not in VARIABLES}

    @property
    def has_surplus(self) -> bool:
        return self.expression.has(positive_symbol("surplus"))

    def at_origin(self) -> Scalar:
        """What creeping pays."""
        import sympy

        value = self.expression.xreplace({positive_symbol(name): sympy.S.Zero for name in VARIABLES})
        if not (value.is_finite and value.is_real):
            why = "has no finite value at a surplus and a deficit of 0, which creeping leaves: ask for the cause claim"
            raise InputError(why, "penalty")
        return tidy(value)

    def substituted(self, settings: Mapping[str, Scalar]) -> Weight:
        import sympy

        swaps = {x: sympy.sympify(settings[x.name]) for x in self.free_symbols if x.name in settings}
        if (expression := self.expression.xreplace(swaps)).has(sympy.zoo, sympy.nan):
            raise InputError(f"{self} divides by zero at the values set", "penalty")
        return Weight(expression)

    @cached_property
    def products(self) -> tuple[Product, ...] | None:
        """Its terms, if it is a sum of polynomials times exponentials with rational rates."""
        from symruin.maths.exact.field import is_rational_function
        from symruin.maths.symbolic.exponomials import decompose

        surplus, deficit = map(positive_symbol, VARIABLES)
        try:
            found = tuple(
                Product(tidy(value), Factor(n, tidy(a)), Factor(m, tidy(b)))
                for (a, n), rest in decompose(self.expression, surplus).items()
                for (b, m), value in decompose(rest, deficit).items()
            )
        except UndecidedError:
            return None
        rates = (rate for each in found for rate in (each.surplus.rate, each.deficit.rate))
        plain = all(is_number(x) or (is_rational_function(x) and not x.has(deficit)) for x in rates)  # type: ignore[union-attr]
        return found if plain else None

    def __str__(self) -> str:
        return str(self.expression).replace("**", "^")
