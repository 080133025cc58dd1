"""The mean of a penalty over a claim, as a sum over the poles of the claim's transform."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import sympy
from sympy import Expr, Symbol

from symruin.forms.families import family
from symruin.forms.solution import Family, Names, polynomial_in
from symruin.maths.exact.field import Field
from symruin.maths.exact.laurent import AtRoot
from symruin.maths.exact.ratios import Polynomial, Ratio, horner
from symruin.maths.exact.scalars import Scalar, Vector
from symruin.questions.weight import Factor, Product
from symruin.solvers.continuous.symbolic.terrain import Window


class Source(NamedTuple):
    """Σ_roots amplitude · Σ_n rates[n][i] · t^n · e^(kt) is paid per unit of time in phase i. t is u − origin."""

    roots: Family
    amplitudes: tuple[Expr, ...]
    rates: Sequence[Sequence[Expr]]  # rational in k
    origin: Expr = sympy.S.Zero


class _Term(NamedTuple):
    """Σ_roots e^((k + the deficit's rate) · end) · e^(kx) · Σ_n shape[n] · x^n, over the roots k of `factor`."""

    factor: Polynomial
    end: Scalar
    shape: list[Expr]


class Payments:
    """`exponents` collects the roots that the payments mention."""

    def __init__(self, window: Window, field: Field, k: Symbol, names: Names) -> None:
        self.window, self.field, self.k, self.names = window, field, k, names
        self.exponents: dict[tuple[Expr, ...], Family] = {}

    def mean(self, h: Ratio, products: Iterable[Product], x: Expr) -> Expr:
        """∫ w(x, y) · H(x + y) dy over the window of deficits, where H has the transform h."""
        k, total = self.k, sympy.S.Zero
        for coefficient, surplus, deficit in products:
            value, at_pole = sympy.S.Zero, not (bottom := self._at(h.bottom, -deficit.rate))
            plain = x == 0 and self.window.low == 0 and self.window.at is None and not at_pole
            if plain and not deficit.power:
                value += self.field.lower(self._at(h.top, -deficit.rate) / bottom)
            elif plain:  # the part over all deficits is a derivative of h, and needs no poles
                slope = (-1) ** deficit.power * self.field.lower(h).diff(k, deficit.power)
                value += self.field.lower(self.field.lift(slope.xreplace({k: sympy.sympify(-deficit.rate)})))
            for factor, end, shape in self._terms(h, deficit, from_zero=not plain):
                term = polynomial_in(x, shape) * sympy.exp(k * (x + end) + deficit.rate * end)
                value += sum(term.xreplace({k: pole}) for pole in self._poles(factor))
            total += coefficient * x**surplus.power * sympy.exp(surplus.rate * x) * value
        return total

    def sources(self, transform: Ratio, rates: Vector, product: Product) -> Iterator[Source]:
        """The same integral as a function of the surplus, for claims that come at these rates."""
        k, (coefficient, surplus, deficit) = self.k, product
        pole = k - surplus.rate
        for factor, end, shape in self._terms(transform, deficit, from_zero=True):
            roots = self.roots(self.field.lift(self._moved(Ratio(factor), pole)).top)
            amplitude = coefficient * sympy.exp((pole + deficit.rate) * end)
            powers = [sympy.S.Zero] * surplus.power + [value.xreplace({k: pole}) for value in shape]
            amplitudes = tuple(amplitude.xreplace({k: root.symbol}) for root in roots.roots)
            yield Source(roots, amplitudes, [[value * rate for rate in rates] for value in powers])

    def roots(self, polynomial: Polynomial) -> Family:
        coefficients = tuple(self.field.monic(polynomial, self.k))
        if coefficients not in self.exponents:
            self.exponents[coefficients] = family(coefficients, range(1, len(coefficients)), self.names, "p")
        return self.exponents[coefficients]

    def _poles(self, factor: Polynomial) -> list[Expr]:
        constant, *rest = self.field.monic(factor, self.k)
        return [-constant] if len(rest) == 1 else [root.symbol for root in self.roots(factor).roots]

    def _at(self, polynomial: Polynomial, point: Scalar) -> Ratio:
        parts = [Ratio(c) for c in self.field.coefficients(polynomial, self.k)]
        return horner(parts, self.field.lift(point)) if point != 0 else parts[0]

    def _moved(self, function: Ratio, point: Scalar) -> Expr:
        return self.field.lower(function).xreplace({self.k: sympy.sympify(point)})

    def _terms(self, h: Ratio, deficit: Factor, from_zero: bool) -> Iterator[_Term]:
        field, (low, high, at) = self.field, self.window
        ends = [(1, at)] if at is not None else [(-1, low)] * from_zero + [(1, high)] * (high is not None)
        for factor, _ in field.factors(h.bottom, self.k) if ends else ():
            near = AtRoot(field, self.k, factor)
            principal, rate = near.laurent(h, -1), field.lift(self.k) + field.lift(deficit.rate)
            rate = near.reduced(rate) if field.degree(factor, self.k) == 1 else rate
            for side, end in ends:
                y, shape = field.lift(end), []
                for n in range(len(principal)):  # H(x + y) has the term (x + y)^j / j! for each power −1 − j
                    parts = (
                        principal[-1 - n - i] / math.factorial(i) * self._primitive(deficit.power + i, rate, y)
                        for i in range(len(principal) - n)
                    )
                    shape.append(field.collected(sum(parts, field.lift(0)) * side / math.factorial(n), self.k))
                yield _Term(factor, end, shape)

    def _primitive(self, power: int, rate: Ratio, y: Ratio) -> Ratio:
        """A primitive of y^power · e^(rate · y) without the exponential; for a density, the integrand."""
        if self.window.at is not None:
            return y**power
        if not rate:
            return y ** (power + 1) / (power + 1)
        terms = (y ** (power - j) / rate ** (j + 1) * ((-1) ** j * math.perm(power, j)) for j in range(power + 1))
        return sum(terms, self.field.lift(0))
