"""Values that were computed in single or double precision, and then printed with more digits than that keeps."""

from __future__ import annotations

import math
import struct
from collections.abc import Collection, Sequence
from dataclasses import replace
from decimal import Context, Decimal
from fractions import Fraction

from symruin.maths.balls.printed import double_noise, last_unit, significant_digits
from symruin.proof.check.numbers import Entry

DIGITS = 5  # what a short calculation in single precision keeps
_BITS = 24
_SMALLEST, _LARGEST = 1e-37, 1e38
_BY_CHANCE = 0.01
_LONG_SINGLE, _LONG_DOUBLE = 8, 15  # digits, from which on a decimal may be all that a float prints
_SINGLE_NOISE, _DOUBLE_NOISE = Fraction(1, 2**20), Fraction(1, 2**40)
_DOUBLE_DIGITS, _FAR_OUT = 12, -40  # below this power of ten, an exponential has lost one more


def float_noise(number: Decimal) -> Fraction:
    """The relative error that it may owe to floats: none unless it is long and, less its last zeros, a float."""
    bare = number.normalize(Context(significant_digits(number)))
    if significant_digits(bare) >= _LONG_SINGLE and 0 < _chance(bare) < 1:
        return _SINGLE_NOISE
    return _DOUBLE_NOISE if significant_digits(bare) >= _LONG_DOUBLE and double_noise(bare) else Fraction(0)


def as_doubles(entries: Sequence[Entry], wrong: Collection[int]) -> list[Entry]:
    """Each `wrong` value that is a double in full, cut to the digits that a calculation keeps."""
    return [
        replace(x, value=Context(_DOUBLE_DIGITS - (x.value.adjusted() < _FAR_OUT)).create_decimal(x.value))
        if n in wrong and not x.bound and isinstance(x.value, Decimal) and float_noise(x.value) == _DOUBLE_NOISE
        else x
        for n, x in enumerate(entries)
    ]


def shortened(entries: Sequence[Entry], methods: set[str]) -> list[Entry]:
    """Each of these methods' values to `DIGITS`, if a single prints as every one, and that is unlikely to be chance."""
    found = list(entries)
    for method in methods:
        own = {
            n: x.value
            for n, x in enumerate(entries)
            if x.method == method and not (x.bound or x.shift) and isinstance(x.value, Decimal) and x.value
        }
        chances = [_chance(value) for value in own.values()]
        if all(chances) and math.prod(chances) < _BY_CHANCE:
            for n, value in own.items():
                found[n] = replace(entries[n], value=Context(DIGITS).create_decimal(value))
    return found


def _chance(value: Decimal) -> float:
    """The share of the decimals of its length that some single prints as, or 0 if it is not one of them."""
    if not _SMALLEST < abs(value) < _LARGEST:
        return 0
    single: float = struct.unpack("f", struct.pack("f", float(value)))[0]
    if 2 * abs(Fraction(single) - Fraction(value)) > last_unit(value):
        return 0
    if (single * 2 ** (_BITS // 2 - math.frexp(single)[1])).is_integer():  # as 0.5 is, in any precision
        return 1
    return min(1, float(last_unit(value)) / 2 ** (math.frexp(single)[1] - _BITS))
