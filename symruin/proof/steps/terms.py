"""Multiply out sums and integrals into terms: each one product, summed over a region bounded by linear inequalities.

The arguments of the unknown functions become the variables, and any variable that is left over is summed or
integrated in closed form. That interchanges sums and integrals, which is why each endless one must be shown to
converge absolutely, term by term. One that is not shown to stays whole.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

import sympy
from sympy import Expr, Symbol

from symruin.maths.symbolic.exponomials import antiderivative, antidifference, decompose
from symruin.proof.steps.context import Context
from symruin.proof.steps.expressions import (
    Binder,
    Conditions,
    Duty,
    Over,
    When,
    fresh,
    is_endless,
    is_unknown,
    places,
    unknowns,
)
from symruin.proof.steps.growth import Growth
from symruin.proof.steps.limits import decays
from symruin.proof.steps.linear import Condition, between, form, is_whole, slope
from symruin.support.errors import UndecidedError

_NARROW = 5  # a sum of at most so many terms is written out
_MOST_TERMS = 3000


@dataclass(frozen=True)
class Term:
    body: Expr
    variables: tuple[Symbol, ...] = ()
    region: Conditions = ()

    def at(self, v: Symbol, value: Expr, new: tuple[Symbol, ...] = ()) -> Term:
        """With a value for one variable, in terms of the others and of new ones."""
        variables = tuple(each for each in self.variables if each != v) + new
        return Term(self.body.xreplace({v: value}), variables, tuple(each.at({v: value}) for each in self.region))


def coordinates(term: Term, rank: Callable[[Expr, int], object]) -> Iterator[tuple[Term, int]]:
    """The term with arguments as its last variables, and their number. Arguments of equal rank give several ways."""

    def extended(term: Term, chosen: int) -> Iterator[tuple[Term, int]]:
        left, options = term.variables[: len(term.variables) - chosen], dict[tuple[Expr, Symbol], str]()
        named = term.body.free_symbols if left else set()
        for node in unknowns(term.body) if left else ():
            for place, part in enumerate(node.args):
                inner = part.free_symbols
                usable = not inner.isdisjoint(left) and inner <= named and not part.has(sympy.oo)
                if usable and (v := _pivot(part, left, term.variables)) is not None:
                    key = str(rank(node, place))
                    options[part, v] = min(key, options.get((part, v), key))
        if not options:
            yield term, chosen
        for (part, v), key in options.items():
            if key == min(options.values()) and part == v:
                yield from extended(replace(term, variables=(*(x for x in term.variables if x != v), v)), chosen + 1)
            elif key == min(options.values()):
                new, rise = fresh(bool(v.is_integer)), form(part)[v]
                moved = term.at(v, sympy.expand_mul((new - part) / rise + v, deep=False), (new,))
                yield from extended(replace(moved, body=moved.body / abs(rise)), chosen + 1)

    return extended(term, 0)


def _pivot(part: Expr, left: Iterable[Symbol], variables: Iterable[Symbol]) -> Symbol | None:
    """A variable that the argument can replace, one to one."""
    if any(slope(part, v) is None for v in variables):
        return None
    for v in sorted(left, key=lambda v: bool(v.is_integer)):
        if (rise := slope(part, v)) and (not v.is_integer or (abs(rise) == 1 and is_whole(part))):
            return v
    return None


def bounded(condition: Condition, variables: Iterable[Symbol]) -> Condition:
    """A condition in the form that regions use. The edge of an integral's region has no weight, so it is left out."""
    value = sympy.expand_mul(condition.value, deep=False)
    if any(not v.is_integer and slope(value, v) for v in variables):
        return Condition(value, ">")
    return (
        Condition(value - 1) if condition.operator == ">" and is_whole(value) else Condition(value, condition.operator)
    )


