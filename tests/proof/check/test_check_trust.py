"""Nothing that a user gave to `check` is dropped, and no verdict says more than was shown."""

from pathlib import Path

import pytest
import sympy

import symruin as sr
from symruin.proof import Claim, Solves
from symruin.proof.check import formulas
from symruin.proof.prover.scope import Scope

HALF = sr.Classical(intensity=1, premium=2, claims=sr.Exponential(1))
PSI, TRUE = HALF.ruin(), "e^(-u/2)/2"
MEAN, GENERAL = sr.load("classical-exponential").ruin(), "λμ/c · e^(−(1/μ − λ/c)u)"
GAMBLER = sr.Discrete({(1, 1): ["p", 0, "1 - p"]}, ruin="at-zero").ruin()
TWO = sr.load("reinhard-snoussi-2001-example-1").ruin()
ERLANG = sr.Classical(intensity=1, premium=2, claims=sr.Erlang(2, 2)).ruin()


def outcome(quantity, formula):
    try:
        return quantity.check(formula).verdict
    except sr.InputError:
        return "refused"


@pytest.mark.parametrize(
    "left",
    [
        *["psi(u,t)", "psi(u, 5)", "psi(u; y)", "psi'(u)", "ψ′(u)", r"\phi(u)", "φ(u)", "R(u)", r"\bar\psi(u)", "ψ̄(u)"],
        *["psi_2(u)", "ψ₀(u)", "psi(2u)", "psi(u+1)", "psi^*(u)", r"\hat{\psi}(u)", "psi(-1)", "u"],
    ],
)
def test_another_left_side_is_refused(left):
    assert outcome(PSI, f"{left} = {TRUE}") == "refused"


@pytest.mark.parametrize(
    ("quantity", "formula", "verdict"),
    [
        (PSI, "psi(0) = 1/2", "proved"),
        (PSI, "psi(2) = 1/2", "refuted"),
        (PSI, "psi(2) = 0.18394", "confirmed"),
        (MEAN, "psi(0) = λμ/c", "proved"),
        (HALF.ruin(deficit_over="y"), "ψ_1(u, y) = e^(-u/2 - y)/2", "proved"),
        (TWO, ["psi_1(u) = (3/5)^u/2", "psi_2(0) = 1; psi_2(u) = 7/6 (3/5)^u for u >= 1"], "proved"),
        (TWO, ["psi_2(u) = (3/5)^u/2", "psi_1(u) = 7/6 (3/5)^u for u >= 1"], "refused"),
        (GAMBLER, "((1-p)/p)^u for u >= 1", "proved"),
        (GAMBLER, "((1-p)/p)^u for u >= 0", "refuted"),
        (GAMBLER, "((1-p)/p)^u for u >= 1 and p > 1/2; 1 for u >= 1 and p <= 1/2", "proved"),
        (GAMBLER, "1 for 0 < u < 1", "undecided"),
        (PSI, "1/3 for 5000 < u < 5001", "refuted"),
        (PSI, "7 for u < 0", "undecided"),
        (PSI, f"{TRUE} for u >= 0; 7 for u >= 1", "refused"),
        (MEAN, "e^(-u/(2μ))/2 for c = 2λμ", "proved"),
        (MEAN, "e^(-u/(2μ))/2 for c >= 2λμ", "refuted"),
        (MEAN, f"{GENERAL} if c > λμ else 1", "proved"),
        (MEAN, f"{GENERAL} if c > λμ else 7", "refuted"),
        (MEAN, f"{GENERAL} if c > λμ/2 else 1", "refuted"),
        (MEAN, f"{GENERAL} for c < λμ", "refuted"),
        (MEAN, f"{GENERAL} for c < 0", "refused"),
    ],
)
def test_left_sides_ranges_and_conditions_are_used(quantity, formula, verdict):
    assert outcome(quantity, formula) == verdict


