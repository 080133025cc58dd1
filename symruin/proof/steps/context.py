"""What is known at one place in a step, and the signs that follow from it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache

import sympy
from sympy import Expr, Symbol

from symruin.proof.prover.exponentials import exponential_signs
from symruin.proof.prover.scope import SIGNS_THAT_SATISFY, Scope
from symruin.proof.steps.expressions import Binder, Conditions, Duty, Over, When, is_endless, is_unknown
from symruin.proof.steps.linear import Condition, between, form, is_empty


class Split(Exception):
    """The step must be decided once where a condition holds, and once where it does not."""

    def __init__(self, condition: Condition) -> None:
        self.condition = condition


@dataclass(frozen=True)
class Context:
    """cited: what the inequalities that a step cites say of a value of an unknown function.

    exists: decides the conditions with that operator, each of which asks for the inverse of a matrix.
    """

    conditions: Conditions = ()
    cited: Callable[[Expr, Context], Iterable[Condition]] = lambda node, context: ()
    exists: Callable[[Expr, Context], bool] = lambda node, context: False
    _stand_ins: dict[Expr, Symbol] = field(default_factory=dict)

    def given(self, *conditions: Condition) -> Context:
        return replace(self, conditions=tuple(dict.fromkeys((*self.conditions, *conditions))))

    def excludes(self, *conditions: Condition) -> bool:
        """By linear reasoning alone."""
        return _excludes(self.conditions, conditions)

    def decides(self, condition: Condition) -> bool | None:
        return True if self.excludes(condition.negated()) else False if self.excludes(condition) else None

    def meets(self, duty: Duty) -> bool:
        return self.excludes(*duty.wherever) or self.given(*duty.wherever).shows(duty.condition)

    def shows(self, condition: Condition) -> bool:
        if condition.operator == "exists":
            return self.exists(condition.value, self)
        if condition.value.has(sympy.nan, sympy.zoo):
            return False
        if condition in self.conditions or self.excludes(condition.negated()):
            return True
        parts = (part for each in _related(self.conditions, [condition]) for part in form(each.value))
        if condition.operator != "!=" and all(part.is_Atom for part in parts):
            return False  # among linear conditions, elimination has found all there is
        values = _values(condition.value)
        wider = self.given(*(each for node in values for each in self.cited(node, replace(self, cited=_nothing))))
        wider = wider.given(*(each for node in values for each in self._sign_of_sum(node)))
        value = self._plain(condition.value)
        known = [Condition(self._plain(c.value), c.operator) for c in _related(wider.conditions, [condition])[1:]]
        scope = _Known([sympy.Rel(c.value, 0, c.operator, evaluate=False) for c in known if c.operator[0] == ">"])
        if condition.operator != "!=":
            return (
                exponential_signs(value, scope) <= SIGNS_THAT_SATISFY[condition.operator]
                or scope.is_zero(value)
                and condition.operator != ">"
            )
        apart = {factor for c in known if c.operator in ("!=", ">") for factor in _factors(c.value, False)}
        return all(factor in apart or 0 not in scope.signs(factor) for factor in _factors(value))

    def _sign_of_sum(self, node: Expr) -> Conditions:
        """A finite sum of terms that are at least 0 is so too. It is positive if they are, and there is one."""
        if not isinstance(node, Over) or not node.args[1].is_integer or is_endless(node):
            return ()
        (body, v), (low, high) = node.opened(), node.args[2:]
        within = self.given(*between(low, v, high))
        operators = (">", ">=") if self.decides(Condition(high - low)) else (">=",)
        return next(((Condition(node, each),) for each in operators if within.shows(Condition(body, each))), ())

    def _plain(self, value: Expr) -> Expr:
        for node in _values(value) | {x for x in value.free_symbols if not x.is_real}:
            if node not in self._stand_ins:
                self._stand_ins[node] = sympy.Dummy(**{"positive" if getattr(node, "positive", 0) else "real": True})
        return value.xreplace(self._stand_ins)


class _Known(Scope):
    """Inequalities to reason from, which need not be solved or sampled."""

    def __init__(self, inequalities: list[sympy.Rel]) -> None:
        super().__init__(())
        self.inequalities = inequalities


@lru_cache(maxsize=20_000)
def _excludes(known: Conditions, conditions: Conditions) -> bool:
    return is_empty(_related(known, conditions))


def _related(known: Conditions, conditions: Iterable[Condition]) -> list[Condition]:
    """The conditions, with those known ones that a chain of shared symbols or values ties to them."""
    found, rest = list(conditions), {each: _names(each.value) for each in known}
    names = set().union(*(_names(each.value) for each in found))
    while tied := [each for each, own in rest.items() if not names.isdisjoint(own)]:
        found += tied
        names.update(*map(rest.pop, tied))
    return found


def _nothing(node: Expr, context: Context) -> Conditions:
    return ()


def _values(node: Expr) -> set[Expr]:
    """The outermost parts that are no elementary functions of symbols."""
    if is_unknown(node) or isinstance(node, Binder | When):
        return {node}
    return set().union(*map(_values, node.args))


@lru_cache(maxsize=20_000)
def _names(node: Expr) -> frozenset[Expr]:
    if node.is_Symbol or is_unknown(node) or isinstance(node, Binder | When):
        return frozenset({node})
    return frozenset().union(*map(_names, node.args))


@sympy.cacheit
def _factors(value: Expr, all_bases: bool = True) -> tuple[Expr, ...]:
    """Expressions, each without its sign, of which one is 0 wherever the value is.

    all_bases: or else b^n stays whole, for it is not 0 at b = n = 0. Then none is 0 unless the value is.
    """

    def is_power(part: Expr) -> bool:
        return bool(part.is_Pow and (all_bases or part.exp.is_zero is False))

    if value.is_Mul or is_power(value):
        return tuple(f for part in (value.args if value.is_Mul else value.args[:1]) for f in _factors(part, all_bases))
    if value.is_Add and not (factored := sympy.factor(value)).is_Add:
        parts = [part.base if is_power(part) else part for part in sympy.Mul.make_args(factored)]
    else:
        parts = [factored if value.is_Add else value]
    return tuple(-part if part.could_extract_minus_sign() else part for part in parts)
