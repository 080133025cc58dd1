"""Section 3.1: the recursions, (12) to (25).

The helpers take the limits (x) or (x, y), since section 3.3 repeats these forms for the joint law.
"""

from sympy import Abs, Expr, Rational, Rel, Sum, oo

import symruin as sr
from symruin.proof import Claim, equal, function, given
from symruin.proof.claims.entries import Build

from .instances import X, Y, instance, tried
from .notation import (
    G_,
    P1,
    RETURNING,
    STAYING,
    F,
    F_star,
    F_star_bar,
    K,
    K_bar,
    below_x,
    ell,
    f,
    g,
    g1,
    g_bar,
    g_column,
    i,
    j,
    k,
    loss,
    m,
    others,
    paper,
    tail,
    u,
    v,
    x,
)
from .section_2 import tails


def first_step(*limits: Expr, last: Expr | int = m) -> Expr:
    return Sum(g(i, j, k) * F(j, u + 1 - k, *limits), (k, 0, u + 1), (j, 1, last))


def earlier_levels(*limits: Expr) -> Expr:
    return Sum(g1(u + 1 - ell) * F_star_bar(ell, *limits), (ell, 0, u - 1))


def split_at_state_1(state: Expr | int, *limits: Expr, then: Expr | int = 1) -> Rel:
    right = Sum(K(state, u - v) * F(then, v, *limits), (v, 0, u)) + F_star(state, u, *limits)
    return equal(F(state, u, *limits), right)


def starred(last: Expr, level: Expr, *limits: Expr) -> Expr:
    """Σ g_1j(l) F*_j(level − l), for l up to `last`."""
    return others(Sum(g(1, j, ell) * F_star(j, level - ell, *limits), (ell, 0, last)))


def one_cycle(*limits: Expr) -> Expr:
    return Sum(f(ell) * F(1, u + 1 - ell, *limits), (ell, 0, u + 1)) + starred(u + 1, u + 1, *limits)


def solved_for_u(*limits: Expr) -> Expr:
    earlier = Sum(f(u - ell) * F(1, ell, *limits), (ell, 0, u - 1))
    return F(1, u - 1, *limits) - earlier - starred(u, u, *limits)


@paper.definition("12")
def restriction() -> Claim:
    """The restriction assumed from here on: c = 1, and state 1 has periods without claims, but no other state."""
    return Claim(equal(g(i, j, 0), 0), assuming=[i >= 2])


def without_zeros(factor: Expr, first: int = 2) -> object:
    """(12), as it stands in a sum over the next state j."""
    return given(restriction).times(factor).sum(j, first, m)


@paper.premise("13")
def first_step_equations() -> Claim:
    """The first-step equations.

    F is the general solver's exact value. That solver starts from these equations, so the next entry checks it by
    simulation.
    """
    return tried(equal(F(i, u, x), first_step(x) + below_x(tail(i, u + 2))))


@paper.claim("13", expect="confirmed")
def simulated_paths() -> Claim:
    """The F that meets (13) and (40) is the law of (10) and (39): simulated paths agree, to four standard errors."""
    simulated, statements = function("F_simulated", 1, r"\mathcal{F}^\mathrm{simulated}"), []
    where = {}
    for state, limits in ((1, (X,)), (2, (X, Y)), (3, (X,))):
        quantity = instance(3).model.ruin(surplus_max=X - 1, deficit_max=Y if Y in limits[1:] else None)
        run = sr.simulate(quantity, 1, state, paths=10_000)
        where[simulated(state)] = Rational(f"{run.estimate:.4f}")
        statements.append(Abs(F(state, 1, *limits) - simulated(state)) < Rational(f"{4 * run.standard_error:.2g}"))
    return Claim(statements, cases=[instance(3).case(where)])


@paper.definition("14")
def arrival() -> Claim:
    """The law of the surplus on first reaching state 1, at time τ."""
    return Claim("K_i(u, v) = P(Z_τ = v | Z_0 = u, J_0 = i), for i ≥ 2")


@paper.premise("section-3.1")
def arrival_equations() -> Claim:
    """K_i(u, v) depends only on the loss d = u − v, and meets first-step equations.

    Each value comes from its own row of the expected visits of the absorbing chain, with K_i(d) = K_i(d, 0).
    """
    later = others(Sum(g(i, j, loss + 1 - ell) * K(j, ell), (ell, 0, loss)))
    return tried([equal(K(i, loss + k, k), K(i, loss)), equal(K(i, loss), g(i, 1, loss + 1) + later)], i >= 2)


