"""Which short cells of a table count as right on the strength of its longer ones."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from flint import arb

from symruin.maths.balls import ball
from symruin.maths.balls.printed import FEWEST_DIGITS, Answer, Comparison, answers


def cell_answers(
    cells: Sequence[Comparison], values: Sequence[Decimal | Fraction], trues: Sequence[arb]
) -> list[Answer]:
    """One digit vouches for no other cell, even if it is exact. Nor is a cell carried that is twice too large."""
    carried = answers([x if x.digits >= FEWEST_DIGITS else replace(x, answer="too few digits") for x in cells])
    return [
        "agrees" if found == "agrees" and not _is_inflated(cell, value, true) else cell.answer
        for cell, value, true, found in zip(cells, values, trues, carried)
    ]


def _is_inflated(cell: Comparison, value: Decimal | Fraction, true: arb) -> bool:
    """As 0.001 is for 10⁻⁸⁰. Neither rounding nor cutting off gives that."""
    return cell.status == "last digit" and abs(ball(Fraction(value))) > 2 * abs(true)
