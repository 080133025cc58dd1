"""The continuation of a law known only by a density that is analytic in a sector: lognormal and Weibull laws.

With A the law's angle, g is the integral along x = y + e^(t − 3iA/4), and the trapezoidal rule in t encloses it for
every s with Re(s e^(−iα)) ≥ 0 at α = A/2 and α = A. The integrand is then analytic for |Im t| ≤ w = A/4, with an
integral of its modulus of at most M on each line. So the rule with step h is off by at most 2M / (e^(2πw/h) − 1),
by Poisson's summation formula. By the mean value over discs of radius w ≥ h, the weights that are left out at either
end add up to at most twice the integral of the modulus from w further in.
"""

from __future__ import annotations

import bisect
import math
from abc import abstractmethod
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

from flint import acb, acb_poly, arb, ctx

from symruin.laws.continuation import WIDEST, Continuation, Expansion, height
from symruin.maths.balls import ball
from symruin.maths.balls.precision import working
from symruin.support.errors import UndecidedError

_BLOCK = 16  # nodes
_NEAR = 2**-5  # nodes with |s x| below this enter by their moments
_MOST_NODES = 200_000


class Rays(Continuation):
    @abstractmethod
    def density(self, x: acb) -> acb:
        """On the principal branch."""

    @abstractmethod
    def turned_tail(self, turn: arb, x: arb) -> arb:
        """The integral over r > x of a bound on |density(r e^(iθ))| for |θ| ≤ turn."""

    def bound(self, turn: arb, level: arb, shift: Fraction) -> arb:
        """Along the ray, |x| grows at the rate cos(turn) or more."""
        return self.turned_tail(turn, ball(shift)) / (turn.cos() if shift else 1) if level >= 0 else arb.pos_inf()

    def value(self, s: acb, shift: Fraction) -> acb:
        (term,), error = self.expansion(s, acb(0), 1, shift)
        return term + acb(arb(0, error), arb(0, error))

    def expansion(self, centre: acb, step: acb, count: int, shift: Fraction) -> Expansion:
        if centre.imag < 0:
            terms, error = self.expansion(centre.conjugate(exact=True), step.conjugate(exact=True), count, shift)
            return Expansion([term.conjugate() for term in terms], error)
        if not all(height(centre, arb(turn)) > abs(step) for turn in (self.angle / 2, self.angle)):
            return Expansion([acb(0)] * count, arb.pos_inf())
        return _rule(self, shift, ctx.prec).expansion(centre, step, count)


class LognormalRays(Rays):
    def __init__(self, mu: Fraction, sigma: Fraction) -> None:
        self.mu, self.sigma, self.angle = mu, sigma, min(WIDEST, 4 * float(sigma))

    def density(self, x: acb) -> acb:
        z = (x.log() - ball(self.mu)) / (sigma := ball(self.sigma))
        return (-z * z / 2).exp() / (x * sigma * (2 * arb.pi()).sqrt())

    def turned_tail(self, turn: arb, x: arb) -> arb:
        tail = 1 if x.is_zero() else normal_tail((x.log() - ball(self.mu)) / ball(self.sigma))
        return tail * ((turn / ball(self.sigma)) ** 2 / 2).exp()


def normal_tail(z: arb) -> arb:
    return (z / arb(2).sqrt()).erfc() / 2


class WeibullRays(Rays):
    def __init__(self, shape: Fraction, scale: Fraction) -> None:
        self.shape, self.scale, self.angle = shape, scale, WIDEST / max(float(shape), 1)

    def density(self, x: acb) -> acb:
        power = (x / ball(self.scale)) ** (shape := ball(self.shape))
        return shape * power / x * (-power).exp()

    def turned_tail(self, turn: arb, x: arb) -> arb:
        share = (ball(self.shape) * turn).cos()
        return (1 if x.is_zero() else (-share * (x / ball(self.scale)) ** ball(self.shape)).exp()) / share


