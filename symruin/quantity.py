"""The object that `model.ruin()` returns: a function of the initial surplus and state."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from symruin.reading import checks
from symruin.reference import Reference
from symruin.solvers.problem import Posed
from symruin.support import limits
from symruin.support.frames import frame

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import ArrayLike
    from pandas import DataFrame

    from symruin.forms.handle import ClosedForm
    from symruin.maths.floats.sums import Floats
    from symruin.proof.verdict import Verdict


class Quantity(Posed):
    """The probability of ruin, or a narrowed or discounted version of it. Made by `model.ruin()`.

    It is E[e^(−δτ) w; τ ≤ T] for the time of ruin τ, a discount δ, a horizon T and a penalty w, as a function of the
    initial surplus u and the initial state.

    >>> import symruin as sr
    >>> psi = sr.Classical(intensity=3, premium=1, claims=sr.Exponential(rate=5)).ruin()
    >>> print(psi.reference(1, digits=20))
    0.081201169941967615136
    """

    def __repr__(self) -> str:
        return f"<{self._problem.event}, in {self._problem.model!r}>"

    def explain(self) -> str:
        """How its values are found, and why no route with a better guarantee applies."""
        return "\n".join(self._problem.choice.explanation())

    def closed_form(self, time_limit: float | None = limits.SECONDS) -> ClosedForm:
        """The exact formula for every state. With symbols, the work ends as undecided after `time_limit` seconds."""
        return self._problem.closed_form(time_limit)

    def check(self, formulas: object, time_limit: float | None = limits.SECONDS) -> Verdict:
        """Judge one formula in u for each state, each as text or a SymPy expression.

        Decimals are first taken exactly, and failing that as rounded in their last digit.
        """
        from symruin.proof.check.judge import check_formulas

        return check_formulas(self._problem, formulas, {}, time_limit)

    def check_table(
        self,
        path: str | os.PathLike[str],
        *,
        tolerance: object = None,
        decimal: str | None = None,
        methods: Sequence[str] = (),
        unjudged: Sequence[str] = (),
    ) -> Verdict:
        """Judge a table as it was printed or saved: at its printed digits, or by a relative `tolerance`.

        `methods` lists headings that only name a method, and `unjudged` those of remarks.
        """
        from symruin.proof.check.headings import Headings
        from symruin.proof.check.readings import check_table

        named = ([names] if isinstance(names, str) else names for names in (methods, unjudged))
        return check_table(Path(path), Headings(self._problem, {}, *named), tolerance, decimal)

    def plot(
        self, u: object = None, *, kind: str = "ruin", log: bool = False, end: object = None, axes: Axes | None = None
    ) -> Axes:
        """Draw a curve for each state, and return the matplotlib axes.

        kind "ruin": the value against the surpluses `u`, with the Lundberg band where there is one.
        kind "deficit": the law of the deficit given ruin from the one surplus `u`, up to `end`.
        kind "time": the density of the time of ruin from the one surplus `u`, up to `end`.
        """
        from symruin import plot

        return plot.curves(self._problem, u, kind, log, end, axes)

    def reference(self, u: object, state: int | str = 1, digits: int = 15, *, certify: bool = False) -> Reference:
        """The value at surplus `u` to `digits` significant digits, or to as many as can be backed.

        With `certify` it is never an estimate: a slower proof is used, or else UndecidedError says why there is none.
        """
        return self.references([u], state, digits, certify=certify)[0]

    def references(
        self, u: Sequence[object], state: int | str = 1, digits: int = 15, *, certify: bool = False
    ) -> list[Reference]:
        """The reference values at several surpluses, which share their work."""
        problem, index = self._problem.certified if certify else self._problem, self._problem.state(state)
        return problem.references([(value, index) for value in checks.items(u, "u")], digits)

    def to_frame(self, u: Sequence[object], digits: int = 15, *, certify: bool = False) -> DataFrame:
        """A tidy pandas table, with a row for each surplus and state. `value` is a float; `text` has all digits."""
        problem = self._problem.certified if certify else self._problem
        points = [(problem.surplus(x), i) for x in checks.items(u, "u") for i in range(len(problem.state_names))]
        return frame(
            [
                {"u": float(x), "state": problem.state_names[i] or i + 1, "value": float(y), "error": float(y.error)}
                | {"digits": y.digits, "guarantee": y.guarantee, "text": str(y)}
                for (x, i), y in zip(points, problem.references(points, digits))
            ]
        )

    def __call__(self, u: ArrayLike, state: int | str = 1) -> Floats:
        """Float64 values, good to about 14 digits, at a surplus or an array of them."""
        return self._problem.floats(u, state)
