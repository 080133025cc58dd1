"""A first row that may be part of the heading: a year, a unit, or the numbers of the columns."""

from __future__ import annotations

import re

from symruin.reading.tables.advice import setting
from symruin.reading.tables.table import Table, label, shape
from symruin.support.errors import InputError

_NAME = re.compile(
    r"((claim|gross|net|total|in) )*"
    r"((amount|loss|paid|payment|incurred|cost|size|severity|value|total|x|v1|betrag|schaden\w*|montant|importe) )+"
    r"((gross|net|in|[a-z]{3}) )*"  # with a currency
)
_KEY = re.compile(r"#|\b(no|nr|num\w*|ref\w*|key|code|row|obs|index|claim|policy)\b|(?<!pa)(?<!val)id\b")
_MOST_YEARS = 50


def names_amounts(text: str) -> bool:
    """Whether a line is plainly the name of a column of amounts. Any other may as well be a title."""
    return _NAME.fullmatch("".join(f"{word} " for word in re.findall(r"\w+", label(text)))) is not None


def names_key(text: str) -> bool:
    """Whether a heading is that of the claims' numbers or references."""
    return _KEY.search(label(text)) is not None and not names_amounts(text)


def is_year(cell: str) -> bool:
    return re.fullmatch(r"19[5-9]\d|20\d\d", cell) is not None


def check_first_row(table: Table, column: int, named: bool, kept: set[int]) -> None:
    """`named` says that the user gave the column's name, so that the line above is no title."""
    for row in (row for row in table.rows if row.cells == table.header.cells and row.line not in kept):
        if table.header.line and shape(row.cells[column]) == "9":  # a name in words is refused as no number
            keep = setting("keep", sorted({*kept, row.line}))
            raise InputError(f"repeats the header; remove the line, or if it is a claim, {keep}", f"line {row.line}")
    top = table.rows[0]
    if not table.header.line or top.line in kept or len(table.rows) < 2:
        return
    cell, keep = top.cells[column], setting("keep", sorted({*kept, top.line}))
    if _numbers_columns(table) or _stands_alone(table, column) or _heads_amounts(table, column, named):
        cause = f"{cell!r} could be a heading or a claim; remove the line if it is a heading, or else {keep}"
        raise InputError(cause, f"line {top.line}")


def first_row_notes(table: Table, column: int, kept: set[int]) -> list[str]:
    """A whole amount of about 2000 under a plain name is too common to refuse."""
    top = table.rows[0]
    if len(top.cells) > 1 or not table.header.line or top.line in kept or not could_head(top.cells[column]):
        return []
    return [f"The {top.cells[column]} in line {top.line} was read as a claim, not as a year."]


def could_head(cell: str) -> bool:
    return is_year(cell) and cell != "2000"


def _numbers_columns(table: Table) -> bool:
    top, below = table.rows[0].cells, table.rows[1].cells
    counted = len(top) > 1 and top == [str(n + 1) for n in range(len(top))]
    return counted and any(shape(cell) not in ("9", "") for cell in below)


def _stands_alone(table: Table, column: int) -> bool:
    """A year, a unit such as 1000, or the 0 of pandas, in a row that has none of the labels of the others."""
    top, *rest = table.rows
    if not (is_year(top.cells[column]) or re.fullmatch(r"0+|1([,. ]?000)+", top.cells[column])):
        return False
    others = [n for n in range(len(top.cells)) if n != column]
    bare = all(not top.cells[n] or is_year(top.cells[n]) for n in others)
    worded = could_head(top.cells[column]) and not any("9" in shape(top.cells[n]) for n in others)
    if worded and len(rest) > 2 and any(all("9" in shape(row.cells[n]) for row in rest) for n in others):
        return True  # a second row of headings, over numbers or dates
    return bare and any(all(shape(r.cells[n]) != shape(top.cells[n]) and r.cells[n] for r in rest) for n in others)


def _heads_amounts(table: Table, column: int, named: bool) -> bool:
    """A year over the only column: under a title, over amounts with decimals, or with the next years further down."""
    first = table.rows[0].cells[column]
    if not could_head(first) or any(cell for n, cell in enumerate(table.rows[0].cells) if n != column):
        return False
    cells = [row.cells[column] for row in table.rows]
    years = [int(cell) for cell in cells if is_year(cell)]
    in_turn = sum(year - 1 in years or year + 1 in years for year in years) if len(years) <= _MOST_YEARS else 0
    return (
        not (named or names_amounts(table.header.cells[column]))
        or (len(cells) > 2 and not any(cell.isdigit() and not is_year(cell) for cell in cells))
        or (2 * in_turn > len(years) and (int(first) + 1 in years or int(first) - 1 in years))
    )
