"""Evaluate a statement as it was written, with the numbers put in first.

Nothing is simplified. Rationals stay exact and the rest are balls. Integrals are taken by quadrature, sums term by
term, derivatives by differences, and limits close to their point. The error of those is not in the balls: the
caller estimates it by raising the effort.
"""

from __future__ import annotations

import operator
import random
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache, reduce
from typing import TypeAlias

import sympy
from flint import acb, arb, fmpq
from sympy import Expr, Symbol

from symruin.maths.balls.precision import working
from symruin.maths.exact.field import rational
from symruin.maths.symbolic.algebraic import Root
from symruin.maths.symbolic.enclose import enclose
from symruin.proof.claims.glossary import Glossary, outermost
from symruin.proof.prover.domains import name_of, sample
from symruin.proof.prover.scope import SIGNS_THAT_SATISFY
from symruin.support.errors import UndecidedError

Number: TypeAlias = fmpq | acb
CarryOut = Callable[[Expr, Mapping[Hashable, Expr]], Expr]  # given the names that are fixed

BITS = 640
_PANEL = 16  # the longest range of one Gauss rule
_LONGEST_RANGE = 10**4
_SINGLY = 32  # terms of a series that are spelt one by one
_CALCULUS = (sympy.Sum, sympy.Integral, sympy.Derivative, sympy.Limit, sympy.Subs)


def sign(value: Number) -> int | None:
    """The sign of a real value, where that is certain."""
    if isinstance(value, fmpq):
        return int(value > 0) - int(value < 0)
    if not value.imag.contains(0):
        return None
    return 0 if value.is_zero() else 1 if value.real > 0 else -1 if value.real < 0 else None


@dataclass
class Run:
    """One evaluation: how hard it tries, the steps that it has left, and whether it approximated."""

    effort: int
    steps: int
    carry_out: CarryOut
    approximate: bool = False


