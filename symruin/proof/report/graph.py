"""Draw which entry rests on which, as SVG. Arrows run down from what is cited to what follows from it."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Callable, Sequence

from symruin.proof.report.records import Record, heading, standing

_WIDTH, _HEIGHT, _GAP, _DROP = 150, 54, 16, 40
_LANE = 10  # the room for an arrow that passes a row
_LETTERS = 23
_COLOURS = {"general": "#27803b", "premise": "#6b46c1", "definition": "#777", "refuted": "#c53030"}
_KEY = (
    "What rests on what. Each arrow leads to an entry that cites the one above it. Purple is a premise, grey a "
    "definition, green proved in general, red an erratum whose correction is meant, and amber anything else."
)

_Node = int | tuple[int, int]  # an entry's number, or that of a cited entry with a row that its arrows pass


def as_svg(records: Sequence[Record], anchor: Callable[[Record], str]) -> str:
    """A picture for each connected group of entries."""
    numbers = {heading(each): n for n, each in enumerate(records)}
    cites = {
        n: [numbers[h] for h in map(heading, each.get("cites", ())) if h in numbers] for n, each in enumerate(records)
    }
    groups: list[set[int]] = []
    for n, cited in cites.items():
        if cited:
            joined = [group for group in groups if not group.isdisjoint({n, *cited})]
            groups = [group for group in groups if group not in joined] + [{n, *cited}.union(*joined)]
    pictures = (_picture(records, {n: cites[n] for n in sorted(group)}, anchor) for group in sorted(groups, key=min))
    return f"<p>{_KEY}</p>" + "".join(f'<div class="graph">{picture}</div>' for picture in pictures)


def _rows(cites: dict[int, list[int]]) -> dict[int, int]:
    """Below all that it cites. What cites nothing stands just above its first use."""
    rows = dict.fromkeys(cites, 0)
    for _ in cites:
        rows = {n: max((rows[c] + 1 for c in cited), default=0) for n, cited in cites.items()}
    return {n: row if cites[n] else min(rows[u] for u in cites if n in cites[u]) - 1 for n, row in rows.items()}


def _layout(cites: dict[int, list[int]]) -> tuple[dict[_Node, tuple[float, int]], set[tuple[_Node, _Node]], float]:
    """The middle and the row of each node, the links between neighbouring rows, and the width."""
    rows = _rows(cites)
    links: set[tuple[_Node, _Node]] = set()
    layers: list[list[_Node]] = [[n for n in rows if rows[n] == row] for row in range(max(rows.values()) + 1)]
    for n, cited in cites.items():
        for source in cited:
            lanes = [(source, row) for row in range(rows[source] + 1, rows[n])]
            for lane in lanes:
                layers[lane[1]] += [lane] * (lane not in layers[lane[1]])
            path: list[_Node] = [source, *lanes, n]
            links.update(zip(path, path[1:]))
    middles: dict[_Node, float] = {}

    def room(node: _Node) -> int:
        return _WIDTH + _GAP if isinstance(node, int) else _LANE

    width = max(sum(map(room, layer)) for layer in layers)
    for sweep in range(5):  # each node moves towards its neighbours, in turn those above and below
        for layer in layers[:: -1 if sweep % 2 else 1]:
            near = {n: [middles[pair[sweep % 2]] for pair in links if pair[1 - sweep % 2] == n] for n in layer}
            layer.sort(key=lambda n: sum(near[n]) / len(near[n]) if near[n] else middles.get(n, width))
            left = (width - sum(map(room, layer))) / 2
            for node in layer:
                middles[node], left = left + room(node) / 2, left + room(node)
    return {node: (middles[node], row) for row, layer in enumerate(layers) for node in layer}, links, width


def _picture(records: Sequence[Record], cites: dict[int, list[int]], anchor: Callable[[Record], str]) -> str:
    places, links, width = _layout(cites)
    step, parts = _HEIGHT + _DROP, []
    for upper, lower in sorted(links, key=str):
        (x, row), (to, _) = places[upper], places[lower]
        if isinstance(lower, int):  # arrows into one box end side by side
            to += max(-0.4, min(0.4, (x - to) / (4 * _WIDTH))) * _WIDTH
        top, bottom = row * step + _HEIGHT + 1, (row + 1) * step + 1
        path = f"M{x:g} {top} C{x:g} {top + 22} {to:g} {bottom - 26} {to:g} {bottom - 5}"
        tail = "v5 m-3 -6 l3 6 l3 -6" if isinstance(lower, int) else f"v{_HEIGHT + 5}"
        parts.append(f'<path d="{path} {tail}" fill="none" stroke="#888"/>')
    for n in cites:
        (x, row), each = places[n], records[n]
        lines = textwrap.wrap(each["title"], _LETTERS, max_lines=2, placeholder="…")
        label = textwrap.shorten(", ".join(each["refs"]), _LETTERS - 2, placeholder="…")
        texts = [f'<tspan x="{x:g}" dy="17" font-weight="bold">({html.escape(label)})</tspan>']
        texts += [f'<tspan x="{x:g}" dy="14">{html.escape(line)}</tspan>' for line in lines]
        parts.append(
            f'<a href="#{anchor(each)}"><title>{html.escape(heading(each))}</title>'
            f'<rect x="{x - _WIDTH / 2:g}" y="{row * step + 1}" width="{_WIDTH}" height="{_HEIGHT}" rx="5" fill="#fff" '
            f'stroke="{_COLOURS.get(standing(each), "#b7791f")}" stroke-width="2"/>'
            f'<text y="{row * step + 1}" text-anchor="middle">{"".join(texts)}</text></a>'
        )
    height = (max(row for _, row in places.values()) + 1) * step - _DROP + 3
    return f'<svg width="{width}" height="{height}" font-size="10.5" font-family="sans-serif">{"".join(parts)}</svg>'
