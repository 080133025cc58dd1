"""Any payment in a walk that can rise without end."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from flint import arb, arb_poly, ctx

from symruin.maths.balls import ball
from symruin.maths.balls.perron import perron_sign
from symruin.maths.balls.precision import TooWide, working
from symruin.maths.exact.scalars import tidy
from symruin.maths.exact.series import Coefficient, Series, resolvent, solve_renewal
from symruin.solvers.discrete.green import Green, Tail, norm
from symruin.solvers.discrete.horizon import Stepper
from symruin.solvers.discrete.ladder import Values, height
from symruin.solvers.discrete.paid import EXACT_BITS, Paid, by_surplus, power_sum
from symruin.solvers.discrete.payments import Inexact, checked_length, is_below, peak
from symruin.solvers.discrete.strip import step
from symruin.support import limits
from symruin.support.errors import InputError, UndecidedError


class Unbounded(Paid):
    _sizes: Series | None = None  # of ω, where it ends

    def values(self, surpluses: Sequence[int], exact: bool) -> Values:
        walk, shift = self.walk, int(self.walk.ruin_at_zero)
        if self.steps is not None:
            near = [u for u in surpluses if u < self._safe]
            found = by_surplus(self._within(self.steps, near[-1] + 1, exact), near) if near else {}
            return {u: found.get(u, [0] * walk.size) for u in surpluses}
        if walk.offsets is not None:
            count = int(self.payments.end)
            return self.tied(surpluses, self.payments.column(count, exact), self.kernel(self._longest, True, 1))
        levels = sorted({*range(walk.premium), *(u - shift for u in surpluses if u >= shift)})
        green = Green(self.ladders, levels[-1] + 1, exact)
        if exact and height(green.heights) * levels[-1] > EXACT_BITS:
            raise Inexact
        source, gathered, _ = self._gathered(green, exact)
        found = solve_renewal(green.heights.cut(min(green.count, green.heights.length)), gathered, levels)
        if self.order and self.payments.end < math.inf:  # the bound on the tail hides the values that are 0
            sizes = self.payments.column(int(self.payments.end), False).map(
                lambda x: arb_poly(list(map(abs, x.coeffs())))
            )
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
            return power_sum(self.values(range(max(walk.offsets) - min(walk.offsets) + 2), exact), s)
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
            if self._safe > EXACT_BITS:
                raise Inexact
            return power_sum(self.values(range(int(self._safe)), True), s)
        for steep in (s ** arb(1 - 2**-n) for n in range(8)):
            growth = norm(self.walk.transform(steep)).max(arb(1)) ** steps
            if (size := self._first_envelope(steep) * growth * arb(steps) ** (self.order + 1)).is_finite():
                ratio = s / steep
                lost = ctx.prec * math.log(2) + (size / (1 - ratio)).max(arb(1)).log()
                count = checked_length(min(float(lost / -ratio.log()), self._safe))
                rest = arb(0, 1) * size * ratio**count / (1 - ratio) * (count < self._safe)
                return [x + rest for x in power_sum(self.values(range(count), False), s)]
        raise TooWide
