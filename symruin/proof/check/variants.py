"""Judge all that a text claims, under every choice of roots that its conditions allow."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

from symruin.maths.balls.precision import working
from symruin.proof.check.cases import Case, UntriedError, split
from symruin.proof.check.comparison import distinct
from symruin.proof.check.formulas import coverage, judge_case
from symruin.proof.check.roots import Choice
from symruin.proof.check.rounding import judge_rounded
from symruin.proof.check.stated import Reading
from symruin.proof.check.witness import value_at
from symruin.proof.check.zeros import other_choices, zeros_in
from symruin.proof.prover.relations import at_words, describe_ball, describe_point
from symruin.proof.prover.scope import Point
from symruin.proof.verdict import Verdict, weakest
from symruin.reading.formulas.builder import Rounded
from symruin.solvers.problem import Problem
from symruin.support.errors import InputError

_PROBES = 8
_SEARCHED = 2  # of these, at which further roots are sought
_MOST_NAMED = 4


@dataclass(frozen=True)
class Outcome:
    verdict: Verdict
    covered: str
    failed: Case | None = None  # the one that was refuted
    uncovered: tuple[str, ...] = ()  # the parts of the stated range that the verdict leaves out


def judge_reading(problem: Problem, reading: Reading) -> Outcome:
    variants = [(choice, [split(problem, claim) for claim in claims]) for choice, claims in reading.variants]
    covered = "; ".join(dict.fromkeys(coverage(cases) for cases in variants[0][1]))
    options = [(choice, [case for cases in claims for case in cases]) for choice, claims in variants]
    if len(options) == 1 and not options[0][0].guards:
        return replace(_judged(options[0][1], None), covered=covered)
    probes = _probes(options[0][1])
    if len(options) == 1 and not options[0][0].values:  # on a border, a side of a claimed equation may have no value
        probes = [x for x in probes if all(guard.at(x) is not None for guard in options[0][0].guards)] or probes
    searched = [(choice, x) for choice, _ in options if zeros_in(choice) for x in distinct(probes)[:_SEARCHED]]
    if reason := _further_roots(searched):
        return Outcome(Verdict("undecided", reason), covered)
    meant, obstacle = [], None
    for choice, cases in options:
        if any(choice.at(point) for point in probes):
            meant.append((choice, cases))
            claimed = [guard for guard in choice.guards if guard.relation == "=="]
            if open_ := [guard for guard in claimed if not all(guard.throughout(case.scope) for case in cases)]:
                obstacle = f"{open_[0].words} could not be shown"
        elif not all(choice.is_excluded(case.scope) for case in cases):
            obstacle = "that no other root ever meets the conditions could not be shown"
    bare = next((point for point in probes if not any(choice.at(point) for choice, _ in meant)), None)
    if bare is not None and not options[0][0].values:
        false = next(guard for guard in options[0][0].guards if not guard.at(bare))
        word = "refuted" if false.at(bare) is False else "undecided"
        return Outcome(Verdict(word, f"{at_words(describe_point(bare))}{false.words} does not hold"), covered)
    if not meant:
        raise InputError(
            "no choice of roots meets the equations and the conditions that are given with them", "formula"
        )
    outcomes = [_judged([replace(case, choice=choice) for case in cases], obstacle) for choice, cases in meant]
    wrong = [n for n, outcome in enumerate(outcomes) if outcome.verdict == "refuted"]
    if wrong and (rival := _rival(meant, outcomes, wrong[0])) is not None:
        point = outcomes[wrong[0]].failed.points(1)[0]  # type: ignore[union-attr]
        one, other = (_in_numbers(meant[n][0], point) for n in (wrong[0], rival))
        reason = f"the conditions do not single out the roots: {at_words(describe_point(point))}the formula is wrong"
        reason += f" with {one}, but {outcomes[rival].verdict} with {other}. Say which is meant, as in 0 < R < 1"
        return Outcome(Verdict("undecided", reason), covered)
    verdict = weakest([outcome.verdict for outcome in outcomes])
    if verdict and bare is not None:
        verdict = Verdict("undecided", f"{at_words(describe_point(bare))}no root meets the conditions")
    elif len(meant) > 1 and (verdict or len(wrong) == len(meant)):
        verdict.reason += f"; so it is for each of the {len(meant)} choices of roots"
    for choice, point in [(choice, point) for choice, point in searched if _is_used(choice, point)][:1]:
        verdict.reason += f"; {at_words(describe_point(point))}a search for roots gave {_in_numbers(choice, point)}"
    return Outcome(verdict, covered, outcomes[wrong[0]].failed if wrong else None)


def _further_roots(searched: Sequence[tuple[Choice, Point]]) -> str | None:
    for choice, point in searched:
        if found := [*itertools.islice(other_choices(choice, point), _MOST_NAMED)]:
            allowed = dict.fromkeys(_in_numbers(each, point) for each in [choice] * _is_used(choice, point) + found)
            return (
                "an equation that is not rational is judged with one root on each side of 0, and "
                f"{at_words(describe_point(point))}it has more. The conditions allow {' or '.join(allowed)}"
            )
    return None


def _is_used(choice: Choice, point: Point) -> bool:
    with working(128):
        return all(value_at(x, point).is_finite() for x in choice.values.values()) and choice.at(point)


def _rival(meant: Sequence[tuple[Choice, list[Case]]], outcomes: Sequence[Outcome], wrong: int) -> int | None:
    """A choice that is not refuted, and is allowed at the point where another is."""
    failed, found = outcomes[wrong].failed, outcomes[wrong].verdict.counterexample
    point = failed.point_of(found) if failed and found else {}
    return next(
        (n for n, (choice, _) in enumerate(meant) if outcomes[n].verdict != "refuted" and choice.at(point)), None
    )


def _probes(cases: Sequence[Case]) -> list[Point]:
    try:
        return [point for case in cases for point in (*case.points(_PROBES), *case.edges())]
    except UntriedError:
        return []


def _in_numbers(choice: Choice, point: Point) -> str:
    with working(128):
        return ", ".join(f"{name} = {describe_ball(value_at(x, point), 6)}" for name, x in choice.values.items())


def _judged(cases: Sequence[Case], obstacle: str | None) -> Outcome:
    verdicts = []
    for case in sorted(cases, key=lambda case: not any(formula.body.has(Rounded) for formula in case.formulas)):
        verdict = judge_case(case, obstacle)
        if not verdict and any(formula.body.has(Rounded) for formula in case.formulas):
            if case.formulas[0].relation == "==":
                verdict = judge_rounded(case, verdict)
            else:
                verdict.reason += "; the decimals of a bound are taken exactly"
        if case.is_link:
            verdict.reason = f"in a link of the chain, with the side nearer the quantity as true, {verdict.reason}"
        verdicts.append(verdict)
        obstacle = obstacle if verdict == "proved" else obstacle or "another part of the statement has none"
        if verdict == "refuted":
            return Outcome(weakest(verdicts), "", case)
    return Outcome(weakest(verdicts), "")
