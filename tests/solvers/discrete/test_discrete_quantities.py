"""Penalties, moments, barriers, levels and transforms in discrete models: values, formulas and analyses."""

import math
import random
from fractions import Fraction as F

import discrete_oracle as oracle
import pytest
from discrete_oracle import AWKWARD, PENALTIES, discrete, long_tables, random_model, staged, with_barrier
from mpmath import mp
from oracle import close

import symruin as sr
from symruin.solvers.discrete import bounded

SIMPLE = discrete(g11="2/3 0 1/3")  # up or down by 1
GEOMETRIC = sr.Discrete([sr.Transition(1, 1, sr.Geometric("3/4"))])
TIED = discrete(2, "at-zero", g12="1", g21="0 0 0 0 1")
SURPLUSES = (0, 1, 2, 5, 11)


def random_case(seed, states=None):
    """A model, an event, and the oracle's tables for unbounded claims."""
    rng = random.Random(seed)
    unbounded, ruin = seed % 4 == 0, rng.choice(["at-zero", "below-zero"])
    if unbounded:
        model = staged(ruin=ruin) if states is None else sr.Discrete(GEOMETRIC.transitions, ruin=ruin)
    else:
        model = random_model(seed, states=states or 2, premium=rng.randint(1, 2), ruin=ruin)
    barrier = rng.choice([None, None, 1, 8])
    goal = rng.choice([{}, {}, {"reach": 7}, {"before_reaching": 7}, *[{"dividends": True}] * 2 * bool(barrier)])
    event = goal | rng.choice([{}, {"discount_factor": F(9, 10)}])
    if "dividends" not in goal:
        event |= rng.choice([{}, {}, {"time_moment": 1}, {"time_moment": 2}])
    if not {"reach", "dividends"} & goal.keys():
        event["penalty"] = rng.choice(list(PENALTIES)[: 6 - unbounded])
        event |= rng.choice([{}, {}, {"deficit_at": 1}, {"surplus_at": 1}, {"surplus_max": 2, "ruin_state": 1}])
    return with_barrier(model, barrier), event, long_tables(model, 40) if unbounded else None


def agrees(found, expected, digits=9):
    return abs(found - expected) <= abs(expected) * 10.0**-digits + 1e-45


@pytest.mark.parametrize("seed", range(10))
def test_random_quantities(seed, monkeypatch):
    monkeypatch.setattr(bounded, "_FEW_NODES", 200 * (seed % 3 == 0))  # small strips by the route for tall ones
    model, event, kernel = random_case(seed)
    truth = oracle.ultimate(model, 45, kernel, **event)
    for u, found in zip(SURPLUSES, model.ruin(**event).references(SURPLUSES, 2, 20)):
        assert agrees(found.value, truth(u, 2))
        assert found.digits == 20 or found.fraction == 0
    assert agrees(model.ruin(transform="1/20", **event).reference(0).value, sum(truth(u, 1) / 20**u for u in range(12)))
    assert agrees(model.ruin(horizon=3, **event).reference(1).value, oracle.finite(model, 1, 1, 3, kernel, **event))


@pytest.mark.parametrize("model", [AWKWARD["sublattice"], AWKWARD["negative drift"], AWKWARD["zero drift"], TIED])
def test_awkward_walks_between_two_ends(model, monkeypatch):
    monkeypatch.setattr(bounded, "_FEW_NODES", 0)
    for walk, event in (
        (model, {"before_reaching": 9, "deficit_at": 2, "time_moment": 1, "discount_factor": F(1, 2)}),
        (with_barrier(model, 6), {"dividends": True, "discount_factor": F(1, 2)}),
    ):
        truth = oracle.ultimate(walk, **event)
        for u, found in zip(SURPLUSES, walk.ruin(**event).references(SURPLUSES)):
            assert agrees(found.value, truth(u, 1), 14)


@pytest.mark.parametrize("seed", range(100, 106))
def test_random_closed_forms(seed):
    model, event, _ = random_case(seed, states=1)
    quantity, module = model.ruin(transform="1/2" if seed % 5 == 0 else None, **event), {}
    exec(quantity.closed_form().export("python"), module)
    surpluses = [0] if seed % 5 == 0 else range(11)
    for u, found in zip(surpluses, quantity.references(surpluses, digits=20)):
        assert abs(module["ruin"](u) - found.value) <= abs(found.value) * 1e-14 + 1e-25


