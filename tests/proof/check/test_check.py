"""`check`: a user's formulas and tables."""

import math
import pickle
import random
import re
from pathlib import Path

import discrete_oracle
import pytest
import sympy
from samples import AWKWARD, EVENTS, states_of

import symruin as sr
from symruin.testing import assert_digits

PSI = sr.Classical(intensity=3, premium=1, claims=sr.Exponential(5)).ruin()
SYMBOLIC = sr.load("classical-exponential").ruin(deficit_over="y")
EXAMPLE = sr.load("reinhard-snoussi-2001-example-1").ruin()


@pytest.mark.parametrize(
    "formula",
    [
        *[
            "3/5*exp(-2*u)",
            "0.6 e^(−2u)",
            "3/5 e^{-2 u}",
            "psi(u) = 0.6*E**(-2*u)",
            "3/(5(e^u)²)",
            "ψ(u) = 6e-1 exp[-2u]",
        ],
        *[
            "3/5 (cosh(2u) - sinh(2u))",
            "0.6 if u = 0 else 0.6e^(-2u)",
            "0.6e^(-2u) for 0 ≤ u < 1.5; 3e^(-2u)/5 otherwise",
        ],
        *["Piecewise((3/5, Eq(u, 0)), (3*exp(-2*u)/5, True))", 0.6 * sympy.exp(-2 * sympy.Symbol("u", positive=True))],
    ],
    ids=str,
)
def test_however_it_is_typed(formula):
    assert PSI.check(formula) == "proved"


@pytest.mark.parametrize(
    ("formula", "verdict"),
    [
        ("λμ/c · e^(−(1/μ − λ/c)u − y/μ)", "proved"),
        ("lambda*mu/c*exp(lambda*u/c)/exp((u + y)/mu)", "proved"),
        ("lambda/c*exp(-(1/mu - lambda/c)*u - y/mu)", "refuted"),  # right only for mu = 1
        ("lambda*mu/c*exp(-u/mu - y/mu)", "refuted"),  # right only at u = 0
        ("lambda*mu/c*exp(-(1/mu - lambda/c)*u - y/mu)*(1 + 1/10^80)", "refuted"),
    ],
)
def test_symbolic_formulas(formula, verdict):
    assert SYMBOLIC.check([formula]) == verdict


def test_a_refutation_shows_where_the_values_part():
    found = PSI.check("3/5*exp(-2*u) + 1/10^80").counterexample
    assert found["claimed"] != found["true"]
    assert float(found["true"]) == pytest.approx(0.6 * math.exp(-2 * float(found["u"])))


ERLANG = sr.Classical(intensity=1, premium=2, claims=sr.Erlang(2, 2)).ruin()


@pytest.mark.parametrize(
    ("formula", "verdict"),
    [
        ("0.55317 e^(-0.71922u) - 0.05317 e^(-2.7808u)", "confirmed"),
        ("0.553 e^(-0.719u) - 0.053169531 e^(-2.780776406u)", "confirmed"),
        ("0.55319 e^(-0.71922u) - 0.05317 e^(-2.7808u)", "refuted"),
        ("0.55317 e^(-0.71924u) - 0.05317 e^(-2.7808u)", "refuted"),
        ("0.553 e^(-0.719u) - 0.053179531 e^(-2.780776406u)", "refuted"),  # hidden at each point by the first term
        ("0.55317 e^(-0.71922u)", "refuted"),
        ("(1/4 + 5√(17)/68) e^((√(17) - 7)u/4) + (1/4 - 5/(4 sqrt(17))) e^(-(7 + sqrt(17))u/4)", "proved"),
    ],
)
def test_rounded_constants(formula, verdict):
    found = ERLANG.check(formula)
    assert found == verdict
    assert (found.digits is not None and 2 <= found.digits <= 5) == (verdict == "confirmed")


