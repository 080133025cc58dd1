"""The roots on the right of a binned process, followed in floats from one discount to the next."""

from __future__ import annotations

import itertools
from typing import cast

import numpy as np
from flint import acb, acb_mat

from symruin.laws.base import Measure
from symruin.maths.floats.fourier import Array
from symruin.solvers.estimates.binned import Binned
from symruin.solvers.estimates.solvent import Solvent, Solvents
from symruin.solvers.estimates.symbol import Symbol


class Following:
    """As many distinct roots as phases are all there are. Where the secant method finds fewer, Newton's takes over."""

    def __init__(self, symbol: Symbol) -> None:
        process, self.general = symbol.process, Solvents(symbol, 0)
        jumps: dict[Measure, Array] = {}
        for stream in process.streams:
            own = np.outer(np.array(stream.rates, float), np.array(stream.restart, float))
            jumps[stream.law] = jumps.get(stream.law, 0) + own
        self.laws, self.jumps = cast(list[Binned], list(jumps)), list(jumps.values())
        self.generator, self.premiums = np.array(process.generator, float), np.diag(np.array(process.premiums, float))
        self.latest: list[tuple[complex, list[complex]]] = []  # discounts and their roots

    def at(self, discount: complex) -> Solvent:
        found = (self._continued(discount) if len(self.latest) == 2 else None) or self.general.at(acb(discount))
        self.latest = [*self.latest[-1:], (discount, [complex(root) for root in found.roots])]
        return found

    def _continued(self, discount: complex) -> Solvent | None:
        (a, earlier), (b, later) = self.latest
        slopes = 1 / np.diag(self.premiums)  # of a root in the discount, far out
        roots, vectors = [], []
        for root in later:
            before = min(earlier, key=lambda x: abs(root - x - (b - a) * slopes).min())  # noqa: B023 - called at once
            if (found := self._secant(root + (root - before) * (discount - b) / (b - a), discount)) is None:
                return None
            roots.append(found[0])
            vectors.append(np.linalg.svd(found[1])[0][:, -1].conj().tolist() if len(later) > 1 else [1])
        if any(abs(x - y) < 1e-4 * abs(x) for x, y in itertools.combinations(roots, 2)):
            return None
        return Solvent([acb(root) for root in roots], [acb_mat([vector]) for vector in vectors])

    def _secant(self, root: complex, discount: complex) -> tuple[complex, Array] | None:
        """A root near this one, and F there."""
        before: tuple[complex, complex] | None = None
        for _ in range(25):
            if not root.real > 0:
                return None
            claims = sum(jump * law.integral(root) for jump, law in zip(self.jumps, self.laws))
            matrix = self.generator + root * (self.premiums - claims) - discount * np.eye(len(self.premiums))
            value = complex(np.linalg.det(matrix) if len(matrix) > 1 else matrix[0, 0])
            if before is not None and value == before[1]:
                return None
            move = 1e-6 * root.real if before is None else -value * (root - before[0]) / (value - before[1])
            if before is not None and abs(move) < 1e-14 * abs(root):
                return root, matrix
            before, root = (root, value), root + move
        return None
