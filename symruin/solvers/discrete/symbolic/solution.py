"""The closed form of a walk: φ(u) = Σ A · D(k) · k^u, but for a few values at each end.

Such a sum S over the modes solves the recurrence except for the terms that it would take from below level 0, or from
above the top. Those terms, and a correction e at a few levels, enter the equations linearly and with rational factors,
so elimination leaves one equation for each A and a formula for each e.
"""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace

import sympy
from sympy import Expr
from sympy.polys.matrices import DomainMatrix

from symruin.forms.solution import Block, RootGroup, Solution, System, U
from symruin.maths.exact.field import is_rational_function
from symruin.questions.question import LIMITS, TIME
from symruin.solvers.discrete import tied
from symruin.solvers.discrete.symbolic.modes import Characteristic, Mode, N
from symruin.solvers.discrete.symbolic.recurrence import Recurrence
from symruin.solvers.discrete.symbolic.sums import Z, require_formulas, sum_from
from symruin.solvers.discrete.walk import Walk
from symruin.support.errors import UndecidedError

Place = tuple[int, int]  # an unknown of the recurrence, and a level
Linear = dict[Place, Expr]  # a combination of values of S


def closed_form(walk: Walk) -> Solution:
    require_formulas(walk)
    if walk.offsets is None:
        found = _Fit(Recurrence(walk)).solution()
    else:
        values = [tied.values(_plain(walk), n) for n in range(-walk.ruin_at_zero, tied.safe_level(walk) + 1)]
        offsets = tuple(tuple(map(sympy.sympify, column)) for column in zip(*values))
        found = Solution(sympy.Symbol("k"), offsets, tuple(map(sympy.Integer, range(len(values)))), discrete=True)
    return found if walk.question.transform is None else _generating(found, sympy.sympify(walk.question.transform))


def _plain(walk: Walk) -> Walk:
    other = (
        (walk.features | walk.question.features) - TIME - LIMITS - {"the transform in u", "a density of the deficit"}
    )
    if other:
        raise UndecidedError("the surplus is tied to the state, and this has no formula then; eval gives its values")
    return walk


