"""Claims files with currencies, gaps, counts, or a summary beside the data."""

import openpyxl
import pytest

import symruin as sr


@pytest.fixture
def read(tmp_path):
    def read(text, **keys):
        (path := tmp_path / "a.csv").write_text(text, encoding="utf-8")
        return sr.Empirical(path, **keys)

    return read


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ('id,amount\n1,$50.00 \n2,"$1,200.00 "\n3,$250.00\n', {"column": "amount"}),
        ("id;amount\n1;50,00 €\n2;1.200,00 €\n3;EUR 250\n", {"column": "amount"}),
        ("DKK 50\nDKK 1200\nDKK 250\n", {}),
        ("id,amount\n1,50\n2,-\n3,1200\n4,\n5,250\n6,NA\n", {"column": "amount", "missing": "skip"}),
        ("50, 1200, 250\n", {}),
        ("50 1200 250", {}),
        ("amount,,Mean,500\n50,,Largest,1200\n1200\n250\n,,Count,3\n", {}),
        ("id,amount,,,\n1,50,,Mean,500\n2,1200,,,\n3,250,,,\n", {"column": "amount"}),
    ],
)
def test_the_same_claims(read, text, keys):
    law = read(text, **keys)
    assert law.values == (50, 1200, 250)
    assert [law.source.facts[key] for key in ("count", "mean", "largest")] == [3, 500, 1200]
    assert law.source.skipped == ([3, 5, 7] if "missing" in keys else [])


def test_grouped_counts(read):
    law = read("size,n\n10,3\n25,0\n50,1\n", column="size", counts="n")
    assert (law.mean, law.source.facts["count"], law.source.facts["largest"]) == (20, 4, 50)


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        ("amount\n$50\n€70\n", {}, "line 3.*EUR.*one currency"),
        ("$50;€70;$8", {}, "one currency"),
        ("amount\n$50\n-$70\n", {}, "negative"),
        ("id,amount\n1,50\n2,\n", {"column": 2}, 'set missing="skip"'),
        ("id,amount\n1,50\n2,5o\n", {"column": 2, "missing": "skip"}, "not a number"),
        ("a,,b\n50,,70\n20,,90\n", {}, "2 columns"),
        ("size,n\n10,1.5\n", {"column": "size", "counts": "n"}, "whole"),
    ],
)
def test_refusals(read, text, keys, cause):
    with pytest.raises(sr.InputError, match=cause):
        read(text, **keys)


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        ("loss,Currency\n10,usd\n25,\n31,MNT\n", {"column": "loss"}, "line 4: is in MNT.*one currency"),
        ("loss,unit\n10,EUR\n25,THB\n", {"column": "loss"}, "line 3: is in THB"),
        ("€1.200\n€3.400\n", {}, "line 1.*set decimal"),
        ("day,loss,note\nMo,300.10,\nTu,1,200.50,\n", {"column": "loss"}, "line 3: '1,200.50' could be one amount"),
        ("day,loss,note\nMo,300\nTu,1,200\n", {"column": "loss"}, "line 3: '1,200' could be one amount"),
        ("day,loss,note\nMo,300,\nTu,12,5,\n", {"column": "loss"}, "line 3: '12,5' could be one amount"),
        ("loss\n12¹\n25\n", {"column": "loss"}, "line 2.*not a number"),
        ("loss\n12①\n25\n", {"column": "loss"}, "line 2.*not a number"),
        ('part,loss\n"pipe 5,10\npipe 7",25\ntap,47\n', {"column": "loss"}, "quote left open"),
        ("1,200, 3,400, 950", {}, "two ways"),
        ("$1,200, $3,400, $950", {}, "two ways"),
        ("loss\n10\n25%\n31\n", {}, "line 3.*percentage"),
        ('"year"\t"loss"\t"note"\n"1"\t2020\t10\t\n"2"\t2021\t31\t\n', {"column": "loss"}, "row's name"),
        ("id,loss,,id,loss\nA,10,,C,5\nB,25,,D,7\n", {"column": "loss"}, "two columns"),
        ("size,n\n100,1.000\n250,70\n", {"column": "size", "counts": "n"}, "line 2.*set decimal"),
        ("size,n\n100,12\n250,7\n900,3\n5650,22\n", {"column": "size", "counts": "n"}, "line 5.*count and the sum"),
        ("size,n\n100,12\n250,7\n900,3\n257,22\n", {"column": "size", "counts": "n"}, "line 5.*count and the mean"),
    ],
)
def test_what_would_change_the_amounts_is_refused(read, text, keys, words):
    with pytest.raises(sr.InputError, match=words):
        read(text, **keys)


