"""How well a row must match a statistic before that is no chance.

Honest claims add up too, as 1, 2, 3 do, so a match counts by its odds: roughly, how many other amounts could as well
have stood there. Separate signs multiply: the amount, the other columns of figures, and whatever sets the row apart.
Nothing is dropped here, so floats are good enough.
"""

from __future__ import annotations

import math
import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from symruin.reading.tables.numbers import Numbers
from symruin.reading.tables.summaries.marks import Entry, last_place, moderate
from symruin.reading.tables.table import Table, shape
from symruin.support.errors import InputError

AT_END = 12  # the odds that make the first or last row a total: 1, 2, 3, 6 has them, and 1, 1, 2, 4 has not
DOUBT = 16  # the odds shrink by this for a rounded match, and again if the row is dated or numbered like a claim
_APART, _AGAIN = 12, 4  # they grow by the first if the rows alone have some trait, and by the second for each more row
_AGAINST = 4  # they shrink by this if its other figures are like those of a claim
_MOST_COLUMNS = 4  # of other figures
_ROUNDED = 8  # claims, whose roundings are taken to add up at random
_SURE = 1e12

Found = Iterator[tuple[Entry, str]]  # a row, and why it is no claim
Trait = Callable[[Entry], bool]


class Sum(NamedTuple):
    """The guess that a row is the sum of these claims, times a factor."""

    row: Entry
    claims: Sequence[Entry]
    factor: float = 1


def span(block: Sequence[Entry]) -> str:
    first, last = sorted((block[0].line, block[-1].line))
    return f"line {first}" if first == last else f"the claims in lines {first} to {last}"


