"""What a notebook hands over: computed floats, SciPy's laws and pandas' tables. And results that act as numbers."""

from fractions import Fraction as F

import numpy as np
import pandas as pd
import pytest
from mpmath import mp
from scipy import stats

import symruin as sr

EXP = sr.Exponential(1)
PSI = sr.Classical(intensity=1, premium=2, claims=EXP).ruin()


def states(*names):
    return [sr.State(intensity=1, claims=EXP, name=name) for name in names]


@pytest.mark.parametrize("seed", range(20))
def test_rounding_is_repaired(seed):
    rng = np.random.default_rng(seed)
    rates = rng.random((4, 4)) * 10.0 ** rng.integers(-6, 6)
    rates -= np.diag(rates.sum(axis=1))
    model = sr.Modulated(generator=rates, states=states(*"abcd"), premium=2)
    assert not any(map(sum, model.generator)) and np.array(model.generator, float) == pytest.approx(rates, rel=1e-12)
    weights = rng.dirichlet(np.ones(5))
    assert float(sr.Mixture(weights, [sr.Exponential(mean=n + 1) for n in range(5)]).mean) == pytest.approx(
        weights @ range(1, 6)
    )
    kernel = rng.dirichlet(np.ones(6), 2).reshape(2, 2, 3)
    walk = sr.Discrete({(i + 1, j + 1): kernel[i, j] for i in range(2) for j in range(2)})
    assert np.array([step.claims for step in walk.transitions], float).ravel() == pytest.approx(kernel.ravel())


@pytest.mark.parametrize("third", [0.333, 0.33333333333, "0.3333333333333333"])
def test_typed_decimals_that_are_off_stay_errors(third):
    with pytest.raises(sr.InputError, match="must sum to 1"):
        sr.Mixture([third] * 3, [EXP] * 3)


@pytest.mark.parametrize(
    "law",
    [
        stats.expon(scale=2),
        stats.gamma(scale=0.5, a=3),
        stats.chi2(3, 0, 0.5),
        stats.lomax(3, scale=2),
        stats.weibull_min(2, scale=3),
        stats.lognorm(0.5, scale=2),
        stats.uniform(1, 2),
        stats.expon(loc=1),
        stats.beta(2, 3, scale=4),
    ],
)
def test_a_law_from_scipy_is_the_same_law(law):
    found = sr.Classical(intensity=1, premium=9, claims=law).ruin(deficit_over=1.5).reference(0, digits=8)
    assert float(found) == pytest.approx(law.expect(lambda x: x - 1.5, lb=1.5) / 9, rel=1e-6)


@pytest.mark.parametrize(
    "law", [stats.poisson(0.5), stats.nbinom(2, 0.8), stats.geom(0.7, loc=-1), stats.binom(5, 0.1)]
)
def test_counts_from_scipy(law):
    model = sr.Discrete([sr.Transition(1, 1, law, probability=1)])
    assert model.ruin(horizon=1)(1) == pytest.approx(law.sf(2), rel=1e-12)


def test_other_laws_from_scipy_are_refused():
    with pytest.raises(sr.InputError, match="claims: SciPy's norm .* negative"):
        sr.Classical(intensity=1, premium=2, claims=stats.norm(5))
    with pytest.raises(sr.InputError, match="no largest"):
        sr.Transition(1, 1, stats.zipf(3))


def test_the_labels_of_a_table_are_used_or_refused():
    table = pd.DataFrame([[-1, 1], [2, -2]], index=["a", "b"], columns=["a", "b"])
    assert sr.Modulated(generator=table, states=states("a", "b"), premium=2).info().stationary == (F(2, 3), F(1, 3))
    for generator, names in ((table, "ba"), (table.iloc[::-1], "ab")):
        with pytest.raises(sr.InputError, match="same order"):
            sr.Modulated(generator=generator, states=states(*names), premium=2)
    assert sr.Empirical(pd.DataFrame({2001: [10, 20]})).mean == 15
    assert sr.Empirical(pd.DataFrame({"year": [2001, 2002], "loss": [10, 20]}), column="loss").mean == 15


def test_arithmetic_keeps_the_truth_inside_the_error():
    a, b = PSI.reference(1, digits=8), PSI.reference(2, digits=5)
    with mp.workdps(30):
        x, y = mp.exp(-0.5) / 2, mp.exp(-1) / 2
        for found, true in (
            (1 - a, 1 - x),
            (a / b, x / y),
            (a - 0.3032, x - mp.mpf("0.3032")),
            (b**0.5 * 2, 2 * y**0.5),
        ):
            assert found.guarantee == "certified" and abs(found.value - true) <= found.error
            assert found.interval[0] < true < found.interval[1]
    assert (a - 0.3032).digits == 5 and (1 - PSI.reference(0) / 3).fraction == F(5, 6)
    assert sorted([a, b, 0.2]) == [b, 0.2, a] and PSI.reference(0) == 0.5 and a != float(a)


