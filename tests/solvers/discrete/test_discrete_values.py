"""The general discrete solver and its closed forms."""

import json
import math
import random
from fractions import Fraction as F

import discrete_oracle as oracle
import numpy as np
import pytest
import sympy
from discrete_oracle import AWKWARD, EVENTS, discrete, random_model
from flint import fmpq_poly
from mpmath import mp
from oracle import close
from samples import states_of

import symruin as sr
from symruin.proof import Claim, Solves

EXAMPLE = AWKWARD["example 1"]
LEVELS = (0, 1, 2, 3, 7)


def agrees(found, expected, digits):
    return close(found, expected, digits) or (abs(found) < 1e-45 and abs(expected) < 1e-45)


def assert_solved(model, event):
    """Against the oracle, and the exported closed form against the values."""
    quantity, truth, module = model.ruin(**event), oracle.ultimate(model, **event), {}
    form = quantity.closed_form()
    exec(form.export("python"), module)
    for state in states_of(model):
        for u, found in zip(LEVELS, quantity.references(LEVELS, state, 30)):
            assert found.digits == 30
            assert agrees(found.value, truth(u, state), 12)
            with mp.workdps(30):
                assert agrees(module["ruin"](u, state), found.value, 28)
    assert "Result" in form.export("text")


@pytest.mark.parametrize("event", EVENTS)
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_models(name, event):
    assert_solved(AWKWARD[name], EVENTS[event])


@pytest.mark.parametrize("seed", range(12))
def test_random_models(seed):
    assert_solved(random_model(seed), random.Random(seed).choice(list(EVENTS.values())))


def test_example_1_is_63_and_64():
    form = EXAMPLE.ruin().closed_form()
    u, ratio = form.u, sympy.Rational(3, 5)
    assert form.expression(1) == ratio**u / 2
    assert form.expression(2) == sympy.Piecewise((1, sympy.Eq(u, 0)), (7 * ratio**u / 6, True))
    assert EXAMPLE.info().expected_claims == F(14, 19)
    assert EXAMPLE.ruin().reference(300, state=2).fraction == F(7, 10) * F(3, 5) ** 299
    assert Claim(Solves(EXAMPLE.ruin(), [form.expression(1), form.expression(2)])).judge() == "proved"
    assert Claim(Solves(EXAMPLE.ruin(), [form.expression(1), 7 * ratio**u / 6])).judge() == "refuted"
    assert json.loads(form.export("json"))["states"][0]["expression"] == "(3/5)**u/2"


@pytest.mark.parametrize("u", [10**5, 10**9, 10**30])
def test_any_surplus(u):
    with mp.workdps(80):
        assert close(EXAMPLE.ruin().reference(u, digits=40).value, (mp.mpf(3) / 5) ** u / 2, 39)


def test_the_far_route_agrees_with_the_closed_form():
    quantity, module = AWKWARD["seasons"].ruin(surplus_max=1), {}
    exec(quantity.closed_form().export("python"), module)
    with mp.workdps(30):
        for found, u in zip(quantity.references([10**9, 10**9 + 1, 5000], 3, 30), [10**9, 10**9 + 1, 5000]):
            assert close(found.value, module["ruin"](u, 3), 28)


def test_the_symbolic_compound_binomial():
    quantity, p = sr.load("compound-binomial").ruin(), sympy.Symbol("p", positive=True)
    form = quantity.closed_form()
    assert sympy.simplify(form.expression().subs(form.u, 3) - (p / (1 - p)) ** 4) == 0
    assert Claim(Solves(quantity, [form.expression()])).judge() == "proved"
    module = {}
    exec(sr.load("compound-binomial").ruin(discount_factor="v").closed_form().export("python"), module)
    expected = sr.load("compound-binomial", {"p": 0.25}).ruin(discount_factor=0.5).reference(3).value
    assert close(module["ruin"](3, p=0.25, v=0.5), expected, 13)


