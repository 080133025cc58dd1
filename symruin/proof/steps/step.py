"""One step: its goal, and its citations sorted into equations, rules and inequalities."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy
from sympy import Expr, Rel, Symbol

from symruin.proof.claims.matrices import Inverse, by_entries, has_matrices
from symruin.proof.steps.context import Context
from symruin.proof.steps.expressions import (
    Duty,
    Towards,
    fresh,
    is_unknown,
)
from symruin.proof.steps.facts import Cited, Fact, Facts
from symruin.proof.steps.linear import Condition
from symruin.proof.steps.rules import Rule
from symruin.support.errors import InputError

_LEVEL = fresh(True, "level")


class Step:
    """What all cases share."""

    def __init__(
        self, reader: Facts, statement: Rel, goal: Fact, cited: Sequence[Cited], behind: Sequence[Cited]
    ) -> None:
        self.reader, self.goal, self.variables = reader, goal, set(reader.variables)
        self.equations: list[tuple[str, Fact, bool]] = []  # with its label, and whether it is also a rule
        self.definitions: list[Rule] = []
        self.substitutions: list[Rule] = []
        self._inequalities: list[tuple[Rule, str]] = []
        self.others: list[Fact] = []
        stated = [reader.stated(s, ())[0] for each in behind for s in each.statements]
        self.written = [side for fact in (goal, *stated) for side in (fact.left, fact.right)]
        proved = [reader.stated(s, ())[0] for each in cited if each.given.level is None for s in each.statements]
        sides = (side for fact in (*stated, *proved) for side in (fact.left, fact.right))
        self.limits = {key for side in sides if (key := _limit_stated(side))}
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
        rule = Rule.of(fact.left, fact.right, fact.duties, self.variables)
        if fact.relation != "==":
            self.others.append(fact.at(own))
            self._inequalities += [(rule.at(own), fact.relation)] if rule else []
            return
        unfolds = cited.kind == "definition" and rule is not None and not fact.right.has(fact.left.func)
        if cited.given.is_rule and rule is not None and not unfolds:
            self.substitutions.append(rule.at(own))
            self.others.append(replace(fact.at(own), relation="rule"))
        elif unfolds and rule is not None:
            self.definitions.append(rule)
            self.others.append(replace(fact, relation="rule"))
        self.equations.append((cited.label, fact.at(own), rule is not None and (unfolds or cited.given.is_rule)))

    def inequalities(self, node: Expr, context: Context) -> Iterator[Condition]:
        for rule, relation in self._inequalities if is_unknown(node) else ():
            if (value := rule.value_of(node, context)) is not None:
                yield Condition.of(relation, node, value)

    def _inverses_of(self, statement: Rel) -> set[Expr]:
        parts = by_entries(statement)[0].atoms(Inverse) if has_matrices(statement) else ()
        return {self.reader.read(part.func(0, 0, *part.args[2:])) for part in parts}

    def has_inverse(self, node: Expr, context: Context) -> bool:
        """The statement speaks only of where its own inverses exist, and a premise asserts that its own do."""
        node = node.func(0, 0, *node.args[2:])
        asserted = (rule.value_of(node, context) for rule in self._asserted_inverses if rule)
        return node in self._own_inverses or any(value is not None for value in asserted)


def _is_of_entries(condition: Condition) -> bool:
    return any(x.name in ("i", "j") for x in condition.value.free_symbols)


def _limit_stated(side: Expr) -> tuple[sympy.FunctionClass, int, bool] | None:
    if isinstance(side, Towards) and side.args[2] == sympy.oo and is_unknown(body := side.args[0]):
        v = side.args[1]
        return (body.func, body.args.index(v), bool(v.is_integer)) if v in body.args else None
    return (side.func, side.args.index(sympy.oo), False) if is_unknown(side) and sympy.oo in side.args else None
