"""The one rule for whether a number, as someone printed it, agrees with a ball around the true value.

A number may be off by a unit in its last digit, or by the noise of double precision if a double prints as it.
It differs if it is off by more. It agrees if at least two of its digits are right, or if it is exact.
Otherwise it has too few digits to tell, unless the table that it stands in carries it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from flint import arb

from symruin.maths.balls import ball
from symruin.maths.balls.precision import bits_for, working

Status = Literal["correct", "last digit", "double precision", "wrong", "undecided"]
Answer = Literal["agrees", "differs", "too few digits"]

FEWEST_DIGITS = 2  # one digit agrees by chance too often
_DOUBLE_NOISE = Fraction(1, 2**46)  # relative; what a short, stable calculation in doubles may lose


@dataclass(frozen=True)
class Comparison:
    """`status` is "correct" within half a unit of the last digit, "last digit" within one, "double precision" within
    the noise of a double, and else "wrong". It is "undecided" if the true value is not known well enough.

    Only `answer` may confirm anything, and for a table only `answers`.
    """

    status: Status
    digits: int  # significant digits that are right, at most those printed
    units: float  # the error, in units of the last digit
    answer: Answer
    unit: Fraction
    error: arb


def significant_digits(number: Decimal | Fraction) -> int:
    """A fraction counts as printed to 30 digits."""
    return len(number.as_tuple().digits) if isinstance(number, Decimal) else 30


def last_unit(number: Decimal | Fraction) -> Fraction:
    if isinstance(number, Decimal):
        return Fraction(10) ** int(number.as_tuple().exponent)
    return abs(number) / 10**30 or Fraction(1, 10**300)


def double_noise(number: Decimal | Fraction) -> Fraction:
    """The error that a number may owe to double precision: none unless some double prints as it."""
    if not isinstance(number, Decimal) or not math.isfinite(double := float(number)):
        return Fraction(0)
    exact = Fraction(number)
    return abs(exact) * _DOUBLE_NOISE if 2 * abs(Fraction(double) - exact) <= last_unit(number) else Fraction(0)


def compare(number: Decimal | Fraction, true: arb, allowed: arb | None = None) -> Comparison:
    """With `allowed`, any error up to it agrees and any other differs."""
    printed, unit = significant_digits(number), last_unit(number)
    with working(bits_for(printed) + max(true.bits(), 64) + 64):
        error = abs(ball(Fraction(number)) - true)
        grades: list[tuple[Status, arb]] = [
            ("correct", ball(unit / 2)),
            ("last digit", ball(unit)),
            ("double precision", ball(max(unit, double_noise(number)))),
        ]
        grades = grades if allowed is None else [("correct", allowed)]
        beyond: Status = "wrong" if error > grades[-1][1] else "undecided"
        slack = 1 + arb(2) ** -30  # an exact tie is correctly rounded
        status = next((name for name, most in grades if error <= most * slack), beyond)
        right = _right_digits(error, true)
        digits = min(printed, right) if number or error.is_zero() else 0
        if allowed is None and number and status != "undecided":
            digits = printed if status == "correct" else min(digits, printed - 1)
        enough = allowed is not None or digits >= FEWEST_DIGITS or right >= 14
        answer: Answer = "agrees" if enough and status != "undecided" else "too few digits"
        answer = "differs" if status == "wrong" else answer
        return Comparison(status, digits, float((error / ball(unit)).mid()), answer, unit, error)


def _right_digits(error: arb, true: arb) -> int:
    if error.is_zero():
        return 10**9
    if not error.is_finite() or true.contains(0):
        return 0
    return max(0, math.floor(-float((error.upper() / abs(true).lower()).log()) / math.log(10)))


def answers(table: Sequence[Comparison]) -> list[Answer]:
    """The answer for each cell of one table.

    A short cell, such as 0.0001 beside 0.1234, agrees if it is right to as many decimals as a cell that agrees alone.
    """
    coarsest = ball(max((cell.unit for cell in table if cell.answer == "agrees"), default=Fraction(-1)))
    return [
        "agrees"
        if cell.status in ("correct", "last digit") and cell.error <= coarsest * (1 + arb(2) ** -30)
        else cell.answer
        for cell in table
    ]
