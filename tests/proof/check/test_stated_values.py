"""A verdict heeds the values that a text gives its names. With HALF, psi(u) is exp(-u/2) / 2."""

import pytest
from textbook import classical

import symruin as sr

HALF = classical(sr.Exponential(1), 1, premium=2)
LOADED = sr.Classical(intensity=1, loading="theta", claims=sr.Exponential(1)).ruin()
ANY = sr.Classical(intensity=1, loading="theta", claims=sr.AnyLaw(mean=1)).ruin()
# psi(u) is (1 - R) exp(-R u), where R = (sqrt(5) - 1)/2 = 0.618034
GOLDEN = sr.Renewal(premium=1, wait=sr.Erlang(2, rate=1), claims=sr.Exponential(1)).ruin()


@pytest.mark.parametrize(
    ("quantity", "formula", "verdict"),
    [
        (LOADED, "psi(0) = 1/(1 + theta), theta >= 0", "proved"),
        (LOADED, "psi(0) = 1/(1 + theta), theta > -1", "undecided"),
        (LOADED, "psi(u) < 1, theta > 0", "proved"),
        (LOADED, "psi(u) < 1, 0 <= theta <= 1", "undecided"),
        (LOADED, r"\psi(0) = \begin{cases} 1/(1 + \theta) & \theta > 0 \\ 1 & \theta \le 0 \end{cases}", "proved"),
        (LOADED, r"\psi(0) = \begin{cases} 1/(1 + \theta) & \theta > 0 \\ 0 & \theta \le 0 \end{cases}", "undecided"),
        (ANY, "psi(0) < 1, theta >= 0", "undecided"),
        (HALF.ruin(discount="delta"), "phi(u) <= psi(u), delta >= 0", "proved"),
        (HALF.ruin(discount="delta"), "phi(u) < psi(u), delta >= 0", "undecided"),
        (GOLDEN, "psi(u) = (1 - R) exp(-R u), 1/R = 1.618", "confirmed"),
        (GOLDEN, "psi(u) = (1 - R) exp(-R u), 1/R = 1.619", "refuted"),
        (GOLDEN, "psi(u) = (1 - R) exp(-R u), R > 0 solves R^2 = 0.382", "confirmed"),
        (GOLDEN, "psi(u) = (1 - R) exp(-R u), R = (sqrt(5) - 1)/2 = 0.619", "refuted"),
        (GOLDEN, "psi(u) = C exp(-(1 - C) u), C = (3 - sqrt(5))/2 = 0.381", "proved"),
        (HALF.ruin(), "psi(u) = exp(-R u)/2, R > 0 solves exp(R) = 1.649", "undecided"),
        (GOLDEN, "psi(u) <= exp(-R u), R ≈ 0.62", "undecided"),
        (GOLDEN, "psi(u) <= exp(-R u), R ≈ 0.63", "refuted"),
        (HALF.ruin(deficit_max="y"), "F(0, ∞, y) = (1 - exp(-y))/2", "proved"),
    ],
)
def test_verdict(quantity, formula, verdict):
    assert quantity.check(formula).verdict == verdict


@pytest.mark.parametrize(
    ("quantity", "formula", "cause"),
    [
        (HALF.ruin(deficit_max="y"), "G(u, ∞) = psi(u)", "is infinite"),
        (HALF.ruin(deficit_max="y", surplus_max="x"), "F(0, ∞, y) = (1 - exp(-y))/2", "may stand for x"),
        (HALF.ruin(transform="s"), r"\hat\psi(u) = 1/(2u + 1)", "write it in s"),
    ],
)
def test_an_argument_is_not_taken_for_another(quantity, formula, cause):
    with pytest.raises(sr.InputError, match=cause):
        quantity.check(formula)


def test_a_verdict_names_the_values_that_it_leaves_out():
    assert "y is judged only at 2" in HALF.ruin(deficit_max=2).check("G(0, y) = (1 - exp(-y))/2, y > 0").reason
    assert "s <= 0 is not covered" in HALF.ruin(transform="s").check("1/(2s + 1), s > -1/2").reason
