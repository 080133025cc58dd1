"""Rational functions of SymPy symbols, computed by FLINT.

FLINT's multivariate gcd and factorisation take milliseconds where SymPy's take minutes, and a ratio
in lowest terms is a normal form: it is zero exactly when it is written as zero.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

import sympy
from flint import fmpq, fmpq_mpoly_ctx
from sympy import Expr, Symbol

from symruin.maths.exact.ratios import Polynomial, Ratio, to_fmpq

_LONGEST_FACTORED = 24  # longer polynomials gain nothing in readability, and factor slowly


def rational(value: fmpq) -> Expr:
    return sympy.Rational(int(value.numerator), int(value.denominator))


def is_rational_function(expression: Expr) -> bool:
    nodes = sympy.preorder_traversal(expression)
    return all(n.is_Rational or n.is_Symbol or n.is_Add or n.is_Mul or (n.is_Pow and n.exp.is_Integer) for n in nodes)


class Field:
    """The rational functions of some symbols, with conversion from and to SymPy."""

    def __init__(self, symbols: Iterable[Symbol]) -> None:
        self.symbols = sorted(set(symbols), key=sympy.default_sort_key) or [sympy.Dummy()]
        self._context = fmpq_mpoly_ctx.get(("x", len(self.symbols)), "lex")
        self._known = {s: Ratio(x) for s, x in zip(self.symbols, self._context.gens())}

    def lift(self, value: Expr | Fraction | int) -> Ratio:
        if isinstance(value, Fraction | int):
            return Ratio(self._context.constant(to_fmpq(value)))
        if value not in self._known:
            self._known[value] = self._build(value)
        return self._known[value]

    def _build(self, node: Expr) -> Ratio:
        if node.is_Rational:
            return self.lift(Fraction(int(node.p), int(node.q)))
        if node.is_Pow and node.exp.is_Integer:
            return self.lift(node.base) ** int(node.exp)
        if not (node.is_Add or node.is_Mul):
            raise ValueError(f"{node} is not a rational function of {self.symbols}")
        total, *rest = (self.lift(part) for part in node.args)
        for part in rest:
            total = total + part if node.is_Add else total * part
        return total

    def expanded(self, polynomial: Polynomial) -> Expr:
        terms = (
            sympy.Mul(rational(coefficient), *(s ** int(e) for s, e in zip(self.symbols, powers) if e))
            for powers, coefficient in polynomial.terms()
        )
        return sympy.Add(*terms)

    def lower(self, ratio: Ratio) -> Expr:
        """The ratio as a SymPy expression, factored."""
        scale, factors = sympy.S.One, []
        for polynomial, side in ((ratio.top, 1), (ratio.bottom, -1)):
            content, parts = polynomial.factor()
            scale *= rational(content) ** side
            for part, power in parts:
                flip = -1 if part(*[0] * len(self.symbols)) < 0 else 1  # 1 − p reads better than p − 1
                scale *= flip ** int(power)
                factors.append(self.expanded(part * flip) ** (side * int(power)))
        return sympy.Mul(scale, *factors)

    def spread(self, ratio: Ratio) -> Expr:
        """The ratio as a paper would write a coefficient: 1/mu - lambda/c, where that is possible."""
        if ratio.top.is_constant() and ratio.bottom.is_constant():
            return rational((ratio.top / ratio.bottom).leading_coefficient())
        if len(ratio.bottom) > 1:
            return self.lower(ratio)
        bottom = self.expanded(ratio.bottom)
        return sympy.Add(*(term / bottom for term in sympy.Add.make_args(self.expanded(ratio.top))))

    def collected(self, ratio: Ratio, symbol: Symbol) -> Expr:
        """The ratio with its factors written as polynomials in `symbol`."""
        scale, factors = sympy.S.One, []
        for polynomial, side in ((ratio.top, 1), (ratio.bottom, -1)):
            long = self.degree(polynomial, symbol) > _LONGEST_FACTORED
            content, parts = polynomial.factor_squarefree() if long else polynomial.factor()
            scale *= rational(content) ** side
            for part, power in parts:
                terms = (self.lower(Ratio(c)) * symbol**i for i, c in enumerate(self.coefficients(part, symbol)))
                factors.append(sympy.Add(*terms) ** (side * int(power)))
        return sympy.Mul(scale, *factors)

    def embed(self, polynomial: Polynomial, symbol: Symbol) -> Polynomial:
        """A FLINT polynomial in one variable, as a polynomial in `symbol`."""
        powers = [int(other == symbol) for other in self.symbols]
        terms = {tuple(i * one for one in powers): c for i, c in enumerate(polynomial.coeffs())}
        return self._context.from_dict(terms)

    def coefficients(self, polynomial: Polynomial, symbol: Symbol) -> list[Polynomial]:
        """The coefficients of the powers of `symbol`, lowest first."""
        index = self.symbols.index(symbol)
        groups: list[dict[tuple[int, ...], fmpq]] = [{} for _ in range(self.degree(polynomial, symbol) + 1)]
        for powers, coefficient in polynomial.terms():
            groups[powers[index]][(*powers[:index], 0, *powers[index + 1 :])] = coefficient
        return [self._context.from_dict(group) for group in groups]

    def degree(self, polynomial: Polynomial, symbol: Symbol) -> int:
        return int(polynomial.degrees()[self.symbols.index(symbol)])

    def monic(self, polynomial: Polynomial, symbol: Symbol) -> list[Expr]:
        """The coefficients in `symbol` over the leading one, lowest first, as SymPy expressions."""
        parts = self.coefficients(polynomial, symbol)
        return [self.spread(Ratio(part, parts[-1])) for part in parts]

    def factors(self, polynomial: Polynomial, symbol: Symbol) -> list[tuple[Polynomial, int]]:
        """The irreducible factors that hold `symbol`, with their multiplicities, by degree."""
        parts = [(part, int(power)) for part, power in polynomial.factor()[1] if self.degree(part, symbol)]
        return sorted(parts, key=lambda pair: (self.degree(pair[0], symbol), str(pair[0])))

    def remainder(self, polynomial: Polynomial, modulus: Polynomial, symbol: Symbol) -> Ratio:
        """The remainder on division by `modulus`, both seen as polynomials in `symbol`."""
        divisor = self.coefficients(modulus, symbol)
        parts, scale = self.coefficients(polynomial, symbol), self._context.constant(1)
        while len(parts) >= len(divisor):
            top = parts.pop()
            if top.is_zero():
                continue
            parts = [part * divisor[-1] for part in parts]
            for i, coefficient in enumerate(divisor[:-1], len(parts) - len(divisor) + 1):
                parts[i] -= top * coefficient
            scale *= divisor[-1]
        x = self.lift(symbol).top
        return Ratio(sum((part * x**i for i, part in enumerate(parts)), x * 0), scale)
