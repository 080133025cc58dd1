"""Judge a user's formulas for a quantity. Every verdict, on numbers too, gets what it covers from `about`."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from symruin.maths.exact.scalars import show
from symruin.proof.verdict import Verdict
from symruin.reading.formulas.expressions import Value
from symruin.solvers.problem import Problem
from symruin.support.deadline import deadline
from symruin.support.errors import InputError, UndecidedError
from symruin.support.limits import long_integers
from symruin.support.progress import task

if TYPE_CHECKING:
    from symruin.proof.check.stated import Reading
    from symruin.proof.check.variants import Outcome

_HINT_SECONDS = 10.0


def about(verdict: Verdict, problem: Problem, covered: str, varied: Sequence[str] = ()) -> Verdict:
    """`varied` names what a table sets for each of its values."""
    words = str(problem.event)
    if "horizon" in varied:
        words = words.replace("ultimate ruin", "ruin")
    words += f", with each row's {' and '.join(varied)}" * bool(varied)
    verdict.quantity = words
    verdict.reason += f". Judged: the {words[0].lower()}{words[1:]}" + f", {covered}" * bool(covered)
    return verdict


def _ordinarily(
    problem: Problem, given: Sequence[object], values: Mapping[str, Value]
) -> tuple[Reading, Outcome] | None:
    """Where a text has two readings, an identity that holds in the ordinary one shows which is meant.

    A bound shows nothing, and in discrete time [u/2] may be a whole part that spoils an identity.
    """
    from symruin.proof.check.stated import read
    from symruin.proof.check.variants import judge_reading

    if problem.discrete and any("[" in str(text) for text in given):
        return None
    with contextlib.suppress(InputError):
        reading = read(given, problem, values, ordinary=True)
        if all(f.relation == "==" for _, claims in reading.variants for claim in claims for f in claim):
            outcome = judge_reading(problem, reading)
            return (reading, outcome) if outcome.verdict else None
    return None


@task("checking the formula")
@long_integers()
def check_formulas(
    problem: Problem, formulas: object, values: Mapping[str, Value], time_limit: float | None
) -> Verdict:
    """`values` holds symbols that were fixed, which a formula may still name."""
    from symruin.proof.check.every_law import judge_every_law
    from symruin.proof.check.excluded import held_beyond
    from symruin.proof.check.floats import allowing_floats
    from symruin.proof.check.hints import hint
    from symruin.proof.check.inexact import allowing_decimals
    from symruin.proof.check.stated import read
    from symruin.proof.check.variants import judge_reading

    problem.require_free_u()
    given = list(formulas) if isinstance(formulas, list | tuple) else [formulas]
    fixed = ", ".join(f"{name} = {show(value)}" for name, value in values.items())
    reading, covered, failed = None, "", None
    try:
        with deadline(time_limit, "simplify the formula, fix some symbols, or raise the time limit"):
            if problem.arbitrary:
                reading, outcome = judge_every_law(problem, given, values)
            else:
                try:
                    reading = read(given, problem, values)
                except InputError:
                    if (found := _ordinarily(problem, given, values)) is None:
                        raise
                    reading, outcome = found
                else:
                    outcome = judge_reading(problem, reading)
            outcome = allowing_decimals(problem, given, values, reading, outcome)
            outcome = outcome if problem.arbitrary else allowing_floats(reading, values, outcome)
            outcome = held_beyond(problem, given, values, reading, outcome)
            verdict, covered, failed = outcome.verdict, outcome.covered, outcome.failed
            if outcome.uncovered:
                left = f"for only part of the stated range, as {' or '.join(outcome.uncovered)} is not covered"
                verdict.reason = f"{left}. In the rest, {verdict.reason}"
                verdict.uncovered = outcome.uncovered
            if verdict == "refuted" and not problem.arbitrary:
                with contextlib.suppress(InputError):
                    other = judge_reading(problem, read(given, problem, values, sharing=True)).verdict
                    if other != "refuted":
                        reason = f"a range may be for several formulas, and then it is {other.verdict}; or for the one "
                        reason += f"before it, and then {verdict.reason}. Give each formula its own range"
                        verdict, failed = Verdict("undecided", reason), None
    except UndecidedError as error:
        verdict = Verdict("undecided", str(error))
    if failed is not None:
        with contextlib.suppress(UndecidedError), deadline(min(time_limit or _HINT_SECONDS, _HINT_SECONDS), ""):
            verdict.hint = hint(failed, verdict, given, values)
    # Under a doubtful letter, only a refutation that names the other meaning may stand.
    if reading and reading.doubt and "--survival" not in (verdict.hint or ""):
        raise InputError(reading.doubt, "formula")
    verdict.reason += f". {verdict.hint}" if verdict.hint else ""
    verdict.reading = reading.shown if reading else ()
    return about(verdict, problem, ", ".join(filter(None, [covered, fixed and f"with {fixed}"])))