def test_stages_in_two_states():
    quantity, module = staged(ruin="at-zero").ruin(penalty="surplus + deficit"), {}
    exec(quantity.closed_form().export("python"), module)
    assert all(agrees(module["ruin"](u, 2), quantity.reference(u, 2).value, 13) for u in (0, 4))


@pytest.mark.parametrize(
    ("quantity", "right", "wrong"),
    [
        (sr.Discrete([sr.Transition(1, 1, sr.Geometric("p"))]).ruin(), "((1-p)/p)^(u+2)", "((1-p)/p)^(u+1)"),
        (SIMPLE.ruin(time_moment=1), "3*(u+1)/2^(u+1)", "3*u/2^(u+1)"),
        (SIMPLE.ruin(transform="s"), "1/(2-s)", "1/(2+s)"),
        (
            SIMPLE.reach(40),
            r"\begin{cases} (1-2^(-u-1))/(1-2^(-41)) & u < 40 \\ 1 & u \geq 40 \end{cases}",
            "(1-2^(-u-1))/(1-2^(-41))",
        ),
        (
            with_barrier(SIMPLE, 20).dividends(),
            r"\begin{cases} 2^{22} (1-2^(-u-1)) & u \leq 20 \\ 2^{22} - 22 + u & u > 20 \end{cases}",
            r"\begin{cases} 2^{22} (1-2^(-u-1)) & u \leq 20 \\ 2^{22} - 2 & u > 20 \end{cases}",
        ),
    ],
)
def test_textbook_formulas(quantity, right, wrong):
    assert (quantity.check(right), quantity.check(wrong)) == ("proved", "refuted")


def test_ends_that_are_thousands_apart():
    """The gambler's ruin, and de Finetti's V(u) = W(u) / (W(b + 1) − W(b)) with W(u) = r^(u+1) − s^(u+1)."""
    with mp.workdps(40):
        half, v = mp.mpf(1) / 2, mp.mpf(9) / 10
        found = SIMPLE.ruin(before_reaching=1000).reference(700, digits=30).value
        assert close(found, (half**701 - half**1001) / (1 - half**1001), 29)
        assert close(with_barrier(SIMPLE, 1000).dividends().reference(0, digits=30).value, mp.mpf(2) ** 1001, 29)
        r, s = mp.polyroots([2 * v / 3, -1, v / 3])
        expected = (r**8 - s**8) / (r**1002 - s**1002 - r**1001 + s**1001)
        assert close(
            with_barrier(SIMPLE, 1000).dividends(discount_factor=0.9).reference(7, digits=30).value, expected, 29
        )


def test_features_that_vanish():
    plain = staged().ruin(discount_factor=0.5).reference(3).value
    for model, event in (
        (with_barrier(staged(), 30), {}),
        (staged(), {"before_reaching": 30}),
        (staged(), {"penalty": 1}),
    ):
        assert close(model.ruin(discount_factor=0.5, **event).reference(3).value, plain, 14)
    low = with_barrier(SIMPLE, 6)
    assert close(
        low.ruin(time_moment=2, horizon=10**9).reference(3).value, low.ruin(time_moment=2).reference(3).value, 14
    )
    assert close(*(SIMPLE.ruin(horizon=70, **e).reference(3).value for e in ({}, {"penalty": "deficit"})), 14)
    values = GEOMETRIC.ruin(horizon=5).references(range(40))
    total = sum(x.value / 2**u for u, x in enumerate(values))
    assert close(GEOMETRIC.ruin(horizon=5, transform=0.5).reference(0).value, total, 13)


def test_a_barrier_makes_ruin_certain_unless_the_surplus_cannot_sink():
    assert with_barrier(staged(), 10**9).ruin().reference(5).fraction == 1
    assert with_barrier(staged(), 5).info().adjustment_coefficient is None
    assert with_barrier(AWKWARD["rarely falls"], 5).ruin().reference(3).fraction == 0


