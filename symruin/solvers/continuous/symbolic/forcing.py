"""How a question's payments enter the equations: as values below 0, as sources, or as drops at a point."""

from __future__ import annotations

from collections.abc import Iterator

import sympy
from sympy import Expr, Symbol

from symruin.forms.solution import Names
from symruin.maths.exact.field import Field
from symruin.maths.exact.scalars import Vector
from symruin.solvers.continuous.symbolic.layers import Layer
from symruin.solvers.continuous.symbolic.parts import Reading
from symruin.solvers.continuous.symbolic.payments import Payments, Source
from symruin.solvers.continuous.symbolic.terrain import CONSTANT, Terrain


class Forcing:
    def __init__(self, terrain: Terrain, field: Field, k: Symbol, names: Names) -> None:
        self.terrain, self.field, self.k, self.penalty = terrain, field, k, terrain.penalty
        self.payments = Payments(terrain.window, field, k, names)
        by_claims = terrain.products if terrain.question.parisian is None and self.penalty.surplus_at is None else ()
        self._carried = [product for product in by_claims if product.surplus == CONSTANT]
        self._spread = [product for product in by_claims if product.surplus != CONSTANT]

    def carried(self, layer: Layer, number: int, u: Expr) -> Expr:
        """The part of a convolution at u that comes from below 0."""
        condition = layer.modes.conditions[number]
        if number >= layer.modes.claims or not condition.stream.counts:
            return sympy.S.Zero
        return self.payments.mean(self.field.lift(condition.h(self.k)), self._carried, u)

    def sources(self, layer: Layer) -> Iterator[tuple[Source, range]]:
        """Each with the pieces on which it is paid."""
        terrain, pieces, cut = self.terrain, layer.pieces, self.penalty.cut
        if any(rate != 0 for rate in terrain.income(layer.band)):
            yield (
                Source(self.payments.roots(self.field.lift(self.k).top), (sympy.S.One,), [layer.band.dividends]),
                pieces,
            )
        if layer.low is None and terrain.window.at is None:
            paid = pieces[terrain.window.high is not None :][:1]
            for coefficient, _, (power, rate) in terrain.products:  # the deficit is −u
                rates = [[x * (-1) ** power * int(n == power) for x in self._clock] for n in range(power + 1)]
                roots = self.payments.roots(self.field.lift(self.k + rate).top)
                yield Source(roots, (sympy.sympify(coefficient),), rates), paid
        elif layer.low is not None and (cut is None or not terrain.is_below(cut, layer.band.above)):
            for stream, transform in zip(layer.modes.process.streams, layer.modes.transforms):
                for product in self._spread if stream.counts else ():
                    yield from ((x, pieces[:1]) for x in self.payments.sources(transform, stream.rates, product))

    def drop(self, layer: Layer, mark: Expr, reading: Reading, order: int) -> Expr:
        """By how much a reading of this moment falls at a mark: by a penalty that is cut off, or by a point source."""
        process, i, atoms = layer.modes.process, reading.number, self._atoms(layer, mark, order)
        if reading.kind == "convolutions":
            condition = layer.modes.conditions[i]
            struck = sum(condition.at_zero * condition.stream.restart[j] * atom for j, atom in atoms.items())
            return (sympy.S.Zero if order else self.carried(layer, i, mark)) - struck
        if reading.slope != (i in layer.modes.volatile):
            return sympy.S.Zero
        mass = sympy.S.Zero if order else self._impulse(layer, mark, i)
        mass += sum(process.moves[i][j] * atom for j, atom in atoms.items())
        return mass / (process.variances[i] / 2 if reading.slope else process.premiums[i])

    def _atoms(self, layer: Layer, mark: Expr, order: int) -> dict[int, Expr]:
        """Where the surplus rests, a point source makes φ a point mass, which the other phases and the jumps meet."""
        still, moves = layer.modes.still, layer.modes.process.moves
        if not still:
            return {}
        staying = sympy.Matrix([[layer.modes.discount * int(i == j) - moves[i][j] for j in still] for i in still]).inv()
        masses = sympy.Matrix([self._impulse(layer, mark, i) for i in still])
        return dict(zip(still, sympy.factorial(order) * staying ** (order + 1) * masses))

    def _impulse(self, layer: Layer, mark: Expr, phase: int) -> Expr:
        products = self.terrain.products
        if layer.low is None and self.terrain.window.at is not None:
            weights = (c * (-mark) ** power * sympy.exp(-rate * mark) for c, _, (power, rate) in products)
            return self._clock[phase] * sympy.Add(*weights)
        claims = zip(layer.modes.process.streams, layer.modes.transforms) if self.penalty.surplus_at is not None else ()
        counted = ((s.rates[phase], transform) for s, transform in claims if s.counts and s.rates[phase] != 0)
        return sympy.Add(*(rate * self.payments.mean(transform, products, mark) for rate, transform in counted))

    @property
    def _clock(self) -> Vector:
        """The rate of the Parisian ruins that count."""
        rate = self.terrain.question.parisian or 0
        return tuple(rate * int(self.penalty.state in (None, state)) for state in self.terrain.process.states)
