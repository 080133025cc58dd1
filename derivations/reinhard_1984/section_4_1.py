"""Section 4.1: the states at claims."""

from sympy import Matrix, Sum, Symbol, oo

from symruin.proof import Claim, equal, function

from .notation import E, L, alpha, delta, eta, h, i, j, k, lam, n, p, paper, phrase, pi, total
from .settings import THREE_FIXED, Meanings, Setting, spectral, stated

D, A, K = function("D", 1), function("A", 1), Symbol("K")
DIAGONALS = {
    D: lambda a: lam(a) / (alpha(a) + lam(a)),
    A: lambda a: alpha(a) / lam(a),
    K: 1 / total(alpha(j) * eta(j) / lam(j), j),
}
STATIONARY = alpha(i) * eta(i) / lam(i) / total(alpha(j) * eta(j) / lam(j), j)


@paper.claim("4.1")
def stationary_jumps() -> Claim:
    """The stationary law of the environment's jumps.

    η_i is the share of jumps that leave state i, from the general solver's stationary law in time. The sentence
    before the equation names the chain J_n, and is read as being about I_n.
    """

    def shares(setting: Setting) -> Meanings:
        flows = [share * rate for share, rate in zip(setting.model.info().stationary, setting.exits)]
        return {eta: lambda a: flows[a - 1] / sum(flows)}

    return stated([eta(i) > 0, equal(total(eta(i) * h(i, j), i), eta(j))], where=shares)


@paper.claim("4.2")
def stationary_claims() -> Claim:
    """The stationary law of the states at claims.

    π is solved from the general solver's transition matrix, and η from H.
    """
    return stated(equal(pi(i), STATIONARY))


@paper.claim("theorem-1")
def theorem_1() -> Claim:
    """The states at claims form an ergodic chain with the stationary law (4.2).

    Every transition probability is positive, so the chain is irreducible and aperiodic. The formula (4.2) sums to 1
    and is left fixed by the general solver's transition matrix.
    """
    statements = [p(i, j) > 0, equal(total(pi(i), i), 1), equal(total(pi(i) * p(i, j), i), pi(j))]
    return stated(statements, where=lambda _: {pi: lambda a: K * alpha(a) * eta(a) / lam(a), K: DIAGONALS[K]})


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
def diagonal_matrices() -> Claim:
    """The diagonal matrices D and A, by their diagonal entries."""
    return Claim([equal(D(i), lam(i) / (alpha(i) + lam(i))), equal(A(i), alpha(i) / lam(i))])


@paper.claim("section-4.1")
def matrix_identities() -> Claim:
    """L(0) = DH, E(0) = I − D, π = KηA and AD = I − D, entry by entry."""
    statements = [
        equal(L(i, j, 0), D(i) * h(i, j)),
        equal(E(i, j, 0), delta(i, j) * (1 - D(i))),
        equal(pi(i), K * eta(i) * A(i)),
        equal(A(i) * D(i), 1 - D(i)),
    ]
    return stated(statements, where=lambda _: DIAGONALS)


@paper.transcription("4.5")
def first_step() -> Claim:
    """P = I − D + DHP, entry by entry."""
    right = delta(i, j) * (1 - D(i)) + D(i) * total(h(i, k) * p(k, j))
    return stated(equal(p(i, j), right), where=lambda _: DIAGONALS)


@paper.claim("4.6")
def invariance() -> Claim:
    """πP = π − Kη[(I − D) − (I − DH)P] = π, entry by entry."""
    bracket = delta(i, j) * (1 - D(i)) - total((delta(i, k) - D(i) * h(i, k)) * p(k, j))
    middle = pi(j) - K * total(eta(i) * bracket, i)
    return stated([equal(total(pi(i) * p(i, j), i), middle), equal(middle, pi(j))], where=lambda _: DIAGONALS)
