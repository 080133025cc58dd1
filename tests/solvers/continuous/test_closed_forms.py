"""Closed forms against the papers' formulas, the model's equations and the certified values."""

from fractions import Fraction as F

import pytest
import sympy
from oracle import close
from samples import AWKWARD, SWAP, double_root, modulated, states_of
from sympy import Rational, exp, sqrt

import symruin as sr
from symruin.proof import Claim, Solves

k = sympy.Symbol("k")


def positive(names):
    return sympy.symbols(names, positive=True)


def test_classical_exponential():
    lam, mu, c, y = positive("lambda mu c y")
    form = sr.load("classical-exponential").ruin(deficit_over="y").closed_form()
    assert sympy.simplify(form.expression() - lam * mu / c * exp(-(1 / mu - lam / c) * form.u - y / mu)) == 0
    assert form.assumptions == [c - lam * mu > 0]


def test_reinhard_6_15_to_6_19():
    l1, l2, a1, a2, m1, m2, c1, c2 = positive("lambda_1 lambda_2 alpha_1 alpha_2 mu_1 mu_2 c_1 c_2")
    r1, r2 = 1 / m1 - a1 / c1, 1 / m2 - a2 / c2
    linear = (r1 - l1 / c1) * (r2 - l2 / c2) - l2 / (c2 * m2) - l1 / (c1 * m1) - l1 * l2 / (c1 * c2)
    cubic = k**3 + (r1 + r2 - l1 / c1 - l2 / c2) * k**2 + linear * k - l2 / (c2 * m2) * r1 - l1 / (c1 * m1) * r2
    weight = (c1 * m1 * k**2 + (c1 - a1 * m1 - l1 * m1) * k - l1) / (l1 * m1 * k + l1)
    form = sr.load("reinhard-1984").ruin().closed_form()
    assert sympy.expand(form.polynomial - cubic) == 0
    ((name, ours),) = form.weights.items()
    assert sympy.cancel(ours + weight) == 0
    # The paper solves for 1 − ψ and has the other sign in D.
    (k1, k2), (A1, A2), D = form.roots, sympy.symbols("A_1 A_2"), name.func
    assert [(e.lhs, e.rhs) for e in form.equations] == [
        (A1 / (m1 * k1 + 1) + A2 / (m1 * k2 + 1), 1),
        (A1 * D(k1) / (m2 * k1 + 1) + A2 * D(k2) / (m2 * k2 + 1), 1),
    ]


def test_three_symbolic_states():
    generator = [["-a-b", "a", "b"], ["d", "-d-f", "f"], ["g", "h", "-g-h"]]
    states = [sr.State(intensity=f"l{i}", premium=f"c{i}", claims=sr.Exponential(mean=f"m{i}")) for i in (1, 2, 3)]
    model = sr.Modulated(generator=generator, states=states)
    form = model.ruin(deficit_over="y").closed_form()
    values = {symbol: Rational(n + 2, 20) for n, symbol in enumerate(sorted(model.free_symbols, key=str))}
    values |= dict(zip(positive("c1 c2 c3"), map(Rational, (1, 2, 3))))
    found = form.expression(3).xreplace({**values, positive("y"): 1, form.u: 2}).evalf(30)
    assert close(sympy.re(found), model.subs(values).ruin(deficit_over=1).reference(2, 3, 30).value, 25)


def test_square_roots_are_shown():
    form = sr.Classical(intensity=1, premium=2, claims=sr.Erlang(2, 2)).ruin().closed_form()
    terms = [(Rational(1, 4) + s * 5 * sqrt(17) / 68) * exp((s * sqrt(17) - 7) / 4 * form.u) for s in (1, -1)]
    assert sympy.expand(form.expression() - sum(terms)) == 0


def test_a_double_root_brings_a_power_of_u():
    form = double_root().ruin().closed_form()
    assert sympy.factor(form.polynomial) == (k + 3) ** 2 * (2 * k + 1) / 2
    assert sympy.expand(form.expression()).coeff(form.u * exp(-3 * form.u)) != 0


def test_complex_pairs_are_real():
    form = double_root(-F(1, 2)).ruin().closed_form()
    assert form.formula().has(sympy.cos)
    assert not form.formula().has(sympy.I)


def test_identical_symbolic_states_give_the_classical_formula():
    law = sr.Exponential(mean="mu")
    model = modulated([["-a", "a"], ["b", "-b"]], ("lambda", law), ("lambda", law), premium="c")
    assert (
        model.ruin().closed_form().expression(2) == sr.load("classical-exponential").ruin().closed_form().expression()
    )


def test_the_models_own_names_are_kept_apart():
    model = modulated(SWAP, ("k", sr.Exponential("A_1")), ("D", sr.Exponential("k_1")), premium="P")
    form = model.ruin().closed_form()
    assert not {str(name) for name in form.roots} & {str(symbol) for symbol in model.free_symbols}
    with pytest.raises(sr.InputError, match="initial surplus"):
        sr.Classical(intensity="u", premium=1, claims=sr.Exponential(1)).ruin().closed_form()


SYMBOLIC = {
    "discount": (sr.load("classical-exponential"), {"discount": "delta"}),
    "joint": (sr.load("classical-exponential"), {"surplus_max": "x", "deficit_max": "y"}),
    "loading": (sr.Classical(intensity="lambda", loading="theta", claims=sr.Exponential("beta")), {}),
    "thresholds only": (double_root(), {"surplus_max": "x", "deficit_over": "y"}),
    "zero drift": (sr.Classical(intensity="a", loading=0, claims=sr.Erlang(2, "b")), {"surplus_max": "x"}),
}


@pytest.mark.parametrize("name", SYMBOLIC)
def test_symbolic_forms_solve_the_equations(name):
    model, event = SYMBOLIC[name]
    quantity = model.ruin(**event)
    form = quantity.closed_form()
    decaying = [value < 0 for root, value in form.roots.items() if root.name.startswith("k") and value != 0]
    assert Claim(Solves(quantity, [form.expression()]), assuming=decaying).judge() == "proved"


@pytest.mark.parametrize("name", ["complex poles", "renewal", "complex roots on both sides", "root at a pole"])
def test_written_out_expressions_evaluate(name):
    quantity = AWKWARD[name].ruin(deficit_max=1)
    form = quantity.closed_form()
    *_, state = states_of(AWKWARD[name])
    found = form.expression(state).xreplace({form.u: Rational(3, 2)}).evalf(30)
    assert close(sympy.re(found), quantity.reference("3/2", state, 30).value, 25)
