"""A line with two readings is refused, the advice settles it, and its honest lookalikes open."""

import openpyxl
import pandas as pd
import pytest
from openpyxl.styles import Font
from openpyxl.worksheet.table import Table

import symruin as sr

AMOUNTS = [1234, 567, 8910, 432, 2765]
NAMED = "Name,Loss/Ann,1234/Bob,567/Cy,8910/Di,432/Ed,2765"
LOSS = {"column": "Loss"}


@pytest.fixture
def read(tmp_path):
    def source(text, **keys):
        (path := tmp_path / "a.csv").write_text(text.replace("/", "\n") + "\n", "utf-8")
        return sr.Empirical(path, **keys).source

    return source


@pytest.mark.parametrize(
    ("footer", "reason"),
    [
        ("Ortalama,2782", "the mean"),
        ("Keskmine,2781", "the mean"),
        ("⌀,2780", "the mean"),
        ("Keskmine,2782/Muu,77", "the mean"),
        ("Mediaan,1234", "the median"),
        ("Suurim,8910/Vähim,432", "the largest"),
        ("Arv,5", "the count"),
        ("Kvantiil,7681", "the 95% quantile"),
        ("Q75,3000", "a quantile"),
        ("Omavastutus:,100", "a setting"),
    ],
)
def test_a_footer_in_any_language(read, footer, reason):
    with pytest.raises(sr.InputError, match=rf"line 7: looks like a summary.*{reason}"):
        read(f"{NAMED}/{footer}", **LOSS)


@pytest.mark.parametrize(
    ("text", "keys", "cause", "settled", "amounts"),
    [
        (NAMED + "//Piir,100", LOSS, "line 8.*blank line", {"keep": [8]}, [*AMOUNTS, 100]),
        ("Loss/1234/567/8910/432/2765/2782", {}, "the mean", {"keep": [7]}, [*AMOUNTS, 2782]),
        ("Loss,Id/70,C1/25,C2/31,C3/9,Piir", LOSS, "line 5.*a code", {"keep": [5]}, [70, 25, 31, 9]),
        ("A,B,C,Loss/a,x,y,70/b,x,y,25/c,x,y,31/d,,,9", LOSS, "lacks the cells", {"keep": [5]}, [70, 25, 31, 9]),
        ("Threshold,100/Ann,250/Bob,77", {"column": 2}, "line 1.*a setting", {"keep": [1]}, [100, 250, 77]),
        ("Piir,100//Ann,250/Bob,77", {"column": 2}, "line 1.*blank line", {"header": True}, [250, 77]),
        ("Loss/2 567/5 432/9 765", LOSS, "a row's number", {"decimal": ","}, [2567, 5432, 9765]),
        ("Loss/7,4267/1,2038/4,95", LOSS, "a row's number", {"decimal": ","}, [7.4267, 1.2038, 4.95]),
        ("Name,Loss/#1,70/# 2,25/#3,31", LOSS, "line 3: could be a comment", {"keep": [3]}, [70, 25, 31]),
        ("Name;Loss/1;70/#;25/3;31", LOSS, "line 3: could be a comment", {"keep": [3]}, [70, 25, 31]),
        ("# 1,70/#2,25/#3,31", {"column": 2}, "line 1: could be a comment", {"keep": [1]}, [70, 25, 31]),
        ("Fire claims/2021/850/520", {}, "line 2.*a heading", {"column": "2021"}, [850, 520]),
        ("Fire claims//2021/850/520", {}, "line 3.*header=True", {"header": True}, [850, 520]),
        ("Fire claims//2021/850/520", {}, "line 3.*header=False", {"header": False}, [2021, 850, 520]),
        ("Loss/2021/8.5/5.25", LOSS, "a heading", {"keep": [2]}, [2021, 8.5, 5.25]),
        ("Loss/2020/850/2021/77", LOSS, "a heading", {"keep": [2]}, [2020, 850, 2021, 77]),
        (",Loss/,0/0,850/1,77", LOSS, "a heading", {"keep": [2]}, [0, 850, 77]),
        ("Id,Kind,Loss/1,2,3/1,fire,850/2,fire,77", LOSS, "a heading", {"keep": [2]}, [3, 850, 77]),
        ("Claims 2020 to 2023/522468,0/32440,1", {}, "several cells", {"decimal": ","}, [522468, 32440.1]),
        ("Fire claims/522468,0/32440,1", {"column": 1}, "several cells", {"decimal": ","}, [522468, 32440.1]),
        ("Day,Loss,Extra/Mo,1,200/Tu,3,400", LOSS, "'1,200' could be", {"decimal": "."}, [1, 3]),
        ("Day,Loss,Extra/Mo,30,late/Tu,12,200", LOSS, "'12,200' could be", {"decimal": "."}, [30, 12]),
        ("Day,Loss,Extra/Mo,30,5000/Tu,12,050", LOSS, "'12,050' could be", {"decimal": "."}, [30, 12]),
        ("Day Loss Extra/Mo 300 late/Tu 1 200", LOSS, "'1 200' could be", {"decimal": "."}, [300, 1]),
        ("Day,Loss,Note/Mo,12,50/Tu,300,25", LOSS, "'12,50' could be", {"decimal": "."}, [12, 300]),
    ],
)
def test_the_advice_settles_the_doubt(read, text, keys, cause, settled, amounts):
    with pytest.raises(sr.InputError, match=cause):
        read(text, **keys)
    assert list(map(float, read(text, **keys | settled).amounts)) == amounts


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        ("Year,Loss,Note/2,2020,567,/5,2021,432,", LOSS, "a row's name"),
        ('"Year" "Loss" "Note"/"2" 2020 567 /"5" 2021 432 ', LOSS, "a row's name"),
        ("Loss/2\t567/5\t432/9\t76", {"column": 1}, "no name for the rows' numbers"),
        ("Name Loss/#1 70/# 2 25/#3 31", LOSS, "line 3: could be a comment"),
        ("Name,Loss/# 1,70/# 2,25", LOSS, "is a comment"),
    ],
)
def test_doubts_that_need_an_edit(read, text, keys, cause):
    with pytest.raises(sr.InputError, match=cause):
        read(text, **keys)


