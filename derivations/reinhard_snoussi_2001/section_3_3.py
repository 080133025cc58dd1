"""Section 3.3: the joint law of the surplus before ruin and the deficit, (39) to (55)."""

from dataclasses import replace

from sympy import Expr, Rel, Sum, oo

from symruin.proof import Claim, equal, given

from .instances import X, Y, tried
from .notation import (
    RETURNING,
    STAYING,
    F,
    F_star,
    F_star_bar,
    P_row,
    below_x,
    density,
    ell,
    f,
    g,
    g_,
    g_bar,
    g_row,
    i,
    j,
    k,
    others,
    paper,
    r,
    sigma_bar,
    u,
    v,
    x,
    y,
)
from .section_2 import kernel
from .section_3_1a_recursions import (
    earlier_levels,
    first_step,
    in_state_1,
    inverses,
    one_cycle,
    solved_for_u,
    split_at_state_1,
    starred,
    without_zeros,
)
from .section_3_1b_start import balance, finite_loss, sums_over_u
from .section_3_2 import first_drop


def band(state: Expr | int, level: Expr) -> Expr:
    """The chance of ruin in one period from this level, with a deficit of at most y."""
    return Sum(g_(state, ell), (ell, level + 2, level + y + 1))


def bands(level: Expr | int) -> Expr:
    return Sum(g_bar(ell), (ell, level + 2, level + y + 1))


def early_step(*limits: Expr) -> Expr:
    return others(Sum(g(i, j, ell) * F_star(j, u + 1 - ell, *limits), (ell, 0, u + 1)))


@paper.definition("39")
def joint_distribution() -> Claim:
    """The joint distribution of the surplus just before ruin and the deficit."""
    return Claim("F_i(u, x, y) = P(T < ∞, Z_T ≥ −y, Z_(T−1) < x | Z_0 = u, J_0 = i)")


@paper.erratum("40", kind="misprint", premise=True)
def joint_equations() -> tuple[Claim, Claim]:
    """The first-step equations for the joint law.

    As transcribed, F_j on the right lacks its argument y, which makes it the function of (10). The range
    j ∈ {1, m} is read as 1, …, m.
    """

    def equation(*limits: Expr) -> Claim:
        return tried(equal(F(i, u, x, y), first_step(*limits) + below_x(band(i, u))))

    return equation(x), equation(x, y)


@paper.definition("41")
def joint_early_ruin() -> Claim:
    """Ruin before or on reaching state 1, with a deficit of at most y.

    The words after the formula say a deficit of at least y. All later formulas follow the formula.
    """
    return Claim("F*_i(u, x, y) = P(T ≤ τ, Z_T ≥ −y, Z_(T−1) < x | Z_0 = u, J_0 = i), for i ≥ 2")


@paper.erratum("42", follows=joint_equations, premise=True)
def early_below_x() -> tuple[Claim, Claim]:
    """The first-step equations for the joint F*, for u < x.

    As transcribed, F*_j on the right lacks its argument y. The sum starts at j = 1, where F* is not defined. That
    term is left out, since τ = 0 from state 1.
    """

    def equation(*limits: Expr) -> Claim:
        return tried(equal(F_star(i, u, x, y), early_step(*limits) + band(i, u)), i >= 2, u < x)

    return equation(x), equation(x, y)


@paper.premise("42")
def early_from_x() -> Claim:
    """The first-step equations for the joint F*, for u ≥ x.

    The term j = 1 is left out, since τ = 0 from state 1. F* comes from the absorbing chain.
    """
    return tried(equal(F_star(i, u, x, y), early_step(x, y)), i >= 2, u >= x)


