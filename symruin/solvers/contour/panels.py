"""Polynomials that provably follow φ̂ along a straight path, piece by piece.

On a piece s = centre + step · z, −1 ≤ z ≤ 1, the power series y of F⁻¹ (C φ(0) − ω̂) is found with no regard to errors,
and so is a short one V for F⁻¹. If ‖I − V F‖ ≤ q < 1 on the piece, then F is regular there and

    ‖φ̂ − y‖ ≤ ‖V‖ / (1 − q) · ‖C φ(0) − ω̂ − F y‖.

Each norm is bounded by the sum of those of the coefficients. A piece is shortened until the residual is small.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator
from dataclasses import dataclass

from flint import acb, acb_mat, arb, arb_poly

from symruin.maths.balls.filon import Filon
from symruin.maths.balls.precision import TooWide
from symruin.solvers.contour.system import System, norm
from symruin.solvers.estimates.symbol import solved
from symruin.support.errors import UndecidedError

_LONGEST = 0.24  # the step, as a share of the distance to 0 or to the first singularity on the left
_SHORTEST = 1e-7
_MOST_TRIES = 2_000


@dataclass(frozen=True)
class Panel:
    centre: acb
    step: acb
    states: list[Filon]  # the polynomial for each initial state
    error: arb

    def integral(self, u: arb, state: int, negligible: arb) -> arb:
        """Im ∫ e^(su) φ̂(s) ds over the piece. Where the exponential is `negligible`, a bound is enough."""
        most, polynomial = (u * (self.centre.real + abs(self.step.real))).exp(), self.states[state]
        if most < negligible:
            return arb(0, (2 * abs(self.step) * most * (self.error + polynomial.size)).upper())
        value = self.step * (self.centre * u).exp() * polynomial(self.step * u)
        return value.imag + arb(0, (2 * abs(self.step) * most * self.error).upper())


class Paver:
    """Lays panels whose residuals are about 2^−bits of the terms that make them up."""

    def __init__(self, system: System, initial: acb_mat, apex: float, bits: int) -> None:
        self.system, self.initial, self.apex = system, initial, apex
        self.count, self.tolerance = bits // 2 + 4, arb(2) ** -bits
        self._share, self._tries = _LONGEST, 0

    def along(self, start: acb, direction: acb, length: float) -> Iterator[Panel]:
        """Panels from `start` to at least `length` times `direction` beyond it. They join exactly."""
        done = 0.0
        while done < length:
            distance = min(abs(start).mid(), abs(start - self.apex).mid())
            half = float(distance / abs(direction)) * self._share / (1 - 0.6 * self._share)
            step = direction * (half := rounded(half))
            centre, end = start + step, start + 2 * step
            self._tries += 1
            if self._share < _SHORTEST or self._tries > _MOST_TRIES:
                raise UndecidedError("this could not be certified: the transform varies too quickly along the path")
            if not (step.is_exact() and centre.is_exact() and end.is_exact()):
                raise TooWide
            panel, excess = self._panel(centre, step) if 2 * abs(step) < abs(centre) else (None, arb.nan())
            change = float((excess.upper() + 2.0**-40).log()) / self.count if excess.is_finite() else 1
            self._share = min(self._share * 0.94 * math.exp(-min(change, 2)), _LONGEST)
            if panel:
                start, done = end, done + 2 * half
                yield panel

    def _panel(self, centre: acb, step: acb) -> tuple[Panel | None, arb]:
        """The panel if it is good enough, and what truncation costs in units of the tolerance."""
        matrix, penalty, worst = self.system.about(centre, step, self.count)
        if not (excess := worst / self.tolerance) < 1:
            return None, excess
        sizes, identity = [norm(term) for term in matrix.terms], self.system.symbol.identity
        short = self.count // 5 + 2
        try:
            # V F − I is the residual of a series on the left of F, so its transpose is solved for.
            inverse, residuals = _quotient([term.transpose() for term in matrix.terms], [identity], short)
            right = [self.initial - penalty.terms[0], *(-term for term in penalty.terms[1:])]
            series, errors = _quotient(matrix.terms, right, self.count)
        except ZeroDivisionError:
            return None, arb.nan()
        inverse_sizes, own = [norm(term.transpose()) for term in inverse], [norm(term) for term in series]
        defect = sum(norm(term.transpose()) for term in residuals) + _beyond(sizes, inverse_sizes)
        if not (defect := defect + sum(inverse_sizes) * matrix.error) < 0.5:
            return None, arb.nan()
        rest = _beyond(sizes, own)
        scale = (sum(sizes) + norm(self.system.symbol.moves)) * sum(own) + norm(self.initial)
        if not (excess := excess.max(rest / scale / self.tolerance)) < 1:
            return None, excess
        residual = sum(map(norm, errors)) + rest + penalty.error + matrix.error * sum(own)
        rows = zip(*((self.system.symbol.starts * term).entries() for term in series))
        error = sum(inverse_sizes) / (1 - defect) * residual
        return Panel(centre, step, [Filon(list(row)) for row in rows], error), excess


def rounded(value: float) -> float:
    """To 12 bits or so, which keeps sums of such numbers exact."""
    fraction, exponent = math.frexp(value)
    return math.ldexp(round(fraction * 4096), exponent - 12)


def _quotient(matrix: list[acb_mat], right: list[acb_mat], count: int) -> tuple[list[acb_mat], list[acb_mat]]:
    """Exact coefficients of a series near matrix⁻¹ · right, and balls around the first `count` of its residual."""
    inverse, zero = solved(matrix[0].mid(), acb_mat(matrix[0].nrows(), matrix[0].ncols(), 1)).mid(), right[0] * 0
    series: list[acb_mat] = []
    residuals = []
    for n in range(count):
        rest = (right[n] if n < len(right) else zero) - sum(map(operator.mul, matrix[n:0:-1], series), zero)
        series.append((inverse * rest).mid())
        residuals.append(rest - matrix[0] * series[-1])
    return series, residuals


def _beyond(matrix: list[arb], series: list[arb]) -> arb:
    """From the norms of their coefficients, a bound on the terms of a product past the degree of `series`."""
    return (arb_poly(matrix) * arb_poly(series)).right_shift(len(series))(arb(1))
