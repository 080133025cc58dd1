"""Functions that SymPy lacks."""

from __future__ import annotations

import sympy


class KummerU(sympy.Function):
    """KummerU(a, b, z): the confluent hypergeometric function of the second kind."""


class ZeroOf(sympy.Function):
    """ZeroOf(Lambda(x, f), side): the one zero of f that is positive (side 1), or negative (side −1)."""


class uppergamma(sympy.uppergamma):  # noqa: N801
    """Γ(a, z), which stays as it is. SymPy's own becomes a sum of a terms where a is whole. It prints as that does."""

    @classmethod
    def eval(cls, a: sympy.Expr, z: sympy.Expr) -> None:
        return None
