"""Phase-type laws."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import arb

from symruin import limits
from symruin.arithmetic import checks, matrices
from symruin.arithmetic.ratios import horner
from symruin.arithmetic.scalars import ONE, Matrix, Vector, show, sign, tidy
from symruin.errors import InputError
from symruin.laws.base import Law, Lift, Phases


class PhaseType(Law):
    """The time to absorption of a Markov chain with initial law `initial` and sub-generator `rates`."""

    initial: Vector
    rates: Matrix

    def __init__(self, initial: object, rates: object) -> None:
        start = checks.vector(initial, "initial", checks.non_negative)
        limits.at_most(len(start), limits.PHASES, "phases", "initial")
        matrix = checks.rate_matrix(rates, "rates")
        if len(start) != len(matrix):
            raise InputError(f"has {len(start)} entries, but rates has {len(matrix)} rows", "initial")
        checks.sums_to(start, 1, "initial")
        _check_absorption(matrix)
        mean = matrices.dot(start, matrices.solve(matrix, (-ONE,) * len(start)))
        self._describe({"initial": start, "rates": matrix}, mean=mean, _order=len(start))

    @cached_property
    def _determinants(self) -> tuple[Vector, Vector]:
        """det(sI − T − tα) and det(sI − T), whose ratio is 1 − transform."""
        restarted = tuple(
            tuple(tidy(rate + out * share) for rate, share in zip(row, self.initial))
            for row, out in zip(self.rates, exit_rates(self.rates))
        )
        return matrices.characteristic(restarted), matrices.characteristic(self.rates)

    def _transform(self, s: Any, lift: Lift) -> Any:
        top, bottom = (horner([lift(value) for value in values], s) for values in self._determinants)
        return 1 - top / bottom

    def _phases(self) -> Phases:
        return Phases(self.initial, self.rates)

    def _tilted(self, rate: Fraction, rounded: Callable[[arb], Fraction]) -> Law:
        shifted = tuple(tuple(x + rate * (i == j) for j, x in enumerate(row)) for i, row in enumerate(self.rates))
        weights = matrices.solve(shifted, tuple(-x for x in exit_rates(self.rates)))
        start = [p * w / matrices.dot(self.initial, weights) for p, w in zip(self.initial, weights)]
        return PhaseType(start, [[x * w / own for x, w in zip(row, weights)] for row, own in zip(shifted, weights)])

    def _conditions(self) -> list[Any]:
        moves = [rate for i, row in enumerate(self.rates) for j, rate in enumerate(row) if i != j]
        return checks.open_conditions((), [*self.initial, *moves, *exit_rates(self.rates)])


def exit_rates(rates: Matrix) -> Vector:
    return tuple(tidy(-sum(row)) for row in rates)


def _check_absorption(rates: Matrix) -> None:
    exits = exit_rates(rates)
    for i, out in enumerate(exits, 1):
        if sign(out) == -1:
            raise InputError(f"must sum to 0 or less, but the sum is {show(-out)}", f"rates[{i}]")
    ending = matrices.reachable(matrices.transpose(rates), (i for i, out in enumerate(exits) if out != 0))
    for i in range(len(rates)):
        if i not in ending:
            raise InputError(f"from phase {i + 1} the chain is never absorbed", "rates")
