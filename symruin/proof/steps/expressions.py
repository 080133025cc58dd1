"""The expressions that steps work on, read from a statement as written.

A sum or an integral is an `Over`, a case distinction is a factor `When`, and a derivative is carried out down to the
unknown functions. Bound variables have reserved names, so putting a value in for a free symbol captures nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import cache
from typing import NamedTuple

import sympy
from sympy import Expr, Symbol
from sympy.core.function import AppliedUndef
from sympy.printing.printer import Printer

from symruin.maths.symbolic.substitution import parts_of
from symruin.proof.claims.glossary import outermost
from symruin.proof.claims.notation import Subscripted
from symruin.proof.prover.domains import may_be_complex, name_of
from symruin.proof.steps.linear import Condition, between, is_whole
from symruin.support.errors import InputError, UndecidedError

Conditions = tuple[Condition, ...]

_CLOSE = sympy.Rational(1, 1000)  # a limit depends on no values further from its point than this


class Binder(sympy.Function):
    """Its arguments are a body, the variable that it binds there, and what lies outside."""

    is_number = False
    is_commutative = True

    @property
    def free_symbols(self) -> set[Symbol]:
        body, variable, *outside = self.args
        return (body.free_symbols - {variable}).union(*(part.free_symbols for part in outside))

    @classmethod
    def closed(cls, body: Expr, variable: Symbol, *outside: Expr) -> Expr:
        height = max((_HEIGHTS[part.args[1]] for part in parts_of(body) if isinstance(part, Binder)), default=0)
        reserved = _reserved(height + 1, bool(variable.is_integer))
        return cls(body.xreplace({variable: reserved}), reserved, *outside) if body != 0 else sympy.S.Zero

    def opened(self) -> tuple[Expr, Symbol]:
        """The body with a new symbol for the variable, and that symbol."""
        reserved = self.args[1]
        variable = fresh(bool(reserved.is_integer))

        def visit(node: Expr) -> Expr:
            if not node.has(reserved) or not node.args:
                return variable if node == reserved else node
            kept = 2 * (isinstance(node, Binder) and node.args[1] == reserved)
            return node.func(*node.args[:kept], *map(visit, node.args[kept:]))

        return visit(self.args[0]), variable


class Over(Binder):
    """Over(body, v, low, high): a sum if v is a whole number, else an integral. A sum with high < low is 0."""

    def _sympystr(self, printer: Printer) -> str:
        return "{}({}, ({}, {}, {}))".format("Sum" if self.args[1].is_integer else "Integral", *self.args)


class Towards(Binder):
    """Towards(body, v, point, side): the limit from above if the side is 1, and from below if it is −1."""


class When(sympy.Function):
    """When(value, strict): 1 if the value is positive, or is 0 and not strict. Else 0, whatever it multiplies."""

    is_number = False
    is_commutative = True

    @property
    def condition(self) -> Condition:
        return Condition(self.args[0], ">" if self.args[1] else ">=")


_HEIGHTS: dict[Symbol, int] = {}
_READ: dict[Hashable, Expr] = {}


@cache
def _reserved(height: int, whole: bool) -> Symbol:
    _HEIGHTS[symbol := fresh(whole, f"{'k' if whole else 'x'}{height}")] = height
    return symbol


def fresh(whole: bool, name: str = "v") -> Symbol:
    return sympy.Dummy(name, integer=True) if whole else sympy.Dummy(name, real=True)


def when(condition: Condition) -> Expr:
    value, operator = condition
    if operator in ("==", "!="):
        return When(value, 0) * When(-value, 0) if operator == "==" else When(value, 1) + When(-value, 1)
    return When(value, int(operator == ">"))


def inside(node: Binder, variable: Symbol) -> Conditions:
    """What is known of the variable. An integral may run backwards, unless it is endless."""
    if isinstance(node, Towards):
        point, side = node.args[2:]
        if point.is_infinite:
            return (Condition(variable, ">"),)
        return Condition(side * (variable - point), ">"), Condition(_CLOSE - side * (variable - point), ">")
    return between(node.args[2], variable, node.args[3])


def is_unknown(node: Expr) -> bool:
    return isinstance(node, Subscripted | AppliedUndef)


def unknowns(node: Expr) -> list[Expr]:
    return [part for part in parts_of(node) if is_unknown(part)]


def is_endless(node: Expr) -> bool:
    return isinstance(node, Over) and node.args[3] == sympy.oo


@cache
def derived(function: sympy.FunctionClass, orders: tuple[int, ...]) -> sympy.FunctionClass:
    """The function differentiated so many times in each argument."""
    if not any(orders):
        return function
    name = function.__name__ + "'" * sum(orders)
    fields = {"letter": name, "tex": name, "indices": getattr(function, "indices", 0)}
    return type(f"{name}{orders}", (Subscripted,), {"origin": function, "orders": orders, **fields})


def origin(node: Expr) -> tuple[sympy.FunctionClass, tuple[int, ...]]:
    return getattr(node, "origin", node.func), getattr(node, "orders", (0,) * len(node.args))


def derivative(node: Expr, x: Symbol) -> Expr:
    """By the rules for sums, products and compositions, and by Leibniz's rule."""
    if not node.has(x) or node == x:
        return sympy.Integer(node == x)
    parts = node.args
    if node.is_Add:
        return sympy.Add(*(derivative(part, x) for part in parts))
    if node.is_Mul:
        return sympy.Add(*(sympy.Mul(*parts[:n], derivative(p, x), *parts[n + 1 :]) for n, p in enumerate(parts)))
    if isinstance(node, sympy.exp):
        return node * derivative(parts[0], x)
    if isinstance(node, sympy.log):
        return derivative(parts[0], x) / parts[0]
    if node.is_Pow and not node.exp.has(x):
        return node.exp * node.base ** (node.exp - 1) * derivative(node.base, x)
    if is_unknown(node) and not node.has(sympy.oo):
        function, orders = origin(node)
        raised = (tuple(order + (n == place) for n, order in enumerate(orders)) for place in range(len(parts)))
        return sympy.Add(*(derived(function, o)(*parts) * derivative(p, x) for o, p in zip(raised, parts) if p.has(x)))
    if isinstance(node, Over):
        (body, v), (low, high) = node.opened(), parts[2:]
        ends = [
            side * body.xreplace({v: end}) * derivative(end, x) for side, end in ((1, high), (-1, low)) if end.has(x)
        ]
        if not (ends and v.is_integer):
            return sympy.Add(Over.closed(derivative(body, x), v, low, high), *ends)
    raise UndecidedError(f"no rule differentiates {node}")


