"""`symruin bounds`, `moments` and `simulate`."""

from __future__ import annotations

import math
from functools import partial

import click

from symruin.cli import options, output
from symruin.cli.options import Texts
from symruin.support.progress import tracked


@click.command(epilog="\b\nExample:\n  symruin bounds ng-yang-2005 --u 2 --deficit-max 2")
@options.quantity_options
@options.digits_option
@options.json_option
def bounds(
    source: str, settings: Texts, surpluses: Texts, states: Texts, digits: int, as_json: bool, **event: object
) -> None:
    """Print Lundberg bounds, with the adjustment coefficient behind them."""
    from symruin.analysis.lundberg import Lundberg
    from symruin.solvers.discrete.exponents import NoLimit

    model, _, problem = options.read_quantity(source, settings, event)
    theory, rows = Lundberg(model, **event), []
    for text, u, state in options.read_places(problem, surpluses, states):
        found = theory.bounds(u, state + 1)
        rows.append({"state": state + 1, "u": text, "lower": found.lower, "upper": found.upper})
    rate, vector, constants, notes = theory.coefficient(digits), theory.eigenvector(digits), [], []
    try:
        constants = theory.constant(digits)
    except NoLimit as error:
        notes.append(f"No asymptotic constant: {error}.")
    if as_json:
        facts = {
            "adjustment_coefficient": output.digits_of(rate),
            "eigenvector": list(map(output.digits_of, vector)),
            "asymptotic_constant": list(map(output.digits_of, constants)) or None,
            "asymptotic_constant_guarantee": constants[0].guarantee if constants else None,
        }
        output.emit_json({**facts, "values": rows})
    else:
        names = ["u", "state", "lower", "upper"]
        output.emit_table(names, [[row[name] for name in names] for row in rows])
        click.echo(f"\nadjustment coefficient {rate} ({rate.guarantee})\n")
        limits = [f"{c} ({c.guarantee})" for c in constants] or ["none"] * len(vector)
        cells = [[n, h, c] for n, (h, c) in enumerate(zip(vector, limits), 1)]
        output.emit_table(["state", "eigenvector h", "asymptotic constant"], cells)
    output.notify(notes)
    output.require_digits(min(value.digits for value in (rate, *vector, *constants)), digits)


@click.command(epilog="\b\nExample:\n  symruin moments classical-erlang --u 10")
@options.quantity_options
@options.digits_option
@options.json_option
def moments(
    source: str, settings: Texts, surpluses: Texts, states: Texts, digits: int, as_json: bool, **event: object
) -> None:
    """Print the mean and variance of the time of ruin, given ruin."""
    from symruin.analysis.time_of_ruin import time_of_ruin

    _, quantity, problem = options.read_quantity(source, settings, event)
    rows: list[output.Row] = []
    infinite = {"value": "inf", "error": "0", "digits": digits, "guarantee": "exact"}
    show = partial(output.emit_values, rows, ["u", "state", "moment"], digits, "json" if as_json else "text")
    with output.then_print(show, rows):
        for text, u, state in tracked(options.read_places(problem, surpluses, states), "finding moments"):
            for name, value in vars(time_of_ruin(quantity, u, state + 1, digits)).items():
                fields = infinite if value == math.inf else output.fields(value)
                rows.append({**options.state_label(problem, state), "u": text, "moment": name, **fields})


@click.command(epilog="\b\nExample:\n  symruin simulate classical-erlang --u 10 --paths 2000")
@options.quantity_options
@click.option("--paths", type=int, default=100_000, show_default=True)
@click.option("--seed", type=int, default=0, show_default=True)
@click.option("--confidence", default="0.95", show_default=True, help="Level of the interval.")
@click.option("--tilt/--no-tilt", default=None, help="Draw from the tilted model, or not. By default, where it helps.")
@options.json_option
def simulate(
    source: str,
    settings: Texts,
    surpluses: Texts,
    states: Texts,
    as_json: bool,
    paths: int,
    seed: int,
    confidence: float,
    tilt: bool | None,
    **event: object,
) -> None:
    """Estimate by simulation, with a confidence interval."""
    from symruin.analysis.simulation import estimate as simulation

    _, quantity, problem = options.read_quantity(source, settings, event)
    rows = [
        {
            **options.state_label(problem, state),
            "u": text,
            **vars(
                simulation.simulate(quantity, u, state + 1, paths=paths, seed=seed, confidence=confidence, tilt=tilt)
            ),
        }
        for text, u, state in options.read_places(problem, surpluses, states)
    ]
    if as_json:
        output.emit_json({"values": rows})
        return
    figures = ("estimate", "low", "high")
    shown = [r | {n: f"{r[n]:.4g}" for n in figures} | {"tilted": "yes" if r["tilted"] else "no"} for r in rows]
    output.emit_rows(shown, ["u", "state", *figures, "tilted"], "text")
    output.notify([f"{paths:,} paths each; low and high bound a {100 * rows[0]['confidence']:g}% confidence interval."])
