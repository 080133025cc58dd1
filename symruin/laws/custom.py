"""Laws given by a Python function. No value that rests on one is better than estimated."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, TypeAlias

from flint import acb, arb, ctx

from symruin.laws.base import Formula, L, Law, Lift, Measure, measure_of
from symruin.maths.balls import ball, to_mpmath
from symruin.maths.balls.inversion import Alternating
from symruin.maths.balls.precision import BITS_PER_DIGIT, working
from symruin.maths.exact.scalars import ZERO, Scalar, describe
from symruin.reading import checks
from symruin.support.errors import InputError

if TYPE_CHECKING:
    from mpmath import mpc

    from symruin.maths.floats.sums import Floats

Tail: TypeAlias = "Callable[[Floats | float], Floats | float]"
_MOST_PANELS = 4000  # halved at once; a tail that is rough on more is noisy, and halving would not end


class _Custom(Measure[L]):
    rigorous, heavy = False, True  # nothing is known of the tail, so it is taken as heavy
    known, moments = False, 1

    def transform(self, s: Formula, lift: Lift) -> Formula:
        import sympy

        return sympy.Function("transform")(s)


def _checked(function: object, mean: object, name: str) -> dict[str, object]:
    if not callable(function):
        raise InputError(f"expected a function, found {describe(function)}", name)
    return {name: function, "mean": checks.positive(mean, "mean")}


def _check_mean(found: float, mean: Scalar) -> None:
    if not abs(found / float(mean) - 1) < 1e-3:
        raise InputError(f"is {float(mean):.6g}, but the function gives about {found:.6g}", "mean")


class FromTransform(Law):
    """The law with E exp(−sX) = transform(s) and this mean. Its density must be smooth for x > 0.

    `transform` gets an mpmath number with positive real part, and must be good to the current `mp.dps`.

    >>> import symruin as sr
    >>> law = sr.FromTransform(lambda s: 1 / (1 + s), mean=1)
    >>> print(sr.Classical(intensity=1, premium=2, claims=law).ruin().reference(2, digits=5))
    0.18394
    """

    transform: Callable[[mpc], mpc]

    def __init__(self, transform: Callable[[mpc], mpc], mean: object) -> None:
        self._describe(_checked(transform, mean, "transform"))
        with working(200):
            near_zero = acb(arb(2) ** -200 / ball(self.mean))
            _check_mean(float(measure_of(self).tail_transform(near_zero).real), self.mean)

    def _measured(self) -> Measure:
        return _Transform(self)


class _Transform(_Custom[FromTransform]):
    def mean_doubt(self, bits: int) -> arb:
        with working(4 * bits + 64):  # a heavy tail approaches its mean like a low power of s
            mean = ball(self.mean)
            return abs(self._integral(acb(arb(2) ** (-3 * bits) / mean).mid(), ZERO) - mean) + mean * arb(2) ** -bits

    def tail_transform(self, s: acb, shift: Fraction = ZERO) -> acb:
        if shift == 0:
            small = 0 if s.is_zero() else max(0, -int(float(abs(s * ball(self.mean)).log()) / math.log(2)))
            with working(ctx.prec + small + 16):
                return self._integral(s.mid(), shift)
        # As a function of the shift, this has the transform (T(s) − T(z)) / (z − s).
        bits = ctx.prec
        with working(2 * bits):
            rule, values = _along_shift(self, shift, bits)
            own = self.tail_transform(s)
            upper = [(own - value) / (z - s) for z, value in zip(rule.nodes, values)]
            lower = [(own - value.conjugate()) / (z.conjugate() - s) for z, value in zip(rule.nodes, values)]
            return rule.invert_complex(upper, lower)

    def _integral(self, s: acb, shift: Fraction) -> acb:
        import mpmath

        if s.is_zero():
            return acb(ball(self.mean))
        with mpmath.workprec(ctx.prec):
            value = acb(mpmath.mpc(self.law.transform(to_mpmath(s))))
        if s.is_finite() and not value.is_finite():
            raise InputError(f"gives no finite number at s = {complex(s):.6g}", "transform")
        return ((1 - value) / s).mid()

    def tail_means(self, edges: Floats) -> Floats:
        raise InputError("a law given by its transform has no tail to put on a grid; give it by its tail")


@lru_cache(maxsize=16)
def _along_shift(law: _Transform, shift: Fraction, bits: int) -> tuple[Alternating, list[acb]]:
    rule = Alternating(ball(shift), math.ceil(bits / BITS_PER_DIGIT), bits / 8)
    return rule, [law.tail_transform(node) for node in rule.nodes]


class FromTail(Law):
    """The law with P(X > x) = tail(x) and this mean. `kinks` lists where the tail jumps or bends.

    `tail` gets a float, or an array of them if it takes one. Results are limited by float64.

    >>> import symruin as sr
    >>> law = sr.FromTail(lambda x: (1 + x) ** -3, mean=0.5)
    >>> print(sr.Classical(intensity=1, premium=1, claims=law).ruin().reference(0, digits=3))
    0.500
    """

    tail: Tail
    kinks: tuple[Fraction, ...] | None

    def __init__(self, tail: Tail, mean: object, kinks: object = None) -> None:
        bends = None if kinks is None else checks.vector(checks.items(kinks, "kinks"), "kinks", checks.positive)
        self._describe({**_checked(tail, mean, "tail"), "kinks": bends})
        _check_mean(_Tail(self).quadrature(0, 0, 1e280).real, self.mean)

    def _measured(self) -> Measure:
        return _Tail(self)


class _Tail(_Custom[FromTail]):
    smooth = False

    def __init__(self, law: FromTail) -> None:
        super().__init__(law)
        self.kinks = tuple(sorted(law.kinks or ()))

    def mean_doubt(self, bits: int) -> arb:
        return abs(ball(self.mean) - self.quadrature(0, 0, 1e280).real) + ball(self.mean) * 2.0**-53

    def _values(self, x: Floats) -> Floats:
        import numpy as np

        with np.errstate(all="ignore"):
            try:
                values = np.broadcast_to(np.asarray(self.law.tail(x), dtype=float), x.shape)
            except (TypeError, ValueError):
                values = np.array([self._value(point) for point in x.ravel().tolist()]).reshape(x.shape)
        values = np.where(np.isnan(values) & (x > 1e6 * float(self.mean)), 0, values)  # overflow, far out
        if not ((values >= -1e-12) & (values <= 1 + 1e-12)).all():
            raise InputError("must give values from 0 to 1", "tail")
        return values

    def _value(self, x: float) -> float:
        try:
            return float(self.law.tail(x))
        except OverflowError:
            return math.nan

    def _panels(self, edges: Floats, rate: complex, start: float, order: int) -> Floats:
        """∫ e^(−rate (x − start)) tail(x) dx between neighbouring edges, by Gauss–Legendre."""
        import numpy as np

        nodes, weights = np.polynomial.legendre.leggauss(order)
        halves = np.diff(edges)[:, None] / 2
        x = edges[:-1, None] + halves * (1 + nodes)
        return (self._values(x) * (np.exp(-rate * (x - start)) if rate else 1) * halves) @ weights

    @cached_property
    def _cuts(self) -> Floats:
        """Panels that grow from 0, cut at the kinks, and halved around any kink that was not listed.

        Both methods share these panels, so their agreement would not show such a kink. Lobatto's rule does, even
        next to a panel's end, by differing from Gauss's.
        """
        import numpy as np

        curve = np.polynomial.Legendre.basis(16)  # an odd number of nodes, or a jump near the middle would fool both
        nodes = np.concatenate([[-1], curve.deriv().roots(), [1]])
        weights, inside = 1 / (136 * curve(nodes) ** 2), 1 + np.clip(nodes, 1e-14 - 1, 1 - 1e-14)
        cuts = np.append(float(self.mean) * 2.0 ** np.arange(-60, 900, 0.5), [float(x) for x in self.kinks])
        cuts = np.unique(cuts[cuts < 1e280])
        lows, highs = cuts[:-1], cuts[1:]
        while 0 < len(lows) < _MOST_PANELS and len(cuts) < 10 * _MOST_PANELS:
            halves = (highs - lows) / 2
            lobatto = self._values(lows[:, None] + halves[:, None] * inside) @ weights * halves
            gauss = self._panels(np.stack([lows, highs], 1).ravel(), 0, 0, 16)[::2]
            rough = (abs(lobatto - gauss) > 1e-13 * gauss + 1e-17 * float(self.mean)) & (halves > 1e-15 * highs)
            middles = (lows + halves)[rough]
            cuts = np.append(cuts, middles)
            lows, highs = np.append(lows[rough], middles), np.append(middles, highs[rough])
        return cuts

    def _edges(self, low: float, high: float) -> Floats:
        import numpy as np

        every = self._cuts
        return np.unique(np.append(every[(every > low) & (every < high)], [low, high]))

    def quadrature(self, rate: complex, low: float, high: float) -> complex:
        import numpy as np

        waves = np.linspace(low, high, min(int(abs(rate) * (high - low) / 4), 100_000) + 2)
        return complex(self._panels(np.union1d(self._edges(low, high), waves), rate, low, 16).sum())

    def tail_transform(self, s: acb, shift: Fraction = ZERO) -> acb:
        if s.is_zero():
            return acb(ball(self.mean) - (self.quadrature(0, 0, float(shift)).real if shift else 0))
        return acb(self.quadrature(complex(s), float(shift), float(shift) + 42 / float(s.real)))

    def tail_means(self, edges: Floats) -> Floats:
        import numpy as np

        fine = np.union1d(edges, self._edges(edges[0], edges[-1]))
        return np.add.reduceat(self._panels(fine, 0, 0, 4), np.searchsorted(fine, edges[:-1])) / np.diff(edges)
