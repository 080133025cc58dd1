"""How a step cites an earlier entry, and what it does to it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import sympy
from sympy import Expr, Symbol

from symruin.proof.claims.glossary import expression
from symruin.support.errors import InputError


@dataclass(frozen=True)
class Given:
    """An entry's statements, and the operations to apply to both sides of each, in order."""

    entry: Callable[[], object]
    operations: tuple[tuple[str, tuple[Expr, ...]], ...] = ()
    index: int | None = None
    is_rule: bool = False
    level: Symbol | None = None

    def _then(self, name: str, *arguments: Expr | int) -> Given:
        return replace(self, operations=(*self.operations, (name, tuple(expression(a, name) for a in arguments))))

    def __getitem__(self, index: int) -> Given:
        """One of the entry's statements, counted from 0."""
        return replace(self, index=index)

    __iter__ = None  # or Python would take the indices one by one, for ever

    def at(self, variable: Symbol | Mapping[Symbol, Expr | int], value: Expr | int | None = None) -> Given:
        """With a value for a variable, or for several at once."""
        values = variable if isinstance(variable, Mapping) else {variable: value}
        return self._then("at", *(part for pair in values.items() for part in pair))

    def times(self, left: Expr | int = 1, right: Expr | int = 1) -> Given:
        """Multiplied by a factor. A matrix may stand on either side."""
        return self._then("times", left, right)

    def sum(self, variable: Symbol, low: Expr | int, high: Expr | int) -> Given:
        """Summed over a variable."""
        return self._then("sum", variable, low, high)

    def integral(self, variable: Symbol, low: Expr | int, high: Expr | int) -> Given:
        """Integrated over a variable."""
        return self._then("integral", variable, low, high)

    def transform(self, variable: Symbol, s: Expr) -> Given:
        """The Laplace transform at s, or for a whole variable the generating function."""
        if variable.is_integer:
            return self.times(s**variable).sum(variable, 0, sympy.oo)
        return self.times(sympy.exp(-s * variable)).integral(variable, 0, sympy.oo)

    def diff(self, variable: Symbol) -> Given:
        """Differentiated, from the right."""
        return self._then("diff", variable)

    def limit(self, variable: Symbol, point: Expr | int, side: str = "+") -> Given:
        """In the limit at a point, from above ("+") or below ("-"), or at infinity."""
        if side not in ("+", "-"):
            raise InputError('must be "+" or "-"', "side")
        return self._then("limit", variable, point, 1 if side == "+" else -1)

    def substituted(self) -> Given:
        """Put in for the function on its left side, once, throughout the step. Definitions always are."""
        return replace(self, is_rule=True)

    def below(self, level: Symbol) -> Given:
        """The entry itself at lower levels, for an induction. Alone, it is the level just below."""
        return replace(self, level=level)


def given(entry: object) -> Given:
    """Cite the function of another entry in a claim's `by`, to operate on its equations.

    The operations are `at`, `times`, `sum`, `integral`, `transform`, `diff`, `limit`, `substituted` and `below`.

    >>> from sympy import Symbol
    >>> from symruin.proof import Claim, Paper, equal, function, given
    >>> n, f = Symbol("n", integer=True), function("f")
    >>> paper = Paper("mine", variables={n: 0})
    >>> @paper.definition("1")
    ... def square():
    ...     return Claim(equal(f(n), n**2))
    >>> @paper.claim("2")
    ... def difference():
    ...     return Claim(equal(f(n + 1) - f(n), 2 * n + 1), by=[given(square).at(n, n + 1), square])
    >>> paper.run(paper.entries[1]).verdict.verdict
    'proved'
    """
    if not callable(entry):
        raise InputError(f"expected the function of an entry, found {entry!r}", "by")
    return Given(entry)
