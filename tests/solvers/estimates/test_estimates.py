"""The numerical routes against certified values, exact formulas and each other."""

from fractions import Fraction as F

import pytest
from mpmath import mp
from oracle import close
from samples import AWKWARD, EVENTS, SWAP, modulated, random_event, random_model

import symruin as sr
from symruin.solvers.estimates.bromwich import Bromwich
from symruin.solvers.estimates.grids import Grids


def classical(law, **price):
    return sr.Classical(intensity=1, claims=law, **(price or {"loading": "1/10"}))


def assert_every_claimed_digit_holds(route, quantity, surpluses, digits, least):
    solver, points = quantity._problem.solver, [(F(u), 0) for u in surpluses]
    if hasattr(solver, "process"):
        for found, true in zip(
            route(solver.process, solver.question).references(points, digits), solver.references(points, 50)
        ):
            assert found.digits >= least
            assert abs(mp.fsub(found.value, true.value, exact=True)) <= found.error + true.error


@pytest.mark.parametrize("seed", range(12))
def test_random_rational_models_by_inversion(seed):
    model = random_model(seed)
    assert_every_claimed_digit_holds(
        Bromwich, model.ruin(**random_event(seed, len(model.state_names))), [0, "1/100", 3, 900], 25, 25
    )


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_rational_models_by_inversion(name):
    assert_every_claimed_digit_holds(Bromwich, AWKWARD[name].ruin(**EVENTS["joint"]), [0, 1, "3/2", 400], 20, 20)


def test_slowly_dying_oscillations_are_resolved():
    assert_every_claimed_digit_holds(Bromwich, classical(sr.Erlang(60, 60)).ruin(), [5, 12, 25], 30, 30)


@pytest.mark.parametrize("seed", range(6))
def test_random_rational_models_on_the_grid(seed):
    model = random_model(seed)
    assert_every_claimed_digit_holds(Grids, model.ruin(**random_event(seed, len(model.state_names))), [0, 3, 60], 7, 7)


def test_two_pareto_states():
    """The values are from an independent solver."""
    found = sr.load("dickson-qazvini-2018-case-4").ruin().references([0, 10], state=2, digits=27)
    assert [(str(x), x.guarantee) for x in found] == [
        ("0.930281226543554216282043243", "estimated"),
        ("0.596692852328478795795493478", "estimated"),
    ]


TAILS = {
    "pareto": (sr.Pareto("3/2", 1), lambda x: (1 + x) ** -1.5),
    "gamma": (sr.Gamma("1/2", 1), lambda x: mp.erfc(mp.sqrt(x))),
    "lognormal": (sr.Lognormal(0, 1), lambda x: mp.ncdf(-mp.log(x))),
    "heavy weibull": (sr.Weibull("1/2", 1), lambda x: mp.exp(-mp.sqrt(x))),
    "light weibull": (sr.Weibull(2, 1), lambda x: mp.exp(-x * x)),
}


@pytest.mark.parametrize("name", TAILS)
def test_the_renewal_equation_holds(name):
    """G(u, y) = (λ/c) [∫ G(u − x, y) P(X > x) dx + ∫_u^(u+y) P(X > x) dx], and inversion agrees with the grid."""
    law, tail = TAILS[name]
    quantity = classical(law, premium=3).ruin(deficit_max=2)
    with mp.workdps(25):
        assert close(quantity.reference(0, digits=18).value, mp.quad(tail, [0, 1, 2]) / 3, 17)
    found = quantity.reference(2, digits=15)
    other = Grids(quantity._problem.solver.process, quantity._problem.solver.question).references([(F(2), 0)], 6)[0]
    assert (found.digits, other.digits) == (15, 6)
    assert abs(found.value - other.value) <= other.error + found.error


def test_uniform_claims_against_their_differential_equation():
    """Below the top of the support, c φ'' = φ' − φ / 2 for the survival probability."""
    with mp.workdps(25):
        true = 1 - mp.odefun(lambda _, y: [y[1], (y[1] - y[0] / 2) / 2], 0, [0.5, 0.25])(1.5)[0]
    found = classical(sr.Uniform(0, 2), premium=2).ruin().reference(1.5, digits=12)
    assert found.digits == 12
    assert abs(found.value - true) <= found.error


def test_data_gets_bounds_and_agrees_with_its_mixture():
    values = ["0.31417", "1.2001", "1.2001", "4.77771"]
    found = classical(sr.Empirical(values)).ruin().reference(10, digits=6)
    mixed = (
        classical(sr.Mixture(["1/4"] * 4, [sr.Constant(x) for x in values])).ruin(deficit_max=5).reference(10, digits=6)
    )
    lower, upper = map(float, found.bounds)
    assert str(found) == str(mixed)
    assert lower <= float(found) + 1e-6 and float(found) - 1e-6 <= upper < lower + 1e-5


