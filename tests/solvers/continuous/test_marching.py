"""Interest, horizons with the wider models, and penalties of any form."""

import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import symruin as sr


def model(**changes):
    return sr.Classical(**{"intensity": 1, "premium": "1.2", "claims": sr.Exponential(rate=1), **changes})


@pytest.fixture(autouse=True)
def precision():
    with mpmath.workdps(70):
        yield


def agrees(found, true, digits):
    assert found.digits >= digits
    assert abs(found.value - true) <= found.error


def segerdahl(c, r, u):
    c, r = mpmath.mpf(c), mpmath.mpf(r)
    bottom = mpmath.gammainc(1 / r, c / r) + r * (c / r) ** (1 / r) * mpmath.exp(-c / r)
    return mpmath.gammainc(1 / r, c / r + mpmath.mpf(u)) / bottom


@pytest.mark.parametrize(
    ("c", "r", "u", "digits"),
    [
        ("1.2", "0.05", 3, 50),
        ("1.2", "0.001", 50, 20),
        ("1.2", "0.05", 900, 15),
        ("0", "0.3", 1, 15),
        ("0.5", "2", 0, 15),
    ],
)
def test_segerdahl(c, r, u, digits):
    for options, guarantee in (({}, "certified"), ({"cause": "claim"}, "estimated")):
        found = model(premium=c, interest=r).ruin(**options).reference(u, digits=digits)
        agrees(found, segerdahl(c, r, u), digits)
        assert found.guarantee == guarantee


def test_a_negative_premium_moves_zero_to_where_interest_makes_up_for_it():
    psi = model(premium=-1, interest=2).ruin()
    assert psi.reference("0.5").fraction == 1
    agrees(psi.reference(1), segerdahl(0, 2, "0.5"), 15)


def test_brownian_motion_with_interest():
    brownian = sr.Classical(intensity=0, premium=-1, volatility=2, interest="0.25")
    for options in ({}, {"cause": "creeping"}):
        agrees(brownian.ruin(**options).reference(7), mpmath.erfc(mpmath.mpf(3) / 4) / mpmath.erfc(-1), 15)


def test_arrays_with_interest():
    u = np.linspace(0, 60, 17)
    assert model(interest="0.05").ruin()(u) == pytest.approx([float(segerdahl("1.2", "0.05", x)) for x in u], 2e-14, 0)
    wide = model(interest="0.05", layers=[{"above": 2, "dividend": 2}], barrier="20.1").dividends(discount="0.1")
    u = [0, 1, 2, 2.5, 16, 20.1, 23]
    assert wide(u) == pytest.approx([float(x) for x in wide.references(list(map(Fraction, u)))], 2e-14, 0)


def drawn(seed):
    """The arguments of a model with two states, and a quantity of it."""
    pick = random.Random(seed).choice
    laws = [sr.Exponential(rate=1), sr.Erlang(shape=2, rate=3)]
    states = [
        sr.State(premium=c, intensity=1, claims=pick(laws), volatility=pick([None, None, "0.7"]))
        for c in (2, pick([1, 0, "-0.5"]))
    ]
    more = pick(
        [
            {},
            {"gains": {"intensity": "0.5", "sizes": laws[0]}},
            {"shocks": [{"from": 1, "to": 2, "rate": "0.2", "claims": laws[0]}]},
        ]
    )
    more |= (levels := pick([{}, {"barrier": 4}, {"layers": [{"above": 2, "dividend": pick(["0.3", 3])}]}]))
    options = pick(
        [
            {"penalty": "surplus*deficit"},
            {"claim_factor": "0.9", "deficit_max": 1, "surplus_max": 2},
            {"time_moment": 1, "ruin_state": 2},
            {"parisian": 2, "penalty": "deficit"},
            {"before_reaching": 3},
            {"reach": 3},
            *[{"dividends": True}] * (2 * bool(levels)),
        ]
    )
    return {"generator": [[-1, 1], [2, -2]], "states": states, **more}, options | {"discount": "0.2"}


@pytest.mark.parametrize("seed", [0, 3, 4])
def test_interest_that_vanishes(seed):
    arguments, options = drawn(seed)
    for state in (1, 2):
        plain, near = (
            sr.Modulated(**arguments, interest=r).ruin(**options).reference(1, state, 8) for r in (0, "1e-12")
        )
        assert near.digits == 8 and float(near) == pytest.approx(float(plain), 1e-7)


