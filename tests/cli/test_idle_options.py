"""An option is followed or refused, or its user is told that it has no effect."""

import shlex
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import symruin as sr
from symruin.cli import main

MODEL = 'kind = "classical"\nintensity = 1\npremium = 2\nclaims = { law = "exponential", rate = 1 }\n'


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("capital m.toml --target 1% --target=5%", "--target is given twice, and only the last counts. For several"),
        ("eval m.toml --u 1 -o a.csv --output b.csv", "--output is given twice"),
        ("simulate m.toml --u 1 --paths 50 --no-tilt --tilt", "--tilt is given twice"),
        ("eval m.toml --u 1 --json --format csv", "--json takes the place of --format csv"),
        ("eval m.toml --u 1 --beta 50", "--beta has no effect"),
    ],
)
def test_released_command_lines_run_with_a_note(tmp_path, monkeypatch, words, cause):
    monkeypatch.chdir(tmp_path)
    Path("m.toml").write_text(MODEL)
    result = CliRunner().invoke(main, shlex.split(words))
    assert result.exit_code == 0 and cause in result.stderr


def test_no_verdict_rests_on_one_of_two_values(run):
    Path("m.toml").write_text(MODEL)
    twice, formula = "m.toml --deficit-over 1 --deficit-over 0", "e^{-u/2}/2"
    assert "--deficit-over: is given twice" in run("check", *twice.split(), "--formula", formula, status=2).stderr
    Path("p.tex").write_text(f"% symruin: check {twice}\n\\begin{{equation}}{formula}\\end{{equation}}\n")
    assert "--deficit-over: is given twice" in run("verify", "p.tex", status=2).stdout


def test_a_symbol_in_an_option_comes_before_a_key_of_the_file(run):
    Path("m.toml").write_text(MODEL)
    named = run("eval", "m.toml", "--u", 1, "--discount", "rate", "--set", "rate=0.9")
    assert named.stdout == run("eval", "m.toml", "--u", 1, "--discount", 0.9).stdout


def test_a_picture_follows_the_limits_of_its_event():
    from matplotlib.figure import Figure

    model = sr.Classical(intensity=1, premium=2, claims=sr.Exponential(rate=1))
    axes = model.ruin(deficit_over=1, deficit_max=2).plot(1, kind="deficit", end=3, axes=Figure().subplots())
    y, drawn = axes.lines[0].get_data()
    assert drawn == pytest.approx(np.expm1(1 - np.clip(y, 1, 2)) / np.expm1(-1), abs=1e-3)  # a pixel
    axes = model.ruin(horizon=2).plot(1, kind="time", end=5, axes=Figure().subplots())
    assert max(axes.lines[0].get_xdata()) == 2


def test_a_table_is_not_taken_for_a_model(run):
    Path("a.csv").write_text("day,paid\n1,5\n")
    assert "is a table, not a model file" in run("info", "a.csv", status=2).stderr


def test_a_picture_names_its_event_and_runs_from_left_to_right():
    from matplotlib.figure import Figure

    ruin = sr.load("classical-erlang").ruin(discount="0.1")
    assert "discount" in ruin.plot(1, kind="deficit", end=2, axes=Figure().subplots()).get_title().lower()
    assert list(ruin.plot([5, 1, 3], axes=Figure().subplots()).lines[0].get_xdata()) == [1, 3, 5]


@pytest.mark.parametrize(
    "words",
    [
        "moments --u 1",
        "asymptote --u 1",
        "simulate --u 1 --paths 50",
        "capital --target 0.1",
        "optimise --u 1 --discount 0.1 --digits 2",
    ],
)
def test_a_value_from_an_initial_law_is_not_labelled_state_1(run, words):
    command, *more = words.split()
    words = (command, "dickson-qazvini-2018-case-2", "--start", "stationary", *more)
    assert {row["name"] for row in run(*words, "--json")["values"]} == {"stationary"}
    assert "stationary" in run(*words).stdout.splitlines()[-1]


def test_an_initial_law_has_no_column_for_each_state(run):
    words = ("eval", "ng-yang-2005", "--u", 1, "--start", "stationary", "--across", "state")
    assert "one value for all states" in run(*words, status=2).stderr