class Duty(NamedTuple):
    """A condition that must hold wherever some others do."""

    condition: Condition
    wherever: Conditions = ()

    def at(self, values: Mapping[Expr, Expr]) -> Duty:
        return Duty(self.condition.at(values), tuple(each.at(values) for each in self.wherever))


def places(node: Expr, wherever: Conditions = ()) -> Iterator[tuple[Expr, Conditions]]:
    """Each part outside limits, with what is known where it is used."""
    yield node, wherever
    if isinstance(node, Over):
        body, v = node.opened()
        low, high = node.args[2:]
        yield from places(body, wherever + between(low, v, high))
        if not v.is_integer and high != sympy.oo:
            yield from places(body, (*wherever, Condition(low - high, ">"), *between(high, v, low)))
        parts = node.args[2:]
    else:
        parts = () if isinstance(node, Towards) else node.args
    guards = tuple(part.condition for part in parts if node.is_Mul and isinstance(part, When))
    for part in parts:
        yield from places(part, wherever + guards) if part.args else ()


def to_be_defined(node: Expr, barely: bool = False) -> list[Duty]:
    """What an expression asks of its denominators, radicands and logarithms, for the laws of powers to hold.

    barely: only what it asks to have a value, as √z and z^n have at z = 0.
    """
    found = []
    asks = any(isinstance(p, sympy.log) or (p.is_Pow and not (p.exp.is_Integer and p.exp > 0)) for p in parts_of(node))
    for part, wherever in places(node) if asks else ():
        if barely and part.is_Pow and not part.exp.is_negative:
            found += [Duty(Condition(part.base), wherever)] * (not part.exp.is_integer)
        elif isinstance(part, sympy.log) or (part.is_Pow and not part.exp.is_integer):
            found.append(Duty(Condition(part.args[0], ">"), wherever))
        elif part.is_Pow and not (part.exp.is_Integer and part.exp > 0):
            found.append(Duty(Condition(part.base, "!="), wherever))
    return list(dict.fromkeys(found))


