"""Estimates at many surpluses from one set of values of φ̂, on a hyperbola that opens to the left.

    φ(u) = (1/π) Im ∫_0^∞ e^(su) φ̂(s) s'(x) dx,    s(x) = −γ + μ (1 + sin(ix − a)),

where γ is just under the rate at which φ decays, or 0. The trapezoidal rule turns that into a sum of exponentials in u,
which cancels too much for float64. So it is expanded, at a higher precision, into a Taylor polynomial on each of a few
windows per octave of u.

Three checks stand behind a value. The argument principle must show no root of det F between the hyperbola and the
imaginary axis. The even and the odd nodes give two rules that share no value of φ̂ and take φ(0) from different methods,
and twice their difference enters the error. So do the last Taylor terms.
"""

from __future__ import annotations

import cmath
import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, chain, repeat
from operator import mul
from typing import NamedTuple

from flint import acb, acb_mat, arb, arb_mat, arb_poly, ctx, fmpq

from symruin.maths.balls import ball
from symruin.maths.balls.precision import accuracy, working
from symruin.solvers.contour.system import System, norm
from symruin.solvers.estimates.symbol import solved
from symruin.support.progress import tracked

_MOST_NODES = 8_000


class Window(NamedTuple):
    """φ(centre + radius · z) = e^(−rate · radius · z) (polynomial(z) ± error) for |z| ≤ 1."""

    centre: float
    radius: float
    rate: float
    polynomial: arb_poly
    error: arb

    @property
    def bits(self) -> float:
        """The correct bits at the end where the polynomial is smaller."""
        with working(1024):
            return min(accuracy(self.polynomial(arb(z)) + arb(0, self.error)) for z in (-1, 1))

    def at(self, u: Fraction) -> arb:
        distance = ball(u - Fraction(self.centre))
        return (self.polynomial(distance / self.radius) + arb(0, self.error)) * (-distance * self.rate).exp()