@paper.claim("43")
def joint_early_recursion() -> Claim:
    """The recursion for the joint F*."""
    zeros = [without_zeros(F_star(j, level, x, y)) for level in (1, u + 1)]
    statements = [
        equal(F_star_bar(0, x, y), STAYING * bands(0)),
        equal(F_star_bar(u, x, y), STAYING * (below_x(bands(u)) + earlier_levels(x, y))),
    ]
    return tried(statements, by=[given(early_below_x).at(u, 0), early_below_x, early_from_x, *zeros])


@paper.premise("44")
def joint_other_states() -> Claim:
    """The joint F_i from F_1.

    K has no subscript in the transcription, and is read as K_i. F is the general solver's, and K and F* come from
    the absorbing chain.
    """
    return tried(split_at_state_1(i, x, y), i >= 2)


@paper.claim("45")
def joint_below_x() -> Claim:
    """The equation for the joint F_1 alone, for u < x.

    In (45) to (48), the transcription's g_lj is read as g_1j.
    """
    by = in_state_1(joint_equations, joint_other_states)
    return tried(equal(F(1, u, x, y), one_cycle(x, y) + band(1, u)), u < x, by=by)


@paper.claim("46")
def joint_from_x() -> Claim:
    """The equation for the joint F_1 alone, for u ≥ x."""
    return tried(equal(F(1, u, x, y), one_cycle(x, y)), u >= x, by=in_state_1(joint_equations, joint_other_states))


@paper.erratum(
    "47",
    kind="error",
    changes="A wrong sign makes the forward recursion for the joint law give wrong values from u = 1 on.",
)
def joint_forward_up_to_x() -> tuple[Claim, Claim]:
    """The forward recursion for the joint law, for 1 ≤ u ≤ x.

    As transcribed, the last sum is added. It must be subtracted, as in (24).
    """

    def recursion(sign: int) -> Rel:
        return equal(F(1, u, x, y), (solved_for_u(x, y) + sign * band(1, u - 1)) / f(0))

    by = [given(joint_below_x).at(u, u - 1)]
    return tried(recursion(1), u >= 1, u <= x), tried(recursion(-1), u >= 1, u <= x, by=by)


@paper.erratum(
    "48",
    kind="error",
    changes="Shifted indices make the same recursion wrong for u > x. The stable recursion (52) and (53) stands.",
)
def joint_forward_above_x() -> tuple[Claim, Claim]:
    """The forward recursion for the joint law, for u > x.

    As transcribed, f and F* are taken at u − l, and the first sum ends at u. They must be taken at u + 1 − l, and
    that sum must end at u − 1. The correction also holds at u = x, where it is needed. The counterexample has
    u = 5, where the undefined F*_j(−1, x, y) has weight 0.
    """

    def recursion(last: Expr, level: Expr) -> Rel:
        earlier = Sum(f(level - ell) * F(1, ell, x, y), (ell, 0, last))
        return equal(F(1, u + 1, x, y), ((1 - f(1)) * F(1, u, x, y) - earlier - starred(u + 1, level, x, y)) / f(0))

    written = replace(tried(recursion(u, u), u > x), over={x: [X], y: [Y], u: [5]})
    return written, tried(recursion(u - 1, u + 1), u >= x, by=[joint_from_x])


@paper.claim("section-3.3")
def joint_summed_cycles() -> Claim:
    """In the proof of (49): (45) and (46) summed over all u."""
    return balance(joint_below_x, joint_from_x, Sum(band(1, r), (r, 0, x - 1)), x, y)


@paper.claim("section-3.3")
def joint_sums() -> Claim:
    """In the proof of (49): the sums of the joint F*, as in (31)."""
    summed = [given(early_below_x).sum(u, 0, x - 1), given(early_from_x).sum(u, x, oo)]
    zeros = without_zeros(F_star(j, 0, x, y))
    statement = equal(sigma_bar(x, y), RETURNING * Sum(bands(u), (u, 0, x - 1)))
    return tried(statement, by=[*summed, sums_over_u, kernel, zeros, given(finite_loss)[1]])


