"""The assumptions of a claim: what they prove about signs, and points that meet them."""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Iterator, Sequence

import sympy
from sympy import Expr, Rel, Symbol

from symruin.maths.exact.field import is_rational_function
from symruin.maths.symbolic.algebraic import Root
from symruin.maths.symbolic.exponomials import linear_slope
from symruin.maths.symbolic.normal import is_zero
from symruin.maths.symbolic.substitution import substituted
from symruin.proof.prover.constants import is_real_number, sharp_ball, sign_of_number
from symruin.proof.prover.domains import (
    Point,
    admits,
    is_discrete,
    may_be_complex,
    moved_between,
    moved_onto,
    sample,
    sign_conditions,
)
from symruin.proof.prover.positivity import ANY, NON_NEGATIVE, POSITIVE, Signs, possible_signs
from symruin.support.errors import InputError, UndecidedError

SIGNS_THAT_SATISFY = {"==": {0}, "!=": {-1, 1}, ">": {1}, ">=": {0, 1}, "<": {-1}, "<=": {-1, 0}}

_ATTEMPTS = 3000
_PATIENCE = 40
_EDGE_ATTEMPTS = 12
_ZERO_ATTEMPTS = 3
_KEEP_REAL = (sympy.exp, sympy.sin, sympy.cos, sympy.sinh, sympy.cosh, sympy.atan)


class Contradiction(InputError):
    """The assumptions are shown to hold nowhere."""


