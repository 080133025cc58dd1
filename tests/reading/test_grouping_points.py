"""A point that may group thousands."""

from fractions import Fraction

import pytest

import symruin as sr


def read_amounts(path, **keys):
    return sr.Empirical(path, **keys).source.amounts


def test_points_beside_a_large_whole_amount_need_a_decimal_mark(tmp_path):
    (path := tmp_path / "claims.csv").write_text("loss\n1.200\n3.400\n950\n")
    with pytest.raises(sr.InputError, match=r"line 2.*set decimal"):
        read_amounts(path)
    assert read_amounts(path, decimal=",") == [1200, 3400, 950]
    assert read_amounts(path, decimal=".") == [Fraction(6, 5), Fraction(17, 5), 950]


@pytest.mark.parametrize("cells", ["1.200 3.400 0.950", "1.5 950", "1.200 3.400 95", "1.200 1234.500 950"])
def test_other_points_are_decimal(tmp_path, cells):
    (path := tmp_path / "claims.csv").write_text("\n".join(["loss", *cells.split()]))
    assert read_amounts(path) == [Fraction(cell) for cell in cells.split()]
