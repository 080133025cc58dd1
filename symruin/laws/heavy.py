"""Pareto, lognormal and Weibull laws."""

from __future__ import annotations

import bisect
import itertools
import math
from fractions import Fraction
from functools import cached_property, lru_cache
from types import ModuleType
from typing import TYPE_CHECKING

from flint import acb, arb, ctx

from symruin.laws.base import Formula, L, Law, Lift, Measure, measure_of
from symruin.laws.continuation import Continuation, Equation, Taylor, by_equation
from symruin.laws.gamma import Exponential
from symruin.laws.rays import LognormalRays, Rays, WeibullRays, normal_tail
from symruin.maths.balls import ball
from symruin.maths.balls.precision import working
from symruin.maths.exact.scalars import Scalar, is_number, sign, tidy
from symruin.reading import checks
from symruin.reading.checks import exact
from symruin.support.errors import InputError, UndecidedError

if TYPE_CHECKING:
    from numpy.random import Generator
    from sympy import Expr, Rel

    from symruin.maths.floats.sums import Floats

_MOST_NODES = 200_000


class Pareto(Law):
    """P(X > x) = (scale / (scale + x))^shape. The mean is infinite for a shape of at most 1.

    >>> import symruin as sr
    >>> sr.Pareto(shape=3, scale=4).mean
    Fraction(2, 1)
    """

    shape: Scalar
    scale: Scalar

    def __init__(self, shape: object, scale: object) -> None:
        a, b = checks.positive(shape, "shape"), checks.positive(scale, "scale")
        mean = math.inf if sign(a - 1) in (0, -1) else tidy(b / (a - 1))
        self._describe({"shape": a, "scale": b}, mean=mean)

    def _measured(self) -> Measure:
        return _Pareto(self)


class _Pareto(Measure[Pareto]):
    heavy = True

    def __init__(self, law: Pareto) -> None:
        super().__init__(law)
        self.shape, self.scale, self.moments = law.shape, law.scale, law.shape

    @cached_property
    def continuation(self) -> Continuation:
        return _ParetoContinued(self)

    def conditions(self) -> list[Rel]:
        return checks.open_conditions([self.shape - 1, self.scale])

    def transform(self, s: Formula, lift: Lift) -> Formula:
        import sympy

        z = lift(self.scale) * s
        return lift(self.shape) * sympy.exp(z) * sympy.expint(lift(self.shape) + 1, z)

    def tail(self, x: Fraction) -> arb:
        return ball(self.scale / (self.scale + x)) ** ball(self.shape)

    def _integral(self, s: acb, shift: Fraction) -> acb:
        scale = ball(self.scale + shift)
        if s.is_zero():
            return acb(self.tail(shift) * scale / ball(self.shape - 1) if self.shape > 1 else arb.nan())
        return _scaled_expint(s, self.scale + shift, self.shape) * scale * (self.tail(shift) if shift else 1)

    def tail_means(self, edges: Floats) -> Floats:
        import numpy as np

        scale, power, start, widths = float(self.scale), float(1 - self.shape), edges[:-1], np.diff(edges)
        growth = np.log1p(widths / (scale + start))
        return scale * (1 + start / scale) ** power * (np.expm1(power * growth) / power if power else growth) / widths

    def sample(self, generator: Generator, count: int) -> Floats:
        return float(self.scale) * generator.pareto(float(self.shape), count)


def _scaled_expint(s: acb, scale: Fraction, order: Fraction) -> acb:
    """e^z E_order(z) at z = scale · s. Short of the asymptotic range it is a series that cancels e^(|z| + Re z)."""
    size = abs(z := s * ball(scale))
    with working(ctx.prec + (int(1.45 * float(size + z.real)) if size < 0.72 * ctx.prec + 10 else 0)):
        z = s * ball(scale)
        return z.exp() * z.expint(ball(order))


class _ParetoContinued(Taylor):
    """g = P(X > y) · shape · e^z E_(shape + 1)(z) with z = (scale + y) s, which is analytic off s ≤ 0."""

    def __init__(self, law: _Pareto) -> None:
        self.law = law

    def bound(self, turn: arb, level: arb, shift: Fraction) -> arb:
        """On the ray, |scale + x| is at least scale + y + r cos(turn)."""
        return self.law.tail(shift) / turn.cos() if level >= 0 else arb.pos_inf()

    def _terms(self, centre: acb, step: acb, count: int, shift: Fraction) -> list[acb]:
        def equation() -> Equation:
            shape, scale = ball(self.law.shape), self.law.scale + shift
            weight = shape * self.law.tail(shift) if shift else shape
            return weight * _scaled_expint(centre, scale, self.law.shape + 1), centre, shape, ball(scale), weight

        return by_equation(equation, step, count)


