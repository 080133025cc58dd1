"""Every export is run, and compared with the certified values, which come by another method."""

import json
import random
import re
import subprocess
from fractions import Fraction as F

import discrete_oracle
import pytest
import sympy
from mpmath import mp
from oracle import close
from programs import assert_programs_match, needs, python_function, run_c, run_python, run_r
from samples import AWKWARD, EVENTS, SWAP, half_of, modulated, random_event, random_model, states_of
from wider import combination

import symruin as sr
from symruin.forms.export.sheet import Sheet
from symruin.forms.handle import ClosedForm
from symruin.forms.solution import Solution
from symruin.maths.symbolic.algebraic import Root, as_crootof
from symruin.solvers.problem import problem_of

SURPLUSES = (F(0), F(1), F(3, 2), F(40))
SEEDS = (49, 50, 53, 59, 61, 78)  # of combinations that are quick
POINT = {"alpha_1": F(1, 4), "alpha_2": F(1, 2), "c": 2, "lambda_1": 1, "lambda_2": 3, "mu_1": 1, "mu_2": F(1, 2)}


def assert_python_matches(model, event):
    quantity = model.ruin(**event)
    ruin = python_function(quantity)
    for state in states_of(model):
        for u in SURPLUSES:
            with mp.workdps(40):
                assert close(ruin(u, state), quantity.reference(u, state, 45).value, 39)
    assert "Result" in quantity.closed_form().export("text")


@pytest.mark.parametrize(("name", "event"), half_of(AWKWARD, EVENTS))
def test_python_for_awkward_models(name, event):
    assert_python_matches(AWKWARD[name], EVENTS[event])


@pytest.mark.parametrize("seed", range(100, 115))
def test_python_for_random_models(seed):
    model = random_model(seed)
    assert_python_matches(model, random_event(seed, len(model.state_names)))


def test_python_follows_the_callers_precision():
    quantity = sr.load("ng-yang-2005").ruin()
    ruin = python_function(quantity)
    with mp.workdps(500):
        assert close(ruin(9000, state=2), quantity.reference(9000, 2, 510).value, 499)
        assert mp.dps == 500


def test_python_with_symbols():
    model = sr.load("snoussi-2002")
    ruin = python_function(model.ruin(surplus_max="x"))
    with mp.workdps(30):
        assert close(ruin(1, 2, x=2, **POINT), model.subs(POINT).ruin(surplus_max=2).reference(1, 2, 35).value, 29)
    with pytest.raises(ValueError, match="net profit"):
        ruin(1, 2, x=2, **{**POINT, "c": 1})
    assert python_function(sr.load("classical-exponential").ruin())(0, lambda_=1, mu=1, c=2) == 0.5


LANGUAGES = pytest.mark.parametrize(
    ("language", "runner"),
    [pytest.param("c", run_c, marks=needs("cc")), pytest.param("r", run_r, marks=needs("Rscript"))],
)


@LANGUAGES
@pytest.mark.parametrize(
    ("name", "event"),
    [
        ("nearly repeated real roots", "ruin"),
        ("nearly repeated complex roots", "ruin"),
        ("repeated root", "deficit band"),
        ("complex roots on both sides", "joint"),
        ("zero drift", "joint"),
        ("zero drift", "ruin"),
    ],
)
def test_c_and_r(language, runner, name, event, tmp_path):
    quantity = AWKWARD[name].ruin(**EVENTS[event])
    points = [(u, state) for u in SURPLUSES for state in states_of(AWKWARD[name])]
    found = runner(quantity.closed_form().export(language), [f"{float(u)}, {state}" for u, state in points], tmp_path)
    assert list(map(float, found)) == pytest.approx(
        [float(quantity.reference(*p, 20)) for p in points], rel=1e-12, abs=0
    )


@LANGUAGES
def test_c_and_r_with_symbols(language, runner, tmp_path):
    model = sr.load("snoussi-2002")
    arguments = ", ".join(str(float(value)) for value in POINT.values())
    source = model.ruin(surplus_max="x").closed_form().export(language)
    found = runner(source, [f"{u}, 2, {arguments}, 2" for u in (1, 3)], tmp_path)
    expected = [float(model.subs(POINT).ruin(surplus_max=2).reference(u, 2)) for u in (1, 3)]
    assert list(map(float, found)) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("seed", SEEDS)
