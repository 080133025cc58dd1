"""A horizon, by inverting the boundary-value problem in a complex discount, on two lines that must agree."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from flint import acb, acb_mat, arb

from symruin.maths.balls import ball, unknown
from symruin.maths.balls.agreement import digits_in, spread
from symruin.maths.balls.precision import BITS_PER_DIGIT, TooWide, working
from symruin.maths.balls.windows import Line
from symruin.maths.exact.scalars import ZERO
from symruin.questions.question import LIMITS, TIME, Question
from symruin.solvers.base import CHEAP_DIGITS, Point
from symruin.solvers.continuous.boundary.build import system_for
from symruin.solvers.continuous.boundary.paths import Place
from symruin.solvers.continuous.boundary.system import System
from symruin.solvers.continuous.marching.mesh import Mesh
from symruin.solvers.continuous.marching.modes import Modal
from symruin.solvers.continuous.marching.payments import Payments
from symruin.solvers.continuous.marching.solver import MeshSolver
from symruin.solvers.continuous.process import Process
from symruin.support.errors import UndecidedError
from symruin.support.progress import tracked

if TYPE_CHECKING:
    from symruin.forms.solution import Solution
    from symruin.maths.floats.sums import Floats, Mask

_MOST_DIGITS = 160  # of effort, beyond those asked for
_MESH_DIGITS = 10


def finite_time(process: Process, question: Question) -> TimedSolver | None:
    """Premiums and claims alone are left to the inversion in u, which goes further into the tail."""
    return (
        None if process.features | question.features <= TIME | LIMITS | {"shocks"} else TimedSolver(process, question)
    )


class TimedSolver(MeshSolver):
    _rough: frozenset[Point] = frozenset()  # where the most nodes were too few
    _was_rough = False

    @cached_property
    def system(self) -> System:
        """With a discount greater by 1, since any further one is added later, and no path may count as caught."""
        return system_for(self.process, replace(self.question, discount=self.question.discount + 1))

    @property
    def _horizon(self) -> Fraction:
        return self.question.horizon  # type: ignore[return-value]

    def notes(self) -> list[str]:
        why = "The value jumps, bends or oscillates in time near this horizon, so fewer digits can be backed."
        return [why] * self._was_rough

    def cheap_digits(self, points: Sequence[Point]) -> int:
        return CHEAP_DIGITS

    def excess(self, u: Fraction) -> Fraction:
        return ZERO if self.question.time_density else super().excess(u)

    def fraction(self, place: Place, state: int) -> Fraction | None:
        """What is paid at once has no density, and by the time 0 nothing else is paid."""
        total = ZERO
        for phase, share in enumerate(self.process.starts[state]):
            at_once = place[0] == "edge" and self.system.edges[place[1]].fates[phase] == "ends"
            if share and not (self.question.time_density if at_once else self._horizon == 0):
                if (place, phase) not in self.rational:
                    return None
                total += share * self.rational[place, phase]
        return total

    def fractions(self, points: Sequence[Point]) -> dict[Point, Fraction]:
        early = [point for point in points if self.question.transform is None and self._is_too_far(point[0])]
        return super().fractions(points) | dict.fromkeys(early, ZERO)

    def _is_too_far(self, u: Fraction) -> bool:
        """Whether only the premium can lead to a payment, and the fastest path is too slow."""
        process, stretches, way = self.process, self.system.stretches, -1 if self.question.paid == "at ruin" else 1
        if process.variances or (process.gains if way > 0 else process.streams):
            return False
        paying = [each.low or ZERO for each in stretches if any(each.forcing)]
        goal = min([*paying, self.levels[-1]]) if way > 0 else ZERO
        with working(128):
            time = arb(0)
            for stretch in stretches:
                low = max(x for x in (stretch.low, u if way > 0 else goal) if x is not None)
                high = min(x for x in (stretch.high, goal if way > 0 else u) if x is not None)
                if low < high:
                    speeds = [max(way * stretch.speed(i, x) for i in range(process.size)) for x in (low, high)]
                    if min(speeds) <= 0:
                        return True
                    slow, fast = sorted(speeds)
                    time += (
                        ball((high - low) / slow) if slow == fast else ball(fast / slow).log() / ball(stretch.interest)
                    )
            return bool(time > ball(self._horizon))

    @cached_property
    def _needs_mesh(self) -> bool:
        general = "a penalty beyond polynomials and exponentials" in self.question.features
        return self.process.interest != 0 or (general and any(any(x.forcing) for x in self.system.stretches))

    @cached_property
    def _ringing(self) -> list[tuple[float, float]]:
        """Decay and frequency of the oscillations in time that nearly regular waits or jumps may cause."""
        import numpy as np

        found, process = [], self.process
        roots = np.linalg.eigvals(np.array(process.generator, dtype=float))
        found += [(-root.real, abs(root.imag)) for root in roots]
        speed = max(map(abs, process.all_premiums))
        for block in self.system.blocks:  # from the renewal sequence of the sizes, as the premium runs through it
            rates, exits, initial = (np.array(x, dtype=float) for x in (block.rates, block.exits, block.initial))
            renewals = rates + np.outer(exits, initial)
            found += [(-root.real * speed, abs(root.imag) * speed) for root in np.linalg.eigvals(renewals)]
        return found

    def _rounds(self, line: Line, digits: int, most: int) -> Iterator[int]:
        """Numbers of nodes. The first resolves every oscillation that is still alive, which no window would see."""
        t = float(self._horizon)
        alive = [frequency for decay, frequency in self._ringing if decay * t < 2.4 * digits and frequency > decay]
        count = line.least + math.ceil(3.5 * max(alive, default=0) * t / math.pi)
        yield count
        while (count := math.ceil(1.6 * count)) <= most * line.least:
            yield count

    def _kernel(self, s: acb) -> acb:
        """Times the value at the discount s, the transform of what is asked. A moment comes by parts."""
        n, t = self.question.time_moment, ball(self._horizon)
        if self.question.time_density:
            return acb(t**n)
        return sum(((-1) ** j * math.perm(n, j) * t ** (n - j) / s ** (j + 1) for j in range(n + 1)), acb(0))

    def _on_line(self, points: Sequence[Point], aim: int, wanted: int, variant: int) -> list[arb]:
        mesh = Mesh(self.system, aim + 1, variant) if self._needs_mesh else None
        with working(math.ceil(3 * aim * BITS_PER_DIGIT) + 96 if mesh is None else mesh.bits + 2 * aim):
            if mesh:
                self.require_finite()
            line = Line(ball(self._horizon), aim)
            rows: list[list[acb]] = []
            payments, found = Payments(self.system, 2 * aim), [unknown()] * len(points)
            for count in self._rounds(line, aim, 20 if mesh is None else 3):
                if mesh:  # one mesh for all nodes, whose error is then smooth in them and is not amplified
                    rows.clear()
                    for k in (0, count // 2):
                        mesh.solve([(arb(1), line.node(k) - 1)], lambda x: self.read(x, points), max(points)[0], arb(0))
                for k in tracked(range(len(rows), count), "inverting in time"):
                    s = line.node(k)
                    values = Modal(self.system, payments, s - 1) if mesh is None else mesh.as_it_is(s - 1)
                    rows.append([x * self._kernel(s) for x in self.read(values, points)])
                found = [line.invert(series) for series in zip(*rows)]
                noise = [abs(x) * ball(1 / self._horizon) * arb(10) ** -aim for x in rows[0]]
                rough = {p for p, x, n in zip(points, found, noise) if not (digits_in(x) > wanted or x.rad() < n)}
                if not rough:
                    break
        self._rough |= rough
        return found

    def estimates(self, points: Sequence[Point], digits: int) -> list[arb]:
        """A tiny value takes more damping, and one that cancels more precision. Neither helps at a kink."""
        if self._horizon == 0:
            return self._at_once(points, digits)
        digits = min(digits, _MESH_DIGITS) if self._needs_mesh else digits
        found, aim, pending = [unknown()] * len(points), max(digits, 6) + 4, list(range(len(points)))
        self._rough = frozenset()
        for _ in range(2 if self._needs_mesh else 5):
            with suppress(TooWide):
                some = [points[i] for i in pending]
                first, second = (self._on_line(some, aim + 2 * k, digits + 1, k) for k in (1, 0))
                for i, a, b in zip(pending, first, second):
                    found[i] = max(spread(a, [b], aim), found[i], key=digits_in)
            pending = [i for i in pending if digits_in(found[i]) < digits + 0.3 and points[i] not in self._rough]
            if not pending or aim >= digits + _MOST_DIGITS:
                break
            worst = min(digits_in(found[i]) for i in pending)
            aim = min(aim + (math.ceil(digits + 4 - worst) if worst > 1 else aim), digits + _MOST_DIGITS)
        self._was_rough |= any(digits_in(x) < digits for x, point in zip(found, points) if point in self._rough)
        with working(math.ceil(aim * BITS_PER_DIGIT) + 64):
            return [x + self.at_once(u) for x, (u, _) in zip(found, points)]

    def _at_once(self, points: Sequence[Point], digits: int) -> list[arb]:
        """The values by the time 0."""
        with working(math.ceil(digits * BITS_PER_DIGIT) + 64):
            values = _Instant(self.system, Payments(self.system, digits + 3))
            return [x.real + self.at_once(u) for x, (u, _) in zip(self.read(values, points), points)]

    def quick_floats(self, u: Floats, state: int) -> tuple[Floats, Mask]:
        return u * 0, u >= 0

    def solution(self) -> Solution:
        raise UndecidedError("there is no closed form for a finite horizon; eval gives its values")


class _Instant:
    def __init__(self, system: System, payments: Payments) -> None:
        self._zero, self.edges = acb_mat(system.process.size, 1), []
        for edge in system.edges:
            rows = [row if fate == "ends" else {} for row, fate in zip(edge.values, edge.fates)][: system.process.size]
            paid = [sum((ball(x) * payments.at(i, edge.at) for (_, i), x in row.items()), arb(0)) for row in rows]
            self.edges.append(acb_mat(len(paid), 1, paid) * int(not system.question.time_moment))

    def inside(self, u: Fraction) -> acb_mat:
        return self._zero

    def transform(self, s: Fraction) -> acb_mat:
        return self._zero