def narrow_side(term: Term, context: Context) -> tuple[Symbol, Expr] | None:
    """A whole variable, and an edge of the region that it stays close to."""
    for value, operator in term.region:
        if operator == ">=" and is_whole(value):
            v = next((v for v in term.variables if slope(value, v) in (1, -1)), None)
            if v is not None and context.excludes(*term.region, Condition(value - _NARROW)):
                return v, value
    return None


def settled(term: Term, context: Context) -> list[Term]:
    """Terms of the same total, with no narrow sum and no variable that a closed form removes."""
    region = tuple(dict.fromkeys(bounded(each, term.variables) for each in term.region))
    if term.body == 0 or context.excludes(*region):
        return []
    term = replace(term, region=tuple(each for each in region if not context.excludes(each.negated())))
    if narrow := narrow_side(term, context):
        v, value = narrow
        rest = replace(term, region=tuple(Condition(value - 1) if c == Condition(value) else c for c in term.region))
        return settled(term.at(v, v - value / form(value)[v]), context) + settled(rest, context)
    if {part for node in sympy.Mul.make_args(term.body) if is_unknown(node) for part in node.args} >= {*term.variables}:
        return [term]  # each variable is an argument already
    moved, chosen = next(coordinates(term, lambda node, place: (node.func.__name__, place)))
    for v in moved.variables[: len(moved.variables) - chosen]:
        try:
            parts = list(_without(moved, v, context))
        except UndecidedError:
            continue
        return [each for part in parts for each in settled(part, context)]
    return [term]


def _without(term: Term, v: Symbol, context: Context) -> Iterator[Term]:
    """Carry out one sum or integral, once for each pair of edges that may be its ends."""
    lows, highs, rest = list[Expr](), list[Expr](), list[Condition]()
    for each in term.region:
        rise = slope(each.value, v)
        if rise is None or (rise and v.is_integer and (abs(rise) != 1 or not is_whole(each.value))):
            raise UndecidedError("the range is not linear")
        if rise:
            (lows if rise > 0 else highs).append(sympy.expand_mul(v - each.value / rise, deep=False))
        else:
            rest.append(each)
    if not lows and not highs:
        raise UndecidedError("the range has no end")
    pieces = decompose(term.body, v)
    variables = tuple(each for each in term.variables if each != v)
    for (low, below), (high, above) in itertools.product(_extreme(lows, 1), _extreme(highs, -1)):
        region = (*rest, *below, *above, *([] if low is None or high is None else [Condition(high - low)]))
        if context.excludes(*region):
            continue
        known = context.given(*region)
        for (rate, power), value in pieces.items():
            if rate == power == 0 and low is not None and high is not None:  # its length may be less than each end
                yield Term(value * (high - low + int(bool(v.is_integer))), variables, region)
                continue
            ratio = sympy.exp(rate)
            apart = [ratio - 1, ratio] if v.is_integer and rate.has(sympy.log) else [rate]
            if rate != 0 and not all(known.shows(Condition(each, "!=")) for each in apart):
                raise UndecidedError("the rate may be 0")
            for side, end in ((-1, low), (1, high)):
                if end is None and not decays(side * rate, known):
                    raise UndecidedError("it may diverge")
                if end is not None:
                    whole = v.is_integer
                    shape = (
                        antidifference(ratio, power, end + int(side > 0)) if whole else antiderivative(rate, power, end)
                    )
                    yield Term(side * value * shape, variables, region)


def _extreme(ends: list[Expr], side: int) -> list[tuple[Expr | None, Conditions]]:
    """Each end, with the conditions under which it is the first of the largest, or of the smallest."""
    return [
        (end, tuple(Condition(side * (end - o), ">" if k < n else ">=") for k, o in enumerate(ends) if k != n))
        for n, end in enumerate(ends)
    ] or [(None, ())]


