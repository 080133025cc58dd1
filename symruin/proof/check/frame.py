"""Which rows of a table are headings, and what each of its columns is for."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from symruin.proof.check.groups import spread
from symruin.proof.check.guesses import UNIT
from symruin.proof.check.headings import Headings, Meaning, is_among
from symruin.reading.tables.grid import Row
from symruin.reading.tables.layouts import Layout, undressed
from symruin.reading.tables.numbers import is_numeric
from symruin.reading.tables.table import label
from symruin.support.errors import InputError, within

DASH = re.compile(r"[-–—−]+|\?|\.\.\.?|…")
MISSING = re.compile(r"(?i)|<?n[/.]?a\.?>?|nan|none")
_TYPE_OR_RULE = re.compile(r"<(dbl|int|num|chr|char|fct|fctr|lgl|lgcl)>|[-=+]{3,}")


def _says_nothing(row: Row) -> bool:
    """As the types under the headings of a tibble do, or a rule."""
    return any(row.cells) and all(_TYPE_OR_RULE.fullmatch(cell) for cell in row.cells if cell)


def _is_figure(cell: str) -> bool:
    return is_numeric(undressed(cell)[0]) or re.fullmatch(r"(?i)\d+ ?/ ?\d+|inf|∞", cell) is not None


def _corner(cells: Sequence[str], first: int) -> int | None:
    """The cell that may name a row's numbers. pandas writes it at the very left, over several columns of labels."""
    return next((k for k in reversed(range(first)) if cells[k]), None)


def _numbers_columns(row: Row) -> bool:
    return len(row.cells) > 2 and [cell.strip("()") for cell in row.cells] == [
        str(k + 1) for k in range(len(row.cells))
    ]


@dataclass
class Column:
    index: int
    heads: list[str]  # from the top down
    variable: str | None = None  # what its cells set, if they do
    meaning: Meaning = field(default_factory=Meaning)
    percent: bool = False  # whether the cells that set it are in percent

    def __str__(self) -> str:
        return " ".join(self.heads)


