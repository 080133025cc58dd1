"""Section 4.1: the states at claims."""

from sympy import Matrix, Sum, oo

from symruin.proof import Claim, equal, given, matrix

from .notation import (
    STATES,
    A,
    D,
    Em,
    H,
    K,
    Lm,
    P,
    alpha,
    delta,
    eta,
    h,
    i,
    j,
    k,
    lam,
    m,
    n,
    p,
    paper,
    phrase,
    pi,
    square,
    total,
)
from .section_3 import chain, matrices
from .settings import THREE_FIXED, TWO, Meanings, Setting, spectral, stated

Dm, Am = square("D", lambda a, b: delta(a, b) * D(a))(), square("A", lambda a, b: delta(a, b) * A(a))()
pi_row, eta_row = matrix("pi", pi, columns=STATES)(), matrix("eta", eta, columns=STATES)()
NORM = total(alpha(j) * eta(j) / lam(j), j)


@paper.premise("4.1")
def stationary_jumps() -> Claim:
    """The stationary law of the environment's jumps.

    η_i is the share of jumps that leave state i, from the general solver's stationary law in time. The sentence
    before the equation names the chain J_n, and is read as being about I_n.
    """

    def shares(setting: Setting) -> Meanings:
        flows = [share * rate for share, rate in zip(setting.model.info().stationary, setting.exits)]
        return {eta: lambda a: flows[a - 1] / sum(flows)}

    return stated([eta(i) > 0, equal(total(eta(i) * h(i, j), i), eta(j))], where=shares)


@paper.definition("4.2")
def stationary_claims() -> Claim:
    """The vector π, which Theorem 1 shows to be the stationary law of the states at claims."""
    return Claim(equal(pi(i), alpha(i) * eta(i) / lam(i) / NORM))


@paper.claim("theorem-1", "4.2")
def theorem_1() -> Claim:
    """(4.2) is a law, and the chain of the states at claims leaves it fixed.

    On the instance, π is solved from the general solver's transition matrix.
    """
    statements = [pi(i) > 0, equal(total(pi(i), i), 1), equal(total(pi(i) * p(i, j), i), pi(j))]
    return Claim(statements, by=[given(stationary_jumps)[0], stationary_claims, invariance])


@paper.claim("theorem-1")
def ergodic() -> Claim:
    """Every transition probability is positive, so the chain is irreducible and aperiodic.

    Here and below, the case m = 2 has λ_i h_ij = q_ij for any positive q_ij, so that h_ii need not be 0.
    """
    return stated(p(i, j) > 0, TWO)


@paper.claim("4.3", expect="confirmed")
def neumann_series() -> Claim:
    """The transition probabilities as a series.

    The powers of L(0) come from its eigenvalues, and the series is summed exactly.
    """
    power = phrase("(L^#3(0))_#1#2", r"\left(L^{#3}(0)\right)_{#1#2}")

    def powers(setting: Setting) -> Meanings:
        rates = Matrix(setting.rates)
        matrix = Matrix(*rates.shape, lambda a, b: rates[a, b] / (setting.intensities[a] + setting.exits[a]))
        general = spectral(matrix, list(matrix.eigenvals()), lambda value: value**n)
        return {power: lambda a, b, count: general[a - 1, b - 1].xreplace({n: count})}

    series = Sum(power(i, j, n) * alpha(j) / (alpha(j) + lam(j)), (n, 0, oo))
    return stated(equal(p(i, j), series), THREE_FIXED, where=powers)


@paper.definition("4.4")
def diagonals() -> Claim:
    """The diagonal matrices D and A, by their diagonal entries, and the norming factor K."""
    return Claim([equal(D(i), lam(i) / (alpha(i) + lam(i))), equal(A(i), alpha(i) / lam(i)), equal(K, 1 / NORM)])


@paper.claim("section-4.1")
def identities() -> Claim:
    """L(0), E(0) and π in terms of these."""
    statements = [equal(Lm(0), Dm * H), equal(Em(0), 1 - Dm), equal(pi_row, K * eta_row * Am), equal(Am * Dm, 1 - Dm)]
    return Claim(statements, by=[given(stationary_jumps)[0], matrices, stationary_claims, diagonals])


@paper.claim("4.5")
def first_step() -> Claim:
    """(3.6) in terms of D and H."""
    return Claim(equal(P, 1 - Dm + Dm * H * P), by=[chain, matrices, diagonals])


@paper.claim("4.6")
def invariance() -> Claim:
    """P leaves π fixed."""
    middle = pi_row - K * eta_row * ((1 - Dm) - (1 - Dm * H) * P)
    balance = given(stationary_jumps)[1].at(j, k).times(p(k, j)).sum(k, 1, m)
    weighted = [given(first_step).times(row) for row in (pi_row, eta_row)]
    by = [*weighted, balance, given(stationary_jumps)[0], stationary_claims, diagonals]
    return Claim([equal(pi_row * P, middle), equal(middle, pi_row)], by=by)