@dataclass
class Expander:
    """growth: decides what converges. divisors: sums met in a denominator, which stay whole there."""

    growth: Growth = field(default_factory=Growth)
    divisors: set[Expr] = field(default_factory=set)

    def __call__(self, node: Expr, context: Context, bound: tuple[Symbol, ...] = ()) -> list[Term]:
        if not node.has(Binder, When, *bound):
            return [Term(node)]
        if node.is_Add:
            return [term for part in node.args for term in self(part, context, bound)]
        if isinstance(node, When):
            return [Term(sympy.S.One, (), (node.condition,))]
        if isinstance(node, Over) and _may_have_pole(node, context):
            return [Term(whole(node) if is_endless(node) else node)]
        if isinstance(node, Over):
            return (
                self.opened(node, context, bound) or [Term(whole(node))]
                if is_endless(node)
                else self._over(node, context, bound)
            )
        if node.is_Mul or (node.is_Pow and node.exp.is_Integer and 0 < node.exp < _NARROW):
            parts = node.args if node.is_Mul else [node.base] * int(node.exp)
            guards = [part.condition for part in parts if isinstance(part, When)]
            found = [Term(sympy.S.One)]
            for part in parts:
                more = self(part, context.given(*guards), bound)
                if len(found) * len(more) > _MOST_TERMS:
                    raise UndecidedError("the step has too many terms")
                found = [
                    Term(a.body * b.body, a.variables + b.variables, a.region + b.region) for a in found for b in more
                ]
            return found
        self.divisors |= {part for part in node.atoms(Over) if part.free_symbols <= node.free_symbols - set(bound)}
        return [Term(node)]

    def opened(self, node: Over, context: Context, bound: tuple[Symbol, ...] = ()) -> list[Term]:
        """The terms of an endless sum or integral, or none if they are not shown to converge."""
        terms = self._over(node, context, bound)
        return (terms or [Term(sympy.S.Zero)]) if all(self._converges(term, context) for term in terms) else []

    def _over(self, node: Over, context: Context, bound: tuple[Symbol, ...]) -> list[Term]:
        (body, v), (low, high) = node.opened(), node.args[2:]
        ranges = [(1, between(low, v, high))]
        if not v.is_integer and not is_endless(node) and not context.shows(Condition(high - low)):
            ranges.append((-1, between(high, v, low)))
        found = []
        for side, region in ranges:
            for term in self(body, context.given(*region), (*bound, v)):
                found += settled(Term(side * term.body, (*term.variables, v), term.region + region), context)
        return found

    def _converges(self, term: Term, context: Context) -> bool:
        summable = {(each.rule.function, each.place) for each in self.growth.written}
        ways = coordinates(term, lambda node, place: (node.func, place) not in summable)
        return self.growth.dominates(((way.body, way.variables, way.region) for way, _ in ways), context)


def _may_have_pole(node: Over, context: Context) -> bool:
    """Whether the parts of an integral may diverge where the whole does not, as those of (f(x) − f(2x)) / x do."""
    return not all(any(map(context.meets, duties)) for duties in _against_poles(node))


@lru_cache(maxsize=2000)
def _against_poles(node: Over) -> list[tuple[Duty, Duty]]:
    """For each power of the variable of an integral, two conditions of which either rules out a pole."""
    found = []
    divides = not node.args[1].is_integer and any(not part.exp.is_nonnegative for part in node.atoms(sympy.Pow))
    for part, wherever in places(node) if divides else ():
        if part.is_Pow and not unknowns(part.base) and not part.base.free_symbols <= node.free_symbols:
            found.append((Duty(Condition(part.exp + 1, ">"), wherever), Duty(Condition(part.base, "!="), wherever)))
    return found


@lru_cache(maxsize=2000)
def whole(node: Over) -> Expr:
    """An endless sum or integral as one unknown: started at 0, and with its constant factor outside."""
    body, v = node.opened()
    body = body.xreplace({v: v + node.args[2]}).replace(sympy.exp, lambda a: sympy.exp(a).expand())
    factor, rest = body.as_independent(v, as_Add=False)
    if rest.could_extract_minus_sign():
        factor, rest = -factor, -rest
    return factor * Over.closed(rest, v, sympy.S.Zero, sympy.oo)
