"""A claims file is read rightly, or refused with its cause, its line and the fix."""

import itertools
import random
import re
import zipfile
from fractions import Fraction

import numpy as np
import openpyxl
import pytest

import symruin as sr

CLAIMS = [110, 190, 320, 480, 400]
DATED = "Date,Loss/" + "/".join(f"2020-01-0{n},{x}" for n, x in enumerate(CLAIMS, 1))
CLASSED = "Date,Line,Loss/" + "/".join(
    f"2023-01-0{n},{('motor', 'fire')[n % 2]},{x}" for n, x in enumerate([1200, 340, 5600, 780, 910, 2300], 1)
)
BARE = "Loss/" + "/".join(map(str, CLAIMS))


@pytest.fixture
def read(tmp_path):
    """The amounts in a workbook, or in text whose lines end at a slash."""

    def amounts(source, keys='column = "Loss"'):
        if isinstance(source, str):
            (tmp_path / "a").write_text(source.replace("/", "\n") + "\n", "utf-8")
        elif source is not None:
            source.save(tmp_path / "a")
        model = f'kind = "classical"\nintensity = 1\nloading = 1\n[claims]\nlaw = "empirical"\nfile = "a"\n{keys}'
        (tmp_path / "m.toml").write_text(model, "utf-8")
        return list(sr.load(tmp_path / "m.toml").claims.values)

    return amounts


@pytest.mark.parametrize(
    ("text", "line", "reason"),
    [
        (DATED + "/,1500", 7, "1500 matches the sum of the claims in lines 2 to 6"),
        (DATED + "/Kokku,1500", 7, "the sum"),
        (CLASSED + "/,Total fire,7710/,Total motor,3420", 8, "the sum"),
        ("Loss/1200/300/8700/450/10650/2200/100/650/3900/17500/150/2000/19650", 6, "the sum"),
        (CLASSED + "/,fire,7710", 8, "the sum of the claims under 'fire'"),
        ("Loss/1201/343/5607/782/915/2304/7723/3429", 8, "add up to the sum of the others"),
        (DATED.replace(",", ",fire,") + "/,,1.7", 7, "stands alone under the claims"),
        (DATED + "/2020-12-31,1500", 7, "the sum"),
        (DATED + "/,1450", 7, "nearly the sum"),
        (DATED + "/,300", 7, "the mean"),
        (DATED + "/n,5", 7, "the count"),
        (DATED + "/Max,480", 7, "the largest"),
        (DATED + "/VaR 99%,477", 7, "labelled 'VaR 99%'"),
        (DATED.replace("Loss/", "Loss/,1500/"), 2, "the sum"),
        (BARE + "/1500", 7, "the sum"),
        (BARE + "/1500/250", 7, "the sum"),
        (BARE + "/5/300/1500", 7, r"the count .* lines 8, 9"),
        (BARE.replace("Loss", "Loss/1500"), 2, "the sum"),
        ("Loss/100/200/300/600", 5, "the sum"),
        ("Loss/100/200//300", 5, "the sum"),
        ("Loss/1234.56/789.01/2023.57", 4, "the sum"),
        ("Loss/1234.56/789.01/3111.11/4000.2/9135", 6, "the sum"),
        ("Loss/1234.56/789.01/3111.11/1711.56", 5, "the mean"),
        ("Loss/110/190/320/620/480/400/880", 5, "line 8"),
        ("Loss/55.55/1234.56/789.01/3111.11/5134.68/70.07", 6, "lines 3 to 5"),
        ("Loss/" + "1.25/2.51/" * 6 + "12", 14, "the count"),
        ("Id,Loss/" + "7,100/8,230/" * 6 + ",700", 14, "exceeds all"),
        ("Year,Loss/2019,100/2020,200/2021,400/6060,700", 5, "the sum"),
        ("Name,Loss/A,100/B,200/C,600/Count,3/Max,600", 5, "the count .*line 6"),
        ("Y,Loss/2020,100/2020,200/2020,300/2021,400/2021,500/2021,900/,1200", 8, "without subtotals"),
        ("Name,Loss/A,1/B,2/Total,4/C,5/D,6/Total,19", 4, "line 7"),
        ("Name,Loss/Ann,100/Bob,200/合計,300", 4, "the sum"),
        ("Name,Loss/Ann,100/Bob,200/Summe,170", 4, "labelled 'Summe'"),
        ("Year,Id,Loss/2020,a,1/2020,b,2/2020,,3/2021,c,4/2021,d,1/2021,,5", 4, "line 7"),
        ("Year,Loss/2020,1/2020,2/2020 Ergebnis,3/2021,4/2021 Ergebnis,4/2022,1/2022,5/2022 Ergebnis,6", 4, "6, 9"),
    ],
)
def test_summaries_are_refused(read, text, line, reason):
    with pytest.raises(sr.InputError, match=rf"line {line}: looks like a summary.*{reason}.*keep = \[{line}\]"):
        read(text)


