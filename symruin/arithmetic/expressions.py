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
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from typing import Any

from symruin import limits
from symruin.errors import InputError, unknown_name

FUNCTIONS = ("exp", "log", "sqrt", "sin", "cos", "sinh", "cosh")
TIGHT = "`"  # marks letters typed with nothing between them, as in λμ

_SPELLINGS = {"−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/", "**": "^"}
_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    r"|(?P<name>[A-Za-z][A-Za-z0-9_]*)|(?P<sign>\S))"
)


def plain_spelling(text: str) -> str:
    """Spell Greek letters, subscripts, superscripts and typographic signs in ASCII: μ₁ is mu_1."""
    if text.isascii():
        return text.replace("**", "^")
    runs = ((tag, "".join(run)) for tag, run in groupby(text, lambda c: unicodedata.decomposition(c).split(" ")[0]))
    text = "".join({"<super>": f"^({run})", "<sub>": f"_{run}"}.get(tag, run) for tag, run in runs)
    text = re.sub("([0-9.]*)([¼-¾⅐-⅞])", lambda run: f"({run[1] or 0}+{run[2]})", text)
    text = unicodedata.normalize("NFKC", text).replace("⁄", "/")
    for fancy, plain in _SPELLINGS.items():
        text = text.replace(fancy, plain)
    text = re.sub("(?<=[A-Za-zΑ-ω])(?=[Α-ω])|(?<=[Α-ω])(?=[A-Za-z])", TIGHT, text)
    return re.sub("[Α-ω]", _greek_name, text)


def _greek_name(letter: re.Match[str]) -> str:
    name = unicodedata.name(letter[0], "?").split()[-1].lower().replace("lamda", "lambda")
    return name.capitalize() if letter[0].isupper() else name


def checked_name(name: str) -> str:
    """The plain spelling of a symbol's name, which ends up in LaTeX and in exported code."""
    token = _TOKEN.fullmatch(plain_spelling(name))
    if token is None or not token["name"]:
        raise InputError(f"{name!r} cannot name a symbol: use a letter, then letters, digits and _")
    return token["name"]


def positive_symbol(name: str) -> Any:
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


def parse(text: str, lookup: Callable[[str], Any] = positive_symbol) -> Any:
    """The value of `text`: a Fraction, or a SymPy expression. `lookup` gives the value of a name."""
    limits.at_most(len(text), limits.EXPRESSION_LENGTH, "characters in an expression")
    return Parser(plain_spelling(text), lookup).whole()


class Parser:
    """The grammar above. A subclass may widen `top`, `juxtaposed`, `number` and `named`."""

    def __init__(self, text: str, lookup: Callable[[str], Any]) -> None:
        self.text = text.strip()
        self.lookup = lookup
        self.tokens = list(_TOKEN.finditer(self.text))
        self.index = 0
        self.depth = 0

    def whole(self) -> Any:
        value = self.top()
        if self.index < len(self.tokens):
            raise self.unexpected("an operator")
        return value

    def top(self) -> Any:
        return self.sum()

    def juxtaposed(self, after_divisor: bool) -> bool:
        """Whether a factor follows without a sign."""
        return False

    def number(self, text: str) -> Any:
        return from_decimal(read_decimal(text))

    def named(self, name: str) -> Any:
        return self.applied(name) if self.take("(") else self.lookup(name)

    def applied(self, name: str) -> Any:
        if name not in FUNCTIONS:
            raise unknown_name("function", name, FUNCTIONS)
        import sympy

        argument = self.closed()
        if name in ("exp", "sinh", "cosh") and not isinstance(argument, Fraction) and argument.has(sympy.log):
            for factor in argument.atoms(sympy.Rational):  # exp(n log 9) would be worked out as 9^n
                bounded_power(Fraction(2), _rational_if_possible(sympy.ceiling(abs(factor))))
        return _rational_if_possible(getattr(sympy, name)(argument))

    def sum(self) -> Any:
        value = self.product()
        while sign := self.take("+", "-"):
            value = _bounded(value + self.product() if sign == "+" else value - self.product())
        return value

    def product(self) -> Any:
        value, sign = self.signed(), None
        while sign := self.take("*", "/") or ("*" if self.juxtaposed(sign == "/") else None):
            other = self.signed()
            value = _bounded(value * (other if sign == "*" else bounded_power(other, Fraction(-1))))
        return value

    def signed(self) -> Any:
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

    def atom(self) -> Any:
        if self.take("("):
            return self.closed()
        if self.index == len(self.tokens) or self.tokens[self.index]["sign"]:
            raise self.unexpected("a number or a name")
        token = self.tokens[self.index]
        self.index += 1
        return self.number(token["number"]) if token["number"] else self.named(token["name"])

    def closed(self) -> Any:
        value = self.sum()
        if not self.take(")"):
            raise self.unexpected("')'")
        return value

    def take(self, *signs: str) -> str | None:
        if self.index < len(self.tokens) and self.tokens[self.index]["sign"] in signs:
            self.index += 1
            return self.tokens[self.index - 1]["sign"]
        return None

    def unexpected(self, wanted: str) -> InputError:
        shown = self.text if len(self.text) <= 60 else self.text[:57] + "..."
        if self.index == len(self.tokens):
            return InputError(f"cannot read {shown!r}: it ends where {wanted} should follow")
        token = self.tokens[self.index]
        found = token[0].strip()
        return InputError(
            f"cannot read {shown!r}: expected {wanted} at character {token.end() - len(found) + 1}, "
            f"found {found[:20]!r}"
        )


def _rational_if_possible(value: Any) -> Any:
    return Fraction(int(value.p), int(value.q)) if getattr(value, "is_Rational", False) else value


def _bits(value: Any) -> int:
    """The size of the largest rational in `value`."""
    if isinstance(value, Fraction):
        return max(value.numerator.bit_length(), value.denominator.bit_length())
    import sympy

    return max((_bits(_rational_if_possible(atom)) for atom in value.atoms(sympy.Rational)), default=1)


def _bounded(value: Any) -> Any:
    value = _rational_if_possible(value)
    if isinstance(value, Fraction):
        limits.at_most(_bits(value), limits.NUMBER_BITS, "bits in a number")
    return value


def bounded_power(base: Any, exponent: Any) -> Any:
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
