"""Text with two readings gets the right one or a refusal, and never a verdict on the wrong one."""

import pytest
import sympy
from textbook import classical

import symruin as sr
from symruin.proof import Claim, Solves, equal, function

HALF = classical(sr.Exponential(1), 1, premium=2)  # psi(u) is exp(-u/2) / 2
RUIN, OVER, UNDER = HALF.ruin(), HALF.ruin(deficit_over="y"), HALF.ruin(deficit_max="y")
PRICED = classical(sr.Exponential(1), 1, premium="c").ruin()
THIRD = classical(sr.Exponential(1), 1, premium=3).ruin()


@pytest.mark.parametrize(
    ("quantity", "formula", "words"),
    [
        (UNDER, "G(0, y) = psi(0) (1 - exp(-y)), psi(0) = 1/2", "one quantity or two"),
        (OVER, "psi(u, y) = exp(-u/2 - y)/2, psi(0) = exp(-y)/2", "one quantity or two"),
        (OVER, "P(T < ∞, Y > y) = exp(-u/2 - y)/2, psi(0) = 1/2", "one quantity or two"),
        (RUIN, "psi(u) = exp(-u/2)/2, f(x) = exp(-x)", "one quantity or two"),
        (RUIN, "psi(u) = exp(-u/2)/2, psi_1(u) = exp(-u/2)", "one quantity or two"),
        (RUIN, "psi(u) = exp(-u/2)/2, R(u) = u/2", "survival or another function"),
        (OVER, "exp(-u/2 - y)/2, psi(0) = 1/2", "give each formula a left side"),
        (OVER, "psi(y) = exp(-y/2)/2", "the surplus or the option's value"),
        (RUIN, r"\psi(u) \le 1/3, u \ge 1 \wedge u \le 2", "'and' or min"),
        (OVER, "psi(u, y) <= 1/3, u >= 1 ∨ y >= 1/100", "'or' or max"),
        (RUIN, "psi(u) <= 1/3 for u >= 1 u <= 2", "a new condition may start"),
        (RUIN, r"\begin{cases} 0 & u < 1 \text{ or } u > 2, u < 3 \end{cases}", "a comma beside 'or'"),
        (RUIN, "psi(u) = exp(-u/2)/2, phi(s) = 1/(1 + s)", "one quantity or two"),
        (RUIN, "psi(u) = 1/2 * 1 ∧ exp(-u/2)", "a product before ∧"),
        (RUIN, "psi(0) = 5.00 × 10−1", "a power of ten"),
        (RUIN, r"\psi(0) = 5\cdot 2 \times 10^{-1}", "the decimal 5.2"),
        (RUIN, "psi(0) = 0·5", "the decimal 0.5"),
        (RUIN, r"\psi(0) = 5.0\mathrm{e}-1", "a power of ten"),
        (RUIN, "psi(0) = 1/0.2*10^1", "a power of ten after a divisor"),
        (RUIN, r"\psi(0) = -\frac12 \cos(2 + 1)\pi", "the argument of cos"),
    ],
)
def test_a_refusal_names_the_readings(quantity, formula, words):
    with pytest.raises(sr.InputError, match=words):
        quantity.check(formula)


@pytest.mark.parametrize(
    ("quantity", "formula", "verdict"),
    [
        (OVER, "psi(u, y) = psi(u) exp(-y), where psi(u) = exp(-u/2)/2", "proved"),
        (RUIN, "Psi(u) = A exp(-u/2), A = 1/2, phi(0) = 1/2", "proved"),
        (RUIN, r"\psi(u) \le 1/3, u \ge 1 \lor u \le 1/2", "refuted"),
        (RUIN, "psi(0) = 2·3/12", "proved"),
        (THIRD, r"\psi(0) = 3.3333333333333331 \times 10^{-1}", "confirmed"),
        (THIRD, r"\psi(0) = 3.3333333333333131 \times 10^{-1}", "refuted"),
        (PRICED, "psi(u) = exp(-|R| u)/c, R = 1/c - 1", "proved"),
        (PRICED, "psi(0) = 1/c, c ≠ 1", "undecided"),
        (PRICED, "psi(0) = 1/c, c > 1/2", "refuted"),
        (PRICED, "psi(0) = 1/c; psi(u) = 1 if c <= 1", "proved"),
        (PRICED, "psi(0) = 1/c; psi(u) = 1/2 if c <= 1", "refuted"),
    ],
)
def test_the_plain_reading_is_judged(quantity, formula, verdict):
    assert quantity.check(formula).verdict == verdict


def test_a_surplus_that_is_not_first_is_named():
    assert "argument 2 of the left side" in OVER.check("psi(y, 0) = exp(-y)/2").reason


def test_a_simulated_column_is_not_refuted(tmp_path):
    (path := tmp_path / "table.csv").write_text("u,Exact,De Vylder,Simulated\n0,0.5000,0.5100,0.4987\n")
    assert RUIN.check_table(path).verdict == "undecided"


def test_a_foreign_symbol_refutes_nothing():
    x, psi = sympy.Symbol("x", positive=True), function("psi")
    with pytest.raises(sr.InputError, match="x is no symbol of the model"):
        Claim(Solves(RUIN, [sympy.exp(-x / 2) / 2])).judge()
    with pytest.raises(sr.InputError, match="lambda and λ may be one symbol"):
        Claim(equal(psi(0), sympy.Symbol("λ")), where={psi: lambda _: sympy.Symbol("lambda")}).judge()


def test_a_value_must_suit_a_symbol_that_sympy_took_out():
    i, half = sympy.Symbol("i", integer=True), sympy.S.Half
    with pytest.raises(sr.InputError, match="1/2 is no value"):
        Claim(equal((-1) ** (2 * i), 1), over={i: [half]}).judge()
    assert Claim(equal((-1) ** (2 * i), 1), where={i: half}).judge().verdict == "undecided"


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        (r"\psi(u) \le 1/(2 + \ln(1+u)^2)", "a power after the bracket"),
        (r"\psi(u) = \mathbf{r} e^{-r u}, r = 1/2", "two fonts"),
    ],
)
def test_a_power_after_a_bracket_and_a_second_font_are_refused(formula, words):
    with pytest.raises(sr.InputError, match=words):
        RUIN.check(formula)


def test_a_letter_that_keeps_its_font_is_one_name():
    assert RUIN.check(r"\psi(u) = \mathbf{r} e^{-\mathbf{r} u}, \mathbf{r} = 1/2") == "proved"


@pytest.mark.parametrize("heading", ["time bound", "upper limit", "Diff. coefficient", "standard deviation"])
def test_a_column_that_may_set_something_is_no_remark(tmp_path, heading):
    (path := tmp_path / "table.csv").write_text(f"u,{heading},psi\n0,2,0.5000\n1,2,0.3033\n")
    with pytest.raises(sr.InputError, match="may set a parameter"):
        RUIN.check_table(path)
    assert RUIN.check_table(path, unjudged=[heading]) == "confirmed"


def test_a_spread_beside_an_estimate_is_a_remark(tmp_path):
    (path := tmp_path / "table.csv").write_text("u,simulated,standard deviation\n0,0.500,0.002\n1,0.303,0.001\n")
    assert RUIN.check_table(path) == "confirmed"
