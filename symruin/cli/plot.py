"""`symruin plot`."""

from __future__ import annotations

import click

from symruin.cli import options, output


@click.command(epilog="\b\nExample:\n  symruin plot classical-erlang --u 0:50:5 --log -o ruin.svg")
@options.model_options
@click.option("--kind", type=click.Choice(["ruin", "deficit", "time"]), default="ruin", show_default=True)
@click.option(
    "--u", "surpluses", multiple=True, metavar="LIST", help="The surpluses, such as 0:100:2; one for deficit or time."
)
@click.option("--end", metavar="X", help="The last deficit or time.")
@click.option("--log", is_flag=True, help="Use a logarithmic scale.")
@options.event_options
@click.option("--output", "-o", "path", required=True, metavar="FILE", help="The picture: .png, .pdf or .svg.")
def plot(
    source: str,
    settings: tuple[str, ...],
    kind: str,
    surpluses: tuple[str, ...],
    end: str | None,
    log: bool,
    path: str,
    **event: object,
) -> None:
    """Draw ruin curves, the deficit's law, or the time of ruin.

    `symruin stability --plot` draws the digits that each recursion loses.
    """
    from symruin.plot import file_axes, save

    _, quantity, _ = options.read_quantity(source, settings, event)
    points = [u for _, u in options.read_surpluses(surpluses)] or None
    save(quantity.plot(points, kind=kind, log=log, end=end, axes=file_axes(path)), path)
    output.notify([f"Wrote {path}."])
