"""The boundary conditions of a closed form.

Extend φ below zero by the penalty. A claim law then enters only through the convolutions (H ∗ φ)(u), where H
runs over the functions with transform h(k) = k^i / q(k)^l for the factors q of the law's denominator.
For φ = e^(ku) such a convolution is h(k) e^(ku), and at u = 0 it must equal ∫ H(x) · penalty(x) dx. For
exponential claims this is the system (14) of Snoussi (2002).
"""

from __future__ import annotations

from dataclasses import dataclass

import sympy
from sympy import Expr, Symbol

from symruin.forms.families import family
from symruin.forms.solution import Family, Names, polynomial_in
from symruin.maths.balls.poles import series_quotient
from symruin.maths.exact.field import Field
from symruin.maths.exact.scalars import tidy
from symruin.questions.question import Question
from symruin.solvers.continuous.process import Stream


@dataclass(frozen=True)
class Condition:
    """One function h(k) = k^power / q(k)^order, with q(0) = 1."""

    stream: Stream
    factor: tuple[Expr, ...]  # q over its leading coefficient, lowest first
    power: int
    order: int

    def h(self, k: Symbol) -> Expr:
        q = polynomial_in(k, [sympy.sympify(tidy(c / self.factor[0])) for c in self.factor])
        return k**self.power * q**-self.order


def conditions(stream: Stream, field: Field, k: Symbol) -> list[Condition]:
    denominator = stream.law.transform(field.lift(k), field.lift).bottom
    return [
        Condition(stream, tuple(field.monic(factor, k)), power, order)
        for factor, multiplicity in field.factors(denominator, k)
        for order in range(1, multiplicity + 1)
        for power in range(field.degree(factor, k))
    ]


class RightSides:
    """The right sides of the conditions. `poles` collects the roots of the q's that they mention."""

    def __init__(self, question: Question, names: Names) -> None:
        self.question, self.names = question, names
        self.poles: dict[tuple[Expr, ...], Family] = {}

    def integral(self, condition: Condition, shift: Expr = 0) -> Expr:
        """∫ H(x + shift) · penalty(x) dx."""
        if not condition.stream.counts:
            return sympy.S.Zero
        return self.question.penalty.weighed(lambda y: self._tail(condition, sympy.sympify(shift + y)))

    def _tail(self, condition: Condition, y: Expr) -> Expr:
        """∫ H from y to infinity: minus the residues of h(s) e^(sy) / s at the poles of h."""
        if y == 0:
            return sympy.Integer(condition.power == 0)
        factor, order, total = condition.factor, condition.order, sympy.S.Zero
        for pole in self._poles(factor):
            cofactor = [
                sum(sympy.binomial(i, j + 1) * c * pole ** (i - j - 1) for i, c in enumerate(factor) if i > j)
                / factor[0]
                for j in range(min(order, len(factor) - 1))
            ]
            series = [sympy.binomial(condition.power - 1, j) * pole ** (condition.power - 1 - j) for j in range(order)]
            for _ in range(order):
                series = series_quotient(series, cofactor)
            shape = sum(c * y**j / sympy.factorial(j) for j, c in enumerate(reversed(series)))
            total += -shape * sympy.exp(pole * y)
        return total

    def _poles(self, factor: tuple[Expr, ...]) -> list[Expr]:
        if len(factor) == 2:
            return [-factor[0]]
        if factor not in self.poles:
            self.poles[factor] = family(factor, range(1, len(factor)), self.names, "p")
        return [root.symbol for root in self.poles[factor].roots]
