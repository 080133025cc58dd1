"""Claims that are not a plain table: a bare row, or a table with a summary beside it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from symruin.reading.tables.advice import setting
from symruin.reading.tables.column import find_column
from symruin.reading.tables.grid import Grid, Row
from symruin.reading.tables.numbers import is_numeric
from symruin.reading.tables.table import Table, label, shape
from symruin.support.errors import InputError

_FEWEST = 2  # rows of figures


def find_claims(
    grids: list[Grid], column: object, header: bool | None, decimal: object
) -> tuple[Table, int, list[str]]:
    """The table, the index of its amounts, and what the user should know of how it was found."""
    if column is None and not header and (row := _bare_row(grids)):
        return row, 0, ["They stand in one row."]
    cuts = [_without_summary(grid) for grid in grids]
    try:
        table, index = find_column(grids, column, header, decimal)
        side = next(width for grid, width in cuts if table.is_from(grid))
        if not side or index >= side or _runs_on(table, index, side):
            return table, index, []
    except InputError:
        if any(width for _, width in cuts):
            with suppress(InputError):
                return _beside(grids, cuts, column, header, decimal)
        raise
    return _beside(grids, cuts, column, header, decimal)


def check_continued(grids: list[Grid], table: Table, index: int) -> None:
    """Refuse a workbook whose claims seem to go on in another sheet, under no header."""
    kinds = list(map(shape, _trimmed(table.rows[0].cells))) if any(table.rows[0].cells) else []
    if table.delimiter or len(kinds) <= max(index, 1) or kinds[index] != "9":
        return
    for grid in (grid for grid in grids if grid.rows and not grid.hidden and not table.is_from(grid)):
        alike = all(list(map(shape, row.cells)) == kinds for row in grid.rows[:2])
        if alike and kinds != ["a", "9"]:  # as a sheet of settings has them
            fix = f"put all claims on one sheet, or {setting('sheet', table.sheet)}"
            raise InputError(f"the sheet {grid.sheet!r} has no header, and may go on with the claims; {fix}")


def other_sheets(grids: list[Grid], table: Table) -> list[str]:
    """A note on the sheets that may hold more claims, under another heading or out of sight."""
    others = (grid for grid in grids if not table.delimiter and not table.is_from(grid))
    filled = [grid for grid in others if sum(any(map(is_numeric, row.cells)) for row in grid.rows) >= _FEWEST]
    names = ", ".join(repr(grid.sheet) + " (hidden)" * grid.hidden for grid in filled)
    return [f"Other sheets with figures were not read: {names}."] * bool(filled)


def _runs_on(table: Table, index: int, side: int) -> bool:
    """Whether the columns past the empty one have names, and a cell for each claim, as a summary seldom has."""
    names = table.header.cells[side:]
    return (
        any(names)
        and not any(map(is_numeric, names))
        and all(any(row.cells[side:]) for row in table.rows)
        and bool(table.rows[-1].cells[index])
    )


def _beside(
    grids: list[Grid], cuts: list[tuple[Grid, int]], column: object, header: bool | None, decimal: object
) -> tuple[Table, int, list[str]]:
    table, index = find_column([grid for grid, _ in cuts], column, header, decimal)
    whole, width = next((grid, width) for grid, (_, width) in zip(grids, cuts) if table.is_from(grid))
    side = next((row.cells[width:] for row in whole.rows if width and row.line == table.header.line), [])
    if (name := label(table.header.cells[index])) and name in map(label, side) and not any(map(is_numeric, side)):
        raise InputError(f"two columns are named {name!r}; put all claims in one", f"line {table.header.line}")
    return table, index, ["A summary beside the table was left out."]


def _without_summary(grid: Grid) -> tuple[Grid, int]:
    """The grid up to its first empty column, and that width, if each figure beyond it has words in its row."""
    used = {n for row in grid.rows for n, cell in enumerate(row.cells) if cell}
    gap = next((n for n in range(min(used, default=0), max(used, default=0)) if n not in used), 0)
    sides = [row.cells[gap:] for row in grid.rows if len(row.cells) > gap] if gap else []
    figures = [cells for cells in sides if any(map(is_numeric, cells))]
    if not figures or not all(any(shape(cell).startswith("a") for cell in cells) for cells in figures):
        return grid, 0
    rows = [replace(row, cells=_trimmed(row.cells[:gap])) for row in grid.rows if any(row.cells[:gap])]
    return replace(grid, rows=rows), gap


def _trimmed(cells: list[str]) -> list[str]:
    return cells if cells[-1] else _trimmed(cells[:-1])


def _unbracketed(row: Row) -> Row:
    """A list as JSON, Python or NumPy prints it."""
    if len(row.cells) < 2 or not (row.cells[0].startswith("[") and row.cells[-1].endswith("]")):
        return row
    cells = [row.cells[0][1:].strip(), *row.cells[1:-1], row.cells[-1][:-1].strip()]
    return replace(row, cells=[cell for n, cell in enumerate(cells) if cell or 0 < n < len(cells) - 1])


def _bare_row(grids: list[Grid]) -> Table | None:
    filled = [grid for grid in grids if grid.rows and not grid.hidden]
    if not filled or any(len(grid.rows) > 1 for grid in filled) or (len(filled) > 1 and not filled[0].delimiter):
        return None
    filled = [replace(grid, rows=[_unbracketed(grid.rows[0])]) for grid in filled]
    fitting = [grid for grid in filled if all(is_numeric(cell.rstrip(",")) for cell in grid.rows[0].cells)]
    if not fitting or len((row := fitting[0].rows[0]).cells) < 2:
        return None
    if len({tuple(cell.rstrip(",") for cell in grid.rows[0].cells) for grid in fitting}) > 1:
        raise InputError("can be cut into amounts in two ways; separate them by semicolons", f"line {row.line}")
    if row.formulas:
        raise InputError("holds formulas, which may be totals; put the amounts in a column", f"line {row.line}")
    first, *rest = (cell.rstrip(",") for cell in row.cells)
    if first in ("0", "1") and (row.named or all(len(cell) > 2 for cell in rest)) and len(rest) > 2:
        fix = "remove it if it is the row's name, or else put the amounts in a column"
        raise InputError(f"its first cell, {first}, could be a claim or not; {fix}", f"line {row.line}")
    rows = [Row(n, [cell], row.hidden) for n, cell in enumerate(row.cells, 1)]
    return Table(Row(0, [""]), rows, fitting[0].delimiter, fitting[0].sheet, row.line)
