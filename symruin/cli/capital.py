"""`symruin capital`, for a model or straight from a claims file."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, cast

import click

from symruin.cli import claims, options, output
from symruin.support.errors import InputError
from symruin.support.progress import tracked

if TYPE_CHECKING:
    from symruin.models import Classical

_TABLES = (".csv", ".tsv", ".xlsx")


@click.command(
    epilog="\b\nExample:\n  symruin capital classical-erlang --target 0.01 --digits 6",
)
@options.model_options
@click.option("--target", "targets", required=True, metavar="LIST", help="Ruin probabilities to stay under: 1%,0.5%.")
@options.state_option
@options.event_options
@options.digits_option
@options.certify_option
@claims.claims_options
@click.option("--bootstrap", type=click.IntRange(1, 100_000), metavar="N", help="An interval from N resamples: 200.")
@click.option("--confidence", default="90%", show_default=True, help="Level of the interval.")
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True)
@click.option(
    "--format",
    "style",
    type=click.Choice(["text", "json", "csv", "latex", "markdown", "xlsx", *options.PICTURES], case_sensitive=False),
    default="text",
    metavar="NAME",
    help="text, json, csv, latex, markdown, xlsx, png, pdf or svg.",
)
@options.json_option
@options.output_option
def capital(
    source: str,
    settings: tuple[str, ...],
    targets: str,
    states: tuple[str, ...],
    digits: int,
    certify: bool,
    bootstrap: int | None,
    confidence: str,
    seed: int,
    style: str,
    as_json: bool,
    **event: object,
) -> None:
    """Print the least capital for a target ruin probability.

    With --loading, MODEL is a claims file: text or a workbook.

    --horizon takes a list, such as 1,5,inf, in which inf is no horizon. Without --digits, it gives the cheap ones.
    """
    from symruin.analysis.capital import capitals, checked_target
    from symruin.reading import checks

    style, context = options.read_style(style, as_json), click.get_current_context()
    if style in (*options.PICTURES, "xlsx") and not context.meta.get("output"):
        raise InputError(f"is missing: {style} needs a file", "--output")
    for name in ("confidence", "seed"):
        if not bootstrap and options.was_given(name):
            raise InputError("goes with --bootstrap", f"--{name}")
    texts, given = options.split_list(targets, "--target"), {name: event.pop(name) for name in claims.NAMES}
    levels = list(map(checked_target, texts))
    experience, model = _from_claims(source, given, event, bootstrap) or (None, None)
    _, problems = options.read_horizons(model or source, settings, event, certify)
    chosen = options.read_states(problems[0][1], states)
    labels = [options.state_label(problems[0][1], state) | {"target": text} for text in texts for state in chosen]
    goals = [(level, state) for level in levels for state in chosen]
    asked = options.was_given("digits")
    keys, rows = ["horizon"] * (len(problems) > 1) + ["target", "state"], list[output.Row]()

    def show() -> None:
        if style in options.PICTURES and not context.meta.get("stopped"):
            _draw(rows, style, experience.unit if experience else "")
            output.require_digits(min(int(str(row["digits"])) for row in rows), digits if asked else 1)
        elif experience and style not in ("json", "csv", "xlsx"):
            _emit_capitals(rows, experience.unit, "text" if style in options.PICTURES else style)
            output.require_digits(min(int(str(row["digits"])) for row in rows), digits if asked else 1)
        else:
            output.emit_values(rows, keys, digits, "text" if style in options.PICTURES else style)

    with output.then_print(show, rows):
        for horizon, problem in tracked(problems, "finding the capital"):
            found = capitals(problem, goals, checks.digits(digits) if asked else None)
            timed = {} if horizon is None else {"horizon": horizon}
            rows += [timed | label | output.fields(value) for label, value in zip(labels, found)]
        if bootstrap and experience and model:
            from symruin.analysis.bootstrap import capital_intervals

            level, count = claims.number(confidence, "--confidence"), cast(int, experience.claims.facts["count"])
            plan = {"resamples": bootstrap, "seed": seed}
            events, every = [problem.event for _, problem in problems], [target for target, _ in goals]
            ends = capital_intervals(
                model, events, every, count=count, counted=experience.counted, confidence=level, **plan
            )
            for row, pair in zip(rows, ends.reshape(2, -1).T):
                row |= {name: f"{float(f'{end:.3g}'):.15g}" for name, end in zip(("low", "high"), pair)}
            context.meta["data"][-1] |= plan | {"confidence": float(level)}
            interval = f"an approximate {float(100 * level):g}% bootstrap interval"
            output.notify([f"Low and high are {interval}, from {bootstrap:,} resamples with seed {seed}."])


def _from_claims(
    source: str, given: dict[str, object], event: dict[str, object], bootstrap: int | None
) -> tuple[claims.Experience, Classical] | None:
    """The classical model of a claims file; None if `source` is a model."""
    from symruin import examples
    from symruin.laws import Empirical, Payment
    from symruin.models import Classical

    used = [name for name, value in (given | {"bootstrap": bootstrap}).items() if value is not None]
    suffix = Path(source).suffix.lower()
    if not used and suffix not in _TABLES:
        return None
    if suffix == ".toml" or source in examples.paths():
        flag = "--" + used[0].replace("_", "-")
        raise InputError("goes with a claims file; a model's own numbers are changed by --set", flag)
    if given["loading"] is None:
        raise InputError("is missing: a claims file needs a loading, such as 10%", "--loading")
    loading = claims.number(given["loading"], "--loading", positive=False)
    timed = any(value not in (None, False, "inf") for value in event.values())
    experience = claims.read_experience(source, given, timed)
    law = Payment(Empirical(experience.claims.amounts, experience.claims.counts), **experience.terms)
    return experience, Classical(intensity=experience.intensity or 1, loading=loading, claims=law)


def _emit_capitals(rows: list[output.Row], unit: str, style: str) -> None:
    names = {"horizon": f"{unit}s", "target": "target", "value": "capital"}
    names |= {name: name for name in ("low", "high", "error", "guarantee")}
    names |= {name: f"{name} bound" for name in ("lower", "upper")}
    shown = [{title: row[name] for name, title in names.items() if name in row} for row in rows]
    output.emit_rows(shown, [title for title in names.values() if any(title in row for row in shown)], style)


def _draw(rows: list[output.Row], style: str, unit: str) -> None:
    from symruin import plot

    path, several = click.get_current_context().meta["output"], len({row["state"] for row in rows}) > 1
    bars: dict[str, list[tuple[str, list[float]]]] = {}
    for row in rows:
        heights = [float(str(row[name] or "nan")) for name in ("value", "low", "high") if name in row]
        series = f"target {row['target']}" + f", state {row['state']}" * several
        bars.setdefault(series, []).append((str(row.get("horizon", "inf")), heights))
    plot.save(plot.capitals(bars, unit, plot.file_axes(f"capital.{style}")), path, style)
    output.notify([f"Wrote {path}."])
