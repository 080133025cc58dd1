"""The solutions e^(kt) · (polynomial in t) of the homogeneous equations, for each factor of P."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import sympy
from sympy import Expr, Symbol

from symruin.forms.families import Factor
from symruin.forms.solution import Names, polynomial_in
from symruin.maths.exact import matrices, ratios
from symruin.maths.exact.adjugate import adjugate
from symruin.maths.exact.field import Field
from symruin.maths.exact.jordan import jordan_chains
from symruin.maths.exact.ratios import Polynomial, Ratio
from symruin.maths.exact.scalars import Scalar, Vector, is_number
from symruin.solvers.continuous.characteristic import integer_rows, polynomial_rows
from symruin.solvers.continuous.process import Process
from symruin.solvers.continuous.symbolic.conditions import Condition, conditions


@dataclass(frozen=True)
class Mode:
    """The coefficients of one power of t in a solution, in terms of the root k."""

    states: tuple[Expr, ...]  # of φ from each state's start
    phases: tuple[Expr, ...]  # of φ in each phase; left empty where nothing needs it
    convolutions: tuple[Expr, ...]  # of H ∗ φ for each condition


class Modes:
    """The characteristic polynomial of a process, and the solutions that belong to its factors."""

    def __init__(
        self, process: Process, discount: Scalar, field: Field, k: Symbol, names: Names, by_phase: bool
    ) -> None:
        self.process, self.discount, self.field, self.k, self.names = process, discount, field, k, names
        self.phases = [matrices.unit(i, process.size) for i in range(process.size)] if by_phase else []
        self.conditions = [c for stream in process.streams for c in conditions(stream, field, k)]
        self.transforms = [stream.law.transform(field.lift(k), field.lift) for stream in process.streams]
        self.polynomial, self._null_vector = self._determinant_and_cofactors()
        self.shapes: dict[Expr, Expr] = {}

    def _determinant_and_cofactors(self) -> tuple[Polynomial, list[Polynomial]]:
        """det F times the laws' denominators, and the last column of adj G, which G sends to zero at every root."""
        field, k = self.field, self.k
        if is_number(self.discount) and not self.process.symbols:
            rows = integer_rows(self.process, self.discount)
            whole, adjoint = adjugate([row.entries for row in rows])
            determinant, column = field.embed(whole, k), [field.embed(row[-1], k) for row in adjoint]
            cleared = [field.embed(row.multiplier, k) for row in rows]
        else:
            rows = polynomial_rows(self.process, self.discount, field.lift(k), field.lift)
            determinant, column = ratios.with_cofactors([row.entries for row in rows])
            cleared = [row.multiplier for row in rows]
        if any(len(row.strikes) > 1 for row in rows):  # streams that share a row may share poles
            determinant = Ratio(math.prod(t.bottom for t in self.transforms) * determinant, math.prod(cleared)).top
        return determinant, column

    def of(self, factor: Factor) -> list[list[Mode]]:
        """One solution for each unit of multiplicity, those with the fewest powers of t first."""
        vanishing = [self._combined(self.process.starts[0]).top, *(t.bottom for t in self.transforms)]
        shared = any(self.field.degree(factor.polynomial.gcd(other), self.k) for other in vanishing)
        return self._exceptional(factor) if shared or factor.multiplicity > 1 else [[self._generic]]

    def _combined(self, shares: Vector) -> Ratio:
        return sum(
            (Ratio(entry) * self.field.lift(share) for entry, share in zip(self._null_vector, shares)),
            self.field.lift(0),
        )

    @cached_property
    def _generic(self) -> Mode:
        """The one solution at a simple root: D(k) e^(kt), scaled to 1 in the first state."""
        return Mode(
            tuple(map(self._shape, self.process.starts)),
            tuple(map(self._shape, self.phases)),
            tuple(self._shape(c.stream.restart) * c.h(self.k) for c in self.conditions),
        )

    def _shape(self, shares: Vector) -> Expr:
        starts = self.process.starts
        if shares == starts[0]:
            return sympy.S.One
        number = 1 + (starts.index(shares) if shares in starts else shares.index(1))
        name = sympy.Function(f"{self.names.stem('D')}_{number}")(self.k)
        if name not in self.shapes:
            self.shapes[name] = self.field.collected(self._combined(shares) / self._combined(starts[0]), self.k)
        return name

    def _exceptional(self, factor: Factor) -> list[list[Mode]]:
        """Solutions at roots that repeat, meet a pole of a law, or vanish in the first state."""
        modulus = self.field.monic(factor.polynomial, self.k)
        chains = jordan_chains(self._first_order_system, modulus, factor.multiplicity, self.k)
        return [[self._observed(v / sympy.factorial(power)) for power, v in enumerate(chain)] for chain in chains]

    @cached_property
    def _first_order_system(self) -> Expr:
        """M in y' = M y, for y = φ followed by χ, χ', … of each stream, where Q(d/du) χ = restart · φ."""
        process, size = self.process, self.process.size
        matrix = sympy.zeros(size + len(self.conditions))
        matrix[:size, :size] = self.discount * sympy.eye(size) - sympy.Matrix(process.moves)
        offset = size
        for stream, transform in zip(process.streams, self.transforms):
            *bottom, lead = self.field.coefficients(transform.bottom, self.k)
            top = self.field.coefficients(transform.top, self.k)
            last = offset + len(bottom) - 1
            for j, coefficient in enumerate(top):
                matrix[:size, offset + j] = -sympy.Matrix(stream.rates) * self.field.lower(Ratio(coefficient, lead))
            for j, coefficient in enumerate(bottom):
                matrix[last, offset + j] = -self.field.lower(Ratio(coefficient, lead))
                if j:
                    matrix[offset + j - 1, offset + j] = 1
            matrix[last, :size] = sympy.Matrix([stream.restart])
            offset = last + 1
        for i, premium in enumerate(process.premiums):
            matrix[i, :] /= premium
        return matrix

    def _observed(self, vector: Expr) -> Mode:
        size = self.process.size
        convolutions, offset = [], size
        for stream, transform in zip(self.process.streams, self.transforms):
            own = [c for c in self.conditions if c.stream is stream]
            convolutions += [self._convolution(c, transform, vector[offset:]) for c in own]
            offset += len(own)

        def seen(shares: Vector) -> Expr:
            return sympy.expand(sum(share * value for share, value in zip(shares, vector)))

        return Mode(tuple(map(seen, self.process.starts)), tuple(map(seen, self.phases)), tuple(convolutions))

    def _convolution(self, condition: Condition, transform: Ratio, derivatives: list[Expr]) -> Expr:
        """H ∗ φ = (h · Q)(d/du) χ."""
        denominator = polynomial_in(self.k, self.field.monic(transform.bottom, self.k))
        operator = self.field.lift(condition.h(self.k)) * self.field.lift(denominator)
        parts = self.field.coefficients(operator.top, self.k)
        return sympy.expand(sum(self.field.lower(Ratio(c, operator.bottom)) * d for c, d in zip(parts, derivatives)))
