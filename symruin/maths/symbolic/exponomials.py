"""Calculus on SymPy sums of polynomials times exponentials, where SymPy's own is slow or hedges."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

import sympy
from sympy import Expr, Symbol

from symruin.maths.balls.poles import series_quotient
from symruin.maths.exact.field import Field
from symruin.maths.symbolic.algebraic import Root
from symruin.maths.symbolic.normal import as_exponentials, is_zero
from symruin.support.errors import UndecidedError

Terms = dict[tuple[Expr, int], Expr]  # (rate, n) stands for x^n · e^(rate · x), and maps to its coefficient

_LARGEST_POWER = 500


def decompose(expression: Expr, x: Symbol) -> Terms:
    """The terms of an expression in x. Rates that are equal are merged, and terms that are zero dropped."""
    merged: Terms = {}
    rates: list[Expr] = [sympy.S.Zero]
    for (rate, power), value in _terms(as_exponentials(sympy.sympify(expression)), x).items():
        same = next((other for other in rates if is_zero(rate - other)), None)
        if same is None:
            rates.append(same := rate)
        merged[same, power] = merged.get((same, power), 0) + value
    return {key: value for key, value in merged.items() if value != 0}


@lru_cache(maxsize=20_000)
def _holds(node: Expr, x: Symbol) -> bool:
    return node == x or any(_holds(part, x) for part in node.args)


def linear_slope(node: Expr, x: Symbol) -> Expr | None:
    """b if the node is a + b x. A constant derivative does not show that, since the node may jump."""

    def is_polynomial(part: Expr) -> bool:
        plain = part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer and part.exp > 0)
        return part == x or not _holds(part, x) or (plain and all(map(is_polynomial, part.args)))

    if not is_polynomial(node):
        return None
    slope = sympy.factor(slope) if (slope := node.diff(x)).has(x) else slope
    return None if slope.has(x) else slope


def _terms(node: Expr, x: Symbol) -> Terms:
    if not _holds(node, x):
        return {(sympy.S.Zero, 0): node}
    if node == x:
        return {(sympy.S.Zero, 1): sympy.S.One}
    if node.is_Add:
        return _added([term for part in node.args for term in _terms(part, x).items()])
    if node.is_Mul:
        return _multiplied([_terms(part, x) for part in node.args])
    base, exponent = node.as_base_exp()
    if not base.has(x) and (slope := linear_slope(exponent, x)) is not None:
        return {(slope * sympy.log(base), 0): base ** exponent.xreplace({x: sympy.S.Zero})}
    if node.is_Pow and exponent.is_Integer and 0 < exponent <= _LARGEST_POWER:
        return _multiplied([_terms(base, x)] * int(exponent))
    if node.is_Pow and exponent.is_Integer and len(inner := _terms(base, x)) == 1:
        ((rate, power), value), *_ = inner.items()
        if power == 0:
            return {(rate * exponent, 0): value**exponent}
    raise UndecidedError(f"{str(node)[:60]} is not a sum of polynomials times exponentials in {x}")


def _added(terms: Sequence[tuple[tuple[Expr, int], Expr]]) -> Terms:
    groups: dict[tuple[Expr, int], list[Expr]] = {}
    for key, value in terms:
        groups.setdefault(key, []).append(value)
    return {key: sympy.Add(*values) for key, values in groups.items()}


def _multiplied(factors: Sequence[Terms]) -> Terms:
    total, *rest = factors
    for part in rest:
        total = _added([((r + s, m + n), a * b) for (r, m), a in total.items() for (s, n), b in part.items()])
    return total


def integral(integrand: Expr, x: Symbol, low: Expr, high: Expr, decays: Callable[[Expr], bool]) -> Expr:
    """∫ integrand dx. Where `high` is infinite, `decays` must vouch for each rate."""
    total = []
    for (rate, power), value in decompose(integrand, x).items():
        if high == sympy.oo and (rate == 0 or not decays(rate)):
            if is_zero(value):
                continue
            raise UndecidedError(f"cannot show that an integral to infinity converges: its rate is {rate}")
        upper = 0 if high == sympy.oo else antiderivative(rate, power, high)
        total.append(value * (upper - antiderivative(rate, power, low)))
    return sympy.Add(*total)


def antiderivative(rate: Expr, power: int, x: Symbol) -> Expr:
    if rate == 0:
        return sympy.sympify(x) ** (power + 1) / (power + 1)
    shape = sum((-1) ** j * math.perm(power, j) * x ** (power - j) / rate ** (j + 1) for j in range(power + 1))
    return shape * sympy.exp(rate * x)


def geometric_sum(term: Expr, n: Expr, decays: Callable[[Expr], bool]) -> Expr:
    """Σ term over n = 0, 1, 2, …, where `decays` must vouch for each rate."""
    total, z = [], sympy.Dummy("z")
    for (rate, power), value in decompose(term, n).items():
        if rate == 0 or not decays(rate):
            if is_zero(value):
                continue
            raise UndecidedError(f"cannot show that a sum to infinity converges: its ratio is {sympy.exp(rate)}")
        series = 1 / (1 - z)
        for _ in range(power):
            series = z * series.diff(z)
        total.append(value * series.xreplace({z: sympy.exp(rate)}))
    return sympy.Add(*total)


def antidifference(ratio: Expr, power: int, n: Expr) -> Expr:
    """A function of n that grows by n^power · ratio^n from n to n + 1. A ratio that is 1 must be written so."""
    if ratio == 1:
        return sympy.bernoulli(power + 1, k := sympy.Dummy()).xreplace({k: n}) / (power + 1)
    z = sympy.Dummy("z")
    shape = 1 / (z - 1)
    for _ in range(power):
        shape = n * shape + z * shape.diff(z)
    return shape.xreplace({z: ratio}) * ratio**n


def poisson_sum(term: Expr, n: Symbol) -> Expr:
    """Σ term over n = 0, 1, 2, …, for polynomials times powers over the factorial of n plus a whole number."""
    factorial, *others = (part for part in term.atoms(sympy.factorial) if part.has(n))
    if others or not (shift := factorial.args[0] - n).is_Integer or shift < 0:
        raise UndecidedError(f"cannot carry out a sum over {factorial}")
    total, z = [], sympy.Dummy("z")
    above = sympy.Add(*(part * factorial for part in sympy.Add.make_args(term)))
    for (rate, power), value in decompose(above.xreplace({n: n - shift}), n).items():
        series = sympy.exp(z) - sum(z**k / math.factorial(k) for k in range(shift))
        for _ in range(power):
            series = z * series.diff(z)
        total.append(value * series.xreplace({z: sympy.exp(rate)}))
    return sympy.Add(*total)


def binomial_sum(term: Expr, n: Symbol, last: Expr) -> Expr:
    """Σ term over n = 0, …, last, for polynomials times powers times the binomial coefficient of last and n."""
    coefficient, *others = (part for part in term.atoms(sympy.binomial) if part.has(n))
    if others or coefficient.args[1] != n or not is_zero(coefficient.args[0] - last):
        raise UndecidedError(f"cannot carry out a sum over {coefficient}")
    total, z = [], sympy.Dummy("z")
    rest = sympy.Add(*(part / coefficient for part in sympy.Add.make_args(term)))
    for (rate, power), value in decompose(rest, n).items():
        if power and is_zero(1 + sympy.exp(rate)):
            raise UndecidedError(f"cannot carry out an alternating sum over {coefficient}")
        shape = sympy.S.One  # of (1 + z)^last
        for _ in range(power):
            shape = z * (shape.diff(z) + shape * last / (1 + z))
        total.append(value * (shape * (1 + z) ** last).xreplace({z: sympy.exp(rate)}))
    return sympy.Add(*total)


def limit_at_infinity(expression: Expr, x: Symbol, decays: Callable[[Expr], bool]) -> Expr:
    """The constant term, if all the others are shown to decay."""
    terms = decompose(expression, x)
    level = terms.pop((sympy.S.Zero, 0), sympy.S.Zero)
    for (rate, _), value in terms.items():
        if (rate == 0 or not decays(rate)) and not is_zero(value):
            raise UndecidedError(f"cannot show that the term with rate {str(rate)[:60]} dies out")
    return level


def root_values(coefficients: Sequence[Expr]) -> list[Expr]:
    """The roots of a monic polynomial by increasing real part, in radicals up to degree 2."""
    if len(coefficients) == 2:
        return [-coefficients[0]]
    if len(coefficients) > 3:
        return [Root(rank, *coefficients, evaluate=False) for rank in range(1, len(coefficients))]
    product, minus_sum, _ = coefficients
    return [-minus_sum / 2 + sign * sympy.sqrt(sympy.factor(minus_sum**2 / 4 - product)) for sign in (-1, 1)]


def inverse_laplace(transform: Expr, s: Symbol, x: Symbol) -> Expr:
    """The function of x whose Laplace transform is a given proper fraction in s."""
    field = Field(transform.free_symbols | {s})
    ratio, total = field.lift(transform), []

    def taylor(polynomial: Expr, pole: Expr, orders: range) -> list[Expr]:
        parts = [field.expanded(part) for part in field.coefficients(polynomial, s)]
        return [
            sympy.Add(*(math.comb(i, j) * c * pole ** (i - j) for i, c in enumerate(parts) if i >= j)) for j in orders
        ]

    for factor, order in field.factors(ratio.bottom, s):
        for pole in root_values(field.monic(factor, s)):
            laurent = series_quotient(
                taylor(ratio.top, pole, range(order)), taylor(ratio.bottom, pole, range(order, 2 * order))
            )
            total += [c * x**n / math.factorial(n) * sympy.exp(pole * x) for n, c in enumerate(reversed(laurent))]
    return sympy.Add(*total)
