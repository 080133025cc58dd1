"""Certified values and float arrays from the boundary-value problem."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from flint import acb, acb_mat, arb, ctx

from symruin.maths.balls import ball
from symruin.maths.balls.exponentials import Piece, Term, transform, value_at
from symruin.maths.balls.precision import sharpen, working
from symruin.maths.exact.matrices import to_flint
from symruin.maths.exact.scalars import ONE, ZERO, is_number
from symruin.questions.question import Question
from symruin.solvers.base import Point, Solver
from symruin.solvers.continuous.boundary.build import system_for
from symruin.solvers.continuous.boundary.inside import Inside
from symruin.solvers.continuous.boundary.joined import Solved, solved
from symruin.solvers.continuous.boundary.paths import Paths, Place, Spot
from symruin.solvers.continuous.boundary.system import Power, System
from symruin.solvers.continuous.process import Process
from symruin.support.errors import InputError

if TYPE_CHECKING:
    from symruin.forms.solution import Solution
    from symruin.maths.floats.sums import Floats, FloatSum, Mask

_FLOAT_BITS = 80  # of the values at which the terms behind an array are tried


class SystemSolver(Solver):
    """What the system tells before it is solved: where a start lies, and the values that are plain."""

    def __init__(self, process: Process, question: Question) -> None:
        self.process, self.question = process, question

    @cached_property
    def system(self) -> System:
        return system_for(self.process, self.question)

    @cached_property
    def paths(self) -> Paths:
        return Paths(self.system)

    @cached_property
    def levels(self) -> list[Fraction]:
        return [edge.at for edge in self.system.edges]

    def notes(self) -> list[str]:
        notes, penalty = self.process.notes(), self.question.penalty
        can_rest = self.process.features & {"a premium that is not positive", "a barrier"}
        if penalty.surplus_at is not None and can_rest:
            notes.append(
                "The surplus may rest at a level. Its law before ruin then has a mass there, beside the density."
            )
        return notes

    def place(self, u: Fraction) -> Place:
        """A start beyond a barrier or a level is at it at once."""
        index = bisect_left(self.levels, u)
        if index < len(self.levels) and self.levels[index] == u:
            return "edge", index
        above = self.system.edges[index - 1].above
        return ("edge", index - 1) if above is None else ("stretch", above)

    def excess(self, u: Fraction) -> Fraction:
        """What is paid at once."""
        return ZERO if self.system.edges[-1].above is not None else self.system.slope * max(u - self.levels[-1], ZERO)

    @cached_property
    def rational(self) -> dict[Spot, Fraction]:
        """The values that the paths alone tell."""
        found = dict.fromkeys(self.paths.barren, ZERO) | dict.fromkeys(self.paths.sure(), ONE)
        for index, edge in enumerate(self.system.edges):
            for phase in (phase for phase in range(self.process.size) if edge.fates[phase] == "ends"):
                for _, number in edge.values[phase]:
                    source = self.system.sources[number]
                    if self.question.time_moment or (isinstance(source, Power) and is_number(source.coefficient)):
                        found[("edge", index), phase] = ZERO if self.question.time_moment else source[0]  # type: ignore[assignment]
        return found

    def fraction(self, place: Place, state: int) -> Fraction | None:
        shares = [(share, (place, i)) for i, share in enumerate(self.process.starts[state]) if share]
        if all(spot in self.rational for _, spot in shares):
            return sum((share * self.rational[spot] for share, spot in shares), ZERO)
        return None

    def fractions(self, points: Sequence[Point]) -> dict[Point, Fraction]:
        if self.question.transform is not None:
            return {point: value for point in points if (value := self._rational_transform(point[1])) is not None}
        found = {(u, state): self.fraction(self.place(u), state) for u, state in points}
        return {point: value + self.excess(point[0]) for point, value in found.items() if value is not None}

    def _rational_transform(self, state: int) -> Fraction | None:
        values = {self.fraction(self.place(u), state) for u in self.probes}
        value = values.pop() if len(values) == 1 and not self.excess(self.probes[-1]) else None
        return value and value / self.question.transform  # type: ignore[operator]

    @cached_property
    def probes(self) -> list[Fraction]:
        """Points near the ends and in the middle of each stretch above 0, and one beyond all edges."""
        levels = [level for level in self.levels if level >= 0]
        gaps = [(low, high, min(self.process.unit, (high - low) / 4)) for low, high in zip(levels, levels[1:])]
        inner = [u for low, high, step in gaps for u in (low + step, (low + high) / 2, high - step)]
        return [*inner, levels[-1] + self.process.unit]


class BoundarySolver(SystemSolver):
    def __init__(self, process: Process, question: Question) -> None:
        super().__init__(process, question)
        self._latest: tuple[int, Solved, dict[int, list[Piece]]] = 0, Solved([], []), {}
        self._guard = 4  # bits for each entry of y, which elimination loses; more after the first attempt
        self._floats: dict[int, tuple[FloatSum, list[float]]] = {}

    @cached_property
    def _insides(self) -> list[Inside]:
        return [Inside(self.system, stretch) for stretch in self.system.stretches]

    def _solved(self) -> Solved:
        """At the working precision or better."""
        if self._latest[0] < ctx.prec:
            guard, self._guard = self._guard, 10
            with working(ctx.prec + guard * max((inside.size for inside in self._insides), default=0)):
                found = solved(self.system, self._insides)
            self._latest = ctx.prec, found, {}
        return self._latest[1]

    def _at_edge(self, index: int, state: int) -> arb:
        values = self._solved().edges[index]
        return sum((ball(share) * x for share, x in zip(self.process.starts[state], values) if share), arb(0))

    def pieces(self, state: int) -> list[Piece]:
        """The value at the working precision, except at the very start of a piece."""
        found, known = self._solved(), self._latest[2]
        if state not in known:
            start, pieces = acb_mat(to_flint([self.process.starts[state]])), []
            for index, (stretch, waves) in enumerate(zip(self.system.stretches, found.stretches)):
                if stretch.low is not None and stretch.low >= 0:
                    if (value := self.fraction(("stretch", index), state)) is None:
                        pieces.append(Piece(stretch.low, [wave.times(start).terms()[0] for wave in waves]))
                    else:
                        pieces.append(Piece(stretch.low, [Term(acb(0), [acb(ball(value))])]))
            if (last := self.system.edges[-1]).above is None:
                line = [acb(self._at_edge(-1, state))] + [acb(1)] * (self.system.slope != 0)
                pieces.append(Piece(last.at, [Term(acb(0), line, last.at)]))
            known[state] = pieces
        return known[state]

    def enclose(self, points: Sequence[Point]) -> list[arb]:
        known = self.fractions(points)
        try:
            return [ball(known[point]) if point in known else self._value(*point) for point in points]
        except InputError:
            if not self._stay_low([point for point in points if point not in known]):
                raise
        stopped = BoundarySolver(self.process, replace(self.question, level=self.levels[-1] + 1))
        return [ball(known[point]) if point in known else stopped.enclose([point])[0] for point in points]

    def _stay_low(self, points: Sequence[Point]) -> bool:
        """Whether no path from these starts passes the last edge, beyond which the value may be infinite."""
        if (top := self.system.edges[-1].above) is None or self.question.transform is not None:
            return False
        rising = self.paths.leading_to([(("stretch", top), 0)])
        starts = ((self.place(u), i) for u, state in points for i, x in enumerate(self.process.starts[state]) if x)
        return rising.isdisjoint(starts)

    def _value(self, u: Fraction, state: int) -> arb:
        if self.question.transform is not None:
            return transform(self.pieces(state), self.question.transform)
        kind, index = self.place(u)
        return self._at_edge(index, state) + ball(self.excess(u)) if kind == "edge" else value_at(self.pieces(state), u)

    def quick_floats(self, u: Floats, state: int) -> tuple[Floats, Mask]:
        from symruin.maths.floats.sums import FloatSum

        if self.question.transform is not None:
            return super().quick_floats(u, state)
        levels = [level for level in self.levels if 0 <= level < 1e308 and level == float(level)]
        if state not in self._floats:
            points = [(x, state) for x in levels + self.probes]
            balls = None
            with suppress(InputError):  # the reference values tell where it is infinite
                balls = sharpen(lambda: self.pieces(state) and self.enclose(points), _FLOAT_BITS)
            if balls is None:
                return u * 0, u >= 0
            with working(self._latest[0]):
                at_levels = [float(x) if x.rel_accuracy_bits() > 53 else float("nan") for x in balls]
                self._floats[state] = FloatSum(self.pieces(state)), at_levels
        curve, at_levels = self._floats[state]
        values, doubtful = curve(u)
        for level, value in zip(levels, at_levels):
            here = u == float(level)
            values[here], doubtful[here] = value, value != value
        return values, doubtful

    def solution(self) -> Solution:
        from symruin.solvers.continuous.symbolic.solution import closed_form

        return closed_form(self.process, self.question)
