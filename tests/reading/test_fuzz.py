"""Damaged model files either load or raise one of symruin's own errors."""

import random
import re

import pytest

import symruin as sr
from symruin import examples

TOKEN = re.compile(r'"[^"\n]*"|-?[\w.]+')
ODD = [
    *("0", "-1", "1000000000", "1e-9999", "1e999999999", "inf", "nan", "true", "2020-01-01", "0.5", "2"),
    *('""', '"x"', '"1/0"', '"x - x"', '"u"', '"9**9**9**9"', '"__import__(1)"', "[]", "[[]]", "[1, [2]]", "{}"),
    *('"pareto"', '"empirical"', '"discrete"', "{ law = 1 }", '{ law = "poisson", mean = 1 }', "loading", "kernel", ""),
]


@pytest.mark.parametrize("name", examples.paths())
def test_damaged_examples(name, tmp_path):
    chance, path, refused = random.Random(name), tmp_path / "model.toml", 0
    whole = re.sub("#.*", "", examples.paths()[name].read_text(encoding="utf-8"))
    for _ in range(120):
        token = chance.choice(list(TOKEN.finditer(whole)))
        path.write_text(whole[: token.start()] + chance.choice(ODD) + whole[token.end() :], encoding="utf-8")
        try:
            sr.load(path)
        except sr.InputError as error:
            assert "model.toml" in str(error)
            refused += 1
    assert refused > 60
