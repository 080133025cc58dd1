"""The closed form of many states in symbols, told by its matrix.

Written out, P has thousands of terms. But it is the determinant of a small matrix, whose cofactors are the weights,
and whose diagonal entries are named, after the ϱ_i of Snoussi (2002). Nothing is expanded here, so nothing is known of
repeated or lost roots either: the caller must rule them out.
"""

from __future__ import annotations

from dataclasses import replace

import sympy
from sympy import Rel, Symbol

from symruin.forms import arithmetic
from symruin.forms.solution import Block, Determinant, Family, NamedRoot, Names, RootGroup, Solution, System
from symruin.maths.exact import matrices
from symruin.maths.exact.field import Field
from symruin.maths.exact.ratios import Ratio
from symruin.maths.exact.scalars import ONE
from symruin.maths.symbolic.algebraic import Root
from symruin.questions.question import Question
from symruin.solvers.continuous.process import Process
from symruin.solvers.continuous.symbolic.assumptions import assumptions
from symruin.solvers.continuous.symbolic.conditions import conditions
from symruin.solvers.continuous.symbolic.payments import Payments
from symruin.solvers.continuous.symbolic.terrain import Terrain, characteristic_matrix

_LEAST_STATES = 3
_LEAST_BULK = 36  # entries of the matrix, times symbols; below it the polynomial itself is short enough
_COVERED = {"a discount", "a limit on the deficit", "a state at ruin", "survival"}


def is_bulky(process: Process, question: Question) -> bool:
    """Whether an outline is wanted, and can be had: each state is one phase, and ruin comes by a claim alone."""
    size = process.size
    if size < _LEAST_STATES or size**2 * len(process.symbols) < _LEAST_BULK:
        return False
    plain = tuple(map(tuple, process.starts)) == tuple(tuple(matrices.unit(i, size)) for i in range(size))
    covered = not process.features and question.features <= _COVERED and process.is_rational
    return plain and covered and Terrain(process, question.underlying).is_simple


class Outline:
    def __init__(self, process: Process, question: Question) -> None:
        self.process, self.question = process, question
        symbols = (*process.symbols, *question.symbols)
        self.names = Names(symbols)
        self.k = k = Symbol(self.names.stem("k"))
        self.field = field = Field((*symbols, k))
        self.transforms = [stream.law.transform(field.lift(k), field.lift) for stream in process.streams]

    def assumptions(self) -> list[tuple[Rel, str]]:
        """Net profit is stated by the stationary law, which written out is as long as P."""
        found = assumptions(self.process, self.question, with_profit=False)
        if self.question.is_discounted:
            return found
        stem, drifts = self.names.stem("pi"), list(self.process.premiums)
        for stream, transform in zip(self.process.streams, self.transforms):
            slope = self.field.lower(transform).diff(self.k).xreplace({self.k: sympy.S.Zero})
            drifts = [drift + rate * sympy.factor(slope) for drift, rate in zip(drifts, stream.rates)]
        mean = sympy.Add(*(Symbol(f"{stem}_{i}") * drift for i, drift in enumerate(drifts, 1)))
        return [*found, (sympy.Gt(mean, 0, evaluate=False), f"net profit, with {stem} the stationary law")]

    def determinant(self) -> Determinant:
        """Each entry that holds k has a name."""
        process, field, k = self.process, self.field, self.k
        bare = characteristic_matrix(replace(process, streams=()), self.question.discount, field.lift(k), field)
        rows, named = [], {}
        for i, row in enumerate(bare):
            entries = [field.spread(x) for x in row]
            for stream, transform in zip(process.streams, self.transforms):
                claim = stream.rates[i] * field.collected(transform, k)
                entries = [x + share * claim for x, share in zip(entries, stream.restart)]
            for j in (j for j, x in enumerate(entries) if x.has(k)):
                index = str(i + 1) if i == j else f"{i + 1}{j + 1:0{len(str(len(row)))}}"
                name = sympy.Function(f"{self.names.stem('rho')}_{index}")(k)
                named[name], entries[j] = entries[j], name
            rows.append(tuple(entries))
        below = sympy.Mul(*(field.collected(Ratio(transform.bottom), k) for transform in self.transforms))
        return Determinant(below if self.question.is_discounted else below / k, tuple(rows), named)

    def solution(self) -> Solution:
        process, field, k = self.process, self.field, self.k
        terrain = Terrain(process, self.question.underlying)
        payments = Payments(terrain.window, field, k, self.names)
        rows = [row for pair in zip(process.streams, self.transforms) for row in conditions(*pair, field, k)]
        right = tuple(
            payments.mean(field.lift(row.h(k)), terrain.products if row.stream.counts else (), sympy.S.Zero)
            for row in rows
        )
        stem = self.names.stem("D")
        weights = [sympy.S.One, *(sympy.Function(f"{stem}_{i}")(k) for i in range(2, process.size + 1))]
        column = tuple(
            sympy.Add(*(share * weight for share, weight in zip(c.stream.restart, weights))) * c.h(k) for c in rows
        )
        degree = len(column) + process.size - (not self.question.is_discounted)
        unexpanded = (*(sympy.Dummy() for _ in range(degree)), sympy.S.One)
        roots = (NamedRoot(self.names.next("k"), Root(n, *unexpanded), n, "unknown") for n in range(1, len(column) + 1))
        family = Family(unexpanded, tuple(roots))
        block = Block(family, tuple(self.names.next("A") for _ in column), column, tuple((x,) for x in weights))
        found = Solution(
            k,
            offsets=((sympy.S.Zero,),) * process.size,
            polynomial=unexpanded,
            groups=(
                RootGroup(f"The roots of {self.names.stem('P')} with negative real part", (family,)),
                RootGroup("The poles of the claim laws' transforms", tuple(payments.exponents.values())),
            ),
            systems=(System((block,), right),),
            determinant=self.determinant(),
        )
        return arithmetic.complement(found, ONE) if self.question.survival else found
