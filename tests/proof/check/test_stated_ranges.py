"""No assumption cuts into a stated range unsaid, and no root is taken for the only one while another is in sight."""

import pytest
from textbook import classical

import symruin as sr

HALF = classical(sr.Exponential(1), 1, premium=2)  # psi(u) is exp(-u/2) / 2
OPEN = sr.Classical(intensity="lambda", premium="c", claims=sr.Exponential(1)).ruin()
LOADED = sr.Classical(intensity=1, loading="theta", claims=sr.Exponential(1)).ruin()
NO_PROFIT = "c - lambda <= 0 (without net profit)"


@pytest.mark.parametrize(
    ("quantity", "formula", "verdict", "uncovered"),
    [
        (OPEN, "psi(0) = lambda/c", "proved", None),
        (OPEN, "psi(0) = lambda/c for all c > 0", "proved", [NO_PROFIT]),
        (OPEN, "psi(0) = lambda/c, 0 < c < 2 lambda", "undecided", None),
        (LOADED, "psi(0) = 1/(1 + theta) > 0", "proved", None),
        (LOADED, "psi(0) = 1/(1 + theta), |theta| < 1", "undecided", None),
        (HALF.ruin(deficit_max=2), "G(0, y) = (1 - exp(-y))/2 for all y > 0", "proved", ["y other than 2"]),
    ],
)
def test_the_part_of_a_range_that_is_left_out_comes_first(quantity, formula, verdict, uncovered):
    found = quantity.check(formula).as_dict()
    assert (found["verdict"], found.get("uncovered")) == (verdict, uncovered)
    assert found["reason"].startswith("for only part") == bool(uncovered)


@pytest.mark.parametrize(
    ("root", "verdict", "words"),
    [
        ("a positive root of (exp(2R) - e) (R^2 - 6R + 9 - 10^(-8))", "undecided", "2.99990 or R = 3.00010"),
        ("the smallest positive root of (exp(2R) - e) (R - 3)^2", "confirmed", "gave R = 0.500000"),
    ],
)
def test_close_roots_are_found(root, verdict, words):
    found = HALF.ruin().check(f"psi(u) = exp(-R u)/2, R is {root} = 0")
    assert (found.verdict, words in found.reason) == (verdict, True)
