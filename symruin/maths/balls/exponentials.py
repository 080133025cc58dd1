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
