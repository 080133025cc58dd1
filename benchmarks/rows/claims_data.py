"""Capital from claims data, beside a short script with no error control.

The losses are made up, with the size and shape of a fire portfolio. SYMRUIN_LOSSES may name a CSV file instead, with a
header and the amounts in its last column.
"""

from __future__ import annotations

import os
from functools import partial

import numpy as np
from harness import Row, timed
from scipy import special

import symruin as sr

TARGET, LOADING, CELLS = 0.005, 0.1, 2**13
RATES, GENERATOR = [120, 197, 300], [[-2, 1, 1], [1, -2, 1], [1, 1, -2]]


def losses(count: int | None = None) -> np.ndarray:
    ours([1], None, np.array([1, np.pi]))  # so that no import is timed
    if count is None and (path := os.environ.get("SYMRUIN_LOSSES")):
        return np.loadtxt(path, delimiter=",", skiprows=1, usecols=-1)
    shares = np.random.default_rng(12).uniform(0.0004, 1, count or 2167)
    return np.round(shares ** (-1 / 1.35), 6)


def ours(rates: list[int], horizon: int | None, amounts: np.ndarray) -> list[float]:
    law = sr.Empirical(amounts)
    states = [sr.State(intensity=rate, claims=law) for rate in rates]
    model = sr.Modulated(generator=GENERATOR if rates[1:] else [[0]], states=states, loading=LOADING)
    found = sr.least_capital(model.ruin(horizon=horizon), TARGET, digits=4)
    assert found.digits == 4
    return [float(found)]


def _discounted(masses: np.ndarray, step: float, rates: list[int], premium: float, delta: complex) -> np.ndarray:
    """E e^(−δτ) from the first state, by the renewal equation in the ladder heights."""
    size, x, claims = len(rates), step * np.arange(len(masses)), np.diag(rates)
    moves = np.array(GENERATOR if size > 1 else [[0]]) - claims - delta * np.eye(size)
    # Each root is the eigenvalue of its own rank, once the transform is taken at that root.
    roots, vectors = np.sort(np.linalg.eigvals(-moves / premium).astype(complex)), np.zeros((size, size), complex)
    for j in range(size):
        for _ in range(40):
            weighed = masses * np.exp(-roots[j] * x)
            values, left = np.linalg.eig(-(moves + claims * weighed.sum()).T / premium)
            k = np.argsort(values)[j]
            slope = (weighed @ x) * (left[:, k] ** 2 @ rates) / (left[:, k] @ left[:, k]) / premium
            move, vectors[j] = (values[k] - roots[j]) / (1 - slope), left[:, k]
            roots[j] += move
            if abs(move) < 1e-14:
                break
    decay = np.exp(-np.outer(x, roots))
    later = np.cumsum((masses[:, None] * decay)[::-1], axis=0)[::-1] / decay - masses[:, None]
    by_root = later * step * np.where(abs(roots) > 1e-12, np.expm1(roots * step) / (roots * step + 1e-300), 1)
    cells = np.einsum("ij,nj,jk->nik", np.linalg.inv(vectors), by_root, vectors @ claims) / premium
    tails = np.cumsum(cells[::-1], axis=0)[::-1].sum(axis=2)
    damping = np.exp(-5 * np.arange(4 * CELLS) / CELLS)
    heights, source = (np.fft.fft((v[: 4 * CELLS].T * damping[: len(v)]).T, 4 * CELLS, axis=0) for v in (cells, tails))
    mean = (1 + damping[1] * np.exp(-2j * np.pi * np.arange(4 * CELLS) / (4 * CELLS))) / 2
    matrix, right = np.eye(size) - heights * mean[:, None, None], source - heights @ tails[0] / 2
    spectrum = right[:, 0] / matrix[:, 0, 0] if size == 1 else np.linalg.solve(matrix, right[..., None])[:, 0, 0]
    return (np.fft.ifft(spectrum) / damping)[:CELLS]


def script(rates: list[int], horizon: int | None, amounts: np.ndarray) -> list[float]:
    """It is told how far to look."""
    step, premium = (1000 if horizon else 2000) / CELLS, (1 + LOADING) * np.mean(rates) * amounts.mean()
    node, share = np.divmod(amounts / step, 1)
    masses = np.bincount(np.r_[node, node + 1].astype(int), np.r_[1 - share, share]) / len(amounts)
    if horizon is None:
        curve = _discounted(masses, step, rates, premium, 0).real
    else:
        k = np.arange(32)
        deltas, weights = (9.2 + 1j * np.pi * k) / horizon, (-1.0) ** k * special.bdtrc(np.maximum(k - 21, -1), 11, 0.5)
        terms = [(_discounted(masses, step, rates, premium, delta) / delta).real for delta in deltas]
        curve = np.exp(9.2) / horizon * (weights @ terms - terms[0] / 2)
    return [float(np.interp(-TARGET, -np.minimum.accumulate(curve), step * np.arange(CELLS)))]


def row(work: str, rates: list[int], horizon: int | None, count: int | None, most: float) -> Row:
    sides = (timed(partial(side, rates, horizon), partial(losses, count)) for side in (ours, script))
    return Row(f"capital to 4 digits, {work}", "a NumPy script", *sides, tolerance=1e-3, most=most)


ROWS = [
    row("2,167 losses", [197], None, None, 40),
    row("2,167 losses, one year", [197], 1, None, 10),
    row("three states", RATES, None, None, 40),
    row("three states, one year", RATES, 1, None, 10),
    row("100,000 losses", [197], None, 100_000, 200),
    row("100,000 losses, one year", [197], 1, 100_000, 10),
]
