"""Roots of rational polynomials as balls, and inverse Laplace transforms by residues at them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import TYPE_CHECKING, TypeVar

from flint import acb, acb_poly, arb, ctx, fmpq_poly

from symruin.maths.balls.precision import TooWide

if TYPE_CHECKING:
    from sympy import Expr

Coefficient = TypeVar("Coefficient", acb, "Expr")


def roots(polynomial: fmpq_poly, guesses: Sequence[complex] = ()) -> list[tuple[acb, int]]:
    """The distinct roots with their multiplicities. A real root has an exact zero imaginary part.

    Good `guesses` for all the roots spare FLINT's search, which takes most of the time from degree 10 on.
    """
    zeros = next(i for i, coefficient in enumerate(polynomial.coeffs()) if coefficient)
    rest, guesses = polynomial.right_shift(zeros), sorted(guesses, key=abs)[zeros:]
    found = _polished(rest, guesses) if len(guesses) == rest.degree() else None
    return [(acb(0), zeros)] * (zeros > 0) + (rest.complex_roots() if found is None else [(root, 1) for root in found])


def _polished(polynomial: fmpq_poly, guesses: Sequence[complex]) -> list[acb] | None:
    """Newton's method from each guess, with a proof; None if that fails.

    The disc of radius n |p / p'| about any point holds a root. So n disjoint discs hold one each, and a disc
    about a real point holds a real one.
    """
    value = acb_poly(polynomial)
    slope, degree, found = value.derivative(), polynomial.degree(), []
    for guess in (guess for guess in guesses if guess.imag >= 0):
        point = acb(guess)
        for _ in range(ctx.prec.bit_length() + 2):
            step = value(point) / slope(point)
            if not step.is_finite() or step.contains(0):
                break
            point = (point - step).mid()
        else:
            return None
        radius = arb(0, 1) * (degree * abs(step)).upper()
        found += (
            [point + acb(radius, radius), point.conjugate() + acb(radius, radius)] if guess.imag else [point + radius]
        )
    boxes = sorted(
        (acb(root.real, root.imag + arb(0, 1) * root.real.rad()) for root in found), key=lambda z: z.real.lower()
    )
    for i, box in enumerate(boxes):
        beside = takewhile(box.real.overlaps, (other.real for other in boxes[i + 1 :]))
        if not box.is_finite() or any(box.overlaps(other) for _, other in zip(beside, boxes[i + 1 :])):
            return None
    return found if len(found) == degree else None


def side(root: acb) -> int:
    """The sign of the real part of a root that is zero or lies off the imaginary axis."""
    if root.is_zero():
        return 0
    if root.real.contains(0):
        raise TooWide
    return 1 if root.real > 0 else -1


def series_quotient(top: Sequence[Coefficient], bottom: Sequence[Coefficient]) -> list[Coefficient]:
    """The first len(top) coefficients of a quotient of power series."""
    quotient: list[Coefficient] = []
    for coefficient in top:
        known = sum(b * q for b, q in zip(bottom[1:], reversed(quotient)))
        quotient.append((coefficient - known) / bottom[0])
    return quotient


def taylor(polynomial: acb_poly, point: acb, count: int) -> list[acb]:
    """The first `count` Taylor coefficients at `point`."""
    if count <= 8:  # quicker than shifting the whole polynomial
        found = [polynomial(point)]
        for order in range(1, count):
            polynomial = polynomial.derivative()
            found.append(polynomial(point) / math.factorial(order))
        return found
    shifted = polynomial(acb_poly([point, 1]))
    return [shifted[i] for i in range(count)]


@dataclass(frozen=True)
class Pole:
    """A root of a real denominator P. One above the real axis also stands for its conjugate."""

    root: acb
    cofactor: list[acb]  # Taylor coefficients of P(s) / (s − root)^order, `order` of them

    @property
    def order(self) -> int:
        return len(self.cofactor)

    def invert(self, numerator: acb_poly) -> list[acb]:
        """The c_l for which Re Σ c_l t^l e^(root·t) is the residue of e^(st) numerator(s) / P(s)."""
        laurent = series_quotient(taylor(numerator, self.root, self.order), self.cofactor)
        weight = 1 if self.root.imag.is_zero() else 2
        return [weight * value / math.factorial(power) for power, value in enumerate(reversed(laurent))]


def poles(denominator: fmpq_poly, guesses: Sequence[complex] = ()) -> list[Pole]:
    enclosed = acb_poly(denominator)
    return [
        Pole(root, taylor(enclosed, root, 2 * order)[order:])
        for root, order in roots(denominator, guesses)
        if not root.imag < 0
    ]
