"""Claim amounts from a table. Every row is read as a claim or skipped on request, or the file is refused."""

from __future__ import annotations

import gc
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import compress, repeat
from pathlib import Path

from symruin.maths.exact.scalars import describe
from symruin.reading import checks
from symruin.reading.tables.advice import setting, spelt
from symruin.reading.tables.arrangement import check_continued, find_claims, other_sheets
from symruin.reading.tables.cuts import check_row_names, check_whole, comment_lines, uncommented
from symruin.reading.tables.grid import LONGEST_TITLE, Grid, Stored, read_grids
from symruin.reading.tables.headings import check_first_row, first_row_notes, is_year
from symruin.reading.tables.money import one_currency, without_currencies
from symruin.reading.tables.numbers import Numbers, check_points, is_numeric, point_notes
from symruin.reading.tables.summaries.notes import doubts
from symruin.reading.tables.summaries.search import by_counts, by_formula, by_value
from symruin.reading.tables.table import Table, label, shape
from symruin.reading.tables.tallies import may_count, tally
from symruin.reading.tables.units import check_one_unit
from symruin.support.errors import InputError, unknown_name, within

_MOST_LISTED = 30
_LARGEST = Fraction(10**308)


@dataclass(frozen=True)
class Claims:
    """The amounts in a file, and what a user needs to see that the right ones were read."""

    file: str
    sheet: str | None
    column: str | int
    amounts: list[Fraction] = field(repr=False)
    counts: list[int] | None = field(repr=False)  # of each amount, if they are grouped
    currency: str | None
    skipped: list[int]  # lines
    notes: list[str]

    @cached_property
    def facts(self) -> dict[str, object]:
        floats = [float(min(x, _LARGEST)) for x in self.amounts]
        count = sum(self.counts) if self.counts else len(floats)
        mean = math.fsum(x * (n / count) for x, n in zip(floats, self.counts or repeat(1)))
        named = {name: getattr(self, name) for name in ("file", "sheet", "column", "currency")}
        skipped = {"rows_skipped": len(self.skipped), "lines_skipped": self.skipped, "notes": self.notes}
        return named | {"count": count, "mean": float(f"{mean:.12g}"), "largest": max(floats)} | skipped

    def __str__(self) -> str:
        count, mean, largest = (self.facts[name] for name in ("count", "mean", "largest"))
        place = self.file + f", sheet {self.sheet!r}" * bool(self.sheet) + f", column {self.column!r}"
        lines = ", ".join(map(str, self.skipped[:5])) + ", ..." * (len(self.skipped) > 5)
        plural, currency = "s" * (len(self.skipped) != 1), f" in {self.currency}" * bool(self.currency)
        return " ".join(
            [
                f"Read {count:,} claim{'s' * (count != 1)}{currency} from {place}:",
                f"mean {mean:,.7g}, largest {largest:,.12g},",
                f"{len(self.skipped):,} row{plural} skipped{f' (line{plural} {lines})' if lines else ''}.",
                *self.notes,
            ]
        )


def read_claims(
    path: Path,
    column: object = None,
    *,
    decimal: object = None,
    sheet: object = None,
    header: object = None,
    hidden: object = None,
    keep: object = None,
    missing: object = None,
    counts: object = None,
) -> tuple[Claims, Table]:
    """The claims, and their rows, with any that count no claim. The keywords are those of a model file."""
    if not isinstance(header, bool | None):
        raise InputError(f"must be true or false, but is {describe(header)}", "header")
    if hidden not in (None, "read", "skip"):
        raise InputError(f'must be "read" or "skip", but is {describe(hidden)}', "hidden")
    if missing not in (None, "skip", "refuse"):
        raise InputError(f'must be "skip" or "refuse", but is {describe(missing)}', "missing")
    lines = keep if isinstance(keep, list | tuple) else [] if keep is None else [keep]
    kept = {checks.whole(line, spelt("keep"), least=1) for line in lines}
    with within(path.name, joint=": "), _uncollected():
        grids, currencies = without_currencies([uncommented(g, kept) for g in read_grids(path, sheet)], column)
        whole, index, notes = find_claims(grids, column, header, decimal)
        check_continued(grids, whole, index)
        if stray := kept - {row.line for row in whole.rows}:
            raise InputError(f"line {min(stray)} is not a row of the table", spelt("keep"))
        comments = comment_lines(grids, whole, index, kept)
        if header is not False:
            check_first_row(whole, index, label(str(column)) == label(whole.header.cells[index]), kept)
        table = _settle_hidden(whole, index, hidden)
        if missing == "skip":
            table = replace(table, rows=[row for row in table.rows if shape(row.cells[index])])
            if not table.rows:
                raise InputError("every amount is missing")
        skipped = sorted(({row.line for row in whole.rows} | comments) - {row.line for row in table.rows})
        table = replace(table, skipped=frozenset(skipped))
        currency = one_currency(table, index, currencies.get(table.sheet + table.delimiter, {}))
        check_one_unit(table, index)
        check_row_names(table, index, decimal, currency is not None)
        check_whole(table, index, decimal)
        amounts = _amounts(table, index, decimal, kept, currency is not None)
        doubted = doubts(table, index, amounts, kept) if counts is None else []
        doubted += point_notes(table, index) if decimal is None else []
        numbers = None if counts is None else _counts(table, index, counts, decimal)
        if counts is None:
            _refuse_tally(table, index, amounts)
        if numbers:
            _refuse(by_counts(table, amounts, numbers), kept)
            amounts, numbers = list(compress(amounts, numbers)), list(filter(None, numbers))
        notes += _doubts(table, index) * (counts is None) + _above(grids, table, index)
        notes += first_row_notes(table, index, kept) + doubted + other_sheets(grids, table)
        name = table.header.cells[index] or index + 1
        return Claims(path.name, table.sheet or None, name, amounts, numbers, currency, skipped, notes), table