@pytest.mark.parametrize(
    ("quantity", "message"),
    [
        (GEOMETRIC.ruin(penalty="4^deficit"), "penalty: its mean is infinite"),
        (GEOMETRIC.ruin(penalty="4^surplus"), "penalty: its mean is infinite"),
        (GEOMETRIC.ruin(penalty="9^surplus", transform=0.5, horizon=2), "penalty: its transform is infinite"),
        (SIMPLE.ruin(penalty="1/surplus"), "no finite real value at surplus 0 and deficit 1"),
        (AWKWARD["zero drift"].ruin(time_moment=1), "time_moment: it is infinite"),
        (with_barrier(discrete(g11=".5 .5"), 3).dividends(), "dividends: they are infinite"),
        (with_barrier(discrete(g11=".5 .5"), 300).dividends(), "dividends: they are infinite"),
    ],
)
def test_infinite_values(quantity, message):
    with pytest.raises(sr.InputError, match=message):
        quantity.reference(0)


def test_moments_of_the_time():
    found = sr.time_of_ruin(SIMPLE.ruin(), 3)  # four passages down, each of mean 3 and variance 24
    assert (float(found.mean), float(found.variance)) == (12, 96)
    assert sr.time_of_ruin(with_barrier(SIMPLE, 0).ruin(), 0).variance.fraction == 6  # a geometric time
    assert sr.time_of_ruin(AWKWARD["zero drift"].ruin(), 1).mean == math.inf


MIXED = sr.Discrete(
    [
        sr.Transition(1, 1, sr.Poisson(1), "1/3"),
        sr.Transition(1, 2, sr.NegativeBinomial("1/2", mean=1), "2/3"),
        sr.Transition(2, 1, sr.CompoundPoisson(1, [0, "1/2", "1/2"])),
    ],
    premium=2,
    ruin="at-zero",
)


@pytest.mark.parametrize(
    ("model", "event"),
    [
        (AWKWARD["example 1"], {}),
        (random_model(3), {"deficit_max": 1}),
        (AWKWARD["negative drift"], {"discount_factor": 0.8, "surplus_max": 1}),
        (MIXED, {"surplus_max": 3}),
        (staged(), {"deficit_over": 1, "deficit_max": 3}),
    ],
)
def test_lundberg(model, event):
    far, digits = (30, 2) if model is MIXED else (200, 5)
    theory, surpluses = sr.Lundberg(model, **event), (0, 1, 2, 9, far)
    values = model.ruin(**event).references(surpluses, digits=10)
    for u, value in zip(surpluses, values):
        bounds = theory.bounds(u)
        assert float(bounds.lower) * (1 - 1e-9) <= float(value) <= float(bounds.upper) * (1 + 1e-9) < math.inf
    assert agrees(theory.constant(10)[0].value, values[-1].value * mp.exp(far * theory.coefficient().value), digits)


def test_lundberg_is_sharp_for_geometric_claims_and_knows_a_period():
    theory = sr.Lundberg(GEOMETRIC)
    assert [float(x) for x in vars(theory.bounds(1)).values()] == pytest.approx([1 / 27] * 2, rel=1e-7)
    assert float(theory.kappa(-1)) == pytest.approx(math.log(0.75 * math.e / (1 - 0.25 / math.e)))
    with pytest.raises(sr.UndecidedError, match="multiples of 2"):
        sr.Lundberg(AWKWARD["sublattice"]).constant()
    with pytest.raises(sr.InputError, match="a barrier"):
        sr.Lundberg(with_barrier(SIMPLE, 3))


@pytest.mark.parametrize(
    ("quantity", "u", "tilt"),
    [
        (MIXED.ruin(), 30, None),
        (MIXED.ruin(penalty="surplus + deficit^2", time_moment=1, start="stationary"), 2, None),
        (MIXED.ruin(deficit_at=0, given_ruin=True, discount_factor=0.9), 1, None),
        (MIXED.survival(horizon=5, transform=0.5), 0, None),
        (MIXED.reach(8, discount_factor=0.9), 1, None),
        (with_barrier(MIXED, 3).dividends(discount_factor=0.9), 5, None),
        (with_barrier(MIXED, 3).ruin(horizon=6, surplus_at=3), 5, True),
        (AWKWARD["rarely falls"].ruin(), 0, None),
    ],
)
def test_simulation(quantity, u, tilt):
    found = sr.simulate(quantity, u, paths=4000, confidence=0.999, tilt=tilt)
    assert found.low < (value := float(quantity.reference(u, digits=6))) < found.high < 1.5 * value