class Scope:
    def __init__(self, assumptions: Iterable[Rel | bool]) -> None:
        self.solved: Point = {}  # symbols that assumed equations eliminate
        self.inequalities: list[Rel] = []
        self._points: dict[tuple[frozenset[Symbol], int], list[Point]] = {}
        for assumption in sorted(assumptions, key=lambda a: not isinstance(a, sympy.Eq)):
            if assumption is sympy.true or assumption is True:
                continue
            if assumption is sympy.false or assumption is False:
                raise Contradiction("no point meets the assumptions: one of them is false for all values")
            if not isinstance(assumption, Rel):
                raise InputError(f"an assumption must be an equation or an inequality, not {assumption}")
            if isinstance(assumption, sympy.Eq):
                self._eliminate(self.reduce(assumption.lhs - assumption.rhs))
            else:
                self.inequalities.append(assumption)
        self.inequalities += [c for symbol, value in self.solved.items() for c in sign_conditions(symbol, value)]
        self._constraints = [(self.reduce(r.lhs - r.rhs), SIGNS_THAT_SATISFY[r.rel_op]) for r in self.inequalities]
        for relation, (value, allowed) in zip(self.inequalities, self._constraints):
            if _is_real_ratio(value) and not possible_signs(value, []) & allowed:
                raise Contradiction(f"no point meets the assumptions: {relation} cannot hold")
        self._constraints.sort(key=lambda pair: not is_rational_function(pair[0]))
        self._walls = [value for value, allowed in self._constraints if 0 in allowed and is_rational_function(value)]

    def _eliminate(self, difference: Expr) -> None:
        if is_zero(difference):
            return
        if _is_real_ratio(difference) and 0 not in possible_signs(difference, []):
            raise Contradiction(f"no point meets the assumptions: {difference} cannot be 0")
        top = sympy.fraction(sympy.together(difference))[0]
        # Whole numbers go last, since the others seldom add up to one.
        for symbol in sorted(sorted(difference.free_symbols, key=str, reverse=True), key=is_discrete):
            slope = linear_slope(top, symbol)
            if slope is not None and ((slope := sympy.factor(slope)).is_positive or slope.is_negative):
                value = sympy.factor(-top.xreplace({symbol: sympy.S.Zero}) / slope)
                self.solved = {s: v.xreplace({symbol: value}) for s, v in self.solved.items()} | {symbol: value}
                return
        raise InputError(f"cannot use the assumption {difference} = 0: it must be linear in some symbol")

    def reduce(self, expression: Expr) -> Expr:
        return substituted(expression, self.solved)

    def is_zero(self, expression: Expr) -> bool:
        return is_zero(self.reduce(expression), self.sign)

    def signs(self, expression: Expr, given: Sequence[Rel] = ()) -> Signs:
        """The signs that the expression may have, as far as can be proved. Fewer than all means that it is real."""
        expression = self.reduce(sympy.sympify(expression))
        if not expression.free_symbols:
            found = sign_of_number(expression)
            return ANY if found is None else frozenset({found})
        stand_ins: dict[Expr, Symbol] = {}
        facts, compared = self._facts(given, stand_ins)
        target = _rationalised(expression, stand_ins)
        if not self._is_real(target, stand_ins, compared):
            return ANY
        return possible_signs(target, facts)

    def is_real(self, expression: Expr) -> bool:
        """Whether the expression is shown to be real wherever it is defined."""
        expression = self.reduce(expression)
        if not expression.free_symbols:
            return is_real_number(expression, sharp_ball(expression))
        stand_ins: dict[Expr, Symbol] = {}
        compared = self._facts((), stand_ins)[1]
        return self._is_real(_rationalised(expression, stand_ins), stand_ins, compared)

    def _facts(
        self, given: Sequence[Rel], stand_ins: dict[Expr, Symbol]
    ) -> tuple[list[tuple[Expr, Signs]], set[Symbol]]:
        """The inequalities in real terms, and the parts that they show real by being linear in them alone."""
        stated = [
            (_rationalised(self.reduce(r.gts - r.lts), stand_ins), POSITIVE if r.rel_op in "<>" else NON_NEGATIVE)
            for r in (*self.inequalities, *given)
            if r.rel_op not in ("!=", "==")
        ]
        compared: set[Symbol] = set()
        for fact, _ in stated * 2:
            if len(open_parts := set(filter(may_be_complex, fact.free_symbols)) - compared) == 1:
                slope = fact.diff(*open_parts)
                if not slope.has(*open_parts) and 0 not in possible_signs(slope, []):
                    compared |= open_parts
        facts = [pair for pair in stated if set(filter(may_be_complex, pair[0].free_symbols)) <= compared]
        for relation in self.inequalities:
            if relation.rel_op == "!=" and is_rational_function(gap := self.reduce(relation.lhs - relation.rhs)):
                facts += [(gap, ANY - {0})] * (not any(map(may_be_complex, gap.free_symbols)))
        return facts, compared

    def _is_real(self, target: Expr, stand_ins: dict[Expr, Symbol], compared: set[Symbol]) -> bool:
        parts = {symbol: part for part, symbol in stand_ins.items()}
        return all(
            s in parts and self._is_real_part(parts[s]) for s in target.free_symbols - compared if may_be_complex(s)
        )

    def _is_real_part(self, part: Expr) -> bool:
        if isinstance(part, _KEEP_REAL):
            return self.is_real(part.args[0])
        if part.is_Pow:
            return self.signs(part.base) <= NON_NEGATIVE and self.is_real(part.exp)
        if isinstance(part, sympy.log):
            return self.signs(part.args[0]) == POSITIVE
        return isinstance(part, sympy.re | sympy.im | sympy.Abs)

    def sign(self, expression: Expr) -> int | None:
        signs = self.signs(expression)
        return min(signs) if len(signs) == 1 else self._sign_with_root(self.reduce(sympy.sympify(expression)))

    def _sign_with_root(self, expression: Expr, real_part: bool = False) -> int | None:
        """a + b√r has the sign of b if a² < b²r, and that of a if a² > b²r. Its real part has that for r < 0 too."""
        halves = [x for x in expression.atoms(sympy.Pow) if x.exp.is_Rational and x.exp.q == 2 and x.free_symbols]
        roots = {x.base: sympy.Dummy() for x in halves}
        linear = expression.xreplace({x: x.base ** (x.exp - sympy.S.Half) * roots[x.base] for x in halves})
        if not roots or not all(map(is_rational_function, (linear, *roots))):
            return None
        top, bottom = (_without_squares(part, roots) for part in sympy.fraction(sympy.together(linear)))
        if bottom.has(*roots.values()) and not real_part:
            signs = [self.sign(x.xreplace({d: sympy.sqrt(base) for base, d in roots.items()})) for x in (top, bottom)]
            return None if None in signs else math.prod(signs) or None  # type: ignore[arg-type]
        linear = top / bottom
        a, b = linear.xreplace(dict.fromkeys(roots.values(), sympy.S.Zero)), linear.diff(*roots.values())
        if b.has(*roots.values()) or not is_zero(linear - a - b * sympy.Mul(*roots.values())):
            return None
        if is_zero(b):
            return self.sign(a)
        if sum(self.sign(base) != 1 for base in roots) > 1:  # else their product is the root of a product
            return None
        radicand = sympy.Mul(*roots)
        excess = self.sign(a**2 - b**2 * radicand)
        if excess == -1:  # which also shows that r is positive
            return self.sign(b)
        real = self.is_real(radicand) and self.is_real(b) if real_part else self.signs(radicand) <= NON_NEGATIVE
        return self.sign(a) if excess == 1 and real else None

    def decays(self, rate: Expr) -> bool:
        """Whether the real part of `rate` is shown to be negative."""
        if not rate.free_symbols:
            return (value := sharp_ball(rate)) is not None and bool(value.real < 0)
        if any(r.rel_op in ("<", ">") and self.reduce(r.lts - r.gts) == rate for r in self.inequalities):
            return True  # it is assumed, and Routh's test below can be slow to fail
        rate = -(-rate).mirrored() if type(-rate) is Root else rate
        if type(rate) is Root:
            return self._is_stable(rate.args[1:]) or self.sign(rate) == -1
        if rate.has(sympy.I):
            rate = rate.as_real_imag()[0]
        if rate.has(sympy.log) and is_rational_function(size := sympy.exp(rate)):
            return self.sign(1 - size**2) == 1
        return self.sign(rate) == -1 or self._sign_with_root(self.reduce(rate), real_part=True) == -1

    def _is_stable(self, coefficients: Sequence[Expr]) -> bool:
        """Routh's test that all roots of a polynomial have negative real parts."""
        upper, lower = list(coefficients[::-2]), list(coefficients[-2::-2])
        while lower:
            # A sign holds only where the ratio is defined, and where it is not there is a root that does not decay.
            if self.sign(ratio := upper[0] / lower[0]) != 1 or 0 in self.signs(lower[0]):
                return False
            upper, lower = lower, [a - ratio * b for a, b in zip(upper[1:], [*lower[1:], 0])]
        return True

    def points(self, symbols: Iterable[Symbol], count: int) -> Iterator[Point]:
        """Up to `count` rational points that provably meet the assumptions, simple ones first."""
        free, generator, found = self._free(symbols), random.Random(1), 0
        for attempt in range(_ATTEMPTS + 20 * count if free else 1):
            start = sample(free, generator, attempt)
            if attempt == _PATIENCE and not found:
                self._check_consistent()
            if attempt % _PATIENCE == _PATIENCE - 1:  # the assumptions may hold on an edge only
                start = moved_onto(self._walls, start)
            elif attempt > _PATIENCE * (found + 1):  # or in a thin slice
                start = moved_between([v for v, _ in self._constraints if is_rational_function(v)], start, generator)
            if (point := self._completed(start)) is not None:
                yield point
                if (found := found + 1) == count:
                    return
            elif attempt == _ATTEMPTS and not found:
                break
        if not found:
            stated = [*self.inequalities, *(sympy.Eq(*pair, evaluate=False) for pair in self.solved.items())]
            raise InputError(f"no point was found that meets the assumptions {stated}")

    def _check_consistent(self) -> None:
        plain = [r.func(*map(self.reduce, r.args), evaluate=False) for r in self.inequalities]
        for last, relation in enumerate(plain):
            if not Scope(plain[:last]).signs(relation.lhs - relation.rhs) & SIGNS_THAT_SATISFY[relation.rel_op]:
                raise Contradiction(f"no point meets the assumptions: {relation} contradicts {plain[:last]}")

    def first_points(self, symbols: Iterable[Symbol], count: int) -> list[Point]:
        """`points`, remembered."""
        if (key := (frozenset(self._free(symbols)), count)) not in self._points:
            self._points[key] = list(self.points(key[0], count))
        return self._points[key]

    def edges(self, symbols: Iterable[Symbol]) -> list[Point]:
        """Points at which a symbol is 0 or a weak inequality is tight, one at a time and then all at once."""
        if (key := (frozenset(free := self._free(symbols)), 0)) in self._points:
            return self._points[key]
        walls = [symbol for symbol in free if admits(symbol, sympy.S.Zero)]
        walls += [
            symbol - sign for symbol in free for sign in (1, -1) if symbol.is_integer and (sign * symbol).is_positive
        ]
        walls += self._walls
        groups = [[wall] for wall in walls] + [walls] * (len(walls) > 1)
        return self._points.setdefault(key, list(self._onto(groups, free, _EDGE_ATTEMPTS)))

    def zeros(self, walls: Iterable[Expr], symbols: Iterable[Symbol]) -> Iterator[Point]:
        """For each wall that is linear in a symbol, a point at which it is 0, if one is found quickly."""
        return self._onto(([self.reduce(wall)] for wall in walls), self._free(symbols), _ZERO_ATTEMPTS)

    def _onto(self, groups: Iterable[list[Expr]], free: list[Symbol], attempts: int) -> Iterator[Point]:
        found, generator = list[Point](), random.Random(2)
        for chosen in groups:
            for attempt in range(attempts):
                start = sample(free, generator, attempt) if attempt else self.first_points(free, 2)[0]
                if (point := self._completed(moved_onto(chosen, {s: start[s] for s in free}))) is not None:
                    if point not in found:
                        found.append(point)
                        yield point
                    break

    def _free(self, symbols: Iterable[Symbol]) -> list[Symbol]:
        tied = (*self.solved.values(), *(value for value, _ in self._constraints))
        return sorted(set(symbols).union(*(value.free_symbols for value in tied)) - self.solved.keys(), key=str)

    def _completed(self, point: Point) -> Point | None:
        """The point with the eliminated symbols, if it meets every assumption."""
        try:
            if not all(sign_of_number(substituted(value, point)) in allowed for value, allowed in self._constraints):
                return None
            rest = {symbol: substituted(value, point) for symbol, value in self.solved.items()}
        except InputError:  # a division by zero, or a number out of reach
            return None
        return point | rest if all(map(_suits, rest, rest.values())) else None


