"""Near ties, lost radii, NaN and users' functions: each ends in a right value, fewer digits, or no answer."""

import json
import math
import os
import subprocess
import sys
import time
from contextlib import suppress
from fractions import Fraction as F

import numpy as np
import pytest
from flint import arb, ctx
from mpmath import mp

import symruin as sr
from symruin import reference
from symruin.maths.balls import compare, decimals, greatest, least
from symruin.maths.balls.agreement import spread
from symruin.maths.balls.perron import crossing
from symruin.maths.balls.precision import TooWide, accuracy, working
from symruin.solvers.base import Solver
from symruin.solvers.discrete.facts import adjustment_coefficient
from symruin.support.deadline import deadline


def one_state(claims):
    return sr.Discrete({(1, 1): claims})


def holds(found, true):
    return abs(found.value - true) <= found.error


def test_what_cannot_be_told_is_a_third_answer():
    nan, wide = arb.nan(), arb(1, 1)
    assert [compare(x, 1) for x in (arb(0), arb(1), arb(2), wide, nan)] == [-1, 0, 1, None, None]
    assert greatest([arb(1), wide]).contains(2)
    assert least([arb(1), wide]).contains(0)
    assert not greatest([arb(1), nan]).is_finite()
    assert accuracy(arb.pos_inf()) < 0
    assert [decimals.directed(nan, 8, side) for side in (-1, 1)] == ["0", "inf"]
    assert spread(nan, [arb(5)], 10).contains(5)


def test_a_search_does_not_take_nan_for_a_sign():
    def blind_from(edge):
        return lambda x: [[x - 5 if x < edge else arb.nan()]]

    with working(100):
        assert crossing(blind_from(6), 60, arb(1), math.inf).contains(5)
        with pytest.raises(sr.UndecidedError):
            crossing(blind_from(4), 60, arb(1), math.inf)
        with pytest.raises(TooWide):
            crossing(lambda x: [[arb(0, 1)]], 60, arb(1), 100)


def test_a_part_that_cancels_does_not_end_the_search():
    law = sr.Mixture([1, 1, -1], [sr.Exponential(5), sr.Exponential(1), sr.Exponential(1)])
    assert holds(sr.Lundberg(sr.Classical(intensity=1, premium=1, claims=law)).coefficient(), 4)


def test_a_decay_rate_may_be_huge_or_tiny():
    rare = F(1, 10**5500)
    huge = adjustment_coefficient(one_state([1 - rare, 0, rare])._form, 15)
    tiny = sr.Lundberg(sr.Classical(intensity=1, loading="1e-50", claims=sr.Exponential(1))).coefficient()
    with mp.workdps(80):
        assert holds(huge, 5500 * mp.log(10))
        assert holds(tiny, 1 / (1 + mp.mpf(10) ** 50))


def test_kappa_at_a_negative_argument_is_enclosed():
    found = sr.Lundberg(sr.Classical(intensity=1, premium=2, claims=sr.Weibull(2, 1))).kappa(-1, 30)
    with mp.workdps(50):
        assert holds(found, 2 - mp.sqrt(mp.pi) / 2 * mp.exp(0.25) * mp.erfc(0.5))


@pytest.mark.parametrize("places", [9, 60])
def test_capital_at_a_near_tie(places):
    quantity = one_state(sr.Poisson(0.5)).ruin()
    with mp.workdps(100):
        below = F(int((1 - mp.exp(0.5) / 2) * 10**places), 10**places)  # ψ(0) = 1 − (1 − mean) / P(no claim)
    assert sr.least_capital(quantity, below).fraction == 1
    assert sr.least_capital(quantity, below + F(1, 10**places)).fraction == 0


def test_capital_from_an_estimate_is_estimated():
    quantity = sr.Classical(intensity=1, premium=2, claims=sr.Gamma(0.5, 1)).ruin(discount=1)
    found = sr.least_capital(quantity, 0.9)
    assert (float(found), found.guarantee, found.fraction) == (0, "estimated", None)


