"""Find the rows that summarise a column of claims: totals, subtotals, means, counts.

A row is judged by its arithmetic, and by how it differs from the other rows. Honest claims add up too, as 1, 2, 3
do, so a match counts by its odds: roughly, how many other amounts could as well have stood there. The less a row
stands out, the higher the odds must be. Nothing is dropped here, so floats are good enough.
"""

from __future__ import annotations

import bisect
import heapq
import math
import operator
import re
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, groupby

from symruin.reading.tables.classes import class_totals
from symruin.reading.tables.footers import at_an_end, labelled_footers, stale_total
from symruin.reading.tables.marks import Entry, marked_entries, moderate
from symruin.reading.tables.table import Table

_AT_END = 12  # the odds that make the first or last row a total: 1, 2, 3, 6 has them, and 1, 1, 2, 4 has not
_INSIDE = 250  # those for a row that could stand anywhere
_MEAN = 300  # those for a mean, which is a likely size for a claim
_DOUBT = 16  # the odds shrink by this for a rounded match, and again if the row is dated or numbered like a claim
_ANYWHERE = 20_000  # those for a sum of any run of rows, which some run is likely to come near
_MANY = 10  # claims, past which a row that exceeds or counts them all is seldom one of them
_FOOT = 6  # the most summaries that stand together
# Of a name, a computed range or whole rows, any of which may hold the claims.
_OF_A_NAME = re.compile(
    r"(?i)\b(SUM|SUBTOTAL|AGGREGATE|AVERAGE)\((\d+,)*"
    r"((?![A-Z]{1,3}\d+\))[^\W\d][\w.]*\)|(OFFSET|INDIRECT)\(|\$?\d+:\$?\d+\))"
)
_GRAND = "sum, without subtotals,"

Found = Iterator[tuple[Entry, str]]


def by_formula(table: Table, column: int) -> dict[int, str]:
    """By line, the cells of a workbook whose formula gathers other cells of their own column."""
    if not any(column in row.formulas for row in table.rows):
        return {}
    from openpyxl.utils import get_column_letter

    own = rf"\$?{get_column_letter(column + 1)}"
    cell, name = rf"(?<![\w!:$]){own}\$?\d+(?![\w(])", re.escape(table.header.cells[column])
    gathers = re.compile(rf"(?<![\w!$]){own}[$\d]*:{own}(?![A-Z])|{cell}\s*[+,]\s*{cell}|(?<![@,])\[{name}\]")
    formulas = {row.line: row.formulas.get(column, "") for row in table.rows}
    here = re.compile(rf"(?<![\w\]'])'?{re.escape(table.sheet)}'?!")
    found = (line for line, text in formulas.items() if gathers.search(here.sub("", text)) or _OF_A_NAME.search(text))
    return {line: f"its formula is {formulas[line][:60]}" for line in found}


def by_value(table: Table, column: int, amounts: Sequence[Decimal | Fraction], kept: set[int]) -> dict[int, str]:
    """By line, why a row is taken for a summary. The `kept` lines are known to be claims."""
    entries, reasons = marked_entries(table, column, amounts), dict[int, str]()
    for _ in range(3):  # a grand total shows once the subtotals are gone
        if len(entries) < 2:
            break
        search = _Search(entries, _grain([x for row, x in zip(table.rows, amounts) if row.line not in reasons]))
        found = [*search.odd_rows(), *search.both_ways(), *search.stray_total(), *search.footers()]
        found += [*search.running_totals(1), *search.running_totals(2)]
        found += class_totals(table, column, entries, search.grain)
        found += [(entry, entry.caption) for entry in entries if entry.caption]
        if not (new := {entry.line: reason for entry, reason in reversed(found) if entry.line not in kept}):
            break
        reasons |= new
        entries = [entry for entry in entries if entry.line not in new]
    return reasons


def by_counts(table: Table, amounts: Sequence[Fraction], counts: Sequence[int]) -> dict[int, str]:
    """By line, a first or last row that counts all other grouped claims, and has their sum or their mean."""
    reasons, everything = {}, sum(map(operator.mul, amounts, counts))
    for n in (0, -1):
        if len(counts) > 2 and 2 * counts[n] == sum(counts):
            mean = everything / counts[n] - amounts[n]
            for name, true in (("sum", mean * counts[n]), ("mean", mean)):
                if 200 * abs(amounts[n] - true) < true and (name == "sum" or counts[n] >= _MANY):
                    reasons[table.rows[n].line] = f"it has the count and the {name} of the other claims"
    return reasons