def test_a_surplus_tied_to_the_state_is_not_certain_ruin():
    model = discrete(g12="1", g21="0 0 1")
    assert [model.ruin().reference(u, state=2).fraction for u in (0, 1, 50)] == [1, 0, 0]
    assert discrete(ruin="at-zero", g11="0 1").ruin()([0, 1]).tolist() == [1, 0]
    assert model.ruin(discount_factor="1/2").closed_form().expression(2).subs("u", 0) == F(1, 2)


@pytest.mark.parametrize("u", [0, 5, 3000, 10**9])
def test_geometric_claims(u):
    """With P(X = k) = p q^k, ψ(u) = (q/p)^(u+2)."""
    found = sr.Discrete([sr.Transition(1, 1, sr.Geometric("3/4"))]).ruin().reference(u, digits=30)
    with mp.workdps(60):
        assert (found.digits, close(found.value, mp.mpf(3) ** -(u + 2), 29)) == (30, True)


@pytest.mark.parametrize("premium", [3, 2, 1], ids=["profit", "zero drift", "loss"])
def test_unbounded_laws_against_their_long_tables(premium):
    laws = sr.Poisson(2), sr.NegativeBinomial("5/2", mean=2), sr.CompoundPoisson(1, ["1/4", "1/4", 0, "1/4", "1/4"])
    steps = [(1, 1, laws[0], F(1, 3)), (1, 2, laws[1], F(2, 3)), (2, 1, laws[2], 1)]
    model = sr.Discrete([sr.Transition(*step) for step in steps], premium=premium)
    with mp.workdps(50):
        z, sizes = mp.mpf(5) / 9, fmpq_poly([1, 1, 0, 1, 1]) / 4
        compound = sum(sizes**n / math.factorial(n) for n in range(91))
        rows = (
            [mp.exp(-2) * 2**k / mp.factorial(k) for k in range(91)],
            [mp.binomial(k + 1.5, k) * z**2.5 * (1 - z) ** k for k in range(91)],
            [mp.exp(-1) * int(compound[k].p) / int(compound[k].q) for k in range(91)],
        )
        masses = [[F(str(x)) for x in row] for row in rows]
    kernel = {(i - 1, j - 1): [p * x for x in row] for (i, j, _, p), row in zip(steps, masses)}
    event = {"deficit_max": 2, "surplus_max": 4}
    truth = oracle.ultimate(model, 130, kernel, **event)
    assert close(model.ruin(**event).reference(3, 2, 25).value, truth(3, 2), 15)
    assert close(
        model.ruin(horizon=3, **event).reference(3, 2, 25).value, oracle.finite(model, 3, 2, 3, kernel, **event), 24
    )


@pytest.mark.parametrize("mean, premium, digits", [("0.9", 1, 1000), (180, 200, 15)])
def test_poisson_claims_at_many_digits_and_at_a_large_premium(mean, premium, digits):
    """By Spitzer's identity, −log(1 − ψ(0)) = Σ P(S_n > n · premium) / n. Premium 1 gives 1 − (1 − mean) e^mean."""
    found = sr.Discrete([sr.Transition(1, 1, sr.Poisson(mean))], premium=premium).ruin().reference(0, digits=digits)
    with mp.workdps(digits + 10):
        rate = mp.mpf(mean)
        terms = (mp.gammainc(n * premium + 1, 0, n * rate, regularized=True) / n for n in range(1, 45))
        truth = 1 - (1 - rate) * mp.exp(rate) if premium == 1 else 1 - mp.exp(-sum(terms))
        assert (found.digits, close(found.value, truth, digits - 1)) == (digits, True)


