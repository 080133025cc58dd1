"""What a quantity asks of the solver behind it. States count from 0 here."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from symruin import reference
from symruin.maths.balls.precision import accuracy, bits_for, sharpen
from symruin.reference import Guarantee, Reference
from symruin.support import limits
from symruin.support.errors import UndecidedError

if TYPE_CHECKING:
    from flint import arb

    from symruin.forms.solution import Solution
    from symruin.maths.floats.sums import Floats, Mask

Point = tuple[Fraction, int]  # initial surplus and initial state

CHEAP_DIGITS = 6  # that a grid gives in about a second


class TooCostly(UndecidedError):
    """A proof foresees more work than it may take."""

    def __str__(self) -> str:
        return "a proof would take too long, or too much memory"


class Solver(ABC):
    """One event in one model. The constructor is cheap: work is done on demand."""

    guarantee: Guarantee = "certified"  # of the balls from `enclose`
    inputs: Guarantee = "exact"  # of the model; no value is given a stronger one
    spare_bits = 40_000  # how far the working precision may exceed the digits asked for
    hurried = False  # whether another route stands behind it, so that it may soon raise TooCostly

    def notes(self) -> list[str]:
        """What a reader of the results should be told."""
        return []

    def fractions(self, points: Sequence[Point]) -> dict[Point, Fraction]:
        """The values that are known to be rational."""
        return {}

    @abstractmethod
    def enclose(self, points: Sequence[Point]) -> list[arb]:
        """Balls around the values, at the working precision."""

    @abstractmethod
    def solution(self) -> Solution:
        """The closed form."""

    def references(self, points: Sequence[Point], digits: int) -> list[Reference]:
        known = self.fractions(points)
        rest = [point for point in points if point not in known]
        found = {point: reference.from_fraction(value, digits, self.inputs) for point, value in known.items()}
        found.update(zip(rest, self.inexact(rest, digits) if rest else []))
        return [found[point] for point in points]

    def batches(self, points: Sequence[Point]) -> list[list[Point]]:
        """Groups that share their work, the easiest first. A surplus far beyond the others starts a new one."""
        groups: list[list[Point]] = []
        for point in sorted(set(points)):
            if not groups or 0 < 16 * groups[-1][-1][0] < point[0]:
                groups.append([])
            groups[-1].append(point)
        return groups

    def stream(self, points: Sequence[Point], digits: int) -> Iterator[dict[Point, Reference]]:
        """The reference values as they are found, so that a hard point does not hold back the others."""
        for batch in self.batches(points):
            yield dict(zip(batch, self.references(batch, digits)))

    def inexact(self, points: Sequence[Point], digits: int) -> list[Reference]:
        balls = sharpen(lambda: self.enclose(points), bits_for(digits), self.spare_bits)
        if balls is None:
            raise UndecidedError("no digit could be certified within the limit on working precision")
        return [reference.from_ball(value, digits, reference.weakest(self.guarantee, self.inputs)) for value in balls]

    def balls(self, points: Sequence[Point], digits: float) -> list[tuple[arb, Guarantee]]:
        """For a search: balls with about so many digits and their grounds, and no more work than those take."""
        found = self.references(points, min(math.ceil(digits) + 1, limits.DIGITS))
        return [(reference.enclosure_of(value), value.guarantee) for value in found]

    def cheap_digits(self, points: Sequence[Point]) -> int:
        """How many digits a search among such points can have in seconds."""
        return 15

    def sketch(self, points: Sequence[Point]) -> list[float]:
        """Values good enough for a picture; NaN where no digit can be backed."""
        return [float(value) for value in self.references(points, 4)]

    def quick_floats(self, u: Floats, state: int) -> tuple[Floats, Mask]:
        """Values in float64, and a mask of those that must be recomputed as reference values."""
        import numpy as np

        distinct, which = np.unique(u, return_inverse=True)
        points = [(Fraction(value), state) for value in distinct.tolist()]
        balls = sharpen(lambda: self.enclose(points), 60, self.spare_bits) if points else None
        if balls is None:
            return u * 0, u >= 0
        return np.array(balls, dtype=float)[which], np.array([accuracy(value) < 60 for value in balls])[which]


class Constant(Solver):
    """A value that no surplus or state changes."""

    def __init__(self, value: int, states: int, reason: str) -> None:
        self.value, self.states, self.reason = Fraction(value), states, reason

    def notes(self) -> list[str]:
        return [self.reason]

    def fractions(self, points: Sequence[Point]) -> dict[Point, Fraction]:
        return dict.fromkeys(points, self.value)

    def enclose(self, points: Sequence[Point]) -> list[arb]:
        from flint import arb

        return [arb(int(self.value))] * len(points)

    def quick_floats(self, u: Floats, state: int) -> tuple[Floats, Mask]:
        return u * 0 + float(self.value), u < 0

    def solution(self) -> Solution:
        from symruin.forms.solution import constant

        return constant(self.value, self.states)


def certain_ruin(why: str, states: int, inputs: Guarantee = "exact") -> Solver:
    solver = Constant(1, states, f"{why.rstrip('.')}: psi = 1 from every surplus.")
    solver.inputs = inputs
    return solver
