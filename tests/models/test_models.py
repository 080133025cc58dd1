"""Laws and models: what they accept, what they refuse, and how they say so."""

import pickle
from fractions import Fraction as F

import numpy as np
import pytest
import sympy
from samples import SWAP, modulated

import symruin as sr
from symruin import Erlang, Exponential, Mixture, PhaseType

ONE = (1, Exponential(1))


def classical(claims=ONE[1], **more):
    return sr.Classical(**{"intensity": 1, "premium": 3, "claims": claims, **more})


def combination(*weights):
    return Mixture(weights, [Exponential(n) for n in range(1, len(weights) + 1)])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (
            lambda: modulated([[-1, 2], [1, -1]], ONE, ONE, premium=2),
            r"generator\[1\]: must sum to 0, but the sum is 1",
        ),
        (lambda: modulated([["-a", "b"], [1, -1]], ONE, ONE, premium=2), r"generator\[1\]: must sum to 0"),
        (lambda: modulated([[1, -1], [1, -1]], ONE, ONE, premium=2), r"generator\[1\]\[2\]: must not be negative"),
        (lambda: modulated([[-1, 1], [0, 0]], ONE, ONE, premium=2), "generator: .*reducible.*from state 2 to state 1"),
        (lambda: modulated([[0, 0], [1, -1]], ONE, ONE, premium=2), "generator: .*reducible.*from state 1 to state 2"),
        (lambda: modulated([[-1, 1], [0]], ONE, ONE, premium=2), r"generator\[2\]: has 1 entries"),
        (lambda: modulated(SWAP, ONE, premium=2), "generator: has 2 rows, but there are 1 states"),
        (lambda: modulated(SWAP, ONE, ONE), r"states\[1\].premium: is missing"),
        (lambda: modulated(SWAP, ONE, (1, None), premium=2), "claims: is missing"),
        (lambda: modulated(SWAP, (0, None), (0, None), loading=1), "loading: there are no claims"),
        (lambda: classical(intensity=-1), "intensity: must not be negative"),
        (lambda: classical(loading=1), "'premium' or 'loading', not both"),
        (lambda: classical(premium=None, loading=-1), "loading: must be above -1"),
        (lambda: classical(claims=3), "claims: expected a law"),
        (lambda: Exponential(rate=1, mean=1), "'rate' or 'mean', not both"),
        (lambda: Exponential(rate="-a"), "rate: must be positive"),
        (lambda: Erlang(2.5, 1), "shape: must be a whole number"),
        (lambda: Erlang(10**9, 1), "shape: too many phases"),
        (lambda: combination("1/2", "1/3"), "weights: must sum to 1, but the sum is 5/6"),
        (lambda: combination(-1, 2), "weights: .*density negative"),
        (lambda: combination(3, -2), "weights: .*density negative"),
        (lambda: combination(3, "-6.000000001", "4.000000001"), "weights: .*density negative"),
        (lambda: PhaseType([1, 0], [[-1, 2], [0, -1]]), r"rates\[1\]: must sum to 0 or less"),
        (lambda: PhaseType([1, 0], [[-1, 1], [1, -1]]), "rates: .*never absorbed"),
        (lambda: PhaseType(["1/2", 0], [[-1, 1], [0, -1]]), "initial: must sum to 1"),
        (lambda: sr.Renewal(wait=combination(2, -1), claims=ONE[1], premium=1), "wait: .*phase-type"),
        (lambda: classical().ruin(deficit_max=-1), "deficit_max: must not be negative"),
        (lambda: classical().ruin(ruin_state=2), "ruin_state: there is no state 2"),
        (lambda: classical().ruin().reference(-1), "u: must not be negative"),
        (lambda: classical().ruin().reference(1, state=0), "state: there is no state 0"),
        (lambda: classical().ruin().reference(1, state="calm"), "state: unknown state 'calm'"),
        (lambda: classical().ruin().reference(1, digits=0), "digits: must be a whole number"),
        (lambda: classical().ruin()([1, float("nan")]), "u: must be finite"),
        (lambda: classical().ruin()("abc"), "u: expected a float"),
        (lambda: classical(premium="c").ruin(deficit_max="y").reference(1), "no value is set for c, y"),
        (lambda: classical(premium="c").subs(d=1), "unknown symbol 'd'"),
        (lambda: classical(Exponential("1-p")).subs(p=2), "claims.rate: must be positive"),
    ],
)
def test_bad_input_names_its_place(build, message):
    with pytest.raises(sr.InputError, match=message):
        build()


@pytest.mark.parametrize("weights", [(2, -1), (3, -6, 4), (5, -10, 10, -5, 1)])
def test_densities_that_touch_zero_are_accepted(weights):
    assert combination(*weights).mean == sum(F(w, n) for n, w in enumerate(weights, 1))


def test_one_law_in_four_spellings():
    laws = [
        combination(2, -1),
        PhaseType([1, 0], [[-1, 1], [0, -2]]),
        PhaseType([1, 0, 0], [[-2, 1, 1], [0, -1, 0], [0, 0, -1]]),
        Mixture([F(1, 2), F(1, 2)], [combination(2, -1), PhaseType(np.array([0, 1]), np.array([[-1, 0], [2, -2]]))]),
    ]
    assert len({str(classical(law).ruin(deficit_max=1).reference(2, digits=40)) for law in laws}) == 1
    assert sr.Gamma(2, scale=F(1, 3)) == Erlang(2, 3)


def test_a_loading_is_on_the_time_stationary_claims():
    model = modulated([["-0.1", "0.1"], ["0.5", "-0.5"]], ONE, (2, Exponential("0.5")), loading=0.1)
    assert model.info().drift == F(165, 100) - F(3, 2)  # Dickson and Qazvini (2018), Table 4.3: c = 1.65
    assert model.info().stationary_at_claims == (F(5, 7), F(2, 7))


def test_models_are_values():
    model = sr.load("snoussi-2002")
    assert (
        pickle.loads(pickle.dumps(model))
        == model
        == eval(repr(model), {name: getattr(sr, name) for name in sr.__all__})
    )
    assert model.subs({sympy.Symbol("c"): 2}) == sr.load("snoussi-2002", {"c": 2}) != model
    with pytest.raises(AttributeError):
        model.premium = 1


def test_open_conditions_become_assumptions():
    form = classical(Mixture(["p", "1-p"], [Exponential(1), Exponential(2)])).ruin().closed_form()
    assert sympy.Symbol("p", positive=True) in form.assumptions[0].free_symbols
    assert not form.assumptions[0].subs(sympy.Symbol("p", positive=True), 2)


@pytest.mark.parametrize("count", [3, 7])
@pytest.mark.parametrize("probability", [None, 1])
def test_rounded_equal_chances_keep_a_drift_of_zero(count, probability):
    model = sr.Discrete(transitions=[sr.Transition(1, 1, [1 / count] * count, probability)], premium=count // 2)
    assert model.info().drift == 0 and model.ruin().reference(1000) == 1
