"""The boundary-value problem, against known closed forms, limits, identities and the simulator."""

import math
import random
import subprocess
import sys
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
from mpmath import exp, mpf, sqrt
from samples import AWKWARD, SPIRAL, SWAP

import symruin as sr
from symruin import Erlang, Exponential, Gains, Layer, Mixture, Shock, State
from symruin.solvers.continuous.boundary.solver import BoundarySolver
from symruin.solvers.problem import problem_of

ONE = Exponential(1)


@pytest.fixture(autouse=True)
def forty_digits():
    with mpmath.workdps(40):
        yield


def classical(premium=2, intensity=1, claims=ONE, **more):
    return sr.Classical(intensity=intensity, premium=premium, claims=claims, **more)


def mixed(**more):
    """Volatility in one state, a negative premium in another, gains and a shock."""
    states = [
        State(intensity=1, claims=Erlang(2, 3), premium=3, volatility=1),
        State(intensity=1, claims=Exponential(2), premium=-1, gains=Gains(intensity=1, sizes=ONE)),
    ]
    return sr.Modulated(generator=SWAP, states=states, shocks=[Shock(1, 2, "1/4", ONE)], **more)


def value(model, u, state=1, digits=30, **event):
    found = model.ruin(**event).reference(u, state, digits)
    assert found.digits == digits and found.guarantee != "estimated"
    return found.value


def agree(found, true, digits=28):
    assert abs(found - true) <= abs(true) * mpf(10) ** -digits


def roots(premium, discount):
    """Of Lundberg's equation for unit claims at unit intensity: the one on the right first."""
    b = mpf(premium) - 1 - discount
    return [(-b + sign * sqrt(b * b + 4 * premium * discount)) / (2 * premium) for sign in (1, -1)]


def scale(u, premium=2, discount=0):
    return sum(sign * (1 + r) * exp(r * u) for sign, r in zip((1, -1), roots(premium, discount)))


@pytest.mark.parametrize("name", AWKWARD)
def test_it_agrees_with_the_residues(name):
    quantity = AWKWARD[name].ruin(deficit_over="1/2", deficit_max=2, surplus_max=1)
    problem = problem_of(quantity)
    solver = BoundarySolver(problem.form.reduced_for(problem.question), problem.question)
    points = [(F(u), 0) for u in (0, 1, 3)]
    for found, true in zip(solver.references(points, 30), quantity.references([0, 1, 3], digits=30)):
        agree(found.value, true.value)


def test_dufresne_and_gerber():
    r1, r2 = ((3 + sign * sqrt(5)) / 2 for sign in (-1, 1))  # of r² − 3r + 1, at σ² = 2
    weights = mpmath.matrix([[1, 1], [1 / (1 - r1), 1 / (1 - r2)]]) ** -1
    for cause, paid in ((None, [1, 1]), ("creeping", [1, 0]), ("claim", [0, 1])):
        a, b = weights * mpmath.matrix(paid)
        agree(value(classical(variance=2), 3, cause=cause), a * exp(-3 * r1) + b * exp(-3 * r2))


def test_brownian_motion_alone():
    model = sr.Classical(intensity=0, premium=1, variance=4)
    agree(value(model, 3), exp(-mpf(3) / 2))
    found = sr.time_of_ruin(model.ruin(), 3)
    assert (float(found.mean), float(found.variance)) == (3, 12)


@pytest.mark.parametrize("barrier", [0, 4, 5000])
def test_gerbers_barrier(barrier):
    delta = mpf(1) / 10
    slope = sum(sign * (1 + r) * r * exp(r * barrier) for sign, r in zip((1, -1), roots(2, delta)))
    for u in (0, 3, barrier + 2):
        true = scale(min(u, barrier), 2, delta) / slope + max(u - barrier, 0)
        agree(value(classical(barrier=barrier), u, dividends=True, discount="1/10"), true)


@pytest.mark.parametrize("level", [3, 4000])
def test_gerber_and_shius_threshold(level):
    delta, model = mpf(1) / 10, classical(layers=[Layer(above=level, dividend="1/2")])
    (r, s), (_, w) = roots(2, delta), roots(mpf(3) / 2, delta)
    factor = -w / (2 * delta) / ((r - w) * exp(r * level) - (s - w) * exp(s * level))
    agree(value(model, 1, dividends=True, discount="1/10"), factor * scale(1, 2, delta))


def test_a_layer_that_takes_the_whole_premium_is_a_barrier():
    barrier = classical(barrier=3, claims=Erlang(2, 2))
    for rate in (2, 5):  # above 2, the surplus is driven back to the edge
        layered = classical(layers=[Layer(above=3, dividend=rate)], claims=Erlang(2, 2))
        for event in ({"dividends": True}, {"time_moment": 2}, {"penalty": "surplus", "discount": 1}):
            for u in (1, 3):
                agree(value(layered, u, **event), value(barrier, u, **event))


