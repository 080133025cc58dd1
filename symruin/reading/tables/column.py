"""Find a column of amounts: by its name, by its position, or as the only one. The file may have no header."""

from __future__ import annotations

import re
from collections import Counter

from symruin.reading.tables.advice import setting, spelt
from symruin.reading.tables.cuts import could_name_rows
from symruin.reading.tables.grid import LONGEST_TITLE, Grid, Row
from symruin.reading.tables.headings import could_head, is_year, names_amounts
from symruin.reading.tables.money import CURRENCY
from symruin.reading.tables.numbers import is_numeric
from symruin.reading.tables.table import Table, find_header, fitted, naming, only_sheet, shape
from symruin.support.errors import InputError

# inf, #DIV/0!, $50, EUR50 or about 50, but not V1 or Loss 2021
_BAD_AMOUNT = re.compile(
    r"(?i)^[-+]?inf(inity)?$|^#\w|^\W*\d|^[a-z]{3}\d|^[a-z]{1,2}\.?(?!(19|20)\d\d$)\d{3}|(?<![\w.,])(?!(19|20)\d\d\b)\d"
)
_UNIT = re.compile(rf"(in )?({CURRENCY.pattern})")


def find_column(grids: list[Grid], column: object, header: bool | None, decimal: object) -> tuple[Table, int]:
    """The table, and the column's index in it. A number is a name where the header has it, else a position."""
    name = "" if column is None else str(column).strip()
    position = int(name) if re.fullmatch(r"[1-9][0-9]{0,5}", name) else None
    if name and header is not False and (found := _by_name(grids, name, position, header)):
        return found
    if name and position is None:
        raise InputError(f"no header names a column {name!r}; give the column's position, counted from 1")
    table, index = _by_position(grids, position, header, decimal)
    names, cells = table.header.cells, [row.cells[index] for row in table.rows]
    if len(names) > 2 and table.rows[0].cells[0] == "[1]":
        raise InputError("is a vector as R prints it, whose columns mean nothing; save it with write.csv")
    if not index and not names[0] and any(names) and (_counts_from(0, cells) or _counts_from(1, cells)):
        raise InputError("column 1 has no name, and only numbers the rows; give the claims' column by its name")
    return table, index


def _by_name(grids: list[Grid], name: str, position: int | None, header: bool | None) -> tuple[Table, int] | None:
    is_header, complaint = naming([name])
    if position and not any(is_header(row.cells) for grid in grids for row in grid.rows[:LONGEST_TITLE]):
        return None
    grid, top = find_header(grids, is_header, complaint)
    above = [row for row in grid.rows[:LONGEST_TITLE] if row.line < top.line]
    below = grid.rows[len(above) + 1 :]
    alike = [row for row in above if below and _shapes(row) == _shapes(below[0])]
    if is_numeric(name) and (alike or not (header or _names_columns(top, below, name))):
        return None
    if position and _is_position(position, top, above, header):
        return None
    if len(alike) > 1 and above[-1] is alike[-1]:
        raise InputError(
            f"looks like data, but stands above the header in line {top.line}; move the header up, or remove it",
            f"line {alike[0].line}",
        )
    table = fitted(grid, top)
    index = table.column(name) or 0
    unit = len(top.cells) == 2 and grid.delimiter == "," and _UNIT.fullmatch(top.cells[1])  # as in "Loss, EUR"
    joined = (row.cells[1:] and is_numeric(grid.delimiter.join(row.cells)) for row in table.rows)
    if (grid.delimiter == " " or unit) and not index and all(joined):
        raise InputError(
            f"{grid.delimiter.join(below[0].cells)!r} could be one amount or several cells; give the column's whole "
            f"name if it is one, or else separate the cells by {'tabs' if unit else 'commas or tabs'}",
            f"line {below[0].line}",
        )
    return table, index


def _is_position(position: int, top: Row, above: list[Row], header: bool | None) -> bool:
    """Whether the row that has this number is a claim, in which the number stands by chance, and not the header."""
    if position > max(len(row.cells) for row in (top, *above)):
        return False
    if any(max(len(row.cells), row.width) >= len(top.cells) for row in above):
        return True
    figures = [cell for cell in top.cells if "9" in shape(cell)]  # with any dates, which no count of columns has
    if header or (len(figures) > 1 and (_counts_from(0, figures) or _counts_from(1, figures))):
        return False
    if not (kind := shape("".join(top.cells[position - 1 : position]))):
        raise InputError(f"could be a header, or a claim with no amount; {_say_header()}", f"line {top.line}")
    return kind == "9"


