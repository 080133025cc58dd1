"""The best barrier, the scale matrix and the asymptotic form."""

from fractions import Fraction as F

import numpy as np
import pytest
from mpmath import mp
from samples import SWAP

import symruin as sr

EXP = sr.Exponential(1)


def classical(**more):
    return sr.Classical(**{"intensity": 1, "premium": 2, "claims": EXP} | more)


def two_states(claims):
    states = [sr.State(intensity=1, claims=claims, volatility=0.5), sr.State(intensity=2, claims=EXP)]
    return sr.Modulated(generator=SWAP, states=states, premium=3)


@pytest.mark.parametrize(("delta", "u"), [("0.1", 0), ("0.01", 20), ("0.9", 1)])
def test_the_best_barrier_is_gerbers(delta, u):
    found = sr.best_barrier(classical(), u, discount=delta, digits=8)
    with mp.workdps(30):
        r, s = sorted(mp.polyroots([2, 1 - mp.mpf(delta), -mp.mpf(delta)]), reverse=True)
        best = max(mp.log(s * s * (1 + s) / (r * r * (1 + r))) / (r - s), 0)
        x = min(u, best)
        most = ((1 + r) * mp.exp(r * x) - (1 + s) * mp.exp(s * x)) / (
            r * (1 + r) * mp.exp(r * best) - s * (1 + s) * mp.exp(s * best)
        )
        assert abs(found.barrier.value - best) <= found.barrier.error < 1e-6
        assert abs(found.dividends.value - most - (u - x)) <= found.dividends.error < 1e-5


def test_the_higher_of_two_peaks_is_found():
    """In the model of Azcue and Muler (2005), both 0 and 10.34 are peaks. Which is higher depends on u."""
    model = sr.Classical(intensity=10, premium=21.4, claims=sr.Erlang(2, 1))
    low, high = (sr.best_barrier(model, u, discount=0.1, digits=4).barrier for u in (1, 12))
    assert float(low) == 0 and str(high) == "10.34"


def test_the_best_whole_barrier_beats_all_others():
    model = sr.Discrete({(1, 1): [0.7, 0, 0.3]})
    values = [sr.Discrete({(1, 1): [0.7, 0, 0.3]}, barrier=b).dividends(discount_factor=0.95)(2) for b in range(20)]
    assert sr.best_barrier(model, 2, discount_factor=0.95).barrier.fraction == np.argmax(values) > 0


def test_the_scale_matrix_gives_two_sided_exit():
    model = two_states(sr.Erlang(2, 2))
    low, high = (np.array(sr.ScaleMatrix(model, 0.1).reference(u), float) for u in (1, 3))
    reach = model.reach(3, discount=0.1)
    assert (low @ np.linalg.inv(high)).sum(axis=1) == pytest.approx([reach(1, 1), reach(1, 2)], rel=1e-12)


def test_the_scale_matrix_by_inversion():
    true = sr.ScaleMatrix(two_states(EXP), 0.1).reference(2, 20)
    found = sr.ScaleMatrix(two_states(sr.FromTransform(lambda s: 1 / (1 + s), 1)), 0.1).reference(2, 10)
    for a, b in zip(sum(found, []), sum(true, [])):
        assert a.digits == 10 and abs(a.value - b.value) <= a.error + 1e-15


@pytest.mark.parametrize(
    ("model", "event"),
    [
        (sr.load("storms"), {"penalty": "deficit", "discount": 0.01}),
        (sr.load("dual"), {}),
        (classical(claims=sr.Gamma(1.5, 2)), {"deficit_over": 1}),
        (sr.Discrete({(1, 1): [0.7, 0.1, 0.1, 0.1]}), {}),
    ],
)
def test_light_tails_approach_their_form(model, event):
    ratio = sr.Asymptote(model, digits=10, **event).at(300).value / model.ruin(**event).reference(300, digits=10).value
    assert abs(ratio - 1) < 1e-8


