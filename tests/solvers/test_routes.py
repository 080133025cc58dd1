"""The table of routes, and the reduced forms that it reads."""

from dataclasses import replace
from fractions import Fraction as F

import pytest
import sympy

import symruin as sr
from symruin.laws.base import measure_of
from symruin.quantity import Quantity
from symruin.questions.event import Event
from symruin.solvers import routes
from symruin.solvers.continuous.process import Process
from symruin.solvers.problem import Problem, Reducible


def classical(claims):
    return sr.Classical(intensity=1, premium=3, claims=claims)


def test_a_route_says_why_no_better_one_applies():
    assert classical(sr.Erlang(2, 1)).ruin().explain() == "Found by residues."
    law = sr.FromTransform(lambda s: 1 / (1 + s), mean=1)
    assert f"Not by residues: {law!r} does not have a rational transform." in classical(law).ruin().explain()
    assert "Not by residues: it does not cover a horizon." in classical(law).ruin(horizon=1).explain()


def test_a_feature_that_no_route_names_is_refused(monkeypatch):
    monkeypatch.setattr(Process, "features", {"taxes"})
    model = classical(sr.Exponential(1))
    for use in (
        lambda: model.ruin().reference(1),
        lambda: sr.Lundberg(model),
        lambda: sr.simulate(model.ruin(), 1),
        lambda: sr.least_capital(model.ruin(), 0.1),
        lambda: sr.ClaimProcess(model),
        lambda: sr.Discretisation(model),
    ):
        with pytest.raises(sr.InputError, match="taxes"):
            use()
    assert all("taxes" not in route.covers for route in routes.ROUTES)


class Split(Reducible):
    """A model whose claims come in two streams, which strike in the same phases."""

    def __init__(self, model, laws):
        form = Problem(model).form
        (whole,) = form.streams
        halves = (replace(whole, rates=tuple(r / 2 for r in whole.rates), law=measure_of(law)) for law in laws)
        self._describe({}, _form=replace(form, streams=tuple(halves)), state_names=(None,))


@pytest.mark.parametrize(
    "laws",
    [
        (sr.Exponential(1), sr.Exponential(3)),
        (sr.Exponential(2), sr.Erlang(2, 2)),  # a shared pole
        (sr.Mixture([2, -1], [sr.Exponential(1), sr.Exponential(2)]), sr.Exponential(2)),  # a pole that cancels
    ],
)
@pytest.mark.parametrize("wait", [sr.Exponential(1), sr.Erlang(2, 2)])
def test_two_streams_in_a_phase_are_their_mixture(wait, laws):
    model = sr.Renewal(wait=wait, premium=3, claims=sr.Mixture([0.5, 0.5], laws))
    split = Quantity(Problem(Split(model, laws), Event(deficit_over=F(1, 2))))
    true = model.ruin(deficit_over=0.5).reference(2, digits=25)
    assert str(split.reference(2, digits=25)) == str(true)
    form = split.closed_form()
    assert abs(sympy.N(form.expression().subs(form.u, 2), 20) / true.value - 1) < 1e-15
    found = sr.simulate(split, 2, paths=4000, confidence=0.999)
    assert found.low < float(true) < found.high
