"""Section 3: the equations for the severity of ruin, for any number of states and any claim laws."""

from sympy import Abs, Derivative, Expr, Integral, Limit, Rational, Sum, Symbol, oo

import symruin as sr
from symruin.proof import Claim, equal, function, given

from .instances import classical, three_state_model, three_states
from .notation import (
    F,
    G,
    alpha,
    c,
    i,
    intensity,
    k,
    lam,
    m,
    one_F,
    one_G,
    one_psi,
    p,
    paper,
    premium,
    psi,
    t,
    u,
    x,
    y,
    z,
)
from .section_2 import claim_laws

h, share = Symbol("h", nonnegative=True), lam(i) / premium(i)


def after_claim(at: Expr) -> Expr:
    return Integral(psi(i, at - x, y) * Derivative(F(i, x), x), (x, 0, at)) + 1 - F(i, at + y)


def after_change(at: Expr) -> Expr:
    return Sum(p(i, k) * psi(k, at, y), (k, 1, m))


def exchange(end: Expr) -> Expr:
    """The last term of (7) and (9)."""
    return alpha(i) / premium(i) * Integral(psi(i, u, y) - after_change(u), (u, 0, end))


LARGE_CLAIMS = Integral(1 - F(i, u + y), (u, 0, t))


@paper.definition("3")
def severity_of_ruin() -> Claim:
    """The severity of ruin."""
    return Claim("ψ_i(u, y) = P(T < ∞ and Z(T) < −y | Z(0) = u, I(0) = i)")


@paper.premise("section-3")
def at_no_deficit() -> Claim:
    """At y = 0 the severity of ruin is the ruin probability.

    The general solver solves the two events separately.
    """
    return Claim(equal(psi(i, u, 0), psi(i, u)), cases=[three_states()])


@paper.premise("4")
def complement() -> Claim:
    """G, the probability of ruin with a deficit of at most y.

    The general solver solves the three events separately.
    """
    return Claim(equal(G(i, u, y), psi(i, u) - psi(i, u, y)), cases=[three_states()])


@paper.claim("theorem-1", "5")
def theorem_1() -> Claim:
    """The integro-differential equations."""
    right = (alpha(i) + lam(i)) * psi(i, u, y) - lam(i) * after_claim(u) - alpha(i) * after_change(u)
    return Claim(equal(premium(i) * Derivative(psi(i, u, y), u), right), by=[short_interval])


@paper.premise("6")
def short_interval() -> Claim:
    """What can happen in a short time h, up to o(h).

    ψ is the general solver's closed form. That solver starts from (5), so the next entry checks it by simulation.
    """
    later = u + premium(i) * h
    right = (
        (1 - alpha(i) * h - lam(i) * h) * psi(i, later, y)
        + lam(i) * h * after_claim(later)
        + alpha(i) * h * after_change(later)
    )
    return Claim(equal(Limit((psi(i, u, y) - right) / h, h, 0), 0), cases=[three_states()])


@paper.claim("6", expect="confirmed")
def simulated_paths() -> Claim:
    """The ψ that meets (6) is the severity of ruin: simulated paths agree with it, to about four standard errors."""
    quantity, simulated = three_state_model().ruin(deficit_over=Rational(1, 4)), function("psi_simulated", 1)
    runs = [sr.simulate(quantity, 1, state, paths=20_000) for state in (1, 2, 3)]
    error = Rational(f"{4 * max(run.standard_error for run in runs):.1g}")
    where = {simulated: lambda n: Rational(f"{runs[n - 1].estimate:.4f}")}
    return Claim(Abs(psi(i, 1, Rational(1, 4)) - simulated(i)) < error, where=where, cases=[three_states()])


@paper.premise("section-3")
def no_ruin_from_afar() -> Claim:
    """Under net profit, the severity of ruin tends to 0 as the surplus grows."""
    return Claim(equal(Limit(psi(i, u, y), u, oo), 0), cases=[three_states()])


@paper.claim("proposition-1", "7")
def proposition_1() -> Claim:
    """The integral equations."""
    renewal = Integral(psi(i, t - u, y) * (1 - F(i, u)), (u, 0, t))
    right = psi(i, 0, y) + share * renewal - share * LARGE_CLAIMS + exchange(t)
    return Claim(equal(psi(i, t, y), right), by=[given(reordered_integrals)[1]])


