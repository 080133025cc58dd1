"""Pareto, lognormal and Weibull laws."""

from __future__ import annotations

import bisect
import itertools
import math
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from flint import acb, arb, ctx

from symruin.arithmetic import checks
from symruin.arithmetic.balls import ball
from symruin.arithmetic.precision import working
from symruin.arithmetic.scalars import Scalar, exact, is_number, sign, tidy
from symruin.errors import InputError, UndecidedError
from symruin.laws.base import Law, Lift

if TYPE_CHECKING:
    from symruin.arithmetic.floats import Floats

_MOST_NODES = 200_000


class Pareto(Law):
    """P(X > x) = (scale / (scale + x))^shape. The mean is infinite for a shape of at most 1."""

    shape: Scalar
    scale: Scalar
    _rational, _heavy = False, True

    def __init__(self, shape: object, scale: object) -> None:
        a, b = checks.positive(shape, "shape"), checks.positive(scale, "scale")
        mean = math.inf if sign(a - 1) in (0, -1) else tidy(b / (a - 1))
        self._describe({"shape": a, "scale": b}, mean=mean, _moments=a)

    def _conditions(self) -> list[Any]:
        return checks.open_conditions([self.shape - 1, self.scale])

    def _transform(self, s: Any, lift: Lift) -> Any:
        import sympy

        z = lift(self.scale) * s
        return lift(self.shape) * sympy.exp(z) * sympy.expint(lift(self.shape) + 1, z)

    def _tail(self, x: Fraction) -> arb:
        return ball(self.scale / (self.scale + x)) ** ball(self.shape)

    def _integral(self, s: acb, shift: Fraction) -> acb:
        scale = ball(self.scale + shift)
        if s.is_zero():
            return acb(self._tail(shift) * scale / ball(self.shape - 1) if self.shape > 1 else arb.nan())
        # Short of the asymptotic range, the exponential integral is a series that cancels about e^(|z| + Re z).
        size = abs(z := s * scale)
        with working(ctx.prec + (int(1.45 * float(size + z.real)) if size < 0.72 * ctx.prec + 10 else 0)):
            z = s * (scale := ball(self.scale + shift))
            value = z.exp() * z.expint(ball(self.shape))
        return value * scale * (self._tail(shift) if shift else 1)

    def _tail_means(self, edges: Floats) -> Floats:
        import numpy as np

        scale, power, start, widths = float(self.scale), float(1 - self.shape), edges[:-1], np.diff(edges)
        growth = np.log1p(widths / (scale + start))
        return scale * (1 + start / scale) ** power * (np.expm1(power * growth) / power if power else growth) / widths

    def _sample(self, generator: Any, count: int) -> Floats:
        return float(self.scale) * generator.pareto(float(self.shape), count)


class _ByQuadrature(Law):
    """A law whose transform is an integral along a ray, turned so that e^(−sx) decays instead of oscillating."""

    _rational = False
    _angle: float  # half the width of a sector in which the density is analytic and stays small

    def _density(self, x: acb) -> acb:
        raise NotImplementedError

    def _excess(self, x: Fraction) -> arb:
        """E (X − x)₊."""
        raise NotImplementedError

    def _transform(self, s: Any, lift: Lift) -> Any:
        import sympy

        x = sympy.Dummy("x", positive=True)
        return 1 - s * sympy.Integral(sympy.exp(-s * x) * self._tail_formula(x, sympy), (x, 0, sympy.oo))

    def _tail_formula(self, x: Any, sympy: Any) -> Any:
        raise NotImplementedError

    def _tail_transform(self, s: acb, shift: Fraction = Fraction(0)) -> acb:
        if s.is_zero():
            return acb(self._excess(shift))
        if s.imag < 0:
            return self._tail_transform(s.conjugate(), shift).conjugate()
        point, bits = s.mid(), max(ctx.prec - 40, 53)
        scale = float((self._excess(shift) / self._tail(shift)).log())
        size = float(abs(point).log()) + scale
        logs, nodes, weights, later = _nodes(self, shift, bits, 4 * math.ceil(max(size, 0) / 4) + 3)
        decay = float((point * acb(0, -self._angle / 2).exp()).real)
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
    step, turn = math.pi * law._angle / (bits * math.log(2) + 10) * 0.9, acb(0, -law._angle / 2)
    centre, start, floor = (law._excess(shift) / law._tail(shift)).log().mid(), ball(shift), arb(2) ** (-bits - 10)
    reach = 0 if law._heavy else 3 / float(law.mean)  # a light tail is also evaluated to the left of 0
    sides: list[list[tuple[float, acb, acb]]] = [[], []]
    for side, (first, direction) in zip(sides, ((-1, -1), (0, 1))):
        largest = arb(0)
        for n in range(first, direction * _MOST_NODES, direction):
            rush = (-depth - arb(step) * n).exp()
            x = ((log := centre + arb(step) * n - rush) + turn).exp().mid()
            side.append((float(log), x, (law._density(x + start) * x * (1 + rush) * step).mid()))
            size = abs(side[-1][2]).mid() * (1 + (log - centre).exp())
            largest = max(largest, size.mid())
            if size * (reach * x.real).exp() < floor * largest:
                break
        else:
            raise UndecidedError(f"the transform of {law!r} needs too many points at this precision")
    logs, nodes, weights = (list(part) for part in zip(*sides[0][::-1], *sides[1]))
    return logs, nodes, weights, [*reversed(list(itertools.accumulate(reversed(weights)))), acb(0)]


