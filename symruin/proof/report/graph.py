"""Draw which entry rests on which, as SVG. Each entry has a row, so a paper of any length keeps to the page's width."""

from __future__ import annotations

import html
import itertools
import textwrap
from collections.abc import Callable, Sequence

from symruin.proof.report.records import Record, caption, standing

_ROW, _LANE, _SQUARE, _LETTER = 19, 13, 9, 6.2  # in pixels
_LETTERS = 88
_COLOURS = {"general": "#27803b", "premise": "#6b46c1", "definition": "#777", "refuted": "#c53030"}
_KEY = (
    "What rests on what. Each entry is a square, with a line that runs down from it. The dots in an entry's row lie on "
    "the lines of the entries that it cites. Purple is a premise, grey a definition, green proved in general, red an "
    "erratum whose correction is meant, and amber anything else."
)

_Cites = dict[int, list[int]]  # for each row, the earlier rows that it cites


def as_svg(records: Sequence[Record], anchor: Callable[[Record], str]) -> str:
    entries, cites = _in_order(records)
    last = {source: row for row, cited in cites.items() for source in cited}
    lanes = _lanes(cites, last)
    margin = _LANE * (max(lanes.values()) + 2)
    x, y = {row: margin - _LANE * (lane + 1.2) for row, lane in lanes.items()}, [_ROW * (n + 0.5) for n in cites]
    colours = [_COLOURS.get(standing(each), "#b7791f") for each in entries]
    lines = [
        f'<path d="M{x[n]:g} {y[n]:g} V{y[end]:g}" stroke="{colours[n]}" opacity=".6"/>' for n, end in last.items()
    ]
    marks = []
    for n, each in enumerate(entries):
        ends = [x[source] for source in (n, *cites[n])]
        lines.append(f'<path d="M{x[n]:g} {y[n]:g} H{margin - 3}" stroke="#bbb" stroke-dasharray="1 3"/>')
        lines.append(f'<path d="M{min(ends):g} {y[n]:g} H{max(ends):g}" stroke="#222"/>')
        marks += [f'<circle cx="{x[source]:g}" cy="{y[n]:g}" r="2.8" fill="{colours[source]}"/>' for source in cites[n]]
        words = textwrap.shorten(caption(each), _LETTERS, placeholder="…")
        marks.append(
            f'<a href="#{anchor(each)}"><title>{html.escape(caption(each))}</title>'
            f'<rect x="{x[n] - _SQUARE / 2:g}" y="{y[n] - _SQUARE / 2:g}" width="{_SQUARE}" height="{_SQUARE}" '
            f'fill="{colours[n]}"/>'
            f'<text x="{margin}" y="{y[n] + 4:g}" fill="{colours[n]}">{html.escape(words)}</text></a>'
        )
    size = f'width="{margin + round(_LETTER * _LETTERS)}" height="{_ROW * len(entries)}"'
    picture = f'<svg {size} font-size="11" font-family="sans-serif">{"".join(lines + marks)}</svg>'
    return f'<p>{_KEY}</p><div class="graph">{picture}</div>'


def _in_order(records: Sequence[Record]) -> tuple[list[Record], _Cites]:
    """The steps in the paper's order, each after all that it cites. What cites nothing stands before its first use."""
    known = {caption(each): each for each in records}
    rows: dict[int, int] = {}
    entries: list[Record] = []
    cites: _Cites = {}

    def place(each: Record, above: tuple[int, ...]) -> int:
        if id(each) not in rows:
            others = (known[words] for words in map(caption, each.get("cites", ())) if words in known)
            path = (*above, id(each))  # two entries of one caption could seem to cite each other
            cited = [place(other, path) for other in others if id(other) not in path]
            rows[id(each)], cites[len(entries)] = len(entries), cited
            entries.append(each)
        return rows[id(each)]

    for each in records:
        if "cites" in each:
            place(each, ())
    return entries, cites


def _lanes(cites: _Cites, last: dict[int, int]) -> dict[int, int]:
    """For each row, the first lane that no earlier line still runs in."""
    lanes: dict[int, int] = {}
    for row in cites:
        taken = {lane for other, lane in lanes.items() if last.get(other, other) >= row}
        lanes[row] = next(lane for lane in itertools.count() if lane not in taken)
    return lanes
