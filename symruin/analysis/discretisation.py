"""The approximation of a continuous model by a discrete one, from sections 4 and 5 of Dickson and Qazvini (2018).

Money is scaled by β and time by cβ, so that each period brings a premium of 1. Claims are put on the integers
in a way that keeps their mean, and a period's claims are those of the state it ends in. Everything is in
float64 and good to about 1e-11 in absolute terms, far below the error of the approximation itself.
"""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np
from scipy import fft

from symruin.maths.exact.scalars import show
from symruin.maths.floats.fourier import Array, Circle, discounted_tails, solve_each
from symruin.models import Classical, Model, Modulated
from symruin.reading import checks
from symruin.solvers.continuous.process import Process
from symruin.solvers.problem import Problem
from symruin.support import limits
from symruin.support.errors import InputError, UndecidedError, unknown_name
from symruin.support.progress import tracked

TRANSITIONS = ("exponential", "linear")

_MOST_LEVELS = 20_000_000
_MOST_WORK = 10**11  # periods times levels


def _process(model: Model) -> Process:
    Problem(model).require_numbers()
    return Problem(model).process((), "The approximation")


class Discretisation:
    """Dickson and Qazvini's discrete model for a classical or modulated model with one premium rate.

    `transitions` is "exponential" for method (i) of their section 5.2, or "linear" for method (ii). Results have
    a row for each u and a column for each state. A u, y or t is rounded to the nearest unit.

    >>> import symruin as sr
    >>> sr.Discretisation(sr.load("classical-erlang"), beta=50).ruin([10]).round(4)
    array([[0.2313]])
    """

    def __init__(self, model: Model, beta: object = 300, transitions: str = "exponential") -> None:
        if not isinstance(model, Classical | Modulated) or len(set((process := _process(model)).premiums)) > 1:
            raise InputError("the approximation needs a classical or Markov-modulated model with one premium rate")
        if transitions not in TRANSITIONS:
            raise unknown_name("method", transitions, TRANSITIONS, "transitions")
        self._process, self._beta = process, checks.positive(beta, "beta")
        self._periods = float(self._process.premiums[0]) * float(self._beta)  # in a unit of time
        self._tails: Array = np.zeros((0, 0))
        self._streams = {stream.state: stream for stream in self._process.streams}
        self._counts = (
            np.array(
                [float(sum(self._streams[j].rates)) if j in self._streams else 0 for j in range(self._process.size)]
            )
            / self._periods
        )
        sizes = [float(self._streams[j].law.mean) if j in self._streams else 0 for j in range(self._process.size)]
        self._means = self._counts * sizes * float(self._beta)
        rates = np.array(self._process.moves, float) / self._periods + np.diag(self._counts)
        leaving = -np.diag(rates)
        if transitions == "linear" and leaving.max() > 1:
            raise InputError(f"{show(self._beta)} is too small for linear transitions, which would be negative", "beta")
        shrink = (
            np.ones_like(leaving)
            if transitions == "linear"
            else -np.expm1(-leaving) / np.where(leaving > 0, leaving, 1)
        )
        self._change = rates * shrink[:, None]  # the transition matrix less the identity

    @property
    def transition_matrix(self) -> Array:
        return np.eye(len(self._change)) + self._change

    def _levels(self, amounts: object, place: str) -> Array:
        values = [checks.non_negative(x, place) for x in checks.items(np.ravel(np.array(amounts, object)), place)]
        levels = [math.floor(x * self._beta + Fraction(1, 2)) for x in values]
        limits.at_most(max(levels), _MOST_LEVELS, "levels after scaling", place)
        return np.array(levels)

    def _claim_tails(self, count: int) -> Array:
        """P(X > k) of the mean-preserving discretisation, by state."""
        if count <= len(self._tails):
            return self._tails[:count]
        edges, size = np.arange(count + 1) / float(self._beta), self._process.size
        self._tails = tails = np.stack(
            [self._streams[j].law.tail_means(edges) if j in self._streams else 0 * edges[1:] for j in range(size)], 1
        )
        return tails

    def aggregate(self, count: int) -> Array:
        """g_j(x) for x < count, by state: the law of a period's claims."""
        return self._panjer(self._claim_tails(checks.whole(count, "count", least=1)))

    def _panjer(self, tails: Array) -> Array:
        """Panjer's recursion x g(x) = λ Σ k f(k) g(x − k), for all x at once. Each sweep adds one claim."""
        count, size = len(tails), fft.next_fast_len(2 * len(tails), real=True)
        amounts = np.arange(count)[:, None]
        masses = -np.diff(tails, axis=0, prepend=1)
        weights, first = fft.rfft(self._counts * amounts * masses, size, axis=0), np.exp(-self._counts * tails[0])
        term = self._counts * masses * first * (amounts > 0)
        found = term + first * (amounts == 0)
        for claims in range(2, 10_000):
            if self._counts.max() ** claims / math.factorial(min(claims, 170)) < 1e-19:
                break
            term = fft.irfft(weights * fft.rfft(term, size, axis=0), size, axis=0)[:count] / np.maximum(amounts, 1)
            found += term
        return found

    def _beyond(self, claims: Array) -> Array:
        """P(a period's claims > x). The chance of none is near 1, and would swamp the other terms of the sum."""
        some = -np.expm1(-self._counts * self._claim_tails(1)[0])
        return (some - np.cumsum(np.concatenate([0 * claims[:1], claims[1:]]), axis=0, dtype=np.longdouble)).astype(
            float
        )

    def _roots(self) -> tuple[Array, Array]:
        """The roots z of det(zI − g̃(z)) in the unit disc, as 1 − z, and their left null vectors.

        They are the eigenvalues of the least R with R = Σ Rᵏ g(k). Newton's method starts from the claim-free part.
        """
        size, change = self._process.size, self._change
        values, vectors = np.linalg.eig(change.T)
        shares = abs(vectors[:, np.argmax(values.real)])
        if not (shares @ self._means) < shares.sum():
            raise InputError("the discrete model has no net profit, so ruin is certain in it")
        gaps, basis = np.linalg.eig((np.diag(self._counts * (1 + np.arange(size) / 16 / size)) - change).T)
        gaps, basis = 1 - np.exp(-gaps.astype(complex)), basis.T.astype(complex)
        for _ in range(200):
            least = np.argmin(abs(gaps))
            if (abs(gaps) < 8 * abs(gaps[least])).sum() <= 1:
                gaps[least], basis[least] = 0, shares
            values, steps = np.array([self._symbol(gap) for gap in gaps]), np.zeros((size, size), complex)
            for j in np.flatnonzero(gaps):
                slope = (self._symbol(gaps[j] * (1 + 1e-7)) - values[j]) / (gaps[j] * 1e-7)
                near = abs(gaps - gaps[j]) < 1e-6 * abs(gaps[j])
                rows = [
                    v @ (slope if close else (values[j] - m) / (gaps[j] - g))
                    for v, m, g, close in zip(basis, values, gaps, near)
                ]
                steps[j] = np.linalg.solve(np.array(rows).T, -basis[j] @ values[j])
            if (abs(steps).max(axis=1) <= 1e-12 * abs(gaps)).all():
                return gaps, basis
            gaps, turn = np.linalg.eig((np.diag(gaps) + steps).T)
            basis = turn.T @ basis
            basis /= abs(basis).max(axis=1)[:, None]
        raise UndecidedError("the roots of the discrete model were not found")

    def _symbol(self, gap: complex) -> Array:
        """g̃(z) − zI at z = 1 − gap."""
        if gap == 0:
            return self._change.astype(complex)
        count = min(math.ceil(37 / -math.log(abs(1 - gap))), _MOST_LEVELS)
        sums = np.einsum(
            "k,kj", np.exp(np.arange(count) * np.log1p(-gap if gap.imag else -gap.real)), self._claim_tails(count)
        )
        lost = np.expm1(-self._counts * gap * sums)
        return self._change + self.transition_matrix * lost + gap * np.eye(len(lost))

    def ruin(self, u: object, deficit_max: object = None) -> Array:
        """ψ_i(u), or H_i(u, y), by Theorems 3.1 to 3.4 in their form for any number of states."""
        levels, chain = self._levels(u, "u"), self.transition_matrix
        width = None if deficit_max is None else int(self._levels(deficit_max, "deficit_max")[0])
        (gaps, basis), count = self._roots(), int(levels.max()) + (width or 0) + 1
        reach = max((math.ceil(37 / -math.log(abs(1 - gap))) for gap in gaps if gap), default=0)
        limits.at_most(count + reach, _MOST_LEVELS, "levels after scaling", "beta")
        claims = self.aggregate(count + reach + 1)
        tails = self._beyond(claims)
        sums = [discounted_tails(claims[1:].astype(complex), 1 - gap)[:count] if gap else tails[:count] for gap in gaps]
        back, ends = np.linalg.inv(basis), basis @ chain
        heights = np.einsum("ik,kj,kxj->xij", back, ends, np.array(sums), optimize=True).real  # h(0, x)
        start = (back @ np.where(gaps == 0, ends @ self._means, basis.sum(axis=1))).real
        passed = np.concatenate([0 * start[None], np.cumsum(heights.sum(axis=2), axis=0)])
        size = int(levels.max()) + 1
        at_once = start - passed[:size] if width is None else passed[width : width + size] - passed[:size]
        circle = Circle(size, stretch=3)
        later = circle.values(np.concatenate([at_once[1:], 0 * start[None]]))
        found = circle.coefficients(solve_each(np.eye(len(chain)) - circle.values(heights[:size]), later))
        return np.concatenate([at_once[:1], found])[levels]

    def finite_time(self, u: object, horizon: object, epsilon: float = 1e-13) -> tuple[Array, Array]:
        """The times of all periods up to the horizon, and ψ_i(u, t) at [period, u, state], by Theorem 5.1.

        Probabilities below `epsilon` are dropped, as in (5.3)–(5.4). Differences in time give the density (5.5).
        """
        levels, chain = self._levels(u, "u"), self.transition_matrix
        periods, top = round(float(checks.non_negative(horizon, "horizon")) * self._periods), int(levels.max()) + 1
        limits.at_most(top + periods, _MOST_LEVELS, "levels and periods after scaling", "horizon")
        claims = self.aggregate(top + periods)
        now = np.maximum(self._beyond(claims), 0) @ chain.T
        claims = claims[: 1 + int(np.argmax(np.append(now.max(axis=1), 0) <= epsilon))]
        if periods * min(top + periods, 40 * len(claims)) > _MOST_WORK:
            raise InputError("there are too many periods and levels; take a smaller beta", "horizon")
        found, values, transforms = np.zeros((periods + 1, len(levels), len(chain))), now[:1] * 0, {}
        for period in tracked(range(1, periods + 1), "stepping through the periods"):
            count = min(top + periods - period, len(values) + len(claims))
            size = fft.next_fast_len(-(-(len(values) + min(len(claims), count + 512)) // 1024) * 1024, real=True)
            if size not in transforms:
                transforms = {size: fft.rfft(claims[: size - len(values)], size, axis=0)}
            moved = (
                fft.irfft(transforms[size] * fft.rfft(values[1:], size, axis=0), size, axis=0)[:count]
                if period > 1
                else 0
            )
            values = now[:count] + (moved @ chain.T if period > 1 else 0)
            values = values[: 2 + int(np.flatnonzero(np.append(epsilon, values.max(axis=1)[1:]) >= epsilon)[-1])]
            found[period, levels < len(values)] = values[levels[levels < len(values)]]
        return np.arange(periods + 1) / self._periods, found
