"""The estimates for the wider models, against certified values for rational laws, identities and the simulator."""

from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
import sympy
from wider import combination

import symruin as sr
from symruin.solvers.estimates.bromwich import inversion
from symruin.solvers.mesh.solver import meshes
from symruin.solvers.problem import problem_of

PARETO = sr.Pareto(F(5, 2), F(3, 2))  # mean 1, second moment 6
DATA = sr.Empirical([F(n * n % 97 + 1, 41) for n in range(60)] + [F("7.123456")])


@pytest.fixture(autouse=True)
def forty_digits():
    with mpmath.workdps(40):
        yield


def classical(claims=PARETO, premium=F(3, 2), **more):
    return sr.Classical(intensity=1, premium=premium, claims=claims, **more)


def shocked(claims, **more):
    states = [
        sr.State(intensity=1, claims=claims, premium=3, volatility=1),
        sr.State(intensity=1, claims=claims, premium=2),
    ]
    return sr.Modulated(generator=[[-1, 1], [2, -2]], states=states, shocks=[sr.Shock(1, 2, "1/4", claims)], **more)


def hold(found, true, digits):
    for one, other in zip(found, true, strict=True):
        assert abs(one.value - other.value) <= one.error + other.error
        assert one.digits >= digits or one.guarantee == "exact"


def by(route, quantity, surpluses, digits, state=0):
    """The values by this route, and those by the best."""
    problem = problem_of(quantity)
    problem = problem.narrowed(start=None, given_ruin=False, survival=False)
    points = [(F(u), state) for u in ([0] if problem.question.transform else surpluses)]
    solver = route(problem.form.reduced_for(problem.question), problem.question)
    return solver.references(points, digits), problem.references(points, digits + 3)


@pytest.mark.parametrize("seed", [1, 3, 20, 21, 22, 23, 52, 76, 134, 142, 149])
def test_the_inversion_holds_the_certified_values(seed):
    hold(*by(inversion, combination(seed), (0, 2), 12), 12)


@pytest.mark.parametrize("seed", [1, 4, 6, 7, 20, 21, 22, 24, 43, 151])
def test_the_box_scheme_holds_the_certified_values(seed):
    hold(*by(meshes, combination(seed), (0, F(7, 2)), 3), 3)


@pytest.mark.parametrize("volatility", ["1e-2", "1e-6"])
def test_a_boundary_layer_costs_no_digit(volatility):
    quantity = classical(sr.Erlang(2, 2), volatility=volatility).ruin(cause="creeping")
    hold(*by(inversion, quantity, (F(volatility) ** 2, 3), 15), 15)


def test_a_horizon_with_volatility_and_shocks():
    hold(*by(inversion, shocked(sr.Exponential(1)).ruin(horizon=2, ruin_state=1), (1,), 5, state=1), 5)


def test_heavy_tails_with_volatility_and_shocks_agree_with_the_simulator():
    quantity = classical(volatility=1, shocks=[sr.Shock(1, 1, "1/4", sr.Pareto(3, 1))]).ruin(horizon=2)
    found = sr.simulate(quantity, 1, paths=20_000, seed=1)
    assert abs(float(quantity.reference(1, digits=4)) - found.estimate) < 4 * found.standard_error


def test_moments_at_zero_with_few_to_spare():
    """E[T; ruin] = λ E X² / (2c (c − λμ)), and E[deficit; ruin] = λ E X² / 2c."""
    assert str(classical().ruin(time_moment=1).reference(0, digits=15)) == "4.00000000000000"
    assert str(classical().ruin(penalty="deficit").reference(0, digits=15)) == "2.00000000000000"


@pytest.mark.parametrize("event", [{"penalty": "deficit^2"}, {"penalty": "exp(deficit/9)"}, {"time_moment": 2}])
def test_an_infinite_value_is_refused(event):
    with pytest.raises(sr.InputError, match="infinite"):
        classical().ruin(**event).reference(1)


def test_a_state_with_no_premium_lives_on_its_gains():
    model = classical(sr.Exponential(1), 0, gains=sr.Gains(intensity=3, sizes=sr.Exponential(2)), barrier=3)
    hold(*by(meshes, model.dividends(), (0, 2), 4), 4)
    hold(*by(meshes, model.ruin(time_moment=1, penalty="deficit"), (0, 2), 4), 4)


