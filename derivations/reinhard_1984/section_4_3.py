"""Section 4.3: recurrence times and the stationary claim process."""

from dataclasses import replace
from functools import cache
from typing import Any

from sympy import Derivative, Integral, Limit, Matrix, Subs, diag, exp, eye, oo, symbols

from symruin.proof import Case, Claim, equal, function, indexed

from .notation import M, V, alpha, delta, gamma, h, i, j, k, lam, m, p, paper, phrase, pi, step, t, total, u, y, z
from .settings import EXAMPLE, TWO, TWO_FIXED, Meanings, Setting, balanced, flow, inverse, stated

cycle = phrase("E(zeta_#1,r)", r"E(\zeta_{#1,r})")
visits = phrase("sum_n taboo_p_#1#2(n)", r"\sum_{n=1}^\infty {}_{#1}p_{#1#2}^{(n)}")
G, wait = function("G", 2), function("F", 2)
limit, star, start = function("R0", 2, "R^0"), function("V*", 2, "V^*"), function("a", 1)


def any_chain(size: int) -> Case:
    """A chain with any positive transition matrix and any real mean rewards."""
    weight, rewards = indexed("w", 2), symbols(f"z_1:{size + 1}", real=True)
    weights = Matrix(size, size, lambda a, b: weight(a + 1, b + 1))
    chain = Matrix(size, size, lambda a, b: weights[a, b] / sum(weights.row(a)))
    law = balanced(chain - eye(size))

    @cache
    def before_return(state: int) -> Any:
        """The mean number of steps taken from each state, until the chain is back."""
        taboo = chain * diag(*(int(a != state) for a in range(1, size + 1)))
        return inverse(eye(size) - taboo).row(state - 1)

    where = {
        m: size,
        pi: lambda a: law[a - 1],
        z: lambda a: rewards[a - 1],
        visits: lambda a, b: before_return(a)[b - 1],
        cycle: lambda a: before_return(a).dot(rewards),
    }
    return Case(f"m = {size}", where=where, over=dict.fromkeys((i, k), range(1, size + 1)))


@paper.claim("theorem-2", "4.11")
def theorem_2() -> Claim:
    """The mean reward between two visits to a state.

    The chain has any positive transition matrix, and the mean reward comes from the chain stopped at its return.
    ζ is read as the sum of the rewards over one cycle: as transcribed, its definition has a stray expectation and a
    garbled lower limit. That cycles are independent and alike is the strong Markov property, and is not checked.
    """
    return Claim(equal(cycle(i), total(pi(j) * z(j), j) / pi(i)), cases=[any_chain(2), any_chain(3)])


@paper.claim("section-4.3")
def taboo_probabilities() -> Claim:
    """The mean number of visits to k between two visits to i."""
    return Claim(equal(visits(i, k), pi(k) / pi(i)), cases=[any_chain(2), any_chain(3)])


@paper.definition("4.12")
def first_claim_in_a_state() -> Claim:
    """The law of the time of the first claim in state j."""
    return Claim("G_ij(t) = P[N_j(t) > 0 | J_0 = i]")


@paper.definition("4.13")
def mean_time() -> Claim:
    """The mean of that time."""
    return Claim(equal(gamma(i, j), Integral(t * Derivative(G(i, j, t), t), (t, 0, oo))))


def first_event(after_claim: Any, after_jump: Any) -> Any:
    """The mean of a quantity, by whether a claim or a jump comes first."""
    both = alpha(i) * after_claim + lam(i) * after_jump
    return Integral(exp(-(alpha(i) + lam(i)) * t) * both, (t, 0, oo))


@paper.transcription("4.14")
def mean_time_by_first_event() -> Claim:
    """The mean times, conditioned on the first event.

    γ is the general solver's. The first factor is transcribed as σ_ij, which is defined nowhere, and is read as δ_ij.
    """
    jump = total(h(i, k) * (t + gamma(k, j)))
    right = delta(i, j) * first_event(t, jump) + (1 - delta(i, j)) * first_event(t + gamma(i, j), jump)
    return stated(equal(gamma(i, j), right))