def test_a_moment_brings_a_power():
    found = sr.Asymptote(classical(), time_moment=1, digits=3)
    assert found.form == "0.250 * u * exp(-0.500 * u)"


def test_heavy_tails_approach_the_integrated_tail():
    states = [sr.State(intensity=1, claims=sr.Pareto(F(5, 2), 1)), sr.State(intensity=1, claims=EXP)]
    model = sr.Modulated(generator=SWAP, states=states, premium=2)
    assert abs(sr.Asymptote(model).at(10**6).value / model.ruin().reference(10**6, digits=6).value - 1) < 1e-4
    with pytest.raises(sr.InputError, match="does not cover a discount"):
        sr.Asymptote(model, discount=1)


def test_the_summary_knows_volatility_gains_and_layers():
    assert str(sr.Classical(intensity=0, premium=3, variance=2).info(4).adjustment_coefficient) == "3.000"
    dual = sr.Classical(intensity=0, premium=-1, gains=sr.Gains(intensity=3, sizes=EXP)).info(4)
    assert str(dual.adjustment_coefficient) == "2.000" and dual.characteristic_polynomial == (2, 1)
    assert str(classical(premium=5, layers=[sr.Layer(above=1, dividend=3)]).info(4).adjustment_coefficient) == "0.5000"
    assert "barrier" in classical(barrier=1).info().why_no_coefficient


def test_the_best_barrier_may_lie_below_a_layer_or_at_it():
    """A layer above the barrier is not in force. Where the premium drops at one, the value drops too."""
    above = sr.best_barrier(classical(layers=[sr.Layer(above=10, dividend=0.1)]), 1, discount=0.1, digits=4)
    assert (str(above.barrier), str(above.dividends)) == ("4.214", "5.359")
    drop = sr.best_barrier(classical(layers=[sr.Layer(above=3, premium=1)]), 1, discount=0.1, digits=4)
    assert float(drop.barrier) == 3


def test_the_best_barrier_does_not_depend_on_a_large_surplus_or_the_unit():
    assert str(sr.best_barrier(classical(), 10**9, discount=0.1, digits=3).barrier) == "4.21"
    brownian = sr.Classical(intensity=0, premium=10**9, volatility=10**9)
    r, s = np.sqrt(1.2) - 1, np.sqrt(1.2) + 1
    found = sr.best_barrier(brownian, 10**9, discount=0.1, digits=3).barrier
    assert abs(float(found) - 2e9 * np.log(s / r) / (r + s)) <= found.error


@pytest.mark.parametrize(
    "model",
    [
        sr.load("storms"),
        sr.Renewal(wait=sr.Erlang(2, 2), claims=EXP, premium=2),
        sr.load("reinhard-snoussi-2001-example-1"),
    ],
)
def test_the_form_from_a_stationary_start(model):
    form, value = sr.Asymptote(model, digits=10, start="stationary"), model.ruin(start="stationary").reference(300)
    assert abs(form.at(300).value / value.value - 1) < 1e-8


def test_a_second_term_that_lasts_leaves_the_constant_undecided():
    """With so rare a switch, each state shows its own decay rate for a long way."""
    states = [sr.State(intensity=1, claims=sr.Gamma(1.5, 2), premium=c, volatility=0.1) for c in (0.7501, 0.7502)]
    with pytest.raises(sr.UndecidedError, match="do not settle"):
        sr.Asymptote(sr.Modulated(generator=[[-1e-9, 1e-9], [1e-9, -1e-9]], states=states), 2, digits=6)


def test_the_moments_of_the_time_with_interest_and_with_a_heavy_tail():
    faint = sr.time_of_ruin(classical(interest="1e-9").ruin(), 1, digits=5)
    assert (str(faint.mean), str(faint.variance)) == ("1.5000", "5.0000")
    heavy = sr.time_of_ruin(classical(claims=sr.Pareto(2.5, 1.5), volatility=1).ruin(), 1, digits=3)
    assert heavy.mean.digits == 3 and heavy.variance == np.inf