class _Rule:
    """Σ weights[j] e^(−s nodes[j]), which is within `error` of g."""

    def __init__(self, law: Rays, shift: Fraction, bits: int) -> None:
        turn, y, self.bits = arb(law.angle), ball(shift), bits
        most, small = law.turned_tail(turn, y) / turn.cos(), law.turned_tail(arb(0), y) * arb(2) ** -bits
        self.turn, self.step = turn * 3 / 4, float(arb.pi() * turn / 2 / (2 * most / small + 1).log())
        h, margin = arb(self.step), (turn / 4).exp()

        def left_out(block: int, side: int) -> arb:
            r = (h * _BLOCK * block).exp()
            if side > 0:
                return 2 * law.turned_tail(turn, y.max(r / margin)) / turn.cos()
            with working(ctx.prec + int(float((most / small).log()) / math.log(2))):
                start = ball(shift)
                return 2 * (law.turned_tail(turn, start) - law.turned_tail(turn, start + r * margin)) / turn.cos()

        low, high = _search(lambda b: left_out(b, -1) > small) - 1, _search(lambda b: left_out(b, 1) < small)
        if not 0 < (high - low) * _BLOCK <= _MOST_NODES or not h <= turn / 4:
            raise UndecidedError("a claim law's transform needs too many points at this precision")
        self.first, direction = low * _BLOCK, acb(0, -self.turn).exp()
        self.nodes = [direction * (h * j).exp() for j in range(self.first, high * _BLOCK)]
        self.weights = [law.density(x + y if shift else x) * x * h for x in self.nodes]
        self.total = sum(map(abs, self.weights), arb(0)).upper()
        self.order = next(n for n in range(1, bits) if n * math.log2(_NEAR) - math.log2(math.factorial(n)) < -bits)
        self.error = 2 * most / (arb.pi() * turn / 2 / h).expm1() + left_out(low, -1) + left_out(high, 1)
        self.error += 2 * self.total * arb(_NEAR) ** self.order / math.factorial(self.order)
        self._ratios = [acb((h * n).exp()) for n in range(self.order)]
        self._moments = [acb_poly([])]

    def _near(self, blocks: int) -> acb_poly:
        """The sum over the first blocks as a power series in −s."""
        for block in range(len(self._moments) - 1, blocks):
            start = block * _BLOCK
            self._moments.append(
                self._moments[-1] + acb_poly(self._sums(self.weights[start : start + _BLOCK], start, 1, self.order))
            )
        return self._moments[blocks]

    def _sums(self, values: list[acb], start: int, factor: acb | int, count: int) -> list[acb]:
        """Σ_j values[j] · (factor · nodes[start + j])^n / n! for n < count. The nodes are a geometric sequence."""
        self._ratios += [acb((arb(self.step) * n).exp()) for n in range(len(self._ratios), count)]
        polynomial, first, power, sums = acb_poly(values), factor * self.nodes[start], acb(1), []
        for n in range(count):
            sums.append(power * polynomial(self._ratios[n]))
            power *= first / (n + 1)
        return sums

    def _index(self, r: arb) -> int:
        """Of a node that is smaller than r by a little, or 0."""
        return min(max(math.floor(float(r.log()) / self.step) - self.first - 1, 0), len(self.nodes))

    def expansion(self, centre: acb, step: acb, count: int) -> Expansion:
        size, radius, error = abs(step), height(centre, self.turn), self.error
        blocks = self._index(_NEAR / (abs(centre) + size)) // _BLOCK
        start, stop = blocks * _BLOCK, self._index((self.bits + 16) * math.log(2) / (radius - size))
        series = self._near(blocks)(acb_poly([-centre, -step]))
        error += sum(abs(term) for term in series.coeffs()[count:])
        if start < stop:
            point = -centre
            values = [w * (point * x).exp() for w, x in zip(self.weights[start:stop], self.nodes[start:stop])]
            series += acb_poly(self._sums(values, start, -step, count))
            error += self.total * (size / radius).upper() ** count / (1 - size / radius)  # by Cauchy's inequality
        if max(start, stop) < len(self.nodes):
            error += self.total * ((size - radius) * abs(self.nodes[max(start, stop)])).exp()
        return Expansion([series[n] for n in range(count)], error.upper())


def _search(holds: Callable[[int], bool]) -> int:
    """The least whole number from which a monotone condition holds."""
    low, high = -1, 1
    while holds(low) and low > -_MOST_NODES:
        low *= 2
    while not holds(high) and high < _MOST_NODES:
        high *= 2
    return low + bisect.bisect(range(low, high), False, key=holds)


@lru_cache(maxsize=12)
def _rule(law: Rays, shift: Fraction, bits: int) -> _Rule:
    return _Rule(law, shift, bits - 24)
