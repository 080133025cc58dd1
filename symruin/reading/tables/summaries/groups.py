"""Subtotals that carry the labels of their claims, in any order of the rows. Each is the largest row of its group."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

from symruin.reading.tables.summaries.marks import Entry
from symruin.reading.tables.summaries.odds import Found, Odds, Sum
from symruin.reading.tables.table import shape

_NEEDED = 2000  # odds, for each choice of the groups that match
_LABELS, _KEYS = 6, 3  # columns that are tried, and how many together
_TRIED = 60  # groups
_YEAR = r"(?:19|20)\d\d"
# Of a date: its year, and its month, whether that comes before the day or after it.
_PERIODS = [rf"({_YEAR})", rf"({_YEAR})\W(\d\d?)|(\d\d?|[^\W\d]+)\W({_YEAR})", rf"(\d\d?)/\d\d?/({_YEAR})"]


def group_totals(odds: Odds) -> Found:
    cells = [odds.cells[entry.line] for entry in odds.entries]
    labels = [(n, keys) for n in odds.others for keys in _keys([row[n] for row in cells])][:_LABELS]
    for chosen in (each for size in range(1, _KEYS + 1) for each in combinations(labels, size)):
        if len({n for n, _ in chosen}) < len(chosen):
            continue
        groups: dict[tuple[str, ...], list[Entry]] = defaultdict(list)
        for entry, key in zip(odds.entries, zip(*(keys for _, keys in chosen))):
            groups[key].append(entry)
        tried = [rows for rows in groups.values() if len(rows) > 1][:_TRIED]
        sums = [guess for rows in tried if (guess := _summed(odds, rows))]
        ways = math.comb(sum(len(rows) > 2 for rows in tried), sum(len(guess.claims) > 1 for guess in sums))
        if sums and odds.of_sums(sums) >= _NEEDED * ways:
            for key, rows in groups.items():
                if len(rows) > 1 and (guess := _summed(odds, rows)):
                    yield guess.row, f"{guess.row.text} matches the sum of the claims under {', '.join(key)!r}"
            return


def _keys(cells: list[str]) -> Iterator[list[str]]:
    """Ways to group by a column: by its labels, without the words that a subtotal adds, or by the periods of dates."""
    distinct = set(cells)
    ways = [{cell: _stem(cell, distinct) for cell in distinct}] if len(distinct) < len(cells) else []
    if any(shape(cell).count("9") > 1 for cell in cells[:: len(cells) // _TRIED + 1]):
        found = ({cell: re.search(period, cell) for cell in distinct} for period in _PERIODS)
        ways += [{cell: "-".join(filter(None, x.groups())) if x else cell for cell, x in way.items()} for way in found]
    for way in ways:
        if 1 < len(set(way.values())) <= 0.9 * len(cells):
            yield [way[cell] for cell in cells]


def _stem(cell: str, labels: set[str]) -> str:
    """The label that it starts or ends with, as fire in "Total fire"."""
    words = cell.split()[:_LABELS]
    parts = (" ".join(part).strip(":-") for n in range(1, len(words)) for part in (words[:-n], words[n:]))
    return next((part for part in parts if part in labels), cell)


def _summed(odds: Odds, rows: Sequence[Entry]) -> Sum | None:
    """The largest row, if it is the sum of the others, or of all but one that is their mean or their count."""
    row = max(reversed(rows), key=lambda entry: (round(entry.value), bool(entry.oddity), entry.value))
    claims = [entry for entry in rows if entry is not row]
    total, count = math.fsum(claim.value for claim in claims), len(claims) - 1
    if odds.of_match(row, total, total, len(claims)):
        return Sum(row, claims)
    for true in (row.value / count, count) if count > 1 else ():
        other = min(claims, key=lambda claim: abs(claim.value - true))
        if abs(other.value - true) <= 1 and odds.of_match(row, total - other.value, total, count):
            return Sum(row, [claim for claim in claims if claim is not other])
    return None
