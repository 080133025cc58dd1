"""Section 4.2: the number of claims."""

from sympy import Derivative, Expr, Integral, Rel, exp

from symruin.proof import Claim, equal, given

from .notation import M, M_all, alpha, delta, h, i, j, k, lam, m, paper, t, total, u
from .settings import EXAMPLE, stated


@paper.definition("4.7")
def claims_by_state() -> Claim:
    """The number of claims in one state."""
    return Claim("N_j(t) is the number of k ≤ N(t) with J_k = j, and M_ij(t) = E[N_j(t) | J_0 = i]")


@paper.definition("section-4.2")
def all_states() -> Claim:
    """The expected number of all claims."""
    return Claim(equal(M_all(i, t), total(M(i, j, t), j)))


@paper.premise("section-4.2")
def first_jump() -> Claim:
    """The expected counts, conditioned on the first jump of the environment.

    M is the general solver's, from the resolvent of the environment.
    """
    later = delta(i, j) * alpha(i) * u + total(h(i, k) * M(k, j, t - u))
    right = delta(i, j) * exp(-lam(i) * t) * alpha(i) * t + Integral(lam(i) * exp(-lam(i) * u) * later, (u, 0, t))
    return stated(equal(M(i, j, t), right), ends=(2,))


@paper.claim("4.8")
def integral_equation() -> Claim:
    """The integral equations of the expected counts."""
    later = total(lam(i) * h(i, k) * Integral(exp(-lam(i) * u) * M(k, j, t - u), (u, 0, t)))
    return Claim(equal(M(i, j, t), delta(i, j) * alpha(i) * (1 - exp(-lam(i) * t)) / lam(i) + later), by=[first_jump])


@paper.erratum("4.9", kind="misprint")
def differential_equation() -> tuple[Claim, Claim]:
    """The differential equations of the expected counts.

    As transcribed, M_ij is multiplied by λ_j. It must be λ_i, the rate of leaving the initial state.
    """

    def growth(rate: Expr) -> Rel:
        right = alpha(i) * delta(i, j) - rate * M(i, j, t) + lam(i) * total(h(i, k) * M(k, j, t))
        return equal(Derivative(M(i, j, t), t), right)

    by = [given(integral_equation).diff(t), integral_equation]
    return stated(growth(lam(j)), EXAMPLE), Claim(growth(lam(i)), by=by)


@paper.claim("4.10")
def all_claims() -> Claim:
    """The differential equations of the expected number of all claims."""
    right = alpha(i) - lam(i) * M_all(i, t) + lam(i) * total(h(i, k) * M_all(k, t))
    return Claim(equal(Derivative(M_all(i, t), t), right), by=[given(differential_equation).sum(j, 1, m), all_states])


@paper.claim("section-4.2")
def none_at_first() -> Claim:
    """The boundary condition of (4.9)."""
    return Claim(equal(M(i, j, 0), 0), by=[given(integral_equation).at(t, 0)])
