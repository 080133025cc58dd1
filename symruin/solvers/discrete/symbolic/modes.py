"""The solutions of a walk's recurrence that are a polynomial times k^w, for the roots k of det(I − Σ a(d) k^−d)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import sympy
from flint import fmpq, fmpq_poly
from sympy import Expr

from symruin.forms.families import Factor, family, split
from symruin.forms.solution import Family, Names, is_numeric
from symruin.maths.balls.precision import attempts
from symruin.maths.exact import ratios
from symruin.maths.exact.field import Field
from symruin.maths.exact.jordan import null_space
from symruin.maths.exact.ratios import Ratio
from symruin.maths.exact.scalars import Vector, tidy
from symruin.maths.symbolic.algebraic import ModulusRoot, Root, enclosures
from symruin.solvers.discrete.symbolic.recurrence import Recurrence, too_high
from symruin.solvers.discrete.walk import Walk
from symruin.support import limits
from symruin.support.errors import UndecidedError

N = sympy.Dummy("n")

Mode = tuple[Family, list[Expr]]  # for each unknown, the polynomial in N that multiplies k^N


class Characteristic:
    """G(k) = (I − Σ A(d) k^−d) · diag(k^depth), where a state's depth is the deepest drop into it."""

    def __init__(self, recurrence: Recurrence) -> None:
        self.recurrence, self.walk, self.drops = recurrence, recurrence.walk, recurrence.drops
        walk, self.size = recurrence.walk, recurrence.size
        self.names = Names(walk.symbols)
        self.depths = [max([0, *(d for _, to, d in self.drops if to == j)]) for j in range(self.size)]
        if sum(self.depths) + len(recurrence.values) * walk.premium > limits.DISCRETE_DEGREE:
            raise too_high()
        self.k = k = sympy.Symbol(self.names.stem("k"))
        self.field = field = Field((*walk.symbols, k))
        self.matrix = sympy.diag(*(k**depth for depth in self.depths))
        for (i, j, drop), mass in self.drops.items():
            self.matrix[i, j] -= mass * k ** (self.depths[j] - drop)
        rows = [ratios.cleared([field.lift(entry) for entry in row])[0] for row in self.matrix.tolist()]
        full, self._cofactors = ratios.with_cofactors(rows)
        self.zeros = next(n for n, c in enumerate(field.coefficients(full, k)) if not c.is_zero())
        self.polynomial = full / field.lift(k).top ** self.zeros
        self.certain = walk.top is None and walk.trend <= 0 and walk.discount == 1
        self.shapes: dict[Expr, Expr] = {}

    @property
    def deficiency(self) -> int:
        """The number of roots at infinity, which come from steps that cannot rise by the whole premium."""
        highest = max([0, *(-d for _, _, d in self.drops)])
        finite = self.zeros + self.field.degree(self.polynomial, self.k)
        return sum(self.depths) + len(self.recurrence.values) * highest - finite

    def modes(self) -> list[Mode]:
        """Below a top, every solution. Else those that decay, and when ruin is certain those that do not explode."""
        field, k, rest = self.field, self.k, self.polynomial
        found: list[Mode] = []
        for factor, multiplicity in field.factors(self.polynomial, k):
            coefficients = field.monic(factor, k)
            if self.walk.top is not None or _is_on_circle(coefficients):
                rest /= factor**multiplicity
                if self.walk.top is not None or self.certain:
                    roots = family(coefficients, range(1, len(coefficients)), self.names, "k")
                    times = 1 if self.certain and not self.walk.trend else multiplicity  # the second solution grows
                    found += [(roots, each) for each in self._solutions(Factor(factor, times, 0))]
        if self.walk.top is not None:
            return found
        inside = sum(self.depths) - self.zeros - sum(roots.degree for roots, _ in found)
        for part in split(rest, inside, field, k, self._count_inside):
            if part.count:
                coefficients = field.monic(part.polynomial, k)
                ranks = _inside(coefficients) if is_numeric(coefficients) else range(1, part.count + 1)
                # With one state and a premium of 1, the one root left out is real and has the largest real part.
                is_skip_free = self.walk.size == self.walk.premium == 1
                by_size = not (is_numeric(coefficients) or is_skip_free) and part.count < len(coefficients) - 1
                roots = family(coefficients, ranks, self.names, "k", ModulusRoot if by_size else Root)
                found += [(roots, solution) for solution in self._solutions(part)]
        return found

    def _count_inside(self, coefficients: Sequence[Expr]) -> int | None:
        if is_numeric(coefficients):
            return len(_inside(coefficients))
        return 1 if len(coefficients) == 2 and tidy(-coefficients[0]) in self.recurrence.small_roots else None

    def _solutions(self, factor: Factor) -> list[list[Expr]]:
        k, field, size, order = self.k, self.field, self.size, factor.multiplicity
        if order == 1 and not field.degree(factor.polynomial.gcd(self._cofactors[0]), k):
            return [[sympy.S.One, *(self._shape(j) for j in range(1, size))]]
        # Σ_l v_l (d/dk)^l k^n / l! is a solution if Σ_j G^(j) v_(l+j) / j! = 0 for each l.
        blocks = [
            [self.matrix.diff(k, j - n) / math.factorial(j - n) if j >= n else sympy.zeros(size) for j in range(order)]
            for n in range(order)
        ]
        vectors = null_space(sympy.Matrix(sympy.BlockMatrix(blocks)), field.monic(factor.polynomial, k), k)
        return [
            [
                sum(
                    v[n * size + j] * sympy.expand_func(sympy.binomial(N + depth, n)) * k ** (depth - n)
                    for n in range(order)
                )
                for j, depth in enumerate(self.depths)
            ]
            for v in vectors
        ]

    def _shape(self, state: int) -> Expr:
        name = sympy.Function(f"{self.names.stem('D')}_{state + 1}")(self.k)
        if name not in self.shapes:
            power = self.field.lift(self.k) ** (self.depths[state] - self.depths[0])
            shape = self.field.collected(Ratio(self._cofactors[state], self._cofactors[0]) * power, self.k)
            if state >= self.walk.size:  # no state of the model, so it gets no name
                return shape
            self.shapes[name] = shape
        return name


def _is_on_circle(coefficients: Sequence[Expr]) -> bool:
    """A walk's roots of modulus 1 are roots of unity."""
    return is_numeric(coefficients) and bool(fmpq_poly([fmpq(c.p, c.q) for c in coefficients]).numer().is_cyclotomic())


def _inside(coefficients: Sequence[Expr]) -> list[int]:
    """The ranks of the roots in the unit disc."""
    for sizes in attempts(lambda: [abs(root) for root in enclosures(Root, tuple(coefficients))], 64):
        if not any(size.contains(1) for size in sizes):
            return [rank for rank, size in enumerate(sizes, 1) if size < 1]
    raise UndecidedError("a root is too close to the unit circle to tell on which side it lies")


def characteristic_polynomial(walk: Walk) -> Vector | None:
    if walk.offsets is not None:
        return None
    try:
        found = Characteristic(Recurrence(replace(walk, barrier=None)))
    except UndecidedError:
        return None
    return tuple(map(tidy, found.field.monic(found.polynomial, found.k)))
