"""The parts that a continuous model is described by: states, gains, shocks and layers."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import TypeVar

from symruin.laws.base import Law
from symruin.laws.description import Description
from symruin.laws.given import checked_law
from symruin.maths.exact.scalars import Scalar, Vector, describe
from symruin.models.base import checked_name
from symruin.reading import checks
from symruin.reading.labels import check_unnamed
from symruin.support.errors import InputError, unknown_name, within

Part = TypeVar("Part", bound=Description)


def checked_part(kind: type[Part], value: object, place: str) -> Part:
    """A part, or a dict of its keys as a model file has them."""
    if isinstance(value, kind):
        return value
    if not isinstance(value, Mapping):
        raise InputError(f"expected a {kind.__name__}, found {describe(value)}", place)
    parameters = {name.rstrip("_"): p for name, p in inspect.signature(kind).parameters.items()}
    given = {str(key).rstrip("_"): member for key, member in value.items()}
    with within(place):
        for key in given.keys() - parameters:
            raise unknown_name("key", key, parameters)
        for key in (key for key, p in parameters.items() if p.default is p.empty and key not in given):
            raise InputError("is missing", key)
        return kind(**{parameters[key].name: member for key, member in given.items()})


def checked_parts(kind: type[Part], values: object, place: str) -> tuple[Part, ...] | None:
    if values is None or (isinstance(values, list | tuple) and not values):
        return None
    return checks.vector(values, place, lambda value, at: checked_part(kind, value, at))


def checked_noise(volatility: object, variance: object) -> dict[str, Scalar | None]:
    """The Brownian part's keys, of which one at most is given."""
    given = {"volatility": volatility, "variance": variance}
    if None not in given.values():
        checks.one_of(**given)
    return {name: None if value is None else checks.non_negative(value, name) for name, value in given.items()}


class Gains(Description):
    """Upward jumps, which come at the rate `intensity` with the law `sizes`: random premiums, or the dual model.

    >>> import symruin as sr
    >>> gains = sr.Gains(intensity=2, sizes=sr.Exponential(mean=1))
    >>> sr.Classical(intensity=0, premium=-1, gains=gains).info().drift
    Fraction(1, 1)
    """

    intensity: Scalar
    sizes: Law

    def __init__(self, *, intensity: object, sizes: Law) -> None:
        self._describe({"intensity": checks.non_negative(intensity, "intensity"), "sizes": checked_law(sizes, "sizes")})


class Shock(Description):
    """A further move of the chain, at this `rate`, that brings a claim. `to` may equal `from_`.

    >>> import symruin as sr
    >>> storm = sr.Shock(1, 1, rate=0.1, claims=sr.Exponential(mean=5))
    >>> sr.Classical(intensity=1, claims=sr.Exponential(mean=1), premium=2, shocks=[storm]).info().expected_claims
    Fraction(3, 2)
    """

    from_: int
    to: int
    rate: Scalar
    claims: Law

    def __init__(self, from_: object, to: object, rate: object, claims: Law) -> None:
        ends = {"from_": checks.whole(from_, "from", least=1), "to": checks.whole(to, "to", least=1)}
        self._describe({**ends, "rate": checks.non_negative(rate, "rate"), "claims": checked_law(claims, "claims")})


class Layer(Description):
    """While the surplus is `above` this level and no higher layer's, a `dividend` rate is paid out of the premium.

    Or `premium` is the new rate, with no dividend. Either may be a list, with a rate for each state.

    >>> import symruin as sr
    >>> layers = [sr.Layer(above=5, dividend=0.5)]
    >>> sr.Classical(intensity=1, claims=sr.Exponential(mean=1), premium=2, layers=layers).info().drift
    Fraction(1, 2)
    """

    above: Scalar
    dividend: Scalar | Vector | None
    premium: Scalar | Vector | None

    def __init__(self, *, above: object, dividend: object = None, premium: object = None) -> None:
        name = checks.one_of(dividend=dividend, premium=premium)
        value, check = (dividend, checks.non_negative) if name == "dividend" else (premium, checks.exact)
        listed = hasattr(value, "__len__") and not isinstance(value, str)
        check_unnamed(value, name)
        rates = checks.vector(value, name, check) if listed else check(value, name)
        self._describe({"above": checks.non_negative(above, "above"), "dividend": None, "premium": None, name: rates})


class State(Description):
    """One state of a Markov-modulated model. With `intensity` 0 it needs no `claims`.

    `volatility` σ adds σ times a Brownian motion, and `variance` is σ². The `premium` may be 0 or negative.

    >>> import symruin as sr
    >>> sr.State(name="storm", intensity=2, claims=sr.Exponential(mean=3), volatility=0.5).volatility
    Fraction(1, 2)
    """

    intensity: Scalar
    claims: Law | None
    premium: Scalar | None
    name: str | None
    volatility: Scalar | None
    variance: Scalar | None
    gains: Gains | None

    def __init__(
        self,
        *,
        intensity: object,
        claims: Law | None = None,
        premium: object = None,
        name: str | None = None,
        volatility: object = None,
        variance: object = None,
        gains: object = None,
    ) -> None:
        rate = checks.non_negative(intensity, "intensity")
        if claims is None and rate != 0:
            raise InputError("is missing, and only a state with intensity 0 may go without", "claims")
        self._describe(
            {
                "intensity": rate,
                "claims": None if claims is None else checked_law(claims, "claims", may_be_any=True),
                "premium": None if premium is None else checks.exact(premium, "premium"),
                "name": checked_name(name, "name"),
                **checked_noise(volatility, variance),
                "gains": None if gains is None else checked_part(Gains, gains, "gains"),
            }
        )
