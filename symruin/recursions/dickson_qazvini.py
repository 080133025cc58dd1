"""The algorithms of Dickson and Qazvini (2018) for a discrete model, with equation numbers from that paper."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np
from flint import arb, arb_mat, arb_poly, fmpq_poly

from symruin.maths.balls.precision import working
from symruin.maths.exact.series import Series
from symruin.models import Discrete
from symruin.reading import checks
from symruin.recursions.base import Algorithm, Array, Number, Precision, count_to, optional
from symruin.solvers.discrete.ladder import Ladders
from symruin.support.errors import unknown_name


class DicksonQazvini(Algorithm):
    """Recursions for a premium of 1, where a surplus of zero is ruin.

    A result has a row for each u from 0 on, and a column for each state. With `start="theorems"` the starting
    values come from Theorems 3.1 and 3.2, which need two states. With `start="general"` they are the general
    solver's, rounded once, and any number of states will do.

    With g(x) the matrix of the chances of a claim x and a change of state, each method solves

        ψ(u) = Σ_(x ≤ u) g(x) ψ(u + 1 − x) + Σ_(x > u) g(x) 1.

    A model without net profit has no starting values. Fractions need claims of finite support, and rational
    starting values. In floating point, `forward` and `running_sum` lose digits as u grows, and `ladder` keeps them.

    >>> import symruin as sr
    >>> from symruin.recursions import DicksonQazvini
    >>> model = sr.Discrete({(1, 1): ["3/4", 0, "1/4"]}, ruin="at-zero")
    >>> DicksonQazvini(model, start="general").ladder(2)[:, 0].tolist()
    [Fraction(1, 2), Fraction(1, 3), Fraction(1, 9)]
    """

    def __init__(self, model: Discrete, precision: Precision = "exact", start: str = "theorems") -> None:
        super().__init__(model, precision)
        if start not in ("theorems", "general"):
            raise unknown_name("choice", start, ("theorems", "general"), "start")
        self._general = start == "general"
        self._require(self._walk.ruin_at_zero, 'a surplus of zero is ruin, but the model has "below-zero"')

    @cached_property
    def _sign_of_determinant(self) -> int:
        """The sign of det g(0), or 0 where rounding could hide it."""
        with working(400):
            kernel = self._walk.kernel(-1, exact=True) or self._walk.kernel(-1, exact=False)
            assert kernel is not None
            value = arb_mat(kernel[0]).det()
        return 1 if value > 0 else -1 if value < 0 else 0

    def root(self) -> Number:
        """ρ, the solution in (0, 1) of (3.3)."""
        return self._root

    @cached_property
    def _root(self) -> Number:
        self._require(self._states == 2, f"Theorems 3.1 and 3.2 are for two states, but there are {self._states}")
        self._require_net_profit()
        self._require(
            self._sign_of_determinant > 0, "(3.3) has a root in (0, 1) only if g_11(0) g_22(0) > g_12(0) g_21(0)"
        )
        bits = self._bits or 64
        with working(2 * bits + 64):
            (a, b), (c, d) = self._masses()[0].rows
            s = type(a)([0, 1])
            polynomial = (a - s) * (d - s) - b * c
            if self._bits is None:
                found = [root for root, _ in fmpq_poly(polynomial).roots() if 0 < root < 1]
                self._require(bool(found), "ρ of (3.3) is irrational, so fractions cannot hold it")
                return self._number(found[0])
            return self._number(_bisected(arb_poly(polynomial), bits + 16))

    def _solved(self, at_one: Array, at_root: Array) -> Array:
        """The pair that (3.1)–(3.2) and (3.7)–(3.10) determine, from each state's term at s = 1 and at s = ρ."""
        rho, (_, p12), (p21, _) = self._root, *self._chain
        (g11, g12), (g21, g22) = np.polynomial.polynomial.polyval(rho, self._kernel)
        matrix = np.array([[p21, p12], [g11 * (g22 - rho) - g12 * g21, -rho * g12]], self._dtype)
        right = [p21 * at_one[0] + p12 * at_one[1], (g22 - rho) * at_root[0] - g12 * at_root[1]]
        return self._inverse(matrix) @ np.array(right, self._dtype)

    def start(self) -> Array:
        """ψ_i(0), by Theorem 3.1."""
        if self._general:
            return self._sum(self._heights).sum(axis=1)
        means = self._sum(self._bands(self._kernel, 1, None, len(self._kernel))).sum(axis=1)
        return 1 - self._solved(1 - means, self._zeros(2))

    def ladder_heights(self, y: int) -> Array:
        """h_ij(0, y) at [y, i, j]: from surplus 0, ruin with deficit y, in state j. Theorem 3.2."""
        return self._padded(self._heights, count_to(y, "y"))

    @cached_property
    def _heights(self) -> Array:
        g = self._kernel
        if self._general:
            return self._general_heights()
        rho, tails, sums = self._root, self._bands(g, 1, None, len(g)), self._zeros(len(g), 2, 2)
        for y in reversed(range(len(g) - 1)):
            sums[y] = rho * (g[y + 1] + sums[y + 1])  # A_ij(ρ, y)
        return np.array([self._solved(tail, total) for tail, total in zip(tails, sums)], self._dtype)

    def _general_heights(self) -> Array:
        """A drop of x comes at once, or after a first step up and a drop of x + 1 from there."""
        self._require_net_profit()
        ladders = Ladders(self._walk)
        with working(2 * (self._bits or 0) + 64):
            ladder, kernel = ladders.enclosed() if self._bits else ladders.exact_ladder, self._masses()[0]
            self._require(ladder is not None, "the starting values are irrational, so fractions cannot hold them")
            assert ladder is not None
            kernel = kernel.map(ladder.heights.kind)
            return self._array((kernel + Series.of(kernel[0], kernel.kind) @ ladder.heights) >> 1, len(self._kernel))

    def forward(self, u: int) -> Array:
        """ψ_i by the forward recursion (3.4). It is unstable."""
        count, g = count_to(u), self._kernel
        self._require(self._sign_of_determinant != 0, "(3.4) is solved for ψ(u + 1), so g(0) must be invertible")
        found, inverse, now = (
            self._zeros(count, self._states),
            self._inverse(g[0]),
            self._bands(g.sum(axis=2), 1, None, count),
        )
        found[0] = self.start()
        for n in range(count - 1):
            found[n + 1] = inverse @ (found[n] - self._convolved(g, found[1:], n, first=1) - now[n])
        return found

    def _by_first_drop(self, at_once: Array) -> Array:
        """The recursion behind Theorems 3.3 and 3.4, given the chance that the first drop is a counted ruin."""
        heights, found = self._heights, at_once.copy()
        inverse = self._inverse(self._identity(self._states) - heights[0])
        for n in range(1, len(found)):
            found[n] = inverse @ (at_once[n] + self._convolved(heights, found[1:], n - 1, first=1))
        return found

    def running_sum(self, u: int) -> Array:
        """ψ_i by Theorem 3.3, (3.18)–(3.19). It subtracts a running sum from ψ(0), so the far tail is lost."""
        count = count_to(u)
        passed = np.cumsum(self._padded(self._heights.sum(axis=2), count - 1), axis=0)
        return self._by_first_drop(self.start() - np.concatenate([self._zeros(1, self._states), passed]))

    def ladder(self, u: int, y: int | None = None) -> Array:
        """H_i(u, y) = P(ruin, deficit < y) by Theorem 3.4, (3.20)–(3.21); ψ_i if y is None.

        H(0, u + y) − H(0, u) is taken as the sum of its terms, so nothing is subtracted.
        """
        return self._by_first_drop(self._bands(self._heights.sum(axis=2), 0, optional(y, "y", 0), count_to(u)))

    def finite_time(self, u: int, t: int, epsilon: object = 0) -> Array:
        """ψ_i(u, t) by Theorem 5.1.

        With `epsilon` > 0, claims and ruin probabilities below it are dropped, as in (5.3)–(5.4). The result is
        then too low by at most 2 · t · epsilon.
        """
        count, periods = count_to(u), checks.whole(t, "t", least=1)
        small, g = self._number(checks.non_negative(epsilon, "epsilon")), self._kernel.copy()
        now = self._bands(g.sum(axis=2), 1, None, len(g))
        for i in range(self._states):
            last = int(np.argmax(now[:, i] <= small))  # k_(i,1)
            g[last + 1 :, i], now[last + 1 :, i] = g[0, 0, 0] * 0, g[0, 0, 0] * 0
        found = self._zeros(1, self._states)
        for left in reversed(range(periods)):
            size = min(count + left, len(found) + len(g))
            after = np.where(found[1:] >= small, found[1:], found[1:] * 0)
            found = self._padded(now, size) + self._stepped(g, after, size)
            found = found[: 1 + max(np.flatnonzero((found != 0).any(axis=1)), default=0)]
        return self._padded(found, count)

    def _stepped(self, g: Array, values: Array, count: int) -> Array:
        total = self._zeros(count, self._states)
        for i, j in np.ndindex(self._states * bool(len(values)), self._states):
            total[:, i] += self._padded(np.convolve(g[:count, i, j], values[:count, j]), count)
        return total

    def mean_maximum_loss(self) -> Array:
        """E[L_i] = Σ_u ψ_i(u), the appendix's −J_i'(1), from the first moment of the ladder heights."""
        heights = self._heights
        moment = self._sum((heights.sum(axis=2).T * np.arange(len(heights)).astype(self._dtype)).T)
        return self.start() + self._inverse(self._identity(self._states) - self._sum(heights)) @ moment


def _bisected(function: Callable[[arb], arb], bits: int) -> arb:
    """The root in (0, 1) of a function that is positive before it and negative after."""
    low, high = arb(0), arb(1)
    while not high - low < low * arb(2) ** -bits:
        middle = ((low + high) / 2).mid()
        low, high = (middle, high) if function(middle).mid() > 0 else (low, middle)
    return low
