"""Decimal strings for balls, in which every digit is backed."""

from __future__ import annotations

import re
from dataclasses import dataclass

from flint import arb, fmpz

from symruin.maths.balls.precision import BITS_PER_DIGIT, accuracy, bits_for, working


@dataclass(frozen=True)
class Rounded:
    """The number mantissa · 10^exponent, within one unit in the last of its `digits` digits."""

    mantissa: int
    exponent: int
    digits: int

    def __str__(self) -> str:
        if self.mantissa == 0:
            return "0"
        text = str(fmpz(abs(self.mantissa)))
        sign, leading = "-" * (self.mantissa < 0), self.exponent + len(text) - 1
        if leading < -5 or self.exponent > 0:
            return f"{sign}{text[0]}{'.' * (len(text) > 1)}{text[1:]}e{int(leading):+d}"
        if self.exponent == 0:
            return sign + text
        text = text.rjust(1 - self.exponent, "0")
        return f"{sign}{text[: self.exponent]}.{text[self.exponent :]}"

    def enclosure(self) -> arb:
        power = arb(10) ** abs(self.exponent)  # dividing keeps a whole number such as 2.000 whole
        return arb(self.mantissa) * power if self.exponent >= 0 else arb(self.mantissa) / power


def _leading_exponent(value: arb) -> int:
    """floor(log10 |midpoint|), give or take one."""
    return int((abs(value.mid()).log() / arb(10).log()).mid().floor().unique_fmpz())


def _precision(value: arb, digits: int) -> int:
    return bits_for(digits) + 64 + 2 * int(value.mid().man_exp()[1]).bit_length()


def _nearest(value: arb, digits: int, shift: float) -> Rounded:
    """The midpoint to `digits` digits, as floor(scaled midpoint + shift)."""
    exponent = _leading_exponent(value) - digits
    while True:
        scaled = abs(value.mid()) / arb(10) ** exponent
        mantissa = int((scaled + shift).mid().floor().unique_fmpz())
        if mantissa < 10**digits:
            return Rounded(mantissa if value.mid() > 0 else -mantissa, exponent, digits)
        exponent += 1


def rounded(value: arb, digits: int) -> Rounded:
    """The value to `digits` significant digits, or to as many as the ball supports, which may be 0."""
    if value.is_zero():
        return Rounded(0, 0, digits)
    bits = accuracy(value)
    if bits < 1:
        return Rounded(0, 0, 0)
    with working(_precision(value, digits)):
        for count in range(int(min(digits, bits / BITS_PER_DIGIT + 2)), 0, -1):
            candidate = _nearest(value, count, 0.5)
            # Just below a power of ten the true value's own last digit is ten times finer.
            finer = abs(candidate.mantissa) == 10 ** (count - 1)
            if abs(candidate.enclosure() - value) < arb(10) ** (candidate.exponent - finer):
                return candidate
    return Rounded(0, 0, 0)


def upper_bound(value: arb) -> str:
    """A two-digit decimal that is at least |value|."""
    if value.is_zero():
        return "0"
    if not value.is_finite():
        return "inf"
    with working(_precision(value.abs_upper(), 2)):
        bound = _nearest(value.abs_upper(), 2, 1 + 2**-20)
    text = str(bound.mantissa)
    return f"{text[0]}.{text[1:]}e{bound.exponent + 1:+d}"


def directed(value: arb, digits: int, side: int) -> str:
    """A decimal that is at most (side −1) or at least (side 1) every point of a ball of non-negative values."""
    if not value.is_finite():
        return "inf" if side > 0 else "0"
    with working(_precision(value, digits) + value.bits()):
        end = value.upper() if side > 0 else value.lower()
        return str(_nearest(end, digits, 1 + 2**-30 if side > 0 else -(2**-30))) if end > 0 else "0"


def distance(number: Rounded, value: arb) -> arb:
    """A ball around the error of `number`."""
    with working(_precision(value, number.digits) if value.is_finite() else 64):
        return abs(number.enclosure() - value)


def in_latex(decimal: str) -> str:
    return re.sub(r"e\+?(-?\d+)", r" \\cdot 10^{\1}", decimal)