def test_a_claim_that_looks_like_a_total_can_be_kept(read):
    assert read(DATED + "/Total,1500", 'column = "Loss"\nkeep = [7]') == [*CLAIMS, 1500]


@pytest.mark.parametrize(
    ("text", "keys", "amounts"),
    [
        *(
            ("Loss/" + "/".join(map(str, amounts)), 'column = "Loss"', amounts)
            for amounts in (
                [1, 2, 3],
                [300, 200, 100],
                [1, 3, 2],
                [1, 2, 3, 44, 50],
                [1, 2, 3, 4, 5],
                [1, 1, 2, 4],
                [5] * 9,
                [1, 2, 3, 5, 8, 13],
                [0, 7, 7],
            )
        ),
        ("Id,Loss/1,100/2,200/3,300/4,600", 'column = "Loss"', [100, 200, 300, 600]),
        ("Kind,Loss/Fire,100/Total loss,900/Max,250", 'column = "Loss"', [100, 900, 250]),
        ("Id,Loss,Note/1,100,/2,200,/3,300,late", 'column = "Loss"', [100, 200, 300]),
        (DATED + "/,250", 'column = "Loss"', [*CLAIMS, 250]),
        ('"Loss"/"1" 100/"2" 200/"3" 600', 'column = "Loss"', [100, 200, 600]),
        ('"Loss"/"4",10/"7",25', 'column = "Loss"', [10, 25]),
        ('"Loss"/"1" 100/"2" 200', "", [100, 200]),
        ('"the year" "Loss"/"a b" 2001 1/"c" 2002 7', "column = 2", [1, 7]),
        ('"","Loss"/"1",100/"2",200', 'column = "Loss"', [100, 200]),
        ("   Loss/1  2295/2   996/3 10929", 'column = "Loss"', [2295, 996, 10929]),
        ("Loss/1 000/2 500/3 200", 'column = "Loss"', [1000, 2500, 3200]),
        ("Loss/1 100/2 200", 'column = "Loss"\ndecimal = ","', [1100, 2200]),
        ("Loss/1,5/2,25/3,5", "", [1.5, 2.25, 3.5]),
        ("Id,Loss/1,100/2,200/3a,300", 'column = "Loss"', [100, 200, 300]),
        ("#,Loss/1,100/#,a comment/2,250", 'column = "Loss"', [100, 250]),
        ("A,1,5/B,2,7", "column = 2", [1, 2]),
        ("Claims 2020/Loss/5/7", "", [5, 7]),
        ("Loss in 1000/5/7", "header = true", [5, 7]),
        ("Loss,Paid/100,50/250,70/400,90/130,pending", 'column = "Loss"', [100, 250, 400, 130]),
        ("1.5,/7,", "", [1.5, 7]),
        ("1/2/3/4", "", [1, 2, 3, 4]),
        ("1/2/3/4", "column = 1", [1, 2, 3, 4]),
        ("1/2/3/4", 'column = "1"', [1, 2, 3, 4]),
        ("101 0.5 40 1/102 0.7 10 3/103 0.9 30 3", "column = 3", [40, 10, 30]),
        ("A;2/B;5", "column = 2", [2, 5]),
        ("Fire losses//Id;Loss/1;1,5/2;4", "column = 2", [1.5, 4]),
        ("Id,2,1/7,10,20/8,30,40", "column = 1", [20, 40]),
        ("0/5/7", "column = 0", [5, 7]),
        ("2021/5/7", "header = true", [5, 7]),
        ("2021/5/7", "header = false", [2021, 5, 7]),
    ],
)
def test_honest_files_open(read, text, keys, amounts):
    assert read(text, keys) == amounts


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("100/200/700", "column = 100", "has no column 100"),
        ("1.5/2.5", 'column = "1.5"', "no header names"),
        ("100/200", 'column = "Loss"', "seems to have no header"),
        ("1,5/2,7", "", "line 1: '1,5' could be one amount or several"),
        ("2021/5/7", "", "line 1: .* header = true"),
        ("A,/B,7/C,8", "column = 2", "line 1: could be a title"),
        ("Loss EUR/1 200/3 500", 'column = "Loss"', "line 2: '1 200' could be one amount"),
        *((f"{cell}/5/7", "", "line 1: could be a header") for cell in ("inf", "#REF!", "about 50", "XYZ50")),
        ("Name,Loss/A,tbd/B,7", "column = 2", "line 2, column 2: 'tbd' is not a number"),
        ("Loss/NA/5/7", "header = true", "line 2, column 1: 'NA' is not a number"),
        ("NA/5/7", "", "line 1: could be a header"),
        ("1;~5/2;6/3;8", "column = 2", "line 1: could be a header"),
        ("Id,Loss/1,5/2,7", "", "has 2 columns"),
        ("Loss/1 100/2 200/3 600", 'column = "Loss"', "line 2: .* a row's number"),
        ("Id,Loss/1,1,5/2,2,5", 'column = "Loss"', "line 2: has 3 cells"),
        ("Claim id Loss Paid/1 50 20/2 70 30", 'column = "Loss"', "line 2: .* spaces do not show"),
        ("5/7/Loss/9", 'column = "Loss"', "line 1: looks like data"),
        (BARE, "keep = [9]", "line 9 is not a row"),
        (BARE, 'sheet = "a"', "is text"),
        (BARE, "header = 1", "true or false"),
    ],
)
def test_doubts_are_named(read, text, keys, message):
    with pytest.raises(sr.InputError, match=message):
        read(text, keys)


