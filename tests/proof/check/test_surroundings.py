"""What stands around a formula, and the far ends of its range, count as the writer meant them."""

import pytest

import symruin as sr

HALF = sr.Classical(intensity=1, premium=2, claims=sr.Exponential(1))  # psi(u) = e^(-u/2) / 2
LOADED = sr.Classical(intensity=1, premium="c", claims=sr.Exponential(1))  # psi(0) = min(1, 1 / c)
UNIT = sr.Classical(intensity=1, premium=2, claims=sr.Constant(1))  # psi(u) = 1 - e^(u/2) / 2 up to u = 1
LAYERED = sr.Classical(intensity=1, premium=2, claims=sr.Exponential(1), layers=[{"above": 2, "dividend": "1/2"}])
WALK = sr.Discrete({(1, 1): ["2/3", 0, "1/3"]})  # ruin takes u + 1 periods at least
R = ", where R is the adjustment coefficient"

pytestmark = pytest.mark.usefixtures("no_hints")


@pytest.mark.parametrize(
    ("quantity", "text", "verdict"),
    [
        (UNIT.ruin(), "psi(u) = 1 - e^(u/2)/2, u < 1.001", "refuted"),
        (UNIT.ruin(), "psi(u) = 1 - e^(u/2)/2, u < 1", "confirmed"),
        (UNIT.ruin(), "psi(u) = 1 - e^(u/2)/2 + (u - 1) e^((u - 1)/2)/4, 0.99 < u < 2", "refuted"),
        (WALK.ruin(horizon=10), "psi(u) > 0, u <= 10", "undecided"),
        (WALK.ruin(horizon=10), "psi(u) > 0, u <= 9", "confirmed"),
        (LOADED.ruin(discount=1), "phi(0) <= psi(0) <= 1", "proved"),
        (LOADED.ruin(discount=1), "phi(0) <= psi(0) = 1/c, c < 1", "undecided"),
        (HALF.ruin(), r"(2.1) \quad \psi(u) \le e^{-u/2}", "proved"),
        (HALF.ruin(), r"\psi(u) = C e^{-u/2} \quad (2) \\ C = 1/2 \quad (3)", "proved"),
        (HALF.ruin(), r"\psi(u) \le C e^{-u/2} \qquad (2.1) \quad \text{where } C = 1/4", "refuted"),
        (HALF.ruin(), "psi(u) = e^(-u/2) (1/4) (2)", "proved"),
        (HALF.ruin(), "psi(u) < 0.001, u = 100, 200", "confirmed"),
        (LOADED.ruin(), "psi(0) = 1/c if c > 1 and psi(0) = 1 if c <= 1", "proved"),
        (HALF.ruin(), "psi(u) = e^(-u/2)/2 if u > 0 and psi(0) = 1/2", "proved"),
    ],
)
def test_verdicts(quantity, text, verdict):
    assert quantity.check(text) == verdict


def test_ultimate_ruin_on_a_right_side_brings_net_profit_along():
    assert "and c - 1 > 0" in LOADED.ruin(discount=1).check("phi(0) <= psi(0) = 1/c").reason


@pytest.mark.parametrize(
    "text",
    [
        r"\psi(0) = \sum_{k=0}^\infty (1 - c)^k, c \le 2",
        r"\psi(0) = \frac{1}{20} \sum_{k=0}^\infty (1 - c/20)^k",
        r"\psi(0) = \frac{2 - c}{c} \int_0^\infty e^{-(2 - c) x} dx, c \le 2",
    ],
)
def test_what_diverges_on_part_of_its_range_is_not_confirmed(text):
    verdict = LOADED.ruin().check(text)
    assert verdict == "undecided"
    assert "converge" in verdict.reason


@pytest.mark.parametrize(
    ("quantity", "text", "cause"),
    [
        (HALF.ruin(), r"\psi(u) \le \frac14 e^{-u/2} (3)", "label"),
        (HALF.ruin(), r"\psi(u) = \frac12 e^{-u/2} \qquad (3-1)", "label"),
        (HALF.ruin(), "1. psi(u) <= e^(-u/2)", "label"),
        (HALF.ruin(), "psi(u) < 0.001 for u = 1,000", "one number or a list"),
        (HALF.ruin(), "psi(u) = 1/2, u = 0(1)5", "a step"),
        (HALF.ruin(), r"\psi(u) = \frac12 e^{-1\frac12 u}", "a whole number before a fraction"),
        (HALF.ruin(), "psi(u) <- exp(-u/2)/2", "assignment"),
        (HALF.ruin(), "ψ(2) = 0.5e−2u", "two ways"),
        (LOADED.ruin(), "psi(u) <= 1/2 if psi(0) <= 1/2", "condition on the quantity"),
        (LOADED.ruin(), "psi(u) <= 1/2 if c > 1 and psi(0) <= 1/2", "condition on the quantity"),
        (HALF.ruin(discount=1), "psi(u) > phi(u)", "survival or the quantity"),
        (HALF.ruin(discount=1), "phi(u) <= psi(u) <= e^(-R u)" + R, "with or without the discount"),
        (LAYERED.ruin(), "psi(u) <= e^(-R u)" + R, "each layer"),
        (WALK.ruin(), "psi(u) <= e^(-R u)" + R, "discrete time"),
    ],
)
def test_two_readings_are_refused(quantity, text, cause):
    with pytest.raises(sr.InputError, match=cause):
        quantity.check(text)
