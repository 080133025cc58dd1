"""The recurrence of `ticks` in fixed point: one pass gives every surplus and state.

With r_j(n) the payment expected at step j from n ticks, and p_j = e^(−ρt) (Mt)^j / j!, the value is

    Σ_n Poisson(n; βu) Σ_j W_j r_j(n),    W_j = p_j + (ρ / M) W_(j+1),  or W_j = M p_(j−1) for the density.

The inner sum is V(K, n), if a ruin in row k pays W_(K−k). A cell needs only the two diagonals before its own,
2k + n. So each diagonal of each phase is packed in one long integer, and GMP does the work.

The error, in units of the last place: no coefficient or value is negative and no row adds up to more than 1, so no
error grows. A diagonal adds under 1 by rounding and under 1 by its shortened coefficients, and a payment is off by
under 4. The steps beyond K cost at most W_(K+1), since Σ_j r_j ≤ 1, and the ticks beyond the reach a Poisson tail.
Negative coefficients are avoided by keeping each value as a difference of two, which doubles these errors.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from flint import arb, arb_poly, fmpz

from symruin.maths.balls import ball
from symruin.maths.balls.precision import TooWide, working
from symruin.solvers.base import Point, TooCostly
from symruin.solvers.continuous.horizon.ticks import Ticks
from symruin.support.progress import tracked

Terms = list[tuple[int, fmpz]]  # each source with its coefficient

_CALL, _BIT = 4e-7, 3e-11  # nominal seconds for one term of a diagonal, and for each of its bits
_MOST_BITS = 2**30  # in one diagonal of all phases


class Wavefront:
    """Values at one horizon, for surpluses up to `top`, with an error near 2^(−bits).

    It gives up as soon as it foresees more than `seconds` of work. These are counted, so every machine does the same.
    """

    def __init__(self, ticks: Ticks, horizon: Fraction, density: bool, top: Fraction, bits: int, seconds: float):
        self.ticks, self.top, self.bits, self.copies = ticks, top, bits, 2 if ticks.kappa else 1
        if 2 * ticks.mass * horizon * len(ticks.entries) > seconds / _CALL or ticks.kappa * horizon > _MOST_BITS**0.5:
            raise TooCostly
        with working(bits + 128 + 2 * math.ceil(ticks.kappa * horizon)):
            weights, late = _weights(ticks, horizon, density, bits, seconds)
            self.headroom = max(_whole(x.upper()).bit_length() for x in weights)
            mean, exponent = math.ceil(ticks.beta * top), bits + self.headroom
            self.reach = mean + math.isqrt(2 * mean * exponent) + exponent  # Bernstein: the rest is under e^(−exponent)
            self.places = bits + (roundings := 4 * len(weights) + 2 * self.reach + 8).bit_length()
            self.error = 2 * (late + arb(2) ** -bits + roundings * arb(2) ** -self.places)
        with working(self.places + self.headroom + 128):
            payments = [_fixed(x, self.places + self.headroom) for x in ticks.payments()]
            shares = [fmpz(_whole(x * 2**self.places)) for x in reversed(weights)]
            self.error += 2 * sum(x.rad() for x in weights)
            self._series = self._mixable(self._last_row(shares, payments, seconds))

    def values(self, points: Sequence[Point]) -> list[arb]:
        found, error = [], arb(0, self.error.upper())
        for u, state in tracked(points, "mixing over the surplus"):
            mean = ball(self.ticks.beta * u)
            found.append(self._series[state](mean) * (-mean).exp() + error)
        return found

    def _mixable(self, row: list[list[fmpz]]) -> list[arb_poly]:
        """Σ V(K, n) x^n / n! for each state."""
        size, scales = self.ticks.process.size, [arb(2) ** -self.places]
        for n in range(1, len(row)):
            scales.append(scales[-1] / n)
        series = [arb_poly([x * cell[i] for x, cell in zip(scales, row)]) for i in range(size * self.copies)]
        if self.copies == 2:
            series = [plus - minus for plus, minus in zip(series, series[size:])]
        starts = self.ticks.process.starts
        return [sum((each * ball(p) for each, p in zip(series, start) if p), arb_poly()) for start in starts]

    def _rows(self) -> tuple[list[Terms], int]:
        """The rows as integers over 2^shift, and the shift. Those of V come first.

        A row of V reads the last diagonal's V, then all of the diagonal before. A row of C reads the last diagonal.
        """
        ticks, copies, size = self.ticks, self.copies, self.ticks.process.size

        def index(phase: int, copy: int) -> int:
            return copy * size + phase if phase < size else (copies - 1) * size + copy * (ticks.size - size) + phase

        exact = max(entry.share.denominator for entry in ticks.entries).bit_length() - 1
        shift = min(exact, self.places + self.headroom + (ticks.size + 1).bit_length())
        rows: list[Terms] = [[] for _ in range(copies * ticks.size)]
        for kind, row, column, share in ticks.entries:
            for copy in range(copies):
                source = index(column, copy ^ (share < 0)) + copies * size * (kind == "stay")
                rows[index(row, copy)].append((source, fmpz(int(abs(share) * 2**shift))))
        return rows, shift

    def _last_row(self, weights: list[fmpz], payments: list[fmpz], seconds: float) -> list[list[fmpz]]:
        """V(K, n) by n and phase, until it is 0. The lowest field of a diagonal has its greatest k."""
        (rows, shift), steps, zero = self._rows(), len(weights), fmpz(0)
        split, kept = self.copies * self.ticks.process.size, self.places + self.headroom
        width, field, one = kept + shift + 1, (fmpz(2) << kept) - 1, fmpz(1) << shift
        mask, fields, spent = zero, 0, 0.0
        terms, payments = sum(map(len, rows)) + len(rows), payments + [zero] * len(payments) * (self.copies - 1)

        def combined(row: Terms, sources: list[fmpz]) -> fmpz:
            source, share = row[0]
            if share == one:
                return sources[source]
            total = sources[source] * share
            for source, share in row[1:]:
                total += sources[source] * share
            return (total >> shift) & mask

        before, last, found, between, inside = [zero] * len(rows), [zero] * len(rows), [], rows[:split], rows[split:]
        longest = 2 * steps + self.reach
        for s in tracked(range(min(longest + 1, 2**62)), "walking in time"):
            if s % 16 == 0:
                length = max(x.bit_length() for x in last + before) // width + 1
                cost = terms * (_CALL + _BIT * width * length * (1 + shift // 64))
                spent, ahead = spent + 16 * cost, min(longest, max(s, 2 * steps) + 2 * length) - s - length / 2
                if spent + cost * ahead > seconds or width * length * len(rows) > _MOST_BITS:
                    raise TooCostly
                needed = min(length + 16, longest - s + 16)  # no other cell can reach the last row
                if not needed <= fields <= needed + 64:
                    fields = needed + 32
                    mask = fmpz(int(("0" * shift + "1" * (kept + 1)) * fields, 2))
            rises = s % 2 == 0 and s <= 2 * steps  # this diagonal starts a new row
            ups = last[:split] if rises else [x >> width for x in last[:split]]
            sources = ups + (before if s <= 2 * steps + 1 else [x >> width for x in before])
            values, claims = [combined(row, sources) for row in between], [combined(row, last) for row in inside]
            if rises:
                weight = weights[s // 2] if s < 2 * steps else zero
                claims = [(x << width) + (weight * w >> kept) for x, w in zip(claims, payments)]
            before, last = last, values + claims
            if s >= 2 * steps:
                found.append([x & field for x in values])
                if not any(last) and not any(before):
                    break
        return found


def _weights(ticks: Ticks, horizon: Fraction, density: bool, bits: int, seconds: float) -> tuple[list[arb], arb]:
    """W_1, ..., W_K, and a bound on the error of stopping there."""
    mean, ratio, scale = ball(ticks.mass * horizon), ball(ticks.rate / ticks.mass), ball(ticks.mass) if density else 1
    terms, least, small = [(-mean * ratio).exp() * scale], math.ceil(ticks.mass * horizon), arb(2) ** -bits
    while len(terms) < least + 3 or not (late := terms[-1] / (1 - mean / len(terms))) < small:
        terms.append(terms[-1] * mean / len(terms))
        if len(terms) ** 2 * bits * _BIT > 1000 * seconds:
            raise TooCostly
    if density:
        return terms[:-1], late
    weights = [terms[-2]]
    for term in terms[-3:0:-1]:
        weights.append(term + ratio * weights[-1])
    return weights[::-1], late


def _whole(value: arb) -> int:
    return int(value.mid().floor().unique_fmpz())


def _fixed(payment: arb, places: int) -> fmpz:
    """A number between 0 and 1, to within 3/2 units."""
    if not 2 * (scaled := payment * arb(2) ** places).rad() < 1:
        raise TooWide
    return fmpz(min(max(_whole(scaled), 0), 2**places))
