"""Sums of polynomials times exponentials, with ball coefficients."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import acb, acb_poly, arb, fmpq_poly

from symruin.maths.balls import ball
from symruin.maths.balls.poles import poles, taylor


@dataclass(frozen=True)
class Term:
    """The function Re Σ_l coefficients[l] · t^l · e^(rate·t) of t = u − origin."""

    rate: acb
    coefficients: list[acb]
    origin: Fraction = Fraction(0)

    def at(self, t: arb) -> acb:
        """The value at u = origin + t, before the real part is taken."""
        return acb_poly(self.coefficients)(t) * (self.rate * t).exp()

    def derivative(self) -> Term:
        lowered = [(power + 1) * value for power, value in enumerate(self.coefficients[1:])] + [acb(0)]
        return Term(self.rate, [self.rate * a + b for a, b in zip(self.coefficients, lowered)], self.origin)

    def moved(self, origin: Fraction) -> Term:
        """The same function, written about another origin."""
        step = acb(ball(origin - self.origin))
        shifted = taylor(acb_poly(self.coefficients), step, len(self.coefficients))
        growth = (self.rate * step).exp()
        return Term(self.rate, [growth * value for value in shifted], origin)

    def __add__(self, other: Term) -> Term:
        """The sum with a term of the same rate."""
        total = acb_poly(self.coefficients) + acb_poly(other.moved(self.origin).coefficients)
        return Term(self.rate, total.coeffs() or [acb(0)], self.origin)


@dataclass(frozen=True)
class Piece:
    """A sum of terms that holds from `start` up to the start of the next piece."""

    start: Fraction
    terms: list[Term]


def total(terms: Iterable[Term], u: Fraction) -> arb:
    steps: dict[Fraction, arb] = {}
    result = acb(0)
    for term in terms:
        if term.origin not in steps:
            steps[term.origin] = ball(u - term.origin)
        result += term.at(steps[term.origin])
    return result.real


def value_at(pieces: Sequence[Piece], u: Fraction) -> arb:
    return total(next(piece for piece in reversed(pieces) if piece.start <= u).terms, u)


def inverse_laplace(numerator: fmpq_poly, denominator: fmpq_poly) -> list[Term]:
    """The function whose Laplace transform is a given proper fraction."""
    enclosed = acb_poly(numerator)
    return [Term(pole.root, pole.invert(enclosed)) for pole in poles(denominator)]


def derivatives(terms: Sequence[Term], u: Fraction, count: int) -> list[arb]:
    """The value at u and the derivatives there, `count` numbers in all."""
    terms = [term.moved(u) for term in terms]
    found = []
    for _ in range(count):
        found.append(sum((term.coefficients[0].real for term in terms), arb(0)))
        terms = [term.derivative() for term in terms]
    return found


def power_integrals(rate: acb, count: int, low: Fraction, high: Fraction | None) -> list[acb]:
    """∫ t^l e^(rate·t) dt for l < count. If `high` is None it is infinite, and the rate must be on the left."""

    def from_zero(end: arb) -> list[acb]:  # entire in the rate, which may be 0
        return [end**n / n * (rate * end).hypgeom_1f1(n, n + 1) for n in range(1, count + 1)]

    def by_parts(end: arb) -> list[acb]:
        size = (rate * end).exp()
        found = [size / rate]
        for power in range(1, count):
            found.append((size * end**power - power * found[-1]) / rate)
        return found

    if high is None:
        return [-value for value in by_parts(ball(low))]
    primitive = by_parts if abs(rate * ball(high - low)) > 1 else from_zero
    return [b - a for a, b in zip(primitive(ball(low)), primitive(ball(high)))]


def transform(pieces: Sequence[Piece], s: Fraction) -> arb:
    """The Laplace transform, at a point where it converges."""
    result = acb(0)
    for piece, end in zip(pieces, [*(piece.start for piece in pieces[1:]), None]):
        for term in piece.terms:
            limits = piece.start - term.origin, None if end is None else end - term.origin
            integrals = power_integrals(term.rate - ball(s), len(term.coefficients), *limits)
            result += sum(a * b for a, b in zip(term.coefficients, integrals)) * ball(-s * term.origin).exp()
    return result.real
