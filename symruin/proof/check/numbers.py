"""Judge a user's numbers for a quantity, and each method's apart."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from flint import arb

from symruin.maths.balls import ball
from symruin.maths.balls.precision import working
from symruin.maths.balls.printed import FEWEST_DIGITS, Comparison, compare, significant_digits
from symruin.maths.exact.scalars import is_number, show
from symruin.proof.check.judge import about
from symruin.proof.check.short import cell_answers
from symruin.proof.verdict import Verdict
from symruin.questions.event import Event
from symruin.reading import checks
from symruin.reading.formulas.expressions import Value
from symruin.reference import Reference, enclosure_of
from symruin.solvers.problem import Problem
from symruin.support.errors import InputError, within
from symruin.support.progress import task

Setting = Fraction | Decimal | int | str | None  # None takes an option away
Settings = tuple[tuple[str, Setting], ...]  # symbols and options by name

_FAR = 2
_APPROXIMATE = "approximate"
_VERDICTS = {"agrees": "confirmed", "differs": "refuted", "too few digits": "undecided"}


@dataclass(frozen=True)
class Entry:
    """One of a user's numbers. `state` counts from 0, and `place` says where it came from."""

    u: Fraction
    state: int
    value: Decimal | Fraction
    place: str
    settings: Settings = ()
    method: str = ""
    printed: tuple[tuple[str, Decimal], ...] = ()  # u and the settings, where they are decimals that may be rounded
    bound: str = ""  # the sign before it, as in <0.0001
    shift: int = 0  # it was printed times 10 to this power
    named: bool = False  # whether its headings say which of ruin and survival it is

    def shifted(self, power: int) -> Entry:
        """With its value divided by a power of ten, and all of its digits."""
        if not power:
            return self
        if isinstance(self.value, Fraction):
            return replace(self, value=self.value / Fraction(10) ** power, shift=power)
        return replace(self, value=Decimal(f"{self.value:f}e{-power}"), shift=power)

    def compared(self, true: arb, share: Fraction | None) -> Comparison:
        """In the scale that it was printed in, since only there can it be told that a double prints so."""
        scale = Fraction(10) ** self.shift
        true = true * ball(scale) if self.shift else true
        found = compare(self.shifted(-self.shift).value, true, None if share is None else abs(true) * ball(share))
        return replace(found, unit=found.unit / scale, error=found.error / ball(scale)) if self.shift else found


def read_tolerance(tolerance: object) -> Fraction | None:
    if tolerance is None:
        return None
    if not is_number(share := checks.positive(tolerance, "tolerance")) or share >= 1:
        raise InputError(f"must be a number below 1, but is {share}", "tolerance")
    return share


@task("checking the table")
def check_numbers(
    problem: Problem,
    entries: Sequence[Entry],
    tolerance: object = None,
    notes: Sequence[str] = (),
    fixed: Mapping[str, Value] | None = None,
    guessed: Collection[str] = (),
    rough: Collection[str] = (),
) -> Verdict:
    """Without a `tolerance`, each value is judged at its printed digits. The verdict ends with the `notes`.

    `guessed` has the headings that are only taken to name methods, and `rough` those that claim no exact values.
    """
    share = read_tolerance(tolerance)
    longest = max(significant_digits(entry.value) for entry in entries)
    wanted = max(longest if longest >= FEWEST_DIGITS else 12, 0 if share is None else len(str(int(1 / share)))) + 5
    truths = references(problem, entries, wanted)
    found: list[Comparison] = []
    with working(4 * wanted + 200):
        for entry, true in zip(entries, truths):
            enclosure = enclosure_of(true) if true.fraction is None else ball(true.fraction)
            found.append(entry.compared(enclosure, share))
            found[-1] = _as_bound(entry, true, found[-1]) if entry.bound else found[-1]
    methods: dict[str, list[int]] = {}
    for number, entry in enumerate(entries):
        methods.setdefault(entry.method, []).append(number)
    said = {n: each.answer for n, each in enumerate(found)}
    for own in ([n for n in numbers if not entries[n].bound] for numbers in methods.values()):
        values, known = [entries[n].value for n in own], [enclosure_of(truths[n]) for n in own]
        said.update(zip(own, cell_answers([found[n] for n in own], values, known)))
    for name in sorted(guessed):
        if all(said[n] == "differs" and _is_far(entries[n], truths[n]) for n in methods[name]):
            raise InputError(
                f"no value under {name[:60]!r} is within a factor of {_FAR} of the true one, so it may be another "
                "quantity; say by --method that it names a method, or by --unjudged that it is a remark"
            )
    varied = list(dict.fromkeys(name for entry in entries for name, _ in entry.settings))
    rows: list[dict[str, object]] = [
        {
            **({"method": entry.method or "unnamed"} if any(methods) else {}),
            "u": str(entry.u),
            "state": entry.state + 1,
            **dict.fromkeys(varied, "-"),
            **{name: _shown(value) for name, value in entry.settings},
            "value": entry.bound + str(entry.value).lower(),
            "true": str(true),
            "digits": comparison.digits,
            "guarantee": true.guarantee,
            "status": "undecided" if said[n] == "too few digits" else comparison.status,
            "verdict": _VERDICTS[said[n]],
        }
        for n, (entry, true, comparison) in enumerate(zip(entries, truths, found))
    ]
    for row, entry in zip(rows, entries):
        if share is None and entry.method in rough and row["verdict"] == "refuted":
            row.update(status=_APPROXIMATE, verdict="undecided")
    measure = "at the digits printed" if share is None else f"within a relative {float(share):g}"
    verdict = _verdict(rows, entries, measure)
    if len(methods) > 1:
        apart = {
            name or "unnamed": _verdict([rows[n] for n in own], [entries[n] for n in own], measure)
            for name, own in methods.items()
        }
        if verdict and not all(apart.values()):
            verdict = Verdict("undecided", "some method has no value with a correct significant digit", rows=rows)
        verdict.steps = tuple(f"{name} is {each!r}" for name, each in apart.items())
        verdict.reason += ". By method: " + ", ".join(f"{name} {each.verdict}" for name, each in apart.items())
    low, high = (show(pick(entry.u for entry in entries)) for pick in (min, max))
    covered = f"at u = {low}" if low == high else f"at the points given, from u = {low} to {high}"
    covered += ", with " + ", ".join(f"{name} = {show(value)}" for name, value in fixed.items()) if fixed else ""
    shared = {name: x for name, x in entries[0].settings if all((name, x) in entry.settings for entry in entries)}
    flags = {name: x for name, x in shared.items() if isinstance(x, bool | None)}  # these are in the quantity's words
    problem, varied = _with(problem, flags), [name for name in varied if name not in flags]
    return about(verdict, problem, "; ".join([covered, *notes]), varied)


