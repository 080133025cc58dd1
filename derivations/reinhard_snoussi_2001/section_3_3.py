"""Section 3.3: the joint law of the surplus before ruin and the deficit, (39) to (55)."""

from dataclasses import replace
from typing import Any

from sympy import Sum

from symruin.proof import Claim, equal

from .notation import (
    F,
    F_star,
    below_x,
    density,
    ell,
    f,
    g,
    g_,
    gamma_star,
    i,
    inverse_g,
    j,
    k,
    m,
    n,
    others,
    paper,
    r,
    through_g,
    through_p,
    u,
    v,
    x,
    y,
)
from .section_3_1a_recursions import (
    earlier_levels,
    first_step,
    one_cycle,
    solved_for_u,
    split_at_state_1,
    starred,
    up_to_x,
)
from .section_3_1b_start import starting_value
from .section_3_2 import first_drop, ladder_height
from .settings import from_x, in_general, instance, on_instances, under, whole_range


def band(state: Any, level: Any, index: Any = ell) -> Any:
    """The chance of ruin in one period from this level, with a deficit of at most y."""
    return Sum(g_(state, index), (index, level + 2, level + y + 1))


def joint_starting_value() -> Any:
    first = Sum(band(1, r, v), (r, 0, x - 1))
    return equal(F(1, 0, x, y), (first - through_g(band(n, 0)) + through_p(Sum(band(n, u), (u, 0, x - 1)))) / f(0))


def density_at_0() -> Any:
    return equal(density(1, 0, 0, y), (g_(1, y + 1) - through_g(g_(n, y + 1)) + through_p(g_(n, y + 1))) / f(0))


def density_above_0() -> Any:
    return equal(density(1, 0, x, y), (g_(1, x + y + 1) + through_p(g_(n, x + y + 1))) / f(0))


@paper.definition("39")
def joint_distribution() -> Claim:
    """The joint distribution of the surplus just before ruin and the deficit."""
    return Claim("F_i(u, x, y) = P(T < ∞, Z_T ≥ −y, Z_(T−1) < x | Z_0 = u, J_0 = i)")


@paper.erratum("40", kind="misprint", transcription=True)
def first_step_equations() -> tuple[Claim, Claim]:
    """The first-step equations for the joint law.

    As transcribed, F_j on the right lacks its argument y, which makes it the function of (10). The range
    j ∈ {1, m} is read as 1, …, m.
    """

    def equation(*limits: Any) -> Claim:
        return on_instances(equal(F(i, u, x, y), first_step(*limits) + below_x(band(i, u, k))))

    return equation(x), equation(x, y)


@paper.definition("41")
def early_ruin() -> Claim:
    """Ruin before or on reaching state 1, with a deficit of at most y.

    The words after the formula say a deficit of at least y. All later formulas follow the formula.
    """
    return Claim("F*_i(u, x, y) = P(T ≤ τ, Z_T ≥ −y, Z_(T−1) < x | Z_0 = u, J_0 = i), for i ≥ 2")


def early_step(*limits: Any) -> Any:
    return Sum(g(i, j, ell) * F_star(j, u + 1 - ell, *limits), (ell, 0, u + 1), (j, 1, m))


@paper.erratum("42", follows=first_step_equations, transcription=True)
def early_ruin_below_x() -> tuple[Claim, Claim]:
    """The first-step equations for the joint F*, for u < x.

    As transcribed, F*_j on the right lacks its argument y. The sum starts at j = 1, where F* is not defined. That
    term is read as 0, since τ = 0 from state 1.
    """

    def equation(*limits: Any) -> Claim:
        return on_instances(equal(F_star(i, u, x, y), early_step(*limits) + band(i, u)), under, first_state=2)

    return equation(x), equation(x, y)


@paper.transcription("42")
def early_ruin_from_x() -> Claim:
    """The first-step equations for the joint F*, for u ≥ x.

    The term j = 1 is read as 0, since τ = 0 from state 1.
    """
    return on_instances(equal(F_star(i, u, x, y), early_step(x, y)), from_x, first_state=2)


@paper.claim("43", expect="confirmed")
def early_ruin_recursion() -> Claim:
    """The recursion for the joint F*.

    F* comes from the absorbing chain.
    """
    statements = [
        equal(F_star(i, 0, x, y), others(inverse_g(i, n) * band(n, 0), n)),
        equal(F_star(i, u, x, y), others(inverse_g(i, n) * (below_x(band(n, u)) + earlier_levels(x, y)), n)),
    ]
    return on_instances(statements, first_state=2)


@paper.claim("44", expect="confirmed")
def other_states() -> Claim:
    """The joint F_i from F_1.

    K has no subscript in the transcription, and is read as K_i.
    """
    return on_instances(split_at_state_1(i, x, y), first_state=2)


@paper.claim("45", expect="confirmed")
def state_1_below_x() -> Claim:
    """The equation for the joint F_1 alone, for u < x.

    In (45) to (48), the transcription's g_lj is read as g_1j.
    """
    return on_instances(equal(F(1, u, x, y), one_cycle(x, y) + band(1, u, v)), under)


