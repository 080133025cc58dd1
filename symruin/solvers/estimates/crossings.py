"""Ruin by a horizon on a grid, for one premium rate, with no inversion in time.

Let the surplus run on below 0, and let W(u, t) count what the claims would pay that take it from above 0 to below. A
path that was ruined earlier has crossed 0 upwards for a last time, and starts afresh there (Seal's argument). With
claims on a grid those crossings come at fixed times. So with S the total claims,

    φ(u, t) = W(u, t) − Σ_τ e^(−δτ) P(S(τ) = u + cτ) φ(0, t − τ).

At u = 0 this is a renewal equation in time. The chain is uniformised, so that each law is a Poisson mixture of the
powers of one kernel, and the work grows with the number of claims.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy import fft

from symruin.maths.floats.fourier import Array, Circle, solve_each
from symruin.questions.question import Question
from symruin.solvers.continuous.process import Process
from symruin.support.progress import tracked


def pace(process: Process, question: Question) -> float:
    """The rate of the uniformised chain."""
    return max(float(question.discount - row[i]) for i, row in enumerate(process.moves))


def events(process: Process, question: Question) -> int:
    """A number of its moves by the horizon that is exceeded with a chance under 1e-16."""
    mean = pace(process, question) * float(question.horizon or 0)
    return math.ceil(mean + 8.5 * math.sqrt(mean) + 12)


def ruin(process: Process, question: Question, step: float, cells: int) -> tuple[float, Array]:
    """An offset in [0, 1), and the values by phase at the surpluses (offset + n) · step, for n up to `cells`."""
    size, premium, count = process.size, float(process.premiums[0]), events(process, question)
    earned, tick = premium * float(question.horizon or 0) / step, pace(process, question) * step / premium
    steps = max(math.ceil(earned - 1e-9), 1)
    offset = max(steps - earned, 0)
    kernel, paid = _one_move(process, question, step, cells + steps + 1)

    weights, convolved = _poisson(tick * np.arange(steps + 1)), _convolver(kernel[:steps])
    power, hits, flows = np.zeros((steps, size, size + 1)), np.zeros((steps, size, size)), np.zeros((steps, size))
    power[0, :, :size], power[:, :, size], spent = np.eye(size), paid[:steps], np.zeros(steps)
    for n in tracked(range(count), "adding up the claims"):
        spent -= np.diff(weight := weights(n))  # the chance that the next move falls in each step
        hits += weight[:-1, None, None] * power[:, :, :size]
        flows += spent[:, None] * power[:, :, size]
        power = convolved(power)
    circle = Circle(steps)
    from_zero = circle.coefficients(solve_each(circle.values(hits), circle.values(flows.cumsum(axis=0) - flows)))

    # From here on, arrays run by the surplus at the horizon if no claim came, and times run backwards.
    weights, convolved = _poisson(tick * np.maximum(steps - offset - np.arange(steps + 1), 0)), _convolver(kernel)
    paying, values, spent = _convolver(paid[:, :, None]), np.zeros((len(kernel), size, 1)), np.zeros(steps + 1)
    for n in tracked(range(count - 1, -1, -1), "adding up the claims"):
        weight = weights(n)
        values = convolved(values) + paying(spent[:, None, None])
        values[:steps, :, 0] -= weight[:-1, None] * from_zero
        spent[1:] -= np.diff(weight)
    return offset, values[steps:, :, 0]


def _one_move(process: Process, question: Question, step: float, length: int) -> tuple[Array, Array]:
    """The law of a move's claim and next phase, and by cell of the surplus the mean of what it pays."""
    rate, penalty, edges = pace(process, question), question.penalty, np.arange(length + 1, dtype=float) * step
    kernel, paid = np.zeros((length, process.size, process.size)), np.zeros((length, process.size))
    kernel[0] = np.eye(process.size) * (1 - float(question.discount) / rate) + np.array(process.moves, float) / rate
    counted = edges if penalty.cut is None else np.unique(np.minimum(edges, float(penalty.cut)))
    for stream in process.streams:
        shares, masses = np.array(stream.rates, float) / rate, -np.diff(stream.law.tail_means(edges), prepend=1)
        kernel += masses[:, None, None] * np.outer(shares, np.array(stream.restart, float))
        if stream.counts:
            means = penalty.weighed(lambda y: stream.law.tail_means(counted + float(y)))  # noqa: B023 - called at once
            paid[: len(means)] += np.outer(means * np.diff(counted) / step, shares)
    return kernel, paid


def _poisson(means: Array) -> Callable[[int], Array]:
    logarithms = np.log(np.maximum(means, 1e-300))
    return lambda n: np.exp(n * logarithms - means - math.lgamma(n + 1))


def _convolver(kernel: Array) -> Callable[[Array], Array]:
    size = fft.next_fast_len(len(kernel) + int(np.flatnonzero(kernel.any(axis=(1, 2))).max(initial=0)), real=True)
    spectrum = fft.rfft(kernel, size, axis=0)

    def convolved(values: Array) -> Array:
        other = fft.rfft(values, size, axis=0)
        product = sum(spectrum[:, :, k, None] * other[:, None, k] for k in range(kernel.shape[2]))
        return fft.irfft(product, size, axis=0)[: len(kernel)]

    return convolved
