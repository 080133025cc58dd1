"""Bounds, moments, capital, simulation, the discrete approximation and the claim process."""

import math
from fractions import Fraction as F

import numpy as np
import pytest
import sympy
from mpmath import mp
from oracle import close
from samples import AWKWARD, SPIRAL, SWAP, half_of, modulated, random_event, random_model

import symruin as sr

NG_YANG = sr.load("ng-yang-2005")


def classical(law, **price):
    return sr.Classical(intensity=1, claims=law, **(price or {"loading": "1/10"}))


def test_ng_and_yangs_coefficient_and_eigenvector():
    theory = sr.Lundberg(NG_YANG)
    assert [f"{float(h):.6f}" for h in theory.eigenvector()] == ["0.989849", "1.194539", "0.969234"]
    assert float(theory.kappa("0.0382")) < 0 < float(theory.kappa("0.0383"))
    assert close(sr.Lundberg(classical(sr.Exponential(1))).kappa("1/2", 30).value, F(9, 20), 29)
    lowest = (1 - math.exp(-1 / 3)) * (1 - 6 * 0.038215) * 0.969234 / 1.194539 * math.exp(-2 * 0.038215)
    found = sr.Lundberg(NG_YANG, deficit_max=2).bounds(2, state=3)
    assert (float(found.lower), float(found.upper)) == pytest.approx((lowest, 0.80039), abs=5e-6)


LIGHT = {
    "erlang": sr.Erlang(3, 3),
    "complex poles": SPIRAL,
    "gamma": sr.Gamma("1/2", 1),
    "weibull": sr.Weibull(2, 1),
    "uniform": sr.Uniform("1/2", 2),
    "constant": sr.Constant(1),
    "data": sr.Empirical([1, 2, 2, "7/2"]),
    "mixed": sr.Mixture(["1/2", "1/2"], [sr.Gamma("3/2", 2), sr.Constant(1)]),
}


EVENTS = [{}, {"deficit_max": F(1, 2)}, {"deficit_over": F(1, 2), "surplus_max": 1}]


@pytest.mark.parametrize(("name", "event"), half_of(LIGHT, EVENTS), ids=str)
def test_bounds_hold(name, event):
    model = modulated(SWAP, (1, LIGHT[name]), (1, sr.Exponential(2)), loading="1/5")
    found, true = sr.Lundberg(model, **event).bounds(4, 2), float(model.ruin(**event).reference(4, 2, 4))
    assert float(found.lower) <= true <= float(found.upper) < 1.5
    assert event or float(found.lower) > true / 2


def test_the_supremum_is_found_at_infinity_and_in_the_interior():
    """For Erlang(2, 2) claims the excess over v is exponential with probability w = 2v / (1 + 2v)."""
    model = classical(sr.Erlang(2, 2), premium=2)
    rate, w = float(sr.Lundberg(model).coefficient()), np.linspace(0, 1, 200_001)
    moment = w * 2 / (2 - rate) + (1 - w) * (2 / (2 - rate)) ** 2
    for event, chance in (({}, 1), ({"deficit_over": 1}, math.exp(-2) * (3 - 2 * w))):
        found = sr.Lundberg(model, **event).bounds(0)
        assert float(found.lower) <= (chance / moment).min() <= float(found.lower) + 1e-7
        assert float(found.upper) - 1e-7 <= (chance / moment).max() <= float(found.upper)


@pytest.mark.parametrize("law", [sr.Erlang(2, 2), sr.Gamma("1/2", 1), sr.Uniform(0, 2)])
def test_the_asymptotic_constant(law):
    model = modulated(SWAP, (1, law), (1, sr.Exponential(2)), loading="1/5")
    theory = sr.Lundberg(model, surplus_max=1)
    far = float(model.ruin(surplus_max=1).reference(80, 2, 7)) * math.exp(80 * float(theory.coefficient()))
    assert float(theory.constant(10)[1]) == pytest.approx(far, rel=1e-6)


def test_the_tilted_model():
    theory, tilted = sr.Lundberg(NG_YANG), sr.Lundberg(NG_YANG).tilted()
    assert tilted.info().drift < 0
    assert close(
        sr.Lundberg(tilted).kappa("1/100", 20).value,
        theory.kappa(F(str(theory.coefficient(30))) + F(1, 100), 20).value,
        18,
    )


