"""Values that were computed in single precision, and then printed with more digits than that holds."""

from __future__ import annotations

import math
import struct
from collections.abc import Sequence
from dataclasses import replace
from decimal import Context, Decimal
from fractions import Fraction

from symruin.maths.balls.printed import last_unit
from symruin.proof.check.numbers import Entry

DIGITS = 5  # what a short calculation in single precision keeps
_BITS = 24
_SMALLEST, _LARGEST = 1e-37, 1e38
_BY_CHANCE = 0.01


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
