"""Numbers that are known only to so many digits, for use inside statements."""

from __future__ import annotations

import itertools
from typing import Any

import sympy
from flint import arb

from symruin.arithmetic.balls import ball
from symruin.arithmetic.enclose import Within
from symruin.arithmetic.precision import working
from symruin.arithmetic.scalars import exact
from symruin.reference import Reference

_SERIALS = itertools.count()


def measured(value: Any, error: Any = None) -> Any:
    """A `Reference`, or a number with a bound on its error, as a term of a statement.

    An equation that holds one can be confirmed or refuted, but never proved.
    """
    if isinstance(value, Reference):
        if value.fraction is not None:
            return sympy.sympify(value.fraction)
        value, error = str(value) if value.digits else "0", value._error
    return Within(sympy.sympify(exact(value, "value")), sympy.sympify(exact(error, "error")), next(_SERIALS))


def as_ball(value: Any) -> arb:
    """A ball around a Reference, a rational, or a real SymPy constant."""
    if isinstance(value, Reference) and value.fraction is None:
        return value._ball()
    with working(400):
        return ball(value.fraction if isinstance(value, Reference) else value)
