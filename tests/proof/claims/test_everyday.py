"""Everyday facts are proved, and their near misses are not."""

import pytest
from sympy import Abs, Sum, exp, factorial, log, oo, symbols

from symruin.proof import Claim, equal

a, b, s = symbols("a b s", positive=True)
u, (x, y), (k, n) = symbols("u", nonnegative=True), symbols("x y"), symbols("k n", integer=True, nonnegative=True)
poisson = exp(-a) * a**k / factorial(k)


@pytest.mark.parametrize(
    ("true", "false", "assuming"),
    [
        (equal(Sum(s**k, (k, 0, n)), (1 - s ** (n + 1)) / (1 - s)), equal(Sum(s**k, (k, 0, n)), n + 1), [s < 1]),
        (equal((1 - s) * Sum(s**k, (k, 1, n)), s - s ** (n + 1)), equal((1 - s) * Sum(s**k, (k, 1, n)), 1 - s**n), []),
        (equal(Sum(k, (k, 1, n)), n * (n + 1) / 2), equal(Sum(k, (k, 3, n)), n * (n + 1) / 2 - 3), []),
        (equal(Sum(k**2 * poisson, (k, 0, oo)), a + a**2), equal(Sum(poisson, (k, 1, oo)), 1), []),
        (equal(Sum(poisson, (k, 2, oo)), 1 - exp(-a) * (1 + a)), equal(Sum(k * poisson, (k, 2, oo)), a), []),
        (equal(log(6 * a / b**2), log(2 * a) + log(3) - 2 * log(b)), equal(log(x * y), log(x) + log(y)), []),
        (equal(log(a**2 - b**2), log(a - b) + log(a + b)), equal(log((b - a) ** 2), 2 * log(b - a)), [a > b]),
        (equal(Abs(b - a), a - b), equal(Abs(b - a), b - a), [a >= b]),
        (exp(-a * u) <= exp(-b * u), exp(-a * u) < exp(-b * u), [a > b]),
        (b / a * exp(-(a - b) * u) < exp(-(a - b) * u), exp(-a * u) >= exp(-b * u), [a > b]),
        (exp(x) >= 1 + x, exp(x) >= 1 + x + x**2 / 2, []),
        (exp(-a) < 1 - a + a**2 / 2, exp(-a) < 1 - a + a**2 / 3, []),
        (exp(-u) / 2 + exp(-3 * u) / 3 <= exp(-u), 2 * exp(-u) - exp(-2 * u) <= exp(-u), []),
    ],
)
def test_a_fact_and_its_near_miss(true, false, assuming):
    assert Claim(true, assuming=assuming).judge() == "proved"
    assert not Claim(false, assuming=assuming).judge()
