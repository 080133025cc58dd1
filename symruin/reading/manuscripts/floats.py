"""The words of the float that a tabular stands in: those that are for it alone, and those that it shares."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator

from symruin.reading.tables.latex import TABULARS
from symruin.reading.tex import argument, optional
from symruin.support.errors import InputError

Span = tuple[int, int]

_FLOATS = r"(?:sideways|wrap|SC)?table\*?"
_BOXES = r"subtable\*?|subfigure|minipage|threeparttable"
_CAPTIONED = r"center|flushleft|minipage|figure\*?"
_SUBFLOAT = re.compile(r"\\(?:subfloat|subtable|subfigure|(subcaptionbox))(?![A-Za-z])\*?")


def words_around(text: str, start: int, end: int) -> tuple[str, str]:
    """As LaTeX. What stands in the sub-float of another tabular is in neither."""
    holders = [span for span in _environments(text, _FLOATS) if _holds(span, start)]
    others = (span for span in _environments(text, _CAPTIONED) if _holds(span, start))
    holders += [(a, b) for a, b in others if r"\captionof" in text[a:b]]
    if not holders:
        return "", ""
    first, last = holders[0]
    text, start, end = text[first:last], start - first, end - first
    tabulars = list(_environments(text, TABULARS))
    foreign = [span for span in tabulars if not _holds(span, start) and not _holds((start, end), span[0])]
    cut = [*tabulars, (start, end)]
    if not foreign:
        return _without(text, cut), ""
    boxes = [*_environments(text, _BOXES), *_subfloats(text)]
    filled = [box for box in boxes if any(_holds(box, a) for a, _ in foreign)]
    cut += [box for box in filled if not _holds(box, start)]
    own = min((box for box in boxes if _holds(box, start) and box not in filled), default=(start, start))
    return _without(text, [*cut, (0, own[0]), (own[1], len(text))]), _without(text, [*cut, own])


def _holds(span: Span, at: int) -> bool:
    return span[0] <= at < span[1]


def _environments(text: str, names: str) -> Iterator[Span]:
    """An inner one comes before the one around it."""
    starts = []
    for found in re.finditer(rf"\\(begin|end)\s*\{{(?:{names})\}}", text):
        if found[1] == "begin":
            starts.append(found.start())
        elif starts:
            yield starts.pop(), found.end()


def _subfloats(text: str) -> Iterator[Span]:
    for found in _SUBFLOAT.finditer(text):
        with contextlib.suppress(InputError):
            at = argument(text, optional(text, found.end())[1])[1] if found[1] else found.end()
            yield found.start(), argument(text, optional(text, optional(text, at)[1])[1])[1]


def _without(text: str, spans: list[Span]) -> str:
    parts, at = [], 0
    for start, end in sorted(spans):
        parts.append(text[at:start])
        at = max(at, end)
    return " ; ".join(filter(None, [*parts, text[at:]]))
