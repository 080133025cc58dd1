"""Amounts that cannot be pooled: thousands beside millions, or premiums beside claims."""

from __future__ import annotations

import re
from collections.abc import Iterable

from symruin.reading.tables.grid import Stored
from symruin.reading.tables.money import CURRENCY
from symruin.reading.tables.table import Table, label, shape
from symruin.support.errors import InputError

_WORDS = {
    0: r"|ones?|units?|actuals?|1",
    3: r"thousands?|tausend|tsd|th|milliers?|miles|[kt]|1?000s?|千",
    5: r"lakhs?|lacs?",
    6: r"million(s|en)?|millones|mio|mill|mln|m[mn]?|1000000|百万",
    7: r"crores?|cr",
    9: r"billions?|milliarden?|milliards?|mrd|bn?|1000000000",
}
_POWERS = {power: re.compile(words) for power, words in _WORDS.items()}
_HEADING = re.compile(r"\b(units?|scale|multiplier|magnitude|denomination|einheit|unité|unidad)\b")
_MONEY = re.compile(rf"(?i)(?:{CURRENCY.pattern})(?![a-z])|\b(?:in|of|euros?|dollars?|pounds?)\b|[\s.,'’()]")
_LOSSES = re.compile(r"(incurred |paid |gross |net )?(claims?|loss(es)?|sch[aä]den|sinistres?|siniestros?)( \w+)?")
_PREMIUMS = re.compile(r"(earned |written |gross |net )?(premiums?|prämien?|beitr[aä]ge?|primes?|primas?)( \w+)?")
_MOST_KINDS = 12
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|([kKM])')


def check_one_unit(table: Table, column: int) -> None:
    if not table.delimiter:
        _check_formats(table, column)
    for n, name in enumerate(table.header.cells):
        if n != column and (pair := two_units(table.header.cells[column], name, (r.cells[n] for r in table.rows))):
            first, second = (next(row for row in table.rows if row.cells[n] == text) for text in pair)
            fix = "convert to one unit, and then name it in the heading of the amounts, as in 'loss in thousands'"
            cause = f"has the unit {pair[1]!r}, but line {first.line} has {pair[0]!r}; {fix}"
            raise InputError(cause, f"line {second.line}")
        if n != column and (word := premium_rows(row.cells[n] for row in table.rows)):
            line = next(row.line for row in table.rows if row.cells[n] == word)
            raise InputError(f"is labelled {word!r}, among rows of claims; keep only the claims", f"line {line}")


def premium_rows(cells: Iterable[str]) -> str:
    """The label of the premiums, in a long table that says of each row whether it is a loss or a premium."""
    labels = set(cells)
    if len(labels) > _MOST_KINDS or not any(_LOSSES.fullmatch(label(text)) for text in labels):
        return ""
    return next((text for text in sorted(labels) if _PREMIUMS.fullmatch(label(text))), "")


def two_units(amounts: str, heading: str, cells: Iterable[str]) -> tuple[str, str] | None:
    """Two cells of different scale, if the column holds only units, and the heading of the `amounts` names none."""
    if any(_power(word) for word in re.findall(r"[^\W_]+", amounts)):  # so they were converted
        return None
    headed, found = _HEADING.search(label(heading)) is not None, dict[int, str]()
    seen = set()
    for text in cells:
        if text not in seen:
            seen.add(text)
            if (power := _power(text if shape(text) else "")) is None:
                return None
            found.setdefault(power, text)
    # With no such heading, M and B may be classes, and 1000 a deductible.
    spelt = any(power and re.search(r"[^\W\d]{3}", text) for power, text in found.items())
    first, second, *_ = *found.values(), "", ""
    return (first, second) if len(found) > 1 and (headed or spelt) else None


def _power(text: str) -> int | None:
    bare = _MONEY.sub("", re.sub(rf"^({CURRENCY.pattern})", "", text)).casefold()
    return next((power for power, words in _POWERS.items() if words.fullmatch(bare)), None)


def _check_formats(table: Table, column: int) -> None:
    cells = ((row.line, row.cells[column]) for row in reversed(table.rows))
    lines = {(x.number_format if isinstance(x, Stored) else "General"): table.across or line for line, x in cells}
    units = [(lines[style], _shown_unit(style), style) for style in sorted(lines, key=lines.__getitem__)]
    for kind in (int, str):
        alike = [each for each in units if isinstance(each[1], kind)]
        if other := next((each for each in alike if each[1] != alike[0][1]), None):
            cause = f"has the format {other[2]}, but line {alike[0][0]} has {alike[0][2]}, which shows another unit"
            raise InputError(f"{cause}; convert to one unit, and give the cells one format", f"line {other[0]}")


def _shown_unit(style: str) -> int | str:
    """The power of ten that a stored number stands for, or else the format's words. Each closing comma divides."""
    section = style.partition(";")[0]
    words = "".join(map("".join, _LITERAL.findall(section))).strip()
    if (power := _power(words)) is None:
        return words.casefold() if re.search(r"[^\W\d]", words) else 0
    commas = re.search(r"[0#](,+)(?![0#,])", _LITERAL.sub("", section))
    return power and power - 3 * len(commas[1] if commas else "")
