"""A table of results as a rectangle of plain cells, from whichever layout it was printed or saved in."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from symruin.reading.tables import latex
from symruin.reading.tables.grid import LONGEST_TITLE, Grid, Row, Stored, read_grids
from symruin.reading.tables.numbers import is_numeric
from symruin.reading.tables.table import label, only_sheet
from symruin.reading.tex import argument, uncommented
from symruin.reading.text import decode, read_bytes
from symruin.support.errors import InputError

_RULE = re.compile(r"\s*\|?\s*:?-+:?\s*(\|\s*:?-+:?\s*)+\|?\s*")
_COMMENT = re.compile(r'\s*(?:"?#|%(?!\s*!))')  # % !TEX speaks to an editor
_SETTING = re.compile(r"[\w)}]\$?\s*:?=\s*[^\s=]")
_BOUND = re.compile(r"([<>]=?|[≤≥]) ?([\d.].*)")
_POWER_IN_BRACKETS = re.compile(r"([1-9][.,]\d+)\((?:[-−–](\d{1,3})|\+?0)\)")
_PIPE = re.compile(r"(?<!\\)\|")
_LONG_VALUE = re.compile(r"(?:horizon (\S+), )?u (\S+), state (.+?): ([a-z].*), error (\S+)\n +(\S+)\n*")


@dataclass(frozen=True)
class Layout:
    """The headings are among the `rows`, which are all as wide. `titles` are the lines outside them.

    `kind` is "latex", "markdown" or "aligned", where a blank may repeat the cell above, or else "saved".
    `captions` are the words around it in a manuscript, or a file's comments and the name of its sheet.
    `shared` are those that are for other tabulars too.
    """

    rows: list[Row]
    kind: str
    titles: Sequence[Row] = ()
    delimiter: str = "|"  # empty for a workbook
    captions: Sequence[Row] = ()
    shared: Sequence[Row] = ()


def read_layout(path: Path, is_surplus: Callable[[str], bool]) -> Layout:
    """Among the sheets of a workbook, the table is on the one with a heading for the surplus."""
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        grids = [grid for grid in read_grids(path) if grid.rows]
        if not grids:
            raise InputError("is empty")
        headed = [g for g in grids if any(is_surplus(x) for row in g.rows[:LONGEST_TITLE] for x in row.cells)]
        sheet = only_sheet(headed or grids)
        layout, comments = _saved(sheet), sheet.comments
        layout = replace(layout, captions=[Row(1, [sheet.sheet])])
    else:
        layout = _from_text(text := decode(data), path)
        comments = [Row(n, [line]) for n, line in enumerate(text.split("\n"), 1) if _COMMENT.match(line)]
    read = {row.line for row in (*layout.rows, *layout.titles)}
    skipped = [row for row in comments if row.line not in read]
    for row in skipped:
        refuse_setting(row)
    said = [row for row in skipped if not row.cells[0].lstrip().startswith("%")]  # TeX's often hold an old draft
    return replace(layout, captions=[*layout.captions, *said])


def refuse_setting(skipped: Row) -> None:
    """A line that is not read may not set anything."""
    if _SETTING.search(text := skipped.cells[0].strip()):
        fix = "give the setting as an option and remove it here, or write it alone as a title, such as T = 5"
        raise InputError(f"{text[:40]!r} seems to set something, but would not be read; {fix}", f"line {skipped.line}")


def _from_text(text: str, path: Path) -> Layout:
    if latex.OPENING.search(text):
        return from_latex(uncommented(text))
    lines = text.split("\n")
    if rules := [n for n, line in enumerate(lines) if _RULE.fullmatch(line)]:
        return _markdown(lines, rules[0])
    if own := _long_values(text):
        return own
    grid = max(read_grids(path), key=lambda grid: sum(_is_figure(x) for row in grid.rows[:200] for x in row.cells))
    if not grid.rows:
        raise InputError("is empty")
    return (grid.delimiter == " " and '"' not in text and _aligned(lines)) or _saved(grid)


def from_latex(text: str, first_line: int = 1, around: str = "", shared: str = "", before: str = "") -> Layout:
    titles = [
        Row(first_line + text.count("\n", 0, found.start()), [latex.plain(argument(text, found.end())[0])])
        for found in re.finditer(r"\\caption\s*(?=\{)", text)
    ]
    own, common = ([Row(first_line, [words])] * bool(words) for words in (around, shared))
    rows = _rectangle(latex.tabular_rows(text, first_line, before), None)
    return Layout(rows, "latex", titles, captions=own, shared=common)


def undressed(cell: str) -> tuple[str, str]:
    """A result's number, and the sign before it if it is a bound. Old tables print 3.663e-1 as 3.663(-1).

    Digits in brackets without a minus may be a standard error, and so stay.
    """
    if found := _BOUND.fullmatch(cell):
        return _joined(found[2]), {"<=": "≤", ">=": "≥"}.get(found[1], found[1])
    if found := _POWER_IN_BRACKETS.fullmatch(cell):
        return f"{found[1]}e-{found[2] or 0}", ""
    return cell, ""


def _is_figure(cell: str) -> bool:
    return is_numeric(undressed(cell)[0]) or re.fullmatch(r"\d+/\d+", cell) is not None


def _rectangle(rows: list[Row], width: int | None) -> list[Row]:
    if not rows:
        raise InputError("the table is empty")
    width = width or max(len(row.cells) for row in rows)
    for row in rows:
        if len(row.cells) > width:
            fix = "a comma in a number needs quotes around it, and a column of row names needs a name"
            raise InputError(f"has {len(row.cells)} cells, but the header has {width}; {fix}", f"line {row.line}")
    return [replace(row, cells=[*map(_joined, row.cells), *[""] * (width - len(row.cells))]) for row in rows]


def _joined(cell: str) -> str:
    """0.123 456 78 is one number, and so are a bare power of ten, 0.123… and Mathematica's 1.2*^-5."""
    if isinstance(cell, Stored):  # a % in quotes is shown after the number as it is stored
        return Stored(f"{cell}%") if re.search(r'" ?%"|\\%', cell.number_format) else cell
    if cut := re.fullmatch(r"(\d*[.,]\d+) ?(?:\.\.\.|…)", cell):
        return cut[1]
    if re.fullmatch(r"[-−]?\d*[.,]\d{3,5}(\s\d{3,5})*\s\d{1,5}(\s*[eE×x].*)?", cell):
        return re.sub(r"\s", "", cell)
    return re.sub(r"(?<=[\d.])\*\^(?=[-+]?\d+$)", "e", re.sub(r"^10\^(?=-?\d+$)", "1e", cell))


