"""Finite-time survival from the Volterra system (5.30)–(5.31) of Reinhard (1984), by collocation in float64:

R(x, t) = W(x, t) − ∫_0^t W'(x, v) C R(0, t − v) dv.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import arb
from scipy.interpolate import BarycentricInterpolator

from symruin.maths.balls import ball
from symruin.maths.balls.inversion import ContinuedFraction
from symruin.maths.balls.precision import working
from symruin.maths.floats.fourier import Array
from symruin.questions.question import Question
from symruin.solvers.continuous.process import Process
from symruin.solvers.estimates.symbol import Symbol
from symruin.support.progress import tracked


def _payout(process: Process, x: Fraction, times: Array, rows: Sequence[int], powers: Sequence[int]) -> Array:
    """These rows of W(x, t) for the power 1, and of its density in x for the power 0, at each time.

    The transform is shifted so that the least pay-out is at 0.
    A slower premium puts an atom at a negative x, which only the continued fraction copes with.
    """
    fastest, size, found = max(process.premiums), process.size, []
    with working(256):
        symbol = Symbol(process, Question())
        for t in tracked(times.tolist(), "inverting the pay-out's transform"):
            rule = ContinuedFraction(ball(x) + ball(fastest) * t, 14, 4 * float(fastest / min(process.premiums)) - 4)
            values = [
                ((symbol.matrix(s) - symbol.identity * s * ball(fastest)) * arb(t)).exp().entries() for s in rule.nodes
            ]
            series = [[value[i * size + j] for value in values] for i in rows for j in range(size)]
            found.append(
                [[rule.invert([v / s**n for v, s in zip(each, rule.nodes)]) for each in series] for n in powers]
            )
    return np.array(found, dtype=float).reshape(len(times), len(powers), len(rows), size).swapaxes(0, 1)


def survival(process: Process, u: Fraction, horizon: Fraction, start: int, count: int) -> Array:
    """R_(start, j)(u, horizon). Functions of time start fast and end slowly, so are polynomials in its square root."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    nodes, weights, end, size = (nodes + 1) / 2, weights / 2, float(horizon), process.size
    times, basis, premiums = (
        end * nodes**2,
        BarycentricInterpolator(nodes, np.eye(count)),
        np.array(process.premiums, float),
    )
    shares, widths = np.sin(np.pi * nodes / 2) ** 2, weights * np.pi / 2 * np.sin(np.pi * nodes)

    def convolution(density: Array, t: float) -> Array:
        """The integral as a matrix that acts on R(0, ·) at the nodes."""
        early, late = basis(np.sqrt(t * shares / end)), basis(np.sqrt(t * (1 - shares) / end))
        return np.einsum("q,qa,aik,qb->ibk", t * widths, early, density * premiums, late, optimize=True).reshape(
            density.shape[1], -1
        )

    spread, density = _payout(process, Fraction(0), times, range(size), (1, 0))
    system = np.eye(count * size) + np.concatenate([convolution(density, t) for t in times])
    from_zero = np.linalg.solve(system, spread.reshape(-1, size))
    (spread,), (density,) = _payout(process, u, np.array([end]), [start], [1]), _payout(process, u, times, [start], [0])
    return (spread[0] - convolution(density, end) @ from_zero)[0]
