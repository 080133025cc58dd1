"""Read arithmetic typed by a user, without executing it.

    sum     = product {("+" | "-") product}
    product = signed {("*" | "/") signed}
    signed  = {"+" | "-"} power
    power   = atom ["^" signed]
    atom    = number | name | function "(" sum ")" | "(" sum ")"

Plain arithmetic stays in `Fraction`, so a numeric model never waits for SymPy to load.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, TypeAlias

from symruin.maths.exact.bounded import bounded, bounded_power, rational_if_possible
from symruin.maths.exact.scalars import positive_symbol
from symruin.reading.formulas.tokens import NUMBER, Cursor, Token, plain_spelling
from symruin.support import limits
from symruin.support.errors import InputError, unknown_name

if TYPE_CHECKING:
    from sympy import Expr

Value: TypeAlias = "Fraction | Expr"

FUNCTIONS = ("exp", "log", "sqrt", "sin", "cos", "sinh", "cosh")
_KINKS = ("min", "max", "abs")

_TOKEN = re.compile(rf"(?P<number>{NUMBER})|(?P<name>[A-Za-z][A-Za-z0-9_]*)|\S")


def checked_name(name: str) -> str:
    """The plain spelling of a symbol's name, which ends up in LaTeX and in exported code."""
    token = _TOKEN.fullmatch(plain_spelling(name).lstrip())
    if token is None or not token["name"]:
        raise InputError(f"{name!r} cannot name a symbol: use a letter, then letters, digits and _")
    return token["name"]


def from_decimal(number: Decimal) -> Fraction:
    if not number.is_finite():
        raise InputError(f"{number} is not a finite number")
    if abs(number.adjusted()) > limits.EXPONENT:
        raise InputError(f"the exponent is too large: the limit is {limits.EXPONENT:,}")
    limits.at_most(len(number.as_tuple().digits), limits.DIGITS, "digits in a number")
    return Fraction(number)


def read_decimal(text: str) -> Decimal:
    try:
        return Decimal(text)
    except ArithmeticError:
        raise InputError(f"the exponent is too large: the limit is {limits.EXPONENT:,}") from None


def parse(text: str, lookup: Callable[[str], Value] = positive_symbol, kinks: bool = False) -> Value:
    """The value of `text`: a Fraction, or a SymPy expression. `lookup` gives the value of a name.

    With `kinks`, it may hold min, max and abs.
    """
    limits.at_most(len(text), limits.EXPRESSION_LENGTH, "characters in an expression")
    parser = _Parser(plain_spelling(text).strip(), lookup, kinks)
    value = parser.sum()
    if parser.peek().kind != "end":
        raise parser.unexpected("an operator")
    return value


class _Parser(Cursor):
    def __init__(self, text: str, lookup: Callable[[str], Value], kinks: bool) -> None:
        found = _TOKEN.finditer(text)
        super().__init__(
            text, [Token("number" if t["number"] else "name" if t["name"] else "sign", t[0], t.start()) for t in found]
        )
        self.lookup, self.depth, self.functions = lookup, 0, FUNCTIONS + _KINKS * kinks

    def sum(self) -> Value:
        value = self.product()
        while sign := self.take("+", "-"):
            value = bounded(value + self.product() if sign == "+" else value - self.product())
        return value

    def product(self) -> Value:
        value = self.signed()
        while sign := self.take("*", "/"):
            other = self.signed()
            value = bounded(value * (other if sign == "*" else bounded_power(other, Fraction(-1))))
        return value

    def signed(self) -> Value:
        self.depth += 1
        limits.at_most(self.depth, limits.NESTING, "levels of nesting")
        if sign := self.take("+", "-"):
            value = self.signed() if sign == "+" else -self.signed()
        else:
            value = self.atom()
            if self.take("^"):
                value = bounded_power(value, self.signed())
        self.depth -= 1
        return value

    def atom(self) -> Value:
        if self.take("("):
            return self.closed()
        if self.peek().kind not in ("number", "name"):
            raise self.unexpected("a number or a name")
        if (token := self.advance()).kind == "number":
            return from_decimal(read_decimal(token.text)) / (100 if self.take("%") else 1)
        if not self.take("("):
            return self.lookup(token.text)
        if (name := token.text.lower() if token.text.lower() in _KINKS else token.text) not in self.functions:
            raise unknown_name("function", token.text, self.functions)
        return self.extreme(name) if name in ("min", "max") else applied(name.replace("abs", "Abs"), self.closed())

    def extreme(self, name: str) -> Value:
        import sympy

        parts = [self.sum()]
        self.expect(",")
        parts.append(self.sum())
        while self.take(","):
            parts.append(self.sum())
        self.expect(")")
        try:
            return rational_if_possible(getattr(sympy, name.title())(*parts))
        except ValueError:
            raise InputError(f"{name} needs real numbers") from None

    def closed(self) -> Value:
        value = self.sum()
        self.expect(")")
        return value


def applied(name: str, argument: Value) -> Value:
    """SymPy's function of this name, at an argument."""
    import sympy

    if name in ("exp", "sinh", "cosh") and not isinstance(argument, Fraction) and argument.has(sympy.log):
        for factor in argument.atoms(sympy.Rational):  # exp(n log 9) would be worked out as 9^n
            bounded_power(Fraction(2), rational_if_possible(sympy.ceiling(abs(factor))))
    return rational_if_possible(getattr(sympy, name)(argument))
