"""What is paid of an amount X: share · min(max(X − deductible, 0), limit).

Where that is again one of our laws, its measure is used, so a rational transform or a lattice survives. Otherwise
the tail is a piece of X's own, with an atom at 0 for what the deductible absorbs, and one at the limit.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property
from itertools import pairwise, starmap
from typing import TYPE_CHECKING, cast

from flint import acb, arb, ctx

from symruin.laws.arbitrary import AnyLaw
from symruin.laws.base import Formula, Law, Lift, Measure, Terms, measure_of, named_constant
from symruin.laws.bounded import Constant, Empirical, Uniform
from symruin.laws.custom import FromTail, FromTransform, Tail
from symruin.laws.gamma import Gamma
from symruin.laws.given import checked_law
from symruin.laws.mixture import Mixture
from symruin.laws.pareto import Pareto
from symruin.laws.phase_type import PhaseType
from symruin.laws.weibull import Weibull
from symruin.maths.balls import ball
from symruin.maths.balls.integrals import enclosed_integral
from symruin.maths.balls.precision import working
from symruin.maths.exact.scalars import ONE, ZERO, Scalar, is_number, show, sign, symbols_in, tidy
from symruin.reading import checks
from symruin.support.errors import InputError

if TYPE_CHECKING:
    from numpy.random import Generator
    from sympy import Rel

    from symruin.maths.floats.sums import Floats
    from symruin.reading.tables.amounts import Claims

_MOST_BITS = 96


class Payment(Law):
    """share · min(max(X − deductible, 0), limit) for X of this `law`. Every law's class takes these keywords too.

    A claim below the deductible still counts as a claim, of size 0.

    >>> import symruin as sr
    >>> sr.Payment(sr.Uniform(0, 10), deductible=2, limit=4, share="50%").mean
    Fraction(6, 5)
    >>> sr.Exponential(mean=2, limit=3).mean
    2 - 2*exp(-3/2)
    """

    law: Law
    _same: Law | None

    def __init__(self, law: object, *, deductible: object = None, limit: object = None, share: object = None) -> None:
        gross = checked_law(law, "law", may_be_any=True)
        start = None if deductible is None else checks.non_negative(deductible, "deductible")
        width = None if limit is None else checks.positive(limit, "limit")
        part = None if share is None else checks.positive(share, "share")
        if part is not None and sign(1 - part) == -1:
            raise InputError(f'must be at most 1, but is {show(part)}; a percentage is written as "30%"', "share")
        self._describe({"law": gross, "deductible": start, "limit": width, "share": part})
        terms = start or ZERO, width, part or ONE
        if not self.free_symbols and terms[0] >= measure_of(gross).top:
            raise InputError("is no less than the largest amount, so nothing is ever paid", "deductible")
        same = _same_law(gross, *terms)
        self.__dict__.update(_same=same, _terms=terms, mean=same.mean if same else _mean(self, *terms))

    @property
    def source(self) -> Claims | None:
        """What was read, if the amounts are those of a claims file."""
        return self.law.source if isinstance(self.law, Empirical | Payment) else None

    def _measured(self) -> Measure:
        return measure_of(self._same) if self._same else _Paid(self, *self.__dict__["_terms"])


Terms.wrapper = Payment


def _same_law(law: Law, deductible: Scalar, limit: Scalar | None, share: Scalar) -> Law | None:
    """The payment as a law of its own, if it is one."""
    measure, numeric = measure_of(law), not symbols_in((law, deductible, limit, share))
    if numeric and limit is not None and deductible + limit >= measure.top:
        limit = None
    if deductible == 0 and limit is None and (scaled := law if share == 1 else _scaled(law, share)):
        return scaled
    if numeric and measure.atoms:
        paid = [share * min(max(x - deductible, ZERO), limit or x) for x in measure.atoms]
        return Empirical(paid, list(measure.atoms.values()))
    if numeric and isinstance(law, FromTail):
        return _from_tail(law, deductible, limit, share)
    if measure.arbitrary or not measure.known:
        raise InputError("needs a law whose tail is known", "deductible" if limit is None else "limit")
    return None


def _scaled(law: Law, share: Scalar) -> Law | None:
    match law:
        case Gamma():
            return Gamma(law.shape, law.rate / share)
        case PhaseType():
            return PhaseType(law.initial, [[rate / share for rate in row] for row in law.rates])
        case Mixture():
            return Mixture(law.weights, [Payment(part, share=share) for part in law.parts])
        case Pareto() | Weibull():
            return type(law)(law.shape, law.scale * share)
        case Uniform():
            return Uniform(law.low * share, law.high * share)
        case Constant() | AnyLaw():
            return type(law)(law.mean * share)
        case FromTransform() if is_number(share):
            return FromTransform(lambda s: law.transform(s * share.numerator / share.denominator), law.mean * share)
    return None


def _from_tail(law: FromTail, deductible: Fraction, limit: Fraction | None, share: Fraction) -> Law:
    start, end, part = float(deductible), float(limit or math.inf), float(share)
    mean = share * Fraction(float(measure_of(law).layer_ball(deductible, limit and deductible + limit)))
    kinks = _kinks(measure_of(law), deductible, limit, share)
    tail = cast("Tail", lambda x: law.tail(x / part + start) * (x < part * end))
    return FromTail(tail, float(mean), kinks or None)


def _kinks(gross: Measure, deductible: Fraction, limit: Fraction | None, share: Fraction) -> tuple[Fraction, ...]:
    inner = [x - deductible for x in gross.kinks if deductible < x < deductible + (limit or math.inf)]
    return tuple(share * x for x in (*inner, *([limit] if limit else [])))


def _mean(payment: Payment, deductible: Scalar, limit: Scalar | None, share: Scalar) -> Scalar:
    gross = measure_of(payment.law)
    if limit is None and (deductible == 0 or gross.mean == math.inf):
        return gross.mean if gross.mean == math.inf else tidy(share * gross.mean)
    return tidy(share * gross.layer(deductible, None if limit is None else tidy(deductible + limit)))


class _Paid(Measure[Payment]):
    def __init__(self, law: Payment, deductible: Fraction, limit: Fraction | None, share: Fraction) -> None:
        super().__init__(law)
        self.gross = gross = measure_of(law.law)
        self.deductible, self.limit, self.share = deductible, limit, share
        self.smooth, self.heavy = gross.smooth and limit is None, gross.heavy and limit is None
        self.rigorous, self.moments = gross.rigorous, gross.moments if limit is None else math.inf
        if not law.free_symbols:
            self.limit = limit if limit and deductible + limit < gross.top else None
            self.top = share * (self.limit or gross.top - deductible)
            self.kinks = _kinks(gross, deductible, self.limit, share)

    def conditions(self) -> list[Rel]:
        return self.gross.conditions() + checks.open_conditions([self.share], [1 - self.share, self.deductible])

    def transform(self, s: Formula, lift: Lift) -> Formula:
        import sympy

        if not (isinstance(law := self.gross.law, Gamma) and law.shape == 1):
            return sympy.Function(f"transform[{self.law!r}]")(s)
        rate, z = lift(law.rate), s * lift(self.share)
        kept = 1 if self.limit is None else 1 - sympy.exp(-(z + rate) * lift(self.limit))
        return 1 - z * sympy.exp(-rate * lift(self.deductible)) * kept / (z + rate)

    def tail(self, x: Fraction) -> arb:
        return self.gross.tail(self.deductible + x / self.share) if x < self.top else arb(0)

    def atom(self, x: Fraction) -> Scalar:
        at = self.deductible + x / self.share
        if x == 0 and at > 0 and not (self.gross.tail(at) - 1).is_zero():
            return named_constant(f"P[{self.gross!r} <= {at}]", self.gross, lambda: 1 - self.gross.tail(at))
        if x == self.top and self.limit:
            return self.gross.atom(at) + named_constant(
                f"P[{self.gross!r} > {at}]", self.gross, lambda: self.gross.tail(at)
            )
        return self.gross.atom(at) if x <= self.top else ZERO

    def tail_transform(self, s: acb, shift: Fraction = ZERO) -> acb:
        if self.limit is None or self.gross.rigorous or s.is_zero():
            return super().tail_transform(s, shift)
        if not s.real > 0:  # these tails are dear, and a wider ball only means fewer digits
            with working(min(ctx.prec, _MOST_BITS)):
                return self._integral(s.mid(), shift)
        return self._integral(s.mid(), shift)  # more precision would not narrow an estimate

    def _integral(self, s: acb, shift: Fraction) -> acb:
        if shift >= self.top:
            return acb(0)
        share, low = ball(self.share), self.deductible + shift / self.share
        high, z = self.limit and self.deductible + self.limit, s * share
        if s.is_zero():
            return acb(share * self.gross.layer_ball(low, high))
        if high is None:
            return share * self.gross.tail_transform(z, low)
        light = self.gross.rigorous and not self.gross.heavy
        if z.real > 0 or (light and z.real < 0 and not self.gross.diverges(-z.real)):
            beyond = (-z * ball(high - low)).exp() * self.gross.tail_transform(z, high)
            if (value := self.gross.tail_transform(z, low) - beyond).is_finite():
                return share * value
        return share * self._by_quadrature(z, low, high)

    def _by_quadrature(self, z: acb, low: Fraction, high: Fraction) -> acb:
        """An enclosure, for where the transform of X itself diverges. It runs in log x, as tails may branch at 0."""
        start, first = ball(low), low or min(x for x in (high, *self.gross.kinks) if x) / 2
        while not low and not (1 - self.gross.tail(first)) * ball(first / high) < arb(2) ** (4 - ctx.prec):
            first /= 4

        def between(a: Fraction, b: Fraction) -> acb:
            def integrand(t: acb, analytic: bool) -> acb:
                if not (x := t.exp()).real > 0:
                    return acb(arb.nan())
                return (-z * (x - start)).exp() * x * self.gross.tail_near(x, middle)

            middle = (a + b) / 2
            return enclosed_integral(integrand, ball(a).log(), ball(b).log())

        width = ball(first - low)  # up to `first` the tail is all but 1
        sliver = width if z.is_zero() else -(-z * width).expm1() / z
        sliver += acb(arb(0, 1), arb(0, 1)) * (1 - self.gross.tail(first)) * width * (abs(z) * width).exp()
        cuts = [first, *(x for x in self.gross.kinks if first < x < high), high]
        return sum(starmap(between, pairwise(cuts)), sliver)

    def tail_near(self, x: acb, piece: Fraction) -> acb:
        start, share = self.deductible, self.share
        return self.gross.tail_near(ball(start) + x / ball(share), start + piece / share) * int(piece < self.top)

    def diverges(self, rate: arb) -> bool:
        return self.limit is None and self.gross.diverges(rate * ball(self.share))

    def tail_means(self, edges: Floats) -> Floats:
        import numpy as np

        start, share, top = self._floats
        ends = start + np.minimum(edges, top) / share
        distinct, places = np.unique(ends, return_index=True)
        means = np.zeros(len(edges) - 1)
        if len(distinct) > 1:
            means[places[1:] - 1] = self.gross.tail_means(distinct)
        # A cell too narrow to tell its ends apart beside the deductible has the tail at that point.
        for cell in np.flatnonzero((np.diff(ends) < 1e-7 * ends[1:]) & (edges[:-1] < top)):
            means[cell] = float(self.tail(Fraction((edges[cell] + min(edges[cell + 1], top)) / 2)))
        return means * np.diff(np.minimum(edges, top)) / np.diff(edges)

    @cached_property
    def _floats(self) -> tuple[float, float, float]:
        return float(self.deductible), float(self.share), float(self.top)

    def sample(self, generator: Generator, count: int) -> Floats | None:
        (start, share, top), gross = self._floats, self.gross.sample(generator, count)
        return None if gross is None else (share * (gross - start)).clip(0, top)
