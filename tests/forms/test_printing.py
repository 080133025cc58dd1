"""What is printed looks as in a paper, and still says what the model does."""

import re
import subprocess
import warnings
from fractions import Fraction as F

import pytest
import sympy
from click.testing import CliRunner
from programs import assert_programs_match, needs, python_function

import symruin as sr
from symruin.cli import main
from symruin.forms.export.breaking import ROOM, pieces, width

ERLANG = sr.Classical(intensity=1, premium=2, claims=sr.Erlang(3, 3))
LATTICE = sr.Discrete({(1, 1): ["8/10", "1/10", 0, 0, "1/10"]})
THRESHOLD = sr.Classical(
    intensity="lambda", premium="c", claims=sr.Exponential(rate="beta"), layers=[sr.Layer(above="b", dividend="d")]
)


def test_polynomials_have_no_fractions():
    # (2k − 1)(k + 3)³ + 27 = k (2k³ + 17k² + 45k + 27)
    form = ERLANG.ruin().closed_form()
    assert "P(k) = 2*k^3 + 17*k^2 + 45*k + 27\n" in form.export()
    assert sympy.Poly(form.polynomial).LC() == 1
    assert "P(k) = c*mu*k + c - lambda*mu\n" in sr.load("classical-exponential").ruin().closed_form().export()


@pytest.mark.parametrize(("model", "style"), [(ERLANG, "text"), (LATTICE, "latex")])
def test_complex_pairs_have_real_constants_that_read_back(model, style):
    text = model.ruin().closed_form().export(style)
    assert not re.search(r"\b(re|im|Abs|arg)\b", text)
    exact = re.split(r"(?:\\paragraph\{)?With constants", text)[0]
    assert model.ruin().check(exact).verdict in ("proved", "confirmed")


def test_the_threshold_model_is_solved_for_its_coefficients():
    text = THRESHOLD.ruin().closed_form().export()
    assert all(f"\n  {name} = " in text for name in ("A_1", "A_2", "B_1"))
    assert THRESHOLD.ruin().check(text) == "proved"


def test_the_result_alone():
    def run(*words):
        return CliRunner().invoke(main, ["solve", *words, "--result-only"])

    assert run("classical-exponential").output == "psi(u) = lambda*mu*exp(u*(lambda/c - 1/mu))/c\n"
    assert "text or latex" in run("classical-exponential", "--format", "c").output
    rounded = ERLANG.ruin().closed_form().export("latex", 8, result_only=True)
    assert "k_" not in rounded and ERLANG.ruin().check(rounded) == "confirmed"


@pytest.mark.parametrize("shape", ["s/t", "s/7", "sqrt(s/t)/3", "2*s*t", "exp(-u)*(1 + s/t)", "(1 + s/t)*(2 + t/s)"])
def test_a_broken_line_keeps_its_value(shape):
    from symruin.reading.formulas.builder import Builder
    from symruin.reading.formulas.clauses import read_expression

    u = sympy.Symbol("u")
    parts = {name: sum((-1) ** n * (step * n + 1) * u**n for n in range(15)) for name, step in (("s", 37), ("t", 53))}
    value = sympy.sympify(shape, parts)
    lines = pieces(sympy.latex(value))
    assert len(lines) > 1 and max(map(width, lines)) <= ROOM
    read = Builder({"u": u}).exact(read_expression(" ".join(lines), {"u"}))
    assert float(read.subs(u, 2)) == pytest.approx(float(value.subs(u, 2)), rel=1e-12)


def pages_of(forms, folder):
    """How many pages they take. No line may pass the margin."""
    body = "\n".join(form.export("latex") for form in forms)
    (folder / "a.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"
    )
    log = subprocess.run(
        ["pdflatex", "-halt-on-error", "a.tex"], cwd=folder, capture_output=True, text=True, stdin=subprocess.DEVNULL
    ).stdout
    assert "Overfull" not in log
    return int(re.search(r"\((\d+) pages?", log)[1])


@needs("pdflatex")
def test_lines_stay_within_the_margin(tmp_path):
    quantities = sr.load("snoussi-2002").ruin(), THRESHOLD.dividends(discount="delta"), ERLANG.ruin()
    assert pages_of([quantity.closed_form() for quantity in quantities], tmp_path) <= 4


def test_programs_take_any_name(tmp_path):
    names = ["floor", "math_errhandling", "NA_real_", "Re", "mp", "None", "function", "symruin_power", "cexpl", "I"]
    model = sr.Classical(intensity="+".join(names), premium="int", claims=sr.Exponential(rate="sqrt_"))
    point = dict.fromkeys(names, F(1, 8)) | {"int": 2, "sqrt_": 1}
    assert_programs_match(model.ruin(), [0, 1], tmp_path, point)


def test_python_gives_no_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        symbolic = python_function(sr.Classical(intensity=1, premium="c", claims=sr.Erlang(3, 3)).ruin())
        assert float(symbolic(1, c=2)) == pytest.approx(float(python_function(ERLANG.ruin())(1)))
