"""Gather what a step's statements say converges in one case, and check each sum or integral that the step relies on."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache

import sympy
from sympy import Expr, Symbol

from symruin.proof.steps.context import Context
from symruin.proof.steps.expressions import Conditions, Duty, is_endless, origin, unknowns
from symruin.proof.steps.facts import endless_in
from symruin.proof.steps.growth import Growth, Written, is_transform, written_in
from symruin.proof.steps.linear import Condition, slope
from symruin.proof.steps.provisos import Proviso
from symruin.proof.steps.step import Side, Step
from symruin.proof.steps.terms import Expander, whole
from symruin.support.errors import UndecidedError


class Convergence:
    """values: those that the case pins down. defined: puts the cited definitions in."""

    def __init__(
        self, step: Step, context: Context, values: dict[Expr, Expr], defined: Callable[[Expr, Context], Expr]
    ) -> None:
        self._values, self._defined = values, defined
        # A sum that cancels from the goal, or has the factor 0, does not limit what the goal says.
        sides = [
            (side, each.xreplace(values) if side.own else each)
            for side in step.sides(context)
            for each in dict.fromkeys((side.value, defined(side.value, context)))
        ]
        self._written = [
            (duty, side)
            for side, each in sides
            for duty in _written_in(each)
            if _is_reached(duty, side, step.variables, context)
        ]
        held = step.arguments.union(*(duty.condition.value.free_symbols for duty, side in self._written if side.own))
        pins = (c.value.free_symbols for c in context.conditions if c.operator == "==")
        free = frozenset(x for x in held.difference(values, step.tied, *pins) if not x.is_Dummy)
        found = (
            written_in(duty, side.conditions, step.variables, side.own)
            for duty, side in self._written
            if side.own or not is_transform(duty.condition.value, side.parameters)
        )
        plain = [Written(each.rule.at(values), *each[1:]) for each in found if each]
        ends = {end.xreplace(values) for x in step.variables for end in step.reader.ends(x) if not end.is_infinite}
        forced = dict(filter(None, map(_rates_of_solutions, step.recursions)))
        self.growth = Growth(plain, step.bounds, step.has_limit, free, sorted(ends, key=str), forced)
        self.expand = Expander(self.growth)

    def check(self, needed: Iterable[tuple[Expr, Context]]) -> None:
        """Each is asserted by a premise or a definition, or dominated, or written by the statement itself."""
        for node, context in needed:
            if not is_endless(node) or self._is_written(node, context, own=False):
                continue
            defined = self._defined(node, context)
            if not is_endless(defined) or self._is_written(defined, context, own=False):
                continue
            if is_endless(pinned := defined.xreplace(self._values)) and not self.expand.opened(pinned, context):
                if not any(self._is_written(each, context, own=True) for each in (node, defined)):
                    raise UndecidedError(f"{defined} is not shown to converge")
                duty = Duty(Condition(node, "converges"))
                self.growth.provisos.add(Proviso("{} converges|{} converge", str(node), duty))

    def _is_written(self, node: Expr, context: Context, own: bool) -> bool:
        """Letter for letter, and under conditions that hold here."""
        wanted = self._core(node)
        for duty, side in self._written:
            value = duty.condition.value
            if side.own == own and (core := self._core(value)) & wanted:
                tied = (c for c in (*side.conditions, *duty.wherever) if c.value.has(*value.free_symbols))
                if (own or not is_transform(value, side.parameters)) and all(map(context.shows, tied)):
                    wanted -= core
        return not wanted

    def _core(self, node: Expr) -> set[Expr]:
        pinned = node.xreplace(self._values)
        return {part for part in sympy.Mul.make_args(whole(pinned)) if is_endless(part)}


@lru_cache(maxsize=2000)
def _written_in(side: Expr) -> tuple[Duty, ...]:
    return endless_in(side)


def at_first(wherever: Conditions, kept: set[Symbol], whole_only: bool = False) -> Conditions:
    """The conditions with each bound variable at its lower end. If they hold, its range is not empty."""
    first: dict[Expr, Expr] = {}
    for value, _ in wherever:
        for v in value.free_symbols - kept - first.keys():
            if (v.is_integer or not whole_only) and slope(value, v) == 1:
                first[v] = (v - value).xreplace(first)
    return tuple(each.at(first) for each in wherever)


def _is_reached(duty: Duty, side: Side, variables: set[Symbol], context: Context) -> bool:
    """Not if it may stand in an empty sum or an unused branch. Conditions on its own symbols are asked at each use."""
    own = duty.condition.value.free_symbols
    moving = {x for x in own if x.is_Dummy or x in variables}
    outer = tuple(c for c in duty.wherever if moving.isdisjoint(c.value.free_symbols))
    named = {x for c in outer for x in c.value.free_symbols if not x.is_Dummy}
    return all(map(context.given(*side.conditions).shows, at_first(outer, named)))


@lru_cache(maxsize=2000)
def _rates_of_solutions(equation: Expr) -> tuple[sympy.FunctionClass, tuple[Expr, ...]] | None:
    """For a linear recursion or differential equation with constant coefficients, how fast its solutions grow."""
    values = list(dict.fromkeys(unknowns(equation)))
    if len(values) < 2 or len({(origin(each)[0], each.args[:-1]) for each in values}) > 1 or not values[0].args:
        return None
    place, root = values[0].args[-1], sympy.Dummy()
    shifts, orders = [each.args[-1] - place for each in values], [origin(each)[1][-1] for each in values]
    if not place.free_symbols or not all(each.is_Integer for each in shifts) or (any(shifts) and any(orders)):
        return None
    stand_ins = [sympy.Dummy() for _ in values]
    linear = equation.xreplace(dict(zip(values, stand_ins)))
    if not all(part.is_Atom or part.is_Add or part.is_Mul or part.is_Pow for part in sympy.preorder_traversal(linear)):
        return None
    factors = [linear.diff(each) for each in stand_ins]
    if any(each.has(*stand_ins, *place.free_symbols) for each in factors):
        return None
    powers = [order + shift - min(shifts) for order, shift in zip(orders, shifts)]
    roots = sympy.roots(sum(each * root**n for each, n in zip(factors, powers)), root, cubics=False, quartics=False)
    if sum(roots.values()) != max(powers):
        return None

    def rates() -> Iterator[Expr]:
        for each in roots:
            if any(shifts):
                yield sympy.log(abs(each) if each.is_number else each)
            else:
                yield sympy.re(each) if each.is_number else each

    return origin(values[0])[0], tuple(rates())
