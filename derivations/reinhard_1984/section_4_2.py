"""Section 4.2: the number of claims."""

from typing import Any

from sympy import Derivative, Integral, exp

from symruin.proof import Claim, equal, function

from .notation import M, alpha, delta, h, i, j, k, lam, paper, t, total, u
from .settings import EXAMPLE, THREE_FIXED, TWO, stated


@paper.definition("4.7")
def claims_by_state() -> Claim:
    """The number of claims in one state."""
    return Claim("N_j(t) is the number of k ≤ N(t) with J_k = j, and M_ij(t) = E[N_j(t) | J_0 = i]")


@paper.claim("section-4.2")
def counts_by_first_jump() -> Claim:
    """The expected counts, conditioned on the first jump of the environment."""
    later = delta(i, j) * alpha(i) * u + total(h(i, k) * M(k, j, t - u))
    right = delta(i, j) * exp(-lam(i) * t) * alpha(i) * t + Integral(lam(i) * exp(-lam(i) * u) * later, (u, 0, t))
    return stated(equal(M(i, j, t), right), TWO)


COUNTS = equal(
    M(i, j, t),
    delta(i, j) * alpha(i) * (1 - exp(-lam(i) * t)) / lam(i)
    + total(lam(i) * h(i, k) * Integral(exp(-lam(i) * u) * M(k, j, t - u), (u, 0, t))),
)


@paper.claim("4.8")
def integral_equation() -> Claim:
    """The integral equations of the expected counts.

    M is the general solver's, from the resolvent of the environment.
    """
    return stated(COUNTS, TWO)


def growth(rate: Any) -> Any:
    right = alpha(i) * delta(i, j) - rate * M(i, j, t) + lam(i) * total(h(i, k) * M(k, j, t))
    return equal(Derivative(M(i, j, t), t), right)


@paper.erratum("4.9", kind="misprint", transcription=True)
def differential_equation() -> tuple[Claim, Claim]:
    """The differential equations of the expected counts.

    As transcribed, M_ij is multiplied by λ_j. It must be λ_i, the rate of leaving the initial state.
    """
    return stated(growth(lam(j)), EXAMPLE), stated(growth(lam(i)), TWO)


every = function("M", 1)
ALL_STATES = {every: lambda a, time: total(M(a, j, time), j)}
ALL_COUNTS = equal(Derivative(every(i, t), t), alpha(i) - lam(i) * every(i, t) + lam(i) * total(h(i, k) * every(k, t)))


@paper.transcription("4.10")
def all_claims() -> Claim:
    """The differential equations of the expected number of all claims."""
    return stated(ALL_COUNTS, TWO, where=lambda _: ALL_STATES)


@paper.claim("4.8", "4.10", expect="confirmed")
def counts_for_three_states() -> Claim:
    """The equations of the expected counts, for three states."""
    return stated([COUNTS, ALL_COUNTS], THREE_FIXED, where=lambda _: ALL_STATES)
