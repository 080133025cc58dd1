"""Split formulas by their conditions on the parameters, and choose the points at which each case is tried."""

from __future__ import annotations

import contextlib
import itertools
import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import cast

import sympy
from flint import arb
from sympy import Basic, Expr, Symbol

from symruin.forms.guess import break_points
from symruin.forms.solution import U
from symruin.maths.balls import unknown
from symruin.maths.exact.scalars import tidy
from symruin.maths.symbolic.substitution import substituted
from symruin.proof.check.formula import Formula
from symruin.proof.check.pieces import SILENT, outside, pruned
from symruin.proof.check.roots import Choice
from symruin.proof.check.witness import BINDERS, holds, is_endless, value_at
from symruin.proof.prover.scope import SIGNS_THAT_SATISFY, Point, Scope
from symruin.reading.formulas.expressions import parse
from symruin.solvers.discrete.walk import Walk
from symruin.solvers.problem import Problem
from symruin.support import limits
from symruin.support.errors import InputError, UndecidedError

Place = tuple[Fraction, int]  # initial surplus and state

_SURPLUSES = (0, 1, 2, 3, 7, 30, 1000)
_DENSE = (*range(13), 16, 20, 30, 50, 100, 200, 1000)
_FEW = (0, Fraction(1, 10), 1, Fraction(5, 2), Fraction(22, 3), 20)
_SHARES = (Fraction(1, 2), Fraction(13, 97), Fraction(79, 89))  # of a piece's length
_MOST_CONDITIONS = 5
_MOST_EDGES = 16
_OUTSIDE = 3
_FAR_IF_COSTLY = 8
_NEAR = sympy.Rational(1, 1000)
_NEAR_IN_SERIES = sympy.Rational(1, 30)  # any nearer to net profit, a geometric series would not end in time
_NEAR_AN_END = sympy.Rational(1, 10**9)
_EXTREMES, _DECADES = 6, 12


class UntriedError(UndecidedError):
    """No point was found in one case, which leaves the others to be judged."""


