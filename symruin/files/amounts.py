"""Claim amounts from a column of a table."""

from __future__ import annotations

from fractions import Fraction
from pathlib import Path

from symruin.errors import InputError, within
from symruin.files.numbers import Numbers
from symruin.files.table import read_named


def read_amounts(path: Path, name: str, decimal: object = None) -> list[Fraction]:
    with within(path.name, joint=": "):
        table = read_named(path, [name])
        column = table.column(name) or 0
        numbers = Numbers(table, [column], decimal)
        amounts = [numbers.exact(row, column) for row in table.rows]
        for row, amount in zip(table.rows, amounts):
            if amount < 0:
                raise InputError(f"the amount {row.cells[column]} is negative", f"line {row.line}")
        return amounts
