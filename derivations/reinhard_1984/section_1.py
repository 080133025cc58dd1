"""Section 1: semi-Markov risk models."""

from symruin.proof import Claim

from .notation import paper


@paper.definition("1.1")
def bivariate_kernel() -> Claim:
    """The bivariate semi-Markov kernel."""
    return Claim("Q_ij(x, t) = P[J_(n+1) = j, A_(n+1) ≤ t, B_(n+1) ≤ x | the past, J_n = i]")


@paper.definition("1.2")
def poisson_arrivals() -> Claim:
    """The special case of Poisson arrivals."""
    return Claim("Q_ij(x, t) = (1 − exp(−λt)) Q_ij(x), λ > 0")
