"""The keys that any model may add, and the options of an event: each is used or refused."""

from fractions import Fraction as F

import pytest
from mpmath import mp

import symruin as sr
from symruin.questions.event import OPTIONS

EXP = sr.Exponential(1)
PLAIN = sr.Classical(intensity=1, premium=2, claims=EXP)
TWO = sr.Modulated(
    generator=[[-1, 1], [3, -3]],
    premium=2,
    states=[sr.State(intensity=1, claims=EXP), sr.State(intensity=3, claims=EXP)],
)


def classical(**more):
    return sr.Classical(intensity=1, premium=2, claims=EXP, **more)


def test_a_file_and_the_classes_take_the_same_keys(tmp_path):
    (tmp_path / "m.toml").write_text("""
        kind = "classical"
        intensity = 1
        premium = "c"
        claims = { law = "exponential", rate = 1 }
        volatility = 0.5
        barrier = 20
        interest = 0.05
        gains = { intensity = 2, sizes = { law = "exponential", rate = 1 } }
        shocks = [{ from = 1, to = 1, rate = "r", claims = { law = "exponential", rate = 1 } }]
        layers = [{ above = 5, dividend = 0.2 }]
    """)
    model = sr.load(tmp_path / "m.toml").subs(c=2, r=1)
    assert model == classical(
        volatility=0.5,
        barrier=20,
        interest=0.05,
        gains={"intensity": 2, "sizes": EXP},
        shocks=[sr.Shock(1, 1, 1, EXP)],
        layers=[sr.Layer(above=5, dividend=0.2)],
    )
    assert model.info().drift == 2 - F(1, 5) + 2 - 2


def test_shocks_alone_can_make_a_renewal_model():
    """A wait of two phases is a Markovian arrival process."""
    claims = sr.Erlang(2, 3)
    arrivals = sr.Modulated(
        generator=[[-2, 2], [0, 0]], states=[sr.State(intensity=0)] * 2, shocks=[sr.Shock(2, 1, 2, claims)], premium=1
    )
    renewal = sr.Renewal(wait=sr.Erlang(2, 2), claims=claims, premium=1)
    for start in (None, "stationary"):
        assert str(arrivals.ruin(start=start).reference(3)) == str(renewal.ruin(start=start).reference(3))
    # From the stationary law, psi(0) is the claims' share of the premium in any such model.
    assert str(renewal.ruin(start="stationary").reference(0, digits=20)) == "0.66666666666666666667"


def test_survival_keeps_its_digits_where_ruin_is_nearly_certain():
    model = sr.Classical(intensity=1, loading="1e-30", claims=EXP)
    with mp.workdps(80):
        theta = mp.mpf("1e-30")
        true = 1 - mp.exp(-theta / (1 + theta)) / (1 + theta)
        assert abs(model.survival().reference(1, digits=20).value / true - 1) < 1e-19
        assert abs(model.survival()(1.0) / true - 1) < 1e-14
    assert PLAIN.survival().reference(0).fraction == F(1, 2)


def test_given_ruin_the_deficit_of_exponential_claims_is_exponential():
    quantity = TWO.ruin(deficit_over=2, given_ruin=True, start=[0.25, 0.75])
    assert str(quantity.reference(7, digits=12)) == "0.135335283237"
    assert quantity([0, 5000]) == pytest.approx(float(mp.exp(-2)), rel=1e-14)


def test_an_initial_law_mixes_the_states():
    mixed = TWO.ruin(start="stationary").reference(1, digits=20).value
    assert abs(mixed - (3 * TWO.ruin()(1, state=1) + TWO.ruin()(1, state=2)) / 4) < 1e-15


@pytest.mark.parametrize("name", OPTIONS)
def test_every_option_changes_the_words(name):
    value = {"cause": "claim", "start": "stationary", "penalty": "deficit"}.get(name, 0.5 if "factor" in name else 1)
    model = sr.load("compound-binomial") if name == "discount_factor" else classical(barrier=3)
    common = {"horizon": 2} if name == "time_density" else {}
    assert repr(model.ruin(**common, **{name: value})) != repr(model.ruin(**common))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: PLAIN.dividends(), "no barrier"),
        (lambda: PLAIN.survival(discount=1), "discount: has no meaning with survival"),
        (lambda: PLAIN.reach(3, deficit_max=1), "deficit_max: has no meaning with reach"),
        (lambda: PLAIN.survival(horizn=1), "did you mean 'horizon'"),
        (lambda: PLAIN.ruin(transform=1).reference(2), "u: has no meaning for a transform"),
        (lambda: PLAIN.ruin(claim_factor=2), "at most 1"),
        (lambda: TWO.ruin(start=[0.5, 0.6]), "must sum to 1"),
        (lambda: sr.Classical(intensity=0, premium=1).ruin(given_ruin=True).reference(1), "ruin cannot occur"),
        (lambda: sr.load("compound-binomial").ruin(parisian=1), "continuous model"),
        (lambda: classical(volatility=1, variance=1), "not both"),
        (lambda: classical(shocks=[sr.Shock(1, 2, 1, EXP)]), r"shocks\[1\].to: there is no state 2"),
        (lambda: classical(layers=[{"above": 1, "dividend": 1}] * 2), r"layers\[2\].above"),
        (lambda: classical(barrier=1, layers=[{"above": 1, "dividend": 1}]), "below the barrier"),
        (lambda: classical(layers=[{"above": 1, "dividends": 1}]), "did you mean 'dividend'"),
    ],
)
def test_what_has_no_meaning_is_refused(make, message):
    with pytest.raises(sr.InputError, match=message):
        make()