@paper.erratum("4.15", kind="misprint", transcription=True)
def linear_system() -> tuple[Claim, Claim]:
    """The linear system for the mean times.

    As transcribed, the sum over k is weighted by h_ij. It must be h_ik, as in (4.14).
    """

    def system(weight: Any) -> Any:
        rate = alpha(i) + lam(i)
        left = (lam(i) + delta(i, j) * alpha(i)) / rate * gamma(i, j)
        return equal(left, 1 / rate + lam(i) / rate * total(weight * gamma(k, j)))

    return stated(system(h(i, j)), EXAMPLE), stated(system(h(i, k)))


@paper.transcription("section-4.3")
def mean_wait_by_first_event() -> Claim:
    """The two equations for the mean wait until the next claim."""
    rate = alpha(i) + lam(i)
    statements = [
        equal(z(i), first_event(t, total(h(i, j) * (t + z(j)), j))),
        equal(z(i), 1 / rate + lam(i) / rate * total(h(i, j) * z(j), j)),
    ]
    return stated(statements)


@paper.claim("4.16")
def mean_wait() -> Claim:
    """The mean wait until the next claim.

    z_i is the mean lifetime of the environment stopped at the first claim.
    """
    return stated(equal(z(i), total(p(i, j) / alpha(j), j)))


@paper.claim("4.17")
def stationary_wait() -> Claim:
    """The mean wait under the stationary law."""
    return stated(equal(total(pi(i) * z(i), i), total(pi(j) / alpha(j), j)))


@paper.claim("theorem-3", "4.18")
def theorem_3() -> Claim:
    """The mean time between two claims in the same state.

    γ is the general solver's, from the environment stopped at the first claim in that state.
    """
    return stated(equal(gamma(i, i), total(pi(j) / alpha(j), j) / pi(i)))


@paper.erratum("4.19", kind="misprint")
def renewal_equation() -> tuple[Claim, Claim]:
    """The renewal equations of the expected counts.

    As transcribed, the integrand has M_ij. After a claim in state j the count starts again from j, so it must be
    M_jj. G comes from the environment stopped at the first claim in state j.
    """

    def first_claim(setting: Setting) -> Meanings:
        flows = {b: flow(setting.until_claim_in(b), t) for b in setting.states}
        return {G: lambda a, b, time: 1 - sum(flows[b].row(a - 1).xreplace({t: time}))}

    def renewal(restart: Any) -> Any:
        return equal(M(i, j, t), Integral((1 + M(restart, j, t - u)) * Derivative(G(i, j, u), u), (u, 0, t)))

    return stated(renewal(i), EXAMPLE, where=first_claim), stated(renewal(j), TWO, where=first_claim)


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

    def rate(a: Any, b: Any) -> Any:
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
def last_and_present(setting: Setting) -> Any:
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


@paper.claim("4.25")
def initial_law() -> Claim:
    """The initial law of the stationary chain.

    The a_i are the long-run law of the state at the last claim, and so sum to 1.
    """
    return stated([equal(start(i), z(i) / gamma(i, i)), equal(total(z(i) / gamma(i, i), i), 1)], where=long_run)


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

    def joint(a: int, b: int, span: Any, time: Any) -> Any:
        none_yet = start(a) * (star(a, b, time + span) - star(a, b, time))
        return none_yet + Integral(rate(a, y) * (V(a, b, time + span - y) - V(a, b, time - y)), (y, 0, time))

    def claim_rate(a: int, time: Any) -> Any:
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
    rational = replace(TWO_FIXED, label="two states whose kernel has rational exponents", intensities=[3, 1])
    return stated(statement, rational, where=lambda setting: {**long_run(setting), **delayed})
