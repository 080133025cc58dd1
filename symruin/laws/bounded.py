"""Laws whose tails jump or bend: constant, empirical and uniform."""

from __future__ import annotations

import bisect
import itertools
from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from flint import acb, arb

from symruin.arithmetic import checks
from symruin.arithmetic.balls import ball
from symruin.arithmetic.scalars import ONE, ZERO, Scalar, Vector, is_number, show, sign, tidy
from symruin.errors import InputError
from symruin.laws.base import Law, Lift

if TYPE_CHECKING:
    from symruin.arithmetic.floats import Floats


class Empirical(Law):
    """Each of the `values` is equally likely, or as likely as its share of the `weights`."""

    _rational, _smooth = False, False
    _masses: dict[Scalar, Fraction]  # by increasing value

    def __init__(self, values: object, weights: object = None) -> None:
        amounts, shares = checks.sample(values, weights)
        if not all(map(is_number, amounts + (shares or ()))):
            raise InputError("must be numbers, not symbols", "values")
        if not any(amounts):
            raise InputError("are all zero", "values")
        counts: dict[Fraction, Fraction | int] = defaultdict(int)
        for amount, share in zip(amounts, shares or itertools.repeat(1)):
            counts[amount] += share
        total = sum(counts.values())
        self._set({"values": amounts, "weights": shares}, {x: Fraction(counts[x]) / total for x in sorted(counts)})

    def _set(self, arguments: dict[str, Any], masses: dict[Scalar, Fraction]) -> None:
        mean, kinks = tidy(sum(x * p for x, p in masses.items())), tuple(masses)
        self._describe(arguments, mean=mean, _masses=masses, _kinks=kinks, _top=kinks[-1])

    def __repr__(self) -> str:
        return super().__repr__() if len(self._masses) <= 12 else f"Empirical(<{len(self._masses)} distinct values>)"

    @cached_property
    def _tails(self) -> Vector:
        return (*reversed(list(itertools.accumulate(reversed(self._masses.values())))), ZERO)

    def _transform(self, s: Any, lift: Lift) -> Any:
        import sympy

        if len(self._masses) <= 12:
            return sum(lift(p) * sympy.exp(-s * lift(x)) for x, p in self._masses.items())
        n = sympy.Symbol("n")
        return sympy.Sum(sympy.Function("p")(n) * sympy.exp(-s * sympy.Function("x")(n)), (n, 1, len(self._masses)))

    def _tail(self, x: Fraction) -> arb:
        return ball(self._tails[bisect.bisect_right(self._kinks, x)])

    def _atom(self, x: Fraction) -> Fraction:
        return self._masses.get(x, ZERO)

    def _integral(self, s: acb, shift: Fraction) -> acb:
        beyond = [
            (ball(x - shift), ball(self._masses[x])) for x in self._kinks[bisect.bisect_right(self._kinks, shift) :]
        ]
        if s.is_zero():
            return acb(sum((x * p for x, p in beyond), arb(0)))
        return -sum(((-s * x).expm1() * p for x, p in beyond), acb(0)) / s

    @cached_property
    def _arrays(self) -> tuple[Floats, Floats]:
        import numpy as np

        return np.array(self._kinks, dtype=float), np.array(self._tails, dtype=float)

    def _tail_means(self, edges: Floats) -> Floats:
        import numpy as np

        values, tails = self._arrays
        cells = np.searchsorted(edges, values, side="left") - 1
        inside = (cells >= 0) & (cells < len(edges) - 1)
        shares = (values[inside] - edges[cells[inside]]) / np.diff(edges)[cells[inside]] * -np.diff(tails)[inside]
        return tails[np.searchsorted(values, edges[1:], side="right")] + np.bincount(
            cells[inside], shares, len(edges) - 1
        )

    def _sample(self, generator: Any, count: int) -> Floats:
        values, tails = self._arrays
        return generator.choice(values, count, p=tails[:-1] - tails[1:])

    def _tilted(self, rate: Fraction, rounded: Callable[[arb], Fraction]) -> Law:
        return Empirical(self._kinks, [rounded(ball(rate * x).exp() * ball(p)) for x, p in self._masses.items()])


class Constant(Empirical):
    """Every amount equals `value`."""

    _monotone = True

    def __init__(self, value: object) -> None:
        amount = checks.positive(value, "value")
        self._set({"value": amount}, {amount: ONE})

    def _tilted(self, rate: Fraction, rounded: Callable[[arb], Fraction]) -> Law:
        return self


class Uniform(Law):
    """The uniform law between `low` and `high`."""

    low: Scalar
    high: Scalar
    _rational, _smooth, _monotone = False, False, True

    def __init__(self, low: object, high: object) -> None:
        a, b = checks.non_negative(low, "low"), checks.positive(high, "high")
        if sign(b - a) in (0, -1):
            raise InputError(f"must be above low, but is {show(b)}", "high")
        self._describe({"low": a, "high": b}, mean=tidy((a + b) / 2), _kinks=(a, b), _top=b)

    def _conditions(self) -> list[Any]:
        return checks.open_conditions([self.high - self.low])

    def _transform(self, s: Any, lift: Lift) -> Any:
        import sympy

        return (sympy.exp(-s * lift(self.low)) - sympy.exp(-s * lift(self.high))) / (s * lift(self.high - self.low))

    def _tail(self, x: Fraction) -> arb:
        return ball(min(max((self.high - x) / (self.high - self.low), ZERO), ONE))

    def _integral(self, s: acb, shift: Fraction) -> acb:
        """The tail is the difference of two ramps, each with transform (e^(−sx) − 1 + sx) / s²."""
        ends = (ball(max(end - shift, ZERO)) for end in (self.low, self.high))
        short, long = (acb(x * x / 2) if s.is_zero() else ((-s * x).expm1() + s * x) / (s * s) for x in ends)
        return (long - short) / ball(self.high - self.low)

    def _tail_means(self, edges: Floats) -> Floats:
        import numpy as np

        low, high = float(self.low), float(self.high)
        ramp = np.clip(edges, low, high)
        sloping = np.diff(ramp) * (high - (ramp[:-1] + ramp[1:]) / 2) / float(self.high - self.low)
        return (np.diff(np.minimum(edges, low)) + sloping) / np.diff(edges)

    def _sample(self, generator: Any, count: int) -> Floats:
        return generator.uniform(float(self.low), float(self.high), count)
