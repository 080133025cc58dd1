"""A cited statement after the operations of a step, with the duties under which it holds."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import sympy
from sympy import Expr, Rel, Symbol

from symruin.proof.claims.given import Given
from symruin.proof.claims.glossary import put
from symruin.proof.claims.matrices import Inverse, by_entries, has_matrices, inverses, multiplied
from symruin.proof.prover.domains import sign_conditions
from symruin.proof.steps.expressions import (
    Duty,
    Reader,
    Towards,
    derivative,
    fresh,
    inside,
    is_endless,
    over,
    places,
    to_be_defined,
)
from symruin.proof.steps.limits import near
from symruin.proof.steps.linear import Condition, between, is_whole
from symruin.proof.steps.provisos import Proviso
from symruin.proof.steps.rules import differentiable
from symruin.support.errors import InputError, UndecidedError

Variables = Mapping[Symbol, tuple[Expr, Expr]]


class Cited(NamedTuple):
    """kind: "definition", "premise", or "step" for what is proved. provisos: what that proof assumed."""

    given: Given
    label: str
    kind: str
    statements: Sequence[Rel]
    assuming: Sequence[Rel]
    provisos: frozenset[Proviso] = frozenset()


@dataclass(frozen=True)
class Fact:
    """left stands in the relation to right. endless: the sums and integrals that must converge for that."""

    left: Expr
    relation: str
    right: Expr
    duties: tuple[Duty, ...] = ()
    endless: tuple[Duty, ...] = ()  # each as the value of a condition, with what is known where it stands

    @property
    def condition(self) -> Condition:
        return Condition.of(self.relation, self.left, self.right)

    @property
    def symbols(self) -> set[Symbol]:
        return self.left.free_symbols | self.right.free_symbols

    def at(self, values: Mapping[Expr, Expr]) -> Fact:
        duties, endless = (tuple(each.at(values) for each in part) for part in (self.duties, self.endless))
        return Fact(self.left.xreplace(values), self.relation, self.right.xreplace(values), duties, endless)


def endless_in(*nodes: Expr) -> tuple[Duty, ...]:
    found = (pair for node in nodes if node.has(sympy.oo) for pair in places(node))
    return tuple(Duty(Condition(part), wherever) for part, wherever in found if is_endless(part))


class Facts:
    """Reads statements, each of which holds for all values of its variables in their ranges.

    avoided: the conditions under which a derivative in a variable is taken at no jump.
    """

    def __init__(
        self, variables: Variables, avoided: Callable[[Expr, Symbol], Iterable[Condition]] = lambda node, x: ()
    ) -> None:
        self.variables, self.read, self._avoided = variables, Reader(variables), avoided

    def ends(self, x: Symbol) -> list[Expr]:
        return [end if end.is_infinite else self.read(end) for end in self.variables[x]]

    def ranges(self, symbols: set[Symbol]) -> list[Condition]:
        found = []
        for x in self.variables:
            if x in symbols:
                low, high = self.ends(x)
                found += [
                    *between(low, x, high),
                    *map(self.read.condition, sign_conditions(x, x)),
                ]
        return found

    def stated(self, statement: Rel, assuming: Sequence[Rel], cancel: bool = True) -> tuple[Fact, list[Condition]]:
        """The statement, and the conditions under which it is made."""
        if not isinstance(statement, Rel):
            raise InputError(f"a step needs equations or inequalities, not {statement}")
        written = {symbol.name for symbol in statement.free_symbols}
        entries, own = by_entries(statement, cancel) if has_matrices(statement) else (statement, ())
        fact = Fact(self.read(entries.lhs), entries.rel_op, self.read(entries.rhs))
        shape = [self.read.condition(each) for each in own]
        indices = {x for each in own for x in map(self.read, each.args) if x.is_Symbol and x.name in ("i", "j")}
        if hidden := {x.name for x in fact.symbols & self.read.variables - indices} - written:
            raise InputError(f"the entries of a matrix depend on {min(hidden)}: make that an argument of it")
        if not indices <= self.read.variables:
            raise InputError("a matrix equation is about its entries, so list i and j among the paper's variables")
        conditions = [self.read.condition(each) for each in assuming]
        symbols = fact.symbols.union(*(each.value.free_symbols for each in conditions))
        symbols |= {x for x in self.variables if x.name in written}
        if any(not self.read.variables.isdisjoint(c.value.free_symbols - indices) for c in shape):
            raise InputError("the size of a matrix must not depend on a variable")
        return fact, [
            *conditions,
            *shape,
            *self.ranges(symbols - indices),
            *(self.read.condition(c) for x in indices for c in sign_conditions(x, x)),
        ]

    def of(self, cited: Cited, goal: Rel, level: Symbol) -> Iterator[Fact]:
        """level: stands for the goal's own level, in an induction."""
        operations = cited.given.operations
        first: list[Duty] = []
        if (n := cited.given.level) is not None:
            first = [Duty(Condition(level - self._variable(n), ">"))]
            operations = operations or (() if cited.given.is_rule else (("at", (n, n - 1)),))
        for statement in cited.statements:
            fact, conditions = self.stated(statement, cited.assuming)
            fact = replace(
                fact, duties=(*first, *map(Duty, conditions), *to_be_defined(fact.left), *to_be_defined(fact.right))
            )
            if cited.kind == "step":  # it was proved for where these converge
                assumed = sorted({each.duty for each in cited.provisos if each.duty}, key=str)
                fact = replace(fact, endless=(*endless_in(fact.left, fact.right), *assumed))
            if has_matrices(statement) and statement.rel_op == "==":
                yield from self._of_matrices(statement, cited, fact, operations, goal)
            else:
                yield from self._operated(fact, operations)

    def _of_matrices(
        self, statement: Rel, cited: Cited, fact: Fact, operations: Sequence[tuple[str, tuple[Expr, ...]]], goal: Rel
    ) -> Iterator[Fact]:
        """Values and factors go in before the entries are taken, so that a matrix can cancel its inverse."""
        shape = {self.read.condition(each) for each in by_entries(statement)[1]}
        indices = {x for x in self.variables if any(c.value.has(x) for c in shape)}
        tied = [self.read.condition(each).value for each in cited.assuming]
        if any(value.has(*indices) for value in tied):
            raise InputError("a matrix equation holds for all its entries, so it can assume nothing of i and j")
        inner = [duty for duty in (*fact.duties, *fact.endless) if duty.condition not in shape]
        aside = {x: fresh(True) for x in indices}  # what each entry asks is asked of them all
        wherever = tuple(each.at(aside) for each in shape)
        asked = {
            duty: Duty(duty.condition.at(aside), duty.at(aside).wherever + wherever)
            if any(c.value.has(*indices) for c in (duty.condition, *duty.wherever))
            else duty
            for duty in inner
        }
        base = Fact(
            sympy.S.Zero,
            "==",
            sympy.S.Zero,
            tuple(asked[d] for d in fact.duties if d in asked),
            tuple(asked[d] for d in fact.endless),
        )
        own = [duty for side in statement.args if has_matrices(side) for duty in self._to_exist(side)]
        base = replace(base, duties=(*base.duties, *own))
        sides, operations = list(statement.args), list(operations)
        while operations and operations[0][0] in ("at", "times"):
            name, arguments = operations[0]
            if {x.name for part in arguments for x in part.free_symbols} & {"i", "j"}:
                break
            if name == "at":
                sides = [put(side, dict(zip(arguments[::2], arguments[1::2]))) for side in sides]
                base = self._at(base, *arguments)
            else:
                sides = [arguments[0] * side * arguments[1] for side in sides]
                base = replace(base, duties=(*base.duties, *(d for part in arguments for d in self._to_exist(part))))
            del operations[0]
        equation = sympy.Eq(*sides, evaluate=False)
        variants = [(equation, sympy.S.One)]
        if not operations and not cited.given.is_rule:
            factors = (*inverses(goal), *(inverse.base for inverse in inverses(equation)))
            variants += [(each, factor) for factor in factors for each in multiplied(equation, [factor])]
        for each, factor in variants:
            new, conditions = self.stated(each, ())
            if new.left == new.right:  # it only says what an inverse is, which its entries still have to meet
                new = self.stated(each, (), cancel=False)[0]
            yield from self._operated(
                replace(
                    new, duties=(*base.duties, *self._to_exist(factor), *map(Duty, conditions)), endless=base.endless
                ),
                operations,
            )

    def _to_exist(self, factor: Expr) -> list[Duty]:
        """What all the entries of a matrix, or a number, ask of their inverses and denominators."""
        entries, ranges = by_entries(sympy.Eq(factor, 0, evaluate=False))
        aside: dict[Hashable, Expr] = {"i": fresh(True), "j": fresh(True)}
        value, wherever = self.read(entries.lhs, aside), tuple(self.read.condition(each, aside) for each in ranges)
        found = [Duty(Condition(part, "exists")) for part in value.atoms(Inverse)]
        return found + [Duty(duty.condition, duty.wherever + wherever) for duty in to_be_defined(value)]

    def _operated(self, fact: Fact, operations: Sequence[tuple[str, tuple[Expr, ...]]]) -> Iterator[Fact]:
        for name, arguments in operations:
            if name != "at" and fact.relation != "==":
                return
            fact = getattr(self, f"_{name}")(fact, *arguments)
        yield fact

    def _variable(self, x: Expr) -> Symbol:
        if not x.is_Symbol or (x := self.read.symbol(x)) not in self.read.variables:
            raise InputError(f"{x} is not among the paper's variables, so a statement holds for only one value of it")
        return x

    def _at(self, fact: Fact, *pairs: Expr) -> Fact:
        values = {self._variable(x): self.read(value) for x, value in zip(pairs[::2], pairs[1::2])}
        for x, value in values.items():
            if value.has(sympy.oo) or (x.is_integer and not is_whole(value)):
                raise InputError(f"{value} is not shown to be a {'whole' if x.is_integer else 'finite'} value for {x}")
        moved = fact.at(values)
        return replace(moved, duties=(*moved.duties, *(duty for v in values.values() for duty in to_be_defined(v))))

    def _times(self, fact: Fact, left: Expr, right: Expr) -> Fact:
        if has_matrices(left * right):
            raise InputError("only a matrix equation can be multiplied by a matrix, before any other operation")
        factor = self.read(left * right)
        duties, endless = (*fact.duties, *to_be_defined(factor)), fact.endless + endless_in(factor)
        return Fact(factor * fact.left, "==", factor * fact.right, duties, endless)

    def _sum(self, fact: Fact, x: Symbol, low: Expr, high: Expr, whole: bool = True) -> Fact:
        x, v, low, high = self._variable(x), fresh(whole), self.read(low), self.read(high)
        if x.is_integer and not whole:
            raise InputError(f"{x} is a whole number, so it can be summed over but not integrated")
        moved, wherever = fact.at({x: v}), between(low, v, high)
        duties, endless = (
            tuple(
                Duty(d.condition, d.wherever + wherever)
                if any(c.value.has(v) for c in (d.condition, *d.wherever))
                else d
                for d in part
            )
            for part in (moved.duties, moved.endless)
        )
        duties += (*to_be_defined(low), *to_be_defined(high))
        duties += (Duty(Condition(high - low)),) * (not whole and high != sympy.oo)
        return Fact(over(moved.left - moved.right, v, low, high), "==", sympy.S.Zero, duties, endless)

    def _integral(self, fact: Fact, x: Symbol, low: Expr, high: Expr) -> Fact:
        return self._sum(fact, x, low, high, whole=False)

    def _diff(self, fact: Fact, x: Symbol) -> Fact:
        if (x := self._variable(x)).is_integer:
            raise InputError(f"{x} is a whole number, so there is no derivative in it")
        left, right = derivative(fact.left, x), derivative(fact.right, x)
        duties = (*differentiable(fact.duties, x), *to_be_defined(left), *to_be_defined(right))
        duties += tuple(Duty(each) for side in (left, right) for each in self._avoided(side, x))
        return Fact(left, "==", right, duties, fact.endless + endless_in(left, right))

    def _limit(self, fact: Fact, x: Symbol, point: Expr, side: Expr) -> Fact:
        x, point = self._variable(x), self.read(point)
        if point == -sympy.oo or (x.is_integer and point != sympy.oo):
            raise InputError(f"{x} cannot tend to {point}")
        v = fresh(bool(x.is_integer))
        moved = fact.at({x: v})
        close = (Condition(v if point == sympy.oo else side * (v - point), ">"),)
        duties = to_be_defined(point)
        for duty in moved.duties:
            try:
                if duty.wherever or duty.condition.operator == "exists":
                    raise UndecidedError("it is asked on a range")
                duties.append(Duty(near(duty.condition, v, point, side)))
            except UndecidedError:  # so it must hold on that whole side
                duties.append(Duty(duty.condition, duty.wherever + close))
        nearby = inside(Towards(v, v, point, side), v)
        endless = tuple(Duty(d.condition, d.wherever + nearby) for d in moved.endless)
        if point != sympy.oo:  # the limit itself asks that those which are written converge at the point
            endless = tuple(d for d in endless if d.condition.operator == "converges" or not d.condition.value.has(v))
        return Fact(
            Towards.closed(moved.left - moved.right, v, point, side), "==", sympy.S.Zero, tuple(duties), endless
        )
