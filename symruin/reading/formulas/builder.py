"""Give a formula's tree its meaning in SymPy: once simplified, and once just as it was typed."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

import sympy
from sympy import Basic, Expr, Symbol

from symruin.maths.balls.printed import double_noise, last_unit
from symruin.maths.exact.bounded import bounded, bounded_power
from symruin.maths.symbolic.algebraic import ModulusRoot, Root
from symruin.maths.symbolic.substitution import substituted
from symruin.reading.formulas.expressions import Value, applied, from_decimal, read_decimal
from symruin.reading.formulas.grammar import RELATIONS, Node
from symruin.reading.formulas.tokens import plain_spelling
from symruin.support import limits
from symruin.support.errors import InputError, unknown_name

_RELATIONS = dict(zip(RELATIONS, (sympy.Lt, sympy.Gt, sympy.Le, sympy.Ge, sympy.Eq, sympy.Ne)))
_CONSTANTS = {"e": sympy.E, "E": sympy.E, "pi": sympy.pi, "I": sympy.I, "i": sympy.I}
_FUNCTIONS = {"ln": "log", "abs": "Abs"}


class Rounded(sympy.Dummy):
    """A decimal constant, which may be off by `slack`."""

    __slots__ = ("printed", "slack")

    @classmethod
    def of(cls, printed: Decimal, units: Fraction = Fraction(1, 2)) -> Rounded:
        symbol = cls(str(printed), real=True)
        symbol.printed, symbol.slack = printed, max(last_unit(printed) * units, double_noise(printed))
        return symbol


def taken_exactly(expression: Basic) -> Basic:
    return substituted(expression, {x: sympy.sympify(from_decimal(x.printed)) for x in expression.atoms(Rounded)})


def with_rounded_floats(formula: Expr) -> Expr:
    """Each SymPy float as a `Rounded`, except in a condition, where it is exact."""
    exact = {r: r.xreplace({x: sympy.Rational(str(x)) for x in r.atoms(sympy.Float)}) for r in formula.atoms(sympy.Rel)}
    formula = formula.xreplace(exact)
    # A SymPy float is rounded twice, to binary and back, so it may be off by a whole unit.
    return formula.xreplace({x: Rounded.of(_printed(x), Fraction(1)) for x in formula.atoms(sympy.Float)})


def _printed(number: sympy.Float) -> Decimal:
    """A SymPy float pads its digits with zeros, which nobody typed."""
    typed = Decimal(str(number))
    return Decimal(format(typed, "e").split("e")[0].rstrip("0")).scaleb(typed.adjusted()) if typed else typed


def named(name: str, names: Mapping[str, Value]) -> Expr:
    alike = [value for known, value in names.items() if known.replace("_", "") == plain_spelling(name).replace("_", "")]
    if name in names or len(alike) == 1:
        return sympy.sympify(names.get(name, alike[0]), strict=True)
    if name in _CONSTANTS:
        return _CONSTANTS[name]
    raise unknown_name("symbol", name, names)


class Builder:
    """`names` holds the value of each name."""

    def __init__(self, names: Mapping[str, Value]) -> None:
        self.names = names
        self._decimals: dict[int, Rounded] = {}  # by node, as two constants that print alike may differ

    def exact(self, node: Node) -> Expr:
        return taken_exactly(self.value(node))

    def condition(self, node: Node) -> Basic:
        if node.kind in ("and", "or"):
            return (sympy.And if node.kind == "and" else sympy.Or)(*map(self.condition, node.parts))
        left, right = map(self.exact, node.parts)
        try:
            return _RELATIONS[node.kind](left, right)
        except TypeError:
            raise InputError(f"{left} and {right} cannot be compared") from None

    def value(self, node: Node, simplified: bool = True) -> Expr:
        """Build the simplified form first: only that refuses what is too large to work out."""
        if node.kind == "number":
            value = from_decimal(printed := read_decimal(node.text))
            whole = node.text.isdecimal()
            return sympy.sympify(value) if whole else self._decimals.setdefault(id(node), Rounded.of(printed))
        if node.kind in ("name", "factor"):
            found = named(node.text, self.names)
            if node.kind == "factor" and node.text in ("e", "E", "I") and found is _CONSTANTS[node.text]:
                raise InputError(f"{node.text} before a bracket can be read in two ways: write * or ^ between them")
            return found
        if node.kind == "root":
            return _root(node.text, [self.exact(part) for part in node.parts])
        if node.kind == "pieces":
            pairs = zip(node.parts[::2], node.parts[1::2])
            return sympy.Piecewise(*((self.value(v, simplified), self.condition(c)) for v, c in pairs))
        parts = [self.value(part, simplified) for part in node.parts]
        return _operation(node, parts, simplified)


def _operation(node: Node, parts: list[Expr], simplified: bool) -> Expr:
    def power(base: Expr, exponent: Expr) -> Expr:
        if not simplified:
            return sympy.Pow(base, exponent, evaluate=False)
        if exponent.is_Rational and exponent.q > 1 and exponent.q % 2 and not _is_radicand(base):
            raise InputError(f"an odd root of {base}, which may be negative, can be read in two ways")
        return sympy.sympify(bounded_power(base, exponent))

    def product(*factors: Expr) -> Expr:
        if not simplified:
            return sympy.Mul(*factors, evaluate=False)
        total = sympy.S.One
        for factor in factors:
            total = sympy.sympify(bounded(total * factor))
        return total

    first, minus = parts[0], sympy.S.NegativeOne
    match node.kind:
        case "sum":
            return sympy.Add(*parts, evaluate=simplified)
        case "product":
            return product(*parts)
        case "negative":
            return product(minus, first)
        case "inverse":
            return power(first, minus)
        case "fraction":
            return product(first, power(parts[1], minus))
        case "power":
            return power(*parts)
        case "radical":
            return power(first, sympy.sympify(bounded_power(parts[1], minus)))
        case "call":
            name = _FUNCTIONS.get(node.text, node.text)
            return sympy.sympify(applied(name, first)) if simplified else getattr(sympy, name)(first, evaluate=False)
    return first


def _is_radicand(base: Expr) -> bool:
    """Whether the real odd root, where there is one, is the principal root. A decimal has no sign of its own."""
    free: set[Symbol] = {symbol for symbol in base.free_symbols if not symbol.is_positive}
    base = base.xreplace({symbol: sympy.Dummy(nonnegative=True) for symbol in free})
    return bool(base.is_nonnegative or base.is_real is False)


def _root(name: str, arguments: list[Expr]) -> Expr:
    limits.at_most(len(arguments), limits.PHASES, "coefficients")
    if not (arguments[0].is_Integer and 0 < arguments[0] < len(arguments) - 1 and arguments[-1] != 0):
        raise InputError("a root is written Root(j, c_0, …, c_n), with 1 ≤ j ≤ n and c_n not 0")
    return (Root if name == "Root" else ModulusRoot)(*arguments)
