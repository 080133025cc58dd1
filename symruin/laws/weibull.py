"""The Weibull law."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property
from types import ModuleType
from typing import TYPE_CHECKING

from flint import acb, arb, ctx

from symruin.laws.base import Law, Measure, measure_of
from symruin.laws.gamma import Exponential
from symruin.laws.quadrature import ByQuadrature
from symruin.laws.rays import Rays, WeibullRays
from symruin.maths.balls import ball
from symruin.maths.balls.integrals import enclosed_integral
from symruin.maths.exact.scalars import Scalar, is_number, sign, tidy
from symruin.reading import checks
from symruin.support.errors import InputError

if TYPE_CHECKING:
    from numpy.random import Generator
    from sympy import Expr

    from symruin.maths.floats.sums import Floats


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


class _Weibull(ByQuadrature[Weibull]):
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

    def tail_near(self, x: acb, piece: Fraction) -> acb:
        return (-((x / ball(self.scale)) ** ball(self.shape))).exp()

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
        return (enclosed_integral(integrand, 0, end) + rest.union(0)) * self.tail(shift)

    def _stop_loss(self, x: Floats) -> Floats:
        from scipy.special import gammaincc

        return float(self.mean) * gammaincc(float(1 / self.shape), (x / float(self.scale)) ** float(self.shape))

    def sample(self, generator: Generator, count: int) -> Floats:
        return float(self.scale) * generator.weibull(float(self.shape), count)
