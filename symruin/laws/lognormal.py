"""The lognormal law."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property
from types import ModuleType
from typing import TYPE_CHECKING

from flint import acb, arb

from symruin.laws.base import Law, Measure
from symruin.laws.quadrature import ByQuadrature
from symruin.laws.rays import LognormalRays, Rays, normal_tail
from symruin.maths.balls import ball
from symruin.maths.exact.scalars import Scalar, is_number, tidy
from symruin.reading import checks
from symruin.reading.checks import exact
from symruin.support.errors import InputError

if TYPE_CHECKING:
    from numpy.random import Generator
    from sympy import Expr

    from symruin.maths.floats.sums import Floats


class Lognormal(Law):
    """log X is normal with mean `mu` and standard deviation `sigma`. Or give the `mean` and `sd` of X itself.

    >>> import symruin as sr
    >>> sr.Lognormal(mu=0, sigma=2).mean
    exp(2)
    """

    mu: Scalar
    sigma: Scalar

    def __init__(self, mu: object = None, sigma: object = None, *, mean: object = None, sd: object = None) -> None:
        import sympy

        given = [name for name, x in {"mu": mu, "sigma": sigma, "mean": mean, "sd": sd}.items() if x is not None]
        if given not in (["mu", "sigma"], ["mean", "sd"]):
            raise InputError("give 'mu' and 'sigma', which are those of log X, or else 'mean' and 'sd'")
        if mu is None:
            m, s = checks.positive(mean, "mean"), checks.positive(sd, "sd")
            variance = sympy.log(1 + (s / m) ** 2)
            self._describe({"mean": m, "sd": s}, mu=sympy.log(m) - variance / 2, sigma=sympy.sqrt(variance))
            return
        m, s = exact(mu, "mu"), checks.positive(sigma, "sigma")
        if is_number(m) and is_number(s) and abs(m) + s**2 > 600:
            raise InputError("mu and sigma are those of log X, and these give amounts beyond 1e260")
        self._describe({"mu": m, "sigma": s}, mean=tidy(sympy.exp(sympy.sympify(m + s**2 / 2))))

    def _measured(self) -> Measure:
        return _Lognormal(self)


class _Lognormal(ByQuadrature[Lognormal]):
    heavy, rigorous = True, False

    def __init__(self, law: Lognormal) -> None:
        super().__init__(law)
        self.mu, self.sigma = law.mu, law.sigma

    @cached_property
    def continuation(self) -> Rays:  # type: ignore[override]
        return LognormalRays(self.mu, self.sigma)

    @property
    def angle(self) -> float:
        return min(math.pi / 2, 5 * float(self.sigma))

    def _standard(self, x: Fraction) -> arb:
        return (ball(x).log() - ball(self.mu)) / ball(self.sigma)

    def tail(self, x: Fraction) -> arb:
        return normal_tail(self._standard(x)) if x else arb(1)

    def tail_near(self, x: acb, piece: Fraction) -> acb:
        return ((x.log() - ball(self.mu)) / (ball(self.sigma) * arb(2).sqrt())).erfc() / 2

    def excess(self, x: Fraction) -> arb:
        share = normal_tail(self._standard(x) - ball(self.sigma)) if x else 1
        return ball(self.mu + self.sigma**2 / 2).exp() * share - ball(x) * self.tail(x)

    def _tail_formula(self, x: Expr, sympy: ModuleType) -> Expr:
        return sympy.erfc((sympy.log(x) - self.mu) / (self.sigma * sympy.sqrt(2))) / 2

    def _stop_loss(self, x: Floats) -> Floats:
        import numpy as np
        from scipy.special import ndtr

        with np.errstate(divide="ignore"):
            z = (float(self.mu) - np.log(x)) / float(self.sigma)
        return float(self.mean) * ndtr(z + float(self.sigma)) - x * ndtr(z)

    def sample(self, generator: Generator, count: int) -> Floats:
        return generator.lognormal(float(self.mu), float(self.sigma), count)
