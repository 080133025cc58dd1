"""Claims in a pandas table, whose labels and other columns can mark a row as a summary, just as in a file."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction

from symruin.reading.tables.grid import Row
from symruin.reading.tables.marks import moderate
from symruin.reading.tables.table import Table, shape, total_word
from symruin.reading.tables.totals import by_value
from symruin.support.errors import InputError

_MOST_COLUMNS = 3  # of labels, which stand first
_LONGEST = 20_000  # rows, past which a table is judged only if it shows a sign of a summary


def refuse_summaries(frame: object, column: object, amounts: Sequence[Fraction]) -> None:
    """A Series whose index only numbers its members is as good as a list, and is taken as it is."""
    index = getattr(frame, "index", None)
    if not hasattr(frame, "iloc") or not isinstance(index, Iterable):
        return
    names = [name for name in getattr(frame, "columns", ()) if column is not None and name != column]
    levels = [] if getattr(getattr(index, "dtype", None), "kind", "") in ("i", "u") else [index]
    if not (columns := [*levels, *(frame[name] for name in names[:_MOST_COLUMNS])]):  # type: ignore[index]
        return
    if len(amounts) > _LONGEST and not _has_giant(amounts) and all(_ends_alike(list(cells)) for cells in columns):
        return
    rows, decimals = [], []
    for line, (amount, *labels) in enumerate(zip(amounts, *columns), 1):
        cells = [_text(part) for cell in labels for part in (cell if isinstance(cell, tuple) else [cell])]
        decimals.append(Decimal(amount.numerator) / amount.denominator)
        rows.append(Row(line, [*cells, str(decimals[-1])]))
    width = len(rows[0].cells)
    if any(len(row.cells) != width for row in rows):
        return
    if reasons := by_value(Table(Row(0, ["label"] * width), rows, ""), width - 1, decimals, set()):
        reason = reasons[line := min(reasons)].replace("in lines", "in rows").replace("of line ", "of row ")
        cause = f"row {line} looks like a summary, not a claim: {reason}; drop it, or give the amounts as a list"
        raise InputError(cause, "values")


def _has_giant(amounts: Sequence[Fraction]) -> bool:
    sizes = list(map(moderate, amounts))
    return 4 * max(sizes) > sum(sizes)


def _ends_alike(cells: list[object]) -> bool:
    return shape(_text(cells[0])) == shape(_text(cells[-1])) and not total_word(Row(0, [_text(cells[-1])]))


def _text(cell: object) -> str:
    return "" if str(cell) == "<NA>" else str(cell).strip()
