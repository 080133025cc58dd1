"""Printed numbers as a statement: a paper's table, or a single figure."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation

from symruin.maths.balls import decimals
from symruin.maths.balls.precision import working
from symruin.maths.balls.printed import Comparison, compare
from symruin.proof.check.short import cell_answers
from symruin.proof.claims.measured import Known, as_ball
from symruin.proof.claims.statements import listed
from symruin.proof.verdict import Verdict
from symruin.support.errors import InputError


@dataclass(frozen=True)
class Cell:
    """A printed number, and its true value: a `Reference`, a rational, or a SymPy constant such as `measured(...)`.

    second: the true value by another route, against which a corrected cell is checked.

    >>> import sympy
    >>> from symruin.proof import Cell
    >>> Cell("e", "2.7183", sympy.E).printed
    '2.7183'
    """

    label: str
    printed: str
    true: Known
    second: Known | None = None

    def __post_init__(self) -> None:
        text = str(self.printed).strip().replace("−", "-")  # a float is the decimal that it prints as
        try:
            finite = Decimal(text).is_finite()
        except InvalidOperation:
            finite = False
        if not finite:
            raise InputError(f"expected a decimal number, found {self.printed!r}", f"the cell {self.label}")
        object.__setattr__(self, "printed", text)

    def compared(self) -> Comparison:
        return compare(Decimal(self.printed), as_ball(self.true))

    def is_disputed(self) -> bool:
        """Whether its two true values contradict each other, and only one of them shows it wrong."""
        if self.second is None or as_ball(self.true).overlaps(as_ball(self.second)):
            return False
        return (self.compared().status == "wrong") != (replace(self, true=self.second).compared().status == "wrong")

    def recomputed(self) -> str:
        """The true value to the printed number of decimals."""
        last = int(Decimal(self.printed).as_tuple().exponent)
        with working(400):
            units = (as_ball(self.true).mid() * as_ball(10) ** -last + 0.5).mid().floor().unique_fmpz()
        return str(decimals.Rounded(int(units), last, 0)) if units else f"{0:.{max(-last, 0)}f}"


@dataclass(frozen=True)
class Table:
    """The statement that every cell is right to its last digit. An error of up to one unit there counts as rounding.

    >>> import sympy
    >>> from symruin.proof import Cell, Claim, Table
    >>> Claim(Table([Cell("e", "2.7183", sympy.E), Cell("pi", "3.1426", sympy.pi)])).judge().verdict
    'refuted'
    """

    cells: Sequence[Cell]

    def __post_init__(self) -> None:
        object.__setattr__(self, "cells", listed(self.cells, "cells"))

    def corrected(self) -> Table:
        """The wrong cells, recomputed. Each is to be checked against its `second` value where it has one."""
        wrong = (cell for cell in self.cells if cell.compared().status == "wrong")
        return Table([replace(c, printed=c.recomputed(), true=c.true if c.second is None else c.second) for c in wrong])

    def judge(self) -> Verdict:
        if not self.cells:
            raise InputError("the table has no cells, so nothing would be checked")
        if disputed := next((cell for cell in self.cells if cell.is_disputed()), None):
            return Verdict("undecided", f"at {disputed.label}, the true value and the second one contradict each other")
        found = [(cell, cell.compared()) for cell in self.cells]
        counts = Counter(comparison.status for _, comparison in found)
        words = {
            "correct": "correctly rounded",
            "last digit": "off by at most a unit in the last digit",
            "double precision": "right to double precision",
        }
        summary = f"of {len(found)} printed number{'s' * (len(found) != 1)}, " + ", ".join(
            f"{n} {words.get(s, s)}" for s, n in counts.most_common()
        )
        steps = [
            f"{cell.label}: printed {cell.printed}, recomputed {cell.recomputed()} ({comparison.status})"
            for cell, comparison in found
            if comparison.status != "correct"
        ]
        if counts["wrong"]:
            cell = max(found, key=lambda pair: (pair[1].status == "wrong", pair[1].units))[0]
            wrong = [
                {"cell": c.label, "printed": c.printed, "true": c.recomputed()} for c, x in found if x.status == "wrong"
            ]
            worst = {"point": {"cell": cell.label}, "claimed": cell.printed, "true": cell.recomputed(), "cells": wrong}
            return Verdict(
                "refuted", f"{summary}; at {cell.label}, {cell.printed} should be {cell.recomputed()}", steps, worst
            )
        values, trues = [Decimal(cell.printed) for cell in self.cells], [as_ball(cell.true) for cell in self.cells]
        told = cell_answers([comparison for _, comparison in found], values, trues)
        if short := [cell for (cell, _), answer in zip(found, told) if answer != "agrees"]:
            doubt = f"at {short[0].label}, too few digits of {short[0].printed} are shown to agree"
            return Verdict("undecided", f"{summary}; {doubt}", steps)
        return Verdict("confirmed", summary, steps, digits=min(comparison.digits for _, comparison in found))
