"""A user's table as values to be judged. Every column and row is used, named as not judged, or refused."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from symruin.proof.check.headings import Headings, Meaning
from symruin.proof.check.numbers import Entry, Setting, check_numbers
from symruin.proof.verdict import Verdict
from symruin.reading.tables.grid import Row
from symruin.reading.tables.layouts import Layout, read_layout
from symruin.reading.tables.numbers import Numbers, is_numeric
from symruin.reading.tables.table import Table, label
from symruin.support.errors import InputError, within

_DASH = re.compile(r"[-–—−]+|\?|\.\.\.?|…")
_MISSING = re.compile(r"(?i)|<?n[/.]?a\.?>?|nan|none")
_DITTO = ('"', "''", "〃")
_MOST_LISTED = 8


def check_table(table: Path | Layout, headings: Headings, tolerance: object = None, decimal: object = None) -> Verdict:
    with within(str(table) if isinstance(table, Path) else "", joint=": "):
        if isinstance(table, Path):
            table = read_layout(table, lambda cell: headings.variable(cell) == "u")
        entries, notes = read_values(table, headings, decimal)
    return check_numbers(headings.problem, entries, tolerance, notes, headings.fixed)


def read_values(layout: Layout, headings: Headings, decimal: object = None) -> tuple[list[Entry], list[str]]:
    """The values, and what a verdict on them must say of the rest of the table."""
    reader = _Reader(layout, headings, decimal)
    entries = list(reader.entries())
    if not entries:
        raise InputError("the table has no value to judge")
    lists = {
        "taken to name methods that give this same quantity": [entry.method for entry in entries if entry.method],
        "columns not judged": reader.remarks,
        "rows not judged": reader.skipped,
        "no value at": reader.gaps,
        "text not read": reader.unread,
    }
    return entries, [f"{words}: {_listed(names)}" for words, names in lists.items() if names]


def _listed(names: list[str]) -> str:
    names = list(dict.fromkeys(names))
    more = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + f" and {more} more" * (more > 0)


def _is_figure(cell: str) -> bool:
    return is_numeric(cell) or re.fullmatch(r"(?i)\d+ ?/ ?\d+|inf|∞", cell) is not None


@dataclass
class _Column:
    index: int
    heads: list[str]  # from the top down
    variable: str | None = None  # what its cells set, if they do
    meaning: Meaning = field(default_factory=Meaning)

    def __str__(self) -> str:
        return " ".join(self.heads)


class _Reader:
    """Sorts the columns into `keys` that set something, `labels` that hold headings, `values`, and remarks."""

    def __init__(self, layout: Layout, headings: Headings, decimal: object) -> None:
        self.layout, self.headings, self.problem = layout, headings, headings.problem
        self.remarks: list[str] = []
        self.skipped: list[str] = []
        self.gaps: list[str] = []
        self.unread: list[str] = []
        self.keys: list[_Column] = []
        self.labels: list[_Column] = []
        self.values: list[_Column] = []
        count = self._head_rows()
        self.head, repeated = layout.rows[:count], [row.cells for row in layout.rows[:count]]
        self.body = [row for row in layout.rows[count:] if row.cells not in repeated]
        self.data = [row for row in self.body if not self._section(row)]
        if not self.data:
            raise InputError("has a header but no rows of numbers", f"line {self.head[0].line}")
        with within(f"line {self.head[-1].line}", joint=", "):
            self._sort(self._columns())
        numeric = [column.index for column in (*self.keys, *self.values)]
        self.numbers = Numbers(Table(self.head[-1], self.data, layout.delimiter), numeric, decimal)

    def _section(self, row: Row) -> str:
        """The text of a row that heads the rows under it."""
        first, *others = {cell for cell in row.cells if cell} or {""}
        placed = all(row.cells[1:]) or not any(row.cells[1:])
        if others or not placed or _is_figure(first) or _DASH.fullmatch(first) or _MISSING.fullmatch(first):
            return ""
        return "" if self.headings.variable(first) else first

    def _head_rows(self) -> int:
        rows, count = self.layout.rows, 1
        if all(_is_figure(cell) for cell in rows[0].cells if cell) and rows[0].cells[0]:
            raise InputError("the table seems to have no header, so add one", f"line {rows[0].line}")
        for n, row in enumerate(rows[1:], 1):
            figures = [k for k, cell in enumerate(row.cells) if _is_figure(cell)]
            if figures:
                above = {self.headings.variable(rows[n - 1].cells[k]) for k in figures}
                stub = row.cells[figures[0] - 1] if figures[0] else ""
                under_name = len(above) == 1 and None not in above and (len(figures) > 1 or self._stub(stub))
                if not (figures[0] and (under_name or self._stub(stub))):
                    break
            if not self._section(row):
                count = n + 1
        return count

    def _stub(self, text: str) -> list[str]:
        r"""The name in a corner cell, or its two names, as in u \ T: that of the rows, and that of the columns."""
        names = [text] if self.headings.variable(text) else [part.strip() for part in re.split(r"[\\/]+", text)]
        return names if len(names) < 3 and all(map(self.headings.variable, names)) else []

    def _columns(self) -> list[_Column]:
        """Each bare number among the headings gets the name that stands above it, or at the start of its row."""
        grid = [list(row.cells) for row in self.head]
        for n, cells in enumerate(grid):
            if self.layout.kind != "latex" and any(any(lower[1:]) for lower in grid[n + 1 :]):
                for k in range(2, len(cells)):  # a heading is written once over the columns that it spans
                    cells[k] = cells[k] or cells[k - 1] * (not self.headings.variable(cells[k - 1]) or not cells[0])
            figures = [k for k, cell in enumerate(cells) if _is_figure(cell)]
            stub = self._stub(cells[figures[0] - 1]) if figures and figures[0] else []
            for k in figures:
                if n and self.headings.variable(grid[n - 1][k]):
                    cells[k], grid[n - 1][k] = f"{grid[n - 1][k]} = {cells[k]}", ""
                elif stub:
                    cells[k], cells[figures[0] - 1] = f"{stub[-1]} = {cells[k]}", "".join(stub[:-1])
                else:
                    raise InputError(f"the heading {cells[k]} does not say what it sets; write it as T = {cells[k]}")
        return [_Column(k, list(dict.fromkeys(filter(None, heads)))) for k, heads in enumerate(zip(*grid))]

    def _sort(self, columns: list[_Column]) -> None:
        headings, has_value = self.headings, any(label(str(column)) == "value" for column in columns)
        first = next(column for column in columns if any(row.cells[column.index] for row in self.data))
        for column in columns:
            cells = [cell for row in self.data if (cell := row.cells[column.index])]
            column.variable = headings.variable(str(column)) or headings.variable("".join(column.heads[-1:]))
            unnamed = label(str(column)) in ("", "#", "index", "no.", "row", "unnamed: 0")
            if not cells:
                continue
            if any(map(headings.is_remark, [str(column), *column.heads])) or (
                has_value and label(str(column)) == "reference"
            ):
                self.remarks.append(str(column))
            elif column.variable:
                self.keys.append(column)
            elif column is first and unnamed and self._numbers_rows(cells, columns):
                continue
            elif not any(map(_is_figure, cells)) and (unnamed or re.fullmatch("(?i)method|quantity", str(column))):
                self.labels.append(column)
            else:
                self.values.append(column)
        for column in self.values:
            with within(f"column {column.index + 1}"):
                self._read_heads(column, has_value)
        shared = {head for column in self.values for head in column.heads}
        for key in self.keys:
            if not headings.variable(str(key)) and (lost := [x for x in key.heads[:-1] if x not in shared]):
                raise headings.doubt(lost[0])
            twins = [other for other in self.keys if other.variable == key.variable and str(other) == str(key)]
            if len(twins) > 1 and not any(key in self._keys_of(column) for column in self.values):
                raise InputError(f"two columns set {key.variable}")

    def _numbers_rows(self, cells: list[str], columns: list[_Column]) -> bool:
        """R and pandas number their rows, and keep the numbers when rows are sorted or left out."""
        names = [self.headings.variable("".join(column.heads[-1:])) for column in columns]
        labelled = len(columns) > 2 and all("=" in row.cells[1] or "(" in row.cells[1] for row in self.data)
        if "u" not in names and not any(names[1:2]) and not labelled:
            return False
        numbers = [cell.strip("[,]") for cell in cells]
        counts = any(numbers == [str(start + n) for n in range(len(cells))] for start in (0, 1))
        if not counts and all(map(str.isdecimal, numbers)) and len(set(numbers)) == len(self.data):
            self.remarks.append("the first, taken for row numbers")
            return True
        return counts

    def _read_heads(self, column: _Column, has_value: bool) -> None:
        if not column.heads:
            raise InputError("has numbers but no heading, so it may change what the values mean")
        for text in column.heads:
            column.meaning |= self.headings.meaning(text)
        if column.meaning.method and not any(map(self.headings.is_method, [*column.heads, *column.meaning.method])):
            cells = [cell for row in self.data if (cell := row.cells[column.index])]
            stub = not any(key.index < column.index for key in self.keys) and "u" not in column.meaning.settings
            if has_value or stub or all(map(str.isdecimal, cells)) or not any(map(_is_figure, cells)):
                raise self.headings.doubt(str(column))

    def _keys_of(self, column: _Column) -> list[_Column]:
        """Where a table is folded into blocks side by side, a key holds for the values up to its next twin."""
        return [
            key
            for key in self.keys
            if not (twins := [x for x in self.keys if x is not key and x.heads[-1] == key.heads[-1]])
            or (key.index < column.index and not any(key.index < x.index < column.index for x in twins))
        ]

    def _titles(self) -> Meaning:
        """A title that only sets something, as T = 5 does, holds for the whole table. Any other is named as unread."""
        found = Meaning()
        for row in self.layout.titles:
            try:
                meaning = self.headings.meaning(text := row.cells[0].strip())
            except InputError:
                meaning = Meaning()
            if "=" in text and meaning.settings and not meaning.method:
                found |= meaning
            else:
                self.unread.append(f"line {row.line} ({text[:40]}{'…' * (len(text) > 40)})")
        return found

    def entries(self) -> Iterator[Entry]:
        whole, section, above = self._titles(), Meaning(), [""] * len(self.head[0].cells)
        keys = {column.index: self._keys_of(column) for column in self.values}
        for row in self.body:
            place = f"line {row.line}"
            if text := self._section(row):
                with within(place):
                    if section.settings.keys() - (section := self.headings.meaning(text)).settings.keys():
                        raise InputError("does not set all that the heading of the rows above it set")
                continue
            row = replace(row, cells=self._filled(row.cells, above))
            above, names = row.cells, [text for column in self.labels if (text := row.cells[column.index])]
            if any(map(self.headings.is_remark, names)):
                self.skipped.append(" ".join(names))
                continue
            cells = [row.cells[column.index] for column in self.values]
            if cells and all(map(_MISSING.fullmatch, cells)):
                raise InputError("the row has no value; write a dash if none is meant", place)
            for column, cell in zip(self.values, cells):
                own = place + f", column {column.index + 1}" * (len(self.values) > 1)
                if _DASH.fullmatch(cell) or _MISSING.fullmatch(cell):
                    self.gaps.append(own.replace(", ", " "))
                    continue
                settings = [self._setting(row, key) for key in keys[column.index]]
                value = self.numbers.printed(row, column.index)
                with within(own, joint=": "):
                    meaning = whole | section | column.meaning
                    for each in (*map(self.headings.meaning, names), *settings):
                        meaning |= each
                    if meaning.percent and not cell.endswith("%"):
                        value = Decimal(f"{value:f}e-2") if isinstance(value, Decimal) else value / 100
                    entry = self._entry(meaning, value, own)
                yield entry

    def _filled(self, cells: list[str], above: list[str]) -> list[str]:
        repeats = (*_DITTO, *[""] * (self.layout.kind != "saved"))
        stubs = {column.index for column in (*self.keys, *self.labels)}
        return [above[k] if k in stubs and cell in repeats else cell for k, cell in enumerate(cells)]

    def _setting(self, row: Row, key: _Column) -> Meaning:
        name, cell = key.variable or "", row.cells[key.index]
        if not cell and label(str(key)) == "name":
            return Meaning()
        if not cell or (is_numeric(cell) and not name.endswith("state")):
            number = self.numbers.printed(row, key.index)
            return Meaning({name: number if name == "u" else Fraction(number)})
        with within(f"line {row.line}, column {key.index + 1}"):
            return Meaning({name: self.headings.value(name, cell)})

    def _entry(self, meaning: Meaning, value: Decimal | Fraction, place: str) -> Entry:
        problem, fixed = self.problem, self.headings.fixed
        settings: dict[str, Setting] = dict(meaning.settings)
        if (states := len(problem.state_names)) > 1 and "state" not in settings:
            raise InputError(f"needs a column 'state' or a heading such as psi_2, since the model has {states} states")
        u, state = settings.pop("u", None if problem.event.transform is None else Fraction(0)), settings.pop("state", 0)
        if not isinstance(u, Decimal | Fraction) or not isinstance(state, int):
            raise InputError("no column 'u', and no heading such as u = 10, gives the surplus")
        if missing := meaning.needs - {"u", "state", *settings, *fixed, *problem.event.given()}:
            raise InputError(f"the heading depends on {min(missing)}, which no column and no option sets")
        for name in settings.keys() & fixed.keys():
            self.headings.check_fixed(name, settings.pop(name))
        if "survival" in settings and settings["survival"] == problem.event.survival:
            del settings["survival"]
        printed = u if isinstance(u, Decimal) else None
        return Entry(Fraction(u), state, value, place, tuple(settings.items()), " ".join(meaning.method), printed)
