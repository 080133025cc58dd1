"""The one reader for tables: claims data, discrete kernels and tables to check.

It takes delimited text and .xlsx. The caller says what its header looks like, which finds both the delimiter
and the end of any title above. Whatever is ambiguous is an error that names the line.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from symruin.reading.tables.advice import setting
from symruin.reading.tables.grid import LONGEST_TITLE, Grid, Row, read_grids
from symruin.support.errors import InputError, unknown_name

IsHeader = Callable[[list[str]], bool]
Complaint = Callable[[list[Row]], InputError]  # the error for rows that have no header

_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum:?|mean:?|average:?", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    header: Row
    rows: list[Row]  # none blank, and each as wide as the header
    delimiter: str  # empty for a workbook
    sheet: str = ""
    across: int = 0  # the line of a bare row, whose cells stand here as rows that count from 1
    skipped: frozenset[int] = frozenset()  # lines

    def parted(self, line: int, other: int) -> bool:
        """Whether a blank line stands between these two, and not just rows that were left out."""
        return any(n not in self.skipped for n in range(min(line, other) + 1, max(line, other)))

    def is_from(self, grid: Grid) -> bool:
        return (grid.sheet, grid.delimiter) == (self.sheet, self.delimiter)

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


@lru_cache(maxsize=4096)
def shape(cell: str) -> str:
    """What kind of cell it is: "9" for a number, "9-9-9" for a date, "a-9" for a code, "a" for words, "" for a gap."""
    if re.fullmatch(r"(?i)[-–—?.]*|#?n[/.]?a\.?|\\N|nan|nat|null|none|unknown|missing", cell):
        return ""
    if not re.search(r"\d", cell):
        return "a"
    if re.fullmatch(r"[-+]?[\d.,' ]+([eE][-+]?\d+)?", cell):
        return "9"
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", cell))


def naming(names: Sequence[str]) -> tuple[IsHeader, Complaint]:
    wanted = set(map(label, names))

    def complaint(rows: list[Row]) -> InputError:
        known = next(row.cells for row in rows if len(row.cells) == len(rows[-1].cells))
        missing = next((name for name in names if label(name) not in map(label, known)), names[0])
        error = unknown_name("column", missing, known[:20])
        bare = all("9" in shape(cell) for cell in known)
        return InputError(error.cause + "; the file seems to have no header, so add one" * bare)

    return lambda cells: wanted <= set(map(label, cells)), complaint


def read_table(path: Path, is_header: IsHeader, complaint: Complaint, sheet: object = None) -> Table:
    """A table in which every row is data."""
    table = fitted(*find_header(read_grids(path, sheet), is_header, complaint))
    for row in table.rows:
        if total := total_word(row):
            raise InputError(f"is a {total!r} row, not data; remove it", f"line {row.line}")
    return table


def total_word(row: Row) -> str:
    words = row.cells[:1] if row.cells[0] else row.cells  # later cells may be notes
    return next(filter(_TOTAL.fullmatch, words), "")


def find_header(grids: list[Grid], is_header: IsHeader, complaint: Complaint) -> tuple[Grid, Row]:
    found = [
        (grid, header)
        for grid in grids
        if (header := next((row for row in grid.rows[:LONGEST_TITLE] if is_header(row.cells)), None))
    ]
    if not found:
        filled = [grid for grid in grids if grid.rows and not grid.hidden]
        raise complaint(max(filled, key=lambda g: len(g.rows[-1].cells)).rows) if filled else InputError("is empty")
    if not grids[0].delimiter:
        shown = only_sheet([grid for grid, _ in found], by_name=True)
        return next(pair for pair in found if pair[0] is shown)
    return max(found, key=lambda pair: (_has_row_names(*pair), sum(cell != "," for cell in pair[1].cells)))


def only_sheet(grids: list[Grid], by_name: bool = False) -> Grid:
    """The one of these sheets that its user can see. `by_name` says that the caller lets a sheet be chosen."""
    shown = [grid for grid in grids if not grid.hidden]
    names = ", ".join(repr(grid.sheet) for grid in shown or grids)
    choice = f", or {setting('sheet', *(grid.sheet for grid in (shown or grids)[:3]))}" * by_name
    if not shown:
        raise InputError(f"the table is only on the hidden sheet {names}; unhide it{choice}")
    if len(shown) > 1:
        raise InputError(f"several sheets hold such a table ({names}); keep one{choice}")
    return shown[0]


def fitted(grid: Grid, header: Row) -> Table:
    """The rows under the header, each cell under its name."""
    rows = [row for row in grid.rows if row.line > header.line and row.cells[0] != "#"]
    if not rows:
        marked = any(row.line > header.line for row in grid.comments)
        cause = "has a header but no rows" + "; a line that starts with # and a space is a comment" * marked
        raise InputError(cause, f"line {header.line}")
    if _has_row_names(grid, header):
        rows = [replace(row, cells=row.cells[1:], width=row.width - 1) for row in rows]
    elif all(r.named and r.width == header.width + 1 and r.cells[0] == str(n) for n, r in enumerate(rows, 1)):
        raise unnamed_column(rows[0])
    if grid.delimiter == " ":
        header = replace(header, cells=[cell for cell in header.cells if not re.fullmatch(r"\(.*\)|\[.*\]", cell)])
        _check_spacing(header, rows)
    width = len(header.cells)
    for row in rows:
        if len(row.cells) > width:
            fix = "a comma in a number needs quotes around it, and a column of row names needs a name"
            raise InputError(f"has {len(row.cells)} cells, but the header has {width}; {fix}", f"line {row.line}")
    rows = [r if len(r.cells) == width else replace(r, cells=r.cells + [""] * (width - len(r.cells))) for r in rows]
    return Table(header, rows, grid.delimiter, grid.sheet)


def unnamed_column(row: Row) -> InputError:
    cause = "could start with a row's name, or end with a stray delimiter; give each column a name"
    return InputError(cause, f"line {row.line}")


def _has_row_names(grid: Grid, header: Row) -> bool:
    """R's write.table starts each row with a quoted name, which has no cell in the header."""
    rows = [row for row in grid.rows if row.line > header.line]
    return (
        all(row.named for row in rows)
        and max((len(row.cells) for row in rows), default=0) == len(header.cells) + 1
        and len({row.cells[0] for row in rows}) == len(rows)
    )


def _check_spacing(header: Row, rows: list[Row]) -> None:
    """Spaces do not show which cell is missing, so a row may lack only notes at its end."""
    width = len(header.cells)
    short = min(rows, key=lambda row: len(row.cells))
    ends = [cell for row in rows for cell in row.cells[len(short.cells) :]]
    if len(short.cells) < width and (any(shape(cell) == "9" for cell in ends) if ends else len(short.cells) > 1):
        raise InputError(
            f"has {len(short.cells)} cells, but the header has {width}, and spaces do not show which is missing; "
            "separate the cells by commas or tabs",
            f"line {short.line}",
        )
