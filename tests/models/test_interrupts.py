"""Ctrl-C comes out of FLINT's quadrature as itself."""

import pytest
from flint import acb

import symruin as sr
from symruin.laws.base import measure_of


def test_ctrl_c_in_the_transform_of_a_limited_law(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    paid = measure_of(sr.Lognormal(mu=0, sigma=1, limit=5))
    monkeypatch.setattr(type(paid.gross), "tail_near", interrupted)
    with pytest.raises(KeyboardInterrupt):
        paid.tail_transform(acb(-1))