@dataclass(frozen=True)
class Case:
    """The formulas where `assumptions` hold. These decide every condition that is free of u."""

    problem: Problem
    formulas: tuple[Formula, ...]
    assumptions: tuple[Basic, ...]
    original: tuple[Formula, ...]  # before any condition was decided
    profitable: bool = True
    choice: Choice = field(default_factory=Choice)  # only points at which these roots are the ones meant

    @cached_property
    def scope(self) -> Scope:
        return Scope(self.assumptions)

    @property
    def is_link(self) -> bool:
        return self.formulas[0].middle is not None

    def middles(self, point: Point, places: Sequence[Place]) -> list[arb]:
        """What stands for the true values in a link."""
        found = (value_at(self.original[state].middle, point | {U: sympy.sympify(u)}) for u, state in places)
        return [value.real if value.imag.contains(0) else unknown() for value in found]

    @cached_property
    def is_costly(self) -> bool:
        """Whether values far out, in u or in a symbol, would take seconds each."""
        return any(f.typed.has(*BINDERS) for f in self.original) or is_costly(self.problem.at(self.points(1)[0]))

    @cached_property
    def _found(self) -> dict[int, list[Point]]:
        return {}

    def points(self, count: int) -> list[Point]:
        """Values of the symbols that meet the assumptions and make a valid model."""
        if count not in self._found:
            self._found[count] = self._sampled(count)
        return list(self._found[count])

    def _sampled(self, count: int) -> list[Point]:
        symbols = set(self.problem.symbols).union(
            *(part.free_symbols for f in self.original for part in (f.exact.body, f.range))
        )
        try:
            found = list(itertools.islice(filter(self.admits, self.scope.points(symbols - {U}, 20 * count)), count))
            if not found:
                raise InputError("no values of the symbols were found that make a valid model")
        except InputError as error:
            if self.choice.values or any(not r.has(U) for formula in self.original for r in formula.relations):
                raise UntriedError(f"a condition of the formula could not be tried: {error}") from None
            raise
        return found

    def point_of(self, counterexample: Mapping[str, object]) -> Point:
        """The values of the symbols at which a verdict was refuted."""
        where = cast(Mapping[str, str], counterexample["point"])
        return {s: sympy.sympify(parse(where[s.name])) for s in self.problem.symbols if s.name in where}

    def edges(self) -> list[Point]:
        """Points on and beside the borders of the assumptions and the kinks of the formulas, and far out."""
        start = self._start()
        far = sympy.Integer(_FAR_IF_COSTLY) if self.is_costly else 1 / _NEAR
        scaled = (start | {s: start[s] * factor} for factor in (1 / far, far) for s in sorted(start, key=str))
        near = _NEAR_IN_SERIES if any(is_endless(f.typed) for f in self.original) else _NEAR
        return self._admitted(itertools.chain(self._beside_borders(start, near), scaled), _MOST_EDGES)

    def along_symbols(self, decades: Sequence[int]) -> list[Point]:
        """Points with one symbol moved up or down by each of these powers of ten."""
        start, factors = self._start(), [sympy.Integer(10) ** (sign * n) for n in decades for sign in (1, -1)]
        moved = (start | {s: start[s] * factor} for factor in factors for s in sorted(start, key=str))
        return self._admitted(moved, len(factors) * len(start))

    def extremes(self) -> list[Point]:
        """Points whose symbols lie many decades apart, or all but on a border. A bound may fail only there."""
        return [] if self.is_costly else self.scattered()

    def scattered(self) -> list[Point]:
        """The same, also where values there would take too long."""
        start, generator = self._start(), random.Random(0)
        if not start:
            return []
        scattered = (
            {s: start[s] * sympy.Integer(10) ** generator.randint(-_DECADES, _DECADES) for s in sorted(start, key=str)}
            for _ in range(10 * _EXTREMES)
        )
        close = self._beside_borders(start, sympy.Rational(1, 10**_DECADES))
        return [*self._admitted(close, _EXTREMES), *self._admitted(scattered, 2 * _EXTREMES)]

    def points_outside(self, condition: Basic) -> list[Point]:
        """A few that break one assumption and meet the rest. A full search is slow to end where there are none."""
        others = list(self.assumptions)
        others.remove(condition)  # once, as the formula may state it too
        wider, outside = (replace(self, assumptions=(*others, *x)) for x in ((), (condition.negated,)))
        if _is_empty(outside.assumptions):
            return []
        found = itertools.chain(wider.points(_EXTREMES), self._beside_borders(self._start(), _NEAR), wider.scattered())
        return outside._admitted(found, _OUTSIDE)

    def _start(self) -> Point:
        return {s: value for s, value in self.points(1)[0].items() if s not in self.scope.solved}

    def _admitted(self, candidates: Iterator[Point], most: int) -> list[Point]:
        found: list[Point] = []
        for moved in candidates:
            with contextlib.suppress(InputError):
                point = moved | {s: substituted(value, moved) for s, value in self.scope.solved.items()}
                found += [point] * (point not in found and self.admits(point))
            if len(found) == most:
                break
        return found

    def _beside_borders(self, start: Point, near: Expr) -> Iterator[Point]:
        kinks = [node.args[0] for f in self.formulas for node in f.exact.body.atoms(sympy.Abs) if not node.has(U)]
        borders = [r.lhs - r.rhs for r in self.assumptions if isinstance(r, sympy.Rel)]
        symbols: list[Symbol] = sorted(start, key=str)
        for border in map(self.scope.reduce, [*sorted(kinks, key=str), *borders]):
            for symbol in symbols:
                others = {s: value for s, value in start.items() if s != symbol}
                top = sympy.fraction(sympy.together(border.xreplace(others)))[0]
                if (slope := top.diff(symbol)).is_Rational and slope and (level := top.subs(symbol, 0)).is_Rational:
                    yield from (others | {symbol: -level / slope * (1 + step)} for step in (0, near, -near))
                    break

    def admits(self, point: Point) -> bool:
        own = all(getattr(v, "is_" + fact) == t for s, v in point.items() for fact, t in s.assumptions0.items())
        if not (own and all(holds(assumption, point) for assumption in self.assumptions) and self.choice.at(point)):
            return False
        try:
            self.problem.at(point)
        except InputError:
            return False
        return True

    def places(self, subject: Problem, point: Point, dense: bool = False) -> list[Place]:
        """The surpluses and states to try at a point, each within the range that was stated."""
        borders = [*(r for f in self.original for r in f.relations), *(sympy.Lt(U, x) for x in levels(subject))]
        relations = [relation.xreplace(point) for relation in borders]
        relations += [sympy.Lt(U, x) for f in self.original for x in landmarks(f, point)] if dense else []
        ends = self._inside_open_ends(subject, point) if dense else []
        return [
            (u, state)
            for u in sorted({*_surpluses(subject, relations, dense, self.is_costly), *ends})
            for state, formula in enumerate(self.original)
            if holds(formula.range, point | {U: sympy.sympify(u)})
        ]

    def _inside_open_ends(self, subject: Problem, point: Point) -> Iterator[Fraction]:
        """A piece that leaves out its border is tried next to it, as the true value may bend just before."""
        if subject.discrete or subject.event.transform is not None:
            return
        near = _NEAR_IN_SERIES if any(is_endless(f.typed) for f in self.original) else _NEAR_AN_END
        for relation in (r.xreplace(point) for f in self.original for r in f.relations):
            for border in _breaks([relation]):
                step = (border or unit_of(subject)) * tidy(near)
                is_met = holds(relation, {U: sympy.sympify(border)})
                beside = (u for u in (border - step, border + step) if u > 0)
                yield from (u for u in beside if holds(relation, {U: sympy.sympify(u)}) != is_met)

    def excludes(self, conditions: Sequence[Basic]) -> bool:
        return _is_empty([*self.assumptions, *conditions])


