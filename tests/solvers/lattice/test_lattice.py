"""Lattice claims against exact sums and simulation, and then the grids and the bounds against the lattice."""

import random
from fractions import Fraction as F

import numpy as np
import pytest
from flint import arb
from mpmath import mp
from oracle import close
from samples import SWAP, modulated

import symruin as sr
from symruin.maths.floats.convolution import Convolver
from symruin.solvers.estimates.grids import Grids
from symruin.solvers.lattice import bounds


def classical(law, premium="5/4"):
    return sr.Classical(intensity=1, claims=law, premium=premium)


def random_problem(seed, **event):
    rng = random.Random(seed)
    laws = [sr.Empirical([F(rng.randint(1, 6), 2) for _ in range(rng.randint(1, 3))]) for _ in range(2)]
    loading = rng.choice(["1/10", "1/2", 1])
    model = [
        sr.Classical(intensity=2, claims=laws[0], loading=loading),
        modulated(SWAP, (1, laws[0]), (2, laws[1]), loading=loading),
        sr.Renewal(wait=sr.Erlang(3, 3), claims=laws[0], loading=loading),
    ][seed % 3]
    return model.ruin(**event), [(u, 0) for u in (F(0), F(rng.randint(1, 6), 2), F(rng.randint(1, 700), 101))]


def test_de_vylders_value():
    found = classical(sr.Constant(1)).ruin(horizon=10).reference(0, digits=12)
    assert (str(found), found.guarantee) == ("0.765864440648", "certified")


@pytest.mark.parametrize("u", ["0.001", 1, "3.14159265", 80, "200.123"])
def test_constant_claims_against_erlangs_formula(u):
    found = classical(sr.Constant(1), 2).ruin().reference(u, digits=60)
    with mp.workdps(300):
        gaps = [(mp.convert(F(u)) - k) / 2 for k in range(int(F(u)) + 1)]
        true = 1 - sum(mp.exp(x) * (-x) ** k / mp.factorial(k) for k, x in enumerate(gaps)) / 2
        assert (found.digits, found.guarantee) == (60, "certified") and abs(found.value - true) <= found.error


def ruin_by_unit_claims(u, t, c):
    """Seal's formula, with the ballot theorem for survival from 0."""

    def mass(n, time):
        return mp.exp(-time) * time**n / mp.factorial(n)

    def from_zero(time):
        return sum(mass(n, time) * (1 - n / (c * time)) for n in range(int(c * time) + 1)) if time else 1

    u, t, c = map(mp.convert, (u, t, c))
    crossings = ((n, (n - u) / c) for n in range(int(u) + 1, int(u + c * t) + 1))
    ending_above = sum(mass(n, t) for n in range(int(u + c * t) + 1))
    return 1 - ending_above + sum(mass(n, time) * from_zero(t - time) for n, time in crossings)


@pytest.mark.parametrize(("u", "t", "c"), [(2, 20, "5/4"), ("7/3", "31/7", "1/2"), ("1/3", "1/5", 2), (40, 3, 1)])
def test_a_horizon_against_seals_formula(u, t, c):
    found = classical(sr.Constant(1), c).ruin(horizon=t).reference(u, digits=40)
    with mp.workdps(120):
        true = ruin_by_unit_claims(F(u), F(t), F(c))
        assert (found.digits, found.guarantee) == (40, "certified") and abs(found.value - true) <= found.error


@pytest.mark.parametrize("seed", range(3))
def test_a_long_horizon_meets_the_ultimate_value(seed):
    """The two share no method: one steps back in time, and the other needs the roots."""
    event = {"discount": 2, "deficit_max": "3/2", "surplus_max": 2}
    (ultimate, points), (late, _) = random_problem(seed, **event), random_problem(seed, horizon=25, **event)
    assert all(str(ultimate.reference(u, digits=9)) == str(late.reference(u, digits=9)) for u, _ in points)


def test_the_density_is_the_slope_in_the_horizon():
    model, gap = modulated(SWAP, (1, sr.Constant(1)), (2, sr.Empirical([1, 3])), premium=3), F(1, 10**12)
    event = {"discount": "1/5", "deficit_over": "1/2", "ruin_state": 2}
    early, late = (model.ruin(horizon=F(17, 7) + x, **event).reference(1, digits=40).value for x in (-gap, gap))
    with mp.workdps(40):
        slope = (late - early) / mp.convert(2 * gap)
    assert close(model.ruin(horizon="17/7", time_density=True, **event).reference(1, digits=25).value, slope, 20)


@pytest.mark.parametrize("premium", ["1/2", "9/4", 3])
def test_the_deficits_add_up_whatever_the_drift(premium):
    model = modulated(SWAP, (1, sr.Constant(1)), (2, sr.Empirical([1, 2, "9/4"])), premium=premium)
    parts = [model.ruin(**event).reference("5/2", digits=30) for event in ({"deficit_max": 1}, {"deficit_over": 1}, {})]
    assert close(mp.fadd(parts[0].value, parts[1].value, exact=True), parts[2].value, 28)