def test_a_table_of_thousands_of_points():
    weights = [F(1, 1 + k // 50) for k in range(3000)]
    total = sum(weights)
    mean = sum(k * w for k, w in enumerate(weights)) / total
    claims = [w / total / 1000 for w in weights]
    claims[0] += F(999, 1000)
    found = sr.Discrete({(1, 1): claims}, ruin="at-zero").ruin().references([0, 4000, 10**7], digits=30)
    assert found[0].fraction == mean / 1000  # ψ(0) is the mean claim
    assert [value.digits for value in found] == [30] * 3
    assert found[0].value > found[1].value > found[2].value > 0


@pytest.mark.parametrize("event", EVENTS)
@pytest.mark.parametrize("name", AWKWARD)
def test_short_horizons_are_exact(name, event):
    model = AWKWARD[name]
    for horizon, u in ((1, 0), (2, 1), (13, 0), (12, 4)):
        expected = oracle.finite(model, u, 1, horizon, **EVENTS[event])
        assert model.ruin(horizon=horizon, **EVENTS[event]).reference(u).fraction == expected


def test_a_long_horizon_at_zero_drift():
    """A fair walk from 0 has stayed at or above 0 for 2n steps with probability C(2n, n) / 4ⁿ."""
    found = discrete(g11=".5 0 .5").ruin(horizon=6000).reference(0, digits=30)
    with mp.workdps(50):
        assert found.guarantee == "certified"
        assert close(found.value, 1 - mp.binomial(6000, 3000) / mp.mpf(4) ** 3000, 29)


@pytest.mark.parametrize("name", ["example 1", "negative drift"])
def test_a_horizon_past_all_ruin(name):
    far, never = (AWKWARD[name].ruin(horizon=t, deficit_max=1).reference(4, digits=30) for t in (10**12, None))
    assert close(far.value, never.value, 29)


def test_arrays():
    u = np.arange(0, 1400, 7)
    np.testing.assert_allclose(EXAMPLE.ruin()(u), [float(F(3, 5) ** int(n) / 2) for n in u], rtol=1e-15, atol=1e-320)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: discrete(g11=".5 .4"), "transitions: .*from state 1 must sum to 1, but the sum is 9/10"),
        (lambda: discrete(g11="1.5 -.5"), r"claims\[2\]: must not be negative"),
        (lambda: discrete(g11="1", g21="1"), "reducible"),
        (lambda: discrete("3/2", g11="1"), "premium: must be a whole number"),
        (lambda: discrete(ruin="at zer", g11="1"), "did you mean 'at-zero'"),
        (lambda: sr.Discrete([sr.Transition(1, 1, ["1/2"])] * 2), "given twice"),
        (lambda: sr.Geometric(1), "p: must be below 1"),
        (lambda: EXAMPLE.ruin().reference("1/2"), "u: must be a whole number"),
        (lambda: EXAMPLE.ruin()([1, 2.5]), "u: must be a whole number"),
        (lambda: EXAMPLE.ruin(discount=1), "discount factor"),
        (lambda: EXAMPLE.ruin(discount_factor=2), "at most 1"),
        (lambda: EXAMPLE.ruin(horizon=2.5), "horizon: must be a whole number"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(sr.InputError, match=message):
        build()


def test_a_state_that_no_drop_enters_beside_unbounded_claims():
    def built(law):
        steps = (1, 1, ["2/3", "1/3"], "1/2"), (1, 2, law, "1/2"), (2, 1, [1], 1)
        return sr.Discrete([sr.Transition(i, j, claims=claims, probability=p) for i, j, claims, p in steps])

    model, table = built(sr.Geometric(p="1/2")), built([F(1, 2 ** min(k + 1, 90)) for k in range(91)])
    assert str(model.ruin().reference(1)) == str(table.ruin().reference(1))
    assert float(model.ruin(ruin_state=1).reference(1)) == 0


def test_unbounded_claims_on_a_sublattice():
    """They are those of a model in units of 2, from whose start 0 the start 1 does not differ."""
    double = sr.Discrete({(1, 1): sr.CompoundPoisson(rate="0.9", sizes=[0, 0, 1])}, premium=2)
    single = sr.Discrete({(1, 1): sr.Poisson(mean="0.9")})
    assert str(double.ruin().reference(1)) == str(single.ruin().reference(0))
