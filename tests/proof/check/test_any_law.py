"""`law = "any"`: proofs for every law, refutations by one, and refusals of numbers."""

import json
from pathlib import Path

import pytest
import sympy

import symruin as sr
from symruin.proof.check import every_law

ANY = sr.AnyLaw(mean="mu")
CLASSICAL = sr.Classical(intensity="lambda", premium="c", claims=ANY)
NUMERIC = sr.Classical(intensity=1, premium="1.2", claims=sr.AnyLaw(1))
PERTURBED = sr.Classical(intensity="lambda", loading="theta", claims=ANY, volatility="sigma")
STATES = [sr.State(intensity=rate, claims=sr.AnyLaw(1)) for rate in (1, 3)]
TWO = sr.Modulated(generator=[[-1, 1], [2, -2]], premium=2, states=STATES)
FILE = 'kind = "classical"\nintensity = 1\npremium = 2\nclaims = { law = "any", mean = 1 }\n'

# The model, the options, a true formula, and a slip in it.
TRUE = [
    (CLASSICAL, {}, r"\psi(0) = \frac{\lambda\mu}{c}", ("(0)", "(1)")),
    (
        CLASSICAL,
        {"transform": "s"},
        r"\frac{c\psi(0) - \lambda(1 - \hat f(s))/s}{cs - \lambda(1 - \hat f(s))}",
        ("f(s)", "f(c)"),
    ),
    (
        NUMERIC,
        {"transform": 2, "survival": True},
        r"\frac{1/6}{2 - \frac53 \int_0^\infty e^{-2x} (1 - F(x)) dx}",
        ("{2 -", "{2 +"),
    ),
    (
        PERTURBED,
        {"transform": "s", "survival": True},
        "theta*lambda*mu/((1 + theta)*lambda*mu*s + sigma^2*s^2/2 - lambda*(1 - fhat(s)))",
        ("/2", "/3"),
    ),
    (CLASSICAL, {"deficit_max": "y"}, r"G(0, y) = \frac{\lambda}{c} \int_0^y \bar F(x) dx", (r"\bar F", "F")),
    (NUMERIC, {"deficit_over": "y"}, r"\psi(0) = \frac56 \int_y^\infty (x - y) dF(x)", ("x - y", "x + y")),
    (NUMERIC, {"deficit_at": 2, "given_ruin": True}, "g(0) = 1 - F(2)", ("F(", "f(")),
    (CLASSICAL, {"deficit_at": "y", "surplus_at": "x"}, "g(0) = lambda*f(x + y)/c", ("x + y", "x * y")),
    (TWO, {"deficit_at": 1, "start": "stationary"}, "g(0) = Fbar_1(1)/3 + Fbar_2(1)/2", ("_2", "_1")),
    (NUMERIC, {}, "psi(0) = -5*fhat'(0)/6", ("-", "+")),
    (sr.Classical(intensity=1, premium=1, claims=sr.AnyLaw(1)), {}, "psi(u) = 1", ("1", "0")),
]


@pytest.mark.parametrize(("model", "options", "formula", "slip"), TRUE)
def test_a_true_formula_is_proved_and_a_slip_refuted(model, options, formula, slip):
    quantity = model.ruin(**options)
    verdict = quantity.check(formula)
    assert verdict == "proved" and "every claim law" in verdict.reason
    assert ("and a density" in verdict.reason) == ("dF" in formula or "surplus_at" in options)
    assert quantity.check(formula.replace(*slip)) == "refuted"


@pytest.mark.parametrize(
    ("options", "formula", "law"),
    [
        ({}, "psi(u) = exp(-u/6)/(6/5)", "Erlang"),
        ({}, "psi(u) = psi(0) e^(-R u), where R is the adjustment coefficient", "Erlang"),
        ({"deficit_over": "y"}, "psi(0) = 5*Fbar(y)/6", "Erlang"),
        ({}, "psi(u) <= exp(-u/6)", "Mixture"),
        ({}, "psi(0) = 5/6 + max(Fbar(9/10) - 9/10, 0)", "Constant"),
        ({}, "psi(u) <= exp(-u/100)", "Pareto"),
    ],
)
def test_a_formula_for_some_laws_is_refuted_by_another(options, formula, law):
    verdict = NUMERIC.ruin(**options).check(formula)
    assert verdict == "refuted" and law in verdict.reason
    assert verdict.as_dict()["counterexample"]["law"].startswith(law)


@pytest.mark.parametrize(
    "formula",
    [
        "psi(0) = 5/6 + Fbar(1)*max(F(1/100) - 1/2, 0)",  # fails only for laws with much mass near 0
        r"\psi(0) = \frac56 \int_{-1}^\infty \bar F(x) dx - \frac56",  # the laws' formulas end at 0
    ],
)
def test_what_no_law_refutes_is_not_thereby_proved(formula):
    assert NUMERIC.ruin().check(formula) == "undecided"


@pytest.mark.parametrize("model", [CLASSICAL, sr.load("classical-exponential")])
def test_psi_at_zero_does_not_keep_its_value_without_net_profit(model):
    assert model.ruin().check("psi(u) = psi(0)*c/(lambda*mu), for c < lambda*mu") == "undecided"


def test_a_rounded_value_is_only_confirmed():
    assert [NUMERIC.ruin().check(f"psi(0) = {x}") for x in ("0.8333", "0.8335")] == ["confirmed", "refuted"]


def test_a_proof_that_a_law_contradicts_is_undecided(monkeypatch):
    monkeypatch.setattr(every_law, "known_value", lambda *given: sympy.Rational(1, 2))
    verdict = NUMERIC.ruin().check("psi(0) = 1/2")
    assert verdict == "undecided" and "and yet" in verdict.reason


def test_what_solve_prints_reads_back(run):
    Path("m.toml").write_text(FILE)
    for style in ("text", "latex"):
        printed = run("solve", "m.toml", "--format", style).stdout
        assert run("check", "m.toml", "--formula", printed, "--json")["verdict"] == "proved"
        run("check", "m.toml", "--formula", printed.replace("2*s", "3*s").replace("2 s", "3 s"), status=1)
    (formula,) = json.loads(run("solve", "m.toml", "--deficit-over", "y", "--format", "json").stdout)["formulas"]
    assert run("check", "m.toml", "--deficit-over", "y", "--formula", formula, "--json")["verdict"] == "proved"
    assert "every law with a discount" in run("solve", "m.toml", "--discount", "1", status=3).stderr
    assert run("info", "m.toml", "--json")["features"] == ["an arbitrary law"]


@pytest.mark.parametrize(
    "command",
    [
        *("eval --u 0", "eval --u 1 --certify", "capital --target 0.01", "simulate --u 1", "bounds --u 1"),
        *(
            "asymptote",
            "moments --u 1",
            "scale",
            "optimise --u 1 --discount 0.1",
            "check --table t.csv",
        ),
    ],
)
def test_numbers_are_refused(run, command):
    Path("m.toml").write_text(FILE)
    Path("t.csv").write_text("u,psi\n0,0.5\n")
    name, *options = command.split()
    message = run(name, "m.toml", *options, status=2).stderr
    assert 'law = "any"' in message or "an arbitrary law" in message


@pytest.mark.parametrize(
    "build",
    [
        lambda: sr.Mixture([1], [ANY]),
        lambda: sr.Renewal(wait=ANY, claims=ANY, premium=1),
        lambda: sr.Gains(intensity=1, sizes=ANY),
        lambda: sr.Shock(1, 1, rate=1, claims=ANY),
    ],
)
def test_it_stands_only_as_claims(build):
    with pytest.raises(sr.InputError, match="by itself"):
        build()
