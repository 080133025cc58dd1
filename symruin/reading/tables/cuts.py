"""Lines of claims that can be cut in two ways: at a row's name, inside an amount, or as a comment."""

from __future__ import annotations

import re
import statistics
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from symruin.reading.tables.advice import setting
from symruin.reading.tables.grid import Grid, Row
from symruin.reading.tables.headings import is_year, names_key
from symruin.reading.tables.numbers import is_numeric
from symruin.reading.tables.table import Table, label, shape, unnamed_column
from symruin.support.errors import InputError

_NOTES = re.compile(r"\b(notes?|comments?|remarks?|memo|description|bemerkung|kommentar|commentaire)\b")
_GROUPS = re.compile(r"[1-9][0-9]{0,2}[, ][0-9]{3}([.,][0-9]+)?")
_CENTS = re.compile(r"[0-9]+,[0-9]{1,2}")
_MANY = 30  # groups of three digits, of which one would nearly always start with 0
_SPARSE = 10  # rows of a data frame for each that a subset keeps, past which only their order gives the names away


def could_name_rows(names: Sequence[str], amounts: Sequence[str]) -> bool:
    """Whether R could have left these numbers on a data frame that was filtered, or sorted by its amounts."""
    if not _distinct_numbers(names):
        return False
    if all(map(is_year, names)):
        return False
    numbers = list(map(int, names))
    sizes = [float(x) for x in amounts if re.fullmatch(r"[0-9]+(\.[0-9]+)?", x)]
    ordered = len(sizes) > 3 and sorted(sizes) in (sizes, sizes[::-1])
    return ordered or numbers == sorted(numbers) or max(numbers) <= _SPARSE * len(numbers)


def _distinct_numbers(names: Sequence[str]) -> bool:
    return all(re.fullmatch(r"0|[1-9][0-9]{0,8}", name) for name in names) and len(set(names)) == len(names) > 1


def check_row_names(table: Table, column: int, decimal: object, priced: bool) -> None:
    """R gives its row names no heading. So they can join the only column, or push each cell under the next name."""
    rows, names = table.rows, table.header.cells
    if len(names) == 1 and table.delimiter and decimal is None and not priced and _joined(rows):
        raise InputError(
            f"{rows[0].cells[0]!r} could be one amount, or a row's number and its amount; name the first column too, "
            f"or {setting('decimal', '.', ',')} if it is one amount",
            f"line {rows[0].line}",
        )
    if not names[0] or column + 1 == len(names) or any(row.width != table.header.width + 1 for row in rows):
        return
    firsts, shifted = [row.cells[0] for row in rows], [row.cells[column + 1] for row in rows]
    if all(map(is_numeric, shifted)) and not names_key(names[0]) and could_name_rows(firsts, shifted):
        raise unnamed_column(rows[0])


def _joined(rows: list[Row]) -> bool:
    """Whether each line is as good a row's number and amount as it is one number: 2 567, 5 432, 9 765."""
    parts = []
    for row in rows:
        if row.quoted or not (part := re.fullmatch(r"([0-9]+)([ ,])([1-9][0-9.,]*)", row.cells[0])):
            return False
        parts.append(part)
    names, amounts = [part[1] for part in parts], [part[3] for part in parts]
    if len(set(amounts)) == 1 or not _distinct_numbers(names):
        return False
    if parts[0][2] == " " or any("." in amount for amount in amounts):
        return True
    if max(map(len, amounts)) > 2:
        return len(rows) > 2 and could_name_rows(names, amounts)
    return len(rows) > 4 and any(names == [str(start + n) for n in range(len(rows))] for start in (0, 1))


def check_whole(table: Table, column: int, decimal: object) -> None:
    """Refuse a 1,200 or 1 200 without quotes that took two cells, and left its row no wider than the header."""
    if table.delimiter not in (",", " ") or decimal == "." or column + 1 == len(table.header.cells):
        return
    signs = (_too_wide, _among_words, _leading_zero, _always_three_digits)
    if found := next(filter(None, (sign(table, column) for sign in signs)), None):
        row, text = found
        fix = f"put quotes around it if it is one, or else {setting('decimal', '.')}"
        raise InputError(f"{text!r} could be one amount or two cells; {fix}", f"line {row.line}")


def _pair(table: Table, cells: list[str], cents: bool = False) -> str:
    """The first two neighbours that make one amount."""
    texts = (table.delimiter.join(pair) for pair in pairwise(cells) if table.delimiter not in pair[0])
    return next((text for text in texts if _GROUPS.fullmatch(text) or (cents and _CENTS.fullmatch(text))), "")


def _too_wide(table: Table, column: int) -> tuple[Row, str] | None:
    """Where a row's last cell is empty, only its width shows the cut."""
    widths = (min(row.width for row in table.rows), table.header.width)
    wide = (row for row in table.rows if table.delimiter == "," and row.width > min(widths))
    return next(((r, text) for r in wide if (text := _pair(table, r.cells[: column + 2], r.width > max(widths)))), None)