def test_laws_given_by_functions():
    event = {"deficit_max": 1, "discount": "1/10"}
    by_transform = sr.FromTransform(lambda s: (1 + s) ** -2.5, mean=2.5)
    assert len({str(classical(x).ruin(**event).reference(3, digits=20)) for x in (by_transform, sr.Gamma(2.5, 1))}) == 1
    by_tail = sr.FromTail(lambda x: (1 + x) ** -3.0, mean=0.5)
    assert len({str(classical(x).ruin(**event).reference(3, digits=9)) for x in (by_tail, sr.Pareto(3, 1))}) == 1
    with pytest.raises(sr.InputError, match="mean: is 2, but the function gives about 0.5"):
        sr.FromTail(lambda x: (1 + x) ** -3.0, mean=2)


def test_an_infinite_mean_is_named():
    model = classical(sr.Pareto("4/5", 1), premium=2)
    assert "infinite mean" in model.ruin()._problem.solver.notes()[0]
    below, above = (model.ruin(**{side: 1}).reference(3, digits=20).value for side in ("deficit_max", "deficit_over"))
    assert close(mp.fadd(below, above, exact=True), 1, 19)
    with pytest.raises(sr.InputError, match="loading: .*infinite mean"):
        classical(sr.Pareto(1, 1))


@pytest.mark.parametrize(("premium", "u", "t"), [("1.1", 10, 3000), ("1", 0, "1/10"), ("0.8", 30, 150)])
def test_the_density_of_the_time_of_ruin(premium, u, t):
    quantity = classical(sr.Exponential(1), premium=premium).ruin(horizon=t, time_density=True)
    problem, true = quantity._problem, quantity.reference(u, digits=30)
    (found,) = Bromwich(problem.form, problem.question).references([(F(u), 0)], 18)
    assert found.digits == 18
    assert abs(mp.fsub(found.value, true.value, exact=True)) <= found.error + true.error


@pytest.mark.parametrize("law", [sr.Pareto(2, 1), sr.Uniform(0, 2)])
def test_finite_time_against_simulation(law):
    quantity = modulated(SWAP, (1, law), (2, sr.Gamma("3/2", 3)), loading="1/10").ruin(horizon=8, ruin_state=1)
    found, simulated = quantity.reference(2, digits=4), sr.simulate(quantity, 2, confidence=0.999)
    assert found.digits == 4
    assert simulated.low < float(found) < simulated.high


def test_commands(run, tmp_path):
    assert "expint" in run("solve", "dickson-qazvini-2018-case-4").stdout
    assert "no closed form" in run("solve", "dickson-qazvini-2018-case-4", "--format", "c", status=3).stderr
    (tmp_path / "losses.csv").write_text("Fire losses\nDate;Loss\n1980;1,5\n1981;0,25\n1981;3\n")
    model = 'kind = "classical"\nintensity = 1\nloading = 0.2\n'
    model += 'claims = { law = "empirical", file = "losses.csv", column = "loss" }'
    (tmp_path / "m.toml").write_text(model)
    (row,) = run("eval", "m.toml", "--u", 2, "--digits", 40, "--json")["values"]
    assert (row["digits"], row["guarantee"]) == (40, "certified")
    assert F(row["lower"]) <= F(row["value"]) <= F(row["upper"]) < F(row["lower"]) + F(1, 10**39)
    (tmp_path / "m.toml").write_text(model.replace('"loss"', '"Los"'))
    assert "did you mean 'Loss'" in run("eval", "m.toml", "--u", 2, status=2).stderr


def test_the_ripple_of_nearly_fixed_claims_counts_as_error():
    found = classical(sr.Gamma("1e12+0.5", "1e12+0.5"), premium="5/4").ruin(horizon=101).reference(5, digits=6)
    true = classical(sr.Constant(1), premium="5/4").ruin(horizon=101).reference(5)
    assert found.digits >= 2 and abs(found.value - true.value) <= found.error


@pytest.mark.parametrize(("shape", "loading"), [(7, "1/4"), (8, "1/4"), (12, "1/20"), (3, "-1e-12"), (1, "-1e-12")])
def test_roots_are_found_for_regular_waits_and_tiny_losses(shape, loading):
    model = sr.Renewal(wait=sr.Erlang(shape, shape), claims=sr.Erlang(3, 3), loading=loading)
    assert_every_claimed_digit_holds(Bromwich, model.ruin(deficit_max=1), [1], 15, 15)