def test_symbols_keep_their_own_assumptions():
    u, p, c = sympy.Symbol("u"), sympy.Symbol("p", positive=True), sympy.Symbol("c", integer=True)
    assert GAMBLER.check(((1 - p) / p) ** sympy.Symbol("u", positive=True)) == "proved"
    assert outcome(MEAN, c * u) == outcome(GAMBLER, p / sympy.Symbol("p")) == "refused"
    assert Claim(Solves(GAMBLER, [((1 - p) / p) ** u]), assuming=[u >= 1]).judge() == "proved"
    assert Claim(Solves(GAMBLER, [((1 - p) / p) ** u])).judge() == "refuted"


@pytest.mark.parametrize(
    ("one", "verdict"),
    [
        *[(f, "proved") for f in (r"\cos 2u + 2\sin^2 u", r"2/\sqrt[3]{8}", r"1 + \sin 2u - 2\sin u \cos u")],
        *[(f, "refused") for f in ("e^-u/2", "e^2u", "e^-2*u", "u^1/2", r"\frac{u^23}{2}", "cos u/2", "ln 3 u", "√2u")],
        *[(f, "refused") for f in (r"\sin^{-1} u", r"1/2\pi", "1/(1+u)u", "1/pi u", r"2\frac{1}{2}", "(u]", "[u]")],
        *[(f, "refused") for f in (r"\sqrt[3]{-8}", r"\pi{1+u}", "e(u)", r"\sqrt 17", r"\cos{2}u", "exp -u")],
    ],
)
def test_ambiguous_text(one, verdict):
    assert outcome(PSI, f"({one}) * {TRUE}") == verdict


def test_rounding_rescues_no_bound_kink_or_bump(no_hints):
    for premium in ("1.05", "1.004"):
        model = sr.Classical(intensity=1, premium=premium, claims=sr.Exponential(1))
        assert not model.ruin().check(f"1.0*e^(-(1 - 1000/{round(1000 * float(premium))})u)")
    assert MEAN.check("0.5*(λμ/c + 9/10 - abs(λμ/c - 9/10))*e^(-(1/μ-λ/c)u)") == "refuted"
    assert not PSI.check("0.50000e^(-u/2) + e^(-10^6 (u - 9/2)^2)")
    assert not PSI.check("0.50000e^(-u/2) (1 + abs(u - 2000) + u - 2000)")
    assert not MEAN.check(f"1.0000*{GENERAL}*(1 + e^(-10^6 (c - 7.3)^2))")
    assert not MEAN.check(f"1.0000*{GENERAL}*(1 + 1/(1 + 10^30 (c - 73/10)^2))")
    assert MEAN.check("0.333333 e^(-0.666667u/μ) for c = 3λμ") == "confirmed"
    assert not ERLANG.check("0.6e^(-0.7u) - 0.1e^(-3.0u)")


def test_doubles_get_one_allowance(tmp_path):
    claims = sr.Mixture(["1/6", "1/3", "1/2"], [sr.Exponential(rate) for rate in (2, 6, 4)])
    quantity = sr.Classical(intensity=1, loading="3/5", claims=claims).ruin()
    formula = "0.5332274783298694*exp(-1.087668109036214*u) + 0.07804278965136865*exp(-2.967947295921641*u)"
    formula += " + 0.01372973201876195*exp(-5.575963542410567*u)"
    assert quantity.check(formula) == "confirmed"
    assert quantity.check(formula.replace("783298694", "783398694")) == "refuted"
    (tmp_path / "t.csv").write_text("u,value\n0,0.6250000000000003\n")
    assert quantity.check_table(tmp_path / "t.csv") == "confirmed"


def test_a_faulty_prover_is_caught(monkeypatch):
    monkeypatch.setattr(formulas, "proof", lambda case: (None, []))
    verdict = MEAN.check("(λμ/c + 99/100 - sqrt((λμ/c - 99/100)^2 + 10^-200))/2 * e^(-(1/μ-λ/c)u)")
    assert verdict == "undecided" and "and yet" in verdict.reason


def test_a_point_outside_the_assumptions_refutes_nothing(monkeypatch):
    outside = dict(zip(sorted(MEAN._problem.symbols, key=str), map(sympy.Integer, (1, 2, 3))))
    sampled = Scope.points
    monkeypatch.setattr(Scope, "points", lambda *given: [outside, *sampled(*given)])
    assert MEAN.check(GENERAL) == "proved"


