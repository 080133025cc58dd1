"""The gamma family: exponential, Erlang and gamma laws."""

from __future__ import annotations

from typing import Any

from symruin import limits
from symruin.arithmetic import checks
from symruin.arithmetic.matrices import unit
from symruin.arithmetic.scalars import ZERO, Scalar, tidy
from symruin.laws.base import Law, Lift, Phases


class Gamma(Law):
    """The law with transform (rate / (rate + s))^shape. Give `rate`, or `scale` = 1 / rate."""

    shape: Scalar
    rate: Scalar

    def __init__(self, shape: object, rate: object = None, *, scale: object = None) -> None:
        whole = checks.whole(shape, "shape", least=1)
        limits.at_most(whole, limits.PHASES, "phases", "shape")
        self._set({"shape": whole}, whole, rate=rate, scale=scale)

    def _set(self, arguments: dict[str, Any], shape: Scalar, **either: object) -> None:
        name = checks.one_of(**either)
        value = checks.positive(either[name], name)
        rate = value if name == "rate" else tidy(1 / value)
        self._describe({**arguments, name: value}, shape=shape, rate=rate, mean=tidy(shape / rate), _order=shape)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Gamma) and (self.shape, self.rate) == (other.shape, other.rate)

    def __hash__(self) -> int:
        return hash((self.shape, self.rate))

    def _transform(self, s: Any, lift: Lift) -> Any:
        return (1 + s / lift(self.rate)) ** -self.shape

    def _phases(self) -> Phases:
        steps = {0: -self.rate, 1: self.rate}
        size = range(self.shape)
        return Phases(unit(0, self.shape), tuple(tuple(steps.get(j - i, ZERO) for j in size) for i in size))

    def _conditions(self) -> list[Any]:
        return checks.open_conditions([self.rate])


class Erlang(Gamma):
    """The sum of `shape` independent exponential amounts. Give their `rate`, or `scale` = 1 / rate."""


class Exponential(Gamma):
    """The exponential law. Give `rate`, or `mean` = 1 / rate."""

    def __init__(self, rate: object = None, *, mean: object = None) -> None:
        self._set({}, 1, rate=rate, mean=mean)