def test_heavy_tails_have_no_coefficient(run):
    assert "heavy-tailed" in run("bounds", "dickson-qazvini-2018-case-4", "--u", 1, status=3).stderr
    assert classical(sr.Lognormal(0, "1/10")).info().adjustment_coefficient is None
    assert run("bounds", "ng-yang-2005", "--u", 2, "--json")["values"][0].keys() == {"state", "u", "lower", "upper"}


def test_moments_for_exponential_claims():
    """With unit rates, the mean is (1 + u/c) / θ and the variance (2 + θ + 2u) / θ³."""
    found = sr.time_of_ruin(classical(sr.Exponential(1)).ruin(), 10, digits=25)
    assert close(found.mean.value, F(1110, 11), 24) and close(found.variance.value, 22100, 24)
    assert found.mean.guarantee == "certified"
    losing = sr.time_of_ruin(classical(sr.Exponential(1), premium="1/2").ruin(), 3)
    assert close(losing.mean.value, 8, 14)  # Wald: (u + mean deficit) / |drift|


def test_moments_with_other_tails():
    """At u = 0 the mean is E X² / (2 μ (c − λμ))."""
    for law, square in ((sr.Pareto("5/2", 3), 24), (sr.Gamma("1/2", 1), F(3, 4)), (sr.Uniform(0, 2), F(4, 3))):
        found = sr.time_of_ruin(classical(law, premium=3).ruin(), 0, digits=6)
        assert close(found.mean.value, square / (2 * law.mean * (3 - law.mean)), 5)
        assert (found.variance == math.inf) == isinstance(law, sr.Pareto)
    assert sr.time_of_ruin(AWKWARD["zero drift"].ruin(), 1).mean == math.inf


def test_least_capital():
    found = sr.least_capital(classical(sr.Exponential(1)).ruin(), "1e-6", digits=30)
    with mp.workdps(40):
        assert close(found.value, 11 * mp.log(mp.mpf(10) ** 7 / 11), 29)
    assert sr.least_capital(classical(sr.Exponential(1)).ruin(), 0.95).fraction == 0
    assert sr.least_capital(sr.load("reinhard-snoussi-2001-example-1").ruin(), 0.108).fraction == 3
    quantity = classical(sr.Pareto(2, 1)).ruin()
    assert float(quantity.reference(str(sr.least_capital(quantity, 0.01, digits=8)))) == pytest.approx(0.01, rel=1e-7)
    with pytest.raises(sr.UndecidedError, match="no capital"):
        sr.least_capital(AWKWARD["zero drift"].ruin(), 0.5)


@pytest.mark.parametrize("seed", range(10))
def test_simulation_covers_the_certified_value(seed):
    model = random_model(seed)
    event = random_event(seed, len(model.state_names)) | ({"discount": F(1, 10)} if model.info().drift == 0 else {})
    found = sr.simulate(model.ruin(**event), 2, paths=4000, seed=seed, confidence=0.999)
    assert found.low - 1e-12 <= model.ruin(**event)(2) <= found.high + 1e-12


def test_rare_ruin_is_simulated_in_the_tilted_model():
    quantity = classical(sr.Erlang(2, 2), premium=2).ruin()
    found = sr.simulate(quantity, 60, paths=5000)
    assert found == sr.simulate(quantity, 60, paths=5000)
    assert found.tilted and found.low < quantity(60) < found.high < 1.05 * found.low < 1e-18
    with pytest.raises(sr.InputError, match="horizon"):
        sr.simulate(classical(sr.Pareto(2, 1)).ruin(), 1)


