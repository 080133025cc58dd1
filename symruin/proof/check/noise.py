"""Whether a decimal may have been printed from a float, and how far off it may then be."""

from __future__ import annotations

import math
import struct
from decimal import Context, Decimal
from fractions import Fraction

from symruin.maths.balls.printed import double_noise, last_unit, significant_digits

_BITS = 24
_SMALLEST, _LARGEST = 1e-37, 1e38
_LONG_SINGLE, _LONG_DOUBLE = 8, 15  # digits, from which on a decimal may be all that a float prints
_SINGLE_NOISE, DOUBLE_NOISE = Fraction(1, 2**20), Fraction(1, 2**40)


def float_noise(number: Decimal) -> Fraction:
    """The relative error that it may owe to floats: none unless it is long and, less its last zeros, a float."""
    bare = number.normalize(Context(significant_digits(number)))
    if significant_digits(bare) >= _LONG_SINGLE and 0 < single_chance(bare) < 1:
        return _SINGLE_NOISE
    return DOUBLE_NOISE if significant_digits(bare) >= _LONG_DOUBLE and double_noise(bare) else Fraction(0)


def single_chance(value: Decimal) -> float:
    """The share of the decimals of its length that some single prints as, or 0 if it is not one of them."""
    if not _SMALLEST < abs(value) < _LARGEST:
        return 0
    single: float = struct.unpack("f", struct.pack("f", float(value)))[0]
    if 2 * abs(Fraction(single) - Fraction(value)) > last_unit(value):
        return 0
    if (single * 2 ** (_BITS // 2 - math.frexp(single)[1])).is_integer():  # as 0.5 is, in any precision
        return 1
    return min(1, float(last_unit(value)) / 2 ** (math.frexp(single)[1] - _BITS))
