"""Finite time with phase-type claims, beside short NumPy scripts that have no error control."""

from __future__ import annotations

import numpy as np
from harness import Row, timed
from scipy import stats

import symruin as sr

SURPLUSES = np.linspace(0, 20, 100)
GENERATOR = np.array([[-0.6, 0.2, 0.4], [0.1, -0.3, 0.2], [0.5, 0.3, -0.8]])
INTENSITIES, PREMIUMS, SHAPES = np.array([1, 0.5, 2]), np.array([1.25, 1, 1.5]), (3, 4, 2)


def erlang(shape: int = 3) -> sr.Model:
    return sr.Classical(intensity=1, premium="1.1", claims=sr.Erlang(shape, shape))


def three_states() -> sr.Model:
    members = zip(INTENSITIES.tolist(), PREMIUMS.tolist(), SHAPES)
    states = [sr.State(intensity=rate, premium=c, claims=sr.Erlang(shape, 3)) for rate, c, shape in members]
    return sr.Modulated(generator=GENERATOR.tolist(), states=states)


def _sizes(u: np.ndarray, clock: float, beta: float) -> tuple[np.ndarray, np.ndarray]:
    """The Poisson weights of the steps in time, and for each u those of the ticks in money."""
    steps, ticks = (int(mean + 12 * mean**0.5) + 30 for mean in (clock, beta * u.max()))
    return stats.poisson.pmf(np.arange(steps), clock), stats.poisson.pmf(np.arange(ticks), beta * u[:, None])


def one_state_script(u: np.ndarray, horizon: float, shape: int) -> np.ndarray:
    """Erlang claims of mean 1 at rate 1, as a walk that goes up by 1 or down by `shape`."""
    rising = 1.1 * shape
    in_time, in_money = _sizes(u, (1 + rising) * horizon, shape)
    walk = np.zeros(shape + in_money.shape[1] + len(in_time))
    walk[:shape], total = 1, np.zeros(len(walk))
    for weight in in_time:
        total += weight * walk
        walk[shape:-1] = (rising * walk[shape + 1 :] + walk[: -shape - 1]) / (1 + rising)
    return in_money @ total[shape : shape + in_money.shape[1]]


def three_state_script(u: np.ndarray, horizon: float) -> np.ndarray:
    moves = GENERATOR - np.diag(INTENSITIES + 3 * PREMIUMS)
    clock, low = -moves.min(), max(SHAPES)
    in_time, in_money = _sizes(u, clock * horizon, 3)
    walk = np.zeros((3, low + in_money.shape[1] + len(in_time)))
    walk[:, :low], total = 1, np.zeros(walk.shape[1])
    for weight in in_time:
        total += weight * walk[0]
        fallen = np.array([row[low - shape : -shape - 1] for row, shape in zip(walk, SHAPES)])
        change = moves @ walk[:, low:-1] + 3 * PREMIUMS[:, None] * walk[:, low + 1 :] + INTENSITIES[:, None] * fallen
        walk[:, low:-1] += change / clock
    return in_money @ total[low : low + in_money.shape[1]]


FAR = np.array([1000.0])
ROWS = [
    Row(
        "float64 curve, 100 points, Erlang(3) claims, horizon 10",
        "NumPy walk",
        timed(lambda: erlang().ruin(horizon=10)(SURPLUSES)),
        timed(lambda: one_state_script(SURPLUSES, 10, 3)),
        tolerance=1e-12,
        most=10,
    ),
    Row(
        "the same curve with three states and their own premiums",
        "NumPy walk",
        timed(lambda: three_states().ruin(horizon=10)(SURPLUSES)),
        timed(lambda: three_state_script(SURPLUSES, 10)),
        tolerance=1e-12,
        most=10,
    ),
    Row(
        "15 certified digits of 8e-90, at u = t = 1,000",
        "NumPy walk",
        timed(lambda: [erlang(1).ruin(horizon=1000).reference(1000)]),
        timed(lambda: one_state_script(FAR, 1000, 1)),
        tolerance=1e-6,
    ),
]
