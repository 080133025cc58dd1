"""Bounds on ultimate ruin, from the ladder heights rounded down and up.

Take any rows v_j and any ρ_j on the right, and let g_r(ρ, y) = ∫ e^(−ρx) P(X_r > x + y) dx. If T(y) is the matrix
with v_j C T(y) = Σ_r (v_j a_r) g_r(ρ_j, y) b_rᵀ, then integrating the equation for φ against v_j e^(−ρ_j x) gives

    φ(u) = T(u) 1 − ∫ dT(y) φ(u − y) + e,    |v_j C e| ≤ ‖v_j F(ρ_j)‖₁ / Re ρ_j.

At the roots of det F, T is the tail of the ladder heights. Since φ falls from at most 1, an error in T moves the right
side by no more than its own size. Both rounded equations are solved in floats, and their residuals are then bounded.
"""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np
from flint import acb, acb_mat, arb, arb_mat

from symruin.laws.base import Measure
from symruin.maths.balls import ball, greatest, solve
from symruin.maths.floats.convolution import EPSILON, Convolver
from symruin.maths.floats.fourier import Array, Circle, discounted_tails, solve_each
from symruin.questions.question import Question
from symruin.solvers.base import Point
from symruin.solvers.continuous.process import Process
from symruin.solvers.estimates.curves import Curves
from symruin.solvers.estimates.solvent import Solvent

_CELLS = 2**18  # for one phase


def enclosures(process: Process, question: Question, points: list[Point], effort: float) -> dict[Point, arb]:
    size, cells = process.size, 2 ** max(int(math.log2(min(_CELLS * effort, 4 * _CELLS / process.size**2))), 10)
    step = Fraction(float(max(*(u for u, _ in points), process.unit / 100)) * 1.001 / cells)
    tails, doubt = _tails(process, question, step, cells)
    heights, source = -np.diff(tails, axis=0), tails[:-1].sum(axis=2)
    identity = arb_mat(size, size, 1)
    visits = solve(identity - arb_mat(tails[0].tolist()), arb_mat([[1]] * size)).entries()
    if not all(x > 0 for x in visits):  # the heights are not proved to be defective
        return {}
    circle, ends = Circle(cells, stretch=3), []
    for kernel, is_upper in ((heights, False), (np.concatenate([0 * heights[:1], heights[:-1]]), True)):
        forcing = source if is_upper else source - heights @ source[0]  # a height just above u is still a ruin
        values = circle.coefficients(solve_each(np.eye(size) - circle.values(kernel), circle.values(forcing)))
        product, error = Convolver(kernel, cells)(values[:, :, None])
        residual = abs(product[:cells, :, 0] + forcing - values).max() + error
        residual += 8 * size * EPSILON * (1 + abs(values).max()) * (1 + tails[0].sum())
        ends.append((values, (arb(float(residual)) + 2 * doubt) * greatest(visits)))

    def read(end: int, node: int, state: int) -> arb:
        values, slack = ends[end]
        value = sum(ball(p) * arb(x) for p, x in zip(process.starts[state], values[node].tolist()))
        return value + slack if end else (value - slack).max(arb(0))

    return {(u, i): read(0, math.ceil(u / step), i).union(read(1, math.floor(u / step), i)) for u, i in points}