@pytest.mark.parametrize(("premium", "level"), [(2, 5), (2, 10**6), (0.5, 10**6)])
def test_two_sided_exit(premium, level):
    model = classical(premium)
    agree(value(model, 1, reach=level), scale(1, premium) / scale(level, premium))
    agree(value(model, 1, reach=level, discount=1), scale(1, premium, 1) / scale(level, premium, 1))
    tail = exp(-mpf(level - 1) / 2) * (1 - exp(-mpf(1) / 2)) / 2 / (1 - exp(-mpf(level) / 2) / 2)
    agree(value(classical(), level - 1, before_reaching=level), tail)


def test_parisian_ruin():
    """Landriault, Renaud and Zhou: survival from 0 is the drift times Φ(ω) / ω, and an undershoot forgets u."""
    model, (rho, _) = classical(), roots(2, 3)
    agree(value(model, 4, parisian=3), (1 - rho / 3) * exp(-2))
    whole = value(model, 1, parisian=3)
    rate = -roots(2, 3)[1]  # the deficit at an exponential time is exponential
    agree(value(model, 1, parisian=3, deficit_over=1, deficit_max=2), whole * (exp(-rate) - exp(-2 * rate)))
    agree(value(model, 1, parisian=3, penalty="deficit*exp(-deficit)"), whole * rate / (rate + 1) ** 2)
    for y in (0, 2):
        agree(value(model, 1, parisian=3, deficit_at=y), whole * rate * exp(-rate * y))


def test_the_dual_model():
    model = sr.Classical(intensity=0, premium=-1, gains=Gains(intensity=2, sizes=ONE))
    agree(value(model, 3), exp(-3))
    agree(value(model, 3, discount=1), exp(-3 * (1 + sqrt(2))))
    agree(value(model, 3, time_moment=1), 6 * exp(-3))


def test_no_premium_at_all():
    """Jumps up and down of the same law are a random walk, whose undershoot is exponential."""
    model = classical(0, gains=Gains(intensity=2, sizes=ONE))
    for u in (0, 3):
        agree(value(model, u), mpf(2) / 3 * exp(-mpf(u) / 3))
    agree(value(classical(0), 2, claim_factor="1/2"), exp(-1) / 2)
    agree(value(classical(0), 2, time_moment=1), 3)
    agree(value(classical(0), 0, surplus_max=0), 1)


def test_the_joint_density_from_zero():
    """Gerber and Shiu: λ f(x + y) e^(−ρx) / c."""
    model = classical(claims=Erlang(2, 2))
    agree(value(model, 0, surplus_at=1, deficit_at=2), 4 * 3 * exp(-6) / 2)
    agree(value(model, 0, surplus_at=0), mpf(1) / 2)
    agree(value(classical(), 0, surplus_at=2, discount=1), exp(-2 - 2 * roots(2, 1)[0]) / 2)


@pytest.mark.parametrize("model", [mixed(), classical(0, gains=Gains(intensity=2, sizes=ONE), claims=SPIRAL)])
@pytest.mark.parametrize("name", ["surplus", "deficit"])
def test_a_density_is_the_slope_of_its_law(model, name):
    step = F(1, 10**12)
    low, high = (value(model, 1, **{f"{name}_max": 2 + x}, discount=1) for x in (-step, step))
    agree(value(model, 1, **{f"{name}_at": 2}, discount=1), (high - low) * 10**12 / 2, 15)


def test_the_parts_add_up():
    model = mixed(layers=[Layer(above=2, dividend=1)])
    for u, state in ((1, 1), (2, 2), (5, 2)):
        whole = value(model, u, state)
        agree(sum(value(model, u, state, cause=cause) for cause in ("claim", "creeping")), whole)
        agree(sum(value(model, u, state, ruin_state=j) for j in (1, 2)), whole)
        agree(value(model, u, state, deficit_max=0) + value(model, u, state, deficit_over=0), whole)
        agree(value(model, u, state, reach=6) + value(model, u, state, before_reaching=6), 1)


@pytest.mark.parametrize(
    ("model", "event"),
    [
        (mixed(layers=[Layer(above=2, dividend=3)]), {"penalty": "surplus + deficit", "deficit_max": 3}),
        (mixed(barrier=3), {"parisian": 2}),
        (mixed(), {"reach": 4, "claim_factor": "1/2"}),
        (AWKWARD["repeated root"], {}),
    ],
)
def test_moments_are_derivatives_in_the_discount(model, event):
    step = F(1, 10**10)
    a, b, c = (value(model, 1, digits=38, discount=F(1, 2) + k * step, **event) for k in (-1, 0, 1))
    agree(value(model, 1, discount="1/2", time_moment=1, **event), (a - c) * 10**10 / 2, 15)
    agree(value(model, 1, discount="1/2", time_moment=2, **event), (a - 2 * b + c) * 10**20, 15)