@pytest.mark.parametrize("seed", [7])
def test_a_horizon_that_is_never_met(seed):
    arguments, options = drawn(seed)
    plain, near = (sr.Modulated(**arguments).ruin(**options, horizon=t).reference(1, 2, 6) for t in (None, 200))
    assert near.digits == 6 and float(near) == pytest.approx(float(plain), 1e-5)


@pytest.mark.parametrize(
    ("seed", "interest", "horizon"), [(22, "0.3", None), (30, "0.3", None), (23, 0, 3), (29, 0, 3)]
)
def test_against_the_simulator(seed, interest, horizon):
    arguments, options = drawn(seed)
    quantity = sr.Modulated(**arguments, interest=interest).ruin(**options, horizon=horizon)
    run = sr.simulate(quantity, u=1, paths=3000, seed=seed)
    assert abs(float(quantity.reference(1, digits=4)) - run.estimate) < 4 * run.standard_error


@pytest.mark.parametrize(("u", "t"), [(12, 1)])
def test_the_inverse_gaussian_law(u, t):
    brownian, root = sr.Classical(intensity=0, premium=1, volatility=2), 2 * mpmath.sqrt(t)
    true = mpmath.ncdf((-u - t) / root) + mpmath.exp(-mpmath.mpf(u) / 2) * mpmath.ncdf((t - u) / root)
    agrees(brownian.ruin(horizon=t).reference(u), true, 15)

    def density(s):
        return u / s * mpmath.npdf(u + s, 0, 2 * mpmath.sqrt(s))

    agrees(brownian.ruin(horizon=t, time_density=True).reference(u), density(mpmath.mpf(t)), 15)
    moment = mpmath.quad(lambda s: s**2 * density(s), mpmath.linspace(0, t, 9))
    agrees(brownian.ruin(horizon=t, time_moment=2).reference(u), moment, 15)


def test_no_false_digit_near_an_atom_in_time():
    """By Kendall's identity, with an atom e^−2 at the time 2."""
    dual = sr.Classical(intensity=0, premium=-1, gains={"intensity": 1, "sizes": sr.Exponential(rate=1)})

    def true(t):
        def density(s):
            return 2 / s * mpmath.exp(2 - 2 * s) * s * mpmath.hyp0f1(2, s * (s - 2))

        return mpmath.exp(-2) + mpmath.quad(density, [2, mpmath.mpf(t)])

    assert dual.ruin(horizon="1.999").reference(2).fraction == 0
    for t, digits in (("2", 0), ("8", 4)):
        found = dual.ruin(horizon=t).reference(2, digits=4)
        agrees(found, true(t), digits)


def test_a_horizon_with_interest():
    """Without a premium, Brownian motion with interest is Brownian motion on another clock."""
    found = sr.Classical(intensity=0, premium=0, volatility=1, interest="0.5").ruin(horizon=2).reference(1, digits=3)
    agrees(found, 2 * mpmath.ncdf(-1 / mpmath.sqrt(1 - mpmath.exp(-2))), 3)


def test_a_horizon_of_zero():
    assert [x.fraction for x in model(volatility=1).ruin(horizon=0).references([0, 1])] == [1, 0]
    assert [x.fraction for x in model(barrier=2).dividends(horizon=0).references([2, 5])] == [0, 3]


@pytest.mark.parametrize(
    ("penalty", "mean"),
    [
        ("sqrt(deficit)", lambda: mpmath.gamma(1.5)),
        ("min(deficit, 2)", lambda: 1 - mpmath.exp(-2)),
        ("abs(deficit - 1)", lambda: 2 / mpmath.e),
        ("log(deficit)", lambda: -mpmath.euler),
        ("1/sqrt(deficit)", lambda: mpmath.gamma(0.5)),
        ("deficit*log(1 + surplus)", lambda: mpmath.e * mpmath.e1(1)),
        ("max(surplus - 1, 0)", lambda: 1 / mpmath.e),
        ("min(surplus, deficit)", lambda: mpmath.mpf(1) / 2),
    ],
)
def test_penalties_of_any_form(penalty, mean):
    """From u = 0, the surplus and the deficit have the density λ f(x + y) / c."""
    agrees(model().ruin(penalty=penalty).reference(0, digits=6), mean() / mpmath.mpf("1.2"), 6)


