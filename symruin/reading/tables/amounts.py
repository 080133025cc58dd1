"""Claim amounts from a column of a table. Every row is read as a claim, or the file is refused."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from symruin.maths.exact.scalars import describe
from symruin.reading import checks
from symruin.reading.tables import totals
from symruin.reading.tables.column import find_column
from symruin.reading.tables.grid import read_grids
from symruin.reading.tables.numbers import Numbers
from symruin.reading.tables.table import Table
from symruin.support.errors import InputError, within

_MOST_LISTED = 30


def read_amounts(
    path: Path,
    column: object = None,
    *,
    decimal: object = None,
    sheet: object = None,
    header: object = None,
    hidden: object = None,
    keep: object = None,
) -> list[Fraction]:
    """The keywords are those of a model file. `keep` lists lines that are claims, though they look like totals."""
    if not isinstance(header, bool | None):
        raise InputError(f"must be true or false, but is {describe(header)}", "header")
    if hidden not in (None, "read", "skip"):
        raise InputError(f'must be "read" or "skip", but is {describe(hidden)}', "hidden")
    lines = keep if isinstance(keep, list | tuple) else [] if keep is None else [keep]
    kept = {checks.whole(line, "keep", least=1) for line in lines}
    with within(path.name, joint=": "), _uncollected():
        table, index = find_column(read_grids(path, sheet), column, header, decimal)
        if stray := kept - {row.line for row in table.rows}:
            raise InputError(f"line {min(stray)} is not a row of the table", "keep")
        table = _settle_hidden(table, hidden)
        _refuse(totals.by_formula(table, index), kept)
        numbers = Numbers(table, [index], decimal)
        amounts = [numbers.printed(row, index) for row in table.rows]
        for row, amount in zip(table.rows, amounts):
            if amount < 0:
                raise InputError(f"the amount {row.cells[index]} is negative", f"line {row.line}")
        _refuse(totals.by_value(table, index, amounts, kept), kept)
        return [Fraction(*amount.as_integer_ratio()) for amount in amounts]


@contextmanager
def _uncollected() -> Iterator[None]:
    """Rows hold no cycles, and the search for them would take a third of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _settle_hidden(table: Table, choice: object) -> Table:
    lines = [row.line for row in table.rows if row.hidden]
    if lines and choice is None:
        raise InputError(
            f"is hidden or filtered out ({len(lines):,} of {len(table.rows):,} rows are); "
            'set hidden = "read" to count such rows as claims, or hidden = "skip" to leave them out',
            f"line {lines[0]}",
        )
    if choice == "skip" and len(lines) == len(table.rows):
        raise InputError("every row is hidden")
    return replace(table, rows=[row for row in table.rows if not row.hidden]) if choice == "skip" else table


def _refuse(reasons: dict[int, str], kept: set[int]) -> None:
    if not (lines := sorted(reasons.keys() - kept)):
        return
    others = ", ".join(map(str, lines[1:_MOST_LISTED])) + ", …" * (len(lines) > _MOST_LISTED)
    more = f" (see also line{'s' * (len(lines) > 2)} {others})" if others else ""
    raise InputError(
        f"looks like a summary, not a claim: {reasons[lines[0]]}{more}; remove such rows, "
        f"or if this is a real claim, set keep = {sorted({*kept, lines[0]})}",
        f"line {lines[0]}",
    )
