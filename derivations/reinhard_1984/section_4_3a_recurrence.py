"""Section 4.3, to (4.18): mean waits and recurrence times."""

from functools import cache

from sympy import Derivative, Expr, Integral, Matrix, Rel, diag, exp, eye, oo

from symruin.proof import Claim, equal, function, given, matrix

from .notation import (
    STATES,
    Em,
    Lm,
    alpha,
    delta,
    gamma,
    h,
    i,
    j,
    k,
    lam,
    m,
    p,
    paper,
    pi,
    t,
    total,
    z,
)
from .section_2 import rows
from .section_3 import chain, leaving, matrices, regular
from .section_4_1 import theorem_1
from .settings import EXAMPLE, Meanings, Setting, inverse, stated

cycle = function("E(ζ)", 1, r"E(\zeta)")
visits = function("visits", 2, r"\mathrm{visits}")
G = function("G", 2)
POSITIVE, STATIONARY = given(theorem_1)[0], given(theorem_1)[2]


def cycles(setting: Setting) -> Meanings:
    """The visits come from the chain stopped at its return. The reward is the time, so a cycle's mean is γ_ii."""

    @cache
    def before_return(state: int) -> Matrix:
        taboo = setting.chain * diag(*(int(a != state) for a in setting.states))
        return inverse(eye(setting.size) - taboo).row(state - 1)

    return {visits: lambda a, b: before_return(a)[b - 1], cycle: lambda a: gamma(a, a)}


@paper.claim("theorem-2", "4.11")
def theorem_2() -> Claim:
    """The mean reward between two visits to a state.

    Nothing is assumed of the mean rewards z_i. ζ is read as the sum of the rewards over one cycle: as transcribed, its
    definition has a stray expectation and a garbled lower limit. That cycles are independent and alike is the strong
    Markov property, and is not checked.
    """
    by = [reward_by_visits, given(taboo_probabilities).substituted(), POSITIVE]
    return Claim(equal(cycle(i), total(pi(j) * z(j), j) / pi(i)), by=by)


@paper.premise("theorem-2")
def reward_by_visits() -> Claim:
    """In the theorem's proof: each visit to a state brings its mean reward. The visit to i itself is counted in."""
    return stated(equal(cycle(i), total(visits(i, k) * z(k))), where=cycles)


@paper.premise("theorem-2")
def taboo_probabilities() -> Claim:
    """In the theorem's proof: the mean number of visits to k between two visits to i."""
    return stated(equal(visits(i, k), pi(k) / pi(i)), where=cycles)


@paper.definition("4.12")
def first_claim_in_a_state() -> Claim:
    """The law of the time of the first claim in state j."""
    return Claim("G_ij(t) = P[N_j(t) > 0 | J_0 = i]")


@paper.definition("4.13")
def mean_time() -> Claim:
    """The mean of that time."""
    return Claim(equal(gamma(i, j), Integral(t * Derivative(G(i, j, t), t), (t, 0, oo))))


def first_event(after_claim: Expr, after_jump: Expr) -> Expr:
    """The mean of a quantity, by whether a claim or a jump comes first."""
    both = alpha(i) * after_claim + lam(i) * after_jump
    return Integral(exp(-leaving * t) * both, (t, 0, oo))


@paper.premise("4.14")
def mean_time_by_first_event() -> Claim:
    """The mean times, conditioned on the first event.

    γ is the general solver's. The first factor is transcribed as σ_ij, which is defined nowhere, and is read as δ_ij.
    """
    jump = total(h(i, k) * (t + gamma(k, j)))
    right = delta(i, j) * first_event(t, jump) + (1 - delta(i, j)) * first_event(t + gamma(i, j), jump)
    return stated(equal(gamma(i, j), right), ends=(2,))


@paper.erratum("4.15", kind="misprint")
def linear_system() -> tuple[Claim, Claim]:
    """The linear system for the mean times.

    As transcribed, the sum over k is weighted by h_ij. It must be h_ik, as in (4.14).
    """

    def system(weight: Expr) -> Rel:
        left = (lam(i) + delta(i, j) * alpha(i)) / leaving * gamma(i, j)
        return equal(left, 1 / leaving + lam(i) / leaving * total(weight * gamma(k, j)))

    return stated(system(h(i, j)), EXAMPLE), Claim(system(h(i, k)), by=[mean_time_by_first_event, rows])


@paper.premise("section-4.3")
def wait_by_first_event() -> Claim:
    """The mean wait until the next claim, conditioned on the first event.

    z_i is the mean lifetime of the environment stopped at the first claim.
    """
    return stated(equal(z(i), first_event(t, total(h(i, j) * (t + z(j)), j))))


@paper.claim("section-4.3")
def wait_system() -> Claim:
    """The linear system for the mean waits."""
    right = 1 / leaving + lam(i) / leaving * total(h(i, j) * z(j), j)
    return Claim(equal(z(i), right), by=[wait_by_first_event, rows])


z_column, y_column = matrix("z", z, STATES)(), matrix("y", lambda a: 1 / alpha(a), STATES, latex=r"\bar y")()


@paper.claim("section-4.3")
def wait_vector() -> Claim:
    """Its solution."""
    return Claim(equal(z_column, (1 - Lm(0)) ** -1 * Em(0) * y_column), by=[wait_system, matrices, regular])


@paper.claim("4.16")
def mean_wait() -> Claim:
    """The mean wait until the next claim."""
    return Claim(equal(z(i), total(p(i, j) / alpha(j), j)), by=[wait_vector, given(chain).times(right=y_column)])


@paper.claim("4.17")
def stationary_wait() -> Claim:
    """The mean wait under the stationary law."""
    by = [given(mean_wait).substituted(), STATIONARY.times(1 / alpha(j)).sum(j, 1, m)]
    return Claim(equal(total(pi(i) * z(i), i), total(pi(j) / alpha(j), j)), by=by)


@paper.definition("theorem-3")
def time_as_reward() -> Claim:
    """With Z_ij(x, t) = t, the reward of a cycle is its length."""
    return Claim(equal(cycle(i), gamma(i, i)))


@paper.claim("theorem-3", "4.18")
def theorem_3() -> Claim:
    """The mean time between two claims in the same state."""
    by = [stationary_wait, theorem_2, time_as_reward]
    return Claim(equal(gamma(i, i), total(pi(j) / alpha(j), j) / pi(i)), by=by)
