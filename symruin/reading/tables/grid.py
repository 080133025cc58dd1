"""A file as rows of cells, before any header is known: each sheet of a workbook, or text cut at each delimiter."""

from __future__ import annotations

import csv
import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING

from symruin.reading.tables import printouts
from symruin.reading.text import decode, read_bytes
from symruin.support import limits
from symruin.support.errors import InputError, unknown_name

if TYPE_CHECKING:
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet.worksheet import Worksheet

LONGEST_TITLE = 50  # rows that are searched for the header
_QUOTED_NUMBER = re.compile(r'(?<![^\s,;|])"[0-9][0-9., ]*"')
_INVISIBLE = re.compile("[\u200b-\u200f\u2060\ufeff]")


class Stored(str):
    """A cell that a workbook holds as a number. Its point is a decimal one, whatever the cells of text have."""

    number_format = ""
    from_1904 = False  # as a date, it would count the days from that year
    struck = False  # through, as a claim that was withdrawn
    bold = False


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]
    hidden: bool = False
    formulas: Mapping[int, str] = field(default_factory=dict)  # by column
    named: bool = False  # it starts with a quoted name, as R writes a row
    width: int = 0  # of a line of text, with the empty cells at its end
    totals: bool = False  # a workbook declares it the totals row of a table
    quoted: bool = False  # a number in it has quotes, so its writer would put them around a 1,200


@dataclass(frozen=True)
class Grid:
    rows: list[Row]  # none blank, and without empty cells at the end
    delimiter: str = ""  # empty for a workbook
    sheet: str = ""
    hidden: bool = False
    comments: Sequence[Row] = ()
    hidden_columns: Sequence[int] = ()


def read_grids(path: Path, sheet: object = None) -> list[Grid]:
    """Every way to read the file, or the one sheet of this name."""
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old .xls workbook; save it as .xlsx or CSV")
    if not data.startswith(b"PK\x03\x04"):
        if sheet is not None:
            raise InputError("is text, so it has no sheet to choose")
        return list(_splittings(printouts.unruled(decode(data))))
    grids = _sheets(data)
    if sheet is None:
        return grids
    chosen = [grid for grid in grids if grid.sheet.strip().casefold() == str(sheet).strip().casefold()]
    if len(chosen) != 1:
        raise unknown_name("sheet", str(sheet), [grid.sheet for grid in grids])
    return [replace(chosen[0], hidden=False)]


