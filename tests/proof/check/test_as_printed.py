"""Formulas as books print them, the roots that they name, and what a verdict on them may say."""

import random

import pytest
from textbook import BARRIER, ERLANG, FORMULAS, GAMBLER, MEAN, RATE, TWO, classical

import symruin as sr

HALF, TRUE = classical(sr.Exponential(1), 1, premium=2), r"\tfrac12 e^{-u/2}"
GENERAL = r"\frac{\lambda\mu}{c}e^{-(1/\mu-\lambda/c)u}"
LUNDBERG = r"\lambda + cR = \lambda\alpha^2/(\alpha - R)^2"


def outcome(model, formula, **event):
    try:
        return model.ruin(**event).check(formula).verdict
    except sr.InputError:
        return "refused"


@pytest.mark.parametrize(
    ("model", "event", "formula", "verdict"), [x[1:] for x in FORMULAS], ids=[x[0] for x in FORMULAS]
)
def test_textbook_formulas(model, event, formula, verdict):
    found = model.ruin(**event).check(formula)
    assert found == verdict, found.reason
    if verdict == "confirmed" and r"\le" not in formula:
        assert found.digits >= 25 and "points" in found.reason and "no proof" in found.reason


def test_a_slip_in_a_sign_or_a_digit_does_not_pass(no_hints):
    rng, others = random.Random(0), dict(zip("+-12", "-+23"))
    for name, model, event, formula, _ in FORMULAS:
        if name in ("loading", "indexed", "renewal", "hypergeometric", "constant claims"):
            for n in rng.sample([n for n, typed in enumerate(formula) if typed in others], 2):
                slipped = formula[:n] + others[formula[n]] + formula[n + 1 :]
                assert outcome(model, slipped, **event) not in ("proved", "confirmed"), slipped


