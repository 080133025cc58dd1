"""Section 3.1: the recursions, (12) to (25).

The helpers take the limits (x) or (x, y), since section 3.3 repeats these forms for the joint law.
"""

from dataclasses import replace
from typing import Any

from sympy import Sum, oo

from symruin.proof import Claim, equal

from .notation import (
    G_,
    F,
    F_star,
    K,
    below_x,
    ell,
    f,
    g,
    g_,
    i,
    inverse_g,
    j,
    k,
    loss,
    m,
    n,
    others,
    paper,
    tail,
    u,
    v,
    x,
)
from .settings import LAST, from_x, instance, on_instances, under, whole_range


def first_step(*limits: Any, last: Any = m) -> Any:
    return Sum(g(i, j, k) * F(j, u + 1 - k, *limits), (k, 0, u + 1), (j, 1, last))


def earlier_levels(*limits: Any) -> Any:
    """Row n of Σ g⁽¹⁾(u + 1 − l) F*(l)."""
    return Sum(g(n, j, u + 1 - ell) * F_star(j, ell, *limits), (j, 2, m), (ell, 0, u - 1))


def split_at_state_1(state: Any, *limits: Any, then: Any = 1) -> Any:
    right = Sum(K(state, u - v) * F(then, v, *limits), (v, 0, u)) + F_star(state, u, *limits)
    return equal(F(state, u, *limits), right)


def starred(last: Any, level: Any, *limits: Any) -> Any:
    """Σ g_1j(l) F*_j(level − l), for l up to `last`."""
    return Sum(g(1, j, ell) * F_star(j, level - ell, *limits), (ell, 0, last), (j, 2, m))


def one_cycle(*limits: Any) -> Any:
    return Sum(f(ell) * F(1, u + 1 - ell, *limits), (ell, 0, u + 1)) + starred(u + 1, u + 1, *limits)


def solved_for_u(*limits: Any) -> Any:
    earlier = Sum(f(u - ell) * F(1, ell, *limits), (ell, 0, u - 1))
    return F(1, u - 1, *limits) - earlier - starred(u, u, *limits)


def up_to_x(limit: int) -> range:
    return range(1, limit + 1)


def above_x(limit: int) -> range:
    return range(limit + 1, LAST + 1)


def on_losses(statement: Any, states: tuple[int, ...] = (2, 3)) -> Claim:
    """The statement on the instances, for the losses d from 1 on."""
    over = {loss: range(1, LAST + 1), u: (4, LAST), v: range(4)}
    cases = [replace(whole_range(law), over={i: law.states[1:]}) for law in map(instance, states)]
    return Claim(statement, over=over, cases=cases)


@paper.definition("12")
def restriction() -> Claim:
    """The restriction assumed from here on: c = 1, and only state 1 has periods without claims."""
    return Claim("g_ij(0) = 0 for i ≠ 1, and Σ_j g_1j(0) > 0")


@paper.transcription("13")
def first_step_equations() -> Claim:
    """The first-step equations.

    F is the general solver's exact value, at u up to 6.
    """
    return on_instances(equal(F(i, u, x), first_step(x) + below_x(Sum(g_(i, k), (k, u + 2, oo)))))


@paper.definition("14")
def arrival() -> Claim:
    """The law of the surplus on first reaching state 1, at time τ."""
    return Claim("K_i(u, v) = P(Z_τ = v | Z_0 = u, J_0 = i), for i ≥ 2")


@paper.claim("section-3.1", expect="confirmed")
def arrival_depends_on_the_loss() -> Claim:
    """K_i(u, v) depends only on u − v.

    Each side comes from its own row of the absorbing chain on states and surpluses, with K_i(d) = K_i(d, 0).
    """
    return on_losses(equal(K(i, u, v + 1), K(i, u - v - 1)))


@paper.definition("15")
def arrival_vector() -> Claim:
    """The vector of the K_i(d)."""
    return Claim("K(d) = (K_2(d), …, K_m(d))'")