@pytest.mark.parametrize("size", ["1e30", "1e65"])
def test_a_horizon_keeps_the_radii_of_its_law(size):
    near, poisson = (
        one_state(law).ruin(horizon=10).reference(2) for law in (sr.NegativeBinomial(size, mean=0.5), sr.Poisson(0.5))
    )
    assert (str(near), near.digits) == (str(poisson), 15)


def test_bounds_far_in_the_tail_hold():
    amounts = [1, 2, 3, mp.mpf("4.000001")]
    model = sr.Classical(intensity=1, premium=3, claims=sr.Empirical([1, 2, 3, "4.000001"]))
    rate = mp.findroot(lambda r: sum(mp.expm1(r * x) for x in amounts) / 4 - 3 * r, 0.12)
    slope = sum(x * mp.exp(rate * x) for x in amounts) / 4 - 3
    for u in (100, 600):  # Cramér's approximation is sharp this far out
        found, true = model.ruin().reference(u, digits=3), (3 - sum(amounts) / 4) / slope * mp.exp(-rate * u)
        assert found.digits == 3 and abs(found.value - true) <= found.error
        assert mp.mpf(found.bounds[0]) <= true <= mp.mpf(found.bounds[1])


@pytest.mark.parametrize("mean", ["1", "1.0009", "0.99999999"])
@pytest.mark.parametrize("law", [(sr.FromTail, lambda x: math.exp(-x)), (sr.FromTransform, lambda s: 1 / (1 + s))])
def test_a_stated_mean_is_not_taken_on_trust(law, mean):
    quantity = sr.Classical(intensity=1, premium=2, claims=law[0](law[1], mean=mean)).ruin()
    for u, found in zip((0, 3), quantity.references([0, 3], digits=10)):
        assert found.guarantee == "estimated"
        assert holds(found, mp.exp(-u / 2) / 2)
        assert found.digits == 10 or mean != "1"


def test_a_kink_that_was_not_listed_is_found():
    by_tail = sr.FromTail(lambda x: (max(0, 1 - x) + (x < 2.3)) / 2, mean=1.4)
    known = sr.Mixture([0.5, 0.5], [sr.Uniform(0, 1), sr.Constant(2.3)])
    found, true = (
        sr.Classical(intensity=1, premium=2, claims=law).ruin(discount=1).reference(0, digits=digits)
        for law, digits in ((by_tail, 12), (known, 20))
    )
    assert found.digits == 12
    assert holds(found, true.value)


def test_what_a_function_does_not_reveal_is_undecided():
    def model(premium, mean=1):
        return sr.Classical(intensity=1, premium=premium, claims=sr.FromTransform(lambda s: 1 / (1 + s), mean=mean))

    assert model(0.5).ruin().reference(1).guarantee == model(2).info().guarantee == "estimated"
    for ask in (
        lambda: sr.time_of_ruin(model(2).ruin(), 1),
        lambda: sr.Lundberg(model(2)),
        lambda: model("1.0005", "1.0009").ruin().reference(1),
    ):
        with pytest.raises(sr.UndecidedError):
            ask()


@pytest.mark.parametrize(("claims", "t"), [(30, 30), (400, 400)])
def test_the_steps_of_the_payout_count_as_error(claims, t):
    process = sr.ClaimProcess(sr.Classical(intensity=1, premium=2, claims=sr.Constant(1)))
    assert holds(process.payout_distribution(claims - 2 * t, t, digits=4), mp.gammainc(claims + 1, t, regularized=True))


def test_the_payout_jumps_at_a_slower_premium():
    states = [sr.State(intensity=1, claims=sr.Exponential(1), premium=c) for c in (2, 1)]
    process = sr.ClaimProcess(sr.Modulated(generator=[[-1, 1], [1, -1]], states=states))
    at, before = (process.payout_distribution(x, 1, state=2, digits=1) for x in ("-1", "-1.000001"))
    assert abs(at.value - before.value - mp.exp(-2)) < at.error + before.error < 0.1