def grain_of(amounts: Sequence[Decimal | Fraction]) -> float:
    """The step that most amounts are multiples of. A few odd ones do not make round claims less likely to add up."""
    sample = [Fraction(amount) for amount in amounts[:: len(amounts) // 200 + 1] if amount] or [Fraction(1)]
    runs = [sample[n : n + 4] for n in range(max(len(sample) - 3, 1))]
    steps = [Fraction(math.gcd(*(x.numerator for x in t)), math.lcm(*(x.denominator for x in t))) for t in runs]
    return moderate(statistics.median_low(steps))


def divides(step: float, value: float) -> bool:
    return abs(math.remainder(value, step)) < 1e-6 * step


class Figures(NamedTuple):
    """A column whose figures are mostly multiples of `grain`, and printed to the place `unit`."""

    grain: float
    unit: float

    def near(self, value: float, unit: float, true: float, terms: int = 1) -> tuple[float, bool]:
        """The width within which a figure agrees with `true`, or 0 if it does not, and whether it needs rounding."""
        gap = abs(value - true)
        if gap <= 1e-11 * true:
            return max(self.grain, 1e-11 * true), False
        # Either the summary was rounded, perhaps to thousands, or the claims were rounded after it was taken.
        while unit and 100 * unit < value and gap > unit and divides(10 * unit, value):
            unit *= 10
        slack = unit + self.unit * math.sqrt(terms - 1) / 2
        if gap >= slack and terms >= _ROUNDED:  # four standard deviations, as 4680.0 may be rounded to tens
            slack = unit + 4 * self.grain * math.sqrt(terms / 12)
        return (max(self.grain, 2 * slack), True) if gap < slack and 20 * gap < true else (0.0, False)


class Odds:
    def __init__(self, table: Table, column: int, entries: Sequence[Entry], grain: float) -> None:
        self.table, self.column, self.entries = table, column, entries
        self.others = [n for n in range(len(table.header.cells)) if n != column]
        self.figures = Figures(grain, statistics.median_low(entry.unit for entry in entries))
        self._weighed: dict[tuple[int, int, int, float], tuple[float, bool]] = {}

    @cached_property
    def _places(self) -> dict[int, int]:
        return {row.line: n for n, row in enumerate(self.table.rows)}

    @cached_property
    def cells(self) -> dict[int, list[str]]:
        """By line."""
        return {row.line: row.cells for row in self.table.rows}

    def _cell(self, entry: Entry, column: int, shift: int = 0) -> str:
        place = self._places[entry.line] + shift
        return self.table.rows[place].cells[column] if 0 <= place < len(self.table.rows) else ""

    def of_match(self, entry: Entry, true: float, scale: float, terms: int = 1) -> float:
        """Against an amount of about this `scale` being so near to `true` by chance, or 0 if it is not near."""
        width, rounded = self.figures.near(entry.value, entry.unit, true, terms)
        return scale / width / DOUBT**rounded if width else 0.0

    def of_sums(self, sums: Sequence[Sum]) -> float:
        """Against all these rows matching by chance. What they have in common counts once, for them or against."""
        each, rows = list(map(self._of_sum, sums)), [guess.row for guess in sums]
        if not all(own for own, _ in each):
            return 0.0
        labelled, *others = (any(self._is_own(trait, rows) for trait in kind) for kind in self._traits(rows))
        traits = labelled + sum(others)
        family = labelled and len(rows) > 1  # which makes even a sum of one claim telling
        least = [min(row.value / self.figures.grain / _APART, _APART) * family for row in rows]
        odds = math.prod(min(max(own, floor, bool(traits)), _SURE) for (own, _), floor in zip(each, least))
        like_claims = all(row.dated for row in rows) and not family
        doubts = like_claims + any(rounded for _, rounded in each)
        return float(odds / DOUBT**doubts * (_APART * _AGAIN ** min(len(rows) - 1, 20)) ** traits)

    def _of_sum(self, guess: Sum) -> tuple[float, bool]:
        row, claims, factor = guess
        if (key := (row.line, claims[0].line, len(claims), factor)) not in self._weighed:
            values = [claim.value for claim in claims]
            total, grain = math.fsum(values) * factor, self.figures.grain
            if factor == 1:
                width, rounded = self.figures.near(row.value, row.unit, total, len(values))
            else:  # a product is rounded as a matter of course
                near = abs(row.value - total) <= row.unit / 2 + 1e-11 * total
                width, rounded = near * max(grain * factor, row.unit, grain * divides(grain, row.value)), False
            odds = row.value / width * (seldom_as_large(values) if factor >= 1 else 1) if width else 0.0
            if odds:  # equal claims are common, and so are rows that were entered twice
                odds = odds * self._beside(guess) if len(claims) > 1 else 1
            self._weighed[key] = odds, rounded
        return self._weighed[key]

    def _beside(self, guess: Sum) -> float:
        """For the other columns that add up too. One that is a share of another, as a tax is, says nothing more."""
        odds, seen, against = 1.0, [[claim.value for claim in guess.claims]], False
        for *parts, whole in islice(self._columns(guess), _MOST_COLUMNS):
            values, figures = list(map(moderate, parts)), Figures(grain_of(parts), min(map(last_place, parts)))
            width, rounded = figures.near(moderate(whole), last_place(whole), math.fsum(values), len(values))
            if width and sum(map(bool, values)) > 1 and not any(_is_share(values, x, figures.unit) for x in seen):
                odds *= max(moderate(whole) / width / (4 if rounded else 2), 1)
                seen.append(values)
            against |= min(parts) < whole < max(parts) and not guess.row.oddity
        return odds / _AGAINST if against and not seen[1:] else odds

    def _columns(self, guess: Sum) -> Iterator[list[Decimal | Fraction]]:
        rows = [self.table.rows[self._places[entry.line]] for entry in (*guess.claims, guess.row)]
        for n in (n for n, cell in enumerate(rows[-1].cells) if n != self.column and shape(cell) == "9"):
            try:
                numbers = Numbers(replace(self.table, rows=rows), [n])
                found = [numbers.printed(row, n) if shape(row.cells[n]) else Decimal(0) for row in rows]
            except InputError:
                continue
            if sorted(found) != [1, 2, 3] and min(found) >= 0:  # the first three rows' numbers add up
                yield found

    def _traits(self, rows: Sequence[Entry]) -> Iterator[list[Trait]]:
        """What these rows may have that claims seldom do, by kinds: a label, a round amount, a place in a group."""
        others = self.others if len(rows) > 1 else []
        words = [(n, word) for n in others for word in self._cell(rows[0], n).split()[:5] if shape(word) == "a"]
        yield [lambda entry: bool(entry.oddity), *map(self._lacks, others), *map(self._has_word, words)]
        yield [lambda entry: divides(100 * self.figures.grain, entry.value)]
        yield [self._ends_group(n, way) for n in others for way in (1, -1)]

    def _is_own(self, trait: Trait, rows: Sequence[Entry]) -> bool:
        """Whether these rows alone have it, but for a grand total."""
        lines, total = {row.line for row in rows}, math.fsum(row.value for row in rows)
        others = (entry for entry in self.entries if entry.line not in lines and trait(entry))
        if not all(map(trait, rows)) or len(found := list(islice(others, 2))) > (len(rows) > 1):
            return False
        return all(math.isclose(entry.value, total, rel_tol=0.01) for entry in found)

    def _lacks(self, column: int) -> Trait:
        return lambda entry: not shape(self._cell(entry, column))

    def _has_word(self, found: tuple[int, str]) -> Trait:
        column, word = found
        return lambda entry: word in self._cell(entry, column).split()

    def _ends_group(self, column: int, way: int) -> Trait:
        return lambda e: self._cell(e, column, -way) == self._cell(e, column) != self._cell(e, column, way)


def seldom_as_large(values: Sequence[float]) -> float:
    """A claim is seldom as large as many others together, but often as large as two, or as a dominant one."""
    return len(values) - 1 if len(values) > 2 and max(values) < 0.8 * math.fsum(values) else 1 / 8


def _is_share(values: Sequence[float], others: Sequence[float], unit: float) -> bool:
    rate = math.fsum(values) / (math.fsum(others) or 1)
    return all(abs(value - rate * other) <= unit + 1e-9 * value for value, other in zip(values, others))
