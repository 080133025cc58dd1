"""What every law of a positive amount provides."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

from flint import acb, arb, ctx

from symruin.arithmetic import ratios
from symruin.arithmetic.exponentials import Piece, Term, inverse_laplace, total
from symruin.arithmetic.precision import working
from symruin.arithmetic.scalars import ZERO, Matrix, Scalar, Vector, describe
from symruin.description import Description
from symruin.errors import InputError

if TYPE_CHECKING:
    from symruin.arithmetic.floats import Floats

Lift = Callable[[Scalar], Any]


class Phases(NamedTuple):
    """The time until a Markov chain, started by `initial` and moving at `rates`, is absorbed."""

    initial: Vector
    rates: Matrix


class Law(Description):
    """The law of a positive amount: a claim size, or a wait between claims.

    Solvers use the underscored members. Their defaults suit a law with a rational transform.
    """

    mean: Scalar
    _order = 0  # a bound on the degree of a rational transform's denominator
    _rational = True
    _smooth = True  # whether the tail is analytic for x > 0, and its transform can be had to any precision
    _rigorous = True  # whether the balls that it returns for real arguments are enclosures
    _known = True  # False if it rests on a user's function, so that its tail, mean and moments are only estimated
    _heavy = False  # whether E e^(αX) is infinite for all α > 0
    _monotone = False  # whether the excess over x is stochastically monotone in x
    _moments: Fraction | float = math.inf  # the moments below this order are finite
    _kinks: tuple[Fraction, ...] = ()  # where the tail jumps or bends
    _top: Fraction | float = math.inf  # the end of the support

    def _transform(self, s: Any, lift: Lift) -> Any:
        """E exp(−sX) in the arithmetic of `s`, into which `lift` takes the parameters. If not rational, in SymPy."""
        raise NotImplementedError

    def _phases(self) -> Phases:
        raise InputError(f"{self!r} is not a phase-type law")

    def _conditions(self) -> list[Any]:
        """What symbolic parameters must satisfy, beyond being positive."""
        return []

    def _tail(self, x: Fraction) -> arb:
        """P(X > x)."""
        return total(tail_terms(self), x)

    def _atom(self, x: Fraction) -> Fraction:
        """P(X = x)."""
        return ZERO

    def _tail_transform(self, s: acb, shift: Fraction = ZERO) -> acb:
        """∫ e^(−sx) P(X > x + shift) dx at the midpoint of s, to the working precision. Not finite if it diverges."""
        bits, point = ctx.prec, s.mid()
        for extra in (24, bits + 64, 4 * bits + 512, 16 * bits + 8192):
            with working(bits + extra):
                value = self._integral(point, shift)
            if value.is_zero() or value.rel_accuracy_bits() >= bits:
                break
        return value

    def _integral(self, s: acb, shift: Fraction) -> acb:
        """The same, by a formula that may lose precision."""
        terms = [term.moved(shift) for term in tail_terms(self)]
        if not all(s.real > term.rate.real for term in terms):
            return acb(arb.nan())
        return sum(
            math.factorial(n) * (c / (s - t.rate) ** (n + 1) + c.conjugate() / (s - t.rate.conjugate()) ** (n + 1)) / 2
            for t in terms
            for n, c in enumerate(t.coefficients)
        )

    def _tail_means(self, edges: Floats) -> Floats:
        """The mean of P(X > x) between each two neighbouring edges."""
        import numpy as np

        return -np.diff(self._stop_loss(edges)) / np.diff(edges)

    def _stop_loss(self, x: Floats) -> Floats:
        """E (X − x)₊."""
        from symruin.arithmetic.floats import FloatSum

        s = ratios.variable()
        transform = (self.mean - (1 - self._transform(s, ratios.constant)) / s) / s
        with working(512):
            return FloatSum([Piece(ZERO, inverse_laplace(transform.top, transform.bottom))])(x)[0]

    def _sample(self, generator: Any, count: int) -> Floats | None:
        """Random amounts, if the law has its own way to draw them."""
        return None

    def _tilted(self, rate: Fraction, rounded: Callable[[arb], Fraction]) -> Law:
        """The law with density proportional to e^(rate · x) times this one's."""
        raise InputError(f"the tilted {type(self).__name__} law is not one of the laws here")

    def _generating(self, rate: arb) -> arb:
        """E e^(rate · X) at the midpoint of `rate`."""
        return 1 + rate.mid() * self._tail_transform(acb(rate.neg(exact=True))).real

    def _diverges(self, rate: arb) -> bool:
        """Whether E e^(rate · X) is proved to be infinite. A ball that is not finite proves nothing."""
        return self._rational and any(rate + term.rate.real >= 0 for term in tail_terms(self))

    def _mean_doubt(self, bits: int) -> arb:
        """How far `mean` may be from the true mean, looked at to about `bits` bits."""
        return arb(0)


def tail_terms(law: Law) -> list[Term]:
    """P(X > x) for a rational law."""
    return _tail_terms(law, ctx.prec)


@lru_cache(maxsize=256)
def _tail_terms(law: Law, bits: int) -> list[Term]:
    s = ratios.variable()
    transform = (1 - law._transform(s, ratios.constant)) / s
    return inverse_laplace(transform.top, transform.bottom)


def checked_law(value: object, place: str) -> Law:
    if not isinstance(value, Law):
        raise InputError(f"expected a law, such as Exponential(rate=1), found {describe(value)}", place)
    return value
