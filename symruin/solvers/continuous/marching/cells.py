"""One cell of a mesh, on which y is a polynomial in a coordinate x that runs from −1 to 1.

Each row holds at the Radau points that end where its information leaves the cell. So a mode that is too fast for the
cell is damped, and a speed may vanish at an end. The polynomial comes from Taylor's recurrence, with the residual as
a further forcing whose size makes the series stop: the tau method.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from flint import arb, arb_mat, ctx, fmpq_poly

from symruin.maths.balls import ball
from symruin.maths.balls.precision import working
from symruin.solvers.continuous.boundary.system import Stretch
from symruin.solvers.continuous.marching.rows import Dense, Equation, diagonal, divided


def from_below(stretch: Stretch) -> list[bool]:
    """For each entry of y, whether the lower end of a cell sets it. No speed changes its sign in a stretch."""
    low, high = stretch.low, stretch.high
    inside = high - 1 if low is None else low + 1 if high is None else (low + high) / 2  # type: ignore[operator]
    return [(stretch.speed(node, inside) < 0) != bool(order) for node, order in stretch.coordinates]


@lru_cache(maxsize=8)
def _residuals(degree: int, upwards: tuple[bool, ...], second: tuple[int, ...]) -> list[arb_mat]:
    """By power of x, the residual's part in each column: y(0), a Radau polynomial for each row, x times some, and 1."""
    size, top, lower = len(upwards), fmpq_poly.legendre_p(degree), fmpq_poly.legendre_p(degree - 1)
    radau = [(top - lower if up else top + lower).numer() for up in upwards]
    found = [arb_mat(size, 2 * size + len(second) + 1) for _ in range(degree + 2)]
    for power, matrix in enumerate(found):
        for i in range(size):
            matrix[i, size + i] = radau[i][power]
        for j, i in enumerate(second, 2 * size):
            matrix[i, j] = radau[i][power - 1] if power else 0
    return found


@lru_cache(maxsize=8)
def sampling(degree: int) -> tuple[list[arb], arb_mat]:
    """Chebyshev points, and the matrix that takes values there to coefficients of the powers of x."""
    with working(8 * degree + 128):
        points = [(arb(2 * j + 1) / (2 * degree)).cos_pi().mid() for j in range(degree)]
        powers = arb_mat([[x**k for k in range(degree)] for x in points])
        return points, divided(powers, diagonal(arb_mat, [1] * degree))


class Cell:
    """Its data are the entries of y, each at the end that sets it, and then a 1. `low` and `high` take them to y."""

    def __init__(
        self, equation: Equation, upwards: Sequence[bool], span: tuple[Fraction, Fraction], degree: int, f: Dense | None
    ) -> None:
        """`f` has a column for each power of x, below `degree`."""
        self.equation, self.forcing, self.degree = equation, f, degree
        kind, size = equation.kind, equation.size
        middle, half = (span[0] + span[1]) / 2, (span[1] - span[0]) / 2
        leads = [a + b * middle for a, b in zip(equation.lead, equation.lead_slope)]
        scale = diagonal(kind, [ball(half / lead) for lead in leads])
        now = (scale * (equation.A + equation.A_slope * ball(middle))).mid()
        before = (scale * equation.A_slope * ball(half)).mid()
        bend = (scale * diagonal(kind, [ball(x) for x in equation.lead_slope])).mid()
        second = tuple(i for i in range(size) if not before[i, i].is_zero())
        stiffness = float((1 + sum((abs(x) for x in now.entries() + before.entries()), arb(0))).log().mid())
        lost = sum(max(stiffness - math.log(k), 0) for k in range(1, degree + 3)) / math.log(2)
        self.bits = ctx.prec + math.ceil(lost) + 2 * degree
        with working(self.bits):
            residuals = _residuals(degree, tuple(upwards), second)
            width = residuals[0].ncols()
            pushes = None if f is None else (scale * equation.B * f).mid()  # FLINT skips the bits under a radius
            terms = [kind([[int(i == j) for j in range(width)] for i in range(size)])]
            for power, residual in enumerate(residuals):
                term = now * terms[-1] + residual
                now -= bend
                if second and power:
                    term += before * terms[-2]
                if pushes is not None and power < degree:
                    for i in range(size):
                        term[i, width - 1] += pushes[i, power]
                terms.append((term / (power + 1)).mid())
            *self._terms, first, last = terms
            even, odd = sum(self._terms[2::2], terms[0]), sum(self._terms[3::2], terms[1])
            low, high, beyond = even - odd, even + odd, last.tolist()
            rows = [a if up else b for a, b, up in zip(low.tolist(), high.tolist(), upwards)]
            rows += first.tolist() + [beyond[i] for i in second]
            right = kind([[int(i == j) for j in range(size)] + [-row[-1]] for i, row in enumerate(rows)])
            solved = divided(kind([row[:-1] for row in rows]), right)
            self._columns = kind([*solved.tolist(), [0] * size + [1]])
            self.low, self.high = (low * self._columns).mid(), (high * self._columns).mid()
            # The last two Legendre coefficients, which tell the error.
            self.tails = [
                (self._terms[k] * self._columns * 2**k / math.comb(2 * k, k)).mid() for k in (degree - 1, degree)
            ]

    def polynomials(self, data: Dense) -> Dense:
        """The phases' values, with a column for each power of x."""
        equation, kind = self.equation, self.equation.kind
        with working(self.bits):
            weights = self._columns * data.mid()
            found = equation.C * kind([(term * weights).entries() for term in self._terms]).transpose().mid()
            if self.forcing is not None:
                found += kind([[*row, 0] for row in (equation.D * self.forcing).tolist()])
            return found.mid()
