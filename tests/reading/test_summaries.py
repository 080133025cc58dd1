"""Signs of a total that are weak alone count together, and a total that passes for a claim is named."""

import random
from collections import Counter
from fractions import Fraction
from operator import itemgetter

import pandas as pd
import pytest

import symruin as sr

CENTS = [1200.5, 340.25, 5600.1, 780.4]  # which add up to 7921.25
DATED = "Date,Loss/" + "/".join(f"2021-03-0{n},{x}" for n, x in enumerate(CENTS, 1))


@pytest.fixture
def read(tmp_path):
    def source(text, **keys):
        (tmp_path / "a.csv").write_text(text.replace("/", "\n") + "\n", "utf-8")
        return sr.Empirical(tmp_path / "a.csv", column="Loss", **keys).source

    return source


@pytest.mark.parametrize(
    ("text", "line", "reason"),
    [
        ("Loss,Paid,Fee/100,37,11/200,58,17/300,95,28", 4, "the sum"),
        ("Line,Loss,Paid/wind,700,200/motor,3500,100/,4200,300", 4, "the sum"),
        ("Loss/1100/4800/5900", 4, "the sum"),
        ("Loss/3586.93/1873.27/748.06/856.49/462.29/1784.67/9310.00", 8, "the sum"),
        ("Id,Loss/1,415/,415/2,422/,422", 3, "the sum of line 2"),
        ("Name,Loss/Kopā,1210/Ann,490/Eve,720/Kopā,2680/Bob,40/Di,2640", 2, "the sum"),
        ("No,Date,Loss/0,2021-03-01,120/1,2021-03-02,95/2,2021-03-03,130/3,2021-03-04,60/4,,222", 6, "exceeds all"),
        ("Id,Loss/A1,110/A2,83/A3,45/,496/A4,116/A5,67/A6,59/,397", 5, "exceeds all"),
        ("Line,Loss/a,1350/a,4370/b,106/b,5020/b,692/b,340/Välisumma,6158/c,2383/c,3642", 8, "the sum"),
        ("Loss/1350.57/4370.09/106.89/5020.61/692.53/340.83/6160.86/2383.79/3642.93", 8, "the sum"),
        ("Line,Loss/a,500/b,600/a,400/a,2100/b,1000/b,500/Kopā,9900", 8, "exceeds all"),
        ("Line,Loss/a,200/a,600/a,700/Keskm,500/b,300/b,100/b,800/Keskm,400", 5, "the mean"),
        ("Year,Loss/2019,400/2019,700/2020,200/2021,300/2019.75,400", 6, "the mean"),
        ("Name,Loss/Ann,577/Bob,380/Mezisoučet,957/Ann,899/Bob,1535", 4, "the sum"),
        ("Name,Loss/Ann,577/Bob,380/Cy,899/Di,1535/Ukupno (tis.),3.4", 6, "labelled 'Ukupno"),
        (DATED + "/2021-12-31,9505.50", 6, "1.2 times the sum"),
        ("Loss/" + "/".join(map(str, CENTS)) + "/792125", 6, "100 times the sum"),
    ],
)
def test_weak_signs_add_up(read, text, line, reason):
    with pytest.raises(sr.InputError, match=rf"line {line}: looks like a summary.*{reason}"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "Loss,Net/100,80/200,160/300,240",
        "Loss,Fee/100,33/200,67/300,100",
        "Loss,Id/100,1/50,2/150,3",
        "Loss,Ref/" + "/".join(f"{x}00,A{x}/{x}00,open/{x}00,B{x}" for x in (9, 7, 4, 2)),
        "Loss/30000/30000/30000/21198/8068",
        "Loss,Line/300,motor/300,fire/180,marine/127,fire/300,fire",
    ],
)
def test_shares_numbers_and_limits_are_no_signs(read, text):
    assert read(text).amounts == [int(row.split(",")[0]) for row in text.split("/")[1:]]


@pytest.mark.parametrize(
    ("text", "notes"),
    [
        ("Loss/100/200/300", ["The 300 in line 4 is the sum of 2 others, and counts as a claim."]),
        ("Loss/110/190/320/480/400/1720", ["The claim in line 7 is 53% of the sum of all."]),
        ("Loss/110/190/320/480/400/720", []),
        (
            "Loss/48.962/1.250",
            ['The point in 48.962 was read as a decimal mark; if it groups thousands, set decimal=",".'],
        ),
    ],
)
def test_what_passes_for_a_claim_is_named(read, text, notes):
    assert read(text).notes == notes


def test_words_among_references_and_other_sheets_are_named(read, tmp_path):
    (note,) = read("Id,Loss/1,110/2,190/open,320/4,480/5,400/6,720").notes
    assert note.startswith("Rows with 'open' (1) in column 1")
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame({"loss": CENTS}).to_excel(book, sheet_name="2022", index=False)
        pd.DataFrame({"Loss (EUR)": CENTS}).to_excel(book, sheet_name="2023", index=False)
    notes = sr.Empirical(tmp_path / "a.xlsx", column="loss").source.notes
    assert notes == ["Other sheets with figures were not read: '2023'."]


