"""Values that were computed in single or double precision, and then printed with more digits than that keeps."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from decimal import Context, Decimal

from symruin.proof.check.noise import DOUBLE_NOISE, float_noise, single_chance
from symruin.proof.check.numbers import Entry

DIGITS = 5  # what a short calculation in single precision keeps
_BY_CHANCE = 0.01
_DOUBLE_DIGITS, _FAR_OUT = 12, -40  # below this power of ten, an exponential has lost one more


def as_doubles(entries: Sequence[Entry], wrong: Collection[int]) -> list[Entry]:
    """Each `wrong` value that is a double in full, cut to the digits that a calculation keeps."""
    return [
        replace(x, value=Context(_DOUBLE_DIGITS - (x.value.adjusted() < _FAR_OUT)).create_decimal(x.value))
        if n in wrong and not x.bound and isinstance(x.value, Decimal) and float_noise(x.value) == DOUBLE_NOISE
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
        chances = [single_chance(value) for value in own.values()]
        if all(chances) and math.prod(chances) < _BY_CHANCE:
            for n, value in own.items():
                found[n] = replace(entries[n], value=Context(DIGITS).create_decimal(value))
    return found
