"""Judge formulas for a quantity: prove them by the model's equations, or refute them by a certified value."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import sympy
from flint import acb

from symruin.arithmetic import balls
from symruin.arithmetic.enclose import enclose
from symruin.arithmetic.scalars import tidy
from symruin.errors import InputError, UndecidedError
from symruin.forms.guess import Guess, break_points
from symruin.forms.solution import U
from symruin.proof.relations import at_words, describe_ball, describe_point, digits_to_tell_apart
from symruin.proof.scope import Point, Scope, at_point
from symruin.proof.verdict import Verdict

_SURPLUSES = (0, 1, 2, 3, 7, 30, 1000)


def judge_formulas(quantity: Any, formulas: Sequence[Any], assumptions: Sequence[Any]) -> Verdict:
    model, event = quantity._model, quantity._event
    if len(formulas) != len(model.state_names):
        raise InputError(f"{len(model.state_names)} formulas are needed, one for each state, not {len(formulas)}")
    scope = Scope([*assumptions, *(condition for condition, _ in model._assumptions(event))])
    symbols = set(quantity._symbols).union(*(formula.free_symbols for formula in formulas)) - {U}
    if (refutation := _refutation(quantity, formulas, list(scope.points(symbols, 1)), spare=64)) is not None:
        return refutation
    try:
        reduced = tuple(scope.reduce(formula) for formula in formulas)
        fixed = quantity._at({symbol: value for symbol, value in scope.solved.items() if symbol in quantity._symbols})
        equations = fixed._model._equations(fixed._event, Guess(reduced, scope))
        failed = next((name for name, value in equations if not scope.is_zero(value)), None)
        if failed is None:
            steps = [f"{name} holds" if "equation" in name else name for name, _ in equations]
            return Verdict("proved", "the model's equations and their boundary conditions hold identically", steps)
        reason = f"could not show this: {failed}"
    except UndecidedError as error:
        reason = str(error)
    refutation = _refutation(quantity, formulas, list(scope.points(symbols, 6)), spare=5000)
    return Verdict("undecided", f"no counterexample was found, and {reason}") if refutation is None else refutation


def _surpluses(formulas: Sequence[Any]) -> list[Fraction]:
    """Some fixed points, and each point where a formula changes, with one on either side."""
    try:
        breaks = sorted({tidy(point) for point in break_points(formulas) if point.is_Rational and point >= 0})
    except UndecidedError:
        breaks = []
    between = [(a + b) / 2 for a, b in zip([0, *breaks], breaks)] + [point + 1 for point in breaks[-1:]]
    return sorted({*map(Fraction, _SURPLUSES), *breaks, *between})


def _refutation(quantity: Any, formulas: Sequence[Any], points: list[Point], spare: int) -> Verdict | None:
    for point in points:
        solver = quantity._at(point)._solver
        fixed = [at_point(formula, point) for formula in formulas]
        places = [(u, state) for u in _surpluses(fixed) for state in range(len(fixed))]
        claimed = [at_point(fixed[state], {U: sympy.sympify(u)}) for u, state in places]
        for bits in balls.precisions(64, spare):
            with balls.working(bits):
                try:
                    truths = solver.enclose(places)
                except balls.TooWide:
                    continue
                for (u, state), number, truth in zip(places, claimed, truths):
                    if number.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
                        return _refuted(point, u, state, "undefined", describe_ball(acb(truth), 12))
                    value = enclose(number, {})
                    if not (value - truth).contains(0):
                        digits = digits_to_tell_apart(acb(truth), value - truth)
                        return _refuted(
                            point, u, state, describe_ball(value, digits), describe_ball(acb(truth), digits)
                        )
    return None


def _refuted(point: Point, u: Fraction, state: int, claimed: str, true: str) -> Verdict:
    where = describe_point(point) | {"u": str(u)}
    reason = f"{at_words(where)}in state {state + 1} the formula gives {claimed}, and the true value is {true}"
    found = {"point": where, "u": str(u), "state": state + 1, "claimed": claimed, "true": true}
    return Verdict("refuted", reason, counterexample=found)
