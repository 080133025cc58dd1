"""The one reader for tables: claims data, discrete kernels and tables to check.

It takes delimited text and .xlsx. The caller says what its header looks like, which finds both the delimiter
and the end of any title above. Whatever is ambiguous is an error that names the line.
"""

from __future__ import annotations

import csv
import io
import re
import unicodedata
import zipfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from symruin import limits
from symruin.errors import InputError, unknown_name
from symruin.files.text import decode, read_bytes

_DELIMITERS = "\t;|,"
_LONGEST_TITLE = 50  # rows that are searched for the header
_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum:?|mean:?|average:?", re.IGNORECASE)


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    header: Row
    rows: list[Row]  # none blank, and each as wide as the header
    delimiter: str  # empty for a workbook

    def column(self, *names: str) -> int | None:
        """The column with the first of these names that the header has."""
        labels = [label(cell) for cell in self.header.cells]
        for name in map(label, names):
            if labels.count(name) > 1:
                raise InputError(f"two columns are named {name!r}", f"line {self.header.line}")
            if name in labels:
                return labels.index(name)
        return None


def label(text: str) -> str:
    """A name as it is compared: in any letter case, and with any spacing."""
    return re.sub(r"[\s_-]+", " ", unicodedata.normalize("NFKC", text)).strip().casefold()


def read_named(path: Path, names: Sequence[str]) -> Table:
    """The table whose header has all these columns."""
    wanted = set(map(label, names))

    def complaint(rows: list[Row]) -> InputError:
        known = next((row.cells for row in rows if len(row.cells) == len(rows[-1].cells)), [])
        missing = next((name for name in names if label(name) not in map(label, known)), names[0])
        return unknown_name("column", missing, known[:20])

    return read_table(path, lambda cells: wanted <= set(map(label, cells)), complaint)


def read_table(
    path: Path, is_header: Callable[[list[str]], bool], complaint: Callable[[list[Row]], InputError]
) -> Table:
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old .xls workbook; save it as .xlsx or CSV")
    readings = _sheets(data) if data.startswith(b"PK\x03\x04") else _splittings(decode(data))
    found: list[tuple[str, Row, list[Row]]] = []
    widest: list[Row] = []
    for delimiter, rows in readings:
        start = next((n for n, row in enumerate(rows[:_LONGEST_TITLE]) if is_header(row.cells)), None)
        if start is not None:
            found.append((delimiter, rows[start], rows[start + 1 :]))
        if rows and (not widest or len(rows[-1].cells) > len(widest[-1].cells)):
            widest = rows
    if not found:
        raise complaint(widest) if widest else InputError("is empty")
    if len(found) > 1 and not found[0][0]:
        raise InputError("several sheets hold such a table; keep one")
    delimiter, header, rows = max(found, key=lambda reading: sum(cell != "," for cell in reading[1].cells))
    if not rows:
        raise InputError("has a header but no rows", f"line {header.line}")
    return Table(header, [_fitted(row, header) for row in rows], delimiter)


def _fitted(row: Row, header: Row) -> Row:
    width = len(header.cells)
    if len(row.cells) > width:
        raise InputError(
            f"has {len(row.cells)} cells, but the header has {width}; a comma in a number needs quotes around it",
            f"line {row.line}",
        )
    words = [cell for n, cell in enumerate(row.cells) if n == 0 or not row.cells[0]]  # later cells may be notes
    if total := next(filter(_TOTAL.fullmatch, words), None):
        raise InputError(f"is a {total!r} row, not data; remove it", f"line {row.line}")
    return Row(row.line, row.cells + [""] * (width - len(row.cells)))


def _rows(lines: Iterable[tuple[int, Iterable[str]]]) -> list[Row]:
    rows = []
    for line, raw in lines:
        cells = [re.sub("[\u200b-\u200f\u2060\ufeff]", "", cell).strip() for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not (cells[0] == "#" or cells[0].startswith("# ")):
            rows.append(Row(line, cells))
    return rows


def _splittings(text: str) -> Iterable[tuple[str, list[Row]]]:
    """The text cut at each possible delimiter. Tabs come first, which also reads a single column whole."""
    head = "\n".join(text.split("\n", _LONGEST_TITLE)[:_LONGEST_TITLE])
    for delimiter in (d for d in _DELIMITERS if d == "\t" or d in head):
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            lines = [(reader.line_num, cells) for cells in reader]
        except csv.Error as error:
            raise InputError(f"cannot be read as a table: {error}", f"line {reader.line_num}") from None
        # A quoted cell may hold one line break, unless what follows it looks like a row.
        swallows = re.compile(f"\n.*[\n{delimiter}]")
        if unclosed := next((line for line, cells in lines if any(map(swallows.search, cells))), None):
            if delimiter in head:
                raise InputError("a quoted cell runs over several lines: is a quote left open?", f"line {unclosed}")
            continue
        rows = _rows(lines)
        yield delimiter, rows
    if not any(delimiter in head for delimiter in "\t;|"):
        yield " ", _rows((n, line.split()) for n, line in enumerate(text.split("\n"), 1))


def _sheets(data: bytes) -> list[tuple[str, list[Row]]]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            limits.at_most(sum(f.file_size for f in archive.infolist()), 10 * limits.FILE_BYTES, "bytes when unpacked")
        books = [openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=saved) for saved in (True, False)]
        sheets = [
            [list(map(_cell, *row)) for row in zip(values.iter_rows(), typed.iter_rows(values_only=True))]
            for values, typed in zip(*(book.worksheets for book in books))
        ]
    except InputError:
        raise
    except Exception as error:  # a damaged workbook raises nearly anything
        raise InputError(f"cannot be read as an .xlsx workbook: {error}") from None
    return [("", _rows(enumerate(sheet, 1))) for sheet in sheets]


def _cell(cell: Any, typed: object) -> str:
    """Spreadsheets keep 15 digits, and what a float shows past those is noise."""
    if cell.value is None:  # a formula that was never calculated must not pass for a blank
        return "" if typed is None or cell.data_type == "str" else str(typed)
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return str(cell.value)
    text, places = f"{cell.value:.15g}", re.fullmatch(r"0\.(0+)", cell.number_format or "")
    return max(text, f"{Decimal(text):.{len(places[1])}f}", key=len) if places and "e" not in text else text
