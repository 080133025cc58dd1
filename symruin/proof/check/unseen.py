"""What agreement at rational points, to any fixed number of digits, leaves unseen. Each find is only a doubt."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import sympy
from flint import arb
from sympy import Expr

from symruin.forms.guess import break_points
from symruin.forms.solution import U
from symruin.maths.balls.precision import TooWide, working
from symruin.proof.check.cases import Case, is_costly, landmarks
from symruin.proof.check.comparison import DIGITS, ESTIMATING_BITS, Comparison, compared
from symruin.proof.check.formula import Formula
from symruin.proof.check.trace import SEEN, Trace
from symruin.proof.check.witness import holds, value_at
from symruin.proof.prover.scope import Point
from symruin.solvers.continuous.process import Process
from symruin.solvers.problem import Problem
from symruin.support.errors import InputError, UndecidedError

_FORM_SECONDS = 5
_CREEPING = {"volatility", "a premium that is not positive"}
_UPPER_LIMITS = "deficit_max", "surplus_max", "before_reaching"


def at_irrational_borders(case: Case, points: Sequence[Point]) -> str | None:
    """A surplus such as ln 4 that is in the range, where the formula does not fit the true value just beside it.

    A model's own levels are rational, so its true value is continuous there.
    """
    if case.problem.discrete:
        return None
    for point in points:
        for state, formula in enumerate(case.original):
            for border in _irrational(formula, point):
                at = point | {U: border}
                if holds(formula.range, at) is False:
                    continue
                place = Fraction(str(sympy.Rational(border.evalf(2 * DIGITS)))), state
                found = compared(case, case.problem.at(point), point, [place], ESTIMATING_BITS)
                with working(ESTIMATING_BITS):
                    blur, value = arb(1, arb(10) ** -(DIGITS + 5)), value_at(formula.typed, at)
                    moved = [replace(each, value=value, truth=each.truth * blur) for each in found]
                    if not any(each.is_settled and not each.differs for each in moved):
                        return f"it could not be borne out at u = {border} itself, which is in its range"
    return None


def _irrational(formula: Formula, point: Point) -> list[Expr]:
    borders = set(landmarks(formula, point))
    for relation in formula.relations:
        with contextlib.suppress(UndecidedError):
            borders.update(break_points([relation.xreplace(point)]))
    return sorted((x for x in borders if x.is_number and x.is_positive and not x.is_Rational), key=str)


def unfelt_truth(case: Case, settled: Sequence[Comparison]) -> str | None:
    """A part of the true value that was too small to tell throughout a piece, so that a formula may lack it."""
    if case.is_link:
        return None
    pieces: dict[tuple[int, int], list[Comparison]] = {}
    for each in settled:
        pieces.setdefault((each.state, piece_of(case, each)), []).append(each)
    for found in pieces.values():
        with working(ESTIMATING_BITS):
            # A value that is plainly 0 or 1, as at a level to reach, has no small part.
            found = [each for each in found if not (each.truth == 0 or each.truth == 1)]
            alike = all(each.value.real.overlaps(each.truth) for each in found)  # as a bound may be too
            if found and alike and (part := _unfelt_part(case.problem, found)):
                return f"{part} was too small to tell at the points from u = {float(min(x.u for x in found)):g} on"
    return None


def piece_of(case: Case, comparison: Comparison) -> int:
    body, at = case.formulas[comparison.state].body, comparison.point | {U: sympy.sympify(comparison.u)}
    return next((n for n, pair in enumerate(body.args) if holds(pair.cond, at)), 0) if body.is_Piecewise else 0


def _unfelt_part(problem: Problem, found: Sequence[Comparison]) -> str | None:
    event = problem.event
    if event.survival and all(_is_like(each.truth, arb(1)) for each in found):
        return "the chance of ruin"
    if event.horizon is not None:
        if not event.time_density and _is_idle(problem, "horizon", found):
            return "the chance of ruin after the horizon"
        endless = isinstance(problem.form, Process) and problem.form.is_rational  # so claims can pass any limit
        if endless and any(_is_idle(problem, name, found) for name in _UPPER_LIMITS if name in event.given()):
            return "the chance of ruin beyond the limit"
    points = {str(each.point): each.point for each in found}.values()
    if all(_has_unfelt_term(problem.at(point), [x for x in found if x.point == point]) for point in points):
        return "a term of the closed form"
    return None


def _is_like(value: arb, other: arb) -> bool:
    return bool((value - other).abs_upper() * SEEN < value.abs_lower())


def _is_idle(problem: Problem, option: str, found: Sequence[Comparison]) -> bool:
    """Whether the true values are those without the option, wherever ruin need not come at once."""
    at_once = isinstance(problem.form, Process) and problem.form.features & _CREEPING
    later = [each for each in found if each.u or not at_once]
    with contextlib.suppress(InputError, UndecidedError, TooWide):
        free = problem.narrowed(**{option: None})
        return bool(later) and all(
            _is_like(x.truth, free.at(x.point).solver.enclose([(x.u, x.state)])[0]) for x in later
        )
    return False


def _has_unfelt_term(subject: Problem, found: Sequence[Comparison]) -> bool:
    trace = Trace()
    with contextlib.suppress(InputError, UndecidedError):
        if not is_costly(subject):
            form = subject.closed_form(_FORM_SECONDS)
            true = form.expression(found[0].state + 1).xreplace({form.u: U})
            for each in found:
                value_at(true, {U: sympy.sympify(each.u)}, trace=trace)
    return any(term.has(U, sympy.exp) for term, felt in trace.terms.items() if not felt)
