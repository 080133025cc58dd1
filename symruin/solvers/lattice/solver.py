"""Certified values for claims on a lattice. Points that would cost too much are left to the grids."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from flint import arb

from symruin import reference
from symruin.maths.balls import decimals, unknown
from symruin.maths.balls.precision import BITS_PER_DIGIT, accuracy, bits_for, sharpen
from symruin.maths.exact.scalars import common_measure
from symruin.questions.question import Question
from symruin.reference import Reference
from symruin.solvers.base import Point, Solver
from symruin.solvers.continuous.process import Process
from symruin.solvers.lattice import horizon, ultimate
from symruin.solvers.lattice.chain import Chain
from symruin.support.errors import NoClosedForm

if TYPE_CHECKING:
    from symruin.forms.solution import Solution
    from symruin.maths.floats.sums import Floats, Mask
    from symruin.solvers.estimates.grids import Grids

_FINEST = 50_000  # spans in the largest claim
_MOST_WORK = 2e7  # in products of two short balls, which is some ten seconds
_QUICK_WORK = 5e5
_MOST_PACE = 500
_FARTHEST = Fraction(10**15)


def lattice(process: Process, question: Question) -> Solver | str:
    if process.symbols or question.symbols:
        return "it needs numbers"
    if question.horizon is not None and len(set(process.premiums)) > 1:
        return "with a horizon it needs one premium rate"
    spans = [stream.law.span or Fraction(0) for stream in process.streams]
    chain = Chain(process, question, common_measure([*spans, *question.penalty.levels]))
    return Lattice(chain) if chain.reach <= _FINEST else f"the largest claim is over {_FINEST:,} steps of the lattice"


class Lattice(Solver):
    def __init__(self, chain: Chain) -> None:
        self.chain, self.process, self.question = chain, chain.process, chain.question

    def notes(self) -> list[str]:
        return self.process.notes()

    def fractions(self, points: Sequence[Point]) -> dict[Point, Fraction]:
        return self.process.fractions(self.question, points)

    def enclose(self, points: Sequence[Point]) -> list[arb]:
        return (ultimate if self.question.horizon is None else horizon).values(self.chain, points)

    def _work(self, u: Fraction, bits: float) -> float:
        """Roughly, for one point. More bits are needed where the terms cancel, or the value is small."""
        chain, size = self.chain, self.process.size
        level = float(min(u / chain.span, _FARTHEST))
        if self.question.horizon is None:
            lost = level * chain.pace * (0.3 if size == 1 and not self.question.discount else 2)
            terms = (bits + lost) / 30 + 8 * chain.pace
            return math.inf if chain.pace > _MOST_PACE else (level + 1) * size**3 * (30 + terms) * (1 + lost / 1000)
        steps = float(min(horizon.duration(chain), _FARTHEST)) + 1
        loss = max(1 - float(self.process.premiums[0] / self.process.outgo), 0) * steps * chain.reach * chain.pace
        alive = min(level + steps / 2, chain.reach * (bits / 8 + math.sqrt(bits * chain.pace * steps)) + loss)
        return (steps * size**2 + 20 * size**3) * (alive + 20)

    def _proved(self, points: Sequence[Point], bits: int) -> dict[Point, arb]:
        """Sharp balls for those points that can be afforded, whatever the number of digits."""
        if not (near := [point for point in points if self._work(point[0], 128) <= _MOST_WORK]):
            return {}
        work = self._work(max(u for u, _ in near), 128)
        spare = min(self.spare_bits, int(512 * _MOST_WORK / work)) + 256
        return dict(zip(near, sharpen(lambda: self.enclose(near), bits, spare) or []))

    def balls(self, points: Sequence[Point], digits: float) -> list[tuple[arb, reference.Guarantee]]:
        bits = bits_for(math.ceil(digits))
        found = {point: (value, self.guarantee) for point, value in self._proved(points, bits).items()}
        if rest := [p for p in points if p not in found or accuracy(found[p][0]) < min(digits, 4) * BITS_PER_DIGIT]:
            for point, estimate in zip(rest, self._grids.balls(rest, digits)):
                if accuracy(estimate[0]) > max(accuracy(found.get(point, [unknown()])[0]), 0) or point not in found:
                    found[point] = estimate
        return [found[point] for point in points]

    def inexact(self, points: Sequence[Point], digits: int) -> list[Reference]:
        has_data = any(len(stream.law.kinks) >= 3 for stream in self.process.streams)
        balls, shown = dict(zip(points, self.balls(points, digits))), max(digits, 8)
        bounds = self._grids.bounds(far, digits) if (far := [p for p in points if balls[p][1] == "estimated"]) else {}
        for point, (value, grounds) in balls.items():
            if has_data and grounds == "certified":
                bounds[point] = (
                    decimals.directed(value, shown, -1),
                    decimals.directed(value, shown, 1),
                )
        return [replace(reference.from_ball(balls[p][0], digits, balls[p][1]), bounds=bounds.get(p)) for p in points]

    def cheap_digits(self, points: Sequence[Point]) -> int:
        return 15 if all(self._work(u, 128) <= _QUICK_WORK for u, _ in points) else self._grids.cheap_digits(points)

    def sketch(self, points: Sequence[Point]) -> list[float]:
        return (
            super().sketch(points)
            if self._is_quick([u for u, _ in points], _QUICK_WORK)
            else self._grids.sketch(points)
        )

    def quick_floats(self, u: Floats, state: int) -> tuple[Floats, Mask]:
        if self._is_quick([Fraction(x) for x in set(u.tolist())], _MOST_WORK):
            return super().quick_floats(u, state)
        return self._grids.quick_floats(u, state)

    def _is_quick(self, surpluses: list[Fraction], most: float) -> bool:
        """With a horizon, each fractional part of the surplus takes its own pass."""
        passes = 1 if self.question.horizon is None else len({u / self.chain.span % 1 for u in surpluses})
        return passes * self._work(max(surpluses, default=Fraction(0)), 128) <= most

    @cached_property
    def _grids(self) -> Grids:
        from symruin.solvers.estimates.grids import Grids

        return Grids(self.process, self.question)

    def solution(self) -> Solution:
        from symruin.solvers.estimates.transform import explanation

        raise NoClosedForm(*explanation(self.process, self.question))