def random_table(chance):
    """A way to write a row, and groups of claims in cents."""
    layout = chance.choice(["{x}", "{key};{x}", "{x};{key}", "{key};fire;{x}"])
    groups = [[int(chance.lognormvariate(11, 1)) for _ in range(chance.randint(3, 9))] for _ in range(3)]
    return lambda key, cents: layout.format(key=key, x=cents if cents == "Loss" else f"{cents / 100:.2f}"), groups


def test_random_totals_are_found_and_their_claims_open(read):
    chance = random.Random(1)
    for _ in range(40):
        row, groups = random_table(chance)
        word, above, grouped = chance.choice(["", "Kokku", "Σ", "2020-12-31"]), *chance.choices([False, True], k=2)
        claims, lines = sum(groups, []), []
        for group in groups if grouped else [claims]:
            block = [row(f"2020-01-{chance.randint(10, 28)}", x) for x in group]
            total = (row(word, sum(group)), True)
            lines += [total] * above + [(text, False) for text in block] + [total] * (not above)
        honest = [row("Date", "Loss"), *(text for text, is_total in lines if not is_total)]
        assert read("/".join(honest)) == [Fraction(x, 100) for x in claims]
        with pytest.raises(sr.InputError, match="summary") as caught:
            read("/".join([honest[0], *(text for text, _ in lines)]))
        named = re.findall(r"\d+", " ".join(re.findall(r"line \d+:|also [^)]*", str(caught.value))))
        assert list(map(int, named)) == [n for n, (_, is_total) in enumerate(lines, 2) if is_total]


