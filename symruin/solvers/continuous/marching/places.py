"""Where a penalty does something that sampling would step over: its seams, and its narrow smooth peaks."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, pairwise, product
from typing import NamedTuple

import sympy
from flint import acb, arb
from sympy import Expr, Symbol

from symruin.maths.balls import compare
from symruin.maths.symbolic.enclose import enclose
from symruin.support.errors import UndecidedError

_WIDE, _NARROWEST = 3, 30  # a peak's width is between 2^-30 and 2^-3 of its place, or it is refused or needs no help


def _branches(expression: Expr) -> list[Expr]:
    """The smooth expressions that it is pieced together from."""
    if isinstance(expression, sympy.Min | sympy.Max):
        return [branch for part in expression.args for branch in _branches(part)]
    if isinstance(expression, sympy.Abs):
        return [sign * branch for branch in _branches(expression.args[0]) for sign in (1, -1)]
    if not expression.has(sympy.Min, sympy.Max, sympy.Abs):
        return [expression]
    return list(dict.fromkeys(expression.func(*parts) for parts in product(*map(_branches, expression.args))))


def seams_of(expression: Expr) -> set[Expr]:
    """It is analytic wherever none of these is 0."""
    found = {a - b for each in expression.atoms(sympy.Min, sympy.Max) for a, b in combinations(each.args, 2)}
    found |= {each.args[0] for each in expression.atoms(sympy.Abs, sympy.log)}
    found |= {each.base for each in expression.atoms(sympy.Pow) if not (each.exp.is_Integer and each.exp > 0)}
    return {branch for seam in found for branch in _branches(seam) if not branch.is_positive}


def zeros(seam: Expr, variable: Symbol) -> list[Expr]:
    if not seam.has(variable):
        return []
    try:
        if seam.free_symbols == {variable} and (top := seam.as_numer_denom()[0].as_poly(variable)) and top.domain.is_ZZ:
            return top.real_roots()
        if not seam.has(sympy.sin, sympy.cos):  # of whose zeros SymPy gives only some
            return sympy.solve(seam, variable)
    except NotImplementedError:
        pass
    raise UndecidedError(f"the penalty may have a kink where {seam} is 0, and that place cannot be found")


def positive(places: Sequence[Expr], known: dict[Expr, acb]) -> list[arb]:
    values = (enclose(place, known) for place in places)
    return sorted(x.real.mid() for x in values if x.is_finite() and x.imag.contains(0) and x.real > 0)


class Peak(NamedTuple):
    """A place at which an exponent or a base turns, or an exponent passes 0. It may depend on the other variable."""

    inner: Expr
    is_exponent: bool
    variable: Symbol
    place: Expr

    def ladder(self, known: dict[Expr, acb]) -> list[arb]:
        """Points that close in on it by halves, down to its width. There are none if it is wide."""
        return [point for centre in positive([self.place], known) for point in self._around(centre, known)]

    def _around(self, centre: arb, known: dict[Expr, acb]) -> list[arb]:
        def at(point: arb) -> acb:
            return enclose(self.inner, {**known, self.variable: acb(point)})

        middle = at(centre)
        if not middle.is_finite() or (not self.is_exponent and middle.contains(0)):  # a seam, which has its own point
            return []
        much = arb(1) if self.is_exponent else abs(middle)
        for last in range(_WIDE, _NARROWEST + 1):
            if not any(abs(at(centre + side * centre / 2**last) - middle) > much for side in (-1, 1)):
                steps = [side * centre / 2**k for k in range(1, last + 1) for side in (-1, 1)]
                return [(centre + step).mid() for step in (0, *steps)] if last > _WIDE else []
        raise UndecidedError(f"the penalty has a peak at a {self.variable} of {float(centre):.4g} that is too narrow")


def peaks_of(expression: Expr, variable: Symbol) -> list[Peak]:
    """Narrow ones whose place cannot be found are refused."""
    exponents = {each.args[0] for each in expression.atoms(sympy.exp, sympy.sinh, sympy.cosh)}
    bases = {each.args[0] for each in expression.atoms(sympy.log)}
    for each in expression.atoms(sympy.Pow):
        if each.exp.free_symbols:
            exponents.add(each.exp * sympy.log(each.base))
        elif not (each.exp.is_Integer and each.exp > 0):
            bases.add(each.base)
    found = []
    for is_exponent, inners in ((True, exponents), (False, bases)):
        for inner in {branch for each in inners for branch in _branches(each) if branch.has(variable)}:
            # Two steep steps make a peak between them. One that moves with the other variable is met by the samples.
            may_step = is_exponent and inner.free_symbols == {variable}
            for equation in (inner.diff(variable), *[inner] * may_step):
                places = _crossings(equation, variable)
                if places is None and _is_steep(inner, is_exponent, variable):
                    raise UndecidedError(
                        f"the penalty may have narrow peaks where {inner} turns, which cannot be found"
                    )
                found += [Peak(inner, is_exponent, variable, place) for place in places or ()]
    return list(dict.fromkeys(found))


def _is_steep(inner: Expr, is_exponent: bool, variable: Symbol) -> bool:
    """By trial: whether its waves swing widely, or it has a narrow peak for most values of the other variable."""
    if waves := list(inner.atoms(sympy.sin, sympy.cos)):
        flats = (
            inner.xreplace({**dict.fromkeys(waves, sympy.S.Zero), wave: sympy.Integer(k)})
            for wave in waves
            for k in (-1, 0, 1)
        )
        values = [enclose(flat, dict.fromkeys(inner.free_symbols, acb(1.3))).real for flat in flats]
        pairs = product(values, values)
        return any(a - b > 20 if is_exponent else abs(a) > 100 * abs(b) for a, b in pairs)
    (other,), narrow = inner.free_symbols - {variable}, []
    for value in ("1/97", "3/8", "7", "997"):
        part = inner.subs(other, sympy.Rational(value))
        if places := _bisected(part.diff(variable), variable):
            narrow.append(any(Peak(part, is_exponent, variable, place).ladder({}) for place in places))
    return 2 * sum(narrow) > len(narrow)


def _crossings(expression: Expr, variable: Symbol) -> list[Expr] | None:
    """Its zeros, if they can be found. SymPy is not asked for transcendental ones: it may never return."""
    if not expression.has(variable):
        return []
    if expression.has(sympy.sin, sympy.cos):
        return None
    top, is_alone = expression.as_numer_denom()[0].as_poly(variable), expression.free_symbols == {variable}
    if top is not None and (top.degree() <= 2 or (is_alone and top.domain.is_ZZ)):
        return zeros(top.as_expr(), variable)
    return _bisected(expression, variable) if is_alone else None


def _bisected(expression: Expr, variable: Symbol) -> list[Expr]:
    def sign(x: float) -> int | None:
        return compare(enclose(expression, {variable: acb(x)}).real)

    signs = [(x, side) for x in (1.5**k for k in range(-70, 100)) if (side := sign(x))]
    found: list[Expr] = []
    for (low, below), (high, above) in pairwise(signs):
        if below != above:
            while low < (middle := (low + high) / 2) < high:
                low, high = (middle, high) if sign(middle) == below else (low, middle)
            found.append(sympy.Rational(high))
    return found