@paper.claim("49")
def joint_starting_value() -> Claim:
    """The starting value F_1(0, x, y)."""
    late = P_row * RETURNING * Sum(bands(u), (u, 0, x - 1))
    right = (Sum(band(1, r), (r, 0, x - 1)) - g_row(0) * STAYING * bands(0) + late) / f(0)
    by = [
        joint_summed_cycles,
        given(joint_early_recursion)[0].times(g_row(0)),
        given(joint_sums).times(P_row),
        given(inverses)[0],
    ]
    return tried(equal(F(1, 0, x, y), right), by=by)


@paper.claim("section-3.3")
def growth_in_y() -> Claim:
    """In the proofs of (50) and (51): what one more level of y adds to (49)."""
    late = P_row * RETURNING * Sum(g_bar(u + y + 1), (u, 0, x - 1))
    right = Sum(g_(1, r + y + 1), (r, 0, x - 1)) - g_row(0) * STAYING * g_bar(y + 1) + late
    by = [joint_starting_value, given(joint_starting_value).at(y, y - 1)]
    return tried(equal(F(1, 0, x, y) - F(1, 0, x, y - 1), right / f(0)), y >= 1, by=by)


@paper.claim("50")
def joint_density_at_0() -> Claim:
    """The joint density from surplus 0, where the surplus before ruin is 0."""
    right = g_(1, y + 1) - g_row(0) * STAYING * g_bar(y + 1) + P_row * RETURNING * g_bar(y + 1)
    by = [given(growth_in_y).at(x, 1), *(given(from_the_density).at({x: 1, y: at}) for at in (y, y - 1))]
    return tried(equal(density(1, 0, 0, y), right / f(0)), y >= 1, by=by)


@paper.claim("51")
def density_by_differences() -> Claim:
    """The joint density from surplus 0, where the surplus before ruin is x ≥ 1: the first line."""
    corners = F(1, 0, x + 1, y) - F(1, 0, x, y) - (F(1, 0, x + 1, y - 1) - F(1, 0, x, y - 1))
    return tried(equal(density(1, 0, x, y), corners), y >= 1, by=[given(from_the_density).substituted()])


@paper.claim("51")
def joint_density_above_0() -> Claim:
    """The same density: the second line."""
    right = (g_(1, x + y + 1) + P_row * RETURNING * g_bar(x + y + 1)) / f(0)
    by = [density_by_differences, growth_in_y, given(growth_in_y).at(x, x + 1)]
    return tried(equal(density(1, 0, x, y), right), y >= 1, by=by)


@paper.premise("52")
def joint_stable_below_x() -> Claim:
    """The stable recursion for the joint law, for u < x. Every term is the general solver's."""
    at_once = Sum(density(1, 0, v, k), (k, u + 1, u + y), (v, 0, x - u - 1))
    return tried(equal(F(1, u, x, y), first_drop(x, y, index=k) + at_once), u < x)


@paper.premise("53")
def joint_stable_from_x() -> Claim:
    """The stable recursion for the joint law, for u ≥ x. Every term is the general solver's."""
    return tried(equal(F(1, u, x, y), first_drop(x, y, index=k)), u >= x)


@paper.claim("54")
def from_the_density() -> Claim:
    """F_1(0, x, y) as a sum of the density."""
    statement = equal(F(1, 0, x, y), Sum(density(1, 0, v, k), (k, 1, y), (v, 0, x - 1)))
    return tried(statement, by=[given(joint_stable_below_x).at(u, 0)])


@paper.erratum("55", kind="misprint")
def joint_other_states_again() -> tuple[Claim, Claim]:
    """The joint F_i from F_1, in the stable algorithm.

    As transcribed, the sum is over F_i. It must be over F_1, as in (44). K is read as K_i.
    """
    written = tried(split_at_state_1(i, x, y, then=i), i >= 2)
    return written, tried(split_at_state_1(i, x, y), i >= 2, by=[joint_other_states])
