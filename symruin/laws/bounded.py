"""Laws whose tails jump or bend: constant, empirical and uniform."""

from __future__ import annotations

import bisect
import itertools
import operator
import os
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from flint import acb, arb

from symruin.laws.base import Formula, Law, Lift, Measure, Rounding
from symruin.maths.balls import ball
from symruin.maths.exact.scalars import (
    ONE,
    ZERO,
    Scalar,
    Vector,
    common_measure,
    describe,
    show,
    sign,
    symbols_in,
    tidy,
)
from symruin.reading import checks
from symruin.support.errors import InputError, unknown_name, within

if TYPE_CHECKING:
    from numpy.random import Generator
    from sympy import Rel, Symbol

    from symruin.maths.floats.sums import Floats
    from symruin.reading.tables.amounts import Claims

_FILE_KEYS = ("column", "decimal", "sheet", "header", "hidden", "keep", "missing", "counts")
_MANY = 1000  # amounts


class Empirical(Law):
    """Each of the `values` is equally likely, or as likely as its share of the `weights`.

    In place of values it takes a `file`, with the keys that a model file has for one. `source` says what was read.
    Of a DataFrame, `column` names the amounts.

    >>> import symruin as sr
    >>> sr.Empirical([1, 2, 10], weights=[5, 4, 1]).mean
    Fraction(23, 10)
    """

    _amounts: Vector
    _shares: Vector | None

    source: Claims | None = None

    def __init__(
        self,
        values: object = None,
        weights: object = None,
        *,
        file: object = None,
        column: object = None,
        decimal: object = None,
        sheet: object = None,
        header: object = None,
        hidden: object = None,
        keep: object = None,
        missing: object = None,
        counts: object = None,
    ) -> None:
        keys = {name: value for name, value in locals().items() if name in _FILE_KEYS and value is not None}
        if file is None and isinstance(values, str | os.PathLike):
            file, values = values, None
        given = values
        if checks.one_of(file=file, values=values) == "file":
            if weights is not None:
                raise InputError("go with values; for a file, set counts to the name of a column", "weights")
            self.__dict__["source"] = source = _read(file, keys)
            values, weights = source.amounts, source.counts
        elif hasattr(values, "iloc") and hasattr(values, "columns") and list(keys) == ["column"]:
            if column not in (names := list(values.columns)):
                raise unknown_name("column", column, names, "column")
            values = values[column]  # type: ignore[index]
        elif keys:
            raise InputError("goes with a file, not with values", min(keys))
        amounts, shares = checks.sample(values, weights)
        if {*map(type, amounts + (shares or ()))} != {Fraction}:
            raise InputError("must be numbers, not symbols", "values")
        if not any(amounts):
            raise InputError("are all zero", "values")
        if hasattr(given, "iloc") and shares is None:
            from symruin.reading.tables.frames import refuse_summaries

            refuse_summaries(given, column, amounts)
        mean = _total(map(operator.mul, amounts, shares)) / _total(shares) if shares else _total(amounts) / len(amounts)
        self._describe({"values": amounts, "weights": shares}, mean=mean, _amounts=amounts, _shares=shares)

    @property
    def free_symbols(self) -> set[Symbol]:
        return set() if len(self._amounts) > 1 else super().free_symbols

    def __repr__(self) -> str:
        return super().__repr__() if len(self._amounts) <= 12 else f"Empirical(<{len(self._amounts):,} amounts>)"

    def _measured(self) -> Measure:
        return _Atoms(self, self._amounts, self._shares)


def _read(file: object, keys: dict[str, object]) -> Claims:
    from symruin.reading.tables.amounts import read_claims

    if not isinstance(file, str | os.PathLike):
        raise InputError(f"expected a file name, found {describe(file)}", "file")
    with within("file", joint=": "):
        return read_claims(Path(file), **keys)[0]


def _total(numbers: Iterable[Fraction]) -> Fraction:
    """Decimals have few denominators, so nearly all the work is on whole numbers."""
    tops: dict[int, int] = defaultdict(int)
    for x in numbers:
        tops[x.denominator] += x.numerator
    return sum((Fraction(top, bottom) for bottom, top in tops.items()), ZERO)


