"""False statements that agree with the true values at every rational point tried, and true ones that look like them."""

import pytest

import symruin as sr

HALF = sr.Classical(intensity=1, premium=2, claims=sr.Exponential(1))  # psi(u) = e^(-u/2) / 2
MIXED = sr.Classical(  # psi(u) = (24 e^(-u) + e^(-6u)) / 35
    intensity=3, premium=1, claims=sr.Mixture(["1/2", "1/2"], [sr.Exponential(rate=3), sr.Exponential(rate=7)])
)
LOADED = sr.Classical(intensity=1, premium="c", claims=sr.Exponential(1))  # psi(0) = 1 / c
WALK = sr.Discrete({(1, 1): ["2/3", 0, "1/3"]})  # psi(u) = 2^(-u - 1)
BY_FIVE = r"\int_0^5 \frac{e^{-3s} I_1(2 \sqrt{2} s)}{\sqrt{2} s} ds"  # the density of the time of ruin from 0

pytestmark = pytest.mark.usefixtures("no_hints")


@pytest.mark.parametrize(
    ("quantity", "text", "doubt"),
    [
        (HALF.ruin(), "psi(u) < 0.01, u >= 2 ln(50)", "strict inequality"),
        (LOADED.ruin(), "psi(0) < 1/sqrt(2), c >= sqrt(2)", "strict inequality"),
        (HALF.ruin(), "psi(0) = 1/2, psi(ln(4)) = 1/3", "at u = log(4) itself"),
        (WALK.ruin(), "psi(u) > 2^(-38) (1 - 0.7 (u - 37))", "may touch"),
        (HALF.ruin(), r"\frac12 \sum_{k=0}^{200} \frac{(-u/2)^k}{k!}", "terms at an end"),
        (WALK.ruin(), r"1 - \sum_{k=0}^{\min(u, 4000)} 2^{-k-1}", "one side"),
        (HALF.ruin(), r"\psi(0) = \int_0^{20} x e^{-x^2} dx", "terms at an end"),
        (HALF.ruin(horizon=1000, given_ruin=True), "psi(0) = 1", "after the horizon"),
        (HALF.ruin(horizon=5, deficit_max=1000), f"psi(0) = {BY_FIVE}", "beyond the limit"),
        (HALF.ruin(), "erf(100) e^(-u/2) / 2", "from its limit"),
        (MIXED.ruin(), "psi(u) = 24 e^(-u) / 35, u >= 1000", "a term of the closed form"),
        (HALF.ruin(deficit_max=100_000), "e^(-u/2) / 2", "a term of the closed form"),
        (HALF.survival(), "phi(u) = 1, u >= 100000", "the chance of ruin was"),
        (HALF.ruin(horizon=1000), "psi(0) = 1/2", "after the horizon"),
        (HALF.ruin(horizon=1000), "psi(0) >= 1/2", "after the horizon"),
    ],
)
def test_what_no_point_can_show_is_not_confirmed(quantity, text, doubt):
    verdict = quantity.check(text)
    assert verdict == "undecided"
    assert doubt in verdict.reason


def test_a_dip_just_before_a_bound_turns_negative_is_found():
    verdict = WALK.ruin().check("psi(u) >= 2^(-38) (1.001 - 0.7 (u - 37))")
    assert verdict == "refuted"
    assert verdict.counterexample["u"] == "37"


@pytest.mark.parametrize(
    ("quantity", "text"),
    [
        (HALF.ruin(), "psi(u) < 0.01, u > 2 ln(50)"),
        (HALF.ruin(), "psi(u) < 1/(2 + u), u >= sqrt(2)"),
        (LOADED.ruin(), "psi(0) <= 1/sqrt(2), c >= sqrt(2)"),
        (WALK.ruin(), "psi(u) >= 2^(-38) (1 - 0.7 (u - 37))"),
        (WALK.ruin(), r"\psi(u) = 1 - \sum_{k=0}^{u} 2^{-k-1}"),
        (HALF.ruin(horizon=5), f"psi(0) = {BY_FIVE}"),
        (HALF.ruin(horizon=1000), "psi(0) <= 0.51"),
        (sr.Classical(intensity=0, premium=1, volatility=1).ruin(horizon=2), "psi(0) = 1"),
    ],
)
def test_their_true_neighbours_hold(quantity, text):
    assert quantity.check(text)


def test_a_strict_bound_that_every_law_meets_is_not_said_to_agree():
    verdict = sr.Classical(intensity=1, premium=3, claims=sr.AnyLaw(mean=1)).ruin().check("psi(u) < 1/3")
    assert not verdict
    assert "agrees" not in verdict.reason