def two_premiums(law):
    states = [sr.State(intensity=1, claims=law, premium=1), sr.State(intensity=2, claims=sr.Constant(1), premium="7/2")]
    return sr.Modulated(generator=SWAP, states=states)


@pytest.mark.parametrize("event", [{"discount": "1/10"}, {"horizon": 1}])
def test_two_premium_rates_against_simulation(event, monkeypatch):
    monkeypatch.setattr("symruin.solvers.estimates.curves.Curves.terms_for", lambda *_: 32)
    monkeypatch.setattr("symruin.solvers.estimates.refinement._MOST_WORK", 0)
    quantity = two_premiums(sr.Empirical(["1/2", 2])).ruin(**event)
    found, simulated = quantity.reference(1, digits=2), sr.simulate(quantity, 1, paths=20_000, confidence=0.999)
    assert found.guarantee == ("estimated" if "horizon" in event else "certified")
    assert simulated.low - found.error < found.value < simulated.high + found.error
    assert (
        found.bounds is None
        or float(found.bounds[0]) < simulated.estimate < float(found.bounds[1]) < simulated.high + 0.06
    )


@pytest.mark.parametrize(
    ("seed", "event"),
    [
        (3, {"horizon": 4}),
        (4, {"horizon": "3/2", "discount": "1/4", "deficit_max": 2}),
        (5, {"horizon": 2, "surplus_max": 3}),
        (6, {"horizon": 60}),
        (7, {"discount": "1/10", "deficit_over": "1/2"}),
        (8, {}),
    ],
)
def test_the_grids_claim_no_false_digit(seed, event):
    quantity, points = random_problem(seed, **event)
    solver = quantity._problem.solver
    for (found, _), (true, grounds) in zip(
        Grids(solver.process, solver.question).balls(points, 2), solver.balls(points, 9)
    ):
        assert grounds == "certified" and found.contains(true) and found.rad() < 3e-3


@pytest.mark.parametrize("event", [{}, {"discount": "1/10"}, {"horizon": 2}])
@pytest.mark.parametrize("seed", range(3))
def test_the_bounds_hold(seed, event):
    quantity, points = random_problem(seed, **event)
    solver = quantity._problem.solver
    found = bounds.enclosures(solver.process, solver.question, points, 3)
    for point, (true, _) in zip(points, solver.balls(points, 20)):
        assert found[point].overlaps(true) and found[point].rad() < (0.05 if "horizon" in event else 2e-3)


def test_bounds_for_a_law_with_only_a_tail_function():
    law = sr.Mixture(["1/2", "1/2"], [sr.Constant(1), sr.Pareto(3, 2)])
    found = classical(law).ruin().reference(4, digits=5)
    assert float(found.bounds[0]) < float(found) < float(found.bounds[1]) < float(found.bounds[0]) + 0.01


def test_certify_gives_the_bounds_alone():
    quantity = classical(sr.Uniform(0, 2)).ruin()
    proved, estimate = quantity.reference(2, digits=2, certify=True), quantity.reference(2, digits=9)
    assert (proved.digits, proved.guarantee) == (2, "certified") and abs(proved.value - estimate.value) < proved.error
    with pytest.raises(sr.UndecidedError, match="not certified"):
        classical(sr.Uniform(0, 2)).ruin(deficit_max=1).reference(2, certify=True)


def test_the_rounding_of_a_product_is_within_its_bound():
    a, b = np.random.default_rng(0).integers(0, 2**24, (2, 3000))
    product, bound = Convolver(a[:, None, None].astype(float), 3000)(b[:, None, None].astype(float))
    error = np.linalg.norm(np.rint(product[:5999, 0, 0]).astype(np.int64) - np.convolve(a, b))
    assert 0 < error < bound < 1e5 * error


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("law", [sr.Constant(1), sr.Uniform(0, 2)])
def test_a_surplus_beyond_every_grid_gets_no_digit(law, monkeypatch):
    monkeypatch.setattr("symruin.solvers.estimates.refinement._MOST_CELLS", 2**13)
    found = classical(law).ruin().reference(10**9, digits=3)
    assert found.digits == 0 and arb(found.bounds[0]) == 0


@pytest.mark.filterwarnings("ignore:only . digits")
def test_a_float_curve_holds_what_the_points_do():
    u, quantity = np.linspace(0, 9, 300), classical(sr.Constant(1)).ruin(horizon=2)
    with mp.workdps(40):
        assert quantity(u)[::37] == pytest.approx(
            [float(ruin_by_unit_claims(F(x), 2, F(5, 4))) for x in u[::37]], 1e-14
        )


@pytest.mark.parametrize("event", [{}, {"horizon": 2}])
def test_shocks_that_change_no_state_are_further_claims(event):
    shocks = [sr.Shock(1, 1, "1/2", sr.Constant(2))]
    shocked = sr.Classical(intensity="1/2", claims=sr.Constant(1), premium=2, shocks=shocks).ruin(**event).reference(1)
    assert shocked.guarantee == "certified"
    assert str(shocked) == str(classical(sr.Empirical([1, 2]), 2).ruin(**event).reference(1))