class _Fit:
    """Fits the modes to the ends. Between ends that are close, every value is a correction."""

    def __init__(self, recurrence: Recurrence) -> None:
        self.recurrence, self.walk, self.shift = recurrence, recurrence.walk, recurrence.shift
        self.found = found = Characteristic(recurrence)
        self.levels, unknowns = recurrence.top(0), range(recurrence.size)
        self.low = found.zeros + recurrence.reach
        self.high = 0 if self.walk.top is None else found.deficiency
        self.margin = max(found.depths) + self.walk.premium
        if self.levels < self.low + self.high + self.margin:
            self.modes: list[Mode] = []
            self.low, self.high = max(int(self.levels), 0) + self.walk.premium, 0
        else:
            self.modes = found.modes()
        self.corrected = [(j, n) for j in unknowns for n in self._ends(j, self.low, self.high)]
        self.corrections, self.equations = self._eliminated()
        self.names = [tuple(found.names.next("A") for _ in roots.roots) for roots, _ in self.modes]
        if sum(map(len, self.names)) != len(self.equations):
            raise UndecidedError("the conditions at the ends do not fix the coefficients; eval gives the values")

    def _ends(self, unknown: int, low: int, high: int) -> list[int]:
        if (top := self.recurrence.top(unknown)) == math.inf:
            return list(range(low))
        return sorted({*range(min(low, int(top))), *range(max(int(top) - high, 0), int(top))})

    def _landing(self, j: int, level: int) -> Place | None:
        """Where the walk goes on after a step to this level."""
        if level >= (top := self.recurrence.top(j)):
            level = int(top) - 1 if self.walk.reflects else -1
        return (j, level) if level >= 0 else None

    def _prize(self, j: int, level: int) -> int:
        return self.recurrence.prize(j, level) if level >= self.recurrence.top(j) else 0

    def _eliminated(self) -> tuple[dict[Place, tuple[Linear, Expr]], list[tuple[Linear, Expr]]]:
        """Each e as right − linear, and the equations linear = right."""
        recurrence, count = self.recurrence, len(self.corrected)
        columns, outside = {place: n for n, place in enumerate(self.corrected)}, dict[Place, int]()
        near = (self._ends(i, self.low + self.margin, self.high + self.margin) for i in range(recurrence.size))
        rows = {place: n for n, place in enumerate((i, w) for i, levels in enumerate(near) for w in levels)}
        entries: dict[tuple[int, int], Expr] = defaultdict(int, {(rows[x], n): 1 for x, n in columns.items()})
        right = [recurrence.source.get(place, sympy.S.Zero) for place in rows]
        for (i, level), row in rows.items():
            for j, drop, mass in ((j, d, sympy.sympify(a)) for (at, j, d), a in recurrence.drops.items() if at == i):
                place, lands = (j, level - drop), self._landing(j, level - drop)
                right[row] += mass * self._prize(*place)
                if lands in columns:
                    entries[row, columns[lands]] -= mass
                if lands != place and self.modes:
                    entries[row, outside.setdefault(place, count + len(outside))] += mass
        width, hidden = count + len(outside), dict[Expr, Expr]()
        entries |= {(row, width): _rational(value, hidden) for row, value in enumerate(right)}
        matrix = DomainMatrix.from_Matrix(sympy.SparseMatrix(len(rows), width + 1, dict(entries)), field=True)
        echelon, pivots = matrix.rref()
        if pivots[:count] != tuple(range(count)) or width in pivots:
            raise UndecidedError("the equations at the ends could not be solved; eval gives the values")
        found, back = [], {symbol: value for value, symbol in hidden.items()}
        for *factors, value in echelon.to_Matrix()[: len(pivots), count:].tolist():
            linear: Linear = defaultdict(int)
            for place, factor in zip(outside, factors):
                linear[place] += factor
                if (lands := self._landing(*place)) is not None:
                    linear[lands] -= factor
            found.append((linear, value.xreplace(back)))
        return dict(zip(self.corrected, found)), found[count:]

    def _combined(self, linear: Linear, weights: list[Expr]) -> Expr:
        k = self.found.k
        return sympy.Add(*(c * weights[j].xreplace({N: n}) * k**n for (j, n), c in linear.items() if c != 0))

    def _total(self, linear: Linear) -> Expr:
        return sympy.Add(
            *(
                unknown * self._combined(linear, weights).xreplace({self.found.k: root.symbol})
                for unknowns, (roots, weights) in zip(self.names, self.modes)
                for unknown, root in zip(unknowns, roots.roots)
            )
        )

    def _correction(self, state: int, level: int) -> Expr:
        if level >= 0:
            linear, value = self.corrections.get((state, level), ({}, sympy.S.Zero))
            return value - self._total(linear)
        # A start at surplus 0 takes one step by the model, and the sum's own value there is taken off.
        linear, value = defaultdict(int, {(state, -1): -1}), self.recurrence.source.get((state, -1), sympy.S.Zero)
        for (i, j, drop), mass in self.recurrence.drops.items():
            if i == state:
                value += mass * self._prize(j, -1 - drop)
                if (lands := self._landing(j, -1 - drop)) is not None:
                    linear[lands] += mass
                    value += mass * self._correction(*lands)
        return value + self._total(linear)

    def _starts(self) -> list[int]:
        """The first surplus of each piece below the top."""
        top = math.inf if self.walk.top is None else self.walk.top
        starts = {*range(self.low + self.shift + 1), *(int(top) - 1 - n for n in range(self.high))}
        return sorted(u for u in starts if u < top)

    def _above(self) -> list[tuple[int, list[Expr]]]:
        """The piece from the top on, if there is one."""
        walk, question, states = self.walk, self.walk.question, range(self.walk.size)
        if walk.top is None:
            return []
        if not walk.reflects:
            return [
                (walk.top, [sympy.Integer(question.paid == "at the level" and not question.time_moment)] * walk.size)
            ]
        early, at = (U - walk.barrier) * int(question.paid == "dividends"), int(self.levels) - 1
        return [(walk.top, [early + self._total({(i, at): 1}) + self._correction(i, at) for i in states])]

    def solution(self) -> Solution:
        found, walk, starts = self.found, self.walk, self._starts()
        pieces = [(u, [self._correction(i, u - self.shift) for i in range(walk.size)]) for u in starts] + self._above()
        blocks = tuple(
            Block(
                roots,
                unknowns,
                tuple(self._combined(linear, weights) for linear, _ in self.equations),
                tuple(tuple(sympy.Poly(w, N).all_coeffs()[::-1]) if w.has(N) else (w,) for w in weights[: walk.size]),
                origin=sympy.Integer(self.shift),
                pieces=tuple(range(len(starts))),
            )
            for unknowns, (roots, weights) in zip(self.names, self.modes)
        )
        where = "" if walk.top is not None else f" {'on and ' * found.certain}inside the unit circle"
        families = tuple(dict.fromkeys(roots for roots, _ in self.modes))
        groups = [RootGroup(f"The roots of P{where}", families)] * bool(families)
        systems = [System(blocks, tuple(value for _, value in self.equations))] * bool(blocks)
        return Solution(
            found.k,
            tuple(zip(*(values for _, values in pieces))),
            starts=tuple(sympy.Integer(u) for u, _ in pieces),
            polynomial=tuple(found.field.monic(found.polynomial, found.k)),
            groups=tuple(groups),
            shapes=found.shapes,
            systems=tuple(systems),
            discrete=True,
        )


