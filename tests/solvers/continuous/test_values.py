"""Certified values against an independent solver, published figures and invariants."""

import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction as F

import flint
import numpy as np
import oracle
import pytest
from mpmath import mp
from oracle import close
from samples import AWKWARD, EVENTS, SWAP, modulated, random_event, random_model, states_of

import symruin as sr
from symruin import Erlang, Exponential

SURPLUSES = (F(0), F(1), F(3, 2), F(12))


def assert_matches_oracle(model, event):
    quantity, truth = model.ruin(**event), oracle.solve(model, **event)
    for state in states_of(model):
        for u, found in zip(SURPLUSES, quantity.references(SURPLUSES, state, digits=32)):
            assert found.digits == 32
            assert close(found.value, truth(u, state), oracle.DIGITS)


@pytest.mark.parametrize("event", EVENTS)
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_models(name, event):
    assert_matches_oracle(AWKWARD[name], EVENTS[event])


@pytest.mark.parametrize("seed", range(25))
def test_random_models(seed):
    model = random_model(seed)
    assert_matches_oracle(model, random_event(seed, len(model.state_names)))


def test_ng_and_yang():
    model = sr.load("ng-yang-2005")
    assert str(model.info(5).adjustment_coefficient) == "0.038215"
    assert str(model.ruin(deficit_max=2).reference(1, digits=5)) == "0.47964"
    assert model.info().loading == F(1, 7)
    assert model.info().stationary == (F(9, 28), F(3, 28), F(4, 7))


def test_dickson_and_qazvini():
    psi = sr.load("dickson-qazvini-2018").ruin()
    assert [str(psi.reference(10, s, digits=10)) for s in (1, 2, 3)] == ["0.5529339104", "0.5175354156", "0.5760119400"]
    assert str(psi.reference(5000, digits=30)) == "2.86147997445278145858005688389e-103"


@pytest.mark.parametrize("u", [1, 400, 10**6, 10**25])
def test_a_thousand_significant_digits_in_any_tail(u):
    found = sr.Classical(intensity=3, premium=1, claims=Exponential(5)).ruin().reference(u, digits=1000)
    with mp.workdps(1100):
        truth = mp.exp(-2 * u) * 3 / 5
        assert abs(found.value - truth) <= found.error < truth * mp.mpf(10) ** -999
    assert (found.digits, found.guarantee) == (1000, "certified")


def test_the_classical_value_at_zero_is_exact():
    found = sr.load("classical-erlang").ruin().reference(0)
    assert (found.guarantee, found.fraction) == ("exact", F(10, 11))


@pytest.mark.parametrize("name", ["zero drift", "negative drift"])
def test_without_net_profit_ruin_is_certain_and_the_deficit_has_a_law(name):
    model = AWKWARD[name]
    assert model.ruin().reference(1000, state=2).fraction == 1
    assert "certain" in model.ruin().closed_form().export()
    assert model.info().adjustment_coefficient is None
    below, above = (model.ruin(**{side: 1}).reference(7, digits=40).value for side in ("deficit_max", "deficit_over"))
    assert 0.1 < below < 0.9
    assert close(mp.fadd(below, above, exact=True), 1, 39)


@pytest.mark.parametrize(
    "event", [{"ruin_state": 1}, {"surplus_max": 0}, {"deficit_max": 0}, {"deficit_max": 1, "deficit_over": 2}]
)
def test_impossible_events_are_exactly_zero(event):
    quantity = AWKWARD["state without claims"].ruin(**event)
    assert quantity.reference(1).fraction == 0
    assert quantity(1.0) == 0


def test_states_at_ruin_add_up():
    model = sr.load("ng-yang-2005")
    shares = [model.ruin(ruin_state=j).reference(2, state=3, digits=40).value for j in (1, 2, 3)]
    with mp.workdps(50):
        assert close(sum(shares), model.ruin().reference(2, state=3, digits=40).value, 38)


def test_amounts_in_millions_and_another_clock_change_nothing():
    def value(money, clock):
        generator = [[clock * rate for rate in row] for row in SWAP]
        claims = (clock, Exponential(mean=money)), (2 * clock, Erlang(3, scale=F(money, 4)))
        model = modulated(generator, *claims, premium=2 * money * clock)
        return str(
            model.ruin(surplus_max=2 * money, deficit_over=money, discount=F(clock, 10)).reference(3 * money, digits=40)
        )

    assert value(1, 1) == value(7_000_000, 365)


def test_twenty_states_of_five_phases():
    """States that differ only in their speed share the classical model's ruin probability."""
    rng, size = random.Random(3), 20
    generator = [[F(rng.randint(1, 9), 10) for _ in range(size)] for _ in range(size)]
    for i, row in enumerate(generator):
        row[i] -= sum(row)
    states = [sr.State(intensity=10 * n, premium=11 * n, claims=Erlang(5, 5)) for n in range(1, size + 1)]
    large = sr.Modulated(generator=generator, states=states).ruin()
    small = sr.Classical(intensity=10, premium=11, claims=Erlang(5, 5)).ruin()
    assert str(large.reference(10, state=17, digits=100)) == str(small.reference(10, digits=100))


@pytest.mark.parametrize("event", EVENTS)
@pytest.mark.parametrize("name", AWKWARD)
def test_floats_keep_fourteen_digits(name, event):
    quantity = AWKWARD[name].ruin(**EVENTS[event])
    u = np.array([0, 1e-9, 0.3, 1.5, 1.5000001, 7, 90, 411.7])
    expected = [float(value) for value in quantity.references([F(x) for x in u], digits=20)]
    np.testing.assert_allclose(quantity(u), expected, rtol=2e-14, atol=1e-305)


def test_floats_where_the_terms_cancel():
    quantity = sr.Classical(intensity=1, loading="1/10", claims=Erlang(12, 12)).ruin(
        surplus_max="1e-6", deficit_max="1e-3"
    )
    u = np.array([[0, 5e-7], [1e-3, 2]])
    expected = [[float(quantity.reference(F(x), digits=20)) for x in row] for row in u]
    np.testing.assert_allclose(quantity(u), expected, rtol=2e-14)


def test_threads_pickles_and_the_callers_precision():
    psi = sr.load("ng-yang-2005").ruin()
    jobs = [(u, digits) for u in range(6) for digits in (10, 300, 40)]
    before = mp.prec, flint.ctx.prec
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda job: psi.reference(job[0], digits=job[1]), jobs))
    copy = pickle.loads(pickle.dumps(psi))
    assert [str(value) for value in pickle.loads(pickle.dumps(found))] == [
        str(copy.reference(u, digits=d)) for u, d in jobs
    ]
    assert (mp.prec, flint.ctx.prec) == before
