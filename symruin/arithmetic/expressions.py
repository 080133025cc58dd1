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

from symruin import limits
from symruin.arithmetic.tokens import NUMBER, Cursor, Token, plain_spelling
from symruin.errors import InputError, unknown_name

if TYPE_CHECKING:
    from sympy import Expr, Symbol

Value: TypeAlias = "Fraction | Expr"

FUNCTIONS = ("exp", "log", "sqrt", "sin", "cos", "sinh", "cosh")

_TOKEN = re.compile(rf"(?P<number>{NUMBER})|(?P<name>[A-Za-z][A-Za-z0-9_]*)|\S")


def checked_name(name: str) -> str:
    """The plain spelling of a symbol's name, which ends up in LaTeX and in exported code."""
    token = _TOKEN.fullmatch(plain_spelling(name).lstrip())
    if token is None or not token["name"]:
        raise InputError(f"{name!r} cannot name a symbol: use a letter, then letters, digits and _")
    return token["name"]


def positive_symbol(name: str) -> Symbol:
    import sympy

    return sympy.Symbol(name, positive=True)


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


def parse(text: str, lookup: Callable[[str], Value] = positive_symbol) -> Value:
    """The value of `text`: a Fraction, or a SymPy expression. `lookup` gives the value of a name."""
    limits.at_most(len(text), limits.EXPRESSION_LENGTH, "characters in an expression")
    parser = _Parser(plain_spelling(text).strip(), lookup)
    value = parser.sum()
    if parser.peek().kind != "end":
        raise parser.unexpected("an operator")
    return value


class _Parser(Cursor):
    def __init__(self, text: str, lookup: Callable[[str], Value]) -> None:
        found = _TOKEN.finditer(text)
        super().__init__(
            text, [Token("number" if t["number"] else "name" if t["name"] else "sign", t[0], t.start()) for t in found]
        )
        self.lookup, self.depth = lookup, 0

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
            return from_decimal(read_decimal(token.text))
        if not self.take("("):
            return self.lookup(token.text)
        if token.text not in FUNCTIONS:
            raise unknown_name("function", token.text, FUNCTIONS)
        return applied(token.text, self.closed())

    def closed(self) -> Value:
        value = self.sum()
        self.expect(")")
        return value


def applied(name: str, argument: Value) -> Value:
    """SymPy's function of this name, at an argument."""
    import sympy

    if name in ("exp", "sinh", "cosh") and not isinstance(argument, Fraction) and argument.has(sympy.log):
        for factor in argument.atoms(sympy.Rational):  # exp(n log 9) would be worked out as 9^n
            bounded_power(Fraction(2), _rational_if_possible(sympy.ceiling(abs(factor))))
    return _rational_if_possible(getattr(sympy, name)(argument))


def _rational_if_possible(value: Value) -> Value:
    if isinstance(value, Fraction) or not getattr(value, "is_Rational", False):
        return value
    return Fraction(int(value.p), int(value.q))


def _bits(value: Value) -> int:
    """The size of the largest rational in `value`."""
    if isinstance(value, Fraction):
        return max(value.numerator.bit_length(), value.denominator.bit_length())
    import sympy

    return max((_bits(_rational_if_possible(atom)) for atom in value.atoms(sympy.Rational)), default=1)


def bounded(value: Value) -> Value:
    value = _rational_if_possible(value)
    if isinstance(value, Fraction):
        limits.at_most(_bits(value), limits.NUMBER_BITS, "bits in a number")
    return value


def bounded_power(base: Value, exponent: Value) -> Value:
    base, exponent = _rational_if_possible(base), _rational_if_possible(exponent)
    if isinstance(exponent, Fraction):
        if abs(exponent) > limits.EXPONENT:
            raise InputError(f"the exponent is too large: the limit is {limits.EXPONENT:,}")
        limits.at_most(int(_bits(base) * abs(exponent)), limits.NUMBER_BITS, "bits in a number")
        if base == 0 and exponent < 0:
            raise InputError("division by zero")
        if isinstance(base, Fraction) and exponent.denominator == 1:
            return base**exponent.numerator
    import sympy

    return _rational_if_possible(sympy.Pow(base, exponent))
