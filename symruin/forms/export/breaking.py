"""Break a line of LaTeX where it would pass the margin: between terms, and if need be inside brackets and fractions."""

from __future__ import annotations

import re
from collections.abc import Iterator

ROOM = 305  # points, which with an indent fit the 345 of the article class
_NESTING = 30  # what the signs and brackets around a group may take

_TOKEN = re.compile(r"\\(?:left|right|begin|end)(?![a-zA-Z])|\\[a-zA-Z]+|\\.|.", re.DOTALL)
_OPENING, _CLOSING = ("{", r"\left", r"\begin"), ("}", r"\right", r"\end")
_POINTS = {"+": 12.3, "-": 12.3, " ": 0, ",": 4.5, ".": 2.8, r"\,": 1.7, r"\ ": 3.4, r"\quad": 10, r"\sum": 22}
_POINTS |= dict.fromkeys(("=", "<", ">", r"\approx", r"\geq", r"\leq", r"\times", r"\pm"), 13.4)
_POINTS |= dict.fromkeys((r"\cos", r"\sin", r"\log", r"\det"), 16) | dict.fromkeys("0123456789()", 5)
_POINTS |= dict.fromkeys((r"\bigl", r"\bigr", r"\operatorname", r"\text"), 0)
_LETTER, _CAPITAL, _SCRIPT = 5.6, 8.2, 0.75


def _items(latex: str) -> list[str]:
    """The outermost tokens and groups. A fraction, a root and a script each come with their arguments."""
    found: list[str] = []
    depth = owed = 0
    for token in _TOKEN.findall(latex):
        if depth or owed:
            found[-1] += token
        else:
            found.append(token)
        depth += (token in _OPENING) - (token in _CLOSING)
        if not depth:
            owed = max(owed - 1, 0) + {r"\frac": 2, r"\sqrt": 1, "^": 1, "_": 1, r"\right": 1, r"\end": 1}.get(token, 0)
    return found


def _arguments(item: str) -> list[str]:
    return [group[1:-1] for group in _items(item[item.index("{") :])]


def _inside(item: str) -> str:
    return item[len(r"\left(") : item.rindex(r"\right")]


def width(latex: str) -> float:
    """An estimate, in points of a 10 point font."""
    return sum(map(_width, _items(latex)))


def _width(item: str) -> float:
    if item.startswith(r"\frac"):
        return max(map(width, _arguments(item))) + 3
    if item.startswith(r"\sqrt{"):
        return width(_arguments(item)[0]) + 10
    if item.startswith(r"\left") and r"\right" in item:
        return width(_inside(item)) + 12
    if item.startswith(r"\begin"):
        rows = (row.split("&") for row in item.partition("}")[2].rpartition(r"\end")[0].split(r"\\"))
        return sum(max(map(width, column)) + 10 for column in zip(*rows))
    if item[0] in "^_{":
        return width(item[1:].removesuffix("}")) * (1 if item[0] == "{" else _SCRIPT)
    return _POINTS.get(item, _CAPITAL if item.isupper() else _LETTER)


def pieces(latex: str, room: float = ROOM - 15) -> list[str]:
    """The same formula in parts that each fit a line, where that can be had."""
    if width(latex) <= room:
        return [latex]
    terms, items = [""], _items(latex)
    for before, item in zip(["", *items], items):
        starts = item in ("+", "-", "<", ">", r"\geq", r"\leq") and bool(terms[-1].strip(" =+-"))
        starts = starts and terms[-1].count("(") == terms[-1].count(")")  # the plain brackets of rounded terms
        terms += [""] if starts or (before, item) == (",", r"\ ") else []
        terms[-1] += item
    if len(terms) > 1:
        return [piece for term in terms for piece in pieces(term.strip(), room)]
    return list(_factors(items, room))


def _factors(items: list[str], room: float) -> Iterator[str]:
    """Of one term. Those that open a bracket may start a line, after a sign of multiplication."""
    line = ""
    if r"\det" in items:  # it stays with its matrix
        at = items.index(r"\det")
        yield from pieces("".join(items[:at]), room)
        yield r"\times " + "".join(items[at:])
        return
    for number, item in enumerate(items):
        alone = not "".join(items[number + 1 :]).strip()
        first, *rest = _opened(item, alone, room - _NESTING) if _width(item) > room - _NESTING else [item]
        may_start = item.startswith((r"\left(", r"\frac", r"\sqrt")) or item in ("e", r"\cos", r"\sin")
        ahead = "".join(items[number:]) if item in (r"\cos", r"\sin") else first
        if may_start and line.strip(" =+-") and width(line + ahead) > room - _NESTING:
            yield line
            line = r"\times "
        line += first
        for part in rest:
            yield line
            line = part
    yield line


def _opened(item: str, alone: bool, room: float) -> list[str]:
    """A group with brackets that may span lines."""
    if item.startswith(r"\left(") and r"\begin" not in item:
        return _bracketed(_inside(item), room)
    if item.startswith(r"\sqrt{"):
        return _bracketed(_arguments(item)[0], room, r"\bigr)^{1/2}")
    if not item.startswith(r"\frac"):
        return [item]
    top, bottom = _arguments(item)
    if width(bottom) < ROOM / 3:
        first, *rest = _bracketed(top, room)
        return [rf"\frac{{1}}{{{bottom}}} {first}", *rest]
    first, *rest = _bracketed(bottom, room, r"\bigr)" if alone else r"\bigr)^{-1}")
    return [*_bracketed(top, room), ("/ " if alone else r"\times ") + first, *rest]


def _bracketed(latex: str, room: float, closing: str = r"\bigr)") -> list[str]:
    terms = [""]
    for item in _items(latex):
        terms += [""] if item in ("+", "-") and terms[-1].strip() else []
        terms[-1] += item
    found = [piece for term in terms for piece in pieces(term.strip(), max(room, ROOM / 2))]
    found[0] = rf"\bigl({found[0]}"
    found[-1] += closing
    return found
