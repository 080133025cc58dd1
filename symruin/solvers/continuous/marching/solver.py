"""Estimates with interest, or with a penalty of any form: two meshes that must agree."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import TYPE_CHECKING, Protocol

from flint import acb, arb, ctx

from symruin import reference
from symruin.maths.balls import ball, unknown
from symruin.maths.balls.agreement import digits_in, spread
from symruin.maths.balls.precision import BITS_PER_DIGIT, TooWide, working
from symruin.questions.question import Question
from symruin.reference import Guarantee, Reference
from symruin.solvers.base import Point
from symruin.solvers.continuous.boundary.solver import SystemSolver
from symruin.solvers.continuous.marching.curve import Curve
from symruin.solvers.continuous.marching.mesh import FLOOR, Mesh
from symruin.solvers.continuous.marching.payments import Payments
from symruin.solvers.continuous.marching.rows import Dense
from symruin.solvers.continuous.process import Process
from symruin.support.errors import InputError, UndecidedError

if TYPE_CHECKING:
    from symruin.forms.solution import Solution
    from symruin.maths.floats.sums import Floats, Mask
    from symruin.solvers.continuous.marching.table import Table


class Values(Protocol):
    edges: list[Dense]

    def inside(self, u: Fraction) -> Dense: ...

    def transform(self, s: Fraction) -> Dense: ...


class MeshSolver(SystemSolver):
    guarantee: Guarantee = "estimated"
    spare_bits = 64

    def __init__(self, process: Process, question: Question) -> None:
        super().__init__(process, question)
        self._tables: dict[int, Table] = {}
        self._curves: list[Curve] = []
        self._reach = Fraction(-1)  # of those curves
        self._underflows = False  # there and beyond
        self._latest: dict[tuple[Point, int], arb] = {}

    def read(self, values: Values, points: Sequence[Point]) -> list[acb]:
        """Without what is paid at once."""
        s, last, columns = self.question.transform, self.system.edges[-1], {}
        for u in {u for u, _ in points}:
            kind, index = self.place(u)
            if s is None:
                columns[u] = values.edges[index] if kind == "edge" else values.inside(u)
            else:
                beyond = ball(-s * last.at).exp() / ball(s) if last.above is None else 0
                columns[u] = values.transform(s) + values.edges[-1] * beyond
        starts = self.process.starts
        return [sum((ball(x) * y for x, y in zip(starts[i], columns[u].entries())), acb(0)).mid() for u, i in points]

    def at_once(self, u: Fraction) -> arb:
        s, last = self.question.transform, self.system.edges[-1]
        if s is None or last.above is not None:
            return ball(self.excess(u))
        return ball(self.system.slope / s**2) * ball(-s * last.at).exp()

    def require_finite(self) -> None:
        """Far out the surplus grows like e^(interest · t), or falls so, and that tells which payments are too large."""
        question, payments = self.question, Payments(self.system, 5)
        for stretch in (each for each in self.system.stretches if None in (each.low, each.high) and any(each.forcing)):
            if question.paid == "dividends" and question.discount == 0 and question.horizon is None:
                raise InputError("are infinite: there is no discount, and interest may keep ruin away", "dividends")
            if payments.general:
                payments.require_tame(stretch)
            falls = self.process.streams or self.process.variances
            if payments.general or question.paid == "dividends" or not falls:
                continue
            outwards, lost = (1, 0) if stretch.high is None else (-1, question.parisian or 0)
            for wave in payments.waves(stretch):
                rate, power = outwards * wave.rate.real, wave.coefficients.ncols() - 1
                slow = power * self.process.interest >= lost + question.discount
                slow &= question.claim_factor == 1 and question.horizon is None
                if (rate > 0 and question.horizon is None) or (slow and rate.contains(0)):
                    amount = "surplus before ruin" if outwards > 0 else "deficit"
                    raise InputError(
                        f"has an infinite mean: with interest, it outgrows the tail of the {amount}", "penalty"
                    )

    def _curve(
        self, points: Sequence[Point], digits: int, variant: int, floor: arb | int = 0
    ) -> tuple[Curve, list[arb]]:
        """A moment of the time is a derivative in the discount, taken by differences at a higher precision."""
        mesh, order = Mesh(self.system, digits, variant), self.question.time_moment
        small = math.ceil(digits * BITS_PER_DIGIT) + 30 + 7 * variant + mesh.trap
        with working(mesh.bits + order * (small + 16)):
            self.require_finite()
            step = ball(1 / self.process.period) * arb(2) ** -small
            blend = [((-1) ** j * math.comb(order, j) / step**order, step * j) for j in range(order + 1)]
            curve = mesh.solve(blend, lambda found: self.read(found, points), max(points)[0], arb(floor))
            return curve, [x.real + self.at_once(u) for x, (u, _) in zip(self.read(curve, points), points)]

    def estimates(self, points: Sequence[Point], digits: int) -> list[arb]:
        """Balls as wide as two meshes differ. A value that is ill conditioned takes finer ones."""
        found, aim = [unknown()] * len(points), max(digits, 8) + 4
        for _ in range(4):
            with suppress(TooWide):
                first, second = (self._curve(points, aim + 2 * variant, variant)[1] for variant in (1, 0))
                found = [max(old, spread(a, [b], aim - 1), key=digits_in) for old, a, b in zip(found, first, second)]
            if (worst := min(map(digits_in, found))) >= digits + 1:
                break
            aim += math.ceil(digits + 4 - worst) if worst > 2 else aim
        return found

    def _shared(self, points: Sequence[Point], digits: int) -> list[arb]:
        """One solution serves every state, so the other states' values are kept for the next call."""
        if any((point, digits) not in self._latest for point in points):
            every = {(u, state) for u, _ in points for state in range(len(self.process.starts))}
            wanted = sorted(every.difference(self.fractions(sorted(every))).union(points))
            self._latest = {(point, digits): x for point, x in zip(wanted, self.estimates(wanted, digits))}
        return [self._latest[point, digits] for point in points]

    def enclose(self, points: Sequence[Point]) -> list[arb]:
        known = self.fractions(points)
        rest = [point for point in points if point not in known]
        found = dict(zip(rest, self._shared(rest, min(int((ctx.prec - 64) / BITS_PER_DIGIT), 40))))
        return [ball(known[point]) if point in known else found[point] for point in points]

    def inexact(self, points: Sequence[Point], digits: int) -> list[Reference]:
        return [reference.from_ball(value, digits, "estimated") for value in self._shared(points, digits)]

    def quick_floats(self, u: Floats, state: int) -> tuple[Floats, Mask]:
        from symruin.solvers.continuous.marching.table import Table

        if self.question.transform is not None or not u.size or not self.system.stretches:
            return u * 0, u >= 0
        try:
            self._cover(Fraction(min(float(u.max()), 1e30)))
        except UndecidedError:
            return u * 0, u >= 0
        if state not in self._tables:
            self._tables[state] = Table(self, self._curves[0], self._curves[1], state, self._reach)
        values, doubtful = self._tables[state](u.clip(max=float(self._reach)))
        return values, doubtful if self._underflows else doubtful | (u > float(self._reach))

    def _cover(self, farthest: Fraction) -> None:
        """Two curves that reach so far, or to where a value that only dies out from then on is 0 in floats."""
        unit, states, weight = self.process.unit, range(len(self.process.starts)), self.question.penalty.weight
        dies = self.question.paid == "at ruin" and self.system.edges[-1].above is not None
        dies &= weight is None or weight.products is not None
        while self._reach < farthest and not self._underflows:
            reach = math.ceil(farthest * 5 / 4 / unit + 1) * unit
            reach = min(reach, max(4 * self._reach, self.levels[-1] + 1000 * unit)) if dies else reach
            points = [(x, i) for x in (*self.probes, *(x for x in self.levels if x >= 0), reach) for i in states]
            known = self.fractions(points)
            wanted = [point for point in points if point not in known] or points
            self._curves = [self._curve(wanted, 16, variant, FLOOR)[0] for variant in (1, 0)]
            self._reach, self._tables = reach, {}
            if dies and reach > self.levels[-1]:
                self._underflows = not any(float(x.real) for x in self._curves[0].inside(reach).entries())

    def solution(self) -> Solution:
        if self.process.interest == 0:
            raise UndecidedError("a closed form needs a penalty that is a sum of polynomials times exponentials")
        from symruin.solvers.continuous.symbolic.interest import closed_form

        return closed_form(self.process, self.question)