def _among_words(table: Table, column: int) -> tuple[Row, str] | None:
    """A later column of words or dates, which has a number only where a cut may have pushed one there."""
    for n in sorted({column + 1, len(table.header.cells) - 1}):
        notes, found = _NOTES.search(label(table.header.cells[n])) is not None, []
        for row in table.rows:
            if shape(row.cells[n]) == "9" and is_numeric(row.cells[n]):
                found.append((row, _pair(table, row.cells[: column + 2], cents=notes and n == column + 1)))
                if not found[-1][1]:
                    break
        else:
            if found and (notes or any(shape(r.cells[n]) and not is_numeric(r.cells[n]) for r in table.rows)):
                return found[0]
    return None


def _leading_zero(table: Table, column: int) -> tuple[Row, str] | None:
    """The 050 of 1,050 is no number of its own, unless its column holds codes."""
    zeros = [row for row in table.rows if re.match(r"0[0-9]{2}(?![0-9])", row.cells[column + 1])]
    texts = [_pair(table, row.cells[column : column + 2]) for row in zeros if not row.quoted]
    if not zeros or len(texts) < len(zeros) or not all(texts) or names_key(table.header.cells[column + 1]):
        return None
    return zeros[0], texts[0]


def _always_three_digits(table: Table, column: int) -> tuple[Row, str] | None:
    """No amount reaches 1000, and each number after one could be its end. Then it tells that their starts are short.

    Where the last column has gaps, its other numbers may be its own, and then every such start must be short.
    """
    cut, digits, mixed = [], [], False
    gaps = any(not row.cells[-1] for row in table.rows)
    for row in table.rows:
        if not row.quoted and (text := _pair(table, row.cells[column : column + 2])):
            cut.append((row, text))
        elif (shape(row.cells[column + 1]) and not gaps) or re.match(r"[0-9]{4}", row.cells[column]):
            return None
        else:
            mixed |= bool(shape(row.cells[column + 1]))
            digits.append(len(row.cells[column].partition(".")[0]))
    if not 0 < len(cut) < _MANY or names_key(table.header.cells[column + 1]):
        return None
    if [row.cells[column] for row in table.rows] == [str(n + 1) for n in range(len(table.rows))]:
        return None  # the thousands of real claims do not count up
    if mixed:
        return cut[0] if max(len(row.cells[column]) for row, _ in cut) < min(digits) == 3 else None
    short = statistics.median(len(row.cells[column]) for row, _ in cut) < statistics.median(digits or [3])
    return cut[0] if short else None


def uncommented(grid: Grid, kept: set[int]) -> Grid:
    """The grid in which these lines are rows, although they start with a #."""
    if not kept:
        return grid

    def opened(row: Row) -> Row:
        first = row.cells[0]
        is_marked = row.line in kept and first.partition(" ")[0] == "#" and len(row.cells) > 1
        return replace(row, cells=[first[1:].strip(), *row.cells[1:]]) if is_marked else row

    rows = [*grid.rows, *(row for row in grid.comments if row.line in kept and len(row.cells) > 1)]
    comments = [row for row in grid.comments if row.line not in kept]
    return replace(grid, rows=sorted(map(opened, rows), key=lambda row: row.line), comments=comments)


def comment_lines(grids: list[Grid], table: Table, column: int, kept: set[int]) -> set[int]:
    """The lines under the header that a # takes out. One that may be a claim numbered # 3 is refused."""
    if table.across:
        return set()
    own = next(grid for grid in grids if table.is_from(grid))
    marked = [*own.comments, *(row for row in own.rows if row.cells[0] == "#")]
    for row in sorted(marked, key=lambda row: row.line):
        if row.line > table.header.line and _may_be_claim(row, table, column):
            raise InputError(
                f"could be a comment, or a claim labelled {row.cells[0]!r}; remove the line, "
                f"or if it is a claim, {setting('keep', sorted({*kept, row.line}))}",
                f"line {row.line}",
            )
    marked += [row for grid in grids if grid.sheet == table.sheet for row in grid.comments]
    for row in (row for row in marked if re.match(r"#\W*(ℹ|i|with)? ?[\d,]+ more rows?\b", " ".join(row.cells))):
        raise InputError("says that the printout leaves rows out; save the whole table", f"line {row.line}")
    if all(re.match(r"#\d", row.cells[0]) for row in table.rows):
        for row in (row for row in marked if row.line > table.header.line and re.match(r"# +\d", row.cells[0])):
            cause = "could be a comment or a claim; remove the line, or the space after its #"
            raise InputError(cause, f"line {row.line}")
    return {row.line for row in marked if row.line > (table.header.line or table.rows[0].line)}


def _may_be_claim(row: Row, table: Table, column: int) -> bool:
    if not 0 < column < len(row.cells) <= len(table.header.cells) or "9" not in shape(row.cells[column]):
        return False
    rest, first = row.cells[0][1:].strip(), table.rows[0].cells[0]
    if not rest or first.startswith("#"):
        return True
    return rest[0].isdigit() and (shape(rest) == "9" or shape(rest) != shape(first))  # not a date that was taken out
