"""A closed form is substituted, called and lambdified, and compared with the certified values."""

import json
import pickle

import numpy as np
import pytest
import sympy
from mpmath import mp
from oracle import close
from pages import ROOT, blocks

import symruin as sr
from symruin.proof import Root

ERLANG = sr.Classical(intensity=1, premium="c", claims=sr.Erlang(3, "lambda"))


def test_substitution_by_name_and_by_symbol():
    form = sr.load("classical-exponential").ruin(deficit_over="y").closed_form()
    fixed = pickle.loads(pickle.dumps(form.subs({form.symbols[0]: 2}, y=1))).subs({"lambda": 1, "mu": 1})
    assert fixed.expression() == sympy.exp(-form.u / 2 - 1) / 2
    assert fixed([0, 3]) == pytest.approx(np.exp([-1, -2.5]) / 2, rel=1e-14)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"c": 1, "lambda": 1, "mu": 1}, "net profit"),
        ({"c": "lambda*mu/2"}, "net profit"),
        ({"d": 1}, "unknown symbol"),
        ({"mu": -1}, "positive"),
    ],
)
def test_substitution_respects_the_assumptions(values, words):
    with pytest.raises(sr.InputError, match=words):
        sr.load("classical-exponential").ruin().closed_form().subs(values)


def test_lambdify_with_irrational_and_complex_roots():
    quantity = ERLANG.subs({"lambda": 3, "c": 2}).ruin()
    form, u = quantity.closed_form(), np.array([0, 1, 9.0])
    found = sympy.lambdify(form.u, form.expression(), "numpy")(u)
    assert found.dtype == float and found == pytest.approx(quantity(u), rel=1e-13)
    with mp.workdps(50):
        assert close(sympy.lambdify(form.u, form, "mpmath")(1), quantity.reference(1, digits=55).value, 47)


def test_lambdify_with_roots_that_depend_on_symbols():
    form = ERLANG.ruin().closed_form()
    true = [ERLANG.subs({"lambda": 3, "c": c}).ruin().reference(1, digits=40) for c in (2, 3)]
    found = sympy.lambdify([form.u, *form.symbols], form)(1, np.array([2.0, 3.0]), 3)
    assert found == pytest.approx(list(map(float, true)), rel=1e-12)
    with mp.workdps(35):
        value = sympy.lambdify([form.u, *form.symbols], form, "mpmath")(1, mp.mpf(2), mp.mpf(3))
        assert close(value.real, true[0].value, 31)


def test_lambdify_gives_each_state():
    quantity = sr.load("reinhard-snoussi-2001-example-1").ruin()
    form = quantity.closed_form()
    assert list(map(float, sympy.lambdify(form.u, form)(3))) == pytest.approx([quantity(3, 1), quantity(3, 2)])


def test_the_notebook_is_valid_runs_and_follows_its_page():
    book = json.loads((ROOT / "docs" / "paper.ipynb").read_text("utf-8"))
    assert (book["nbformat"], book["nbformat_minor"]) == (4, 5) and book["metadata"]["kernelspec"]["name"]
    assert len({cell["id"] for cell in book["cells"]}) == len(book["cells"])
    names, lines = {}, []
    for cell in book["cells"]:
        own = {"code": {"execution_count", "outputs"}, "markdown": set()}[cell["cell_type"]]
        assert set(cell) == {"cell_type", "id", "metadata", "source"} | own
        if own:
            exec(source := "".join(cell["source"]), names)
            lines += source.splitlines()
    shown = [x[4:] for *_, text in blocks(ROOT / "docs" / "paper.md") for x in text.splitlines() if x[:4] == ">>> "]
    assert [line for line in lines if line not in ("form", "")] == shown
    assert names["function"](0, 4.0) == pytest.approx(names["example"](0))


@pytest.mark.parametrize("name", ["ng-yang-2005", "storms"])
def test_lambdify_with_coefficients_too_long_to_write_out(name):
    quantity = sr.load(name).ruin()
    form = quantity.closed_form()
    found = sympy.lambdify(form.u, form)(np.array([2.0, 12.0]))[1]
    assert found.dtype == float and found == pytest.approx(quantity([2, 12], 2), rel=1e-12)
    function = sympy.lambdify(form.u, pickle.loads(pickle.dumps(form)), "mpmath")
    with mp.workdps(50):
        assert close(function(12)[0], quantity.reference(12, digits=55).value, 47)


def test_a_long_real_part_is_not_left_for_lambdify_to_expand():
    form = sr.load("renewal-erlang").ruin().closed_form()
    assert all(isinstance(part.args[0], Root) for part in form.expression().atoms(sympy.re))
    assert sympy.lambdify(form.u, form.expression(), cse=True)(2) == pytest.approx(form(2), rel=1e-12)
