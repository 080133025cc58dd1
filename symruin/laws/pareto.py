"""The Pareto laws, whose transforms are exponential integrals."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from flint import acb, arb, ctx

from symruin.laws.base import Formula, Law, Lift, Measure, measure_of
from symruin.laws.continuation import Continuation, Equation, Taylor, by_equation
from symruin.maths.balls import ball
from symruin.maths.balls.precision import working
from symruin.maths.exact.scalars import ZERO, Scalar, sign, symbols_in, tidy
from symruin.reading import checks
from symruin.support import limits

if TYPE_CHECKING:
    from numpy.random import Generator
    from sympy import Rel

    from symruin.maths.floats.sums import Floats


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

    def tail_near(self, x: acb, piece: Fraction) -> acb:
        return (1 + x / ball(self.scale)) ** -ball(self.shape)

    def layer(self, low: Scalar, high: Scalar | None) -> Scalar:
        if symbols_in((self.law, low, high)) or self.shape.denominator != 1 or not 1 < self.shape <= limits.PHASES:
            return super().layer(low, high)
        first, last = (0 if x is None else (1 + x / self.scale) ** int(1 - self.shape) for x in (low, high))
        return self.mean * (first - last)

    def layer_ball(self, low: Fraction, high: Fraction | None) -> arb:
        if high is None:
            return super().layer_ball(low, high)
        growth, power = ball((high - low) / (self.scale + low)).log1p(), ball(1 - self.shape)
        factor = growth if self.shape == 1 else (power * growth).expm1() / power
        return self.tail(low) * ball(self.scale + low) * factor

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


class Pareto1(Law):
    """Pareto's law of the first kind: P(X > x) = (minimum / x)^shape from the `minimum` on.

    >>> import symruin as sr
    >>> sr.Pareto1(shape=3, minimum=4).mean
    Fraction(6, 1)
    """

    shape: Scalar
    minimum: Scalar

    def __init__(self, shape: object, minimum: object) -> None:
        a, b = checks.positive(shape, "shape"), checks.positive(minimum, "minimum")
        self._describe({"shape": a, "minimum": b}, mean=math.inf if sign(a - 1) in (0, -1) else tidy(a * b / (a - 1)))

    def _measured(self) -> Measure:
        return _Pareto1(self)


class _Pareto1(Measure[Pareto1]):
    """The minimum, plus an excess with the law `Pareto`."""

    heavy, smooth = True, False

    def __init__(self, law: Pareto1) -> None:
        super().__init__(law)
        self.least, self.kinks, self.moments = law.minimum, (law.minimum,), law.shape
        self.excess = measure_of(Pareto(law.shape, law.minimum))

    def conditions(self) -> list[Rel]:
        return self.excess.conditions()

    def transform(self, s: Formula, lift: Lift) -> Formula:
        import sympy

        return sympy.exp(-s * lift(self.least)) * self.excess.transform(s, lift)

    def tail_near(self, x: acb, piece: Fraction) -> acb:
        return (x / ball(self.least)) ** -ball(self.law.shape) if piece > self.least else acb(1)

    def _over(self, x: Fraction) -> Fraction:
        return max(x - self.least, ZERO)

    def tail(self, x: Fraction) -> arb:
        return self.excess.tail(self._over(x))

    def layer(self, low: Scalar, high: Scalar | None) -> Scalar:
        if symbols_in((self.law, low, high)):
            return super().layer(low, high)
        if high and high <= self.least:
            return high - low
        return max(self.least - low, ZERO) + self.excess.layer(self._over(low), high and self._over(high))

    def layer_ball(self, low: Fraction, high: Fraction | None) -> arb:
        return ball(self.layer(low, high))

    def _integral(self, s: acb, shift: Fraction) -> acb:
        gap = ball(max(self.least - shift, ZERO))
        flat = acb(gap) if s.is_zero() else -(-s * gap).expm1() / s
        return flat + (-s * gap).exp() * self.excess.tail_transform(s, self._over(shift))

    def tail_means(self, edges: Floats) -> Floats:
        import numpy as np

        over = np.maximum(edges - float(self.least), 0)
        first = max(int(np.searchsorted(over, 0, side="right")) - 1, 0)
        areas = np.diff(np.minimum(edges, float(self.least)))
        areas[first:] += self.excess.tail_means(over[first:]) * np.diff(over[first:])
        return areas / np.diff(edges)

    def sample(self, generator: Generator, count: int) -> Floats:
        return float(self.least) * (1 + generator.pareto(float(self.law.shape), count))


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
