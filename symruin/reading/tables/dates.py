"""The time that a table of claims covers, from its dates."""

from __future__ import annotations

import calendar
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from itertools import pairwise

from symruin.reading.tables.amounts import other_column
from symruin.reading.tables.table import Table, label
from symruin.support.errors import InputError

_LIFETIME = 50  # years
_UNLIKELY = 1e-4  # the chance of so long a gap between Poisson arrivals
_MONTHS = "january february march april may june july august september october november december"
_NUMBERS = {name: n for n, month in enumerate(_MONTHS.split(), 1) for name in (month, month[:3])}
_BIRTH = re.compile(r"birth|\b(born|dob)\b|geburt|naissance|nacimiento")
_TIME = re.compile(r"[ T]\d\d?:\d\d.*")
_PARTS = re.compile(r"(\d+|[a-z]+)[-/., ]+(\d+|[a-z]+)[-/., ]+(\d+)")


@dataclass(frozen=True)
class Period:
    """Whole calendar months, from that of the first claim to that of the last."""

    column: str | int
    first: date
    last: date

    @property
    def years(self) -> Fraction:
        return Fraction(12 * (self.last.year - self.first.year) + self.last.month - self.first.month + 1, 12)


def read_period(table: Table, column: object = None, order: str | None = None) -> Period | None:
    """From this column of dates or years, or else from the only column of dates. `order` is "dmy" or "mdy"."""
    if column is not None:
        index = other_column(table, column, "--dates")
    elif len(found := _columns_of_dates(table)) > 1:
        names = ", ".join(table.header.cells[n] or str(n + 1) for n in found)
        raise InputError(f"is needed, since several columns hold dates ({names})", "--dates")
    elif not found:
        return None
    else:
        index = found[0]
    name, cells = table.header.cells[index] or index + 1, {row.cells[index]: row.line for row in table.rows}
    if all(re.fullmatch(r"(19|20)\d\d", cell) for cell in cells):
        _check_gaps({date(int(cell), 1, 1): line for cell, line in cells.items()})
        return Period(name, date(int(min(cells)), 1, 1), date(int(max(cells)), 12, 31))
    readings = [[_day(cell, each) for cell in cells] for each in ([order] if order else ["dmy", "mdy"])]
    whole = [[day for day in days if day] for days in readings if all(days)]
    if not whole:
        cell = list(cells)[min(readings, key=lambda days: days.count(None)).index(None)]
        cause = f"{cell!r} is not a date like the others; write dates as 2024-01-31, with the year in full"
        raise InputError(cause, f"line {cells[cell]}")
    if doubtful := next((cell for cell, a, b in zip(cells, whole[0], whole[-1]) if a != b), None):
        cause = f"{doubtful!r} could have the day or the month first; give --date-order dmy or mdy"
        raise InputError(cause, f"line {cells[doubtful]}")
    _check_gaps(dict(zip(whole[0], cells.values())))
    first, last = min(whole[0]), max(whole[0])
    return Period(name, first.replace(day=1), last.replace(day=calendar.monthrange(last.year, last.month)[1]))


def _check_gaps(lines: dict[date, int]) -> None:
    """Refuse years without a claim that chance does not explain: 1900-01-01 for an unknown date, or 2003 for 2023."""
    if len(days := sorted(lines)) < 2:
        return
    before, after = max(pairwise(days), key=lambda pair: pair[1] - pair[0])
    years, share = (after - before).days / 365.25, (after - before) / (days[-1] - days[0])
    if years > _LIFETIME or (years > 1.5 and len(days) > 3 and len(days) * (1 - share) ** (len(days) - 2) < _UNLIKELY):
        stray = before if 2 * days.index(after) < len(days) else after
        fix = "correct the date, or give the time that the file covers by --years"
        raise InputError(f"no claim is dated between {before} and {after}; {fix}", f"line {lines[stray]}")


def _columns_of_dates(table: Table) -> list[int]:
    rows, columns = table.rows[:20], list(range(len(table.header.cells)))
    columns = [n for n in columns if not _BIRTH.search(label(table.header.cells[n]))]
    return [n for n in columns if any(_day(row.cells[n], order) for row in rows for order in ("dmy", "mdy"))]


def _day(text: str, order: str) -> date | None:
    if not (parts := _PARTS.fullmatch(_TIME.sub("", text).lower())):
        return None
    a, b, c = parts.groups()
    if len(a) == 4 and a.isdigit():
        year, month, day = a, b, c
    elif a.isalpha() or (order == "mdy" and not b.isalpha()):
        month, day, year = a, b, c
    else:
        day, month, year = a, b, c
    with suppress(ValueError, OverflowError):
        return date(int(year), _NUMBERS.get(month) or int(month), int(day)) if len(year) == 4 else None
    return None
