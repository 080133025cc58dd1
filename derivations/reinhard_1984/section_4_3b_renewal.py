"""Section 4.3, from (4.19): the renewal theorem and the stationary claim process."""

from functools import cache

from sympy import Derivative, Expr, Integral, Limit, Matrix, Rel, Subs, diag, oo, symbols

from symruin.proof import Claim, equal, function, given

from .notation import (
    M,
    V,
    gamma,
    i,
    j,
    k,
    p,
    paper,
    phrase,
    step,
    t,
    total,
    u,
    y,
    z,
)
from .section_4_3a_recurrence import POSITIVE, G, stationary_wait, theorem_3
from .settings import EXAMPLE, TWO, TWO_RATIONAL, Meanings, Setting, balanced, flow, stated

wait = function("F", 2)
limit, star, start = function("R0", 2, "R^0"), function("V*", 2, "V^*"), function("a", 1)


@paper.erratum("4.19", kind="misprint")
def renewal_equation() -> tuple[Claim, Claim]:
    """The renewal equations of the expected counts.

    As transcribed, the integrand has M_ij. After a claim in state j the count starts again from j, so it must be
    M_jj. G comes from the environment stopped at the first claim in state j.
    """

    def first_claim(setting: Setting) -> Meanings:
        flows = {b: flow(setting.until_claim_in(b), t) for b in setting.states}
        return {G: lambda a, b, time: 1 - sum(flows[b].row(a - 1).xreplace({t: time}))}

    def renewal(restart: Expr) -> Rel:
        return equal(M(i, j, t), Integral((1 + M(restart, j, t - u)) * Derivative(G(i, j, u), u), (u, 0, t)))

    return stated(renewal(i), EXAMPLE, where=first_claim), stated(renewal(j), EXAMPLE, where=first_claim)


INCREMENT = Limit(M(i, j, t + step) - M(i, j, t), t, oo)


@paper.erratum("section-4.3", kind="misprint")
def sentence_on_increments() -> tuple[Claim, Claim]:
    """The limit of the increments, in the sentence before (4.20).

    As transcribed, the sentence has γ_ij. The equation itself has γ_jj, which is right.
    """
    return stated(equal(INCREMENT, step / gamma(i, j)), EXAMPLE), stated(equal(INCREMENT, step / gamma(j, j)), EXAMPLE)


@paper.claim("4.20")
def increments() -> Claim:
    """The limit of the expected number of claims in a window of length h."""
    return stated(equal(INCREMENT, step / gamma(j, j)), TWO)


@paper.erratum("4.21", follows=sentence_on_increments)
def long_run_rate() -> tuple[Claim, Claim]:
    """The long-run rate of claims in a state.

    As transcribed, the limit is 1/γ_ij. It does not depend on the initial state, and is 1/γ_jj. The limit is taken
    by l'Hôpital's rule.
    """

    def rate(a: Expr, b: Expr) -> Expr:
        return Limit(M(a, b, t) / t, t, oo)

    def slopes(setting: Setting) -> Meanings:
        return {rate(a, b): Limit(Derivative(M(a, b, t), t), t, oo) for a in setting.states for b in setting.states}

    return (
        stated(equal(rate(i, j), 1 / gamma(i, j)), EXAMPLE, where=slopes),
        stated(equal(rate(i, j), 1 / gamma(j, j)), TWO, where=slopes),
    )


@paper.definition("4.22")
def conditional_wait() -> Claim:
    """The law of a wait given its two states, and the joint law of the last and the next claim."""
    return Claim(
        "F_ij(t) = V_ij(t) / p_ij, and R^(i)_jk(u, t) = P[J_N(t) = j, J_(N(t)+1) = k, U_(N(t)+1) ≤ t + u | J_0 = i]"
    )


@cache
def last_and_present(setting: Setting) -> Matrix:
    """The stationary law of the Markov chain of pairs: the state at the last claim, and the state now.

    A pair (j, j) is entered by claims in state j, and pairs then move as the environment does until the next claim.
    """
    shares = balanced(setting.generator)
    return diag(*(share * rate for share, rate in zip(shares, setting.intensities))) * setting.occupation


def long_run(setting: Setting) -> Meanings:
    pairs = last_and_present(setting)
    carried = cache(lambda: pairs * setting.kernel)
    return {
        wait: lambda a, b, time: V(a, b, time) / p(a, b),
        limit: lambda a, b, time: carried()[a - 1, b - 1].xreplace({t: time}),
        start: lambda a: sum(pairs.row(a - 1)),
    }


@paper.claim("4.23")
def limit_law() -> Claim:
    """The limit law of the last and the next claim.

    The state at the last claim and the present state form an ergodic Markov chain. The limit, which the paper names
    R⁰, is its stationary law carried to the next claim by the kernel.
    """
    right = p(j, k) / gamma(j, j) * Integral(1 - wait(j, k, y), (y, 0, u))
    return stated(equal(limit(j, k, u), right), TWO, where=long_run)


@paper.definition("4.24")
def delayed_chain() -> Claim:
    """The chain whose first claim has the kernel V*."""
    return Claim(
        "the first step has the kernel V*_ij(u) F_j(x), where V*_ij(u) = γ_ii R⁰_ij(u) / z_i, "
        "and every later step has V_ij(u) F_j(x)"
    )


@paper.premise("4.25")
def initial_law() -> Claim:
    """The initial law of the stationary chain.

    The a_i are the long-run law of the state at the last claim, from the chain of pairs.
    """
    return stated(equal(start(i), z(i) / gamma(i, i)), where=long_run)


@paper.claim("4.25")
def initial_law_sums_to_one() -> Claim:
    """The numbers z_i / γ_ii sum to 1."""
    by = [stationary_wait, given(theorem_3).substituted(), POSITIVE]
    return Claim(equal(total(z(i) / gamma(i, i), i), 1), by=by)


@paper.claim("4.26", expect="confirmed")
def stationarity() -> Claim:
    """Started from (4.24) and (4.25), the chain is stationary.

    The probability is built from the delayed chain, for every t and u: either no claim has come by t, or the last
    one came at some earlier time, at the rate that the first step and the expected counts give.
    """
    chance = phrase(
        "P[J_N(#4) = #1, J_(N(#4)+1) = #2, U_(N(#4)+1) <= #4 + #3]",
        r"P[\bar J_{\bar N(#4)} = #1, \bar J_{\bar N(#4)+1} = #2, \bar U_{\bar N(#4)+1} \le #4 + #3]",
    )
    first, rate = function("first", 1), function("rate", 1)
    r, w = symbols("r w", positive=True)

    def joint(a: int, b: int, span: Expr, time: Expr) -> Expr:
        none_yet = start(a) * (star(a, b, time + span) - star(a, b, time))
        return none_yet + Integral(rate(a, y) * (V(a, b, time + span - y) - V(a, b, time - y)), (y, 0, time))

    def claim_rate(a: int, time: Expr) -> Expr:
        later = total(first(k, time - r) * Derivative(M(k, a, r), r))
        return first(a, time) + Integral(later, (r, 0, time))

    delayed = {
        start: lambda a: z(a) / gamma(a, a),
        star: lambda a, b, time: gamma(a, a) / z(a) * limit(a, b, time),
        first: lambda b, time: Subs(Derivative(total(start(i) * star(i, b, w), i), w), w, time),
        rate: claim_rate,
        chance: joint,
    }
    statement = equal(chance(j, k, u, t), limit(j, k, u))
    return stated(statement, TWO_RATIONAL, where=lambda setting: {**long_run(setting), **delayed})
