"""Proven finite time, against Bessel functions, residues, Laplace inversion and simulation."""

import random
from fractions import Fraction as F

import numpy as np
import pytest
from flint import arb
from mpmath import mp
from samples import AWKWARD, SWAP, random_event, random_model

import symruin as sr
from symruin.maths.balls.precision import working
from symruin.solvers.continuous.horizon import solver
from symruin.solvers.continuous.horizon.circle import Circle
from symruin.solvers.continuous.horizon.martingales import late_ruin, tilt
from symruin.solvers.continuous.horizon.ticks import Ticks
from symruin.solvers.continuous.horizon.wavefront import Wavefront
from symruin.solvers.estimates.bromwich import Bromwich
from symruin.solvers.problem import problem_of

SIGNED = sr.Mixture([2, -1], [sr.Exponential(1), sr.Exponential(2)])
PREMIUMS = sr.Modulated(
    generator=SWAP,
    states=[
        sr.State(intensity=1, claims=sr.Erlang(2, 2), premium=3),
        sr.State(intensity=2, claims=sr.Exponential(2), premium="1/2"),
    ],
)


def classical(law, premium="1.1"):
    return sr.Classical(intensity=1, claims=law, premium=premium)


def reduced(quantity):
    problem = problem_of(quantity)
    return problem.form.reduced_for(problem.question), problem.question


def assert_holds(found, true, digits, slack=0):
    assert (found.guarantee, found.digits) == ("certified", digits)
    assert abs(mp.fsub(found.value, true, exact=True)) <= found.error + slack


def density(u, t, c):
    """For unit rates: Drekic and Willmot (2003), in Bessel functions."""
    z = 2 * mp.sqrt(t * (u + c * t))
    return mp.exp(-u - (1 + c) * t) * (mp.besseli(0, z) - c * t / (u + c * t) * mp.besseli(2, z))


@pytest.mark.parametrize(
    ("premium", "u", "t", "digits"),
    [
        ("1.1", 5, 10, 400),
        ("1", 0, "1e-30", 20),
        ("0.8", 30, 150, 30),
        ("1.1", 1000, 1000, 15),
        ("1", 7, 10**5, 15),
        ("1.1", 10**6, 10, 15),
        ("0.9", 3000, 300, 20),
    ],
)
def test_the_density_for_exponential_claims(premium, u, t, digits):
    found = classical(sr.Exponential(1), premium).ruin(horizon=t, time_density=True).reference(u, digits=digits)
    with mp.workdps(digits + 30):
        assert_holds(found, density(u, mp.convert(F(t)), mp.mpf(premium)), digits)


def test_a_discount_and_a_deficit():
    found = classical(sr.Exponential(1)).ruin(horizon=20, discount="1/10", deficit_over=1).reference(2, digits=18)
    with mp.workdps(25):
        assert_holds(found, mp.quad(lambda t: density(2, t, mp.mpf("1.1")) * mp.exp(-t / 10 - 1), [0, 2, 8, 20]), 18)


def test_a_float_curve_keeps_its_digits_far_out():
    u = np.array([0, 0.1, 7.3, 333.3, 700, 2000])
    found = classical(sr.Exponential(1)).ruin(horizon=3, time_density=True)(u)
    with mp.workdps(30):
        true = [float(density(mp.mpf(x), 3, mp.mpf("1.1"))) for x in u]
    np.testing.assert_allclose(found, true, rtol=1e-15)


@pytest.mark.parametrize("seed", range(12))
def test_the_walk_and_the_circle_overlap_even_with_few_bits(seed):
    """With few bits, an error bound that is too small shows."""
    rng, model = random.Random(seed), random_model(seed) if seed > 1 else classical(SIGNED, 2)
    event = random_event(seed, len(model.state_names)) | {"surplus_max": None, "time_density": seed % 3 == 0}
    process, question = reduced(model.ruin(horizon=F(rng.randint(1, 40), 7), **event))
    asked, points = (Ticks(process, question), question.horizon, question.time_density), [(F(0), 0), (F(7, 3), 0)]
    with working(200):
        sharp = Wavefront(*asked, F(3), 120, 10).values(points)
        for rough in (Wavefront(*asked, F(3), 12, 10).values(points), Circle(*asked, points, 12).values()):
            assert all(x.contains(true) and x.rad() < arb(2) ** -8 for x, true in zip(rough, sharp))