@paper.claim("46", expect="confirmed")
def state_1_from_x() -> Claim:
    """The equation for the joint F_1 alone, for u ≥ x."""
    return on_instances(equal(F(1, u, x, y), one_cycle(x, y)), from_x)


@paper.erratum(
    "47",
    kind="error",
    changes="A wrong sign makes the forward recursion for the joint law give wrong values from u = 1 on.",
)
def forward_up_to_x() -> tuple[Claim, Claim]:
    """The forward recursion for the joint law, for 1 ≤ u ≤ x.

    As transcribed, the last sum is added. It must be subtracted, as in (24).
    """

    def recursion(sign: int) -> Claim:
        return on_instances(equal(F(1, u, x, y), (solved_for_u(x, y) + sign * band(1, u - 1, v)) / f(0)), up_to_x)

    return recursion(1), recursion(-1)


@paper.erratum(
    "48",
    kind="error",
    changes="Shifted indices make the same recursion wrong for u > x. The stable recursion (52) and (53) stands.",
)
def forward_above_x() -> tuple[Claim, Claim]:
    """The forward recursion for the joint law, for u > x.

    As transcribed, f and F* are taken at u − l, and the first sum ends at u. They must be taken at u + 1 − l, and
    that sum must end at u − 1. The correction also holds at u = x, where it is needed. The counterexample has
    u = 5, where the undefined F*_j(−1, x, y) has weight 0.
    """

    def recursion(last: Any, level: Any) -> Any:
        earlier = Sum(f(level - ell) * F(1, ell, x, y), (ell, 0, last))
        return equal(F(1, u + 1, x, y), ((1 - f(1)) * F(1, u, x, y) - earlier - starred(u + 1, level, x, y)) / f(0))

    return on_instances(recursion(u, u), lambda _: [5]), on_instances(recursion(u - 1, u + 1), from_x)


@paper.claim("49")
def explicit_starting_value() -> Claim:
    """The starting value F_1(0, x, y).

    The true value comes from the balance of flows. Neither side changes once x and y reach the largest claim
    less 1, so every x and y is covered.
    """
    return in_general(joint_starting_value())


@paper.claim("50")
def joint_density_at_0() -> Claim:
    """The joint density from surplus 0, where the surplus before ruin is 0.

    The true value comes from the balance of flows for this one surplus and deficit.
    """
    return in_general(density_at_0())


@paper.claim("51")
def joint_density_above_0() -> Claim:
    """The joint density from surplus 0, where the surplus before ruin is x ≥ 1.

    The density and each value of F come from their own balance of flows.
    """
    differences = F(1, 0, x + 1, y) - F(1, 0, x, y) - (F(1, 0, x + 1, y - 1) - F(1, 0, x, y - 1))
    return in_general([equal(density(1, 0, x, y), differences), density_above_0()])


@paper.claim("section-3", expect="confirmed")
def against_the_solver() -> Claim:
    """The explicit values (32), (36), (37) and (49) to (51) also agree with the general solver.

    Their proofs rest on the balance of flows. This check does not, and it has larger claims.
    """
    statements = [
        starting_value(),
        ladder_height(1),
        ladder_height(i),
        joint_starting_value(),
        density_at_0(),
        density_above_0(),
    ]
    cases = [replace(whole_range(law), over={i: law.states[1:], x: (1, 2), y: (1, 2)}) for law in map(instance, (2, 3))]
    return Claim(statements, assuming=[gamma_star < 1], cases=cases)


@paper.claim("52", expect="confirmed")
def stable_below_x() -> Claim:
    """The stable recursion for the joint law, for u < x.

    Every term is the general solver's.
    """
    at_once = Sum(density(1, 0, v, k), (k, u + 1, u + y), (v, 0, x - u - 1))
    return on_instances(equal(F(1, u, x, y), first_drop(x, y, index=k) + at_once), under)


@paper.claim("53", expect="confirmed")
def stable_from_x() -> Claim:
    """The stable recursion for the joint law, for u ≥ x."""
    return on_instances(equal(F(1, u, x, y), first_drop(x, y, index=k)), from_x)


@paper.claim("54")
def starting_value_from_the_density() -> Claim:
    """F_1(0, x, y) as a sum of the density.

    F and each value of the density come from their own balance of flows.
    """
    return in_general(equal(F(1, 0, x, y), Sum(density(1, 0, v, k), (k, 1, y), (v, 0, x - 1))))


@paper.erratum("55", kind="misprint")
def other_states_again() -> tuple[Claim, Claim]:
    """The joint F_i from F_1, in the stable algorithm.

    As transcribed, the sum is over F_i. It must be over F_1, as in (44). K is read as K_i.
    """
    written, corrected = (on_instances(split_at_state_1(i, x, y, then=state), first_state=2) for state in (i, 1))
    return written, corrected
