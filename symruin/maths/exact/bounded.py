"""Exact powers and products that refuse to grow past the limits."""

from __future__ import annotations

from fractions import Fraction

from symruin.maths.exact.scalars import Scalar
from symruin.support import limits
from symruin.support.errors import InputError


def rational_if_possible(value: Scalar) -> Scalar:
    if isinstance(value, Fraction) or not getattr(value, "is_Rational", False):
        return value
    return Fraction(int(value.p), int(value.q))


def _bits(value: Scalar) -> int:
    """The size of the largest rational in `value`."""
    if isinstance(value, Fraction):
        return max(value.numerator.bit_length(), value.denominator.bit_length())
    import sympy

    return max((_bits(rational_if_possible(atom)) for atom in value.atoms(sympy.Rational)), default=1)


def bounded(value: Scalar) -> Scalar:
    value = rational_if_possible(value)
    if isinstance(value, Fraction):
        limits.at_most(_bits(value), limits.NUMBER_BITS, "bits in a number")
    return value


def bounded_power(base: Scalar, exponent: Scalar) -> Scalar:
    base, exponent = rational_if_possible(base), rational_if_possible(exponent)
    if isinstance(exponent, Fraction):
        if abs(exponent) > limits.EXPONENT:
            raise InputError(f"the exponent is too large: the limit is {limits.EXPONENT:,}")
        limits.at_most(int(_bits(base) * abs(exponent)), limits.NUMBER_BITS, "bits in a number")
        if base == 0 and exponent < 0:
            raise InputError("division by zero")
        if isinstance(base, Fraction) and exponent.denominator == 1:
            return base**exponent.numerator
    import sympy

    return rational_if_possible(sympy.Pow(base, exponent))
