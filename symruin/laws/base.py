"""What every law of a positive amount provides."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from symruin.arithmetic.scalars import Matrix, Scalar, Vector, describe
from symruin.description import Description
from symruin.errors import InputError

Lift = Callable[[Scalar], Any]


class Phases(NamedTuple):
    """The time until a Markov chain, started by `initial` and moving at `rates`, is absorbed."""

    initial: Vector
    rates: Matrix


class Law(Description):
    """The law of a positive amount: a claim size, or a wait between claims."""

    mean: Scalar
    _order: int  # a bound on the degree of the transform's denominator

    def _transform(self, s: Any, lift: Lift) -> Any:
        """E exp(−sX), in the arithmetic of `s`, into which `lift` takes the parameters."""
        raise NotImplementedError

    def _phases(self) -> Phases:
        raise InputError(f"{self!r} is not a phase-type law")

    def _conditions(self) -> list[Any]:
        """What symbolic parameters must satisfy, beyond being positive."""
        raise NotImplementedError


def checked_law(value: object, place: str) -> Law:
    if not isinstance(value, Law):
        raise InputError(f"expected a law, such as Exponential(rate=1), found {describe(value)}", place)
    return value
