"""The closed form of a quantity, laid out as in Reinhard (1984) and Snoussi (2002).

In each layer φ is a sum of the solutions of the homogeneous equations: those that decay, A, written about the layer's
lower end, and those that grow, B, about its upper end. So no exponential is large. Their coefficients are fixed by
the conditions at 0, between the layers and at the top. A penalty that ignores the surplus enters at 0. Any other
payment is a source, and brings a particular solution.

Where the payments change within a layer, the change is bridged first, by growing solutions B below it and decaying
ones C above it. The n-th moment of the time pays n times the moment before as a source, and nothing else.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import sympy
from sympy import Expr

from symruin.forms import arithmetic
from symruin.forms.solution import Block, Names, RootGroup, Solution, System, U, constant
from symruin.maths.exact.field import Field
from symruin.maths.exact.scalars import ONE
from symruin.questions.question import Question
from symruin.solvers.continuous.process import Process
from symruin.solvers.continuous.symbolic.assumptions import require_convergence
from symruin.solvers.continuous.symbolic.forcing import Forcing
from symruin.solvers.continuous.symbolic.layers import Layer, across, ceiling, junction, layers, state_vector
from symruin.solvers.continuous.symbolic.parts import Part, Reading, Row, total
from symruin.solvers.continuous.symbolic.payments import Source
from symruin.solvers.continuous.symbolic.spectrum import Solutions
from symruin.solvers.continuous.symbolic.terrain import Terrain
from symruin.support.errors import UndecidedError


def closed_form(process: Process, question: Question) -> Solution:
    """For a process that knows which ruins count."""
    symbols = (*process.symbols, *question.symbols)
    terrain = Terrain(process, replace(question, transform=None))
    terrain.require_regular()
    require_convergence(terrain)
    if question.level == 0:
        found = constant(ONE * (question.paid == "at the level" and not question.time_moment), len(process.starts))
    else:
        found = _Builder(terrain, Names(symbols), symbols).solution()
    return found if question.transform is None else arithmetic.transformed(found, question.transform, Names(symbols))


class _Builder:
    def __init__(self, terrain: Terrain, names: Names, symbols: Sequence[sympy.Symbol]) -> None:
        self.terrain, self.names, self.k = terrain, names, sympy.Symbol(names.stem("k"))
        field = Field((*symbols, self.k))
        self.layers = layers(terrain, field, self.k, names)
        self.forcing = Forcing(terrain, field, self.k, names)
        self.systems: list[tuple[list[Part], list[Row], list[Expr]]] = []

    def solution(self) -> Solution:
        parts = self._moment(None, 0)
        for order in range(1, self.terrain.question.time_moment + 1):
            parts = self._moment(parts, order)
        return self._assembled(parts)

    def _moment(self, earlier: list[Part] | None, order: int) -> list[Part]:
        parts: list[Part] = []
        for layer in self.layers:
            sources = self.forcing.sources(layer) if earlier is None else _as_sources(earlier, layer, order)
            own = [
                Part(source.roots, source.amplitudes, powers, source.origin, pieces)
                for source, pieces in sources
                if (powers := layer.modes.forced(source.roots, source.rates))
            ]
            parts += own
            for piece, mark in zip(layer.pieces[1:], layer.marks):
                drops = (self.forcing.drop(layer, mark, reading, order) for reading in state_vector(layer))
                rows = [across(mark, piece, *pair) for pair in zip(state_vector(layer), drops)]
                bridge = self._unknown(layer.spectrum.growing, "B", mark, range(layer.pieces[0], piece))
                bridge += self._unknown(layer.spectrum.decaying, "C", mark, range(piece, layer.pieces.stop))
                parts += self._fixed(bridge, rows, own)
        free: list[Part] = []
        for layer in self.layers:
            if layer.low is not None:
                width = layer.high - layer.low if layer.is_open else None
                free += self._unknown(layer.spectrum.decaying, "A", layer.low, layer.pieces, width)
            free += [] if layer.high is None else self._unknown(layer.spectrum.growing, "B", layer.high, layer.pieces)
        rows = [Row(row.at, row.readings, 0) if order else row for row in self._rows()]
        return parts + self._fixed(free, rows, parts)

    def _unknown(
        self, solutions: Solutions, letter: str, origin: Expr, pieces: range, width: Expr | None = None
    ) -> list[Part]:
        return [
            Part(roots, tuple(self.names.next(letter) for _ in roots.roots), powers, origin, pieces, width)
            for roots, powers in solutions
        ]

    def _fixed(self, unknown: list[Part], rows: list[Row], known: list[Part]) -> list[Part]:
        if len(rows) != sum(len(part.amplitudes) for part in unknown):
            raise UndecidedError("which roots decay depends on the symbols; fix some of them")
        if rows:
            self.systems.append((unknown, rows, [row.right - total(known, row, self.k) for row in rows]))
        return unknown

    def _rows(self) -> Iterator[Row]:
        terrain, first, zero = self.terrain, self.layers[0], sympy.S.Zero
        if first.low is not None:
            for n in range(first.modes.claims):
                yield Row(zero, [Reading(0, "convolutions", n)], self.forcing.carried(first, n, zero))
            for i in (i for i, way in enumerate(first.signs()) if way in (None, -1)):
                yield Row(zero, [Reading(0, "phases", i)], terrain.creeping(i))
        for below, above in pairwise(self.layers):
            yield from junction(terrain, below, above)
        if terrain.top is not None:
            yield from ceiling(terrain, self.layers[-1], self.k)

    def _shown(self) -> tuple[list[int], list[Expr], frozenset[int]]:
        """The pieces that hold some u ≥ 0, their starts, and those whose start has the value from below."""
        kept: list[int] = []
        starts: list[Expr] = []
        closed: set[int] = set()
        before = None
        for layer in (layer for layer in self.layers if layer.low is not None):
            for piece, start in zip(layer.pieces, (layer.low, *layer.marks)):
                if start == layer.high and piece != layer.pieces[0] and start == self.terrain.top:
                    continue  # a density at the top is the limit from below, and the piece above the top has its value
                after, impulse = layer.signs(), piece != layer.pieces[0] and self.terrain.penalty.surplus_at is not None
                smooth = ((None, None),) if impulse else ((None, None), (1, 1), (1, -1), (0, -1), (-1, -1))
                jumps = before is not None and any(pair not in smooth for pair in zip(before, after))
                if starts and starts[-1] == start and (len(starts) > 1 or not jumps):
                    kept[-1] = piece
                else:
                    kept.append(piece)
                    starts.append(start)
                closed |= {len(starts) - 1} if jumps else set()
                before = after
        return kept, starts, frozenset(closed)

    def _assembled(self, parts: list[Part]) -> Solution:
        terrain, k, states = self.terrain, self.k, range(len(self.terrain.process.starts))
        kept, starts, closed = self._shown()
        # A surplus that never comes down to 0 without ruin is not found there. The terms would only cancel.
        first = self.layers[0]
        if terrain.penalty.surplus_at == 0 and first.high != 0 and set(first.signs()) <= {1, None}:
            kept = [piece if piece == 0 else -1 for piece in kept]

        def block(part: Part, rows: Sequence[Row] = ()) -> Block:
            pieces = tuple(n for n, piece in enumerate(kept) if piece in part.pieces and part in parts)
            weights = tuple(zip(*(mode.states for mode in part.powers)))
            column = tuple(part.share(row, k) for row in rows)
            return Block(part.roots, part.amplitudes, column, weights, part.origin, pieces, part.width)

        solved = [part for unknown, _, _ in self.systems for part in unknown]
        offsets, definitions = [[sympy.S.Zero] * len(starts) for _ in states], []
        if terrain.top is not None:
            top, paid = self.layers[-1].high, terrain.question.paid
            starts.append(top)
            for state in states:
                value = sympy.Integer(paid == "at the level" and not terrain.question.time_moment)
                if terrain.reflects and kept[-1] >= 0:
                    row = Row(top, [Reading(self.layers[-1].pieces[-1], "states", state)], 0)
                    definitions.append((self.names.next("V"), total(parts, row, k)))
                    value = definitions[-1][0] + (U - top) * int(paid == "dividends")
                offsets[state].append(value)
        main = next(layer for layer in self.layers if layer.low is not None)
        return Solution(
            k,
            offsets=tuple(map(tuple, offsets)),
            starts=tuple(starts),
            polynomial=main.spectrum.polynomial,
            groups=tuple(self._groups(main)),
            shapes={name: shape for layer in self.layers for name, shape in layer.modes.shapes.items()},
            systems=tuple(
                System(tuple(block(x, rows) for x in own), tuple(right)) for own, rows, right in self.systems
            ),
            particular=tuple(found for part in parts if part not in solved and (found := block(part)).pieces),
            definitions=tuple(definitions),
            closed=closed,
            at_zero=tuple(map(self._at_zero, terrain.process.starts)),
        )

    def _at_zero(self, start: Sequence[Expr]) -> Expr | None:
        first, question = self.layers[0], self.terrain.question
        if first.low is None or any(share != 0 and way in (0, 1) for share, way in zip(start, first.signs())):
            return None
        return sympy.Add(
            *(share * self.terrain.creeping(i) for i, share in enumerate(start) if not question.time_moment)
        )

    def _groups(self, main: Layer) -> Iterator[RootGroup]:
        stem = self.names.stem("P")
        for number, layer in enumerate(self.layers, int(self.layers[0] is main)):
            name = stem if layer is main else f"{stem}{number}"
            where = "below 0" if layer.low is None else f"above {layer.low}"
            for n, group in enumerate(layer.spectrum.groups(name, not layer.is_open)):
                if layer is not main:
                    polynomial = None if n else (name, layer.spectrum.polynomial)
                    group = RootGroup(f"{group.title}, for a surplus {where}", group.families, polynomial)
                yield group
        poles = self.terrain.products and self.terrain.is_simple and self.layers[0] is main
        named = "The poles of the claim laws' transforms" if poles else "The exponents of the payments"
        for title, is_zero in ((named, False), ("", True)):
            exponents = self.forcing.payments.exponents.values()
            if families := tuple(each for each in exponents if (each.coefficients == (0, 1)) == is_zero):
                yield RootGroup(title, families)


def _as_sources(earlier: list[Part], layer: Layer, order: int) -> Iterator[tuple[Source, range]]:
    for part in (part for part in earlier if part.pieces[0] in layer.pieces):
        rates = [[order * value for value in mode.phases] for mode in part.powers]
        yield Source(part.roots, part.amplitudes, rates, part.origin), part.pieces
