"""Read a formula as people type it. It extends the grammar of `expressions`:

    formula   = piece {";" piece} | sum "if" condition "else" formula
    piece     = sum [("for" | "if" | "when" | ",") condition | "otherwise"]
    condition = sum {relation sum}, joined by "and" and "or"

A product needs no sign, braces and brackets group, and SymPy's own Piecewise is understood.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import sympy

from symruin import limits
from symruin.arithmetic.algebraic import ModulusRoot, Root
from symruin.arithmetic.expressions import (
    FUNCTIONS,
    TIGHT,
    Parser,
    bounded_power,
    from_decimal,
    plain_spelling,
    read_decimal,
)
from symruin.arithmetic.substitution import substituted
from symruin.errors import InputError, unknown_name

_RELATIONS = {"<": sympy.Lt, ">": sympy.Gt, "≤": sympy.Le, "≥": sympy.Ge, "=": sympy.Eq, "≠": sympy.Ne}
_SPELLINGS = {
    "<=": "≤",
    ">=": "≥",
    "==": "=",
    "!=": "≠",
    "√": " sqrt ",
    "\\cdot": "*",
    "\\left": "",
    "\\right": "",
    "\\": " ",
}
_BRACKETS = str.maketrans("{[}]\n", "(());")
_CONSTANTS = {"e": sympy.E, "E": sympy.E, "pi": sympy.pi, "I": sympy.I, "i": sympy.I}
_WORDS = ("if", "for", "when", "else", "otherwise", "and", "or")
_MORE_FUNCTIONS = {"ln": sympy.log, "abs": sympy.Abs} | {
    f: getattr(sympy, f) for f in ("Abs", "re", "im", "arg", "atan")
}
_ROOTS = {kind.__name__: kind for kind in (Root, ModulusRoot)}


class Rounded(sympy.Dummy):
    """A decimal constant, which may have been rounded in its last digit."""

    __slots__ = ("printed", "units")

    @classmethod
    def of(cls, printed: Decimal, units: Fraction = Fraction(1, 2)) -> Rounded:
        symbol = cls(str(printed), real=True)
        symbol.printed, symbol.units = printed, units
        return symbol


def taken_exactly(expression: Any) -> Any:
    return substituted(expression, {x: sympy.sympify(from_decimal(x.printed)) for x in expression.atoms(Rounded)})


def read_formula(formula: Any, names: Mapping[str, Any]) -> Any:
    """A SymPy expression in the symbols that `names` holds, with each decimal as a `Rounded`."""
    if isinstance(formula, sympy.Expr):
        swaps = {symbol: _named(symbol.name, names) for symbol in formula.free_symbols}
        exact = {
            r: r.xreplace({x: sympy.Rational(str(x)) for x in r.atoms(sympy.Float)}) for r in formula.atoms(sympy.Rel)
        }
        formula = formula.xreplace(exact)
        # A SymPy float is rounded twice, to binary and back, so it may be off by a whole unit.
        return formula.xreplace(swaps | {x: Rounded.of(_printed(x), Fraction(1)) for x in formula.atoms(sympy.Float)})
    if not isinstance(formula, str | int | float | Fraction) or isinstance(formula, bool):
        raise InputError(f"expected text or a SymPy expression, found {type(formula).__name__}")
    limits.at_most(len(text := str(formula)), limits.EXPRESSION_LENGTH, "characters in a formula")
    text = re.sub(r"Symbol\('(\w+)'\)|_\{(\w+)\}", lambda found: found[1] or f"_{found[2]}", text.strip())
    text = re.sub(r"^\s*\\?[^\W\d]\w*\s*\(\s*u\s*(,[^()=]*)?\)\s*=(?!=)", "", text)  # a leading psi(u) =
    text = plain_spelling(re.sub(r"for all other u", "otherwise", text).replace("≠", "!=")).translate(_BRACKETS)
    for typed, plain in _SPELLINGS.items():
        text = text.replace(typed, plain)
    return sympy.sympify(_FormulaParser(text, lambda name: _named(name, names)).whole())


def _printed(number: Any) -> Decimal:
    """A SymPy float pads its digits with zeros, which nobody typed."""
    typed = Decimal(str(number))
    return Decimal(format(typed, "e").split("e")[0].rstrip("0")).scaleb(typed.adjusted()) if typed else typed


def _named(name: str, names: Mapping[str, Any]) -> Any:
    alike = [
        symbol for known, symbol in names.items() if known.replace("_", "") == plain_spelling(name).replace("_", "")
    ]
    if name in names or len(alike) == 1:
        return names.get(name, alike[0])
    if name in _CONSTANTS:
        return _CONSTANTS[name]
    raise unknown_name("symbol", name, names)


class _FormulaParser(Parser):
    def top(self) -> Any:
        pieces = [self._piece()]
        while (self.take(";") or self._word("else")) and self.index < len(self.tokens):
            pieces.append(self._piece())
        if any(condition is sympy.true for _, condition in pieces[:-1]):
            raise InputError("only the last piece may go without a condition")
        return sympy.Piecewise(*pieces)

    def _piece(self) -> tuple[Any, Any]:
        value, comma = sympy.sympify(self.sum()), self.take(",")
        if self._word("otherwise") or not (self._word("if", "for", "when") or comma):
            return value, sympy.true
        return value, self._condition()

    def _condition(self) -> Any:
        options = [[self._comparison()]]
        while (both := self._word("and")) or self._word("or") or self.take("|"):
            options += [] if both else [[]]
            options[-1].append(self._comparison())
        return sympy.Or(*(sympy.And(*parts) for parts in options))

    def _comparison(self) -> Any:
        if self._word("True"):
            return sympy.true
        if self._word("Eq"):
            self._expect("(")
            left = self._exact()
            self._expect(",")
            return sympy.Eq(left, taken_exactly(sympy.sympify(self.closed())))
        left, parts = self._exact(), []
        while sign := self.take(*_RELATIONS):
            right = self._exact()
            try:
                parts.append(_RELATIONS[sign](left, right))
            except TypeError:
                raise InputError(f"{left} and {right} cannot be compared") from None
            left = right
        if not parts:
            raise self.unexpected("a comparison such as u < 2")
        return sympy.And(*parts)

    def _exact(self) -> Any:
        return taken_exactly(sympy.sympify(self.sum()))

    def _word(self, *words: str) -> bool:
        found = self.index < len(self.tokens) and self.tokens[self.index]["name"] in words
        self.index += found
        return found

    def _expect(self, sign: str) -> None:
        if not self.take(sign):
            raise self.unexpected(repr(sign))

    def juxtaposed(self, after_divisor: bool) -> bool:
        if self.index == len(self.tokens):
            return False
        token, before = self.tokens[self.index], self.tokens[self.index - 1]
        if (
            token["name"] in _WORDS
            or token["sign"] not in (None, "(", TIGHT)
            or (token["number"] and not before["sign"])
        ):
            return False
        tight = not token[0][0].isspace() or token["sign"] == TIGHT
        if tight and ((after_divisor and before["sign"] != ")") or self._signed_exponent()):
            raise self.unexpected("parentheses, since a product after / or ^ can be read in two ways; they are missing")
        self.take(TIGHT)
        return True

    def _signed_exponent(self) -> bool:
        """Whether the last tokens are ^ − x, as in e^-2u."""
        return self.index > 2 and [t["sign"] for t in self.tokens[self.index - 3 : self.index - 1]] == ["^", "-"]

    def number(self, text: str) -> Any:
        printed = read_decimal(text)
        value = from_decimal(printed)
        return value if text.isdecimal() else Rounded.of(printed)

    def named(self, name: str) -> Any:
        if name == "Piecewise":
            return self._piecewise()
        if name in FUNCTIONS and self.take("("):
            return self.applied(name)
        if name in _MORE_FUNCTIONS and self.take("("):
            return _MORE_FUNCTIONS[name](self.closed())
        if name == "frac" and self.take("("):
            top = self.closed()
            self._expect("(")
            return top * bounded_power(self.closed(), Fraction(-1))
        if name in _ROOTS and self.take("("):
            return self._root(_ROOTS[name])
        if name in FUNCTIONS:
            return getattr(sympy, name)(self.signed())
        return self.lookup(name)

    def _root(self, kind: Any) -> Any:
        arguments = [self._exact()]
        while self.take(","):
            arguments.append(self._exact())
        self._expect(")")
        limits.at_most(len(arguments), limits.PHASES, "coefficients")
        if not (arguments[0].is_Integer and 0 < arguments[0] < len(arguments) - 1 and arguments[-1] != 0):
            raise InputError("a root is written Root(j, c_0, …, c_n), with 1 ≤ j ≤ n and c_n not 0")
        return kind(*arguments)

    def _piecewise(self) -> Any:
        pieces: list[tuple[Any, Any]] = []
        self._expect("(")
        while not pieces or self.take(","):
            self._expect("(")
            value = sympy.sympify(self.sum())
            self._expect(",")
            pieces.append((value, self._condition()))
            self._expect(")")
        self._expect(")")
        return sympy.Piecewise(*pieces)
