"""The Wiener–Hopf factorisation of a walk, enclosed without finding any root.

    I − A(z) = (I − W(1/z)) (I − H(z)).

H_y is the law of the first drop below the starting level, and W has degree at most the premium. Comparing
coefficients, with N = (I − W)⁻¹ the expected visits to each level before that drop,

    H_y = Σ_n N_n A(n + y),    W_j = A(−j) + Σ_y W_(j+y) H_y =: Φ(W)_j.

Φ is monotone and convex, and W is its least fixed point. So Φ(U) < U proves W ≤ U and that no other fixed
point lies below U, and then L ≤ Φ(L), L ≤ U proves L ≤ W. Newton's method on (1 ∓ η) Φ finds such L and U.
Singular g(0), periodic chains and claims on a sublattice need no special care.

At zero drift there is no U, but π W(1) = π for the stationary law π. Then L ≤ W follows from two checks: L < Φ(L)
in every entry of L that is not zero, and π L(1) < π.

1. By the first, L ≤ θ Φ(L) for some θ < 1, and θ Φ is the map of the discounted kernel θ A.
2. For any X, with H made from X as above but for θ A, comparing coefficients gives
   (I − X(1/z)) (I − H(z)) = I − θ A(z) + (θ Φ(X) − X)(1/z). Put z = 1, multiply by π, and write δ(X) = π − π X(1):
   δ(θ Φ(X)) = δ(X) H(1) + (1 − θ) π. Where δ(X) > 0, X(1) has spectral radius below 1, so H(1) is finite.
3. By the second check δ(L) > 0, so every iterate of θ Φ from L has δ ≥ (1 − θ) π. The iterates rise and are
   bounded, so they tend to a fixed point X ≥ L.
4. There δ (I − H(1)) = (1 − θ) π > 0, so H(1) has spectral radius below 1 as well. Only one factorisation of
   I − θ A has both radii below 1, by Liouville's theorem, so X is the W of the discounted walk, and L ≤ X ≤ W.

Since π (W − L)(1) = δ(L) and no entry of W − L is negative, each in row i and column j is at most δ_j / π_i.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from copy import copy

import numpy as np
from flint import arb, arb_mat, arb_poly, ctx, fmpq, fmpq_poly

from symruin.maths.balls import ball
from symruin.maths.balls.precision import TooWide, working
from symruin.maths.exact.series import Series, resolvent
from symruin.solvers.discrete.tails import Cutoff, up_to
from symruin.solvers.discrete.walk import Walk
from symruin.support import limits
from symruin.support.errors import UndecidedError

Place = tuple[int, int, int]  # a power, a row and a column of W

_WORST_FLOAT_CONDITION = 1e10
_PADDINGS = 200
_FEW_UNKNOWNS = 64  # up to here a Jacobian in balls costs less than the steps that it saves at a high precision
FLOAT_STEPS_BITS = 600  # the precision up to which steps that gain 50 bits each are quick enough


class Factorisation:
    """For a kernel that holds A(d) at the power d + premium, exactly or in balls."""

    def __init__(self, walk: Walk, kernel: Series, cut: Cutoff | None) -> None:
        self.walk, self.cut = walk, cut
        self.depth = max(kernel.length - walk.premium if cut is None else cut.deepest + 1, 1)
        self.rises = kernel.mirrored(walk.premium + 1)
        self._falls = (kernel >> walk.premium).mirrored(self.depth)
        if cut is not None:  # what lies past the cut adds at most mild^(depth − y) · steep^(−depth) · reach
            with working(64):
                mild, least = cut.mild.upper(), cut.steep**-self.depth
                self._shape = arb_poly([up_to(mild ** (t + 1) * least) for t in range(self.depth)])

    def spread(self, w: Series, visits: Series, mirrored: Series, paid: bool = False) -> Series:
        """Σ_n N_n source(n + y), for A or what is `paid`, mirrored as the result is."""
        total = (visits @ mirrored).cut(self.depth)
        if self.cut is None:
            return total
        reach = self.reach(w, paid)
        return total + Series([[self._shape * entry.upper() for entry in row] for row in reach.tolist()])

    def reach(self, w: Series, paid: bool) -> arb_mat:
        """A bound on steep^y · Σ_n N_n source(n + y), for A itself or for the single column ω."""
        assert self.cut is not None
        walk, source = self.walk, arb_mat(self.cut.bound)
        if paid:  # a value that is 0 must not get a radius
            counted = [walk.question.penalty.state in (None, j) for j in range(walk.size)]
            source *= arb_mat([[int(own and walk.highest_start >= self.depth - 1)] for own in counted])
        return arb_mat(resolvent(w.at(1 / self.cut.mild))) * source

    def image(self, w: Series) -> tuple[Series, Series, Series]:
        """Φ(W), with N and the mirrored H that it came from."""
        visits = w.renewal(self.depth)
        heights = self.spread(w, visits, self._falls).cut(self.depth - 1)
        skipped = max(self.depth - 1 - self.walk.premium, 0)
        return self.rises + ((w @ (heights >> skipped)) >> (self.depth - 1 - skipped)), visits, heights

    def rises_given(self, heights: Series, scale: arb) -> Series:
        """The W with W = scale · Φ(W) if the mirrored H is held fixed. Its tiny entries are as accurate as H is."""
        count = self.walk.premium + 1
        steps = heights.mirrored(self.depth).cut(count).map(lambda entry: entry * scale)
        return (self.rises.mirrored(count).map(lambda entry: entry * scale) @ steps.renewal(count)).mirrored(count)

    def enclosure(self, slack: arb, guess: Series | None = None) -> Series:
        """Balls around W, from bounds that are about `slack` apart, or its square root at zero drift."""
        newton = _Newton(self, self._support())
        start = [guess.rows[i][j][power].lower().max(arb(0)) if guess else arb(0) for power, i, j in newton.places]
        lower = newton.solve(start, 1 - slack, slack)
        while short := [n for n, (x, y) in enumerate(zip(lower, newton.image(lower))) if not (x < y or x.is_zero())]:
            lower = [arb(0) if n in short else x for n, x in enumerate(lower)]
        if self.walk.is_critical:
            upper = self._by_conservation(newton.places, lower)
        else:
            upper = newton.padded(newton.solve(lower, 1 + slack, slack), [x.is_zero() for x in lower])
            if not all(low <= high and image < high for low, high, image in zip(lower, upper, newton.image(upper))):
                raise TooWide
        return self.series(newton.places, [low.union(high) for low, high in zip(lower, upper)])

    def series(self, places: list[Place], values: list[arb]) -> Series:
        size = self.walk.size
        table = [[[0] * (self.walk.premium + 1) for _ in range(size)] for _ in range(size)]
        for (power, i, j), value in zip(places, values):
            table[i][j][power] = value
        return Series([[self.rises.kind(entry) for entry in row] for row in table])

    def _support(self) -> list[Place]:
        """The entries of W that are not zero: those that iterating Φ from 0 ever makes so."""
        places: list[Place] = []

        def flat(entry: arb_poly) -> arb_poly:
            return arb_poly([int(not value.is_zero()) for value in entry.coeffs()])

        pattern = copy(self)  # products are slow where the coefficients differ vastly in size
        pattern.rises, pattern._falls = self.rises.map(flat), self._falls.map(flat)
        with working(64):
            while True:
                counts = Counter(i for _, i, _ in places)  # rows that sum to nearly 1 keep the series well scaled
                image = pattern.image(self.series(places, [arb(1 - 2**-12) / counts[i] for _, i, _ in places]))[0]
                found = [
                    (power, i, j)
                    for i, row in enumerate(image.rows)
                    for j, entry in enumerate(row)
                    for power, value in enumerate(entry.coeffs())
                    if not value.is_zero()
                ]
                if len(found) > limits.LADDER_UNKNOWNS:
                    raise UndecidedError(f"states² × premium is too large: the limit is {limits.LADDER_UNKNOWNS:,}")
                if found == places:
                    return places
                places = found

    def _by_conservation(self, places: list[Place], lower: list[arb]) -> list[arb]:
        shares = [ball(share) for share in self.walk.stationary]
        missing = list(shares)
        for (_, i, j), value in zip(places, lower):
            missing[j] -= shares[i] * value
        if not all(value > 0 for value in missing):
            raise TooWide
        return [value + missing[j] / shares[i] for (_, i, j), value in zip(places, lower)]


class _Newton:
    """Newton's method, with a float64 Jacobian that is kept while it serves, or one in balls.

    Balls are taken near zero drift, and for few unknowns at a high precision.
    """

    def __init__(self, factorisation: Factorisation, places: list[Place]) -> None:
        self.factorisation, self.places = factorisation, places
        self._correct: Callable[[list[arb]], list[arb]] | None = None
        self._in_floats = ctx.prec < 2 * FLOAT_STEPS_BITS or len(places) > _FEW_UNKNOWNS
        self._latest: tuple[list[arb], tuple[Series, Series, Series, Series]] | None = None

    def _at(self, values: list[arb]) -> tuple[Series, Series, Series, Series]:
        """W, Φ(W), N and the mirrored H."""
        if self._latest is None or self._latest[0] is not values:
            w = self.factorisation.series(self.places, values)
            self._latest = values, (w, *self.factorisation.image(w))
        return self._latest[1]

    def image(self, values: list[arb]) -> list[arb]:
        return self._entries(self._at(values)[1])

    def _entries(self, series: Series) -> list[arb]:
        return [series.rows[i][j][power] for power, i, j in self.places]

    def solve(self, values: list[arb], scale: arb, slack: arb) -> list[arb]:
        """A point whose residual in scale · Φ(W) = W is small beside slack · W."""
        previous, polished, stretch, critical = None, False, arb(1), self.factorisation.walk.is_critical
        for _ in range(ctx.prec + 100):
            w, image, visits, heights = self._at(values)
            residual = [(scale * y - x).mid() for x, y in zip(values, self._entries(image))]
            size = max(map(abs, residual), default=arb(0))
            blur = (y.rad() / 16 for y in self._entries(image))  # an entry that is 0 but for the cut gets no sharper
            if all(abs(r) < slack * x / 4 or abs(r) < b for r, x, b in zip(residual, values, blur)):
                return values
            if polished := not polished and size < slack * 2**-20:  # only tiny entries are still wrong
                values = [x.mid().max(arb(0)) for x in self._entries(self.factorisation.rises_given(heights, scale))]
                previous = None
                continue
            if size < arb(2) ** (16 - ctx.prec):
                return values
            if self._correct is None or critical or (previous is not None and size > previous * 2**-14):
                self._correct = self._corrector(w, visits, heights)
            steps = self._correct([r / size for r in residual])
            # At zero drift the root is nearly double, so a step goes half the way. Every other one is made to go
            # nearly all of it, but stops short of the least root.
            far = critical and stretch == 1 and 256 * slack < size < 2**-16
            stretch = (2 - size.root(4).max(16 * (slack / size).sqrt())).mid() if far else arb(1)
            values, previous = [(x + size * stretch * step).mid().max(arb(0)) for x, step in zip(values, steps)], size
        raise TooWide

    def padded(self, upper: list[arb], unseen: list[bool]) -> list[arb]:
        """Raise the entries that only the bound on the cut keeps from 0. No relative slack lifts them over it."""
        pad = 4 * max((y.abs_upper() for y, own in zip(self.image(upper), unseen) if own), default=arb(0))
        for _ in range(_PADDINGS):
            image = self.image(upper)
            if all(y < x for x, y, own in zip(upper, image, unseen) if own):
                break
            upper = [(y + pad).upper() if own else x for x, y, own in zip(upper, image, unseen)]
        return upper

    def _corrector(self, w: Series, visits: Series, heights: Series) -> Callable[[list[arb]], list[arb]]:
        if self._in_floats:
            try:
                inverse = np.linalg.inv(np.eye(len(self.places)) - self._jacobian(w, visits, heights, float))
                self._in_floats = bool(abs(inverse).max() < _WORST_FLOAT_CONDITION)
            except np.linalg.LinAlgError:
                self._in_floats = False
            if self._in_floats:
                return lambda residual: [arb(x) for x in (inverse @ np.array(residual, dtype=float)).tolist()]
        matrix = arb_mat((np.eye(len(self.places), dtype=int) - self._jacobian(w, visits, heights, object)).tolist())

        def correct(residual: list[arb]) -> list[arb]:
            try:
                return matrix.solve(arb_mat([[r] for r in residual]), algorithm="approx").entries()
            except ZeroDivisionError:
                raise TooWide from None

        return correct

    def _jacobian(self, w: Series, visits: Series, heights: Series, dtype: type) -> np.ndarray:
        """dΦ_k = Σ_j Σ_t P_kt dW_j H_(t+j) + Σ_(j>k) dW_j H_(j−k), where P_kt = Σ_(y≥1) W_(k+y) N_(t−y)."""
        depth, top, size = self.factorisation.depth, self.factorisation.walk.premium, len(w.rows)
        rises, n = _array(w, top + 1, dtype), _array(visits, depth, dtype)
        h = np.concatenate([_array(heights, depth, dtype)[::-1], np.zeros((top + 1, size, size), dtype)])
        if dtype is float:  # drops too rare to show in a float
            depth = int(np.flatnonzero(h[:depth].max(axis=(1, 2)) >= 1e-20 * h.max())[-1]) + 1
            n = n[:depth]
        p: np.ndarray = np.zeros((top + 1, depth, size, size), dtype)
        for k in reversed(range(top)):
            p[k, 1:] = rises[k + 1] @ n[:-1] + p[k + 1, :-1]
        shifted = np.stack([h[j : j + depth] for j in range(top + 1)])
        power, row, column = (np.array(part) for part in zip(*self.places))
        left = p.transpose(0, 2, 3, 1).reshape(-1, depth)
        right = shifted.transpose(1, 0, 2, 3).reshape(depth, -1)
        product = (
            left @ right if dtype is float else np.array((arb_mat(left.tolist()) * arb_mat(right.tolist())).tolist())
        )
        out, into = np.ix_(range(len(power)), range(len(power)))
        chained = product.reshape(top + 1, size, size, top + 1, size, size)[
            power[out], row[out], row[into], power[into], column[into], column[out]
        ]
        gap = np.maximum(power[into] - power[out], 0)  # H_0 is zero
        return chained + h[gap, column[into], column[out]] * (row[into] == row[out]).astype(int)


def _array(series: Series, count: int, dtype: type) -> np.ndarray:
    table: np.ndarray = np.zeros((count, len(series.rows), len(series.rows)), dtype)
    for i, row in enumerate(series.rows):
        for j, entry in enumerate(row):
            table[: entry.length(), i, j] = entry.coeffs()
    return table if dtype is object else np.where(table < 1e-60, 0, table)  # subnormal floats are slow


def rational_guess(enclosure: Series) -> Series | None:
    """The simplest fractions in the balls, if they are far simpler than chance would make them."""
    rows = [[[_simplest(value) for value in entry.coeffs()] for entry in row] for row in enclosure.rows]
    if any(value is None for row in rows for entry in row for value in entry):
        return None
    return Series([[fmpq_poly(entry) for entry in row] for row in rows])


def _simplest(value: arb) -> fmpq | None:
    """The first convergent of the midpoint that lies in the ball."""
    rest, (p, q, p0, q0) = value.mid().fmpq(), (1, 0, 0, 1)
    while True:
        whole = rest.floor()
        p, q, p0, q0 = whole * p + p0, whole * q + q0, p, q
        if value.rad() * q * q > 2**-24:
            return None
        if abs(value.mid().fmpq() - fmpq(p, q)) <= value.rad().fmpq():
            return fmpq(p, q)
        rest = 1 / (rest - whole)
