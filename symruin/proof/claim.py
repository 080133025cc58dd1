"""A claim is data: what is stated, what its notation means, and what is assumed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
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


@dataclass(frozen=True)
class Case:
    """One setting in which a claim is judged. Its fields add to the claim's own.

    instance: the setting is only an example, so that a claim which holds in it is confirmed, not proved.
    """

    label: str
    _: KW_ONLY
    where: Mapping[Any, Any] = field(default_factory=dict)
    assuming: Sequence[Any] = ()
    over: Mapping[Any, Iterable[Any]] = field(default_factory=dict)
    instance: bool = False


@dataclass(frozen=True)
class Claim:
    """Statements that must all hold.

    statement: a SymPy equation or inequality, a `Solves`, a `Table`, or a list of them. A definition may be text.
    where: the meaning of each symbol (an expression) and function (a callable). Meanings may use each other.
    assuming: equations and inequalities that restrict the symbols, beyond their SymPy assumptions.
    over: the values that each index runs through.
    cases: the settings to judge it in; by default just one.
    """

    statement: Any
    _: KW_ONLY
    where: Mapping[Any, Any] = field(default_factory=dict)
    assuming: Sequence[Any] = ()
    over: Mapping[Any, Iterable[Any]] = field(default_factory=dict)
    cases: Sequence[Case] = ()

    @property
    def statements(self) -> list[Any]:
        return list(self.statement) if isinstance(self.statement, list | tuple) else [self.statement]

    def judge(self) -> Any:
        """The `Verdict`. Raises InputError if no point is found that meets the assumptions."""
        from symruin.proof.judge import judge

        return judge(self)