def test_a_barrier_makes_a_second_moment_finite():
    hold(*by(meshes, classical(barrier=3).ruin(penalty="deficit^2"), (1,), 3), 3)


def test_a_curve_with_volatility_shares_its_work():
    quantity = shocked(PARETO).ruin()
    values = quantity(np.linspace(0, 20, 41))
    assert values[0] == 1 and values[4] == pytest.approx(float(by(inversion, quantity, (2,), 15)[0][0]), rel=1e-13)


def test_claims_data_reach_a_level_as_survival_says():
    model = classical(DATA, 2)
    low, high = (1 - float(x) for x, _ in problem_of(model.ruin()).solver.balls([(F(1), 0), (F(6), 0)], 6))
    found = model.reach(6).reference(1, digits=5)
    assert found.digits >= 4 and abs(float(found) - low / high) < found.error + 1e-6


def test_a_claim_of_the_size_of_the_barrier_does_not_ruin_from_it():
    """From the barrier 1, a claim leaves 0, and the surplus is back unless another comes within 1 / c."""
    back = mpmath.exp(-mpmath.mpf(2) / 3)
    found = classical(sr.Constant(1), barrier=1).dividends().reference(1, digits=5)
    assert found.digits == 5 and abs(found.value - 1.5 / (1 - back)) <= found.error


def test_the_written_transform_has_volatility_and_shocks():
    shock = sr.Shock(1, 1, "1/4", sr.Pareto(3, 1))
    quantity = classical(premium=2, variance=2, shocks=[shock]).ruin(discount=1)
    with pytest.raises(sr.NoClosedForm) as caught:
        quantity.closed_form()
    (_, formula), *laws = caught.value.transform
    formula = formula.subs(laws)
    (s,), slope = formula.free_symbols, sympy.Function("slope_1")(0)
    at_zero = (float(quantity.reference("1e-9")) - 1) * 1e9
    true = float(classical(premium=2, variance=2, shocks=[shock]).ruin(discount=1, transform=3).reference(0))
    assert float(formula.subs({slope: at_zero, s: 3})) == pytest.approx(true, rel=1e-5)
    with pytest.raises(sr.NoClosedForm, match="not written out with a barrier"):
        classical(barrier=2).ruin(discount=1).closed_form()


def test_what_no_route_serves_is_refused_by_name():
    with pytest.raises(sr.InputError, match="not offered: Parisian ruin with interest"):
        classical(interest="0.05").ruin(parisian=1).reference(1)


@pytest.mark.parametrize(
    ("model", "event"),
    [
        (classical(sr.Lognormal(0, "0.3")), {"penalty": "exp(sqrt(deficit)/100)"}),
        (classical(sr.Pareto(3, 2)), {"penalty": "deficit^2/log(2 + deficit)"}),
        (classical(), {"penalty": "1 + 1e-9/abs(surplus - 1)"}),
        (classical(), {"penalty": "1/(deficit - 1)^2"}),
        (classical(), {"penalty": "1 + 1e-9/surplus"}),
        (classical(interest="0.1"), {"penalty": "surplus^4", "discount": "0.05"}),
        (classical(gains=sr.Gains(intensity=1, sizes=PARETO)), {"penalty": "surplus^6", "discount": 1}),
        (classical(premium=-1, gains=sr.Gains(intensity=1, sizes=PARETO)), {"time_moment": 3}),
    ],
)
def test_no_mesh_gives_a_number_for_an_infinite_value(model, event):
    with pytest.raises(sr.UndecidedError, match="may be infinite"):
        model.ruin(**event).references([0, 2], digits=3)


def test_a_penalty_that_overflows_only_beyond_its_limit():
    quantity = classical(sr.Exponential(1)).ruin(penalty="exp(3*surplus)", surplus_max=2)
    hold(*by(meshes, quantity, (1,), 3), 3)


def test_the_error_of_the_tables_counts_where_there_is_no_premium():
    hold(*by(meshes, classical(sr.Erlang(3, 4), 0).ruin(deficit_over="0.5"), (0,), 6), 5)


def test_a_claim_factor_of_zero_leaves_only_creeping():
    assert classical().ruin(claim_factor=0, parisian=1).reference(1) == 0
    assert classical(volatility=1).ruin(claim_factor=0).reference(1, digits=3) > 0
