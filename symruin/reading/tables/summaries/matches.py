"""Means, counts and other statistics of the claims, in rows that stand out or that stand together at an end."""

from __future__ import annotations

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby

from symruin.reading.tables.summaries.marks import Entry
from symruin.reading.tables.summaries.odds import AT_END, DOUBT, Found, Odds, seldom_as_large, span

MANY = 10  # claims, past which a row that exceeds or counts them all is seldom one of them
_MEAN = 300  # the odds that make a row a mean, which is a likely size for a claim
_FOOT = 6  # the most summaries that stand together
_GRAND = "sum, without subtotals,"


def _matches(chance: Odds, entry: Entry, block: Sequence[Entry]) -> dict[str, float]:
    """The statistics of the block that the entry equals, with their odds."""
    values, count = [each.value for each in block], len(block)
    total = math.fsum(values)
    odds = {"sum": chance.of_match(entry, total, total, count) * seldom_as_large(values)}
    if count > 1:
        mean = total / count
        squares = math.fsum((value - mean) ** 2 for value in values)
        spread = math.sqrt(squares / (count - 1))
        odds["mean"] = chance.of_match(entry, mean, 3 * min(mean, spread))
        odds["standard deviation"] = max(chance.of_match(entry, s, s) for s in (spread, math.sqrt(squares / count)))
        odds[_GRAND] = chance.of_match(entry, total / 2, total / 2, count) * (count > 3)
        odds["variance"] = chance.of_match(entry, spread**2, spread**2)
        plain = {"count": count, "median": statistics.median(values), "largest": max(values), "least": min(values)}
        odds |= {name: 1 for name, value in plain.items() if math.isclose(entry.value, value)}
        if "count" in odds and count >= MANY:
            odds["count"] = count / chance.figures.grain
    return {name: value for name, value in odds.items() if value}


def odd_rows(chance: Odds) -> Found:
    """Rows that stand out, where most of those that stand out alike summarise the rows next to them."""
    runs = [list(run) for _, run in groupby(chance.entries, key=lambda entry: bool(entry.oddity))]
    plain = [entry for entry in chance.entries if not entry.oddity]
    families: dict[object, list[tuple[Entry, str]]] = defaultdict(list)
    sizes = Counter(entry.oddity for entry in chance.entries)
    values = [entry.value for entry in chance.entries]
    is_sorted = len(values) > MANY and sorted(values) in (values, values[::-1])  # so neighbours match as a rule
    for n, run in enumerate(runs):
        if not (at_end := n in (0, len(runs) - 1)) and is_sorted:
            continue
        blocks = [runs[k] for k in (n - 1, n + 1) if 0 <= k < len(runs)] + [plain] * at_end
        for entry in run if run[0].oddity and len(run) <= 2 * _FOOT else ():
            reasons = (_summary(chance, entry, block, at_end, sizes[entry.oddity]) for block in blocks if block)
            if reason := next(filter(None, reasons), ""):
                families[entry.oddity].append((entry, reason))
    for found in families.values():
        if 2 * len(found) > sizes[found[0][0].oddity]:
            yield from found


def _summary(chance: Odds, entry: Entry, block: list[Entry], at_end: bool, alike: int) -> str:
    kinds = {kind for _, kind in entry.oddity}
    marked = "total" in kinds or not entry.dated
    for name, odds in _matches(chance, entry, block).items():
        if name == "sum":  # equal claims are common, so a sum of one needs its label or its fellows
            alone = "total" in kinds or (alike > 2 and kinds != {"lone"})
            likely = (marked or odds >= AT_END or alike > 1) if len(block) > 1 else alone
        else:
            worded = marked and at_end and bool(kinds - {"", "9", "apart", "next", "lone"})
            usual = name in ("mean", "count", _GRAND) if at_end else name == "mean" and alike > 1
            likely = worded or odds >= _MEAN or (marked and usual and len(block) > 2)
        if likely:
            return f"{entry.text} matches the {name} of {span(block)}"
    return _stale(entry, block, at_end, alike) if marked and len(block) > 2 else ""


def _stale(entry: Entry, block: list[Entry], at_end: bool, alike: int) -> str:
    """A total that was not updated, or that a filter has left, is still of the size of a sum."""
    values, last = [each.value for each in block], at_end and entry.line > block[-1].line
    if last and 0.8 * sum(values) < entry.value < 1.25 * sum(values):
        return f"{entry.text} is nearly the sum of {span(block)}"
    beside = min(abs(entry.line - block[n].line) for n in (0, -1)) <= 2
    placed = beside if alike > 1 else last and len(block) > 3
    sized = placed and entry.value > max(1.5 * max(values), sum(values) / 2)
    if sized or (last and alike == 1 and len(block) >= MANY and entry.value > max(values)):
        return f"it is unlike the other rows, and {entry.text} exceeds all {span(block)}"
    return ""


def foot(chance: Odds, entries: Sequence[Entry]) -> Found:
    """The last few rows, if each is a different statistic of all the others."""
    for size in range(1, min(_FOOT, len(entries) - 2) + 1):
        body, odds, found = entries[:-size], 1.0, dict[str, Entry]()
        for entry in entries[-size:]:
            matches = {name: value for name, value in _matches(chance, entry, body).items() if name not in found}
            if not matches:
                break
            name = "sum" if "sum" in matches else max(matches, key=matches.__getitem__)
            found[name], odds = entry, odds * max(matches[name], 1)
        else:
            needed = (AT_END if "sum" in found else _MEAN) * size * (DOUBT if entries[-1].dated else 1)
            if odds >= needed:
                yield from ((e, f"{e.text} matches the {name} of {span(body)}") for name, e in found.items())
