"""The inversion in u of φ̂(s) = F(s)⁻¹ (B(s) k − ω̂(s)), where k leaves no pole at the roots on the right.

For ordinary ruin B is the identity. Below 0, a Parisian value is h + Σ k_j r_j e^(ρ_j u), with the roots and the right
null vectors of F at the discount δ + ω, and h constant. Carrying each term on above 0 gives B the columns
(F(s) − ω) r_j / (s − ρ_j), and ω̂ = −(F(s) − F(0)) h / s.

A limit x on the surplus adds e^(−sx) F(s)⁻¹ ω̂_x(s), which is inverted apart, at u − x, so that neither part has a
kink. A barrier or a level adds a combination of the columns of the scale matrix, whose transform is F⁻¹ B. These parts
have poles at the roots on the right, which are taken out and added back as exponentials. The columns are so combined
that each has one pole, and so a far level costs no precision.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, cached_property
from typing import NamedTuple

from flint import acb, acb_mat, arb

from symruin.maths.balls import ball
from symruin.maths.balls.inversion import Rule
from symruin.maths.exact.scalars import ZERO
from symruin.solvers.base import Point
from symruin.solvers.estimates.solvent import Solvents
from symruin.solvers.estimates.symbol import Symbol, column, solved
from symruin.support.progress import tracked

Poles = list[tuple[acb, acb_mat]]  # each with its residue


class _Node(NamedTuple):
    """What does not depend on the discount at a point s."""

    s: acb
    matrix: acb_mat
    penalty: acb_mat

    def conjugate(self) -> _Node:
        return _Node(self.s.conjugate(), self.matrix.conjugate(), self.penalty.conjugate())


def _beside(columns: Sequence[acb_mat]) -> acb_mat:
    return acb_mat([each.entries() for each in columns]).transpose()


class Inverse:
    """By one method. The transforms on the line for each u serve every discount."""

    def __init__(self, symbol: Symbol, method: int, rule_at: Callable[[Fraction], Rule], tilt: arb) -> None:
        self.symbol, self.rule_at, self.tilt = symbol, rule_at, tilt
        self.solvents, self.solvents_below = Solvents(symbol, method), Solvents(symbol, method)
        self.line = cache(self._line)

    def _line(self, t: Fraction, late: bool) -> tuple[Rule, list[_Node]]:
        rule = self.rule_at(t)
        return rule, [self.node((node - self.tilt).mid(), late) for node in rule.nodes]

    def node(self, s: acb, late: bool = False) -> _Node:
        symbol, tails = self.symbol, self.symbol.tails(s)
        return _Node(s, symbol.matrix(s, tails), symbol.late(s) if late else symbol.penalty(s, tails))

    def values(self, discount: acb, points: Sequence[Point]) -> list[acb]:
        solution, surpluses = Discounted(self, discount), list(dict.fromkeys(u for u, _ in points))
        each = tracked(surpluses, "inverting in u") if discount.imag.is_zero() else surpluses
        found = {u: solution.values(u, [state for own, state in points if own == u]) for u in each}
        return [found[u][state].mid() for u, state in points]


class Discounted:
    """The solution at one discount."""

    def __init__(self, inverse: Inverse, discount: acb) -> None:
        self.inverse, self.discount, symbol = inverse, discount, inverse.symbol
        self.symbol, self.ends, self.solvent = symbol, symbol.ends, inverse.solvents.at(discount)
        self.shifted, self.size = symbol.clock * discount, symbol.process.size
        self.origin, self.constant = symbol.at_zero, symbol.creeping  # φ(0) = origin · k + constant
        self.below: Poles = []
        if (rate := symbol.question.parisian) is not None:
            solvent = inverse.solvents_below.at(faster := (discount + ball(rate)).mid())
            self.below = [(root, solvent.right(symbol, j, arb(0))) for j, root in enumerate(solvent.roots)]
            self.origin, self.stopped = _beside([r for _, r in self.below]), symbol.clock * faster
            paid = symbol.clock * column([ball(rate * self.ends.counts(i)) for i in range(self.size)])
            self.constant = solved(self.stopped - symbol.generator, paid)
        pairs = list(zip(self.solvent.roots, self.solvent.vectors))
        rows = (v * self._basis(root, symbol.matrix(root)) if self.below else v for root, v in pairs)
        self.separating = solved(acb_mat([row.entries() for row in rows]), symbol.identity)
        # Below a top any k serves, and the penalty at an inner root 0 may be infinite.
        shares = [0 if self._is_inner(x) and self.ends.top else (v * self._penalty(x))[0, 0] for x, v in pairs]
        self.k = self.separating * column(shares)

    def _is_inner(self, root: acb) -> bool:
        """Whether the line passes to the right of a root whose term does not grow."""
        return root.is_zero() and self.inverse.tilt.is_zero()

    def _basis(self, s: acb, matrix: acb_mat) -> acb_mat:
        if not self.below:
            return self.symbol.identity
        return _beside([(matrix - self.stopped) * right / (s - root) for root, right in self.below])

    def _penalty(self, s: acb) -> acb_mat:
        return -self.symbol.quotient(s) * self.constant if self.below else self.symbol.whole_penalty(s)

    def _right_side(self, node: _Node) -> acb_mat:
        if not self.below:
            return self.k - node.penalty
        s, matrix, _ = node
        return self._basis(s, matrix) * self.k + (matrix - self.symbol.generator) * self.constant / s

    @cached_property
    def _rights(self) -> dict[int, acb_mat]:
        roots, tilt = enumerate(self.solvent.roots), self.inverse.tilt
        return {j: self.solvent.right(self.symbol, j, tilt) for j, root in roots if not self._is_inner(root)}

    @cached_property
    def _late(self) -> Poles:
        """Of F⁻¹ ω̂_x."""
        roots, vectors, late = self.solvent.roots, self.solvent.vectors, self.symbol.late
        return [(roots[j], right * (vectors[j] * late(roots[j]))) for j, right in self._rights.items()]

    def _inverted(
        self, t: Fraction, late: bool, side: Callable[[_Node], acb_mat], poles: Poles, rows: acb_mat, order: int
    ) -> acb_mat:
        """`rows` times the derivative of this order, at t, of the inverse of F⁻¹ side less the poles."""
        rule, line = self.inverse.line(t, late)

        def transform(node: _Node) -> list[acb]:
            value = solved(node.matrix - self.shifted, side(node))
            for root, residue in poles:
                value -= residue / (node.s - root)
            return (rows * (value * node.s if order else value)).entries()

        upper = list(zip(*map(transform, line)))
        is_real = len(upper) == rows.nrows()  # a lone column is; one of several may belong to a complex root
        if is_real and self.discount.imag.is_zero():
            found = [acb(rule.invert(series)) for series in upper]
        else:
            found = list(map(rule.invert_complex, upper, zip(*(transform(node.conjugate()) for node in line))))
        return acb_mat(rows.nrows(), len(found) // rows.nrows(), found) * (-self.inverse.tilt * ball(t)).exp()

    def _unbounded(self, u: Fraction, rows: acb_mat, order: int = 0) -> acb_mat:
        """The solution that ignores the top."""
        if u == 0:
            return rows * (self.origin * self.k + self.constant)
        if (cut := self.symbol.cut) is None:
            return self._inverted(u, False, self._right_side, [], rows, order)
        early = [(root, -residue * (-root * ball(cut)).exp()) for root, residue in self._late]
        found = self._inverted(u, False, self._right_side, early, rows, order)
        if u > cut:
            return found + self._inverted(u - cut, True, lambda node: node.penalty, self._late, rows, order)
        for root, residue in self._late:
            found -= rows * residue * (root**order * (root * ball(u - cut)).exp())
        return found

    def growing(self, u: Fraction, rows: acb_mat, order: int = 0) -> acb_mat:
        """The scale matrix times `separating`, so that each column grows with one root."""
        if u == 0:
            return rows * self.origin * self.separating
        units = [acb_mat([row]) for row in self.symbol.identity.tolist()]
        poles = [(self.solvent.roots[j], right * units[j]) for j, right in self._rights.items()]
        found = self._inverted(u, False, lambda x: self._basis(x.s, x.matrix) * self.separating, poles, rows, order)
        for root, residue in poles:
            found += rows * residue * (root**order * (root * ball(u)).exp())
        return found

    @cached_property
    def _weights(self) -> acb_mat:
        """Of the growing columns, from the value or the slope at the top."""
        ends, rows, order = self.ends, self.symbol.identity, int(not self.ends.stops)
        assert ends.top is not None
        wanted = column([ball(ends.prize + ends.slope)] * self.size)
        if ends.question.paid == "at ruin":
            wanted -= self._unbounded(ends.top, rows, order)
        return solved(self.growing(ends.top, rows, order).mid(), wanted.mid())

    def values(self, u: Fraction, states: Sequence[int]) -> dict[int, acb]:
        starts, ends = self.symbol.starts.tolist(), self.ends
        rows, x = acb_mat([starts[state] for state in states]), u if ends.top is None else min(u, ends.top)
        if (s := ends.question.transform) is not None:
            return dict(zip(states, (rows * self._transform(s)).entries()))
        found = self._unbounded(x, rows) if ends.question.paid == "at ruin" else acb_mat(len(states), 1)
        if ends.top is not None:
            found += self.growing(x, rows) * self._weights
        return {state: value + ball(ends.slope * max(u - x, ZERO)) for state, value in zip(states, found.entries())}

    def _transform(self, at: Fraction) -> acb_mat:
        """A step beside the point, which may be a root."""
        s = acb(ball(at * (1 + self.symbol.step))).mid()
        matrix = self.symbol.matrix(s)
        return solved(matrix - self.shifted, self._basis(s, matrix) * self.k - self._penalty(s))