def test_the_approximation_is_the_discrete_model_it_describes():
    """With β = 2, exponential claims become geometric ones, and the general discrete solver applies."""
    model, beta = sr.load("dickson-qazvini-2018"), 2
    scheme = sr.Discretisation(model, beta, "linear")
    claims = [[F(x) for x in np.maximum(column, 0)] for column in scheme.aggregate(170).T]
    chain = [
        [F(i == j) + x / (model.premium * beta) for j, x in enumerate(row)] for i, row in enumerate(model.generator)
    ]
    steps = [
        sr.Transition(i + 1, j + 1, [x / sum(claims[j]) for x in claims[j]], chain[i][j])
        for i in range(3)
        for j in range(3)
    ]
    discrete = sr.Discrete(steps, ruin="at-zero")
    times, finite = scheme.finite_time([0, 3], 9)
    for found, event in (
        (scheme.ruin([0, 3]), {}),
        (scheme.ruin([0, 3], 2), {"deficit_max": 3}),
        (finite[-1], {"horizon": len(times) - 1}),
    ):
        np.testing.assert_allclose(found[:, 1], discrete.ruin(**event)([0, 6], state=2), atol=1e-10)


def test_the_approximation_reproduces_table_4_8(run):
    arguments = "--u", "0,20", "--deficit-max", 3, "--method", "dickson-qazvini", "--json"
    rows = run("eval", "dickson-qazvini-2018-case-2", *arguments)["values"]
    assert [round(float(row["value"]), 5) for row in rows] == [0.87473, 0.81989, 0.17167, 0.15409]
    assert [round(float(row["reference"]), 5) for row in rows] == [0.87503, 0.82010, 0.17195, 0.15434]


def test_an_approximation_below_its_decimals_is_not_shown_as_zero(run):
    arguments = "--u", "200", "--method", "dickson-qazvini", "--beta", 20, "--json"
    (row,) = run("eval", "classical-erlang", *arguments, status=3)["values"]
    assert row["value"] is None and row["difference"].startswith("within") and float(row["reference"]) > 0


def test_the_claim_process_against_matrix_exponentials():
    claims, t = sr.ClaimProcess(NG_YANG), sympy.Rational(3, 2)
    generator, rates = mp.matrix(NG_YANG.generator), mp.diag([s.intensity for s in NG_YANG.states])
    for found, moves in ((claims.kernel(t), generator - rates), (claims.expected_counts(t), generator)):
        expected = mp.quad(lambda x, moves=moves: (mp.expm(moves * x) * rates)[0, 2], [0, 1.5])
        assert complex(found[0, 2].evalf(20)) == pytest.approx(float(expected), rel=1e-12)
    assert claims.stationary() * claims.chain() == claims.stationary()
    assert claims.kernel_transform(0) == claims.chain()
    assert claims.recurrence_times()[1, 1] == 28  # 1 / (π_2 β_2)
    assert claims.drift_per_claim() == F(1, 8) / F(43, 56)


def test_the_net_payout():
    """With unit exponential claims, the total by time 2 has a Bessel density beside its atom."""
    found = sr.ClaimProcess(classical(sr.Exponential(1), premium=1)).payout_distribution(1, 2, digits=20)
    with mp.workdps(30):
        assert close(
            found.value,
            mp.exp(-2) * (1 + mp.quad(lambda x: mp.exp(-x) * mp.sqrt(2 / x) * mp.besseli(1, mp.sqrt(8 * x)), [0, 3])),
            19,
        )


def test_the_transform_of_the_net_payout():
    """At s = 1 and t = 2, the premiums give e^2 and the compound Poisson claims e^(2 (1/2 − 1))."""
    transform = sr.ClaimProcess(classical(sr.Exponential(1), premium=1)).payout_transform(1, 2)
    assert float(transform.doit()[0, 0]) == pytest.approx(math.e, rel=1e-14)


def test_the_atom_of_the_net_payout():
    """State 1 has the higher premium, and is left or struck at rate 2."""
    claims = sr.ClaimProcess(AWKWARD["premium by state"])
    assert float(claims.payout_distribution(-3, 1)) == pytest.approx(math.exp(-2), rel=1e-14)
    assert claims.payout_distribution(-3, 1, end_state=2).fraction == claims.payout_distribution(-4, 1).fraction == 0


@pytest.mark.parametrize("model", [NG_YANG, AWKWARD["premium by state"]], ids=["one premium", "premium by state"])
def test_seals_system_is_a_second_route_to_finite_time(model):
    found = sr.ClaimProcess(model).survival_by_seal(1, 4, state=2)
    assert found.digits >= 7
