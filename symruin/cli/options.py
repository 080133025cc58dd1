"""The arguments and options that commands share."""

from __future__ import annotations

import math
import os
import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum
from fractions import Fraction
from typing import TYPE_CHECKING, cast

import click

from symruin.questions.event import OPTIONS, Event
from symruin.support import limits
from symruin.support.errors import InputError, within
from symruin.support.escaping import printable

if TYPE_CHECKING:
    from symruin.maths.exact.scalars import Scalar
    from symruin.models import Model
    from symruin.quantity import Quantity
    from symruin.reading.tables.amounts import Claims
    from symruin.solvers.problem import Problem

Command = Callable[..., object]
Texts = tuple[str, ...]

PICTURES = ("png", "pdf", "svg")
STYLES = {".tex": "latex", ".md": "markdown", ".py": "python"} | {
    f".{name}": name for name in ("json", "csv", "r", "c", "xlsx", *PICTURES)
}

_GROUPED = re.compile(r"(?<![^,\s])[1-9]\d{0,2}((?P<comma>,\d{3})+(\.\d+)?|(\.\d{3})+,\d+)(?![^,\s])")


class Exit(IntEnum):
    DONE = 0
    REFUTED = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    INTERRUPTED = 130
    CLOSED_PIPE = 141


def combined(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


model_options = combined(
    click.argument("source", metavar="MODEL"),
    click.option(
        "--set", "settings", multiple=True, metavar="NAME=VALUE", help="Fix a symbol or a number. Repeatable."
    ),
)


def _flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


event_options = combined(
    *(
        click.option(
            _flag(name), metavar=about.get("letter"), is_flag=about["kind"] == "flag" or None, help=about["meaning"]
        )
        for name, about in OPTIONS.items()
    )
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
digits_option = click.option(
    "--digits", type=int, default=15, help="Significant digits. By default 15, or as many as can be backed."
)
certify_option = click.option("--certify", is_flag=True, help="Give proven values or none: never an estimate.")
surplus_option = click.option(
    "--u", "surpluses", multiple=True, metavar="LIST", help="Initial surpluses: 0,10,1/3 or 0:100:5."
)
output_option = click.option(
    "--output",
    "-o",
    metavar="FILE",
    expose_value=False,
    callback=lambda context, _, path: context.meta.update(output=path),
    help="Write the result to this file, in the format of its extension.",
)


def _seconds(context: click.Context, option: click.Parameter, seconds: float) -> float:
    if math.isnan(seconds):  # which passes any range, as no comparison with it holds
        raise click.BadParameter("nan is not a number of seconds.")
    return seconds


time_limit_option = click.option(
    "--time-limit",
    type=click.FloatRange(0, min_open=True),
    callback=_seconds,
    default=limits.SECONDS,
    show_default=True,
    metavar="SECONDS",
    help="End symbolic work as undecided after this long.",
)
state_option = click.option("--state", "states", multiple=True, help="Only this initial state. Repeatable.")
quantity_options = combined(model_options, surplus_option, state_option, event_options)


def check_repeats(command: click.Command, words: Sequence[str], judging: bool) -> None:
    """Click keeps the last value of a repeated option. That is said, but a verdict must not rest on half of it."""
    _, _, given = command.make_parser(click.Context(command, resilient_parsing=True)).parse_args(list(words))
    for option in dict.fromkeys(given):
        single = isinstance(option, click.Option) and not (option.multiple or option.is_flag)
        if (single or option.secondary_opts) and given.count(option) > 1:
            if judging and option.name != "time_limit":
                raise InputError("is given twice", option.opts[0])
            listed = option.metavar == "LIST" or (option.name == "horizon" and command.name in ("eval", "capital"))
            advice = " For several values, separate them by commas." * listed
            click.echo(f"{option.opts[0]} is given twice, and only the last counts.{advice}", err=True)


def read_settings(settings: Sequence[str]) -> dict[str, Scalar]:
    from symruin.laws import description

    with within("--set", joint=" "):
        pairs = [setting.partition("=") for setting in settings]
        for name, sign, _ in pairs:
            if not sign:
                raise InputError(f"expected NAME=VALUE, found {name!r}")
        values = description.read_settings({name: value for name, _, value in pairs})
        if len(values) < len(pairs):
            raise InputError("a symbol is set twice")
    return values


def read_model(source: str | Model, settings: Sequence[str], event: dict[str, object] | None = None) -> Model:
    """The model with `--set` applied. The amounts in `event` are replaced by their values."""
    from symruin.models.file import ModelReader

    reader = ModelReader(read_settings(settings))
    for name, text in (event or {}).items():
        if event is not None and isinstance(text, str) and (kind := OPTIONS[name]["kind"]) in ("amount", "weight"):
            with within(_flag(name)):
                event[name] = reader.scalar(text) if kind == "amount" else reader.weight(text)
        elif event is not None and isinstance(text, list):
            with within(_flag(name)):
                event[name] = list(map(reader.scalar, text))
    model = reader.read(source) if isinstance(source, str) else source  # last, so that it knows the event's symbols
    with within("--set"):
        reader.check_settings()
    for claims in reader.data:
        announce(claims)
    return model


def announce(claims: Claims) -> None:
    """Say what was read: now on standard error, and later in any JSON."""
    click.echo(textwrap.fill(printable(str(claims)), 80, break_on_hyphens=False), err=True)
    if context := click.get_current_context(silent=True):
        context.meta.setdefault("data", []).append(claims.facts)


def was_given(name: str) -> bool:
    return click.get_current_context().get_parameter_source(name) != click.core.ParameterSource.DEFAULT


def read_style(style: str, as_json: bool) -> str:
    """`--json`, or `--format`, or else the format that the extension of `--output` names."""
    context = click.get_current_context()
    suffix = os.path.splitext(context.meta.get("output") or "")[1].lower()  # noqa: PTH122
    if was_given("style") and not as_json:
        return style
    if as_json:
        if was_given("style") and style != "json":
            click.echo(f"--json takes the place of --format {style}.", err=True)
        elif STYLES.get(suffix, "json") != "json":
            click.echo(f"With --json the file holds JSON, although its name ends in {suffix}.", err=True)
        return "json"
    offered = next(
        cast(click.Choice, option.type).choices for option in context.command.params if option.name == "style"
    )
    if (named := STYLES.get(suffix, style)) not in offered and named in ("xlsx", *PICTURES):
        raise InputError(f"this command writes no {suffix} file; choose another name, or give --format", "--output")
    if named not in offered or suffix in (".tsv", ".xls", ".ods", ".docx", ".html"):
        click.echo(f"This command has no {suffix} format, so the file holds {style}.", err=True)
    return named if named in offered else style


def read_quantity(source: str, settings: Sequence[str], event: dict[str, object]) -> tuple[Model, Quantity, Problem]:
    from symruin.quantity import Quantity

    model = read_model(source, settings, event)
    problem = _problem(model, event)
    return model, Quantity(problem), problem


def _problem(model: Model, event: dict[str, object]) -> Problem:
    from symruin.solvers.problem import Problem

    try:
        return Problem(model, Event.of(event, model.state_names))
    except InputError as error:
        raise InputError(error.cause, _flag(error.place) if error.place in event else error.place) from None


def read_horizons(
    source: str | Model, settings: Sequence[str], event: dict[str, object], certify: bool = False
) -> tuple[Model, list[tuple[str | None, Problem]]]:
    """For a command whose `--horizon` is a list, with `inf` for none: each horizon as typed, and its problem.

    Without the option there is one problem, and its text is None.
    """
    typed = event.pop("horizon")
    texts: list[str | None] = [None] if typed is None else [*split_list(str(typed), "--horizon")]
    finite = [text for text in texts if text is not None and text.lower() not in ("inf", "infinity", "∞")]
    event["horizon"] = finite
    model = read_model(source, settings, event)
    values = dict(zip(finite, cast("list[Scalar]", event["horizon"])))
    problems = [_problem(model, event | {"horizon": values.get(text or "")}) for text in texts]
    first = problems[0].certified if certify else problems[0]
    return model, list(zip(texts, first.at_horizons([problem.event.horizon for problem in problems])))


def read_states(problem: Problem, states: Sequence[str]) -> list[int]:
    """The chosen states, counted from 0; all of them if none is named."""
    if states and problem.event.start is not None:
        raise InputError("give either the initial state or its law, --start", "--state")
    return [problem.state(state, "--state") for state in states] or list(range(len(problem.state_names)))


def state_label(problem: Problem, state: int) -> dict[str, object]:
    """The start of a row. A value from an initial law must not pass for that of state 1."""
    return {"state": state + 1, **({} if problem.event.start is None else {"name": problem.state_names[state]})}


def read_places(problem: Problem, lists: Sequence[str], states: Sequence[str]) -> list[tuple[str, Fraction, int]]:
    """Each surplus as typed, its value, and each chosen state."""
    if not lists and problem.event.transform is None:
        raise InputError("is missing: give the initial surpluses, such as 0,10", "--u")
    chosen, lists = read_states(problem, states), lists or ["0"]
    return [(text, u, state) for text, u in read_surpluses(lists) for state in chosen]


def split_list(text: str, flag: str) -> list[str]:
    """The items between commas. No item starts as 000 or 05 does, so such a comma stands inside a number."""
    if found := re.search(r"[\d.]*\d(\s*,\s*\d{3})*\s*,\s*0\d[\d.]*", text):
        raise InputError(
            f"{found[0]!r} is ambiguous, since commas separate the items; "
            "write numbers with no thousands separator and with a decimal point, as in 1000 or 0.05",
            flag,
        )
    for part in text.split(":") if flag in ("--u", "--horizon") else ():
        for typed, number in _grouped(part.strip()):
            *first, last = items = typed.split(",")
            read = f"{len(items)} numbers, {', '.join(first)} and {last}"
            click.echo(f"Note: in {flag}, {typed} is read as {read}. For one number, write {number}.", err=True)
    return [part.strip() for part in text.split(",")]


def _grouped(text: str) -> Iterator[tuple[str, str]]:
    """Each run of items that may be one number with its thousands marked, and that number.

    Within a longer list that rises, as 10,50,100 does, such a run is chance.
    """
    items = [float(item) for item in text.split(",") if re.fullmatch(r"\s*\d+(\.\d+)?\s*", item)]
    ordered = items in (sorted(set(items)), sorted(set(items), reverse=True))
    for found in _GROUPED.finditer(text):
        spaced = text[found.end() :].startswith(", ") or text.endswith(", ", 0, found.start())
        if found[0] == text or spaced or not ordered:
            yield found[0], found[0].replace(",", "") if found["comma"] else found[0].replace(".", "").replace(",", ".")


def read_surpluses(lists: Sequence[str]) -> list[tuple[str, Fraction]]:
    """Each surplus as typed, with its value. A range START:STOP:STEP includes STOP if a step lands on it."""
    found: list[tuple[str, Fraction]] = []
    items = [part for text in lists for part in split_list(text, "--u")]
    with within("--u"):
        for item in items:
            numbers = [_number(part) for part in item.split(":")]
            if len(numbers) == 1:
                found.append((item, numbers[0]))
                continue
            start, stop, step, *extra = *numbers, *[Fraction(1)] * (3 - len(numbers))
            if extra or step == 0 or stop < start:
                raise InputError(f"{item!r} is not a range START:STOP:STEP with START <= STOP and STEP > 0")
            count = (stop - start) // step + 1
            if len(numbers) == 3 and count == 1 and step > start:
                _note_order(item)
            limits.at_most(len(found) + count, limits.POINTS, "points")
            values = (start + n * step for n in range(count))
            found += [(str(value) if "/" in item else _decimal(value), value) for value in values]
    return found


def _note_order(item: str) -> None:
    """MATLAB and Julia write START:STEP:STOP, which here gives START alone."""
    start, stop, step = item.split(":")
    read = f"is read as START:STOP:STEP, which gives only {start}"
    click.echo(f"Note: --u {item} {read}. For steps of {stop} up to {step}, write {start}:{step}:{stop}.", err=True)


def _number(text: str) -> Fraction:
    from symruin.maths.exact import scalars
    from symruin.reading import checks

    value = checks.non_negative(text, "")
    if not scalars.is_number(value):
        raise InputError(f"must be a number, but is {text!r}")
    return value


def _decimal(value: Fraction) -> str:
    """The exact decimal, if there is a short one."""
    places = next((n for n in range(40) if (value * 10**n).denominator == 1), None)
    if not places:
        return str(value)
    text = str(int(value * 10**places)).rjust(places + 1, "0")
    return f"{text[:-places]}.{text[-places:]}"