def _markdown(lines: list[str], rule: int) -> Layout:
    start, end = rule, rule + 1
    while start and _PIPE.search(lines[start - 1]):
        start -= 1
    while end < len(lines) and _PIPE.search(lines[end]):
        end += 1
    outside = [Row(n + 1, [x.strip(" #*")]) for n, x in enumerate(lines) if x.strip("` ") and not start <= n < end]
    if stray := next((row for row in outside if row.cells[0].startswith("|") or _RULE.fullmatch(row.cells[0])), None):
        raise InputError("stands apart from the first table; check one table at a time", f"line {stray.line}")
    rows = [
        Row(n + 1, _markdown_cells(lines[n])) for n in range(start, end) if not _RULE.fullmatch(lines[n]) or n > rule
    ]
    return Layout(
        _rectangle([row for row in rows if any(row.cells)], len(_markdown_cells(lines[rule]))), "markdown", outside
    )


def _markdown_cells(line: str) -> list[str]:
    cells = []
    for cell in _PIPE.split(line.strip().removeprefix("|").removesuffix("|")):
        text = re.sub(r"^(\*{1,3}|_{1,3}|`)(.+)\1$", r"\2", cell.strip())
        text = re.sub(r"<su([bp])>(.*?)</su\1>", lambda found: "_^"[found[1] == "p"] + found[2], text)
        cells.append(latex.plain(text) if "$" in text or r"\(" in text else re.sub(r"\\([^\w\s]|_)", r"\1", text))
    return cells


def _long_values(text: str) -> Layout | None:
    """What `eval` prints where a value is too long for a row."""
    rows, at, line = [Row(1, ["horizon", "u", "state", "guarantee", "error", "value"])], 0, 1
    while found := _LONG_VALUE.match(text, at):
        rows.append(Row(line, list(found.groups(""))))
        at, line = found.end(), line + found[0].count("\n")
    if not at:
        return None
    if rows[1].cells[0] == "":
        rows = [replace(row, cells=row.cells[1:]) for row in rows]
    lines, bounds = _without_bounds([""] * (line - 1) + text[at:].split("\n"))
    if stray := next((n for n, rest in enumerate(lines, 1) if rest.strip()), None):
        raise InputError("is unlike the values above it", f"line {stray}")
    return Layout(rows, "saved", bounds)