def test_no_format_or_order_goes_past_the_digits():
    value = PSI.reference(1, digits=4)
    assert (f"{value:.3f}", f"{value:>8}", f"{value:.2e}", f"{PSI.reference(0, digits=2):.5f}") == (
        "0.303",
        "  0.3033",
        "3.03e-1",
        "0.50000",
    )
    for use in (lambda: f"{value:.5f}", lambda: f"{value:.3%}", lambda: value < 0.30327):
        with pytest.raises(sr.UndecidedError):
            use()


def test_results_make_tidy_tables_and_short_displays():
    table = sr.load("storms").ruin().to_frame([0, 1], digits=20)
    assert list(table.state) == ["calm", "storm"] * 2 and table.value[3] == pytest.approx(float(table.text[3]))
    model = sr.Discrete({(1, 1): [F(1, 5000)] * 5000}, premium=3000)
    assert max(len(repr(model)), len(model._repr_html_()) / 4) < 1000
    assert "<mfrac>" in sr.load("storms").info()._repr_html_()


def test_a_reference_pads_and_converts_like_a_number():
    value, half = PSI.reference(1, digits=4), PSI.reference(0)
    assert (f"{value:08}", f"{value:+}", f"{value * 10_000:,}") == ("000.3033", "+0.3033", "3,033")
    assert f"{value - value:+03.1f}" == "  ?"
    assert (int(100 * value), int(-100 * value), int(7 * half), +value) == (30, -30, 3, value)
    assert half == PSI.reference(0, digits=3) and not half - half and value
    assert str(2**value).startswith("1.23")
    with pytest.raises(sr.UndecidedError):
        int(value / value)


def test_probabilities_are_not_moved_to_other_amounts():
    for labels in ([0, 1, 3], [0, 2, 1]):
        with pytest.raises(sr.InputError, match="labels are not 0, 1, 2"):
            sr.Transition(1, 1, pd.Series([0.7, 0.1, 0.2], index=labels))
    assert sr.Transition(1, 1, pd.Series([0.7, 0.3])).claims == (F(7, 10), F(3, 10))


def test_scipy_s_binomial_and_logarithmic_laws_stay_exact():
    assert sr.Transition(1, 1, stats.binom(3, 0.1)).claims == sr.Binomial(3, "1/10")
    assert sr.Transition(1, 1, stats.logser(0.1)).claims == sr.Logarithmic("1/10")


def test_a_payment_says_what_was_read(tmp_path):
    (path := tmp_path / "a.csv").write_text("loss\n1\n9\n")
    assert sr.Empirical(path, limit=5).source.facts["largest"] == 9


def test_what_scipy_rounds_is_not_called_exact():
    walk = sr.Discrete({(1, 1): stats.hypergeom(10, 2, 3)})
    assert walk.ruin(horizon=1).reference(0).fraction == F(1, 15)
    with pytest.raises(sr.InputError, match="rounded probabilities"):
        sr.Discrete({(1, 1): stats.hypergeom(1000, 20, 30)})
    value = sr.Classical(intensity=1, premium=10, claims=stats.lognorm(1, scale=3)).ruin().reference(0, digits=25)
    assert str(value) == "0.4946163812100384440545952"  # 3 e^(1/2) / 10


def test_a_claim_that_pandas_took_for_a_name_is_not_lost():
    with pytest.raises(sr.InputError, match="looks like a claim"):
        sr.Empirical(pd.DataFrame({1200: [340, 5600, 780]}))


def test_labels_that_say_another_order_are_refused():
    def model(labels):
        generator = pd.DataFrame([[-1, 1], [2, -2]], index=labels, columns=labels)
        return sr.Modulated(generator=generator, states=states("calm", "storm"), premium=2)

    turned, phases = pd.Series({"b": 0.25, "a": 0.75}), pd.DataFrame([[-1, 1], [0, -3]], [*"ab"], [*"ab"])
    for build in (
        lambda: model(["Storm", "Calm"]),
        lambda: model([2, 1]),
        lambda: model(["S2", "S1"]),
        lambda: model([2.0, 1.0]),
        lambda: model([1, 2]).ruin(start=pd.Series({"storm": 0.25, "calm": 0.75})),
        lambda: sr.Layer(above=1, premium=turned),
        lambda: sr.PhaseType(turned, phases),
        lambda: sr.Mixture(turned, pd.Series({"a": EXP, "b": EXP})),
    ):
        with pytest.raises(sr.InputError, match="labels"):
            build()
    assert sr.PhaseType(turned.sort_index(), phases).mean == F(13, 12)
    named, listed = (model([1, 2]).ruin(start=x) for x in (pd.Series({"calm": 0.25, "storm": 0.75}), [0.25, 0.75]))
    assert named(1) == listed(1)


@pytest.mark.parametrize("place", [0, 3])
def test_a_sum_anywhere_in_a_series_is_refused(place):
    amounts = [1243.5, 310.25, 4520.1, 876.4, 2190.75, 655.3]
    with pytest.raises(sr.InputError, match="looks like a summary"):
        sr.Empirical(pd.Series([*amounts[:place], 9796.3, *amounts[place:]]))