@pytest.mark.parametrize(
    ("model", "formula", "verdict"),
    [
        (HALF, r"\psi(u) = e^{-Ru}/2 \text{ where R solves } 1 + 2R = 1/(1 - R)", "undecided"),
        (HALF, r"\psi(u) = e^{-Ru}/3 \text{ where R solves } 1 + 2R = 1/(1 - R)", "refuted"),
        (HALF, "psi(u) = e^(-Ru)/2, 1 + 2R = 1/(1 - R), R > 0", "proved"),
        (HALF, "psi(u) = e^(-Ru)/2, 1 + 2R = 1/(1 - R), R < 0", "refused"),
        (ERLANG, rf"\psi(u) \le e^{{-Ru}} \text{{ where R is the largest root of }} {LUNDBERG}", "refuted"),
        (HALF, "psi(u) = e^(-Ru)/2, R = 1/2 = 1/3", "refuted"),
        (HALF, "psi(u) = e^(-Ru)/2, R = 1/2, R = 1/3", "refuted"),
        (HALF, "psi(u) = a, a = b, b = a", "refused"),
        (HALF, rf"\psi(u) = {TRUE}, R = 1/2", "refused"),
        (MEAN, rf"\psi(u) = {GENERAL}, \quad c = 2\lambda\nu", "refused"),
        (MEAN, r"\psi(u) = e^{-u/(2\mu)}/2 \text{ if } \rho = 1/2, \text{ where } \rho = \lambda\mu/c", "proved"),
        (MEAN, rf"\psi(u) = {GENERAL}, c < 1.001\lambda\mu", "proved"),
        (MEAN, r"\psi(u) = e^{-(1/\mu-\lambda/c)u}, c < 1.001\lambda\mu", "refuted"),
        (HALF, rf"\psi(u) = {TRUE}, \quad \psi(0) = 1/3", "refuted"),
        (HALF, rf"\psi(u) = {TRUE} = e^{{-u}}/2", "refuted"),
        (HALF, rf"\psi(2) = {TRUE}", "refused"),
        (HALF, rf"\psi(u) \sim {TRUE}", "refused"),
        (HALF, rf"\psi(u) = {TRUE}, \quad u = 0, 1, \dots", "refused"),
        (HALF, rf"P(T \le 5) = {TRUE}", "refused"),
        (HALF, rf"E[T \mid T < \infty] = {TRUE}", "refused"),
        (HALF, f"% ruin\n\\begin{{equation}}\n \\psi(u) =\n {TRUE}, \\tag{{3}} \\end{{equation}}", "proved"),
        (HALF, rf"\psi(u) = {TRUE} \quad (3.1)", "proved"),
        (HALF, r"\psi(u) \le e^{-0.5001u}", "refuted"),
        (HALF, r"\psi(u) \le 1 - u/10^{12}", "refuted"),
        (HALF, r"\psi(u) > e^{-u}/2", "refuted"),
        (HALF, r"\psi(u) > e^{-u}/2, u > 0", "proved"),
        (TWO, r"\psi_1(u) = (3/5)^u/2", "proved"),
        (TWO, r"\psi(u) = (3/5)^u/2", "refused"),
        (TWO, r"\psi_i(u) = a_i (3/5)^u, u \ge 1, i = 1, 2, a_1 = 1/2, a_2 = 7/6", "proved"),
        (TWO, r"\psi_i(u) = (3/5)^u/2, u \ge 1, i = 1, 2", "refuted"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_every_clause_counts(no_hints, model, formula, verdict):
    assert outcome(model, formula) == verdict


@pytest.mark.parametrize(
    "factor",
    [
        r"1 + I_0(u) e^{-10^6 (u - 9/2)^2}",
        r"2^{\lfloor u/10^7 \rfloor}",
        r"\max(1, u^2/10^{14})",
        r"\operatorname{erf}(10^9 - u)",
        r"1_{\{u \ne 22/5\}}",
    ],
)
def test_what_the_points_cannot_feel_is_not_confirmed(no_hints, factor):
    assert outcome(HALF, rf"{TRUE} \cdot ({factor})") in ("undecided", "refuted")


@pytest.mark.parametrize(
    ("model", "formula", "words"),
    [
        (HALF, rf"\phi(u) = 1 - {TRUE}", "for survival"),
        (sr.Discrete({(1, 1): ["p", 0, "1 - p"]}), "((1-p)/p)^u, u >= 1", 'ruin = "at-zero"'),
        (RATE, r"\frac{\lambda\beta}{c}e^{-(1/\beta-\lambda/c)u}", "rate and mean swapped, for beta"),
        (MEAN, r"e^{-(1/\mu-\lambda/c)u}", "multiply it by lambda*mu/c"),
        (MEAN, GENERAL.replace(r"\mu-", r"\mu+"), "- for the + at character 31"),
        (HALF, "e^(u/2)/2", "a minus before character 4"),
        (GAMBLER, "((1-p)/p)^u", "for u > 0 alone"),
        (HALF, "1/(2 + u)", None),
    ],
)
def test_a_refutation_helps(model, formula, words):
    found = model.ruin().check(formula)
    assert found == "refuted" and (words in found.hint and found.hint in found.reason if words else found.hint is None)


@pytest.mark.parametrize(
    ("quantity", "style", "verdict"),
    [
        (TWO.ruin(), "text", "proved"),
        (TWO.ruin(), "latex", "proved"),
        (RATE.ruin(transform="s"), "text", "proved"),
        (BARRIER.ruin(dividends=True, discount="d"), "latex", "proved"),
        (sr.load("renewal-erlang").ruin(), "text", "confirmed"),  # as it has rounded constants too
    ],
)
def test_a_whole_closed_form_reads_back(no_hints, quantity, style, verdict):
    assert quantity.check(quantity.closed_form().export(style)) == verdict


def test_a_closed_form_with_a_slip_does_not(no_hints):
    text = TWO.ruin().closed_form().export()
    assert "7*" in text and outcome(TWO, text.replace("7*", "8*")) == "refuted"


def test_the_left_side_may_give_an_option_a_letter():
    assert outcome(HALF, r"\psi(u, z) = \tfrac12 e^{-u/2 - z}", deficit_over="y") == "proved"
    assert outcome(HALF, r"\psi(u, z) = \tfrac12 e^{-u/2 - y}", deficit_over="y") == "refused"


def test_the_formula_is_shown_as_it_was_read(run):
    found = run(
        "check", "classical-exponential", "--formula", r"\psi(x)=\rho e^{-(1-\rho)x/\mu},\ \rho=\lambda\mu/c", "--json"
    )
    assert found["reading"] == ["psi(x) = rho*e^(-(1 - rho)*x/mu)", "rho = lambda*mu/c"]
