"""What is printed looks as in a paper, and still says what the model does."""

import re
import subprocess
import warnings
from fractions import Fraction as F

import pytest
import sympy
from click.testing import CliRunner
from flint import acb
from programs import assert_programs_match, needs, python_function

import symruin as sr
from symruin.cli import main
from symruin.forms.export.breaking import ROOM, pieces, width
from symruin.forms.solution import U
from symruin.maths.balls.precision import working
from symruin.maths.symbolic.enclose import enclose
from symruin.proof.check.stated import read
from symruin.reading.formulas.builder import Builder
from symruin.reading.formulas.clauses import read_expression
from symruin.reading.formulas.sheets import as_clauses
from symruin.reading.formulas.tree import spelled
from symruin.solvers.problem import problem_of

ERLANG = sr.Classical(intensity=1, premium=2, claims=sr.Erlang(3, 3))
LATTICE = sr.Discrete({(1, 1): ["8/10", "1/10", 0, 0, "1/10"]})
THRESHOLD = sr.Classical(
    intensity="lambda", premium="c", claims=sr.Exponential(rate="beta"), layers=[sr.Layer(above="b", dividend="d")]
)


def assert_reads_back(quantity, text):
    """As `check` reads it, but compared at one surplus, which is far quicker than a verdict."""
    ((_, (claim,)),) = read([text], problem_of(quantity), {}).variants
    with working(200):
        found = [complex(enclose(formula.body, {U: acb(2)})) for formula in claim]
    assert found == pytest.approx([quantity(2, state + 1) for state in range(len(claim))], rel=1e-12)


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
    assert_reads_back(model.ruin(), exact)


def test_the_threshold_model_is_solved_for_its_coefficients():
    """That they are right is proved in docs/paper.md."""
    text = THRESHOLD.ruin().closed_form().export()
    assert all(f"\n  {name} = " in text for name in ("A_1", "A_2", "B_1"))


def test_the_result_alone():
    def run(*words):
        return CliRunner().invoke(main, ["solve", *words, "--result-only"])

    assert run("classical-exponential").output == "psi(u) = lambda*mu*exp(u*(lambda/c - 1/mu))/c\n"
    assert "text or latex" in run("classical-exponential", "--format", "c").output
    rounded = ERLANG.ruin().closed_form().export(result_only=True).partition("~=")[2].replace("\n", " ")
    assert float(sympy.sympify(rounded).subs("u", 1)) == pytest.approx(ERLANG.ruin()(1), rel=1e-13)


@pytest.mark.parametrize("shape", ["s/t", "s/7", "sqrt(s/t)/3", "2*s*t", "exp(-u)*(1 + s/t)", "(1 + s/t)*(2 + t/s)"])
def test_a_broken_line_keeps_its_value(shape):
    u = sympy.Symbol("u")
    parts = {name: sum((-1) ** n * (step * n + 1) * u**n for n in range(15)) for name, step in (("s", 37), ("t", 53))}
    value = sympy.sympify(shape, parts)
    lines = pieces(sympy.latex(value))
    assert len(lines) > 1 and max(map(width, lines)) <= ROOM
    found = Builder({"u": u}).exact(read_expression(" ".join(lines), {"u"}))
    assert float(found.subs(u, 2)) == pytest.approx(float(value.subs(u, 2)), rel=1e-12)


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
    quantities = sr.load("snoussi-2002").ruin(), THRESHOLD.dividends(discount="delta")
    assert pages_of([quantity.closed_form() for quantity in quantities], tmp_path) <= 3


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


def many_states(size):
    numbers = range(1, size + 1)
    rows = [[f"a_{i}{j}" for j in numbers] for i in numbers]
    for i, row in enumerate(rows):
        row[i] = f"-({'+'.join(row[:i] + row[i + 1 :])})"
    laws = [sr.Exponential(mean=f"mu_{i}") for i in numbers]
    states = [sr.State(intensity=f"lambda_{i}", claims=law) for i, law in zip(numbers, laws)]
    return sr.Modulated(generator=rows, premium="c", states=states)


@needs("pdflatex")
def test_six_states_fit_two_pages(tmp_path):
    assert pages_of([many_states(6).ruin().closed_form()], tmp_path) <= 2


def test_a_determinant_reads_back():
    """Against the model at one point, since the symbols would make it slow. LaTeX must give the same clauses."""
    model = many_states(3)
    point = {x.name: n % 3 + 1 for n, x in enumerate(sorted(model.free_symbols, key=str))} | {"c": 9}
    form = model.ruin(discount=1, ruin_state=2).closed_form()
    text = form.export()
    read_as = [[spelled(c.sides[-1]) for c in as_clauses(x, point)] for x in (text, form.export("latex"))]
    determinants = [[x[x.index("det") :] for x in sides if "det" in x] for sides in read_as]
    assert len(determinants[0]) == 4 and determinants[0] == determinants[1]
    text = re.sub(r"\w+", lambda name: str(point.get(name[0], name[0])), text)
    assert_reads_back(model.subs(point).ruin(discount=1, ruin_state=2), text)


def test_a_determinant_is_not_shown_where_roots_are_lost():
    """With states that are all alike, most roots have no weight in the first state, or repeat."""
    states = [sr.State(intensity="lambda", claims=sr.Exponential(mean="mu"))] * 3
    rows = [["-2*a" if i == j else "a" for j in range(3)] for i in range(3)]
    assert "det" not in sr.Modulated(generator=rows, premium="c", states=states).ruin().closed_form().export()


def test_a_form_with_a_determinant_keeps_its_other_uses():
    model = many_states(3)
    form, point = model.ruin().closed_form(), {x.name: 1 for x in model.free_symbols} | {"mu_2": 2, "a_12": 3}
    with pytest.raises(sr.InputError, match="net profit"):
        form.subs(point)
    fixed = form.subs({name: value for name, value in point.items() if name[0] != "c"}).subs(c=5)
    assert fixed(1, 2) == model.subs(point | {"c": 5}).ruin()(1, 2)
    at_point = form.polynomial.xreplace({x: (point | {"c": 5})[x.name] for x in form.symbols})
    assert sympy.nsimplify(sympy.expand(at_point - fixed.polynomial)) == 0