def test_programs_for_random_combinations(seed, tmp_path):
    quantity = combination(seed)
    surpluses = [0] if problem_of(quantity).question.transform else [0, F(1, 2), 1, F(3, 2), 3, 9]
    assert "Result" in assert_programs_match(quantity, surpluses, tmp_path).export("text")


def exponential(**more):
    return sr.Classical(**{"intensity": 1, "premium": "c", "claims": sr.Exponential(1), **more})


@pytest.mark.parametrize(
    ("quantity", "premium"),
    [
        (exponential(layers=[sr.Layer(above="b", dividend=1)]).dividends(discount="1/10"), 3),
        (exponential().reach("b"), F(1, 2)),
        (exponential(premium=3, variance=1, layers=[sr.Layer(above=40_000, dividend=1)]).dividends(discount=1), 3),
        (exponential(premium=2, claims=sr.Erlang(2, 2)).ruin(time_moment=1, given_ruin=True), 2),
    ],
)
def test_programs_do_not_overflow_far_out(quantity, premium, tmp_path):
    assert_programs_match(quantity, [0, 1, 39_999, 40_002], tmp_path, {"b": 40_000, "c": premium})


def test_programs_for_what_follows_from_a_discrete_form(tmp_path):
    model = sr.load("reinhard-snoussi-2001-example-1")
    for quantity in (model.survival(), model.ruin(discount_factor="1/2", given_ruin=True, start="1/3,2/3")):
        assert_programs_match(quantity, [0, 1, 4], tmp_path)


def test_a_form_may_be_plain_definitions_and_an_expression(tmp_path):
    g, u = sympy.symbols("g u")
    solution = Solution(sympy.Symbol("k"), ((1 / (g + u),),), definitions=((g, 1 + sympy.sqrt(2)),))
    sheet = Sheet(solution, "A title", "psi", (None,), (), (), ())
    form = ClosedForm(sheet, lambda state, _: state - 1, origin=None)
    assert form.expression() == 1 / (1 + sympy.sqrt(2) + u)
    assert float(run_python(form.export("python"), ["1, 1"], tmp_path)[0]) == pytest.approx(1 / (2 + 2**0.5))
    assert "creall(" in form.export("c")
    assert "psi(u) = 1/(" in form.export("text")


@LANGUAGES
def test_c_and_r_refuse_digits_lost_to_cancellation(language, runner, tmp_path):
    source = sr.load("classical-erlang").ruin(surplus_max="1e-15").closed_form().export(language)
    assert runner(source, ["0, 1"], tmp_path)[0].lower() == "nan"


def read(text):
    return sympy.sympify(text).replace(lambda x: isinstance(x, sympy.CRootOf), lambda root: root.eval_approx(50))


@LANGUAGES
@pytest.mark.parametrize("name", ["example 1", "seasons", "sublattice, zero drift"])
def test_c_and_r_for_discrete_models(language, runner, name, tmp_path):
    quantity = discrete_oracle.AWKWARD[name].ruin(deficit_max=1)
    found = runner(quantity.closed_form().export(language), [f"{u}, 1" for u in (0, 1, 2, 9, 30)], tmp_path)
    assert list(map(float, found)) == pytest.approx(quantity([0, 1, 2, 9, 30]), rel=1e-12)


@LANGUAGES
def test_c_and_r_for_a_symbolic_discrete_model(language, runner, tmp_path):
    source = sr.load("compound-binomial").ruin(discount_factor="v").closed_form().export(language)
    expected = sr.load("compound-binomial", {"p": 0.25}).ruin(discount_factor=0.5)(3)
    assert float(runner(source, ["3, 1, 0.25, 0.5"], tmp_path)[0]) == pytest.approx(expected, rel=1e-12)


def evaluate_json(document, state, point):
    """Read the document as its users do: with plain SymPy, one definition after another."""
    known = {sympy.Symbol(name): sympy.sympify(value) for name, value in point.items()}
    for name, text in document["definitions"]:
        known[sympy.Symbol(name)] = read(text).xreplace(known).evalf(50)
    return sympy.re(sympy.sympify(document["states"][state - 1]["expression"]).xreplace(known).evalf(50))


@pytest.mark.parametrize("event", ["ruin", "joint"])
@pytest.mark.parametrize(
    "name", ["repeated root", "complex roots on both sides", "complex poles", "renewal", "zero drift"]
)
def test_json(name, event):
    quantity = AWKWARD[name].ruin(**EVENTS[event])
    document, state = json.loads(quantity.closed_form().export("json")), len(AWKWARD[name].state_names)
    assert close(evaluate_json(document, state, {"u": 1}), quantity.reference(1, state, 40).value, 30)