class Hyperbola:
    """The two rules for low ≤ u ≤ high, each aimed at an error of 2^−bits. The asymptote leans left by `angle`."""

    def __init__(self, system: System, angle: float, rate: float, low: float, high: float, bits: int) -> None:
        self.system, self.angle, self.rate, self.low, self.high, self.bits = system, angle, rate, low, high, bits
        self.precision, self._decay = ctx.prec, (bits + 12) * math.log(2)
        self._nodes: list[acb] = []
        self._weights: list[list[acb]] = []  # of each node, for each initial state
        self._powers: list[acb_mat] = []

    def lay(self, starts: Sequence[acb_mat], roots: Sequence[acb]) -> bool:
        """Find the nodes from K by each method, and tell whether all poles lie on the left of them."""
        system, scale, step = self.system, 1.5 / self.high, math.pi * 0.95 * self.angle / (self.bits * math.log(2) + 3)
        symbol, rotation, unit = system.symbol, acb(0, -self.angle).exp(), acb(0, 1)
        # Volatility adds a factor s + 2c / σ² to det F far out. It is divided by one whose zero is on the left.
        bends = [float(2 * c / v) for c, v in zip(symbol.process.premiums, symbol.process.variances) if v]
        pairs = [(bend, abs(bend) + 2 * self.rate + scale) for bend in bends]
        factor, x, before, turned = unit * scale * step / (2 * arb.pi()), arb(0), None, 0.0
        if (count := math.log(3 * self._decay / (scale * self.low * math.sin(self.angle))) / step) > _MOST_NODES:
            return False
        for n in chain(tracked(range(int(count)), "evaluating the transform"), range(int(count), 2 * _MOST_NODES)):
            shrunk = (-x).exp() * rotation
            grown = 1 / shrunk
            node = (scale * (1 + unit * (grown - shrunk) / 2)).mid()
            s = (node - self.rate).mid()
            matrix, penalty = system.at(s)
            if not sum(matrix.entries() + penalty.entries(), acb(0)).is_finite():
                return False
            matrix, penalty = matrix.mid(), penalty.mid()
            ratio = matrix.det().mid() / math.prod([s - root for root in roots] + [s + left for _, left in pairs])
            change = 0.0 if before is None else float((ratio / before).mid().arg())
            if not (ratio.is_finite() and abs(change) < 1.2):
                return False
            before, turned = ratio, turned + change
            if -float(node.real) * self.low < 1.5 * self._decay:
                value = system.symbol.starts * solved(matrix, starts[n % 2] - penalty)
                self._nodes.append(node)
                self._weights.append((value * (factor * (shrunk + grown) / (1 if n else 2))).mid().entries())
            elif norm(solved(symbol.premiums + symbol.halves * s, matrix) / s - symbol.identity) * system.size < 0.5:
                rest = [1 - root / s for root in roots] + [(s + left) / (s + bend) for bend, left in pairs]
                return abs(turned + sum(cmath.phase(complex(factor)) for factor in rest)) < 1.5
            x += step
        return False

    def places(self, surpluses: Sequence[float], span: slice) -> Iterator[tuple[float, float, slice]]:
        """The centre and radius of each window that holds some of this span of rising surpluses, and which."""
        start, parts = span.start, 2 ** math.ceil(math.log2(1.8 / math.sin(2 * self.angle)))  # in an octave
        while start < span.stop:
            width = math.ldexp(0.5 / parts, math.frexp(surpluses[start])[1])
            edge = surpluses[start] // width * width
            stop = bisect_left(surpluses, edge + width, start, span.stop)
            yield edge + width / 2, width / 2, slice(start, stop)
            start = stop

    def windows(self, places: Sequence[tuple[float, float]], state: int) -> list[Window]:
        with working(self.precision):
            count, depths = math.ceil(self.bits / 2.2) + 2, [-float(node.real) for node in self._nodes]
            if not self._powers:
                rows = [list(accumulate(repeat(node, count - 1), mul, initial=acb(1))) for node in self._nodes]
                self._powers = [acb_mat(rows[parity::2]).mid() for parity in (0, 1)]
            weights, zero, terms = [row[state] for row in self._weights], acb(0), []
            for centre, radius in places:
                alive, point = bisect_left(depths, self._decay / (centre - radius)), arb(centre)
                terms.append([w * (s * point).exp() for w, s in zip(weights[:alive], self._nodes)])
                terms[-1] += [zero] * (len(weights) - alive)
            even, odd = (
                (acb_mat([row[parity::2] for row in terms]).mid() * powers).tolist()
                for parity, powers in enumerate(self._powers)
            )
            floor = max(abs(w).mid() for w in weights) * len(weights) * arb(-self._decay).exp()
            return [self._window(*place, a, b, floor) for place, a, b in zip(places, even, odd)]

    def _window(self, centre: float, radius: float, even: list[acb], odd: list[acb], floor: arb) -> Window:
        scale, terms, gaps = (-arb(self.rate) * centre).exp(), [], []
        floor *= scale
        for n, (a, b) in enumerate(zip(even, odd), 1):
            first, second = a.imag * scale, b.imag * scale
            terms.append((first + second).mid())
            gaps.append(first - second)
            scale *= arb(radius) / n
        gap = sum(map(abs, (arb_mat([gaps]) * _to_chebyshev(len(gaps))).entries()))  # a bound for real z
        error = 4 * gap + sum(map(abs, terms[-2:])) + floor
        return Window(centre, radius, self.rate, arb_poly(terms), error.upper())


@lru_cache(maxsize=8)
def _to_chebyshev(count: int) -> arb_mat:
    """Row n holds z^n in Chebyshev polynomials."""
    table = arb_mat(count, count)
    for n in range(count):
        for k in range(n % 2, n + 1, 2):
            table[n, k] = fmpq(math.comb(n, (n - k) // 2) * (2 if k else 1), 2**n)
    return table
