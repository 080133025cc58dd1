"""Enclose the infimum and supremum over v of the ratio in the bounds of Ng and Yang (2005),

    R(v) = P(y₁ < X − v ≤ y₂) / ∫_v^∞ e^(γ(z − v)) dB(z).

Intervals of v, the last of them unbounded, are halved where their enclosure of R is worst. The result is a
bound whenever the halving stops, and no grid is trusted.
"""

from __future__ import annotations

import heapq
import math
from fractions import Fraction

from flint import acb, arb

from symruin.laws.base import Measure
from symruin.laws.gamma import GammaMeasure
from symruin.laws.mixture import MixtureMeasure
from symruin.maths.balls import ball
from symruin.maths.balls.exponentials import Term

End = Fraction | float

_TOLERANCE = 1e-9
_MOST_HALVINGS = 1500
_MOST_SLOW_HALVINGS = 60  # where each value is a quadrature


class Ratio:
    def __init__(self, law: Measure, rate: arb, over: Fraction, most: Fraction | None) -> None:
        self.law, self.rate, self.over, self.most = law, rate, over, most
        self._masses: dict[Fraction, arb] = {}

    def extreme(self, end: End, side: int) -> arb:
        """At least the supremum (side 1), or at most the infimum (side −1), over 0 ≤ v ≤ end."""
        end = min(end, self.law.top)
        shifts = {Fraction(0), self.over, self.most or Fraction(0)}
        cuts = sorted({Fraction(0), *(x - y for x in self.law.kinks for y in shifts if 0 < x - y < end)})
        unit, attained = Fraction(float(self.law.mean)).limit_denominator(10**6) or Fraction(1), arb.neg_inf()

        def box(a: Fraction, b: End) -> tuple[arb, Fraction, End]:
            low, high = self._enclosure(a, b)
            return (-high if side > 0 else low), a, b

        work = [box(a, b) for a, b in zip(cuts, [*cuts[1:], end])]
        work += [box(Fraction(end), end)] if end < self.law.top else []
        heapq.heapify(work)
        for _ in range(
            _MOST_HALVINGS
            if self.law.rational or self.law.kinks or isinstance(self.law, GammaMeasure)
            else _MOST_SLOW_HALVINGS
        ):
            worst, a, b = work[0]
            middle = 4 * a + unit if b == math.inf else (a + Fraction(b)) / 2
            for v in (a, middle):
                attained = attained.max(side * self._enclosure(v, v)[side < 0])
            if -worst - attained <= _TOLERANCE * abs(worst) + 1e-40 or a == b:
                break
            heapq.heapreplace(work, box(a, middle))
            heapq.heappush(work, box(middle, b))
        return -side * work[0][0]

    def _enclosure(self, a: Fraction, b: End) -> tuple[arb, arb]:
        """Exact bounds on R for a ≤ v < b, or at a if b is a."""
        if self.law.rational:
            value = self._by_terms(self.law.rational.tail_terms(), a, b)
            low, high = value.lower(), value.upper()
        elif self.law.monotone:
            low, high = self._by_monotonicity(a, b)
        elif b == math.inf and isinstance(self.law, MixtureMeasure) and not self.law.signed:
            # A ratio of sums lies between the ratios of their terms.
            parts = [Ratio(part, self.rate, self.over, self.most) for _, part in self.law.weighted if part.top > a]
            lows, highs = zip(*(part._enclosure(a, part.law.top) for part in parts))
            low, high = min(lows), max(highs)
        else:
            low, high = self._by_ends(a, b) if b < math.inf else (arb(0), arb(1))
        return low if low > 0 else arb(0), high if high < 1 else arb(1)

    def _mass(self, v: Fraction) -> arb:
        """∫_v^∞ e^(γ(z − v)) dB(z), which rises with γ."""
        if v not in self._masses:
            ends = (
                self.law.tail_transform(acb(x.neg(exact=True)), v).real for x in (self.rate.lower(), self.rate.upper())
            )
            self._masses[v] = self.law.tail(v) + self.rate * arb.union(*ends)
        return self._masses[v]

    def _excess(self, v: End) -> list[arb]:
        """P(X − v > y₁), P(X − v > y₂) and E e^(γ(X − v)), given X > v; their limits at the end of the support."""
        levels = self.over, self.most
        if v < self.law.top:
            tail, v = self.law.tail(Fraction(v)), Fraction(v)
            return [arb(0) if y is None else self.law.tail(v + y) / tail for y in levels] + [self._mass(v) / tail]
        if isinstance(self.law, GammaMeasure):
            rate = ball(self.law.rate)
            return [arb(0) if y is None else (-rate * ball(y)).exp() for y in levels] + [rate / (rate - self.rate)]
        return [arb(int(y == 0)) for y in levels] + [arb(1)]

    def _by_monotonicity(self, a: Fraction, b: End) -> tuple[arb, arb]:
        first, second, mass = (
            (x.lower().min(y.lower()), x.upper().max(y.upper())) for x, y in zip(self._excess(a), self._excess(b))
        )
        return ((first[0] - second[1]) / mass[1]).lower(), ((first[1] - second[0]) / mass[0]).upper()

    def _by_ends(self, a: Fraction, b: End) -> tuple[arb, arb]:
        """P(X > v) and the mass both fall with v. At b their limits from the left are taken."""
        law, b = self.law, Fraction(b)

        def before(x: Fraction) -> arb:
            return law.tail(x) + ball(law.atom(x) * int(a < b))

        least, most = before(b + self.over), law.tail(a + self.over)
        if self.most is not None:
            least, most = least - law.tail(a + self.most), most - before(b + self.most)
        low = (least / self._mass(a)).lower()
        if self.over == 0 and law.top <= (math.inf if self.most is None else a + self.most) and law.top < math.inf:
            low = low.max((-self.rate * ball(Fraction(law.top) - a)).exp().lower())  # every claim beyond v counts
        return low, (most / (self._mass(b) + ball(law.atom(b) * int(a < b)))).upper()

    def _by_terms(self, tails: list[Term], a: Fraction, b: End) -> arb:
        """Both parts of R are sums of exponentials. Over their slowest term they stay bounded up to infinity."""
        band = [_shifted(term, self.over) for term in tails]
        if self.most is not None:
            band = [term + _scaled(_shifted(tail, self.most), -1) for term, tail in zip(band, tails)]
        slowest = max((term for term in tails if term.rate.imag.is_zero()), key=lambda term: term.rate.real.mid())
        power = (len(slowest.coefficients) - 1) * bool(-slowest.rate.real * ball(a) > len(slowest.coefficients))

        def scaled(terms: list[Term]) -> arb:
            parts = (
                c * _range(term.rate - slowest.rate if tail is not slowest else acb(0), n - power, a, b)
                for term, tail in zip(terms, tails)
                for n, c in enumerate(term.coefficients)
            )
            return sum(parts, acb(0)).real

        value = scaled(band) / scaled([self._weighted(term) for term in tails])
        return value if value.is_finite() else arb(0, 1)

    def _weighted(self, term: Term) -> Term:
        """For a term g of the tail, g(v) + γ ∫_0^∞ e^(γx) g(v + x) dx."""
        gap, values = -(term.rate + self.rate), term.coefficients
        extra = [
            sum(c * math.perm(n, n - j) / gap ** (n - j + 1) for n, c in enumerate(values) if n >= j)
            for j in range(len(values))
        ]
        return Term(term.rate, [c + self.rate * x for c, x in zip(values, extra)])


def _shifted(term: Term, shift: Fraction) -> Term:
    return Term(term.rate, term.moved(shift).coefficients)


def _scaled(term: Term, factor: int) -> Term:
    return Term(term.rate, [factor * c for c in term.coefficients])


def _range(rate: acb, power: int, a: Fraction, b: End) -> acb:
    """A ball around v^power · e^(rate · v) for a ≤ v ≤ b."""
    if b < math.inf:
        ends = ball(a), ball(Fraction(b))
        size = arb.union(*(x**power for x in ends)) * arb.union(*((rate.real * x).exp() for x in ends))
        return size * acb(0, rate.imag * arb.union(*ends)).exp()
    if rate.is_zero() and power == 0:
        return acb(1)
    if not rate.real * ball(a) + power <= 0:  # it still rises, or a is too small to tell
        return acb(arb.nan())
    first = ball(a) ** power * (rate.real * ball(a)).exp()
    return acb(first.union(0)) if rate.imag.is_zero() else acb(arb(0, 1), arb(0, 1)) * first