def test_discrete_formulas():
    assert EXAMPLE.check(["(3/5)^u/2", "1 if u = 0 else 0.7*0.6^(u-1)"]) == "proved"
    assert EXAMPLE.check(["3^u/(2*5^u)", "1, u = 0; 7/6 (3/5)^u, u ≥ 1"]) == "proved"
    assert EXAMPLE.check(["(3/5)^u/2", "0.7*0.6^(u-1)"]).counterexample["u"] == "0"
    assert EXAMPLE.check(["(3/5)^u/2", "1 if u = 0 else 1.1667*(3/5)^u"]) == "confirmed"
    assert sr.load("compound-binomial").ruin().check("(p/(1-p))^(u+1)") == "proved"


@pytest.mark.parametrize(
    ("models", "name", "event"),
    [
        (AWKWARD, "repeated root", EVENTS["joint"]),
        (AWKWARD, "renewal, redundant wait", EVENTS["joint"]),
        (AWKWARD, "negative drift", {}),
        (AWKWARD, "state without claims", EVENTS["discounted"]),
        ({"complex": sr.load("classical-erlang")}, "complex", {}),
        (discrete_oracle.AWKWARD, "example 1", {"deficit_max": 1, "surplus_max": 0}),
    ],
)
def test_our_own_closed_forms_are_proved(models, name, event):
    quantity = models[name].ruin(**event)
    formulas = [quantity.closed_form().expression(state) for state in states_of(models[name])]
    assert quantity.check(formulas) == "proved"


def test_what_cannot_be_settled_is_undecided():
    assert PSI.check("3/5*exp(-2*u)*(1 + log(u^2 + 2*u + 1) - 2*log(u + 1))") == "confirmed"
    verdict = PSI.check("3/5*exp(-2*u)*(sin(u)^2 + cos(u)^2)^400", time_limit=0.05)
    assert (verdict, "seconds" in verdict.reason, bool(verdict)) == ("undecided", True, False)
    assert pickle.loads(pickle.dumps(verdict)).reason == verdict.reason
    assert sr.load("dickson-qazvini-2018-case-4").ruin().check(["exp(-u)", "exp(-u)"]) == "refuted"


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("exp(-2*y)", "unknown symbol 'y'"),
        ("1/2u", "two ways"),
        ("e^-2u", "two ways"),
        ("1/λμ", "two ways"),
        ("1 if u", "comparison"),
        ("__import__('os')", "cannot read"),
        ("9^9^9^9", "too large"),
        ("9.0^9.0^9.0^9.0", "too large"),
        ("exp(10^30*log(9))", "too large"),
        (["1", "1"], "give 1 formula"),
    ],
)
def test_bad_formulas(formula, message):
    with pytest.raises(sr.InputError, match=message):
        PSI.check(formula)


def test_random_formulas_never_crash_or_prove(no_hints):
    rng, words = random.Random(0), re.split(" ", "u u e 2 2 0.5 0 + - * / ^ ( ) ( ) exp sqrt log if else < = ; , 1e3")
    judged = 0
    for _ in range(700):
        text = " ".join(rng.choices(words, k=rng.randint(1, 7)))
        try:
            assert PSI.check(text, time_limit=5) != "proved", text
            judged += 1
        except sr.InputError:
            pass
    assert judged > 30


def test_tables(run):
    Path("t.csv").write_text("My results\nState;U;Value\n1;10;0,5529\n2;10;0,51753\n3;10;0,581\n")
    found = run("check", "dickson-qazvini-2018", "--table", "t.csv", "--json", status=1)
    assert [(row["status"], row["digits"]) for row in found["rows"]] == [
        ("correct", 4),
        ("last digit", 4),
        ("wrong", 2),
    ]
    assert found["counterexample"]["true"].startswith("0.576011")
    assert "confirmed" in run("check", "dickson-qazvini-2018", "--table", "t.csv", "--tolerance", 0.01).stdout
    Path("t.csv").write_text("u,value\n10,0.5529\n")
    assert "needs a column 'state'" in run("check", "dickson-qazvini-2018", "--table", "t.csv", status=2).stderr


