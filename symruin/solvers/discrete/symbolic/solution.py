"""The closed form for claims of finite support: φ(u) = Σ A · D(k) · k^u, but for a few first values.

The k are the non-zero roots in the unit disc of P(k) = det(I − Σ A(d) k^−d), with those on the circle when ruin is
certain. Such a sum solves the one-step equation except for the terms that it would take from below level 0.
Those terms, and a correction e(u) at the first few levels, enter the equation linearly and with rational
factors, so elimination leaves one equation for each A and a formula for each e(u).
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import sympy
from flint import fmpq, fmpq_poly
from sympy import Expr
from sympy.polys.matrices import DomainMatrix

from symruin.forms.families import Factor, family, split
from symruin.forms.solution import Block, Family, Names, RootGroup, Solution, System, is_numeric
from symruin.maths.balls.precision import attempts
from symruin.maths.exact import ratios
from symruin.maths.exact.field import Field
from symruin.maths.exact.jordan import null_space
from symruin.maths.exact.ratios import Ratio
from symruin.maths.exact.scalars import Vector, tidy
from symruin.maths.symbolic.algebraic import ModulusRoot, Root, enclosures
from symruin.solvers.discrete import tied
from symruin.solvers.discrete.walk import Walk
from symruin.support import limits
from symruin.support.errors import UndecidedError

_N = sympy.Dummy("n")

Mode = tuple[Family, list[Expr]]  # for each state, the polynomial in _N that multiplies k^_N


class _Characteristic:
    """G(k) = (I − Σ A(d) k^−d) · diag(k^depth), where a state's depth is the deepest drop into it."""

    def __init__(self, walk: Walk) -> None:
        self.walk, self.drops, self.names = walk, walk.drops(), Names(walk.symbols)
        self.depths = [max([0, *(d for _, to, d in self.drops if to == j)]) for j in range(walk.size)]
        if sum(self.depths) + walk.size * walk.premium > limits.DISCRETE_DEGREE:
            raise UndecidedError(
                f"the characteristic polynomial would have a degree above {limits.DISCRETE_DEGREE}; eval needs no roots"
            )
        self.k = k = sympy.Symbol(self.names.stem("k"))
        self.field = field = Field((*walk.symbols, k))
        self.matrix = sympy.diag(*(k**depth for depth in self.depths))
        for (i, j, drop), mass in self.drops.items():
            self.matrix[i, j] -= mass * k ** (self.depths[j] - drop)
        rows = [ratios.cleared([field.lift(entry) for entry in row])[0] for row in self.matrix.tolist()]
        full, self._cofactors = ratios.with_cofactors(rows)
        self.zeros = next(n for n, c in enumerate(field.coefficients(full, k)) if not c.is_zero())
        self.polynomial = full / field.lift(k).top ** self.zeros
        self.certain = walk.trend <= 0 and walk.discount == 1
        self.shapes: dict[Expr, Expr] = {}

    def modes(self) -> list[Mode]:
        """The bounded solutions, of which only those that decay unless ruin is certain."""
        field, k, rest, found = self.field, self.k, self.polynomial, []
        for factor, multiplicity in field.factors(self.polynomial, k):
            if _is_on_circle(coefficients := field.monic(factor, k)):
                rest /= factor**multiplicity
                if self.certain:  # at zero drift the root is double, and its second solution grows
                    roots = family(coefficients, range(1, len(coefficients)), self.names, "k")
                    found.append((roots, self._solutions(Factor(factor, 1, 0))[0]))
        inside = sum(self.depths) - self.zeros - sum(roots.degree for roots, _ in found)
        for part in split(rest, inside, field, k, lambda c: len(_inside(c)) if is_numeric(c) else None):
            if part.count:
                coefficients = field.monic(part.polynomial, k)
                ranks = _inside(coefficients) if is_numeric(coefficients) else range(1, part.count + 1)
                by_size = not is_numeric(coefficients) and part.count < len(coefficients) - 1
                roots = family(coefficients, ranks, self.names, "k", ModulusRoot if by_size else Root)
                found += [(roots, solution) for solution in self._solutions(part)]
        return found

    def _solutions(self, factor: Factor) -> list[list[Expr]]:
        k, field, size, order = self.k, self.field, self.walk.size, factor.multiplicity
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
                    v[n * size + j] * sympy.expand_func(sympy.binomial(_N + depth, n)) * k ** (depth - n)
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
            self.shapes[name] = self.field.collected(Ratio(self._cofactors[state], self._cofactors[0]) * power, self.k)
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
    if walk.deepest is None or walk.offsets is not None:
        return None
    try:
        found = _Characteristic(walk)
    except UndecidedError:
        return None
    return tuple(map(tidy, found.field.monic(found.polynomial, found.k)))


