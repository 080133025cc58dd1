"""Section 5.1: the surplus at claim times as a random walk."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from sympy import Derivative, Expr, Integral, Rational, Symbol, exp, oo

from symruin.proof import Case, Claim, equal, function, given, matrix, measured

from .notation import (
    STATES,
    Em,
    F,
    K,
    Lm,
    R,
    alpha,
    b,
    c,
    d,
    eta,
    h,
    i,
    income,
    j,
    k,
    lam,
    m,
    mu,
    p,
    paper,
    phrase,
    pi,
    t,
    total,
    u,
    x,
    y,
    z,
    zeta,
)
from .section_2 import rows
from .section_3 import chain, matrices, regular
from .section_4_1 import diagonals, stationary_claims, stationary_jumps
from .section_4_3a_recurrence import POSITIVE, STATIONARY, cycles, first_event, mean_wait, taboo_probabilities, visits
from .settings import EXPONENTIAL, THREE_FIXED, Meanings, Setting, inverse, stated

cycle, premium = function("E(D)", 1, "E(D)"), Symbol("c", positive=True)
GAIN = c(j) / alpha(j) - mu(j)


def after_claim(value: Callable[[Expr], Expr], level: Expr, state: Expr = i) -> Expr:
    """The mean of a function of the surplus after a claim, which is 0 after ruin."""
    return Integral(value(level - y) * Derivative(F(state, y), y), (y, 0, level))


@paper.definition("5.1")
def premium_income() -> Claim:
    """The premiums received by time t."""
    return Claim("A^c(t) = Σ_(k=1..N_e(t)) c_I(k−1) (T_k − T_(k−1)) + c_I(N_e(t)) (t − T_N_e(t))")


@paper.definition("5.2")
def aggregate_claims() -> Claim:
    """The claims paid by time t."""
    return Claim("B(t) = Σ_(k=0..N(t)) B_k")


@paper.definition("5.4")
def net_income() -> Claim:
    """The net income.

    The transcription lacks (5.3), which by its use later is the surplus Z_u(t) = u + S(t).
    """
    return Claim("S(t) = A^c(t) − B(t)")


@paper.definition("5.5")
def survival_to_a_horizon() -> Claim:
    """The probability of no ruin by time t."""
    return Claim("R_i(u, t) = P[Z_u(v) ≥ 0 for 0 ≤ v ≤ t | J_0 = i]")


@paper.definition("5.6")
def survival() -> Claim:
    """The probability of no ruin ever."""
    return Claim("R_i(u) = R_i(u, ∞) = P[Z_u(v) ≥ 0 for all v ≥ 0 | J_0 = i]")


@paper.definition("5.7")
def steps() -> Claim:
    """The gain from one claim to the next."""
    return Claim("X_k = A^c_k − B_k, and X_0 = 0")


@paper.definition("5.8")
def walk() -> Claim:
    """The random walk of the gains."""
    return Claim("S_n = X_0 + … + X_n")


@paper.claim("5.9", expect="confirmed")
def survival_of_the_walk() -> Claim:
    """Survival is the walk staying at or above −u.

    A walk that drifts upwards has only one bounded solution of its first-step equation that tends to 1, and that is
    the right side. The general solver's R is put through one step of the walk, and must come back unchanged. The
    premiums between claims have the kernel of the model whose clock is the premium income.
    """
    stays = phrase("P[inf_k S_k >= -#2 | J_0 = #1]", r"P[\inf_k S_k \ge -#2 \mid J_0 = #1]")

    def one_step(setting: Setting) -> Meanings:
        speeds = [Rational(1) / premium for premium in setting.premiums]
        kernel = replace(
            setting,
            rates=[[rate * speed for rate in row] for row, speed in zip(setting.rates, speeds)],
            intensities=[rate * speed for rate, speed in zip(setting.intensities, speeds)],
        ).kernel.diff(t)

        def after(a: int, level: Expr) -> Expr:
            means = (after_claim(partial(R, e), level + t, e) for e in setting.states)
            return sum(Integral(rate * mean, (t, 0, oo)) for rate, mean in zip(kernel.row(a - 1), means))

        return {stays: after}

    return stated(equal(R(i, u), stays(i, u)), EXPONENTIAL, where=one_step)


@paper.definition("section-5.1")
def finite_means() -> Claim:
    """Each claim law has the mass 1 and the mean μ_i."""
    density = Derivative(F(j, x), x)
    return Claim([equal(Integral(density, (x, 0, oo)), 1), equal(Integral(x * density, (x, 0, oo)), mu(j))])


@paper.premise("5.10")
def mean_claim() -> Claim:
    """The mean of the next claim.

    On the instance, claims accrue at the mean rate α_j μ_j over the time spent in each state j before the first one.
    """
    return stated(equal(b(i), total(p(i, j) * mu(j), j)))


@paper.premise("section-5.1")
def income_by_first_event() -> Claim:
    """The mean premium until the next claim, conditioned on the first event.

    On the instance, premiums accrue over the time spent in each state before the first claim.
    """
    return stated(equal(income(i), first_event(c(i) * t, total(h(i, j) * (c(i) * t + income(j)), j))))


per_claim = matrix("y^c", lambda a: c(a) / alpha(a), STATES, latex=r"\bar y^c")()


@paper.claim("section-5.1")
def income_vector() -> Claim:
    """Its solution, found as for (4.16)."""
    statement = equal(matrix("z^c", income, STATES, latex="z^c")(), (1 - Lm(0)) ** -1 * Em(0) * per_claim)
    return Claim(statement, by=[income_by_first_event, rows, matrices, regular])


@paper.claim("5.11")
def mean_income() -> Claim:
    """The mean premium until the next claim."""
    by = [income_vector, given(chain).times(right=per_claim)]
    return Claim(equal(income(i), total(p(i, j) * c(j) / alpha(j), j)), by=by)


@paper.definition("section-5.1")
def one_premium() -> Claim:
    """The case of one premium rate."""
    return Claim(equal(c(i), premium))


@paper.claim("section-5.1")
def common_premium() -> Claim:
    """With one premium rate c, the mean premium is c times the mean wait."""
    alike = replace(THREE_FIXED, label="three states with the premium 2", premiums=[2, 2, 2])
    by = [mean_income, mean_wait, one_premium]
    return stated(equal(income(i), premium * z(i)), alike, where=lambda _: {premium: 2}, by=by)


@paper.definition("5.12")
def gain() -> Claim:
    """By (5.7), the mean gain until the next claim is the mean premium less the mean claim."""
    return Claim(equal(zeta(i), income(i) - b(i)))


@paper.claim("5.12")
def mean_gain() -> Claim:
    """The mean gain until the next claim."""
    return Claim(equal(zeta(i), total(p(i, j) * GAIN, j)), by=[mean_income, mean_claim, gain])


@paper.claim("5.13")
def simpler_kernel() -> Claim:
    """The kernel Q* gives the same mean gain: that of c_j t − x."""
    kernel = p(i, j) * (1 - exp(-alpha(j) * t)) * F(j, x)
    mean = total(Integral((c(j) * t - x) * Derivative(kernel, x, t), (x, 0, oo), (t, 0, oo)), j)
    moments = [given(finite_means)[n].times(p(i, j) * w).sum(j, 1, m) for n, w in enumerate((c(j) / alpha(j), 1))]
    return Claim(equal(zeta(i), mean), by=[mean_gain, *moments])


@paper.premise("section-5.1")
def gain_by_visits() -> Claim:
    """The first line of the proof of Theorem 2, with the gain as the reward.

    On the instance, the gain accrues in continuous time until a claim in state i stops the environment.
    """

    def accrued(setting: Setting) -> Meanings:
        return {**cycles(setting), cycle: lambda a: inverse(-setting.until_claim_in(a)).row(a - 1).dot(setting.gains)}

    return stated(equal(cycle(i), total(visits(i, k) * zeta(k))), where=accrued)


@paper.claim("5.14")
def gain_in_a_cycle() -> Claim:
    """The mean gain between two claims in the same state."""
    put_in = [given(each).substituted() for each in (taboo_probabilities, mean_gain)]
    by = [gain_by_visits, *put_in, STATIONARY.times(GAIN).sum(j, 1, m), POSITIVE]
    return Claim(equal(cycle(i), total(pi(j) * GAIN, j) / pi(i)), by=by)


@paper.definition("5.15")
def gain_per_claim() -> Claim:
    """The number d."""
    return Claim(equal(d, total(pi(j) * GAIN, j)))


@paper.claim("5.15")
def drift() -> Claim:
    """d is K times the mean gain during a stay of the environment, and so has the sign of the drift.

    On the instance, d is the general solver's drift divided by the rate of claims.
    """
    per_stay = total(eta(j) / lam(j) * (c(j) - alpha(j) * mu(j)), j)
    return Claim(equal(d, K * per_stay), by=[given(stationary_jumps)[0], gain_per_claim, stationary_claims, diagonals])


@paper.claim("theorem-4", expect="confirmed")
def theorem_4() -> Claim:
    """Survival is possible if d > 0, and ruin is certain if d ≤ 0.

    The first premium of a model with three states is set so that (5.15) is 1/100, 0 or −1/100, and R is the general
    solver's. It rises with u, so u = 0 is the hardest case of (i). The limits of the walk's paths are not checked.
    """
    positive, zero = function("R[d>0]", 1, r"R^{d>0}"), function("R[d<=0]", 1, r"R^{d\le0}")
    base = replace(THREE_FIXED, premiums=[3, 1, 1])

    def surviving(target: Expr) -> Callable[[Expr, Expr], Expr]:
        shares = [share / rate for share, rate in zip(base.at_claims, base.intensities)]
        now = sum(w * (v - a * e) for w, v, a, e in zip(shares, base.premiums, base.intensities, base.means))
        ruin = replace(base, premiums=[base.premiums[0] + (target - now) / shares[0], *base.premiums[1:]]).model.ruin()
        return lambda a, level: 1 - measured(ruin.reference(level, int(a)))

    small = Rational(1, 100)
    cases = [
        Case(f"d = 1/100 against d = {low}", where={zero: surviving(low)}, instance=True) for low in (0 * small, -small)
    ]
    return Claim(
        [positive(i, u) > 0, equal(zero(i, u), 0)],
        where={positive: surviving(small)},
        over={i: base.states, u: (0, 10)},
        cases=cases,
    )
