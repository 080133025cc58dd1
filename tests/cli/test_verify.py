import shutil
import subprocess
from fractions import Fraction as F
from pathlib import Path

import pytest

OWN = """
from sympy import Symbol, cos, exp, log
from symruin.proof import Claim, Paper, equal

paper = Paper("mine")
x = Symbol("x", positive=True)

@paper.claim("1")
def first():
    return Claim({})
"""


def test_the_corollarys_slip_is_refuted_and_corrected(run):
    labels = ["12", "13", "14", "theorem-2", "corollary-1"]
    results = run("verify", "snoussi-2002", "--json", *(f"--show={label}" for label in labels))["results"]
    (slip,) = (r for r in results if r["verdict"] == "refuted" and "corollary-1" in r["refs"])
    point = {name: F(value) for name, value in slip["counterexample"]["point"].items()}
    assert float(slip["counterexample"]["left"]) == pytest.approx(point["alpha_2"] / point["alpha_1"])
    assert slip["correction"]["verdict"] == "proved"
    assert set(labels) <= {ref for r in results if r["verdict"] == "proved" for ref in r["refs"]}


@pytest.mark.parametrize(
    ("statement", "status", "message"),
    [
        ("equal((x + 1)**2, x**2 + 2*x + 1)", 0, "proved"),
        ("equal((x + 1)**2, x**2 + 1)", 1, "refuted"),
        ("log(x) < x", 0, "proved"),
        ("log(x) < x / 2", 3, "undecided"),
        ("equal(x, x), assuming=[x > 2, x < 1]", 2, "mine (1): no point"),
        ("x == x", 2, "use equal(a, b)"),
        ("undefined_name", 2, "own.py, line 10: NameError"),
        ("1 +", 2, "own.py, line 10: SyntaxError"),
    ],
)
def test_a_users_own_file(run, statement, status, message):
    Path("own.py").write_text(OWN.format(statement))
    assert message in run("verify", "own.py", status=status).output


def test_one_entry_is_shown_with_its_counterexample_and_correction(run):
    shown = run("verify", "snoussi-2002", "--show", "corollary-1").stdout
    assert "Refuted" in shown and "Correction" in shown
    assert max(map(len, shown.splitlines())) <= 80
    assert "no entry has the label '99'" in run("verify", "snoussi-2002", "--show", "99", status=2).stderr


def test_a_title_stays_text_in_reports(run):
    title = r"<b>R&D</b> \input{x} 5% ψ_1"
    Path("own.py").write_text(OWN.format("equal(2 * x, x + x)").replace('"mine"', f'"mine", {title!r}'), "utf-8")
    run("verify", "own.py", "--report", "r.html", "--report", "r.tex")
    assert "&lt;b&gt;R&amp;D" in Path("r.html").read_text("utf-8")
    assert r"\input" not in Path("r.tex").read_text("utf-8")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_report_compiles(run):
    run("verify", "snoussi-2002", "--show", "12", "--show", "corollary-1", "--report", "r.tex")
    subprocess.run(["pdflatex", "-interaction=batchmode", "-halt-on-error", "r.tex"], check=True, capture_output=True)
    assert Path("r.pdf").read_bytes().startswith(b"%PDF")
