"""Float arrays from a mesh: many short Taylor polynomials, each checked against a second mesh."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np
from flint import acb_mat, arb, arb_poly

from symruin.maths.balls import ball
from symruin.maths.balls.precision import working
from symruin.maths.exact.matrices import to_flint
from symruin.solvers.continuous.boundary.solver import SystemSolver
from symruin.solvers.continuous.marching.curve import Curve
from symruin.solvers.continuous.marching.mesh import FLOOR

if TYPE_CHECKING:
    from symruin.maths.floats.sums import Floats, Mask

_LEAST = 1e-321
_TERMS = 10
_MOST_PARTS = 2**24


class Table:
    def __init__(self, solver: SystemSolver, curve: Curve, other: Curve, state: int, reach: Fraction) -> None:
        self._starts: list[float] = []
        self._rows: list[list[float]] = []
        with working(320):
            start = acb_mat(to_flint([solver.process.starts[state]]))
            for index, (low, high) in enumerate(curve.spans):
                if 0 <= low <= reach:
                    known = solver.fraction(solver.place((low + high) / 2), state)
                    shape = (start * curve.polynomials(index)).real.entries() if known is None else [ball(known)]
                    polynomial, inner = arb_poly(shape), (low + 7 * high) / 8
                    agrees = known is not None or _close(
                        polynomial(arb(0.75)), (start * other.inside(inner))[0, 0].real
                    )
                    self._add(polynomial, low, high, agrees)
            self._levels: dict[float, float] = {}
            for index, edge in enumerate(solver.system.edges):
                a, b = ((start * each.edges[index])[0, 0].real for each in (curve, other))
                known = solver.fraction(("edge", index), state)
                value = float(known) if known is not None else float(a) if _close(a, b) else np.nan
                if 0 <= edge.at <= reach:  # a float next to a level that is none itself may lie on either side
                    self._levels[float(edge.at)] = value if edge.at == float(edge.at) else np.nan
            if edge.above is None and edge.at <= reach:
                self._starts.append(float(edge.at))
                line = [value, float(solver.system.slope)] + [0.0] * (_TERMS - 2)
                self._rows.append([float(edge.at), 1.0, *line])
        self._bounds, self._columns = np.array(self._starts), np.array(self._rows).T.copy()

    def _add(self, polynomial: arb_poly, low: Fraction, high: Fraction, agrees: bool, parts: int = 1) -> None:
        """The part from `low` to `high`, which the polynomial covers as its variable runs from −1 to 1."""
        half, middle = (high - low) / 2, float((low + high) / 2)
        sizes = [abs(float(x)) for x in polynomial.coeffs()] or [0.0]
        is_flat = sum(sizes[1:]) <= 0.6 * sizes[0] + _LEAST  # so that nothing cancels
        if agrees and is_flat and sum(sizes[_TERMS:]) <= 1e-15 * sizes[0] + _LEAST:
            centred = polynomial(arb_poly([ball((Fraction(middle) - low - half) / half), 1]))
            row = [float(centred[k]) for k in range(_TERMS)]
        elif agrees and parts < _MOST_PARTS and sum(sizes) < np.inf:
            for side, span in ((-0.5, (low, low + half)), (0.5, (low + half, high))):
                self._add(polynomial(arb_poly([side, 0.5])), *span, agrees, 2 * parts)
            return
        else:
            row = [np.nan] * _TERMS
        self._starts.append(float(low))
        self._rows.append([middle, 1 / float(half), *row])

    def __call__(self, u: Floats) -> tuple[Floats, Mask]:
        index = np.searchsorted(self._bounds, u, side="right") - 1
        middles, scales, *coefficients = self._columns
        x, values = (u - middles.take(index)) * scales.take(index), coefficients[-1].take(index)
        for column in coefficients[-2::-1]:
            values *= x
            values += column.take(index)
        for level, value in self._levels.items():
            values[u == level] = value
        return values + 0.0, np.isnan(values)  # no −0


def _close(a: arb, b: arb) -> bool:
    return bool(abs(a - b).mid() <= (max(abs(a).mid(), FLOOR) * 2e-15).mid())
