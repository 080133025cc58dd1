"""The gamma family: exponential, Erlang and gamma laws."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from flint import acb, arb

from symruin import limits
from symruin.arithmetic import checks
from symruin.arithmetic.balls import ball
from symruin.arithmetic.matrices import unit
from symruin.arithmetic.scalars import ONE, ZERO, Scalar, is_number, tidy
from symruin.laws.base import Law, Lift, Phases

if TYPE_CHECKING:
    from symruin.arithmetic.floats import Floats


class Gamma(Law):
    """The law with transform (rate / (rate + s))^shape. Give `rate`, or `scale` = 1 / rate."""

    shape: Scalar
    rate: Scalar
    _monotone = True

    def __init__(self, shape: object, rate: object = None, *, scale: object = None) -> None:
        value = checks.positive(shape, "shape")
        self._set({"shape": value}, value, rate=rate, scale=scale)

    def _set(self, arguments: dict[str, Any], shape: Scalar, **either: object) -> None:
        name = checks.one_of(**either)
        value = checks.positive(either[name], name)
        rate = value if name == "rate" else tidy(1 / value)
        whole = is_number(shape) and shape.denominator == 1 and shape <= limits.PHASES
        derived = {"_rational": whole, "_order": int(shape) if whole else 0}
        self._describe({**arguments, name: value}, shape=shape, rate=rate, mean=tidy(shape / rate), **derived)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Gamma) and (self.shape, self.rate) == (other.shape, other.rate)

    def __hash__(self) -> int:
        return hash((self.shape, self.rate))

    def _transform(self, s: Any, lift: Lift) -> Any:
        return (1 + s / lift(self.rate)) ** -(self._order or lift(self.shape))

    def _phases(self) -> Phases:
        if not self._rational:
            return super()._phases()
        size = self._order
        band = (ZERO,) * size + (-self.rate, self.rate) + (ZERO,) * size
        return Phases(unit(0, size), tuple(band[size - i : 2 * size - i] for i in range(size)))

    def _conditions(self) -> list[Any]:
        return checks.open_conditions([self.rate, self.shape])

    def _tail(self, x: Fraction) -> arb:
        return ball(self.rate * x).gamma_upper(ball(self.shape), regularized=1)

    def _integral(self, s: acb, shift: Fraction) -> acb:
        shape, rate, y = ball(self.shape), ball(self.rate), ball(shift)
        if not (rate + s).real > 0:
            return acb(arb.nan())
        if s.is_zero():
            return acb(shape / rate * (rate * y).gamma_upper(shape + 1, regularized=1) - y * self._tail(shift))
        rest = (s * y).exp() * ((rate + s) * y).gamma_upper(shape, regularized=1) if shift else 1
        return (self._tail(shift) - rest * (1 + s / rate) ** -shape) / s

    def _diverges(self, rate: arb) -> bool:
        return rate >= ball(self.rate)

    def _stop_loss(self, x: Floats) -> Floats:
        import numpy as np
        from scipy.special import gammaincc

        shape, z = float(self.shape), float(self.rate) * x
        if shape == 1:
            return float(self.mean) * np.exp(-z)
        return float(self.mean) * gammaincc(shape + 1, z) - x * gammaincc(shape, z)

    def _sample(self, generator: Any, count: int) -> Floats:
        return generator.gamma(float(self.shape), float(1 / self.rate), count)

    def _tilted(self, rate: Fraction, rounded: Callable[[arb], Fraction]) -> Law:
        return Gamma(self.shape, self.rate - rate)


class Erlang(Gamma):
    """The sum of `shape` independent exponential amounts. Give their `rate`, or `scale` = 1 / rate."""

    def __init__(self, shape: object, rate: object = None, *, scale: object = None) -> None:
        limits.at_most(checks.whole(shape, "shape", least=1), limits.PHASES, "phases", "shape")
        super().__init__(shape, rate, scale=scale)


class Exponential(Gamma):
    """The exponential law. Give `rate`, or `mean` = 1 / rate."""

    def __init__(self, rate: object = None, *, mean: object = None) -> None:
        self._set({}, ONE, rate=rate, mean=mean)
