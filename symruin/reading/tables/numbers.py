"""Numbers in table cells, with either decimal mark and with thousands separators."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from symruin.reading.formulas.expressions import from_decimal, read_decimal
from symruin.reading.tables.advice import setting
from symruin.reading.tables.grid import Row, Stored
from symruin.reading.tables.table import Table
from symruin.support.errors import InputError, within

_NAMES = {".": "point", ",": "comma"}


def _pattern(mark: str) -> re.Pattern[str]:
    other = re.escape("," if mark == "." else ".")
    grouped = rf"[1-9][0-9]{{0,2}}(?P<gap>[{other} '’])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*(?![eEdD])"
    if mark == ".":  # in lakhs and crores
        grouped += r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}(?![eEdD])"
    return re.compile(
        rf"(?P<sign>[+-]?)(?=\D?[0-9])(?P<whole>{grouped}|[0-9]*)(?:{re.escape(mark)}(?P<part>[0-9]*))?"
        r"(?:(?:[eEdD]| ?[x×*·] ?10\^?)(?P<exponent>[+-]?[0-9]+))?(?P<percent> ?%)?"
    )


_PATTERNS = {mark: _pattern(mark) for mark in _NAMES}


_BARE = re.compile(r"[0-9]{1,30}(\.[0-9]{1,30})?")  # as most cells of a long file are
_GROUPED = re.compile(r"\+?[1-9][0-9]{0,2}\.[0-9]{3}")


def _plain(text: str) -> str:
    if text.isascii():
        return text
    # The mark of a footnote, as in 12¹ or 12①, must not become one more digit.
    text = re.sub("[⁺⁻⁰¹²³⁴-⁹]+", lambda found: "^" + unicodedata.normalize("NFKC", found[0]), text)
    plain = "".join(x if unicodedata.category(x) == "No" else unicodedata.normalize("NFKC", x) for x in text)
    return plain.replace("−", "-").replace("–", "-")


def is_numeric(text: str) -> bool:
    """Whether a cell is a decimal number, with either mark."""
    return any(pattern.fullmatch(_plain(text)) for pattern in _PATTERNS.values())


class Numbers:
    """Reads the cells of some columns, with the one decimal mark that fits them all."""

    def __init__(self, table: Table, columns: Iterable[int], decimal: object = None) -> None:
        if decimal not in (None, *_NAMES):
            raise InputError(f'must be "." or ",", but is {decimal!r}', "decimal")
        chosen = list(columns)
        self.mark = str(decimal or _decimal_mark(table, [(r, r.cells[n]) for r in table.rows for n in chosen]))

    def printed(self, row: Row, column: int) -> Decimal | Fraction:
        """The cell's number: a Decimal that keeps its printed digits, or a Fraction such as 5/8."""
        text, mark = _plain(row.cells[column]), "." if isinstance(row.cells[column], Stored) else self.mark
        if mark == "." and _BARE.fullmatch(text):
            return Decimal(text)
        with within(f"line {row.line}, column {column + 1}"):
            if found := _PATTERNS[mark].fullmatch(text):
                whole = re.sub(r"\D", "", found["whole"])
                exponent = int((found["exponent"] or "0")[:30]) - 2 * bool(found["percent"])
                number = read_decimal(f"{found['sign']}{whole or 0}.{found['part'] or ''}e{exponent}")
                from_decimal(number)
                return number
            if (found := re.fullmatch(r"([+-]?[0-9]+) ?/ ?(0*[1-9][0-9]*)", text)) is not None:
                return from_decimal(read_decimal(found[1])) / from_decimal(read_decimal(found[2]))
            raise InputError(f"{text[:40]!r} is not a number" if text else "the cell is empty")

    def exact(self, row: Row, column: int) -> Fraction:
        return Fraction(self.printed(row, column))


def check_points(table: Table, column: int, coarse: bool) -> None:
    """Refuse amounts such as 1.200, 3.400 and 950, whose points may well group thousands.

    `coarse` ones, such as counts or sums of money, seldom have three decimals, so 1.200 alone is in doubt.
    """
    pointed = [row for row in table.rows if "." in row.cells[column] and not isinstance(row.cells[column], Stored)]
    if not pointed or not all(_GROUPED.fullmatch(_plain(row.cells[column])) for row in pointed):
        return
    if coarse or any(re.fullmatch(r"\+?0*[1-9][0-9]{2,}", _plain(row.cells[column])) for row in table.rows):
        raise _in_doubt(pointed[0], pointed[0].cells[column])


def point_notes(table: Table, column: int) -> list[str]:
    """Amounts in millions often have three decimals, so 48.962 and 1.250 alone are not refused."""
    cells = [row.cells[column] for row in table.rows]
    if not all(_GROUPED.fullmatch(_plain(cell)) and not isinstance(cell, Stored) for cell in cells):
        return []
    return [f"The point in {cells[0]} was read as a decimal mark; if it groups thousands, {setting('decimal', ',')}."]


def _in_doubt(row: Row, text: str) -> InputError:
    cause = f"{text!r} could have a decimal mark or a thousands separator; {setting('decimal', '.', ',')}"
    return InputError(cause, f"line {row.line}")


def _decimal_mark(table: Table, cells: list[tuple[Row, str]]) -> str:
    if not table.delimiter:
        cells = [(row, text) for row, text in cells if "," in text]  # its other cells are nearly all numbers
    only: dict[str, tuple[Row, str]] = {}  # for each mark, a cell that only it explains
    either: dict[str, tuple[Row, str]] = {}  # a cell such as 1,234, by the sign in it
    for row, text in cells:
        if "." in only and _BARE.fullmatch(text):  # a point explains it too
            continue
        fits = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(_plain(text))]
        if len(fits) == 1:
            only.setdefault(fits[0], (row, text))
        elif fits:
            either |= {mark: (row, text) for mark in _NAMES if mark in text and mark not in either}
    if len(only) == 2:
        shown = " and ".join(
            f"{text!r} in line {row.line} has a decimal {_NAMES[m]}" for m, (row, text) in only.items()
        )
        raise InputError(f"the numbers mix their decimal marks: {shown}")
    if only and (table.delimiter or "." in only):
        return next(iter(only))
    doubtful = only.get(",") or either.get(",") or (either.get(".") if table.delimiter == ";" else None)
    if doubtful is None:
        return "."
    texts = (cell for row in table.rows for cell in row.cells if not isinstance(cell, Stored))
    if only and not any("." in text and "," not in text and is_numeric(text) for text in texts):
        return ","
    raise _in_doubt(*doubtful)
