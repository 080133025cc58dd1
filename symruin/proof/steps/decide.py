"""Decide one step: split it into cases where needed, and in each find the statement among the cited ones."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import sympy
from sympy import Expr, Rel, Symbol

from symruin.proof.claims.matrices import free_inverses, has_matrices, inverses, multiplied
from symruin.proof.prover.domains import sign_conditions
from symruin.proof.steps.algebra import MayVanish, remainder
from symruin.proof.steps.cells import Atoms, in_one_basis
from symruin.proof.steps.context import Context, Split
from symruin.proof.steps.convergence import Convergence, at_first
from symruin.proof.steps.expressions import (
    Duty,
    Towards,
    When,
    is_unknown,
    to_be_defined,
    unknowns,
    when,
)
from symruin.proof.steps.facts import Cited, Fact, Facts, Variables
from symruin.proof.steps.jumps import Jump, jumps_in, takes_limits
from symruin.proof.steps.limits import Limits, near
from symruin.proof.steps.linear import Condition, form, is_whole, slope
from symruin.proof.steps.provisos import CONTINUOUS, GROWTH, HOW_TO_BOUND, Proviso, name_of, of_calculus, spells_out
from symruin.proof.steps.rules import Rule, from_derivatives, is_case, rebuilt
from symruin.proof.steps.step import Step
from symruin.proof.steps.terms import Expander, Term
from symruin.support.errors import InputError, UndecidedError

_MOST_CASES = 100
_DEEPEST_DEFINITION = 6
_FEW = 4  # a variable with at most so many values is tried at each
_LONGEST_REST = 400


def decide(
    statement: Rel,
    assuming: Sequence[Rel],
    cited: Sequence[Cited],
    behind: Sequence[Cited],
    variables: Variables,
    definitions: Sequence[Cited] = (),
) -> frozenset[Proviso]:
    """The provisos under which the statement follows. Else it raises UndecidedError with what is left over.

    behind: the premises and definitions that the step rests on, at any remove. They say what converges.
    definitions: all those of the paper. With the grounds behind the step, they say where a function jumps.
    """
    jumps = jumps_in([*behind, *definitions], variables) if takes_limits(statement, cited) else []
    goals = [statement]
    if has_matrices(statement) and statement.rel_op == "==":
        if any(x.name in ("i", "j") for each in assuming for x in each.free_symbols):
            raise InputError("a matrix equation holds for all its entries, so it can assume nothing of i and j")
        goals += multiplied(statement, [inverse.base for inverse in free_inverses(statement)])

    def avoided(node: Expr, x: Symbol) -> list[Condition]:
        return [each for jump in jumps for each in jump.avoided(node, x, 1)]

    errors = {}
    at_hand = {x for each in cited for s in each.statements if has_matrices(s) for x in inverses(s)}
    for goal in goals if len(goals) == 1 or at_hand >= {*inverses(statement)} else goals[1:] + goals[:1]:
        try:  # a factor that has an inverse changes nothing, so the likelier form goes first
            found = _decide(goal, statement, assuming, cited, behind, Facts(variables, avoided), jumps)
            return frozenset((*found, *_passed_on(cited), *_of_calculus(statement, cited)))
        except UndecidedError as error:
            errors[goal] = error
    raise errors[statement]


def _passed_on(cited: Sequence[Cited]) -> Iterator[Proviso]:
    """Where a transform converges is decided anew, since this step may take it at another value."""
    return (each for source in cited for each in source.provisos if each.duty is None or each.words == GROWTH)


def _of_calculus(statement: Rel, cited: Sequence[Cited]) -> Iterator[Proviso]:
    stated = [(each, source) for source in cited for each in source.statements]
    definitions = [each for each, source in stated if source.kind == "definition" and spells_out(each)]
    return of_calculus([(statement, None), *((each, source.given) for each, source in stated)], definitions)


def _decide(
    wanted: Rel,
    statement: Rel,
    assuming: Sequence[Rel],
    cited: Sequence[Cited],
    behind: Sequence[Cited],
    reader: Facts,
    jumps: Sequence[Jump],
) -> set[Proviso]:
    goal, conditions = reader.stated(wanted, assuming)
    step = Step(reader, statement, goal, [*conditions], cited, behind, jumps)
    conditions += [reader.read.condition(c) for x in goal.symbols for c in sign_conditions(x, x)]
    start = Context((), step.inequalities, step.has_inverse).given(*conditions)
    if start.excludes(*start.conditions, *_Case(step, start).usable()):
        raise UndecidedError("its ranges, its assumptions and the cited inequalities contradict each other")
    needed = [each for side in (goal.left, goal.right) for each in _always(side, start, barely=True)]
    if needed and start.excludes(*needed):
        raise UndecidedError("under its assumptions, a denominator is 0 or a radicand negative")
    start, waiting, provisos = start.given(*needed), list[Context](), set[Proviso]()
    for each in dict.fromkeys(each for side in (goal.left, goal.right) for each in _always(side, start)):
        if each not in needed and not start.shows(each):
            if _by_continuity(each, step, start):
                values = unknowns(_Case(step, start).defined(goal.condition.value))
                provisos |= {Proviso(CONTINUOUS, name_of(v)) for v in values if v.has(*each.value.free_symbols)}
            else:
                waiting.append(start.given(Condition(each.value, "==")))
        start = start.given(each)
    waiting.append(start)
    for side in wanted.args if jumps and not has_matrices(wanted) else ():
        for rise, v, at in reader.read.slopes_in(side):
            # Under an integral one point has no weight, and a limit has its own check.
            if not any(x.is_Dummy and not x.is_integer for x in at.free_symbols):
                for context in waiting:
                    step.check_limit(rise, v, at, 1, context)
    for _ in range(_MOST_CASES):
        if not waiting:
            return provisos
        context = waiting.pop()
        try:
            if not context.excludes(*context.conditions):
                (case := _Case(step, context)).decide()
                provisos |= case.limits.provisos | case.provisos
        except Split as split:
            if split.condition.operator in ("==", "!="):
                cases = [Condition(side * split.condition.value, ">") for side in (1, -1)]
                cases.append(Condition(split.condition.value, "=="))
            else:
                cases = [split.condition, split.condition.negated()]
            waiting += map(context.given, cases)
        except UndecidedError as error:
            where = ", ".join(map(str, context.conditions[len(start.conditions) :]))
            raise UndecidedError(f"where {where}, " * bool(where) + str(error)) from None
    raise UndecidedError("the step has too many cases")


def _by_continuity(condition: Condition, step: Step, context: Context) -> bool:
    """Whether the statement holds where the base of a power is 0, if it does wherever the base meets the condition.

    A real variable must be free to move off that point. A constant is not, since the grounds hold for one value of it.
    """
    base, goal = condition.value, step.goal.condition
    x, *others = base.free_symbols or [None]
    if others or x not in step.variables or x.is_integer or not (rise := slope(base, x)):
        return False
    joints = _Case(step, context).defined(goal.value).atoms(When)
    if goal.operator in (">", "!=") or any(joint.has(x) for joint in joints):
        return False
    point, there = sympy.expand(x - base / rise), context.given(Condition(base, "=="))
    for side in (1, -1):
        with suppress(UndecidedError):
            if all(there.shows(near(c, x, point, side)) for c in (condition, *context.conditions) if c.value.has(x)):
                return True
    return False


def _always(node: Expr, context: Context, barely: bool = False) -> Iterator[Condition]:
    """What an expression needs wherever it is defined. A sum asks nothing unless it is shown to have a term."""
    for condition, wherever in to_be_defined(node, barely):
        first = at_first(wherever, node.free_symbols, whole_only=True)
        if condition.value.free_symbols <= node.free_symbols and all(map(context.decides, first)):
            yield condition


@dataclass
class _Case:
    step: Step
    context: Context

    def __post_init__(self) -> None:
        self.limits = Limits(self.step.has_limit, self.step.check_limit, self.step.bounds)
        self.provisos: set[Proviso] = set()
        self.unbounded: set[str] = set()  # the functions for which a sum or an integral was kept whole
        self.open: list[Condition] = []  # on which the use of a cited equation depends
        self.unused: list[str] = []

    def usable(self) -> list[Condition]:
        """The cited inequalities that hold here."""
        return [f.condition for f in self.step.others if f.relation != "rule" and all(map(self._meets, f.duties))]

    def decide(self) -> None:
        step, written = self.step, self.context
        self.context = self.context.given(*self.usable())
        # An inequality about a limit says nothing unless the limit is shown to exist.
        folded = [c for c in self.context.conditions if unknowns(c.value) or c.value.has(Towards)]
        self.context = self.context.given(*(Condition(self._unfolded(c.value), c.operator) for c in folded))
        zeros = [
            c.value
            for c in self.context.conditions
            if c.operator == "=="
            and unknowns(c.value)
            or c.operator == "=="
            and not all(p.is_Atom for p in form(c.value))
        ]
        endless = [duty for fact in step.others for duty in fact.endless]
        for label, fact, is_rule in step.equations:
            for each in self._instances(fact):
                if self._is_usable(label, each, is_rule):
                    zeros += [self._unfolded(each.left - each.right, not is_rule)]
                    endless += each.endless
        target = self._unfolded(step.goal.condition.value, True)
        try:
            if step.goal.relation != "==":
                return self._by_signs(target, endless)
            rest = self._rest(target, zeros, endless)
            if rest != 0 and (by_parts := from_derivatives([target, *zeros])):
                target, *zeros = (self._unfolded(rebuilt(each, self.context, by_parts)) for each in (target, *zeros))
                rest = min(rest, self._rest(target, zeros, endless), key=sympy.count_ops)
            if rest != 0:
                raise UndecidedError(f"this is left over: {str(rest)[:_LONGEST_REST]}")
        except UndecidedError as error:
            for condition in (*self.open, *self._narrow(written)):
                raise Split(condition) from None
            if self.unbounded:
                self.unused.append(f"no bound on {' or '.join(sorted(self.unbounded))} is known: {HOW_TO_BOUND}")
            raise UndecidedError("; ".join([str(error), *dict.fromkeys(self.unused)])) from None

    def _by_signs(self, target: Expr, endless: list[Duty]) -> None:
        for part in target.atoms(When):
            if part.free_symbols <= target.free_symbols:
                raise Split(part.condition)
        if not self.context.shows(Condition(target, self.step.goal.condition.operator)):
            raise UndecidedError("its sign does not follow from the inequalities at hand")
        if endless or self.limits.endless:
            self._expander(endless)

    def _instances(self, fact: Fact) -> list[Fact]:
        """A variable with a few values is tried at each, unless it is the level of an induction."""
        values, choices = _solved(self.context, self.step.variables), {}
        for x in sorted(fact.symbols & self.step.variables - {*self.step.level.values()}, key=str):
            low, high = (end.xreplace(values) for end in self.step.reader.ends(x))
            if x.is_integer and (high - low).is_Integer and high - low < _FEW:
                choices[x] = [low + n for n in range(high - low + 1)]
        return [fact.at(dict(zip(choices, each))) for each in itertools.product(*choices.values())] + [fact] * bool(
            choices
        )

    def _narrow(self, context: Context) -> Iterator[Condition]:
        for x in sorted(self.step.goal.symbols & self.step.variables, key=str):
            low = self.step.reader.ends(x)[0]
            if x.is_integer and not low.is_infinite and context.excludes(Condition(x - low - _FEW)):
                yield from (c for n in range(_FEW) if context.decides(c := Condition(low + n - x)) is None)

    def _meets(self, duty: Duty) -> bool:
        if (met := self.context.meets(duty)) or duty.condition.operator == "exists":
            return met
        known = replace(self, context=self.context.given(*duty.wherever))
        value = known._unfolded(duty.condition.value) if unknowns(duty.condition.value) else duty.condition.value
        return not known.limits.endless and known.context.shows(Condition(value, duty.condition.operator))

    def _is_usable(self, label: str, fact: Fact, is_rule: bool) -> bool:
        unmet = [duty for duty in fact.duties if not self._meets(duty)]
        if told := [duty for duty in unmet if not (is_rule and is_case(duty.condition))]:
            value, operator = told[0].condition
            need = f"{value.func} to exist" if operator == "exists" else told[0].condition
            self.unused.append(f"{label} is not used, as it needs {need}")
            foreign = self.step.variables - self.step.goal.symbols
            if all(
                not d.wherever and is_case(d.condition) and not d.condition.value.has(*foreign) for d in unmet
            ) and not self.context.excludes(*(d.condition for d in unmet)):
                self.open += [d.condition for d in unmet if self.context.decides(d.condition) is None]
        return not unmet

    def _unfolded(self, node: Expr, substitute: bool = False) -> Expr:
        """With the substitutions and definitions put in, and then the limits taken."""
        node = self.defined(node)
        for rule in self.step.substitutions if substitute else ():
            node = self.defined(rebuilt(node, self.context, partial(self._put_in, rule), frozenset({rule.function})))
        if node.has(Towards):
            node = self.defined(
                rebuilt(node, self.context, lambda n, known: self.limits(n, known) if isinstance(n, Towards) else n)
            )
        zeros = {c.value for c in self.context.conditions if c.operator == "=="}
        if zeros and any(part.base in zeros for part in node.atoms(sympy.Pow)):
            node = rebuilt(node, self.context, lambda part, _: _at_zero(part) if _is_power_of(part, zeros) else part)
        return node

    def _put_in(self, rule: Rule, node: Expr, context: Context) -> Expr:
        if (value := rule(node, context)) is not node:
            self.limits.endless += [(d.condition.value, context.given(*d.wherever)) for d in rule.assumed_at(node)]
        return value

    def defined(self, node: Expr) -> Expr:
        def change(part: Expr, known: Context) -> Expr:
            return next((new for rule in self.step.definitions if (new := rule(part, known)) is not part), part)

        def checked(part: Expr, known: Context) -> Expr:
            for jump in self.step.jumps:
                jump.check(part, known)
            return part

        defined = frozenset(rule.function for rule in self.step.definitions)
        for _ in range(_DEEPEST_DEFINITION):
            if self.step.jumps:
                rebuilt(node, self.context, checked)
            if node == (node := rebuilt(node, self.context, change, defined)):
                break
        return node

    def _rest(self, target: Expr, zeros: list[Expr], endless: list[Duty]) -> Expr:
        values = _solved(self.context)
        context = replace(self.context, conditions=tuple(c.at(values) for c in self.context.conditions))
        expand = self._expander(endless)
        sums = [expand(each.xreplace(values), context) for each in (target, *zeros)]
        sums += [[Term(-node), *expand(node, context)] for node in sorted(expand.divisors, key=str)]
        atoms = Atoms(context)
        goal, *equations = in_one_basis(sums, atoms)
        apart = [
            atoms(c.value)
            for c in context.conditions
            if c.operator in ("!=", ">") and not c.value.is_number and not c.value.has(Towards, When)
        ]

        def is_apart(factor: Expr) -> bool:
            return factor.free_symbols.isdisjoint(atoms.basis) and context.shows(
                Condition(factor.xreplace(atoms.meaning), "!=")
            )

        bound = {node for c in context.conditions for node in unknowns(c.value)}
        loose = {
            symbol
            for symbol, node in atoms.meaning.items()
            if is_unknown(node) and node not in bound and not getattr(node, "positive", False)
            if not any(context.cited(node, context))
        }
        try:
            return remainder(goal, equations, apart, is_apart, atoms.basis, loose).xreplace(atoms.meaning)
        except MayVanish as error:
            raise UndecidedError(f"{error.factor.xreplace(atoms.meaning)} is not shown to be other than 0") from None

    def _expander(self, endless: list[Duty]) -> Expander:
        """It knows what the statements say converges, and each sum or integral that the step relies on is checked."""

        def defined(node: Expr, context: Context) -> Expr:
            return replace(self, context=context).defined(node)

        found = Convergence(self.step, self.context, _solved(self.context), defined)
        found.growth.provisos, found.growth.unbounded = self.provisos, self.unbounded
        cited = ((d.condition.value, self.context.given(*d.wherever)) for d in dict.fromkeys(endless))
        found.check([*cited, *self.limits.endless])
        return found.expand


def _is_power_of(node: Expr, bases: set[Expr]) -> bool:
    return bool(node.is_Pow and node.base in bases and not node.exp.is_Integer and not node.exp.is_negative)


def _at_zero(power: Expr) -> Expr:
    return sympy.S.Zero if power.exp.is_positive else when(Condition(power.exp, "=="))


def _solved(context: Context, kept: frozenset[Symbol] | set[Symbol] = frozenset()) -> dict[Expr, Expr]:
    """Values for the symbols that the conditions pin down."""
    values: dict[Expr, Expr] = {}
    for value, operator in context.conditions:
        value = value - 1 if operator == ">" and is_whole(value) else value
        if (
            operator == "!="
            or not all(part.is_Atom for part in form(value))
            or not context.excludes(Condition(value, ">"))
        ):
            continue
        value = sympy.expand(value.xreplace(values))
        for x in sorted(value.free_symbols - kept, key=lambda x: (bool(x.is_integer), x.name)):
            if (rise := slope(value, x)) and (not x.is_integer or is_whole(x - value / rise)):
                values = {s: v.xreplace({x: x - value / rise}) for s, v in values.items()} | {x: x - value / rise}
                break
    return values
