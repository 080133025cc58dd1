"""Deductibles, limits and shares, the laws beside them, and numbers changed from outside a file."""

import math
from fractions import Fraction

import numpy as np
import pytest
from flint import acb
from scipy import integrate, stats

import symruin as sr
from symruin.laws.base import measure_of
from symruin.laws.counting import counts_of

MIXED = sr.Mixture([0.5, 0.5], [sr.Pareto(0.5, 1), sr.Constant(2)])
TAILS = [
    (sr.Exponential(mean=2), stats.expon(scale=2).sf),
    (sr.Gamma(2.5, 1), stats.gamma(2.5).sf),
    (sr.PhaseType([1, 0], [[-1, 1], [0, -1]]), stats.gamma(2).sf),
    (sr.Pareto(3, 2), stats.lomax(3, scale=2).sf),
    (sr.Pareto1(1, 2), stats.pareto(1, scale=2).sf),
    (sr.Weibull(0.5, 2), stats.weibull_min(0.5, scale=2).sf),
    (sr.Lognormal(mean=2, sd=2), stats.lognorm(math.log(2) ** 0.5, scale=2**0.5).sf),
    (sr.Uniform(2, 9), stats.uniform(2, 7).sf),
    (MIXED, lambda x: ((1 + x) ** -0.5 + (x < 2)) / 2),
]


@pytest.mark.parametrize(("law", "tail"), TAILS, ids=lambda x: type(x).__name__)
def test_a_limit_alone_against_quadrature(law, tail):
    true = integrate.quad(lambda x: math.exp(3 * x) * tail(x), 0, 3, points=[2])[0]
    assert float(measure_of(sr.Payment(law, limit=3)).tail_transform(acb(-3)).real) == pytest.approx(true, rel=1e-9)


@pytest.mark.parametrize(("law", "tail"), TAILS, ids=lambda x: type(x).__name__)
def test_a_layer_against_quadrature(law, tail):
    paid = measure_of(sr.Payment(law, deductible=1, limit=4, share="50%"))

    def integral(s, low=0.0, high=2.0):
        return integrate.quad(lambda x: math.exp(-s * x) * tail(1 + 2 * x), low, high, points=[0.5])[0]

    assert float(paid.mean) == pytest.approx(integral(0), rel=1e-10)
    for s in (0.7, -3):
        assert float(paid.tail_transform(acb(s)).real) == pytest.approx(integral(s), rel=1e-10)
    assert paid.tail_means(np.array([0, 1.5, 2.5, 4])) == pytest.approx(
        [integral(0, 0, 1.5) / 1.5, integral(0, 1.5), 0]
    )
    assert [float(paid.atom(Fraction(x))) for x in (0, 2)] == pytest.approx([1 - tail(1), tail(5)])


def test_a_deductible_thins_exponential_claims():
    model = sr.Classical(intensity=1, loading="25%", claims=sr.Exponential(mean=2, deductible=1))
    assert float(model.ruin().reference(5, digits=12)) == pytest.approx(0.8 * math.exp(-0.5), rel=1e-11)
    thinned = sr.Classical(intensity=math.exp(-0.5), loading=0.25, claims=sr.Exponential(mean=2))
    ours, theirs = (float(m.ruin(discount=0.1).reference(1, digits=8)) for m in (model, thinned))
    assert ours == pytest.approx(theirs, rel=1e-7)


def test_a_limit_gives_a_heavy_law_an_adjustment_coefficient():
    model = sr.Classical(intensity=1, premium=2, claims=sr.Pareto(1.5, 1, limit=8))
    rate = float(sr.Lundberg(model).coefficient(7))
    assert integrate.quad(lambda x: math.exp(rate * x) * (1 + x) ** -1.5, 0, 8)[0] == pytest.approx(2, rel=1e-6)


def test_lundberg_bounds_allow_for_the_atom_at_the_limit():
    model = sr.Classical(intensity=1, premium=1.719861584, claims=sr.Exponential(mean=2, limit=3))
    bounds = sr.Lundberg(model).bounds(10)
    assert float(bounds.lower) < 0.388529 < float(bounds.upper)


def test_what_survives():
    assert measure_of(sr.Erlang(2, rate=1, share="1/4")) == measure_of(sr.Erlang(2, rate=4))
    atoms = measure_of(sr.Empirical([1, 2, 4, 9], deductible=2, limit=5)).atoms
    assert atoms == {0: Fraction(1, 2), 2: Fraction(1, 4), 5: Fraction(1, 4)}
    assert sr.Pareto(3, 2, limit="m").subs(m=2).mean == Fraction(3, 4)


@pytest.mark.parametrize("terms", [{"share": 30}, {"limit": 0}, {"deductible": -1}, {"deductible": 5}])
def test_bad_terms(terms):
    with pytest.raises(sr.InputError, match=next(iter(terms))):
        sr.Uniform(0, 5, **terms)


@pytest.mark.parametrize(
    ("law", "true"), [(sr.Binomial(4, mean=1), stats.binom(4, 0.25)), (sr.Logarithmic(0.3), stats.logser(0.3))]
)
def test_counts(law, true):
    assert [float(counts_of(law).masses(5)[k]) for k in range(5)] == pytest.approx(true.pmf(range(5)))
    ours, theirs = (
        float(sr.Discrete([sr.Transition(1, 1, claims, 1)], premium=2).ruin().reference(3, digits=9))
        for claims in (law, [Fraction(x) / sum(map(Fraction, true.pmf(range(30)))) for x in true.pmf(range(30))])
    )
    assert ours == pytest.approx(theirs, rel=1e-8)


def test_numbers_are_set_by_their_keys():
    assert sr.load("classical-erlang", {"loading": "20%"}).info().loading == Fraction(1, 5)
    assert sr.load("classical-erlang", {"shape": 7}).claims.shape == 7
    assert sr.load("ng-yang-2005", {"states.2.intensity": "1/7"}).states[1].intensity == Fraction(1, 7)
    with pytest.raises(sr.InputError, match="states.1.intensity or states.2.intensity"):
        sr.load("ng-yang-2005", {"intensity": 1})
