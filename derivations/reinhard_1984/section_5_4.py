"""Section 5.4: the equations of ultimate survival."""

from dataclasses import replace
from typing import Any

from sympy import Derivative, Integral, Limit, Subs, oo

from symruin.proof import Claim, equal

from .notation import F, R, alpha, c, d, f, h, i, j, k, lam, mu, paper, t, total, u, y
from .section_4_3 import first_event
from .settings import TWO, TWO_FIXED, Setting, spelt_out, stated

ERLANG = replace(TWO_FIXED, label="two states, one with Erlang claims", shapes=(2, 1))

IMBALANCE = R(i, u) - total(h(i, k) * R(k, u))
EQUATION = equal(
    c(i) * Derivative(R(i, u), u),
    (alpha(i) + lam(i)) * R(i, u)
    - alpha(i) * Integral(R(i, u - y) * f(i, y), (y, 0, u))
    - lam(i) * total(h(i, k) * R(k, u)),
)
INTEGRATED = equal(
    c(i) * R(i, t),
    c(i) * R(i, 0)
    + alpha(i) * Integral(R(i, t - y) * (1 - F(i, y)), (y, 0, t))
    + lam(i) * Integral(IMBALANCE, (u, 0, t)),
)
AT_ZERO = equal(R(i, 0), 1 - alpha(i) * mu(i) / c(i) - lam(i) / c(i) * Integral(IMBALANCE, (u, 0, oo)))


def slope(state: Any, order: int = 1) -> Any:
    return Derivative(R(state, u), (u, order))


def profitable(setting: Setting) -> list[Any]:
    return [d > 0, *spelt_out(setting.roots)]


def decaying(setting: Setting) -> list[Any]:
    """Net profit, and its consequence by (6.17) that the solver's two roots are negative."""
    return [*profitable(setting), *(name < 0 for name in setting.roots.values())]


@paper.claim("5.34")
def equation() -> Claim:
    """The integro-differential equations of ultimate survival.

    R is the general solver's closed form for exponential claims. The solver starts from these equations, so R is
    first shown to be the probability of survival in another way: it is its own mean after the first claim or jump.
    """
    later = u + c(i) * t
    after = first_event(Integral(R(i, later - y) * f(i, y), (y, 0, later)), total(h(i, k) * R(k, later)))
    return stated([equal(R(i, u), after), EQUATION], TWO, assuming=decaying)


@paper.claim("5.35")
def integrated() -> Claim:
    """The integrated equations, for exponential claims."""
    return stated(INTEGRATED, TWO, assuming=profitable)


@paper.claim("5.36")
def at_zero() -> Claim:
    """Survival from zero surplus, for exponential claims.

    The integral converges because k_1 and k_2 are negative, which the entries for (6.17) prove.
    """
    return stated(AT_ZERO, TWO, assuming=decaying)


@paper.claim("5.34", "5.35", "5.36", expect="confirmed")
def other_claims() -> Claim:
    """The same three equations, with claims that are not exponential."""
    return stated([EQUATION, INTEGRATED, AT_ZERO], ERLANG, assuming=profitable)


@paper.claim("5.37")
def differential_system() -> Claim:
    """The differential equations for exponential claims."""
    right = (
        ((alpha(i) + lam(i)) / c(i) - 1 / mu(i)) * slope(i)
        - lam(i) / c(i) * total(h(i, j) * slope(j), j)
        + lam(i) / (c(i) * mu(i)) * R(i, u)
        - lam(i) / (c(i) * mu(i)) * total(h(i, j) * R(j, u), j)
    )
    return stated(equal(slope(i, 2), right), TWO, assuming=profitable)


@paper.claim("5.38")
def boundary_conditions() -> Claim:
    """Their boundary conditions at 0."""
    right = (alpha(i) + lam(i)) / c(i) * R(i, 0) - lam(i) / c(i) * total(h(i, j) * R(j, 0), j)
    return stated(equal(Subs(slope(i), u, 0), right), TWO, assuming=profitable)


@paper.transcription("5.38")
def at_infinity() -> Claim:
    """Their boundary conditions at infinity, which the general solver imposes too."""
    return stated(equal(Limit(R(i, u), u, oo), 1), TWO, assuming=decaying)
