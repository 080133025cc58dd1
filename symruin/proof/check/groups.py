"""Which cells a label is for, where it is written once for a group of rows or columns, and not at the group's start."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

WAYS = 4  # the most that `spread` tells apart


def spread(cells: Sequence[str], guides: Sequence[Sequence[str]], way: int) -> list[str]:
    """The cells with each blank given the label of its group, in the `way`th manner that fits, from 1.

    `guides` run beside the cells, and may start afresh with each group.
    """
    places = [n for n, cell in enumerate(cells) if cell]
    if len(places) in (0, len(cells)):
        return list(cells)
    fitting = [
        tuple(cells[place] for place, (start, end) in zip(places, groups) for _ in range(start, end))
        for starts in _starts(places, len(cells), guides)
        if len(groups := list(pairwise([*starts, len(cells)]))) == len(places)
        and all(start <= place < end for place, (start, end) in zip(places, groups))
    ]
    fitting = list(dict.fromkeys(fitting))
    return list(fitting[min(way, len(fitting)) - 1] if fitting else cells)


def _starts(places: Sequence[int], count: int, guides: Sequence[Sequence[str]]) -> Iterator[list[int]]:
    """Where the groups may start, the likeliest first."""
    full = [guide for guide in guides if all(guide)]
    for guide in (*full, list(zip(*full))):
        yield _repeats(guide)
    for guide in full:
        if all(re.fullmatch(r"\d*\.?\d+", cell) for cell in guide):
            yield [0, *(n for n in range(1, count) if float(guide[n]) <= float(guide[n - 1]))]
    if count % len(places) == 0:
        yield list(range(0, count, count // len(places)))
    starts = [0]
    for place in places:  # each label in the very middle
        starts.append(2 * place - starts[-1] + 1)
    if starts.pop() == count:
        yield starts
    yield [0, *(place + 1 for place in places[:-1])]  # each label at the end


def _repeats(guide: Sequence[object]) -> list[int]:
    starts, seen = [0], set[object]()
    for n, cell in enumerate(guide):
        if cell in seen:
            starts.append(n)
            seen.clear()
        seen.add(cell)
    return starts
