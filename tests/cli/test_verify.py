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
    results = run("verify", "snoussi-2002", "--json")["results"]
    (slip,) = (r for r in results if r["verdict"] == "refuted" and "corollary-1" in r["refs"])
    point = {name: F(value) for name, value in slip["counterexample"]["point"].items()}
    assert float(slip["counterexample"]["left"]) == pytest.approx(point["alpha_2"] / point["alpha_1"])
    assert slip["correction"]["verdict"] == "proved"
    assert {"12", "13", "14", "theorem-2", "corollary-1"} <= {
        ref for r in results if r["verdict"] == "proved" for ref in r["refs"]
    }


@pytest.mark.parametrize(
    ("statement", "status", "message"),
    [
        ("equal((x + 1)**2, x**2 + 2*x + 1)", 0, "proved"),
        ("equal((x + 1)**2, x**2 + 1)", 1, "refuted"),
        ("exp(x) > 1 + x", 3, "undecided"),
        ("equal(x, x), assuming=[x > 2, x < 1]", 2, "mine (1): no point"),
        ("x == x", 2, "use equal(a, b)"),
        ("undefined_name", 2, "own.py, line 10: NameError"),
        ("1 +", 2, "own.py, line 10: SyntaxError"),
    ],
)
def test_a_users_own_file(run, statement, status, message):
    Path("own.py").write_text(OWN.format(statement))
    assert message in run("verify", "own.py", status=status).output
