"""The options of commands that take a claims file in place of a model, and what they read."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

import click

from symruin.cli import options, output
from symruin.support.errors import InputError

if TYPE_CHECKING:
    from symruin.reading.tables.amounts import Claims

_UNITS = {"year": 1, "quarter": 4, "month": 12}  # in a year
_FILE_KEYS = ("column", "sheet", "decimal", "missing", "counts", "header", "hidden", "keep")
TERMS = ("deductible", "limit", "share")
NAMES = (*_FILE_KEYS, *TERMS, "loading", "dates", "date_order", "years", "intensity", "time_unit")

claims_options = options.combined(
    click.option("--loading", metavar="THETA", help="For a claims file: the loading, such as 10%."),
    click.option("--column", help="The amounts, by name or by position from 1."),
    click.option("--sheet", help="The sheet of a workbook."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
    click.option("--missing", type=click.Choice(["skip"]), help="Leave out rows with no amount."),
    click.option("--counts", metavar="COLUMN", help="How many claims had each amount."),
    click.option("--header", type=bool, help="Whether the first row names the columns."),
    click.option("--hidden", type=click.Choice(["read", "skip"]), help="What to do with hidden rows."),
    click.option("--keep", metavar="LIST", help="Lines that are claims, though they look like totals."),
    click.option("--dates", metavar="COLUMN", help="The dates, months or years, which give the intensity."),
    click.option("--date-order", type=click.Choice(["dmy", "mdy"]), help="Whether the day or the month is first."),
    click.option("--years", metavar="X", help="The years that the file covers, in place of dates."),
    click.option("--intensity", metavar="X", help="Claims per unit of time, in place of dates."),
    click.option("--time-unit", type=click.Choice(list(_UNITS)), help="Of horizons and rates. By default a year."),
    click.option("--deductible", metavar="X", help="The part of each claim that is not paid."),
    click.option("--limit", metavar="X", help="The most that is paid of the rest."),
    click.option("--share", metavar="X", help="The part of that which is paid, such as 50%."),
)


@dataclass(frozen=True)
class Experience:
    claims: Claims
    intensity: Fraction | None
    counted: bool  # the intensity rests on the number of claims, so it has sampling error
    unit: str
    terms: dict[str, Fraction]


def number(text: object, flag: str, positive: bool = True) -> Fraction:
    from symruin.reading import checks

    value = (checks.positive if positive else checks.exact)(text, flag)
    if not isinstance(value, Fraction):
        raise InputError(f"must be a number, but is {text!r}", flag)
    return value


def read_experience(source: str, given: dict[str, object], needs_time: bool) -> Experience:
    """Read the file, and say what was read. Dates are looked for only if the time matters."""
    from symruin.reading.tables.amounts import read_claims
    from symruin.reading.tables.dates import read_period

    if len(clocks := [f"--{name}" for name in ("dates", "years", "intensity") if given[name] is not None]) > 1:
        raise InputError(f"give {' or '.join(clocks)}, not both")
    keys = {name: given[name] for name in _FILE_KEYS}
    keys["keep"] = str(given["keep"]).split(",") if given["keep"] else None
    claims, table = read_claims(Path(source), **keys)
    options.announce(claims)
    unit, count = str(given["time_unit"] or "year"), sum(claims.counts or [len(claims.amounts)])
    order, intensity, basis = str(given["date_order"] or ""), None, ""
    if given["intensity"] is not None:
        intensity, basis = number(given["intensity"], "--intensity"), "as given"
    elif given["years"] is not None:
        intensity, basis = count / number(given["years"], "--years") / _UNITS[unit], f"over {given['years']} years"
    elif (needs_time or clocks) and (period := read_period(table, claims.column, given["dates"], order or None)):
        intensity = count / period.years / _UNITS[unit]
        basis = f"from {period.first} to {period.last} by column {period.column!r}"
    elif needs_time:
        raise InputError("no column of dates was found; name one with --dates, or give --years or --intensity")
    if order and not basis.startswith("from"):
        output.notify(["No dates were needed, so --date-order has no effect."])
    if given["time_unit"] and not intensity:
        output.notify(["Nothing here depends on time, so --time-unit has no effect."])
    if intensity:
        output.notify([f"The unit of time is a {unit}: {float(intensity):.6g} claims a {unit}, {basis}."])
        click.get_current_context().meta["data"][-1] |= {"intensity": float(intensity), "time_unit": unit}
    terms = {name: number(given[name], f"--{name}", name != "deductible") for name in TERMS if given[name] is not None}
    return Experience(claims, intensity, given["intensity"] is None, unit, terms)
