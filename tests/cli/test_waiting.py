"""Lists of horizons, proofs on request, progress, and what is printed when work is cut short."""

import io
import re
import sys
import time

import pytest

import symruin as sr
from symruin.solvers.continuous.rational import RationalSolver
from symruin.support import progress


def test_horizons_keep_the_order_typed(run):
    rows = run("eval", "classical-erlang", "--u", "2,0", "--horizon", "5,inf,1/2", "--json")["values"]
    assert [(row["horizon"], row["u"]) for row in rows] == [(t, u) for t in ("5", "inf", "1/2") for u in ("2", "0")]
    for row in rows:
        quantity = sr.load("classical-erlang").ruin(horizon=None if row["horizon"] == "inf" else row["horizon"])
        assert row["value"] == str(quantity.reference(row["u"]))
    assert "--horizon" in run("eval", "classical-erlang", "--u", 1, "--horizon", "1,-2", status=2).stderr


def test_certify_never_gives_an_estimate():
    model = sr.Classical(intensity=1, premium=2, claims=sr.FromTransform(lambda s: 1 / (1 + s), mean=1))
    for quantity in (model.ruin(), model.survival(horizon=1)):
        with pytest.raises(sr.UndecidedError, match="(?s)not certified.*does not have phases"):
            quantity.reference(1, certify=True)


def test_fewer_digits_fail_only_if_more_were_asked_for(run, monkeypatch):
    inexact = RationalSolver.inexact
    monkeypatch.setattr(RationalSolver, "inexact", lambda self, points, digits: inexact(self, points, 7))
    assert "Only 7 digits" in run("eval", "classical-erlang", "--u", 1).stderr
    run("eval", "classical-erlang", "--u", 1, "--digits", 15, status=3)


@pytest.mark.parametrize(("stop", "status"), [(KeyboardInterrupt, 130), (sr.UndecidedError, 3)])
def test_a_hard_point_leaves_the_easy_rows_and_no_half_file(run, monkeypatch, tmp_path, stop, status):
    enclose = RationalSolver.enclose

    def stopped(self, points):
        if any(u > 100 for u, _ in points):
            raise stop
        return enclose(self, points)

    monkeypatch.setattr(RationalSolver, "enclose", stopped)
    (tmp_path / "old.json").write_text("kept")
    found = run("eval", "classical-erlang", "--u", "5000,2,1", "--json", "-o", "old.json", status=status)
    assert ([row["u"] for row in found["values"]], found["complete"]) == (["2", "1"], False)
    assert (tmp_path / "old.json").read_text() == "kept"


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_the_time_left_in_a_terminal_only(monkeypatch, terminal):
    monkeypatch.setattr(sys, "stderr", stream := io.StringIO())
    monkeypatch.setattr(stream, "isatty", lambda: terminal)
    with progress.task("quick", 4):
        pass
    with progress.task("slow", 4) as counter:
        counter.done, counter.start = 1, counter.start - 120
        end = time.monotonic() + (20 if terminal else 0.3)
        while "25%" not in stream.getvalue() and time.monotonic() < end:
            time.sleep(0.02)
    shown = stream.getvalue()
    assert re.search(r"slow: +25%.* 02:\d\d so far, 06:\d\d left", shown) if terminal else not shown
    assert "quick" not in shown
