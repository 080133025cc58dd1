"""Laurent series of rational functions about an unnamed root of a polynomial."""

from __future__ import annotations

from sympy import Symbol

from symruin.maths.balls.poles import series_quotient
from symruin.maths.exact.field import Field
from symruin.maths.exact.ratios import Polynomial, Ratio


class AtRoot:
    """Arithmetic in which `k` stands for any root of the square-free polynomial `modulus`."""

    def __init__(self, field: Field, k: Symbol, modulus: Polynomial) -> None:
        self.field, self.k, self.modulus = field, k, modulus

    def reduced(self, value: Ratio) -> Ratio:
        top, bottom = (self.field.remainder(part, self.modulus, self.k) for part in (value.top, value.bottom))
        return top / bottom

    def laurent(self, function: Ratio, highest: int) -> dict[int, Ratio]:
        """The coefficients of the powers of the distance from the root, up to the `highest`."""
        order = 0
        while self.field.degree(function.bottom.gcd(self.modulus), self.k):
            function, order = function * Ratio(self.modulus), order + 1
        count = max(order + highest + 1, 0)
        series = self._taylor(function.top, count)
        for divisor in [self._taylor(function.bottom, count)] + [self._taylor(self.modulus, count + 1)[1:]] * order:
            series = [self.reduced(value) for value in series_quotient(series, divisor)]
        return dict(enumerate(series, -order))

    def _taylor(self, polynomial: Polynomial, count: int) -> list[Ratio]:
        found = []
        for n in range(count):
            found.append(self.reduced(Ratio(polynomial)))
            polynomial = polynomial.derivative(self.field.symbols.index(self.k)) / (n + 1)
        return found
