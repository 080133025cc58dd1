"""`symruin eval`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from symruin.cli import options, output

if TYPE_CHECKING:
    from symruin.reference import Reference


@click.command("eval")
@options.model_options
@options.surplus_option
@options.state_option
@options.event_options
@options.digits_option
@options.json_option
def evaluate(
    source: str,
    settings: tuple[str, ...],
    surpluses: tuple[str, ...],
    states: tuple[str, ...],
    digits: int,
    as_json: bool,
    **event: Any,
) -> None:
    """Print reference values, each with its error bound and guarantee."""
    model, quantity = options.read_quantity(source, settings, event)
    places = [(text, u, s) for text, u in options.read_surpluses(surpluses) for s in options.read_states(model, states)]
    values = quantity._references([(u, state) for _, u, state in places], digits)
    rows = [_row(text, state, model.state_names[state], value) for (text, _, state), value in zip(places, values)]
    notes = quantity._solver.notes()
    if as_json:
        output.emit_json({"quantity": str(quantity._event), "notes": notes, "values": rows})
    else:
        cells = [[r["u"], r.get("name", r["state"]), r["value"], r["error"], _guarantee(r, digits)] for r in rows]
        output.emit_table(["u", "state", "value", "error", "guarantee"], cells)
    output.notify(notes)
    if (fewest := min(value.digits for value in values)) < digits:
        output.notify([f"Only {fewest} of the {digits} digits asked for could be backed at some points."])
        raise click.exceptions.Exit(options.Exit.UNDECIDED)


def _row(u: str, state: int, name: str | None, value: Reference) -> dict[str, Any]:
    return {
        "state": state + 1,
        **({"name": name} if name else {}),
        "u": u,
        "value": str(value),
        "error": value._error,
        "digits": value.digits,
        "guarantee": value.guarantee,
        **({} if value.fraction is None else {"fraction": str(value.fraction)}),
    }


def _guarantee(row: dict[str, Any], digits: int) -> str:
    if 0 < len(row.get("fraction", "")) <= 30:
        return f"exact: {row['fraction']}"
    return row["guarantee"] + f", {row['digits']} digits" * (row["digits"] < digits)