def _shapes(row: Row) -> list[str]:
    return [shape(cell) for cell in row.cells]


def _counts_from(start: int, cells: list[str]) -> bool:
    return cells == [str(start + n) for n in range(len(cells))]


def _names_columns(row: Row, below: list[Row], name: str) -> bool:
    """Whether a row that holds this number is a header: years, 0, 1, 2 as pandas writes, or words over figures."""
    figures = [cell for cell in row.cells if is_numeric(cell)]
    if (is_year(name) and all(map(is_year, figures))) or _counts_from(0, figures):
        return True
    return bool(below) and any(
        kind in ("a", "") and all("9" in shape("".join(other.cells[n : n + 1])) for other in below[:LONGEST_TITLE])
        for n, kind in enumerate(_shapes(row))
        if kind or not row.cells[n]
    )


def _by_position(grids: list[Grid], position: int | None, header: bool | None, decimal: object) -> tuple[Table, int]:
    filled = [grid for grid in grids if any(is_numeric(cell) for row in grid.rows for cell in row.cells)]
    if not filled:
        raise InputError("holds no numbers" if any(grid.rows for grid in grids) else "is empty")
    grid = _splitting(grids, position, header, decimal) if grids[0].delimiter else only_sheet(filled, by_name=True)
    width = _width(grid)
    start = next(n for n, row in enumerate(grid.rows) if len(row.cells) == width)
    if start and grid.rows[start].named and len(grid.rows[start - 1].cells) == width - 1:  # R's row names
        table = fitted(grid, grid.rows[start - 1])
        return table, _index(table.rows, position)
    index = _index(grid.rows[start:], position)
    if position:
        _check_position(grid, start, index)
    first = next((n for n, row in enumerate(grid.rows) if is_numeric("".join(row.cells[index : index + 1]))), None)
    if first is None:
        raise InputError(f"column {index + 1} holds no numbers")
    if header is False:
        return fitted(grid, Row(_end_of_title(grid.rows, first), [""] * width)), index
    count = _rows_above(grid.rows, first, index, width, header)
    if count and len(grid.rows[count - 1].cells) >= width:
        return fitted(grid, grid.rows[count - 1]), index
    return fitted(grid, Row(grid.rows[count - 1].line if count else 0, [""] * width)), index


def _check_position(grid: Grid, start: int, index: int) -> None:
    """Positions could count from two places: with a column that is hidden or that has no name, or without it."""
    if unseen := [n for n in grid.hidden_columns if n <= index]:
        raise InputError(f"column {min(unseen) + 1} is hidden, so it may count or not; unhide it, or name the column")
    rows, above = grid.rows[start:], grid.rows[start - 1]
    if not start or above.line + 1 != rows[0].line or len(above.cells) + 1 != len(rows[0].cells):
        return
    nexts = ["".join(row.cells[index + 1 : index + 2]) for row in rows]
    if all(map(is_numeric, nexts)) and could_name_rows([row.cells[0] for row in rows], nexts):
        cause = "could be a title, or a header with no name for the rows' numbers; remove it, or name each column"
        raise InputError(cause, f"line {above.line}")


def _end_of_title(rows: list[Row], first: int) -> int:
    """The last line of the words that a blank line parts from a table with no header, or 0."""
    apart = first > 0 and rows[first - 1].line + 1 < rows[first].line
    return rows[first - 1].line if apart and all(_shapes(row) == ["a"] for row in rows[:first]) else 0


def _width(grid: Grid) -> int:
    """The number of cells in most rows that hold a figure."""
    counts = Counter(len(row.cells) for row in grid.rows if re.search(r"\d", "".join(row.cells)))
    return max(counts, key=lambda width: (counts[width], width), default=0)


