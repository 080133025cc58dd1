"""The rule for whether a printed number agrees with a true value."""

from decimal import Decimal

import pytest
from flint import arb

from symruin.maths.balls.precision import working
from symruin.maths.balls.printed import answers, compare


@pytest.mark.parametrize(
    ("cells", "answer"),
    [
        ("0.91=0.909", "agrees"),
        ("0.5=0.5", "agrees"),
        ("0=0", "agrees"),
        ("0.9=0.909", "too few digits"),
        ("0.908=0.9089", "agrees"),
        ("0=0.909", "too few digits"),
        ("0.91=nan", "too few digits"),
        ("0.93=0.909", "differs"),
        ("0.0000=0.00002 0.0001=0.00012", "too few digits"),
        ("0.1234=0.12341 0.0000=0.00002 0.0001=0.00018 0=1e-9", "agrees"),
        ("0.1234=0.12341 0=0.909", "too few digits"),
        ("0.1234=0.12341 0.5=0.54", "too few digits"),
        ("0.30000000000000004=0.3", "agrees"),
        ("3.000000000000000444e-01=0.3", "agrees"),
        ("0.30000000000000007=0.3", "differs"),  # no double prints as this
        ("0.3000000000001=0.3000000000003", "differs"),
    ],
)
def test_the_worst_answer_in_a_table(cells, answer):
    with working(200):
        pairs = [cell.split("=") for cell in cells.split()]
        found = answers([compare(Decimal(printed), arb(true)) for printed, true in pairs])
    assert max(found, key=["agrees", "too few digits", "differs"].index) == answer
