"""Take limits: by continuity, by l'Hôpital's rule, and at infinity by dominated convergence."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import sympy
from sympy import Expr, Symbol

from symruin.maths.exact.field import is_rational_function
from symruin.maths.symbolic.exponomials import limit_at_infinity
from symruin.proof.claims.matrices import Inverse
from symruin.proof.steps.context import Context
from symruin.proof.steps.expressions import (
    Binder,
    Duty,
    Over,
    Towards,
    When,
    derivative,
    is_endless,
    is_unknown,
    places,
    to_be_defined,
    unknowns,
)
from symruin.proof.steps.linear import Condition, between, slope
from symruin.proof.steps.provisos import CONTINUOUS, EXCHANGE, HOW_TO_BOUND, SMOOTH, Proviso, name_of
from symruin.support.errors import UndecidedError

_MOST_DERIVATIVES = 3


def near(condition: Condition, v: Symbol, point: Expr, side: int) -> Condition:
    """A condition without v, under which this one holds close to the point."""
    if not condition.value.has(v):
        return condition
    rise = slope(condition.value, v)
    if not rise or condition.operator == "==":
        raise UndecidedError(f"cannot tell whether {condition} near {point}")
    if condition.operator == "!=" or point.is_infinite:
        return Condition(sympy.Integer(0 if condition.operator == "!=" or rise > 0 else -1))
    return Condition(condition.value.xreplace({v: point}), ">=" if rise * side > 0 else ">")


@dataclass
class Limits:
    """exists: whether a cited statement gives a value of a function a limit, as its argument in this place grows.

    check: refuses an expression, variable, point and side at which a function may not be continuous.
    bounds: what is stated to lie below a value of a function, and what above it.
    endless: the sums and integrals that the limits taken so far need to converge, with what is known there.
    provisos: what else they have assumed.
    """

    exists: Callable[[Expr, int, Context], bool]
    check: Callable[[Expr, Symbol, Expr, int, Context], None] = lambda *_: None
    bounds: Callable[[Expr, Context], tuple[list[Expr], list[Expr]]] = lambda node, context: ([], [])
    endless: list[tuple[Expr, Context]] = field(default_factory=list)
    provisos: set[Proviso] = field(default_factory=set)

    def __call__(self, node: Towards, context: Context) -> Expr:
        (body, v), (point, side) = node.opened(), node.args[2:]
        cases = {}
        for part in body.atoms(When):
            if part.has(v):
                inner = part.free_symbols - body.free_symbols
                if inner or (truth := context.decides(near(part.condition, v, point, side))) is None:
                    raise UndecidedError(f"cannot tell whether {part.condition} in a limit")
                cases[part] = sympy.Integer(truth)
        body = body.xreplace(cases)
        return self._at_infinity(body, v, context) if point.is_infinite else self._at(body, v, point, side, context)

    def _at(self, body: Expr, v: Symbol, point: Expr, side: int, context: Context) -> Expr:
        top, bottom = body.as_numer_denom()
        for _ in range(_MOST_DERIVATIVES + 1):
            self.check(sympy.Tuple(top, bottom), v, point, side, context)
            above, below = (self._by_continuity(part, v, point, context) for part in (top, bottom))
            if context.shows(Condition(below, "!=")):
                return above / below
            if sympy.expand(above) != 0 or sympy.expand(below) != 0:
                break
            self.provisos.update(_of_values(SMOOTH, body, v))
            top, bottom = derivative(top, v), derivative(bottom, v)
        raise UndecidedError(f"no rule gives the limit at {point}, where {below} is not shown to be other than 0")

    def _by_continuity(self, node: Expr, v: Symbol, point: Expr, context: Context) -> Expr:
        at = {v: point}
        self.provisos.update(_of_values(CONTINUOUS, node, v))
        for duty in to_be_defined(node):
            value = duty.condition.value  # the end of an integral may move up to a pole
            nears = not value.free_symbols <= node.free_symbols and any(c.value.has(v) for c in duty.wherever)
            if (value.has(v) or nears) and not context.meets(duty.at(at)):
                raise UndecidedError(f"a limit needs {duty.condition.at(at)}, which is not shown")
        for part, wherever in places(node):
            if part.is_Pow and part.exp.has(v) and not context.meets(Duty(Condition(part.base, ">"), wherever).at(at)):
                raise UndecidedError(f"a limit needs {part.base} > 0, which is not shown")
            if isinstance(part, Inverse) and part.has(v) and not context.exists(part.xreplace(at), context):
                raise UndecidedError(f"a limit needs {part.func} to exist at {point}, which is not shown")
            if is_endless(part) and part.has(v):
                for product in _products(part):  # one by one, since what cancels at the point need not be small near it
                    there = product.xreplace(at)
                    if any(each.args[0] == 0 for each in there.atoms(Over)):
                        raise UndecidedError(f"the limit of {part} at {point} is not shown to be dominated")
                    known = context.given(*(each.at(at) for each in wherever))
                    self.endless.append((there, known))
                    # Mass can escape to infinity in a value that changes with v by more than a shift.
                    if loose := {each: 1 for each in unknowns(product) if _changes_shape(each, v, product)}:
                        self.endless.append((product.xreplace(loose).xreplace(at), known))
                    self.provisos.update(Proviso(EXCHANGE, name_of(each)) for each in unknowns(product) if each.has(v))
        return node.xreplace(at)

    def _stays_bounded(self, node: Expr, v: Symbol, x: Symbol, context: Context) -> bool:
        """By what is stated, or as a continuous function of one argument that has a limit and keeps away from −∞."""
        if all(any(not end.has(v, x) for end in ends) for ends in self.bounds(node, context)) or not node.has(x):
            return True
        moving, *others = (part.as_independent(v, x, as_Add=True)[1] for part in node.args if part.has(v, x))
        rise = slope(moving, x)
        if others or rise is None or not (rise > 0 or context.shows(Condition(moving))):
            return False
        self.provisos.update([Proviso(CONTINUOUS, name_of(node))] * (not moving.is_integer))
        return True

    def _at_infinity(self, node: Expr, v: Symbol, context: Context) -> Expr:
        if not node.has(v):
            return node
        if _is_elementary(node, v):
            return _elementary_limit(node, v, context)
        if node.is_Add or node.is_Mul:
            plain = [part for part in node.args if _is_elementary(part, v)]
            parts = [node.func(*plain), *(part for part in node.args if part not in plain)]
            return node.func(*(self._at_infinity(part, v, context) for part in parts))
        if node.is_Pow and node.exp.is_Integer:
            base = self._at_infinity(node.base, v, context)
            if node.exp > 0 or context.shows(Condition(base, "!=")):
                return base**node.exp
        if is_unknown(node) and len(moving := [n for n, part in enumerate(node.args) if part.has(v)]) == 1:
            if not _grows(node.args[place := moving[0]], v) or not self.exists(node, place, context):
                raise UndecidedError(f"no cited statement gives a limit of {node.func} at infinity")
            if getattr(node, "positive", False):  # its value at infinity would count as positive too
                raise UndecidedError(f"the limit of {node.func} may be 0, so make it a `function`, not `indexed`")
            return node.func(*node.args[:place], sympy.oo, *node.args[place + 1 :])
        if isinstance(node, Over):
            return self._under(node, v, context)
        raise UndecidedError(f"no rule gives the limit of {node}")

    def _under(self, node: Over, v: Symbol, context: Context) -> Expr:
        """Each term is a bounded factor that has a limit, times one that stays and is summable."""
        (body, x), (low, high) = node.opened(), node.args[2:]
        if x.is_integer and not any(end.has(v) or end.is_infinite for end in (low, high)):
            return Over.closed(self._at_infinity(body, v, context.given(*between(low, x, high))), x, low, high)
        if high == sympy.oo and _grows(low, v) and not body.has(v):
            self.endless.append((Over.closed(body, x, sympy.S.Zero, high), context))
            return sympy.S.Zero
        if low.has(v) or (high.has(v) and not _grows(high, v)):
            raise UndecidedError(f"no rule gives the limit of {node}")
        ordered = x.is_integer or high.has(v, sympy.oo) or context.shows(Condition(high - low))
        within = context.given(Condition(v, ">"), *between(low, x, high) if ordered else ())
        high = sympy.oo if high.has(v) else high
        still, moving = body.as_independent(v, as_Add=True)
        total = []
        for term in (still, *sympy.Add.make_args(moving)):
            weight, factor = term.as_independent(v, as_Add=False)
            bare = factor.xreplace({part: sympy.Dummy() for part in unknowns(factor)})
            if bare.has(v, x, Binder) or not bare.is_polynomial():
                raise UndecidedError(f"{factor} is not shown to stay bounded in a limit")
            self.endless.append((whole := Over.closed(weight, x, low, high), context))
            limit = self._at_infinity(factor, v, context.given(*between(low, x, high) if ordered else ()))
            for value in unknowns(factor):
                if not self._stays_bounded(value, v, x, within):
                    raise UndecidedError(f"a limit needs a bound on {name_of(value)}: {HOW_TO_BOUND}")
            total.append(Over.closed(limit * weight, x, low, high) if limit.has(x) else limit * whole)
        return sympy.Add(*total)


def _of_values(words: str, node: Expr, v: Symbol) -> Iterator[Proviso]:
    """For each function that changes with v, or that an integral with v in an end runs over."""
    for value in unknowns(node):
        if value.has(v) and not isinstance(value, Inverse):
            yield Proviso(words, name_of(value).rstrip("'"))
        elif value.has(v):
            yield Proviso(words, f"the entries of {value.base}")
    for part in node.atoms(Over) if words == SMOOTH else ():
        if any(end.has(v) for end in part.args[2:]):
            yield from _of_values(CONTINUOUS, *part.args[:2])


def _changes_shape(value: Expr, v: Symbol, product: Expr) -> bool:
    bound = value.free_symbols - product.free_symbols
    running = [part for part in value.args if part.has(*bound)] if bound and value.has(v) else []
    moving = [part for part in value.args if part.has(v)]
    endless = [each.args[1] for each in product.atoms(Over) if is_endless(each)]
    if not any(part.has(*endless) for part in running):
        return False
    return any(not part.has(*endless) or slope(part, v) is None for part in moving)


def _products(node: Expr) -> list[Expr]:
    """The terms of an expression that is multiplied out, also inside its sums and integrals."""
    if isinstance(node, Over):
        return [Over(body, *node.args[1:]) for body in _products(node.args[0])]
    if node.is_Add:
        return [product for part in node.args for product in _products(part)]
    if node.is_Mul or (node.is_Pow and node.exp.is_Integer and node.exp > 0):
        parts = node.args if node.is_Mul else [node.base] * int(node.exp)
        return [sympy.Mul(*each) for each in itertools.product(*map(_products, parts))]
    return [node]


def _grows(value: Expr, v: Symbol) -> bool:
    return bool((rise := slope(value, v)) and rise > 0)


def _is_elementary(node: Expr, v: Symbol) -> bool:
    return not any(part.has(v) for part in (*unknowns(node), *node.atoms(Binder)))


def _elementary_limit(node: Expr, v: Symbol, context: Context) -> Expr:
    if (
        is_rational_function(node)
        and node.free_symbols == {v}
        and (value := sympy.limit(node, v, sympy.oo)).is_Rational
    ):
        return value
    return limit_at_infinity(node, v, lambda rate: decays(rate, context))


def decays(rate: Expr, context: Context) -> bool:
    if rate.has(sympy.log):
        ratio = sympy.exp(rate)
        return context.shows(Condition(1 - ratio, ">")) and context.shows(Condition(1 + ratio, ">"))
    return rate != 0 and context.shows(Condition(-rate, ">"))
