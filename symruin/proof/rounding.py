"""Judge formulas whose decimal constants are taken as rounded in their last digit."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import sympy
from flint import acb, arb

from symruin.arithmetic.balls import ball
from symruin.arithmetic.enclose import enclose
from symruin.arithmetic.exponomials import decompose
from symruin.arithmetic.formulas import Rounded, taken_exactly
from symruin.arithmetic.precision import TooWide, bits_for, working
from symruin.arithmetic.printed import last_unit, significant_digits
from symruin.arithmetic.substitution import substituted
from symruin.errors import UndecidedError
from symruin.forms.guess import break_points
from symruin.forms.numeric import sharp_numbers
from symruin.forms.solution import U
from symruin.proof.formulas import (
    Place,
    branch_at,
    claimed_at,
    counterexample,
    parameter_points,
    surpluses,
    true_values,
)
from symruin.proof.relations import describe_ball
from symruin.proof.verdict import Verdict

_LEAST_SHARE = 100  # digits are counted where the value is at least its largest over this
_HALVINGS = 4  # of each constant, which leaves room for a term too small to have been printed
_MOST_BOXES = 300


def judge_rounded(quantity: Any, formulas: Sequence[Any], exactly: Verdict) -> Verdict:
    """`exactly` is the verdict with the decimals taken as they stand."""
    constants = set().union(*(formula.atoms(Rounded) for formula in formulas))
    most = max(significant_digits(constant.printed) for constant in constants)
    digits, reach, tried = most, Fraction(0), []
    for point in parameter_points(quantity, [taken_exactly(formula) for formula in formulas], 4):
        fixed, subject = [substituted(formula, point) for formula in formulas], quantity._at(point)
        places = [(u, state) for u in surpluses(subject, fixed, dense=True) for state in range(len(fixed))]
        tried += [point | {U: sympy.sympify(u)} for u, state in places if state == 0]
        truths = true_values(subject, places, bits_for(most + 6))
        with working(bits_for(most) + 128):
            typed = {constant: acb(ball(Fraction(constant.printed))) for constant in constants}
            boxes = {c: value + arb(0, 1) * ball(last_unit(c.printed) * c.units) for c, value in typed.items()}
            largest = max(abs(truth).mid() for truth in truths)
            for (u, state), truth in zip(places, truths):
                value = claimed_at(fixed[state], u, typed)
                if not (claimed_at(fixed[state], u, boxes) - truth).contains(0):
                    found = counterexample(point, u, state, value, truth)
                    return Verdict(
                        "refuted",
                        f"{found.reason}; no rounding of the decimals explains that",
                        (),
                        found.counterexample,
                    )
                if abs(truth) * _LEAST_SHARE > largest and not (error := abs(value / truth - 1).upper()).is_zero():
                    digits, reach = (
                        min(digits, math.floor(-float(error.log()) / math.log(10) + 0.3) if error < 1 else 0),
                        max(reach, u),
                    )
            if exactly == "refuted" and (
                misfit := _misfit(subject, fixed, boxes) or _conflict(fixed, places, truths, boxes)
            ):
                return Verdict(
                    "refuted",
                    f"{exactly.reason}; no rounding explains that, since {misfit}",
                    (),
                    exactly.counterexample,
                )
    if (condition := _unsampled(formulas, tried)) is not None:
        return Verdict("undecided", f"the points tried may miss a piece of the formula, where {condition} changes")
    if digits < 1:
        return Verdict("undecided", "the decimals are too rough to confirm a single digit")
    share = f"{digits} digit{'s' * (digits > 1)}"
    reason = f"taken as rounded, it agrees with the true values to {share} at points up to u = {reach}"
    return Verdict("confirmed", reason, digits=digits)


def _unsampled(formulas: Sequence[Any], tried: Sequence[dict[Any, Any]]) -> Any:
    """A condition that the points are not known to have met on both sides and at its edge."""
    for relation in sorted(set().union(*(formula.atoms(sympy.Rel) for formula in formulas)), key=str):
        try:
            edges = break_points([relation])
        except UndecidedError:
            return relation
        if not edges or not edges[0].xreplace(tried[0]).is_Rational:
            return relation
        if edges[0].free_symbols and len({relation.xreplace(point) for point in tried}) < 2:
            return relation
    return None


def _conflict(
    formulas: Sequence[Any], places: Sequence[Place], truths: Sequence[arb], boxes: dict[Any, acb]
) -> str | None:
    """Each point may be explained by some rounding, and yet no one rounding explain them all. Halving shows that."""
    for state, formula in enumerate(formulas):
        constants = sorted(formula.atoms(Rounded), key=sympy.default_sort_key)
        own = [(u, truth) for (u, which), truth in zip(places, truths) if which == state]
        work = [(boxes, 0)]
        for _ in range(_MOST_BOXES):
            box, depth = work.pop()
            if all((claimed_at(formula, u, box) - truth).contains(0) for u, truth in own):
                if depth == _HALVINGS * len(constants):
                    break
                whole = box[constant := constants[depth % len(constants)]].real
                work += [
                    (box | {constant: acb(whole.mid().union(end))}, depth + 1) for end in (whole.lower(), whole.upper())
                ]
            if not work:
                return f"in state {state + 1} no one choice of the constants fits all the points"
    return None


def _misfit(quantity: Any, formulas: Sequence[Any], boxes: dict[Any, acb]) -> str | None:
    """Exponentials are linearly independent, so each term of the last piece must match the true solution's.

    A wrong small term can hide in the rounding of a large one at every single point.
    """
    try:
        _, states = sharp_numbers(quantity._solver.solution(), 200)
        for number, (formula, pieces) in enumerate(zip(formulas, states), 1):
            last = decompose(branch_at(formula, Fraction(10**30)), U)
            claimed = [
                (enclose(rate, dict(boxes)), n, enclose(value, dict(boxes))) for (rate, n), value in last.items()
            ]
            halves = [
                (t.rate, n, c / 2) for t in pieces[-1].terms for n, c in enumerate(t.moved(Fraction(0)).coefficients)
            ]
            true = halves + [(rate.conjugate(), n, c.conjugate()) for rate, n, c in halves]
            same = (lambda a, b: a.exp().overlaps(b.exp())) if quantity._model.kind == "discrete" else acb.overlaps
            for rate, power, _ in claimed:
                mine, theirs = ([c for r, n, c in terms if n == power and same(r, rate)] for terms in (claimed, true))
                if (
                    len(mine) == 1
                    and not mine[0].overlaps(sum(theirs, acb(0)))
                    and not any(c.overlaps(mine[0]) for c in theirs)
                ):
                    shown = describe_ball(rate.mid(), 6)
                    found = (
                        f"has the coefficient {describe_ball(sum(theirs, acb(0)), 12)}" if theirs else "does not occur"
                    )
                    return f"in state {number} the term with rate {shown} {found} in the true solution"
    except (UndecidedError, TooWide):
        pass  # no closed form to compare with, so the points alone decide
    return None
