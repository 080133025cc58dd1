"""What the code that `sympy.lambdify` writes for a `Root` calls."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
import sympy
from mpmath import mp, mpc, mpf
from numpy.typing import ArrayLike, NDArray

from symruin.maths.symbolic.algebraic import ModulusRoot, Root

_KINDS = {kind.__name__: kind for kind in (Root, ModulusRoot)}


@lru_cache(maxsize=256)  # a formula names each root many times
def _root(digits: int, kind: str, rank: int, *coefficients: str | float | mpf) -> sympy.Expr:
    exact = (sympy.Rational(x if isinstance(x, str | int | float) else sympy.sympify(x)) for x in coefficients)
    return _KINDS[kind](rank, *exact).evalf(digits)


def mpmath_root(kind: str, rank: int, *coefficients: str | float | mpf) -> mpf | mpc:
    return mp.convert(_root(mp.dps + 5, kind, rank, *coefficients))


def float_root(kind: str, rank: int, *coefficients: ArrayLike) -> NDArray[np.inexact]:
    """Real where it can be, for one polynomial or an array of them."""
    found = np.vectorize(lambda *own: complex(_root(20, kind, rank, *own)), otypes=[complex])(*coefficients)
    return (found if found.imag.any() else found.real)[()]
