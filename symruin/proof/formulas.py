"""Judge formulas for a quantity: prove them by the model's equations, or refute them by a reference value."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import sympy
from flint import acb, arb

from symruin.arithmetic import balls
from symruin.arithmetic.enclose import enclose
from symruin.arithmetic.precision import TooWide, precisions, sharpen, working
from symruin.arithmetic.scalars import tidy
from symruin.arithmetic.substitution import substituted
from symruin.errors import InputError, UndecidedError
from symruin.forms.guess import Guess, break_points
from symruin.forms.solution import U
from symruin.proof.relations import at_words, describe_ball, describe_point, digits_to_tell_apart
from symruin.proof.scope import Point, Scope
from symruin.proof.verdict import Verdict

Place = tuple[Fraction, int]

_SURPLUSES = (0, 1, 2, 3, 7, 30, 1000)
_DENSE = (*range(13), 16, 20, 30, 50, 100, 200, 1000)


def judge_formulas(quantity: Any, formulas: Sequence[Any], assumptions: Sequence[Any] = ()) -> Verdict:
    if (refutation := _refutation(quantity, formulas, assumptions, 1, spare=64)) is not None:
        return refutation
    try:
        scope = _scope(quantity, assumptions)
        fixed = quantity._at({symbol: value for symbol, value in scope.solved.items() if symbol in quantity._symbols})
        equations = fixed._equations(Guess(tuple(scope.reduce(formula) for formula in formulas), scope))
        failed = next((name for name, value in equations if not scope.is_zero(value)), None)
        if failed is None:
            reason = "the model's equations and their boundary conditions hold identically"
            if stated := quantity._model._assumptions(quantity._event):
                reason += ", given " + " and ".join(f"{condition} ({name})" for condition, name in stated)
            return Verdict("proved", reason, [name for name, _ in equations])
        reason, spare = f"this could not be shown: {failed}", 5000
    except UndecidedError as error:  # nothing suggests that the formula is wrong, so look less deep
        reason, spare = str(error), 512
    refutation = _refutation(quantity, formulas, assumptions, 6, spare)
    return Verdict("undecided", f"no counterexample was found, and {reason}") if refutation is None else refutation


def _scope(quantity: Any, assumptions: Sequence[Any]) -> Scope:
    return Scope([*assumptions, *(condition for condition, _ in quantity._model._assumptions(quantity._event))])


def parameter_points(
    quantity: Any, formulas: Sequence[Any], count: int, assumptions: Sequence[Any] = ()
) -> list[Point]:
    """Values of the symbols that meet the assumptions and make a valid model."""
    states = len(quantity._model.state_names)
    if len(formulas) != states:
        raise InputError(f"give {states} formula{'s' * (states > 1)}, one for each state, not {len(formulas)}")
    symbols, found = set(quantity._symbols).union(*(formula.free_symbols for formula in formulas)) - {U}, []
    for point in _scope(quantity, assumptions).points(symbols, 20 * count):
        with contextlib.suppress(InputError):
            quantity._at(point)
            found.append(point)
        if len(found) == count:
            break
    if not found:
        raise InputError("no values of the symbols were found that make a valid model")
    return found


def surpluses(quantity: Any, formulas: Sequence[Any], dense: bool = False) -> list[Fraction]:
    """Some fixed multiples of a typical claim, and each point where a formula changes, with one on either side."""
    try:
        edges = [point for point in break_points(formulas) if point.is_number and point.is_nonnegative]
        breaks = sorted({tidy(x if x.is_Rational else sympy.Rational(x.evalf(30))) for x in edges})
    except UndecidedError:
        breaks = []
    if quantity._model.kind == "discrete":
        return sorted({*map(Fraction, _DENSE), *(Fraction(max(int(x) + n, 0)) for x in breaks for n in (-1, 0, 1, 2))})
    unit, fixed = quantity._model._unit, [*_DENSE, Fraction(1, 10), Fraction(1, 2)] if dense else _SURPLUSES
    fixed = [x for x in fixed if x <= 30 or quantity._event.horizon is None]  # far out, a horizon costs minutes
    between = [(a + b) / 2 for a, b in zip([0, *breaks], breaks)] + [point + unit for point in breaks[-1:]]
    return sorted({*(unit * x for x in fixed), *breaks, *between})


def true_values(quantity: Any, places: Sequence[Place], bits: int) -> list[arb]:
    found = sharpen(lambda: quantity._solver.enclose(places), bits, min(quantity._solver.spare_bits, 1100))
    if found is None:
        raise UndecidedError("the true values could not be enclosed")
    return list(found)


def branch_at(formula: Any, u: Fraction) -> Any:
    """The expression that a formula uses at u, still in U. Putting u into it could build astronomic integers."""

    def chosen(*pairs: Any) -> Any:
        return next(
            (value for value, condition in pairs if condition.xreplace({U: sympy.sympify(u)}) == sympy.true), sympy.nan
        )

    return formula.replace(sympy.Piecewise, chosen) if formula.has(sympy.Piecewise) else formula


def claimed_at(formula: Any, u: Fraction, known: dict[Any, acb] | None = None) -> acb:
    branch = branch_at(formula, u)
    if branch.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
        return acb(arb.nan())
    return enclose(branch, {**(known or {}), U: acb(balls.ball(u))})


def _refutation(
    quantity: Any, formulas: Sequence[Any], assumptions: Sequence[Any], count: int, spare: int
) -> Verdict | None:
    for point in parameter_points(quantity, formulas, count, assumptions):
        subject, fixed = quantity._at(point), [substituted(formula, point) for formula in formulas]
        places = [(u, state) for u in surpluses(subject, fixed) for state in range(len(fixed))]
        # Estimates are costly, and most wrong formulas are wrong at the first points.
        size = len(fixed) if subject._solver.guarantee == "estimated" else len(places)
        batches = [places[n : n + size] for n in range(0, len(places), size)]
        for bits, batch in itertools.product(precisions(64, min(spare, subject._solver.spare_bits)), batches):
            with working(bits), contextlib.suppress(TooWide, UndecidedError):
                for (u, state), truth in zip(batch, subject._solver.enclose(batch)):
                    value = claimed_at(fixed[state], u)
                    if not (value - truth).contains(0) or branch_at(fixed[state], u).has(sympy.nan, sympy.zoo):
                        return counterexample(point, u, state, value, truth)
    return None


def counterexample(point: Point, u: Fraction, state: int, value: acb, truth: arb) -> Verdict:
    digits = digits_to_tell_apart(acb(truth), value - truth)
    claimed, true = describe_ball(value, digits) if value.is_finite() else "nothing", describe_ball(acb(truth), digits)
    where = describe_point(point) | {"u": str(u)}
    reason = f"{at_words(where)}in state {state + 1} the formula gives {claimed}, and the true value is {true}"
    return Verdict(
        "refuted", reason, (), {"point": where, "u": str(u), "state": state + 1, "claimed": claimed, "true": true}
    )
