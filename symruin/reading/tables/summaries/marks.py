"""What sets a row of claims data apart from the others, whatever its amount: its label, its gaps, its place."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from symruin.reading.tables.headings import is_year, names_key
from symruin.reading.tables.summaries.captions import Labels, captioned, hinting
from symruin.reading.tables.table import Table, shape

FOOTERS = 8  # the most statistics that stand under the claims
_SAMPLE = 200  # rows that show what a column holds


class Entry(NamedTuple):
    line: int
    text: str
    value: float
    unit: float  # of its last printed digit
    oddity: tuple[tuple[int, str], ...]  # the columns in which it differs from most rows, with what it has there
    dated: bool  # it has a date or a number, as most rows do
    caption: str  # why it is no claim, whatever its amount
    worded: bool  # its label is words that no other row has
    unlike: bool  # and it lacks cells, or the other rows' labels are no such words


def moderate(number: Decimal | Fraction) -> float:
    """Within a range where squares neither overflow nor vanish."""
    size = float(number) if isinstance(number, Decimal) or number < 10**100 else 1e100
    return max(min(size, 1e100), 1e-100) if number else 0.0


def last_place(number: Decimal | Fraction) -> float:
    """The unit of its last printed digit, or 0 for a fraction."""
    return _unit(int(number.as_tuple().exponent)) if isinstance(number, Decimal) else 0.0


def label_column(table: Table, column: int) -> int | None:
    """The first column to the left of the amounts that is not empty."""
    return next((n for n in range(column) if any(row.cells[n] for row in table.rows)), None)


@lru_cache(maxsize=64)
def _unit(exponent: int) -> float:
    return moderate(Decimal(1).scaleb(exponent))


def marked_entries(table: Table, column: int, amounts: Sequence[Decimal | Fraction]) -> list[Entry]:
    rows = table.rows
    others = [n for n in range(len(table.header.cells)) if n != column and any(row.cells[n] for row in rows)]
    shapes = {n: [shape(row.cells[n]) for row in rows] for n in others}
    shapes[-1] = ["next", *("next" if b.line == a.line + 1 else "apart" for a, b in zip(rows, rows[1:]))]
    usual = {n: max(count := Counter(kinds), key=lambda kind: (count[kind], bool(kind))) for n, kinds in shapes.items()}
    usual = {n: kind for n, kind in usual.items() if 2 * shapes[n].count(kind) >= len(rows)}
    names = table.header.cells  # a first column with no name has the numbers that R and pandas give to every row
    figures = [n for n in usual if "9" in usual[n] and (n or names[0] or usual[n] != "9" or not any(names))]
    key = next((n for n in figures if usual[n] != "9" or _is_key(table, n)), None)
    coded = next((n for n in figures if usual[n] != "9"), None)  # a date tells more than a row's number
    captions = captioned(table, column, others, shapes, usual)
    labels = Labels(table, column, others, shapes)
    captions = {i: f"it is labelled {text!r}" for i, text in captions.items()} | dict(labels.strangers())
    wholes = (n for n in figures if usual[n] == "9" and (n == key or is_year(rows[0].cells[n][:4])))
    summed = len(rows) - 1 if any(_ends_in_sum([row.cells[n] for row in rows]) for n in wholes) else None
    classes = next((n for n in usual if usual[n] == "a" and n < column), None)
    classless = set() if classes is None else _classless([row.cells[classes] for row in rows])
    hints = {n: hinting([row.cells[n] for row, kind in zip(rows, shapes[n]) if "a" in kind]) for n in others}
    entries = []
    for i, (row, amount) in enumerate(zip(rows, amounts)):
        oddity = [(n, shapes[n][i]) for n in usual if usual[n] and shapes[n][i] != usual[n]]
        oddity += [(n, "total") for n in others if row.cells[n] in hints[n]]
        oddity += [(key or 0, "total")] if i == summed else []
        oddity += [(classes, "lone")] if classes is not None and row.cells[classes] in classless and not oddity else []
        dated = key is not None and "9" in shapes[key][i] and i != summed
        dated &= not any(not kind and (n < (key or 0) or n == coded) for n, kind in oddity)
        worded = len(rows) - i <= FOOTERS and bool(labels.own(i))
        marks = (
            tuple(oddity),
            dated,
            captions.get(i, ""),
            worded,
            worded and labels.leads and bool(oddity or labels.repeat),
        )
        entries.append(Entry(row.line, row.cells[column], moderate(amount), last_place(amount), *marks))
    return entries


def _is_key(table: Table, column: int) -> bool:
    """Whether a column of numbers tells the claims apart, as years and references do, and holds no further amounts."""
    cells = [row.cells[column] for row in table.rows[:_SAMPLE] if shape(row.cells[column]) == "9"]
    wholes = [int(cell) for cell in cells if re.fullmatch(r"[0-9]{1,18}", cell)]
    in_turn = sum(abs(a - b) <= 1 for a, b in pairwise(wholes))
    coded = len({len(cell) for cell in cells}) == 1 and len(cells[0]) > 3 and any(x % 10 for x in wholes)
    return names_key(table.header.cells[column]) or 2 * in_turn >= max(len(cells) - 1, 1) or coded


def _ends_in_sum(cells: list[str]) -> bool:
    """A sum or a mean over all columns takes in the years and the numbers of the claims too."""
    numbers = [int(cell.removesuffix(".0")) for cell in cells[:-1] if re.fullmatch(r"[0-9]{1,18}(\.0)?", cell)]
    if not len(numbers) + 1 == len(cells) > 3 or not re.fullmatch(r"[0-9]{1,18}(\.[0-9]+)?", cells[-1]):
        return False
    last = Fraction(cells[-1])
    is_mean = last.denominator > 1 and abs(last - Fraction(sum(numbers), len(numbers))) < Fraction(1, 10)
    return is_mean or sum(numbers) == last > max(numbers)


def _classless(cells: list[str]) -> set[str]:
    """In a column of classes, labels that one row has. Where classes stand in runs, those that never do."""
    counts = Counter(cells)
    in_runs = {a for a, b in pairwise(cells) if a == b}
    is_sorted = sum(a != b for a, b in pairwise(cells) if b in in_runs) <= len(in_runs)
    lone = {text for text, count in counts.items() if text not in in_runs and (count == 1 or is_sorted)}
    return lone if 3 * sum(counts[text] for text in lone) <= len(cells) else set()
