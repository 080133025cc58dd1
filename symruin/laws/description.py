"""The base of laws and models: immutable, comparable, and open to substitution."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Self, TypeAlias, TypeVar, cast

from symruin.maths.exact.scalars import Scalar, is_number, show, substitute, symbols_in
from symruin.reading.checks import exact
from symruin.reading.formulas.expressions import plain_spelling
from symruin.support.errors import unknown_name, within

if TYPE_CHECKING:
    from sympy import Symbol

Settings: TypeAlias = "Mapping[str, object] | Mapping[Symbol, object]"  # values for symbols, by name or by symbol
Described = TypeVar("Described", bound="Description")
_MOST_SHOWN = 30  # members of a list


class Description:
    """Subclasses validate their arguments in the constructor and pass them to `_describe`."""

    _arguments: dict[str, object]

    def _describe(self, arguments: Mapping[str, object], **derived: object) -> None:
        """Store the arguments that rebuild this object, and attributes that follow from them."""
        given = {name: value for name, value in arguments.items() if value is not None}
        self.__dict__.update({**arguments, **derived, "_arguments": given})

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable; build a new one, or use subs()")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._arguments == other._arguments

    def __hash__(self) -> int:
        return hash(tuple(self._arguments.items()))

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={_source(value)}" for name, value in self._arguments.items())
        return f"{type(self).__name__}({arguments})"

    @property
    def free_symbols(self) -> set[Symbol]:
        """The symbols among the parameters."""
        return set(symbols_in(self._arguments.values()))

    def subs(self, values: Settings | None = None, /, **more: object) -> Self:
        """A copy with symbols fixed, by name or by symbol: `model.subs({"lambda": 2}, c=3)`."""
        return cast(Self, _substituted(self, read_settings({**(values or {}), **more}, self.free_symbols)))


def changed(description: Described, **arguments: object) -> Described:
    """A copy with other values for some arguments."""
    return type(description)(**description._arguments | arguments)


def read_settings(values: Settings, symbols: Iterable[Symbol] | None = None) -> dict[str, Scalar]:
    """Exact values by symbol name. Given `symbols`, any other name is an error."""
    settings = {plain_spelling(str(name)).strip(): exact(value, str(name)) for name, value in values.items()}
    if symbols is not None:
        known = sorted(map(str, symbols))
        for name in settings.keys() - known:
            raise unknown_name("symbol", name, known)
    return settings


def _substituted(value: object, settings: Mapping[str, Scalar]) -> object:
    if isinstance(value, tuple):
        return tuple(_substituted(member, settings) for member in value)
    if not getattr(value, "free_symbols", None):
        return value
    if not isinstance(value, Description):
        return substitute(value, settings)
    arguments = {}
    for name, member in value._arguments.items():
        with within(name):
            arguments[name] = _substituted(member, settings)
    return type(value)(**arguments)


def altered(value: object, change: Callable[[Description, str, object], object]) -> object:
    """A copy in which each plain argument, at any depth, is `change(owner, name, argument)`."""
    if isinstance(value, tuple):
        return tuple(altered(member, change) for member in value)
    if not isinstance(value, Description):
        return value
    return type(value)(**{name: change(value, name, altered(x, change)) for name, x in value._arguments.items()})


def _source(value: object) -> str:
    if isinstance(value, tuple):
        shown = [*map(_source, value[:_MOST_SHOWN]), *[f"... {len(value):,} in all"] * (len(value) > _MOST_SHOWN)]
        return f"[{', '.join(shown)}]"
    if isinstance(value, Fraction | int) and value.denominator == 1:
        return show(value)
    return repr(show(value) if is_number(value) or hasattr(value, "is_Atom") else value)


def described(value: object) -> str:
    """A law or a model as HTML tables, with its parameters in MathML."""
    if isinstance(value, Description):
        rows = "".join(
            f"<tr><th>{name.rstrip('_')}</th><td>{described(x)}</td></tr>" for name, x in value._arguments.items()
        )
        return f"<table><caption>{type(value).__name__}</caption>{rows}</table>"
    if isinstance(value, tuple):
        lines = value if isinstance(value[0], tuple) else (value,)
        cells = (
            "".join(f"<td>{described(x)}</td>" for x in row[:_MOST_SHOWN]) + "<td>…</td>" * (len(row) > _MOST_SHOWN)
            for row in lines[:_MOST_SHOWN]
        )
        return (
            "<table>"
            + "".join(f"<tr>{row}</tr>" for row in cells)
            + "<tr><td>…</td></tr>" * (len(lines) > _MOST_SHOWN)
            + "</table>"
        )
    if hasattr(value, "is_Atom"):
        import sympy

        return f"<math>{sympy.mathml(value, printer='presentation')}</math>"
    if isinstance(value, Fraction) and value.denominator != 1:
        if len(text := show(value)) > 24:
            return f"≈ {Decimal(value.numerator) / value.denominator:.15g}"
        top, bottom = text.lstrip("-").split("/")
        return f"<math>{'<mo>−</mo>' * (value < 0)}<mfrac><mn>{top}</mn><mn>{bottom}</mn></mfrac></math>"
    return html.escape(show(value) if is_number(value) else str(value))