@pytest.mark.parametrize("model", [PREMIUMS, sr.Renewal(wait=sr.Erlang(3, 3), claims=SIGNED, premium=2)])
def test_against_laplace_inversion(model):
    quantity = model.ruin(horizon=2, deficit_max=1)
    (true,) = Bromwich(*reduced(quantity)).references([(F(1), 0)], 8)
    assert_holds(quantity.reference(1, digits=12), true.value, 12, true.error)


@pytest.mark.parametrize("seed", range(8))
def test_a_discount_makes_a_long_horizon_as_good_as_none(seed):
    model = [PREMIUMS, classical(SIGNED, 2), *map(random_model, range(6))][seed]
    event = random_event(seed, len(model.state_names)) | {"discount": 2, "surplus_max": 2 if seed < 5 else None}
    for found, true in zip(
        *(model.ruin(horizon=t, **event).references([1, 3], 1, n) for t, n in ((16, 9), (None, 20)))
    ):
        assert_holds(found, true.value, 9, 1e-13)


@pytest.mark.parametrize("name", [name for name in AWKWARD if name != "stiff switching"])
def test_a_limit_that_the_surplus_cannot_reach_changes_nothing(name):
    found, true = (AWKWARD[name].ruin(horizon=1, surplus_max=x).reference(1, digits=n) for x, n in ((90, 6), (None, 9)))
    assert_holds(found, true.value, 6, true.error)


def test_a_limit_on_the_surplus_just_after_it_is_reached():
    """At t = 1 only the paths without claims are at x = 2, so the density drops by their share."""
    before, after = (
        classical(sr.Exponential(1), 1).ruin(horizon=t, time_density=True, surplus_max=2).reference(1, digits=20)
        for t in (1, 1 + F(1, 10**25))
    )
    with mp.workdps(30):
        assert_holds(before, density(1, 1, 1), 20)
        assert_holds(after, density(1, 1, 1) - mp.exp(-3), 20)


@pytest.mark.parametrize("edge", [F(1, 3), F(2, 3), F(2)])
def test_values_are_continuous_where_a_premium_first_reaches_the_limit(edge):
    before, after = (
        PREMIUMS.ruin(horizon=t, surplus_max=2).reference(1, digits=9) for t in (edge, edge + F(1, 10**12))
    )
    assert_holds(before, after.value, 9, after.error + 1e-11)


def test_a_limit_that_only_one_premium_reaches_against_simulation():
    quantity = PREMIUMS.ruin(horizon=1, surplus_max="3/2")
    simulated = sr.simulate(quantity, 1, confidence=0.999)
    assert simulated.low < float(quantity.reference(1, digits=6)) < simulated.high


def test_a_costly_proof_gives_way_to_an_estimate_and_says_so(monkeypatch):
    monkeypatch.setattr(solver, "_QUICK", 0)
    monkeypatch.setattr(solver, "_HURRIED", 0)
    quantity = classical(sr.Exponential(1)).ruin(horizon=1)
    estimate = quantity.reference(0, digits=6)
    assert estimate.guarantee == "estimated"
    assert "--certify" in problem_of(quantity).solver.notes()[-1]
    assert_holds(quantity.reference(0, digits=9, certify=True), estimate.value, 9, estimate.error)


@pytest.mark.parametrize("premium", ["0.5", "1.5"])
def test_late_ruin_is_bounded_and_then_dropped(premium):
    model = classical(sr.Exponential(1), premium)
    ultimate, ticks = model.ruin().reference(3, digits=30), Ticks(*reduced(model.ruin(horizon=1)))
    gap = ultimate.value - model.ruin(horizon=100).reference(3).value
    assert 0 < gap < float(late_ruin(ticks, F(100), F(3))) < 0.05
    assert_holds(model.ruin(horizon=10**20).reference(3), ultimate.value, 15, ultimate.error)


@pytest.mark.parametrize("cut", [None, 2])
def test_a_tilted_circle_holds_the_untilted_value(cut):
    process, question = reduced(PREMIUMS.ruin(horizon=5, surplus_max=cut))
    asked, bound = (Ticks(process, question), F(5), False, [(F(60), 1)]), tilt(Ticks(process, question), F(5), F(58))
    (rough,), (true,) = Circle(*asked, bound.bits + 30, bound).values(), Circle(*asked, bound.bits + 50).values()
    assert bound.bits > 50 and rough > 0 and rough.contains(true)


def test_a_proof_out_of_reach_is_undecided():
    with pytest.raises(sr.UndecidedError, match="too long"):
        classical(sr.Exponential(1), 1).ruin(horizon=10**20).reference(1, certify=True)