def _splitting(grids: list[Grid], position: int | None, header: bool | None, decimal: object) -> Grid:
    """The first delimiter that cuts most rows, unless what it cuts are numbers such as 1,5 or 1 200."""
    whole = grids[0]
    for grid in grids[1:]:  # with a delimiter after each amount, as in 2.275, or 2,68;
        ended = sum(len(row.cells) == 1 < row.width and is_numeric(row.cells[0]) for row in grid.rows)
        if 2 * ended >= len(grid.rows) > 0 and _width(grid) == 1 and grid.delimiter != " ":
            return grid
    cut = next((grid for grid in grids if _width(grid) > 1), None)
    if cut is None:  # one column, perhaps with a delimiter after each amount
        return max(grids, key=lambda grid: sum(is_numeric(row.cells[0]) for row in grid.rows[:LONGEST_TITLE]))
    start = next((n for n, row in enumerate(whole.rows) if is_numeric(row.cells[0])), 0)
    row = next((row for row in whole.rows[start:] if re.search(r"[\s,]", row.cells[0])), None)
    if (
        cut is whole
        or row is None
        or (position or 1) > 1
        or not all(is_numeric(row.cells[0]) for row in whole.rows[start:])
    ):
        return cut
    names = next((len(row.cells) for row in cut.rows if start and row.line == whole.rows[start - 1].line), 0)
    if names == _width(cut) and cut.delimiter != " " and ", " not in whole.rows[start - 1].cells[0]:
        return cut  # a comma with a space, as in "Paid, net", may be part of one name
    if decimal is not None or (names == 1 and (header or _is_name(whole.rows, start, position))):
        return whole
    raise InputError(
        f"{row.cells[0]!r} could be one amount or several cells; {setting('decimal', '.', ',')} if it is one, "
        "or else add a header and name the column",
        f"line {row.line}",
    )


def _is_name(rows: list[Row], start: int, position: int | None) -> bool:
    """Whether the line above `start` names one column, and is no title over several. A position suggests several."""
    text = rows[start - 1].cells[0]
    plain = text.isalpha() if position else not re.search(r"\d\d", text)
    return names_amounts(text) or (plain and rows[start - 1].line + 1 == rows[start].line)


def _index(rows: list[Row], position: int | None) -> int:
    used = sorted({n for row in rows for n, cell in enumerate(row.cells) if cell})
    if position is None and len(used) > 1:
        shown, key = ", ".join(rows[0].cells[:8]), spelt("column")
        raise InputError(f"has {len(used)} columns ({shown}); set {key} to a name, or to a position from 1")
    if position is not None and position > used[-1] + 1:
        raise InputError(
            f"has no column {position}: no header has that name, and the last is column {used[-1] + 1}; "
            f"if a row of numbers is the header, {setting('header', True)}"
        )
    return used[0] if position is None else position - 1


def _say_header() -> str:
    return f"{setting('header', True)} if it names the columns, or {setting('header', False)} if it holds a claim"


def _rows_above(rows: list[Row], first: int, index: int, width: int, header: bool | None) -> int:
    """How many rows stand above the data, whose first number is in row `first`. No claim may be among them."""
    data = _shapes(rows[first])
    for n, row in enumerate(rows[:first]):
        cell = "".join(row.cells[index : index + 1])
        alike = any("9" in a and a == b for a, b in zip(_shapes(row), data))
        bad = bool(cell) and (not shape(cell) or _BAD_AMOUNT.search(cell) is not None)
        lacking = not cell and row.line + 1 == rows[first].line and _shapes(row)[0] == data[0] != ""
        headed = n > 0 and len(rows[n - 1].cells) >= width and rows[n - 1].line + 1 == row.line
        if headed and (alike or bad or lacking or width > 1):
            return n  # reading this row will say what is wrong with it
        if lacking and not header:
            raise InputError("could be a title, or a claim with no amount; remove it", f"line {row.line}")
        if (alike or bad) and not header:
            raise InputError(f"could be a header, or a claim with a bad amount; {_say_header()}", f"line {row.line}")
    top, cell = rows[first], rows[first].cells[index]
    year = could_head(cell)
    headed = first > 0 and len(rows[first - 1].cells) >= width and rows[first - 1].line + 1 == top.line
    if header:
        full = [row for row in rows[:first] if len(row.cells) >= width]
        titled = year and not headed and not any(names_amounts(row.cells[index]) for row in full)
        return first if full and not titled else first + 1
    figures = [cell for cell in top.cells if is_numeric(cell)]
    numbered = len(figures) > 1 and _counts_from(1, figures)
    if not headed and (year or numbered or _names_columns(top, rows[first + 1 :], "")):
        raise InputError(f"{cell!r} could be a column's name or an amount; {_say_header()}", f"line {top.line}")
    return first
