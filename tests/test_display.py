"""Pictures and notebook displays. With exponential claims, every curve is known in closed form."""

from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import special

import symruin as sr
from symruin.recursions import stability

PSI = sr.Classical(intensity=1, premium=2, claims=sr.Exponential(1)).ruin()
NAME = r"_<b>$\x&%"
NAMED = sr.Modulated(
    generator=[[-1, 1], [1, -1]],
    premium=2,
    states=[sr.State(intensity=1, claims=sr.Exponential(n), name=name) for n, name in enumerate([NAME, "=1+1"], 1)],
)


@pytest.fixture
def axes():
    return Figure().subplots()


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"log": True}, lambda u: np.exp(-u / 2) / 2),
        ({"kind": "deficit", "u": 3}, lambda y: -np.expm1(-y)),
        ({"kind": "time", "u": 0, "end": 5}, lambda t: np.exp(-3 * t) * special.i1(8**0.5 * t) / (2**0.5 * t)),
    ],
)
def test_curves(axes, options, expected):
    assert PSI.plot(axes=axes, **options) is axes
    x, y = axes.lines[0].get_data()
    assert len(x) > 20 and y == pytest.approx(expected(x), rel=2e-3)  # pictures use 4 digits


def test_the_band_holds_each_curve_and_names_stay_text(axes):
    NAMED.ruin().plot([0, 1, 5], axes=axes)
    axes.figure.draw_without_rendering()
    assert "<b>" in axes.get_legend().get_texts()[0].get_text()
    for line, band in zip(axes.lines, axes.collections[:2], strict=True):
        assert band.get_paths()[0].contains_point(line.get_xydata()[1])


def test_digits_lost(axes):
    report = stability(sr.load("reinhard-snoussi-2001-example-1"), 80)
    last = {line.get_label(): line.get_ydata()[-1] for line in report.plot(axes).lines}
    assert last["forward, 53 bits"] == 0 and last["ladder, 53 bits"] > 13


def test_the_plot_command(run):
    run("plot", "classical-erlang", "-o", "a.png")
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert ".png" in run("plot", "classical-erlang", "-o", "a.txt", status=2).stderr
    assert not Path("a.txt").exists()


def test_notebook_displays():
    assert r"e^{- \frac{u}{2}}" in PSI.closed_form()._repr_latex_()
    assert "10^{-218}" in PSI.reference(1000)._repr_latex_()
    assert "refuted" in PSI.check("exp(-u)")._repr_html_()
    assert "&lt;b&gt;" in NAMED._repr_html_()
    assert "<b>" not in NAMED.ruin().closed_form()._repr_latex_()
