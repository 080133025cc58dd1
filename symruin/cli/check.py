"""`symruin check`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from symruin.cli import options, output
from symruin.support.errors import InputError

if TYPE_CHECKING:
    from symruin.proof.verdict import Verdict
    from symruin.reading.tables.layouts import Layout

judging_options = options.combined(
    click.option("--tolerance", metavar="REL", help="Judge the table by relative error, not by its printed digits."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The table's decimal mark, where it is ambiguous."),
    click.option("--method", "methods", multiple=True, metavar="HEADING", help="It only names a method. Repeatable."),
    click.option("--unjudged", multiple=True, metavar="HEADING", help="Its column or row is a remark. Repeatable."),
    options.event_options,
    options.time_limit_option,
)


def judged(
    subject: tuple[str, ...] | Path | Layout,
    source: str,
    settings: tuple[str, ...],
    tolerance: str | None,
    decimal: str | None,
    methods: tuple[str, ...],
    unjudged: tuple[str, ...],
    time_limit: float,
    **event: object,
) -> Verdict:
    """The verdict on formulas or on a table, for the model and the `judging_options`."""
    from symruin.proof.check.headings import Headings
    from symruin.proof.check.judge import check_formulas
    from symruin.proof.check.readings import check_table

    if isinstance(subject, tuple) and (tolerance or decimal or methods or unjudged):
        raise InputError("--tolerance, --decimal, --method and --unjudged go with --table")
    problem, fixed = options.read_quantity(source, settings, event)[2], options.read_settings(settings)
    if isinstance(subject, tuple):
        return check_formulas(problem, subject, fixed, time_limit)
    return check_table(subject, Headings(problem, fixed, methods, unjudged), tolerance, decimal)


@click.command(epilog='\b\nExample:\n  symruin check compound-binomial --formula "(p/(1 - p))^(u + 1)"')
@options.model_options
@click.option(
    "--formula", "formulas", multiple=True, metavar="EXPR", help="A formula as printed, in LaTeX or plain text."
)
@click.option("--table", metavar="FILE", help="Numbers as printed or saved: CSV, .xlsx, Markdown, LaTeX or plain text.")
@judging_options
@options.json_option
def check(formulas: tuple[str, ...], table: str | None, as_json: bool, **given: object) -> None:
    """Judge your formula or your table of numbers."""
    if bool(formulas) == (table is not None):
        raise InputError("give either --formula, once for each state, or --table")
    verdict = judged(formulas if table is None else Path(table), **given)  # type: ignore[arg-type]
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