def _eliminated(
    found: _Characteristic, count: int, below: list[tuple[int, int]]
) -> tuple[list[list[Expr]], list[list[Expr]]]:
    """The one-step equations in [e at the first `count` levels | the sum below level 0 | 1], reduced.

    The first rows give each e, and the others do not hold e.
    """
    walk, size = found.walk, found.walk.size
    width, columns = count * size + len(below) + 1, {place: n for n, place in enumerate(below, count * size)}
    entries = {(n, n): sympy.S.One for n in range(count * size)}
    for level in range(count + max(found.depths)):
        for (i, j, drop), mass in found.drops.items():
            row, lands = level * size + i, level - drop
            changes = {width - 1: int(walk.pays(level, j, drop))}
            changes |= {columns[j, lands]: 1} if lands < 0 else {lands * size + j: -1} if lands < count else {}
            for column, sign in changes.items():
                entries[row, column] = entries.get((row, column), 0) + sign * sympy.sympify(mass)
    matrix = DomainMatrix.from_Matrix(
        sympy.SparseMatrix((count + max(found.depths)) * size, width, entries), field=True
    )
    echelon, pivots = matrix.rref()
    rows = echelon.to_Matrix()[: len(pivots), count * size :].tolist()
    return rows[: count * size], rows[count * size :]


def closed_form(walk: Walk) -> Solution:
    if walk.offsets is not None:
        values = [tied.values(walk, level) for level in range(-walk.ruin_at_zero, tied.safe_level(walk) + 1)]
        offsets = tuple(tuple(map(sympy.sympify, column)) for column in zip(*values))
        return Solution(sympy.Symbol("k"), offsets, tuple(map(sympy.Integer, range(len(values)))), discrete=True)
    found = _Characteristic(walk)
    k, modes, shift = found.k, found.modes(), int(walk.ruin_at_zero)
    count = found.zeros + (int(walk.highest_start) + 1 if walk.highest_start < max(found.depths) else 0)
    below = [(j, -y) for j, depth in enumerate(found.depths) for y in range(1, depth + 1)]
    corrections, equations = _eliminated(found, count, below)

    def combined(row: Sequence[Expr], places: Sequence[tuple[int, int]], weights: list[Expr]) -> Expr:
        return sympy.Add(*(c * weights[j].xreplace({_N: n}) * k**n for c, (j, n) in zip(row, places) if c != 0))

    blocks = [
        Block(
            roots,
            tuple(found.names.next("A") for _ in roots.roots),
            tuple(combined(row, below, weights) for row in equations),
            tuple(tuple(sympy.Poly(w, _N).all_coeffs()[::-1]) if w.has(_N) else (w,) for w in weights),
            origin=sympy.Integer(shift),
            pieces=tuple(range(count + shift + 1)),
        )
        for roots, weights in modes
    ]

    def total(row: Sequence[Expr], places: Sequence[tuple[int, int]]) -> Expr:
        """A combination of values of the sum over the roots."""
        return sympy.Add(
            *(
                unknown * combined(row, places, weights).xreplace({k: root.symbol})
                for block, (_, weights) in zip(blocks, modes)
                for unknown, root in zip(block.unknowns, block.family.roots)
            )
        )

    extra = [row[-1] - total(row, below) for row in corrections]
    offsets = tuple((*extra[i :: walk.size], sympy.S.Zero) for i in range(walk.size))
    if shift:  # a start at surplus 0 takes one step by the model, and the sum's own value there is taken off
        first = []
        for state in range(walk.size):
            steps = [(mass, j, -1 - drop) for (i, j, drop), mass in found.drops.items() if i == state]
            alive = [step for step in steps if step[2] >= 0]
            value = total([*(mass for mass, _, _ in alive), -1], [*((j, n) for _, j, n in alive), (state, -1)])
            value += sum(mass * offsets[j][min(n, count)] for mass, j, n in alive)
            first.append(value + sum(sympy.sympify(mass) for mass, j, n in steps if walk.pays(-1, j, -1 - n)))
        offsets = tuple((value, *rest) for value, rest in zip(first, offsets))
    where = "on and inside" if found.certain else "inside"
    families = tuple(dict.fromkeys(roots for roots, _ in modes))
    return Solution(
        k,
        offsets,
        starts=tuple(map(sympy.Integer, range(count + shift + 1))),
        polynomial=tuple(found.field.monic(found.polynomial, k)),
        groups=(RootGroup(f"The roots of P {where} the unit circle", families),) * bool(families),
        shapes=found.shapes,
        systems=(System(tuple(blocks), tuple(row[-1] for row in equations)),) * bool(blocks),
        discrete=True,
    )
