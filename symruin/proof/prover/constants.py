"""What enclosures show about a constant: its value, its sign, and that it is real."""

from __future__ import annotations

import sympy
from flint import acb
from sympy import Expr

from symruin.maths.balls.precision import TooWide, precisions, working
from symruin.maths.symbolic.algebraic import conjugate
from symruin.maths.symbolic.enclose import enclose
from symruin.maths.symbolic.normal import is_zero


def sharp_ball(number: Expr, spare: int = 1100, bits: int = 64) -> acb | None:
    """A ball around a constant, narrow enough to exclude 0 if that can be had; None where it is undefined."""
    if number.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
        return None
    value = None
    for precision in precisions(bits, spare):
        with working(precision):
            try:
                value = enclose(number, {})
            except TooWide:
                continue
        if value.is_exact() or value.rel_accuracy_bits() >= bits:
            break
    return value if value is not None and value.is_finite() else None


def sign_of_number(number: Expr) -> int | None:
    """The sign of a constant that is shown to be real."""
    if number.is_Rational:
        return int(sympy.sign(number))
    value = sharp_ball(number)
    if value is None or not is_real_number(number, value):
        return None
    return 1 if value.real > 0 else -1 if value.real < 0 else 0 if is_zero(number) else None


def is_real_number(number: Expr, value: acb | None) -> bool:
    if value is None or not value.imag.contains(0):
        return False
    return value.imag.is_zero() or ((mirror := conjugate(number)) is not None and is_zero(number - mirror))
