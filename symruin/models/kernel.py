"""A discrete model's kernel g_ij(k) from a table, laid out as in either example of Reinhard and Snoussi (2001)."""

from __future__ import annotations

import re
from fractions import Fraction
from pathlib import Path

from symruin.models import Transition
from symruin.reading.tables.grid import Row
from symruin.reading.tables.numbers import Numbers, is_numeric
from symruin.reading.tables.table import label, read_table
from symruin.support import limits
from symruin.support.errors import InputError, within

_PAIR = re.compile(r"g?(?:(\d)(\d)|(\d+)\D+(\d+))k?")
_REST = re.compile(r"(≥|>=|>)\s*\d+")


def _pair(text: str) -> tuple[int, int] | None:
    """The states in a label such as g12, g_{12}(k), g_10_2 or 1->2."""
    found = _PAIR.fullmatch(re.sub(r"^\W*g?[\W_]*|[\W_]*k?\W*$", "", label(text).replace(" ", "_")))
    return None if found is None else (int(found[1] or found[3]), int(found[2] or found[4]))


def _is_header(cells: list[str]) -> bool:
    return len(cells) > 1 and cells[0].strip("$ ").lower() == "k"


def read_kernel(path: Path, decimal: object = None, sheet: object = None) -> list[Transition]:
    """The header starts with k. It holds the amounts and each row a pair of states, or the other way round."""
    with within(path.name, joint=": "):
        missing = InputError("no header row starts with k, as in: k, 0, 1, 2")
        table = read_table(path, _is_header, lambda _: missing, sheet)
        columns, first = range(1, len(table.header.cells)), table.header.cells[1]
        numbers, down = Numbers(table, columns, decimal), _pair(first) is not None and not is_numeric(first)
        masses: dict[tuple[int, int], dict[int, Fraction]] = {}
        for row in table.rows:
            for column in columns:
                left, above = (row, 0), (table.header, column)
                (amount_row, amount_at), (pair_row, pair_at) = (left, above) if down else (above, left)
                if (pair := _pair(name := pair_row.cells[pair_at])) is None:
                    raise InputError(f"{name!r} does not name a pair of states, as g12 does", f"line {pair_row.line}")
                mass = numbers.exact(row, column)
                if mass == 0 and _REST.fullmatch(amount_row.cells[amount_at]):
                    continue
                if (k := _amount(numbers, amount_row, amount_at)) in masses.setdefault(pair, {}):
                    raise InputError(f"{name} is given twice for k = {k}", f"line {row.line}")
                masses[pair][k] = mass
        transitions = []
        for (i, j), given in masses.items():
            with within(f"g_{i}_{j}"):
                transitions.append(Transition(i, j, [given.get(k, 0) for k in range(max(given) + 1)]))
        return transitions


def _amount(numbers: Numbers, row: Row, column: int) -> int:
    text, place = row.cells[column], f"line {row.line}"
    if not is_numeric(text) or (amount := numbers.exact(row, column)) < 0 or amount.denominator != 1:
        raise InputError(f"the amount {text!r} is not a whole number", place)
    limits.at_most(int(amount), limits.CLAIM_POINTS, "points", place)
    return int(amount)
