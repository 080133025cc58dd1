"""The part of a stated range that positivity, net profit or an option leaves out. It is tried, and named."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import sympy
from sympy import Basic

from symruin.proof.check.cases import Case, split
from symruin.proof.check.comparison import Comparison, compared, comparisons
from symruin.proof.check.every_law import first_instance
from symruin.proof.check.ranges import Excluded
from symruin.proof.check.roots import Choice
from symruin.proof.check.stated import Claim, Reading, read
from symruin.proof.check.variants import Outcome
from symruin.proof.check.witness import holds
from symruin.proof.prover.relations import at_words
from symruin.proof.prover.scope import Point
from symruin.proof.verdict import Verdict
from symruin.reading.formulas.builder import Rounded
from symruin.reading.formulas.expressions import Value
from symruin.solvers.problem import Problem
from symruin.support.errors import InputError, UndecidedError

_BITS = 256


def held_beyond(
    problem: Problem, given: Sequence[object], values: Mapping[str, Value], reading: Reading, outcome: Outcome
) -> Outcome:
    """A failure there refutes nothing, as the author may have made the same assumption elsewhere."""
    if not outcome.verdict:
        return outcome
    if problem.arbitrary and (reading.beyond or reading.ranges.named or reading.ranges.pinned):
        reading = read(given, problem := first_instance(problem), values)
    word, uncovered = outcome.verdict.verdict, [f"{at[0]} <= 0" for at, _, _ in reading.beyond]
    for at, choice, claim in reading.beyond:
        if fault := _fault(_comparisons(problem, at, choice, claim)):
            reason = f"it is {word} for {at[0]} > 0, but is stated for {at[0]} = {at[1]} too, and {fault}"
            return replace(outcome, verdict=Verdict("undecided", reason))
    for condition, name, tried in _left_out(problem, reading):
        uncovered.append(f"{condition.negated} (without {name})")
        spelt_out = condition.free_symbols <= reading.ranges.closed or _omits_border(reading, condition)
        if name == "net profit" and spelt_out and not reading.naming and (fault := _fault(tried)):
            reason = f"it is {word} with {name}, but its range reaches past that, and {fault}"
            return replace(outcome, verdict=Verdict("undecided", f"{reason}. If {condition} is meant, add it"))
    return replace(outcome, uncovered=tuple(dict.fromkeys([*uncovered, *reading.ranges.pinned])))


def _omits_border(reading: Reading, condition: Basic) -> bool:
    """As c ≠ λμ does, which may claim both sides of it, or only keep a divisor from 0."""
    formulas = (formula for _, claims in reading.typed for claim in claims for formula in claim)
    gaps = (each.lhs - each.rhs for formula in formulas for each in formula.range.atoms(sympy.Ne))
    return any(sympy.cancel(gap / (condition.lhs - condition.rhs)).is_nonzero for gap in gaps)


def _fault(found: Iterable[Comparison]) -> str | None:
    for each in found:
        if each.differs:
            return each.refuted().reason
        if "=" not in each.relation and each.value.is_finite() and not each.is_settled:
            return f"{at_words(each.where)}the sides of the strict bound cannot be told apart"
    return None


def _left_out(problem: Problem, reading: Reading) -> Iterator[tuple[Basic, str, Iterator[Comparison]]]:
    """Each assumption that cuts into a stated range, its name, and how the formulas fare in the part cut off."""
    assumed = [each for each in problem.assumptions() if each[1] != "valid parameters"]
    assumed += [(condition, "net profit") for condition in reading.profit]
    for choice, claim in ((choice, claim) for choice, claims in reading.typed for claim in claims):
        named = reading.ranges.named.union(*(f.range.free_symbols for f in claim))
        cutting = [(condition, name) for condition, name in assumed if condition.free_symbols & named]
        cases = split(problem, claim) if cutting else []
        for (condition, name), case in itertools.product(cutting, cases):
            if name == "net profit" and not all(each.profitable for each in cases):
                continue
            case = replace(case, assumptions=(*case.assumptions, *[condition] * (condition in reading.profit)))
            with contextlib.suppress(InputError, UndecidedError):
                if points := case.points_outside(condition):
                    yield condition, name, _comparisons_at(case, choice, points)


def _comparisons_at(case: Case, choice: Choice, points: Sequence[Point]) -> Iterator[Comparison]:
    with contextlib.suppress(InputError, UndecidedError):
        if not _is_rounded(case.original):
            yield from comparisons(case, list(filter(choice.at, points)), _BITS)


def _is_rounded(claim: Claim) -> bool:
    return any(formula.relation == "==" and formula.typed.has(Rounded) for formula in claim)


def _comparisons(problem: Problem, at: Excluded, choice: Choice, claim: Claim) -> Iterator[Comparison]:
    """Nothing where the value makes no valid model, or breaks another assumption."""
    if _is_rounded(claim):
        return
    cases: list[Case] = []
    with contextlib.suppress(InputError, UndecidedError):
        cases = split(problem, claim)
    for case in cases:
        with contextlib.suppress(InputError, UndecidedError):
            point = case.points(1)[0] | dict([at])
            if all(holds(each, point) for each in case.assumptions) and choice.at(point):
                subject = problem.at(point)
                yield from compared(case, subject, point, case.places(subject, point), _BITS)