def _tidied(raw: Iterable[str]) -> list[str]:
    """No cells for a blank line."""
    cells = [x if type(x) is Stored else (x if x.isascii() else _INVISIBLE.sub("", x)).strip() for x in raw]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _parted(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """The rows, and the comments. A cell that is just # may head a column of row numbers."""
    comments = {row.line: row for row in rows if row.cells == ["#"] or row.cells[0].startswith("# ")}
    return [row for row in rows if row.line not in comments], list(comments.values())


def _splittings(text: str) -> Iterator[Grid]:
    """Tabs come first, which also reads a single column whole."""
    lines = text.split("\n")
    head = "\n".join(lines[:LONGEST_TITLE])
    for delimiter in (d for d in "\t;|," if d == "\t" or d in head):
        cut = _cut(text, delimiter)
        # A quoted cell may hold one line break, unless either side of it looks like a row.
        swallows = re.compile(rf"\n.*[\n{delimiter}]|[{delimiter}][0-9][0-9.]*([{delimiter}].*)?\n")
        quoted = cut if '"' in text else []
        if unclosed := next((line for line, cells in quoted if any(map(swallows.search, cells))), None):
            if delimiter in head:
                raise InputError("a quoted cell runs over several lines: is a quote left open?", f"line {unclosed}")
            continue
        yield _grid(cut, lines, delimiter)
    if not any(delimiter in head for delimiter in "\t;|"):
        words = re.compile(r'"((?:\\"|[^"])*)"(?!\S)|(\S+)')
        wide, numbered = printouts.phrases(lines), printouts.numbered(lines)
        cut = [(n, wide.get(n) or [a or b for a, b in words.findall(line)]) for n, line in enumerate(lines, 1)]
        ended = [(n, cells + [""] * lines[n - 1].endswith(" ")) for n, cells in cut if cells[:1] != ["#"]]
        grid = _grid(ended, lines, " ")
        yield replace(grid, rows=[replace(row, named=True) if row.line in numbered else row for row in grid.rows])


def _cut(text: str, delimiter: str) -> list[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    usual = csv.field_size_limit(max(len(text), csv.field_size_limit()))  # a wrong delimiter makes a line one cell
    try:
        return [(reader.line_num, cells) for cells in reader]
    except csv.Error as error:
        raise InputError(f"cannot be read as a table: {error}", f"line {reader.line_num}") from None
    finally:
        csv.field_size_limit(usual)


def _grid(cut: list[tuple[int, list[str]]], lines: list[str], delimiter: str) -> Grid:
    gap = re.escape(delimiter)
    name = r"\d+" if delimiter == "," else '[^"]+'  # "Smith",1,5 is more likely a decimal comma
    named = re.compile(rf' *"{name}"{gap}(?!.*"[\d.,]+" *$)')
    # The csv module joins "1" 100 into 1 100, which would pass for a number.
    joined = re.compile(rf' *"[^"]*" *(?!{gap})[\d,.]')
    rows = []
    for line, raw in cut:
        text = lines[line - 1]
        quoted = '"' in text
        if quoted and delimiter != " " and joined.match(text):
            raw = [text.split(delimiter)[0], *raw[1:]]
        if cells := _tidied(raw):
            is_named = quoted and named.match(text) is not None
            guarded = quoted and _QUOTED_NUMBER.search(text) is not None
            rows.append(Row(line, cells, named=is_named, width=len(raw), quoted=guarded))
    rows, comments = _parted(rows)
    return Grid(rows, delimiter, comments=comments)


def _sheets(data: bytes) -> list[Grid]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            limits.at_most(sum(f.file_size for f in archive.infolist()), 10 * limits.FILE_BYTES, "bytes when unpacked")
        saved = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        typed = openpyxl.load_workbook(io.BytesIO(data))  # only this knows the formulas, and what is hidden
        grids = []
        for values, sheet in zip(saved.worksheets, typed.worksheets):
            values.reset_dimensions()  # the size that a sheet declares may be stale
            rows = [_sheet_row(line, cells, sheet) for line, cells in enumerate(values.iter_rows(), 1) if cells]
            for line in sorted(set(range(1, rows[-1].line if rows else 0)) - {row.line for row in rows}):
                if any(cell.value is not None for cell in sheet[line]):  # the reader of values has passed it over
                    raise InputError("is stored out of order; open the workbook and save it again", f"line {line}")
            rows, comments = _parted([row for row in rows if row.cells])
            ends = {int(re.sub(r".*\D", "", table.ref)) for table in sheet.tables.values() if table.totalsRowCount}
            rows = [replace(row, totals=True) if row.line in ends else row for row in rows]
            spans = (span for span in sheet.column_dimensions.values() if span.hidden)
            unseen = [n - 1 for span in spans for n in range(span.min or 1, (span.max or 0) + 1)]
            grids.append(Grid(rows, "", sheet.title, sheet.sheet_state != "visible", comments, unseen))
        return grids
    except InputError:
        raise
    except Exception as error:  # a damaged workbook raises nearly anything
        raise InputError(f"cannot be read as an .xlsx workbook: {error}") from None


def _sheet_row(line: int, cells: tuple[ReadOnlyCell, ...], sheet: Worksheet) -> Row:
    typed = {n: sheet.cell(line, n + 1) for n, cell in enumerate(cells) if hasattr(cell, "row")}
    formulas = {n: str(getattr(cell.value, "text", cell.value)) for n, cell in typed.items() if cell.data_type == "f"}
    shape = sheet.row_dimensions.get(line)
    hidden = shape is not None and (shape.hidden or shape.height == 0)
    return Row(line, _tidied(_text(cell, formulas.get(n, "")) for n, cell in enumerate(cells)), hidden, formulas)


def _text(cell: ReadOnlyCell, formula: str) -> str:
    """Spreadsheets keep 15 digits, and what a float shows past those is noise."""
    if cell.value is None:  # a formula that was never calculated must not pass for a blank
        return "" if cell.data_type == "str" else formula
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return str(cell.value)
    text, places = f"{cell.value:.15g}", re.fullmatch(r"0\.(0+)", cell.number_format or "")
    stored = Stored(max(text, f"{Decimal(text):.{len(places[1])}f}", key=len) if places and "e" not in text else text)
    stored.number_format, stored.from_1904 = cell.number_format or "", cell.parent.parent.epoch.year == 1904
    stored.struck = bool(cell.font and cell.font.strike)
    stored.bold = bool(cell.font and cell.font.bold)
    return stored
