"""The simulator against formulas from the literature, which no solver has a part in."""

from math import exp, sqrt

import pytest
from scipy.special import gamma, gammaincc, ndtr

import symruin as sr

EXP = sr.Exponential(1)


def classical(**more):
    return sr.Classical(**{"intensity": 1, "premium": 2, "claims": EXP} | more)


def brownian(**more):
    return sr.Classical(**{"intensity": 0, "premium": 1, "variance": 2} | more)


def gerber(u, b, c=2, delta=0.1):
    r, s = ((1 + delta - c + side * sqrt((c - 1 - delta) ** 2 + 4 * c * delta)) / (2 * c) for side in (1, -1))
    return ((1 + r) * exp(r * u) - (1 + s) * exp(s * u)) / (r * (1 + r) * exp(r * b) - s * (1 + s) * exp(s * b))


def brownian_barrier(u, b, delta=0.1):
    r, s = ((-1 + side * sqrt(1 + 4 * delta)) / 2 for side in (1, -1))
    return (exp(r * u) - exp(s * u)) / (r * exp(r * b) - s * exp(s * b))


def segerdahl(u, c=0.8, i=0.25):
    def upper(x):
        return gammaincc(1 / i, x) * gamma(1 / i)

    return upper(c / i + u) / (upper(c / i) + i * (c / i) ** (1 / i) * exp(-c / i))


def survives(u):
    return 1 - exp(-u / 2) / 2


def scale(u):
    """Of Brownian motion whose drift of 1 falls to 1/2 above 1."""
    return 1 - exp(-u) if u <= 1 else 1 - exp(-1) + 2 * exp(-1) * (1 - exp(-(u - 1) / 2))


CASES = {
    "creeping": (brownian().ruin(), 1, exp(-1)),
    "creeping by a horizon": (brownian().ruin(horizon=2), 1, ndtr(-3 / 2) + exp(-1) * ndtr(1 / 2)),
    "its mean time": (brownian().ruin(time_moment=1, given_ruin=True), 1.5, 1.5),
    "a Brownian barrier": (brownian(barrier=2).dividends(discount=0.1), 1, brownian_barrier(1, 2)),
    "a Brownian level": (brownian().reach(2), 1, (1 - exp(-1)) / (1 - exp(-2))),
    "a Brownian layer": (brownian(layers=[sr.Layer(above=1, dividend=0.5)]).survival(), 1, scale(1) / scale(1e9)),
    "a barrier": (classical(barrier=3).dividends(discount=0.1), 4, 1 + gerber(3, 3)),
    "a layer that takes it all": (
        classical(layers=[sr.Layer(above=3, dividend=2)]).dividends(discount=0.1),
        1,
        gerber(1, 3),
    ),
    "a layer that takes more": (
        classical(layers=[sr.Layer(above=3, dividend=5)]).dividends(discount=0.1),
        1,
        gerber(1, 3),
    ),
    "a level": (classical().ruin(before_reaching=3), 1, 1 - survives(1) / survives(3)),
    "interest": (classical(premium=0.8, interest=0.25).ruin(), 1, segerdahl(1)),
    "the dual model": (
        sr.Classical(intensity=0, premium=-1, gains=sr.Gains(intensity=2, sizes=EXP)).ruin(),
        1,
        exp(-1),
    ),
    "Parisian ruin": (classical().ruin(parisian=1), 0, 1 - sqrt(0.5)),  # Landriault, Renaud and Zhou (2011)
    "a penalty": (classical().ruin(penalty="deficit^2"), 2, exp(-1)),
    "the transform": (classical().survival(transform=0.5), 0, 2 - 0.5),
    "the number of claims": (classical().ruin(claim_factor=0.5), 0, (3 - sqrt(5)) / 4),
    "shocks": (classical(intensity=0.5, shocks=[sr.Shock(1, 1, 0.5, EXP)]).ruin(cause="claim"), 2, exp(-1) / 2),
    "a stationary start": (sr.Renewal(wait=sr.Erlang(2, 2), claims=EXP, premium=2).ruin(start="stationary"), 0, 0.5),
}


@pytest.mark.parametrize("name", CASES)
def test_known_values(name):
    quantity, u, true = CASES[name]
    found = sr.simulate(quantity, u, paths=10_000, confidence=0.999)
    assert found.low < true < found.high < found.low + 0.15 * true


def test_thinning_needs_no_tilt():
    found = sr.simulate(classical().ruin(), 2, paths=10_000, tilt=False, confidence=0.999)
    assert not found.tilted and found.low < exp(-1) / 2 < found.high
