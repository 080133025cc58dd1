"""Every symbol is positive, so a proof leaves out what a condition such as θ ≥ 0 adds. That part is tried here."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from symruin.proof.check.cases import Case, split
from symruin.proof.check.comparison import Comparison, compared
from symruin.proof.check.every_law import first_instance
from symruin.proof.check.roots import Choice
from symruin.proof.check.stated import Claim, Reading, read
from symruin.proof.check.text import Excluded
from symruin.proof.check.variants import Outcome
from symruin.proof.check.witness import holds
from symruin.proof.prover.relations import at_words
from symruin.proof.verdict import Verdict
from symruin.reading.formulas.builder import Rounded
from symruin.reading.formulas.expressions import Value
from symruin.solvers.problem import Problem
from symruin.support.errors import InputError, UndecidedError

_BITS = 256


def held_beyond(
    problem: Problem, given: Sequence[object], values: Mapping[str, Value], reading: Reading, outcome: Outcome
) -> Outcome:
    """A failure there refutes nothing, as what the formula takes from the model was derived for positive symbols."""
    if not (outcome.verdict and reading.beyond):
        return outcome
    if problem.arbitrary:
        reading = read(given, problem := first_instance(problem), values)
    for at, choice, claim in reading.beyond:
        for each in _comparisons(problem, at, choice, claim):
            if each.differs:
                fault = each.refuted().reason
            elif "=" not in each.relation and each.value.is_finite() and not each.is_settled:
                fault = f"{at_words(each.where)}the sides of the strict bound cannot be told apart"
            else:
                continue
            reason = f"it is {outcome.verdict.verdict} for {at[0]} > 0, but is stated for {at[0]} = {at[1]} too"
            return replace(outcome, verdict=Verdict("undecided", f"{reason}, and {fault}"))
    left_out = dict.fromkeys(f"{at[0]} <= 0" for at, _, _ in reading.beyond)
    return replace(outcome, covered=outcome.covered + "".join(f" ({each} is not covered)" for each in left_out))


def _comparisons(problem: Problem, at: Excluded, choice: Choice, claim: Claim) -> Iterator[Comparison]:
    """Nothing where the value makes no valid model, or breaks another assumption."""
    if any(formula.relation == "==" and formula.typed.has(Rounded) for formula in claim):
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