def _rational(value: Expr, hidden: dict[Expr, Expr]) -> Expr:
    """With a symbol for each irrational factor, so that the elimination stays in a field of fractions."""
    if is_rational_function(value):
        return value
    terms = (term.as_coeff_Mul() for term in sympy.Add.make_args(sympy.expand_mul(value)))
    total = []
    for number, rest in terms:
        plain, other = sympy.sift(sympy.Mul.make_args(rest), is_rational_function, binary=True)
        total.append(sympy.Mul(number, *plain, hidden.setdefault(sympy.Mul(*other), sympy.Dummy()) if other else 1))
    return sympy.Add(*total)


def _generating(solution: Solution, s: Expr) -> Solution:
    """Σ s^u φ(u), as a constant in the same roots and coefficients."""

    def summed(polynomial: Expr, ratio: Expr, piece: int, origin: Expr, known: Expr) -> Expr:
        """`known` is the ratio with the root written out."""
        ends = [start - origin for start in solution.starts[piece : piece + 2]]
        if s == 0 or (len(ends) == 2 and ends[1] - ends[0] == 1):
            first = solution.starts[piece]
            return polynomial.xreplace({Z: ends[0]}) * s**first * ratio ** ends[0]
        product = sympy.S.One if known * s == 1 else ratio * s
        return s**origin * sum((-1) ** n * sum_from(polynomial, product, t) * product**t for n, t in enumerate(ends))

    totals, one = [], sympy.S.One
    for state, offsets in enumerate(solution.offsets):
        total = sum(summed(x.xreplace({U: Z}), one, piece, sympy.S.Zero, one) for piece, x in enumerate(offsets))
        for block in solution.blocks:
            for unknown, root in zip(block.unknowns, block.family.roots):
                for power, weight in enumerate(block.weights[state]):
                    sums = (summed(Z**power, root.symbol, piece, block.origin, root.value) for piece in block.pieces)
                    total += unknown * weight.xreplace({solution.k: root.symbol}) * sum(sums)
        totals.append((total,))
    systems = tuple(replace(x, blocks=tuple(replace(b, pieces=()) for b in x.blocks)) for x in solution.systems)
    return replace(solution, offsets=tuple(totals), starts=(sympy.S.Zero,), systems=systems)
