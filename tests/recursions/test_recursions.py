"""The papers' algorithms against the general solver, and the stability probe."""

import csv
import math
from decimal import Decimal
from fractions import Fraction as F
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest
from discrete_oracle import AWKWARD, discrete, random_model
from oracle import close
from samples import states_of

import symruin as sr
from symruin.recursions import DicksonQazvini, ReinhardSnoussi, stability

EXAMPLE = AWKWARD["example 1"]


def general(model, last, digits=None, **event):
    columns = [model.ruin(**event).references(range(last + 1), s, digits or 15) for s in states_of(model)]
    return [[value.value if digits else value.fraction for value in row] for row in zip(*columns)]


@pytest.mark.parametrize("seed", range(12))
def test_reinhard_and_snoussi_agree_exactly_with_the_general_solver(seed):
    model = random_model(seed, restricted=True)
    algorithm = ReinhardSnoussi(model)
    for x, y in ((None, None), (1, None), (2, 1), (None, 1)):
        expected = general(model, 7, surplus_max=x and x - 1, deficit_max=y)
        assert algorithm.ladder(7, x, y).tolist() == algorithm.forward(7, x, y).tolist() == expected
        assert algorithm.start(x, y) == expected[0][0]
    for j in states_of(model):
        assert (
            algorithm.ladder_heights(2)[2, j - 1]
            == general(model, 0, ruin_state=j, deficit_over=1, deficit_max=2)[0][0]
        )
    assert algorithm.joint_mass(0, 1) + algorithm.joint_mass(1, 1) == algorithm.start(2, 1)


@pytest.mark.parametrize(("number", "cells"), [(1, 104), (2, 130)])
def test_tables_1_and_2_to_every_printed_digit(number, cells):
    model = sr.load(f"reinhard-snoussi-2001-example-{number}")
    text = files("symruin.derivations").joinpath(f"tables/reinhard-snoussi-2001-table-{number}.csv").read_text()
    rows = list(csv.DictReader(text.splitlines()[1:]))
    assert len(rows) == cells
    for x in {row["x"] for row in rows}:
        stable = ReinhardSnoussi(model).ladder(30, int(x) if x else None)
        assert stable.tolist() == general(model, 30, surplus_max=int(x) - 1 if x else None)
        for row in (row for row in rows if row["x"] == x):
            printed = Decimal(row["value"])
            half_unit = F(10) ** printed.as_tuple().exponent / 2
            assert abs(stable[int(row["u"]), int(row["state"]) - 1] - F(printed)) <= half_unit, row


@pytest.mark.parametrize("precision", ["float64", 53, 200])
def test_one_algorithm_in_every_arithmetic(precision):
    model = sr.load("reinhard-snoussi-2001-example-2")
    found, expected = (ReinhardSnoussi(model, p).ladder(40, x=3)[40, 1] for p in (precision, "exact"))
    assert close(found, expected, 55 if precision == 200 else 13)
    assert isinstance(found, float) == (precision == "float64")


@pytest.mark.parametrize("seed", range(8))
def test_dickson_and_qazvini_agree_with_the_general_solver(seed):
    states = 2 if seed < 6 else 3
    model = random_model(seed, states=states, ruin="at-zero")
    kernel = np.array([t.claims[0] for t in model.transitions], float).reshape(states, states)
    algorithm = DicksonQazvini(model, 200, "theorems" if states == 2 and np.linalg.det(kernel) > 1e-9 else "general")
    ruin, severity = general(model, 6, 45), general(model, 6, 45, deficit_max=1)
    for found, expected in [(m(6), ruin) for m in (algorithm.forward, algorithm.running_sum, algorithm.ladder)] + [
        (algorithm.ladder(6, y=2), severity)
    ]:
        assert all(close(a, b, 40) for row, other in zip(found, expected) for a, b in zip(row, other))
    assert float(algorithm.mean_maximum_loss()[0]) == pytest.approx(model.ruin()(np.arange(400)).sum(), rel=1e-13)
    assert DicksonQazvini(model).finite_time(3, 6).tolist() == general(model, 3, horizon=6)


