"""Laws of a period's total claims in a discrete model, on 0, 1, 2, …"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from flint import arb, arb_poly, fmpq, fmpq_poly

from symruin.laws.description import Description
from symruin.maths.balls import ball
from symruin.maths.exact.ratios import to_fmpq
from symruin.maths.exact.scalars import ONE, ZERO, Scalar, Vector, describe, is_number, show, sign, symbols_in, tidy
from symruin.reading import checks, sums
from symruin.reading.frozen import frozen_parameters
from symruin.support import limits
from symruin.support.errors import InputError, within

if TYPE_CHECKING:
    from sympy import Symbol


class CountingLaw(Description):
    """The law of a whole, non-negative amount."""

    mean: Scalar
    _counts: Counts


def counts_of(law: CountingLaw) -> Counts:
    return law._counts


class Counts:
    """The face of a counting law that solvers work with."""

    mean: Scalar
    longest: int | None = None  # the largest value, if there is one

    @property
    def free_symbols(self) -> set[Symbol]:
        return set(symbols_in(vars(self).values()))

    @property
    def radius(self) -> Scalar | float:
        """E s^X is finite exactly for s below this."""
        return math.inf

    @property
    def margins(self) -> Vector:
        """What must be positive, beyond its symbols."""
        return ()

    @property
    def stages(self) -> tuple[int, Scalar] | None:
        """The number of geometric amounts of which it is the sum, and their p, if it is such a sum."""
        return None

    def masses(self, count: int) -> arb_poly:
        """The first `count` probabilities, as the coefficients of a polynomial."""
        return arb_poly(self.exact_masses(count))

    def exact_masses(self, count: int) -> fmpq_poly | None:
        """The same as fractions, if they are rational."""
        return None

    def generating(self, s: arb) -> arb:
        """E s^X for s > 0; not a finite ball where that diverges."""
        raise NotImplementedError

    def slope(self, s: arb) -> arb:
        """The derivative of E s^X."""
        raise NotImplementedError

    def falls(self, start: int) -> tuple[int, arb, arb]:
        """A width w, and bounds on P(X ≥ k + w) / P(X ≥ k) for all k ≥ start. The lower one is 0 unless w = 1."""
        return 1, arb(0), arb(1)

    @property
    def lattice(self) -> tuple[int, int]:
        """The least value, and the greatest common divisor of the gaps between values."""
        return 0, 1

    def diverges(self, s: arb) -> bool:
        """Whether E s^X is proved to be infinite. A ball that is not finite proves nothing."""
        return False


@dataclass(init=False)
class Table(Counts):
    """A law of finite support. In a model it is given as the plain list of its probabilities."""

    probabilities: Vector

    def __init__(self, probabilities: Vector) -> None:
        self.longest = max(k for k, p in enumerate(probabilities) if p != 0)
        self.probabilities = probabilities[: self.longest + 1]
        self.mean = tidy(sum(k * p for k, p in enumerate(probabilities)))

    def exact_masses(self, count: int) -> fmpq_poly:
        return fmpq_poly([to_fmpq(p) for p in self.probabilities[:count]])

    def generating(self, s: arb) -> arb:
        return self.masses(len(self.probabilities))(s)

    def slope(self, s: arb) -> arb:
        return self.masses(len(self.probabilities)).derivative()(s)

    @property
    def lattice(self) -> tuple[int, int]:
        first, *others = (k for k, p in enumerate(self.probabilities) if p != 0)
        return first, math.gcd(*(k - first for k in others))


class NegativeBinomial(CountingLaw):
    """P(X = k) = C(k + size − 1, k) · p^size · (1 − p)^k. Give `p` or the `mean`.

    >>> import symruin as sr
    >>> sr.NegativeBinomial(3, mean=1).p
    Fraction(3, 4)
    """

    size: Scalar
    p: Scalar

    def __init__(self, size: object, p: object = None, *, mean: object = None) -> None:
        value = checks.positive(size, "size")
        self._set({"size": value}, value, p=p, mean=mean)

    def _set(self, arguments: dict[str, object], size: Scalar, **either: object) -> None:
        name = checks.one_of(**either)
        value = checks.positive(either[name], name)
        p = value if name == "p" else tidy(size / (size + value))
        if sign(1 - p) in (0, -1):
            raise InputError(f"must be below 1, but is {show(p)}", "p")
        counts = _NegativeBinomial(size, p, tidy(size * (1 - p) / p))
        self._describe({**arguments, name: value}, size=size, p=p, mean=counts.mean, _counts=counts)


class Geometric(NegativeBinomial):
    """P(X = k) = p · (1 − p)^k for k = 0, 1, 2, … Give `p` or the `mean`.

    >>> import symruin as sr
    >>> sr.Geometric(p=0.8).mean
    Fraction(1, 4)
    """

    def __init__(self, p: object = None, *, mean: object = None) -> None:
        self._set({}, ONE, p=p, mean=mean)


class CompoundPoisson(CountingLaw):
    """The sum of a Poisson number of claims, with mean number `rate`.

    `sizes` is the law of one claim: a counting law, or the list of the probabilities of 0, 1, 2, …

    >>> import symruin as sr
    >>> sr.CompoundPoisson(0.2, sizes=[0, 0.5, 0.5]).mean
    Fraction(3, 10)
    """

    rate: Scalar

    def __init__(self, rate: object, sizes: object) -> None:
        value = checks.positive(rate, "rate")
        read = checked_counts(sizes, "sizes")
        given = read if isinstance(read, CountingLaw) else sums.shares(read, "sizes")
        law = counts_of(given) if isinstance(given, CountingLaw) else Table(given)
        if law.longest == 0:
            raise InputError("every claim has size 0", "sizes")
        counts = _Compound(value, law, tidy(value * law.mean))
        self._describe({"rate": value, "sizes": given}, mean=counts.mean, _counts=counts)


class Poisson(CompoundPoisson):
    """P(X = k) = e^(−mean) · mean^k / k!. The `mean` may also be called `rate`.

    >>> import symruin as sr
    >>> sr.Poisson(rate=0.5).mean
    Fraction(1, 2)
    """

    def __init__(self, mean: object = None, *, rate: object = None) -> None:
        name = checks.one_of(mean=mean, rate=rate)
        value = checks.positive(rate if mean is None else mean, name)
        self._describe({name: value}, rate=value, mean=value, _counts=_Compound(value, Table((ZERO, ONE)), value))


class Binomial(CountingLaw):
    """P(X = k) = C(size, k) · p^k · (1 − p)^(size − k). Give `p` or the `mean`.

    >>> import symruin as sr
    >>> sr.Binomial(4, p="10%").mean
    Fraction(2, 5)
    """

    def __init__(self, size: object, p: object = None, *, mean: object = None) -> None:
        count, name = checks.whole(size, "size", least=1), checks.one_of(p=p, mean=mean)
        limits.at_most(count, limits.PHASES, "trials", "size")
        value = checks.positive(mean if p is None else p, name)
        chance = value if name == "p" else tidy(value / count)
        if sign(1 - chance) == -1:
            raise InputError(f"gives each trial the chance {show(chance)}, which is above 1", name)
        masses = (math.comb(count, k) * chance**k * (1 - chance) ** (count - k) for k in range(count + 1))
        counts = _Binomial(tuple(map(tidy, masses)))
        counts.chance = chance
        self._describe({"size": Fraction(count), name: value}, mean=counts.mean, _counts=counts)


class _Binomial(Table):
    chance: Scalar

    @property
    def margins(self) -> Vector:
        return () if is_number(self.chance) else (self.chance, 1 - self.chance)


class Logarithmic(CountingLaw):
    """P(X = k) = −p^k / (k · log(1 − p)) for k = 1, 2, …

    >>> import symruin as sr
    >>> sr.Logarithmic(p=0.5).mean
    1/log(2)
    """

    def __init__(self, p: object) -> None:
        import sympy

        value = checks.positive(p, "p")
        if sign(1 - value) in (0, -1):
            raise InputError(f"must be below 1, but is {show(value)}", "p")
        counts = _Logarithmic(value, value / (1 - value) / sympy.log(1 / (1 - value)))
        self._describe({"p": value}, mean=counts.mean, _counts=counts)


@dataclass
class _Logarithmic(Counts):
    p: Scalar
    mean: Scalar

    @property
    def radius(self) -> Scalar:
        return tidy(1 / self.p)

    @property
    def margins(self) -> Vector:
        return self.p, 1 - self.p

    def masses(self, count: int) -> arb_poly:
        p, total = ball(self.p), -ball(1 - self.p).log()
        return arb_poly([0, *(p**k / (k * total) for k in range(1, count))])

    def generating(self, s: arb) -> arb:
        return (-ball(self.p) * s).log1p() / ball(1 - self.p).log()

    def slope(self, s: arb) -> arb:
        gap = 1 - ball(self.p) * s
        return -ball(self.p) / (gap * ball(1 - self.p).log()) if gap > 0 else arb.nan()

    def falls(self, start: int) -> tuple[int, arb, arb]:
        """The ratio of neighbouring probabilities rises to p. No mass is at 0, so the first ratio of tails is 1."""
        return 1, ball(self.p * start / (start + 1)), ball(self.p if start else ONE)

    @property
    def lattice(self) -> tuple[int, int]:
        return 1, 1

    def diverges(self, s: arb) -> bool:
        return ball(self.p) * s >= 1


@dataclass
class _NegativeBinomial(Counts):
    size: Scalar
    p: Scalar
    mean: Scalar

    @property
    def radius(self) -> Scalar:
        return tidy(1 / (1 - self.p))

    @property
    def margins(self) -> Vector:
        return self.p, 1 - self.p

    @property
    def stages(self) -> tuple[int, Scalar] | None:
        return (int(self.size), self.p) if is_number(self.size) and self.size.denominator == 1 else None

    def _recursion(self, first: arb | fmpq, count: int) -> list[arb | fmpq]:
        masses, size, q = [first], to_fmpq(self.size), to_fmpq(1 - self.p)
        for k in range(1, count):
            masses.append(masses[-1] * (q * (size + k - 1) / k))
        return masses

    def masses(self, count: int) -> arb_poly:
        return arb_poly(self._recursion(ball(self.p) ** ball(self.size), count))

    def exact_masses(self, count: int) -> fmpq_poly | None:
        if self.size.denominator != 1 or self.size > limits.EXPONENT:
            return None
        return fmpq_poly(self._recursion(to_fmpq(self.p) ** int(self.size), count))

    def generating(self, s: arb) -> arb:
        gap = 1 - ball(1 - self.p) * s
        return (ball(self.p) / gap) ** ball(self.size) if gap > 0 else arb.nan()

    def slope(self, s: arb) -> arb:
        return self.generating(s) * ball(self.size * (1 - self.p)) / (1 - ball(1 - self.p) * s)

    def falls(self, start: int) -> tuple[int, arb, arb]:
        """The ratio of neighbouring probabilities moves steadily to 1 − p."""
        low, high = sorted((1 - self.p, min((1 - self.p) * (self.size + start) / (start + 1), ONE)))
        return 1, ball(low), ball(high)

    def diverges(self, s: arb) -> bool:
        return ball(1 - self.p) * s >= 1


@dataclass
class _Compound(Counts):
    rate: Scalar
    sizes: Counts
    mean: Scalar

    @property
    def radius(self) -> Scalar | float:
        return self.sizes.radius

    @property
    def margins(self) -> Vector:
        return self.sizes.margins

    def masses(self, count: int) -> arb_poly:
        """exp(rate · (f(z) − 1)) by Panjer's recursion, which only adds positive terms, in halves."""
        sizes = self.sizes.masses(count)
        weights = (sizes.derivative() * ball(self.rate)).left_shift(1)
        masses = [(ball(self.rate) * (sizes[0] - 1)).exp()]

        def extend(start: int, end: int, carried: arb_poly) -> None:
            if end - start == 1:
                masses.extend([carried[0] / start] if start else [])
                return
            half = (end - start) // 2
            extend(start, start + half, carried.truncate(half))
            carried += arb_poly(masses[start : start + half]) * weights.truncate(end - start)
            extend(start + half, end, carried.truncate(end - start).right_shift(half))

        extend(0, count, arb_poly([]))
        return arb_poly(masses)

    def generating(self, s: arb) -> arb:
        return (ball(self.rate) * (self.sizes.generating(s) - 1)).exp()

    def slope(self, s: arb) -> arb:
        return self.generating(s) * ball(self.rate) * self.sizes.slope(s)

    def falls(self, start: int) -> tuple[int, arb, arb]:
        """By Panjer's recursion, k P(X ≥ k) ≤ mean · P(X ≥ k − the longest claim)."""
        if (width := self.sizes.longest) is None:
            return super().falls(start)
        return width, arb(0), ball(min(self.mean / (start + width), ONE))

    @property
    def lattice(self) -> tuple[int, int]:
        return 0, math.gcd(*self.sizes.lattice)

    def diverges(self, s: arb) -> bool:
        return self.sizes.diverges(s)


