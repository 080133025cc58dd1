"""Rows that were read as claims and yet could be summaries. The account of a file names them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from symruin.reading.tables.summaries.marks import label_column, marked_entries, moderate
from symruin.reading.tables.summaries.odds import Odds, grain_of
from symruin.reading.tables.summaries.sums import coincidences
from symruin.reading.tables.table import Table, shape

_SHARE = 0.45  # of the sum of all rows, which a total reaches even if it is out of date
_FEW = 5  # claims, of which one often has that share
_LABELS, _WORDS = 6, 3  # columns that are looked at, and the most words that stand out in one
_SHORT = 40  # rows, past which sums that leave no claim out are never put down to chance


def doubts(table: Table, column: int, amounts: Sequence[Fraction], kept: set[int]) -> list[str]:
    sums = _adding_up(table, column, amounts, kept) or _dominant(table, amounts, kept)
    return (_among_references(table, column, kept) or _named_ends(table, column, kept)) + sums


def _adding_up(table: Table, column: int, amounts: Sequence[Fraction], kept: set[int]) -> list[str]:
    if not 2 < len(amounts) <= _SHORT or kept:
        return []
    sums = coincidences(Odds(table, column, marked_entries(table, column, amounts), grain_of(amounts)))
    return [
        f"The {row.text} in {_place(table, row.line)} is the sum of {len(claims)} others, and counts as a claim."
        for row, claims, _ in sorted(sums)
        if len(claims) > 1
    ]


def _dominant(table: Table, amounts: Sequence[Fraction], kept: set[int]) -> list[str]:
    """Whatever its label, its place or its error, a total of all claims is about half of what was read."""
    sizes = list(map(moderate, amounts))
    line, share = table.rows[sizes.index(max(sizes))].line, max(sizes) / (math.fsum(sizes) or 1)
    if line in kept or len(sizes) <= _FEW or share < _SHARE:
        return []
    return [f"The claim in {_place(table, line)} is {math.floor(100 * share)}% of the sum of all."]


def _among_references(table: Table, column: int, kept: set[int]) -> list[str]:
    """A word in place of a claim's own number or date may say "subtotal" in some language, or only "pending"."""
    for n in range(min(column, _LABELS)):
        counts = Counter(row.cells[n] for row in table.rows if row.line not in kept)
        words = [text for text in counts if shape(text) == "a"]
        if 0 < len(words) <= _WORDS < sum("9" in shape(text) for text in counts):
            shown = " and ".join(f"{text[:30]!r} ({counts[text]:,})" for text in words)
            return [f"Rows with {shown} in column {n + 1}, where others have a number or a date, count as claims."]
    return []


def _shown(label: str) -> str:
    return repr(label[:30]) if label else "a row with no label"


def _place(table: Table, line: int) -> str:
    return f"{'cell' if table.across else 'line'} {line}"


def _named_ends(table: Table, column: int, kept: set[int]) -> list[str]:
    """Among names, a word that says "total" or "limit" in some language looks like one more. So the ends are shown."""
    first = label_column(table, column)
    if first is None or len(table.rows) < 3 or any(table.rows[-1].cells[first + 1 : column]):
        return []
    counts = Counter(row.cells[first] for row in table.rows)
    ends = [row for row in (table.rows[0], table.rows[-1]) if row.line not in kept]
    named = [row for row in ends if shape(row.cells[first]) in ("a", "") and counts[row.cells[first]] == 1]
    shown = " and ".join(f"{_shown(row.cells[first])} (line {row.line})" for row in named)
    return [f"At the ends, {shown} {'count as claims' if named[1:] else 'counts as a claim'}."] * bool(named)
