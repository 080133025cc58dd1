"""One step: its goal, and its citations sorted into equations, rules and inequalities."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import sympy
from sympy import Expr, Rel, Symbol

from symruin.proof.claims.matrices import Inverse, by_entries, has_matrices
from symruin.proof.steps.context import Context
from symruin.proof.steps.expressions import (
    Duty,
    Towards,
    fresh,
    is_unknown,
    unknowns,
)
from symruin.proof.steps.facts import Cited, Fact, Facts
from symruin.proof.steps.jumps import Jump
from symruin.proof.steps.linear import Condition
from symruin.proof.steps.rules import Rule
from symruin.support.errors import InputError

_LEVEL = fresh(True, "level")
_BLANK = fresh(False, "blank")


class Side(NamedTuple):
    """An expression, written under some conditions. own: it is the goal's.

    parameters: to write a transform at one of these is not to say where it converges.
    """

    value: Expr
    conditions: list[Condition]
    parameters: set[Symbol]
    own: bool


class Step:
    """What all cases share."""

    def __init__(
        self,
        reader: Facts,
        statement: Rel,
        goal: Fact,
        conditions: list[Condition],
        cited: Sequence[Cited],
        behind: Sequence[Cited],
        jumps: Sequence[Jump],
    ) -> None:
        self.reader, self.goal, self.variables = reader, goal, set(reader.variables)
        self.jumps = jumps
        self.equations: list[tuple[str, Fact, bool]] = []  # with its label, and whether it is also a rule
        self.definitions: list[Rule] = []
        self.substitutions: list[Rule] = []
        self._inequalities: list[tuple[Rule, str]] = []
        self.others: list[Fact] = []
        stated = [reader.stated(s, each.assuming) for each in behind for s in each.statements]
        self._sides = [Side(goal.condition.value, conditions, self.variables, True)]
        self.recursions = [fact.left - fact.right for fact, _ in stated if fact.relation == "=="]
        for (fact, own), kind in zip(stated, (each.kind for each in behind for _ in each.statements)):
            for side, other in ((fact.left, fact.right), (fact.right, fact.left)):
                names = kind == "definition" and fact.relation == "==" and (other.is_Symbol or is_unknown(other))
                parameters = self.variables | side.free_symbols if names else self.variables
                self._sides += [Side(side, own, parameters, False)] * side.has(sympy.oo)
        earlier = (each for each in cited if each.given.level is None and each.kind == "step")
        proved = [reader.stated(s, each.assuming) for each in earlier for s in each.statements]
        self._limits = [
            (rule, *found[1:])
            for fact, conditions in (*stated, *proved)
            for found in filter(None, map(_limit_stated, (fact.left, fact.right)))
            if (rule := Rule.of(found[0], sympy.S.Zero, [*map(Duty, conditions)], self.variables))
        ]
        self._bounds = [
            (rule, side)
            for each in (*behind, *(each for each in cited if each.given.level is None and each.kind == "step"))
            if not any(proviso.duty for proviso in each.provisos)
            for s in each.statements
            for value, side, end in _bounds_in(s)
            for fact, conditions in [reader.stated(sympy.Le(value, end, evaluate=False), each.assuming)]
            if (rule := Rule.of(fact.left, fact.right, [*map(Duty, conditions)], self.variables))
        ]
        # The constants that an equation ties to the functions. A transform at one of them is at a particular value.
        self.tied = {
            x
            for fact, _ in (*stated, *proved)
            if fact.relation == "==" and not fact.left.has(sympy.oo) and not fact.right.has(sympy.oo)
            for x in fact.symbols - self.variables
        }
        # The symbols that the goal's unknowns depend on: their arguments, and those of a series that one names.
        named = {*unknowns(goal.left), *unknowns(goal.right), *goal.symbols - self.variables}
        series = [fact.right for fact, _ in stated if fact.left in named and fact.right.has(sympy.oo)]
        self.arguments = goal.symbols & {x for each in named if not each.is_Symbol for x in each.free_symbols}
        self.arguments |= {x for each in series for x in each.free_symbols}
        self._own_inverses = self._inverses_of(statement)
        self._asserted_inverses = [
            Rule.of(
                part,
                part,
                [Duty(c) for c in reader.stated(each, source.assuming)[1] if not _is_of_entries(c)],
                self.variables,
            )
            for source in behind
            for each in source.statements
            for part in self._inverses_of(each)
        ]
        self.level: dict[Expr, Expr] = {}  # of an induction
        for each in cited:
            if (n := each.given.level) is not None:
                self.level[_LEVEL] = self._level(n, goal)
            for fact in reader.of(each, statement, _LEVEL):
                self._enter(each, fact, self.level)

    def _level(self, n: Symbol, goal: Fact) -> Symbol:
        n = self.reader.read.symbol(n)
        low = self.reader.variables.get(n, (-sympy.oo,))[0]
        if not n.is_integer or n not in goal.symbols or not low.is_Integer:
            raise InputError(f"an induction needs a whole variable of the statement that starts at a number, not {n}")
        return n

    def _enter(self, cited: Cited, fact: Fact, own: dict[Expr, Expr]) -> None:
        assumed = [duty for duty in fact.endless if duty.condition.operator == "converges"]
        rule = Rule.of(fact.left, fact.right, fact.duties, self.variables, assumed)
        if fact.relation != "==":
            self.others.append(fact.at(own))
            self._inequalities += [(rule.at(own), fact.relation)] if rule and not assumed else []
            return
        unfolds = cited.kind == "definition" and rule is not None and not fact.right.has(fact.left.func)
        if cited.given.is_rule and rule is not None and not unfolds:
            self.substitutions.append(rule.at(own))
            written = tuple(duty for duty in fact.endless if duty not in assumed)  # the rest is asked at each use
            self.others.append(replace(fact, relation="rule", endless=written).at(own))
        elif unfolds and rule is not None:
            self.definitions.append(rule)
            self.others.append(replace(fact, relation="rule"))
        self.equations.append((cited.label, fact.at(own), rule is not None and (unfolds or cited.given.is_rule)))

    def inequalities(self, node: Expr, context: Context) -> Iterator[Condition]:
        for rule, relation in self._inequalities if is_unknown(node) else ():
            if (value := rule.value_of(node, context)) is not None:
                yield Condition.of(relation, node, value)

    def bounds(self, node: Expr, context: Context) -> tuple[list[Expr], list[Expr]]:
        """What is stated to lie below a value, and what above it."""
        found: dict[str, list[Expr]] = {">": [sympy.S.Zero] * bool(getattr(node, "positive", False)), "<": []}
        for rule, side in self._bounds:
            if (value := rule.value_of(node, context)) is not None and value not in found[side]:
                found[side].append(value)
        return found[">"], found["<"]

    def sides(self, context: Context) -> Iterator[Side]:
        """The goal, and the sides that reach to infinity of each ground whose assumptions on the constants hold."""
        for side in self._sides:
            if all(context.shows(c) for c in side.conditions if self.variables.isdisjoint(c.value.free_symbols)):
                yield side

    def has_limit(self, node: Expr, place: int, context: Context) -> bool:
        """Only where the statement that gives it holds. One along whole numbers, as sin(πu) has, gives no other."""
        return any(
            at == place and (node.args[place].is_integer or not whole) and rule.value_of(_blank(node, at), context) == 0
            for rule, at, whole in self._limits
        )

    def check_limit(self, node: Expr, v: Symbol, point: Expr, side: int, context: Context) -> None:
        for jump in self.jumps:
            jump.check_limit(node, v, point, side, context)

    def _inverses_of(self, statement: Rel) -> set[Expr]:
        parts = by_entries(statement)[0].atoms(Inverse) if has_matrices(statement) else ()
        return {self.reader.read(part.func(0, 0, *part.args[2:])) for part in parts}

    def has_inverse(self, node: Expr, context: Context) -> bool:
        """The statement speaks only of where its own inverses exist, and a premise asserts that its own do."""
        node = node.func(0, 0, *node.args[2:])
        asserted = (rule.value_of(node, context) for rule in self._asserted_inverses if rule)
        return node in self._own_inverses or any(value is not None for value in asserted)


def _bounds_in(statement: Rel) -> Iterator[tuple[Expr, str, Expr]]:
    """The value of a function, whether it lies above (">") or below ("<"), and what it is compared with."""
    for each in (statement, statement.reversed) if statement.rel_op != "!=" and not has_matrices(statement) else ():
        value, end, side = each.lhs, each.rhs, each.rel_op[0]
        if unknowns(end) and not all(getattr(part, "positive", False) for part in unknowns(end)):
            continue
        if isinstance(value, sympy.Abs) and is_unknown(value.args[0]) and side == "<":
            yield from ((value.args[0], "<", end), (value.args[0], ">", -end))
        elif is_unknown(value) and side != "=":
            yield value, side, end


def _is_of_entries(condition: Condition) -> bool:
    return any(x.name in ("i", "j") for x in condition.value.free_symbols)


def _limit_stated(side: Expr) -> tuple[Expr, int, bool] | None:
    """The value of a function that has a limit, the place of the argument that grows, and whether that is whole."""
    if isinstance(side, Towards) and side.args[2] == sympy.oo and is_unknown(side.args[0]):
        body, v = side.args[:2]
    else:
        body, v = side, sympy.oo
    if not is_unknown(body) or v not in body.args or _blank(body, place := body.args.index(v)).has(v):
        return None
    return _blank(body, place), place, bool(v.is_integer)


def _blank(node: Expr, place: int) -> Expr:
    return node.func(*node.args[:place], _BLANK, *node.args[place + 1 :])
