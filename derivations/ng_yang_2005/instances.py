"""The model on which the premises of the change of measure are confirmed, and its steps are tried."""

from functools import cache

from sympy import Expr, Matrix, Rational, Symbol, cancel, eye, factor, roots

import symruin as sr
from symruin.proof import Case

from .notation import (
    B_new,
    K,
    K_new,
    alpha,
    beta_new,
    distribution,
    exponent,
    h,
    i,
    j,
    k,
    kappa,
    kappa_new,
    lam_new,
    left,
    letters,
    mgf,
    mgf_new,
    null_vector,
    s,
    s0,
)


def model(rates: tuple[Expr, Expr], intensities: tuple[Expr, Expr], weight: Expr, tilt: Expr) -> sr.Modulated:
    """State 1 mixes two exponential laws, and state 2 has the second."""
    parts = [sr.Exponential(rate=Rational(n, 3) - tilt) for n in (8, 16)]
    laws = sr.Mixture(weights=[weight, 1 - weight], parts=parts), parts[1]
    states = [sr.State(intensity=rate, claims=law) for rate, law in zip(intensities, laws)]
    return sr.Modulated(generator=[[-rates[0], rates[0]], [rates[1], -rates[1]]], states=states, premium=1)


def generating(law: sr.Law | None, at: Expr) -> Expr:
    if isinstance(law, sr.Mixture):
        return sum(weight * generating(part, at) for weight, part in zip(law.weights, law.parts))
    assert isinstance(law, sr.Exponential)
    return 1 / (1 - at / law.rate)


def perron(matrix: Matrix) -> tuple[Expr, Matrix, Matrix]:
    """The eigenvalue that is 0 at s = 0, with its right and its left eigenvector."""
    value = Symbol("value")
    (top,) = (r for r in roots(factor((matrix - value * eye(2)).det()).as_numer_denom()[0], value) if not r.subs(s, 0))
    singular = (matrix - top * eye(2)).applyfunc(cancel)
    return top, null_vector(singular), null_vector(singular.T)


@cache
def two_states() -> Case:
    """The numbers make κ a rational function. The new model is written out, not found by the formulas."""
    at = Rational(2, 3)
    old = model((1, 2), (3, 1), Rational(1, 3), 0)
    new = model((Rational(6, 7), Rational(7, 3)), (Rational(76, 21), Rational(8, 7)), Rational(7, 19), at)
    (top, right, _), (new_top, _, new_left) = (perron(exponent(each, s)) for each in (old, new))
    right = (right / right.dot(old.info().stationary)).applyfunc(cancel)
    new_left = (
        new_left / sum(new_left[n] * right[n].subs(s, at + s) / right[n].subs(s, at) for n in (0, 1))
    ).applyfunc(cancel)
    where = letters(old) | {
        alpha: at,
        s0: Rational(8, 3),
        K: lambda a, b, x: exponent(old, s)[a - 1, b - 1].xreplace({s: x}),
        kappa: lambda x: top.xreplace({s: x}),
        h: lambda n, x: right[n - 1].xreplace({s: x}),
        lam_new: lambda a, b: new.generator[a - 1][b - 1],
        beta_new: lambda n: new.states[n - 1].intensity,
        B_new: lambda n, x: distribution(new.states[n - 1].claims, x),
        mgf: lambda n, x: generating(old.states[n - 1].claims, x),
        mgf_new: lambda n, x: generating(new.states[n - 1].claims, x),
        K_new: lambda a, b, x: exponent(new, s)[a - 1, b - 1].xreplace({s: x}),
        kappa_new: lambda x: new_top.xreplace({s: x}),
        left: lambda n, x: new_left[n - 1].xreplace({s: x}),
    }
    return Case(
        "two states with mixed exponential claims", where=where, over=dict.fromkeys((i, j, k), (1, 2)), instance=True
    )
