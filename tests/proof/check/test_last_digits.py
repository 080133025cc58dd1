"""A verdict rests neither on the last digits of a float, nor on decimals that are too few to show anything."""

import math

import pytest
from textbook import classical

import symruin as sr

FAST = classical(sr.Exponential(rate=5), 3, premium=1)  # psi(u) is 0.6 exp(-2u)
THIRD = classical(sr.Exponential(1), 1, premium=3).ruin()  # exp(-2u/3) / 3
PRICED = classical(sr.Exponential(1), 1, premium="c").ruin()


@pytest.mark.parametrize(
    ("growth", "holds"), [("exp(0.000001*y)", False), ("exp(-1.0e-20*y)", False), ("1 + y/10^9", False), ("1", True)]
)
def test_a_rounded_formula_is_followed_along_each_symbol(growth, holds):
    verdict = FAST.ruin(deficit_max="y").check(f"G(u,y) = 0.600*exp(-2.00*u)*({growth} - exp(-5.00*y))")
    assert bool(verdict) == holds


@pytest.mark.parametrize(
    ("rows", "verdict"),
    [
        ("0,0.6\n5,0.1\n100,0.1", "undecided"),
        ("0,0.6\n5,0.0", "undecided"),
        ("0,0.600\n1,0.081\n100,0.001", "undecided"),
        ("0,0.600\n1,0.081\n3,0.001\n100,0.000", "confirmed"),
        (f"0,0.6\n300,{0.6 * math.exp(-600) * (1 + 1e-13)!r}", "undecided"),
        (f"0,0.6\n300,{0.6 * math.exp(-600) * (1 + 1e-9)!r}", "refuted"),
    ],
)
def test_cells_with_too_few_digits_or_too_many(tmp_path, rows, verdict):
    (path := tmp_path / "table.csv").write_text(f"u,psi\n{rows}\n")
    assert FAST.ruin().check_table(path) == verdict


@pytest.mark.parametrize(
    ("quantity", "formula"),
    [
        (THIRD, "psi(u) <= exp(-0.6666666666666667*u)"),
        (THIRD, "psi(1000) = 9.845190934220708e-291"),
        (THIRD, "psi(0) = 0.33333333333333330000"),
        (THIRD, "psi(u) = 0.3333333432674408*exp(-0.6666666865348816*u)"),
        (THIRD, "psi(0) = 0.33333334"),
        (THIRD, "psi(0.3333333333333333) = 0.26691246763893603"),
        (PRICED, "psi(u) = (3/4)*exp(-u/4), c = 1.3333333333333333"),
        (PRICED, "psi(u) = (3/4)*exp(-u/4), c = 1.3333334"),
        (FAST.ruin(), "psi(u) = 0.6*exp(-2*u) + 5.551115123125783e-17*exp(-5*u)"),
    ],
)
def test_the_rounding_of_a_float_refutes_nothing(quantity, formula):
    verdict = quantity.check(formula)
    assert verdict == "undecided" and "may be a float" in verdict.reason and verdict.hint is None


@pytest.mark.parametrize(
    ("quantity", "formula"),
    [
        (THIRD, "psi(u) <= exp(-0.6766666666666667*u)"),
        (THIRD, "psi(1000) = 9.845191934220708e-291"),
        (PRICED, "psi(u) = (3/4)*exp(-u/5), c = 1.3333333333333333"),
    ],
)
def test_a_float_excuses_no_other_fault(quantity, formula):
    assert quantity.check(formula) == "refuted"


def test_no_hint_fits_only_because_rounding_makes_its_value_wide():
    verdict = FAST.ruin(deficit_max=10**6).check("0.600*exp(-2.00*u)*(exp(0.000001*10^6) - exp(-5.00*10^6))")
    assert verdict == "refuted" and "+ for the -" not in verdict.reason


def test_no_hint_fits_only_to_fewer_digits_than_refuted_the_formula():
    verdict = THIRD.check("psi(u) = exp(-2*u/3)/3*(1 + 1/10^18)")
    assert verdict == "refuted" and "swapped" not in verdict.reason and "alone" not in verdict.reason


def test_a_condition_on_the_symbols_leaves_the_range_of_u_named():
    assert "for all u >= 0 with c = 2" in PRICED.check("psi(u) = exp(-u/2)/2, c = 2").reason