class Lognormal(_ByQuadrature):
    """log X is normal with mean `mu` and standard deviation `sigma`."""

    mu: Scalar
    sigma: Scalar
    _heavy, _rigorous = True, False

    def __init__(self, mu: object, sigma: object) -> None:
        import sympy

        m, s = exact(mu, "mu"), checks.positive(sigma, "sigma")
        if is_number(m) and is_number(s) and abs(m) + s**2 > 600:
            raise InputError("mu and sigma are those of log X, and these give amounts beyond 1e260")
        self._describe({"mu": m, "sigma": s}, mean=tidy(sympy.exp(sympy.sympify(m + s**2 / 2))))

    @property
    def _angle(self) -> float:  # type: ignore[override]
        return min(math.pi / 2, 5 * float(self.sigma))

    def _standard(self, x: Fraction) -> arb:
        return (ball(x).log() - ball(self.mu)) / ball(self.sigma)

    def _tail(self, x: Fraction) -> arb:
        return _normal_tail(self._standard(x)) if x else arb(1)

    def _excess(self, x: Fraction) -> arb:
        share = _normal_tail(self._standard(x) - ball(self.sigma)) if x else 1
        return ball(self.mu + self.sigma**2 / 2).exp() * share - ball(x) * self._tail(x)

    def _density(self, x: acb) -> acb:
        z = (x.log() - ball(self.mu)) / ball(self.sigma)
        return (-z * z / 2).exp() / (x * ball(self.sigma) * (2 * arb.pi()).sqrt())

    def _tail_formula(self, x: Any, sympy: Any) -> Any:
        return sympy.erfc((sympy.log(x) - self.mu) / (self.sigma * sympy.sqrt(2))) / 2

    def _stop_loss(self, x: Floats) -> Floats:
        import numpy as np
        from scipy.special import ndtr

        with np.errstate(divide="ignore"):
            z = (float(self.mu) - np.log(x)) / float(self.sigma)
        return float(self.mean) * ndtr(z + float(self.sigma)) - x * ndtr(z)

    def _sample(self, generator: Any, count: int) -> Floats:
        return generator.lognormal(float(self.mu), float(self.sigma), count)


def _normal_tail(z: arb) -> arb:
    return (z / arb(2).sqrt()).erfc() / 2


class Weibull(_ByQuadrature):
    """P(X > x) = exp(−(x / scale)^shape). The tail is heavy for a shape below 1."""

    shape: Scalar
    scale: Scalar
    _monotone = True

    def __init__(self, shape: object, scale: object) -> None:
        import sympy

        k, b = checks.positive(shape, "shape"), checks.positive(scale, "scale")
        if is_number(k) and not Fraction(1, 100) <= k <= 1000:
            raise InputError("must lie between 0.01 and 1000", "shape")
        mean = tidy(b * sympy.gamma(1 + 1 / sympy.sympify(k)))
        self._describe({"shape": k, "scale": b}, mean=mean, _heavy=sign(k - 1) == -1, _rational=k == 1, _order=1)

    @property
    def _angle(self) -> float:  # type: ignore[override]
        return math.pi / 2 / max(float(self.shape), 1)

    def _transform(self, s: Any, lift: Lift) -> Any:
        return 1 / (1 + s * lift(self.scale)) if self._rational else super()._transform(s, lift)

    def _power(self, x: Fraction) -> arb:
        return ball(x / self.scale) ** ball(self.shape) if x else arb(0)

    def _tail(self, x: Fraction) -> arb:
        return (-self._power(x)).exp()

    def _excess(self, x: Fraction) -> arb:
        return ball(self.scale / self.shape) * self._power(x).gamma_upper(ball(1 / self.shape))

    def _density(self, x: acb) -> acb:
        power = (x / ball(self.scale)) ** ball(self.shape)
        return ball(self.shape) * power / x * (-power).exp()

    def _tail_formula(self, x: Any, sympy: Any) -> Any:
        return sympy.exp(-((x / self.scale) ** self.shape))

    def _tail_transform(self, s: acb, shift: Fraction = Fraction(0)) -> acb:
        if self._rational:
            return Law._tail_transform(self, s, shift)
        if self._heavy or not (s.imag.is_zero() and s.real < 0):
            return super()._tail_transform(s, shift)
        return self._growing(s.real.mid().neg(exact=True), shift)

    def _generating(self, rate: arb) -> arb:
        if self._rational or self._heavy or rate.is_zero():
            return super()._generating(rate)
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
        return (acb.integral(integrand, 0, end) + rest.union(0)) * self._tail(shift)

    def _stop_loss(self, x: Floats) -> Floats:
        from scipy.special import gammaincc

        return float(self.mean) * gammaincc(float(1 / self.shape), (x / float(self.scale)) ** float(self.shape))

    def _sample(self, generator: Any, count: int) -> Floats:
        return float(self.scale) * generator.weibull(float(self.shape), count)