@paper.erratum("proposition-1", kind="misprint")
def integrated_equation() -> tuple[Claim, Claim]:
    """In the proposition's proof: (5) integrated from 0 to t.

    As transcribed, the last sum holds ψ_i where it needs ψ_k. The next line has ψ_k, and the proposition stands.
    """

    def claim(index: Symbol) -> Claim:
        right = (
            premium(i) * psi(i, 0, y)
            + (lam(i) + alpha(i)) * Integral(psi(i, u, y), (u, 0, t))
            - lam(i) * LARGE_CLAIMS
            - lam(i) * Integral(psi(i, u - x, y) * Derivative(F(i, x), x), (x, 0, u), (u, 0, t))
            - alpha(i) * Sum(p(i, k) * Integral(psi(index, u, y), (u, 0, t)), (k, 1, m))
        )
        return Claim(equal(premium(i) * psi(i, t, y), right), by=[given(theorem_1).integral(u, 0, t)])

    return claim(i), claim(k)


@paper.claim("proposition-1")
def reordered_integrals() -> Claim:
    """In the proposition's proof: the order of integration is changed, and then one integral is taken by parts."""
    common = psi(i, 0, y) - share * LARGE_CLAIMS + exchange(t)
    swapped = Integral(Integral(psi(i, z, y), (z, 0, t - x)) * Derivative(F(i, x), x), (x, 0, t))
    by_parts = Integral(psi(i, t - u, y) * F(i, u), (u, 0, t))
    statements = [
        equal(psi(i, t, y), common + share * Integral(psi(i, u, y), (u, 0, t)) - share * swapped),
        equal(psi(i, t, y), common + share * Integral(psi(i, t - u, y), (u, 0, t)) - share * by_parts),
    ]
    return Claim(statements, by=[integrated_equation, claim_laws])


@paper.definition("section-3")
def one_state() -> Claim:
    """The classical model: with m = 1 the index is dropped, and no change leads to another state."""
    names = [equal(one_psi(u, y), psi(1, u, y)), equal(one_G(u, y), G(1, u, y)), equal(one_F(x), F(1, x))]
    return Claim([*names, equal(intensity, lam(1)), equal(c, premium(1)), equal(p(1, 1), 1)])


@paper.claim("8")
def renewal_equation() -> Claim:
    """The renewal equation of the classical model."""
    renewal = Integral(one_psi(u - x, y) * (1 - one_F(x)), (x, 0, u))
    right = one_psi(0, y) + intensity / c * renewal - intensity / c * Integral(1 - one_F(x + y), (x, 0, u))
    by = [given(proposition_1).at(t, u), one_state]
    return Claim(equal(one_psi(u, y), right), assuming=[equal(m, 1)], by=by, cases=[classical()])


@paper.claim("proposition-2", "9")
def proposition_2() -> Claim:
    """The values at u = 0, wherever the last integral converges."""
    right = share * Integral(1 - F(i, u), (u, y, oo)) - exchange(oo)
    return Claim(equal(psi(i, 0, y), right), by=[given(proposition_1).limit(t, oo), no_ruin_from_afar, claim_laws])


@paper.claim("section-3")
def classical_severity() -> Claim:
    """ψ(0, y) in the classical model."""
    statement = equal(one_psi(0, y), intensity / c * Integral(1 - one_F(u), (u, y, oo)))
    by = [given(renewal_equation).limit(u, oo), no_ruin_from_afar, claim_laws, one_state]
    return Claim(statement, assuming=[equal(m, 1)], by=by)


@paper.claim("section-3")
def classical_deficit() -> Claim:
    """G(0, y) in the classical model."""
    statement = equal(one_G(0, y), intensity / c * Integral(1 - one_F(u), (u, 0, y)))
    events = [given(each).at(u, 0) for each in (complement, at_no_deficit)]
    by = [classical_severity, given(classical_severity).limit(y, 0), *events, claim_laws, one_state]
    return Claim(statement, assuming=[equal(m, 1)], by=by)
