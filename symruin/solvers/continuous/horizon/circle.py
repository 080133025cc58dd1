"""Inversion in time by the trapezoidal rule on a circle, with a proven error. It needs about √(ρt · bits) nodes.

At the discount δ, the values y = (V, C) between and inside claims solve y' = A y. With z = M / (ρ + δ), two matrices
are power series in z whose coefficients are the chances of the walk in `ticks`, so their rows add up to |z| at most:
R(u), for passing below 0 in a phase of a claim, and Ξ, for rising back. Rising by a has the transform U(a) = e^(−Qa),
whose rows add up to max_c e^(a (κ − Re δ) / c) at most. Let w be the payments, and x the limit on the surplus before
ruin. A ruin from above x is a claim that passes x and then goes on to pay, so

    φ(u) = R(u) w − H(u) + R(u) Ξ U(x) H(x),    H(x) = R(0) (I − Ξ R(0))⁻¹ e^(Tx) w,

where H counts such claims as if ruin did not stop the process. It is U(x − u) H(x) below x, and has R(u − x) for its
first factor above. All this is analytic outside the circle |z| = 1 and falls like 1 / δ, so Bromwich's line closes
around that circle. Only U(a) needs care. It is a delay of a / c, and its modes for the premiums with ct ≤ a close to
the right and give 0. If others remain, the circle is made so large that Gershgorin's discs keep the two kinds apart.

On N nodes, the rule is off by the Laurent coefficients of the orders ±N, ±2N, ..., which Cauchy's estimate bounds on an
inner and an outer circle. Nodes far to the left are bounded and left out. Far in the tail, R is at most its value at
the real δ of the inner circle, which a `Tilt` bounds; that needs coefficients that are not negative.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

from flint import acb, acb_mat, arb, fmpq

from symruin.maths.balls import ball
from symruin.maths.balls.precision import TooWide, working
from symruin.solvers.base import Point, TooCostly
from symruin.solvers.continuous.horizon.martingales import Tilt
from symruin.solvers.continuous.horizon.modes import Modes, System
from symruin.solvers.continuous.horizon.ticks import Ticks
from symruin.support.progress import tracked


class Circle:
    """The rule for these points at one horizon, with an error near 2^(−bits). Making it is cheap."""

    def __init__(
        self,
        ticks: Ticks,
        horizon: Fraction,
        density: bool,
        points: Sequence[Point],
        bits: int,
        tilt: Tilt | None = None,
    ) -> None:
        self.ticks, self.horizon, self.density, self.points, self.bits = ticks, horizon, density, points, bits
        self.cut, self.premiums = ticks.penalty.cut, sorted(set(ticks.process.premiums))
        self.surpluses = sorted({u for u, _ in points})
        rises = [] if self.cut is None else [self.cut - u for u in (Fraction(0), *self.surpluses) if u < self.cut]
        self.fast = {a: [c for c in self.premiums if c * horizon > a] for a in rises}
        self.soonest = min([horizon, *(horizon - a / fast[0] for a, fast in self.fast.items() if fast)])
        splits = {fast[0] for fast in self.fast.values() if fast}
        gaps = [1 / slow - 1 / c for slow, c in zip(self.premiums, self.premiums[1:]) if c in splits]
        self.is_split = bool(gaps)
        self.floor = ticks.mass + (4 * self._coupling / min(gaps) if gaps else 0)
        self.scale = arb(1) if tilt is None else tilt.bound
        self.floor = max(self.floor, ticks.mass + (0 if tilt is None else tilt.discount))
        if self.floor * horizon > 10**14 or (self.floor - ticks.rate) * horizon > 10**7:
            raise TooCostly
        with working(160):
            self._plan()

    @cached_property
    def _coupling(self) -> Fraction:
        """η, a bound on the rows of Q − δ diag(1 / c)."""
        ticks, process = self.ticks, self.ticks.process
        leaving = (ticks.discount + ticks.kappa - 2 * process.moves[i][i] for i in range(process.size))
        return max(rate / c for rate, c in zip(leaving, process.premiums))

    def _bound(self, radius: arb, real: arb) -> arb:
        """Of |e^(δt) φ_δ / δ| · radius, where |δ + ρ| = radius and Re δ ≤ real. A density has no 1 / δ."""
        ticks = self.ticks
        size = (real * ball(self.horizon)).exp()
        if self.cut is not None:
            growth = ticks.kappa / self.premiums[0] + (2 * self._coupling if self.is_split else 0)
            rising = 2 * ticks.process.size * ball(growth * self.cut).exp() if any(self.fast.values()) else 0
            delayed = rising * size.max((real * ball(self.soonest)).exp())
            size += (size + 2 * delayed) / (1 - (ball(ticks.mass) / radius) ** 2)
        return self.scale * size * radius / (1 if self.density else radius - ball(ticks.rate))

    def _plan(self) -> None:
        """The radius, the number of nodes, how many of them matter in the upper half, and the error."""
        rate, t, small = ball(self.ticks.rate), ball(self.horizon), arb(2) ** -self.bits
        inner = ball(self.floor) + 1 / t
        inside, span = self._bound(inner, inner - rate), float(inner * t)
        logarithm = max(float((inside / small).log()), 8)
        radius = inner + min(logarithm, math.sqrt(logarithm * span)) / t
        count = math.ceil(logarithm / float((radius / inner).log())) + 1
        while True:
            count += count % 2
            outer = (count / t).max(radius + 1 / t)
            outside = self._bound(outer, outer - rate)
            aliasing = sum(x / (q**count - 1) for x, q in ((inside, radius / inner), (outside, outer / radius)))
            if aliasing < 2 * small:
                break
            count += count // 32 + 1
        low, high, rest = 0, count // 2 + 1, arb(0)
        while high - low > 1:
            middle = (low + high) // 2
            bound = self._bound(radius, radius * arb.cos_pi_fmpq(fmpq(2 * middle, count)) - rate)
            low, high, rest = (low, middle, bound) if bound < small else (middle, high, rest)
        self.radius, self.count, self.used, self.error = radius, count, high, aliasing + rest
        self.precision = max(self.bits + int(float(self._bound(radius, radius - rate).log()) / math.log(2)), 32)
        self.precision += count.bit_length() + self.ticks.size

    @property
    def seconds(self) -> float:
        """The nominal cost."""
        size, words = self.ticks.size, self.precision / 64
        products = size**3 + 20 * size**2 + 6 * size * len(self.surpluses)
        return self.used * (2e-4 + products * (5e-7 + 3e-8 * words**1.6))

    def values(self) -> list[arb]:
        """Raises TooWide if eigenvalues are repeated."""
        total, guard, system = acb_mat(len(self.ticks.process.starts), len(self.surpluses)), 32, None
        for k in tracked(range(self.used), "inverting in time"):
            while True:
                with working(self.precision + 2 * guard), suppress(TooWide):
                    system = system or System(self.ticks)
                    term = self._term(system, k, self.precision + guard)
                    if all(x.real.rad() < arb(2) ** -self.bits for x in term.entries()):
                        total += term * (2 if 0 < 2 * k < self.count else 1)
                        break
                if guard > 4 * self.precision:
                    raise TooWide
                guard, system = 2 * guard, None
        with working(self.precision):
            place, error = {u: n for n, u in enumerate(self.surpluses)}, arb(0, self.error.upper())
            return [total[state, place[u]].real / self.count + error for u, state in self.points]

    def _term(self, system: System, k: int, bits: int) -> acb_mat:
        spoke = self.radius.mid() * acb(fmpq(2 * k, self.count)).exp_pi_i()
        delta = spoke - ball(self.ticks.rate)
        weight = spoke * (delta * ball(self.horizon)).exp() / (1 if self.density else delta)
        return self._transform(system.modes(delta, bits), delta) * weight

    def _transform(self, modes: Modes, delta: acb) -> acb_mat:
        """φ_δ by state and surplus, without the modes whose delay is not over."""
        if (cut := self.cut) is None:
            return modes.values([modes.falling(modes.ruin(), u) for u in self.surpluses])
        source = modes.source()

        def risen(a: Fraction) -> list[acb]:
            return modes.rising(source, -a, [self._has_come(s, delta, self.fast[a]) for s in modes.up])

        ruin, columns = modes.ruin(risen(cut)), []
        for u in self.surpluses:
            passing = risen(cut - u) if u < cut else modes.falling(source, u - cut)
            columns.append([a - b for a, b in zip(modes.falling(ruin, u), passing)])
        return modes.values(columns)

    def _has_come(self, root: acb, delta: acb, fast: list[Fraction]) -> bool:
        if len(fast) in (0, len(self.premiums)):
            return bool(fast)
        for premium in self.premiums:
            if abs(root - delta / ball(premium)) < 2 * ball(self._coupling):
                return premium in fast
        raise TooWide
