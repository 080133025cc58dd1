"""A reference value: a number with the digits it is good to, and the reason to believe them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Literal, get_args

from flint import arb

from symruin.maths.balls import ball, decimals, to_mpmath
from symruin.maths.balls.precision import bits_for, working

if TYPE_CHECKING:
    from mpmath import mpf

Guarantee = Literal["exact", "certified", "estimated"]  # strongest first


def weakest(*guarantees: Guarantee) -> Guarantee:
    """The guarantee of a result that rests on all of these."""
    return max(guarantees, key=get_args(Guarantee).index)


@dataclass(frozen=True, repr=False)
class Reference:
    """A value to `digits` significant digits, off by less than one unit in the last.

    `str()` gives those digits. `guarantee` is "exact" (then `fraction` holds the rational),
    "certified" (a proven enclosure) or "estimated" (two independent methods agree). For laws with kinks,
    `bounds` holds two proven bounds. Where no digit can be backed, `str()` gives "?" and `float()` NaN,
    and `error` bounds the size of the true value.

    >>> import symruin as sr
    >>> value = sr.load("classical-erlang").ruin().reference(10, digits=8)
    >>> str(value), value.digits, value.guarantee
    ('0.23124918', 8, 'certified')
    """

    _rounded: decimals.Rounded
    _error: str
    guarantee: Guarantee
    fraction: Fraction | None = None
    bounds: tuple[str, str] | None = None

    @property
    def digits(self) -> int:
        return self._rounded.digits

    @property
    def value(self) -> mpf:
        """The value as an mpmath number that holds all its digits, whatever `mp.dps` is."""
        return to_mpmath(self._binary().mid())

    @property
    def error(self) -> mpf:
        """A bound on the absolute error of `value`, as an mpmath number."""
        with working(64):
            return to_mpmath((arb(self._error) + self._binary().rad()).abs_upper())

    def _binary(self) -> arb:
        with working(bits_for(self.digits) + 64 + self._rounded.exponent.bit_length()):
            return self._rounded.enclosure()

    def __float__(self) -> float:
        return float(self._binary()) if self.digits else math.nan

    def __str__(self) -> str:
        return str(self._rounded) if self.digits else "?"

    def _repr_latex_(self) -> str:
        value, error = (decimals.in_latex(text) for text in (str(self), self._error))
        exact = "" if self.fraction is None or self.fraction.denominator > 10**12 else f"{self.fraction} = "
        return rf"${exact}{value} \pm {error} \quad \text{{({self.guarantee}, {self.digits} digits)}}$"

    def __repr__(self) -> str:
        return f"<Reference {self} ± {self._error}, {self.digits} digits, {self.guarantee}>"


def enclosure_of(value: Reference) -> arb:
    """A ball around the true value."""
    with working(bits_for(value.digits) + 64):
        return value._binary() + arb(0, arb(value._error).abs_upper())


def error_text(value: Reference) -> str:
    return value._error


def from_ball(value: arb, digits: int, guarantee: Guarantee = "certified") -> Reference:
    number = decimals.rounded(value, digits)
    return Reference(number, decimals.upper_bound(decimals.distance(number, value)), guarantee)


def from_fraction(value: Fraction, digits: int, grounds: Guarantee = "exact") -> Reference:
    """A rational value. It is exact unless the `grounds` for it are only estimated."""
    with working(bits_for(digits) + 64):
        number = decimals.rounded(ball(value), digits)
        error = ball(number.mantissa * Fraction(10) ** number.exponent - value)
    if grounds == "estimated":
        return Reference(number, decimals.upper_bound(error), grounds)
    return Reference(number, decimals.upper_bound(error), "exact", value)
