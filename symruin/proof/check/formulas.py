"""Judge formulas for a quantity: prove them by the model's equations, or refute them by a reference value.

A refutation rests on `witness` alone. A proof stands only if the same test finds nothing against it.
"""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction

import sympy
from flint import acb, arb
from sympy import Basic, Expr

from symruin.forms.guess import Guess
from symruin.forms.solution import U
from symruin.maths.balls.precision import TooWide, precisions, working
from symruin.proof.check.cases import Case, UntriedError, split
from symruin.proof.check.stated import Formula, in_words, own_symbols
from symruin.proof.check.witness import differs, value_at
from symruin.proof.prover.relations import at_words, describe_ball, describe_point, digits_to_tell_apart
from symruin.proof.prover.scope import Point
from symruin.proof.verdict import Verdict, weakest
from symruin.questions.event import Event
from symruin.solvers.base import Constant
from symruin.solvers.problem import Problem
from symruin.support.errors import UndecidedError


def judge_formulas(problem: Problem, formulas: Sequence[Expr], assumptions: Sequence[Basic] = ()) -> Verdict:
    """An assumption on u is the range for which the formulas are stated."""
    given = [sympy.sympify(part, strict=True) for part in (*formulas, *assumptions)]
    swaps, signed = own_symbols(problem, given)
    given = [sympy.S(part.xreplace(swaps)) for part in given]
    conditions = given[len(formulas) :]
    stated = [Formula.of(f).within(signed, *(c for c in conditions if c.has(U))) for f in given[: len(formulas)]]
    cases = split(problem, stated, own := [condition for condition in conditions if not condition.has(U)])
    verdict = weakest([judge_case(case) for case in cases])
    if not verdict:
        return verdict
    return Verdict("proved", f"{verdict.reason} for the {in_words(problem)}, {coverage(cases, own)}", verdict.steps)


def coverage(cases: Sequence[Case], assumed: Sequence[Basic] = ()) -> str:
    """The range and the assumptions that a verdict on these cases covers."""
    problem, ranges = cases[0].problem, [_range_in_words(formula.range) for formula in cases[0].original]
    words = " and ".join(f"for {each} in state {n}" for n, each in enumerate(ranges, 1))
    words = f"for {ranges[0]}" if len(set(ranges)) == 1 else words
    given = [_range_in_words(condition) for condition in assumed if condition is not sympy.true]
    given += [
        f"{condition} ({name})"
        for condition, name in problem.assumptions()
        if all(condition in case.assumptions for case in cases)
    ]
    given += [f"{', '.join(map(str, problem.symbols))} > 0"] * bool(problem.symbols)
    return words + (", given " + " and ".join(given)) * bool(given)


def _range_in_words(condition: Basic) -> str:
    if isinstance(condition, sympy.Rel):
        shown = condition.reversed if condition.rhs == U else condition
        return f"{shown.lhs} {shown.rel_op.replace('==', '=')} {shown.rhs}"
    if isinstance(condition, sympy.And | sympy.Or):
        parts = (f"({_range_in_words(p)})" if isinstance(p, sympy.Or) else _range_in_words(p) for p in condition.args)
        return (" and " if isinstance(condition, sympy.And) else " or ").join(parts)
    return "all u >= 0" if condition is sympy.true else str(condition)


def judge_case(case: Case) -> Verdict:
    """With every decimal taken exactly."""
    try:
        first = case.points(1)
    except UntriedError as error:
        return Verdict("undecided", str(error))
    if (refutation := _refutation(case, first, spare=64)) is not None:
        return refutation
    try:
        failed, steps = _proof(case)
        if failed is None:
            return _tried(case, steps)
        reason, spare = f"this could not be shown: {failed}", 5000
    except UndecidedError as error:  # nothing suggests that the formula is wrong, so look less deep
        reason, spare = str(error), 512
    refutation = _refutation(case, case.points(6), spare)
    refutation = _refutation(case, case.edges(), 128) if refutation is None else refutation
    return Verdict("undecided", f"no counterexample was found, and {reason}") if refutation is None else refutation