def test_a_penalty_may_resonate_with_a_root():
    """ψ decays at 1/2, as does the forcing of the first penalty. The second cancels the claims' decay."""
    agree(value(classical(), 0, penalty="exp(surplus/2)"), 1)
    agree(value(classical(), 3, penalty="exp(surplus/2)"), (1 + mpf(3) / 2) * exp(-mpf(3) / 2))
    agree(value(classical(), 3, penalty="exp(deficit)", deficit_max=5), 5 * value(classical(), 3))
    agree(value(classical(), 0, penalty="exp(surplus)", surplus_max=5), mpf(5) / 2)
    agree(value(classical(), 0, penalty="exp(1.1*surplus)", discount=1), 1 / (roots(2, 1)[0] - mpf("0.1")) / 2)


def test_a_needless_phase_does_not_make_a_mean_infinite():
    law = Mixture([1, "1/2", "-1/2"], [Exponential(3), ONE, ONE])
    agree(value(classical(claims=law), 0, penalty="exp(2*deficit)"), mpf(1) / 2)
    signed = Mixture([4, -3], [Exponential(3), Exponential(4)])
    same = sr.PhaseType([1, 0], [[-3, 3], [0, -4]])
    found, true = (
        value(classical(claims=x, barrier=2, gains=Gains(intensity=1, sizes=x)), 1, dividends=True)
        for x in (signed, same)
    )
    agree(found, true)


def test_the_transform():
    agree(value(classical(), 0, transform=2), mpf(1) / 5)
    assert classical("1/2").ruin(transform=4).reference(0).fraction == F(1, 4)
    dividends = mixed(layers=[Layer(above=1, dividend=1)], barrier=2).dividends(discount=1)
    nodes, weights = np.polynomial.legendre.leggauss(30)
    u = (nodes[:, None] + 1) / 2 + np.arange(40)
    true = (weights[:, None] / 2 * np.exp(-u) * dividends(u)).sum()
    agree(
        value(mixed(layers=[Layer(above=1, dividend=1)], barrier=2), 0, dividends=True, discount=1, transform=1),
        true,
        13,
    )


@pytest.mark.parametrize(
    ("more", "event"),
    [
        ({"variance": "1e-20"}, {}),
        ({"gains": Gains(intensity="1e-20", sizes=SPIRAL)}, {}),
        ({"layers": [Layer(above=1, dividend="1e-20"), Layer(above=3000, premium=1)], "barrier": 9000}, {}),
        ({}, {"parisian": "1e20"}),
        ({}, {"claim_factor": 1 - F(1, 10**20)}),
        ({}, {"before_reaching": 1000}),
    ],
)
def test_a_feature_that_vanishes(more, event):
    plain, wider = (classical(claims=Erlang(2, 2), **given) for given in ({}, more))
    agree(value(wider, 2, discount=1, **event), value(plain, 2, discount=1), 17)


def test_values_that_are_plainly_rational_are_exact():
    sinking = sr.Classical(intensity=0, premium=-1, layers=[Layer(above=2, premium=1)], barrier=5)
    for model, u, event, true in [
        (mixed(), 0, {"discount": 1, "penalty": "3 + deficit"}, 3),
        (mixed(), 0, {"cause": "claim"}, 0),
        (mixed(), 0, {"time_moment": 1}, 0),
        (mixed(), 7, {"reach": 7, "discount": 1}, 1),
        (mixed(), 8, {"before_reaching": 7}, 0),
        (mixed(barrier=0), 3, {"dividends": True}, 3),
        (mixed(barrier=2), 1, {}, 1),
        (mixed(barrier=2), 1, {"reach": 3}, 0),
        (mixed(layers=[Layer(above=2, dividend=9)]), 1, {"parisian": 1}, 1),
        (classical(), 1, {"cause": "creeping"}, 0),
        (classical(-1), 1, {"surplus_at": 2}, 0),
        (classical(0), 1, {"reach": 2}, 0),
        (sr.Classical(intensity=0, premium=0), 0, {}, 0),
        (sr.Classical(intensity=0, premium=-1, layers=[Layer(above=1, premium=0)]), 2, {"discount": 1}, 0),
        (sr.Classical(intensity=0, premium=1), 0, {"reach": 3}, 1),
        (sinking, 2, {}, 1),
        (sinking, 3, {}, 0),
    ]:
        assert model.ruin(**event).reference(u).fraction == true, (model, event)
    agree(value(sinking, 1, time_moment=2), 1)