@pytest.mark.parametrize(
    ("text", "keys", "amounts"),
    [
        (NAMED + "/Flo,2790", LOSS, [*AMOUNTS, 2790]),
        ("Name,Loss/Ann,100/Bob,200/Cy,300/Di,200", LOSS, [100, 200, 300, 200]),
        ("Name,Loss/Ann,432/Bob,567/Cy,1234/Di,9751/Ed,9751", LOSS, [432, 567, 1234, 9751, 9751]),
        ("Name,Loss/Ann,70/Bob,25/Cy,31/Di,NA/Ed,9", LOSS | {"missing": "skip"}, [70, 25, 31, 9]),
        ("Loss/2 567/2 432/9 765", {}, [2567, 2432, 9765]),
        ("Loss/2\xa0567/5\xa0432", {}, [2567, 5432]),
        ('Loss/"2,567.5"/"5,432.25"', {}, [2567.5, 5432.25]),
        ("Loss/2 567 €/5 432 €", {}, [2567, 5432]),
        ("Loss/70 /25 /1 200 ", {}, [70, 25, 1200]),
        ("Claim amount/12,5/7,25", {"column": 1}, [12.5, 7.25]),
        ("Id,Loss,Paid/1,70,5,/2,25,9,", LOSS, [70, 25]),
        ("Loss,Paid/120,100/250,170", LOSS, [120, 250]),
        ("Day,Loss/2020-01-04,70/# 2020-01-05,25/2020-01-06,31", LOSS, [70, 31]),
    ],
)
def test_lookalikes_open(read, text, keys, amounts):
    assert read(text, **keys).amounts == amounts


def test_a_first_claim_that_is_a_year_is_pointed_out(read):
    assert "2021 in line 2 was read as a claim" in str(read("Loss/2021/850/520"))


def test_a_data_frame_s_summary_rows():
    claims = pd.DataFrame({"name": list("ABCDE"), "year": [2020, 2020, 2021, 2021, 2021], "loss": AMOUNTS})
    assert list(sr.Empirical(claims, column="loss").values) == AMOUNTS
    for frame in (
        pd.concat([claims, claims[["loss"]].sum().to_frame().T], ignore_index=True),
        pd.DataFrame({"loss": [*AMOUNTS, 2782]}, index=[*"ABCDE", "Keskmine"]),
        claims.pivot_table(index=["year", "name"], values="loss", margins=True),
    ):
        with pytest.raises(sr.InputError, match="row 6 looks like a summary"):
            sr.Empirical(frame, column="loss")


