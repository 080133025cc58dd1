"""A user's table of values to be checked, with the columns u, value, and state if there are several."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from symruin.errors import InputError, within
from symruin.files.numbers import Numbers
from symruin.files.table import read_named


def read_values(
    path: Path, states: int, state_index: Callable[[object, str], int], decimal: object = None
) -> list[tuple[Fraction, int, Decimal | Fraction, str]]:
    """Each row's u, state from 0, value as printed, and place."""
    with within(str(path), joint=": "):
        table = read_named(path, ["u", "value"])
        u, value, state = table.column("u") or 0, table.column("value") or 0, table.column("state")
        if state is None and states > 1:
            raise InputError(
                f"needs a column 'state', since the model has {states} states", f"line {table.header.line}"
            )
        numbers = Numbers(table, [u, value], decimal)
        return [
            (
                numbers.exact(row, u),
                0 if state is None else state_index(row.cells[state].removeprefix("'"), f"line {row.line}"),
                numbers.printed(row, value),
                f"line {row.line}",
            )
            for row in table.rows
        ]
