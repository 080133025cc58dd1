"""A user's table as values to be judged. Every column and row is used, named as not judged, or refused."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from symruin.proof.check.captions import refuse_unread, says_more, uncompared, without_parameters
from symruin.proof.check.formula import in_words
from symruin.proof.check.frame import DASH, MISSING, Column, Frame
from symruin.proof.check.headings import Headings, Meaning
from symruin.proof.check.numbers import Entry
from symruin.proof.check.unrounded import simple_fraction
from symruin.reading.tables.grid import Row
from symruin.reading.tables.layouts import Layout, refuse_setting, undressed
from symruin.reading.tables.numbers import Numbers, is_numeric
from symruin.reading.tables.table import Table, label
from symruin.support.errors import InputError, within

_DITTO = ('"', "''", "〃")
_MOST_LISTED = 8


def read_values(layout: Layout, headings: Headings, decimal: object = None) -> tuple[list[Entry], list[str]]:
    """The values, and what a verdict on them must say of the rest of the table."""
    readers = [_Reader(block, headings, decimal) for block in _blocks(layout, headings)]
    entries = [entry for reader in readers for entry in reader.entries()]
    if not entries:
        raise InputError("the table has no value to judge")
    guessed = [place for reader in readers for place in reader.guessed]
    if guessed and not any(("cause", "creeping") in entry.settings for entry in entries):
        cause = "without psi_d beside it, the heading may name a method or ruin by a claim; give --method or --cause"
        raise InputError(cause, guessed[0])
    notes = [note for reader in readers for note in reader.notes]
    refuse_unread(_words(layout, readers), entries, headings)
    refuse_unread(layout.shared, entries, headings, shared=True)
    lists = {
        "taken to name methods that give this same quantity": [entry.method for entry in entries if entry.method],
        "brackets taken to hold a power of ten": [x for reader in readers for x in reader.powers][:1],
        "columns not judged": [x for reader in readers for x in reader.remarks],
        "rows not judged": [x for reader in readers for x in reader.skipped],
        "no value at": [x for reader in readers for x in reader.gaps],
        "text not read": [x for reader in readers for x in reader.unread]
        + [f"line {note.line} ({note.cells[0][:40]})" for note in notes if "=" in note.cells[0]]
        + [_quoted(row) for row in (*layout.captions, *layout.shared) if says_more(row)],
        "not compared with the model": [*uncompared([*_words(layout, readers), *layout.shared], entries, headings)],
    }
    return entries, [f"{words}: {listed(names)}" for words, names in lists.items() if names]


def _quoted(row: Row) -> str:
    text = "; ".join(filter(None, map(str.strip, row.cells[0].split(";"))))  # a float's parts may be empty
    return f"line {row.line} ({text[:40]}{'…' * (len(text) > 40)})"


def words_beside(layout: Layout, headings: Headings) -> list[Row]:
    """All text of a table that is not read: titles, captions, notes and loose lines."""
    return _words(layout, [Frame(block, headings) for block in _blocks(layout, headings)])


def _words(layout: Layout, frames: Sequence[Frame]) -> list[Row]:
    return [*layout.titles, *layout.captions, *(row for frame in frames for row in (*frame.notes, *frame.loose()))]


def _blocks(layout: Layout, headings: Headings) -> list[Layout]:
    """A long table may be wrapped, and go on under a new row of headings that starts as the first does."""
    first = layout.rows[0].cells
    starts = [n for n, row in enumerate(layout.rows) if n > 1 and row.cells[0] == first[0]]
    if not first[0] or all(layout.rows[n].cells == first for n in starts):
        return [layout]
    blocks = [replace(layout, rows=layout.rows[a:b]) for a, b in pairwise([0, *starts, len(layout.rows)])]
    with contextlib.suppress(InputError):
        frames = [Frame(block, headings) for block in blocks]
        # What a further heading sets in one block might be meant for the next one too.
        if all(len(frame.head) == 1 and frame.body == frame.data for frame in frames):
            return blocks
    return [layout]


def listed(names: list[str]) -> str:
    names = list(dict.fromkeys(names))
    more = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + f" and {more} more" * (more > 0)


class _Reader(Frame):
    """Gives each value the meaning of its column, its row, and the headings above it."""

    def __init__(self, layout: Layout, headings: Headings, decimal: object) -> None:
        super().__init__(layout, headings)
        self.problem = headings.problem
        self.horizons = {key.index for key in self.keys if key.variable == "horizon"}
        self.gaps: list[str] = []
        self.unread: list[str] = []
        numeric = [column.index for column in (*self.keys, *self.values)]
        self.powers: list[str] = []
        self.named: dict[object, tuple[tuple[str, str, int], Entry]] = {}
        self.guessed: list[str] = []  # the places whose cause is only guessed
        rows = [self._undressed(row) for row in self.data]
        self.numbers = Numbers(Table(self.head[-1], rows, layout.delimiter), numeric, decimal)

    def _undressed(self, row: Row) -> Row:
        values = {column.index for column in self.values}
        return replace(row, cells=[undressed(cell)[0] if k in values else cell for k, cell in enumerate(row.cells)])

    def _titles(self) -> Meaning:
        """A title that only sets something, as T = 5 does, holds for the whole table. Others may set nothing."""
        found = Meaning()
        for row in self.layout.titles:
            try:
                meaning = self.headings.meaning(text := row.cells[0].strip())
            except InputError:
                meaning = Meaning()
            if "=" in text and meaning.settings and not meaning.method:
                found |= meaning
            else:
                refuse_setting(Row(row.line, [without_parameters(text, self.headings)]))
                self.unread.append(_quoted(row))
        return found

    def entries(self) -> Iterator[Entry]:
        whole, section, above = self._titles(), Meaning(), [""] * len(self.head[0].cells)
        keys = {column.index: self.keys_of(column) for column in self.values}
        for number, row in enumerate(self.body):
            place = f"line {row.line}"
            if text := self.section(row):
                if all(map(self.section, self.body[number + 1 : number + 2])):
                    self.unread.append(f"{place} ({text[:40]})")
                    if "=" not in text:
                        continue
                    raise InputError("sets something, but no row of numbers follows at once", place)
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
            if cells and all(map(MISSING.fullmatch, cells)):
                raise InputError("the row has no value; write a dash if none is meant", place)
            plain = self._undressed(row)
            for column, cell in zip(self.values, cells):
                own = place + f", column {column.index + 1}" * (len(self.values) > 1)
                if DASH.fullmatch(cell) or MISSING.fullmatch(cell):
                    self.gaps.append(own.replace(", ", " "))
                    continue
                settings = [self._setting(row, key) for key in keys[column.index]]
                value = self.numbers.printed(plain, column.index)
                spelt, bound = undressed(cell)
                self.powers += [f"{cell} is {spelt}"] * (spelt != cell and not bound)
                with within(own, joint=": "):
                    meaning = whole | section | column.meaning
                    for each in (*map(self.headings.meaning, names), *settings):
                        meaning |= each
                    shift = 0 if meaning.shift == 2 and cell.endswith("%") else meaning.shift
                    entry = replace(self._entry(meaning, value, own), bound=bound).shifted(shift)
                    self._refuse_twin(meaning, entry)
                self.guessed += [own] * meaning.guessed
                yield entry

    def _refuse_twin(self, meaning: Meaning, entry: Entry) -> None:
        """psi(u) beside psi(u, 5) or G(u, 1) is another quantity, though the options would fit either alone."""
        if meaning.function is not None:
            event = self.problem.event
            implied = {
                ("cause", event.cause),
                ("ruin_state", None if event.ruin_state is None else event.ruin_state + 1),
            }
            key = entry.u, entry.state, frozenset(entry.settings) - implied, entry.method
            function, twin = self.named.setdefault(key, (meaning.function, entry))
            if function != meaning.function and twin.value != entry.value:
                raise InputError(
                    f"its heading and that of {twin.place} name different functions, but both would be judged as the "
                    f"{in_words(self.problem)}; say by --unjudged which is another quantity"
                )

    def _filled(self, cells: list[str], above: list[str]) -> list[str]:
        repeats = (*_DITTO, *[""] * (self.layout.kind != "saved"))
        stubs = {column.index for column in (*self.keys, *self.labels)}
        if self.headings.guess.grouping < 0:
            above = [("inf" if k in self.horizons else cell) for k, cell in enumerate(above)]
        return [above[k] if k in stubs and cell in repeats else cell for k, cell in enumerate(cells)]

    def _setting(self, row: Row, key: Column) -> Meaning:
        name, cell = key.variable or "", row.cells[key.index]
        percent = key.percent and not cell.endswith("%")
        if not cell and label(str(key)) == "name":
            return Meaning()
        if not cell or (is_numeric(cell) and not name.endswith("state")):
            number = self.numbers.printed(row, key.index)
            return Meaning({name: self.headings.amount(number, percent)})
        with within(f"line {row.line}, column {key.index + 1}"):
            return Meaning({name: self.headings.value(name, cell + "%" * percent)})

    def _entry(self, meaning: Meaning, value: Decimal | Fraction, place: str) -> Entry:
        problem, fixed = self.problem, self.headings.fixed
        given = {**problem.event.amounts(), **fixed}
        printed = {name: x for name, x in meaning.settings.items() if isinstance(x, Decimal)}
        settings = {name: Fraction(x) if isinstance(x, Decimal) else x for name, x in meaning.settings.items()}
        for name in printed.keys() & given.keys():  # the options say what was rounded
            number = printed.pop(name)
            if isinstance(exact := given[name], Fraction) and exact == simple_fraction(number):
                settings[name] = exact
        if (states := len(problem.state_names)) > 1 and "state" not in settings:
            raise InputError(f"needs a column 'state' or a heading such as psi_2, since the model has {states} states")
        u, state = settings.pop("u", None if problem.event.transform is None else Fraction(0)), settings.pop("state", 0)
        if meaning.surplus:
            level = settings.get(meaning.surplus, fixed.get(meaning.surplus))
            u = level if isinstance(level, Fraction) else None
        if not isinstance(u, Fraction) or not isinstance(state, int):
            raise InputError("no column 'u', and no heading such as u = 10, gives the surplus")
        for name in [name for name in settings if self.headings.repeats(name)]:
            repeated = settings.pop(name)
            self.headings.check_repeated(name, printed.pop(name, repeated), settings, state)
        if missing := meaning.needs - {"u", "state", *settings, *fixed, *problem.event.given()}:
            raise InputError(f"the heading depends on {min(missing)}, which no column and no option sets")
        for name in settings.keys() & fixed.keys():
            self.headings.check_fixed(name, settings.pop(name))
        named = "survival" in settings
        if named and settings["survival"] == problem.event.survival:
            del settings["survival"]
        method = " ".join(meaning.method)
        return Entry(u, state, value, place, tuple(settings.items()), method, tuple(printed.items()), named=named)
