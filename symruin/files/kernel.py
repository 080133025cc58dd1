"""A discrete model's kernel g_ij(k) from a table, laid out as in either example of Reinhard and Snoussi (2001)."""

from __future__ import annotations

import re
from fractions import Fraction
from pathlib import Path

from symruin import limits
from symruin.errors import InputError, within
from symruin.files.numbers import Numbers
from symruin.files.table import Row, read_table
from symruin.models import Transition

_PAIR = re.compile(r"g?(?:(\d)(\d)|(\d+)\D+(\d+))k?")


def _pair(text: str) -> tuple[int, int] | None:
    """The states in a label such as g12, g_{12}(k), g_10_2 or 1->2."""
    found = _PAIR.fullmatch(re.sub(r"^\W*g?[\W_]*|[\W_]*k?\W*$", "", text.lower()))
    return None if found is None else (int(found[1] or found[3]), int(found[2] or found[4]))


def _is_header(cells: list[str]) -> bool:
    return len(cells) > 1 and cells[0].strip("$ ").lower() == "k"


def read_kernel(path: Path, decimal: object = None) -> list[Transition]:
    """The header starts with k. It holds the amounts and each row a pair of states, or the other way round."""
    with within(path.name, joint=": "):
        table = read_table(path, _is_header, lambda _: InputError("no header row starts with k, as in: k, 0, 1, 2"))
        columns = range(1, len(table.header.cells))
        numbers, across = Numbers(table, columns, decimal), table.header.cells[1].isdecimal()
        masses: dict[tuple[int, int], dict[int, Fraction]] = {}
        for row in table.rows:
            for column in columns:
                labels = (row, row.cells[0]), (table.header, table.header.cells[column])
                _enter(masses, *(labels if across else labels[::-1]), numbers.exact(row, column))
        transitions = []
        for (i, j), given in masses.items():
            with within(f"g_{i}_{j}"):
                transitions.append(Transition(i, j, [given.get(k, 0) for k in range(max(given) + 1)]))
        return transitions


def _enter(
    masses: dict[tuple[int, int], dict[int, Fraction]], states: tuple[Row, str], amount: tuple[Row, str], mass: Fraction
) -> None:
    if (pair := _pair(states[1])) is None:
        raise InputError(f"{states[1]!r} does not name a pair of states, as g12 does", f"line {states[0].line}")
    if mass == 0 and re.fullmatch(r"(≥|>=|>)\s*\d+", amount[1]):
        return
    if not re.fullmatch(r"[0-9]{1,12}", amount[1]):
        raise InputError(f"the amount {amount[1]!r} is not a whole number", f"line {amount[0].line}")
    limits.at_most(k := int(amount[1]), limits.CLAIM_POINTS, "points", f"line {amount[0].line}")
    if k in masses.setdefault(pair, {}):
        raise InputError(f"{states[1]} is given twice for k = {k}", f"line {max(states[0].line, amount[0].line)}")
    masses[pair][k] = mass
