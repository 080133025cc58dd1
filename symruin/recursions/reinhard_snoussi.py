"""The algorithms of Reinhard and Snoussi (2001), with equation numbers from that paper.

Three recursions are corrected from the text as transcribed: (25) also holds at u = x; (47) subtracts the
chance of immediate ruin; and (48) is (25) for the joint law. In (55) the sum is over F_1.
"""

from __future__ import annotations

import numpy as np

from symruin.models import Discrete
from symruin.recursions.base import Algorithm, Array, Precision, count_to, optional


class ReinhardSnoussi(Algorithm):
    """F_i(u, x, y) = P(ruin, surplus before it < x, deficit ≤ y), where only state 1 can make a gain.

    `x` and `y` may be None for no limit. A result has a row for each u from 0 on, and a column for each state.

    A model is refused unless it has a premium of 1, net profit, ruin below zero, and periods without claims only in
    state 1. In floating point, `forward` loses digits as u grows, and `ladder` keeps them.

    >>> import symruin as sr
    >>> from symruin.recursions import ReinhardSnoussi
    >>> algorithm = ReinhardSnoussi(sr.load("reinhard-snoussi-2001-example-1"))
    >>> algorithm.ladder(1, x=1)[1].tolist()
    [Fraction(23, 100), Fraction(47, 100)]
    """

    def __init__(self, model: Discrete, precision: Precision = "exact") -> None:
        super().__init__(model, precision)
        g = self._kernel = self._padded(self._kernel, max(len(self._kernel), 3))
        self._require(not self._walk.ruin_at_zero, 'ruin means a surplus below zero, (8), but the model has "at-zero"')
        gaining = [i + 1 for i in range(1, self._states) if any(g[0, i] != 0)]
        self._require(
            not gaining,
            f"(12), that only state 1 has periods without claims, but state {min(gaining, default=0)} has them too",
        )
        self._require_net_profit()
        others = self._identity(self._states - 1)
        self._stay = self._inverse(others - g[1, 1:, 1:])
        self._rise = self._product(g[0, 0, 1:], self._stay)
        self._visits = self._product(self._chain[0, 1:], self._inverse(others - self._chain[1:, 1:]))
        self._f0 = g[0, 0, 0] + self._product(self._rise, g[1, 1:, 0])

    def _product(self, vector: Array, array: Array) -> Array:
        return self._sum((array.T * vector).T)

    def _before_state_1(self, source: Array) -> Array:
        """Solves X(u) = Σ_l g⁽¹⁾(l) X(u + 1 − l) + source(u), the form of (17), (19) and (43)."""
        found = self._zeros(*source.shape)
        for u in range(len(source) * (self._states > 1)):
            found[u] = self._stay @ (source[u] + self._convolved(self._kernel[:, 1:, 1:], found, u + 1, first=2))
        return found

    def _ruin_now(self, count: int, x: object, y: object) -> Array:
        """The chance of a counted ruin in the next period: the last terms of (13) and (40)."""
        chances = self._bands(self._kernel.sum(axis=2), 2, optional(y, "y", 1), count)
        return self._padded(chances[: optional(x, "x", 1)], count)

    def first_return(self, d: int) -> Array:
        """K_i(0), …, K_i(d) for the states from 2 on: the law of the loss until state 1 is reached. (17)"""
        return self._before_state_1(self._padded(self._kernel[1:, 1:, 0], count_to(d, "d")))

    def ruin_before_return(self, u: int, x: int | None = None, y: int | None = None) -> Array:
        """F*_i for the states from 2 on: ruin before or on reaching state 1. (19) and (43)"""
        return self._before_state_1(self._ruin_now(count_to(u), x, y)[:, 1:])

    def _from_zero(self, all_levels: Array, level_0: Array) -> Array:
        """The form shared by (32), (36), (37) and (49)–(51), for the claims of all levels and of level 0."""
        return (
            all_levels[0] - self._product(self._rise, level_0[1:]) + self._product(self._visits, all_levels[1:])
        ) / self._f0

    def _from_surplus_zero(self, at_zero: Array, y: int | None) -> Array:
        """The value one level below 0, from which a period without claims leads to level 0."""
        return self._kernel[0] @ at_zero + self._bands(self._kernel.sum(axis=2), 1, y, 1)[0]

    def start(self, x: int | None = None, y: int | None = None) -> Array:
        """F_1(0, x, y). (32) and (49)"""
        chances = self._ruin_now(len(self._kernel), x, y)
        return self._from_zero(self._sum(chances), chances[0])

    def joint_mass(self, x: int, y: int) -> Array:
        """f_1(0, x, y): from surplus 0, ruin with surplus x before it and deficit y. (50) and (51)"""
        before, deficit = optional(x, "x", 0) or 0, optional(y, "y", 1) or 1
        claims = self._sum(self._kernel[before + deficit + 1 : before + deficit + 2]).sum(axis=1)
        return self._from_zero(claims, claims * int(before == 0))

    def ladder_heights(self, y: int) -> Array:
        """ψ_1j(0, y) in row y and column j: from surplus 0, ruin with deficit y, in state j. (36) and (37)"""
        count = count_to(y, "y")
        tails, masses = self._bands(self._kernel, 1, None, count), self._padded(self._kernel[1:], count)
        heights = self._zeros(count, self._states)
        for depth in range(1, min(count, len(self._kernel))):
            heights[depth] = self._from_zero(tails[depth], masses[depth])
        return heights

    def forward(self, u: int, x: int | None = None, y: int | None = None) -> Array:
        """F_i by the forward recursion (24)–(25) or (47)–(48), then (20) or (44). It is unstable."""
        count, g = count_to(u), self._kernel
        returns, starred, now = self.first_return(u + 1), self.ruin_before_return(u, x, y), self._ruin_now(count, x, y)
        through = [self._convolved(g[:, :1, 1:], returns, n) for n in range(count + 1)]
        f = (self._padded(g[:, 0, :1], count + 1) + np.array(through))[:, :, None]  # (23)
        first = self._zeros(count, 1)
        first[0] = self.start(x, y)
        for n in range(1, count):
            earlier = self._convolved(f, first, n, first=1) + self._convolved(g[:, :1, 1:], starred, n)
            first[n] = (first[n - 1] - earlier - now[n - 1, 0]) / self._f0
        rest = [self._convolved(returns[:, :, None], first, n) + starred[n] for n in range(count)]
        return np.concatenate([first, np.array(rest).reshape(count, -1)], axis=1)

    def ladder(self, u: int, x: int | None = None, y: int | None = None) -> Array:
        """F_i by the stable recursion (33)–(38) or (52)–(55), which conditions on the first drop."""
        count, reach = count_to(u), len(self._kernel)
        heights, returns = self.ladder_heights(reach)[:, None, :], self.first_return(u)[:, :, None]
        starred, found = self.ruin_before_return(u, x, y), self._zeros(count, self._states)
        # The double sum of f_1(0, v, k) in (33) and (52) is linear in the claims, so it is taken inside.
        now = self._ruin_now(max(count, reach), x, y)
        later = self._bands(now, 0, None, count)
        for n in range(count):
            found[n, 0] = self._convolved(heights, found, n, first=1)[0] + self._from_zero(later[n], now[n])
            found[n, 1:] = self._convolved(returns, found[:, :1], n) + starred[n]
        return found


from_surplus_zero = ReinhardSnoussi._from_surplus_zero  # for the stability probe, and not for users
