"""The integro-differential equation for a value that is linear in each cell, integrated over the cells.

    ½ σ² φ'' + c(u) φ' + (Q − δ) φ − Σ a b · (∫ P(X > u − y) φ'(y) dy + P(X > u) φ(0)) + gains + ω(u) = 0.

Q is the generator of the phases. Written in the tails, jumps lose no mass on any mesh, and cells far wider than a claim
still see its first two moments. With volatility, neighbouring cells are added up, as in Keller's box scheme, with
weights fitted to the boundary layer so that wide cells do not oscillate. A phase with no speed and no volatility has
no derivative, and its equation is taken at the nodes. The error falls like the square of the cells' width.
"""

from __future__ import annotations

import warnings
from collections.abc import Mapping

import numpy as np
from scipy.linalg import LinAlgWarning, lu_factor, lu_solve

from symruin.laws.base import Measure
from symruin.maths.floats.sums import Floats
from symruin.solvers.estimates.ends import Ends
from symruin.solvers.estimates.finite import is_endless
from symruin.solvers.mesh import forcing
from symruin.solvers.mesh.tails import Tails
from symruin.support.errors import UndecidedError


def escapes(ends: Ends) -> bool:
    """Whether paths leave upwards at full weight. The value is then 0 far out, and otherwise flat."""
    return is_endless(ends) and (ends.process.interest != 0 or ends.process.trend > 0)


