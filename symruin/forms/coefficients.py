"""Coefficients that a numeric system fixes, as leaves for `lambdify`. Written out, they take it minutes."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from uuid import uuid4

import sympy
from flint import acb
from mpmath import mp, mpc, mpf
from sympy import Expr, Symbol
from sympy.printing.printer import Printer

from symruin.forms.numeric import sharp_numbers
from symruin.forms.solution import Solution
from symruin.maths.balls import to_mpmath

_FLOAT_BITS = 64
_VALUES: dict[int, Callable[[int], mpf | mpc]] = {}  # generated code can name a key, but not an object


class Coefficient(sympy.Function):
    """A number that evaluates to any precision, in the process that made it."""

    def _eval_evalf(self, prec: int) -> Expr:
        with mp.workprec(prec):
            return sympy.sympify(in_mpmath(int(self.args[0])))

    def _numpycode(self, printer: Printer) -> str:
        value = _VALUES[int(self.args[0])](_FLOAT_BITS)
        return f"({complex(value) if value.imag else float(value)!r})"

    _pythoncode = _numpycode

    def _mpmathcode(self, printer: Printer) -> str:
        return f"{printer._module_format(f'{__name__}.in_mpmath')}({self.args[0]})"


def in_mpmath(key: int) -> mpf | mpc:
    return _VALUES[key](mp.prec + 16)


def coefficients(solution: Solution) -> dict[Symbol, Expr]:
    """A leaf for each unknown of a solution without symbols."""

    @cache
    def known(bits: int) -> dict[Symbol, acb]:
        return sharp_numbers(solution, bits)[0].known

    def value(unknown: Symbol, bits: int) -> mpf | mpc:
        found = known(bits)[unknown]
        return to_mpmath(found.real.mid() if found.imag.contains(0) else found.mid())

    keys = {unknown: uuid4().int for system in solution.systems for unknown in system.unknowns}
    _VALUES.update({key: partial(value, unknown) for unknown, key in keys.items()})
    return {unknown: Coefficient(key) for unknown, key in keys.items()}