def test_an_exported_table_is_read_back(run):
    run("eval", "ng-yang-2005", "--u", "0,1/3,1e4", "--digits", 40, "--format", "csv", "--output", "t.csv")
    assert run("check", "ng-yang-2005", "--table", "t.csv", "--json")["digits"] >= 39


def test_the_command(run):
    arguments = "check", "classical-exponential", "--set", "c=2", "--formula"
    assert run(*arguments, "lambda*mu/c*exp(-(1/mu - lambda/2)*u)", "--json")["verdict"] == "proved"
    assert "true value" in run(*arguments, "exp(-u)", status=1).stdout


def test_the_helper_for_other_test_suites():
    assert assert_digits(lambda u: 0.6 * math.exp(-2 * u), PSI, [0, 0.1, 300], digits=13).digits >= 13
    with pytest.raises(AssertionError, match=r"1 of 2 values are wrong(.|\n)*u = 20"):
        assert_digits(lambda u: 1 - (1 - 0.6 * math.exp(-2 * u)), PSI, [1, 20])


def test_a_proof_states_its_scope():
    verdict = sr.load("classical-exponential").ruin().check("lambda*mu/c * exp(-(1/mu - lambda/c)*u)")
    assert verdict == "proved" and "c - lambda*mu > 0 (net profit)" in verdict.reason


WALK = sr.Discrete({(1, 1): ["3/4", 0, "1/4"]}).ruin()
BINOMIAL = sr.load("compound-binomial").ruin()


@pytest.mark.parametrize(
    ("quantity", "formula"),
    [
        *[(PSI, f) for f in ("0.6e⁻²ᵘ", "2½*6/25*exp(-2u)", r"\frac{√9}{5} e^{-2u}", "0.6*sqrt(exp(-4u))")],
        *[(WALK, f) for f in ("(1/3)ᵘ/3", "exp(-(u+1)*ln(3))", "9^(-u/2)/3", "3^(-u-1) if u < 2 or u > 1 else 0")],
        (BINOMIAL, "exp((u+1)*(log(p)-log(1-p)))"),
    ],
)
def test_more_true_spellings(quantity, formula):
    assert quantity.check(formula) == "proved"


@pytest.mark.parametrize(
    "quantity",
    [
        sr.load("classical-exponential").ruin(discount="d"),
        sr.load("classical-erlang").ruin(),
        sr.Classical(intensity=1, premium=2, claims=sr.Erlang(2, 2)).ruin(discount=1),
    ],
)
def test_a_printed_closed_form_is_read_back_and_proved(quantity):
    assert quantity.check(str(quantity.closed_form().expression())) == "proved"


@pytest.mark.parametrize(
    ("quantity", "formula"),
    [
        (PSI, "0.600000*exp(-2u) for u<pi; 0 for u<pi+1/100; 0.600000*exp(-2u) otherwise"),
        (PSI, "0 for u = pi; 0.600000*exp(-2u) otherwise"),
        (PSI, "3/5*exp(-2u)+I/10^50"),
        (PSI, "0 if " + " and ".join(["u < 1"] * 2000) + " else 0.6e^(-2u)"),
        (BINOMIAL, "1.000*(p/(1-p))^(u+1) if p>0.01 else 1"),
        (SYMBOLIC, "1.000*λμ/c · e^(−(1/μ − λ/c)u − y/μ) if u > c - 1000 else 0"),
        (WALK, "0 for u^2=225; 0.333333^(u+1) otherwise"),
    ],
    ids=range(7),
)
def test_a_wrong_piece_is_never_confirmed(quantity, formula):
    assert quantity.check(formula) in ("refuted", "undecided")


@pytest.mark.parametrize(
    ("rows", "verdict"),
    [("0,0", "undecided"), ("0,1", "undecided"), ("9,0.000", "undecided"), ("0,0.600\n9,0.000\n500,0", "confirmed")],
)
def test_values_without_a_digit_confirm_nothing(rows, verdict, tmp_path):
    (tmp_path / "t.csv").write_text(f"u,value\n{rows}\n")
    assert PSI.check_table(tmp_path / "t.csv") == verdict
