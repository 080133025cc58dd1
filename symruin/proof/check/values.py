"""A user's table of values to be checked. Every column is used, named as a remark, or refused."""

from __future__ import annotations

from fractions import Fraction
from pathlib import Path

from symruin.proof.check.judge import Entry
from symruin.reading.formulas.tokens import plain_spelling
from symruin.reading.tables.numbers import Numbers
from symruin.reading.tables.table import Row, Table, label, read_named
from symruin.solvers.problem import Problem
from symruin.support.errors import InputError, within

# What `eval` writes beside a value, and notes. The verdict lists these as not judged.
_REMARKS = ("error", "guarantee", "digits", "fraction", "lower", "upper", "reference", "difference")
_NOTES = ("note", "remark", "comment")
_INFINITE = ("inf", "infinity", "∞")


def read_values(path: Path, problem: Problem, decimal: object = None) -> tuple[list[Entry], list[str]]:
    """The rows, and the columns that are remarks."""
    with within(str(path), joint=": "):
        table = read_named(path, ["u", "value"])
        u, value = table.column("u") or 0, table.column("value") or 0
        states = [column for name in ("state", "name") if (column := table.column(name)) is not None]
        with within(f"line {table.header.line}"):
            if table.column("state") is None and len(problem.state_names) > 1:
                raise InputError(f"needs a column 'state', since the model has {len(problem.state_names)} states")
            settings, remarks = _other_columns(table, {u, value, *states}, problem)
        numbers = Numbers(table, [u, value, *(n for name, n in settings.items() if name != "ruin_state")], decimal)

        def state(row: Row, column: int) -> int:
            return problem.state(row.cells[column].removeprefix("'"), f"line {row.line}")

        def setting(row: Row, name: str, column: int) -> Fraction | int | None:
            if name == "ruin_state":
                return state(row, column) + 1
            return None if name == "horizon" and label(row.cells[column]) in _INFINITE else numbers.exact(row, column)

        entries = []
        for row in table.rows:
            named = {state(row, column) for column in states if row.cells[column] or column == states[0]}
            if len(named) > 1:
                raise InputError("the columns 'state' and 'name' mean different states", f"line {row.line}")
            own = tuple((name, setting(row, name, column)) for name, column in settings.items())
            place = f"line {row.line}"
            entries.append(Entry(numbers.exact(row, u), min(named, default=0), numbers.printed(row, value), place, own))
        return entries, remarks


def _other_columns(table: Table, used: set[int], problem: Problem) -> tuple[dict[str, int], list[str]]:
    """The column of each symbol or option that has one, and the remarks."""
    symbols = [symbol.name for symbol in problem.symbols]
    options = {label(name): name for name, value in vars(problem.event).items() if not isinstance(value, bool)}
    settings: dict[str, int] = {}
    remarks = []
    for column, heading in enumerate(table.header.cells):
        cells = [row.cells[column] for row in table.rows]
        counts = any(cells == [str(first + n) for n in range(len(cells))] for first in (0, 1))
        if column in used or not any(cells) or (column == 0 and not heading and counts):  # R and pandas number rows
            continue
        name = plain_spelling(heading) if plain_spelling(heading) in symbols else options.get(label(heading))
        if name in settings:
            raise InputError(f"two columns set {name}")
        if name is not None:
            settings[name] = column
        elif label(heading) in _REMARKS or label(heading).removesuffix("s") in _NOTES:
            remarks.append(heading)
        else:
            raise InputError(
                f"column {column + 1}, {heading[:40]!r}, may change what the values mean. Remove it, or name it after "
                f"an option or a symbol that is still open: {', '.join([*options.values(), *symbols])}"
            )
    return settings, remarks
