"""Section 2: risk processes in a Markovian environment."""

from functools import cache

from sympy import Derivative, Integral, Limit, Matrix, Subs, exp, oo

from symruin.proof import Claim, equal, function

from .notation import F, V, alpha, h, i, j, k, p, paper, phrase, step, t, total, u, x
from .settings import EXAMPLE, TWO, TWO_RATIONAL, Meanings, Setting, flow, stated

Q = function("Q", 2)


@paper.definition("2.1")
def environment() -> Claim:
    """The environment process."""
    return Claim("P[I_(n+1) = j, Y_(n+1) ≤ t | the past, I_n = i] = h_ij (1 − exp(−λ_i t))")


@paper.definition("section-2")
def rows() -> Claim:
    """H is a transition matrix."""
    return Claim(equal(total(h(i, k)), 1))


@paper.claim("2.2")
def jump_chain() -> Claim:
    """H is the transition matrix of the environment's jumps.

    The probability is that of the clock for state j ringing first, among exponential clocks with the model's rates.
    """
    chance = phrase("P[I_(n+1) = #2 | I_n = #1]", r"P[I_{n+1} = #2 \mid I_n = #1]")

    def race(setting: Setting) -> Meanings:
        rates = setting.rates
        return {chance: lambda a, b: Integral(rates[a - 1][b - 1] * exp(-sum(rates[a - 1]) * t), (t, 0, oo))}

    return stated(equal(h(i, j), chance(i, j)), TWO, where=race)


@paper.definition("2.3")
def state_at_a_claim() -> Claim:
    """The state at a claim."""
    return Claim("J_n = I(U_n)")


@paper.definition("2.4")
def claim_law() -> Claim:
    """The claim law of a state."""
    return Claim("F_i(x) = P[B_n ≤ x | J_n = i]")


@paper.transcription("2.5")
def one_claim() -> Claim:
    """One claim in a short time has probability α_i h + o(h).

    The probability is that of one exponential wait ending within h and the next one not. Its value and slope at
    h = 0 are checked.
    """
    chance = phrase("P[N(t+#2) = n+1 | N(t) = n, I = #1]", r"P[N(t+#2) = n+1 \mid N(t) = n, I = #1]")
    once = {chance: lambda a, span: Integral(alpha(a) * exp(-alpha(a) * u) * exp(-alpha(a) * (span - u)), (u, 0, span))}
    statements = [equal(chance(i, 0), 0), equal(Subs(Derivative(chance(i, step), step), step, 0), alpha(i))]
    return Claim(statements, where=once, over={i: (1,)})


@cache
def no_claim_yet(setting: Setting) -> Matrix:
    """The probabilities of no claim by time u and of each state then."""
    return flow(setting.waiting, u)


def next_claim(setting: Setting) -> Meanings:
    """Q_ij(x, t): in state j, claims up to x arrive at the rate α_j F_j(x)."""
    return {
        Q: lambda a, b, size, time: Integral(no_claim_yet(setting)[a - 1, b - 1] * alpha(b) * F(b, size), (u, 0, time))
    }


@paper.erratum("2.6", kind="misprint")
def markov_renewal_kernel() -> tuple[Claim, Claim]:
    """The kernel of the claim arrivals.

    As transcribed, the event bounds A_n, which the condition already fixes. At n = 0, where A_0 = 0, the right side
    is then p_ij for every t. The wait that is meant is A_(n+1), whose law is integrated from the environment
    stopped at the first claim.
    """
    past = phrase("P[J_(n+1) = #2, A_n <= #3 | J_n = #1]", r"P[J_{n+1} = #2, A_n \le #3 \mid J_n = #1]")
    coming = phrase("P[J_(n+1) = #2, A_(n+1) <= #3 | J_n = #1]", r"P[J_{n+1} = #2, A_{n+1} \le #3 \mid J_n = #1]")

    def events(setting: Setting) -> Meanings:
        return {
            past: lambda a, b, _: p(a, b),
            coming: lambda a, b, time: Integral(no_claim_yet(setting)[a - 1, b - 1] * alpha(b), (u, 0, time)),
        }

    return (
        stated(equal(V(i, j, t), past(i, j, t)), EXAMPLE, where=events),
        stated(equal(V(i, j, t), coming(i, j, t)), TWO, where=events),
    )


@paper.transcription("2.7")
def factorised_kernel() -> Claim:
    """The bivariate kernel factorises.

    Q is integrated from the environment stopped at the first claim, and V is the general solver's.
    """
    return stated(equal(Q(i, j, x, t), V(i, j, t) * F(j, x)), TWO_RATIONAL, where=next_claim)


@paper.premise("2.8")
def transition_matrix() -> Claim:
    """The transition probabilities are the kernel's total masses."""
    statements = [equal(p(i, j), Limit(Limit(Q(i, j, x, t), x, oo), t, oo)), equal(p(i, j), Limit(V(i, j, t), t, oo))]
    return stated(statements, TWO_RATIONAL, where=next_claim)