def _without_bounds(lines: list[str]) -> tuple[list[str], list[Row]]:
    """`eval` prints proven bounds in a second table, under its values."""
    for n, line in enumerate(lines):
        if n and not lines[n - 1] and re.fullmatch(r"(horizon +)?u +state +lower bound +upper bound", line):
            return lines[:n], [Row(n + 1, ["the table of bounds"])]
    return lines, []


def _saved(grid: Grid) -> Layout:
    rows = [row for row in grid.rows if row is grid.rows[0] or row.cells[0] != "#"]
    named = (n for n, row in enumerate(rows[:LONGEST_TITLE]) if {"u", "value"} <= set(map(label, row.cells)))
    wide = (n for n, row in enumerate(rows) if len(row.cells) > 1)
    start = next(named, next(wide, 0))
    titles = [Row(row.line, [" ".join(filter(None, row.cells))]) for row in rows[:start]]
    header, *rest = rows[start:]
    numbered = [row.cells[0] for row in rest] == [str(n + 1) for n in range(len(rest))] and grid.delimiter == " "
    longer = max((len(row.cells) for row in rest), default=0) == len(header.cells) + 1
    if longer and (numbered or all(row.named for row in rest)):  # R writes no heading over the names of rows
        header = replace(header, cells=["", *header.cells])
    needed = len(header.cells) - (label(header.cells[-1]).removesuffix("s") in ("note", "remark", "comment"))
    if grid.delimiter == " " and (short := next((row for row in rest if len(row.cells) < needed), None)):
        raise InputError("has too few cells, and spaces do not show which is missing", f"line {short.line}")
    width = max(len(row.cells) for row in (header, *rest) if row is header or not any(map(_is_figure, row.cells)))
    return Layout(_rectangle([header, *rest], width), "saved", titles, grid.delimiter)


def _aligned(lines: list[str]) -> Layout | None:
    """Columns that are lined up by spaces, as R, pandas and `eval` print them."""
    lines, titles = _without_bounds(lines)
    filled = [(n, line.rstrip()) for n, line in enumerate(lines, 1) if line.strip() and not line.startswith("# ")]
    above: list[Row] = []
    while len(filled) > 1 and len(above) < LONGEST_TITLE and (rows := _columns(filled)) is None:
        number, line = filled.pop(0)
        if any(map(_is_figure, line.split()[:1])):
            return None
        above.append(Row(number, [line]))
    if len(filled) < 2 or rows is None or _is_figure(next(filter(None, rows[0].cells))):
        return None
    if above and re.fullmatch(r" +\S+", above[-1].cells[0]):  # R names the columns of a matrix from above the gap
        top = above.pop()
        rows.insert(0, Row(top.line, ["", *[top.cells[0].strip()] * (len(rows[0].cells) - 1)]))
    return Layout(_rectangle(rows, None), "aligned", [*above, *titles])


def _columns(lines: list[tuple[int, str]]) -> list[Row] | None:
    inked = {n for _, line in lines for n, letter in enumerate(line) if letter != " "}
    spans = [found.span() for found in re.finditer("x+", "".join(" x"[n in inked] for n in range(max(inked) + 1)))]
    body = [line for _, line in lines[1:] if any(map(_is_figure, line.split()))]
    if not body:
        return None
    merged: list[tuple[int, int]] = []
    waiting = False  # a word of a heading with nothing under it, which belongs to the next column
    for n, (start, end) in enumerate(spans):
        empty = not any(line[start:end].strip() for line in body)
        close = bool(merged) and start - merged[-1][1] == 1
        words = close and not any(_is_figure(line[slice(*merged[-1])].strip()) for line in body)
        leans = empty and n + 1 < len(spans) and spans[n + 1][0] - end == 1
        waiting |= close and all(line[:start].endswith("= ") for line in body)
        if waiting or (empty and close and not leans) or (words and not lines[0][1][start:end].strip()):
            start = merged.pop()[0]
        merged.append((start, end))
        waiting = leans
    rows = [Row(number, [line[start:end].strip() for start, end in merged]) for number, line in lines]
    crowded = any(sum(map(_is_figure, cell.split())) > 1 and "=" not in cell for row in rows for cell in row.cells)
    return None if crowded or len(merged) < 2 else rows
