"""A law as it may be given: one of ours, or a frozen distribution of SciPy's."""

from __future__ import annotations

import math
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import TYPE_CHECKING

from symruin.laws.base import Law, measure_of
from symruin.laws.bounded import Uniform
from symruin.laws.custom import FromTail
from symruin.laws.gamma import Exponential, Gamma
from symruin.laws.lognormal import Lognormal
from symruin.laws.pareto import Pareto, Pareto1
from symruin.laws.weibull import Weibull
from symruin.maths.exact.scalars import describe
from symruin.reading.checks import exact
from symruin.reading.frozen import frozen_parameters
from symruin.support.errors import InputError, within

if TYPE_CHECKING:
    from scipy.stats._distn_infrastructure import rv_frozen


def checked_law(value: object, place: str, may_be_any: bool = False) -> Law:
    if isinstance(value, Law) and measure_of(value).arbitrary and not may_be_any:
        raise InputError('law = "any" can only stand by itself, as the claims of a model or of a state', place)
    if isinstance(value, Law):
        return value
    with within(place):
        if (frozen := frozen_parameters(value)) is None or hasattr(value, "pmf"):
            raise InputError(f"expected a law, such as Exponential(rate=1), found {describe(value)}")
        return _from_scipy(value, *frozen)


def _from_scipy(law: rv_frozen, name: str, given: dict[str, object]) -> Law:
    """One of ours where it is the same law. Any other is known only by its tail, so its values are estimates."""
    start, scale = exact(given.pop("loc", 0), "loc"), exact(given.pop("scale", 1), "scale")
    match name, start, *given.values():
        case "uniform", _:
            return Uniform(start, start + scale)
        case "expon", 0:
            return Exponential(mean=scale)
        case "gamma" | "erlang", 0, shape:
            return Gamma(shape, scale=scale)
        case "chi2", 0, degrees:
            return Gamma(exact(degrees) / 2, scale=2 * scale)
        case "lomax", 0, shape:
            return Pareto(shape, scale)
        case "pareto", 0, shape:
            return Pareto1(shape, scale)
        case "weibull_min", 0, shape:
            return Weibull(shape, scale)
        case "lognorm", 0, sigma if scale > 0:
            return Lognormal(_logarithm(scale), sigma)
    if not (ends := [float(end) for end in law.support()])[0] >= 0:
        raise InputError(f"SciPy's {name} has no valid parameters here, or can be negative")
    if not math.isfinite(mean := float(law.mean())):
        raise InputError(f"SciPy's {name} has no finite mean here")
    return FromTail(law.sf, mean, [end for end in ends if 0 < end < math.inf] or None)


def _logarithm(scale: Fraction) -> Fraction:
    """The short decimal whose exponential the scale was computed as, or else the logarithm to 100 digits."""
    if math.exp(short := float(f"{math.log(scale):.10g}")) == float(scale):
        return Fraction(repr(short))
    with localcontext(prec=100):
        return Fraction((Decimal(scale.numerator) / scale.denominator).ln())
