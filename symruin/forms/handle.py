"""The object that `quantity.closed_form()` returns."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

import sympy
from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from symruin.forms.coefficients import coefficients
from symruin.forms.export import definitions, floating, latex, python, text
from symruin.forms.export.sheet import Define, FindRoots, Sheet, Solve, Tabulate
from symruin.forms.solution import U
from symruin.laws.description import Settings
from symruin.maths.symbolic.substitution import parts_of, substituted
from symruin.reading import checks
from symruin.support import limits
from symruin.support.errors import InputError, unknown_name
from symruin.support.limits import long_integers

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from symruin.maths.floats.sums import Floats

_FORMATS: dict[str, Callable[[Sheet, int], str]] = {
    "text": text.document,
    "latex": latex.document,
    "json": lambda sheet, _: json.dumps(definitions.as_dict(sheet), indent=2) + "\n",
    "python": lambda sheet, _: python.module(sheet),
    "r": lambda sheet, _: floating.r(replace(sheet, balanced=True)),
    "c": lambda sheet, _: floating.c(replace(sheet, balanced=True)),
}
_RESULTS = {"text": text.result, "latex": latex.result}
_DIGITS = 15
_FEW = 3  # unknowns
_SHORT = 20  # distinct parts of an expression
_WATCHED: ContextVar[list[sympy.Rel] | None] = ContextVar("assumptions", default=None)


@contextmanager
def assumptions_used() -> Iterator[list[sympy.Rel]]:
    """Collects the assumptions of every closed form that is written out meanwhile."""
    found: list[sympy.Rel] = []
    token = _WATCHED.set(found)
    try:
        yield found
    finally:
        _WATCHED.reset(token)


class Origin(Protocol):
    """The problem that a closed form answers."""

    def in_full(self) -> Sheet: ...
    def floats(self, u: ArrayLike, state: int | str) -> Floats: ...
    def fixed(self, values: Settings, shown: Sheet) -> ClosedForm: ...


class ClosedForm:
    """An exact formula for every state, in SymPy expressions of the initial surplus `u`.

        φ_i(u) = Σ_j A_j · D_i(k_j) · e^(k_j u),

    with k_j^u in a discrete model. The k_j are `roots` of `polynomial`, the D_i are the `weights`, and the A_j solve
    the `equations`. A repeated root brings powers of u, and a limit on the surplus splits the formula into pieces.
    So do layers, a barrier and a level, below which the roots that grow appear too, with coefficients B_j.

    It needs an infinite horizon, and claims with rational transforms or, in discrete time, finite support. With
    symbols, it can fail at the exceptional values where roots meet or a denominator vanishes.

    >>> import symruin as sr
    >>> form = sr.Classical(intensity=3, premium=1, claims=sr.Exponential(rate=5)).ruin().closed_form()
    >>> form.expression()
    3*exp(-2*u)/5
    """

    u = U

    def __init__(self, sheet: Sheet, state_index: Callable[[object, str], int], origin: Origin) -> None:
        self._shown, self._state_index, self._origin = sheet, state_index, origin

    @cached_property
    def _sheet(self) -> Sheet:
        """Many states in symbols are shown by a determinant, which is expanded only when that is needed."""
        return self._origin.in_full() if self._shown.solution.determinant else self._shown

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        """Its parameters, in the order of their names."""
        return self._shown.symbols

    def subs(self, values: Settings | None = None, /, **more: object) -> ClosedForm:
        """The form with symbols fixed, by name or by symbol. Values that break an assumption are refused.

        >>> from symruin import load
        >>> load("classical-exponential").ruin().closed_form().subs({"lambda": 1}, c=2, mu=1).expression()
        exp(-u/2)/2
        """
        return self._origin.fixed({**(values or {}), **more}, self._shown)

    def __call__(self, u: ArrayLike, state: int | str = 1) -> Floats:
        """Float64 values at a surplus or an array of them, as calling the quantity gives. It needs every symbol set."""
        return self._origin.floats(u, state)

    def _sympy_(self) -> Expr | sympy.Tuple:
        """For `sympify` and `lambdify`: the expression, or with several states a tuple of them."""
        found = [self._written_out(state + 1, self._leaves) for state in range(self.states)]
        return sympy.Tuple(*found) if len(found) > 1 else found[0]

    @cached_property
    def _leaves(self) -> dict[Symbol, Expr]:
        """Numeric coefficients that are too long to write out."""
        long = any(isinstance(step, Solve) and len(step.right) > _FEW for step in self._sheet.steps)
        return coefficients(self._sheet.solution) if long and not self.symbols else {}

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_leaves"}  # they serve one process

    @property
    def assumptions(self) -> list[Boolean]:
        """The inequalities under which the formula holds. Every symbol is also taken to be positive.

        >>> from symruin import load
        >>> load("classical-exponential").ruin().closed_form().assumptions
        [c - lambda*mu > 0]
        """
        return [condition for condition, _ in self._sheet.assumptions]

    @property
    def polynomial(self) -> Expr | None:
        """The monic characteristic polynomial P(k), which is printed without fractions; None for a constant answer.

        >>> from symruin import load
        >>> load("reinhard-snoussi-2001-example-1").ruin().closed_form().polynomial
        k**2 - 8*k/5 + 3/5
        """
        return self._sheet.solution.characteristic

    @property
    def is_discrete(self) -> bool:
        """Whether `u` must be a whole number."""
        return self._shown.solution.discrete

    @property
    def states(self) -> int:
        """The number of states."""
        return len(self._shown.state_names)

    @property
    def roots(self) -> dict[Symbol, Expr]:
        """The value of each named root: a radical, or a `Root` that `evalf` evaluates.

        >>> from symruin import load
        >>> load("classical-exponential").ruin().closed_form().roots
        {k_1: -1/mu + lambda/c}
        """
        return {root.symbol: root.value for root in self._sheet.solution.roots}

    @property
    def weights(self) -> dict[Expr, Expr]:
        """D_i(k), the weight of state i against state 1 at a root k. A repeated root may have none.

        >>> from symruin import load
        >>> load("reinhard-snoussi-2001-example-1").ruin().closed_form().weights
        {D_2(k): -(5*k**2 - 7*k + 1)/k}
        """
        return dict(self._sheet.solution.shapes)

    @property
    def equations(self) -> list[sympy.Eq]:
        """The linear equations that fix the coefficients A_j.

        >>> from symruin import load
        >>> load("classical-exponential").ruin().closed_form().equations
        [Eq(A_1/(k_1*mu + 1), 1)]
        """
        return [sympy.Eq(left, right, evaluate=False) for left, right in self._sheet.solution.equations]

    def formula(self, state: int | str = 1) -> Expr:
        """The sum in the names of the roots, weights and coefficients.

        Short exact values are written in. A complex pair has `re` and `im` here, where the printed sum names them.

        >>> from symruin import load
        >>> load("reinhard-snoussi-2001-example-1").ruin().closed_form().formula(state=2)
        Piecewise((1, Eq(u, 0)), (7*(3/5)**u/6, True))
        """
        return self._sheet.sums.expression(self._state_index(state, "state"))

    def expression(self, state: int | str = 1) -> Expr:
        """The formula with every name written out, ready for `subs`, `evalf` and `lambdify`.

        With more than a few irrational roots this is long; `export("python")` then evaluates faster.
        It is refused where a system has more unknowns than `limits.WRITTEN_OUT`.

        >>> from symruin import load
        >>> load("classical-exponential").ruin().closed_form().expression()
        lambda*mu*exp(u*(-1/mu + lambda/c))/c
        """
        return self._written_out(state, {})

    def _written_out(self, state: int | str, leaves: dict[Symbol, Expr]) -> Expr:
        if (watched := _WATCHED.get()) is not None:
            watched += self.assumptions
        values: dict[Symbol, Expr] = {}
        for step in self._sheet.steps:
            if isinstance(step, Define):
                values[step.symbol] = step.value.xreplace(values)
            elif isinstance(step, Tabulate):
                k = self._sheet.solution.k
                values.update((name, step.formula.xreplace({k: values[root]})) for name, root in step.names.items())
            elif isinstance(step, FindRoots):
                values.update((root.symbol, root.value) for root in step.family.roots)
            elif leaves:
                values.update((unknown, leaves[unknown]) for unknown in step.system.unknowns)
            else:
                limits.at_most(len(step.right), limits.WRITTEN_OUT, "coefficients to write out in one expression")
                values.update(zip(step.system.unknowns, _cramer(step.rows, step.right, values)))
        formula = self._sheet.expressions[self._state_index(state, "state")]
        return substituted(formula, values | _real_parts(formula, values))

    def export(self, format: str = "text", digits: int = _DIGITS, *, result_only: bool = False) -> str:
        """The closed form as "text", "latex", "json", or standalone "python", "r" or "c".

        `digits` is the length of the decimals that text and LaTeX show beside the exact values. R and C
        compute in floating point, so their results carry no error bound. With `result_only`, text and LaTeX
        give just the formulas: with rounded constants, if the exact ones have names.

        >>> from symruin import load
        >>> load("reinhard-snoussi-2001-example-1").ruin().closed_form().export("text").splitlines()[0]
        'Probability of ultimate ruin'
        """
        if format not in _FORMATS:
            raise unknown_name("format", format, _FORMATS, "format")
        if result_only and format not in _RESULTS:
            raise InputError(f"the result alone is written as text or latex, but {format} needs every step", "format")
        sheet = self._shown if format in _RESULTS else self._sheet
        with long_integers():
            return (_RESULTS if result_only else _FORMATS)[format](sheet, checks.digits(digits))

    def __repr__(self) -> str:
        return self.export("text").rstrip()

    def _repr_latex_(self) -> str:
        with long_integers():
            return latex.notebook(self._shown, _DIGITS)


def _real_parts(formula: Expr, values: dict[Symbol, Expr]) -> dict[Expr, Expr]:
    """Re z as Im(i z) for a long z. `lambdify` expands each `re` that it meets, which would take minutes."""
    inner = {part: substituted(part.args[0], values) for part in formula.atoms(sympy.re)}
    return {part: sympy.im(sympy.I * z, evaluate=False) for part, z in inner.items() if len(parts_of(z)) > _SHORT}


def _cramer(rows: list[list[Expr]], right: list[Expr], values: dict[Symbol, Expr]) -> list[Expr]:
    """Cramer's rule, whose only denominator is the determinant."""
    columns = [tuple(entry.xreplace(values) for entry in column) for column in (*zip(*rows), right)]
    minors: dict[tuple[int, ...], Expr] = {(): sympy.S.One}

    def minor(chosen: tuple[int, ...]) -> Expr:
        if chosen not in minors:
            entries = ((i, columns[j][-len(chosen)]) for i, j in enumerate(chosen))
            minors[chosen] = sympy.Add(
                *((-1) ** i * x * minor(chosen[:i] + chosen[i + 1 :]) for i, x in entries if x != 0)
            )
        return minors[chosen]

    size, everything = len(right), tuple(range(len(right)))
    return [
        (-1) ** (size - 1 - j) * minor((*everything[:j], *everything[j + 1 :], size)) / minor(everything)
        for j in everything
    ]
