"""The assumptions of a claim: what they prove about signs, and points that meet them."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import sympy
from flint import acb

from symruin.arithmetic.enclose import enclose
from symruin.arithmetic.field import is_rational_function
from symruin.arithmetic.normal import is_zero
from symruin.arithmetic.precision import TooWide, precisions, working
from symruin.arithmetic.substitution import substituted
from symruin.errors import InputError, UndecidedError
from symruin.proof.positivity import ANY, NON_NEGATIVE, POSITIVE, Signs, possible_signs

Point = dict[Any, Any]

SIGNS_THAT_SATISFY = {"==": {0}, "!=": {-1, 1}, ">": {1}, ">=": {0, 1}, "<": {-1}, "<=": {-1, 0}}

_ATTEMPTS = 3000


def sharp_ball(number: Any, spare: int = 1100, bits: int = 64) -> acb | None:
    """A ball around a constant, narrow enough to exclude 0 if that can be had; None where it is undefined."""
    if number.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
        return None
    value = None
    for precision in precisions(bits, spare):
        with working(precision):
            try:
                value = enclose(number, {})
            except TooWide:
                continue
        if value.is_exact() or value.rel_accuracy_bits() >= bits:
            break
    return value if value is not None and value.is_finite() else None


def sign_of_number(number: Any) -> int | None:
    """The sign of a real constant, or of the real part of a complex one."""
    if number.is_Rational:
        return int(sympy.sign(number))
    value = sharp_ball(number)
    if value is None:
        return None
    return 1 if value.real > 0 else -1 if value.real < 0 else 0 if is_zero(number) else None


class Scope:
    def __init__(self, assumptions: Iterable[Any]) -> None:
        self.solved: Point = {}  # symbols that assumed equations eliminate
        self.inequalities: list[Any] = []
        for assumption in sorted(assumptions, key=lambda a: not isinstance(a, sympy.Eq)):
            if assumption is sympy.true or assumption is True:
                continue
            if assumption is sympy.false or assumption is False:
                raise InputError("no point meets the assumptions: one of them is false for all values")
            if not getattr(assumption, "is_Relational", False):
                raise InputError(f"an assumption must be an equation or an inequality, not {assumption}")
            if isinstance(assumption, sympy.Eq):
                self._eliminate(self.reduce(assumption.lhs - assumption.rhs))
            else:
                self.inequalities.append(assumption)
        self.inequalities += [sympy.Gt(v, 0, evaluate=False) for s, v in self.solved.items() if s.is_positive]

    def _eliminate(self, difference: Any) -> None:
        if is_zero(difference):
            return
        top = sympy.fraction(sympy.together(difference))[0]
        for symbol in sorted(difference.free_symbols, key=str, reverse=True):
            slope = sympy.factor(top.diff(symbol))
            if not slope.has(symbol) and (slope.is_positive or slope.is_negative):
                value = sympy.factor(-top.xreplace({symbol: sympy.S.Zero}) / slope)
                self.solved = {s: v.xreplace({symbol: value}) for s, v in self.solved.items()} | {symbol: value}
                return
        raise InputError(f"cannot use the assumption {difference} = 0: it must be linear in some symbol")

    def reduce(self, expression: Any) -> Any:
        return substituted(expression, self.solved)

    def is_zero(self, expression: Any) -> bool:
        return is_zero(self.reduce(expression), self.sign)

    def signs(self, expression: Any) -> Signs:
        """The signs that the expression may have, as far as can be proved."""
        expression = self.reduce(sympy.sympify(expression))
        if not expression.free_symbols:
            found = sign_of_number(expression)
            return ANY if found is None else frozenset({found})
        stand_ins: dict[Any, Any] = {}
        facts = []
        for relation in self.inequalities:
            if relation.rel_op != "!=":
                fact = _rationalised(self.reduce(relation.gts - relation.lts), stand_ins)
                facts.append((fact, POSITIVE if relation.rel_op in "<>" else NON_NEGATIVE))
        compared = set(stand_ins.values())  # what an inequality compares is real
        target = _rationalised(expression, stand_ins)
        if any(not new.is_real for new in (target.free_symbols & set(stand_ins.values())) - compared):
            return ANY
        return possible_signs(target, facts)

    def sign(self, expression: Any) -> int | None:
        signs = self.signs(expression)
        return min(signs) if len(signs) == 1 else self._sign_with_root(self.reduce(sympy.sympify(expression)))

    def _sign_with_root(self, expression: Any) -> int | None:
        """a + b√r has the sign of b if a² < b²r, and that of a if a² > b²r."""
        roots = [node for node in expression.atoms(sympy.Pow) if node.exp == sympy.S.Half and node.free_symbols]
        if len(roots) != 1:
            return None
        radicand, linear = roots[0].base, expression.xreplace({roots[0]: (root := sympy.Dummy())})
        if not is_rational_function(linear) or not is_rational_function(radicand) or linear.diff(root).has(root):
            return None
        a, b = linear.xreplace({root: sympy.S.Zero}), linear.diff(root)
        excess = self.sign(a**2 - b**2 * radicand)
        if excess == -1:  # which also shows that r is positive
            return self.sign(b)
        return self.sign(a) if excess == 1 and self.signs(radicand) <= NON_NEGATIVE else None

    def decays(self, rate: Any) -> bool:
        """Whether the real part of `rate` is shown to be negative."""
        if rate.free_symbols and rate.has(sympy.I):
            rate = rate.as_real_imag()[0]
        if rate.has(sympy.log) and is_rational_function(size := sympy.exp(rate)):
            return self.sign(1 - size**2) == 1
        return self.sign(rate) == -1

    def points(self, symbols: Iterable[Any], count: int) -> Iterator[Point]:
        """Up to `count` rational points that provably meet the assumptions, simple ones first."""
        constraints = [(self.reduce(r.lhs - r.rhs), SIGNS_THAT_SATISFY[r.rel_op]) for r in self.inequalities]
        constraints.sort(key=lambda pair: not is_rational_function(pair[0]))
        every = set(symbols).union(*(e.free_symbols for e in (*self.solved.values(), *(c for c, _ in constraints))))
        free, generator, found = sorted(every - self.solved.keys(), key=str), random.Random(1), 0
        for attempt in range(_ATTEMPTS + 20 * count if free else 1):
            point = _sample(free, generator, attempt)
            if all(sign_of_number(substituted(value, point)) in allowed for value, allowed in constraints):
                yield point | {symbol: value.xreplace(point) for symbol, value in self.solved.items()}
                if (found := found + 1) == count:
                    return
            elif attempt == _ATTEMPTS and not found:
                break
        if not found:
            raise InputError(f"no point was found that meets the assumptions {self.inequalities}")


def _sample(symbols: Sequence[Any], generator: random.Random, attempt: int) -> Point:
    """Distinct small numbers at first, so that a counterexample is easy to follow; later a wide range."""
    point: Point = {}
    for symbol in symbols:
        if symbol.is_integer:
            point[symbol] = sympy.Integer(generator.randint(int(bool(symbol.is_positive)), 4 + attempt % 9))
            continue
        for _ in range(20):
            value = sympy.Rational(generator.randint(1, 9), generator.choice((1, 1, 2, 3, 5)))
            value *= sympy.Integer(10) ** generator.randint(-2, 2) if attempt >= 30 and attempt % 2 else 1
            if value not in point.values():
                break
        point[symbol] = value if symbol.is_nonnegative or generator.random() < 0.5 else -value
    return point


def _rationalised(node: Any, stand_ins: dict[Any, Any]) -> Any:
    """The expression with a new symbol, positive where that is plain, for each part that is not rational."""
    if node.is_Rational or node.is_Symbol:
        return node
    if node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer):
        return node.func(*(_rationalised(part, stand_ins) for part in node.args))
    if node not in stand_ins:
        try:
            positive = node.is_positive if node.free_symbols else sign_of_number(node) == 1 and node.is_real
        except UndecidedError:
            positive = False
        stand_ins[node] = sympy.Dummy(positive=True) if positive else sympy.Dummy(real=node.is_real or None)
    return stand_ins[node]
