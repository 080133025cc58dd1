"""Judge a user's formulas or numbers for a quantity. Every verdict gets what it covers from `_about`."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from symruin.maths.balls import ball
from symruin.maths.balls.precision import working
from symruin.maths.balls.printed import FEWEST_DIGITS, Comparison, answers, compare, significant_digits
from symruin.maths.exact.scalars import is_number, show
from symruin.proof.verdict import Verdict
from symruin.questions.event import Event
from symruin.reading import checks
from symruin.reading.formulas.expressions import Value
from symruin.reference import Reference, enclosure_of
from symruin.solvers.problem import Problem
from symruin.support.deadline import deadline
from symruin.support.errors import InputError, UndecidedError, within
from symruin.support.progress import task

Settings = tuple[tuple[str, Fraction | int | None], ...]  # symbols and options by name; None takes an option away

_HINT_SECONDS = 10.0
_VERDICTS = {"agrees": "confirmed", "differs": "refuted", "too few digits": "undecided"}


def _about(verdict: Verdict, problem: Problem, covered: str, varied: Sequence[str] = ()) -> Verdict:
    words = str(problem.event)
    if "horizon" in varied:
        words = words.replace("ultimate ruin", "ruin")
    words += f", with each row's {' and '.join(varied)}" * bool(varied)
    verdict.quantity = words
    verdict.reason += f". Judged: the {words[0].lower()}{words[1:]}" + f", {covered}" * bool(covered)
    return verdict


@task("checking the formula")
def check_formulas(
    problem: Problem, formulas: object, values: Mapping[str, Value], time_limit: float | None
) -> Verdict:
    """`values` holds symbols that were fixed, which a formula may still name."""
    from symruin.proof.check.hints import hint
    from symruin.proof.check.stated import read
    from symruin.proof.check.variants import judge_reading

    problem.require_free_u()
    given = list(formulas) if isinstance(formulas, list | tuple) else [formulas]
    fixed = ", ".join(f"{name} = {show(value)}" for name, value in values.items())
    reading, covered, failed = None, "", None
    try:
        with deadline(time_limit, "simplify the formula, fix some symbols, or raise the time limit"):
            reading = read(given, problem, values)
            outcome = judge_reading(problem, reading)
            verdict, covered, failed = outcome.verdict, outcome.covered, outcome.failed
    except UndecidedError as error:
        verdict = Verdict("undecided", str(error))
    if reading and reading.doubt and verdict != "refuted":
        raise InputError(reading.doubt, "formula")
    if failed is not None:
        with contextlib.suppress(UndecidedError), deadline(min(time_limit or _HINT_SECONDS, _HINT_SECONDS), ""):
            verdict.hint = hint(failed, verdict, given, values)
    verdict.reason += f". {verdict.hint}" if verdict.hint else ""
    verdict.reading = reading.shown if reading else ()
    return _about(verdict, problem, ", ".join(filter(None, [covered, fixed and f"with {fixed}"])))


@dataclass(frozen=True)
class Entry:
    """One of a user's numbers. `state` counts from 0, and `place` says where it came from."""

    u: Fraction
    state: int
    value: Decimal | Fraction
    place: str
    settings: Settings = ()