def test_damaged_tables_are_read_or_refused(read):
    chance, opened = random.Random(2), 0
    cells = ["1", "17", "230", "41.5", "1,5", "", '"1"', '"', "a", "#", "NA", "2021", "Loss", "1 200"]
    for _ in range(300):
        delimiter = chance.choice(",;\t ")
        rows = [delimiter.join(chance.choices(cells, k=chance.randint(1, 2))) for _ in range(chance.randint(1, 4))]
        try:
            amounts = read("/".join(rows), chance.choice(["", "column = 1", "column = 2", "header = true"]))
        except sr.InputError:
            continue
        assert 0 < len(amounts) <= len(rows) or len(rows) == 1  # a bare row
        opened += 1
    assert opened > 10


def test_any_three_round_claims_open(read):
    for amounts in itertools.product([100, 200, 300, 500], repeat=3):
        assert read("Loss/" + "/".join(map(str, amounts))) == list(amounts)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "old" else "visible"
        for cell in cells:
            sheet.append([cell])
    return book


def rewrite(path, pattern, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, re.sub(pattern, new, data))


def test_a_stale_size_is_ignored(read, tmp_path):
    workbook(new=["Loss", *CLAIMS]).save(tmp_path / "a")
    rewrite(tmp_path / "a", rb'<dimension ref="[^"]*"', b'<dimension ref="A1:A3"')
    assert read(None) == CLAIMS


def test_sheets(read):
    assert read(workbook(new=["Loss", 5], old=["Loss", 7])) == [5]
    with pytest.raises(sr.InputError, match="only on the hidden sheet 'old'"):
        read(workbook(new=["Losses", 5], old=["Loss", 7]))
    assert (read(None, 'sheet = "old"'), read(None, "")) == ([7], [5])
    with pytest.raises(sr.InputError, match="several sheets .*'a', 'b'"):
        read(workbook(a=["Loss", 5], b=["Loss", 7]))


def test_hidden_rows(read):
    book = workbook(new=["Loss", 5, 7, 9])
    book["new"].row_dimensions[3].hidden = True
    with pytest.raises(sr.InputError, match="line 3: is hidden"):
        read(book)
    assert (read(None, 'hidden = "read"'), read(None, 'hidden = "skip"')) == ([5, 7, 9], [5, 9])


@pytest.mark.parametrize(
    ("formula", "is_claim"),
    [
        ("SUM(A2:A3)", 0),
        ("SUBTOTAL(109,T[Loss])", 0),
        ("A2+$A$3", 0),
        ("SUM('new'!A2:A3)", 0),
        ("SUM(early)", 0),
        ("SUM(OFFSET(A1,1,0,2,1))", 0),
        ("SUM(2:3)", 0),
        ("SUM(B4:C4)", 1),
        ("A3*1.5", 1),
        ("SUM(x!A2:A3)", 1),
    ],
)
def test_formulas(read, tmp_path, formula, is_claim):
    workbook(new=["Loss", 1, 2, f"={formula}"]).save(tmp_path / "a")
    rewrite(tmp_path / "a", rb"</f><v ?/?>(</v>)?", b"</f><v>3</v>")
    if is_claim:
        assert read(None) == [1, 2, 3]
    else:
        with pytest.raises(sr.InputError, match="line 4: .* its formula"):
            read(None)


class Frame(list):
    """Iterates over its labels, as a pandas DataFrame does."""

    columns = (2001, 2002)


class Series(list):
    def __init__(self, **entries):
        super().__init__(entries.values())
        self.index = list(entries)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([Frame([2001, 2002])], "a table with labels"),
        ([{1: 5}], "found a table"),
        ([{1, 2}], "a set"),
        ([[1, 2], {3, 4}], "a set"),
        (["123"], "123: cannot be read"),
        ([bytearray(b"12")], "expected a list"),
        ([np.ones((2, 2))], "give one column"),
        ([np.ma.masked_greater([1, 9], 5)], "masked"),
        ([np.array(["2020-01-01"], "datetime64[ns]")], "dates"),
        ([["2020-11-12"]], "the date"),
        ([iter([])], "used up"),
        ([Series(a=1, Total=1)], "'Total' looks like a summary"),
        ([type("Counts", (Series,), {"name": "count"})(a=1)], "counts of amounts"),
        ([Series(a=1, b=2), Series(b=1, a=2)], "another order"),
    ],
)
def test_python_data_that_would_be_misread(arguments, message):
    with pytest.raises(sr.InputError, match=message):
        sr.Empirical(*arguments)


