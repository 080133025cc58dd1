"""Currency signs and codes beside amounts."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace

from symruin.reading.tables.grid import Grid, Row
from symruin.reading.tables.numbers import is_numeric
from symruin.reading.tables.table import label
from symruin.support.errors import InputError

_CODES = (
    "USD EUR GBP JPY CHF CAD AUD NZD DKK SEK NOK ISK PLN CZK HUF RON CNY HKD SGD INR KRW BRL MXN ZAR TRY ILS AED SAR"
)
CURRENCY = re.compile(rf"(?:US|AU|CA|NZ|HK|[ACRS])?\$|[€£¥₹₩₪₺]|{'|'.join(_CODES.split())}|kr\.?|zł|Kč")
_PRICED = re.compile(rf"([-+−]?)({CURRENCY.pattern})\s?(?!0\d)(.+)|(?!0\d)(.+?)\s?({CURRENCY.pattern})")
_SAME = {"€": "EUR", "£": "GBP", "US$": "USD", "₹": "INR", "zł": "PLN", "Kč": "CZK", "kr.": "kr"}

Currencies = dict[tuple[int, str], set[str]]  # by the line, and by the amount's text


def without_currencies(grids: list[Grid], name: object) -> tuple[list[Grid], dict[str, Currencies]]:
    """The grids with bare amounts, and what stood beside them, by sheet or delimiter. The column's `name` stays."""
    found = {grid.sheet + grid.delimiter: Currencies() for grid in grids}

    def bare(row: Row, seen: Currencies) -> Row:
        if not CURRENCY.search("".join(row.cells)):
            return row
        cells = list(row.cells)
        for n, cell in enumerate(cells):
            if (priced := _PRICED.fullmatch(cell)) and label(cell) != label(str(name)):
                amount = priced[4] or priced[1] + priced[3]
                if is_numeric(amount):
                    cells[n] = amount
                    seen.setdefault((row.line, amount), set()).add(priced[2] or priced[5])
        return replace(row, cells=cells)

    plain = [replace(g, rows=[bare(row, found[g.sheet + g.delimiter]) for row in g.rows]) for g in grids]
    if found.get("\t") and all(len(row.cells) == 1 and is_numeric(row.cells[0]) for row in plain[0].rows[1:]):
        plain = [grid for grid in plain if grid.delimiter != " "]  # the space in "EUR 50" does not part two cells
    return plain, found


def one_currency(cells: Iterable[tuple[int, str]], found: Currencies) -> str | None:
    """The currency of these amounts, each given with its line. Two are an error."""
    lines: dict[str, int] = {}
    for line, amount in cells if found else ():
        for sign in sorted(found.get((line, amount), ())):
            lines.setdefault(_SAME.get(sign, sign), line)
    if len(lines) > 1:
        (first, start), (second, line), *_ = lines.items()
        raise InputError(f"is in {second}, but line {start} is in {first}; convert to one currency", f"line {line}")
    return next(iter(lines), None)
