"""Test other ruin software against symruin's reference values."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import SupportsFloat, TypeVar

from symruin.proof.check.numbers import Entry, check_numbers
from symruin.proof.verdict import Verdict
from symruin.quantity import Quantity
from symruin.reading import checks
from symruin.solvers.problem import problem_of
from symruin.support.errors import InputError

__all__ = ["assert_digits"]

_Surplus = TypeVar("_Surplus")


def assert_digits(
    function: Callable[[_Surplus], SupportsFloat],
    quantity: Quantity,
    u: Iterable[_Surplus],
    *,
    state: int | str = 1,
    digits: int = 10,
) -> Verdict:
    """Assert that `function(u)` has a relative error below 10^−digits at each u. The failure lists the bad points.

    >>> import math, symruin as sr
    >>> from symruin.testing import assert_digits
    >>> psi = sr.Classical(intensity=3, premium=1, claims=sr.Exponential(5)).ruin()
    >>> assert_digits(lambda u: 0.6 * math.exp(-2 * u), psi, [0, 1, 10], digits=14).verdict
    'confirmed'
    """
    __tracebackhide__ = True  # pytest then points at the caller's line
    problem = problem_of(quantity)
    index, entries = problem.state(state), []
    for point in checks.items(u, "u"):
        value = function(point)
        if not math.isfinite(value):
            raise AssertionError(f"at u = {point} the function gives {value}")
        # A float is passed as the binary number it is, so that is where the truth is taken.
        surplus = problem.surplus(point)
        if hasattr(point, "as_integer_ratio"):
            surplus = Fraction(*point.as_integer_ratio())
        entries.append(Entry(surplus, index, _number(value), f"u = {point}"))
    verdict = check_numbers(problem, entries, Fraction(1, 10 ** checks.digits(digits)))
    if not verdict:
        bad = [
            f"  {e.place}: {r['value']}, true {r['true']}"
            for e, r in zip(entries, verdict.rows)
            if r["verdict"] != "confirmed"
        ]
        raise AssertionError("\n".join([repr(verdict), *bad[:20]]))
    return verdict


def _number(value: SupportsFloat) -> Decimal | Fraction:
    if isinstance(value, Decimal | Fraction):
        return value
    try:
        return checks.exact(value) if hasattr(value, "_mpf_") else Decimal(f"{float(value):.17g}")
    except InputError as error:
        raise AssertionError(f"the function gives {value!r}: {error}") from None
