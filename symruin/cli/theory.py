"""`symruin optimise`, `scale` and `asymptote`."""

from __future__ import annotations

import click

from symruin.cli import options, output
from symruin.cli.options import Texts
from symruin.support.errors import InputError


@click.command(epilog="\b\nExample:\n  symruin optimise classical-erlang --u 5 --discount 0.001 --digits 4")
@options.model_options
@options.surplus_option
@options.state_option
@click.option("--discount", metavar="D", help="The rate at which dividends are discounted.")
@click.option("--discount-factor", metavar="V", help="Discrete models: the factor for each period.")
@click.option("--start", metavar="LAW", help="The initial state's law: stationary, or 0.3,0.7.")
@options.digits_option
@options.json_option
def optimise(
    source: str, settings: Texts, surpluses: Texts, states: Texts, digits: int, as_json: bool, **event: object
) -> None:
    """Print the barrier that maximises the dividends."""
    from symruin.analysis.barrier import best_barrier

    model, _, problem = options.read_quantity(source, settings, event)
    if problem.form.barrier is not None:
        output.notify([f"The model's own barrier, {problem.form.barrier}, is replaced."])
    rows = [
        {**options.state_label(problem, state), "u": text, "best": name, **output.fields(value)}
        for text, u, state in options.read_places(problem, surpluses, states)
        for name, value in vars(best_barrier(model, u, state + 1, digits, **event)).items()
    ]
    output.emit_values(rows, ["u", "state", "best"], digits, "json" if as_json else "text")


@click.command(epilog="\b\nExample:\n  symruin scale ng-yang-2005 --u 1 --digits 6")
@options.model_options
@options.surplus_option
@click.option("--discount", metavar="D", help="The rate q of the q-scale matrix.")
@options.digits_option
@options.time_limit_option
@options.json_option
def scale(
    source: str, settings: Texts, surpluses: Texts, digits: int, time_limit: float, as_json: bool, **event: object
) -> None:
    """Print the scale matrix W(u): its values, or without --u its closed form."""
    from symruin.analysis.scale import ScaleMatrix
    from symruin.support.deadline import deadline

    matrix = ScaleMatrix(options.read_model(source, settings, event), event["discount"] or 0)
    if surpluses:
        rows = [
            {"u": text, "row": i, "column": j, **output.fields(value)}
            for text, u in options.read_surpluses(surpluses)
            for i, row in enumerate(matrix.reference(u, digits), 1)
            for j, value in enumerate(row, 1)
        ]
        output.emit_values(rows, ["u", "row", "column"], digits, "json" if as_json else "text")
        return
    if options.was_given("digits"):
        output.notify(["The closed form is exact, so without --u, --digits has no effect."])
    with deadline(time_limit, "fix some of the symbols, or raise the time limit"):
        entries = [list(map(str, row)) for row in matrix.expression().tolist()]
    if as_json:
        output.emit_json({"matrix": entries})
        return
    lines = (f"W[{i},{j}](u) = {x}\n" for i, row in enumerate(entries, 1) for j, x in enumerate(row, 1))
    output.emit("".join(lines).replace("**", "^"))


@click.command(epilog="\b\nExample:\n  symruin asymptote ng-yang-2005 --u 100 --digits 6")
@options.quantity_options
@options.digits_option
@options.json_option
def asymptote(
    source: str, settings: Texts, surpluses: Texts, states: Texts, digits: int, as_json: bool, **event: object
) -> None:
    """Print the form that the value takes as u grows, and that form at --u."""
    from symruin.analysis.asymptote import Asymptote

    model, _, problem = options.read_quantity(source, settings, event)
    if problem.event.horizon is not None:
        raise InputError("the asymptotic form is that of ultimate ruin", "--horizon")
    found = {state: Asymptote(model, state + 1, digits, **event) for state in options.read_states(problem, states)}
    rows = [
        {**options.state_label(problem, state), "u": text, **output.fields(each.at(u))}
        for text, u in options.read_surpluses(surpluses)
        for state, each in found.items()
    ]
    forms = [
        {**options.state_label(problem, state), "form": each.form, "power": each.power}
        | {
            name: None if value is None else output.fields(value)
            for name, value in (("constant", each.constant), ("rate", each.rate))
        }
        for state, each in found.items()
    ]
    if as_json:
        output.emit_json({"quantity": str(problem.event), "forms": forms, "values": rows})
    else:
        click.echo(f"{problem.event}, as u grows")
        for state, each in found.items():
            click.echo(
                output.wrapped(
                    each.form + f" ({each.constant.guarantee})" if each.constant is not None else each.form,
                    f"  state {state + 1}: " if problem.event.start is None else "  ",
                )
            )
        if rows:
            output.emit_rows(rows, ["u", "state", "value"], "text")
            output.notify(["These are values of the asymptotic form; eval gives the quantity's own."])
    output.require_digits(
        min((each.constant.digits for each in found.values() if each.constant is not None), default=digits), digits
    )