def test_a_value_with_no_digit_is_not_zero(run, monkeypatch):
    nothing = reference.from_ball(arb(0, 1), 15)
    assert str(nothing) == "?"
    assert math.isnan(float(nothing))
    monkeypatch.setattr(Solver, "references", lambda *_: [nothing])
    words = ["eval", "classical-erlang", "--u", "1", "--format"]
    assert json.loads(run(*words, "json", status=3).stdout)["values"][0]["value"] is None
    assert run(*words, "csv", status=3).stdout.splitlines()[1].startswith("1,1,,")


def spin(seconds=5):
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        with working(333):
            mp.prec = 333


def test_a_deadline_ends_cleanly_whenever_it_strikes():
    before, ended = (ctx.prec, mp.prec), 0
    for n in range(60):
        try:
            with deadline(0.002, "wait"):
                spin(n / 4000)
        except sr.UndecidedError:
            ended += 1
        else:
            mp.prec = before[1]
        assert (ctx.prec, mp.prec) == before
    assert ended


def test_a_deadline_is_not_swallowed_or_extended():
    def swallowing():
        with suppress(BaseException):
            spin()

    def nested():
        with suppress(sr.UndecidedError), deadline(60, "inner"):
            spin()

    start = time.monotonic()
    for steps in ([swallowing], [swallowing, spin], [nested, spin]):
        with pytest.raises(sr.UndecidedError, match="outer"), deadline(0.02, "outer"):
            [step() for step in steps]
    assert time.monotonic() - start < 5


