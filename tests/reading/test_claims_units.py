"""Claims whose rows are in several units, are counted, or are broken into pages; and ordinary ones that look alike."""

from fractions import Fraction

import openpyxl
import pytest

import symruin as sr

FIRST, SECOND = "fire,1523.4\nmotor,880.15\nfire,310\n", "motor,4471.9\nfire,2209.35\nmotor,675.6\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **keys):
        (path := tmp_path / "a.csv").write_text(text, encoding="utf-8")
        return sr.Empirical(path, **({"column": "loss"} | keys))

    return read


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"line,loss\n{FIRST}Page,1\n{SECOND}Page,2\n", "line 5.*number of a page"),
        (f"line,loss\nSivu,1\n{FIRST}Sivu,2\n{SECOND}", "line 2.*number of a page"),
        (f"line,loss\n{FIRST}Jahr,2021\n{SECOND}", "line 5.*a year"),
        (f"line,loss\n{FIRST}Antal,3\n{SECOND}Antal,3\n", "line 5.*count of rows"),
        ("loss,size\n1.5,million\n300,thousand\n", "line 3.*'thousand'"),
        ("loss,unit\n1.5,m\n300,k\n", "line 3.*'k'"),
        ("loss,unit\n1.5,TEUR\n300,EUR\n", "line 3.*'EUR'"),
        ("loss,cur\n1.5,eur\n300,usd\n", "one currency"),
        ("loss,count\n100,12\n250,7\n900,3\n", 'counts="count"'),
        (",a,loss\n,line,2021\n0,fire,15.5\n1,motor,88\n2,fire,31.2\n", "line 2.*heading"),
    ],
)
def test_refused(read, text, cause):
    with pytest.raises(sr.InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "keys", "count"),
    [
        (f"line,loss\n{FIRST}Page,333\n{SECOND}", {}, 7),
        (f"line,loss\n{FIRST}Page,1\n{SECOND}", {"keep": [5]}, 7),
        ("line,loss\nfire,1\nmotor,7\nmotor,4\nfire,2\nmotor,19\nmotor,3\n", {}, 6),
        ("loss,class\n1.5,M\n300,B\n17,K\n", {}, 3),
        ("loss,unit\n1.5,Motor\n300,Fire\n17,M\n", {}, 3),
        ("loss,unit\n1.5,Mio\n300,million\n17,m\n", {}, 3),
        ("loss in thousands,unit\n1500,million\n300,thousand\n", {"column": 1}, 2),
        ("loss,count\n100,1\n250,2\n900,3\n", {}, 3),
        ("[50.5, 1200, 250]", {"column": None}, 3),
    ],
)
def test_read(read, text, keys, count):
    assert read(text, **keys).source.facts["count"] == count


def test_lakhs(read):
    assert read('loss\n"1,23,456.50"\n"12,000.00"\n').values == (Fraction("123456.5"), 12000)


def workbook(path, formats=("General", "General"), further=()):
    book = openpyxl.Workbook()
    book.active.append(["date", "line", "loss"])
    for style, amount in zip(formats, (1.5, 300)):
        book.active.append(["2021-03-04", "fire", amount])
        book.active.cell(book.active.max_row, 3).number_format = style
    if further:
        book.create_sheet("more").append(further)
    book.save(path / "a.xlsx")
    return path / "a.xlsx"


@pytest.mark.parametrize("formats", [('0.0" m"', '0.0" k"'), (r"0.0\M", "General"), ('0" Ft"', '0" lei"')])
def test_formats_with_two_units(tmp_path, formats):
    with pytest.raises(sr.InputError, match="line 3.*another unit"):
        sr.Empirical(workbook(tmp_path, formats), column="loss")


@pytest.mark.parametrize("formats", [('0.0,," m"', '0.0," k"'), ('0.0" m"', r"#,##0\M"), ('0" (est.)"', "0")])
def test_formats_with_one_unit(tmp_path, formats):
    assert sr.Empirical(workbook(tmp_path, formats), column="loss").mean == Fraction("150.75")


def test_claims_that_go_on_in_another_sheet(tmp_path):
    path = workbook(tmp_path, further=["2022-01-05", "motor", 55])
    with pytest.raises(sr.InputError, match="'more' has no header"):
        sr.Empirical(path, column="loss")
    assert sr.Empirical(path, column="loss", sheet="Sheet").mean == Fraction("150.75")


@pytest.mark.parametrize("other", [{"unit": ["million", "thousand"]}, {"count": [12, 7]}])
def test_a_data_frame(other):
    frame = pytest.importorskip("pandas").DataFrame({"loss": [1.5, 300], **other})
    with pytest.raises(sr.InputError, match=f"by column '{min(other)}'"):
        sr.Empirical(frame, column="loss")