@pytest.mark.parametrize(
    ("model", "event", "place"),
    [
        (classical(), {"penalty": "exp(deficit)"}, "penalty"),
        (classical(), {"penalty": "exp(surplus)"}, "penalty"),
        (classical(1), {"penalty": "exp(surplus)"}, "penalty"),
        (classical("1/2"), {"penalty": "exp(2*surplus)"}, "penalty"),
        (classical(), {"penalty": "exp(0.9*deficit)", "parisian": 1}, "penalty"),
        (classical(layers=[Layer(above=1, dividend="1/2")]), {"dividends": True}, "dividends"),
        (classical(layers=[Layer(above=1, dividend=1)]), {"dividends": True}, "dividends"),
        (sr.Classical(intensity=0, premium=1, barrier=1), {"dividends": True}, "dividends"),
        (classical(1), {"time_moment": 1}, "time_moment"),
        (classical(), {"penalty": "exp(1.5*surplus)", "discount": 9, "transform": "1/2"}, "transform"),
    ],
)
def test_an_infinite_value_is_named(model, event, place):
    with pytest.raises(sr.InputError, match=f"^{place}: .*infinite"):
        model.ruin(**event).reference(0)


def test_a_value_is_finite_where_no_path_leads_to_an_infinite_one():
    model = classical(0, layers=[Layer(above=3, premium=1)])
    assert model.ruin(time_moment=1)([2, 3]).tolist() == [3, 4]
    assert sr.time_of_ruin(model.ruin(), 4).mean == math.inf
    agree(value(classical(variance=1), 0, penalty="exp(1 - deficit)"), exp(1))


@pytest.mark.parametrize("event", [{}, {"dividends": True, "discount": "1/100"}, {"time_moment": 1}, {"reach": 6000}])
def test_arrays_across_far_layers(event):
    quantity = mixed(layers=[Layer(above="1/3", dividend="1/10"), Layer(above=5000, dividend="1/5")]).ruin(**event)
    points = [0, 1e-9, 1 / 3, 2, 300, 4999.5, 5000, 5003, 7000]
    for found, true in zip(quantity(points, 2), quantity.references(list(map(F, points)), 2, 17)):
        assert math.isclose(found, float(true), rel_tol=2e-14, abs_tol=1e-305)


def test_numbers_need_no_sympy():
    program = (
        "import sys, symruin as sr;"
        "model = sr.Classical(intensity=1, premium=2, claims=sr.Erlang(2, 2), variance=1, barrier=3);"
        "model.ruin(time_moment=1, surplus_at=1).reference(1); sys.exit('sympy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


def drawn(seed):
    """A model with any of the features, a question that it can be asked, and a start."""
    draw = random.Random(seed)
    pick, laws = draw.choice, [ONE, Exponential(2), Erlang(2, 3), SPIRAL]
    size = pick([1, 2, 2])
    states = [
        State(
            intensity=pick([0, 1, 1]) if i else 1,
            claims=pick(laws),
            premium=pick([-1, 0, 1, 2, 2]),
            variance=pick([None, None, 1]),
            gains=pick([None, Gains(intensity=1, sizes=pick(laws))]),
        )
        for i in range(size)
    ]
    layers = [Layer(above=x, dividend=[pick([0, 1, 2, 3]) for _ in states]) for x in (0, 1, 2) if draw.random() < 0.35]
    shocks, barrier = pick([[], [Shock(1, size, "1/2", pick(laws))]]), pick([None, 3])
    model = sr.Modulated(
        generator=SWAP if size == 2 else [[0]], states=states, shocks=shocks, layers=layers, barrier=barrier
    )
    narrowing = [
        {"penalty": "1 + deficit*exp(-surplus)"},
        {"deficit_max": 1},
        {"ruin_state": size},
        {"claim_factor": "1/2"},
        {"time_moment": 1},
        {"before_reaching": "5/2"},
        pick([{"surplus_max": 1}, {"cause": "claim"}]),
    ]
    events = [
        pick(narrowing) | pick(narrowing),
        pick(narrowing) | pick(narrowing),
        pick(narrowing[1:-1]) | {"parisian": 1},
        {"reach": "5/2"} | pick([{}, {"time_moment": 1}, {"parisian": 2}]),
    ]
    if barrier or any(any(layer.dividend) for layer in layers):
        events += [{"dividends": True} | pick([{}, {"parisian": 2}])] * 2
    return model.ruin(discount="1/2", **pick(events)), pick([0, "1/2", 1, 2, 4]), pick([1, size])


@pytest.mark.parametrize("seed", range(8, 20))
def test_random_combinations_against_the_simulator(seed):
    quantity, u, state = drawn(seed)
    found = sr.simulate(quantity, u, state, paths=2000, confidence=0.9999)
    assert found.low - 1e-12 <= float(quantity.reference(u, state)) <= found.high + 1e-12
