"""The solver for continuous-time models whose claim laws have rational transforms."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from flint import arb, ctx

from symruin.maths.balls.exponentials import Piece, value_at
from symruin.maths.balls.precision import TooWide, accuracy, precisions, working
from symruin.questions.question import Question
from symruin.solvers.base import Point, Solver
from symruin.solvers.continuous.process import Process
from symruin.solvers.continuous.residues import Residues

if TYPE_CHECKING:
    from symruin.forms.solution import Solution
    from symruin.maths.floats.sums import Floats, FloatSum, Mask

_FLOAT_BITS = 96  # accuracy of the terms behind float values; a rate needs twice 26 bits and more


class RationalSolver(Solver):
    def __init__(self, process: Process, question: Question) -> None:
        self.process, self.question = process, question
        self._latest: tuple[int, list[list[Piece]]] = (0, [])
        self._floats: dict[int, FloatSum] = {}

    @cached_property
    def _residues(self) -> Residues:
        return Residues(self.process, self.question)

    def _pieces(self) -> list[list[Piece]]:
        """The solution at the working precision or better."""
        if self._latest[0] < ctx.prec:
            self._latest = ctx.prec, self._residues.pieces()
        return self._latest[1]

    def notes(self) -> list[str]:
        return self.process.notes()

    def fractions(self, points: Sequence[Point]) -> dict[Point, Fraction]:
        return self.process.fractions(self.question, points)

    def enclose(self, points: Sequence[Point]) -> list[arb]:
        pieces = self._pieces()
        return [value_at(pieces[state], u) for u, state in points]

    def quick_floats(self, u: Floats, state: int) -> tuple[Floats, Mask]:
        from symruin.maths.floats.sums import FloatSum

        for bits in precisions(_FLOAT_BITS):
            if state in self._floats:
                return self._floats[state](u)
            with working(bits):
                try:
                    pieces = self._pieces()[state]
                except TooWide:
                    continue
                if all(accuracy(value_at(pieces, piece.start)) >= _FLOAT_BITS for piece in pieces):
                    self._floats[state] = FloatSum(pieces)
        return super().quick_floats(u, state)

    def solution(self) -> Solution:
        from symruin.solvers.continuous.symbolic.solution import closed_form

        return closed_form(self.process, self.question)
