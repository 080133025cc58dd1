"""A law as users hold it, and its `Measure`: the face that solvers work with."""

from __future__ import annotations

import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, ClassVar, Generic, NamedTuple, TypeAlias, TypeVar

from flint import acb, arb, ctx

from symruin.laws.continuation import Continuation, Poles
from symruin.laws.description import Description
from symruin.maths.balls.exponentials import Term, inverse_laplace
from symruin.maths.balls.precision import working
from symruin.maths.exact import ratios
from symruin.maths.exact.scalars import ZERO, Matrix, Scalar, Vector, common_measure, symbols_in
from symruin.support.errors import InputError

if TYPE_CHECKING:
    from numpy.random import Generator
    from sympy import Expr, Rel, Symbol

    from symruin.maths.floats.sums import Floats

Formula: TypeAlias = "Expr | ratios.Ratio"
Lift: TypeAlias = "Callable[[Scalar], Formula]"  # takes a parameter into the arithmetic of a formula
Rounding: TypeAlias = Callable[[arb], Fraction]

_MOST_TAILS = 2**14  # that are enclosed one by one, for a grid


class Terms(type):
    """Gives the class of every law the keywords `deductible`, `limit` and `share`, which wrap it in a `Payment`."""

    NAMES = ("deductible", "limit", "share")
    wrapper: ClassVar[Callable[..., Law]]

    def __call__(cls, *arguments: object, **keywords: object):  # type: ignore[no-untyped-def]
        terms = {} if cls is Terms.wrapper else {name: keywords.pop(name, None) for name in Terms.NAMES}
        law = super().__call__(*arguments, **keywords)
        return Terms.wrapper(law, **terms) if any(term is not None for term in terms.values()) else law

    @property
    def __signature__(cls) -> inspect.Signature:
        _, *own = inspect.signature(cls.__init__).parameters.values()  # type: ignore[misc]
        plain = [p for p in own if p.name not in Terms.NAMES and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
        terms = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None) for name in Terms.NAMES]
        return inspect.Signature(plain + terms)


def named_constant(name: str, law: Measure, value: Callable[[], arb]) -> Expr:
    """An exact positive number with no short formula. `value` encloses it at the working precision."""
    from symruin.maths.symbolic.enclose import Enclosed

    return Enclosed(name, hash(law.law), value)


class Law(Description, metaclass=Terms):
    """The law of a positive amount X: a claim size, or a wait between claims. `mean` is E X.

    >>> import symruin as sr
    >>> law = sr.Erlang(3, rate=2)
    >>> isinstance(law, sr.Law), law.mean
    (True, Fraction(3, 2))
    """

    mean: Scalar

    def _measured(self) -> Measure:
        raise NotImplementedError

    @cached_property
    def _measure(self) -> Measure:
        return self._measured()


def measure_of(law: Law) -> Measure:
    return law._measure


class Phases(NamedTuple):
    """The time until a Markov chain, started by `initial` and moving at `rates`, is absorbed."""

    initial: Vector
    rates: Matrix


@dataclass(frozen=True)
class Rational:
    """A transform that is a ratio of polynomials, with a denominator of degree `order` at most."""

    measure: Measure
    order: int

    def tail_transform(self) -> ratios.Ratio:
        """The transform of P(X > x), for numeric parameters."""
        s = ratios.variable()
        return (1 - self.measure.transform(s, ratios.constant)) / s

    def tail_terms(self) -> list[Term]:
        """P(X > x) as a sum of exponentials, at the working precision."""
        return _tail_terms(self, ctx.prec)

    def integral(self, s: acb, shift: Fraction) -> acb:
        """∫ e^(−sx) P(X > x + shift) dx from those terms."""
        terms = [term.moved(shift) for term in self.tail_terms()]
        if not all(s.real > term.rate.real for term in terms):
            return acb(arb.nan())
        return sum(
            math.factorial(n) * (c / (s - t.rate) ** (n + 1) + c.conjugate() / (s - t.rate.conjugate()) ** (n + 1)) / 2
            for t in terms
            for n, c in enumerate(t.coefficients)
        )


@lru_cache(maxsize=256)
def _tail_terms(rational: Rational, bits: int) -> list[Term]:
    transform = rational.tail_transform()
    return inverse_laplace(transform.top, transform.bottom)


L = TypeVar("L", bound=Law)


