"""Refuse options that have no meaning together, or in one kind of time."""

from __future__ import annotations

from symruin.maths.exact.scalars import is_number, show, sign
from symruin.questions.event import Event
from symruin.reading import checks
from symruin.support.errors import InputError

_ANYWHERE = {"horizon", "parisian", "transform", "start"}
_DISCOUNTS = {"discount", "discount_factor"}

# Three options replace ruin by another quantity, and go only with these.
_COMPANIONS = {
    "survival": _ANYWHERE,
    "dividends": _ANYWHERE | _DISCOUNTS,
    "reach": _ANYWHERE | _DISCOUNTS | {"time_density", "time_moment", "claim_factor"},
}
_CLASHES = {
    ("given_ruin", "transform"): "the transform is that of a value, not of a ratio",
    ("deficit_at", "deficit_max"): "the deficit is fixed already",
    ("deficit_at", "deficit_over"): "the deficit is fixed already",
    ("surplus_at", "surplus_max"): "the surplus before ruin is fixed already",
    **{("parisian", name): "it comes by a clock, not by a claim" for name in ("surplus_max", "surplus_at", "cause")},
}
_CONTINUOUS = {
    "discount": "a discrete model is discounted by a factor for each period: use the discount factor",
    "time_density": "time is discrete, so it has no density: subtract the values at two horizons",
    "cause": "in a discrete model, only claims cause ruin",
    "parisian": "its delays are exponential times, which need a continuous model",
    "claim_factor": "a discrete model knows each period's total, and not the number of claims",
}


def check_sense(event: Event, discrete: bool) -> None:
    given = event.given()
    for name, companions in _COMPANIONS.items():
        for other in (other for other in given if name in given and other not in (name, *companions)):
            raise InputError(f"has no meaning with {name}", other)
    for (name, other), why in _CLASHES.items():
        if name in given and other in given:
            raise InputError(f"has no meaning with {name}: {why}", other)
    if event.time_density and event.horizon is None:
        raise InputError("needs a horizon, the time at which the density is taken", "time_density")
    if event.parisian is not None:
        checks.positive(event.parisian, "parisian")
        if event.penalty and "surplus" in map(str, event.penalty.expression.free_symbols):
            raise InputError("may hold only the deficit, since Parisian ruin comes by a clock", "penalty")
    if event.claim_factor is not None and sign(1 - event.claim_factor) == -1:
        raise InputError(f"must be at most 1, but is {show(event.claim_factor)}", "claim_factor")
    if discrete:
        _check_discrete(event)
    elif event.discount_factor is not None:
        raise InputError("a continuous model is discounted at a rate: use the discount", "discount_factor")
    elif event.transform is not None:
        checks.positive(event.transform, "transform")


def _check_discrete(event: Event) -> None:
    for name in (name for name in event.given() if name in _CONTINUOUS):
        raise InputError(_CONTINUOUS[name], name)
    if event.discount_factor is not None and (event.discount_factor == 0 or sign(1 - event.discount_factor) == -1):
        raise InputError(f"must be above 0 and at most 1, but is {show(event.discount_factor)}", "discount_factor")
    if event.transform is not None and sign(1 - event.transform) in (0, -1):
        raise InputError(f"must be below 1 in a discrete model, but is {show(event.transform)}", "transform")
    for name, value in event.amounts().items():
        if name not in ("discount_factor", "transform") and not is_number(value):
            raise InputError(f"must be a number in a discrete model, but is {value}", name)
        if name in ("horizon", "deficit_at", "surplus_at"):
            checks.whole(value, name)