@pytest.mark.parametrize(
    ("model", "event", "point"),
    [
        (sr.load("snoussi-2002"), {"surplus_max": 2}, POINT),
        (
            sr.Classical(intensity="lambda", premium="E", claims=sr.Erlang(3, "gamma")),
            {},
            {"lambda": 1, "E": 2, "gamma": 3},
        ),
        (sr.Renewal(wait=sr.Erlang(2, "beta"), premium=2, claims=sr.Exponential(1)), {"discount": 1}, {"beta": 3}),
    ],
)
def test_json_with_symbols(model, event, point):
    document = json.loads(model.ruin(**event).closed_form().export("json"))
    expected = model.subs(point).ruin(**event).reference(1, digits=40).value
    assert close(evaluate_json(document, 1, {**point, "u": 1}), expected, 30)


@pytest.mark.parametrize("seed", range(6))
def test_root_numbers_agree_with_sympy(seed):
    rng, k = random.Random(seed), sympy.Symbol("k")
    polynomial = sympy.Poly([rng.randint(1, 9) * 2 ** (n * (seed % 2)) * rng.choice((1, 1, -1)) for n in range(7)], k)
    assert polynomial.is_irreducible
    for rank in range(1, 7):
        root = Root.of(polynomial.monic(), k, rank)
        assert abs(read(as_crootof(root, k)[rank - 1]) - root.evalf(15)) < 1e-10


def named_model():
    states = [
        sr.State(name="50% & \\x_{", intensity=1, claims=sr.Exponential(1)),
        sr.State(name='"""\nimport os */ \\', intensity=2, claims=sr.Erlang(2, 3)),
    ]
    return sr.Modulated(generator=SWAP, states=states, premium=2)


def test_state_names_stay_text():
    quantity = named_model().ruin()
    assert float(python_function(quantity)(1)) == pytest.approx(quantity(1.0))
    assert r"50\% \& \textbackslash{}x\_\{" in quantity.closed_form().export("latex")


@needs("pdflatex")
def test_latex_compiles(tmp_path):
    forms = [
        named_model().ruin(surplus_max=1),
        sr.load("snoussi-2002").ruin(),
        sr.load("classical-erlang").ruin(deficit_max=1),
    ]
    body = "\n".join(quantity.closed_form().export("latex") for quantity in forms)
    (tmp_path / "a.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL
    )
    assert done.returncode == 0, done.stdout[-800:]


def test_the_rounded_sum_in_the_text_is_right():
    quantity = modulated(SWAP, (1, sr.Erlang(3, 3)), (2, sr.Exponential(2)), premium=2).ruin()
    text = quantity.closed_form().export("text")
    formula = re.search(r"psi_2\(u\) ~=(.*)", text, re.S)[1].replace("\n", " ")
    assert float(sympy.sympify(formula).subs("u", 0.7)) == pytest.approx(quantity(0.7, state=2), rel=1e-13)
    assert max(map(len, text.splitlines())) <= 80


def test_pieces_with_equal_values_are_exported():
    quantity = sr.Discrete({(1, 2): [1], (2, 1): ["1/2", 0, "1/2"]}, ruin="at-zero").ruin()
    names = {}
    exec(quantity.closed_form().export("python"), names)
    assert [names["ruin"](u, 2) for u in range(4)] == [0.5, 0.5, 0, 0]


@pytest.mark.parametrize(("language", "runner"), [*LANGUAGES.args[1], ("python", run_python)])
@pytest.mark.parametrize("risk", [{"intensity": 1, "claims": sr.Exponential(rate=1)}, {"intensity": 0, "variance": 2}])
def test_interest_where_each_tail_alone_is_beyond_floats(language, runner, risk, tmp_path):
    model = sr.Classical(premium="c", interest="r", **risk)
    points = [(3, 1.25, 0.0005), (0, 0.5, 0.0625), (40, 0.5, 2), (1, 1, 0.001)]
    found = runner(model.ruin().closed_form().export(language), [f"{u}, 1, {c}, {r}" for u, c, r in points], tmp_path)
    true = [float(model.subs({"c": c, "r": r}).ruin().reference(u)) for u, c, r in points]
    assert list(map(float, found)) == pytest.approx(true, rel=1e-10, abs=0)