class Measure(ABC, Generic[L]):
    """What is known of a law. `rational`, `phases`, `atoms` and `continuation` are None where it lacks them."""

    smooth = True  # whether the tail is analytic for x > 0, and its transform can be had to any precision
    rigorous = True  # whether the balls that it returns for real arguments are enclosures
    known = True  # False if it rests on a user's function, so that its tail, mean and moments are only estimated
    arbitrary = False  # whether it stands for every law with its mean
    heavy = False  # whether E e^(αX) is infinite for all α > 0
    monotone = False  # whether the excess over x is stochastically monotone in x
    moments: Fraction | float = math.inf  # the moments below this order are finite
    kinks: tuple[Fraction, ...] = ()  # where the tail jumps or bends
    top: Fraction | float = math.inf  # the end of the support
    rational: Rational | None = None
    atoms: Mapping[Fraction, Fraction] | None = None  # by increasing value, if they are the whole law

    def __init__(self, law: L) -> None:
        self.law, self.mean = law, law.mean

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Measure) and (self.law is other.law or self.law == other.law)

    def __hash__(self) -> int:
        return hash(self.mean)

    def __repr__(self) -> str:
        return repr(self.law)

    @property
    def free_symbols(self) -> set[Symbol]:
        return self.law.free_symbols

    @property
    def phases(self) -> Phases | None:
        return None

    @property
    def signed_phases(self) -> Phases | None:
        """Like `phases`, but the initial weights may be negative."""
        return self.phases

    @cached_property
    def continuation(self) -> Continuation | None:
        """The transform beyond the right half-plane. With it, `tail` and `tail_transform` at 0 must be enclosures."""
        return Poles(self.rational.tail_terms) if self.rational else None

    @property
    def span(self) -> Fraction | None:
        """The largest amount of which every claim is a whole multiple, if there is one."""
        return common_measure(self.atoms) if self.atoms else None

    @abstractmethod
    def transform(self, s: Formula, lift: Lift) -> Formula:
        """E exp(−sX) in the arithmetic of `s`, which is SymPy's unless the transform is rational."""

    def conditions(self) -> list[Rel]:
        """What symbolic parameters must satisfy, beyond being positive."""
        return []

    def tail(self, x: Fraction) -> arb:
        """P(X > x), for a law that is `known`."""
        raise NotImplementedError

    def tail_near(self, x: acb, piece: Fraction) -> acb:
        """For Re x > 0, the analytic function that is the tail between the two kinks around `piece`."""
        if not self.rational:
            return acb(self.tail(piece) if self.atoms else arb.nan())
        return sum(
            x**n * (c * (t.rate * x).exp() + c.conjugate() * (t.rate.conjugate() * x).exp()) / 2
            for t in self.rational.tail_terms()
            for n, c in enumerate(t.coefficients)
        )

    def layer(self, low: Scalar, high: Scalar | None) -> Scalar:
        """The integral of P(X > x) from `low` to `high`, or to infinity, exactly."""
        import sympy

        name = f"layer[{self!r}, {low}, {high or 'inf'}]"
        if symbols := symbols_in((self.law, low, high)):
            return sympy.Function(name, positive=True)(*symbols)
        return named_constant(name, self, lambda: self.layer_ball(low, high))

    def layer_ball(self, low: Fraction, high: Fraction | None) -> arb:
        return (self.tail_transform(acb(0), low) - (self.tail_transform(acb(0), high) if high else 0)).real

    def atom(self, x: Fraction) -> Scalar:
        """P(X = x)."""
        return (self.atoms or {}).get(x, ZERO)

    def tail_transform(self, s: acb, shift: Fraction = ZERO) -> acb:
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
        raise NotImplementedError

    def generating(self, rate: arb) -> arb:
        """E e^(rate · X) at the midpoint of `rate`."""
        return 1 + rate.mid() * self.tail_transform(acb(rate.neg(exact=True))).real

    def diverges(self, rate: arb) -> bool:
        """Whether E e^(rate · X) is proved to be infinite. A ball that is not finite proves nothing."""
        return bool(self.rational and any(rate + term.rate.real >= 0 for term in self.rational.tail_terms()))

    def mean_doubt(self, bits: int) -> arb:
        """How far `mean` may be from the true mean, looked at to about `bits` bits."""
        return arb(0)

    def tail_means(self, edges: Floats) -> Floats:
        """The mean of P(X > x) between each two neighbouring edges."""
        import numpy as np

        return -np.diff(self._stop_loss(edges)) / np.diff(edges)

    def tail_bounds(self, step: Fraction, count: int) -> tuple[Floats, Floats]:
        """Proved bounds on the mean of P(X > x) in each of the first `count` cells of this width."""
        import numpy as np

        stride = -(-count // _MOST_TAILS)
        with working(64):
            tails = [self.tail(n * step) for n in range(0, count + stride, stride)]
            low, high = np.array([(float(x.lower()), float(x.upper())) for x in tails]).T
        low, high = np.nan_to_num(low[1:], nan=0) - 2**-52, np.nan_to_num(high[:-1], nan=1) + 2**-52
        return np.repeat(np.clip(low, 0, 1), stride)[:count], np.repeat(np.clip(high, 0, 1), stride)[:count]

    def _stop_loss(self, x: Floats) -> Floats:
        """E (X − x)₊."""
        raise NotImplementedError

    def sample(self, generator: Generator, count: int) -> Floats | None:
        """Random amounts, if the law has its own way to draw them."""
        return None

    def tilted(self, rate: Fraction, rounded: Rounding) -> Law:
        """The law with density proportional to e^(rate · x) times this one's."""
        raise InputError(f"the tilted {type(self.law).__name__} law is not one of the laws here")
