"""`symruin eval`."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import click

from symruin.cli import options, output
from symruin.questions.event import Event
from symruin.support.errors import InputError
from symruin.support.progress import task

if TYPE_CHECKING:
    from symruin.models import Model
    from symruin.reference import Reference
    from symruin.solvers.base import Point
    from symruin.solvers.problem import Problem

_SCHEME_NOISE = 1e-12  # of its sums in float64
_APPROXIMATION_DIGITS = 9  # of the reference value beside an approximation


@click.command("eval", epilog="\b\nExample:\n  symruin eval ng-yang-2005 --u 0,10 --digits 30")
@options.quantity_options
@options.digits_option
@options.certify_option
@click.option(
    "--method",
    type=click.Choice(["reference", "dickson-qazvini"]),
    default="reference",
    show_default=True,
    help="dickson-qazvini gives their discrete approximation, with its error.",
)
@click.option("--beta", default="300", show_default=True, help="The approximation's scaling factor.")
@click.option(
    "--transitions", type=click.Choice(["exponential", "linear"]), default="exponential", help="Its transition matrix."
)
@click.option(
    "--format",
    "style",
    type=click.Choice(["text", "json", "csv", "latex", "markdown", "xlsx"], case_sensitive=False),
    default="text",
)
@click.option("--across", type=click.Choice(["horizon", "state", "u"]), help="Print a column of values for each.")
@click.option("--explain", is_flag=True, help="Say how the values are found, and why not in a better way.")
@options.json_option
@options.output_option
def evaluate(
    source: str,
    settings: tuple[str, ...],
    surpluses: tuple[str, ...],
    states: tuple[str, ...],
    digits: int,
    certify: bool,
    method: str,
    beta: str,
    transitions: str,
    style: str,
    across: str | None,
    explain: bool,
    as_json: bool,
    **event: object,
) -> None:
    """Print reference values, each with its error bound and guarantee.

    --horizon takes a list, such as 1,5,inf, in which inf is no horizon.
    """
    style = options.read_style(style, as_json)
    if certify and method != "reference":
        raise InputError("an approximation is never certified; leave out --method", "--certify")
    for name in ("beta", "transitions"):
        if method == "reference" and options.was_given(name):
            output.notify([f"Without --method dickson-qazvini, --{name} has no effect."])
    if method != "reference" and options.was_given("digits"):
        output.notify(["An approximation is printed to ten decimals, so --digits has no effect."])
    if across and (as_json or style == "json" or method != "reference"):
        raise InputError("lays out reference values in a table, so it goes with neither JSON nor --method", "--across")
    if across == "state" and event["start"] is not None:
        raise InputError("with --start there is one value for all states", "--across")
    if across == "horizon" and event["horizon"] is None:
        raise InputError("needs --horizon, with a list such as 1,5,inf", "--across")
    model, problems = options.read_horizons(source, settings, event, certify)
    places = options.read_places(problems[0][1], surpluses, states)
    points, several = [(u, state) for _, u, state in places], len(problems) > 1 or across == "horizon"
    found: dict[tuple[Problem, Point], output.Row] = {}

    def show() -> None:
        keys, rows = ["horizon"] * several + ["u", "state"], []
        header = {"quantity": "; ".join(str(problem.event) for _, problem in problems)}
        for horizon, problem in problems:
            when = {"horizon": horizon} if several or (horizon and style == "json") else {}
            for text, u, state in places:
                name = {"name": n} if (n := problem.state_names[state]) else {}
                if fields := found.get((problem, (u, state))):
                    rows.append({"state": state + 1, **name, "u": text, **when, **fields})
        if method == "reference":
            output.notify(notes := list(dict.fromkeys(note for _, each in problems for note in each.solver.notes())))
            if across:
                output.emit_across(rows, keys, across, digits, style)
            else:
                output.emit_values(rows, keys, digits, style, header | {"notes": notes})
        else:
            output.emit_rows(rows, [*keys, "value", "reference", "difference"], style, header)
            if any(row["value"] is None for row in rows):
                output.notify(["At some points the approximation has no digit within its ten decimals."])
                raise click.exceptions.Exit(options.Exit.UNDECIDED)

    for horizon, problem in problems if explain else ():
        output.notify([f"Horizon {horizon}:"] * several + list(problem.choice.explanation()))
    easiest_first = sorted(dict(problems).values(), key=lambda problem: problem.event.horizon or 0)
    with output.then_print(show, found), task("evaluating", len(problems) * len(points)) as counter:
        for problem in easiest_first:
            if method == "reference":
                for some in problem.stream(points, digits):
                    found |= {(problem, point): output.fields(value) for point, value in some.items()}
                    counter.done = len(found)
            else:
                approximations = _approximations(model, problem, points, beta, transitions)
                rows = map(_compared, approximations, problem.references(points, _APPROXIMATION_DIGITS))
                found |= {(problem, point): row for point, row in zip(points, rows)}


def _compared(value: float, true: Reference) -> output.Row:
    return {
        "value": f"{value:.10f}" if round(value, 10) or (not true.value and not true.error) else None,
        "reference": output.digits_of(true),
        "difference": _difference(value, true),
        "error": f"{1.1 * (abs(value - float(true.value)) + float(true.error) + 1e-10):.1e}",
        "guarantee": "approximation",
    }


def _difference(value: float, true: Reference) -> str:
    gap = value - float(true.value)
    noise = max(float(true.error), _SCHEME_NOISE)
    return f"{gap:.2e}" if abs(gap) > 1000 * noise else f"within {1.1 * (abs(gap) + noise):.1e}"


def _approximations(model: Model, problem: Problem, points: list[Point], beta: str, transitions: str) -> list[float]:
    from symruin.analysis.discretisation import Discretisation

    event, scheme, surpluses = problem.event, Discretisation(model, beta, transitions), [u for u, _ in points]
    if replace(event, deficit_max=None) == Event():
        table = scheme.ruin(surpluses, event.deficit_max)
    elif replace(event, horizon=None, time_density=False) == Event():
        times, values = scheme.finite_time(surpluses, event.horizon)
        if event.time_density and len(times) < 2:
            raise InputError("is shorter than one period; take a larger beta", "--horizon")
        table = (values[-1] - values[-2]) / times[1] if event.time_density else values[-1]
    else:
        raise InputError("the approximation covers ultimate ruin with or without --deficit-max, and --horizon alone")
    return [float(table[n, state]) for n, (_, state) in enumerate(points)]