@pytest.mark.parametrize(
    ("text", "column", "currency", "skipped"),
    [
        ("loss,ccy\n10,EUR\n25,€\n", "loss", "EUR", []),
        ("loss_eur,ccy\n10,USD\n25,GBP\n", "loss_eur", None, []),
        ("loss,back\n10,100\n25,\n", "loss", None, []),
        ("# made up\nid,loss\nAnn,10\n# Bob,31\n#,see Bob\nCy,25\n", "loss", None, [4, 5]),
    ],
)
def test_the_account_of_other_columns_and_lines(read, text, column, currency, skipped):
    law = read(text, column=column)
    assert (law.values, law.source.currency, law.source.skipped) == ((10, 25), currency, skipped)


def workbook(path, cells, formats=()):
    book = openpyxl.Workbook()
    for cell in ("loss", *cells):
        book.active.append([cell])
    for line, text in enumerate(formats, 2):
        book.active.cell(line, 1).number_format = text
    book.save(path := path / "a.xlsx")
    return path


@pytest.mark.parametrize("decimal", [None, ","])
def test_a_workbook_s_own_numbers_keep_their_point(tmp_path, decimal):
    law = sr.Empirical(workbook(tmp_path, ["1.200,5", 3.125, 950]), decimal=decimal)
    assert law.values == (1200.5, 3.125, 950)


def test_points_in_a_workbook_s_text_may_group_thousands(tmp_path):
    with pytest.raises(sr.InputError, match=r"line 2.*set decimal"):
        sr.Empirical(workbook(tmp_path, ["1.200", 3400, 950]))


def test_a_currency_in_a_cell_s_format(tmp_path):
    euros = ["[$€-407]#,##0.00", '#,##0.00\\ "€"', "[$-409]0.0", "[$EUR]\\ 0"]
    assert sr.Empirical(workbook(tmp_path, [1.125, 7, 30, 4], euros)).source.currency == "EUR"
    with pytest.raises(sr.InputError, match=r"line 3: is in \$, but line 2 is in EUR"):
        sr.Empirical(workbook(tmp_path, [1, 7], [euros[0], '_("$"* #,##0.00_)']))


def test_a_figure_above_the_header_is_pointed_out(read):
    assert "line 1 stands above the header" in str(read("a,10\nid,loss\nb,31\nc,25\n", column="loss").source)


@pytest.mark.parametrize(
    ("text", "keys", "amounts"),
    [
        ("loss,id,reserve\n100,1,NA\n250,2,50\n470,3,60\n", {"column": 1}, [100, 250, 470]),
        ("loss,id\n100,1\n250,2\n470,3\n", {"column": 1, "header": True}, [100, 250, 470]),
        ("loss,id,note\n,1,open\n250,2,5\n470,3,6\n", {"column": 1, "missing": "skip"}, [250, 470]),
        ("region,1,2\nnorth,100,7\nsouth,250,9\n", {"column": 2, "header": True}, [7, 9]),
        ("2.125,\n6.375,\n7.625,\n", {}, [2.125, 6.375, 7.625]),
        ("2,5;\n0,25;\n12,75;\n", {"column": 1}, [2.5, 0.25, 12.75]),
        ("Paid, net\n25,5\n7,25\n", {"column": 1, "decimal": ","}, [25.5, 7.25]),
        ("loss ccy\n2.5 EUR\n7.25 EUR\n", {"column": "loss"}, [2.5, 7.25]),
    ],
)
def test_positions_and_delimiters_that_mislead(read, text, keys, amounts):
    assert read(text, **keys).source.amounts == amounts


@pytest.mark.parametrize("text", ["Fire claims\n\n2021\n850\n520\n", "100,,1\n250,50,2\n470,60,3\n"])
def test_a_first_row_in_doubt_is_neither_read_nor_dropped(read, text):
    with pytest.raises(sr.InputError, match="header=True"):
        read(text, column=1)


@pytest.mark.parametrize("place", range(6))
def test_a_total_is_found_wherever_it_was_sorted_to(tmp_path, place):
    rows = ["Ann,1234", "Bob,567", "Cy,8910", "Mo,432", "Pia,2765"]
    (path := tmp_path / "a.csv").write_text("\n".join(["Name,Loss", *rows[:place], "Kokku,13908", *rows[place:]]))
    with pytest.raises(sr.InputError, match=f"line {place + 2}: looks like a summary"):
        sr.Empirical(path, column="Loss")