class Scheme:
    """`cells[i, k, j, n]` is the weight of phase j at node n in the equation of phase i over cell k."""

    def __init__(self, ends: Ends, tails: Mapping[Measure, Tails], nodes: Floats, deficits: Floats) -> None:
        self.ends, self.nodes, self.widths = ends, nodes, np.diff(nodes)
        self.middles, size, count = (nodes[1:] + nodes[:-1]) / 2, ends.process.size, len(nodes) - 1
        self.cells, self.paid = np.zeros((size, count, size, count + 1)), np.zeros((size, count))
        self._add_motion()
        self._add_jumps(tails)
        self._add_ruin(tails, deficits)
        still = (i for i, variance in enumerate(ends.variances) if not variance and not self.speeds[i].any())
        self.still = {i: self._at_nodes(i, tails, deficits) for i in still}

    def _add_motion(self) -> None:
        process, question, k = self.ends.process, self.ends.question, np.arange(len(self.widths))
        band = np.searchsorted([float(layer.above) for layer in process.layers], self.middles)
        if not self.ends.stops and self.ends.top is not None:  # the last sliver stands for the barrier itself
            band[-1] = sum(layer.above < self.ends.top for layer in process.layers)
        premiums = np.array([process.premiums, *(layer.premiums for layer in process.layers)], float)
        dividends = np.array([[0] * process.size, *(layer.dividends for layer in process.layers)], float)
        self.speeds = premiums[band].T + float(process.interest) * self.middles
        self.paid += float(self.ends.slope) * dividends[band].T * self.widths
        self.rates = rates = np.array(process.generator, float)
        for stream in process.streams:
            rates -= float(1 - question.claim_factor) * np.outer(*np.array([stream.rates, stream.restart], float))
        clock = float(question.parisian or 0) * (self.middles < 0)
        for i, j in np.ndindex(rates.shape):
            half, speed = (rates[i, j] - clock * (i == j)) * self.widths / 2, self.speeds[i] * (i == j)
            self.cells[i, k, j, k] += half - speed
            self.cells[i, k, j, k + 1] += half + speed

    def _add_jumps(self, tails: Mapping[Measure, Tails]) -> None:
        ends, process, nodes = self.ends, self.ends.process, self.nodes
        kernels = {law: table.kernel(nodes) for law, table in tails.items()}
        for number, stream in enumerate(process.jumps):
            table, kernel = tails[stream.law], kernels[stream.law]
            rates = np.outer(*np.array([stream.rates, stream.restart], float))
            if number < len(process.streams):
                block = np.diff(kernel, prepend=0, append=0) * float(ends.question.claim_factor)
                if ends.question.parisian is None:
                    block[:, 0] -= table.across(nodes) * float(ends.question.claim_factor)
            else:
                block = -np.diff(kernel.T * self.widths[:, None] / self.widths, prepend=0, append=0)
                if ends.stops or escapes(ends):
                    passing = table.across(nodes[-1] - nodes[::-1])[::-1]
                    block[:, -1] -= passing
                    self.paid += float(ends.prize) * np.outer(rates.sum(axis=1), passing)
                elif ends.slope and ends.top is not None:
                    self.paid += np.outer(rates.sum(axis=1), table.excess(nodes[-1] - self.middles) * self.widths)
            for i, j in zip(*np.nonzero(rates)):
                self.cells[i, :, j] += rates[i, j] * block

    def _add_ruin(self, tails: Mapping[Measure, Tails], deficits: Floats) -> None:
        ends, question, penalty = self.ends, self.ends.question, self.ends.question.penalty
        cut = np.inf if penalty.cut is None or (ends.top is not None and penalty.cut >= ends.top) else penalty.cut
        count, factor = int((self.middles < float(cut)).sum()), float(question.claim_factor)
        streams = [ends.process.streams[r] for r in ends.claims if count]
        nodes = self.nodes[: count + 1]  # beyond these the penalty may well overflow
        means = {law: forcing.by_claims(tails[law], penalty, nodes, deficits) for law in {s.law for s in streams}}
        for stream in streams:
            self.paid[:, :count] += np.outer(np.array(stream.rates, float), means[stream.law] * factor)
        if question.parisian is not None and question.paid == "at ruin":
            rates = [float(question.parisian) * ends.counts(i) for i in range(ends.process.size)]
            self.paid += np.outer(rates, forcing.by_clock(penalty, self.nodes))

    def _at_nodes(self, i: int, tails: Mapping[Measure, Tails], deficits: Floats) -> tuple[Floats, Floats]:
        """The weights and the payments in the equations of one phase at the nodes."""
        ends, process, nodes, factor = self.ends, self.ends.process, self.nodes, float(self.ends.question.claim_factor)
        weights, paid = np.eye(len(nodes))[:, None] * self.rates[i][:, None], np.zeros(len(nodes))
        for number, stream in enumerate(process.jumps):
            table, rate, side = tails[stream.law], float(stream.rates[i]), -1 if number < len(process.streams) else 1
            kernel = table.across(np.maximum(side * (nodes[:, None] - nodes), 0)[::side])[::side].T / self.widths
            block = -side * np.diff(kernel, prepend=0, append=0)
            if side < 0:
                block[:, 0] -= table.at(nodes)
                block *= factor
            elif ends.stops or escapes(ends):
                block[:, -1] -= table.at(nodes[-1] - nodes)
                paid += rate * float(ends.prize) * table.at(nodes[-1] - nodes)
            elif ends.slope and ends.top is not None:
                paid += rate * table.excess(nodes[-1] - nodes)
            if number in ends.claims:
                thin = np.stack([nodes, nodes + 1e-10 * np.maximum(nodes, self.widths[0])], axis=1).ravel()
                means = forcing.by_claims(table, ends.question.penalty, thin, deficits) / np.diff(thin)
                paid += rate * factor * means[::2]
            weights += rate * np.array(stream.restart, float)[:, None] * block[:, None]
        return weights, paid

    def _rows(self, cells: Floats) -> Floats:
        """From the equations of the cells to one for each node. Those that the ends decide are left at 0."""
        rows = np.zeros((len(cells), len(self.nodes), *cells.shape[2:]), cells.dtype)
        for i, variance in enumerate(self.ends.variances):
            if variance:
                # Not for a negative speed, which gains may outweigh in a wide cell.
                peclet = np.maximum(self.speeds[i], 0) * self.widths / float(variance)
                share = ((1 + peclet / np.hypot(3, peclet)) / 2).reshape(-1, *[1] * (cells.ndim - 2))
                rows[i, 1:-1] = share[1:] * cells[i, 1:] + (1 - share[:-1]) * cells[i, :-1]
            else:
                rows[i, slice(None, -1) if self.speeds[i, 0] > 0 else slice(1, None)] = cells[i]
        return rows

    def _closed(self, discount: complex) -> tuple[Floats, Floats]:
        """The matrix and the right side, with the second derivatives and the conditions at the ends."""
        ends, k, cells = self.ends, np.arange(len(self.widths)), self.cells.astype(type(discount))
        for i in range(len(cells)):
            cells[i, k, i, k] -= discount * self.widths / 2
            cells[i, k, i, k + 1] -= discount * self.widths / 2
        matrix, right, inner = self._rows(cells), self._rows(-self.paid), k[1:]
        for i, variance in enumerate(ends.variances):
            own, stiff = matrix[i, :, i], float(variance) / 2 / self.widths
            own[inner, inner - 1] += stiff[:-1]
            own[inner, inner] -= stiff[:-1] + stiff[1:]
            own[inner, inner + 1] += stiff[1:]
            if i in self.still:
                matrix[i], right[i] = self.still[i][0], -self.still[i][1]
                own[:] = own - discount * np.eye(len(own))
            elif ends.falls(i) and ends.question.parisian is None:
                own[0, 0], right[i, 0] = 1, float(ends.creeping[i])
            elif variance or self.speeds[i, 0] < 0:  # far below 0 the value is flat
                own[0, :2] = 1, -1
            if variance or self.speeds[i, 0] > 0:
                if ends.stops or escapes(ends):
                    own[-1, -1], right[i, -1] = 1, float(ends.prize)
                else:
                    own[-1, -2:], right[i, -1] = (-1, 1), float(ends.slope) * self.widths[-1] * (ends.top is not None)
        return matrix.reshape(right.size, -1), right.ravel()

    def values(self, discount: complex) -> Floats:
        """By node and phase. The n-th moment of the time is forced by n times the one before."""
        matrix, right = self._closed(discount)
        scale = 1 / abs(matrix).max(axis=1)
        matrix *= scale[:, None]
        matrix[abs(matrix) < 1e-40] = 0  # or elimination meets subnormal numbers, which are slow
        rounding = 2e-16 * abs(matrix).sum(axis=1) * (self._rows(np.ones_like(self.paid)).ravel() != 0)
        with warnings.catch_warnings(action="ignore", category=LinAlgWarning):  # a singular one is refused below
            factors = lu_factor(matrix.T, overwrite_a=True, check_finite=False)
        # Rounding ends paths at a tiny rate. If they last long enough for that, all meshes agree on a wrong value.
        if not abs(lu_solve(factors, rounding, trans=1, check_finite=False)).max() < 0.02:
            raise UndecidedError("ruin is too rare or too far off for a mesh, unless there is a discount")
        for n in range(1, self.ends.question.time_moment + 2):
            found = lu_solve(factors, right * scale, trans=1, check_finite=False).reshape(len(self.cells), -1)
            rows = self._rows((found[:, 1:] + found[:, :-1]) * self.widths / 2)
            rows[list(self.still)] = found[list(self.still)]
            right = -n * rows.ravel()
        return found.T
