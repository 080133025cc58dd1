"""Laws whose tails jump or bend: constant, empirical and uniform."""

from __future__ import annotations

import bisect
import itertools
from collections import defaultdict
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from flint import acb, arb

from symruin.laws.base import Formula, Law, Lift, Measure, Rounding
from symruin.maths.balls import ball
from symruin.maths.exact.scalars import ONE, ZERO, Scalar, Vector, is_number, show, sign, tidy
from symruin.reading import checks
from symruin.support.errors import InputError

if TYPE_CHECKING:
    from numpy.random import Generator
    from sympy import Rel

    from symruin.maths.floats.sums import Floats


class Empirical(Law):
    """Each of the `values` is equally likely, or as likely as its share of the `weights`.

    >>> import symruin as sr
    >>> sr.Empirical([1, 2, 10], weights=[5, 4, 1]).mean
    Fraction(23, 10)
    """

    _masses: dict[Fraction, Fraction]  # by increasing value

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

    def _set(self, arguments: dict[str, object], masses: dict[Fraction, Fraction]) -> None:
        self._describe(arguments, mean=tidy(sum(x * p for x, p in masses.items())), _masses=masses)

    def __repr__(self) -> str:
        return super().__repr__() if len(self._masses) <= 12 else f"Empirical(<{len(self._masses)} distinct values>)"

    def _measured(self) -> Measure:
        return _Atoms(self, self._masses)


class _Atoms(Measure[Empirical]):
    smooth = False
    atoms: dict[Fraction, Fraction]

    def __init__(self, law: Empirical, masses: dict[Fraction, Fraction]) -> None:
        super().__init__(law)
        self.atoms, self.kinks, self.monotone = masses, tuple(masses), len(masses) == 1
        self.top = self.kinks[-1]

    @cached_property
    def _tails(self) -> Vector:
        return (*reversed(list(itertools.accumulate(reversed(self.atoms.values())))), ZERO)

    def transform(self, s: Formula, lift: Lift) -> Formula:
        import sympy

        if len(self.atoms) <= 12:
            return sum(lift(p) * sympy.exp(-s * lift(x)) for x, p in self.atoms.items())
        n = sympy.Symbol("n")
        return sympy.Sum(sympy.Function("p")(n) * sympy.exp(-s * sympy.Function("x")(n)), (n, 1, len(self.atoms)))

    def tail(self, x: Fraction) -> arb:
        return ball(self._tails[bisect.bisect_right(self.kinks, x)])

    def _integral(self, s: acb, shift: Fraction) -> acb:
        beyond = [(ball(x - shift), ball(self.atoms[x])) for x in self.kinks[bisect.bisect_right(self.kinks, shift) :]]
        if s.is_zero():
            return acb(sum((x * p for x, p in beyond), arb(0)))
        return -sum(((-s * x).expm1() * p for x, p in beyond), acb(0)) / s

    @cached_property
    def _arrays(self) -> tuple[Floats, Floats]:
        import numpy as np

        return np.array(self.kinks, dtype=float), np.array(self._tails, dtype=float)

    def tail_means(self, edges: Floats) -> Floats:
        import numpy as np

        values, tails = self._arrays
        cells = np.searchsorted(edges, values, side="left") - 1
        inside = (cells >= 0) & (cells < len(edges) - 1)
        shares = (values[inside] - edges[cells[inside]]) / np.diff(edges)[cells[inside]] * -np.diff(tails)[inside]
        return tails[np.searchsorted(values, edges[1:], side="right")] + np.bincount(
            cells[inside], shares, len(edges) - 1
        )

    def sample(self, generator: Generator, count: int) -> Floats:
        values, tails = self._arrays
        return generator.choice(values, count, p=tails[:-1] - tails[1:])

    def tilted(self, rate: Fraction, rounded: Rounding) -> Law:
        if isinstance(self.law, Constant):
            return self.law
        return Empirical(self.kinks, [rounded(ball(rate * x).exp() * ball(p)) for x, p in self.atoms.items()])


class Constant(Empirical):
    """Every amount equals `value`.

    >>> import symruin as sr
    >>> sr.Constant(2).mean
    Fraction(2, 1)
    """

    def __init__(self, value: object) -> None:
        amount = checks.positive(value, "value")
        self._set({"value": amount}, {amount: ONE})


class Uniform(Law):
    """The uniform law between `low` and `high`.

    >>> import symruin as sr
    >>> sr.Uniform(1, 4).mean
    Fraction(5, 2)
    """

    low: Scalar
    high: Scalar

    def __init__(self, low: object, high: object) -> None:
        a, b = checks.non_negative(low, "low"), checks.positive(high, "high")
        if sign(b - a) in (0, -1):
            raise InputError(f"must be above low, but is {show(b)}", "high")
        self._describe({"low": a, "high": b}, mean=tidy((a + b) / 2))

    def _measured(self) -> Measure:
        return _Uniform(self)


class _Uniform(Measure[Uniform]):
    smooth, monotone = False, True

    def __init__(self, law: Uniform) -> None:
        super().__init__(law)
        self.low, self.high, self.kinks, self.top = law.low, law.high, (law.low, law.high), law.high

    def conditions(self) -> list[Rel]:
        return checks.open_conditions([self.high - self.low])

    def transform(self, s: Formula, lift: Lift) -> Formula:
        import sympy

        return (sympy.exp(-s * lift(self.low)) - sympy.exp(-s * lift(self.high))) / (s * lift(self.high - self.low))

    def tail(self, x: Fraction) -> arb:
        return ball(min(max((self.high - x) / (self.high - self.low), ZERO), ONE))

    def _integral(self, s: acb, shift: Fraction) -> acb:
        """The tail is the difference of two ramps, each with transform (e^(−sx) − 1 + sx) / s²."""
        ends = (ball(max(end - shift, ZERO)) for end in (self.low, self.high))
        short, long = (acb(x * x / 2) if s.is_zero() else ((-s * x).expm1() + s * x) / (s * s) for x in ends)
        return (long - short) / ball(self.high - self.low)

    def tail_means(self, edges: Floats) -> Floats:
        import numpy as np

        low, high = float(self.low), float(self.high)
        ramp = np.clip(edges, low, high)
        sloping = np.diff(ramp) * (high - (ramp[:-1] + ramp[1:]) / 2) / float(self.high - self.low)
        return (np.diff(np.minimum(edges, low)) + sloping) / np.diff(edges)

    def sample(self, generator: Generator, count: int) -> Floats:
        return generator.uniform(float(self.low), float(self.high), count)
