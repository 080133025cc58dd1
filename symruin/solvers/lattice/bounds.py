"""Proved bounds on a value that falls with the surplus, for any claim laws whose tails can be enclosed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from flint import arb

from symruin.maths.balls import decimals
from symruin.maths.balls.precision import working
from symruin.questions.question import Question
from symruin.reference import Guarantee, Reference, from_ball
from symruin.solvers.base import CHEAP_DIGITS, Point, Solver
from symruin.solvers.continuous.process import Process
from symruin.solvers.estimates.estimator import Estimator
from symruin.solvers.estimates.romberg import by_size
from symruin.solvers.lattice import ladder_bounds, step_bounds
from symruin.support.errors import UndecidedError

MOST_DIGITS = 7  # beyond which the effort grows no more


def rounded(process: Process, question: Question) -> Solver | str:
    if applies(process, question):
        return Rounded(process, question)
    return "it needs laws whose tails can be enclosed, and takes a discount or a horizon but not both"


class Rounded(Estimator):
    """The bounds alone, for those who will have no estimate. They give few digits."""

    guarantee = "certified"

    def estimates(self, points: Sequence[Point], digits: float) -> list[arb]:
        found = enclosures(self.process, self.question, points, math.ceil(digits))
        return [found.get(point, arb(0).union(arb(1))) for point in points]

    def balls(self, points: Sequence[Point], digits: float) -> list[tuple[arb, Guarantee]]:
        return [(value, self.guarantee) for value in self.estimates(points, digits)]

    def inexact(self, points: Sequence[Point], digits: int) -> list[Reference]:
        return [replace(from_ball(x, digits), bounds=written(x)) for x in self.estimates(points, digits + 3)]

    def cheap_digits(self, points: Sequence[Point]) -> int:
        return CHEAP_DIGITS


def written(probability: arb, digits: int = 8) -> tuple[str, str]:
    upper = decimals.directed(probability, digits, 1)
    return decimals.directed(probability, digits, -1), upper if probability < 1 else "1"


def applies(process: Process, question: Question) -> bool:
    """To ruin at any time, discounted or not, and to ruin by a horizon."""
    bare = replace(question, discount=Fraction(0)) if question.horizon is None else replace(question, horizon=None)
    return process.is_plain(bare) and all(stream.law.known and stream.law.rigorous for stream in process.streams)


def enclosures(process: Process, question: Question, points: Sequence[Point], digits: int) -> dict[Point, arb]:
    """The work doubles with each of the `digits`. Points that no grid can serve are left out."""
    if not applies(process, question):
        return {}
    method, found = ladder_bounds if question.horizon is None else step_bounds, dict[Point, arb]()
    with working(128 + 8 * process.size + process.guard):
        for group in by_size([point for point in points if point[0] < 1e100]):
            try:
                found |= method.enclosures(process, question, group, 2.0 ** (min(max(digits, 3), MOST_DIGITS) - 6))
            except UndecidedError:
                continue
    return {point: value for point, value in found.items() if value.is_finite()}
