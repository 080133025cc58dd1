"""FLINT's rigorous quadrature."""

from __future__ import annotations

from collections.abc import Callable

from flint import acb, arb


def enclosed_integral(integrand: Callable[[acb, bool], acb], low: arb | int, high: arb | int) -> acb:
    """As `acb.integral`, but whatever stops the integrand, Ctrl-C included, comes out as itself."""
    try:
        return acb.integral(integrand, low, high)
    except SystemError as error:  # FLINT wraps it, once for each further call of the integrand
        cause: BaseException = error
        while isinstance(cause, SystemError) and cause.__cause__:
            cause = cause.__cause__
        raise cause from None
