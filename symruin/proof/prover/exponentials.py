"""Prove the sign of a sum of polynomials times exponentials, such as a gap in Lundberg's inequality.

For any real r, f(x) = e^(rx) · (f(0) + ∫ e^(−rt) (f' − r f)(t) dt from 0 to x). So f ≥ 0 on x ≥ 0 if f(0) ≥ 0 and
f' − r f ≥ 0, and with r one of f's own rates that has a term fewer.
"""

from __future__ import annotations

import itertools

import sympy
from sympy import Expr, Symbol

from symruin.maths.balls.precision import working
from symruin.maths.symbolic.algebraic import conjugate
from symruin.maths.symbolic.exponomials import Terms, decompose, linear_slope
from symruin.proof.prover.constants import sharp_ball
from symruin.proof.prover.positivity import ANY, Signs
from symruin.proof.prover.scope import Scope
from symruin.support.errors import UndecidedError

_BUDGET = 60
_ZERO: Signs = frozenset({0})


def exponential_signs(expression: Expr, scope: Scope) -> Signs:
    """The signs that the expression may have. It finds all that `scope.signs` does, and compares exponentials too."""
    expression = scope.reduce(expression)
    found = scope.signs(expression) if (sign := scope.sign(expression)) is None else frozenset({sign})
    if len(found) > 1 and expression.has(sympy.log):
        found &= _by_tangents(expression, scope)
    if len(found) == 1 or not expression.has(sympy.exp):
        return found
    found &= _by_exponents(expression, scope)
    inside = set().union(*(part.free_symbols for part in expression.atoms(sympy.exp)))
    for x in sorted(inside, key=str):
        if len(found) > 1 and scope.is_real(x):
            try:
                found &= _along(expression, x, scope)
            except UndecidedError:
                continue
    return found


def _plus(parts: list[Signs]) -> Signs:
    for side in (1, -1):
        if all(-side not in signs for signs in parts):
            return frozenset({side} if {side} in parts else _ZERO.union(*parts))
    return ANY


def _by_tangents(expression: Expr, scope: Scope) -> Signs:
    """For w > 0, log w lies between 1 − 1/w and w − 1, and strictly unless w = 1. So does what is linear in it."""
    (logarithm, *others), value = expression.atoms(sympy.log), sympy.Dummy()
    line, w = expression.xreplace({logarithm: value}), logarithm.args[0]
    if others or linear_slope(line, value) is None or scope.signs(w) != {1} or not scope.is_real(expression):
        return ANY
    ends = [scope.signs(line.xreplace({value: end})) for end in (1 - 1 / w, w - 1)]
    found = _plus(ends)
    return found if found == ANY or 0 not in scope.signs(w - 1) else ends[0] | ends[1]


def _by_exponents(expression: Expr, scope: Scope) -> Signs:
    """With two exponentials, a e^p + b e^q is (a + b) e^q + a (e^p − e^q), and the exponents order the last two."""
    weights: dict[Expr, Expr] = {}
    for term in sympy.Add.make_args(sympy.expand_mul(expression, deep=False)):
        factors = sympy.Mul.make_args(term)
        exponent = sympy.Add(*(f.args[0] for f in factors if isinstance(f, sympy.exp)))
        weights[exponent] = weights.get(exponent, 0) + sympy.Mul(*(f for f in factors if not isinstance(f, sympy.exp)))
    found = ANY
    if len(weights) == 2 and all(map(scope.is_real, (*weights, *weights.values()))):
        for (p, a), (q, b) in itertools.permutations(weights.items()):
            found &= _plus([scope.signs(a + b), scope.signs(a * (p - q))])
    return found


def _along(expression: Expr, x: Symbol, scope: Scope) -> Signs:
    terms = decompose(expression, x)
    if (
        expression.free_symbols == {x}
        and scope.signs(x) <= {0, 1}
        and _is_real(terms, scope)
        and (sized := _by_size(terms)) != ANY
    ):
        return sized
    if not all(scope.is_real(rate) and scope.is_real(value) for (rate, _), value in terms.items()):
        return ANY
    found: set[int] = set()
    for side in scope.signs(x):
        mirrored = {(side * rate, power): side**power * value for (rate, power), value in terms.items()}
        found |= _Rolle(scope).signs(mirrored) if side else scope.signs(_at_zero(terms))
    return frozenset(found)


def _is_real(terms: Terms, scope: Scope) -> bool:
    """Whether the conjugate of each term is among them."""
    mirrors = [(conjugate(rate), power, conjugate(value)) for (rate, power), value in terms.items()]
    return all(
        rate is not None
        and value is not None
        and any(n == power and scope.is_zero(rate - r) and scope.is_zero(value - c) for (r, n), c in terms.items())
        for rate, power, value in mirrors
    )


def _by_size(terms: Terms) -> Signs:
    """For a real sum on x ≥ 0 with numbers in it: the slowest term decides, if it outweighs all that may oppose it."""
    balls = [(sharp_ball(rate), sharp_ball(value), power) for (rate, power), value in terms.items()]
    known = [(rate, value) for rate, value, power in balls if rate is not None and value is not None and not power]
    if not known or len(known) < len(balls):
        return ANY
    with working(128):
        (rate, value), *others = sorted(known, key=lambda pair: -pair[0].real.mid())
        side = 1 if value.real > 0 else -1
        if not all(other.real < rate.real for other, _ in others) or not rate.imag.is_zero():
            return ANY
        against = (abs(c) for r, c in others if not (r.imag.is_zero() and side * c.real > 0))
        return frozenset({side}) if side * value.real > sum(against) else ANY


def _at_zero(terms: Terms) -> Expr:
    return sympy.Add(*(value for (_, power), value in terms.items() if power == 0))


class _Rolle:
    def __init__(self, scope: Scope) -> None:
        self.scope, self.budget = scope, _BUDGET

    def _constant(self, value: Expr) -> Signs:
        sign = 0 if self.scope.is_zero(value) else self.scope.sign(value)
        return self.scope.signs(value) if sign is None else frozenset({sign})

    def signs(self, terms: Terms) -> Signs:
        """The signs that the terms may add up to anywhere on x > 0."""
        self.budget -= 1
        found = _plus([self._constant(value) for value in terms.values()]) if terms else _ZERO
        if found != ANY or (start := self._constant(_at_zero(terms))) == ANY:
            return found
        for rate in dict.fromkeys(rate for rate, _ in terms):
            if self.budget > 0 and (found := _plus([start, self.signs(_lowered(terms, rate))])) != ANY:
                break
        return found


def _lowered(terms: Terms, by: Expr) -> Terms:
    """The terms of f' − by · f."""
    found: Terms = {}
    for (rate, power), value in terms.items():
        for key, part in (((rate, power), (rate - by) * value), ((rate, power - 1), power * value)):
            if part != 0:
                found[key] = found.get(key, 0) + part
    return found
