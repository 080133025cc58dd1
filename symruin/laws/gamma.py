"""The gamma family: exponential, Erlang and gamma laws."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from flint import acb, arb

from symruin.laws.base import Formula, Law, Lift, Measure, Phases, Rational, Rounding
from symruin.laws.continuation import Continuation, Equation, Taylor, by_equation
from symruin.maths.balls import ball
from symruin.maths.exact.matrices import unit
from symruin.maths.exact.scalars import ONE, ZERO, Scalar, is_number, tidy
from symruin.reading import checks
from symruin.support import limits

if TYPE_CHECKING:
    from numpy.random import Generator
    from sympy import Rel

    from symruin.maths.floats.sums import Floats


class Gamma(Law):
    """The law with transform (rate / (rate + s))^shape. Give `rate`, or `scale` = 1 / rate.

    Closed forms need a whole shape.

    >>> import symruin as sr
    >>> sr.Gamma(2.5, scale=2).mean
    Fraction(5, 1)
    """

    shape: Scalar
    rate: Scalar

    def __init__(self, shape: object, rate: object = None, *, scale: object = None) -> None:
        value = checks.positive(shape, "shape")
        self._set({"shape": value}, value, rate=rate, scale=scale)

    def _set(self, arguments: dict[str, object], shape: Scalar, **either: object) -> None:
        name = checks.one_of(**either)
        value = checks.positive(either[name], name)
        rate = value if name == "rate" else tidy(1 / value)
        self._describe({**arguments, name: value}, shape=shape, rate=rate, mean=tidy(shape / rate))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Gamma) and (self.shape, self.rate) == (other.shape, other.rate)

    def __hash__(self) -> int:
        return hash((self.shape, self.rate))

    def _measured(self) -> Measure:
        return GammaMeasure(self)


class Erlang(Gamma):
    """The sum of `shape` independent exponential amounts. Give their `rate`, or `scale` = 1 / rate.

    >>> import symruin as sr
    >>> sr.Erlang(3, rate="beta").mean
    3/beta
    """

    def __init__(self, shape: object, rate: object = None, *, scale: object = None) -> None:
        limits.at_most(checks.whole(shape, "shape", least=1), limits.PHASES, "phases", "shape")
        super().__init__(shape, rate, scale=scale)


class Exponential(Gamma):
    """P(X > x) = exp(−rate · x). Give `rate`, or `mean` = 1 / rate.

    >>> import symruin as sr
    >>> sr.Exponential(mean=0.2).rate
    Fraction(5, 1)
    """

    def __init__(self, rate: object = None, *, mean: object = None) -> None:
        self._set({}, ONE, rate=rate, mean=mean)


class GammaMeasure(Measure[Gamma]):
    monotone = True

    def __init__(self, law: Gamma) -> None:
        super().__init__(law)
        self.shape, self.rate = law.shape, law.rate
        if is_number(law.shape) and law.shape.denominator == 1 and law.shape <= limits.PHASES:
            self.rational = Rational(self, int(law.shape))

    def transform(self, s: Formula, lift: Lift) -> Formula:
        return (1 + s / lift(self.rate)) ** -(self.rational.order if self.rational else self.shape)  # type: ignore[operator]

    @property
    def phases(self) -> Phases | None:
        if self.rational is None:
            return None
        size = self.rational.order
        band = (ZERO,) * size + (-self.rate, self.rate) + (ZERO,) * size
        return Phases(unit(0, size), tuple(band[size - i : 2 * size - i] for i in range(size)))

    @cached_property
    def continuation(self) -> Continuation:
        return _Continued(self.shape, self.rate)

    def conditions(self) -> list[Rel]:
        return checks.open_conditions([self.rate, self.shape])

    def tail(self, x: Fraction) -> arb:
        return ball(self.rate * x).gamma_upper(ball(self.shape), regularized=1)

    def _integral(self, s: acb, shift: Fraction) -> acb:
        shape, rate, y = ball(self.shape), ball(self.rate), ball(shift)
        if not (rate + s).real > 0:
            return acb(arb.nan())
        if s.is_zero():
            return acb(shape / rate * (rate * y).gamma_upper(shape + 1, regularized=1) - y * self.tail(shift))
        rest = (s * y).exp() * ((rate + s) * y).gamma_upper(shape, regularized=1) if shift else 1
        return (self.tail(shift) - rest * (1 + s / rate) ** -shape) / s

    def tail_near(self, x: acb, piece: Fraction) -> acb:
        if self.rational:
            return super().tail_near(x, piece)
        return (x * ball(self.rate)).gamma_upper(ball(self.shape), regularized=1)

    def layer(self, low: Scalar, high: Scalar | None) -> Scalar:
        import sympy

        if self.shape != 1:
            return super().layer(low, high)
        return (sympy.exp(-self.rate * low) - (0 if high is None else sympy.exp(-self.rate * high))) / self.rate

    def diverges(self, rate: arb) -> bool:
        return rate >= ball(self.rate)

    def _stop_loss(self, x: Floats) -> Floats:
        import numpy as np
        from scipy.special import gammaincc

        shape, z = float(self.shape), float(self.rate) * x
        if shape == 1:
            return float(self.mean) * np.exp(-z)
        return float(self.mean) * gammaincc(shape + 1, z) - x * gammaincc(shape, z)

    def sample(self, generator: Generator, count: int) -> Floats:
        return generator.gamma(float(self.shape), float(1 / self.rate), count)

    def tilted(self, rate: Fraction, rounded: Rounding) -> Law:
        return Gamma(self.shape, self.rate - rate)


class _Continued(Taylor):
    """g = e^(sy) Q(shape, z y) (rate / z)^shape with z = rate + s, which is analytic off z ≤ 0."""

    def __init__(self, shape: Fraction, rate: Fraction) -> None:
        self.shape, self.rate = shape, rate

    def bound(self, turn: arb, level: arb, shift: Fraction) -> arb:
        """On the ray, |x| lies between (y + r) cos(turn / 2) and y + r."""
        shape, rate, y = ball(self.shape), ball(self.rate), ball(shift)
        if not (decay := (rate * turn.cos() + level).lower()) > 0:
            return arb.pos_inf()
        if not shift:
            return (rate / decay) ** shape
        late = ((decay - rate) * y).exp() * (decay * y).gamma_upper(shape, regularized=1)
        return (rate / decay) ** shape * late / (turn / 2).cos()

    def _terms(self, centre: acb, step: acb, count: int, shift: Fraction) -> list[acb]:
        def equation() -> Equation:
            shape, rate, y = ball(self.shape), ball(self.rate), ball(shift)
            z = rate + centre
            if not shift:
                return (rate / z) ** shape, z, -shape, y, y
            late = (centre * y).exp() * (z * y).gamma_upper(shape, regularized=1)
            return (rate / z) ** shape * late, z, -shape, y, (rate * y) ** shape * (-rate * y).exp() * shape.rgamma()

        return by_equation(equation, step, count)