def _tails(process: Process, question: Question, step: Fraction, cells: int) -> tuple[Array, arb]:
    """A falling and non-negative T at the nodes, and a bound on what its error and e add to the right side."""
    size, solvent = process.size, Curves(process, question).solvent()
    rows = [
        acb_mat([[ball(p) for p in process.stationary]]) if root.is_zero() else vector
        for root, vector in zip(solvent.roots, solvent.vectors)
    ]
    if not all(r.real > 0 or (r.is_zero() and question.discount == 0 and process.trend > 0) for r in solvent.roots):
        return np.zeros((cells + 1, size, size)), arb.pos_inf()
    premiums = acb_mat([[ball(c) * int(i == j) for j in range(size)] for i, c in enumerate(process.premiums)])
    basis = acb_mat([row.entries() for row in rows])
    back = solve(basis * premiums, acb_mat(size, size, 1))
    tails, doubt = np.zeros((cells + 1, size, size)), _negative_part(process, solvent, basis)
    moves = acb_mat(
        [[ball(x - question.discount * (i == j)) for j, x in enumerate(r)] for i, r in enumerate(process.moves)]
    )
    means = [stream.law.tail_bounds(step, cells) for stream in process.streams]
    for j, (root, row) in enumerate(zip(solvent.roots, rows)):
        residual, weight = row * (moves + premiums * root), greatest(abs(back[i, j]) for i in range(size))
        for stream, (low, high) in zip(process.streams, means):
            share = sum((v * ball(rate) for v, rate in zip(row.entries(), stream.rates)), acb(0))
            values, error = _discounted(stream.law, root, step, low, high)
            at_zero = acb(complex(values[0])) + acb(arb(0, error), arb(0, error))
            residual += acb_mat([[ball(p) for p in stream.restart]]) * (share * (1 - root * at_zero))
            factors = np.array([[complex(back[i, j] * share * ball(p)) for p in stream.restart] for i in range(size)])
            tails += (values[:, None, None] * factors).real
            rounding = 8 * EPSILON * size * len(process.streams) * float(abs(values).max())
            doubt += weight * abs(share) * (error + rounding)
        if not root.is_zero():
            doubt += weight * sum(abs(x) for x in residual.entries()) / root.real
    # The true T falls, so the running minimum is no further from it, entry by entry.
    return np.maximum(np.minimum.accumulate(tails), 0), size * doubt


def _discounted(law: Measure, root: acb, step: Fraction, low: Array, high: Array) -> tuple[Array, arb]:
    """g(root, y) at the nodes, and a bound on its error, from bounds on the tail's mean in each cell."""
    if root.imag.is_zero() or law.top != math.inf:
        end = law.tail_transform(root, step * len(low))
    else:
        end = acb(arb(0, 1), arb(0, 1)) * law.tail_transform(acb(root.real), step * len(low)).real
    z, width = root * ball(step), float(step)
    cells = (low + high) / 2 * complex(ball(step) if z.is_zero() else -(-z).expm1() / root)
    values = np.append(discounted_tails(cells, complex((-z).exp()), complex(end)), complex(end))
    unsure = float((high - low).sum()) * width / 1.99
    rounding = 8 * EPSILON * (len(low) + 2) * (float(high.sum()) * width + abs(complex(end)))
    # Within a cell both the exponential and the tail vary, and their covariance is at most |z| / 4 times the drop.
    return values, (abs(end - complex(end)) + abs(z) * ball(step) / 4 + unsure + rounding).upper()


def _negative_part(process: Process, solvent: Solvent, basis: acb_mat) -> arb:
    """How far T may be from a falling one, since K = −V⁻¹ ρ V is only nearly real and non-negative off its diagonal.

    With K' such a matrix at the distance ε, and M ≥ ‖e^(Kx)‖, we have ‖e^(K'x) − e^(Kx)‖ ≤ M (e^(Mεx) − 1).
    """
    size = process.size
    inverse = solve(basis, acb_mat(size, size, 1))
    rates = inverse * acb_mat([[-r * int(i == j) for j in range(size)] for i, r in enumerate(solvent.roots)]) * basis
    gap = sum(
        abs(x.imag) + (-x.real).max(arb(0)) * int(i != j) for i, r in enumerate(rates.tolist()) for j, x in enumerate(r)
    )
    most = math.prod(greatest(sum(map(abs, row)) for row in matrix.tolist()) for matrix in (inverse, basis))
    total = arb(0)
    for stream in process.streams:
        end = Fraction(min(stream.law.top, 10**4 * process.unit))
        far = 0 if size == 1 else stream.law.tail_transform(acb(0), end).real
        near = (most * gap * ball(end)).expm1() * ball(end)
        total += most * ball(max(stream.rates) / min(process.premiums)) * (near + far)
    return 3 * total