class _ByQuadrature(Measure[L]):
    """A law whose transform is an integral along a ray, turned so that e^(−sx) decays instead of oscillating."""

    @property
    def angle(self) -> float:
        """Half the width of a sector in which the density is analytic and stays small."""
        raise NotImplementedError

    continuation: Rays

    def excess(self, x: Fraction) -> arb:
        """E (X − x)₊."""
        raise NotImplementedError

    def transform(self, s: Formula, lift: Lift) -> Formula:
        import sympy

        x = sympy.Dummy("x", positive=True)
        return 1 - s * sympy.Integral(sympy.exp(-s * x) * self._tail_formula(x, sympy), (x, 0, sympy.oo))

    def _tail_formula(self, x: Expr, sympy: ModuleType) -> Expr:
        raise NotImplementedError

    def tail_transform(self, s: acb, shift: Fraction = Fraction(0)) -> acb:
        if s.is_zero():
            return acb(self.excess(shift))
        if s.imag < 0:
            return self.tail_transform(s.conjugate(), shift).conjugate()
        point, bits = s.mid(), max(ctx.prec - 40, 53)
        scale = float((self.excess(shift) / self.tail(shift)).log())
        size = float(abs(point).log()) + scale
        logs, nodes, weights, later = _nodes(self, shift, bits, 4 * math.ceil(max(size, 0) / 4) + 3)
        decay = float((point * acb(0, -self.angle / 2).exp()).real)
        count = bisect.bisect(logs, math.log(bits * math.log(2) / decay)) if decay > 0 else len(nodes)
        # The integral is that of (1 − e^(−sx)) / s times the density, which need not cancel at small s.
        if size < -12:
            return (
                (later[count] - sum((-point * x).expm1() * w for x, w in zip(nodes[:count], weights))) / point
            ).mid()
        point = -point
        return ((sum((point * x).exp() * w for x, w in zip(nodes[:count], weights)) - later[0]) / point).mid()


@lru_cache(maxsize=64)
def _nodes(
    law: _ByQuadrature, shift: Fraction, bits: int, depth: int
) -> tuple[list[float], list[acb], list[acb], list[acb]]:
    """The trapezoidal rule in log x: each node's log modulus, the node, its weight, and the weight from it on.

    From `depth` below the typical log x, the nodes run off doubly exponentially.
    """
    step, turn = math.pi * law.angle / (bits * math.log(2) + 10) * 0.9, acb(0, -law.angle / 2)
    centre, start, floor = (law.excess(shift) / law.tail(shift)).log().mid(), ball(shift), arb(2) ** (-bits - 10)
    reach = 0 if law.heavy else 3 / float(law.mean)  # a light tail is also evaluated to the left of 0
    sides: list[list[tuple[float, acb, acb]]] = [[], []]
    for side, (first, direction) in zip(sides, ((-1, -1), (0, 1))):
        largest = arb(0)
        for n in range(first, direction * _MOST_NODES, direction):
            rush = (-depth - arb(step) * n).exp()
            x = ((log := centre + arb(step) * n - rush) + turn).exp().mid()
            side.append((float(log), x, (law.continuation.density(x + start) * x * (1 + rush) * step).mid()))
            size = abs(side[-1][2]).mid() * (1 + (log - centre).exp())
            largest = max(largest, size.mid())
            if size * (reach * x.real).exp() < floor * largest:
                break
        else:
            raise UndecidedError(f"the transform of {law!r} needs too many points at this precision")
    logs, nodes, weights = (list(part) for part in zip(*sides[0][::-1], *sides[1]))
    return logs, nodes, weights, [*reversed(list(itertools.accumulate(reversed(weights)))), acb(0)]


class Lognormal(Law):
    """log X is normal with mean `mu` and standard deviation `sigma`.

    >>> import symruin as sr
    >>> sr.Lognormal(mu=0, sigma=2).mean
    exp(2)
    """

    mu: Scalar
    sigma: Scalar

    def __init__(self, mu: object, sigma: object) -> None:
        import sympy

        m, s = exact(mu, "mu"), checks.positive(sigma, "sigma")
        if is_number(m) and is_number(s) and abs(m) + s**2 > 600:
            raise InputError("mu and sigma are those of log X, and these give amounts beyond 1e260")
        self._describe({"mu": m, "sigma": s}, mean=tidy(sympy.exp(sympy.sympify(m + s**2 / 2))))

    def _measured(self) -> Measure:
        return _Lognormal(self)


