"""Claims files with currencies, gaps, counts, or a summary beside the data."""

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
        ("id,amount\n1,50\n2,\n", {"column": 2}, 'missing = "skip"'),
        ("id,amount\n1,50\n2,5o\n", {"column": 2, "missing": "skip"}, "not a number"),
        ("a,,b\n50,,70\n20,,90\n", {}, "2 columns"),
        ("size,n\n10,1.5\n", {"column": "size", "counts": "n"}, "whole"),
    ],
)
def test_refusals(read, text, keys, cause):
    with pytest.raises(sr.InputError, match=cause):
        read(text, **keys)