@dataclass
class Direct:
    """numbers: the value of each name. fixed: the names that an index or a `Subs` replaces."""

    glossary: Glossary
    run: Run
    numbers: dict[Hashable, Number]
    fixed: dict[Hashable, Expr]
    depth: int = 1  # inner limits and differences go closer than outer ones
    outer: Direct | None = None  # knows the values that do not depend on `variable`
    variable: Symbol | None = None
    known: dict[Expr, Number] = field(default_factory=dict)

    def __call__(self, node: Expr) -> Number:
        if (found := self.known.get(node)) is None:
            if self.outer is not None and not _varies(node, self.variable):
                return self.outer(node)
            self.run.steps -= 1
            if self.run.steps < 0:
                raise UndecidedError("the direct evaluation is too long")
            found = self.known[node] = self._value(node)
        return found

    def _value(self, node: Expr) -> Number:
        if node.is_Rational:
            return fmpq(node.p, node.q)
        if node in self.glossary.values:
            return self(self.glossary.values[node])
        if node.is_Add or node.is_Mul:
            return reduce(operator.add if node.is_Add else operator.mul, map(self, node.args))
        if node.is_Symbol:
            return self._symbol(node)
        if node.is_Pow:
            return _power(self(node.base), self(node.exp))
        if isinstance(node, sympy.exp):
            return acb(self(node.args[0])).exp()
        if isinstance(node, _CALCULUS):
            return self._calculus(node)
        if isinstance(node, sympy.Piecewise):
            return next((self(value) for value, condition in node.args if self._holds(condition)), acb(arb.nan()))
        if node.is_Function and (spelt := self._spelt_call(node)) is not node:
            return self(spelt)
        arguments = [self(argument) for argument in node.args if isinstance(argument, Expr) and node.is_Function]
        if arguments and all(isinstance(argument, fmpq) for argument in arguments):
            exact = node.func(*map(rational, arguments), evaluate=not isinstance(node, Root))
            return self(exact) if exact.is_Rational else enclose(exact, {})
        return enclose(node, {argument: acb(value) for argument, value in zip(node.args, arguments)})

    def _symbol(self, symbol: Symbol) -> Number:
        name = name_of(symbol)
        if name in self.fixed:
            return self(self.fixed[name])
        if name in self.glossary.values:
            return self(self.glossary.values[name])
        if name not in self.numbers:  # it cancelled on the prover's route, so any value will do
            own = self.glossary.symbols(symbol)
            return self(sample([own], random.Random(str(name)), 0)[own])
        return self.numbers[name]

    def _spelt(self, node: Expr) -> Expr:
        """An argument in the symbols of the claim, which is what a meaning expects."""
        if (name := name_of(node)) in self.fixed:
            return self.fixed[name]
        if name in self.glossary.values:
            return self._spelt(self.glossary.values[name])
        if not node.args or isinstance(node, _CALCULUS):
            return self.glossary.symbols(node) if node.is_Symbol else node
        if node.is_Function:
            return node if (spelt := self._spelt_call(node)) is node else self._spelt(spelt)
        arguments = tuple(map(self._spelt, node.args))
        return node if arguments == node.args else node.func(*arguments)

    def _argument(self, node: Expr) -> Expr:
        """A meaning such as a supremum needs a formula, so operations inside its arguments are carried out."""
        spelt = self._spelt(node)
        return self.run.carry_out(spelt, self.fixed) if spelt.has(*_CALCULUS) else spelt

    def _spelt_call(self, node: Expr) -> Expr:
        if node.func in self.glossary.functions:
            return self.glossary.apply(node.func, [self._argument(argument) for argument in node.args])
        if (
            isinstance(node, Root | sympy.re | sympy.im)
            or (arguments := tuple(map(self._spelt, node.args))) == node.args
        ):
            return node
        return node.func(*arguments)

    def _holds(self, condition: sympy.Basic) -> bool:
        truths = {}
        for relation in condition.atoms(sympy.Rel):
            if (found := sign(self(relation.lhs) - self(relation.rhs))) is None:
                raise UndecidedError(f"cannot tell whether {relation}")
            truths[relation] = sympy.true if found in SIGNS_THAT_SATISFY[relation.rel_op] else sympy.false
        return bool(condition.xreplace(truths))

    def _at(self, body: Expr, variable: Symbol, value: Number, deeper: int = 0) -> Number:
        numbers = {**self.numbers, variable: value}
        return Direct(self.glossary, self.run, numbers, self.fixed, self.depth + deeper, self, variable)(body)

    def _calculus(self, node: Expr) -> Number:
        if isinstance(node, sympy.Subs):
            fixed, numbers = dict(self.fixed), dict(self.numbers)
            for variable, point in zip(node.variables, node.point):
                if not (value := self._spelt(point)).is_Number:
                    value = self.glossary.opened(node, variable)[1]
                    numbers[value] = self(point)
                fixed[name_of(variable)] = value
            return replace(self, numbers=numbers, fixed=fixed, outer=None, known={})(node.expr)
        if isinstance(node, sympy.Sum):
            return self._sum(*outermost(node))
        self.run.approximate = True
        if isinstance(node, sympy.Integral):
            return self._integral(*outermost(node))
        closeness = fmpq(1, 2 ** ((44 + 6 * self.run.effort) * self.depth))
        if isinstance(node, sympy.Limit):
            body, variable, point, side = node.args
            end = self._spelt(point)
            if end.is_infinite:
                facts = ["positive" if end > 0 else "negative"] + ["integer"] * bool(variable.is_integer)
                return self._at(
                    *self.glossary.opened(body, variable, *facts), acb((1 if end > 0 else -1) / closeness), 1
                )
            near = self(point) + (-closeness if str(side) == "-" else closeness)
            return self._at(*self.glossary.opened(body, variable), near, 1)
        *others, variable = node.variables
        at = self(variable)
        kind = "positive" if variable.is_positive and sign(at) == 1 else "nonnegative"
        facts = [kind] * bool(variable.is_nonnegative and sign(at) in (0, 1))
        body, fresh = self.glossary.opened(
            sympy.Derivative(node.expr, *others) if others else node.expr, variable, *facts
        )
        return (self._at(body, fresh, at + 2 * closeness, 1) - self._at(body, fresh, at + closeness, 1)) / closeness

    def _sum(self, body: Expr, variable: Symbol, low: Expr, high: Expr) -> Number:
        start, endless = self._spelt(low), self._spelt(high) == sympy.oo
        count = _SINGLY if endless else int((self(high) - self(low) + 1).floor())
        total = sum((self(self.glossary.at(body, variable, start + n)) for n in range(count)), fmpq(0))
        if not endless:
            return total
        self.run.approximate = True
        n = self.glossary.opened(body, variable, "integer", "nonnegative")[1]
        later = self.glossary.at(body, variable, start + _SINGLY + n)
        terms = (self._at(later, n, acb(k)) for k in range(10**5))
        return total + _until_negligible(terms, 4 + 4 * self.run.effort, self.run.effort)

    def _integral(self, body: Expr, variable: Symbol, low: Expr, high: Expr) -> Number:
        start, end = self(low), None if self._spelt(high) == sympy.oo else self(high)
        facts = ["positive"] * (sign(start) in (0, 1) and (end is None or sign(end) in (0, 1)))
        body, fresh = self.glossary.opened(body, variable, *facts)
        if end is None or acb(end - start).real > _LONGEST_RANGE:
            # A very long range is as good as endless if nothing is left at its middle and its end.
            far = [] if end is None else [(start + end) / 2, end]
            if not all(abs(acb(self._at(body, fresh, acb(x)) * (end - start))) < 1e-20 for x in far):
                raise UndecidedError("the range of an integral is too long for quadrature")
            nodes = _half_line(3 * 2**self.run.effort)
            terms = (w * self._at(body, fresh, start + x) for x, w in nodes)
            return _until_negligible(terms, 18 * 2**self.run.effort, self.run.effort)
        length = acb(end - start)
        if not abs(length) < _LONGEST_RANGE:
            raise UndecidedError("the range of an integral is too long for quadrature")
        if length.is_zero():
            return fmpq(0)
        panels = int(float(abs(length).upper()) / _PANEL) + 1
        width, nodes = length / panels, _gauss(12 * 2**self.run.effort)
        return width * sum(w * self._at(body, fresh, start + width * (k + x)) for k in range(panels) for x, w in nodes)


