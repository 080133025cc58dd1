"""Numbers that are known only to so many digits, for use inside statements."""

from __future__ import annotations

import itertools
from fractions import Fraction
from typing import TypeAlias

import sympy
from flint import arb

from symruin.maths.balls import ball
from symruin.maths.balls.precision import working
from symruin.maths.symbolic.enclose import Within, enclose
from symruin.reading.checks import exact
from symruin.reference import Reference, enclosure_of, error_text
from symruin.support.errors import InputError

Known: TypeAlias = Reference | Fraction | int | sympy.Expr

_SERIALS = itertools.count()


def measured(value: Known | float | str, error: Known | float | str | None = None) -> sympy.Expr:
    """A `Reference`, or a number with a bound on its error, as a term of a statement.

    An equation that holds one can be confirmed or refuted, but never proved.

    >>> import sympy
    >>> from symruin.proof import Claim, equal, measured
    >>> Claim(equal(measured("2.71828183", "1e-8"), sympy.E)).judge().verdict
    'confirmed'
    """
    if isinstance(value, Reference):
        if value.fraction is not None:
            return sympy.sympify(value.fraction)
        error, value = error_text(value), str(value) if value.digits else "0"
    return Within(sympy.sympify(exact(value, "value")), sympy.sympify(exact(error, "error")), next(_SERIALS))


def as_ball(value: Known) -> arb:
    """A ball around a Reference, a rational, or a real SymPy constant."""
    if isinstance(value, Reference) and value.fraction is None:
        return enclosure_of(value)
    with working(400):
        number = value.fraction if isinstance(value, Reference) else value
        if isinstance(number, Fraction | int):
            return ball(number)
        if not isinstance(number, sympy.Expr) or number.free_symbols or number.has(sympy.Float):
            raise InputError(
                f"a true value must be a reference value, an exact constant or measured(...), not {number}"
            )
        found = enclose(number, {})
        if not found.imag.contains(0):
            raise InputError(f"a true value must be real, but is {number}")
        return found.real
