"""Sums of exponentials in float64, with a running bound on the rounding error."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

import numpy as np
from flint import acb, acb_poly, arb
from numpy.typing import NDArray

from symruin.maths.balls import ball
from symruin.maths.balls.exponentials import Piece, Term
from symruin.maths.balls.precision import TooWide

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Real = TypeVar("Real", float, Floats)

EPSILON = 2.0**-53
TOLERANCE = 1e-14  # the relative error bound above which a value is not to be trusted

_NEAR = 2e-4  # rates this close, relative to their decay, are expanded about one of them
_EXTRA_POWERS = 14  # enough while e^(rate·t) has not underflowed: (745 · _NEAR)^14 / 14! < 1e-22
_BLOCK = 8192  # points whose work arrays fit the cache
_SPLITTER = 2.0**27 + 1


def clustered(terms: Sequence[Term]) -> list[Term]:
    """The same sum with nearly equal rates merged, whose huge coefficients would cancel in floats."""
    merged: list[Term] = []
    for term in terms:
        if not term.rate.imag.is_zero() and abs(term.rate.imag) < _NEAR * abs(term.rate.real):
            # The term stands for a conjugate pair, which here is itself a cluster.
            flat = _expanded(term, acb(term.rate.real))
            term = Term(flat.rate, [acb(value.real) for value in flat.coefficients], term.origin)
        for i, other in enumerate(merged):
            if term.origin == other.origin and abs(term.rate - other.rate) < _NEAR * abs(other.rate.real):
                merged[i] = other + _expanded(term, other.rate)
                break
        else:
            merged.append(term)
    return merged


def _expanded(term: Term, rate: acb) -> Term:
    drift = acb_poly([(term.rate - rate) ** n / math.factorial(n) for n in range(_EXTRA_POWERS)])
    return Term(rate, (drift * acb_poly(term.coefficients)).coeffs() or [acb(0)], term.origin)


def _halves(value: arb) -> tuple[float, float]:
    """A head of 26 bits, whose product with another such head is exact, and the rest."""
    head = _head(float(value))
    return head, float(value - head)


def _head(value: Real) -> Real:
    spread = _SPLITTER * value
    return spread - (spread - value)


@dataclass(frozen=True)
class _FloatTerm:
    """A Term in the variable t · scale, which keeps high powers within the range of floats."""

    decay: tuple[float, float]
    frequency: tuple[float, float]
    scale: float
    coefficients: tuple[complex, ...]
    errors: tuple[float, ...]  # of each coefficient's share, rounding in the evaluation included
    origin: tuple[float, float]

    @classmethod
    def of(cls, term: Term) -> _FloatTerm:
        if not all(value.is_finite() for value in term.coefficients):
            raise TooWide
        scale = 2.0 ** math.frexp(float(abs(term.rate)))[1]
        scaled = [value / arb(scale) ** power for power, value in enumerate(term.coefficients)]
        roundings = 3 if term.rate.imag.is_zero() else 5
        errors = [
            float(abs(value) * (EPSILON * (roundings + 2 * power)) + acb(value).rad())
            for power, value in enumerate(scaled)
        ]
        nearest = float(term.origin)
        return cls(
            _halves(term.rate.real),
            _halves(term.rate.imag),
            scale,
            tuple(map(complex, scaled)),
            tuple(errors),
            (nearest, float(ball(term.origin - Fraction(nearest)))),
        )

    def add_to(self, head: Floats, rest: Floats, values: Floats, errors: Floats) -> None:
        """Add this term at t = head + rest, a split that makes rate · t exact to twice the precision."""
        t = head + rest
        small = self.decay[0] * rest + self.decay[1] * t
        size = np.exp(self.decay[0] * head)
        size += size * small * (1 + small / 2)  # |small| < 2e-5 wherever the term has not underflowed
        shape = np.polyval(self.coefficients[::-1], t * self.scale) if self.errors[1:] else self.coefficients[0]
        slack = np.polyval(self.errors[::-1], abs(t) * self.scale) if self.errors[1:] else self.errors[0]
        if self.frequency[0]:
            angle = self.frequency[0] * rest + self.frequency[1] * t
            square = angle * angle
            shape = shape * np.exp(1j * (self.frequency[0] * head)) * (1 - square / 2 + 1j * angle * (1 - square / 6))
            slack = slack * (1 + square * square / EPSILON / 24)
        values += size * np.real(shape)
        errors += size * slack


class FloatSum:
    """Pieces of exponential sums, ready to be evaluated on arrays."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self._pieces = [(piece.start, [_FloatTerm.of(t) for t in clustered(piece.terms)]) for piece in pieces]

    def __call__(self, u: Floats) -> tuple[Floats, NDArray[np.bool_]]:
        """The values at the points of a flat array, and a mask of those that cancellation has spoilt."""
        values, spoilt = np.zeros_like(u), np.zeros(len(u), bool)
        for first in range(0, len(u), _BLOCK):
            block = slice(first, first + _BLOCK)
            values[block], spoilt[block] = self._block(u[block])
        return values, spoilt

    def _block(self, u: Floats) -> tuple[Floats, NDArray[np.bool_]]:
        values, errors = np.zeros_like(u), np.zeros_like(u)
        which = np.searchsorted([_least_float(start) for start, _ in self._pieces], u, side="right") - 1
        with np.errstate(all="ignore"):
            for index, (_, terms) in enumerate(self._pieces):
                inside = which == index if len(self._pieces) > 1 else slice(None)
                values[inside], errors[inside] = _evaluate(terms, u[inside])
            return values, ~(errors <= TOLERANCE * np.maximum(abs(values), 1e-307))


def _least_float(bound: Fraction) -> float:
    """The least float that is not below `bound`."""
    nearest = float(bound)
    return nearest if nearest >= bound else math.nextafter(nearest, math.inf)


def _evaluate(terms: Sequence[_FloatTerm], u: Floats) -> tuple[Floats, Floats]:
    values, errors = np.zeros_like(u), np.zeros_like(u)
    splits: dict[tuple[float, float], tuple[Floats, Floats]] = {}
    for term in terms:
        if term.origin not in splits:
            t = u - term.origin[0]
            part = t - u
            lost = (u - (t - part)) - (term.origin[0] + part) - term.origin[1]  # Knuth's two-sum
            head = _head(t)
            splits[term.origin] = head, (t - head) + lost
        term.add_to(*splits[term.origin], values, errors)
    return values, errors
