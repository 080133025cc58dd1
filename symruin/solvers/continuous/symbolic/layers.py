"""A problem cut into layers and pieces, and the conditions where they end.

A layer has one set of rates, and so one spectrum. Within it the payments may change, which starts a new piece.
A piece may have no width: that is how a level at 0, or two levels at one place, are the limit of the general case.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy
from sympy import Expr, Symbol

from symruin.forms.solution import Names
from symruin.maths.exact.field import Field
from symruin.maths.exact.scalars import ZERO, Scalar, sign
from symruin.solvers.continuous.process import Band
from symruin.solvers.continuous.symbolic.modes import Modes
from symruin.solvers.continuous.symbolic.parts import Reading, Row
from symruin.solvers.continuous.symbolic.spectrum import Spectrum, spectrum
from symruin.solvers.continuous.symbolic.terrain import Terrain, direction


@dataclass(frozen=True)
class Layer:
    band: Band
    low: Expr | None  # None is infinite
    high: Expr | None
    marks: tuple[Expr, ...]  # where the payments change
    pieces: range
    modes: Modes
    spectrum: Spectrum

    @property
    def is_open(self) -> bool:
        """Whether symbols leave the drift open and nothing is assumed of it, so that a root may lie on either side."""
        return self.high is not None and self.spectrum.trend is not None and sign(self.modes.process.drift) is None

    def signs(self) -> list[int | None]:
        """Which way the surplus moves in each phase; None where it has volatility."""
        return [None if i in self.modes.volatile else direction(c) for i, c in enumerate(self.band.premiums)]


def layers(terrain: Terrain, field: Field, k: Symbol, names: Names) -> list[Layer]:
    """Rising. For Parisian ruin the first lies below 0, where the clock adds to the discount."""
    question, bands = terrain.question, terrain.live_bands
    found: list[Layer] = []
    mark = terrain.penalty.cut if terrain.penalty.surplus_at is None else terrain.penalty.surplus_at
    plans: list[tuple[Band, Scalar | None, Scalar | None, list[Scalar | None], Scalar]] = []
    if question.parisian is not None:
        low, high, at = terrain.window
        deficits = [y for y in (high, at, low or None) if y is not None and terrain.products]
        plans.append((bands[0], None, ZERO, [-y for y in deficits], question.discount + question.parisian))
    for band, end in zip(bands, [*(band.above for band in bands[1:]), terrain.top]):
        past = mark is None or not terrain.products or terrain.is_below(mark, band.above)
        inside = not past and (
            end is None or terrain.is_below(mark, end) or terrain.penalty.surplus_at == end == terrain.top
        )
        plans.append((band, band.above, end, [mark] * inside, question.discount))
    first = 0
    for band, low, high, marks, discount in plans:
        process = replace(terrain.weighed, premiums=band.premiums, layers=())
        label = "0" if low is None else str(len(found) + (question.parisian is None)) * (band is not bands[0])
        by_phase = bool(marks) or len(plans) > 1 or high is not None or not terrain.is_simple
        modes = Modes(process, discount, field, k, names.stem("D" + label), by_phase)
        roots = spectrum(modes, names, low is not None or bool(marks), high is not None or bool(marks))
        start, stop = (None if x is None else sympy.sympify(x) for x in (low, high))
        pieces = range(first, first := first + len(marks) + 1)
        found.append(Layer(band, start, stop, tuple(map(sympy.sympify, marks)), pieces, modes, roots))
    return found


def state_vector(layer: Layer) -> list[Reading]:
    """What fixes a solution from one point on: all that is continuous, unless a payment intervenes."""
    modes = layer.modes
    found = [Reading(0, "phases", i) for i in range(modes.process.size) if i not in modes.still]
    found += [Reading(0, "phases", i, slope=True) for i in modes.volatile]
    return found + [Reading(0, "convolutions", n) for n in range(len(modes.conditions))]


def across(at: Expr, piece: int, reading: Reading, drop: Expr | int = 0) -> Row:
    """The reading drops by this much where `piece` starts."""
    sides = (piece - 1, 1), (piece, -1)
    return Row(at, [Reading(n, reading.kind, reading.number, reading.slope, factor) for n, factor in sides], drop)


def junction(terrain: Terrain, below: Layer, above: Layer) -> Iterator[Row]:
    """A phase's value is continuous wherever the surplus passes the level, or comes down to it."""
    at, piece, before, after = above.low, above.pieces[0], below.signs(), above.signs()
    for reading in state_vector(above):
        i = reading.number
        if reading.kind == "convolutions" or after[i] in (None, -1) or before[i] == 1:
            yield across(at, piece, reading)
    for i in (i for i, signs in enumerate(zip(before, after)) if signs in ((1, 0), (1, -1))):
        slope = sympy.sympify(terrain.held_slope(below.band, above.band, i))
        yield Row(at, [Reading(piece - 1, "phases", i, slope=True)], slope)


def ceiling(terrain: Terrain, layer: Layer, k: Symbol) -> Iterator[Row]:
    """Above the top, φ is a constant or a line, and the convolutions of the gains are those of that."""
    at, piece, paid = layer.high, layer.pieces[-1], terrain.question.paid
    right = int(paid == ("dividends" if terrain.reflects else "at the level"))
    for i, way in enumerate(layer.signs()):
        if way in (None, 1):
            yield Row(at, [Reading(piece, "phases", i, slope=terrain.reflects)], right)
    for n, condition in list(enumerate(layer.modes.conditions))[layer.modes.claims :]:
        level, slope = (condition.h(k).diff(k, order).xreplace({k: sympy.S.Zero}) for order in (0, 1))
        readings = [Reading(piece, "convolutions", n)]
        if terrain.reflects:
            readings += [Reading(piece, "phases", i, False, -level * p) for i, p in enumerate(condition.stream.restart)]
        yield Row(at, readings, right * (slope if terrain.reflects else level))
