"""The object that `model.ruin()` returns: a function of the initial surplus and state."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

from symruin import limits
from symruin.arithmetic import checks
from symruin.arithmetic.scalars import describe, is_number, symbols_in
from symruin.deadline import symbolic_deadline
from symruin.description import read_settings
from symruin.errors import InputError, UndecidedError
from symruin.event import Event
from symruin.reference import Reference
from symruin.solver import Constant, Point, Solver

if TYPE_CHECKING:
    from symruin.closed_form import ClosedForm
    from symruin.forms.guess import Guess
    from symruin.proof.verdict import Verdict


class Subject(Protocol):
    """What a quantity needs of its model."""

    kind: ClassVar[str]

    @property
    def state_names(self) -> tuple[str | None, ...]: ...
    @property
    def free_symbols(self) -> set[Any]: ...
    def _state_index(self, state: object, place: str) -> int: ...
    def _check_surplus(self, u: Fraction) -> None: ...
    def _solver(self, event: Event) -> Solver: ...
    def subs(self, values: Mapping[Any, object]) -> Subject: ...
    def _equations(self, event: Event, guess: Guess) -> list[tuple[str, Any]]: ...
    def _assumptions(self, event: Event) -> list[tuple[Any, str]]: ...


class Quantity:
    """The probability of ruin, or a narrowed or discounted version of it. Made by `model.ruin()`.

    >>> import symruin as sr
    >>> psi = sr.Classical(intensity=3, premium=1, claims=sr.Exponential(rate=5)).ruin()
    >>> print(psi.reference(1, digits=20))
    0.081201169941967615136
    """

    def __init__(self, model: Subject, event: Event) -> None:
        self._model, self._event = model, event

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._model, self._event)  # balls do not pickle, so solved parts are left out

    def __repr__(self) -> str:
        return f"<{self._event}, in {self._model!r}>"

    @cached_property
    def _solver(self) -> Solver:
        return self._model._solver(self._event)

    @property
    def _symbols(self) -> tuple[Any, ...]:
        return symbols_in((self._model, *self._event.scalars))

    def closed_form(self, time_limit: float | None = limits.SECONDS) -> ClosedForm:
        """The exact formula for every state. With symbols, the work ends as undecided after `time_limit` seconds."""
        from symruin.closed_form import ClosedForm
        from symruin.export.sheet import Sheet

        self._require_free_u()
        with symbolic_deadline(self._symbols, time_limit):
            sheet = Sheet(
                self._solver.solution(),
                title=str(self._event),
                letter="psi" if not self._event.is_discounted else "phi",
                state_names=self._model.state_names,
                symbols=self._symbols,
                assumptions=tuple(self._model._assumptions(self._event)),
                notes=tuple(self._solver.notes()),
            )
            if self._symbols:
                _ = sheet.sums  # the other step that can take long
        return ClosedForm(sheet, self._model._state_index)

    def check(self, formulas: object, time_limit: float | None = limits.SECONDS) -> Verdict:
        """Judge one formula in u for each state, each as text or a SymPy expression.

        Decimals are first taken exactly, and failing that as rounded in their last digit.
        """
        from symruin.proof.check import check_formulas

        return check_formulas(self, formulas, {}, time_limit)

    def check_table(
        self, path: str | os.PathLike[str], *, tolerance: object = None, decimal: str | None = None
    ) -> Verdict:
        """Judge a file with the columns u, value and state: at its printed digits, or by a relative `tolerance`."""
        from symruin.files.values import read_values
        from symruin.proof.check import check_numbers

        entries, remarks = read_values(Path(path), self, decimal)
        return check_numbers(self, entries, tolerance, remarks)

    def plot(
        self, u: Any = None, *, kind: str = "ruin", log: bool = False, end: object = None, axes: Any = None
    ) -> Any:
        """Draw a curve for each state, and return the matplotlib axes.

        kind "ruin": the value against the surpluses `u`, with the Lundberg band where there is one.
        kind "deficit": the law of the deficit given ruin from the one surplus `u`, up to `end`.
        kind "time": the density of the time of ruin from the one surplus `u`, up to `end`.
        """
        from symruin import plot

        return plot.curves(self, u, kind, log, end, axes)

    def _narrowed(self, **changes: Any) -> Quantity:
        return Quantity(self._model, replace(self._event, **changes))

    def _equations(self, guess: Guess) -> list[tuple[str, Any]]:
        """Named expressions that are all zero exactly if the guess is right."""
        if isinstance(solver := self._solver, Constant) and all(formula.is_number for formula in guess.formulas):
            return [(solver.reason, formula - solver.value) for formula in guess.formulas]
        return self._model._equations(self._event, guess)

    def _require_free_u(self) -> None:
        if "u" in map(str, self._symbols):
            raise InputError("u stands for the initial surplus, so no parameter can have that name")

    def reference(self, u: object, state: int | str = 1, digits: int = 15) -> Reference:
        """The value at surplus `u` to `digits` significant digits, or to as many as can be backed."""
        return self.references([u], state, digits)[0]

    def references(self, u: Sequence[object], state: int | str = 1, digits: int = 15) -> list[Reference]:
        """The reference values at several surpluses, which share their work."""
        index = self._model._state_index(state, "state")
        return self._references([(self._surplus(value), index) for value in checks.items(u, "u")], digits)

    def _references(self, points: Sequence[Point], digits: int) -> list[Reference]:
        self._require_numbers()
        for u, _ in points:
            self._model._check_surplus(u)
        return self._solver.references(points, checks.digits(digits))

    def __call__(self, u: Any, state: int | str = 1) -> Any:
        """Float64 values, good to about 14 digits, at a surplus or an array of them."""
        import numpy as np

        index = self._model._state_index(state, "state")
        self._require_numbers()
        try:
            points = np.asarray(u, dtype=float)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"expected a float or an array of them, found {describe(u)}", "u") from None
        flat = points.ravel()
        if (bad := flat[~(np.isfinite(flat) & (flat >= 0))]).size:
            raise InputError(f"must be finite and not negative, but is {bad[0]}", "u")
        for value in flat[flat % 1 != 0][:1].tolist():
            self._model._check_surplus(Fraction(str(value)))
        values, doubtful = self._solver.quick_floats(flat, index)
        if doubtful.any():
            found = self._references(
                [(Fraction(value), index) for value in flat[doubtful].tolist()],
                15 if self._solver.guarantee == "estimated" else 17,
            )
            if (fewest := min(value.digits for value in found)) == 0:
                raise UndecidedError("no digit can be backed at some of these points; use reference() to see which")
            if fewest < 14:
                warnings.warn(f"only {fewest} digits can be backed at some of these points", stacklevel=2)
            values[doubtful] = [float(value) for value in found]
        return values.reshape(points.shape)[()]

    def _at(self, point: Mapping[Any, Any]) -> Quantity:
        """The same quantity with symbols fixed."""
        settings = read_settings(point)
        own = {str(symbol): settings[str(symbol)] for symbol in self._model.free_symbols if str(symbol) in settings}
        return Quantity(self._model.subs(own), self._event.substituted(settings))

    def _surplus(self, value: object) -> Fraction:
        surplus = checks.non_negative(value, "u")
        if not is_number(surplus):
            raise InputError(f"must be a number, but is {surplus}", "u")
        return surplus

    def _require_numbers(self) -> None:
        if names := [str(symbol) for symbol in self._symbols]:
            raise InputError(
                f"no value is set for {', '.join(names)}: numbers need every symbol fixed, "
                f"by --set {names[0]}=VALUE or model.subs()"
            )
