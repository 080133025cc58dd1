"""Numbers with their thousands marked, a time limit that is no number, and a reader that stops early."""

import os
import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("text", "number"),
    [("1.000,5", "1000.5"), ("1,500,2,500", "2500"), ("1,500, 750", "1500"), ("10,50,100", None), ("0.125,1", None)],
)
def test_a_run_that_may_be_one_number_is_noted(run, text, number):
    notes = run("eval", "classical-erlang", "--u", text).stderr
    assert f"write {number}." in notes if number else not notes


@pytest.mark.parametrize("words", [("eval", "--u", "1, 000"), ("info", "--time-limit", "nan")])
def test_refused(run, words):
    assert words[-1] in run(*words, "classical-erlang", status=2).stderr


def test_a_pipe_that_closes_within_an_unbuffered_write():
    words = [sys.executable, "-m", "symruin", "eval", "classical-erlang", "--u", "0:1000", "--json"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, env=os.environ | {"PYTHONUNBUFFERED": "1"}) as process:
        process.stdout.read(1)
        process.stdout.close()
    assert process.returncode == 141


def test_a_time_limit_that_is_given_holds_without_symbols(run):
    assert "within 0.05 seconds" in run("solve", "storms", "--time-moment", 3, "--time-limit", 0.05, status=3).stderr
