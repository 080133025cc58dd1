"""Series, integrals and zeros of functions that are known only by their values.

The radius of each result holds all rounding, and an estimate of what was left out. Where the values do not settle,
the result is not finite.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from itertools import count

from flint import acb, arb, ctx

NAN = acb(arb.nan())

_MOST_TERMS = 20_000
_FALLING = 12  # terms that must fall in a row, before the rest is taken to fall as fast
_LEVELS = 9  # halvings of the step
_REACH = 3, 7  # of the double-exponential variable: always covered, and never passed
_OCTAVES = 40  # either side of 1, in the search for a zero


def series(term: Callable[[int], acb]) -> acb:
    """Σ term(n) over n ≥ 0, for terms that end up falling at least geometrically."""
    total, largest, before, ratios = acb(0), arb(0), arb(0), []
    for n in range(_MOST_TERMS):
        if not (value := term(n)).is_finite():
            break
        total, size = total + value, value.abs_upper()
        if size == 0:
            if n > 200 and before == 0 == largest:
                break
            ratios += [arb(0)] * (largest > 0 and n > 200)  # the series may have ended
        else:
            ratios = [*ratios[1 - _FALLING :], size / before] if size < before else []
            before, largest = size, largest.max(size)
        if len(ratios) >= _FALLING:
            ratio = max(ratio.upper() for ratio in ratios)
            if ratio < 1 and (rest := 16 * size * ratio / (1 - ratio)) < largest * arb(2) ** -_wanted():
                return _widened(total, rest)
    return NAN


def _wanted() -> int:
    return ctx.prec * 3 // 5


def _widened(value: acb, error: arb) -> acb:
    spread = arb(0, error.upper())
    return value + (spread if value.imag.is_zero() else acb(spread, spread))


@lru_cache(maxsize=20_000)
def _node(step: int, level: int, infinite: bool, bits: int) -> tuple[arb, arb]:
    """The distance from the nearer end as a share of the range, or from the finite end, and the weight."""
    t = arb(step) / 2**level
    grown, slope = (arb.pi() / 2 * t.sinh()).exp(), arb.pi() / 2 * t.cosh()
    if infinite:
        return grown, grown * slope
    return 1 / (1 + grown**2), 2 * slope / (grown + 1 / grown) ** 2


def integral(f: Callable[[acb], acb], low: acb, high: acb | None) -> acb:
    """∫ f from `low` to `high`, or to infinity, by the double-exponential rule of Takahasi and Mori (1974)."""
    if high is not None and (width := high - low).is_zero():
        return acb(0)

    def term(step: int, level: int) -> acb:
        share, weight = _node(step if high is None else abs(step), level, high is None, ctx.prec)
        if high is None:
            return f(low + share) * weight
        return f(high - width * share if step > 0 else low + width * share) * width * weight

    tolerance, total, before = arb(2) ** -_wanted(), term(0, 0), NAN
    size = total.abs_upper()
    for level in range(_LEVELS):
        for side in (1, -1):
            for step in count(1, 2 if level else 1):
                if step > _REACH[1] << level or not (value := term(side * step, level)).is_finite():
                    return NAN
                total, size = total + value, size + value.abs_upper()
                if step >= _REACH[0] << level and not value.abs_upper() * 2**level > size * tolerance:
                    break
        found, allowed = total / 2**level, size / 2**level * tolerance
        if level > 2 and (found.mid() - before.mid()).abs_upper() <= allowed + found.rad():
            return _widened(found, 16 * allowed)
        before = found
    return NAN


def lone_zero(f: Callable[[acb], acb]) -> acb:
    """The positive zero of f, if its sign changes just once where it is real, and not at a pole."""

    def sign(x: arb) -> int:
        value = f(acb(x))
        return 0 if not value.imag.contains(0) else 1 if value.real > 0 else -1 if value.real < 0 else 0

    grid = [(arb(2) ** (arb(n) / 4)).mid() for n in range(-4 * _OCTAVES, 4 * _OCTAVES)]
    signs, found = [sign(x) for x in grid], []
    for low, high, first, second in zip(grid, grid[1:], signs, signs[1:]):
        if first and first != second:  # if f is not real at `high`, its zero may lie just before the border
            for _ in range(ctx.prec - 16):
                middle = ((low + high) / 2).mid()
                low, high = (middle, high) if sign(middle) == first else (low, middle)
            zero = low + arb(0, (low * arb(2) ** (-ctx.prec * 3 // 4)).upper())
            found += [acb(zero)] * (sign(zero.lower()) * sign(zero.upper()) == -1 and f(acb(zero)).is_finite())
    return found[0] if len(found) == 1 else NAN
