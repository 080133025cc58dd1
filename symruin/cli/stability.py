"""`symruin stability`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from symruin.cli import options, output

if TYPE_CHECKING:
    from symruin.recursions.stability import Probe, Report

Places = list[tuple[str, int, int]]  # u as typed, u, and the state from 0


@click.command(epilog="\b\nExample:\n  symruin stability reinhard-snoussi-2001-example-1 --u 0:40:20")
@options.model_options
@options.surplus_option
@options.state_option
@click.option("--bits", default="53", show_default=True, metavar="LIST", help="Precisions to run at, such as 53,113.")
@click.option("--digits", type=int, default=15, show_default=True, help="Find the precision for this many digits.")
@click.option("--deficit-max", metavar="Y", help="Deficit at ruin at most Y.")
@click.option("--surplus-max", metavar="X", help="Surplus before ruin at most X.")
@click.option("--plot", "picture", metavar="FILE", help="Also draw the digits, as .png, .pdf or .svg.")
@options.json_option
def stability(
    source: str,
    settings: tuple[str, ...],
    surpluses: tuple[str, ...],
    states: tuple[str, ...],
    bits: str,
    digits: int,
    picture: str | None,
    as_json: bool,
    **event: object,
) -> None:
    """Measure the correct digits of the papers' discrete recursions."""
    from symruin import plot, recursions
    from symruin.reading import checks
    from symruin.solvers.problem import Problem

    model = options.read_model(source, settings, event)
    places = [
        (text, checks.whole(u, "--u"), s) for text, u, s in options.read_places(Problem(model), surpluses, states)
    ]
    precisions = [checks.whole(text, "--bits", least=2) for text in options.split_list(bits, "--bits")]
    axes = plot.file_axes(picture) if picture else None
    report = recursions.stability(model, max(u for _, u, _ in places), precisions, digits=digits, **event)  # type: ignore[arg-type]
    if picture:
        plot.save(report.plot(axes), picture)
    if as_json:
        output.emit_json(
            {"recursions": [_as_dict(p, report, places) for p in report.recursions], "skipped": report.skipped}
        )
    else:
        _print(report, places)
    output.notify(report.skipped)


def _as_dict(probe: Probe, report: Report, places: Places) -> dict[str, object]:
    return {
        "name": probe.name,
        "source": probe.source,
        "predicted_loss_per_step": probe.predicted_loss_per_step,
        "precision_needed": {"digits": report.target, "u": str(report.last), "bits": probe.bits_needed},
        "runs": [
            {
                "bits": r.bits,
                "measured_loss_per_step": r.loss_per_step,
                "leaves_unit_interval_at": r.leaves_unit_interval_at,
            }
            for r in probe.runs
        ],
        "points": [
            {"state": state + 1, "u": text, "bits": run.bits, "digits": int(run.digits[u, state])}
            for run in probe.runs
            for text, u, state in places
        ],
    }


def _print(report: Report, places: Places) -> None:
    runs = [(probe, run) for probe in report.recursions for run in probe.runs]
    click.echo("Correct digits")
    output.emit_table(
        ["u", "state", "bits", *(probe.name for probe in report.recursions)],
        [
            [text, state + 1, group[0].bits, *(int(run.digits[u, state]) for run in group)]
            for group in zip(*(probe.runs for probe in report.recursions))
            for text, u, state in places
        ],
    )
    click.echo("\nDigits lost in a step")
    output.emit_table(
        ["recursion", "bits", "measured", "predicted", "leaves [0, 1]"],
        [
            [
                p.name,
                r.bits,
                _loss(r.loss_per_step),
                _loss(p.predicted_loss_per_step),
                _where(r.leaves_unit_interval_at),
            ]
            for p, r in runs
        ],
    )
    click.echo(f"\nPrecision that keeps {report.target} digits up to u = {report.last}")
    output.emit_table(
        ["recursion", "bits", "source"], [[p.name, p.bits_needed or "not found", p.source] for p in report.recursions]
    )


def _loss(value: float | None) -> str:
    return "-" if value is None else f"{round(value, 3) + 0:.3f}"


def _where(u: int | None) -> str:
    return "no" if u is None else f"at u = {u}"