@pytest.mark.parametrize("words", [["--help"], ["eval", "classical-erlang", "--u", "1"]])
def test_a_closed_pipe_is_no_refutation(words):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([sys.executable, "-m", "symruin", *words], stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_the_adjustment_coefficient_of_claims_beyond_the_floats():
    model = sr.Classical(intensity=1, loading=1, claims=sr.Exponential(mean="1e400"))
    assert str(model.info().adjustment_coefficient) == "5.00000000000000e-401"  # θ / (μ (1 + θ))


def with_claims(claims, **additions):
    return sr.Classical(intensity=1, premium=2, claims=claims, **additions)


@pytest.mark.parametrize(
    ("penalty", "truth"),
    [
        ("1 + max(1 - 1000*abs(deficit - 0.5), 0)", 0.500375),
        ("1 + max(1 - 10000*abs(surplus - 0.3), 0)", 0.5000425),
    ],
)
def test_a_mesh_does_not_step_over_a_spike_in_the_penalty(penalty, truth):
    value = with_claims(sr.Uniform(0, 2)).ruin(penalty=penalty).reference(0, digits=6)  # λ/c ∫ w(x) P(X > x) dx
    assert value.digits >= 5
    assert holds(value, truth)


@pytest.mark.parametrize(
    ("claims", "tail", "peak", "area"),
    [
        (sr.Uniform(0, 2), 0.35, "exp(-10^10*(deficit - 1.3)^2)", math.sqrt(math.pi)),
        (sr.Uniform(0, 2), 0.35, "2^(-10^10*log(surplus/1.3)^2)", 1.3 * math.sqrt(math.pi / math.log(2))),
        (sr.Exponential(mean=1), math.exp(-1.3), "exp(-10^10*(surplus - 1.3)^2)", math.sqrt(math.pi)),
    ],
)
def test_a_narrow_smooth_peak_in_the_penalty_is_counted(claims, tail, peak, area):
    value = with_claims(claims).ruin(penalty=f"1 + 1000*{peak}").reference(0, digits=4)
    assert value.digits == 4
    assert holds(value, (1 + tail * area / 100) / 2)


@pytest.mark.parametrize(
    "ridge", ["max(1 - 10^5*abs(surplus + deficit - 0.7), 0)", "exp(-10^10*(surplus + deficit - 0.7)^2)"]
)
def test_a_ridge_that_no_mesh_follows_is_undecided(ridge):
    with pytest.raises(sr.UndecidedError, match="too narrow"):
        with_claims(sr.Uniform(0, 2)).ruin(penalty=f"1 + {ridge}").reference(0)


@pytest.mark.parametrize("peak", ["exp(10^6*(cos(surplus - 5) - 1))", "exp(-10^6*(sqrt(surplus + deficit) - 2)^2)"])
def test_narrow_peaks_that_cannot_be_placed_are_undecided(peak):
    with pytest.raises(sr.UndecidedError, match="narrow peaks"):
        with_claims(sr.Exponential(mean=1)).ruin(penalty=f"1 + {peak}").reference(0)


def test_a_penalty_with_a_number_beyond_float64_is_undecided_on_a_mesh():
    with pytest.raises(sr.UndecidedError, match="too large for float64"):
        with_claims(sr.Uniform(0, 2)).ruin(penalty="10^400*deficit").reference(0)


def test_a_penalty_on_the_part_of_a_tail_that_is_rounded_away_is_undecided():
    claims = sr.FromTail(lambda x: 1 + np.expm1(-x), mean=1)
    with pytest.raises(sr.UndecidedError, match="rounded to 0"):
        with_claims(claims).ruin(penalty="exp(0.9*deficit)").reference(2)


def test_slow_convergence_on_meshes_is_counted_as_error():
    value = with_claims(sr.Uniform(0, 2)).ruin(penalty="1 + surplus^(-0.9)/10000").reference(0, digits=2)
    assert holds(value, 0.5 + (2**0.1 / 0.1 - 2**1.1 / 2.2) / 20000)


def test_the_mean_time_of_ruin_counts_a_rare_and_huge_claim():
    claims = sr.Empirical([1, 10**4], [1 - F(1, 10**9), F(1, 10**9)])
    first, second = (1 + F(10 ** (4 * n) - 1, 10**9) for n in (1, 2))
    mean = sr.time_of_ruin(with_claims(claims).ruin(), 0, digits=4).mean
    assert mean.digits >= 3
    assert holds(mean, float(second / (2 * first * (2 - first))))
    with pytest.raises(sr.UndecidedError, match="too large"):
        with_claims(sr.Empirical([1, 10**12], [1 - F(1, 10**24), F(1, 10**24)])).ruin(time_moment=1).reference(0)


def test_the_best_barrier_may_lie_beyond_a_deep_valley():
    states = [
        sr.State(intensity=n, premium=c, claims=sr.Exponential(mean=m)) for n, c, m in ((1, 1, 1), (100, 2e5, 1e3))
    ]
    model = {"generator": [["-1e-5", "1e-5"], ["0.01", "-0.01"]], "states": states}
    far = sr.Modulated(**model, barrier=20_000).dividends(discount=0.1).reference(0)
    assert sr.best_barrier(sr.Modulated(**model), 0, discount=0.1, digits=4).dividends > far


def test_no_barrier_is_best_if_the_interest_exceeds_the_discount():
    model = sr.Classical(intensity=1, premium=0.5, claims=sr.Exponential(mean=1), interest=0.1)
    with pytest.raises(sr.UndecidedError, match="ever more"):
        sr.best_barrier(model, 0, discount=0.05, digits=3)


def test_an_array_of_whole_surpluses_is_not_dropped_by_a_transform():
    with pytest.raises(sr.InputError, match="no meaning for a transform"):
        with_claims(sr.Exponential(1)).ruin(transform=1)([0, 5])


def test_rounding_does_not_stand_in_for_a_rare_way_out():
    near = with_claims(sr.Uniform(0, 2), barrier=4).ruin(deficit_max=3).reference(1, digits=4)
    assert holds(near, 1)
    with pytest.raises(sr.UndecidedError, match="too rare"):
        with_claims(sr.Uniform(0, 2), barrier=100).ruin(penalty="deficit").reference(1, digits=4)


@pytest.mark.parametrize("holder", [{"barrier": 1500}, {"layers": [{"above": 500, "premium": 0.5}]}])
def test_ruin_that_is_certain_but_rare_keeps_its_whole_weight(holder):
    value = with_claims(sr.Exponential(1), **holder).ruin(penalty="sqrt(deficit)").reference(1, digits=6)
    assert str(value) == "0.886227"  # Γ(3/2), since the deficit is exponential


def test_the_step_of_a_difference_is_smaller_than_the_chance_of_rare_ruin():
    laws = sr.Exponential(1), sr.Gamma(1 + F(1, 10**30), 1)
    truth, value = (with_claims(law, barrier=300).ruin(time_moment=1).reference(1, digits=4) for law in laws)
    assert (str(value), value.guarantee) == (str(truth), "estimated")


def test_a_mesh_serves_a_net_loss_without_a_discount():
    laws, layers = (sr.Exponential(1), sr.Gamma(1 + F(1, 10**30), 1)), [{"above": 3, "dividend": 1.5}]
    truth, value = (with_claims(law, layers=layers).dividends().reference(1, digits=4) for law in laws)
    assert (str(value), value.guarantee) == (str(truth), "estimated")


def test_a_difference_in_the_discount_sees_very_late_ruin():
    claims = sr.Mixture([1 - F(1, 10**80), F(1, 10**80)], [sr.Gamma(1.5, 1.5), sr.Exponential(mean=10**40)])
    value = with_claims(claims).ruin(time_moment=1).reference(0, digits=4)
    assert str(value) == "0.9167"  # λ E X² / (2 c (c − λμ)), where E X² = 5/3 + 2


def test_a_mesh_takes_layers_with_claims_of_infinite_mean():
    plain, layered = (with_claims(sr.Pareto(0.5, 1), layers=x) for x in (None, [{"above": 2, "dividend": "1e-20"}]))
    truth, value = (model.ruin(deficit_max=1).reference(3, digits=3) for model in (plain, layered))
    assert str(value) == str(truth)


def long_storms(claims, premium, switching):
    """In the second state the claims outweigh the premium, and it lasts."""
    return sr.Modulated(
        generator=[[-switching, switching], [switching, -switching]],
        states=[sr.State(intensity=rate, claims=claims) for rate in (0.2, 1.8)],
        premium=premium,
        layers=[{"above": 2, "dividend": 0.19}],
    )


@pytest.mark.parametrize(("switching", "event"), [(1e-4, {"discount": 1e-7}), (1e-6, {"horizon": 10**6})])
def test_a_break_far_out_on_a_mesh_counts_as_error(switching, event):
    laws = sr.Exponential(1), sr.Gamma(1 + F(1, 10**30), 1)
    truth, value = (long_storms(law, 1.2, switching).ruin(**event).reference(0, digits=2) for law in laws)
    assert abs(value.value - truth.value) <= value.error + truth.error


def test_a_mesh_serves_a_net_loss_with_a_small_discount():
    laws = sr.Exponential(1), sr.Gamma(1 + F(1, 10**30), 1)
    truth, value = (long_storms(law, 0.7, 0.5).ruin(discount=1e-6).reference(0, digits=3) for law in laws)
    assert (str(value), value.guarantee) == (str(truth), "estimated")


def test_a_value_that_has_not_fallen_by_the_end_of_a_mesh_has_no_bound():
    model = sr.Classical(intensity=1, premium=1, variance=0.1, claims=sr.Exponential(1, limit=700))
    with pytest.raises(sr.UndecidedError, match="falls too slowly"):  # the drift is e⁻⁷⁰⁰
        model.ruin(time_moment=1).reference(40, digits=3)


def test_a_whole_value_stays_whole_in_mpmath():
    for whole in range(1, 30):
        value = reference.from_fraction(F(whole), 15)
        assert (value.value, value.error) == (whole, 0)


@pytest.mark.parametrize("quantity", [sr.Modulated.ruin, sr.Modulated.dividends])
def test_a_discounted_value_that_is_left_at_the_end_of_a_mesh_counts_as_error(quantity):
    def value(law):
        states = [sr.State(intensity=0, gains={"intensity": rate, "sizes": law}) for rate in (0.2, 1.8)]
        generator, layers = [[-1e-5, 1e-5], [1e-5, -1e-5]], [{"above": 2, "dividend": 0.1}]
        model = sr.Modulated(generator=generator, states=states, premium=-0.5, layers=layers)
        return quantity(model, discount=1e-7).reference(1, digits=3)

    truth, found = value(sr.Exponential(1)), value(sr.Gamma(1 + F(1, 10**30), 1))
    assert abs(found.value - truth.value) <= found.error + truth.error