class Reader:
    """variables: the names that statements hold for all values of. Any other symbol is a constant of the model."""

    def __init__(self, variables: Mapping[Symbol, object]) -> None:
        self.variables = set(variables)
        self._symbols: dict[Hashable, Symbol] = {name_of(symbol): symbol for symbol in variables}
        self._slopes: list[tuple[Expr, Symbol, Expr]] = []

    def symbol(self, symbol: Symbol) -> Symbol:
        known = self._symbols.setdefault(name_of(symbol), symbol)
        if not symbol.assumptions0.items() <= known.assumptions0.items():
            raise InputError(f"two symbols are named {symbol}, with different assumptions")
        if may_be_complex(known) or not known.is_commutative:
            raise UndecidedError(f"steps take real symbols only, and {symbol} is none")
        return known

    def condition(self, relation: sympy.Rel, bound: Mapping[Hashable, Expr] | None = None) -> Condition:
        if isinstance(relation, bool | sympy.logic.boolalg.BooleanAtom):
            return Condition(sympy.Integer(0 if relation else -1))
        if not isinstance(relation, sympy.Rel):
            raise InputError(f"expected an equation or an inequality, found {relation}")
        return Condition.of(relation.rel_op, self(relation.lhs, bound), self(relation.rhs, bound))

    def __call__(self, node: Expr, bound: Mapping[Hashable, Expr] | None = None) -> Expr:
        bound = bound or {}
        if node.is_Symbol:
            return bound[name_of(node)] if name_of(node) in bound else self.symbol(node)
        if node.is_Rational or node in (sympy.oo, sympy.E, sympy.pi):
            return node
        if isinstance(node, sympy.Sum | sympy.Integral):
            return self._over(node, bound) if bound else self._remembered(node)
        if isinstance(node, sympy.Derivative | sympy.Subs | sympy.Limit):
            return self._calculus(node, bound)
        if isinstance(node, sympy.Piecewise):
            return self._piecewise(node, bound)
        plain = is_unknown(node) or isinstance(node, _PLAIN)
        if not plain and node.func not in _CASES:
            raise UndecidedError(f"no rule of a step knows {node}")
        parts = [self(part, bound) for part in node.args]
        if not is_unknown(node) and any(part.is_Atom and part.is_infinite for part in parts):
            raise UndecidedError(f"{node} has no finite value")
        if not plain and len(parts) != 2 - isinstance(node, sympy.Abs):
            raise UndecidedError(f"no rule of a step knows {node}")
        return node.func(*parts) if plain else _CASES[node.func](*parts)

    def _remembered(self, node: Expr) -> Expr:
        """Each step reads all that it rests on, and a sum reads alike wherever its symbols do."""
        key = (node, frozenset(map(self.symbol, _free_in(node))), frozenset(self.variables))
        if key not in _READ:
            _READ[key] = self._over(node, {})
        return _READ[key]

    def _over(self, node: Expr, bound: Mapping[Hashable, Expr]) -> Expr:
        body, variable, *ends = outermost(node)
        low, high = (self(end, bound) for end in ends)
        v = fresh(isinstance(node, sympy.Sum))
        return over(self(body, {**bound, name_of(variable): v}), v, low, high)

    def _calculus(self, node: Expr, bound: Mapping[Hashable, Expr]) -> Expr:
        if isinstance(node, sympy.Subs):
            return self(
                node.expr, {**bound, **{name_of(x): self(p, bound) for x, p in zip(node.variables, node.point)}}
            )
        if isinstance(node, sympy.Limit):
            body, variable, point, side = node.args
            v = fresh(bool(variable.is_integer) and point == sympy.oo)
            if str(side) == "+-":
                raise UndecidedError("a step takes a limit from one side")
            body = self(body, {**bound, name_of(variable): v})
            return Towards.closed(body, v, self(point, bound), 1 if str(side) == "+" else -1)
        if not all(x.is_Symbol and count.is_Integer for x, count in node.variable_count):
            raise UndecidedError(f"cannot carry out {node}")
        *others, x = node.variables
        if name_of(x) not in bound and self.symbol(x) not in self.variables:
            raise InputError(f"unknown functions may depend on {x} unseen: list it among the paper's variables")
        v = fresh(False)
        body = self(sympy.Derivative(node.expr, *others) if others else node.expr, {**bound, name_of(x): v})
        self._slopes.append((rise := derivative(body, v), v, at := self(x, bound)))
        return rise.xreplace({v: at})

    def slopes_in(self, node: Expr) -> list[tuple[Expr, Symbol, Expr]]:
        """Each derivative that is written, before it cancels: its value in a new variable, that, and the point."""
        self._slopes = []
        self(node, {None: node})  # with a name bound, no sum is taken from memory
        return self._slopes

    def _piecewise(self, node: sympy.Piecewise, bound: Mapping[Hashable, Expr]) -> Expr:
        def where(test: sympy.Basic) -> list[Expr]:
            """Products of indicators, of which at most one is 1."""
            if isinstance(test, sympy.And):
                return list(sympy.Add.make_args(sympy.expand_mul(sympy.Mul(*(sum(where(t)) for t in test.args)))))
            if isinstance(test, sympy.Or):
                first, rest = test.args[0], sympy.Or(*test.args[1:])
                return where(first) + where(sympy.And(sympy.Not(first), rest).to_nnf(False))
            return list(sympy.Add.make_args(when(self.condition(test, bound))))

        if node.args[-1][1] != sympy.true:
            raise UndecidedError(f"{node} needs a last branch for all other cases")
        total, remaining = [], sympy.true
        for value, test in node.args:
            total += [guard * self(value, bound) for guard in where(sympy.And(remaining, test).to_nnf(False))]
            remaining = sympy.And(remaining, sympy.Not(test))
        return sympy.Add(*total)


@cache
def _free_in(node: Expr) -> frozenset[Symbol]:
    return frozenset(node.free_symbols)


def over(body: Expr, v: Symbol, low: Expr, high: Expr) -> Expr:
    if low.is_infinite or high == -sympy.oo:
        raise UndecidedError("in a step, only the upper end may be infinite")
    if v.is_integer and not all(end.is_infinite or is_whole(end) for end in (low, high)):
        raise InputError(f"a sum runs from {low} to {high}: declare their symbols with integer=True")
    return Over.closed(body, v, low, high)


_PLAIN = (sympy.Add, sympy.Mul, sympy.Pow, sympy.exp, sympy.log, sympy.factorial)
_CASES: dict[type, Callable[..., Expr]] = {
    sympy.KroneckerDelta: lambda a, b: when(Condition(a - b, "==")),
    sympy.Abs: lambda a: a * When(a, 0) - a * When(-a, 1),
    sympy.Max: lambda a, b: a * When(a - b, 0) + b * When(b - a, 1),
    sympy.Min: lambda a, b: b * When(a - b, 0) + a * When(b - a, 1),
}
