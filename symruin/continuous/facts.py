"""The characteristic polynomial and the adjustment coefficient of a process."""

from __future__ import annotations

from flint import arb

from symruin import reference
from symruin.arithmetic import ratios
from symruin.arithmetic.balls import bits_for, sharpen
from symruin.arithmetic.poles import roots, side
from symruin.arithmetic.scalars import ZERO, Vector, symbols_in, tidy
from symruin.continuous.characteristic import numeric_determinant, polynomial_rows
from symruin.continuous.process import Process
from symruin.errors import UndecidedError
from symruin.reference import Reference


def symbols(process: Process) -> tuple[object, ...]:
    claims = tuple((stream.rates, stream.law, stream.restart) for stream in process.streams)
    return symbols_in((process.premiums, process.moves, claims, process.starts))


def characteristic_polynomial(process: Process) -> Vector:
    """P(k), lowest coefficient first: the monic numerator of det F(k) / k."""
    if not symbols(process):
        polynomial = numeric_determinant(process, ZERO).right_shift(1)
        return tuple(map(ratios.to_fraction, (polynomial / polynomial.leading_coefficient()).coeffs()))
    import sympy

    from symruin.arithmetic.field import Field

    k = sympy.Dummy()
    field = Field((*symbols(process), k))
    rows = polynomial_rows(process, ZERO, field.lift(k), field.lift)
    return tuple(map(tidy, field.monic(ratios.determinant([row.entries for row in rows]), k)[1:]))


def adjustment_coefficient(process: Process, digits: int) -> Reference | None:
    """The decay rate γ of the ruin probability: −γ is the negative root of P nearest to zero."""
    if process.trend <= 0 or not process.streams:
        return None
    polynomial = numeric_determinant(process, ZERO)

    def nearest() -> list[arb]:
        negative = [root.real for root, _ in roots(polynomial) if root.imag.is_zero() and side(root) < 0]
        return [-max(negative, key=arb.mid)]

    found = sharpen(nearest, bits_for(digits))
    if found is None:
        raise UndecidedError("the adjustment coefficient could not be enclosed")
    return reference.from_ball(found[0], digits)
