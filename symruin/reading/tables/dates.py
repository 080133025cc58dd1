"""The time that a table of claims covers, from its dates."""

from __future__ import annotations

import calendar
import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction
from itertools import pairwise

from symruin.reading.tables.amounts import other_column
from symruin.reading.tables.grid import Stored
from symruin.reading.tables.table import Table, label
from symruin.support.errors import InputError

_LIFETIME = 50  # years
_UNLIKELY = 1e-4  # the chance of so long a gap between Poisson arrivals
_MONTHS = "january february march april may june july august september october november december"
_NUMBERS = {name: n for n, month in enumerate(_MONTHS.split(), 1) for name in (month, month[:3])}
_BIRTH = re.compile(r"birth|\b(born|dob)\b|geburt|naissance|nacimiento")
_TIME = re.compile(r"[ T]\d\d?:\d\d.*")
_PARTS = re.compile(r"(\d+|[a-z]+)[-/., ]+(\d+|[a-z]+)[-/., ]+(\d+)")
_MONTH = re.compile(r"((?:19|20)\d\d)[-/m](\d\d)|([a-z]+|\d\d?)[-/ ]((?:19|20)\d\d)")
_PACKED = re.compile(r"((?:19|20)\d\d)(0\d|1[012])(\d\d)|(\d\d)(\d\d)((?:19|20)\d\d)")
_SERIAL = re.compile(r"(\d{5})([.,]\d+)?")  # with the time of day
_SERIALS = range(18_264, 73_051)  # from 1950 to 2099


@dataclass(frozen=True)
class Period:
    """Whole calendar months, from that of the first claim to that of the last."""

    column: str | int
    first: date
    last: date

    @property
    def years(self) -> Fraction:
        return Fraction(12 * (self.last.year - self.first.year) + self.last.month - self.first.month + 1, 12)


def read_period(table: Table, amounts: str | int, column: object = None, order: str | None = None) -> Period | None:
    """From this column of dates or years, or else from the only column of dates. `order` is "dmy" or "mdy"."""
    if column is not None:
        index = other_column(table, column, "--dates")
        if amounts in (table.header.cells[index], index + 1):
            raise InputError("is the column of the amounts", "--dates")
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
    orders = [order] if order else ["dmy", "mdy"]
    readings = [[read(cell, each) for cell in cells] for read in (_day, _month, _packed, _serial) for each in orders]
    whole = [[day for day in days if day] for days in readings if all(days)]
    if not whole:
        cell = list(cells)[min(readings, key=lambda days: days.count(None)).index(None)]
        cause = f"{cell!r} is not a date like the others; write dates as 2024-01-31, with the year in full"
        raise InputError(cause, f"line {cells[cell]}")
    if doubtful := next((cell for cell, a, b in zip(cells, whole[0], whole[-1]) if a != b), None):
        cause = f"{doubtful!r} could have the day or the month first; give --date-order dmy or mdy"
        raise InputError(cause, f"line {cells[doubtful]}")
    _check_gaps(dict(zip(whole[0], cells.values())))
    _check_steps(whole[0], len(table.rows))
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


def _check_steps(days: list[date], rows: int) -> None:
    """Refuse dates such as each 31 December, since a whole year or quarter of claims would count as one month."""
    step = math.gcd(12, *(day.month - days[0].month for day in days))
    ends = all(day.day == calendar.monthrange(day.year, day.month)[1] for day in days)
    if rows > 2 and step % 3 == 0 and (ends or len({day.day for day in days}) == 1):
        cause = f"the dates, such as {days[0]}, seem to stand for whole years or quarters"
        raise InputError(f"{cause}; give the time that the file covers by --years")


def _columns_of_dates(table: Table) -> list[int]:
    """Dates without separators are not looked for, since the numbers of claims and policies look the same."""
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
    return _date(year, month, day)


def _month(text: str, _: str) -> date | None:
    parts = _MONTH.fullmatch(text.lower())
    return _date(parts[1] or parts[4], parts[2] or parts[3], "1") if parts else None


def _packed(text: str, order: str) -> date | None:
    """20200115, or 15012020. No text fits both, since a month is never 19 or 20."""
    parts = _PACKED.fullmatch(re.sub(r"\.0$|[ T]\d\d:?\d\d.*", "", text))
    return _day("-".join(filter(None, parts.groups())), order) if parts else None


def _serial(text: str, _: str) -> date | None:
    """A spreadsheet's count of days."""
    if not (parts := _SERIAL.fullmatch(text)) or int(parts[1]) not in _SERIALS:
        return None
    start = date(1904, 1, 1) if isinstance(text, Stored) and text.from_1904 else date(1899, 12, 30)
    return start + timedelta(int(parts[1]))


def _date(year: str, month: str, day: str) -> date | None:
    with suppress(ValueError, OverflowError):
        return date(int(year), _NUMBERS.get(month) or int(month), int(day)) if len(year) == 4 else None
    return None
