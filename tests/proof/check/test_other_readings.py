"""A true statement is not refuted for how it is printed. True values are from closed forms for exponential claims."""

import math
import re

import pytest

import symruin as sr

OPEN = sr.Classical(intensity=1, loading="theta", claims=sr.Exponential(1))
HALF = OPEN.subs({"theta": 1})
US = (0, 2, 5)


def psi(u, theta=1):
    return math.exp(-theta * u / (1 + theta)) / (1 + theta)


def by_time(u, t):
    """The integral over an angle for exponential claims, by the midpoint rule, with theta = 1."""
    s, total = math.sqrt(0.5), 0
    for x in (math.pi * (n + 0.5) / 200 for n in range(200)):
        size = math.exp(4 * s * t * math.cos(x) - 3 * t + u * (s * math.cos(x) - 1)) / (1.5 - 2 * s * math.cos(x))
        total += size * (math.cos(u * s * math.sin(x)) - math.cos(u * s * math.sin(x) + 2 * x)) / 400
    return psi(u) - total


@pytest.fixture
def judge(tmp_path):
    def judged(model, *rows, slip=False, **event):
        """Floats are values. With `slip`, the last one is wrong in its last digit."""
        lines = (" & ".join(f"{x:.7f} " if isinstance(x, float) else str(x) for x in row) for row in rows)
        text = "\\begin{tabular}{lll}\n" + "\\\\\n".join(lines) + "\n\\end{tabular}"
        if slip:
            text = re.sub(r"\d(?= \n)", lambda found: str((int(found[0]) + 5) % 10), text)
        (tmp_path / "t.tex").write_text(text, encoding="utf-8")
        return model.ruin(**event).check_table(tmp_path / "t.tex")

    return judged


def at_theta(printed, true):
    return [["u", f"theta = {printed}"], *([u, psi(u, true)] for u in US)]


def grouped(place, *groups):
    rows = ([theta * (n == place(us)), u, psi(u, float(theta))] for theta, us in groups for n, u in enumerate(us))
    return [["theta", "u", "psi"], *rows]