def test_random_subtotals_by_several_keys_are_found_in_any_order(read):
    chance = random.Random(3)
    for _ in range(30):
        days = (f"{chance.choice([2021, 2022])}-0{chance.randint(1, 2)}-1{n % 10}" for n in range(30))
        claims = [(chance.choice("YN"), day, f"C{n}", int(chance.lognormvariate(9, 1))) for n, day in enumerate(days)]
        length, word, sums = chance.choice([4, 7]), chance.choice(["", "Kokku", "*"]), Counter()
        for flag, day, _, amount in claims:
            sums[flag, day[:length], word] += amount
        subtotals = [(*key, total) for key, total in sums.items()][chance.randint(0, 1) :]
        order = itemgetter(chance.choice([0, 1, 3]))
        honest, mixed = (
            "/".join(",".join(map(str, row)) for row in [("Open", "Date", "Ref", "Loss"), *sorted(rows, key=order)])
            for rows in (claims, claims + subtotals)
        )
        assert len(read(honest).amounts) == 30
        with pytest.raises(sr.InputError, match="looks like a summary"):
            read(mixed)


def test_a_word_for_a_total_among_references_needs_no_arithmetic(read):
    with pytest.raises(sr.InputError, match="line 4.*labelled 'Total'"):
        read("Line,Ref,Loss/fire,C1,120/fire,C2,345/fire,Total,400/wind,C3,77")
    assert len(read("Line,Extent,Loss/fire,partial,120/fire,partial,345/fire,total,400/wind,partial,77").amounts) == 4


@pytest.mark.parametrize("places", [0, -1])
def test_a_total_that_was_rounded_with_its_claims_is_found(read, places):
    chance = random.Random(places)
    for _ in range(10):
        claims = [chance.lognormvariate(7, 1) for _ in range(200)]
        with pytest.raises(sr.InputError, match="line 202: looks like a summary"):
            read("/".join(["Loss", *(str(round(x, places)) for x in (*claims, sum(claims)))]))


def test_a_header_of_figures_is_no_claim_further_down(tmp_path):
    (tmp_path / "a.csv").write_text(",0\n0,136.19\n1,220.53\n,0\n2,68.37\n")
    with pytest.raises(sr.InputError, match="line 4: repeats the header"):
        sr.Empirical(tmp_path / "a.csv", column=2, header=True)


@pytest.mark.parametrize("labels", [["state_calm", "state_storm"], ["I", "II"], ["State A", "State B"]])
def test_labels_that_name_or_number_the_states_must_be_in_order(labels):
    states = [sr.State(name=name, intensity=1, claims=sr.Exponential(1)) for name in ("calm", "storm")]
    rates = pd.DataFrame([[-1, 1], [2, -2]], labels, labels)
    assert sr.Modulated(generator=rates, premium=3, states=states).info().drift == 2
    with pytest.raises(sr.InputError, match="same order"):
        sr.Modulated(generator=rates.iloc[::-1, ::-1], premium=3, states=states)


def test_counts_are_not_taken_for_amounts():
    table = pd.DataFrame({"loss": [700] * 5 + [100] * 3 + [200] * 2, "id": range(10)})
    for counts in (table.groupby("loss").id.count(), table.groupby("loss").size() / 10):
        with pytest.raises(sr.InputError, match="counts of the amounts"):
            sr.Empirical(counts)
    with pytest.raises(sr.InputError, match="another order"):
        sr.Empirical([100, 200, 700], counts := table.loss.value_counts())
    assert sr.Empirical(counts.index, counts).mean == sr.Empirical(table.groupby("id").loss.sum()).mean == 420


def test_premiums_are_no_claims(read):
    with pytest.raises(sr.InputError, match="line 3: is labelled 'Premium'"):
        read("Kind,Loss/Claim,120/Premium,700/Claim,55/Premium,710")
    table = pd.DataFrame({"loss": [120, 55], "premium": [700, 710]}).melt()
    with pytest.raises(sr.InputError, match="rows of 'premium'"):
        sr.Empirical(table, column="value")
    assert len(read("Cover,Loss/Basic,120/Premium,700/Basic,55").amounts) == 3


def test_random_subtotals_in_a_bare_series_are_found_and_random_samples_pass():
    chance = random.Random(2)
    for _ in range(30):
        groups = [[int(chance.lognormvariate(11, 0.5)) for _ in range(chance.randint(2, 6))] for _ in range(5)]
        claims = sum(groups, [])
        assert list(sr.Empirical(pd.Series(claims) / 100).values) == [Fraction(x, 100) for x in claims]
        with pytest.raises(sr.InputError, match="looks like a summary"):
            sr.Empirical(pd.Series(claims + [sum(claims[n::5]) for n in range(5)]) / 100)
        with pytest.raises(sr.InputError, match=f"row {len(groups[0]) + 1} looks like a summary"):
            sr.Empirical(pd.Series([x for group in groups for x in (*group, sum(group))]) / 100)
