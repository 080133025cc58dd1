"""`symruin solve`."""

from __future__ import annotations

import click

from symruin.cli import options, output
from symruin.support.deadline import symbolic_deadline
from symruin.support.errors import NoClosedForm


@click.command(epilog="\b\nExample:\n  symruin solve classical-exponential --deficit-over y")
@options.model_options
@options.event_options
@click.option(
    "--format",
    "style",
    type=click.Choice(["text", "latex", "json", "python", "r", "c"], case_sensitive=False),
    default="text",
    show_default=True,
)
@click.option("--result-only", is_flag=True, help="Print the formulas alone, as text or LaTeX.")
@options.digits_option
@options.time_limit_option
@options.json_option
@options.output_option
def solve(
    source: str,
    settings: tuple[str, ...],
    style: str,
    result_only: bool,
    digits: int,
    time_limit: float,
    as_json: bool,
    **event: object,
) -> None:
    """Print the closed form. Parameters and limits may be symbols.

    Where there is none, print the Laplace transform and say why.
    """

    _, quantity, problem = options.read_quantity(source, settings, event)
    style = options.read_style(style, as_json)
    try:
        with symbolic_deadline(problem.symbols, time_limit, options.was_given("time_limit")):
            text = quantity.closed_form(time_limit=None).export(style, digits, result_only=result_only)
        output.emit(text)
    except NoClosedForm as missing:
        from symruin.forms.export.transform import document

        output.emit(document(missing, style))