@task("checking the table")
def check_numbers(
    problem: Problem, entries: Sequence[Entry], tolerance: object = None, unjudged: Sequence[str] = ()
) -> Verdict:
    """Without a `tolerance`, each value is judged at its printed digits. `unjudged` names columns that are remarks."""
    share = None if tolerance is None else checks.positive(tolerance, "tolerance")
    if share is not None and (not is_number(share) or share >= 1):
        raise InputError(f"must be a number below 1, but is {share}", "tolerance")
    longest = max(significant_digits(entry.value) for entry in entries)
    wanted = max(longest if longest >= FEWEST_DIGITS else 12, 0 if share is None else len(str(int(1 / share)))) + 5
    references = _references(problem, entries, wanted)
    found: list[Comparison] = []
    with working(4 * wanted + 200):
        for entry, true in zip(entries, references):
            enclosure = enclosure_of(true) if true.fraction is None else ball(true.fraction)
            found.append(compare(entry.value, enclosure, None if share is None else abs(enclosure) * ball(share)))
    rows = [
        {
            "u": str(entry.u),
            "state": entry.state + 1,
            **{name: "inf" if value is None else show(Fraction(value)) for name, value in entry.settings},
            "value": str(entry.value).lower(),
            "true": str(true),
            "digits": comparison.digits,
            "guarantee": true.guarantee,
            "status": "undecided" if answer == "too few digits" else comparison.status,
            "verdict": _VERDICTS[answer],
        }
        for entry, true, comparison, answer in zip(entries, references, found, answers(found))
    ]
    verdict = _verdict(
        rows, entries, "at the digits printed" if share is None else f"within a relative {float(share):g}"
    )
    low, high = (show(pick(entry.u for entry in entries)) for pick in (min, max))
    covered = f"at u = {low}" if low == high else f"at the points given, from u = {low} to {high}"
    covered += f"; columns not judged: {', '.join(unjudged)}" * bool(unjudged)
    return _about(verdict, problem, covered, [name for name, _ in entries[0].settings])


def _references(problem: Problem, entries: Sequence[Entry], digits: int) -> list[Reference]:
    groups: dict[Settings, list[int]] = {}
    for number, entry in enumerate(entries):
        groups.setdefault(entry.settings, []).append(number)
        with within(entry.place, joint=": "):
            problem.surplus(entry.u)
    found: dict[int, Reference] = {}
    for settings, numbers in groups.items():
        with within(entries[numbers[0]].place, joint=": "):
            subject = _with(problem, dict(settings))
        found.update(zip(numbers, subject.references([(entries[n].u, entries[n].state) for n in numbers], digits)))
    return [found[number] for number in range(len(entries))]


def _with(problem: Problem, settings: Mapping[str, Fraction | int | None]) -> Problem:
    """The quantity with a row's settings. They may fill in what the options leave open, and never override them."""
    if not settings:
        return problem
    symbols = {symbol.name for symbol in problem.symbols}
    fixed = problem.at({name: value for name, value in settings.items() if name in symbols})
    options = dict(vars(fixed.event))
    unset = vars(Event())
    if options["ruin_state"] is not None:
        options["ruin_state"] += 1
    for name, value in settings.items():
        if name not in symbols:
            if options[name] not in (unset[name], value):
                raise InputError(f"the row has {value or 'none'}, but the options have {options[name]}", name)
            options[name] = value
    return Problem(fixed.model, Event.of(options, fixed.state_names))


def _verdict(rows: Sequence[dict[str, object]], entries: Sequence[Entry], measure: str) -> Verdict:
    digits = [int(str(row["digits"])) for row in rows]
    wrong = [number for number, row in enumerate(rows) if row["verdict"] == "refuted"]
    if wrong:
        number = min(wrong, key=digits.__getitem__)
        row, entry, right = rows[number], entries[number], digits[number]
        reason = f"{len(wrong)} of {len(rows)} values are wrong {measure}; "
        reason += f"the worst, at {entry.place}, has {right} correct digit{'s' * (right != 1)}"
        point = {name: row[name] for name in ("u", *dict(entry.settings))}
        worst = {"point": point, "u": row["u"], "state": row["state"], "claimed": row["value"], "true": row["true"]}
        return Verdict("refuted", reason, counterexample=worst, rows=rows)
    if unsure := sum(row["verdict"] == "undecided" for row in rows):
        reason = f"{unsure} of {len(rows)} values have too many digits to back, or too few to judge"
        return Verdict("undecided", reason, rows=rows)
    if not any(digits):
        return Verdict("undecided", "no value has a correct significant digit", rows=rows)
    if any(row["status"] == "double precision" for row in rows):
        measure += ", up to the noise of double precision"
    return Verdict("confirmed", f"all {len(rows)} values are right {measure}", digits=min(digits), rows=rows)
