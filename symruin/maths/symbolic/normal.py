"""Decide that an expression is zero, by a normal form.

An expression is brought to a ratio of sums Σ c · e^a · Π b^n, in which a, b and c are rational functions of
generators: the symbols, radicals, roots of polynomials, and any other function value as an unknown of its
own. Each radical or root has a polynomial relation, and those form a triangular set. The expression is zero
if, after equal exponentials are collected, every c of the numerator reduces to zero by that set.

Only identities that hold for the generators are used, so a yes is a proof wherever the expression is
defined. A no proves nothing.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache, reduce

import sympy
from flint import fmpz
from sympy import Expr

from symruin.maths.exact.field import Field, is_rational_function
from symruin.maths.exact.ratios import Ratio
from symruin.maths.symbolic.algebraic import Root, conjugate, from_crootof
from symruin.maths.symbolic.substitution import parts_of
from symruin.support.errors import UndecidedError

_MOST_TERMS = 20_000
_LARGEST_POWER = 1_000
_SMOOTH_BITS = 20  # radicands are split into primes up to this size

_EXPONENTIAL_FORMS = {
    sympy.cos: lambda x: (sympy.exp(sympy.I * x) + sympy.exp(-sympy.I * x)) / 2,
    sympy.sin: lambda x: (sympy.exp(sympy.I * x) - sympy.exp(-sympy.I * x)) / (2 * sympy.I),
    sympy.cosh: lambda x: (sympy.exp(x) + sympy.exp(-x)) / 2,
    sympy.sinh: lambda x: (sympy.exp(x) - sympy.exp(-x)) / 2,
}


def as_exponentials(expression: Expr) -> Expr:
    """The expression with sines and cosines written as exponentials."""
    present = set(map(type, parts_of(expression)))
    for function, form in _EXPONENTIAL_FORMS.items():
        expression = expression.replace(function, form) if function in present else expression
    return expression


class Generators:
    """Rewrites expressions over plain symbols, and keeps the relation of each symbol that it introduces."""

    def __init__(self, sign: Callable[[Expr], int | None] = lambda _: None) -> None:
        self.relations: list[tuple[Expr, Expr]] = []  # each uses earlier generators only
        self._sign = sign
        self._rewritten: dict[Expr, Expr] = {}
        self._roots: dict[Expr, Expr] = {}  # a polynomial with the roots met so far divided out
        self._opaque: dict[Expr, Expr] = {}

    def rewrite(self, node: Expr) -> Expr:
        if node not in self._rewritten:
            self._rewritten[node] = self._rewrite(node)
        return self._rewritten[node]

    def _rewrite(self, node: Expr) -> Expr:
        if node.is_Rational or node.is_Symbol or node is sympy.E:
            return node
        if node is sympy.I:
            return self._radical(sympy.Integer(-1), 2)
        if node.is_Add or node.is_Mul or isinstance(node, sympy.exp):
            return node.func(*map(self.rewrite, node.args))
        if node.is_Pow and node.exp.is_Rational and not node.exp.is_Integer:
            return self._fractional_power(node.base, node.exp.q) ** node.exp.p
        if node.is_Pow and (node.exp.is_Integer or _is_whole_linear(node.exp)):
            return sympy.Pow(self.rewrite(node.base), node.exp, evaluate=node.exp.is_Integer)
        if isinstance(node, Root):
            return self._root(node)
        if isinstance(node, sympy.CRootOf):
            return self.rewrite(from_crootof(node))
        if isinstance(node, sympy.re | sympy.im) and (other := conjugate(node.args[0])) is not None:
            return self.rewrite(
                (node.args[0] + other) / 2 if isinstance(node, sympy.re) else (other - node.args[0]) * sympy.I / 2
            )
        if isinstance(node, sympy.log):
            return self._logarithm(node.args[0])
        if node.is_Float or node in (sympy.oo, -sympy.oo, sympy.zoo, sympy.nan):
            raise UndecidedError(f"{node} has no exact value")
        return self._unknown(node)

    def _unknown(self, node: Expr) -> Expr:
        return self._opaque.setdefault(node, sympy.Dummy("z"))

    def _logarithm(self, argument: Expr) -> Expr:
        """Each positive factor gets a logarithm of its own."""
        if argument.free_symbols and is_rational_function(argument):
            field = Field(argument.free_symbols)
            argument = field.lower(field.lift(argument))
        total, rest = sympy.S.Zero, sympy.S.One
        for factor, power in _prime_powers(argument) if argument != 0 else [(argument, 1)]:
            base, exponent = factor.as_base_exp()
            sign = 1 if base.is_positive else None if base.is_Rational else self._sign(base)
            if (sign == 1 and exponent.is_real) or (sign == -1 and exponent == 1):
                total += (
                    power * self.rewrite(exponent) * (1 if base is sympy.E else self._unknown(("log", sign * base)))
                )
                rest *= sympy.Integer(sign) ** power
            else:
                rest *= factor**power
        return total if rest == 1 else total + self._unknown(("log", rest))

    def _radical(self, radicand: Expr, order: int) -> Expr:
        if (radicand, order) not in self._opaque:
            inner = self.rewrite(radicand)
            symbol = self._unknown((radicand, order))
            if not _has_exponentials(inner):
                self.relations.append((symbol, symbol**order - inner))
        return self._opaque[radicand, order]

    def _fractional_power(self, base: Expr, order: int) -> Expr:
        """The principal root, with each positive factor under a radical of its own: √6 is √2 · √3."""
        if base.free_symbols and is_rational_function(base):
            field = Field(base.free_symbols)
            base = field.lower(field.lift(base))
        if base == 0:
            return base
        result, rest = sympy.S.One, sympy.S.One
        for factor, power in _prime_powers(base):
            sign = 1 if factor.is_positive else None if factor == -1 else self._sign(factor)
            if sign in (1, -1):
                whole, part = divmod(power, order)
                result *= self.rewrite(sign * factor) ** whole * (
                    self._radical(sign * factor, order) ** part if part else 1
                )
                rest *= sympy.Integer(sign) ** power
            else:
                rest *= factor**power
        return result if rest == 1 else result * self._radical(rest, order)

    def _root(self, node: Root) -> Expr:
        """Another root of the same polynomial satisfies its quotient by the roots before it."""
        coefficients = [self.rewrite(c) for c in node.args[1:]]
        symbol = self._unknown(node)
        if any(map(_has_exponentials, coefficients)) or not node.args[0].is_Integer:  # it may be any of the others
            return symbol
        field = Field(set().union(*(c.free_symbols for c in coefficients)))
        lead = field.lift(coefficients[-1])
        key = type(node), tuple(field.lower(field.lift(c) / lead) for c in coefficients)
        if (key, node.args[0]) not in self._opaque:
            remaining = self._roots.get(key, list(key[1]))
            self.relations.append((symbol, sympy.Add(*(c * symbol**i for i, c in enumerate(remaining)))))
            quotient = [remaining[-1]]
            for coefficient in reversed(remaining[1:-1]):
                quotient.append(quotient[-1] * symbol + coefficient)
            self._roots[key] = quotient[::-1]
        return self._opaque.setdefault((key, node.args[0]), symbol)


def _prime_powers(product: Expr) -> list[tuple[Expr, int]]:
    found = []
    for factor in sympy.Mul.make_args(product):
        if factor.is_Rational:
            found += [(sympy.Integer(-1), 1)] * bool(factor < 0)
            for number, side in ((abs(factor.p), 1), (factor.q, -1)):
                found += [(sympy.Integer(int(p)), side * int(e)) for p, e in fmpz(number).factor_smooth(_SMOOTH_BITS)]
        elif factor.is_Pow and factor.exp.is_Integer:
            found.append((factor.base, int(factor.exp)))
        else:
            found.append((factor, 1))
    return found


def _is_whole_linear(exponent: Expr) -> bool:
    """Whether b^exponent obeys the laws of powers for every b."""
    terms = sympy.expand(exponent).as_coefficients_dict().items()
    return all(c.is_Integer and (part == 1 or (part.is_Symbol and part.is_integer)) for part, c in terms)


@lru_cache(maxsize=20_000)
def _has_exponentials(node: Expr) -> bool:
    own = node is sympy.E or isinstance(node, sympy.exp) or (node.is_Pow and not node.exp.is_Integer)
    return own or any(map(_has_exponentials, node.args))


@dataclass(frozen=True)
class _Character:
    """e^exponent · Π bases[j]^(j-th whole symbol)."""

    exponent: Ratio
    bases: tuple[Ratio, ...]

    @property
    def key(self) -> str:
        return str([(part.top, part.bottom) for part in (self.exponent, *self.bases)])

    def __mul__(self, other: _Character) -> _Character:
        return _Character(self.exponent + other.exponent, tuple(a * b for a, b in zip(self.bases, other.bases)))

    def inverse(self) -> _Character:
        return _Character(-self.exponent, tuple(base**-1 for base in self.bases))


_Sum = list[tuple[_Character, Ratio]]
_Fraction = tuple[_Sum, Counter[Expr]]  # the denominator is a product of divisors, which terms of a sum often share


class _NormalForm:
    def __init__(self, expression: Expr, relations: list[tuple[Expr, Expr]]) -> None:
        symbols = expression.free_symbols.union(*(relation.free_symbols for _, relation in relations))
        self.field = Field(symbols)
        self.wholes = [symbol for symbol in self.field.symbols if symbol.is_integer]
        self.relations = [(symbol, self.field.lift(relation).top) for symbol, relation in reversed(relations)]
        self.unit = _Character(self.field.lift(0), (self.field.lift(1),) * len(self.wholes))
        self.one: _Sum = [(self.unit, self.field.lift(1))]
        self.divisors: dict[Expr, _Sum] = {}  # the numerator of each sum that something is divided by
        self._known: dict[Expr, _Fraction] = {}
        self._canonical = True  # whether exponentials that the relations make equal are written alike

    def _reduced(self, value: Ratio) -> Ratio:
        for symbol, relation in self.relations:
            if value and self.field.degree(value.top, symbol) >= self.field.degree(relation, symbol):
                value = self.field.remainder(value.top, relation, symbol) / Ratio(value.bottom)
        return value

    def vanishes(self, value: Ratio) -> bool:
        top = value.top
        for symbol, relation in self.relations:
            if not top.is_zero():
                top = self.field.remainder(top, relation, symbol).top
        return bool(top.is_zero())

    def is_zero(self, terms: _Sum) -> bool:
        """Whether the coefficients cancel among exponentials that the relations make equal."""
        groups: _Sum = []
        compared = self.relations and not self._canonical
        for character, value in terms:
            same = (i for i, (other, _) in enumerate(groups) if compared and self._equal(character, other))
            if (i := next(same, None)) is None:
                groups.append((character, value))
            else:
                groups[i] = (character, groups[i][1] + value)
        return all(self.vanishes(value) for _, value in groups)

    def _equal(self, one: _Character, other: _Character) -> bool:
        return all(self.vanishes(a - b) for a, b in zip((one.exponent, *one.bases), (other.exponent, *other.bases)))

    def fraction(self, node: Expr) -> _Fraction:
        if node not in self._known:
            self._known[node] = self._fraction(node)
        return self._known[node]

    def _fraction(self, node: Expr) -> _Fraction:
        if not _has_exponentials(node):
            return _collected([(self.unit, self.field.lift(node))]), Counter()
        if node.is_Add or node.is_Mul:
            tops, bottoms = zip(*map(self.fraction, node.args))
            if node.is_Mul:
                return reduce(self._product, tops), sum(bottoms, Counter())
            common = reduce(Counter.__or__, bottoms)
            return _collected(x for top, own in zip(tops, bottoms) for x in self._times(top, common - own)), common
        base, exponent = node.as_base_exp()
        if base is not sympy.E and exponent.is_Integer:
            return self._power(base, _power_within_reach(exponent))
        if _has_exponentials(exponent if base is sympy.E else base):
            raise UndecidedError("nested exponentials have no normal form here")
        if base is sympy.E:
            return [(_Character(self._exponent(exponent), self.unit.bases), self.field.lift(1))], Counter()
        self._canonical = False
        counts, lifted = sympy.expand(exponent).as_coefficients_dict(), self.field.lift(base)
        bases = tuple(lifted ** _power_within_reach(counts[symbol]) for symbol in self.wholes)
        factor = lifted ** _power_within_reach(counts[sympy.S.One])
        return [(_Character(self.unit.exponent, bases), factor)], Counter()

    def _exponent(self, node: Expr) -> Ratio:
        value = self._reduced(self.field.lift(node))
        self._canonical &= not any(self.field.degree(value.bottom, symbol) for symbol, _ in self.relations)
        return value

    def _power(self, base: Expr, power: int) -> _Fraction:
        top, bottom = self.fraction(base)
        if power < 0 and len(top) == 1:
            top, bottom = self._times([(top[0][0].inverse(), top[0][1] ** -1)], bottom), Counter()
        elif power < 0:
            self.divisors[base] = top
            top, bottom = self._times(self.one, bottom), Counter([base])
        return reduce(self._product, [top] * abs(power), self.one), sum([bottom] * abs(power), Counter())

    def _times(self, terms: _Sum, divisors: Counter[Expr]) -> _Sum:
        return reduce(self._product, (self.divisors[base] for base in divisors.elements()), terms)

    def _product(self, left: _Sum, right: _Sum) -> _Sum:
        if left is self.one or right is self.one:
            return right if left is self.one else left
        if len(left) * len(right) > _MOST_TERMS:
            raise UndecidedError("the expression is too large to bring to a normal form")
        return _collected((p * q, a * b) for p, a in left for q, b in right)


def _power_within_reach(power: Expr) -> int:
    if abs(power) > _LARGEST_POWER:
        raise UndecidedError(f"the power {power} is too large to expand")
    return int(power)


def _collected(terms: Iterable[tuple[_Character, Ratio]]) -> _Sum:
    groups: dict[str, tuple[_Character, Ratio]] = {}
    for character, value in terms:
        key = character.key
        groups[key] = (character, groups[key][1] + value if key in groups else value)
    return [term for term in groups.values() if term[1]]


def is_zero(expression: Expr, sign: Callable[[Expr], int | None] = lambda _: None) -> bool:
    """True only if the expression is zero wherever it is defined. `sign` may know the sign of a radicand's factor."""
    if expression == 0 or expression.is_Rational:
        return bool(expression == 0)
    if _has_zero_form(expression, sign):
        return True
    # As exponentials, powers of positive bases obey more laws, but cannot stand in an exponent or under a root.
    powers = [
        part for part in parts_of(expression) if part.is_Pow and not part.exp.is_integer and part.exp.free_symbols
    ]
    spelt = {p: sympy.exp(p.exp * sympy.log(p.base)) for p in powers if p.base.is_positive or sign(p.base) == 1}
    try:
        return bool(spelt) and _has_zero_form(expression.xreplace(spelt), sign)
    except UndecidedError:
        return False


def _has_zero_form(expression: Expr, sign: Callable[[Expr], int | None]) -> bool:
    generators = Generators(sign)
    rewritten = generators.rewrite(as_exponentials(expression))
    form = _NormalForm(rewritten, generators.relations)
    try:
        top, _ = form.fraction(rewritten)
    except ZeroDivisionError:
        return False
    defined = not any(form.vanishes(Ratio(value.bottom)) for _, value in top)
    return defined and form.is_zero(top) and not any(map(form.is_zero, form.divisors.values()))
