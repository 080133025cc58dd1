"""The time that a table of claims covers, from its dates."""

from __future__ import annotations

import calendar
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from symruin.reading.tables.amounts import other_column
from symruin.reading.tables.table import Table
from symruin.support.errors import InputError

_MONTHS = "january february march april may june july august september october november december"
_NUMBERS = {name: n for n, month in enumerate(_MONTHS.split(), 1) for name in (month, month[:3])}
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
    first, last = min(whole[0]), max(whole[0])
    return Period(name, first.replace(day=1), last.replace(day=calendar.monthrange(last.year, last.month)[1]))


def _columns_of_dates(table: Table) -> list[int]:
    rows, columns = table.rows[:20], range(len(table.header.cells))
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
