"""Compare a number as someone printed it with a ball around the true value."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from flint import arb

from symruin.arithmetic.balls import ball
from symruin.arithmetic.precision import bits_for, working

Status = Literal["correct", "last digit", "wrong", "undecided"]


@dataclass(frozen=True)
class Comparison:
    """`status` is "correct" within half a unit of the last digit, "last digit" within one unit, and else "wrong"."""

    status: Status
    digits: int  # significant digits that are right, at most those printed
    units: float  # the error, in units of the last digit


def significant_digits(number: Decimal | Fraction) -> int:
    """A fraction counts as printed to 30 digits."""
    return len(number.as_tuple().digits) if isinstance(number, Decimal) else 30


def last_unit(number: Decimal | Fraction) -> Fraction:
    if isinstance(number, Decimal):
        return Fraction(10) ** int(number.as_tuple().exponent)
    return abs(number) / 10**30 or Fraction(1, 10**300)


def compare(number: Decimal | Fraction, true: arb, allowed: arb | None = None) -> Comparison:
    """With `allowed`, any error up to it is correct and any other wrong."""
    printed = significant_digits(number)
    with working(bits_for(printed) + max(true.bits(), 64) + 64):
        error, unit = abs(ball(Fraction(number)) - true), ball(last_unit(number))
        relative = error.upper() / abs(true).lower() if not true.contains(0) else arb(int(not error.is_zero()))
        digits = (
            printed if relative.is_zero() else max(0, min(printed, math.floor(-float(relative.log()) / math.log(10))))
        )
        slack = 1 + arb(2) ** -30  # an exact tie is correctly rounded
        if allowed is not None:
            status: Status = "correct" if error <= allowed * slack else "wrong" if error > allowed else "undecided"
        elif error <= unit / 2 * slack:
            status, digits = "correct", printed
        else:
            status = "last digit" if error <= unit * slack else "wrong" if error > unit else "undecided"
            digits = min(digits, printed - 1) if status != "undecided" else digits
        return Comparison(status, digits, float((error / unit).mid()))
