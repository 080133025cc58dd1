"""The stretches along which one variable runs while the others, the assumptions and a formula's piece stay put."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import sympy
from sympy import Basic, Expr, Symbol

from symruin.forms.solution import U
from symruin.maths.symbolic.exponomials import linear_slope
from symruin.maths.symbolic.substitution import substituted
from symruin.proof.check.cases import Case, levels
from symruin.proof.check.witness import holds
from symruin.proof.prover.scope import Point
from symruin.support.errors import InputError

_OPEN = 300  # octaves within which a border is looked for
_HALVINGS = 72  # that place a border


@dataclass(frozen=True)
class Line:
    """A step of 1 doubles or halves the distance from an end. Step 0 is in the middle."""

    region: Region
    through: Point
    symbol: Symbol
    low: Fraction
    high: Fraction | None
    scale: Fraction
    whole: bool

    @property
    def key(self) -> str:
        fixed = {s: x for s, x in self.through.items() if s != self.symbol and s not in self.region.tied}
        return f"{self.symbol} {float(self.low):g} {sorted(fixed.items(), key=str)} {self.region.tied}"

    def value(self, step: float) -> Fraction:
        y = Fraction(2.0**step)
        return self.low + (self.scale * y if self.high is None else (self.high - self.low) * y / (1 + y))

    def step_of(self, value: Fraction) -> float | None:
        """None outside the line."""
        rest = self.scale if self.high is None else self.high - value
        return math.log2((value - self.low) / rest) if value > self.low and rest > 0 else None

    def at(self, step: float) -> Point:
        if not self.whole:
            return self.exactly(step)
        return self.region.moved(self.through, self.symbol, Fraction(round(self.value(step))))

    def exactly(self, step: float) -> Point:
        """Between whole numbers too, where only the formula has a value."""
        return self.region.moved(self.through, self.symbol, self.value(step))

    def closed_end(self, side: int) -> Point | None:
        """The point at an end, or all but at it, if no border there leaves the end itself out."""
        if self.whole or not (end := self.high if side > 0 else self.low):
            return None
        beyond = self.region.moved(self.through, self.symbol, end * (1 + Fraction(side, 2 ** (_HALVINGS - 8))))
        for border in self.region.borders:
            within = holds(border, self.through)
            if holds(border, beyond) != within and within == (border.rel_op in ("<", ">", "!=")):
                return None
        return self.region.moved(self.through, self.symbol, end)

    def end(self, side: int) -> str:
        if side > 0 and self.high is None:
            return f"as {self.symbol} grows"
        return f"as {self.symbol} nears {float(self.high if side > 0 and self.high else self.low):.6g}"


class Region:
    """Where the formula for one state is stated. Its points hold the surplus too.

    With `beside`, one symbol moves along with the others, so that no assumption stops them as net profit would.
    """

    def __init__(self, case: Case, state: int, beside: Point | None = None) -> None:
        self.case, self.formula = case, case.formulas[state].exact
        dragged = {} if beside is None else _dragged(case, beside)
        self.tied = dragged | {s: x.xreplace(dragged) for s, x in case.scope.solved.items()}
        for part in sympy.And.make_args(self.formula.range):
            if isinstance(part, sympy.Eq) and U in part.args:
                self.tied[U] = (part.lhs + part.rhs - U).xreplace(self.tied)
        borders = [*case.assumptions, *self.formula.relations, *(level > U for level in levels(case.problem))]
        self.borders: Sequence[Basic] = [each for each in borders if each.free_symbols]
        self._admitted: dict[frozenset[tuple[Symbol, Expr]], bool] = {}

    def moved(self, point: Point, symbol: Symbol, value: Fraction) -> Point:
        free = point | {symbol: sympy.sympify(value)}
        return free | {s: substituted(x, free) for s, x in self.tied.items()}

    def holds(self, point: Point) -> bool:
        symbols = without_u(point)
        if (key := frozenset(symbols.items())) not in self._admitted:
            self._admitted[key] = self.case.admits(symbols)
        return self._admitted[key] and bool(holds(self.formula.range, point))

    def line(self, point: Point, symbol: Symbol, scale: Fraction) -> Line | None:
        """None if the variable cannot leave its value."""
        borders = [each for each in self.borders if each.has(symbol, *self.tied)]
        truths, start = [holds(each, point) for each in borders], Fraction(str(point[symbol]))

        def inside(value: Fraction) -> bool:
            with contextlib.suppress(InputError):
                moved = self.moved(point, symbol, value)
                return [holds(each, moved) for each in borders] == truths and moved[U] >= 0
            return False

        if not start:
            return None
        low, high = _border(inside, start, Fraction(1, 2)) or Fraction(0), _border(inside, start, Fraction(2))
        if low == high:
            return None
        whole = self.case.problem.discrete if symbol == U else self._is_whole(point, symbol, low, high)
        return Line(self, point, symbol, low, high, max(low, scale), whole)

    def _is_whole(self, point: Point, symbol: Symbol, low: Fraction, high: Fraction | None) -> bool:
        """As a discrete model's barrier or horizon is, which only the model itself can tell."""
        start = Fraction(str(point[symbol]))
        beside = start + ((start + 1 if high is None else low if high == start else high) - start) / 1009
        return start.denominator == 1 and not self.holds(self.moved(point, symbol, beside))


def without_u(point: Point) -> Point:
    return {s: x for s, x in point.items() if s != U}


def _dragged(case: Case, point: Point) -> dict[Symbol, Expr]:
    """A symbol as the multiple that it is of its own border, at the point."""
    for relation in (each for each in case.assumptions if isinstance(each, sympy.Rel)):
        top = sympy.fraction(sympy.together(case.scope.reduce(relation.lhs - relation.rhs)))[0]
        for symbol in sorted(top.free_symbols, key=str):
            if (slope := linear_slope(top, symbol)) is not None and slope != 0:
                level = -top.xreplace({symbol: sympy.S.Zero}) / slope
                if level.free_symbols and (here := level.xreplace(point)).is_Rational and here > 0:
                    return {symbol: level * point[symbol] / here}
    return {}


def _border(inside: Callable[[Fraction], bool], start: Fraction, factor: Fraction) -> Fraction | None:
    """The last value on the way out from `start`, or a simple fraction that is all but that."""
    near, octaves = start, 1
    while inside(far := start * factor**octaves):
        if octaves > _OPEN:
            return None
        near, octaves = far, octaves + 1 + octaves // 4
    while abs(far - near) * 2**_HALVINGS > min(near, far):
        middle = (near + far) / 2
        near, far = (middle, far) if inside(middle) else (near, middle)
    simple = near.limit_denominator(10**9)
    return simple if abs(simple - near) <= abs(far - near) else near