def _is_far(entry: Entry, true: Reference) -> bool:
    value, known = ball(Fraction(entry.value)), enclosure_of(true)
    return not entry.bound and (value > _FAR * known or _FAR * value < known)


def _as_bound(entry: Entry, true: Reference, near: Comparison) -> Comparison:
    """A bound is taken exactly, and has no digits that are right."""
    gap = true.fraction - Fraction(entry.value) if true.fraction is not None else None
    apart = enclosure_of(true) - ball(Fraction(entry.value)) if gap is None else ball(gap)
    if gap == 0:
        kept = entry.bound in "≤≥"
    elif apart.contains(0):
        return replace(near, status="undecided", digits=0, answer="too few digits")
    else:
        kept = (apart < 0) == (entry.bound in "<≤")
    return replace(near, status="correct" if kept else "wrong", digits=0, answer="agrees" if kept else "differs")


def _shown(value: Setting) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "inf" if value is None else show(value) if isinstance(value, Fraction) else str(value)


def references(problem: Problem, entries: Sequence[Entry], digits: int) -> list[Reference]:
    groups: dict[Settings, list[int]] = {}
    for number, entry in enumerate(entries):
        groups.setdefault(entry.settings, []).append(number)
        with within(entry.place, joint=": "):
            problem.surplus(entry.u)
    found: dict[int, Reference] = {}
    for settings, numbers in groups.items():
        with within(entries[numbers[0]].place, joint=": "):
            subject = _with(problem, dict(settings))
            subject.require_numbers()
        found.update(zip(numbers, subject.references([(entries[n].u, entries[n].state) for n in numbers], digits)))
    return [found[number] for number in range(len(entries))]


def _with(problem: Problem, settings: Mapping[str, Setting]) -> Problem:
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
                raise InputError(f"the table has {_shown(value)}, but the options have {_shown(options[name])}", name)
            options[name] = value
    return Problem(fixed.model, Event.of(options, fixed.model.state_names))


def _verdict(rows: Sequence[dict[str, object]], entries: Sequence[Entry], measure: str) -> Verdict:
    digits = [int(str(row["digits"])) for row in rows]
    wrong = [number for number, row in enumerate(rows) if row["verdict"] == "refuted"]
    if wrong:
        number = min(wrong, key=digits.__getitem__)
        row, entry, right = rows[number], entries[number], digits[number]
        reason = f"{len(wrong)} of {len(rows)} values are wrong {measure}; "
        fault = "is a bound that fails" if entry.bound else f"has {right} correct digit{'s' * (right != 1)}"
        reason += f"the worst, at {entry.place}, {fault}"
        point = {name: row[name] for name in ("u", *dict(entry.settings))}
        worst = {"point": point, "u": row["u"], "state": row["state"], "claimed": row["value"], "true": row["true"]}
        return Verdict("refuted", reason, counterexample=worst, rows=rows)
    if rough := sum(row["status"] == _APPROXIMATE for row in rows):
        reason = f"{rough} of {len(rows)} values differ {measure}, but are headed as approximations; "
        return Verdict("undecided", f"{reason}give --tolerance, or leave them --unjudged", rows=rows)
    if unsure := sum(row["verdict"] == "undecided" for row in rows):
        reason = f"{unsure} of {len(rows)} values have too many digits to back, or too few to judge"
        return Verdict("undecided", reason, rows=rows)
    if not any(digits):
        return Verdict("undecided", "no value has a correct significant digit", rows=rows)
    if any(row["status"] == "double precision" for row in rows):
        measure += ", up to the noise of double precision"
    every = "the one value is" if len(rows) == 1 else f"all {len(rows)} values are"
    fewest = min(right for right, entry in zip(digits, entries) if not entry.bound)
    measure += ", or as bounds" * any(entry.bound for entry in entries)
    return Verdict("confirmed", f"{every} right {measure}", digits=fewest, rows=rows)
