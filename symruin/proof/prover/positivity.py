"""Prove the sign of a rational function under polynomial inequalities.

A polynomial in positive variables whose coefficients share a sign has that sign. An assumption g > 0 that
is linear in a variable is used by making g itself a new positive variable in its place. The search tries a
few such changes of variable. It is sound, and far from complete.
"""

from __future__ import annotations

from collections.abc import Sequence

from sympy import Expr, Symbol

from symruin.maths.exact.field import Field
from symruin.maths.exact.ratios import Polynomial, Ratio, horner
from symruin.support import limits

Signs = frozenset[int]  # the signs that a value may still have
ANY: Signs = frozenset({-1, 0, 1})
POSITIVE: Signs = frozenset({1})
NON_NEGATIVE: Signs = frozenset({0, 1})

_DEPTH = 3
_BUDGET = 600


def possible_signs(expression: Expr, facts: Sequence[tuple[Expr, Signs]]) -> Signs:
    """The signs that a rational function may have where it is defined, given facts that others are > 0 or ≥ 0."""
    field = Field(expression.free_symbols.union(*(fact.free_symbols for fact, _ in facts)))
    kinds = [_own_signs(symbol) for symbol in field.symbols]
    search = _Search(field)
    lifted = [(field.lift(fact), signs) for fact, signs in facts]
    return search.of_ratio(field.lift(expression), kinds, [pair for pair in lifted if not _too_high(pair[0])], _DEPTH)


def _too_high(ratio: Ratio) -> bool:
    """Its factorisation could take minutes, and the deadline cannot interrupt FLINT."""
    return any(degree > limits.SYMBOLIC_DEGREE for part in (ratio.top, ratio.bottom) for degree in part.degrees())


def _own_signs(symbol: Symbol) -> Signs:
    possible = {-1: symbol.is_negative, 0: symbol.is_zero, 1: symbol.is_positive}
    return frozenset(sign for sign, truth in possible.items() if truth is not False) or ANY


def _times(left: Signs, right: Signs) -> Signs:
    return frozenset(a * b for a in left for b in right)


class _Search:
    def __init__(self, field: Field) -> None:
        self.field, self.budget = field, _BUDGET

    def of_ratio(self, ratio: Ratio, kinds: list[Signs], facts: list[tuple[Ratio, Signs]], depth: int) -> Signs:
        if not ratio:
            return frozenset({0})
        if _too_high(ratio):
            return _times(_by_coefficients(ratio.top, kinds), _by_coefficients(ratio.bottom, kinds) - {0})
        total = POSITIVE
        for polynomial in (ratio.top, ratio.bottom):
            content, factors = polynomial.factor()
            total = _times(total, frozenset({1 if content > 0 else -1}))
            for factor, power in factors:
                signs = self._of_polynomial(factor, kinds, facts, depth)
                signs = signs if power % 2 else frozenset(map(abs, signs))
                total = _times(total, signs if polynomial is ratio.top else signs - {0})
        return total

    def _of_polynomial(
        self, polynomial: Polynomial, kinds: list[Signs], facts: list[tuple[Ratio, Signs]], depth: int
    ) -> Signs:
        best = _by_coefficients(polynomial, kinds)
        for symbol in self.field.symbols if depth == _DEPTH else ():
            if best == ANY and self.field.degree(polynomial, symbol) == 2:
                best = self._of_quadratic(self.field.coefficients(polynomial, symbol), kinds, facts)
        for reach in range(depth):  # short proofs first
            for number, (fact, signs) in enumerate(facts):
                for index, symbol in enumerate(self.field.symbols):
                    if len(best) == 1 or self.budget <= 0:
                        return best
                    if (
                        self.field.degree(polynomial, symbol)
                        and (value := self._solved(fact, index, kinds)) is not None
                    ):
                        self.budget -= 1
                        best &= ANY if -1 in signs else self._between_ends(polynomial, index, value, kinds)
                        others = [(self._put(f, symbol, value), s) for f, s in facts[:number] + facts[number + 1 :]]
                        others += [(value, kinds[index])] * (kinds[index] != ANY)
                        changed = [*kinds[:index], signs, *kinds[index + 1 :]]
                        best &= self.of_ratio(self._put(Ratio(polynomial), symbol, value), changed, others, reach)
        return best

    def _of_quadratic(self, parts: Sequence[Polynomial], kinds: list[Signs], facts: list[tuple[Ratio, Signs]]) -> Signs:
        """One without two real roots has the sign of its leading coefficient, or is 0 at a double root."""
        c, b, a = parts
        if len(leading := _by_coefficients(a, kinds)) != 1:
            return ANY
        discriminant = self.of_ratio(Ratio(b * b - 4 * a * c), kinds, facts, 1)
        return ANY if 1 in discriminant else leading | (discriminant & {0})

    def _between_ends(self, polynomial: Polynomial, index: int, value: Ratio, kinds: list[Signs]) -> Signs:
        """One that is linear in a share such as 0 < p ≤ 1 lies between its values at the two ends."""
        symbol, zero = self.field.symbols[index], self.field.lift(0)
        if self.field.degree(polynomial, symbol) != 1 or -1 in kinds[index]:
            return ANY
        end = self._put(value, symbol, zero)
        if self.of_ratio(self._put(value, symbol, self.field.lift(1)) - end, kinds, [], 0) != {-1}:
            return ANY
        first, last = (self.of_ratio(self._put(Ratio(polynomial), symbol, x), kinds, [], 0) for x in (zero, end))
        return ANY if {-1, 1} <= first | last else first | last

    def _solved(self, fact: Ratio, index: int, kinds: list[Signs]) -> Ratio | None:
        """A variable in terms of the fact's numerator, which then takes over the variable's name."""
        symbol, below = self.field.symbols[index], _by_coefficients(fact.bottom, kinds)
        if self.field.degree(fact.top, symbol) != 1 or len(below) != 1:
            return None
        level, slope = self.field.coefficients(fact.top * min(below), symbol)
        if len(_by_coefficients(slope, kinds)) != 1:
            return None
        return (self.field.lift(symbol) - Ratio(level)) / Ratio(slope)

    def _put(self, ratio: Ratio, symbol: Symbol, value: Ratio) -> Ratio:
        if not ratio:
            return ratio
        top, bottom = (
            horner([Ratio(c) for c in self.field.coefficients(p, symbol)], value) for p in (ratio.top, ratio.bottom)
        )
        return top / bottom


def _by_coefficients(polynomial: Polynomial, kinds: list[Signs]) -> Signs:
    terms = set()
    for powers, coefficient in polynomial.terms():
        signs = frozenset({1 if coefficient > 0 else -1})
        for power, kind in zip(powers, kinds):
            if power:
                signs = _times(signs, kind if power % 2 else frozenset(map(abs, kind)))
        terms.add(signs)
    if len(polynomial) == 1:
        return terms.pop()
    for side in (1, -1):
        if all(-side not in signs for signs in terms):
            return frozenset({side} if {side} in terms else {0, side})
    return ANY