@paper.definition("16")
def kernel_matrix() -> Claim:
    """The matrix of the g_ij(k)."""
    return Claim("g(k) = (g_ij(k)), for i and j from 1 to m")


@paper.claim("17", expect="confirmed")
def arrival_recursion() -> Claim:
    """The recursion for K.

    K comes from the fundamental matrix of the absorbing chain on states and surpluses, for d up to 6.
    """
    earlier = Sum(g(n, j, loss + 1 - ell) * K(j, ell), (j, 2, m), (ell, 0, loss - 1))
    return on_losses(
        [
            equal(K(i, 0), others(inverse_g(i, n) * g(n, 1, 1), n)),
            equal(K(i, loss), others(inverse_g(i, n) * (g(n, 1, loss + 1) + earlier), n)),
        ]
    )


@paper.definition("18")
def early_ruin() -> Claim:
    """Ruin before or on reaching state 1."""
    return Claim("F*_i(u, x) = P(T ≤ τ, Z_(T−1) < x | Z_0 = u, J_0 = i), for i ≥ 2")


@paper.transcription("section-3.1")
def early_ruin_equations() -> Claim:
    """The first-step equations for F*.

    F* comes from the absorbing chain.
    """
    step = Sum(g(i, j, ell) * F_star(j, u + 1 - ell, x), (ell, 1, u + 1), (j, 2, m))
    return on_instances(equal(F_star(i, u, x), step + below_x(tail(i, u + 2))), first_state=2)


@paper.claim("19", expect="confirmed")
def early_ruin_recursion() -> Claim:
    """The recursion for F*.

    F* comes from the absorbing chain.
    """
    statements = [
        equal(F_star(i, 0, x), others(inverse_g(i, n) * tail(n, 2), n)),
        equal(F_star(i, u, x), others(inverse_g(i, n) * (below_x(tail(n, u + 2)) + earlier_levels(x)), n)),
    ]
    return on_instances(statements, first_state=2)


@paper.claim("20", expect="confirmed")
def other_states() -> Claim:
    """F_i from F_1, by splitting at the first visit to state 1.

    F is the general solver's, and K and F* come from the absorbing chain.
    """
    return on_instances(split_at_state_1(i, x), first_state=2)


@paper.claim("21", expect="confirmed")
def state_1_below_x() -> Claim:
    """The equation for F_1 alone, for u < x."""
    return on_instances(equal(F(1, u, x), one_cycle(x) + Sum(g_(1, k), (k, u + 2, oo))), under)


@paper.claim("22", expect="confirmed")
def state_1_from_x() -> Claim:
    """The equation for F_1 alone, for u ≥ x."""
    return on_instances(equal(F(1, u, x), one_cycle(x)), from_x)


@paper.definition("23")
def cycle_law() -> Claim:
    """f(l), the chance of losing l − 1 between two visits to state 1."""
    return Claim(equal(f(ell), g(1, 1, ell) + Sum(g(1, j, v) * K(j, ell - v), (v, 0, ell), (j, 2, m))))


@paper.claim("24", expect="confirmed")
def forward_up_to_x() -> Claim:
    """The forward recursion, for 1 ≤ u ≤ x."""
    return on_instances(equal(F(1, u, x), (solved_for_u(x) - 1 + G_(1, u)) / f(0)), up_to_x)


def forward() -> Any:
    earlier = Sum(f(u - ell + 1) * F(1, ell, x), (ell, 0, u))
    return equal(F(1, u + 1, x), (F(1, u, x) - earlier - starred(u + 1, u + 1, x)) / f(0))


@paper.claim("25", expect="confirmed")
def forward_above_x() -> Claim:
    """The forward recursion, for u > x."""
    return on_instances(forward(), above_x)


@paper.claim("25", expect="confirmed")
def forward_at_x() -> Claim:
    """The forward recursion also holds at u = x, where it is needed.

    As transcribed, the ranges of (24) and (25) leave out F_1(x + 1, x), so the recursion would stop there.
    """
    return on_instances(forward(), lambda limit: [limit])
