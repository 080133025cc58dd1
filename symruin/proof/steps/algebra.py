"""Decide that a rational function is 0 wherever some others are, dividing only by what is shown not to be 0."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence

from flint import fmpz_mpoly_ctx, fmpz_mpoly_vec
from sympy import Expr, Symbol

from symruin.maths.exact.field import Field
from symruin.maths.exact.ratios import Polynomial, Ratio
from symruin.support.errors import UndecidedError

_GROEBNER_LIMITS = (40, 400, 200)  # polynomials, their terms, and the bits of a coefficient


def remainder(
    goal: Expr,
    zeros: Sequence[Expr],
    apart: Sequence[Expr],
    is_apart: Callable[[Expr], bool],
    first: set[Symbol],
    loose: Collection[Symbol] = (),
) -> Expr:
    """What is left of the goal once the equations are used, up to a factor other than 0.

    apart: values that are known not to be 0. is_apart: a test for others. first: the symbols to eliminate first.
    loose: symbols that may have any value, so that nothing of odd degree in one need be tested.
    """
    field = Field(set().union(*(each.free_symbols for each in (goal, *zeros, *apart))))
    system = _System(field, is_apart, [symbol in loose or symbol in first for symbol in field.symbols])
    try:
        system.apart = [factor for each in apart for factor, _ in field.lift(each).top.factor()[1]]
        ratios = [field.lift(each) for each in (goal, *zeros)]
    except ZeroDivisionError:
        raise UndecidedError("a denominator is 0") from None
    for ratio in ratios:
        if doubtful := system.doubtful(ratio.bottom):
            raise MayVanish(field.expanded(doubtful[0]))
    target, *equations = (ratio.top for ratio in ratios)
    return field.expanded(system.reduced(target, equations, first))


class MayVanish(Exception):
    def __init__(self, factor: Expr) -> None:
        self.factor = factor


class _System:
    def __init__(self, field: Field, is_apart: Callable[[Expr], bool], loose: list[bool]) -> None:
        self.field, self.apart, self._loose = field, list[Polynomial](), loose
        self._is_apart, self._tested = is_apart, dict[str, bool]()

    def doubtful(self, polynomial: Polynomial) -> list[Polynomial]:
        """The factors that may be 0."""
        found = []
        for factor, _ in polynomial.factor()[1]:
            if factor in self.apart:
                continue
            if any(loose and degree % 2 for loose, degree in zip(self._loose, factor.degrees())):
                found.append(factor)
            else:
                if (key := str(factor)) not in self._tested:
                    self._tested[key] = self._is_apart(self.field.expanded(factor))
                found += [factor] * (not self._tested[key])
        return found

    def _stripped(self, equations: Sequence[Polynomial]) -> list[Polynomial]:
        found = []
        for equation in equations:
            if not equation.is_zero():
                if not (factors := self.doubtful(equation)):
                    raise UndecidedError("the cited statements contradict each other")
                found.append(math.prod(factors[1:], start=factors[0]))
        return found

    def reduced(self, target: Polynomial, equations: list[Polynomial], first: set[Symbol]) -> Polynomial:
        while (equations := self._stripped(equations)) and not target.is_zero():
            if (pivot := self._pivot(equations, first)) is None:
                return target * int(not self._in_ideal(target, equations))
            target, equations = self._put(target, *pivot), [self._put(each, *pivot) for each in equations]
            moved = [self._put(each, *pivot) for each in self.apart]
            if any(each.is_zero() for each in moved):
                raise UndecidedError("the cited statements make a denominator 0")
            self.apart += [factor for each in moved for factor, _ in each.factor()[1] if factor not in self.apart]
        return target

    def _pivot(self, equations: list[Polynomial], first: set[Symbol]) -> tuple[Symbol, Polynomial, Polynomial] | None:
        """A symbol that an equation can be solved for, with the equation's two coefficients."""
        options = []
        for equation in equations:
            for symbol, degree in zip(self.field.symbols, equation.degrees()):
                if degree == 1:
                    level, rise = self.field.coefficients(equation, symbol)
                    order = (not symbol.is_Dummy, len(rise), rise.total_degree(), symbol not in first, len(level))
                    options.append((order, (symbol, level, rise)))
        return next(
            (pivot for _, pivot in sorted(options, key=lambda pair: pair[0]) if not self.doubtful(pivot[2])), None
        )

    def _put(self, polynomial: Polynomial, symbol: Symbol, level: Polynomial, rise: Polynomial) -> Polynomial:
        """At symbol = −level / rise, times a power of the rise."""
        if polynomial.is_zero() or not self.field.degree(polynomial, symbol):
            return polynomial
        parts = self.field.coefficients(polynomial, symbol)
        total = sum((part * (-level) ** n * rise ** (len(parts) - 1 - n) for n, part in enumerate(parts)), 0 * rise)
        return (Ratio(total) / Ratio(rise) ** len(parts)).top

    def _in_ideal(self, target: Polynomial, equations: list[Polynomial]) -> bool:
        """By a Gröbner basis, or as much of one as is quick to find. A new variable inverts what is not 0."""
        ring = fmpz_mpoly_ctx.get(("x", len(self.field.symbols) + 1), "degrevlex")

        def whole(polynomial: Polynomial) -> Polynomial:
            scale = math.lcm(*(int(c.q) for c in polynomial.coeffs()))
            return ring.from_dict({(*powers, 0): int((c * scale).p) for powers, c in polynomial.terms()})

        used = [any(degrees) for degrees in zip(*(each.degrees() for each in equations))]
        apart = [each for each in self.apart if all(u or not d for u, d in zip(used, each.degrees()))]
        for inverted in ([], apart) if apart else ([],):
            generators = list(map(whole, equations))
            generators += [math.prod(map(whole, inverted), start=ring.gens()[-1]) - 1] * bool(inverted)
            basis, _ = fmpz_mpoly_vec(generators, ring).buchberger_naive(limits=_GROEBNER_LIMITS)
            if any(each.is_constant() and not each.is_zero() for each in basis):
                raise UndecidedError("the cited statements contradict each other")
            if whole(target).reduction_primitive_part(basis).is_zero():
                return True
        return False
