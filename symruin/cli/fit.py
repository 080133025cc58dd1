"""`symruin fit`."""

from __future__ import annotations

import json
import math
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

import click

from symruin.cli import claims, output
from symruin.cli.options import STYLES, json_option
from symruin.support.errors import InputError
from symruin.support.escaping import printable

if TYPE_CHECKING:
    from symruin.analysis.fitting import Fit

_LAWS = ["exponential", "gamma", "lognormal", "weibull", "pareto", "pareto-1", "mixture"]


@click.command(
    epilog="\b\nExample, for a file of your own:\n  symruin fit claims.csv --column paid --loading 10% -o model.toml"
)
@click.argument("source", metavar="CLAIMS")
@claims.claims_options
@click.option("--law", type=click.Choice(_LAWS), metavar="NAME", help="The law to write. By default the best.")
@click.option("--plot", "picture", metavar="FILE", help="Draw a Q-Q plot: .png, .pdf or .svg.")
@click.option("--output", "-o", "path", metavar="FILE", help="Write a model file. It needs --loading.")
@click.option("--force", is_flag=True, help="Replace the model file if it exists.")
@json_option
def fit(
    source: str, law: str | None, picture: str | None, path: str | None, force: bool, as_json: bool, **given: object
) -> None:
    """Fit laws to a claims file, compare them, and write a model.

    The law "mixture" is one of exponentials, which has closed forms.
    """
    from symruin import plot
    from symruin.analysis.fitting import Sample
    from symruin.support.writing import write_whole

    for name, value in {"law": law, **{name: given[name] for name in ("loading", *claims.TERMS)}}.items():
        if value is not None and not path:
            raise InputError("goes into a model file, so it needs --output", f"--{name}")
    if path and given["loading"] is None:
        raise InputError("is missing: a model needs a loading, such as 10%", "--loading")
    if path and Path(path).exists() and (not force or Path(path).resolve() == Path(source).resolve()):
        raise InputError("is the claims file" if force else "exists; choose another name, or give --force", path)
    if path and Path(path).suffix.lower() in STYLES:
        raise InputError("names the model file, which is TOML; for the table of fits, redirect the output", "--output")
    axes = plot.file_axes(picture) if picture else None
    experience = claims.read_experience(source, given, needs_time=bool(path))
    sample = Sample(experience.claims.amounts, experience.claims.counts)
    fits = sample.fits()
    if path:
        chosen = _chosen(fits, law, "limit" in experience.terms)
        write_whole(path, _model(chosen, experience, claims.number(given["loading"], "--loading", positive=False)))
        output.notify([f"Wrote {path}, with the law {chosen.name}."])
    if picture and axes:
        levels = sample.levels - sample.w / 2
        plot.save(plot.quantiles(sample.x, {each.name: each.quantiles(levels) for each in fits}, axes), picture)
        output.notify([f"Wrote {picture}."])
    if as_json:
        output.emit_json({"fits": list(map(_record, fits))})
        return
    cells = [[f.name, f"{f.aic:.1f}", f"{f.distance:.3f}", f"{f.mean:.5g}", _parameters(f.keys)] for f in fits]
    output.emit_table(["law", "AIC", "distance", "mean", "parameters"], cells)


def _chosen(fits: list[Fit], law: str | None, limited: bool) -> Fit:
    named = [each for each in fits if law in (None, each.name)]
    if not named:
        raise InputError(f"the best {law} law for these claims is just the exponential one", "--law")
    if not (priced := [each for each in named if limited or math.isfinite(each.mean)]):
        raise InputError("has an infinite mean here, so it has no loading; give --limit", "--law")
    return priced[0]


def _record(fit: Fit) -> output.Row:
    figures = {name: getattr(fit, name) for name in ("log_likelihood", "aic", "distance", "mean")}
    return {"law": fit.name, "claims": fit.keys} | {k: x if math.isfinite(x) else None for k, x in figures.items()}


def _parameters(keys: dict[str, object]) -> str:
    if isinstance(parts := keys.get("parts"), list) and isinstance(weights := keys["weights"], list):
        return "means " + ", ".join(f"{part['mean']:.4g} ({100 * w:.3g}%)" for w, part in zip(weights, parts))
    return ", ".join(f"{name} {value:.4g}" for name, value in keys.items() if name != "law")


def _model(fit: Fit, experience: claims.Experience, loading: Fraction) -> str:
    from symruin.laws import Exponential
    from symruin.models import Classical

    Classical(intensity=1, loading=loading, claims=Exponential(1, **experience.terms))  # refuses what would not load
    keys: dict[str, object] = {"kind": "classical", "intensity": experience.intensity, "loading": loading}
    notes = [str(experience.claims), f"Fitted by maximum likelihood. The unit of time is a {experience.unit}."]
    lines = [output.wrapped(printable(note), "# ", "# ") for note in notes]
    lines += [*_pairs(keys), "", "[claims]", *_pairs(fit.keys | experience.terms)]
    return "\n".join(lines) + "\n"


def _pairs(keys: dict[str, object]) -> list[str]:
    return [f"{name} = {_toml(value)}" for name, value in keys.items()]


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(_pairs(value)) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, Fraction):
        short = f"{float(value):.15g}"
        return short if Fraction(short) == value else f'"{value}"'
    return json.dumps(value)
