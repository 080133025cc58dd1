"""The words around a table may repeat the model, and may not contradict it. psi(5) = 0.8 / e = 0.294304."""

import openpyxl
import pytest

import symruin as sr
from symruin.proof.check.headings import Headings
from symruin.proof.check.readings import check_table
from symruin.reading.tables.layouts import from_latex
from symruin.solvers.problem import problem_of

PLAIN = sr.Classical(intensity=1, premium="5/4", claims=sr.Exponential(1))
OPEN = sr.Classical(intensity=1, loading="theta", claims=sr.Exponential(1))
GAMMA = sr.Classical(intensity=1, loading="1/4", claims=sr.Erlang(2, rate=3))
CEDED = sr.Classical(intensity=1, loading="1/4", claims=sr.Exponential(1, share="1/2"))
STATES = sr.Modulated(
    generator=[[-3, 3], [4, -4]],
    premium=5,
    states=[sr.State(intensity=n, claims=sr.Exponential(1)) for n in (1, 2)],
)


def captioned(model, caption, unjudged=()):
    """With a loading of 1/4, psi(0) is 0.8 whatever the law."""
    layout = from_latex(r"\begin{tabular}{lll} u & state & psi \\ 0 & 1 & 0.8000 \end{tabular}", around=caption)
    return check_table(layout, Headings(problem_of(model.ruin()), unjudged=unjudged))


@pytest.fixture
def check(tmp_path):
    def verdict(text, model=PLAIN):
        (tmp_path / "t.csv").write_text(text.replace(" / ", "\n"), encoding="utf-8")
        return model.ruin().check_table(tmp_path / "t.csv")

    return verdict


@pytest.mark.parametrize(
    ("model", "words"),
    [
        *((PLAIN, words) for words in ("c = 1.2", "lambda = 2", "theta = 0.2", "theta = 1/5", "mu = 2", "sigma = 0.5")),
        *((PLAIN, words) for words in ("premium rate 1.2", "10% safety loading", "claims with mean 2", "t ≤ 10")),
        *((PLAIN, words) for words in ("Pareto claims", "barrier at b = 10", "100 psi(u)", "entries in percent")),
        (GAMMA, "lambda = 3"),
        (STATES, "lambda_1 = 2"),
    ],
)
def test_a_caption_of_another_model_is_refused(model, words):
    with pytest.raises(sr.InputError, match=f"--unjudged '{words[:6]}"):
        captioned(model, f"Ruin, {words}.")
    assert captioned(model, f"Ruin, {words}.", [words]).rows


@pytest.mark.parametrize(
    ("model", "caption"),
    [
        (PLAIN, "Exponential claims, c = 5/4, lambda = mu = 1, theta = 25%, n = 100"),
        (PLAIN, "c = 1.1 lambda mu, 1 + theta = 2, c - lambda = 3, hat lambda = 0.98"),
        (PLAIN, "Safety loading lambda = 0.25, and a premium 25% above the claims"),
        (PLAIN, "theta = 0.1 (left) and 0.25 (right); see Table 3 for Pareto claims"),
        (GAMMA, "Gamma claims with lambda = 3, mu = 0.667, sigma = 0.47 and c = 0.83"),
        (CEDED, "Claims with mean 1, theta = 0.3"),
        (STATES, "lambda_1 = 1, lambda_2 = 4, c = 5"),
    ],
)
def test_a_caption_may_repeat_the_model(model, caption):
    assert captioned(model, caption).rows


@pytest.mark.parametrize(
    ("text", "right", "wrong"),
    [
        ("u,loading,psi / 5,{},0.2943", "0.25", "0.2"),
        ("u,θ (%),psi / 5,{},0.2943", "25", "20"),
        ("u,Premium rate c,psi / 5,{},0.2943", "1.25", "1.2"),
        ("u,Exact (λ = {}) / 5,0.2943", "1", "2"),
        ("u,theta{} / 5,0.2943", "0.25", "0.1"),
        ("c = {} / u,psi / 5,0.2943", "1.25", "1.5"),
        ("Table 1: ruin with c = {} and λ = 1 / u,psi / 5,0.2943", "1.25", "1.5"),
        ("# premium {} / u,psi / 5,0.2943", "1.25", "1.5"),
        ("u,psi / 5,0.2943 / With a loading of {}", "25%", "10%"),
        ("u,psi,note / 5,0.2943,{}", "within 1%", "in percent"),
        ("u,psi,note / 5,0.2943,{}", "c = 1.25", "%"),
    ],
)
def test_a_table_may_repeat_the_model_and_no_other(check, text, right, wrong):
    assert check(text.format(right)) == "confirmed"
    with pytest.raises(sr.InputError, match="--unjudged"):
        check(text.format(wrong))


def test_a_repeated_parameter_is_that_of_its_row(check):
    assert check("u,theta,c,psi / 0,0.25,1.25,0.8000 / 0,1,2,0.5000", OPEN) == "confirmed"
    with pytest.raises(sr.InputError, match=r"line 3.*premium is 2"):
        check("u,theta,c,psi / 0,0.25,1.25,0.8000 / 0,1,1.25,0.5000", OPEN)
    with pytest.raises(sr.InputError, match=r"line 3.*intensity is 2"):
        check("u,state,lambda,psi / 0,1,1,0.3 / 0,2,1,0.3", STATES)


def test_the_name_of_a_sheet_may_not_set_a_horizon(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "T = 5"
    for row in (["u", "psi"], [5, 0.2943]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(sr.InputError, match="horizon"):
        PLAIN.ruin().check_table(tmp_path / "t.xlsx")


def test_a_double_in_percent_keeps_its_allowance(check):
    assert check("u,psi (%) / 300,7.0052086101572165e-25") == "confirmed"
    assert check("u,psi (%) / 300,7.005208610167216e-25") == "refuted"


def test_a_caption_of_another_quantity_is_refused():
    with pytest.raises(sr.InputError, match="another quantity"):
        captioned(PLAIN, "Expected time to ruin")
    assert captioned(PLAIN, "Ruin probabilities and the expected time to ruin") == "confirmed"


def test_a_verdict_names_what_it_did_not_compare():
    reason = captioned(PLAIN, "Based on 100 psi(u) estimates, c = 1.25, beta = 2").reason
    assert "text not read: line 1 (Based on" in reason and reason.endswith("not compared with the model: beta = 2")


def test_an_approximation_is_refuted_only_by_a_tolerance(check, tmp_path):
    assert check("u,Exact,Asymptotic / 5,0.2953,0.3000") == "refuted"
    assert check("u,Exact,Asymptotic / 5,0.2943,0.3000") == "undecided"
    assert PLAIN.ruin().check_table(tmp_path / "t.csv", tolerance="0.001") == "refuted"


def test_single_precision_is_another_reading(check):
    assert "single precision" in check("u,psi / 5,0.2943035364151001").hint
    assert check("u,psi / 5,0.2943035364151101") == check("u,psi / 5,0.2953000068664551") == "refuted"
