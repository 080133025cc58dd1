"""A reference value: a number with the digits it is good to, and the reason to believe them."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction
from numbers import Real
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

from flint import arb

from symruin.maths.balls import ball, compare, decimals, to_mpmath
from symruin.maths.balls.precision import bits_for, working
from symruin.reading.checks import exact
from symruin.support.errors import UndecidedError

if TYPE_CHECKING:
    from mpmath import mpf

Guarantee = Literal["exact", "certified", "estimated"]  # strongest first
Operand: TypeAlias = "Reference | float | Fraction | Decimal | mpf"


def weakest(*guarantees: Guarantee) -> Guarantee:
    """The guarantee of a result that rests on all of these."""
    return max(guarantees, key=get_args(Guarantee).index)


def _operation(apply: Callable[[arb, arb], arb]) -> Callable[[Reference, Operand], Reference]:
    """In fractions where both sides are exact and `apply` gives one, and else in balls."""

    def method(left: Reference, right: Operand) -> Reference:
        if not isinstance(right, Reference | Real | Decimal):
            return NotImplemented
        other = right if isinstance(right, Reference) else from_fraction(exact(right), left.digits + 20)
        sides = (left, other)
        digits = max(x.digits for x in (left, right) if isinstance(x, Reference)) or 1
        if all(x.fraction is not None for x in sides) and (value := apply(left.fraction, other.fraction)) is not None:
            return from_fraction(value, digits)
        with working(bits_for(digits) + 64):
            balls = (enclosure_of(x) if x.fraction is None else ball(x.fraction) for x in sides)
            return from_ball(apply(*balls), digits, weakest("certified", left.guarantee, other.guarantee))

    return method


def _power(base: arb, exponent: arb) -> arb | None:
    return base**exponent if not isinstance(exponent, Fraction) or exponent.denominator == 1 else None


@dataclass(frozen=True, repr=False, eq=False)
class Reference:
    """A value to `digits` significant digits, off by less than one unit in the last.

    `str()` gives those digits. `guarantee` is "exact" (then `fraction` holds the rational),
    "certified" (a proven enclosure) or "estimated" (two independent methods agree). For laws with kinks,
    `bounds` holds two proven bounds. Where no digit can be backed, `str()` gives "?" and `float()` NaN,
    and `error` bounds the size of the true value.

    Arithmetic with numbers carries the error and the guarantee along. An order that the error leaves open, and a
    format with digits that are not backed, raise UndecidedError. Only an exact value equals a number.

    >>> import symruin as sr
    >>> value = sr.load("classical-erlang").ruin().reference(10, digits=8)
    >>> str(value), value.digits, value.guarantee
    ('0.23124918', 8, 'certified')
    >>> f"{1 - value:.2%}", value < 0.25
    ('76.88%', True)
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

    @property
    def interval(self) -> tuple[mpf, mpf]:
        """Numbers on either side of the true value: the proven `bounds` if there are any, and else value ∓ error."""
        if self.bounds is not None:
            return outwards(*self.bounds)
        with working(bits_for(self.digits) + 64):
            return to_mpmath(enclosure_of(self).lower()), to_mpmath(enclosure_of(self).upper())

    def _binary(self) -> arb:
        with working(bits_for(self.digits) + 64 + self._rounded.exponent.bit_length()):
            return self._rounded.enclosure()

    def __float__(self) -> float:
        return float(self._binary()) if self.digits else math.nan

    def __str__(self) -> str:
        return str(self._rounded) if self.digits else "?"

    def __format__(self, spec: str) -> str:
        if not self.digits or spec.endswith("s"):
            layout = re.match(r"(.?[<>^])?[-+ ]?z?#?0?(\d*)", spec)
            return format(str(self), f"{layout[1] or '>'}{layout[2]}" if layout else "")
        if not re.search(r"\.\d|[eEfFgG%]$", spec):  # every digit, and no more: zeros pad only on the left
            return format(Decimal(str(self)), spec) if spec else str(self)
        if self.fraction is not None:
            with localcontext(prec=len(str(self.fraction)) + int(re.findall(r"\d+", "0 " + spec)[-1]) + 30):
                return format(Decimal(self.fraction.numerator) / self.fraction.denominator, spec)
        number, places = Decimal(str(self)), re.search(r"\.(\d+)", spec)
        last = int(places[1]) if places else 0
        shown = {"f": number.adjusted() + 1 + last, "%": number.adjusted() + 3 + last, "e": 1 + last}
        if shown.get(spec[-1].lower(), 0) > self.digits:
            raise UndecidedError(f"the format {spec!r} shows more than the {self.digits} digits that are backed")
        return format(number, spec)

    def __bool__(self) -> bool:
        return self.fraction != 0

    def __int__(self) -> int:
        if self.fraction is not None:
            return int(self.fraction)
        with working(bits_for(self.digits) + 64):
            whole = abs(enclosure_of(self)).floor().unique_fmpz()
        if whole is None:
            raise UndecidedError(f"{self!r} has no one whole part; ask for more digits")
        return int(whole) * (-1 if self.value < 0 else 1)

    def __round__(self, places: int | None = None) -> float:
        return round(float(self), places)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Reference):
            return vars(self) == vars(other) if self.fraction is None else self.fraction == other.fraction
        return (
            self.fraction is not None
            and isinstance(other, Real | Decimal)
            and math.isfinite(other)
            and self.fraction == exact(other)
        )

    def __hash__(self) -> int:
        return hash(str(self) if self.fraction is None else self.fraction)

    def _side(self, other: Operand) -> int:
        if other is self or (isinstance(other, float) and math.isinf(other)):
            return 0 if other is self else -1 if float(other) > 0 else 1
        difference = self - other
        if difference.fraction is not None:
            return (difference.fraction > 0) - (difference.fraction < 0)
        if (side := compare(enclosure_of(difference))) is None:
            raise UndecidedError(f"{self!r} cannot be told from {other}; ask for more digits")
        return side

    def __lt__(self, other: Operand) -> bool:
        return self._side(other) < 0

    def __le__(self, other: Operand) -> bool:
        return self._side(other) <= 0

    def __gt__(self, other: Operand) -> bool:
        return self._side(other) > 0

    def __ge__(self, other: Operand) -> bool:
        return self._side(other) >= 0

    __add__ = __radd__ = _operation(operator.add)
    __mul__ = __rmul__ = _operation(operator.mul)
    __sub__, __rsub__ = _operation(operator.sub), _operation(lambda a, b: b - a)
    __truediv__, __rtruediv__ = _operation(operator.truediv), _operation(lambda a, b: b / a)
    __pow__, __rpow__ = _operation(_power), _operation(lambda a, b: _power(b, a))

    def __pos__(self) -> Reference:
        return self

    def __neg__(self) -> Reference:
        return self * -1

    def __abs__(self) -> Reference:
        return -self if self.value < 0 else self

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


def outwards(lower: str, upper: str) -> tuple[mpf, mpf]:
    """Two decimal bounds as numbers that still enclose all that they do."""
    with working(bits_for(max(len(lower), len(upper))) + 64):
        return to_mpmath(arb(lower).lower()), to_mpmath(arb(upper).upper())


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