CANCELLING = [["u", "theta = 1.4142"], *([f"{u:.4f}", psi(u, 2**0.5)] for u in (0, math.e, math.pi, 20 / 3, 7.5))]
UNEVEN = grouped(lambda us: (len(us) - 1) // 2, ("0.1", US[:2]), ("0.2", US), ("0.5", (1, 3, 4, 6, 7)))
OVER_THREE = [
    ["", "", "T = 1", "", "", "T = 5", ""],
    ["u", *US, *US],
    ["psi", *(by_time(u, t) for t in (1, 5) for u in US)],
]


@pytest.mark.parametrize(
    ("model", "rows", "verdict", "words"),
    [
        (OPEN, at_theta("0.333", 1 / 3), "undecided", "theta = 1/3 for 0.333"),
        (OPEN, at_theta(r"33\%", 1 / 3), "undecided", "theta = 1/3 for 0.33"),
        (OPEN, at_theta("0.666", 2 / 3), "undecided", "theta = 2/3 for 0.666"),
        (OPEN, at_theta("0.707", 0.5**0.5), "undecided", "theta = 0.7071"),
        (
            OPEN,
            [["u", "theta=0.707"], ["0", psi(0, 0.5**0.5)], *(["3.142", psi(math.pi, 0.5**0.5)],) * 2],
            "undecided",
            "u = 3.1415",
        ),
        (HALF, [["u", "T = 2.72"], *([u, by_time(u, math.e)] for u in US)], "undecided", "rounded horizon"),
        (OPEN, CANCELLING, "undecided", "rounded"),
        (OPEN, UNEVEN, "undecided", "whole group"),
        (HALF, OVER_THREE, "undecided", "whole group"),
        (OPEN, grouped(lambda _: 1, ("0.1", US), ("0.2", US)), "confirmed", "whole group"),
        (OPEN, grouped(lambda _: 2, ("0.1", US), ("0.2", US)), "confirmed", "whole group"),
        (HALF, [["u", "T", "psi"], [0, 1, by_time(0, 1)], [0, "", 0.5]], "undecided", "blank"),
        (HALF, [["u", r"\psi_1(u)"], *([u, by_time(u, 1)] for u in US)], "undecided", "for the horizon"),
        (
            HALF,
            [["u", r"\psi_1", r"\psi_{10}"], *([u, by_time(u, 1), by_time(u, 10)] for u in US)],
            "confirmed",
            "horizon",
        ),
        (HALF, [["u", r"\psi (\times 10^{-3})"], *([u, 1000 * psi(u)] for u in US)], "confirmed", "unit of the values"),
        (HALF, [["u", r"100\psi(u)"], *([u, 100 * psi(u)] for u in US)], "confirmed", "all 3"),
        (HALF, [["u", "psi"], *([u, 100 * psi(u)] for u in US)], "undecided", "in percent"),
        (HALF, [["u", "psi"], [0, r"50.0\%"], [2, 100 * psi(2)]], "undecided", "cells under it"),
        (HALF, [["u", "Solvency"], *([u, 1 - psi(u)] for u in US)], "undecided", "for survival"),
        (HALF, [["u / T", *US], [1, *(by_time(u, 1) for u in US)]], "undecided", "other order"),
        (HALF, [["u", 0, 1], ["psi", 0.5, psi(1)], ["u", 2, 3], ["psi", psi(2), psi(3)]], "confirmed", "all 4"),
        (
            HALF,
            [["u", "Monte Carlo SD", "psi"], [1, 2, 3], *([u, "0.01", psi(u)] for u in US)],
            "confirmed",
            "numbers the",
        ),
        (
            HALF,
            [["T", "", 1, 5], ["i", "u"], *([1, u, by_time(u, 1), by_time(u, 5)] for u in US)],
            "confirmed",
            "all 6",
        ),
    ],
    ids=lambda _: "",
)
def test_a_true_table_stands_and_a_slip_in_it_does_not(judge, model, rows, verdict, words):
    found = judge(model, *rows)
    assert (found, words in found.reason) == (verdict, True)
    assert all(row["verdict"] != "refuted" for row in found.rows)
    assert judge(model, *rows, slip=True) == "refuted"


@pytest.mark.parametrize(
    ("printed", "true"), [("0.1", 0.104), ("0.25", 0.252), ("0.125", 0.1253), ("0.3", 1 / 3), ("0.333", 0.334)]
)
def test_a_short_decimal_is_exact_and_a_long_one_must_round_so(judge, printed, true):
    found = judge(OPEN, *at_theta(printed, true))
    assert (found, found.hint) == ("refuted", None)


def test_a_decimal_on_a_grid_is_exact(judge):
    assert judge(HALF, ["u", "psi"], *([u, psi(float(u))] for u in ("1.01", "1.02", "1.03")), slip=True) == "refuted"


def test_a_refutation_points_at_the_slip_that_rounding_leaves(judge):
    found = judge(OPEN, *at_theta("0.333", 1 / 3), slip=True)
    assert ([row["verdict"] for row in found.rows], "1/3" in found.hint) == (["confirmed"] * 2 + ["refuted"], True)


def test_an_option_says_what_was_rounded(judge):
    assert judge(HALF, ["u", "T = 0.333"], [2, by_time(2, 1 / 3)], horizon="1/3") == "confirmed"
    with pytest.raises(sr.InputError, match="options have 1/3"):
        judge(HALF, ["u", "T = 0.335"], [2, by_time(2, 1 / 3)], horizon="1/3")


def test_a_second_line_of_numbers_and_a_horizon_in_a_title_are_refused(judge, tmp_path):
    with pytest.raises(sr.InputError, match="row above"):
        judge(HALF, ["u", "psi"], [0, 0.5], ["", "0.0012"])
    (tmp_path / "t.md").write_text("Ruin within 5 years\n\n| u | psi |\n|--|--|\n| 0 | 0.5000 |")
    with pytest.raises(sr.InputError, match="set a horizon"):
        HALF.ruin().check_table(tmp_path / "t.md")


@pytest.mark.parametrize(
    ("survival", "text"),
    [
        (True, r"\psi(u) = e^{-u/2}/2 = \psi(0) e^{-u/2}"),
        (True, r"\psi(u) \le e^{-u/2}"),
        (False, r"\bar\psi(u) \ge 1/2"),
        (False, r"\phi(u) \ge 1 - e^{-u/2}"),
        (False, r"\phi(u) = 1 - \psi(u)"),
    ],
)
def test_a_left_side_that_names_the_complement_is_refused(survival, text):
    asked, named = (HALF.survival(), HALF.ruin())[:: 1 if survival else -1]
    with pytest.raises(sr.InputError, match="leave out --survival" if survival else "give --survival"):
        asked.check(text)
    assert named.check(text) == "proved"


@pytest.mark.parametrize(
    ("typed", "noted"),
    [("2,500", True), ("2:2,500:500", True), ("0,100,200", False), ("2, 500", False), ("2,50", False)],
)
def test_a_list_that_may_be_one_number_is_noted(run, typed, noted):
    result = run("eval", "classical-erlang", "--u", typed, "--format", "csv")
    assert ("2 and 500" in result.stderr, "Note" in result.stderr) == (noted, noted)
    assert len(result.stdout.splitlines()) == typed.count(",") + 2


@pytest.mark.parametrize(
    ("theta", "form", "words"),
    [("0.1", "{:.4f}00", "padding"), ("0.1", "{:.3e}", "padding"), ("10", "{:.4f}", "theta taken in percent")],
)
def test_padded_values_and_percentages(judge, theta, form, words):
    def table(error):
        values = [form.format(psi(u, 0.1) + error) for u in US]
        values = [f"{float(x):.18e}" if "e" in x else x for x in values]
        return [["theta", "u", "psi"], *([theta, u, x] for u, x in zip(US, values))]

    verdict = judge(OPEN, *table(0))
    assert verdict == "undecided"
    assert words in verdict.hint
    assert judge(OPEN, *table(0.0003)) == "refuted"


def test_a_title_that_names_survival_is_not_passed_over(tmp_path):
    (path := tmp_path / "t.csv").write_text("Survival probabilities\nu,value,lwr\n2,0.1839,0.18\n")
    with pytest.raises(sr.InputError, match="another quantity"):
        HALF.ruin().check_table(path)
    path.write_text(path.read_text().replace("Survival", "Ruin").replace("0.18\n", "0.15\n"))
    assert HALF.ruin().check_table(path) == "confirmed"