def test_a_verdict_names_what_it_covers(run):
    found = run("check", "classical-exponential", "--set", "c=2", "--formula", "0 for u > 3", "--json", status=1)
    assert found["quantity"] == "Probability of ultimate ruin"
    assert all(words in found["reason"] for words in ("ultimate ruin", "u > 3", "net profit", "c = 2"))


@pytest.mark.parametrize(
    ("options", "table", "status"),
    [
        ("", "u,horizon,value\n0,inf,0.5000\n0,0,0.0000", 0),
        ("", "u,horizon,value\n0,1,0.5000", 1),
        ("--horizon 2", "u,horizon,value\n0,1,0.5000", 2),
        ("", "u,Deficit over,value\n0,1,0.18394", 0),
        ("--deficit-over y", "u,y,value\n0,1,0.18394\n0,0,0.5000", 0),
        ("--deficit-over y", "u,y,value\n0,2,0.18394", 1),
        ("", "u,T,value\n0,1,0.5000", 1),
        ("", "u,y,value\n0,1,0.5000", 2),
        ("", "u,value,\n0,0.5000,7", 2),
        ("", "u,state,value\n0,2,0.5000", 2),
        ("", "u,value,Notes\n0,0.5000,by formula", 0),
        ("", ",u,value\n1,0,0.5000", 0),
        ("", "u,value\n2,0.2", 3),
        ("", "u,value\n2,0.18394\n0,0", 3),
        ("--tolerance 1", "u,value\n2,0", 2),
    ],
)
def test_every_column_is_used_or_refused(run, options, table, status):
    Path("m.toml").write_text('kind="classical"\nintensity=1\npremium=2\nclaims={law="exponential",rate=1}')
    Path("t.csv").write_text(table)
    run("check", "m.toml", "--table", "t.csv", *options.split(), status=status)


def test_cases_of_the_parameters_stay_at_the_left_sides_surplus():
    assert MEAN.check("psi(0) = λμ/c if c > λμ; 1 otherwise") == "proved"
    assert MEAN.check("psi(0) = λμ/c if c > λμ; 1/2 otherwise") == "refuted"


def test_a_tail_is_one_below_zero():
    psi = sr.Classical(intensity=1, premium=2, claims=sr.Exponential(1)).ruin()
    assert psi.check(r"\bar F(u/2 - 1) / (2e)") == "refuted"
    assert psi.check(r"\bar F(u/2) / 2") == "proved"


@pytest.mark.parametrize(
    "quantity, bound",
    [
        (MEAN, "psi(u) <= 10^4 λ/c"),  # psi(0) = λμ/c
        (MEAN, "psi(u) <= 1 - 10^(-7)"),
        (PSI, "psi(u) <= e^(-u/2) (0.499 + (u - 41)^2)"),
        (TWO, "psi_1(u) <= 10^9 * 0.5999^u"),  # the true ratio is 3/5
    ],
)
def test_a_bound_that_fails_only_in_a_corner_or_a_dip_is_refuted(quantity, bound):
    assert outcome(quantity, bound) == "refuted"


@pytest.mark.parametrize(
    "term",
    [
        "sum(1, k = 900..u)",
        r"\sum_{k=0}^u \binom{k}{100}",
        "sum(e^(-(k - 90)^2) + k, k = 0..u) - u(u + 1)/2",
    ],
)
def test_a_term_that_starts_beyond_the_points_is_not_confirmed(term):
    assert outcome(TWO, f"psi_1(u) = (3/5)^u/2 + {term}") == "undecided"


def test_a_binomial_that_starts_far_out_is_refuted_there():
    assert outcome(TWO, r"psi_1(u) = (3/5)^u/2 + \binom{u}{2000}") == "refuted"


def test_a_range_below_zero_is_named_as_not_judged():
    assert "u < 0 is not judged" in PSI.check(f"{TRUE}, u > -5").reason
    assert "u < 0 is not judged" in PSI.check(f"7 for u < 0; {TRUE} for u >= 0").reason
    assert "not judged" not in PSI.check(f"{TRUE}, 0 < u < 5").reason