def _power(base: Number, exponent: Number) -> Number:
    if isinstance(exponent, fmpq) and exponent.q == 1:
        small = isinstance(base, fmpq) and abs(exponent) * base.height_bits() < 20_000
        return (base if small else acb(base)) ** int(exponent.p)
    return acb(base) ** acb(exponent)


def _until_negligible(terms: Iterator[Number], least: int, effort: int) -> acb:
    total, peak, quiet, negligible = acb(0), arb(0), 0, arb(2) ** -(24 + 14 * effort)
    for count, term in enumerate(map(acb, terms)):
        total, peak = total + term, peak.max(abs(term).upper())
        quiet = quiet + 1 if term.contains(0) or abs(term) < peak * negligible else 0
        if quiet >= 3 and count >= least:
            return total
    raise UndecidedError("the terms do not die out")


@lru_cache(maxsize=65536)
def _varies(node: Expr, variable: Symbol) -> bool:
    return node == variable or any(_varies(argument, variable) for argument in node.args)


@cache
def _gauss(count: int) -> list[tuple[acb, acb]]:
    """The nodes and weights of Gauss–Legendre on (0, 1)."""
    with working(BITS):
        pairs = (arb.legendre_p_root(count, k, weight=True) for k in range(count))
        return [(acb((1 + x) / 2), acb(w / 2)) for x, w in pairs]


@cache
def _half_line(density: int) -> list[tuple[acb, acb]]:
    """The trapezoidal rule on (0, ∞) after x = exp(t − exp(−t))."""
    with working(BITS):
        times = [arb(k) / density for k in range(-4 * density, 16 * density)]
        return [(x := acb((t - (-t).exp()).exp()), x * (1 + (-t).exp()) / density) for t in times]
