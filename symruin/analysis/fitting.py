"""Laws fitted to claim amounts by maximum likelihood. The results are floats, and carry no guarantee."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np
from scipy import optimize, special, stats

from symruin.maths.floats.fourier import Array
from symruin.support.errors import InputError

if TYPE_CHECKING:
    from scipy.stats._distn_infrastructure import rv_frozen

_MOST_PARTS = 4
_LARGEST_SHAPE = 1e3  # beyond which a Pareto law is an exponential one
_RARE = 1e-6  # a weight that six places cannot hold


@dataclass(frozen=True)
class Fit:
    """`keys` are those of the law in a model file. `distance` is the largest gap between the distribution functions."""

    keys: dict[str, object]
    parameters: int
    log_likelihood: float
    mean: float
    distance: float
    quantiles: Callable[[Array], Array]

    @property
    def name(self) -> str:
        return str(self.keys["law"])

    @property
    def aic(self) -> float:
        return 2 * (self.parameters - self.log_likelihood)


class Sample:
    """The distinct amounts `x`, in order, and the share `w` of the claims that each has."""

    def __init__(self, amounts: Sequence[Fraction], counts: Sequence[int] | None = None) -> None:
        if not all(1e-100 < x < 1e100 for x in amounts):
            raise InputError("these laws need amounts between 1e-100 and 1e100, so remove any claims of 0")
        self.x, which = np.unique([float(x) for x in amounts], return_inverse=True)
        if len(self.x) < 3 or self.x[-1] < 1.001 * self.x[0]:
            raise InputError("a fit needs at least 3 clearly different amounts")
        numbers = np.bincount(which, counts)
        self.size = int(numbers.sum())
        self.w = numbers / self.size
        self.mean, self.levels = float(self.w @ self.x), np.cumsum(self.w)

    def fits(self) -> list[Fit]:
        """Best first, by Akaike's criterion. A law whose best fit is just the exponential one is left out."""
        x, w, mean, logs = self.x, self.w, self.mean, np.log(self.x)
        mu = w @ logs
        sigma = math.sqrt(w @ (logs - mu) ** 2)
        gap, index = math.log(mean) - mu, 1 / (mu - logs[0])
        shape = optimize.brentq(lambda a: math.log(a) - special.digamma(a) - gap, 0.4 / gap, 1 / gap)
        with np.errstate(all="ignore"):
            found = [
                self._fit("exponential", stats.expon(scale=mean), mean=mean),
                self._fit("gamma", stats.gamma(shape, scale=mean / shape), shape=shape, scale=mean / shape),
                self._fit("lognormal", stats.lognorm(sigma, scale=math.exp(mu)), mu=mu, sigma=sigma),
                self._fit("pareto-1", stats.pareto(index, scale=x[0]), shape=index, minimum=x[0]),
                self._weibull(logs - mu, mu),
                self._pareto(),
                min(filter(None, map(self._mixture, range(2, _MOST_PARTS + 1))), key=lambda f: f.aic, default=None),
            ]
        return sorted(filter(None, found), key=lambda fit: fit.aic)

    def _distance(self, below: Array) -> float:
        return float(max((self.levels - below).max(), (below - self.levels + self.w).max()))

    def _fit(self, name: str, law: rv_frozen, **values: float) -> Fit:
        keys = {"law": name, **{key: _rounded(value) for key, value in values.items()}}
        likelihood = self.size * float(self.w @ law.logpdf(self.x))
        return Fit(keys, len(values), likelihood, float(law.mean()), self._distance(law.cdf(self.x)), law.ppf)

    def _weibull(self, centred: Array, mu: float) -> Fit:
        shape = optimize.brentq(lambda k: special.softmax(k * centred + np.log(self.w)) @ centred - 1 / k, 1e-4, 1e15)
        scale = math.exp(mu + special.logsumexp(shape * centred, b=self.w) / shape)
        return self._fit("weibull", stats.weibull_min(shape, scale=scale), shape=shape, scale=scale)

    def _pareto(self) -> Fit | None:
        """Given the scale, the best shape is explicit. A grid finds the highest of what may be several peaks."""

        def loss(log_scale: float) -> float:
            inverse = self.w @ np.log1p(self.x / math.exp(log_scale))
            return math.log(inverse) + log_scale + inverse

        grid = np.linspace(math.log(self.x[0]) - 8, math.log(self.x[-1]) + 10, 100)
        best, step = min(grid, key=loss), grid[1] - grid[0]
        scale = math.exp(optimize.fminbound(loss, best - step, best + step, xtol=1e-9))
        shape = 1 / (self.w @ np.log1p(self.x / scale))
        if shape > _LARGEST_SHAPE:
            return None
        return self._fit("pareto", stats.lomax(shape, scale=scale), shape=shape, scale=scale)

    def _mixture(self, parts: int) -> Fit | None:
        """The best of several starts, since the likelihood may have several peaks. None if fewer parts do as well."""
        x = self.x / self.mean

        def loss(point: Array) -> tuple[float, Array]:
            log_weights, ratios = special.log_softmax(point[:parts]), x[:, None] * np.exp(-point[parts:])
            terms = log_weights - point[parts:] - ratios
            total = np.logaddexp.reduce(terms, axis=1)
            shares = np.exp(terms - total[:, None])
            slopes = [self.w @ shares - np.exp(log_weights), self.w @ (shares * (ratios - 1))]
            return -self.w @ total, -np.concatenate(slopes)

        low, high = np.log(x[[0, -1]])
        starts = [
            np.append(-fall * np.arange(parts), np.linspace(a, high, parts)) for a in (low, -0.5) for fall in (0, 2)
        ]
        bounds, limits = [(-30, 30)] * parts + [(low, high)] * parts, {"ftol": 1e-14, "gtol": 1e-9}
        runs = (optimize.minimize(loss, start, jac=True, bounds=bounds, options=limits) for start in starts)
        best = min(runs, key=lambda run: run.fun)
        order = np.argsort(best.x[parts:])
        weights, means = special.softmax(best.x[:parts])[order], self.mean * np.exp(best.x[parts:])[order]
        if weights.min() < _RARE or (means[1:] / means[:-1]).min() < 1.02:
            return None

        def below(points: Array) -> Array:
            return -np.expm1(-points[:, None] / means) @ weights

        def quantiles(levels: Array) -> Array:
            grid = np.geomspace(1e-9 * means[0], 25 * means[-1], 4000)
            return np.interp(levels, below(grid), grid)

        millionths = np.rint(weights * 1e6)
        millionths[weights.argmax()] += 1e6 - millionths.sum()
        laws = [{"law": "exponential", "mean": _rounded(mean)} for mean in means]
        keys = {"law": "mixture", "weights": (millionths / 1e6).tolist(), "parts": laws}
        likelihood = -self.size * float(best.fun + math.log(self.mean))
        return Fit(keys, 2 * parts - 1, likelihood, float(weights @ means), self._distance(below(self.x)), quantiles)


def _rounded(value: float) -> float:
    return float(f"{value:.6g}")
