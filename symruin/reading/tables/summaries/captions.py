"""Labels which say that a row is no claim: a word for a total or a setting, or any words with a second sign."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from symruin.reading.tables.grid import Stored
from symruin.reading.tables.table import Table, label, shape, total_word

_TOTAL = (
    r"(grand |sub ?|sous |zwischen|gesamt|end|del|väli)?"
    r"(tota+l\w{0,2}|sum|summ[ae]|somm[ae]|suma|soma)( g[eé]n[eé]ral\w?)?"
    r"|(ins)?gesamt\w*|i alt|yhteensä|razem|celkem|összesen|toplam|ukupno|jumlah|итого|всего|σύνολο|المجموع"
    r"|[合小总總][计計]|[합소]계|mezisoučet|részösszeg|mean|average|mittelwert|durchschnitt|moyenne|promedio"
)
_IS_TOTAL, _HAS_TOTAL = re.compile(rf"({_TOTAL})( ?\(.*\))?\W*"), re.compile(rf"\b({_TOTAL})\b")
_STATISTIC = re.compile(
    r"(all|count|n|anzahl|nombre|m[ae]dian[ae]?|(max|min)(imum)?|sd|std|st ?dev|avg|m[eé]dia|gemiddelde?|ortalama"
    r"|średnia|průměr|átlag|keskiarvo|medel\w*|gjennomsnitt|gennemsnit|среднее|平均值?|평균)\W*"
)
_SETTING = re.compile(r"threshold|deductible|limit|retention|priority|premium|exposure|year|page|balance\b.*|.*[:=]")
_QUANTILE = re.compile(r"(q|p|t?var ?)[0-9.,]+|.*[0-9] ?%.*")
_CLASSED = 30  # rows in a few classes, after which one more seldom opens a class of its own
_BLOCK = 3  # the most rows that a blank line sets off as something other than claims


class Labels:
    """The first other column, where a row that is no claim says what it is."""

    def __init__(self, table: Table, column: int, others: list[int], shapes: dict[int, list[str]]) -> None:
        self.table, self.column, self.others, self.shapes = table, column, others, shapes
        self.leads = bool(others) and others[0] < column
        self.texts = [row.cells[others[0]] if others else "" for row in table.rows]
        self.counts = Counter(self.texts)
        self.repeat = sum(count == 1 for count in self.counts.values()) <= len(self.texts) / 4

    def own(self, i: int) -> str:
        """The row's label, if it has words and no other row has it."""
        text = self.texts[i]
        return (
            text
            if self.counts[text] == 1 and (shape(text) == "a" or (shape(text) and re.search(r"[^\W\d]", text)))
            else ""
        )

    def strangers(self) -> Iterator[tuple[int, str]]:
        """Rows at an end that have words for a label, and a second sign. A header shows where the claims start."""
        order = list(range(len(self.texts)))
        for rows in [order[::-1]] + [order] * (not any(self.table.header.cells)) if len(order) > 2 else []:
            if self.own(rows[0]) and (sign := self._sign(rows)):
                yield rows[0], f"it is labelled {self.texts[rows[0]]!r}{sign}"
        if any(self.table.header.cells) and len(order) > 2 and self.own(0) and self._is_setting(0, order[-1]):
            yield 0, f"it is labelled {self.texts[0]!r}, as a setting would be"
        full = [n for n in self.others if all(self.shapes[n][:-1])]
        if len(order) > 3 and len(full) > 1 and not any(self.shapes[n][-1] for n in self.others):
            yield order[-1], "it stands alone under the claims, without the cells that every other row has"
        kinds = self.shapes[self.others[0]] if self.others else []
        if len(words := [i for i in order[: len(kinds)] if "9" not in kinds[i]]) < len(kinds) / 4:
            for i in (i for i in words if self._is_setting(i, 0)):
                yield i, f"it is labelled {self.texts[i]!r}, where the other rows have a date or a code"

    def _is_setting(self, i: int, other: int) -> bool:
        return self.leads and [bool(_SETTING.fullmatch(label(self.texts[k]))) for k in (i, other)] == [True, False]

    def _sign(self, rows: list[int]) -> str:
        """What sets the first of these rows apart from the rest."""
        i, *rest = rows
        text, kinds = label(self.texts[i]), self.shapes[self.others[0]]
        if self._is_setting(i, rest[-1]):
            return ", as a setting would be"
        lines = [self.table.rows[k].line for k in rows]
        gaps = [n for n, (a, b) in enumerate(pairwise(lines), 1) if abs(a - b) > 1 and self.table.parted(a, b)]
        block = rows[: gaps[0]] if len(gaps) == 1 else rows
        if self.leads and len(block) <= min(_BLOCK, len(rest) / (3 if i else 2)) and {kinds[k] for k in block} == {"a"}:
            return ", and a blank line parts it from the claims"
        if len(rest) < 3:
            return ""
        usual = {kinds[k] for k in rest}
        coded = all(self.leads and "9" in kind or re.match(r"a\W?9", kind) for kind in usual)
        if coded and kinds[i] not in usual and re.fullmatch(r"a( 9)?" if len(usual) == 1 else "a", kinds[i]):
            return ", where the other rows have a date or a code"
        if usual == {"a"} and _QUANTILE.fullmatch(text):
            return ", as a quantile would be"
        if self.leads and len(rest) >= _CLASSED and all(self.counts[self.texts[k]] > 2 for k in rest):
            return ", where every other label is shared by several rows"
        amounts = [self.table.rows[k].cells[self.column] for k in rows]
        if amounts[0] == str(len(rest)) and len({self.texts[k] for k in rest}) == 1:
            return ", and counts the other rows, as a trailer record does"
        if [k for k, x in zip(rows, amounts) if isinstance(x, Stored) and x.bold] == [i]:
            return ", and only its amount is in bold"
        full = [n for n in self.others[1:] if all(self.shapes[n][k] for k in rest)]
        if len(full) >= (2 if i else 1) and not any(self.table.rows[i].cells[n] for n in self.others[1:]):
            return ", and lacks the cells that every other row has"
        return ""


