"""Ball arithmetic: precision, decimals, linear systems, series, integrals and Laplace inversion."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import reduce
from typing import TYPE_CHECKING, TypeVar

from flint import acb, acb_mat, arb, arb_mat, fmpq

from symruin.maths.balls.precision import TooWide

if TYPE_CHECKING:
    from mpmath import mpc, mpf
    from sympy import Expr

Balls = TypeVar("Balls", arb_mat, acb_mat)


def ball(value: Fraction | int | Expr) -> arb:
    """A ball around a fraction, or around a real SymPy constant such as the mean of a lognormal law."""
    if isinstance(value, Fraction | int):
        return arb(fmpq(value.numerator, value.denominator))
    from symruin.maths.symbolic.enclose import enclose

    return enclose(value, {}).real


def unknown() -> arb:
    """The ball that holds every number."""
    return arb(0, float("inf"))


def compare(left: arb, right: arb | int = 0) -> int | None:
    """The sign of left − right, or None if the balls do not tell, as a NaN never does.

    An operator on balls is true only where that is proved, so its being false proves nothing. Code that acts on
    both outcomes asks here.
    """
    return -1 if left < right else 1 if left > right else 0 if left == right else None


def greatest(values: Iterable[arb]) -> arb:
    """A ball around the maximum. The built-in `max` would pass over a NaN, and over a ball that overlaps another."""
    return reduce(arb.max, values)


def least(values: Iterable[arb]) -> arb:
    """A ball around the minimum."""
    return reduce(arb.min, values)


def to_mpmath(value: arb | acb) -> mpf | mpc:
    """The midpoint of a real or complex ball, whatever `mp.dps` is."""
    import mpmath

    if not value.is_finite():
        return mpmath.inf
    real, imaginary = (mpmath.libmp.from_man_exp(*map(int, x.mid().man_exp())) for x in (value.real, value.imag))
    return mpmath.mp.make_mpf(real) if value.imag.is_zero() else mpmath.mp.make_mpc((real, imaginary))


def solve(matrix: Balls, right: Balls) -> Balls:
    """Solve a system of balls that is known to be regular."""
    try:
        return matrix.solve(right)
    except ZeroDivisionError:
        raise TooWide from None