def test_a_kink_is_the_same_as_a_limit():
    rough = model(volatility="0.5", claims=sr.Erlang(shape=2, rate=2))
    for options in ({}, {"parisian": 1}):
        found, true = (
            rough.ruin(**options, **more).reference(1, digits=10)
            for more in ({"penalty": "max(1 - deficit, 0)"}, {"penalty": "1 - deficit", "deficit_max": 1})
        )
        assert str(found) == str(true)


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({"interest": "0.1", "layers": [{"above": 1, "dividend": "0.1"}]}, {"dividends": True}, "infinite"),
        ({"interest": "0.1", "intensity": 0, "barrier": 3}, {"dividends": True}, "infinite"),
        ({"interest": "0.1"}, {"penalty": "exp(surplus)"}, "infinite"),
        ({"interest": "0.1"}, {"penalty": "exp(deficit/10)", "parisian": 5}, "infinite"),
        ({"interest": "0.5"}, {"penalty": "deficit^2", "parisian": 1}, "infinite"),
        ({}, {"penalty": "sqrt(1 - deficit)"}, "not a real number"),
        ({"volatility": 1}, {"penalty": "log(deficit)"}, "creeping"),
    ],
)
def test_what_has_no_value(changes, options, words):
    with pytest.raises(sr.InputError, match=words):
        model(**changes).ruin(**options).reference(1)


@pytest.mark.parametrize("penalty", ["1/deficit", "exp(deficit^2/9999)", "exp(surplus^2/9999)", "1/(deficit - 1)"])
def test_a_mean_that_diverges_gets_no_digit(penalty):
    with pytest.raises(sr.UndecidedError, match="infinite"):
        model().ruin(penalty=penalty).reference(1, digits=4)


SEGERDAHL = "Gamma(l/r, b*(c + r*u)/r) / (Gamma(l/r, b*c/r) + (r/l)*(b*c/r)^(l/r)*exp(-b*c/r))"


@pytest.mark.parametrize(
    ("changes", "formula", "slip"),
    [
        ({"intensity": "l", "claims": sr.Exponential(rate="b")}, SEGERDAHL, ("(r/l)*", "")),
        ({"intensity": 0, "volatility": "s"}, "Phi(-sqrt(2*r)*(u + c/r)/s) / Phi(-c*sqrt(2/r)/s)", ("2", "1")),
    ],
)
def test_the_known_forms_are_proved(changes, formula, slip):
    psi = model(premium="c", interest="r", **changes).ruin()
    assert psi.check([formula]) == "proved"
    assert psi.check([formula.replace(*slip)]) == "refuted"


def test_why_there_is_no_closed_form():
    with pytest.raises(sr.UndecidedError, match="for a discount"):
        model(interest=1).ruin(discount=1).closed_form()


def test_capital_where_the_value_falls():
    found = sr.least_capital(model(interest="0.3").ruin(), "0.01", digits=8)
    assert float(segerdahl("1.2", "0.3", found.value)) == pytest.approx(0.01, 1e-6)
    rough = model(volatility=1).ruin(parisian=1)
    assert rough(float(sr.least_capital(rough, "0.01"))) == pytest.approx(0.01, 1e-12)
    with pytest.raises(sr.InputError, match="a barrier"):
        sr.least_capital(model(barrier=3).ruin(), "0.01")


@pytest.mark.parametrize("event", [{"discount": "0.1"}, {"time_moment": 2}])
def test_a_density_in_the_surplus_where_it_rests(event):
    """The deficit is exponential whatever came before, so its root has the mean Γ(3/2)."""
    still = model(premium=0)
    true = still.ruin(surplus_at="0.4", **event).reference(1, digits=30).value * mpmath.gamma(1.5)
    agrees(still.ruin(surplus_at="0.4", penalty="sqrt(deficit)", **event).reference(1, digits=10), true, 10)


def test_that_density_by_a_horizon():
    """With no premium, n claims bring the surplus there, and one more by the horizon ruins."""
    gap = 1 - mpmath.mpf("0.4")
    terms = (gap ** (n - 1) / mpmath.gamma(n) * mpmath.gammainc(n + 1, 0, 2, regularized=True) for n in range(1, 30))
    agrees(model(premium=0).ruin(surplus_at="0.4", horizon=2).reference(1, digits=6), sum(terms) / mpmath.e, 6)
