"""Currency signs and codes beside amounts."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace

from symruin.reading.tables.grid import Grid, Row, Stored
from symruin.reading.tables.numbers import is_numeric
from symruin.reading.tables.table import Table, label, shape
from symruin.support.errors import InputError

_CODES = (
    "USD EUR GBP JPY CHF CAD AUD NZD DKK SEK NOK ISK PLN CZK HUF RON CNY HKD SGD INR KRW BRL MXN ZAR TRY ILS AED SAR "
    "ARS BDT BGN CLP COP EGP GHS IDR KES KWD KZT LKR MAD MYR NGN PHP PKR QAR RSD RUB THB TND TWD UAH VND XAF XOF"
)
CURRENCY = re.compile(rf"(?:US|AU|CA|NZ|HK|[ACRS])?\$|[€£¥₹₩₪₺₽₴฿₫₦₱]|{'|'.join(_CODES.split())}|kr\.?|zł|Kč")
_PRICED = re.compile(rf"([-+−]?)({CURRENCY.pattern})\s?(?!0\d)(.+)|(?!0\d)(.+?)\s?({CURRENCY.pattern})")
_NAMED = re.compile(rf"(?i)(?<![a-z])({CURRENCY.pattern})(?![a-z])|[kmt]({'|'.join(_CODES.split())})\b")
_SAME = {"€": "EUR", "£": "GBP", "US$": "USD", "₹": "INR", "zł": "PLN", "Kč": "CZK", "kr.": "kr"}
HEADINGS = ("currency", "currency code", "ccy", "curr", "währung", "devise", "moneda", "moeda", "valuta")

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
                if is_numeric(amount.rstrip(",")):  # in a bare row, a comma may follow
                    cells[n] = amount
                    seen.setdefault((row.line, amount), set()).add(priced[2] or priced[5])
        return replace(row, cells=cells)

    plain = [replace(g, rows=[bare(row, found[g.sheet + g.delimiter]) for row in g.rows]) for g in grids]
    if found.get("\t") and all(len(row.cells) == 1 and is_numeric(row.cells[0]) for row in plain[0].rows[1:]):
        plain = [grid for grid in plain if grid.delimiter != " " or _names_both(grid, name)]
    return plain, found


def _names_both(grid: Grid, name: object) -> bool:
    """The space in "EUR 50" parts two cells only if the header has two names, and one of them is asked for."""
    named = str(name) not in ("1", "2") and label(str(name)) in map(label, grid.rows[0].cells)
    return named and all(len(row.cells) == 2 for row in grid.rows)


def one_currency(table: Table, column: int, found: Currencies) -> str | None:
    """The currency that the amounts or their formats show, or else a column of currencies. Two are an error."""
    cells = ((table.across or row.line, row.cells[column]) for row in table.rows if found or not table.delimiter)
    signs = ((line, sign) for line, text in cells for sign in sorted(found.get((line, text)) or _formatted(text)))
    if own := _only(signs, ""):
        return own
    if _NAMED.search(table.header.cells[column].replace("_", " ")):  # so any other currency was converted
        return None
    named = set()
    for n, name in enumerate(table.header.cells):
        headed, texts = label(name) in HEADINGS, (row.cells[n] for row in table.rows)
        if n != column and (headed or all(CURRENCY.fullmatch(_spelt(x)) or not shape(x) for x in texts)):
            fix = ", and then name it in the heading of the amounts, as in 'loss EUR'"
            named.add(_only(((r.line, _spelt(r.cells[n])) for r in table.rows if shape(r.cells[n])), fix))
    return named.pop() if len(named := named - {None}) == 1 else None


def _spelt(text: str) -> str:
    return text if CURRENCY.fullmatch(text) else text.upper()


def _formatted(cell: str) -> set[str]:
    """The currency in a workbook's format such as [$€-407]#,##0.00, where [$-407] alone is only a language."""
    if not isinstance(cell, Stored):
        return set()
    return set(CURRENCY.findall(re.sub(r'\[\$([^\]-]*)[^\]]*\]|[_*].|[\\"]', r"\1", cell.number_format))[:1])


def _only(signs: Iterable[tuple[int, str]], fix: str) -> str | None:
    lines: dict[str, int] = {}
    for line, sign in signs:
        lines.setdefault(_SAME.get(sign, sign), line)
    if len(lines) > 1:
        (first, start), (second, line), *_ = lines.items()
        cause = f"is in {second}, but line {start} is in {first}; convert to one currency{fix}"
        raise InputError(cause, f"line {line}")
    return next(iter(lines), None)
