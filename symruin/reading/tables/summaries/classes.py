"""Totals by class, such as one for fire and one for motor. The rows that each sums need not stand together."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from symruin.reading.tables.summaries.marks import Entry
from symruin.reading.tables.table import Table

_MOST_CLASSES = 40
_IF_APART, _IF_ALIKE = 12, 4000  # the odds that make rows totals, if they differ from the others and if they do not


def class_totals(table: Table, column: int, entries: Sequence[Entry], grain: float) -> Iterator[tuple[Entry, str]]:
    """Most claims are multiples of `grain`."""
    yield from _of_a_class(table, column, entries, grain)
    for rows in (entries, entries[::-1]):
        yield from _together(rows, grain)


def _of_a_class(table: Table, column: int, entries: Sequence[Entry], grain: float) -> Iterator[tuple[Entry, str]]:
    """A row that stands out, and has the sum of the claims that share a cell."""
    odd = [entry for entry in entries if entry.oddity and not entry.dated]
    if not odd or len(odd) > min(_MOST_CLASSES, len(entries) / 2):
        return
    cells = {row.line: row.cells for row in table.rows}
    for other in (n for n in range(len(table.header.cells)) if n != column):
        classes: dict[str, list[float]] = defaultdict(list)
        for entry in (entry for entry in entries if not entry.oddity):
            classes[cells[entry.line][other]].append(entry.value)
        for name, values in classes.items() if len(classes) <= _MOST_CLASSES else ():
            total = math.fsum(values)
            if name and len(values) > 1 and total / grain >= _IF_APART * len(classes) * len(odd):
                found = (entry for entry in odd if math.isclose(entry.value, total, rel_tol=1e-11))
                yield from ((entry, f"{entry.text} matches the sum of the claims under {name!r}") for entry in found)


def _together(entries: Sequence[Entry], grain: float) -> Iterator[tuple[Entry, str]]:
    """The last rows, if they add up to the sum of all the others."""
    whole, tail = math.fsum(entry.value for entry in entries), entries[-1].value
    for size in range(2, min(_MOST_CLASSES, len(entries) // 3) + 1):
        tail += entries[-size].value
        needed = _IF_APART if all(entry.oddity for entry in entries[-size:]) else _IF_ALIKE
        if math.isclose(2 * tail, whole, rel_tol=1e-11) and tail / grain >= needed * math.sqrt(size) / 4:
            yield from ((each, f"these {size} rows add up to the sum of the others") for each in entries[-size:])
