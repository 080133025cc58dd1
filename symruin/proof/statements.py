"""What a claim can state, beside SymPy's inequalities and a table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy


def equal(left: Any, right: Any) -> Any:
    """The statement left = right, which SymPy is not allowed to decide on sight."""
    return sympy.Eq(sympy.sympify(left, strict=True), sympy.sympify(right, strict=True), evaluate=False)


@dataclass(frozen=True)
class Solves:
    """The statement that these formulas in `u`, one for each state, are the value of a quantity.

    It is judged by the model's own equations and their boundary conditions.
    """

    quantity: Any
    formulas: Sequence[Any]
