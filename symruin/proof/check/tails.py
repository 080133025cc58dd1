"""A normal form for formulas in an arbitrary law: its integrals become values of its tails and of its transform."""

from __future__ import annotations

from collections.abc import Mapping

import sympy
from sympy import Basic, Expr, Symbol

from symruin.forms.solution import U
from symruin.maths.symbolic.exponomials import decompose
from symruin.proof.check.proofs import safe_integral
from symruin.proof.prover.scope import Scope
from symruin.solvers.continuous.process import Stream
from symruin.solvers.continuous.symbolic.every_law import Tail, Transform, tail
from symruin.support.errors import UndecidedError

Ranges = tuple[tuple[Symbol, Expr, Expr], ...]  # of the integrals and sums around a term, the innermost first

_BEYOND = "an integral of the law could not be carried out for every law"


def below_zero(node: Basic, scope: Scope, ranges: Ranges = ()) -> Expr | None:
    """An argument of the law's F or f that is not shown to be at least 0."""
    if isinstance(node, Tail) and not _is_amount(node.args[0], scope, ranges):
        return node.args[0]
    if isinstance(node, sympy.Integral | sympy.Sum | sympy.Product):
        ranges = (*node.limits, *ranges)
    return next((found for part in node.args if (found := below_zero(part, scope, ranges)) is not None), None)


def _is_amount(value: Expr, scope: Scope, ranges: Ranges) -> bool:
    if not ranges:
        return bool(scope.signs(value.xreplace({U: sympy.Dummy(nonnegative=True)})) <= {0, 1})
    (x, *ends), outer = ranges[0], ranges[1:]
    if (slope := value.diff(x)).has(x) or -sympy.oo in ends:
        return False
    # A line is least at an end.
    return all(_is_amount(slope if end == sympy.oo else value.xreplace({x: end}), scope, outer) for end in ends)


class Tails:
    """`streams` holds the claims of each state whose law is arbitrary. No argument may be `below_zero`."""

    def __init__(self, streams: Mapping[int, Stream], scope: Scope) -> None:
        self.streams, self.scope = streams, scope

    def normal(self, expression: Expr) -> Expr:
        """With a symbol for each value that the mean does not fix. What is then 0 is so for every law."""
        done = expression.replace(lambda node: isinstance(node, sympy.Integral), self._carried_out)
        done = self.scope.reduce(done).replace(Tail, self._tail).replace(Transform, self._transform)
        if done.has(sympy.Sum, sympy.Product, sympy.Derivative, sympy.Subs):
            raise UndecidedError("its sums or derivatives could not be carried out for every law")
        return done.xreplace({node: sympy.Dummy() for node in done.atoms(Tail, Transform)})

    def _tail(self, x: Expr, order: Expr, state: Expr) -> Expr:
        return tail(self.streams[state], order, sympy.cancel(x))

    def _transform(self, s: Expr, power: Expr, state: Expr) -> Expr:
        return self._tail(s, power, state) if s == 0 and power < 2 else Transform(sympy.cancel(s), power, state)

    def _carried_out(self, node: sympy.Integral) -> Expr:
        total = node.function
        for x, low, high in node.limits:
            if low.has(sympy.oo, -sympy.oo) or high == -sympy.oo:
                raise UndecidedError(_BEYOND)
            marks = {each: sympy.Dummy() for each in total.atoms(Tail, Transform) if each.has(x)}
            marked = total.xreplace(marks)
            factors = {each: marked.diff(mark) for each, mark in marks.items()}
            if any(factor.has(*marks.values()) for factor in factors.values()) or any(
                not isinstance(each, Tail) for each in marks
            ):
                raise UndecidedError(_BEYOND)
            rest = sympy.expand(marked.xreplace(dict.fromkeys(marks.values(), sympy.S.Zero)))
            if not self.scope.is_zero(total.xreplace(marks) - rest - sum(marks[t] * f for t, f in factors.items())):
                raise UndecidedError(_BEYOND)  # a step has the slope 0 too
            total = safe_integral(rest, (x, low, high), self.scope)
            for each, factor in factors.items():
                for (rate, power), coefficient in decompose(factor, x).items():
                    total += coefficient * self._term(each, rate, power, (x, low, high))
        return total

    def _term(self, node: Tail, rate: Expr, power: int, limits: tuple[Symbol, Expr, Expr]) -> Expr:
        """∫ x^power e^(rate · x) times a tail, by parts. With a finite mean, nothing is left at ∞."""
        (x, low, high), (at, order, state) = limits, node.args
        if rate != 0:
            if power or (at, low, high) != (x, 0, sympy.oo) or order < -1 or self.scope.sign(rate) != -1:
                raise UndecidedError(_BEYOND)
            found = Transform(-rate, 0, state)
            for each in range(order + 1):
                found = (found - self._tail(sympy.S.Zero, each, state)) / rate
            return found
        slope = at.diff(x)
        if order + power > 0 or order < -1 or slope.has(x) or self.scope.sign(slope) not in (1, -1):
            raise UndecidedError(_BEYOND)
        primitive = -(x**power) * Tail(at, order + 1, state) / slope
        primitive -= power * Tail(at, order + 2, state) / slope**2
        return (0 if high == sympy.oo else primitive.xreplace({x: high})) - primitive.xreplace({x: low})
