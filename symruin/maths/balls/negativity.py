"""Find where a function with a rational Laplace transform is negative."""

from __future__ import annotations

import math
from fractions import Fraction

from flint import acb_poly, arb, arb_poly, fmpq_poly

from symruin.maths.balls import ball
from symruin.maths.balls.exponentials import Term, derivatives, inverse_laplace, total
from symruin.maths.balls.precision import working

_BITS = 512
_DEPTH = 100  # halvings after which a stretch counts as touching zero
_REACH = 60  # the search ends at 2^_REACH times the fastest decay length
_BUDGET = 4000


def negative_point(numerator: fmpq_poly, denominator: fmpq_poly) -> Fraction | None:
    """A point x > 0 at which the inverse transform is provably negative, if the search finds one.

    Stretches that double in length are halved until a Taylor enclosure shows each to be non-negative,
    and the search ends once the slowest term outweighs all others. A function that only touches zero
    cannot be separated from it, and is passed.
    """
    with working(_BITS):
        terms = inverse_laplace(numerator, denominator)
        slowest = max((term.rate.real for term in terms), key=lambda rate: rate.mid())
        unit = Fraction(2) ** -math.ceil(max(float(abs(term.rate).log()) for term in terms) / math.log(2))
        # Dividing by the slowest exponential keeps the sign and lets far stretches be long.
        terms = [Term(term.rate - slowest, term.coefficients) for term in terms]
        order, budget = denominator.degree() + 6, _BUDGET
        for reach in range(_REACH):
            stretches = [(unit * (2**reach - 1), unit * 2**reach, 0)]
            if _settled(terms, stretches[0][0]):
                break
            while stretches and (budget := budget - 1) > 0:
                start, length, depth = stretches.pop(0)
                middle = start + length / 2
                if total(terms, middle) < 0:
                    return middle
                if depth < _DEPTH and not _non_negative(terms, start, length, order):
                    stretches += [(start, length / 2, depth + 1), (middle, length / 2, depth + 1)]
    return None


def _largest(term: Term, start: Fraction, end: Fraction) -> arb:
    """A bound on the modulus of a non-growing term between two points."""
    size = arb_poly([abs(value) for value in term.coefficients])(ball(end))
    return size * (term.rate.real * ball(start)).exp()


def _non_negative(terms: list[Term], start: Fraction, length: Fraction, order: int) -> bool:
    """Whether Taylor's theorem at `start` shows the sum to be non-negative over the stretch."""
    end, step = start + length, ball(length)
    faded = [term for term in terms if _largest(term, start, end) < arb(2) ** -_BITS]
    live = [term for term in terms if all(term is not other for other in faded)]
    slack = sum((_largest(term, start, end) for term in faded), arb(0))
    series = [d * step**n / math.factorial(n) for n, d in enumerate(derivatives(live, start, order))]
    for _ in range(order):
        live = [term.derivative() for term in live]
    slack += sum(_largest(term, start, end) for term in live) * step**order / math.factorial(order)
    if start == 0:
        # Derivatives at 0 are rational, and the leading ones may vanish: factor those powers out.
        series = series[next((n for n, value in enumerate(series) if not value.contains(0)), 0) :]
    return series[0] > slack + sum(abs(value) for value in series[1:] if not value > 0)


def _settled(terms: list[Term], start: Fraction) -> bool:
    """Whether the slowest term is positive and outweighs all the others from `start` on."""
    steady = [term for term in terms if term.rate.contains(0)]
    if len(steady) != 1:
        return False
    shifted = acb_poly(steady[0].moved(start).coefficients).coeffs()
    others = [term for term in terms if term is not steady[0]]
    falling = all(-term.rate.real * ball(start) > len(term.coefficients) - 1 for term in others)
    rest = sum((_largest(term, start, start) for term in others), arb(0))
    return falling and all(value.real > 0 for value in shifted) and shifted[0].real > rest
