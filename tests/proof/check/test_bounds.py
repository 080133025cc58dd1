"""Bounds without a proof: a false one is never confirmed, wherever it fails, and a plain true one is."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import symruin as sr

HALF = sr.Classical(intensity=1, loading=1, claims=sr.Exponential(1))  # psi(u) = e^(-u/2) / 2
LOADED = sr.Classical(intensity=1, loading="theta", claims=sr.Exponential(1))  # psi(0) = 1 / (1 + theta)
SYMBOLS = sr.Classical(intensity="lambda", premium="c", claims=sr.Exponential(1))
PARETO = sr.Classical(intensity=1, loading=1, claims=sr.Pareto(3, 2))  # psi(u) ~ 4 / u^2
CONSTANT = sr.Classical(intensity=1, premium=2, claims=sr.Constant(1))  # psi decays at the rate 1.25643…
WALK = sr.Discrete({(1, 1): ["2/3", 0, "1/3"]})

pytestmark = pytest.mark.usefixtures("no_hints")


@pytest.mark.parametrize(
    ("quantity", "text"),
    [
        (SYMBOLS.ruin(), "psi(0) <= 0.249 + (lambda/c)^2"),
        (LOADED.ruin(), "psi(0) <= 1 - 1/(1 + 10^9 (theta - 17)^2)"),
        (HALF.ruin(), "psi(u) <= 10^50 e^(-u/2) / (1 + u)"),
        (HALF.ruin(), "psi(u) <= e^(-u/2) (1.499 - u), u < 1"),
        (HALF.ruin(horizon=10), "psi(u, 10) <= 10^9 e^(-1.1 u)"),
        (PARETO.survival(), "phi(u) >= 1 - e^(-u/1000)"),
    ],
)
def test_a_bound_that_fails_between_or_beyond_the_points_is_refuted(quantity, text):
    assert quantity.check(text) == "refuted"


@pytest.mark.parametrize(
    ("quantity", "text", "doubt"),
    [
        (HALF.ruin(), "psi(u) < e^(-u/2) (1/2 + u^4 - 4u^2 + 4)", "may touch or cross"),
        (HALF.ruin(), "psi(u) <= 100 e^(-u/2) / ln(ln(30 + u))", "ever nearer to the true value as u grows"),
        (HALF.survival(), "phi(u) >= 1 - 100 e^(-u/2) / ln(3 + u)", "ever nearer"),
        (SYMBOLS.ruin(), "psi(0) <= 1000 / ln(3 + lambda)", "as lambda grows"),
        (WALK.ruin(), "psi(u) <= 1000 * 2^(-u) abs(sin(u + 1))", "turns too sharply"),
        (HALF.ruin(horizon=10), "psi(u, 10) >= e^(-u/2) / 10^4", "could not be compared as u grows"),
        (LOADED.ruin(), "psi(0) = 1/(1 + theta) + exp(-10^6 (theta - 30)^2)", "too small to tell"),
    ],
)
def test_one_that_no_point_refutes_is_doubted(quantity, text, doubt):
    verdict = quantity.check(text)
    assert verdict == "undecided"
    assert doubt in verdict.reason


@pytest.mark.parametrize(
    ("quantity", "text"),
    [
        (LOADED.ruin(), "psi(u) <= 1 / (1 + theta + theta u)"),
        (HALF.survival(horizon=10), "phi(u, 10) >= 1 - e^(-u/2)"),
        (HALF.ruin(horizon=10), "psi(u, 10) >= e^(-u) / 10, u <= 10"),
        (CONSTANT.ruin(), "psi(u) >= e^(-R (u + 1)), where R > 0 solves e^R - 1 = 2R"),
        (CONSTANT.ruin(), "psi(u) <= e^(-1.2564 u)"),
    ],
)
def test_a_plain_true_bound_is_confirmed(quantity, text):
    assert quantity.check(text) == "confirmed"


@settings(max_examples=12, derandomize=True, deadline=None)
@given(st.integers(-20, 30), st.integers(1, 9), st.integers(1, 12), st.integers(0, 2))
def test_no_dip_is_too_narrow_or_too_far(octave, digit, narrowness, spelling):
    at, small = digit * Fraction(2) ** octave, Fraction(1, 10**narrowness)
    x = f"(u/({at}))"
    factor = (
        f"1 + ({x} - 1)^2 - {small}",
        f"2 + {x}^2 - 2{x} - {small}",
        f"2 - (1 + {small}) exp(-{narrowness * 800} ln({x})^2)",
    )[spelling]
    assert HALF.ruin().check(f"psi(u) <= e^(-u/2) ({factor}) / 2, u > 0") in ("refuted", "undecided")


def test_a_power_too_long_for_python_to_print_is_judged():
    assert LOADED.ruin().check("psi(0) <= 1 - 2/((1 + (theta/7.01)^2000) (1 + (7/theta)^2000))") == "refuted"


@pytest.mark.parametrize(("end", "verdict"), [("", "undecided"), (", u <= 5", "confirmed")])
def test_a_rounded_formula_with_no_closed_form_is_confirmed_only_on_a_range_that_ends(end, verdict):
    quantity = sr.Classical(intensity=3, premium=1, claims=sr.Exponential(5)).ruin(horizon=100)
    assert quantity.check("0.6000 e^(-2.000 u)" + end) == verdict