def checked_counts(value: object, place: str) -> CountingLaw | list[object]:
    """A counting law, ours or SciPy's, or the members of a list of probabilities."""
    if isinstance(value, CountingLaw):
        return value
    if (frozen := frozen_parameters(value)) and hasattr(value, "pmf") and hasattr(value, "support"):
        with within(place):
            match frozen[0], frozen[1].pop("loc", 0), *frozen[1].values():
                case "poisson", 0, mean:
                    return Poisson(mean)
                case "nbinom", 0, size, p:
                    return NegativeBinomial(size, p)
                case "geom", -1, p:
                    return Geometric(p)
                case "binom", 0, int(size), float(p) if 0 < size <= limits.PHASES and 0 < p < 1:
                    return Binomial(size, p)
                case "logser", 0, p:
                    return Logarithmic(p)
            low, high = value.support()
            if not 0 <= low <= high < limits.CLAIM_POINTS or low != int(low):
                raise InputError(f"SciPy's {frozen[0]} is not offered here: it has negative values, or no largest one")
            return _fractions([float(p) for p in value.pmf(range(int(high) + 1))], frozen[0])
    if isinstance(value, Description) or is_number(value):
        raise InputError(f"expected a list of probabilities or a counting law, found {describe(value)}", place)
    members = checks.in_order(value, place)
    labels = list(value.index) if hasattr(value, "iloc") and hasattr(value, "index") else []
    if any(str(label) != str(k) and label != k for k, label in enumerate(labels)):
        fix = "if they are the amounts, reindex by range(largest + 1) with fill_value=0, and else give a list"
        raise InputError(f"its labels are not 0, 1, 2, … in order; {fix}", place)
    limits.at_most(len(members), limits.CLAIM_POINTS, "points", place)
    return members


def _fractions(floats: list[float], name: str) -> list[object]:
    """The fractions that SciPy has rounded. Values from them are called exact, so they must add up to 1 exactly."""
    for found in ([Fraction(p).limit_denominator(10**6) for p in floats], [Fraction(repr(p)) for p in floats]):
        if sum(found) == 1 and all(
            math.isclose(p, x, rel_tol=1e-12) and x.denominator < 10**13 for p, x in zip(floats, found)
        ):
            return list(found)
    raise InputError(
        f"SciPy's {name} has only rounded probabilities here: give them as a list, in fractions if you can"
    )
