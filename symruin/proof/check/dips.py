"""Look between the sampled surpluses for the places where a bound is tightest."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cache

_OCTAVES = range(-6, 18)
_MOST_DIPS, _STEPS = 3, 24


def search_dips(slack: Callable[[Fraction], float], unit: Fraction, whole: bool) -> None:
    """Call `slack` on a geometric grid, and then ever closer to the lowest of its dips. It keeps what it finds."""

    def placed(u: Fraction) -> Fraction:
        return Fraction(round(u)) if whole else u

    at = cache(slack)
    grid = sorted({Fraction(0), *(placed(unit * Fraction(2) ** octave) for octave in _OCTAVES)})
    dips = [(a, b, c) for a, b, c in zip(grid, grid[1:], grid[2:]) if at(a) > at(b) <= at(c)]
    for low, best, high in sorted(dips, key=lambda dip: at(dip[1]))[:_MOST_DIPS]:
        for _ in range(_STEPS):
            probe = placed((best + (high if high - best > best - low else low)) / 2)
            if at(probe) < at(best):
                best, probe = probe, best
            if probe != best:
                low, high = (probe, high) if probe < best else (low, probe)