class _Atoms(Measure[Empirical]):
    """Work in floats never sorts or adds the exact amounts, which would take longer than all the rest."""

    smooth = False

    def __init__(self, law: Empirical, amounts: Vector, shares: Vector | None) -> None:
        super().__init__(law)
        self.amounts, self.shares = amounts, shares
        if len(amounts) == 1:
            self.top, self.monotone = amounts[0], True
        else:
            largest = max(self._floats)
            self.top = max(x for x, near in zip(amounts, self._floats) if near == largest)
            self.monotone = all(x == self.top for x in amounts)

    @cached_property
    def _floats(self) -> list[float]:
        try:
            return [x.numerator / x.denominator for x in self.amounts]
        except OverflowError:
            return [float(min(x, Fraction(10**308))) for x in self.amounts]

    @cached_property
    def atoms(self) -> dict[Fraction, Fraction]:  # type: ignore[override]
        if len(self.amounts) == 1:
            return {self.amounts[0]: ONE}
        total = _total(self.shares) if self.shares else len(self.amounts)
        rows = sorted(zip(self._floats, self.amounts, self.shares or itertools.repeat(1)))
        groups = itertools.groupby(rows, lambda row: row[:2])
        return {x: Fraction(sum(share for _, _, share in group), total) for (_, x), group in groups}

    @cached_property
    def kinks(self) -> Vector:  # type: ignore[override]
        return tuple(self.atoms)

    @cached_property
    def span(self) -> Fraction | None:
        return None if self.free_symbols else common_measure(self.amounts)

    @cached_property
    def _tails(self) -> Vector:
        return (*reversed(list(itertools.accumulate(reversed(self.atoms.values())))), ZERO)

    def transform(self, s: Formula, lift: Lift) -> Formula:
        import sympy

        if len(self.atoms) <= 12:
            return sum(lift(p) * sympy.exp(-s * lift(x)) for x, p in self.atoms.items())
        n = sympy.Symbol("n")
        return sympy.Sum(sympy.Function("p")(n) * sympy.exp(-s * sympy.Function("x")(n)), (n, 1, len(self.atoms)))

    def layer(self, low: Scalar, high: Scalar | None) -> Scalar:
        if symbols_in((self.law, low, high)):
            return super().layer(low, high)
        return _total(p * max(min(x, high or x) - low, ZERO) for x, p in self.atoms.items())

    def tail(self, x: Fraction) -> arb:
        return ball(self._tails[bisect.bisect_right(self.kinks, x)])

    def _integral(self, s: acb, shift: Fraction) -> acb:
        if len(self.amounts) <= _MANY or shift == 0:
            beyond = [(ball(x - shift), ball(p)) for x, p in self.atoms.items() if x > shift]
        else:  # few of them, as a rule
            near, total = float(min(shift, self.top)), _total(self.shares) if self.shares else len(self.amounts)
            rows = zip(self.amounts, self._floats, self.shares or itertools.repeat(ONE))
            beyond = [(ball(x - shift), ball(share / total)) for x, rough, share in rows if rough >= near and x > shift]
        if s.is_zero():
            return acb(sum((x * p for x, p in beyond), arb(0)))
        return -sum(((-s * x).expm1() * p for x, p in beyond), acb(0)) / s

    @cached_property
    def _arrays(self) -> tuple[Floats, Floats, Floats]:
        """The distinct amounts, their masses, and the chance of each or more."""
        import numpy as np

        values, which = np.unique(self._floats, return_inverse=True)
        largest = max(self.shares or [ONE])
        counts = np.bincount(which, [float(share / largest) for share in self.shares] if self.shares else None)
        tails = np.append(np.cumsum(counts[::-1])[::-1], 0)
        return values, counts / tails[0], tails / tails[0]

    def tail_means(self, edges: Floats) -> Floats:
        import numpy as np

        values, masses, tails = self._arrays
        places = np.searchsorted(values, edges, side="right")
        inside, cells = slice(places[0], places[-1]), np.repeat(np.arange(len(edges) - 1), np.diff(places))
        parts = np.bincount(cells, (values[inside] - edges[cells]) * masses[inside], len(edges) - 1)
        return tails[places[1:]] + parts / np.diff(edges)

    def tail_bounds(self, step: Fraction, count: int) -> tuple[Floats, Floats]:
        return _bounds(self, step, count, 4 * len(self.amounts))

    def sample(self, generator: Generator, count: int) -> Floats:
        values, masses, _ = self._arrays
        return generator.choice(values, count, p=masses)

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
        self._describe({"value": amount}, mean=amount, _amounts=(amount,), _shares=None)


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

    def tail_near(self, x: acb, piece: Fraction) -> acb:
        sloping = self.low < piece < self.high
        return (ball(self.high) - x) / ball(self.high - self.low) if sloping else acb(self.tail(piece))

    def layer(self, low: Scalar, high: Scalar | None) -> Scalar:
        def beyond(x: Fraction) -> Fraction:
            return (max(self.high - x, ZERO) ** 2 - max(self.low - x, ZERO) ** 2) / (2 * (self.high - self.low))

        if symbols_in((self.law, low, high)):
            return super().layer(low, high)
        return beyond(low) - beyond(high or self.high)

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

    def tail_bounds(self, step: Fraction, count: int) -> tuple[Floats, Floats]:
        return _bounds(self, step, count, 8 * float(min(self.high / (self.high - self.low), Fraction(2**53))))

    def sample(self, generator: Generator, count: int) -> Floats:
        return generator.uniform(float(self.low), float(self.high), count)


def _bounds(law: Measure, step: Fraction, count: int, roundings: float) -> tuple[Floats, Floats]:
    """Around `tail_means`, whose arithmetic is off by that many `roundings` of numbers up to 1.

    Amounts and edges are rounded too, which moves a mean by at most their error over the width of a cell.
    """
    import numpy as np

    means = law.tail_means(np.arange(count + 1, dtype=float) * float(step))
    reached = np.append(1, means[:-1]) > 0  # beyond the largest amount nothing is rounded
    near = np.append([1, 1], means[:-2])[:count] - np.append(means[2:], [0, 0])[-count:]
    slack = 2**-52 * ((roundings + 16) * reached + 8 * np.arange(1, count + 1) * abs(near))
    return means - slack, means + slack
