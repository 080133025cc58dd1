"""Totals by class that have labels of their own, or stand together, apart from the rows that they sum."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from symruin.reading.tables.summaries.marks import Entry
from symruin.reading.tables.summaries.odds import AT_END, Found, Odds
from symruin.reading.tables.table import shape

_MOST_CLASSES = 40
_IF_ALIKE = 4000  # the odds that make rows totals although nothing sets them apart
_FAMILIES = 4  # that are tried
_LABELS = 8  # columns, and words in a cell
_LEVELS = (1, 1 / 2, 1 / 3, 2, 3)  # of a family's sum to that of the rest, as either may hold several levels of totals


def class_totals(odds: Odds) -> Found:
    cells, others = odds.cells, odds.others[:_LABELS]
    yield from _of_a_class(odds, cells, others)
    yield from together(odds)
    for column, word, family in _families(odds.entries, cells, others):
        lines = {entry.line for entry in family}
        rest = [entry for entry in odds.entries if entry.line not in lines]
        if _sums_the_rest(family, rest, odds.figures.grain):
            named = f"the {len(family)} rows with {repr(word) if word else 'nothing'} in column {column + 1}"
            yield from ((entry, f"{named} add up to the sum of the others") for entry in family)


def _of_a_class(odds: Odds, cells: dict[int, list[str]], others: list[int]) -> Found:
    """A row that stands out, and has the sum of the claims that share a cell."""
    entries = odds.entries
    odd = [entry for entry in entries if entry.oddity and not entry.dated]
    if not odd or len(odd) > min(_MOST_CLASSES, len(entries) / 2):
        return
    for other in others:
        classes: dict[str, list[float]] = defaultdict(list)
        for entry in (entry for entry in entries if not entry.oddity):
            classes[cells[entry.line][other]].append(entry.value)
        for name, values in classes.items() if len(classes) <= _MOST_CLASSES else ():
            total = math.fsum(values)
            if name and len(values) > 1 and total / odds.figures.grain >= AT_END * len(classes) * len(odd):
                found = (entry for entry in odd if math.isclose(entry.value, total, rel_tol=1e-11))
                yield from ((entry, f"{entry.text} matches the sum of the claims under {name!r}") for entry in found)


def together(odds: Odds, least: float = 0) -> Found:
    for rows in (odds.entries, odds.entries[::-1]):
        yield from _together(rows, odds.figures.grain, least)


def _together(entries: Sequence[Entry], grain: float, least: float) -> Found:
    """The last rows, if they add up to the sum of all the others."""
    whole, tail = math.fsum(entry.value for entry in entries), entries[-1].value
    for size in range(2, len(entries) // 3 + 1):
        tail += entries[-size].value
        if math.isclose(2 * tail, whole, rel_tol=1e-11):
            needed = AT_END if all(entry.oddity for entry in entries[-size:]) else _IF_ALIKE
            if tail / grain >= max(needed, least) * max(math.sqrt(size) / 4, size / 10):
                yield from ((each, f"these {size} rows add up to the sum of the others") for each in entries[-size:])


def _families(
    entries: Sequence[Entry], cells: dict[int, list[str]], others: list[int]
) -> Iterator[tuple[int, str, list[Entry]]]:
    """Rows that share a word or a gap in some column, and whose amounts are the largest for their number."""
    families: dict[tuple[int, str], list[Entry]] = defaultdict(list)
    for column in others:
        alike: dict[str, list[Entry]] = defaultdict(list)
        for entry in entries:
            alike[cells[entry.line][column]].append(entry)
        for text, members in alike.items():
            for word in dict.fromkeys(text.split()[:_LABELS] if shape(text) else [""]):
                families[column, word] += members
    mean = math.fsum(entry.value for entry in entries) / len(entries)
    excess = {key: sum(x.value - mean for x in rows) for key, rows in families.items() if 1 < len(rows) < len(entries)}
    for key in heapq.nlargest(_FAMILIES, excess, key=excess.__getitem__):
        yield *key, sorted(families[key])


def _sums_the_rest(family: list[Entry], rest: list[Entry], grain: float) -> bool:
    """Totals by any keys add up to the claims, and are fewer. Equal amounts would do so by their numbers alone."""
    own, theirs = (math.fsum(entry.value for entry in rows) for rows in (family, rest))
    step = 1 if grain < 1 and all(entry.value % 1 == 0 for entry in family) else 0  # to which each may be rounded
    slack = step * math.sqrt(len(family)) + 1e-11 * own
    odds = math.hypot(*(entry.value for entry in family)) / max(grain, 2 * slack)
    apart = all(entry.oddity for entry in family)
    larger = own / len(family) > (1.01 if apart else 1.3) * theirs / len(rest) and len(family) <= len(rest)
    needed = _IF_ALIKE / (100 if apart else 1)
    return larger and odds >= needed and any(abs(own - level * theirs) <= slack for level in _LEVELS)
