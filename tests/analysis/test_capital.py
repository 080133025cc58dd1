"""The least capital, for every kind of law."""

from fractions import Fraction as F

import numpy as np
import pytest
from mpmath import mp
from samples import SWAP, modulated

import symruin as sr

LOSSES = np.round(1 + np.random.default_rng(3).pareto(1.8, 300), 6)


@pytest.mark.parametrize(
    ("law", "event", "digits", "guarantee"),
    [
        (sr.Constant(1), {}, 30, "certified"),
        (sr.Empirical([1, 2, 5]), {"horizon": 2}, 20, "certified"),
        (sr.Pareto(3, 2), {}, 5, "estimated"),
        (sr.Gamma("3/2", 2), {"discount": "1/20"}, 6, "estimated"),
    ],
)
def test_the_value_passes_the_target_there(law, event, digits, guarantee):
    quantity = modulated(SWAP, (1, law), (2, law), loading="1/5").ruin(**event)
    found = sr.least_capital(quantity, 0.015625, 2, digits)
    assert (found.digits, found.guarantee) == (digits, guarantee)
    middle, unit = F(str(found)), F(1, 10 ** len(str(found).partition(".")[2]))
    above, below = (F(str(x)) for x in quantity.references([middle - unit, middle + unit], 2, digits + 4))
    assert above > F(1, 64) > below


@pytest.mark.parametrize("horizon", [None, 1])
def test_data_against_the_same_data_on_a_lattice(horizon):
    """Whole amounts take the certified route, and a millionth more on one of them hides the lattice."""
    amounts = np.ceil(LOSSES.clip(0, 20)).tolist()
    whole, hidden = (
        sr.Classical(intensity=8, premium=26, claims=sr.Empirical([first, *amounts])).ruin(horizon=horizon)
        for first in (1, "1.000001")
    )
    true, found = sr.least_capital(whole, "0.005", digits=7), sr.least_capital(hidden, "0.005", digits=5)
    assert (true.guarantee, found.guarantee, found.digits) == ("certified", "estimated", 5)
    assert abs(found.value - true.value) <= found.error + true.error + 1e-6


@pytest.mark.parametrize("target", ["0.79999999999", "1e-400"])
def test_targets_at_either_end(target):
    found = sr.least_capital(sr.Classical(intensity=1, premium="5/4", claims=sr.Exponential(1)).ruin(), target)
    with mp.workdps(50):
        assert found.digits == 15 and abs(found.value - 5 * mp.log(mp.mpf("0.8") / mp.mpf(target))) <= found.error


def test_a_certified_capital_from_bounds():
    quantity = sr.Classical(intensity=1, loading="1/4", claims=sr.Uniform(0, 2)).ruin()
    proved, estimate = (sr.least_capital(quantity, 0.01, digits=d, certify=d < 6) for d in (2, 6))
    assert (proved.digits, proved.guarantee) == (2, "certified") and abs(proved.value - estimate.value) < proved.error


def test_a_table_of_horizons(run, tmp_path):
    (tmp_path / "losses.csv").write_text("loss\n" + "\n".join(map(str, LOSSES)))
    model = 'kind = "classical"\nintensity = 25\nloading = 0.2\nclaims = { law = "empirical", file = "losses.csv" }'
    (tmp_path / "m.toml").write_text(model)
    rows = run("capital", "m.toml", "--target", "0.01,0.9", "--horizon", "2,inf,0", "--digits", 4, "--json")["values"]
    assert [(row["horizon"], row["target"]) for row in rows] == [
        (t, p) for t in ("2", "inf", "0") for p in ("0.01", "0.9")
    ]
    assert [row["value"] for row in rows[1::2]] == ["0"] * 3 and float(rows[0]["value"]) < float(rows[2]["value"])
    simulated = sr.simulate(
        sr.load(tmp_path / "m.toml").ruin(horizon=2), rows[0]["value"], paths=20_000, confidence=0.999
    )
    assert simulated.low < 0.01 < simulated.high
    cheap = run("capital", "m.toml", "--target", "0.01")
    assert "6 digits" in cheap.stdout and rows[2]["value"][:4] in cheap.stdout
