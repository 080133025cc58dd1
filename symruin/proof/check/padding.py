"""Values that were rounded, and then printed to more places, as 0.1839 is in 0.183900."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from decimal import Context, Decimal

from symruin.maths.balls.printed import double_noise, significant_digits
from symruin.proof.check.numbers import Entry

_FEWEST_ZEROS = 2  # one ends a value by chance too often
_FEWEST_DIGITS = 3
_CLEAN = 14  # digits of a double that the noise of a few operations leaves alone


def unpadded(entries: Sequence[Entry], methods: set[str]) -> list[Entry]:
    """Each of these methods' values, cut to the places and the digits that the longest of them fills."""
    found = list(entries)
    for method in methods:
        own = {
            n: x.value
            for n, x in enumerate(entries)
            if x.method == method and not x.bound and isinstance(x.value, Decimal) and x.value
        }
        bare = {n: _bare(value) for n, value in own.items()}
        digits = max(map(significant_digits, bare.values()), default=0)
        place = min(map(_place, bare.values()), default=0)
        ends = {n: max(place, x.adjusted() + 1 - digits, _place(own[n])) for n, x in bare.items()}
        if digits >= _FEWEST_DIGITS and sum(ends[n] - _place(x) for n, x in own.items()) >= _FEWEST_ZEROS:
            for n, value in bare.items():
                found[n] = replace(entries[n], value=value.quantize(Decimal(f"1e{ends[n]}"), context=Context(digits)))
    return found


def _bare(value: Decimal) -> Decimal:
    """Without its last zeros. As a double, 0.1839 may also print as 0.18390000000000001."""
    short = value.normalize(Context(_CLEAN))
    if double_noise(value) and significant_digits(short) <= _CLEAN - 4:
        return short
    return value.normalize(Context(significant_digits(value)))


def _place(value: Decimal) -> int:
    return int(value.as_tuple().exponent)