def test_fractions_where_the_root_is_rational():
    model = discrete(ruin="at-zero", g11=".6 .1 .1", g12="0 .1 .1", g21="0 .1 .1", g22=".6 .1 .1")
    algorithm = DicksonQazvini(model)
    assert algorithm.root() == F(3, 5)
    assert algorithm.forward(5).tolist() == algorithm.running_sum(5).tolist() == general(model, 5)


@pytest.mark.parametrize("epsilon", [1e-3, 1e-6])
def test_truncation_keeps_its_bound(epsilon):
    steps = [sr.Transition(i, j, sr.Poisson(F(j, 2)), F(1, 2)) for i in (1, 2) for j in (1, 2)]
    model = sr.Discrete(steps, ruin="at-zero")
    gap = model.ruin(horizon=30)(np.arange(21)) - DicksonQazvini(model, "float64").finite_time(20, 30, epsilon)[:, 0]
    assert gap.min() > 0
    assert gap.max() <= 2 * 30 * epsilon


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ReinhardSnoussi(AWKWARD["singular g(0)"]), r"\(12\).*state 2"),
        (lambda: ReinhardSnoussi(AWKWARD["seasons"]), "premium must be 1"),
        (lambda: ReinhardSnoussi(discrete(g11=".5 0 .5")), "net profit"),
        (lambda: ReinhardSnoussi(AWKWARD["both states gain"]), "below zero"),
        (lambda: DicksonQazvini(EXAMPLE), "surplus of zero"),
        (lambda: DicksonQazvini(AWKWARD["both states gain"]).start(), "irrational"),
        (lambda: DicksonQazvini(sr.Discrete(EXAMPLE.transitions, ruin="at-zero")).start(), r"root in \(0, 1\)"),
        (lambda: DicksonQazvini(random_model(0, states=3, ruin="at-zero"), 53).ladder(3), "two states"),
        (lambda: ReinhardSnoussi(sr.load("classical-erlang")), "discrete models"),
    ],
)
def test_a_broken_assumption_is_named(build, message):
    with pytest.raises(sr.InputError, match=message):
        build()


def test_the_forward_recursion_loses_what_the_roots_predict():
    probes = {probe.name: probe for probe in stability(EXAMPLE, 100, [53, 113]).recursions}
    forward = probes["forward"]
    assert forward.predicted_loss_per_step == pytest.approx(math.log10(5 / 3))
    assert [run.loss_per_step for run in forward.runs] == pytest.approx([math.log10(5 / 3)] * 2, abs=0.01)
    assert forward.runs[0].digits[72:].max() < 1
    assert probes["ladder"].runs[0].digits.min() > 13
    assert probes["ladder"].bits_needed < 65 < 120 < forward.bits_needed < 135
    kept = ReinhardSnoussi(EXAMPLE, forward.bits_needed).forward(100)[100, 0]
    assert close(kept, F(3, 5) ** 100 / 2, 15)


def test_a_second_root_speeds_the_loss_and_the_running_sum_loses_the_tail():
    probes = {probe.name: probe for probe in stability(AWKWARD["both states gain"], 90, [200]).recursions}
    for name in ("forward", "running-sum"):
        assert probes[name].runs[0].loss_per_step == pytest.approx(probes[name].predicted_loss_per_step, abs=0.02)
    assert probes["forward"].predicted_loss_per_step > probes["running-sum"].predicted_loss_per_step + 0.1


def test_the_command(run):
    found = run(
        "stability", "reinhard-snoussi-2001-example-1", "--u", "10,100", "--bits", "53,113", "--json", "--plot", "a.png"
    )
    points = {probe["name"]: probe["points"] for probe in found["recursions"]}
    assert {"state": 1, "u": "100", "bits": 53, "digits": 0} in points["forward"]
    assert min(point["digits"] for point in points["ladder"]) >= 13
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert "discrete" in run("stability", "classical-erlang", "--u", 1, status=2).stderr