@paper.definition("15")
def arrival_vector() -> Claim:
    """The vector of the K_i(d)."""
    return Claim("K(d) = (K_2(d), …, K_m(d))'")


@paper.definition("16")
def kernel_matrix() -> Claim:
    """The matrix of the g_ij(k)."""
    return Claim("g(k) = (g_ij(k)), for i and j from 1 to m")


@paper.claim("17")
def arrival_recursion() -> Claim:
    """The recursion for K."""
    earlier = Sum(g1(loss + 1 - ell) * K_bar(ell), (ell, 0, loss - 1))
    statements = [
        equal(K_bar(0), STAYING * g_column(1, 1)),
        equal(K_bar(loss), STAYING * (g_column(1, loss + 1) + earlier)),
    ]
    return tried(statements, by=[given(arrival_equations)[1], given(arrival_equations)[1].at(loss, 0)])


@paper.premise("section-3.1")
def inverses() -> Claim:
    """The chain is ergodic, so I − g⁽¹⁾(1) and I − P⁽¹⁾ have inverses."""
    return tried([equal(STAYING, 1 + g1(1) * STAYING), equal(RETURNING, 1 + P1 * RETURNING)])


@paper.definition("18")
def early_ruin() -> Claim:
    """Ruin before or on reaching state 1."""
    return Claim("F*_i(u, x) = P(T ≤ τ, Z_(T−1) < x | Z_0 = u, J_0 = i), for i ≥ 2")


@paper.premise("section-3.1")
def early_ruin_equations() -> Claim:
    """The first-step equations for F*.

    F* is the expected visits of the absorbing chain times the chance of ruin from each, which splits at the last step.
    """
    step = others(Sum(g(i, j, ell) * F_star(j, u + 1 - ell, x), (ell, 1, u + 1)))
    return tried(equal(F_star(i, u, x), step + below_x(tail(i, u + 2))), i >= 2)


@paper.claim("19")
def early_ruin_recursion() -> Claim:
    """The recursion for F*."""
    statements = [
        equal(F_star_bar(0, x), STAYING * Sum(g_bar(ell), (ell, 2, oo))),
        equal(F_star_bar(u, x), STAYING * (below_x(Sum(g_bar(ell), (ell, u + 2, oo))) + earlier_levels(x))),
    ]
    return tried(statements, by=[early_ruin_equations, given(early_ruin_equations).at(u, 0)])


@paper.premise("20")
def other_states() -> Claim:
    """F_i from F_1, by splitting at the first visit to state 1.

    F is the general solver's, and K and F* come from the absorbing chain.
    """
    return tried(split_at_state_1(i, x), i >= 2)


def in_state_1(equations: Build, split: Build) -> list[object]:
    """The first step from state 1, with the other states split at their return."""
    return [given(equations).at(i, 1), given(split).substituted(), cycle_law]


@paper.claim("21")
def state_1_below_x() -> Claim:
    """The equation for F_1 alone, for u < x."""
    return tried(
        equal(F(1, u, x), one_cycle(x) + tail(1, u + 2)), u < x, by=in_state_1(first_step_equations, other_states)
    )


@paper.claim("22")
def state_1_from_x() -> Claim:
    """The equation for F_1 alone, for u ≥ x."""
    return tried(equal(F(1, u, x), one_cycle(x)), u >= x, by=in_state_1(first_step_equations, other_states))


@paper.definition("23")
def cycle_law() -> Claim:
    """f(l), the chance of losing l − 1 between two visits to state 1."""
    return Claim(equal(f(ell), g(1, 1, ell) + others(Sum(g(1, j, v) * K(j, ell - v), (v, 0, ell)))))


@paper.claim("24")
def forward_up_to_x() -> Claim:
    """The forward recursion, for 1 ≤ u ≤ x."""
    by = [given(state_1_below_x).at(u, u - 1), given(tails).at({i: 1, k: u})]
    return tried(equal(F(1, u, x), (solved_for_u(x) - 1 + G_(1, u)) / f(0)), u >= 1, u <= x, by=by)


@paper.claim("25")
def forward_from_x() -> Claim:
    """The forward recursion, for u > x. It also holds at u = x, where it is needed.

    As transcribed, the ranges of (24) and (25) leave out F_1(x + 1, x), so the recursion would stop there.
    """
    earlier = Sum(f(u - ell + 1) * F(1, ell, x), (ell, 0, u))
    right = (F(1, u, x) - earlier - starred(u + 1, u + 1, x)) / f(0)
    return tried(equal(F(1, u + 1, x), right), u >= x, by=[state_1_from_x])
