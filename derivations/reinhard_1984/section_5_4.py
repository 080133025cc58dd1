"""Section 5.4: the equations of ultimate survival, for any number of states and any claim laws."""

from functools import partial

from sympy import Derivative, Expr, Integral, Limit, Subs, exp, oo

from symruin.proof import Claim, equal, function, given

from .notation import F, R, alpha, c, h, i, j, k, lam, mu, paper, t, total, u, x, y
from .section_4_3a_recurrence import first_event
from .section_5_1 import after_claim
from .settings import ERLANG, EXPONENTIAL, stated

IMBALANCE = R(i, u) - total(h(i, k) * R(k, u))


def slope(state: Expr, order: int = 1) -> Expr:
    return Derivative(R(state, u), (u, order))


@paper.definition("section-5.4")
def claim_laws() -> Claim:
    """Claims are positive, with the tail F̄_i and a finite mean."""
    tail = function("F̄", 1, r"\bar F")
    return Claim([equal(F(i, x), 1 - tail(i, x)), equal(tail(i, 0), 1), equal(Integral(tail(i, x), (x, 0, oo)), mu(i))])


@paper.premise("5.34")
def equation() -> Claim:
    """The integro-differential equations of ultimate survival.

    The paper takes them from (5.26) at t = ∞, which needs the derivatives of R to converge too. R is the general
    solver's closed form. That solver starts from these equations, so the next entry checks R in another way.
    """
    right = (alpha(i) + lam(i)) * R(i, u) - alpha(i) * after_claim(partial(R, i), u) - lam(i) * total(h(i, k) * R(k, u))
    return stated(equal(c(i) * slope(i), right), ERLANG)


@paper.claim("5.34", expect="confirmed")
def own_mean() -> Claim:
    """The R that solves (5.34) is the probability of survival: it is its own mean after the first claim or jump."""
    later = u + c(i) * t
    after = first_event(after_claim(partial(R, i), later), total(h(i, k) * R(k, later)))
    return stated(equal(R(i, u), after), ERLANG)


@paper.premise("5.34")
def survival_from_afar() -> Claim:
    """If d > 0, survival becomes certain as the surplus grows."""
    return stated(equal(Limit(R(i, u), u, oo), 1), ERLANG)


@paper.claim("5.35")
def integrated() -> Claim:
    """The integrated equations."""
    renewal = Integral(R(i, t - y) * (1 - F(i, y)), (y, 0, t))
    right = c(i) * R(i, 0) + alpha(i) * renewal + lam(i) * Integral(IMBALANCE, (u, 0, t))
    return Claim(equal(c(i) * R(i, t), right), by=[given(equation).integral(u, 0, t), claim_laws])


@paper.claim("5.36")
def at_zero() -> Claim:
    """Survival from zero surplus, wherever the integral converges."""
    right = 1 - alpha(i) * mu(i) / c(i) - lam(i) / c(i) * Integral(IMBALANCE, (u, 0, oo))
    return Claim(equal(R(i, 0), right), by=[given(integrated).limit(t, oo), survival_from_afar, claim_laws])


@paper.definition("section-5.4")
def exponential_claims() -> Claim:
    """The case of exponential claims."""
    return Claim(equal(F(i, x), 1 - exp(-x / mu(i))))


@paper.claim("5.37")
def differential_system() -> Claim:
    """The differential equations for exponential claims."""
    right = (
        ((alpha(i) + lam(i)) / c(i) - 1 / mu(i)) * slope(i)
        - lam(i) / c(i) * total(h(i, j) * slope(j), j)
        + lam(i) / (c(i) * mu(i)) * R(i, u)
        - lam(i) / (c(i) * mu(i)) * total(h(i, j) * R(j, u), j)
    )
    return stated(equal(slope(i, 2), right), EXPONENTIAL, by=[given(equation).diff(u), equation, exponential_claims])


@paper.claim("5.38")
def boundary_conditions() -> Claim:
    """Their boundary conditions at 0. Those at infinity are the premise after (5.34)."""
    right = (alpha(i) + lam(i)) / c(i) * R(i, 0) - lam(i) / c(i) * total(h(i, j) * R(j, 0), j)
    return Claim(equal(Subs(slope(i), u, 0), right), by=[given(equation).at(u, 0)])