def is_costly(subject: Problem) -> bool:
    """Whether its own values far out would take seconds each."""
    laws = [] if isinstance(subject.form, Walk) else [stream.law for stream in subject.form.streams]
    if subject.event.horizon is not None or subject.solver.guarantee == "estimated":
        return True
    return any(law.rational is None for law in laws)


def unit_of(subject: Problem) -> Fraction:
    """A typical claim."""
    return Fraction(1) if subject.discrete else subject.form.unit


def levels(problem: Problem) -> list[Expr]:
    """The surpluses at which the true value changes its form."""
    event, form = problem.event, problem.form
    found = [form.barrier, event.reach, event.before_reaching, event.surplus_max, event.surplus_at]
    found += [] if isinstance(form, Walk) else [layer.above for layer in form.layers]
    return [sympy.sympify(level) for level in found if level is not None]


def landmarks(formula: Formula, point: Point) -> Iterator[Expr]:
    """The first step of each floor and ceiling, and where a binomial or a factorial starts and ends."""
    body, steps = formula.exact.body, (sympy.floor, sympy.ceiling)
    parts = [(node, node.args[0]) for node in body.atoms(*steps, sympy.binomial, sympy.factorial, sympy.gamma)]
    parts += [(node, x) for node in body.atoms(sympy.binomial) for x in (node.args[1], node.args[0] - node.args[1])]
    for node, inner in parts:
        if not inner.has(U) or inner.free_symbols - {U, *point} or inner.diff(U).has(U):
            continue
        slope, level = (part.xreplace(point) for part in (inner.diff(U), inner.xreplace({U: sympy.S.Zero})))
        if not (slope.is_comparable and level.is_comparable and slope):
            continue
        if isinstance(node, steps):
            yield ((sympy.floor(level) + 1 if slope > 0 else sympy.ceiling(level) - 1) - level) / slope
        elif (zero := -level / slope) > 0:
            yield zero


def _breaks(relations: Sequence[Basic]) -> list[Fraction]:
    edges: list[Expr] = []
    for relation in relations:
        with contextlib.suppress(UndecidedError):
            edges += [point for point in break_points([relation]) if point.is_number and point.is_nonnegative]
    return sorted({tidy(x if x.is_Rational else sympy.Rational(x.evalf(30))) for x in edges})


def _surpluses(problem: Problem, relations: Sequence[Basic], dense: bool, costly: bool) -> list[Fraction]:
    """Some fixed multiples of a typical claim, each point where a formula changes, and points in each piece."""
    if problem.event.transform is not None:
        return [Fraction(0)]
    breaks = _breaks(relations)
    if problem.discrete:
        steps = range(int(min(max(breaks, default=0), limits.PIECES)) * dense)
        beside = (max(int(x) + n, 0) for x in breaks for n in (-1, 0, 1, 2, 5))
        return sorted(map(Fraction, {*(u for u in _DENSE if u <= 30 or not costly), *steps, *beside}))
    unit, fixed = problem.form.unit, [*_DENSE, Fraction(1, 10), *_SHARES] if dense else _SURPLUSES
    if costly:
        fixed = [*_FEW] if not dense or problem.symbols else [x for x in fixed if x <= 30]
    ends = [*breaks, *(point + 2 * unit for point in breaks[-1:])]
    between = [
        a + (b - a) * share for a, b in zip([Fraction(0), *ends], ends) for share in _SHARES[: 3 if dense else 1]
    ]
    return sorted({*(unit * x for x in fixed), *breaks, *between})


