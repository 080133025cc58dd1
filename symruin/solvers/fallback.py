"""A proof that may give up, with the next route behind it for the points that it leaves."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from symruin.reference import Reference
from symruin.solvers.base import Point, Solver, TooCostly

if TYPE_CHECKING:
    from flint import arb

    from symruin.forms.solution import Solution
    from symruin.maths.floats.sums import Floats, Mask


class Fallback(Solver):
    """Only reference values fall back, since each states its own guarantee. Bare balls come from the proof alone."""

    def __init__(self, proof: Solver, next_route: Callable[[], Solver]) -> None:
        self.proof, self._next_route, self._estimated = proof, next_route, False
        self.guarantee, self.inputs, self.spare_bits = proof.guarantee, proof.inputs, proof.spare_bits
        proof.hurried = True

    @cached_property
    def _second(self) -> Solver:
        return self._next_route()

    def notes(self) -> list[str]:
        why = "Some values are only estimated, since their proof would take long. --certify waits for it."
        return self.proof.notes() + [why] * self._estimated

    def fractions(self, points: Sequence[Point]) -> dict[Point, Fraction]:
        return self.proof.fractions(points)

    def enclose(self, points: Sequence[Point]) -> list[arb]:
        return self.proof.enclose(points)

    def stream(self, points: Sequence[Point], digits: int) -> Iterator[dict[Point, Reference]]:
        done: set[Point] = set()
        with suppress(TooCostly):
            for found in self.proof.stream(points, digits):
                done.update(found)
                yield found
        if rest := [point for point in points if point not in done]:
            for found in self._second.stream(rest, digits):
                self._estimated |= any(value.guarantee == "estimated" for value in found.values())
                yield found

    def references(self, points: Sequence[Point], digits: int) -> list[Reference]:
        found = {point: value for some in self.stream(points, digits) for point, value in some.items()}
        return [found[point] for point in points]

    def quick_floats(self, u: Floats, state: int) -> tuple[Floats, Mask]:
        return self.proof.quick_floats(u, state)

    def solution(self) -> Solution:
        return self.proof.solution()
