"""Rows at an end whose figures are statistics of the claims, to their printed digits. Labels may be in any language."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterator, Sequence

from symruin.reading.tables.summaries.marks import FOOTERS, Entry
from symruin.reading.tables.summaries.odds import divides

# The odds that make a labelled row a statistic. They are higher for those that people seldom put under a column.
_NEEDED, _FOR_OTHERS = {"sum": 100, "mean": 40}, 500
_UNLABELLED = 2000  # those for a row that could as well be a claim in all else
_UNLIKE = 20  # the first shrink by this if the row's label or cells are unlike those of the claims
_STALE, _NEAR = 6, 0.07  # so many claims, and a last one within this share of their sum, seldom go together
_PERCENTILES = (1, 5, 10, 25, 75, 90, 95, 99, 99.5)

Found = Iterator[tuple[Entry, str, Sequence[Entry]]]  # a row, its statistic, and the claims that it summarises


def labelled_footers(entries: Sequence[Entry], grain: float) -> Found:
    """The last rows, if each has words for a label and is another statistic. Most claims are multiples of `grain`."""
    for size in range(1, min(FOOTERS, len(entries) - 3) + 1):
        top = entries[-size]
        if not top.worded or top.dated:
            return
        if top.value == entries[-size - 1].value:  # claims at a limit, sorted to the end
            continue
        body = _Body(entries[:-size], grain)
        found = [(entry, body.statistic_in(entry)) for entry in entries[-size:]]
        if len({name for _, name in found} - {""}) == size:
            yield from ((entry, name, entries[:-size]) for entry, name in found)
            return
        if found[0][1] == "mean" and body.odds(top) >= _UNLABELLED:  # whatever the rows under it are
            yield top, "mean", entries[:-size]


def stale_total(entries: Sequence[Entry], grain: float) -> Found:
    """A last row with words for a label that is near the sum, as a total is once a claim has been changed."""
    *others, last = entries
    values = [entry.value for entry in others]
    near = abs(last.value - sum(values)) < _NEAR * sum(values) and last.value > 2 * max(values)
    if near and last.worded and not last.dated and len(values) >= _STALE and values != sorted(values):
        yield last, "rough sum", others


def at_an_end(entries: Sequence[Entry], grain: float) -> Found:
    """A first or last row that has the mean or the count of the others, too well for chance, whatever its label."""
    for entry, others in ((entries[0], entries[1:]), (entries[-1], entries[:-1])) if len(entries) > 3 else ():
        mean = statistics.fmean([other.value for other in others])
        name = "count" if entry.value == len(others) else "mean" * _is_printed(entry, mean, grain)
        if name and not entry.dated and _Body(others, grain).odds(entry) >= _UNLABELLED:
            yield entry, name, others


def _is_printed(entry: Entry, true: float, grain: float) -> bool:
    unit = max(entry.unit, min(grain, 1))  # whole amounts may be printed as 2782.0
    return true > 0 and abs(entry.value - true) <= min(unit / 2, true / 40) + 1e-11 * true


class _Body:
    def __init__(self, entries: Sequence[Entry], grain: float) -> None:
        values = [entry.value for entry in entries]
        self.values, self.grain = sorted(values), grain
        logs = [math.log(value) for value in values if value] or [0.0]
        self.centre, self.width = statistics.fmean(logs), max(_spread(logs), 0.5)
        self.ties = len(values) - len(set(values))
        self.statistics = list(self._statistics())

    def _statistics(self) -> Iterator[tuple[str, float]]:
        values, count = self.values, len(self.values)
        mean, spread = statistics.fmean(values), _spread(values)
        corrected = spread * math.sqrt(count / (count - 1))
        yield from (("sum", mean * count), ("mean", mean), ("count", count), ("median", self._percentile(50)))
        yield from (("largest", values[-1]), ("least", values[0]), ("range", values[-1] - values[0]))
        yield "number of lines", count + 2  # as a trailer record has it
        for deviation in (corrected, spread):
            yield from (("standard deviation", deviation), ("variance", deviation**2))
            yield "coefficient of variation", deviation / (mean or 1)
        yield from (("standard error", corrected / math.sqrt(count)), ("geometric mean", math.exp(self.centre)))
        yield from ((f"{percent}% quantile", self._percentile(percent)) for percent in _PERCENTILES)

    def _percentile(self, percent: float) -> float:
        """As spreadsheets, R and NumPy interpolate it."""
        place, part = divmod((len(self.values) - 1) * percent / 100, 1)
        return self.values[int(place)] * (1 - part) + self.values[int(place) + 1] * part

    def statistic_in(self, entry: Entry) -> str:
        """The statistic that the entry equals to its printed digits, if a claim would seldom do so."""
        for name, true in self.statistics:
            if _is_printed(entry, true, self.grain) or (name == "mean" and self._is_rough(entry, true)):
                needed = _NEEDED.get(name, _FOR_OTHERS) / (_UNLIKE if entry.unlike else 1)
                return name if self.odds(entry) >= needed else ""
        return ""

    def _is_rough(self, entry: Entry, true: float) -> bool:
        """Whether it was cut off, or rounded to three digits or more."""
        step = self._step(entry)
        return 100 * step <= entry.value and -step < entry.value - true <= step / 2

    def _step(self, entry: Entry) -> float:
        """The place of its last digit that is not 0."""
        step = entry.unit or self.grain
        while 10 * step <= entry.value and divides(10 * step, entry.value):
            step *= 10
        return step

    def odds(self, entry: Entry) -> float:
        """Against a claim of just this size, if claims were lognormal. Round and repeated sizes are likelier."""
        step = self._step(entry)
        step = max(step, self.grain) if divides(self.grain, entry.value) else step
        score = min(abs(math.log(entry.value) - self.centre) / self.width, 5)
        odds = math.sqrt(2 * math.pi) * self.width * math.exp(score**2 / 2) * entry.value / step
        if (equal := self.values.count(entry.value)) and self.ties:
            return min(odds, len(self.values) ** 2 / self.ties if equal == 1 else 1)
        return odds


def _spread(values: list[float]) -> float:
    return math.dist(values, [statistics.fmean(values)] * len(values)) / math.sqrt(len(values))
