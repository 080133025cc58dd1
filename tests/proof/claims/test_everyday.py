"""Everyday facts are proved, and their near misses are not."""

import pytest
from sympy import Abs, Derivative, Integral, Limit, Subs, Sum, binomial, cos, exp, factorial, log, oo, pi, symbols

from symruin.proof import Claim, equal, indexed

a, b, s = symbols("a b s", positive=True)
u, (x, y), (k, n) = symbols("u", nonnegative=True), symbols("x y"), symbols("k n", integer=True, nonnegative=True)
poisson = exp(-a) * a**k / factorial(k)
bernoulli = binomial(n, k) * s**k * (1 - s) ** (n - k)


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
        (equal(Abs(exp(-u) - 1), 1 - exp(-u)), equal(Abs(exp(-u) - s), s - exp(-u)), []),
        (equal(a**x * b**x, exp(x * log(a * b))), equal((-a) ** x * (-b) ** x, (a * b) ** x), []),
        (equal(exp(a**x) * (exp(a**x) + 1), exp(2 * a**x) + exp(a**x)), equal((x**2) ** y, x ** (2 * y)), []),
        (log(1 + u) <= u, log(1 + u) < u, []),
        (log(1 + a) < a, log(1 + (a - b) ** 2) < (a - b) ** 2, []),
        (log(1 + x) >= x / (1 + x), log(1 + x) >= x - x**2 / 2, [x > -1]),
        (
            equal(Sum(binomial(n, k) * x**k * y ** (n - k), (k, 0, n)), (x + y) ** n),
            equal(Sum(binomial(n, k) * (-1) ** k, (k, 0, n)), 0),
            [],
        ),
        (equal(Sum(k * bernoulli, (k, 0, n)), n * s), equal(Sum(bernoulli, (k, 1, n)), 1), []),
        (exp(x) >= 1 + x, exp(x) >= 1 + x + x**2 / 2, []),
        (exp(-a) < 1 - a + a**2 / 2, exp(-a) < 1 - a + a**2 / 3, []),
        (exp(-u) / 2 + exp(-3 * u) / 3 <= exp(-u), 2 * exp(-u) - exp(-2 * u) <= exp(-u), []),
    ],
)
def test_a_fact_and_its_near_miss(true, false, assuming):
    assert Claim(true, assuming=assuming).judge() == "proved"
    assert not Claim(false, assuming=assuming).judge()


def test_an_integral_is_another_where_whole_numbers_make_its_rate_zero():
    i, j = symbols("i j", integer=True, positive=True)
    orthogonal = equal(Integral(cos(i * x) * cos(j * x), (x, 0, 2 * pi)), 0)
    assert Claim(orthogonal).judge() == "refuted"
    assert Claim(orthogonal, assuming=[i > j]).judge() == "proved"
    assert not Claim(equal(Sum(Integral(cos((k - 40) * x), (x, 0, 2 * pi)) / 2**k, (k, 0, oo)), 0)).judge()


@pytest.mark.parametrize(
    ("left", "true", "captured"),
    [
        (Sum(Sum(y, (k, 1, 3)), (y, k, k + 1)), 6 * k + 3, 15),
        (Integral(y, (x, 0, 2)), 2 * x, 2),
        (Derivative(x**3 * y, x, 2), 6 * x**2, 12 * x**2),
        (Limit(x + y, x, 0), x, 0),
        (Subs(x * y, x, 2), 2 * x, 4),
    ],
)
def test_a_bound_variable_captures_no_value_of_its_name(left, true, captured):
    assert [Claim(equal(left, right), over={y: [x]}).judge() for right in (true, captured)] == ["proved", "refuted"]


def test_indices_of_several_digits_stay_apart():
    q = indexed("q", 2)
    assert Claim(equal(q(1, 11), q(11, 1))).judge() == "refuted" and q(1, 2).name == "q_12"


def test_a_float_is_named_as_the_obstacle():
    assert "0.25 is a float" in Claim(equal(a / 4, 0.25 * a + 0.5 * b)).judge().reason