def _proof(case: Case) -> tuple[str | None, list[str]]:
    """The equation that could not be shown, if any, and the steps."""
    scope, formulas = case.scope, [formula.exact for formula in case.formulas]
    if not case.profitable:
        solver = case.problem.at(case.points(1)[0]).solver
        certain = case.problem.event == Event() and isinstance(solver, Constant) and solver.value == 1
        if certain and all(f.range is sympy.false or scope.is_zero(f.body - 1) for f in formulas):
            return None, ["without net profit, ruin is certain"]
        raise UndecidedError("without net profit, only certain ruin is proved in symbols")
    fixed = case.problem.at({s: value for s, value in scope.solved.items() if s in case.problem.symbols})

    def attempt(bodies: Sequence[Expr]) -> tuple[str | None, list[str]]:
        equations = fixed.equations(Guess(tuple(map(scope.reduce, bodies)), scope))
        return next((name for name, value in equations if not scope.is_zero(value)), None), [n for n, _ in equations]

    if all(formula.range is sympy.true for formula in formulas):
        return attempt([formula.body for formula in formulas])
    with contextlib.suppress(UndecidedError):  # most formulas hold beyond their range, and need no closed form
        if (found := attempt([formula.body for formula in formulas]))[0] is None:
            return found
    # The equations tie all surpluses together. They check the closed form too, so nothing rests on it.
    form = fixed.closed_form(None)
    rest = [form.expression(state + 1).xreplace({form.u: U}) for state in range(len(formulas))]
    failed, steps = attempt([sympy.Piecewise((f.body, f.range), (other, True)) for f, other in zip(formulas, rest)])
    return failed, ["outside its range, the formula is completed by the closed form", *steps]


def _tried(case: Case, steps: list[str]) -> Verdict:
    """A proof, unless a reference value speaks against it."""
    agreed, gaps = 0, []
    for point, u, state, value, truth in _comparisons(case, [*case.points(2), *case.edges()], 64):
        if differs(value, truth):
            clash = counterexample(point, u, state, value, truth).reason
            return Verdict("undecided", f"the equations seem to hold, and yet {clash}")
        agreed += value.is_finite()
        gaps += [describe_point(point) | {"u": str(u)}] * (not value.is_finite())
    if not agreed:
        return Verdict("undecided", "the equations hold, but no point of the range was found to try the formula at")
    reason = "the model's equations and their boundary conditions hold identically"
    if gaps:
        reason += f" wherever the formula has a value ({at_words(gaps[0])}none was found)"
    return Verdict("proved", reason, steps)


def _comparisons(case: Case, points: Sequence[Point], spare: int) -> Iterator[tuple[Point, Fraction, int, acb, arb]]:
    """The formulas as typed beside the true values, at rising precision."""
    for point in {str(point): point for point in points}.values():
        subject = case.problem.at(point)
        places = case.places(subject, point)
        # Estimates are costly, and most wrong formulas are wrong at the first points.
        size = len(case.formulas) if subject.solver.guarantee == "estimated" else max(len(places), 1)
        batches = [places[n : n + size] for n in range(0, len(places), size)]
        for bits, batch in itertools.product(precisions(64, min(spare, subject.solver.spare_bits)), batches):
            found = []
            with working(bits), contextlib.suppress(TooWide, UndecidedError):
                for (u, state), truth in zip(batch, subject.solver.enclose(batch)):
                    value = value_at(case.original[state].typed, point | {U: sympy.sympify(u)})
                    found.append((point, u, state, value, truth))
            yield from found


def _refutation(case: Case, points: Sequence[Point], spare: int) -> Verdict | None:
    return next((counterexample(*each) for each in _comparisons(case, points, spare) if differs(*each[3:])), None)


def counterexample(point: Point, u: Fraction, state: int, value: acb, truth: arb) -> Verdict:
    with working(max(truth.bits(), value.bits()) + 64):
        digits = digits_to_tell_apart(acb(truth), value - truth)
        claimed, true = describe_ball(value, digits), describe_ball(acb(truth), digits)
    where = describe_point(point) | {"u": str(u)}
    reason = f"{at_words(where)}in state {state + 1} the formula gives {claimed}, and the true value is {true}"
    return Verdict(
        "refuted", reason, (), {"point": where, "u": str(u), "state": state + 1, "claimed": claimed, "true": true}
    )
