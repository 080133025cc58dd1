"""A penalty of any form: the places that a mesh needs, and its mean over a claim, by double-exponential quadrature."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property, reduce
from itertools import combinations, pairwise, product
from operator import add, mul
from typing import TypeAlias

import sympy
from flint import acb, acb_poly, arb, ctx
from sympy import Expr, Symbol

from symruin.maths.balls import ball
from symruin.maths.balls.exponentials import Term
from symruin.maths.balls.precision import working
from symruin.maths.exact.ratios import to_fraction
from symruin.maths.exact.scalars import positive_symbol
from symruin.maths.symbolic.enclose import enclose
from symruin.questions.question import Penalty
from symruin.questions.weight import VARIABLES
from symruin.solvers.continuous.marching.places import peaks_of, positive, seams_of, zeros
from symruin.support.errors import InputError, UndecidedError

SURPLUS, DEFICIT = map(positive_symbol, VARIABLES)
Function: TypeAlias = Callable[[arb, arb], arb]  # of the surplus and the deficit

_HALVINGS = 9
_REACH = 16  # whole steps of the quadrature to either side
_UNSETTLED = "the mean of the penalty over a claim does not settle, and may be infinite"
_FOLDS = {sympy.Add: add, sympy.Mul: mul, sympy.Min: arb.min, sympy.Max: arb.max, sympy.Pow: pow}
_CALLS = {getattr(sympy, name): getattr(arb, name) for name in ("exp", "log", "sin", "cos", "sinh", "cosh")}


def _compiled(node: Expr) -> Function:
    """Several times quicker than walking the expression at each node of a quadrature."""
    if node in (SURPLUS, DEFICIT):
        return (lambda x, y: x) if node == SURPLUS else (lambda x, y: y)
    if not node.free_symbols:
        with working(2 * ctx.prec):
            value = enclose(node, {})
        constant = value.real if value.imag.contains(0) else arb.nan()
        return lambda x, y: constant
    parts = [_compiled(part) for part in node.args]
    if fold := _FOLDS.get(node.func):
        return reduce(lambda a, b: lambda x, y: fold(a(x, y), b(x, y)), parts)
    if call := abs if node.func is sympy.Abs else _CALLS.get(node.func):
        return lambda x, y: call(parts[0](x, y))
    raise UndecidedError(f"a penalty with the function {node.func} cannot be integrated")


def _checked(expression: Expr) -> Function:
    plain = _compiled(expression)

    def function(surplus: arb, deficit: arb) -> arb:
        if (value := plain(surplus, deficit)).is_finite():
            return value
        known = {SURPLUS: acb(surplus), DEFICIT: acb(deficit)}
        if (exact := enclose(expression, dict(known))).is_finite() and not exact.imag.contains(0):
            where = " and ".join(f"a {x} of {float(at.real):.4g}" for x, at in known.items() if expression.has(x))
            raise InputError(f"is not a real number at {where}", "penalty")
        return exact.real

    return function


class General:
    def __init__(self, penalty: Penalty, digits: int) -> None:
        assert penalty.weight is not None
        self.penalty, self.digits, self.expression = penalty, digits, penalty.weight.expression
        self._seams = sorted(seams_of(self.expression), key=str)
        self._cuts = [place for seam in self._seams for place in zeros(seam, DEFICIT)]
        self._peaks = peaks_of(self.expression, DEFICIT)
        self._is_tame = False
        self._integrals: dict[tuple[Function, str, int], acb] = {}
        self._nodes: dict[tuple[bool, int], tuple[arb, arb]] = {}

    @cached_property
    def _whole(self) -> Function:
        return _checked(self.expression)

    @cached_property
    def _parts(self) -> list[tuple[Function, Function]] | None:
        """Functions of the surplus and of the deficit, whose products add up to the penalty, if there are such."""
        terms = sympy.Add.make_args(self.expression)
        parts = [sympy.expand_power_exp(term).as_independent(DEFICIT, as_Add=False) for term in terms]
        return None if any(rest.has(SURPLUS) for _, rest in parts) else [(_checked(a), _checked(b)) for a, b in parts]

    def require_tame_beyond(self, rate: arb, below: bool) -> None:
        """For a stretch without end, in which the penalty may grow at this rate."""
        self.require_tame(DEFICIT if below else SURPLUS, lambda x: rate * x + 1e4)

    def deficit_kinks(self) -> list[Fraction]:
        """Those that are the same for every surplus."""
        return [to_fraction(x.fmpq()) for x in positive([cut for cut in self._cuts if not cut.has(SURPLUS)], {})]

    def deficit_peaks(self) -> list[Fraction]:
        """Points that resolve the narrow peaks whose place is the same for every surplus."""
        fixed = [peak for peak in self._peaks if not peak.place.has(SURPLUS)]
        return [to_fraction(y.fmpq()) for peak in fixed for y in peak.ladder({SURPLUS: acb(1)})]

    def surplus_peaks(self) -> list[Fraction]:
        """The same in the surplus, with the places where a moving peak meets an end of the band of deficits."""
        peaks = peaks_of(self.expression, SURPLUS)
        ends = [y for y in (self.penalty.floor, self.penalty.most, self.penalty.deficit_at) if y is not None]
        known = [{DEFICIT: acb(ball(y))} for y in (*ends, 1)]
        ladders = (peak.ladder(y) for peak in peaks for y in (known[:-1] if peak.place.has(DEFICIT) else known[-1:]))
        return [to_fraction(x.fmpq()) for ladder in ladders for x in ladder]

    def has_narrow_ridge(self, surpluses: Sequence[Fraction]) -> bool:
        """Whether a peak that moves with the surplus is narrow at most of these surpluses, or two such kinks stay
        within a tenth of each other at all of them."""
        points = [{SURPLUS: acb(ball(x))} for x in surpluses]
        for peak in (peak for peak in self._peaks if peak.place.has(SURPLUS)):
            narrow = [bool(peak.ladder(x)) for x in points if positive([peak.place], x)]
            if 2 * sum(narrow) > len(narrow):
                return True
        for pair in combinations({cut for cut in self._cuts if cut.has(SURPLUS)}, 2):
            places = (positive(pair, x) for x in points)
            if (near := [both[1] < 1.1 * both[0] for both in places if len(both) == 2]) and all(near):
                return True
        return False

    def kinks(self) -> list[Fraction]:
        """In the surplus: where a seam runs along the deficits, or meets another, or an end of their band."""
        ends = [
            sympy.sympify(y) for y in (self.penalty.floor, self.penalty.most, self.penalty.deficit_at) if y is not None
        ]
        seams = [seam.subs(DEFICIT, y) for seam in self._seams for y in ends]
        seams += [a - b for a, b in combinations(self._cuts, 2)] + [x for cut in self._cuts for x in seams_of(cut)]
        places = [place for seam in seams for place in zeros(seam, SURPLUS)]
        return [to_fraction(x.fmpq()) for x in positive(places, {})]

    def at(self, surplus: arb, deficit: arb) -> arb:
        return self._whole(surplus.mid(), deficit.mid())

    def require_tame(self, along: Symbol, most: Callable[[arb], arb]) -> None:
        """Refuse a penalty whose logarithm exceeds `most` far out, where no mesh and no quadrature would look."""
        far = arb(10) ** 15
        near = [arb(1) / 3, far] if self.penalty.most is None else [ball(self.penalty.most) * 0.99]
        for other in near if along == SURPLUS else near[:1]:
            value = self.at(far, other) if along == SURPLUS else self.at(other, far)
            if abs(value).log() > most(far) + most(other):
                raise UndecidedError(f"the penalty grows so fast in the {along} that its mean may be infinite")

    def mean(self, u: arb, density: Sequence[Term]) -> arb:
        """∫ w(u, y) density(u + y) dy over the band of deficits."""

        if (y := self.penalty.deficit_at) is not None:
            return _finite(self.at(u, ball(y)) * sum(term.at(u + ball(y)).real for term in density))
        slowest = -max(term.rate.real.mid() for term in density)
        if self.penalty.most is None and not self._is_tame:
            self.require_tame(DEFICIT, lambda y: slowest * y + 1e4)
            self._is_tame = True
        if self._parts is None:
            shapes, whole, u = [(term.rate, acb_poly(term.coefficients)) for term in density], self._whole, u.mid()

            def weighed(y: arb) -> acb:
                x = u + y
                return sum(shape(x) * (rate * x).exp() for rate, shape in shapes) * whole(u, y)

            return self._integral(weighed, u, slowest).real
        total = acb(0)
        for (outer, inner), term in product(self._parts, density):
            factor = outer(u.mid(), u) * (term.rate * u).exp()
            for power in range(len(term.coefficients)):
                higher = enumerate(term.coefficients[power:])
                shifted = sum(x * math.comb(power + k, k) * u**k for k, x in higher)
                total += factor * shifted * self._moment(inner, term.rate, power)
        return _finite(total.real)

    def _moment(self, part: Function, rate: acb, power: int) -> acb:
        if (key := (part, rate.mid().str(self.digits + 5), power)) not in self._integrals:
            self._integrals[key] = self._integral(
                lambda y: part(y, y) * y**power * (rate * y).exp(), arb(1), -rate.real.mid()
            )
        return self._integrals[key]

    def _integral(self, function: Callable[[arb], acb], u: arb, decay: arb) -> acb:
        low, most = ball(self.penalty.floor), self.penalty.most
        known = {SURPLUS: acb(u.mid())}
        places = positive(self._cuts, known) + [y for peak in self._peaks for y in peak.ladder(known)]
        cuts = [y for y in sorted(places) if y > low and (most is None or y < ball(most))]
        ends = [low, *(b for a, b in pairwise([low, *cuts]) if b > a), None if most is None else ball(most)]
        # Nodes come this near the ends, so that a singularity such as 1 / sqrt(deficit) loses nothing.
        with working(ctx.prec + 7 * self.digits):
            return sum((self._piece(function, a, b, decay) for a, b in pairwise(ends)), acb(0))

    def _piece(self, function: Callable[[arb], acb], low: arb, high: arb | None, decay: arb) -> acb:
        """The trapezoidal rule, each halving of whose step nearly doubles the digits."""
        width, stride = 1 / decay if high is None else high - low, 2**_HALVINGS
        tolerance = arb(10) ** -(self.digits + 1)

        def term(k: int) -> acb:
            x, weight = self._node(high is None, k)
            return (function((low + width * x).mid()) * weight).mid()

        terms = {k * stride: term(k * stride) for k in range(-3, 4)}
        for step in (-stride, stride):
            k, size = 3 * step, sum(map(abs, terms.values()))
            while not abs(terms[k]).mid() <= (tolerance * size).mid():
                if abs(k := k + step) > _REACH * stride:
                    raise UndecidedError(_UNSETTLED)
                terms[k] = term(k)
                size += abs(terms[k])
        first, last, total, size = min(terms), max(terms), sum(terms.values()) * stride, size * stride
        while stride > 1:
            stride //= 2
            before, new = total, [term(k) for k in range(first + stride, last, 2 * stride)]
            total, size = total / 2 + sum(new) * stride, size / 2 + sum(map(abs, new)) * stride
            if len(new) > 20 and abs(total - before).mid() <= (tolerance ** (2 / 3) * size).mid():
                return (total * width).mid()
        raise UndecidedError(_UNSETTLED)

    def _node(self, endless: bool, k: int) -> tuple[arb, arb]:
        """On (0, ∞) or (0, 1), with its weight. The step differs with the digits, so no two attempts share it."""
        if (endless, k) not in self._nodes:
            step = arb(0.7 + 2 / self.digits) / 2**_HALVINGS
            t = k * step
            if endless:
                x = (t - (-t).exp()).exp()
                self._nodes[endless, k] = x, x * (1 + (-t).exp()) * step
            else:
                small = (-t.sinh()).exp()
                self._nodes[endless, k] = 1 / (1 + small), t.cosh() * small / (1 + small) ** 2 * step
        return self._nodes[endless, k]


def _finite(value: arb) -> arb:
    if not value.is_finite():
        raise UndecidedError("the penalty has no finite value at some surplus and deficit that count")
    return value
