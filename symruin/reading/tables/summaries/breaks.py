"""Rows that break a report into pages or years, with a number in the column of the amounts: Page,1 and Page,2."""

from __future__ import annotations

import re
from itertools import pairwise

from symruin.reading.tables.headings import is_year
from symruin.reading.tables.summaries.marks import label_column
from symruin.reading.tables.table import Table, label, shape

_PAGE = re.compile(r"(page|sheet|seite|blatt|p[aá]gina|sida|side|strona|страница)( no)?\W*")
_YEAR = re.compile(r"(\w+ )?(year|\w*jahr|année|exercice|año|ano|anno|jaar|år|rok|год)\W*")
_SMALL = re.compile(r"[1-9][0-9]?")


def by_breaks(table: Table, column: int) -> dict[int, str]:
    """By line, why a row is taken for a break. Its label may be in any language if it comes more than once."""
    rows = table.rows
    first = label_column(table, column)
    places: dict[str, list[int]] = {}
    for i, row in enumerate(rows if first is not None else ()):
        places.setdefault(row.cells[first or 0], []).append(i)
    figures = [row.cells[column].removesuffix(".0").removesuffix(".00") for row in rows] if places else []
    small = sum(_SMALL.fullmatch(figure) is not None for figure in figures)
    reasons: dict[int, str] = {}
    for text, own in places.items():
        wholes = all(figures[i].isdecimal() and len(figures[i]) < 5 for i in own)
        if wholes and 2 * len(own) < len(rows) and shape(text) == "a":
            numbers = [int(figures[i]) for i in own]
            rare = 10 * (small - sum(0 < x < 100 for x in numbers)) < len(rows) - len(own)
            if what := _numbered(label(text), own, numbers, len(rows), rare):
                reasons |= {rows[i].line: f"it is labelled {text!r}, and seems to give {what}" for i in own}
    return reasons


def _numbered(name: str, places: list[int], numbers: list[int], total: int, rare: bool) -> str:
    """What the numbers are. `rare` says that few other claims are small whole numbers."""
    gaps = [b - a - 1 for a, b in pairwise([-1, *places, total])]
    parting = len(places) > 1 and all(gaps[1:-1])
    in_turn = numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    if all(is_year(str(x)) for x in numbers) and (_YEAR.fullmatch(name) or (parting and in_turn)):
        return "a year"
    if in_turn and (numbers[0] <= total if _PAGE.fullmatch(name) else parting and rare and numbers[0] == 1):
        return "the number of a page"
    return "a count of rows" if parting and rare and numbers in (gaps[:-1], gaps[1:]) else ""