def hinting(cells: list[str]) -> set[str]:
    """Those whose words may mean a summary. They may not: a claim can be a "total loss", and a claimant a Max."""
    names = {text: label(text) for text, count in Counter(cells).items() if count == 1 or len(text) > 1}  # not Y and N
    return {text for text, name in names.items() if _HAS_TOTAL.search(name) or _STATISTIC.fullmatch(name)}


def captioned(
    table: Table, column: int, others: list[int], shapes: dict[int, list[str]], usual: dict[int, str]
) -> dict[int, str]:
    """By row: a word for a total that opens one row or stands among references, or any words at an end of dates."""
    firsts = [next((row.cells[n] for n in others if row.cells[n]), "") for row in table.rows]
    once = {text for text, count in Counter(firsts).items() if count == 1 and _IS_TOTAL.fullmatch(label(text))}
    found = {i: text for i, text in enumerate(firsts) if text in once}
    found |= {i: word for i, row in enumerate(table.rows) if (word := total_word(row))}
    for n in others:
        counts = Counter(row.cells[n] for row in table.rows)
        words = {text for text in counts if shape(text) == "a" and _IS_TOTAL.fullmatch(label(text))}
        own = [text for text in counts if text not in words and shape(text)]  # "total" and "partial" are classes
        filled, rest = sum(counts[text] for text in own), len(table.rows) - sum(counts[text] for text in words)
        keyed = all("9" in shape(text) for text in own) or len(own) > max(0.8 * filled, 4)
        if words and keyed and 2 * filled > rest:
            found |= {i: row.cells[n] for i, row in enumerate(table.rows) if row.cells[n] in words}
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
