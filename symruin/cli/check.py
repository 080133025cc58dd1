"""`symruin check`."""

from __future__ import annotations

import click

from symruin.cli import options, output
from symruin.support.errors import InputError


@click.command(epilog='\b\nExample:\n  symruin check compound-binomial --formula "(p/(1 - p))^(u + 1)"')
@options.model_options
@click.option(
    "--formula", "formulas", multiple=True, metavar="EXPR", help="A formula as printed, in LaTeX or plain text."
)
@click.option(
    "--table",
    metavar="FILE",
    help="Numbers, in the columns u, value and state. More columns may set options or symbols.",
)
@click.option("--tolerance", metavar="REL", help="Judge the table by relative error, not by its printed digits.")
@click.option("--decimal", type=click.Choice([".", ","]), help="The table's decimal mark, where it is ambiguous.")
@options.event_options
@options.time_limit_option
@options.json_option
def check(
    source: str,
    settings: tuple[str, ...],
    formulas: tuple[str, ...],
    table: str | None,
    tolerance: str | None,
    decimal: str | None,
    time_limit: float,
    as_json: bool,
    **event: object,
) -> None:
    """Judge your formula or your table of numbers."""
    from symruin.proof.check.judge import check_formulas

    if bool(formulas) == (table is not None):
        raise InputError("give either --formula, once for each state, or --table")
    if formulas and (tolerance or decimal):
        raise InputError("--tolerance and --decimal go with --table")
    _, quantity, problem = options.read_quantity(source, settings, event)
    if table is None:
        verdict = check_formulas(problem, formulas, options.read_settings(settings), time_limit)
    else:
        verdict = quantity.check_table(table, tolerance=tolerance, decimal=decimal)
    if as_json:
        output.emit_json(verdict.as_dict())
    else:
        if verdict.rows:
            columns = [name for name in verdict.rows[0] if name not in ("guarantee", "verdict")]
            output.emit_rows(list(verdict.rows), columns, "text")
        for number, clause in enumerate(verdict.reading):
            click.echo(output.wrapped(clause, " " * 9 if number else "Read as: ", " " * 13))
        click.echo(
            "\n".join([output.wrapped(repr(verdict), "", "  "), *(output.wrapped(x, "  - ") for x in verdict.steps)])
        )
    raise click.exceptions.Exit({"refuted": options.Exit.REFUTED, "undecided": options.Exit.UNDECIDED}.get(verdict, 0))