def test_a_declared_totals_row_with_a_typed_figure(tmp_path):
    book = openpyxl.Workbook()
    for cell in ("Loss", 70, 25, 31, 99):
        book.active.append([cell])
    book.active.add_table(Table(displayName="Claims", ref="A1:A5", totalsRowCount=1))
    book.save(path := tmp_path / "a.xlsx")
    with pytest.raises(sr.InputError, match=r"line 5.*totals row"):
        sr.Empirical(path)


def test_what_a_workbook_shows_counts(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "a.xlsx"
    for row in (["Old", "Loss", "Share"], [1, 70, 5], [2, 25, 8], [4, 31, 0.5]):
        book.active.append(row)
    book.active.column_dimensions["A"].hidden = True
    book.active["B3"].font = Font(strike=True)
    book.active["C4"].number_format = "0%"
    book.save(path)
    for column, cause in ((2, "column 1 is hidden"), ("Loss", "line 3.*struck out"), ("Share", "line 4.*percentage")):
        with pytest.raises(sr.InputError, match=cause):
            sr.Empirical(path, column=column)
    assert sr.Empirical(path, column="Loss", hidden="skip").values == (70, 31)


@pytest.mark.parametrize(
    "text",
    [
        " Name | Loss/------+------/ Ann | 120/ Bob | 345/ Cy | 950/(3 rows)",
        "+---+---+/| Name | Loss |/+---+---+/| Ann | 120 |/| Bob | 345 |/| Cy | 950 |/+---+---+",
        "| Name | Loss |/|---|--:|/| Ann | 120 |/| Bob | 345 |/| Cy | 950 |",
        "     Name  Loss/0  Annika   120/1     Bob   345/2      Cy   950",
        "Name      Loss/Ann Lee    120/Bob        345/Cy         950",
        "Our id  Loss  Due  Month/11      120   500  Jan 20/12      345   700  Feb 20/13      950   100  May 20",
    ],
)
@pytest.mark.parametrize("column", ["Loss", 2])
def test_what_programs_print(read, text, column):
    assert read(text, column=column).amounts == [120, 345, 950]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Day,Loss,Reserve/Mo,300,5000/Tu,1,200/We,450,", "one amount or two cells"),
        ("Loss, EUR/120,50/345,10", "one amount or several"),
        ("Name    Loss   Due/Ann      120   500/Unit 7         700/Cy       340   100", "which is missing"),
        ("Loss/  1.0e+03 */  1.2345/  0.3102", "a factor"),
        (NAMED.replace("Loss/", "Loss/,000/"), "could be a heading"),
        (NAMED.replace("Loss/", "Loss/Deductible,100/"), "a setting"),
        (NAMED + "/Flo,7001/Kokku,21409", "rough sum"),
        ("Type,Loss/D,120/D,345/D,950/D,77/T,4", "line 6"),
        ("Line,Loss/" + "".join(f"{'AB'[n % 2]},{n * n + 13}/" for n in range(30)) + "Kokku,777", "shared by"),
    ],
)
def test_more_that_is_no_plain_claim(read, text, cause):
    with pytest.raises(sr.InputError, match=cause):
        read(text, **LOSS)


def test_names_at_the_ends_are_shown(read):
    assert "'Kokku' (line 7) count as claims" in str(read(NAMED + "/Kokku,777", **LOSS))
    assert "Kokku" not in str(read(NAMED + "/Kokku,777", keep=[7], **LOSS))


@pytest.mark.parametrize(
    ("frame", "column", "cause"),
    [
        ({"Loss": [*AMOUNTS, sum(AMOUNTS)]}, None, "the sum"),
        ({"1500": AMOUNTS}, None, "header=None"),
        ({"Loss": ["1.200", "3.400", "950"]}, None, "group thousands"),
        ({"Loss": [120, 345], "ccy": ["EUR", "USD"]}, "Loss", "EUR and USD"),
    ],
)
def test_what_pandas_lets_pass(frame, column, cause):
    with pytest.raises(sr.InputError, match=cause):
        sr.Empirical(pd.DataFrame(frame), column=column)
