"""The last gate of a verdict on formulas: the statement as it was given, evaluated at one point.

Nothing here simplifies, and nothing uses what the prover made of the assumptions.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, pairwise

import sympy
from flint import acb, arb, ctx
from sympy import Basic, Expr, Symbol

from symruin.forms.solution import U
from symruin.maths.balls import ball, estimates
from symruin.maths.balls.precision import TooWide, working
from symruin.maths.symbolic.algebraic import Root
from symruin.maths.symbolic.enclose import enclose, operation
from symruin.maths.symbolic.special import ZeroOf
from symruin.maths.symbolic.substitution import substituted
from symruin.proof.check.trace import SEEN, Trace
from symruin.reading.formulas.builder import Rounded, taken_exactly
from symruin.support.errors import InputError, UndecidedError

Values = Mapping[Symbol, Expr]

BINDERS = (sympy.Sum, sympy.Product, sympy.Integral)
KINKED = (sympy.Piecewise, sympy.Abs, sympy.Min, sympy.Max, sympy.floor, sympy.ceiling)


_MOST_TERMS = 20_000
_OUTER = 32  # an integrand may be 0 at an end, so it is felt one part in so many further in
_LEVELLING = sympy.erf, sympy.erfc, sympy.tanh, sympy.uppergamma, sympy.lowergamma
_SIGNS = {"==": {0}, "!=": {-1, 1}, ">": {1}, ">=": {0, 1}, "<": {-1}, "<=": {-1, 0}}


def holds(condition: Basic, point: Values) -> bool | None:
    """None if that cannot be told."""
    if isinstance(condition, sympy.Rel):
        sign = _sign(condition.lhs, condition.rhs, point)
        return None if sign is None else sign in _SIGNS[condition.rel_op]
    if condition in (sympy.true, sympy.false):
        return bool(condition)
    if not isinstance(condition, sympy.And | sympy.Or):
        plain = condition.to_nnf(simplify=False) if hasattr(condition, "to_nnf") else condition
        return None if plain == condition else holds(plain, point)
    found, decisive = {holds(part, point) for part in condition.args}, isinstance(condition, sympy.Or)
    return decisive if decisive in found else None if None in found else not decisive


def _sign(left: Expr, right: Expr, point: Values) -> int | None:
    try:
        gap = substituted(left, point) - substituted(right, point)
    except InputError:  # a division by zero, or a tower of powers
        return None
    if gap.is_Rational or gap in (sympy.oo, -sympy.oo):
        return int(sympy.sign(gap))
    with working(600):
        value = value_at(gap, {})
    return None if not value.imag.contains(0) else 1 if value.real > 0 else -1 if value.real < 0 else None


def value_at(
    formula: Expr, point: Values, constants: Mapping[Rounded, acb] | None = None, trace: Trace | None = None
) -> acb:
    """A ball around the value, which is not finite where there is none. A decimal outside `constants` is exact."""
    try:
        return _Evaluation(point, dict(constants or {}), trace).value(formula)
    except (UndecidedError, TooWide, InputError):
        return estimates.NAN


def parts_at(formula: Expr, point: Values) -> dict[Basic, acb]:
    """Balls around the formula and each part that it needs at the point. Nothing if it has no value."""
    evaluation = _Evaluation(point, {}, None)
    try:
        return evaluation.known if evaluation.value(formula).is_finite() else {}
    except (UndecidedError, TooWide, InputError):
        return {}


def function_of(body: Expr, x: Symbol) -> Callable[[acb], acb]:
    """For a body with no other symbol."""
    return _Evaluation({}, {}, None).function(body, x)


def is_estimated(formula: Expr) -> bool:
    """Whether its ball rests on an estimate of what a series or an integral leaves out."""
    return formula.has(sympy.Integral) or is_endless(formula)


def is_endless(formula: Expr) -> bool:
    return any(part.has(sympy.oo) for part in formula.atoms(sympy.Sum, sympy.Product))


@lru_cache(maxsize=4096)
def _free(node: Basic) -> frozenset[Symbol]:
    return frozenset(node.free_symbols)


def _operation(node: Expr) -> tuple[Callable[..., acb], tuple[Expr, ...]]:
    if node.is_Pow and node.base is sympy.E:
        return acb.exp, (node.exp,)
    return (_ei, node.args) if isinstance(node, sympy.Ei) else operation(node)


def _ei(z: acb) -> acb:
    """By the mean value theorem. Far out, FLINT's own has no digit unless its argument is exact."""
    if not (z.imag.is_zero() and z.real > 1):
        return z.ei()
    return z.mid().ei() + (z - z.mid()) * z.exp() / z


