"""The functions through which a jump's law enters the conditions of a closed form.

Extend φ below zero by the penalty. A claim law then enters only through the convolutions (H ∗ φ)(u), where H
runs over the functions with transform h(k) = k^i / q(k)^l for the factors q of the law's denominator.
For φ = e^(ku) such a convolution is h(k) e^(ku), and at u = 0 it must equal ∫ H(x) · penalty(x) dx. For
exponential claims this is the system (14) of Snoussi (2002). A gain is alike with its transform at −k, and its
convolutions are fixed at the top.
"""

from __future__ import annotations

from dataclasses import dataclass

import sympy
from sympy import Expr, Symbol

from symruin.forms.solution import polynomial_in
from symruin.maths.exact.field import Field
from symruin.maths.exact.ratios import Ratio
from symruin.maths.exact.scalars import tidy
from symruin.solvers.continuous.process import Stream


@dataclass(frozen=True)
class Condition:
    """One function h(k) = k^power / q(k)^order, with q(0) = 1."""

    stream: Stream
    factor: tuple[Expr, ...]  # q over its leading coefficient, lowest first
    power: int
    order: int

    @property
    def at_zero(self) -> Expr:
        """The limit of k · h(k), which is H(0) for a claim."""
        return self.factor[0] ** self.order * int(self.power + 1 == self.order * (len(self.factor) - 1))

    def h(self, k: Symbol) -> Expr:
        return k**self.power * _scaled(self.factor, k) ** -self.order


@sympy.cacheit  # a law of n phases has n conditions with one factor
def _scaled(factor: tuple[Expr, ...], k: Symbol) -> Expr:
    return polynomial_in(k, [sympy.sympify(tidy(c / factor[0])) for c in factor])


def conditions(stream: Stream, transform: Ratio, field: Field, k: Symbol) -> list[Condition]:
    return [
        Condition(stream, tuple(field.monic(factor, k)), power, order)
        for factor, multiplicity in field.factors(transform.bottom, k)
        for order in range(1, multiplicity + 1)
        for power in range(field.degree(factor, k))
    ]
