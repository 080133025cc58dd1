"""The characteristic polynomial and the adjustment coefficient of a process."""

from __future__ import annotations

import math
from fractions import Fraction

from flint import acb, arb

from symruin import reference
from symruin.maths.balls import ball
from symruin.maths.balls.perron import Rows, crossing
from symruin.maths.balls.precision import bits_for, sharpen
from symruin.maths.exact import ratios
from symruin.maths.exact.scalars import ZERO, Scalar, Vector, sign, tidy
from symruin.reference import Reference
from symruin.solvers.continuous.characteristic import numeric_determinant, polynomial_rows, transform_matrix
from symruin.solvers.continuous.process import Process
from symruin.support.errors import UndecidedError

# With no other feature, the surplus moves as a random walk far out.
WALKING = {"shocks", "volatility", "gains", "layers", "a premium that is not positive"}


def characteristic_polynomial(process: Process) -> Vector | None:
    """P(k), lowest coefficient first: the monic numerator of det F(k) / k, if that is rational."""
    if not process.is_rational or not (process.jumps or process.variances or any(c != 0 for c in process.premiums)):
        return None
    if not process.symbols:
        polynomial = numeric_determinant(process, ZERO).right_shift(1)
        return tuple(map(ratios.to_fraction, (polynomial / polynomial.leading_coefficient()).coeffs()))
    import sympy

    from symruin.maths.exact.field import Field

    k = sympy.Dummy()
    field = Field((*process.symbols, k))
    rows = polynomial_rows(process, ZERO, field.lift(k), field.lift)
    return tuple(map(tidy, field.monic(ratios.determinant([row.entries for row in rows]), k)[1:]))


def lundberg_matrix(process: Process, discount: Scalar, rate: arb) -> Rows:
    """F(−rate) at an exact rate, which is K(α) of Ng and Yang (2005). Not finite where a tail is too heavy for it."""
    moments = (lambda law: law.generating(rate)), (lambda law: law.generating(rate.neg(exact=True)))
    return transform_matrix(process, ball(discount), -rate, ball, *moments)


def diverges(process: Process, rate: arb) -> bool:
    """Whether some claim law is proved to have no exponential moment of this order."""
    return any(stream.law.diverges(rate) for stream in process.streams)


def decay_rate(process: Process, discount: Scalar, bits: int) -> arb | None:
    """The γ > 0 at which the Perron root of F(−γ) is zero, if there is one."""
    falls = process.streams or process.variances or any(sign(c) == -1 for c in process.premiums)
    if (process.trend <= 0 and discount == 0) or not falls or any(s.law.heavy for s in process.streams):
        return None
    start = (1 / max((ball(stream.law.mean).mid() for stream in process.streams), default=arb(1))).mid()
    return crossing(
        lambda rate: lundberg_matrix(process, discount, rate),
        bits,
        start,
        math.inf,
        lambda rate: diverges(process, rate),
    )


def integrated_tail(process: Process, u: Fraction) -> arb:
    """The amount by which claims exceed u, in a unit of time. With heavy tails, ψ(u) is like this over the drift."""
    tails = (stream.law.tail_transform(acb(0), u).real for stream in process.streams)
    return sum((ball(rate) * tail for rate, tail in zip(process.claim_rates, tails)), arb(0))


def adjustment_coefficient(process: Process, digits: int) -> Reference | None:
    """The decay rate γ of the ruin probability. There is none without net profit, or with a heavy tail."""

    def enclosure() -> list[arb]:
        rate = decay_rate(process, ZERO, bits_for(digits) + 8)
        return [] if rate is None else [rate]

    if (found := sharpen(enclosure, bits_for(digits), spare=4000)) is None:
        raise UndecidedError("the adjustment coefficient could not be enclosed")
    return reference.from_ball(found[0], digits) if found else None
