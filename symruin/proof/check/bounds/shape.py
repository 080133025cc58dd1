"""Whether a formula is so plain that values a factor of 2 apart show all of it.

A narrow dip needs a part that turns sharply on a logarithmic scale, and balls show that turn however small the part is.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import sympy
from flint import acb, arb
from sympy import Basic, Expr

from symruin.maths.balls.precision import working
from symruin.maths.symbolic.substitution import parts_of
from symruin.proof.check.bounds.lines import Line
from symruin.proof.check.witness import parts_at, value_at

_STEP, _HALVINGS = 0.5, 48
_STEEPER = 3  # times its own slope, by which a part may bend in one step; e^(−u⁴) does so
_JAGGED = sympy.floor, sympy.ceiling, sympy.sin, sympy.cos, sympy.tan


def bends(logs: Sequence[float]) -> Iterator[tuple[int, float]]:
    """The place and size of each sharp turn. At a double zero the size is at least 2·ln 3, wherever the steps fall."""
    for place, (before, after) in enumerate(pairwise(b - a for a, b in pairwise(logs)), 1):
        allowed = 1 + _STEEPER * min(abs(before), abs(after)) * (before * after > 0)
        if math.isfinite(after - before) and abs(after - before) > allowed:
            yield place, after - before


def outsized(formula: Expr, octaves: int, digits_count: bool) -> str | None:
    """A constant that may act only beyond so many octaves. With `digits_count`, so may the tail of 0.99999999."""
    for part in sorted(parts_of(formula), key=str):
        if isinstance(part, Expr) and not part.free_symbols and part.is_finite:
            with working(64):
                size = abs(value_at(part, {}))
                beyond = size > 2**octaves or (size > 0 and size * 2**octaves < 1)
            if beyond or (digits_count and part.is_Rational and part.q > 2**octaves):
                return f"the constant {str(part)[:40]} may act beyond the points tried"
    return None


def sharp_turn(formula: Expr, line: Line, reach: tuple[int, int]) -> tuple[str, Iterator[float]] | None:
    """A part of the formula that turns sharply between these steps of the line, and steps that close in on its zero."""
    steps = [n * _STEP for n in range(round(reach[0] / _STEP), round(reach[1] / _STEP) + 1)]
    seen = []
    for step in steps:
        with working(128 * (2 + int(abs(step)) // 32)):
            seen.append(parts_at(formula, line.exactly(step)))
        if not seen[-1]:
            return f"the formula has no value near {line.symbol} = {float(line.value(step)):.3g}", iter(())
    moving, signed = {line.symbol, *line.region.tied}, set(_signed(formula, False))
    for node in (node for node in seen[0] if node.args and node.free_symbols & moving):
        if (place := 0 if isinstance(node, _JAGGED) else _turn(node, seen, node in signed)) is not None:
            near = f" near {line.symbol} = {float(line.value(steps[place])):.3g}" * bool(place)
            doubt = f"{str(node)[:40]} turns too sharply{near} for any points to follow"
            return doubt, _closing_in(node, line, steps[place] - _STEP, steps[place])
    return None


def _closing_in(node: Expr, line: Line, low: float, high: float) -> Iterator[float]:
    def is_positive(step: float) -> bool:
        with working(256):
            return bool(value_at(node, line.exactly(step)).real > 0)

    first = is_positive(low)
    for halving in range(_HALVINGS * (first != is_positive(high))):
        middle = (low + high) / 2
        low, high = (middle, high) if is_positive(middle) == first else (low, middle)
        yield from (low, high) * (halving % 8 == 7)


def _signed(node: Basic, inner: bool) -> Iterator[Basic]:
    """The parts under a power or a function. Where one of these passes 0, the whole may have a cusp or a pole."""
    if inner:
        yield node
    for part in node.args:
        exponent = isinstance(node, sympy.exp) or (node.is_Pow and part is node.exp)
        through = node.is_Add or node.is_Mul or not isinstance(node, Expr) or node.is_Piecewise
        yield from _signed(part, inner if through else not exponent)


def _turn(node: Basic, seen: Sequence[dict[Basic, acb]], signed: bool) -> int | None:
    values = [each.get(node, acb("nan")) for each in seen]
    signs = [(n, x.real > 0) for n, x in enumerate(values) if x.imag.contains(0) and (x.real > 0 or x.real < 0)]
    crossings = [n for (_, a), (n, b) in pairwise(signs) if a != b]
    if len(crossings) > (not signed):
        return crossings[0]
    curves = [[_log(abs(x)) for x in values]]
    if node.is_Add:  # a steep factor that all terms share would hide how they cancel
        sizes = (sum((abs(each.get(term, acb(0))) for term in node.args), arb(0)) for each in seen)
        curves.append([_log(abs(x) / size) for x, size in zip(values, sizes)])
    turns = (place for curve in curves for place, _ in bends(curve))
    return next((place for place in turns if all(abs(place - n) > 2 for n in crossings)), None)


def _log(size: arb) -> float:
    """NaN unless it is sharp enough to show a turn."""
    found = size.log()
    return float(found) if found.rad() < 0.05 and abs(found) < 2**40 else math.nan
