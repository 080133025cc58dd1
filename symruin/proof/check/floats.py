"""Decimals that a program printed from floats. A refutation may not rest on their last digits."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Context, Decimal
from fractions import Fraction
from typing import cast

import sympy
from flint import acb, arb
from sympy import Expr

from symruin.forms.solution import U
from symruin.maths.balls import ball
from symruin.maths.balls.precision import working
from symruin.proof.check.cases import UntriedError, unit_of
from symruin.proof.check.comparison import Comparison, compared, distinct
from symruin.proof.check.noise import float_noise
from symruin.proof.check.rounding import Boxes, boxes_of, conflict, wrong_term
from symruin.proof.check.stated import Reading
from symruin.proof.check.variants import Outcome
from symruin.proof.check.witness import differs, value_at
from symruin.proof.verdict import Verdict
from symruin.reading.formulas.builder import Rounded
from symruin.reading.formulas.expressions import Value

_BITS = 160
_GROWTH = 8  # an exponential magnifies the error of its argument, and the noise allows for this much of that


def allowing_floats(reading: Reading, values: Mapping[str, Value], outcome: Outcome) -> Outcome:
    """A refutation stands only if some point shows more than the rounding of the floats can explain."""
    if (case := outcome.failed) is None or (found := outcome.verdict.counterexample) is None:
        return outcome
    constants = (x.printed for formula in case.original for x in formula.typed.atoms(Rounded))
    decimals = sorted({*reading.decimals, *constants, *_as_decimals(values.values())})
    suspect = max(decimals, key=float_noise, default=Decimal(0))
    if not (noise := float_noise(suspect)):
        return outcome
    typed = [formula.typed for formula in case.original]
    with working(_BITS):
        boxes = _boxes(typed, noise, exact=case.formulas[0].relation != "==")
        point, place = case.point_of(found), (Fraction(str(found["u"])), cast(int, found["state"]) - 1)
        unit = unit_of(subject := case.problem.at(point))
        if any(_is_clear(x, typed, boxes, noise, unit) for x in compared(case, subject, point, [place], _BITS)):
            return outcome
        with contextlib.suppress(UntriedError):
            for each in distinct([point, *case.points(2)]):
                unit = unit_of(subject := case.problem.at(each))
                tried = compared(case, subject, each, case.places(subject, each, dense=True), _BITS)
                if clear := next((x for x in tried if _is_clear(x, typed, boxes, noise, unit)), None):
                    return replace(outcome, verdict=clear.refuted())
                if boxes and case.formulas[0].relation == "==" and not case.is_link:
                    places, truths = [(x.u, x.state) for x in tried], [_blurred(x, noise, unit) for x in tried]
                    if wrong_term(subject, case.formulas, each, boxes) or conflict(typed, each, places, truths, boxes):
                        return outcome
    reason = outcome.verdict.reason.partition("; ")[0]
    doubt = (
        f"{suspect:g} may be a float, whose rounding would explain that. Write it as a fraction, or with fewer digits"
    )
    return Outcome(Verdict("undecided", f"{reason}; but {doubt}"), outcome.covered)


def _as_decimals(values: Iterable[Value]) -> list[Decimal]:
    fractions = [x for x in values if isinstance(x, Fraction)]
    return [near for x in fractions if Fraction(near := Context(40).divide(x.numerator, x.denominator)) == x]


def _boxes(typed: Sequence[Expr], noise: Fraction, exact: bool) -> Boxes:
    """With `exact`, as in a bound, only the floats move. One that is tiny within a sum may be what was left of 0."""
    boxes = boxes_of(*typed)
    for constant in boxes:
        value = Fraction(constant.printed)
        if float_noise(constant.printed):
            added = any(part.has(constant) for formula in typed for part in formula.atoms(sympy.Add))
            boxes[constant] += arb(0, 1) * ball(value * (2 if added and abs(value) < noise else noise))
        elif exact:
            boxes[constant] = acb(ball(value))
    return boxes


def _blurred(each: Comparison, noise: Fraction, unit: Fraction) -> arb:
    """The true value with its parameters moved by the noise. `unit` is a typical claim."""
    exponent = ball(each.u / unit) + (0 if each.truth.contains(0) else abs(abs(each.truth).log()))
    return each.truth * (1 + arb(0, 1) * ball(noise) * (1 + exponent / _GROWTH))


def _is_clear(each: Comparison, typed: Sequence[Expr], boxes: Boxes, noise: Fraction, unit: Fraction) -> bool:
    value = value_at(typed[each.state], each.point | {U: sympy.sympify(each.u)}, boxes)
    return differs(value, _blurred(each, noise, unit), each.relation)