def split(problem: Problem, formulas: Sequence[Formula], assumptions: Sequence[Basic] = ()) -> list[Case]:
    """The cases in which something is stated. Net profit is assumed, unless a written condition reaches past it."""
    states, named = len(problem.state_names), problem.assumptions()
    if len(formulas) != states:
        raise InputError(f"give {states} formula{'s' * (states > 1)}, one for each state, not {len(formulas)}")
    profit = [condition for condition, name in named if name == "net profit"]
    given = (*assumptions, *(condition for condition, _ in named if condition not in profit))
    relations = sorted({r for formula in formulas for r in formula.relations if not r.has(U)}, key=str)
    limits.at_most(len(relations), _MOST_CONDITIONS, "conditions on the parameters")
    cases = [replace(x, assumptions=(*x.assumptions, *profit)) for x in _stated(problem, formulas, given, relations)]
    cases = [case for case in cases if not (relations and _is_empty(case.assumptions))]
    reaching = [bool(relations and profit) and (not cases or _reaches_past(f, given, profit)) for f in formulas]
    if any(reaching):
        spoken = [f.within(outside([f.silent]) if reaches else sympy.false) for f, reaches in zip(formulas, reaching)]
        if any(one.range != other.range for one, other in zip(formulas, spoken)):
            noted = tuple(replace(formula, remarks=formula.remarks | {SILENT}) for formula in formulas)
            cases = [replace(case, original=noted) for case in cases]
        stated = (
            replace(x, formulas=tuple(map(pruned, x.formulas))) for x in _stated(problem, spoken, given, relations)
        )
        beyond = (
            replace(case, assumptions=(*case.assumptions, _without(condition, case)), profitable=False)
            for case in stated
            if any(formula.range is not sympy.false for formula in case.formulas)
            for condition in profit
        )
        cases += [case for case in beyond if not _is_empty(case.assumptions)]
    if not cases:
        raise InputError("no values of the symbols meet the conditions, so nothing would be checked")
    return cases


def _stated(
    problem: Problem, formulas: Sequence[Formula], given: Sequence[Basic], relations: Sequence[Basic]
) -> Iterator[Case]:
    """One for each way to decide the relations, if it can occur and a formula is stated in it."""
    for truths in itertools.product((sympy.true, sympy.false), repeat=len(relations)):
        swaps = dict(zip(relations, truths))
        swaps |= {r.negated: ~truth for r, truth in swaps.items() if r.negated not in swaps}
        decided = tuple(
            replace(f, body=f.body.xreplace(swaps), range=sympy.S(f.range.xreplace(swaps))) for f in formulas
        )
        own = (*given, *(r if truth else r.negated for r, truth in zip(relations, truths)))
        if any(f.range is not sympy.false for f in decided) and not (relations and _is_empty(own)):
            yield Case(problem, decided, own, tuple(formulas))


def _reaches_past(formula: Formula, given: Sequence[Basic], profit: Sequence[Basic]) -> bool:
    """Whether a condition that was written has no sense under net profit, as c ≥ λμ and c < λμ have none.

    The kink of |R| or of min(1, λμ/c) is no such condition: it is as often there to make a sign plain.
    """
    written = [formula.range, *(pair.cond for node in formula.typed.atoms(sympy.Piecewise) for pair in node.args)]
    # Nor is a range c ≠ λμ, which only keeps a divisor from 0.
    relations = formula.range.atoms(sympy.Rel) - formula.range.atoms(sympy.Ne)
    relations |= {r for each in written[1:] for r in each.atoms(sympy.Rel)}
    groups = [[side] for r in relations for side in (r, r.negated)]
    groups += [list(both.args) for each in written for both in each.atoms(sympy.And)]
    known = {*given, *profit}.union(formula.relations)
    symbols = set().union(*(each.free_symbols for each in known)) - {U}
    for group in groups:
        own = [r for r in group if isinstance(r, sympy.Rel) and r.free_symbols <= symbols]
        if own and _is_empty([*given, *profit, *own]) and not _is_empty([*given, *own]):
            return True
    return False


def _without(profit: sympy.Rel, case: Case) -> Basic:
    """The opposite of net profit. Where only its border is left that is an equation, which the prover can put in."""
    on_border = _is_empty([*case.assumptions, profit.gts < profit.lts])
    return sympy.Eq(profit.gts, profit.lts) if on_border else profit.negated


def _is_empty(assumptions: Sequence[Basic]) -> bool:
    """True only if the assumptions are shown to contradict each other. Finding no point would not show it."""
    for number, relation in enumerate(assumptions):
        with contextlib.suppress(InputError, UndecidedError):
            others = Scope([*assumptions[:number], *assumptions[number + 1 :]])
            if isinstance(relation, sympy.Rel) and not (
                others.signs(relation.lhs - relation.rhs) & SIGNS_THAT_SATISFY[relation.rel_op]
            ):
                return True
    return False
