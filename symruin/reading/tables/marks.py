"""What sets a row of claims data apart from the others, whatever its amount: its label, its gaps, its place."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from symruin.reading.tables.table import Table, label, shape, total_word

_TOTAL = (
    r"(grand |sub ?|sous |zwischen|gesamt|end)?(tota+l\w{0,2}|sum|summ[ae]|somm[ae]|suma|soma)( g[eé]n[eé]ral\w?)?"
    r"|(ins)?gesamt\w*|i alt|yhteensä|razem|celkem|összesen|toplam|ukupno|jumlah|итого|всего|σύνολο|المجموع"
    r"|[合小总總][计計]|합계|mean|average|mittelwert|durchschnitt|moyenne|promedio"
)
_IS_TOTAL, _HAS_TOTAL = re.compile(rf"({_TOTAL})\W*"), re.compile(rf"\b({_TOTAL})\b")
_STATISTIC = re.compile(r"(count|n|anzahl|nombre|m[ae]dian[ae]?|(max|min)(imum)?|sd|std|st ?dev|avg)\W*")


class Entry(NamedTuple):
    line: int
    text: str
    value: float
    unit: float  # of its last printed digit
    oddity: tuple[tuple[int, str], ...]  # the columns in which it differs from most rows, with what it has there
    dated: bool  # it has a date or a number, as most rows do
    caption: str  # words that mark it as a summary whatever its amount


def moderate(number: Decimal | Fraction) -> float:
    """Within a range where squares neither overflow nor vanish."""
    size = float(number) if isinstance(number, Decimal) or number < 10**100 else 1e100
    return max(min(size, 1e100), 1e-100) if number else 0.0


@lru_cache(maxsize=64)
def _unit(exponent: int) -> float:
    return moderate(Decimal(1).scaleb(exponent))


def marked_entries(table: Table, column: int, amounts: Sequence[Decimal | Fraction]) -> list[Entry]:
    rows = table.rows
    others = [n for n in range(len(table.header.cells)) if n != column and any(row.cells[n] for row in rows)]
    shapes = {n: [shape(row.cells[n]) for row in rows] for n in others}
    shapes[-1] = ["next", *("next" if b.line == a.line + 1 else "apart" for a, b in zip(rows, rows[1:]))]
    usual = {n: max(count := Counter(kinds), key=lambda kind: (count[kind], bool(kind))) for n, kinds in shapes.items()}
    usual = {n: kind for n, kind in usual.items() if 2 * shapes[n].count(kind) >= len(rows)}
    keys = [n for n in usual if "9" in usual[n]]
    captions = _captions(table, column, others, shapes, usual)
    summed = len(rows) - 1 if keys and _ends_in_sum([row.cells[keys[0]] for row in rows]) else None
    entries = []
    for i, (row, amount) in enumerate(zip(rows, amounts)):
        oddity = [(n, shapes[n][i]) for n in usual if usual[n] and shapes[n][i] != usual[n]]
        oddity += [(n, "total") for n in others if "a" in shapes[n][i] and _hints(row.cells[n])]
        oddity += [(keys[0], "total")] if i == summed else []
        unit = _unit(int(amount.as_tuple().exponent)) if isinstance(amount, Decimal) else 0.0
        dated = bool(keys) and "9" in shapes[keys[0]][i] and i != summed
        entries.append(
            Entry(row.line, row.cells[column], moderate(amount), unit, tuple(oddity), dated, captions.get(i, ""))
        )
    return entries


def _hints(text: str) -> bool:
    """Whether the words may mean a summary. They may not: a claim can be a "total loss", and a claimant a Max."""
    return bool(_HAS_TOTAL.search(name := label(text)) or _STATISTIC.fullmatch(name))


def _ends_in_sum(cells: list[str]) -> bool:
    """A sum over all columns adds up the years and the numbers of the claims too."""
    numbers = [int(cell) for cell in cells if re.fullmatch(r"[0-9]{1,18}", cell)]
    return len(numbers) == len(cells) > 3 and sum(numbers[:-1]) == numbers[-1] > max(numbers[:-1])


def _captions(
    table: Table, column: int, others: list[int], shapes: dict[int, list[str]], usual: dict[int, str]
) -> dict[int, str]:
    """By row: a word for a total that opens one row only, or any words at an end of a column of dates or numbers."""
    firsts = [next((row.cells[n] for n in others if row.cells[n]), "") for row in table.rows]
    once = {text for text, count in Counter(firsts).items() if count == 1 and _IS_TOTAL.fullmatch(label(text))}
    found = {i: text for i, text in enumerate(firsts) if text in once}
    found |= {i: word for i, row in enumerate(table.rows) if (word := total_word(row))}
    first = others[0] if others else column
    if first < column and "9" in usual.get(first, ""):
        kinds = shapes[first]
        regular = [i for i, kind in enumerate(kinds) if kind == usual[first]]
        if len(regular) > 2 and "a" not in kinds[regular[0] : regular[-1]]:
            for i in [*range(regular[0]), *range(regular[-1] + 1, len(kinds))]:
                text = table.rows[i].cells[first]
                if kinds[i] == "a" or "%" in text or _HAS_TOTAL.search(label(text)):
                    found[i] = text
    return found
