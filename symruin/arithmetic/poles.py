"""Roots of rational polynomials as balls, and inverse Laplace transforms by residues at them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from flint import acb, acb_poly, fmpq_poly

from symruin.arithmetic.balls import TooWide


def roots(polynomial: fmpq_poly) -> list[tuple[acb, int]]:
    """The distinct roots with their multiplicities. A real root has an exact zero imaginary part."""
    zeros = next(i for i, coefficient in enumerate(polynomial.coeffs()) if coefficient)
    return [(acb(0), zeros)] * (zeros > 0) + polynomial.right_shift(zeros).complex_roots()


def side(root: acb) -> int:
    """The sign of the real part of a root that is zero or lies off the imaginary axis."""
    if root.is_zero():
        return 0
    if root.real.contains(0):
        raise TooWide
    return 1 if root.real > 0 else -1


def series_quotient(top: Sequence[Any], bottom: Sequence[Any]) -> list[Any]:
    """The first len(top) coefficients of a quotient of power series."""
    quotient: list[Any] = []
    for coefficient in top:
        known = sum(b * q for b, q in zip(bottom[1:], reversed(quotient)))
        quotient.append((coefficient - known) / bottom[0])
    return quotient


def taylor(polynomial: acb_poly, point: acb, count: int) -> list[acb]:
    """The first `count` Taylor coefficients at `point`."""
    if count == 1:
        return [polynomial(point)]
    if count == 2:
        return [polynomial(point), polynomial.derivative()(point)]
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


def poles(denominator: fmpq_poly) -> list[Pole]:
    enclosed = acb_poly(denominator)
    return [
        Pole(root, taylor(enclosed, root, 2 * order)[order:]) for root, order in roots(denominator) if not root.imag < 0
    ]