def _amounts(table: Table, index: int, decimal: object, kept: set[int], priced: bool) -> list[Fraction]:
    declared = {row.line: "it is the totals row of a table" for row in table.rows if row.totals}
    _refuse(declared | by_formula(table, index), kept)
    numbers, amounts = Numbers(table, [index], decimal), []
    if decimal is None and numbers.mark == ".":
        check_points(table, index, priced)
    if len(kinds := {_is_percentage(row.cells[index]): row for row in table.rows}) > 1:
        cause = f"{kinds[True].cells[index]!r} is a percentage, but line {kinds[False].line} has an amount"
        raise InputError(cause, f"line {kinds[True].line}")
    for row in table.rows:
        try:
            amounts.append(numbers.printed(row, index))
        except InputError as error:
            hint = "" if shape(row.cells[index]) else f"; {setting('missing', 'skip')} to leave out such rows"
            raise InputError(error.cause + hint, error.place) from None
        if isinstance(amounts[-1], Fraction) and is_year(row.cells[index][-4:]) and "/" in row.cells[index][-6:-4]:
            raise InputError(f"{row.cells[index]!r} looks like a month, not an amount", f"line {row.line}")
        if amounts[-1] < 0:
            raise InputError(f"the amount {row.cells[index]} is negative", f"line {row.line}")
    _refuse(by_value(table, index, amounts, kept), kept)
    return [Fraction(*amount.as_integer_ratio()) for amount in amounts]


def _is_percentage(cell: str) -> bool:
    return (cell.number_format if isinstance(cell, Stored) else cell).endswith("%")


def _counts(table: Table, amounts: int, name: object, decimal: object) -> list[int]:
    if (index := other_column(table, name, spelt("counts"))) == amounts:
        raise InputError("is the column of the amounts", spelt("counts"))
    numbers = Numbers(table, [index], decimal)
    if decimal is None and numbers.mark == ".":
        check_points(table, index, coarse=True)
    found = [checks.whole(numbers.exact(row, index), f"line {row.line}, the count") for row in table.rows]
    if not any(found):
        raise InputError("are all zero", spelt("counts"))
    return found


def other_column(table: Table, name: object, place: str) -> int:
    """The index of the column with this name, or else at this position from 1."""
    if (index := table.column(str(name))) is not None:
        return index
    if str(name) in map(str, range(1, len(table.header.cells) + 1)):
        return int(str(name)) - 1
    raise unknown_name("column", str(name), list(filter(None, table.header.cells)), place)


def _above(grids: list[Grid], table: Table, index: int) -> list[str]:
    """A figure over the heading is taken for part of a title, but sorting the rows can put a claim there."""
    grid = next(grid for grid in grids if table.is_from(grid))
    titles = (row for row in grid.rows[:LONGEST_TITLE] if row.line < table.header.line)
    lines = [row.line for row in titles if any(map(is_numeric, row.cells[index : index + 1]))]
    return [f"The figure in line {line} stands above the header, and was not read." for line in lines[-3:]]


def _refuse_tally(table: Table, index: int, amounts: list[Fraction]) -> None:
    def cells(column: int) -> Iterator[str]:
        return (row.cells[column] for row in table.rows)

    named = [(n, name) for n, name in enumerate(table.header.cells) if name and n != index]
    if found := tally(amounts, {name: cells(n) for n, name in named}):
        name, counted = found
        how = setting("counts", name) if counted else "give the law by its values and weights"
        fix = f"{how}, or remove it if each row is one claim"
        raise InputError(
            f"column {name!r} seems to {'count' if counted else 'weight'} the claims of each amount; {fix}"
        )


def _doubts(table: Table, index: int) -> list[str]:
    """Other columns that may count the claims."""
    names = (name for n, name in enumerate(table.header.cells) if n != index and may_count(name))
    return [f"Each row is one claim; if column {name!r} counts them, {setting('counts', name)}." for name in names]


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


def _settle_hidden(table: Table, index: int, choice: object) -> Table:
    lines = {r.line for r in table.rows if r.hidden or (isinstance(cell := r.cells[index], Stored) and cell.struck)}
    if lines and choice is None:
        raise InputError(
            f"is hidden, filtered out or struck out ({len(lines):,} of {len(table.rows):,} rows are); "
            f"{setting('hidden', 'read')} to count such rows as claims, or {setting('hidden', 'skip')} to omit them",
            f"line {min(lines)}",
        )
    if choice == "skip" and len(lines) == len(table.rows):
        raise InputError("every row is hidden")
    return replace(table, rows=[row for row in table.rows if row.line not in lines]) if choice == "skip" else table


def _refuse(reasons: dict[int, str], kept: set[int]) -> None:
    if not (lines := sorted(reasons.keys() - kept)):
        return
    others = ", ".join(map(str, lines[1:_MOST_LISTED])) + ", …" * (len(lines) > _MOST_LISTED)
    more = f" (see also line{'s' * (len(lines) > 2)} {others})" if others else ""
    raise InputError(
        f"looks like a summary, not a claim: {reasons[lines[0]]}{more}; remove such rows, "
        f"or if this is a real claim, {setting('keep', sorted({*kept, lines[0]}))}",
        f"line {lines[0]}",
    )