class _Evaluation:
    """Pieces, floors, roots and the ends of sums need the point itself, and not balls around it."""

    def __init__(self, point: Values, known: dict[Basic, acb], trace: Trace | None) -> None:
        self.point, self.known, self.trace = point, known, trace

    def value(self, node: Expr) -> acb:
        if node not in self.known:
            self.known[node] = self._value(node)
        return self.known[node]

    def _value(self, node: Expr) -> acb:
        if isinstance(node, Rounded):
            return acb(ball(Fraction(node.printed)))
        if node in self.point:
            return enclose(self.point[node], {})
        if isinstance(node, Root | sympy.CRootOf) or not node.args:
            return enclose(substituted(node, self.point), {})
        if isinstance(node, ZeroOf):
            return _zero(substituted(node, self.point), ctx.prec)
        if isinstance(node, BINDERS):
            value = self._binder(node)
            if self.trace is not None and any(end.has(U) for end in node.limits[-1][1:]):
                idle = (value - int(isinstance(node, sympy.Product))).is_zero()  # its terms may start further out
                self.trace.terms[node] = self.trace.terms.get(node) or not idle
            if self.trace is not None and isinstance(node, sympy.Integral):
                self._feel_ends(node, value, self.trace)
            return value
        if isinstance(node, KINKED):
            branch, value = self._kink(node)
            if self.trace is not None:
                self.trace.branches.setdefault(node, set()).add(branch)
            return value
        function, operands = _operation(node)
        parts = [self.value(part) for part in operands]
        if node.is_Add and self.trace is not None:
            self.trace.feel(operands, parts)
        value = function(*parts)
        if self.trace is not None and not (node.is_Add or node.is_Mul):
            self.trace.values.setdefault(node, []).append(value)
            if isinstance(node, _LEVELLING) and not _free(taken_exactly(node)) and not parts[-1].is_zero():
                moved = function(*parts[:-1], 2 * parts[-1]) - value
                self.trace.levelled |= {node} if moved.abs_upper() * SEEN < value.abs_lower() else set()
        return value

    def _feel_ends(self, node: Expr, total: acb, trace: Trace) -> None:
        """Note whether an integral could be told from one that runs on. At 0 an integrand may well die away."""
        x, *ends = node.limits[-1]
        if len(node.limits) > 1 or any(end.has(sympy.oo, -sympy.oo) for end in ends):
            return
        low, high = map(self.value, ends)
        step = (high - low) / _OUTER
        for side, end, inside in ((0, low, low + step), (1, high, high - step)):
            if (end.real > 0 if side else end.real < 0) and not trace.ends.get((node, side)):
                part = _Evaluation(self.point, self.known, None).function(node.function, x)(inside) * step
                if not part.is_zero():
                    trace.ends[node, side] = not part.abs_upper() * SEEN < total.abs_lower()

    def _kink(self, node: Expr) -> tuple[Hashable, acb]:
        if isinstance(node, sympy.Piecewise):
            truths = (
                (n, truth) for n, pair in enumerate(node.args) if (truth := holds(pair.cond, self.point)) is not False
            )
            branch, truth = next(truths, (0, None))
            if not truth:
                raise UndecidedError("no piece is known to apply")
            return branch, self.value(node.args[branch].expr)
        if isinstance(node, sympy.floor | sympy.ceiling):
            return (whole := self._whole(node)), acb(whole)
        parts = [self.value(part) for part in node.args]
        value = operation(node)[0](*parts)
        if isinstance(node, sympy.Abs):
            return bool(parts[0].real < 0), value
        return [part.overlaps(value) for part in parts].index(True) if value.is_finite() else None, value

    def _whole(self, node: Expr) -> int:
        exact = substituted(taken_exactly(node), self.point)
        exact = exact if exact.is_Integer else exact.doit()  # as it was typed, ⌊3/2⌋ is not worked out
        if not exact.is_Integer:
            raise UndecidedError(f"{exact} is not known to be a whole number")
        return int(exact)

    def _binder(self, node: Expr) -> acb:
        body = node.function if len(node.limits) == 1 else node.func(node.function, *node.limits[:-1])
        x, low, high = node.limits[-1]
        if isinstance(node, sympy.Integral) and (stretches := self._stretches(body, x, low, high)):
            parts = (
                estimates.integral(self.function(body, x, taken), self.value(a), self.value(b) if b.is_finite else None)
                for a, b, taken in stretches
            )
            return sum(parts, acb(0))
        at = self.function(body, x)
        if isinstance(node, sympy.Integral):
            if low == -sympy.oo:
                end = acb(0) if high == sympy.oo else self.value(high)
                below = estimates.integral(lambda t: at(-t), -end, None)
                return below + estimates.integral(at, end, None) if high == sympy.oo else below
            return estimates.integral(at, self.value(low), None if high == sympy.oo else self.value(high))
        first = self._whole(low)
        if high == sympy.oo and isinstance(node, sympy.Sum):
            return estimates.series(lambda n: at(acb(first + n)))
        if (last := self._whole(high)) - first > _MOST_TERMS:
            raise UndecidedError("too many terms")
        combine = operation(sympy.Add(x, 1) if isinstance(node, sympy.Sum) else sympy.Mul(x, 2))[0]
        terms = [at(acb(n)) for n in range(first, last + 1)]
        if self.trace is not None:
            self.trace.feel_ends(node, terms)
            for kink in (kink for end in (low, high) for kink in end.atoms(sympy.Min, sympy.Max, sympy.Piecewise)):
                self.value(kink)  # for its branch
        return combine(acb(int(isinstance(node, sympy.Product))), *terms)

    def _stretches(self, body: Expr, x: Symbol, low: Expr, high: Expr) -> list[tuple[Expr, Expr, dict[Expr, Expr]]]:
        """An integral's range cut at the kinks, with the branch that each takes. Empty if that is not plain."""
        kinks = [node for node in body.atoms(sympy.Piecewise, sympy.Min, sympy.Max) if x in _free(node)]
        if not kinks or any(_free(taken_exactly(node)) - {x, *self.point} for node in kinks):
            return []
        low, high = (substituted(taken_exactly(end), self.point) for end in (low, high))
        if not (low.is_Rational and (high.is_Rational or high == sympy.oo) and low < high):
            return []
        edges = {low, high}
        for node in kinks:
            pairs = (r.args for r in node.atoms(sympy.Rel)) if node.is_Piecewise else combinations(node.args, 2)
            for gap in (substituted(taken_exactly(a - b), self.point) for a, b in pairs):
                if not (slope := gap.diff(x)).is_Rational or not (level := gap.xreplace({x: sympy.S.Zero})).is_Rational:
                    return []
                edges |= {-level / slope} if slope and low < -level / slope < high else set()
        found = []
        for a, b in pairwise(sorted(edges)):
            inside = _Evaluation({**self.point, x: a + 1 if b == sympy.oo else (a + b) / 2}, {}, self.trace)
            found.append((a, b, {node: inside.branch(node) for node in kinks}))
        return found

    def branch(self, kink: Expr) -> Expr:
        number = self._kink(kink)[0]
        if not isinstance(number, int):
            raise UndecidedError("no branch is known to apply")
        if self.trace is not None:
            self.trace.branches.setdefault(kink, set()).add(number)
        return kink.args[number].expr if kink.is_Piecewise else kink.args[number]

    def function(self, body: Expr, x: Symbol, taken: Mapping[Expr, Expr] | None = None) -> Callable[[acb], acb]:
        """The body as a list of steps, in which all that is free of x is worked out once."""
        values: list[acb] = [estimates.NAN]
        slots: dict[Basic, int] = {x: 0}
        steps: list[tuple[int, Callable[..., acb], list[int]]] = []
        sums: list[tuple[Sequence[Expr], list[int]]] = []

        def afresh(node: Expr) -> Callable[[acb], acb]:
            def value(at: acb) -> acb:
                mantissa, exponent = at.real.mid().man_exp()
                if abs(exponent) > 100_000:
                    raise TooWide
                exact = sympy.Integer(int(mantissa)) * sympy.Integer(2) ** int(exponent)
                return _Evaluation({**self.point, x: exact}, self.known | {x: at}, self.trace).value(node)

            return value

        def partial_sums(node: Expr) -> Callable[[acb], acb]:
            """Of terms that are free of x, as an Erlang tail's are within a series. Each is worked out once."""
            term, first, totals = (
                self.function(node.function, node.limits[0][0]),
                self._whole(node.limits[0][1]),
                [acb(0)],
            )

            def total(last: acb) -> acb:
                if (whole := last.unique_fmpz()) is None or not last.is_exact() or whole - first > _MOST_TERMS:
                    raise UndecidedError("the end of a sum is not a whole number within reach")
                while len(totals) <= (count := max(int(whole) - first + 1, 0)):
                    totals.append(totals[-1] + term(acb(first + len(totals) - 1)))
                return totals[count]

            return total

        def step(node: Expr) -> tuple[Callable[..., acb], Sequence[Expr]]:
            if isinstance(node, sympy.Sum) and len(node.limits) == 1:
                _, low, high = node.limits[0]
                if x not in _free(node.function) | _free(low):
                    return partial_sums(node), (high,)
            return (afresh(node), (x,)) if isinstance(node, (*BINDERS, *KINKED, Root, ZeroOf)) else _operation(node)

        def slot(node: Expr) -> int:
            if taken and node in taken:
                return slot(taken[node])
            if node not in slots:
                if x not in _free(node):
                    values.append(self.value(node))
                else:
                    function, operands = step(node)
                    sources = [slot(part) for part in operands]
                    steps.append((len(values), function, sources))
                    sums.extend([(operands, sources)] * node.is_Add)
                    values.append(estimates.NAN)
                slots[node] = len(values) - 1
            return slots[node]

        result = slot(body)

        def run(at: acb) -> acb:
            values[0] = at
            for target, function, sources in steps:
                values[target] = function(*[values[n] for n in sources])
            if self.trace is not None:
                for terms, sources in sums:
                    self.trace.feel(terms, [values[n] for n in sources])
            return values[result]

        return run


@lru_cache(maxsize=256)
def _zero(node: ZeroOf, bits: int) -> acb:
    equation, side = node.args
    f = function_of(equation.expr, equation.variables[0])
    return int(side) * estimates.lone_zero(lambda x: f(int(side) * x))


def differs(value: acb, truth: arb, relation: str = "==") -> bool:
    """True only if both are known, and known not to stand in the `relation`: truth <= value, for one."""
    if not (value.is_finite() and truth.is_finite()):
        return False
    gap = truth - value
    if relation == "==" or not gap.imag.contains(0):
        return not gap.contains(0)
    sign = 0 if gap.is_zero() else 1 if gap.real > 0 else -1 if gap.real < 0 else None
    return sign is not None and sign not in _SIGNS[relation]
