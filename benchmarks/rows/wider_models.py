"""The wider models and quantities, beside plain ruin in a model of as many phases."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from harness import Row, timed

import symruin as sr

LAYERS = [{"above": 5, "dividend": "0.1"}, {"above": 5000, "dividend": "0.2"}]


def three_states(**more: object) -> sr.Model:
    states = [sr.State(intensity=n, claims=sr.Erlang(2, 2 * n), premium=1.25 + n / 4) for n in (1, 2, 3)]
    return sr.Modulated(generator=[[-2, 1, 1], [1, -3, 2], [1, 1, -2]], states=states, **more)


def erlang(shape: int, **more: object) -> sr.Model:
    return sr.Classical(intensity=1, premium="1.5", claims=sr.Erlang(shape, shape), **more)


def value(quantity: sr.Quantity) -> object:
    return quantity.reference(10, digits=30)


def curve(quantity: sr.Quantity) -> object:
    return quantity(np.linspace(0, 100, 1000))


def row(
    work: str,
    use: Callable[[sr.Quantity], object],
    model: Callable[..., sr.Model],
    more: dict[str, object],
    event: dict[str, object],
    most: float = 5,
) -> Row:
    """The two sides answer different questions, so only their times are compared."""
    ours = timed(lambda: use(model(**more).ruin(**event)), answer=lambda _: [])
    return Row(work, "plain ruin", ours, timed(lambda: use(model().ruin()), answer=lambda _: []), most=most)


WIDE: dict[str, object] = {"volatility": "0.5", "layers": LAYERS}
ROWS = [
    row("3 states, volatility and two layers, 30 digits", value, three_states, WIDE, {}),
    row("3 states, volatility and two layers, 1,000 floats", curve, three_states, WIDE, {}),
    row("3 states, dividends at a barrier", value, three_states, {"barrier": 20}, {"dividends": True, "discount": 0.1}),
    row("3 states, second moment of the time", value, three_states, {}, {"time_moment": 2}),
    row("3 states with interest, 1,000 floats", curve, three_states, {"interest": "0.05"}, {}, most=400),
    row("Erlang(50) with volatility", value, partial(erlang, 50), {"volatility": "0.5"}, {}),
    row("Erlang(50), volatility and two layers", value, partial(erlang, 50), WIDE, {}, most=40),
]
