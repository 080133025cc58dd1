"""Certified values with interest, from the closed forms that `known` states."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from flint import arb

from symruin.maths.balls import ball
from symruin.maths.exact.scalars import is_number
from symruin.questions.question import Question
from symruin.reference import Reference
from symruin.solvers.base import Point, Solver
from symruin.solvers.continuous.marching.known import obstacle
from symruin.solvers.continuous.marching.solver import MeshSolver
from symruin.solvers.continuous.process import Process

_MOST_ORDER = 10_000  # of a gamma function, whose cost grows with it


def solver(process: Process, question: Question) -> Solver | str | None:
    if process.interest == 0:
        return None
    if why := obstacle(process, question):
        return f"there is none {why}"
    if any(is_number(a := x.rates[0] / process.interest) and a > _MOST_ORDER for x in process.streams):
        return "the rate of interest is too small"
    return _Segerdahl(process, question)


class _Segerdahl(MeshSolver):
    """Arrays still come from a mesh, which is quicker."""

    guarantee, spare_bits = Solver.guarantee, Solver.spare_bits

    def enclose(self, points: Sequence[Point]) -> list[arb]:
        return [self._value(u) for u, _ in points]

    def inexact(self, points: Sequence[Point], digits: int) -> list[Reference]:
        return Solver.inexact(self, points, digits)

    def _value(self, u: Fraction) -> arb:
        process = self.process
        c, r = process.premiums[0], process.interest
        if process.variances:
            scale = ball(process.variances[0] * r).sqrt()
            return (ball(c + r * u) / scale).erfc() / (ball(c) / scale).erfc()
        a, decay = ball(process.streams[0].rates[0] / r), 1 / process.streams[0].law.mean
        paid = self.question.penalty.weighed(lambda y: ball(-decay * y).exp())
        return paid * a * ball(decay * (c / r + u)).gamma_upper(a) / ball(decay * c / r).gamma_upper(a + 1)
