"""The capability of a law whose transform is analytic, with known bounds, beyond the right half-plane.

For a level y ≥ 0 the transform meant is g(s) = E[e^(−s (X − y)); X > y]. Turning the path of that integral to the ray
x = y + r e^(−iα) continues g to a half-plane Re(s e^(−iα)) ≥ κ, and bounds it there by ∫ e^(−κr) |density(x)| dr.
Everything here is an enclosure.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import acb, acb_poly, arb, ctx

from symruin.maths.balls import ball
from symruin.maths.balls.exponentials import Term
from symruin.maths.balls.precision import working

WIDEST = 1.3  # no ray is turned further, so that cos α stays well above 0


class Expansion(NamedTuple):
    """A function is within `error` of Σ terms[k] z^k for |z| ≤ 1. The error is infinite where that is not proved."""

    terms: list[acb]
    error: arb


def height(s: acb, turn: arb) -> arb:
    """Re(s e^(−i · turn))."""
    return s.real * turn.cos() + s.imag * turn.sin()


class Continuation(ABC):
    angle = WIDEST  # the furthest turn that is of use

    @abstractmethod
    def bound(self, turn: arb, level: arb, shift: Fraction) -> arb:
        """A bound on |g| where Re(s e^(−i · turn)) ≥ level, for 0 ≤ turn ≤ angle. If finite, g is analytic there."""

    @abstractmethod
    def value(self, s: acb, shift: Fraction) -> acb:
        """g at an exact point, to about the working precision."""

    @abstractmethod
    def expansion(self, centre: acb, step: acb, count: int, shift: Fraction) -> Expansion:
        """Of g(centre + step · z), with `count` ≥ 2 terms, for an exact centre and step."""


class Taylor(Continuation):
    """One whose Taylor coefficients have a formula. The rest is bounded by Cauchy's inequality."""

    @abstractmethod
    def _terms(self, centre: acb, step: acb, count: int, shift: Fraction) -> list[acb]:
        """The Taylor coefficients of g(centre + step · z)."""

    def value(self, s: acb, shift: Fraction) -> acb:
        return self._terms(s, acb(0), 1, shift)[0]

    def expansion(self, centre: acb, step: acb, count: int, shift: Fraction) -> Expansion:
        error = arb.pos_inf()
        with working(64):
            size, above = abs(step).upper(), acb(centre.real, abs(centre.imag))
            for turn in (arb(0), arb(self.angle / 2), arb(self.angle)):
                top = height(above, turn)
                for ratio in (2, 3, 3.75, 5, 8, 32, (abs(centre) / size / 16).mid().max(arb(2))):
                    rest = self.bound(turn, top - size * ratio, shift) * 2 / arb(ratio) ** count
                    if rest.is_finite() and rest.upper() < error:
                        error = rest.upper()
        return Expansion(self._terms(centre, step, count, shift) if error.is_finite() else [acb(0)] * count, error)


Equation = tuple[acb, acb, arb, arb, arb]


def by_equation(equation: Callable[[], Equation], step: acb, count: int) -> list[acb]:
    """The Taylor coefficients of g(z + step · t) in t, if z g' = (b z + a) g − c. `equation` gives g(z), z, a, b and c.

    Errors grow like the solution e^(bz) z^a, so the precision is raised until the last terms are as sharp as the first.
    """
    bits, extra = ctx.prec, 0
    for _ in range(6):
        with working(bits + extra):
            first, z, a, b, c = equation()
            terms, ratio, slope, pull = [first], step / z, b * z + a, b * step
            for n in range(count - 1):
                terms.append(ratio * ((slope - n) * terms[n] + (pull * terms[n - 1] if n else -c)) / (n + 1))
            lost = sum(term.rad() for term in terms) / abs(first).upper() * arb(2) ** bits
        if lost < 2**16:
            break
        extra += int(float(lost.log()) / math.log(2)) + 16 if lost.is_finite() else bits
    return terms


class Poles(Taylor):
    """Of a rational transform, from the terms of its tail."""

    def __init__(self, tail_terms: Callable[[], list[Term]]) -> None:
        self._tail_terms = tail_terms

    def _parts(self, shift: Fraction) -> list[tuple[acb, int, acb]]:
        """g is the sum of weight / (s − pole)^power."""
        slopes = [term.moved(shift).derivative() for term in self._tail_terms()]
        parts = [(t.rate, n + 1, -c * math.factorial(n) / 2) for t in slopes for n, c in enumerate(t.coefficients)]
        return parts + [(pole.conjugate(), power, weight.conjugate()) for pole, power, weight in parts]

    def bound(self, turn: arb, level: arb, shift: Fraction) -> arb:
        gaps = [(level - height(pole, turn), power, weight) for pole, power, weight in self._parts(shift)]
        if not all(gap > 0 for gap, _, _ in gaps):
            return arb.pos_inf()
        return sum(abs(weight) / gap**power for gap, power, weight in gaps)

    def _terms(self, centre: acb, step: acb, count: int, shift: Fraction) -> list[acb]:
        terms = [acb(0)] * count
        for pole, power, weight in self._parts(shift):
            term, ratio = weight / (centre - pole) ** power, step / (pole - centre)
            for n in range(count):
                terms[n] += term
                term *= ratio * (power + n) / (n + 1)
        return terms


class Mixed(Continuation):
    def __init__(self, parts: Sequence[tuple[Fraction, Continuation]]) -> None:
        self.parts, self.angle = parts, min(part.angle for _, part in parts)

    def bound(self, turn: arb, level: arb, shift: Fraction) -> arb:
        return sum(abs(ball(weight)) * part.bound(turn, level, shift) for weight, part in self.parts)

    def value(self, s: acb, shift: Fraction) -> acb:
        return sum(ball(weight) * part.value(s, shift) for weight, part in self.parts)

    def expansion(self, centre: acb, step: acb, count: int, shift: Fraction) -> Expansion:
        total, error = acb_poly([]), arb(0)
        for weight, part in self.parts:
            own = part.expansion(centre, step, count, shift)
            total, error = total + acb_poly(own.terms) * ball(weight), error + abs(ball(weight)) * own.error
        return Expansion([total[n] for n in range(count)], error)
