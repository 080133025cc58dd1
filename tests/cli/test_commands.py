import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

SET = ("--set", "λ=3", "--set", "c=1", "--set", "mu=1/5")


def test_eval_json(run):
    rows = run("eval", "classical-exponential", *SET, "--u", "0, 1/2", "--digits", 20, "--json")["values"]
    assert rows[0] == {
        "state": 1,
        "u": "0",
        "value": "0.60000000000000000000",
        "error": "0",
        "digits": 20,
        "guarantee": "exact",
        "fraction": "3/5",
    }
    assert (rows[1]["u"], rows[1]["guarantee"]) == ("1/2", "certified")
    assert abs(Decimal(rows[1]["value"]) - Decimal(-1).exp() * 3 / 5) <= Decimal(rows[1]["error"]) < Decimal("1e-20")


@pytest.mark.parametrize(
    ("text", "labels"),
    [("0:10:5", "0 5 10"), ("0:0.25:0.1", "0 0.1 0.2"), ("0:1:1/3", "0 1/3 2/3 1"), ("1e1,2:3", "1e1 2 3")],
)
def test_ranges(run, text, labels):
    assert [row["u"] for row in run("eval", "classical-erlang", "--u", text, "--json")["values"]] == labels.split()


def test_event_options_can_be_set_symbols(run):
    options = "--deficit-max", "2*y", "--set", "y=1", "--state", 1, "--digits", 5
    assert "0.47964" in run("eval", "ng-yang-2005", "--u", 1, *options).stdout


def test_certain_ruin_is_said_plainly(run):
    result = run("eval", "classical-exponential", "--set", "lambda=1", "--set", "mu=1", "--set", "c=1", "--u", 5)
    assert "exact: 1" in result.stdout
    assert "ruin is certain" in result.stderr


def test_solve_and_info(run):
    assert run("solve", "classical-exponential", *SET, "--json")["states"] == [
        {"state": 1, "expression": "3*exp(-2*u)/5"}
    ]
    assert "net profit" in run("solve", "snoussi-2002").stdout
    assert run("info", "classical-exponential", *SET, "--json")["adjustment_coefficient"] == "2.00000000000000"
    assert run("info", "snoussi-2002", "--json")["adjustment_coefficient"] is None
    assert "0.038215" in run("info", "ng-yang-2005").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("eval classical-exponential --u 1", "no value is set for c, lambda, mu"),
        ("eval classical-erlang --u -1", "--u: must not be negative"),
        ("eval classical-erlang --u 1,,2", "--u: cannot read"),
        ("eval classical-erlang --u x", "--u: must be a number"),
        ("eval classical-erlang --u 5:1:1", "--u: '5:1:1' is not a range"),
        ("eval classical-erlang --u 0:1e9:1", "--u: too many points"),
        ("eval classical-erlang --u 1 --digits 1000000000", "too many digits"),
        ("eval classical-erlang --u 1 --ruin-state 2", "--ruin-state: there is no state 2"),
        ("eval classical-erlang --u 1 --discount -1", "--discount: must not be negative"),
        ("solve classical-exponential --set lamda=1", "did you mean 'lambda'"),
        ("solve classical-exponential --set c", "expected NAME=VALUE"),
        ("solve classical-exponential --set mu=-1", "mean: must be positive"),
        ("info ng-yang", "did you mean 'ng-yang-2005'"),
        ("verify snoussi", "did you mean 'snoussi-2002'"),
        ("verify absent.py", "absent.py: no such file"),
    ],
)
def test_bad_input(run, arguments, message):
    result = run(*arguments.split(), status=2)
    assert message in result.stderr
    assert result.stdout == ""


def test_numeric_work_does_not_load_sympy():
    code = (
        "import sys, symruin.cli as c; c.main(sys.argv[1:], standalone_mode=False); assert 'sympy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code, "eval", "ng-yang-2005", "--u", "1"], check=True, capture_output=True)


@pytest.mark.parametrize("command", ["solve", "info"])
def test_runaway_symbolic_work_ends_as_undecided(run, command):
    rates = [[f"a{i}{j}" for j in range(6) if j != i] for i in range(6)]
    generator = [[*row[:i], f"-({'+'.join(row)})", *row[i:]] for i, row in enumerate(rates)]
    states = "".join(f'[[states]]\nintensity = "n{i}"\nclaims = {{law="exponential", mean="m{i}"}}\n' for i in range(6))
    Path("big.toml").write_text(f'kind = "modulated"\npremium = "c"\ngenerator = {generator}\n{states}')
    assert "fix some of the symbols" in run(command, "big.toml", "--time-limit", "0.05", status=3).stderr
