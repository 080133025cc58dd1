"""Phase-type laws."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from flint import acb, arb

from symruin.laws.base import Formula, Law, Lift, Measure, Phases, Rational, Rounding
from symruin.maths.balls.exponentials import Piece, inverse_laplace, total
from symruin.maths.balls.precision import working
from symruin.maths.exact import matrices, ratios
from symruin.maths.exact.ratios import horner
from symruin.maths.exact.scalars import ONE, ZERO, Matrix, Vector, show, sign, tidy
from symruin.reading import checks, sums
from symruin.reading.labels import check_beside
from symruin.support import limits
from symruin.support.errors import InputError

if TYPE_CHECKING:
    from sympy import Rel

    from symruin.maths.floats.sums import Floats


class PhaseType(Law):
    """The time to absorption of a Markov chain with initial law `initial` and sub-generator `rates`.

    P(X > x) = initial · exp(rates · x) · 1.

    >>> import symruin as sr
    >>> sr.PhaseType([1, 0], [[-2, 1], [0, -1]]).mean
    Fraction(1, 1)
    """

    initial: Vector
    rates: Matrix

    def __init__(self, initial: object, rates: object) -> None:
        start = sums.shares(initial, "initial")
        limits.at_most(len(start), limits.PHASES, "phases", "initial")
        matrix = sums.rate_matrix(rates, "rates")
        check_beside(initial, rates, "initial", "rates")
        if len(start) != len(matrix):
            raise InputError(f"has {len(start)} entries, but rates has {len(matrix)} rows", "initial")
        _check_absorption(matrix)
        mean = matrices.dot(start, matrices.solve(matrix, (-ONE,) * len(start)))
        self._describe({"initial": start, "rates": matrix}, mean=mean)

    def _measured(self) -> Measure:
        return _PhaseType(self)


class _PhaseType(Measure[PhaseType]):
    rational: Rational

    def __init__(self, law: PhaseType) -> None:
        super().__init__(law)
        self.initial, self.rates, self.rational = law.initial, law.rates, Rational(self, len(law.initial))

    @cached_property
    def _determinants(self) -> tuple[Vector, Vector]:
        """det(sI − T − tα) and det(sI − T), whose ratio is 1 − transform."""
        restarted = tuple(
            tuple(tidy(rate + out * share) for rate, share in zip(row, self.initial))
            for row, out in zip(self.rates, exit_rates(self.rates))
        )
        return matrices.characteristic(restarted), matrices.characteristic(self.rates)

    def transform(self, s: Formula, lift: Lift) -> Formula:
        top, bottom = (horner([lift(value) for value in values], s) for values in self._determinants)
        return 1 - top / bottom

    @property
    def phases(self) -> Phases:
        return Phases(self.initial, self.rates)

    def tail(self, x: Fraction) -> arb:
        return total(self.rational.tail_terms(), x)

    def _integral(self, s: acb, shift: Fraction) -> acb:
        return self.rational.integral(s, shift)

    def _stop_loss(self, x: Floats) -> Floats:
        from symruin.maths.floats.sums import FloatSum

        transform = (self.mean - self.rational.tail_transform()) / ratios.variable()
        with working(512):
            return FloatSum([Piece(ZERO, inverse_laplace(transform.top, transform.bottom))])(x)[0]

    def tilted(self, rate: Fraction, rounded: Rounding) -> Law:
        shifted = tuple(tuple(x + rate * (i == j) for j, x in enumerate(row)) for i, row in enumerate(self.rates))
        weights = matrices.solve(shifted, tuple(-x for x in exit_rates(self.rates)))
        start = [p * w / matrices.dot(self.initial, weights) for p, w in zip(self.initial, weights)]
        return PhaseType(start, [[x * w / own for x, w in zip(row, weights)] for row, own in zip(shifted, weights)])

    def conditions(self) -> list[Rel]:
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
