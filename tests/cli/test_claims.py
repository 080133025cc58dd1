"""`capital` and `fit` on a claims file."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from scipy import stats

import symruin as sr
from symruin.analysis.bootstrap import capital_intervals
from symruin.analysis.fitting import Sample
from symruin.questions.event import Event


def write(*dates):
    Path("a.csv").write_text("day;paid\n" + "".join(f"{day};{x}\n" for day, x in zip(dates, (1, 7, 3))))


@pytest.mark.parametrize(
    ("dates", "more", "intensity"),
    [
        (("2020-01-31 10:00:00", "2020-03-01", "2020-06-02"), (), 6),
        (("01/02/2020", "25/03/2020", "01/04/2020"), (), 12),
        (("01/02/2020", "02/03/2020", "06/04/2020"), ("--date-order", "mdy", "--time-unit", "month"), 0.5),
        (("3 Jan 2020", "March 4, 2020", "5-Dec-2021"), (), 1.5),
        ((2020, 2021, 2025), ("--dates", "day"), 0.5),
        ((20200115, 20200301, "20200630T101500"), ("--dates", "day"), 6),
        ((20012020, 20122020, "05032020"), ("--dates", "day"), 3),
        ((43831, "43900,75", 44012), ("--dates", "day"), 6),  # from 1 January to 30 June 2020
        (("2020-01", "02/2020", "Apr 2020"), ("--dates", "day"), 9),
    ],
)
def test_the_intensity_and_the_written_model(run, dates, more, intensity):
    write(*dates)
    found = run("fit", "a.csv", "--column", "paid", "--loading", "10%", "--limit", 5, "-o", "m.toml", *more, "--json")
    model = sr.load("m.toml")
    assert found["data"][0]["intensity"] == model.intensity == intensity
    assert (model.loading, model.claims.limit) == (Fraction(1, 10), 5)


@pytest.mark.parametrize(
    ("dates", "cause"),
    [
        (("01/02/2020", "02/03/2020", "06/04/2020"), "--date-order"),
        (("2020-01-01", "2020-02-30", "2020-03-01"), "line 3"),
        (("13/01/2020", "01/13/2020", "01/01/2020"), "is not a date"),
        (("a", "b", "c"), "--intensity"),
    ],
)
def test_doubtful_dates(run, dates, cause):
    write(*dates)
    words = ("capital", "a.csv", "--column", 2, "--loading", 1, "--target", "1%", "--horizon", 1)
    assert cause in run(*words, status=2).stderr


@pytest.mark.parametrize(
    ("dates", "column", "cause"),
    [
        ((20200115, 20200301, 20200630), (), "no column of dates"),
        ((20200115, 20200230, 20200630), ("--dates", 1), "line 3"),
        ((20200115, 43900, 20200630), ("--dates", 1), "line 3"),
        (("01022020", "02032020", "06042020"), ("--dates", 1), "--date-order"),
        ((10001, 10002, 10003), ("--dates", 1), "is not a date"),
        ((201106, 200709, 200810), ("--dates", 1), "is not a date"),  # months, or days with a short year
        ((43831, 43900, 44012), ("--dates", "paid"), "column of the amounts"),
        (("2020-12-31", "2020-12-31", "2021-12-31"), (), "whole years or quarters"),
        (("2020-03-31", "2020-06-30", "2020-12-31"), (), "whole years or quarters"),
    ],
)
def test_figures_that_are_not_the_days_of_claims(run, dates, column, cause):
    write(*dates)
    assert cause in run(*CAPITAL, "--horizon", 1, *column, status=2).stderr


@pytest.mark.parametrize(("epoch", "start"), [(WINDOWS_EPOCH, "2020-01-01"), (MAC_EPOCH, "2024-01-01")])
def test_a_workbook_counts_days_from_its_own_epoch(run, epoch, start):
    book = openpyxl.Workbook()
    book.epoch = epoch
    for row in (("day", "paid"), (43831, 1), (43900, 7), (44000, 3)):
        book.active.append(row)
    book.save("a.xlsx")
    assert f"6 claims a year, from {start}" in run("fit", "a.xlsx", "--column", "paid", "--dates", "day").stderr


def test_a_year_without_claims_is_part_of_the_period(run):
    Path("a.csv").write_text("year,paid,n\n2019,100,0\n2020,100,3\n2021,300,2\n2022,700,0\n")
    (data,) = run(*CAPITAL, "--counts", "n", "--dates", "year", "--json")["data"]
    assert (data["intensity"], data["largest"]) == (5 / 4, 300)


def test_an_empty_column_does_not_hide_currencies(run):
    Path("a.csv").write_text("paid,,currency,id\n100,,EUR,1\n250,,USD,2\n470,,EUR,3\n")
    assert "convert to one currency" in run(*CAPITAL, status=2).stderr


def test_a_picture_does_not_replace_the_model(run):
    write("a", "b", "c")
    words = ("fit", "a.csv", "--column", 2, "--loading", 1, "--years", 2, "-o", "m.png", "--plot", "m.png")
    assert "TOML" in run(*words, status=2).stderr


def test_files_out(run):
    write("a", "b", "c")
    words = ("capital", "a.csv", "--column", 2, "--loading", 1, "--limit", 5, "--target", "5%", "--digits", 4)
    for name in ("r.xlsx", "r.csv", "r.svg"):
        run(*words, "-o", name)
    book = openpyxl.load_workbook("r.xlsx")
    model = sr.Classical(intensity=1, loading=1, claims=sr.Empirical([1, 5, 3]))
    assert float(model.ruin()(value := book["Values"]["C2"].value)) == pytest.approx(0.05, rel=2e-3)
    assert dict(book["Data"].values)["count"] == 3
    assert str(value) in Path("r.csv").read_text() and "<svg" in Path("r.svg").read_text()


def test_a_model_file_is_not_replaced_silently(run):
    write("a", "b", "c")
    Path("m.toml").write_text("mine")
    words = ("fit", "a.csv", "--column", 2, "--loading", 1, "--years", 2, "-o")
    assert "--force" in run(*words, "m.toml", status=2).stderr and Path("m.toml").read_text() == "mine"
    assert "claims file" in run(*words, "a.csv", "--force", status=2).stderr
    run(*words, "m.toml", "--force")
    assert sr.load("m.toml").intensity == 1.5


def test_fits_against_scipy_and_a_known_mixture():
    generator = np.random.default_rng(1)
    x = generator.exponential(np.where(generator.random(600) < 0.8, 1, 10))
    fits = {fit.name: fit for fit in Sample(x).fits()}
    laws = {"gamma": stats.gamma, "weibull": stats.weibull_min, "pareto": stats.lomax, "lognormal": stats.lognorm}
    for name, law in laws.items():
        best = law(*law.fit(x, floc=0))
        assert fits[name].log_likelihood == pytest.approx(best.logpdf(x).sum(), abs=1e-3)
        assert fits[name].distance == pytest.approx(stats.kstest(x, best.cdf).statistic, abs=1e-3)
    assert [part["mean"] for part in fits["mixture"].keys["parts"]] == pytest.approx([1, 10], rel=0.25)


def test_with_many_claims_the_interval_closes_on_the_capital():
    model = sr.Classical(intensity=1, loading=0.5, claims=sr.Empirical([1, 2, 6]))
    plan = {"counted": True, "resamples": 8, "confidence": Fraction(1, 2), "seed": 1}
    wide, narrow = (capital_intervals(model, [Event()], [0.01], count=n, **plan).ravel() for n in (10, 10**8))
    assert narrow == pytest.approx([float(sr.least_capital(model.ruin(), 0.01, digits=4))] * 2, rel=2e-3)
    assert wide[1] - wide[0] > 100 * (narrow[1] - narrow[0]) > 0


CAPITAL = ("capital", "a.csv", "--column", "paid", "--loading", "10%", "--target", "1%", "--digits", 2)


@pytest.mark.parametrize("stray", ["1900-01-01", "2003-05-05", "9999-12-31"])
def test_a_stray_date_does_not_thin_the_claims(run, stray):
    days = [stray, *(f"2023-{month:02}-01" for month in range(1, 9))]
    Path("a.csv").write_text("day,paid\n" + "".join(f"{day},{n * n + 7}\n" for n, day in enumerate(days)))
    assert "line 2: no claim is dated between" in run(*CAPITAL, "--horizon", 1, status=2).stderr


def test_birthdays_are_not_the_dates_of_claims(run):
    Path("a.csv").write_text("Date of birth,paid\n1970-01-31,1\n1985-06-30,7\n")
    assert "no column of dates" in run(*CAPITAL, "--horizon", 1, status=2).stderr


def test_an_input_is_never_the_output(run):
    write("a", "b", "c")
    before = Path("a.csv").read_text()
    assert "is an input" in run(*CAPITAL, "-o", Path("a.csv").resolve(), status=2).stderr
    assert Path("a.csv").read_text() == before


def test_advice_is_spelt_as_its_caller_would_type_it(run):
    Path("a.csv").write_text("2021\n5\n7\n")
    law = "{ law = 'empirical', file = 'a.csv' }"
    Path("m.toml").write_text(f"kind = 'classical'\nintensity = 1\nloading = 1\nclaims = {law}")
    assert "give --header true if" in run("fit", "a.csv", status=2).stderr
    assert "set header = true if" in run("info", "m.toml", status=2).stderr
    with pytest.raises(sr.InputError, match="set header=True if"):
        sr.Empirical("a.csv")


def test_advice_leaves_the_words_of_the_file_alone(run):
    Path("a.csv").write_text("paid\n1\nheader = true\n")
    assert "'header = true' is not a number" in run(*CAPITAL, status=2).stderr


def test_advice_names_options_and_idle_ones_are_refused(run):
    Path("a.csv").write_text("day,paid\na,1\nb,\nc,7\n")
    assert "give --missing skip" in run(*CAPITAL, status=2).stderr
    assert "--seed: goes with --bootstrap" in run(*CAPITAL, "--seed", 3, status=2).stderr


def test_a_fitted_model_with_a_limit_reports_its_loading(run):
    write("a", "b", "c")
    run(
        "fit", "a.csv", "--column", 2, "--loading", "10%", "--years", 2, "--limit", 5, "--law", "exponential", "-o", "m"
    )
    assert sr.load("m").info().loading == Fraction(1, 10)
