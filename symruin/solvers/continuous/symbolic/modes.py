"""The solutions e^(kt) · (polynomial in t) of one layer's equations: for each factor of P, and for a source."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy
from flint import fmpq_poly
from sympy import Expr, Symbol

from symruin.forms.families import Factor
from symruin.forms.solution import Family, polynomial_in
from symruin.maths.exact import matrices, ratios
from symruin.maths.exact.adjugate import adjugate
from symruin.maths.exact.field import Field
from symruin.maths.exact.jordan import jordan_chains
from symruin.maths.exact.laurent import AtRoot
from symruin.maths.exact.ratios import Polynomial, Ratio
from symruin.maths.exact.scalars import Scalar, Vector, is_number
from symruin.solvers.continuous.process import Process
from symruin.solvers.continuous.symbolic.conditions import Condition, conditions
from symruin.solvers.continuous.symbolic.terrain import characteristic_matrix
from symruin.support.errors import UndecidedError


@dataclass(frozen=True)
class Mode:
    """The coefficients of one power of t in a solution, in terms of the root k."""

    states: tuple[Expr, ...]  # of φ from each state's start
    phases: tuple[Expr, ...]  # of φ in each phase; left empty where nothing needs it
    convolutions: tuple[Expr, ...]  # of H ∗ φ for each condition


class Modes:
    """The characteristic polynomial of a process without layers, and its solutions. `stem` names the weights."""

    def __init__(self, process: Process, discount: Scalar, field: Field, k: Symbol, stem: str, by_phase: bool) -> None:
        self.process, self.discount, self.field, self.k, self.stem = process, discount, field, k, stem
        self.phases = [matrices.unit(i, process.size) for i in range(process.size)] if by_phase else []
        self.volatile = [i for i, variance in enumerate(process.variances) if variance != 0]
        self.still = [i for i, c in enumerate(process.premiums) if c == 0 and i not in self.volatile]
        sides = [1] * len(process.streams) + [-1] * len(process.gains)
        self.transforms = [s.law.transform(field.lift(side * k), field.lift) for s, side in zip(process.jumps, sides)]
        self._by_jump = [conditions(*pair, field, k) for pair in zip(process.jumps, self.transforms)]
        self.conditions = [condition for own in self._by_jump for condition in own]
        self.claims = sum(map(len, self._by_jump[: len(process.streams)]))  # how many of them belong to claims
        self._matrix = characteristic_matrix(process, discount, field.lift(k), field)
        self.polynomial, self._null_vector = self._determinant_and_cofactors()
        self.shapes: dict[Expr, Expr] = {}

    def _determinant_and_cofactors(self) -> tuple[Polynomial, list[Polynomial]]:
        """det F times the laws' denominators, and a column of cofactors, which F sends to zero at every root."""
        field, k = self.field, self.k
        rows, multipliers = zip(*map(ratios.cleared, self._matrix))
        if is_number(self.discount) and not self.process.symbols and not self.still:
            origin = [0] * len(field.symbols)
            plain = [[fmpq_poly([c(*origin) for c in field.coefficients(x, k)]) for x in row] for row in rows]
            scales = [math.lcm(*(int(entry.denom()) for entry in row)) for row in plain]
            whole, adjoint = adjugate([[(x * scale).numer() for x in row] for row, scale in zip(plain, scales)])
            determinant, column = field.embed(whole, k), [field.embed(row[-1], k) for row in adjoint]
        else:
            determinant, column = ratios.with_cofactors(rows)
        if determinant.is_zero():
            raise UndecidedError("the surplus never moves in some layer, so the equations have many solutions")
        return Ratio(math.prod(t.bottom for t in self.transforms) * determinant, math.prod(multipliers)).top, column

    def forced(self, roots: Family, rates: Sequence[Sequence[Expr]]) -> list[Mode]:
        """For the source Σ_n rates[n] · t^n · e^(kt): the residue at k of −F(s)⁻¹ · its transform · e^(st)."""
        field = self.field
        near = AtRoot(field, self.k, field.lift(roots.polynomial(self.k)).top)
        count = len(self.process.starts) + len(self.phases) + len(self.conditions)
        totals: dict[int, list[Ratio]] = {}
        for phase, column in enumerate(zip(*rates)):
            sizes = [near.reduced(field.lift(sympy.sympify(x).xreplace(self.shapes))) for x in column]
            for row, response in enumerate(self._responses[phase] if any(sizes) else ()):
                for power, value in near.laurent(response, len(sizes) - 1).items():
                    for m in range(max(power, 0), len(sizes)):
                        total = totals.setdefault(m - power, [field.lift(0)] * count)
                        term = sizes[m] * value * math.factorial(m) / math.factorial(m - power)
                        total[row] = near.reduced(total[row] - term)
        degree = max((n for n, total in totals.items() if any(total)), default=-1)
        found = ([field.collected(x, self.k) for x in totals[n]] for n in range(degree + 1))
        first, second = len(self.process.starts), count - len(self.conditions)
        return [Mode(tuple(row[:first]), tuple(row[first:second]), tuple(row[second:])) for row in found]

    @cached_property
    def _responses(self) -> list[list[Ratio]]:
        """For each phase's column of F⁻¹, all that a `Mode` holds."""
        lift, found = self.field.lift, []
        for unit in self.phases:
            column = ratios.solve([[*row, lift(one)] for row, one in zip(self._matrix, unit)])
            assert column is not None
            seen = [(shares, lift(1)) for shares in (*self.process.starts, *self.phases)]
            seen += [(c.stream.restart, lift(c.h(self.k))) for c in self.conditions]
            found.append([sum(x * lift(share) for x, share in zip(column, shares)) * h for shares, h in seen])
        return found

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
        name = sympy.Function(f"{self.stem}_{number}")(self.k)
        if name not in self.shapes:
            self.shapes[name] = self.field.collected(self._combined(shares) / self._combined(starts[0]), self.k)
        return name

    def _exceptional(self, factor: Factor) -> list[list[Mode]]:
        """Solutions at roots that repeat, meet a pole of a law, or vanish in the first state."""
        modulus = self.field.monic(factor.polynomial, self.k)
        matrix, completed = self._first_order_system
        return [
            [self._observed(completed * vector / sympy.factorial(power)) for power, vector in enumerate(chain)]
            for chain in jordan_chains(matrix, modulus, factor.multiplicity, self.k)
        ]

    @cached_property
    def _first_order_system(self) -> tuple[Expr, Expr]:
        """M in y' = M y, and the matrix that puts back the phases whose equations are algebraic.

        y is φ, then χ, χ', … of each jump, where Q(d/du) χ = restart · φ, then φ' where there is volatility.
        """
        process, size = self.process, self.process.size
        matrix = sympy.zeros(size + len(self.conditions) + len(self.volatile))
        matrix[:size, :size] = self.discount * sympy.eye(size) - sympy.Matrix(process.moves)
        offset = size
        for stream, transform in zip(process.jumps, self.transforms):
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
        for slope, i in enumerate(self.volatile, offset):
            matrix[i, slope] = -process.premiums[i]
            matrix[slope, :] = 2 * matrix[i, :] / process.variances[i]
            matrix[i, :] = sympy.eye(matrix.rows)[slope, :]
        for i, premium in enumerate(process.premiums):
            matrix[i, :] /= 1 if i in self.volatile or i in self.still else premium
        moving = [i for i in range(matrix.rows) if i not in self.still]
        completed = sympy.eye(matrix.rows)[:, moving]
        if self.still:
            for row, i in zip(
                (-matrix[self.still, self.still].inv() * matrix[self.still, moving]).tolist(), self.still
            ):
                completed[i, :] = sympy.Matrix([row])
        return matrix[moving, :] * completed, completed

    def _observed(self, vector: Expr) -> Mode:
        convolutions, offset = [], self.process.size
        for own, transform in zip(self._by_jump, self.transforms):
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
