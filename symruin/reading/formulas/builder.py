"""Give a formula's tree its meaning in SymPy: once simplified, and once just as it was typed."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from difflib import get_close_matches
from fractions import Fraction

import sympy
from sympy import Basic, Expr

from symruin.maths.balls.printed import double_noise, last_unit
from symruin.maths.symbolic.substitution import substituted
from symruin.reading.formulas import functions
from symruin.reading.formulas.clauses import LUNDBERG, read_expression
from symruin.reading.formulas.expressions import Value, from_decimal, read_decimal
from symruin.reading.formulas.tokens import plain_spelling
from symruin.reading.formulas.tree import Node
from symruin.support import limits
from symruin.support.errors import InputError, unknown_name

_RELATIONS = dict(zip("<>≤≥=≠", (sympy.Lt, sympy.Gt, sympy.Le, sympy.Ge, sympy.Eq, sympy.Ne)))
_CONSTANTS = {"e": sympy.E, "E": sympy.E, "pi": sympy.pi, "I": sympy.I, "i": sympy.I}
_BINDERS = {"sum": sympy.Sum, "prod": sympy.Product, "int": sympy.Integral}
_MOST_WRITTEN_OUT = 200  # terms of a sum


class Rounded(sympy.Dummy):
    """A decimal constant, which may be off by `slack`."""

    __slots__ = ("printed", "slack")

    @classmethod
    def of(cls, printed: Decimal, units: Fraction = Fraction(1, 2)) -> Rounded:
        symbol = cls(str(printed), real=True)
        symbol.printed, symbol.slack = printed, max(last_unit(printed) * units, double_noise(printed))
        return symbol

    def _sympystr(self, printer: sympy.StrPrinter) -> str:
        return self.name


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


class Unknown(sympy.Dummy):
    """A name that is still to be solved for."""

    def _sympystr(self, printer: sympy.StrPrinter) -> str:
        return self.name


class Running(sympy.Dummy):
    """The variable of a sum, an integral or a derivative, which stays between its `ends`."""

    __slots__ = ("ends",)

    @classmethod
    def between(cls, name: str, low: Expr, high: Expr, whole: bool = False) -> Running:
        symbol = cls(name, integer=True) if whole else cls(name, real=True)
        symbol.ends = low, high
        return symbol


def _spelling(name: str, names: Mapping[str, object]) -> str | None:
    """The known name that is meant: mu1 and μ₁ are mu_1."""
    alike = [known for known in names if known.replace("_", "") == plain_spelling(name).replace("_", "")]
    return name if name in names else alike[0] if len(alike) == 1 else None


def named(name: str, names: Mapping[str, Value]) -> Expr:
    if (known := _spelling(name, names)) is not None:
        return sympy.sympify(names[known], strict=True)
    if name in _CONSTANTS:
        return _CONSTANTS[name]
    raise unknown_name("symbol", name, names)


@dataclass(frozen=True)
class Definition:
    """A name or a function that the text defines. A_j = … defines A_1 too."""

    parameters: tuple[str, ...]
    body: Node


@dataclass(frozen=True)
class Builder:
    """`names` holds the value of each name, and `supplied` the caller's functions, such as "bar F" or "hat f_1".

    With `unknowns`, a name without a meaning is entered there, and otherwise it is refused.
    """

    names: Mapping[str, Value]
    supplied: Mapping[str, Callable[..., Expr]] = field(default_factory=dict)
    definitions: Mapping[str, Definition] = field(default_factory=dict)
    unknowns: dict[str, Unknown] | None = None
    bound: Mapping[str, Expr] = field(default_factory=dict)  # indices, variables of integration and parameters
    within: tuple[str, ...] = ()  # the definitions that are being worked out
    used: set[str] = field(default_factory=set)
    decimals: dict[int, Rounded] = field(default_factory=dict)  # by node, as two constants that print alike may differ
    arrange: Callable[[Sequence[Basic]], Sequence[tuple[int, Basic]]] | None = None  # orders the rows of printed cases

    def exact(self, node: Node) -> Expr:
        return taken_exactly(self.value(node))

    def condition(self, node: Node) -> Basic:
        if node.kind in ("and", "or"):
            return (sympy.And if node.kind == "and" else sympy.Or)(*map(self.condition, node.parts))
        if node.kind == "steps":
            member, low, *high = map(self.exact, node.parts)
            return sympy.And(member >= low, *(member <= end for end in high))
        if node.kind not in _RELATIONS:
            raise InputError(f"{node.kind} cannot be a condition")
        left, right = map(self.exact, node.parts)
        if right is sympy.oo and node.kind in "<≤":
            return sympy.true
        try:
            return _RELATIONS[node.kind](left, right)
        except TypeError:
            raise InputError(f"{left} and {right} cannot be compared") from None

    def value(self, node: Node, simplified: bool = True) -> Expr:
        """Build the simplified form first: only that refuses what is too large to work out."""
        match node.kind:
            case "number":
                value = from_decimal(printed := read_decimal(node.text))
                return (
                    sympy.sympify(value) if node.is_whole else self.decimals.setdefault(id(node), Rounded.of(printed))
                )
            case "infinity":
                return sympy.oo
            case "name" | "factor":
                return self._name(node, simplified)
            case "call":
                return self._call(node, simplified)
            case "binder":
                return self._binder(node, simplified)
            case "worded":
                raise InputError(f"{node.text}, at character {node.start + 1}, can only be a left side")
            case "pieces":
                values = [self.value(part, simplified) for part in node.parts[::2]]
                conditions = [self.condition(part) for part in node.parts[1::2]]
                rows = self.arrange(conditions) if self.arrange and node.text == "cases" else enumerate(conditions)
                return sympy.Piecewise(*((values[number], condition) for number, condition in rows))
            case "determinant":
                limits.at_most(len(node.parts), limits.WRITTEN_OUT, "rows in a determinant")
                return sympy.Matrix([[self.value(x) for x in row.parts] for row in node.parts]).det(method="laplace")
        return functions.operation(node.kind, [self.value(part, simplified) for part in node.parts], simplified)

    def _name(self, node: Node, simplified: bool) -> Expr:
        if node.text in self.bound:
            return self.bound[node.text]
        name, index = self._indexed(node.text)
        if (known := _spelling(name, self.names)) is not None:
            self.used.add(known)
            return sympy.sympify(self.names[known], strict=True)
        if (found := self._defined(name, index, [], simplified)) is not None:
            return found
        if name in _CONSTANTS:
            if node.kind == "factor" and name in ("e", "E", "I"):
                raise InputError(f"{name} before a bracket can be read in two ways: write * or ^ between them")
            return _CONSTANTS[name]
        if self.unknowns is None:
            raise self._unknown("symbol", node, name, [*self.names, *self.definitions])
        return self.unknowns.setdefault(name, Unknown(name))

    def _unknown(self, what: str, node: Node, name: str, known: list[str]) -> InputError:
        cause = unknown_name(what, node.whole if len(node.whole) > 2 else name, known).cause
        return InputError(f"{cause}, at character {node.start + 1}")

    def _indexed(self, name: str) -> tuple[str, Expr | None]:
        """The name with the indices in its subscript worked out, and the value of the subscript if it has one."""
        stem, _, index = name.partition("_")
        if index.isdecimal():
            return name, sympy.Integer(index)
        if not self.bound.keys() & {*index, *re.findall("[A-Za-z]+", index)}:
            return name, None
        wholes = all(x.isdecimal() or getattr(self.bound.get(x), "is_Integer", False) for x in index)
        if wholes and len(index) > 1 and not index[0].isdecimal():  # q_ij is an entry, but I_2k has a product
            return f"{stem}_{''.join(str(self.bound.get(x, x)) for x in index)}", None
        value = self._subscript(name)
        return f"{stem}_{value}", value

    def _subscript(self, name: str) -> Expr:
        return self.exact(read_expression(name.partition("_")[2], {*self.names, *self.bound, *self.definitions}))

    def _defined(self, name: str, index: Expr | None, arguments: list[Expr], simplified: bool) -> Expr | None:
        key, bound = _spelling(name, self.definitions), {}
        if key is None and index is not None:
            stem = re.escape(name.partition("_")[0])
            key = next(
                (k for k in self.definitions if re.fullmatch(stem + "_[a-z]", k) and k[-1] not in self.names), None
            )
            bound = {key[-1]: index} if key else {}
        if key is None:
            return None
        if len((definition := self.definitions[key]).parameters) != len(arguments):
            raise InputError(f"{key} is defined with {len(definition.parameters)} arguments, not {len(arguments)}")
        if name in self.within or len(self.within) > limits.NESTING:
            raise InputError(f"{key} is defined by itself")
        self.used.add(key)
        inner = replace(self, bound=bound | dict(zip(definition.parameters, arguments)), within=(*self.within, name))
        return inner.value(definition.body, simplified)

    def _call(self, node: Node, simplified: bool) -> Expr:
        name, index = self._indexed(node.text.rstrip("'"))
        if primes := node.text.count("'"):
            if len(node.parts) != 1:
                raise InputError(f"the derivative at character {node.start + 1} needs a function of one variable")
            at, plain = self.value(node.parts[0]), Node("call", (Node("name", text="'"),), name, node.start)
            x = Running.between("x", at, at)
            slope = replace(self, bound={**self.bound, "'": x}).value(plain).diff(x, primes)
            return substituted(slope, {x: at})
        exactly = name in ("Root", "ModulusRoot")
        arguments = [self.exact(part) if exactly else self.value(part, simplified) for part in node.parts]
        if (found := self._defined(name, index, arguments, simplified)) is not None:
            return found
        if (known := _spelling(name, self.supplied)) is not None:
            self.used.add(known)
            try:
                return self.supplied[known](*(self.value(part) for part in node.parts))
            except TypeError:
                raise InputError(f"{name}, at character {node.start + 1}, has the wrong number of arguments") from None
        if name[:2] in functions.ORDERED:
            name, arguments = name[:2], [self._subscript(node.text), *arguments]
        if (found := functions.called(name, arguments, simplified)) is None:
            near = get_close_matches(name, [*self.supplied, *functions.NAMES])
            own = (each for each in self.supplied if "_" not in each and each != LUNDBERG)
            raise self._unknown("function", node, name, list(dict.fromkeys([*self.definitions, *near, *own, "…"])))
        return found

    def _binder(self, node: Node, simplified: bool) -> Expr:
        body, variable, low, high = node.parts[0], node.parts[1].text, *map(self.exact, node.parts[2:])

        def at(value: Expr) -> Expr:
            return replace(self, bound={**self.bound, variable: value}).value(body, simplified)

        if node.text != "int" and low.is_Integer and high.is_Integer and high - low < _MOST_WRITTEN_OUT:
            terms = [at(sympy.Integer(n)) for n in range(low, high + 1)]
            return (sympy.Add if node.text == "sum" else sympy.Mul)(*terms, evaluate=simplified)
        x = Running.between(variable, low, high, whole=node.text != "int")
        return _BINDERS[node.text](at(x), (x, low, high))
