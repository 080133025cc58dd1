"""Put an equation f(x, …) = value in for f wherever its conditions hold, also inside sums and integrals."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import sympy
from sympy import Expr, Symbol

from symruin.proof.steps.context import Context
from symruin.proof.steps.expressions import (
    Binder,
    Duty,
    Over,
    When,
    derivative,
    derived,
    fresh,
    inside,
    is_unknown,
    origin,
    unknowns,
    when,
)
from symruin.proof.steps.limits import near
from symruin.proof.steps.linear import Condition, form, is_whole, slope

Kinds = frozenset[type]


@lru_cache(maxsize=20_000)
def _kinds(node: Expr) -> Kinds:
    """The classes of its parts, and the functions whose derivatives those are."""
    return frozenset({type(node), getattr(node, "origin", type(node))}).union(*map(_kinds, node.args))


def rebuilt(node: Expr, context: Context, change: Callable[[Expr, Context], Expr], only: Kinds | None = None) -> Expr:
    """Change each part, innermost first, in the light of what is known there. only: the kinds that can change."""
    if not node.args or (only is not None and When not in (kinds := _kinds(node)) and only.isdisjoint(kinds)):
        return node
    if isinstance(node, Binder):
        body, v = node.opened()
        outside = [rebuilt(part, context, change, only) for part in node.args[2:]]
        backwards = isinstance(node, Over) and not v.is_integer and not node.args[3].is_infinite
        backwards = backwards and not context.shows(Condition(node.args[3] - node.args[2]))
        within = context if backwards else context.given(*inside(node, v))
        return change(node.closed(rebuilt(body, within, change, only), v, *outside), context)
    if isinstance(node, When):
        node = When(rebuilt(node.args[0], context, change, only), node.args[1])
        return change(node, context) if (truth := context.decides(node.condition)) is None else sympy.Integer(truth)
    guards = [part for part in node.args if node.is_Mul and isinstance(part, When)]
    within = context.given(*(guard.condition for guard in guards))
    if guards and context.excludes(*(guard.condition for guard in guards)):
        return sympy.S.Zero
    parts = [rebuilt(part, context if part in guards else within, change, only) for part in node.args]
    return change(node if parts == list(node.args) else node.func(*parts), context)


def differentiable(duties: Iterable[Duty], x: Symbol) -> list[Duty]:
    """The duties under which an equation holds at x and just to the right of it, so that its derivative does."""
    found = []
    for duty in duties:
        (value, operator), v = duty.condition, fresh(False)
        found.append(duty)
        if not value.has(x) and not any(each.value.has(x) for each in duty.wherever):
            continue
        if not duty.wherever and operator in (">=", "=="):
            found.append(Duty(near(duty.condition.at({x: v}), v, x, 1)))
        elif duty.wherever:  # it must hold for every larger value, since the range that it is asked on may move
            found.append(Duty(duty.condition.at({x: v}), (Condition(v - x), *duty.at({x: v}).wherever)))
    return found


@dataclass(frozen=True)
class Rule:
    """function(*parameters) stands in a relation to the value, if the duties are met.

    assumed: the sums and integrals that its proof took to converge.
    """

    function: sympy.FunctionClass
    parameters: tuple[Symbol, ...]
    value: Expr
    duties: tuple[Duty, ...]
    assumed: tuple[Duty, ...] = ()

    @staticmethod
    def of(
        left: Expr, right: Expr, duties: Sequence[Duty], variables: set[Symbol], assumed: Sequence[Duty] = ()
    ) -> Rule | None:
        if not is_unknown(left) or left.has(sympy.oo):
            return None
        parameters, values, ties = [], {}, []
        for part in left.args:
            x = next(iter(names)) if len(names := part.free_symbols & variables) == 1 else None
            if x is not None and x not in values and slope(part, x) == 1 and (not x.is_integer or is_whole(part)):
                parameters.append(fresh(bool(x.is_integer)))
                values[x] = parameters[-1] - (part - x)
            else:
                parameters.append(fresh(False))
                ties.append(Duty(Condition(parameters[-1] - part, "==")))
        return Rule(left.func, tuple(parameters), right, (*duties, *ties), tuple(assumed)).at(values)

    def at(self, values: dict[Expr, Expr]) -> Rule:
        duties, assumed = (tuple(d.at(values) for d in each) for each in (self.duties, self.assumed))
        return Rule(self.function, self.parameters, self.value.xreplace(values), duties, assumed)

    def _for(self, node: Expr) -> Rule | None:
        """The rule at the arguments of a value of its function, or of a derivative."""
        function, orders = origin(node)
        if node.func == self.function:
            orders = ()
        elif function != self.function:
            return None
        if len(node.args) != len(self.parameters) or node.has(sympy.oo):
            return None
        if any(p.is_integer and not is_whole(part) for p, part in zip(self.parameters, node.args)):
            return None
        value, duties = self.value, list(self.duties)
        for p in (p for p, order in zip(self.parameters, orders) for _ in range(order)):
            if p.is_integer or any(d.condition.operator == "==" and d.condition.value.has(p) for d in duties):
                return None
            value, duties = derivative(value, p), differentiable(duties, p)
        return Rule(self.function, (), value, tuple(duties), self.assumed).at(dict(zip(self.parameters, node.args)))

    def value_of(self, node: Expr, context: Context) -> Expr | None:
        """At a value of the function itself: a rule that is no equation says nothing of derivatives."""
        rule = self._for(node) if node.func == self.function else None
        return rule.value if rule is not None and all(map(context.meets, rule.duties)) else None

    def assumed_at(self, node: Expr) -> Iterator[Duty]:
        """What must converge for the rule to be put in for this value, wherever it applies."""
        if self.assumed and (rule := self._for(node)) is not None:
            applies = tuple(d.condition for d in rule.duties if not d.wherever and d.condition.operator != "exists")
            yield from (Duty(d.condition, d.wherever + applies) for d in rule.assumed)

    def __call__(self, node: Expr, context: Context) -> Expr:
        """Where it is open whether the rule applies, both cases are kept."""
        if not is_unknown(node) or (rule := self._for(node)) is None:
            return node
        guards: list[Condition] = []
        for duty in rule.duties:
            if not context.given(*guards).meets(duty):
                if duty.wherever or not is_case(duty.condition):
                    return node
                guards.append(duty.condition)
        if context.excludes(*guards) or rule.value.has(sympy.nan, sympy.zoo):
            return node
        value, rest = sympy.S.One, []
        for guard in guards:
            rest += [value * case * node for case in sympy.Add.make_args(when(guard.negated()))]
            value *= when(guard)
        return sympy.Add(*(case * rule.value for case in sympy.Add.make_args(sympy.expand_mul(value))), *rest)


def is_case(condition: Condition) -> bool:
    """Whether it is worth telling apart where a condition holds: it is linear, and no single point of a continuum."""
    linear = all(part.is_Atom for part in form(condition.value))
    return linear and (condition.operator in (">", ">=") or is_whole(condition.value))


def from_derivatives(expressions: Iterable[Expr]) -> Callable[[Expr, Context], Expr] | None:
    """The rule f(x) = f(0) + ∫ f' from 0 to x, up to the highest derivative that occurs. It integrates by parts."""
    highest: dict[tuple[sympy.FunctionClass, int], int] = {}
    for node in (node for expression in expressions for node in unknowns(expression)):
        function, orders = origin(node)
        for place, order in enumerate(orders):
            highest[function, place] = max(order, highest.get((function, place), 0))

    def change(node: Expr, context: Context) -> Expr:
        if not is_unknown(node) or node.has(sympy.oo):
            return node
        function, orders = origin(node)
        for place, (order, part) in enumerate(zip(orders, node.args)):
            if order < highest.get((function, place), 0) and part != 0:
                v, before, after = fresh(False), node.args[:place], node.args[place + 1 :]
                higher = derived(function, (*orders[:place], order + 1, *orders[place + 1 :]))(*before, v, *after)
                start = change(node.func(*before, sympy.S.Zero, *after), context)
                return start + Over.closed(change(higher, context), v, sympy.S.Zero, part)
        return node

    return change if any(highest.values()) else None