def test_python_data_that_is_plain():
    counts = {1: 1, 4: 2}
    given = [(iter([1, 4, 4]),), (np.ma.array([1, 4, 4]),), (counts.keys(), counts.values()), (Series(a=2, b=4),)]
    assert {sr.Empirical(*arguments).mean for arguments in given} == {3}


@pytest.mark.parametrize(
    "words", ["eval --u 1,000", "eval --u 0:10,000:500", "capital --target 0,05", "stability --u 1 --bits 1,024"]
)
def test_a_comma_inside_a_number_is_refused(run, words):
    assert "is ambiguous" in run(*words.split(), "reinhard-snoussi-2001-example-1", status=2).stderr


def test_commas_between_numbers(run):
    found = run("eval", "classical-erlang", "--u", "0,5,100", "--u", "10,100,0,0.05", "--json")
    assert [row["u"] for row in found["values"]] == ["0", "5", "100", "10", "100", "0", "0.05"]


def test_a_long_kernel_line(tmp_path):
    amounts, masses = ",".join(map(str, range(8000))), ",".join(["0.000125000000000000"] * 8000)
    (tmp_path / "g.csv").write_text(f"k,{amounts}\ng11,{masses}\n")
    (tmp_path / "m.toml").write_text('kind = "discrete"\nkernel = "g.csv"\n')
    assert list(sr.load(tmp_path / "m.toml").transitions[0].claims) == [Fraction(1, 8000)] * 8000


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Loss,n/100,9/250,3/900,4", 'counts = "n"'),
        ("Loss,Frequency,Percent/250,6,60/100,3,30/900,1,10", 'counts = "Frequency"'),
        ("Loss,prob/250,0.6/100,0.3/900,0.1", "weight the claims"),
        ("Loss/250.5/100.5/900.5/# ℹ 21 more rows", "leaves rows out"),
    ],
)
def test_rows_that_stand_for_more_claims_are_refused(read, text, cause):
    with pytest.raises(sr.InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "others", ["n 3 1 2", "percent 8 20 72", "size 120 85 300", "n,date 2,2020-01-05 1,2020-02-01 7,2020-03-09"]
)
def test_a_column_that_weights_nothing_is_left_alone(read, others):
    assert read("/".join(map("{},{}".format, ("Loss", 100, 250, 900), others.split()))) == [100, 250, 900]


def test_a_row_that_is_stored_out_of_order_is_not_lost(read, tmp_path):
    book = openpyxl.Workbook()
    for cell in ["Loss", *CLAIMS]:
        book.active.append([cell])
    book.save(tmp_path / "whole")
    with zipfile.ZipFile(tmp_path / "whole") as whole, zipfile.ZipFile(tmp_path / "a", "w") as moved:
        for name in whole.namelist():
            moved.writestr(name, re.sub(rb'(<row r="3".*?</row>)(.*)(</sheetData>)', rb"\2\1\3", whole.read(name)))
    with pytest.raises(sr.InputError, match="line 3: is stored out of order"):
        read(None)


def test_the_row_numbers_of_r_are_no_first_column_of_claims(read):
    with pytest.raises(sr.InputError, match="only numbers the rows"):
        read('"","x"/"1",1243.5/"2",310.25/"3",876.4', "column = 1")


@pytest.mark.parametrize("name", ['"1"', "1"])
def test_the_name_of_a_single_row_is_no_claim(read, name):
    with pytest.raises(sr.InputError, match="the row's name"):
        read(f"{name} 1243.5 310.25 8720.1 455.8", "")


def test_a_printed_vector_has_no_columns(read):
    with pytest.raises(sr.InputError, match="as R prints it"):
        read("[1] 1243  387 5621  902/[5] 2718  164 7305 1589", "column = 2")