def _grain(amounts: Sequence[Decimal | Fraction]) -> float:
    """The step that most amounts are multiples of. A few odd ones do not make round claims less likely to add up."""
    sample = [Fraction(amount) for amount in amounts[:: len(amounts) // 200 + 1] if amount] or [Fraction(1)]
    runs = [sample[n : n + 4] for n in range(max(len(sample) - 3, 1))]
    steps = [Fraction(math.gcd(*(x.numerator for x in t)), math.lcm(*(x.denominator for x in t))) for t in runs]
    return moderate(statistics.median_low(steps))


def _span(block: Sequence[Entry]) -> str:
    first, last = sorted((block[0].line, block[-1].line))
    return f"line {first}" if first == last else f"the claims in lines {first} to {last}"


class _Search:
    def __init__(self, entries: list[Entry], grain: float) -> None:
        self.entries, self.grain = entries, grain
        self.unit = statistics.median_low(entry.unit for entry in entries)

    def _odds(self, entry: Entry, true: float, scale: float, terms: int = 1) -> float:
        """Against an amount of about this `scale` being so near to `true` by chance, or 0 if it is not near."""
        gap = abs(entry.value - true)
        if gap <= 1e-11 * true:
            return scale / max(self.grain, 1e-11 * true)
        # Either the summary was rounded, perhaps to thousands, or the claims were rounded after it was taken.
        unit = entry.unit
        while unit and 100 * unit < entry.value and entry.value % (10 * unit) == 0 and gap > unit:
            unit *= 10
        slack = unit + self.unit * math.sqrt(terms - 1) / 2
        return scale / max(self.grain, 2 * slack) / _DOUBT if gap < slack and 20 * gap < true else 0.0

    def _as_sum(self, entry: Entry, total: float, terms: int, largest: float) -> float:
        """A claim is seldom as large as many others together, but often as large as two, or as a dominant one."""
        return self._odds(entry, total, total, terms) * (terms - 1 if terms > 2 and largest < 0.8 * total else 1 / 8)

    def _matches(self, entry: Entry, block: Sequence[Entry]) -> dict[str, float]:
        """The statistics of the block that the entry equals, with their odds."""
        values, count = [each.value for each in block], len(block)
        total = math.fsum(values)
        odds = {"sum": self._as_sum(entry, total, count, max(values))}
        if count > 1:
            mean = total / count
            squares = math.fsum((value - mean) ** 2 for value in values)
            spread = math.sqrt(squares / (count - 1))
            odds["mean"] = self._odds(entry, mean, 3 * min(mean, spread))
            odds["standard deviation"] = max(self._odds(entry, s, s) for s in (spread, math.sqrt(squares / count)))
            odds[_GRAND] = self._odds(entry, total / 2, total / 2, count) * (count > 3)
            odds["variance"] = self._odds(entry, spread**2, spread**2)
            plain = {"count": count, "median": statistics.median(values), "largest": max(values), "least": min(values)}
            odds |= {name: 1 for name, value in plain.items() if math.isclose(entry.value, value)}
            if "count" in odds and count >= _MANY:
                odds["count"] = count / self.grain
        return {name: value for name, value in odds.items() if value}

    def odd_rows(self) -> Found:
        """Rows that stand out, where most of those that stand out alike summarise the rows next to them."""
        runs = [list(run) for _, run in groupby(self.entries, key=lambda entry: bool(entry.oddity))]
        plain = [entry for entry in self.entries if not entry.oddity]
        families: dict[object, list[tuple[Entry, str]]] = defaultdict(list)
        sizes = Counter(entry.oddity for entry in self.entries)
        for n, run in enumerate(runs):
            at_end = n in (0, len(runs) - 1)
            blocks = [runs[k] for k in (n - 1, n + 1) if 0 <= k < len(runs)] + [plain] * at_end
            for entry in run if run[0].oddity and len(run) <= 2 * _FOOT else ():
                reasons = (self._summary(entry, block, at_end, sizes[entry.oddity]) for block in blocks if block)
                if reason := next(filter(None, reasons), ""):
                    families[entry.oddity].append((entry, reason))
        for found in families.values():
            if 2 * len(found) > sizes[found[0][0].oddity]:
                yield from found

    def _summary(self, entry: Entry, block: list[Entry], at_end: bool, alike: int) -> str:
        kinds = {kind for _, kind in entry.oddity}
        marked = "total" in kinds or not entry.dated
        for name, odds in self._matches(entry, block).items():
            if name == "sum":  # equal claims are common, so a sum of one needs its label or its fellows
                alone = "total" in kinds or alike > 2
                likely = (marked or odds >= _AT_END or alike > 1) if len(block) > 1 else alone
            else:
                worded = marked and at_end and bool(kinds - {"", "9", "apart", "next"})
                likely = (
                    worded
                    or odds >= _MEAN
                    or (marked and at_end and name in ("mean", "count", _GRAND) and len(block) > 2)
                )
            if likely:
                return f"{entry.text} matches the {name} of {_span(block)}"
        if marked and at_end and entry.line > block[-1].line and len(block) > 2:  # perhaps stale, or of a filter
            values = [each.value for each in block]
            if 0.8 * sum(values) < entry.value < 1.25 * sum(values):
                return f"{entry.text} is nearly the sum of {_span(block)}"
            if alike == 1 and len(block) >= _MANY and entry.value > max(values):
                return f"it is unlike the other rows, and {entry.text} exceeds all {_span(block)}"
        return ""

    def both_ways(self) -> Found:
        """Summaries that look like any other row, below their claims or above them."""
        for entries in (self.entries, self.entries[::-1]):
            yield from self._foot(entries)
            sums = [0.0, *accumulate(entry.value for entry in entries)]
            yield from self._subtotals(entries, sums)
            yield from self._lone_subtotals(entries, sums)

    def stray_total(self) -> Found:
        """The sum of all other rows, wherever sorting by another column has put it."""
        *rest, entry = sorted(self.entries, key=lambda entry: entry.value)
        odds = self._as_sum(entry, math.fsum(each.value for each in rest), len(rest), rest[-1].value)
        if len(rest) > 2 and odds >= _INSIDE * (_DOUBT if entry.dated else 1):
            yield entry, f"{entry.text} matches the sum of all other claims"

    def running_totals(self, fewest: int) -> Found:
        """Sums that are carried forward, each of the `fewest` or more claims above. A next page may repeat one."""
        total, terms, since, odds, found = 0.0, 0, 0, 1.0, list[Entry]()
        for entry in self.entries:
            if terms >= fewest and (chance := self._odds(entry, total, total, terms)):
                odds, since = odds * (chance if since else 1), 0
                found.append(entry)
            else:
                total, terms, since = total + entry.value, terms + 1, since + 1
        if len(found) > 1 and odds >= _ANYWHERE:
            yield from ((entry, f"{entry.text} matches the sum of all claims above it") for entry in found)

    def footers(self) -> Found:
        for search in (labelled_footers, at_an_end, stale_total):
            for entry, name, block in search(self.entries, self.grain):
                yield entry, f"{entry.text} matches the {name} of {_span(block)}"

    def _foot(self, entries: list[Entry]) -> Found:
        """The last few rows, if each is a different statistic of all the others."""
        for size in range(1, min(_FOOT, len(entries) - 2) + 1):
            body, odds, found = entries[:-size], 1.0, dict[str, Entry]()
            for entry in entries[-size:]:
                matches = {name: value for name, value in self._matches(entry, body).items() if name not in found}
                if not matches:
                    break
                name = "sum" if "sum" in matches else max(matches, key=matches.__getitem__)
                found[name], odds = entry, odds * max(matches[name], 1)
            else:
                needed = (_AT_END if "sum" in found else _MEAN) * size * (_DOUBT if entries[-1].dated else 1)
                if odds >= needed:
                    yield from ((e, f"{e.text} matches the {name} of {_span(body)}") for name, e in found.items())

    def _subtotals(self, entries: list[Entry], sums: list[float]) -> Found:
        """Chains of rows from the top, each the sum of the rows since the one before. Their odds multiply."""
        largest = max(entry.value for entry in entries)
        chains: list[tuple[int, float, list[tuple[int, int]]]] = [(0, 1.0, [])]  # next row, odds, unreported blocks
        for i, entry in enumerate(entries):
            longer = []
            for start, odds, blocks in chains:
                if start < i and self._odds(entry, total := sums[i] - sums[start], total, i - start):
                    link = self._as_sum(entry, total, i - start, max(e.value for e in entries[start:i]))
                    link = min(link, 1) if i - start == 1 else link / (_DOUBT if entry.dated and not blocks else 2)
                    longer.append((odds * link, [*blocks, (start, i)]))
            if longer:
                odds, blocks = max(longer)
                if odds >= (_INSIDE if i + 2 < len(entries) or len(blocks) == 1 else 4 * _AT_END):
                    yield from (
                        (entries[b], f"{entries[b].text} matches the sum of {_span(entries[a:b])}") for a, b in blocks
                    )
                    odds, blocks = _INSIDE * _DOUBT, []
                chains = [chains[0], *chains[1:][-_FOOT:], (i + 1, odds, blocks)] if len(blocks) < 100 else chains
            if sums[i + 1] - sums[chains[-1][0]] > 2 * largest:
                return

    def _lone_subtotals(self, entries: list[Entry], sums: list[float]) -> Found:
        """One of the largest amounts, if it is the sum of the rows just before it, from whichever row."""
        odd = sum(bool(entry.oddity) for entry in entries)
        for i in heapq.nlargest(_FOOT, range(len(entries)), key=lambda i: entries[i].value):
            entry, near = entries[i], bisect.bisect(sums, sums[i] - entries[i].value)
            needed = _ANYWHERE if entry.dated or not entry.oddity else min(_ANYWHERE, _AT_END * odd)
            for start in (start for start in (near - 1, near) if 0 <= start < i - 2):
                if self._odds(entry, sums[i] - sums[start], entry.value / (i - start), i - start) >= needed:
                    yield entry, f"{entry.text} matches the sum of {_span(entries[start:i])}"