class Frame:
    """Sorts the columns into `keys` that set something, `labels` that hold headings, `values`, and remarks."""

    def __init__(self, layout: Layout, headings: Headings) -> None:
        layout = replace(layout, rows=[row for row in layout.rows if not _says_nothing(row)] or layout.rows)
        self.skipped = [f"line {x.line}, which numbers the columns" for x in layout.rows[1:2] if _numbers_columns(x)]
        layout = replace(layout, rows=[layout.rows[0], *layout.rows[1 + len(self.skipped) :]])
        self.layout, self.headings = layout, headings
        self.remarks: list[str] = []
        self.notes: list[Row] = []  # each text in a column of remarks, unless the user has set that column aside
        self.keys: list[Column] = []
        self.labels: list[Column] = []
        self.values: list[Column] = []
        count = self._head_rows()
        self.head, repeated = layout.rows[:count], [row.cells for row in layout.rows[:count]]
        self.body = [row for row in layout.rows[count:] if row.cells not in repeated]
        self.data = [row for row in self.body if not self.section(row)]
        if not self.data:
            raise InputError("has a header but no rows of numbers", f"line {self.head[0].line}")
        with within(f"line {self.head[-1].line}", joint=", "):
            self._sort(self._columns())
        if layout.kind != "saved":
            self._refuse_bare_rows()
        if headings.guess.grouping > 0 and layout.kind != "saved":
            self._spread_labels()
        if headings.guess.carried:
            self._carry_units()

    def _refuse_bare_rows(self) -> None:
        """A second line of numbers may hold errors, another method's values, or new headings."""
        stubs = [column.index for column in (*self.keys, *self.labels)]
        for row in self.data[1:] if stubs else ():
            if not any(row.cells[k] for k in stubs) and any(_is_figure(row.cells[x.index]) for x in self.values):
                cause = "has numbers, but nothing that tells them from those of the row above; say what they are"
                raise InputError(cause, f"line {row.line}")

    def _spread_labels(self) -> None:
        stubs = {x.index: [row.cells[x.index] for row in self.data] for x in (*self.keys, *self.labels)}
        for k in sorted(stubs, reverse=True):  # an inner column guides those outside it
            stubs[k] = spread(stubs[k], [x for n, x in stubs.items() if n != k], self.headings.guess.grouping)
        self._rewrite(stubs)

    def _carry_units(self) -> None:
        columns = {x.index: [row.cells[x.index] for row in self.data] for x in (*self.keys, *self.values)}
        for cells in columns.values():
            unit = ""
            for n, cell in enumerate(cells):
                if found := UNIT.search(cell):
                    unit = found[0]
                elif re.fullmatch(r"[\d.,]+", cell):
                    cells[n] += unit
        self._rewrite(columns)

    def _rewrite(self, columns: Mapping[int, Sequence[str]]) -> None:
        filled = {
            id(row): replace(row, cells=[columns[k][n] if k in columns else cell for k, cell in enumerate(row.cells)])
            for n, row in enumerate(self.data)
        }
        self.body, self.data = [filled.get(id(row), row) for row in self.body], list(filled.values())

    def section(self, row: Row) -> str:
        """The text of a row that heads the rows under it."""
        first, *others = {cell for cell in row.cells if cell} or {""}
        placed = all(row.cells[1:]) or not any(row.cells[1:])
        if others or not placed or _is_figure(first) or DASH.fullmatch(first) or MISSING.fullmatch(first):
            return ""
        return "" if self.headings.variable(first) else first

    def loose(self) -> list[Row]:
        """Lines of text that head no row of numbers, as one at the foot does."""
        texts = [*map(self.section, self.body), "the end"]
        return [Row(row.line, [text]) for row, text, below in zip(self.body, texts, texts[1:]) if text and below]

    def _head_rows(self) -> int:
        rows, count = self.layout.rows, 1
        if all(_is_figure(cell) for cell in rows[0].cells if cell) and rows[0].cells[0]:
            raise InputError("the table seems to have no header, so add one", f"line {rows[0].line}")
        for n, row in enumerate(rows[1:], 1):
            figures = [k for k, cell in enumerate(row.cells) if _is_figure(cell)]
            if figures:
                above = {self._set_by(rows[n - 1].cells[k]) for k in figures}
                stub = row.cells[figures[0] - 1] if figures[0] else ""
                if (
                    figures[0]
                    and not any(row.cells[1 : figures[0]])
                    and self._names_index(rows[n + 1 : n + 3], figures)
                ):
                    stub = row.cells[0]
                under_name = len(above) == 1 and None not in above and (len(figures) > 1 or self._stub(stub))
                if not (figures[0] and (under_name or self._stub(stub))):
                    break
            if not self.section(row):
                count = n + 1
        return count

    def _names_index(self, below: Sequence[Row], figures: Sequence[int]) -> bool:
        """Whether one of these rows only names the columns of labels, as under the headings of pandas."""
        return any(
            all(map(self._set_by, row.cells[: figures[0]])) and not any(row.cells[figures[0] :]) for row in below
        )

    def _set_by(self, heading: str) -> str | None:
        return self.headings.variable(heading) or self.headings.in_percent(heading)

    def _stub(self, text: str) -> list[str]:
        r"""The name in a corner cell, or its two names, as in u \ T: that of the rows, and that of the columns."""
        names = [text] if self.headings.variable(text) else [part.strip() for part in re.split(r"[\\/]+", text)]
        names = names[::-1] if self.headings.guess.swapped and "/" in text else names
        return names if len(names) < 3 and all(map(self.headings.variable, names)) else []

    def _columns(self) -> list[Column]:
        """Each bare number among the headings gets the name that stands above it, or at the start of its row."""
        grid = [list(row.cells) for row in self.head]
        if (grouping := self.headings.guess.grouping) > 0:
            self._spread_heads(grid)
        for n, cells in enumerate(grid):
            if self.layout.kind != "latex" and grouping >= 0 and any(any(lower[1:]) for lower in grid[n + 1 :]):
                for k in range(2, len(cells)):  # a heading is written once over the columns that it spans
                    cells[k] = cells[k] or cells[k - 1] * (not self.headings.variable(cells[k - 1]) or not cells[0])
            figures = [k for k, cell in enumerate(cells) if _is_figure(cell)]
            corner = _corner(cells, figures[0]) if figures else None
            stub = [] if corner is None else self._stub(cells[corner])
            for k in figures:
                if n and self.headings.variable(grid[n - 1][k]):
                    cells[k], grid[n - 1][k] = f"{grid[n - 1][k]} = {cells[k]}", ""
                elif n and (name := self.headings.in_percent(grid[n - 1][k])):
                    cells[k], grid[n - 1][k] = f"{name} = {cells[k].removesuffix('%')}%", ""
                elif stub and corner is not None:
                    cells[k], cells[corner] = f"{stub[-1]} = {cells[k]}", "".join(stub[:-1])
                else:
                    raise InputError(f"the heading {cells[k]} does not say what it sets; write it as T = {cells[k]}")
        return [Column(k, list(dict.fromkeys(filter(None, heads)))) for k, heads in enumerate(zip(*grid))]

    def _spread_heads(self, grid: list[list[str]]) -> None:
        """Over the columns of values, that is, past those whose lowest heading names what they set."""
        lowest = (next(filter(None, reversed(heads)), "") for heads in zip(*grid))
        start = next((k for k, text in enumerate(lowest) if k and not self._stub(text)), 1)
        for n in reversed(range(len(grid) - 1)):
            guides = [cells[start:] for cells in grid[n + 1 :]]
            grid[n][start:] = spread(grid[n][start:], guides, self.headings.guess.grouping)

    def _sort(self, columns: list[Column]) -> None:
        headings, has_value = self.headings, any(label(str(column)) == "value" for column in columns)
        first = next(column for column in columns if any(row.cells[column.index] for row in self.data))
        for column in columns:
            cells = [cell for row in self.data if (cell := row.cells[column.index])]
            column.variable = headings.variable(str(column)) or headings.named("".join(column.heads[-1:]))
            if not column.variable and (name := headings.in_percent("".join(column.heads[-1:]))):
                column.variable, column.percent = name, True
            unnamed = label(str(column)) in ("", "#", "index", "no.", "row", "unnamed: 0")
            if not cells:
                continue
            if any(map(headings.is_remark, [str(column), *column.heads])) or (
                has_value and label(str(column)) == "reference"
            ):
                self.remarks.append(str(column))
                if not any(is_among(text, headings.unjudged) for text in (str(column), *column.heads)):
                    self._refuse_setting(column, columns)
                    lines = {row.cells[column.index]: row.line for row in reversed(self.data)}
                    self.notes += [
                        Row(n, [x]) for x, n in reversed(lines.items()) if re.search(r"[^\W\deE]|^[%‰×*]", x)
                    ]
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
        self._refuse_running_time()
        shared = {head for column in self.values for head in column.heads}
        for key in self.keys:
            if not headings.named(str(key)) and (lost := [x for x in key.heads[:-1] if x not in shared]):
                raise headings.doubt(lost[0])
            twins = [other for other in self.keys if other.variable == key.variable and str(other) == str(key)]
            if len(twins) > 1 and not any(key in self.keys_of(column) for column in self.values):
                raise InputError(f"two columns set {key.variable}")

    def _refuse_setting(self, column: Column, columns: list[Column]) -> None:
        if self.headings.may_be_setting(str(column), [str(other) for other in columns if other is not column]):
            raise InputError(
                f"{str(column)!r} may set a parameter or an option, or be a remark: "
                "head it with the name of the symbol or the option, or give --unjudged"
            )

    def _refuse_running_time(self) -> None:
        for key in self.keys:
            last = all(x.index < key.index and "horizon" not in x.meaning.needs for x in self.values)
            if (
                last
                and label(str(key)) == "time"
                and any(re.search(r"\.\d*[1-9]", x.cells[key.index]) for x in self.data)
            ):
                raise InputError(f"{str(key)!r} may be the horizon or a running time: name it T, or give --unjudged")

    def _numbers_rows(self, cells: list[str], columns: list[Column]) -> bool:
        """R and pandas number their rows, and keep the numbers when rows are sorted or left out."""
        names = [self.headings.variable("".join(column.heads[-1:])) for column in columns]
        labelled = len(columns) > 2 and all("=" in row.cells[1] or "(" in row.cells[1] for row in self.data)
        if "u" not in names and not any(names[1:2]) and not labelled:
            return False
        numbers = [cell.strip("[,]:") for cell in cells]
        counts = any(numbers == [str(start + n) for n in range(len(cells))] for start in (0, 1))
        if not counts and all(map(str.isdecimal, numbers)) and len(set(numbers)) == len(self.data):
            self.remarks.append("the first, taken for row numbers")
            return True
        return counts

    def _read_heads(self, column: Column, has_value: bool) -> None:
        if not column.heads:
            raise InputError(
                "has numbers but no heading of its own, so it may change what the values mean; "
                "where the other headings are bare numbers, say what they set, as in u \\ T or T = 5"
            )
        for text in column.heads:
            column.meaning |= self.headings.meaning(text)
        if column.meaning.method and not any(map(self.headings.is_method, [*column.heads, *column.meaning.method])):
            cells = [cell for row in self.data if (cell := row.cells[column.index])]
            stub = not any(key.index < column.index for key in self.keys) and "u" not in column.meaning.settings
            if has_value or stub or all(map(str.isdecimal, cells)) or not any(map(_is_figure, cells)):
                raise self.headings.doubt(str(column))

    def keys_of(self, column: Column) -> list[Column]:
        """Where a table is folded into blocks side by side, a key holds for the values up to its next twin."""
        return [
            key
            for key in self.keys
            if not (twins := [x for x in self.keys if x is not key and x.heads[-1] == key.heads[-1]])
            or (key.index < column.index and not any(key.index < x.index < column.index for x in twins))
        ]
