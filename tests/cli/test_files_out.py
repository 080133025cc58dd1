"""What the commands write to files."""

import csv
import io
from pathlib import Path

import pytest

import symruin as sr

NAMED = r"""
kind = "modulated"
generator = [[-1, 1], [1, -1]]
premium = 2
states = [
  { name = '=1+1, "a"', intensity = 1, claims = { law = "exponential", rate = 1 } },
  { name = '\input{x} & 5% λ', intensity = 1, claims = { law = "exponential", rate = 2 } },
]
"""


def test_an_exported_table_is_confirmed_by_check(run):
    Path("m.toml").write_text(NAMED, "utf-8")
    run("eval", "m.toml", "--u", "0,1/3,5000", "--digits", "25", "--format", "csv", "-o", "t.csv")
    rows = list(csv.DictReader(io.StringIO(Path("t.csv").read_text("utf-8"))))
    assert len(rows) == 6 and not any(cell.startswith("=") for row in rows for cell in row.values())
    assert run("check", "m.toml", "--table", "t.csv", "--json")["digits"] == 25


def test_names_stay_text_in_a_latex_table(run):
    Path("m.toml").write_text(NAMED, "utf-8")
    table = run("eval", "m.toml", "--u", "1", "--format", "latex").stdout
    assert r"\input" not in table and r"\& 5\% $\lambda$" in table


def test_a_failure_leaves_the_old_file(run, monkeypatch):
    def full(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    Path("out.txt").write_text("old")
    run("eval", "snoussi-2002", "--u", "1", "-o", "out.txt", status=2)
    monkeypatch.setattr(Path, "write_bytes", full)
    assert "no space left" in run("eval", "ng-yang-2005", "--u", "1", "-o", "out.txt", status=2).stderr
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("out.txt", "old")]


def test_an_example_is_copied_but_never_over_a_file(run):
    assert "ng-yang-2005" in run("examples").stdout
    run("examples", "ng-yang-2005", "mine.toml")
    assert sr.load("mine.toml") == sr.load("ng-yang-2005")
    run("examples", "snoussi-2002", "mine.toml", status=2)
    assert sr.load("mine.toml") == sr.load("ng-yang-2005")


@pytest.mark.parametrize(
    "arguments",
    [
        ["--u", "9**9**9**9"],
        ["--u", "1e999999999"],
        ["--u", "0:1000000000:1"],
        ["--u", "1", "--digits", "1000000000"],
        ["--u", "(" * 500 + "1" + ")" * 500],
    ],
)
def test_nothing_is_written_past_a_limit(run, arguments):
    assert "the limit is" in run("eval", "classical-erlang", *arguments, "-o", "out.txt", status=2).stderr
    assert not Path("out.txt").exists()


def test_an_extension_that_is_not_followed_is_pointed_out(run):
    assert "no .csv format" in run("solve", "classical-exponential", "-o", "a.csv").stderr


def test_a_full_disk_is_named(run, monkeypatch):
    def full(*given):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("symruin.solvers.problem.Problem.stream", full)
    assert "Error: the output: No space left" in run("eval", "ng-yang-2005", "--u", "1", status=2).stderr
