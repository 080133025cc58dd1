"""The scale matrix of a process without upward jumps, as in Ivanovs and Palmowski (2012), Theorem 1."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from flint import arb

from symruin import reference
from symruin.maths.balls.exponentials import inverse_laplace, total
from symruin.maths.balls.precision import bits_for, sharpen
from symruin.maths.exact import ratios
from symruin.maths.exact.ratios import Ratio
from symruin.maths.exact.scalars import ZERO, sign
from symruin.models import Model
from symruin.questions.event import Event
from symruin.reading import checks
from symruin.reference import Reference
from symruin.solvers.continuous.characteristic import transform_matrix
from symruin.solvers.estimates.bromwich import Bromwich
from symruin.solvers.problem import Problem
from symruin.support.errors import InputError, UndecidedError

if TYPE_CHECKING:
    import sympy


class ScaleMatrix:
    """W(u), whose Laplace transform is F(s)⁻¹ for the matrix exponent F less the `discount`.

    W(u) W(b)⁻¹ is the present value of reaching b before ruin, by the first and the last state. The model may have
    volatility and shocks, and must be able to rise in every state. A renewal model has a row for each phase.

    >>> import symruin as sr
    >>> scale = sr.ScaleMatrix(sr.Classical(intensity=1, premium=2, claims=sr.Exponential(mean=1)))
    >>> scale.expression()
    Matrix([[1 - exp(-u/2)/2]])
    >>> print(scale.reference(2, digits=6)[0][0])
    0.816060
    """

    def __init__(self, model: Model, discount: object = 0) -> None:
        self._problem = Problem(model, Event.of({"discount": discount}, ()))
        covers = {"shocks", "volatility", "a premium that is not positive", "a discount"}
        self._process = process = self._problem.process(covers, "The scale matrix")
        self._discount, self._variances = self._problem.question.discount, process.variances or (ZERO,) * process.size
        for i, (premium, variance) in enumerate(zip(process.premiums, self._variances)):
            if variance == 0 and sign(premium) in (0, -1):
                raise InputError(
                    f"the surplus cannot rise in state {process.states[i] + 1}, so there is no scale matrix"
                )

    def expression(self) -> sympy.Matrix:
        """The closed form in `u`, for claim laws with rational transforms. Parameters may be symbols."""
        import sympy

        from symruin.forms.explicit import gathered
        from symruin.forms.solution import U
        from symruin.maths.exact.field import Field
        from symruin.maths.symbolic import exponomials

        self._problem.require_free_u()
        if not self._process.is_rational:
            raise UndecidedError("a closed form needs claim laws with rational transforms")
        s = sympy.Dummy("s")
        field = Field((*self._problem.symbols, s))
        rows = _inverse(transform_matrix(self._process, field.lift(self._discount), field.lift(s), field.lift))
        return sympy.Matrix(
            [[gathered(exponomials.inverse_laplace(field.lower(x), s, U)) for x in row] for row in rows]
        )

    def reference(self, u: object, digits: int = 15) -> list[list[Reference]]:
        """The rows of W(u): certified for rational transforms, and estimated for other smooth laws."""
        self._problem.require_numbers()
        x, size, digits = self._problem.surplus(u), self._process.size, checks.digits(digits)
        if x == 0:
            start = [ZERO if v != 0 else 1 / c for c, v in zip(self._process.premiums, self._variances)]
            found = [reference.from_fraction(start[i] * (i == j), digits) for i in range(size) for j in range(size)]
        elif self._process.is_rational:
            balls = sharpen(lambda: [total(inverse_laplace(r.top, r.bottom), x) for r in self._exact], bits_for(digits))
            if balls is None:
                raise UndecidedError("no digit could be certified within the limit on working precision")
            found = [reference.from_ball(value, digits) for value in balls]
        else:
            found = [reference.from_ball(value, digits, "estimated") for value in self._inverted(x, digits)]
        return [found[i * size : (i + 1) * size] for i in range(size)]

    @cached_property
    def _exact(self) -> list[Ratio]:
        rows = transform_matrix(self._process, ratios.constant(self._discount), ratios.variable(), ratios.constant)
        return [entry for row in _inverse(rows) for entry in row]

    def _inverted(self, x: Fraction, digits: int) -> list[arb]:
        if not all(stream.law.smooth for stream in self._process.streams):
            raise InputError("the scale matrix is offered for claim laws with smooth densities")
        return Bromwich(self._process, self._problem.question).scale_matrix(x, digits)


def _inverse(rows: Sequence[list[Ratio]]) -> list[tuple[Ratio, ...]]:
    one = Ratio(rows[0][0].bottom ** 0)
    columns = (ratios.solve([[*row, one * int(i == j)] for i, row in enumerate(rows)]) for j in range(len(rows)))
    return list(zip(*(column or [] for column in columns)))
