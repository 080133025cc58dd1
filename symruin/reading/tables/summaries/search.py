"""Find the rows that summarise a column of claims, by their formulas or by their figures."""

from __future__ import annotations

import operator
import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from symruin.reading.tables.summaries import footers, matches
from symruin.reading.tables.summaries.breaks import by_breaks
from symruin.reading.tables.summaries.classes import class_totals, together
from symruin.reading.tables.summaries.groups import group_totals
from symruin.reading.tables.summaries.marks import marked_entries
from symruin.reading.tables.summaries.odds import Found, Odds, grain_of, span
from symruin.reading.tables.summaries.sums import totals
from symruin.reading.tables.table import Table

_BEYOND_DOUBT = 5000
# Of a name, a computed range or whole rows, any of which may hold the claims.
_OF_A_NAME = re.compile(
    r"(?i)\b(SUM|SUBTOTAL|AGGREGATE|AVERAGE)\((\d+,)*"
    r"((?![A-Z]{1,3}\d+\))[^\W\d][\w.]*\)|(OFFSET|INDIRECT)\(|\$?\d+:\$?\d+\))"
)


def by_formula(table: Table, column: int) -> dict[int, str]:
    """By line, the cells of a workbook whose formula gathers other cells of their own column."""
    if not any(column in row.formulas for row in table.rows):
        return {}
    from openpyxl.utils import get_column_letter

    own = rf"\$?{get_column_letter(column + 1)}"
    cell, name = rf"(?<![\w!:$]){own}\$?\d+(?![\w(])", re.escape(table.header.cells[column])
    gathers = re.compile(rf"(?<![\w!$]){own}[$\d]*:{own}(?![A-Z])|{cell}\s*[+,]\s*{cell}|(?<![@,])\[{name}\]")
    formulas = {row.line: row.formulas.get(column, "") for row in table.rows}
    here = re.compile(rf"(?<![\w\]'])'?{re.escape(table.sheet)}'?!")
    found = (line for line, text in formulas.items() if gathers.search(here.sub("", text)) or _OF_A_NAME.search(text))
    return {line: f"its formula is {formulas[line][:60]}" for line in found}


def by_value(table: Table, column: int, amounts: Sequence[Decimal | Fraction], kept: set[int]) -> dict[int, str]:
    """By line, why a row is taken for a summary or a break. The `kept` lines are known to be claims."""
    entries, reasons = marked_entries(table, column, amounts), dict[int, str]()
    for _ in range(3):  # a grand total shows once the subtotals are gone
        if len(entries) < 2:
            break
        grain = grain_of([x for row, x in zip(table.rows, amounts) if row.line not in reasons])
        found = list(_search(Odds(table, column, entries, grain)))
        if not (new := {entry.line: reason for entry, reason in reversed(found) if entry.line not in kept}):
            break
        reasons |= new
        entries = [entry for entry in entries if entry.line not in new]
    return by_breaks(table, column) | reasons


def by_sums(table: Table, column: int, amounts: Sequence[Decimal | Fraction]) -> dict[int, str]:
    """Only totals beyond all doubt, for amounts that a program may have drawn at random many times over."""
    odds = Odds(table, column, marked_entries(table, column, amounts), grain_of(amounts))
    return {entry.line: reason for entry, reason in (*totals(odds, _BEYOND_DOUBT), *together(odds, 4 * _BEYOND_DOUBT))}


def _search(odds: Odds) -> Found:
    """A row may be found twice, and then the first reason is the clearer."""
    entries, grain = odds.entries, odds.figures.grain
    yield from matches.odd_rows(odds)
    yield from matches.foot(odds, entries)
    yield from matches.foot(odds, entries[::-1])
    yield from totals(odds)
    for search in (footers.labelled_footers, footers.at_an_end, footers.stale_total):
        for entry, name, block in search(entries, grain):
            yield entry, f"{entry.text} matches the {name} of {span(block)}"
    yield from class_totals(odds)
    yield from group_totals(odds)
    yield from ((entry, entry.caption) for entry in entries if entry.caption)


def by_counts(table: Table, amounts: Sequence[Fraction], counts: Sequence[int]) -> dict[int, str]:
    """By line, a first or last row that counts all other grouped claims, and has their sum or their mean."""
    reasons, everything = {}, sum(map(operator.mul, amounts, counts))
    for n in (0, -1):
        if len(counts) > 2 and 2 * counts[n] == sum(counts):
            mean = everything / counts[n] - amounts[n]
            for name, true in (("sum", mean * counts[n]), ("mean", mean)):
                if 200 * abs(amounts[n] - true) < true and (name == "sum" or counts[n] >= matches.MANY):
                    reasons[table.rows[n].line] = f"it has the count and the {name} of the other claims"
    return reasons
