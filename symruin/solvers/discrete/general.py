"""Solvers for any payment in a discrete model: penalties, moments of the time, dividends, levels and transforms.

Each is φ = Mφ + ω, where M is one step and ω what that step pays. The n-th moment of the time solves the same
equation with the source ω + M Σ_(k<n) C(n, k) φ_k. Values are kept by surplus, not by level.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

from flint import arb, arb_poly, ctx

from symruin.maths.balls import ball
from symruin.maths.balls.perron import perron_sign
from symruin.maths.balls.precision import TooWide, working
from symruin.maths.exact.ratios import to_fraction
from symruin.maths.exact.scalars import tidy
from symruin.maths.exact.series import Coefficient, Series, resolvent, solve_renewal
from symruin.questions.question import Question
from symruin.solvers.base import Point, Solver
from symruin.solvers.discrete.chain import Chain
from symruin.solvers.discrete.green import Green, Tail, norm
from symruin.solvers.discrete.horizon import Stepper
from symruin.solvers.discrete.ladder import Ladders, Values, height
from symruin.solvers.discrete.payments import Inexact, Payments, checked_length, is_below, lifted, peak
from symruin.solvers.discrete.strip import Reflected, Stopped, leaving, repeated, step
from symruin.solvers.discrete.walk import Walk
from symruin.support import limits
from symruin.support.errors import InputError, UndecidedError

if TYPE_CHECKING:
    from symruin.forms.solution import Solution

_FEW_NODES = 200  # for a dense matrix
_EXACT_BITS = 10_000
_MOST_WORK = 10**8  # periods × surpluses × states², where a horizon is taken step by step


class _Paid(Solver):
    def __init__(self, walk: Walk, question: Question) -> None:
        self.walk, self.question, self.order = walk, question, question.time_moment
        self.steps = None if question.horizon is None else math.floor(question.horizon)
        self.spare_bits = 2_100
        self.payments = Payments(walk)
        self.ladders = Ladders(replace(walk, barrier=None, question=Question(factor=question.factor)), far=False)

    @abstractmethod
    def values(self, surpluses: Sequence[int], exact: bool) -> Values:
        """By surplus, the value in each state."""

    @abstractmethod
    def generating(self, s: Coefficient, exact: bool) -> list[Coefficient]:
        """Σ s^u φ(u) in each state."""

    def _at(self, points: Sequence[Point], exact: bool) -> list[Coefficient]:
        self.require_finite()
        if (s := self.question.transform) is None or s == 0:
            found = self.values(sorted({int(u) if s is None else 0 for u, _ in points}), exact)
        else:
            found = {0: self.generating(lifted(s, exact), exact)}
        zero = lifted(Fraction(0), exact)
        return [zero + found[int(u) if s is None else 0][state] for u, state in points]

    def fractions(self, points: Sequence[Point]) -> dict[Point, Fraction]:
        with suppress(Inexact):
            return dict(zip(points, map(to_fraction, self._at(points, True)))) if points else {}
        return {}

    def enclose(self, points: Sequence[Point]) -> list[arb]:
        return self._at(points, False)

    def solution(self) -> Solution:
        from symruin.solvers.discrete.symbolic.solution import closed_form

        self.require_finite()
        return closed_form(self.walk)

    def require_finite(self) -> None:
        """Refuse a value that is infinite."""
        if not self.walk.symbols:
            self.payments.require_finite()

    def kernel(self, count: int, exact: bool, periods: int) -> Series:
        """For the first `count` surpluses. In fractions, a product of so many `periods` must be short."""
        if exact and periods > _EXACT_BITS:
            raise Inexact
        kernel = self.walk.masses(checked_length(count + self.walk.premium + 1), exact)
        if kernel is None or (exact and height(kernel) * periods > _EXACT_BITS * (1 + 9 * (count < 50))):
            raise Inexact
        return kernel

    def moments(self, solve: Callable[[Series], Series], source: Series, kernel: Series, count: int) -> Series:
        """The source of the moment asked for."""
        lower: list[Series] = []
        total = source
        for n in range(1, self.order + 1):
            lower.append(step(self.walk, kernel, solve(total), count))
            total = sum((_times(x, math.comb(n, k)) for k, x in enumerate(lower)), source)
        return total

    def by_steps(self, source: Series, kernel: Series, count: int, wanted: int) -> Series:
        """Σ_t t^order M^(t − 1) ω up to the horizon, at the first `wanted` surpluses."""
        assert self.steps is not None
        if self.steps * max(count, 100) * self.walk.size**2 > _MOST_WORK:
            raise UndecidedError(f"periods × surpluses × states² is limited to {_MOST_WORK:,} for this quantity")
        total = source.cut(wanted)
        for t in range(2, self.steps + 1):
            source = step(self.walk, kernel, source, min(count, wanted + self.walk.premium * (self.steps - t)))
            total += _times(source.cut(wanted), t**self.order)
        return total

    def tied(self, surpluses: Sequence[int], source: Series, kernel: Series) -> Values:
        """Where the surplus is tied to the state, each start reaches few nodes."""
        return {
            u: [_chain(self.walk, kernel, [(u, i)], source).ultimate().get((u, i), 0) for i in range(self.walk.size)]
            for u in surpluses
        }


def _times(series: Series, factor: int) -> Series:
    return series.map(lambda entry: entry * factor)


def _read(column: Series, surpluses: Sequence[int]) -> Values:
    return {u: [row[0][min(u, column.length)] for row in column.rows] for u in surpluses}


def _chain(walk: Walk, kernel: Series, starts: Sequence[tuple[int, int]], source: Series) -> Chain:
    return Chain(walk, kernel, starts, lambda node: source.rows[node[1]][0][min(node[0], source.length)])


def _power_sum(values: Values, s: Coefficient) -> list[Coefficient]:
    return [sum(x * s**u for u, x in zip(values, column)) for column in zip(*values.values())]


class Bounded(_Paid):
    """Under a barrier, or until a level is reached."""

    def __init__(self, walk: Walk, question: Question) -> None:
        super().__init__(walk, question)
        assert walk.top is not None
        self.top, self.dividends = walk.top, question.paid == "dividends"
        self.prize = int(question.paid == "at the level" and not walk.reflects and not self.order)  # at time 0

    def values(self, surpluses: Sequence[int], exact: bool) -> Values:
        starts = {u: min(u, self.top - 1) for u in surpluses if u < self.top or self.walk.reflects}
        found = self._inside(sorted(set(starts.values())), exact) if starts else {}
        return {
            u: [x + (u - starts[u]) * self.dividends for x in found[starts[u]]]
            if u in starts
            else [self.prize] * self.walk.size
            for u in surpluses
        }

    def generating(self, s: Coefficient, exact: bool) -> list[Coefficient]:
        if exact and self.top > _FEW_NODES:
            raise Inexact
        found = self.values(range(checked_length(self.top + 1)), exact)
        later = s ** (self.top + 1) / (1 - s)  # above the top the value is constant, or grows by the dividend paid
        return [x + later * (last + self.dividends / (1 - s)) for x, last in zip(_power_sum(found, s), found[self.top])]

    def _source(self, kernel: Series, count: int, exact: bool) -> Series:
        if self.question.paid == "at ruin":
            return self.payments.column(count, exact)
        paid = range(1, self.walk.premium + 1) if self.dividends else [int(not self.walk.reflects)] * self.walk.premium
        above = repeated([[1]] * self.walk.size, paid, kernel)
        return leaving(self.walk, kernel, above, min(self.top, count + self.walk.premium)).cut(count)

    def _inside(self, surpluses: list[int], exact: bool) -> Values:
        walk, steps = self.walk, self.steps
        count = self.top if steps is None else min(self.top, surpluses[-1] + 1 + walk.premium * steps)
        few, tied = count * walk.size <= _FEW_NODES, walk.offsets is not None and steps is None
        if exact and steps is None and not (few or tied):
            raise Inexact
        kernel = self.kernel(count, exact or tied, 1 if tied else count * walk.size if steps is None else steps)
        source = self._source(kernel if exact or not tied else kernel.map(arb_poly), count, exact)
        if tied:
            return self.tied(surpluses, source, kernel)
        if steps is not None and (exact or not few or steps < count**2):
            return _read(self.by_steps(source, kernel, count, surpluses[-1] + 1) if steps else source.cut(0), surpluses)
        if exact or steps is not None or (walk.deepest is None and count * walk.size <= _FEW_NODES // 4):
            chain = _chain(walk, kernel, [(u, i) for u in surpluses for i in range(walk.size)], source)
            found = chain.ultimate() if steps is None else chain.within(steps)
            return {u: [found.get((u, i), 0) for i in range(walk.size)] for u in surpluses}
        strip = Reflected(walk, self.ladders, kernel) if walk.reflects else Stopped(self.ladders, kernel, count)
        return _read(strip.solve(self.moments(strip.solve, source, kernel, count)), surpluses)


class Unbounded(_Paid):
    """With no upper boundary."""

    def values(self, surpluses: Sequence[int], exact: bool) -> Values:
        walk, shift = self.walk, int(self.walk.ruin_at_zero)
        if self.steps is not None:
            near = [u for u in surpluses if u < self._safe]
            found = _read(self._within(self.steps, near[-1] + 1, exact), near) if near else {}
            return {u: found.get(u, [0] * walk.size) for u in surpluses}
        if walk.offsets is not None:
            count = int(self.payments.end)
            return self.tied(surpluses, self.payments.column(count, exact), self.kernel(self._longest, True, 1))
        levels = sorted({*range(walk.premium), *(u - shift for u in surpluses if u >= shift)})
        green = Green(self.ladders, levels[-1] + 1, exact)
        if exact and height(green.heights) * levels[-1] > _EXACT_BITS:
            raise Inexact
        source, gathered, _ = self._gathered(green, exact)
        found = solve_renewal(green.heights.cut(min(green.count, green.heights.length)), gathered, levels)
        if self.order and walk.deepest is not None:  # the bound on the tail hides the values that are 0
            sizes = self.payments.column(self._longest, False).map(lambda x: arb_poly(list(map(abs, x.coeffs()))))
            chances = solve_renewal(green.heights, green.gathered(sizes >> shift), levels)
            found = {n: [p if p.is_zero() else x for x, p in zip(found[n], chances[n])] for n in levels}
        return {u: found[u - shift] if u >= shift else self._from_zero(source, found) for u in surpluses}

    @property
    def _longest(self) -> int:
        return max(self.walk.deepest or 0, 0) + 2

    @property
    def _safe(self) -> int | float:
        """The surplus from which no ruin is possible by the horizon."""
        return math.inf if self.walk.deepest is None else max(self.walk.deepest, 0) * (self.steps or 0) + 1

    def _from_zero(self, source: Series, by_level: Values) -> list[Coefficient]:
        """One step from a surplus of 0, where that lies below the levels."""
        walk, first = self.walk, [by_level[n] for n in range(self.walk.premium)]
        kernel = self.kernel(0, source.kind is not arb_poly, 1)
        moved = step(walk, kernel, Series([[source.kind([0, *column])] for column in zip(*first)]), 1)
        return [x for (x,) in (source + moved)[0]]

    def _gathered(self, green: Green, exact: bool) -> tuple[Series, Series, Tail | None]:
        """The source by surplus, and b by level with its tail."""
        shift, premium = int(self.walk.ruin_at_zero), self.walk.premium
        if not self.order and self.payments.end < math.inf:
            source = self.payments.column(int(self.payments.end), exact)
            return source, green.gathered(source >> shift), None
        if exact:
            raise Inexact
        tail = green.tail(lambda steep: self._envelope(steep) / steep**shift)
        count = tail.count + shift
        source = self.payments.column(count, False)
        if self.order:
            wide, kernel = Green(self.ladders, tail.count + premium), self.kernel(count + premium, False, 1)
            rest = arb_poly([arb(0, 1) * tail.size / tail.steep**n for n in range(tail.count, wide.count)])

            def solve(source: Series) -> Series:
                gathered = wide.gathered(source >> shift, tail).map(lambda b: b + rest.left_shift(tail.count))
                return wide.spread(gathered) << shift

            source = self.moments(solve, source, wide.blunted(kernel), count)
        return source, green.gathered(source >> shift, tail), tail

    def _first_envelope(self, steep: arb) -> arb:
        """A C with |ω(u)| ≤ C / steep^u."""
        if self.payments.end == math.inf:
            return self.payments.envelope(steep)
        if self._sizes is None:
            column = self.payments.column(int(self.payments.end), False)
            self._sizes = column.map(lambda entry: arb_poly([abs(x).upper() for x in entry.coeffs()]))
        return norm(self._sizes.at(steep))

    _sizes: Series | None = None

    def _envelope(self, steep: arb) -> arb:
        """Likewise for the source of every moment up to that asked for, by Σ_t (t + 1)^order A(steep)^t."""
        if not self.order:
            return self._first_envelope(steep)
        matrix = self.walk.transform(steep)
        growth = 1 + 1 / (2 * norm(resolvent(matrix)))
        total = norm(resolvent([[x * growth for x in row] for row in matrix])) * growth * peak(self.order, 1 / growth)
        return self._first_envelope(steep) * total.max(arb(1))

    def require_finite(self) -> None:
        super().require_finite()
        walk, payments, s, ultimate = self.walk, self.payments, self.question.transform, self.steps is None
        if ultimate and self.order and walk.is_critical and walk.offsets is None:
            raise InputError("it is infinite: at zero drift the time of ruin has no finite mean", "time_moment")
        if walk.symbols or payments.end < math.inf or payments.radius == math.inf:
            return
        for term in payments.bounded_terms:
            if is_below(term.surplus.base, payments.radius):
                continue
            point = tidy(payments.radius / term.surplus.base)  # ω falls like point^−u
            with working(256):
                rows = [[x - (i == j) for j, x in enumerate(row)] for i, row in enumerate(walk.transform(ball(point)))]
                diverges = ultimate and ((walk.discount == 1 and walk.trend >= 0) or perron_sign(rows) == 1)
            if diverges or (s is not None and not is_below(s / point, Fraction(1))):
                cause = f"its {'mean' if diverges else 'transform'} is infinite: it grows too fast in the surplus"
                raise InputError(cause, "penalty")

    def _within(self, steps: int, wanted: int, exact: bool) -> Series:
        walk, lift = self.walk, 1 - self.walk.ruin_at_zero
        if steps * walk.premium > limits.PERIODS:
            raise UndecidedError(f"periods × premium is limited to {limits.PERIODS:,} for this quantity")
        count = wanted + walk.premium * steps
        kernel, source = self.kernel(count, exact, steps), self.payments.column(count, exact)
        if self.order or steps < 64:
            return self.by_steps(source, kernel, count, wanted)
        stepper = Stepper(kernel, walk.premium, count, lambda x: x.cut(count + walk.premium * (steps + 1)))
        return (stepper.within(source << lift, steps) >> lift).cut(wanted)

    def generating(self, s: Coefficient, exact: bool) -> list[Coefficient]:
        walk, shift = self.walk, int(self.walk.ruin_at_zero)
        if self.steps is not None:
            return self._generating_within(self.steps, s, exact)
        if walk.offsets is not None:
            return _power_sum(self.values(range(max(walk.offsets) - min(walk.offsets) + 2), exact), s)
        green = Green(self.ladders, walk.premium, exact, None if exact else s)
        source, gathered, tail = self._gathered(green, exact)
        found = [x * s**shift for (x,) in green.generating(gathered, tail, s)]
        if not shift:
            return found
        first = self._from_zero(source, solve_renewal(green.heights, gathered, range(walk.premium)))
        return [a + b for a, b in zip(first, found)]

    def _generating_within(self, steps: int, s: Coefficient, exact: bool) -> list[Coefficient]:
        """A surplus u adds at most s^u C / steep^u · Σ_(t < steps) (t + 1)^order A(steep)^t."""
        if exact:
            if self._safe > _EXACT_BITS:
                raise Inexact
            return _power_sum(self.values(range(int(self._safe)), True), s)
        for steep in (s ** arb(1 - 2**-n) for n in range(8)):
            growth = norm(self.walk.transform(steep)).max(arb(1)) ** steps
            if (size := self._first_envelope(steep) * growth * arb(steps) ** (self.order + 1)).is_finite():
                ratio = s / steep
                lost = ctx.prec * math.log(2) + (size / (1 - ratio)).max(arb(1)).log()
                count = checked_length(min(float(lost / -ratio.log()), self._safe))
                rest = arb(0, 1) * size * ratio**count / (1 - ratio) * (count < self._safe)
                return [x + rest for x in _power_sum(self.values(range(count), False), s)]
        raise TooWide


def solver(walk: Walk, question: Question) -> Solver:
    return (Unbounded if walk.top is None else Bounded)(walk, question)
