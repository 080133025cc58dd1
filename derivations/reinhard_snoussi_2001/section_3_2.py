"""Section 3.2: the stable algorithm, (33) to (38).

The text quotes (36) and (37) from an earlier report. Here they are derived from first-step equations.
"""

from sympy import Expr, Sum, oo

from symruin.proof import Claim, equal, given

from .instances import tried
from .notation import (
    RETURNING,
    STAYING,
    F,
    G,
    G_column,
    K_bar,
    P_column,
    P_row,
    column,
    density,
    ell,
    endless,
    f,
    g,
    g_column,
    g_row,
    height,
    height_sum,
    i,
    j,
    k,
    loss,
    m,
    n,
    ones,
    p,
    paper,
    r,
    u,
    v,
    x,
    y,
)
from .section_2 import distribution_function, kernel, rows
from .section_3_1a_recursions import (
    arrival_equations,
    cycle_law,
    inverses,
    other_states,
    split_at_state_1,
    without_zeros,
)

AT_FIRST_DROP = Sum(density(1, 0, v, y), (y, u + 1, oo), (v, 0, x - u - 1))
height_column, sum_column = column("ψ", height, r"\psi"), column("S", height_sum)


def first_drop(*limits: Expr, index: Expr = y, last: Expr | int = m) -> Expr:
    return Sum(height(1, j, 0, index) * F(j, u - index, *limits), (index, 1, u), (j, 1, last))


@paper.premise("33")
def stable_below_x() -> Claim:
    """The stable recursion, for u < x, by the first drop below the initial surplus.

    Every term is the general solver's. The paper does not define ψ_1j(0, y). It is read as the chance of ruin
    from surplus 0 and state 1, with a deficit of exactly y, in state j.
    """
    return tried(equal(F(1, u, x), first_drop(x) + AT_FIRST_DROP), u < x)


@paper.definition("34")
def joint_density() -> Claim:
    """The joint law of the surplus just before ruin and the deficit."""
    return Claim("f_i(u, x, y) = P(T < ∞, Z_T = −y, Z_(T−1) = x | Z_0 = u, J_0 = i)")


@paper.premise("35")
def stable_from_x() -> Claim:
    """The stable recursion, for u ≥ x. Every term is the general solver's."""
    return tried(equal(F(1, u, x), first_drop(x)), u >= x)


@paper.premise("section-3.2")
def height_equations() -> Claim:
    """The first-step equations for ψ_in(u, y), which under net profit has a finite sum S_in(y) over u.

    ψ is the general solver's, and its series is summed by its rational generating function.
    """
    step = Sum(g(i, j, k) * height(j, n, u + 1 - k, y), (k, 0, u + 1), (j, 1, m)) + g(i, n, u + 1 + y)
    return tried([equal(height(i, n, u, y), step), endless(height(i, n, r, y)) >= 0], y >= 1)


@paper.definition("section-3.2")
def height_sums() -> Claim:
    """The sum of ψ_in(u, y) over all u."""
    return Claim(equal(height_sum(i, n, y), endless(height(i, n, r, y))), assuming=[y >= 1])


@paper.claim("section-3.2")
def summed_heights() -> Claim:
    """Those equations, summed over all u."""
    later = Sum(p(i, j) * height_sum(j, n, y) - g(i, j, 0) * height(j, n, 0, y), (j, 1, m))
    by = [given(height_equations)[0].sum(u, 0, oo), height_sums, kernel, distribution_function]
    return tried(equal(height_sum(i, n, y), later + p(i, n) - G(i, n, y)), y >= 1, by=by)


@paper.claim("section-3.2")
def heights_of_other_states() -> Claim:
    """From the other states, the sums and the values at u = 0 follow from those of state 1."""
    statements = [
        equal(sum_column(n, y), height_sum(1, n, y) * ones + RETURNING * (P_column(n) - G_column(n, y))),
        equal(height_column(n, 0, y), height(1, n, 0, y) * K_bar(0) + STAYING * g_column(n, 1 + y)),
    ]
    zeros = [without_zeros(height(j, n, level, y), 1) for level in (0, 1)]
    at_0 = [given(height_equations)[0].at(u, 0), given(arrival_equations)[1].at(loss, 0)]
    return tried(statements, y >= 1, by=[summed_heights, rows, *zeros, *at_0])


@paper.claim("36", "37")
def first_drop_into_a_state() -> Claim:
    """The chance of a first drop by y that ends in state n. It is (36) for n = 1, and else entry n of (37)."""
    early, late = g_row(0) * STAYING * g_column(n, 1 + y), P_row * RETURNING * (P_column(n) - G_column(n, y))
    sums, values = given(heights_of_other_states)[0].times(P_row), given(heights_of_other_states)[1].times(g_row(0))
    by = [given(summed_heights).at(i, 1), sums, values, rows.at(i, 1), given(cycle_law).at(ell, 0), given(inverses)[0]]
    return tried(equal(height(1, n, 0, y), (p(1, n) - G(1, n, y) - early + late) / f(0)), y >= 1, by=by)


@paper.claim("38")
def other_states_again() -> Claim:
    """F_i from F_1, as in (20).

    K has no subscript in the transcription, and is read as K_i.
    """
    return tried(split_at_state_1(i, x), i >= 2, by=[other_states])
