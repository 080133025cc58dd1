"""The equation F(s) φ̂(s) = C φ(0) − ω̂(s) in balls, as polynomials with a bound on the rest over a disc.

With g_r and P_r the continued transform and the tail of stream r, both at a level y,

    F(s) = C s + Q − δ I − Σ_r a_r (P_r − g_r(s)) b_rᵀ at y = 0,    s ω̂(s) = Σ_r a_r (P_r − g_r(s)),

where Q is the generator of the phases, and ω̂ is weighed over the limits on the deficit. Norms are largest row sums.
Only `at` knows of volatility, so the bounds do not cover it.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from flint import acb, acb_mat, arb

from symruin.laws.base import Measure
from symruin.laws.continuation import Continuation
from symruin.maths.balls import ball, greatest
from symruin.maths.exact.scalars import ZERO
from symruin.solvers.estimates.symbol import Symbol


def norm(matrix: acb_mat) -> arb:
    return greatest(sum(map(abs, row)) for row in matrix.tolist()).upper()


class Local(NamedTuple):
    """A function of z is within `error` of Σ terms[k] z^k for |z| ≤ 1."""

    terms: list[acb_mat]
    error: arb


class _Part(NamedTuple):
    """All that one law at one level adds: P − g times `jumps` to −F, and times `strikes` to s ω̂."""

    law: Measure
    continuation: Continuation
    level: Fraction
    tail: arb
    jumps: acb_mat
    strikes: acb_mat


class System:
    """At the precision in force when it is made."""

    def __init__(self, symbol: Symbol) -> None:
        self.symbol, self.size, penalty = symbol, symbol.process.size, symbol.question.penalty
        self.constant = symbol.generator - symbol.clock * ball(symbol.question.discount)
        self.no_column, nothing = acb_mat(self.size, 1), acb_mat(self.size, self.size)
        sums: dict[tuple[Measure, Fraction], tuple[acb_mat, acb_mat]] = {}
        for r, (stream, jump, strike) in enumerate(zip(symbol.process.streams, symbol.jumps, symbol.strikes)):
            shares = [(ZERO, jump, self.no_column)]
            if r in symbol.ends.claims:
                shares.append((penalty.floor, nothing, strike))
                shares += [] if penalty.most is None else [(penalty.most, nothing, -strike)]
            for level, jumps, strikes in shares:
                before = sums.get((stream.law, level), (nothing, self.no_column))
                sums[stream.law, level] = before[0] + jumps, before[1] + strikes
        self.parts = []
        for (law, level), (jumps, strikes) in sums.items():
            assert law.continuation is not None
            self.parts.append(_Part(law, law.continuation, level, law.tail(level), jumps, strikes))
        self.angle = min(part.continuation.angle for part in self.parts)

    def bounds(self, turn: arb, level: arb) -> list[arb]:
        """For each part, a bound on |g| over a half-plane."""
        return [part.continuation.bound(turn, level, part.level) for part in self.parts]

    def usable(self, tilt: arb, top: float) -> float:
        """A rate of 24 bits just under `tilt`, or 0 if it matters little up to u = top, or a law has no bound there."""
        if not tilt * top > 8:
            return 0.0
        fraction, exponent = math.frexp(float(tilt))
        rate = math.ldexp(math.floor(fraction * 2**24) - 1, exponent - 24)
        return rate if all(bound.is_finite() for bound in self.bounds(arb(0), arb(-rate))) else 0.0

    def beside_premiums(self, bounds: Iterable[arb]) -> tuple[arb, arb]:
        """Bounds on C⁻¹ (F(s) − C s) and on s C⁻¹ ω̂(s), from those on each g."""
        inverse = self.symbol.premiums.inv()
        sizes = [(part.tail + bound, part) for part, bound in zip(self.parts, bounds)]
        rest = norm(inverse * self.constant) + sum(size * norm(inverse * part.jumps) for size, part in sizes)
        return rest, sum(size * norm(inverse * part.strikes) for size, part in sizes)

    def at(self, s: acb) -> tuple[acb_mat, acb_mat]:
        """F(s) and ω̂(s) at an exact point other than 0."""
        matrix, penalty = self.constant + self.symbol.premiums * s, self.no_column
        if self.symbol.process.variances:
            bend = self.symbol.halves * (s * s)
            matrix, penalty = matrix + bend, -bend * self.symbol.creeping
        for part in self.parts:
            value = part.tail - part.continuation.value(s, part.level)
            matrix, penalty = matrix - part.jumps * value, penalty + part.strikes * value
        return matrix, penalty / s

    def penalty_at_zero(self) -> acb_mat:
        paying = (part for part in self.parts if not norm(part.strikes).is_zero())
        return sum((part.strikes * part.law.tail_transform(acb(0), part.level) for part in paying), self.no_column)

    def about(self, centre: acb, step: acb, count: int) -> tuple[Local, Local, arb]:
        """F and ω̂ at centre + step · z, where |step| < |centre|. Last, the worst error of a law beside its size."""
        matrix = [self.constant + self.symbol.premiums * centre, self.symbol.premiums * step]
        matrix += [self.constant * 0] * (count - 2)
        scaled, matrix_error, scaled_error, worst = [self.no_column] * count, arb(0), arb(0), arb(0)
        for part in self.parts:
            terms, error = part.continuation.expansion(centre, step, count, part.level)
            if not error.is_finite():
                return Local(matrix, error), Local(scaled, error), arb.pos_inf()
            worst = worst.max(error / (part.tail + abs(terms[0])))
            terms = [terms[0] - part.tail, *terms[1:]]
            if part.level == 0:
                matrix = [total + part.jumps * term for total, term in zip(matrix, terms)]
            scaled = [total - part.strikes * term for total, term in zip(scaled, terms)]
            matrix_error += error * norm(part.jumps)
            scaled_error += error * norm(part.strikes)
        penalty = [scaled[0] / centre]
        for term in scaled[1:]:
            penalty.append((term - penalty[-1] * step) / centre)
        error = (scaled_error + abs(step) * norm(penalty[-1])) / (abs(centre) - abs(step))
        return Local(matrix, matrix_error), Local(penalty, error), worst
