"""Mixtures and combinations of laws."""

from __future__ import annotations

from typing import Any

from symruin import limits
from symruin.arithmetic import checks, ratios
from symruin.arithmetic.matrices import dot
from symruin.arithmetic.negativity import negative_point
from symruin.arithmetic.scalars import ZERO, Vector, sign, tidy
from symruin.errors import InputError
from symruin.laws.base import Law, Lift, Phases, checked_law


class Mixture(Law):
    """The law with density Σ weights[i] · (density of parts[i]).

    A weight may be negative where the density stays non-negative.
    """

    weights: Vector
    parts: tuple[Law, ...]

    def __init__(self, weights: object, parts: object) -> None:
        shares = checks.vector(weights, "weights")
        laws = checks.vector(parts, "parts", checked_law)
        if len(shares) != len(laws):
            raise InputError(f"there are {len(shares)} weights for {len(laws)} parts", "weights")
        checks.sums_to(shares, 1, "weights")
        order = sum(law._order for law in laws)
        limits.at_most(order, limits.PHASES, "phases", "parts")
        mean = dot(shares, (law.mean for law in laws))
        self._describe({"weights": shares, "parts": laws}, mean=mean, _order=order)
        if self._signed and not self.free_symbols:
            transform = self._transform(ratios.variable(), ratios.constant)
            if (point := negative_point(transform.top, transform.bottom)) is not None:
                raise InputError(f"they make the density negative, near x = {float(point):.6g}", "weights")

    @property
    def _signed(self) -> bool:
        return any(sign(weight) == -1 for weight in self.weights)

    def _transform(self, s: Any, lift: Lift) -> Any:
        return sum(lift(weight) * part._transform(s, lift) for weight, part in zip(self.weights, self.parts))

    def _phases(self) -> Phases:
        if self._signed:
            raise InputError("a mixture with a negative weight has no phases; write it as a phase-type law")
        blocks = [part._phases() for part in self.parts]
        initial = tuple(tidy(w * p) for w, block in zip(self.weights, blocks) for p in block.initial)
        rows: list[Vector] = []
        for block in blocks:
            before, after = len(rows), len(initial) - len(rows) - len(block.rates)
            rows += [(ZERO,) * before + row + (ZERO,) * after for row in block.rates]
        return Phases(initial, tuple(rows))

    def _conditions(self) -> list[Any]:
        own = checks.open_conditions([self.mean]) if self._signed else checks.open_conditions((), self.weights)
        return own + [condition for part in self.parts for condition in part._conditions()]
