"""Values over a finite horizon: φ_t = Σ_(s<t) M^s ω, where M is one step of the walk, stopped at ruin.

A value at a level of at least premium · s cannot have come from below zero within s steps, so that part of a
function moves s steps by one product with A(z)^s. The rest is moved in two halves. This takes about
t log t operations, in fractions for a short horizon and in fixed point for a long one.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress

from flint import arb, arb_mat, arb_poly, ctx, fmpz, fmpz_poly

from symruin.maths.balls.precision import TooWide, precisions, working
from symruin.maths.exact.ratios import to_fmpq
from symruin.maths.exact.series import Series, is_some, resolvent
from symruin.solvers.discrete.ladder import Values, height
from symruin.solvers.discrete.tails import cutoff, up_to
from symruin.solvers.discrete.walk import Walk
from symruin.support import limits
from symruin.support.errors import UndecidedError

_EXACT_WORK = 2 * 10**7  # bits in the polynomials of an exact run


class Stepper:
    """`rounded` is applied after each product, and levels from `ceiling` on are never needed."""

    def __init__(self, kernel: Series, premium: int, ceiling: int, rounded: Callable[[Series], Series]) -> None:
        self.premium, self.ceiling, self.rounded = premium, ceiling, rounded
        self._powers = {1: (kernel, -premium)}

    def _power(self, steps: int) -> tuple[Series, int]:
        """A(z)^steps, and the drop that its first coefficient stands for."""
        if steps not in self._powers:
            (left, a), (right, b) = self._power(steps // 2), self._power(steps - steps // 2)
            product = self.rounded(left @ right)
            entries = (entry.coeffs() for row in product.rows for entry in row)
            zeros = min(
                (next(n for n, x in enumerate(values) if is_some(x)) for values in entries if values), default=0
            )
            self._powers[steps] = product >> zeros, a + b + zeros
        return self._powers[steps]

    def _freely(self, values: Series, steps: int, first: int, lowest: int = 0) -> Series:
        """Move values that start at level `first`, and keep the result from level `lowest` on."""
        power, drop = self._power(steps)
        moved, shift = self.rounded(power.cut(max(self.ceiling - first - drop, 0)) @ values), first + drop - lowest
        return (moved << shift if shift >= 0 else moved >> -shift).cut(self.ceiling - lowest)

    def advanced(self, values: Series, steps: int) -> Series:
        if steps == 1:
            return self._freely(values, 1, 0)
        safe, half = self.premium * steps, steps // 2
        near = self.advanced(self.advanced(values.cut(safe), half), steps - half)
        return near + self._freely(values >> safe, steps, safe) if values.length > safe else near

    def within(self, penalty: Series, steps: int) -> Series:
        """φ_steps, from level −1 on like `penalty`."""
        total, done = (penalty >> 1).cut(0), 0
        for bit in bin(steps - 1)[2:]:
            if done:
                total, done = total + self.advanced(total, done), 2 * done
            if bit == "1":
                total, done = (penalty >> 1) + self.advanced(total, 1), done + 1
        return penalty + self._freely(total, 1, 0, lowest=-1)


def _ceiling(walk: Walk, levels: Sequence[int], steps: int) -> int:
    return max(levels) + walk.premium * steps + 1


def _read(series: Series, levels: Sequence[int]) -> Values:
    return {level: [row[0][min(level + 1, series.length)] for row in series.rows] for level in levels}


def fractions(walk: Walk, levels: Sequence[int], steps: int) -> Values:
    """The exact values, if the kernel is rational and the horizon short; else those that are plainly zero."""
    zeros = (
        {}
        if walk.deepest is None
        else {n: [0] * walk.size for n in levels if n >= max(walk.deepest * steps, walk.deepest)}
    )
    if not (levels := [level for level in levels if level not in zeros]):
        return zeros
    ceiling, (low, high) = _ceiling(walk, levels, steps), walk.band
    deepest = walk.deepest if walk.deepest is not None else ceiling + int(low if high == math.inf else high)
    if (walk.deepest is None and deepest > 2000) or (kernel := walk.kernel(deepest, exact=True)) is None:
        return zeros
    if height(kernel) * steps * min(ceiling, kernel.length * steps) * walk.size**2 > _EXACT_WORK:
        return zeros
    beyond = [[to_fmpq(walk.discount * p) - x for p, x in zip(*pair)] for pair in zip(walk.chain, kernel.at(1))]
    stepper = Stepper(kernel, walk.premium, ceiling, lambda series: series)
    return zeros | _read(stepper.within(walk.penalty(kernel, deepest, beyond), steps), levels)


def enclosures(walk: Walk, levels: Sequence[int], steps: int) -> Values:
    """Balls whose radius is about 2^−precision, from a run in whole units of 2^−bits.

    Nothing is negative and every rounding is downwards, so the run gives lower bounds. Count what they lack in units,
    for a kernel by its largest row sum and for values by the largest. True kernels and values are at most 1 in these
    norms, so a product lacks at most what its factors lack, plus its own rounding. Let there be m states, K
    coefficients in the kernel, and t steps of bit length l.

    - `_in_units` proves that each coefficient lacks under 2, and that the claims cut off weigh under 1 for each pair
      of states. So A lacks at most 3 m K, and ω at most 2 + m.
    - A^s has at most s K coefficients in an entry, each rounded once. Over l halvings it lacks at most s m K (l + 3).
    - A move by s steps has l + 1 layers of products whose steps add up to s. It passes on what the values lacked,
      and adds at most s D, where D = m K (l + 1) (l + 4).
    - Doubling φ_n doubles what it lacks and adds n D, and a single step adds at most 2 D. So φ_t lacks at most
      t D (l/2 + 2), which is below `units`.
    """
    if steps * walk.premium > limits.PERIODS:
        raise UndecidedError(
            f"ruin is still likely after so long a horizon, and periods × premium is limited to {limits.PERIODS:,}"
        )
    bits = ctx.prec + 2 * steps.bit_length() + 32
    kernel, penalty, deepest = _in_units(walk, bits)
    unit = fmpz(1) << bits
    stepper = Stepper(kernel, walk.premium, _ceiling(walk, levels, steps), lambda s: s.map(lambda p: p // unit))
    units = 8 * steps**2 * (steps.bit_length() + 2) ** 2 * walk.size * (deepest + walk.premium + 3)
    error = up_to(arb(units)) / unit
    return {n: [arb(x) / unit + error for x in row] for n, row in _read(stepper.within(penalty, steps), levels).items()}


def _in_units(walk: Walk, bits: int) -> tuple[Series, Series, int]:
    """The kernel and ω in fixed point, and the deepest drop kept. A law may need far more bits than it gives."""
    for precision in precisions(bits):
        with working(precision), suppress(TooWide):
            cut = None if walk.deepest is not None else cutoff(walk, arb(0), bits + 8)
            if cut and not all(mass < arb(2) ** -bits for row in cut.beyond for mass in row):
                continue
            deepest = cut.deepest if cut else walk.deepest or 0
            kernel = walk.kernel(deepest, exact=False)
            assert kernel is not None
            return _fixed(kernel, bits), _fixed(walk.penalty(kernel, deepest), bits), deepest
    raise TooWide


def _fixed(series: Series, bits: int) -> Series:
    def below(value: arb) -> fmpz:
        scaled = value * arb(2) ** bits
        if not scaled.is_finite() or not scaled - (whole := max(scaled.lower().floor().unique_fmpz(), 0)) < 2:
            raise TooWide
        return whole

    def fixed(entry: arb_poly) -> fmpz_poly:
        return fmpz_poly([below(x) for x in entry.coeffs()])

    return series.map(fixed)


def late_ruin(walk: Walk, levels: Sequence[int], steps: int) -> dict[int, arb]:
    """Bounds on what ruin after the horizon adds, in any state: s^−level · Σ_(t ≥ steps) A(s)^t at a good s.

    For s ≥ 1 this is Markov's inequality for each late ruin. For s < 1 its first term bounds the chance of
    being solvent at the horizon.
    """
    bounds, side = dict.fromkeys(levels, arb(1)), -1 if walk.trend < 0 else 1
    with working(96 + 2 * (steps + abs(levels[-1])).bit_length()):
        for exponent in range(-90, 12):
            s = (side * arb(2) ** (exponent / 3)).exp()
            try:
                matrix = walk.transform(s)
                size = sum((_matrix_power(arb_mat(matrix), steps) * arb_mat(resolvent(matrix))).entries())
            except TooWide:
                continue
            if size < 1:
                bounds = {level: bound.min((size / s**level).upper()) for level, bound in bounds.items()}
    return bounds


def _matrix_power(matrix: arb_mat, power: int) -> arb_mat:
    result = matrix
    for bit in bin(power)[3:]:
        result = result * result * matrix if bit == "1" else result * result
    return result
