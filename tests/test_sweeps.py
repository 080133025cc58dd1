"""Models and results cross process boundaries."""

import math
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import pytest

import symruin as sr


def test_a_sweep_on_a_process_pool():
    premiums = [2, 3, 4]
    sweep = [sr.Classical(intensity=1, premium=c, claims=sr.Exponential(1)).ruin() for c in premiums]
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        values = list(pool.map(sr.Quantity.reference, sweep, [10] * 3))
    assert list(map(float, values)) == pytest.approx([math.exp(10 / c - 10) / c for c in premiums], rel=1e-14)


@pytest.mark.parametrize("name", ["snoussi-2002", "ng-yang-2005", "reinhard-snoussi-2001-example-1"])
def test_closed_forms_pickle_after_use(name):
    form = sr.load(name).ruin().closed_form()
    text = form.export()
    assert pickle.loads(pickle.dumps(form)).export() == text


def test_other_results_pickle():
    model = sr.load("classical-erlang")
    verdict, bounds = model.ruin().check("exp(-u)"), sr.Lundberg(model).bounds(1)
    for result in (verdict, bounds, model.info(), sr.time_of_ruin(model.ruin(), 1), sr.InputError("cause", "place")):
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
    assert pickle.loads(pickle.dumps(verdict)).counterexample == verdict.counterexample


def test_a_missing_closed_form_pickles_as_an_error():
    with pytest.raises(sr.NoClosedForm) as caught:
        sr.Classical(intensity=1, loading=1, claims=sr.Pareto(3, 1)).ruin().closed_form()
    assert pickle.loads(pickle.dumps(caught.value)).transform == caught.value.transform
