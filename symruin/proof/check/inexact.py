"""Decimals that are first taken exactly, but may be rounded: in an equation for a name, or after ≈ in a bound."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import sympy
from sympy import Expr

from symruin.maths.symbolic.special import ZeroOf
from symruin.proof.check.formula import Formula
from symruin.proof.check.stated import Reading, read
from symruin.proof.check.variants import Outcome, judge_reading
from symruin.proof.verdict import Verdict
from symruin.reading.formulas.builder import Rounded
from symruin.reading.formulas.expressions import Value
from symruin.solvers.problem import Problem
from symruin.support.errors import InputError, UndecidedError

_MOST_APPROXIMATE = 4


def allowing_decimals(
    problem: Problem, given: Sequence[object], values: Mapping[str, Value], reading: Reading, outcome: Outcome
) -> Outcome:
    """A refutation stands only if it does with these decimals rounded too."""
    if outcome.failed is None or problem.arbitrary:
        return outcome
    if outcome.failed.formulas[0].relation != "==":
        rough = [x for x in reading.approximate if any(f.typed.has(x) for f in outcome.failed.original)]
        if not rough or (len(rough) <= _MOST_APPROXIMATE and _fails_at_all_ends(problem, reading, rough)):
            return outcome
        doubt = "a value that is given by ≈ may be one for which it holds"
    elif not reading.solves_decimals:
        return outcome
    else:
        doubt = "the decimals of its equations may be rounded"
        try:
            other = judge_reading(problem, read(given, problem, values, rounded=True))
        except (InputError, UndecidedError):
            pass
        else:
            if other.verdict:
                return other
            # The root of an equation that is not rational is enclosed with its decimals taken exactly.
            zeros = (x for f in other.failed.original for x in f.typed.atoms(ZeroOf)) if other.failed else ()
            if other.verdict == "refuted" and not any(zero.has(Rounded) for zero in zeros):
                return outcome
    return Outcome(Verdict("undecided", f"{outcome.verdict.reason}; but {doubt}"), outcome.covered)


def _fails_at_all_ends(problem: Problem, reading: Reading, rough: Sequence[Rounded]) -> bool:
    for signs in itertools.product((-1, 1), repeat=len(rough)):
        ends = {x: sympy.sympify(Fraction(x.printed) + sign * x.slack) for x, sign in zip(rough, signs)}
        variants = [
            (choice, [tuple(_with(formula, ends) for formula in claim) for claim in claims])
            for choice, claims in reading.variants
        ]
        if judge_reading(problem, replace(reading, variants=variants)).verdict != "refuted":
            return False
    return True


def _with(formula: Formula, ends: Mapping[Rounded, Expr]) -> Formula:
    return replace(formula, body=formula.body.xreplace(ends), typed=formula.typed.xreplace(ends))