def _is_real_ratio(value: Expr) -> bool:
    return is_rational_function(value) and not any(map(may_be_complex, value.free_symbols))


def _without_squares(polynomial: Expr, roots: dict[Expr, Symbol]) -> Expr:
    """`roots` has the symbol for the square root of each radicand."""
    for base, root in roots.items():
        terms = sympy.Poly(polynomial, root).terms() if polynomial.has(root) else [((0,), polynomial)]
        polynomial = sympy.Add(*(c * base ** (n // 2) * root ** (n % 2) for (n,), c in terms))
    return polynomial


def _suits(symbol: Symbol, value: Expr) -> bool:
    if value.is_Rational:
        return admits(symbol, value)
    return not is_discrete(symbol) and (may_be_complex(symbol) or is_real_number(value, sharp_ball(value)))


def _rationalised(node: Expr, stand_ins: dict[Expr, Symbol]) -> Expr:
    """The expression with a new symbol, positive where that is plain, for each part that is not rational."""
    if node.is_Rational or node.is_Symbol:
        return node
    if node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer):
        return node.func(*(_rationalised(part, stand_ins) for part in node.args))
    if node not in stand_ins:
        try:
            sign = sign_of_number(node) if not node.free_symbols else 1 if node.is_positive else None
        except UndecidedError:
            sign = None
        kind = "positive" if sign == 1 else "real" if sign is not None or node.is_real else "complex"
        stand_ins[node] = sympy.Dummy(**{kind: True})
    return stand_ins[node]