class _Lognormal(_ByQuadrature[Lognormal]):
    heavy, rigorous = True, False

    def __init__(self, law: Lognormal) -> None:
        super().__init__(law)
        self.mu, self.sigma = law.mu, law.sigma

    @cached_property
    def continuation(self) -> Rays:  # type: ignore[override]
        return LognormalRays(self.mu, self.sigma)

    @property
    def angle(self) -> float:
        return min(math.pi / 2, 5 * float(self.sigma))

    def _standard(self, x: Fraction) -> arb:
        return (ball(x).log() - ball(self.mu)) / ball(self.sigma)

    def tail(self, x: Fraction) -> arb:
        return normal_tail(self._standard(x)) if x else arb(1)

    def excess(self, x: Fraction) -> arb:
        share = normal_tail(self._standard(x) - ball(self.sigma)) if x else 1
        return ball(self.mu + self.sigma**2 / 2).exp() * share - ball(x) * self.tail(x)

    def _tail_formula(self, x: Expr, sympy: ModuleType) -> Expr:
        return sympy.erfc((sympy.log(x) - self.mu) / (self.sigma * sympy.sqrt(2))) / 2

    def _stop_loss(self, x: Floats) -> Floats:
        import numpy as np
        from scipy.special import ndtr

        with np.errstate(divide="ignore"):
            z = (float(self.mu) - np.log(x)) / float(self.sigma)
        return float(self.mean) * ndtr(z + float(self.sigma)) - x * ndtr(z)

    def sample(self, generator: Generator, count: int) -> Floats:
        return generator.lognormal(float(self.mu), float(self.sigma), count)


class Weibull(Law):
    """P(X > x) = exp(−(x / scale)^shape). The tail is heavy for a shape below 1.

    >>> import symruin as sr
    >>> sr.Weibull(shape=0.5, scale=3).mean
    Fraction(6, 1)
    """

    shape: Scalar
    scale: Scalar

    def __init__(self, shape: object, scale: object) -> None:
        import sympy

        k, b = checks.positive(shape, "shape"), checks.positive(scale, "scale")
        if is_number(k) and not Fraction(1, 100) <= k <= 1000:
            raise InputError("must lie between 0.01 and 1000", "shape")
        mean = tidy(b * sympy.gamma(1 + 1 / sympy.sympify(k)))
        self._describe({"shape": k, "scale": b}, mean=mean)

    def _measured(self) -> Measure:
        return measure_of(Exponential(mean=self.scale)) if self.shape == 1 else _Weibull(self)


class _Weibull(_ByQuadrature[Weibull]):
    monotone = True

    def __init__(self, law: Weibull) -> None:
        super().__init__(law)
        self.shape, self.scale, self.heavy = law.shape, law.scale, sign(law.shape - 1) == -1

    @property
    def angle(self) -> float:
        return math.pi / 2 / max(float(self.shape), 1)

    def _power(self, x: Fraction) -> arb:
        return ball(x / self.scale) ** ball(self.shape) if x else arb(0)

    def tail(self, x: Fraction) -> arb:
        return (-self._power(x)).exp()

    def excess(self, x: Fraction) -> arb:
        return ball(self.scale / self.shape) * self._power(x).gamma_upper(ball(1 / self.shape))

    @cached_property
    def continuation(self) -> Rays:  # type: ignore[override]
        return WeibullRays(self.shape, self.scale)

    def _tail_formula(self, x: Expr, sympy: ModuleType) -> Expr:
        return sympy.exp(-((x / self.scale) ** self.shape))

    def tail_transform(self, s: acb, shift: Fraction = Fraction(0)) -> acb:
        if self.heavy or not (s.imag.is_zero() and s.real < 0):
            return super().tail_transform(s, shift)
        return self._growing(s.real.mid().neg(exact=True), shift)

    def generating(self, rate: arb) -> arb:
        if self.heavy or rate.is_zero():
            return super().generating(rate)
        return 1 + rate.mid() * self._growing(rate.mid(), Fraction(0)).real  # the rule along a ray encloses nothing

    def _growing(self, rate: arb, shift: Fraction) -> acb:
        """An enclosure of ∫ e^(rate · x) P(X > x + shift) dx, whose exponent is concave."""
        k, scale, start, first = ball(self.shape), ball(self.scale), ball(shift), self._power(shift)

        def integrand(x: acb, analytic: bool) -> acb:
            z = (x + start) / scale
            power = (
                z.pow(k, analytic=analytic) if analytic or not z.contains(0) else acb(0, 0).union(abs(z).upper() ** k)
            )
            return (rate * x + first - power).exp()

        end = (scale / (1 + k * first)).mid()
        while not (slope := k * ((end + start) / scale) ** (k - 1) / scale - rate) > 0 or not (
            (rest := abs(integrand(acb(end), False)) / slope) < arb(2) ** -ctx.prec * end
        ):
            if (end := 2 * end) * rate > 10**5:
                return acb(arb.nan())
        return (acb.integral(integrand, 0, end) + rest.union(0)) * self.tail(shift)

    def _stop_loss(self, x: Floats) -> Floats:
        from scipy.special import gammaincc

        return float(self.mean) * gammaincc(float(1 / self.shape), (x / float(self.scale)) ** float(self.shape))

    def sample(self, generator: Generator, count: int) -> Floats:
        return float(self.scale) * generator.weibull(float(self.shape), count)
