"""Where totals and subtotals can stand. Each layout is a guess, which needs higher odds the more like it there are."""

from __future__ import annotations

import bisect
import heapq
import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, islice
from typing import NamedTuple

from symruin.reading.tables.summaries.marks import Entry
from symruin.reading.tables.summaries.odds import AT_END, DOUBT, Found, Odds, Sum, seldom_as_large, span

_OF_TWO = 3  # the odds for a total of two claims: 100, 200, 300 lacks them, and 1100, 4800, 5900 has them
_THROUGHOUT = 4 * AT_END  # those for subtotals that leave no claim out
_INSIDE = 250  # those for a row that could stand anywhere
_ANYWHERE = 20_000  # those for a sum of any run of rows, which some run is likely to come near
_RIVALS = 6  # guesses of one kind that are followed
_LONGEST = 200  # subtotals that are followed, as equal claims would make one of every other row
_UNITS = (100, 1000, 1e-3, 1e-6)
_TAXES = tuple(1 + percent / 100 for percent in (*range(5, 28), 7.7, 8.1))


class _Layout(NamedTuple):
    sums: list[Sum]
    needed: float
    of_what: str = ""


def totals(odds: Odds, least: float = 0) -> Found:
    """Each row of the layouts that match too well for chance, and with the `least` odds."""
    for guesses, needed, of_what in _layouts(odds):
        if odds.of_sums(guesses) >= max(needed, least):
            for row, claims, factor in guesses:
                times = f"{factor:g} times " * (factor != 1)
                yield row, f"{row.text} matches {times}the sum of {of_what or span(claims)}"


def coincidences(odds: Odds) -> list[Sum]:
    """The likeliest layout that leaves no claim out, although chance may explain it."""
    whole = (layout.sums for layout in _layouts(odds) if layout.needed in (_OF_TWO, AT_END, _THROUGHOUT))
    found = [sums for sums in whole if all(map(_is_exact, sums)) and any(len(guess.claims) > 1 for guess in sums)]
    return max(found, key=odds.of_sums, default=[])


def _is_exact(guess: Sum) -> bool:
    return math.isclose(guess.row.value, math.fsum(claim.value for claim in guess.claims))


def _layouts(odds: Odds) -> Iterator[_Layout]:
    yield from _of_all(odds.entries)
    for entries in (odds.entries, odds.entries[::-1]):
        sums = [0.0, *accumulate(entry.value for entry in entries)]
        yield from islice(_chains(odds, entries, sums), _LONGEST)
        yield from _runs(odds, entries, sums)
    yield from _carried(odds, 1)
    yield from _carried(odds, 2)


def _of_all(entries: Sequence[Entry]) -> Iterator[_Layout]:
    """A total at an end, perhaps in another unit or with a tax, or wherever sorting by another column has put it."""
    for row, claims in ((entries[-1], entries[:-1]), (entries[0], entries[1:])) if len(entries) > 2 else ():
        yield _Layout([Sum(row, claims)], AT_END if len(claims) > 2 else _OF_TWO)
        ratio = row.value / (math.fsum(claim.value for claim in claims) or math.inf)
        for factors in (_UNITS, _TAXES):
            if math.isclose(factor := min(factors, key=lambda factor: abs(factor - ratio)), ratio, rel_tol=0.05):
                yield _Layout([Sum(row, claims, factor)], _INSIDE * len(factors))
    largest = max(entries, key=lambda entry: entry.value)
    if len(entries) > 3:
        yield _Layout([Sum(largest, [entry for entry in entries if entry is not largest])], _INSIDE, "all other claims")


def _carried(odds: Odds, fewest: int) -> Iterator[_Layout]:
    """Sums that are carried forward, each of the `fewest` or more claims above. A next page may repeat one."""
    claims, total, found = list[Entry](), 0.0, list[Sum]()
    for entry in odds.entries:
        if len(claims) >= fewest and len(found) < _LONGEST and odds.of_match(entry, total, total, len(claims)):
            repeated = found and len(found[-1].claims) == len(claims)
            found.append(Sum(entry, [found[-1].row] if repeated else claims.copy()))
        else:
            claims.append(entry)
            total += entry.value
    if len({guess.row.value for guess in found}) > 1:  # else they may be claims at a limit
        yield _Layout(found, _ANYWHERE, "all claims above it")


def _chains(odds: Odds, entries: Sequence[Entry], sums: list[float]) -> Iterator[_Layout]:
    """Subtotals from the first row on, each of the rows since the one before. A grand total may follow them."""
    largest, last = max(entry.value for entry in entries), len(entries) - 1
    chains: list[tuple[int, list[Sum]]] = [(0, [])]  # with the row that follows each
    for i, entry in enumerate(entries):
        longer = [
            [*chain, Sum(entry, entries[start:i])]
            for start, chain in chains
            if start < i and odds.of_match(entry, total := sums[i] - sums[start], total, i - start)
        ]
        if longer:
            chain = max(longer, key=lambda chain: odds.of_sums(chain[-_RIVALS:]))
            yield _Layout(chain[-_RIVALS:], _INSIDE if i < last - 1 or len(chain) == 1 else _THROUGHOUT)
            if i == last - 1:
                subtotals = {guess.row.line for guess in chain}
                grand = Sum(entries[-1], [claim for claim in entries[:-1] if claim.line not in subtotals])
                yield _Layout([*chain[-_RIVALS:], grand], _THROUGHOUT)
            chains = [chains[0], *chains[1:][-_RIVALS:], (i + 1, chain[-_RIVALS:])]
        if sums[i + 1] - sums[chains[-1][0]] > 2 * largest:
            return


def _runs(odds: Odds, entries: Sequence[Entry], sums: list[float]) -> Iterator[_Layout]:
    """One of the largest amounts, if it is the sum of the rows just before it, from whichever row."""
    odd = sum(bool(entry.oddity) for entry in entries)
    for i in heapq.nlargest(_RIVALS, range(len(entries)), key=lambda i: entries[i].value):
        entry, near = entries[i], bisect.bisect(sums, sums[i] - entries[i].value)
        needed = _ANYWHERE / DOUBT if entry.dated else min(_ANYWHERE, AT_END * odd) if entry.oddity else _ANYWHERE
        for run in (entries[start:i] for start in (near - 1, near) if 0 <= start < i - 2):
            # Some run comes within one claim of any amount, so the size of a claim is what counts, not that of the sum.
            yield _Layout([Sum(entry, run)], needed * len(run) * seldom_as_large([claim.value for claim in run]))
