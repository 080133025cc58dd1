"""An option that could not be followed is refused."""

import shlex
from pathlib import Path

import pytest

import symruin as sr

MODEL = 'kind = "classical"\nintensity = 1\npremium = 2\nclaims = { law = "exponential", rate = 1 }\n'


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("capital m.toml --target 1% --target=5%", "--target: is given twice; separate"),
        ("eval m.toml --u 1 -o a.csv --output b.csv", "--output: is given twice"),
        ("simulate m.toml --u 1 --tilt --no-tilt", "--tilt: is given twice"),
        ("eval m.toml --u 1 --json --format csv", "not both"),
        ("eval m.toml --u 1 --beta 50", "--beta: goes with --method"),
        ("eval m.toml --u 1 --discount rate --set rate=0.9", "both a symbol and a key"),
        ("plot m.toml --kind deficit --deficit-over 2 -o p.svg", "has no meaning"),
        ("plot m.toml --kind time --horizon 2 --end 5 -o p.svg", "give one of them"),
    ],
)
def test_refusals(run, words, cause):
    Path("m.toml").write_text(MODEL)
    assert cause in run(*shlex.split(words), status=2).stderr


def test_a_table_is_not_taken_for_a_model(run):
    Path("a.csv").write_text("day,paid\n1,5\n")
    assert "is a table, not a model file" in run("info", "a.csv", status=2).stderr


def test_a_picture_names_its_event_and_runs_from_left_to_right():
    from matplotlib.figure import Figure

    ruin = sr.load("classical-erlang").ruin(discount="0.1")
    assert "discount" in ruin.plot(1, kind="deficit", end=2, axes=Figure().subplots()).get_title().lower()
    assert list(ruin.plot([5, 1, 3], axes=Figure().subplots()).lines[0].get_xdata()) == [1, 3, 5]
