"""Section 2: the model, and the net profit condition."""

from sympy import Eq, Expr, Integral, Limit, Piecewise, Rational, Sum, Symbol, exp, oo

import symruin as sr
from symruin.proof import Case, Claim, equal, function, indexed

from .notation import F, alpha, d, i, j, k, lam, m, modulated, mu, p, paper, parameters, premium, psi, t, u, x

n = Symbol("n")
rate, B, T = indexed("alpha", 2), indexed("B"), function("T", 1)
Z, C, N, pi = function("Z"), function("C"), function("N"), function("pi", 1)
state, changes = function("I", 1), function("N_e")

BY_TIME = Sum(pi(j) * (premium(j) / lam(j) - mu(j)), (j, 1, m))
BY_CLAIMS = Sum(pi(j) * lam(j) * (premium(j) / lam(j) - mu(j)), (j, 1, m)) / Sum(pi(j) * lam(j), (j, 1, m))


@paper.claim("section-2")
def embedded_chain() -> Claim:
    """The transition probabilities of the embedded chain.

    Each other state has an exponential clock, and p_ij is the probability that the clock of j rings first.
    """

    def first(a: Expr, b: Expr) -> Expr:
        silent = exp(-x * sum(rate(a, other) for other in (1, 2, 3) if other != a))
        return 0 if a == b else Integral(rate(a, b) * silent, (x, 0, oo))

    totals = {alpha(a): sum(rate(a, b) for b in (1, 2, 3) if b != a) for a in (1, 2, 3)}
    return Claim(
        equal(p(i, j), Piecewise((0, Eq(i, j)), (rate(i, j) / alpha(i), True))),
        cases=[Case("m = 3", where={p: first} | totals, over={i: (1, 2, 3), j: (1, 2, 3)})],
    )


@paper.definition("section-2")
def claim_laws() -> Claim:
    """Claims are positive, with the distribution function F_i, the tail F̄_i and a finite mean."""
    tail = function("F̄", 1, r"\bar F")
    return Claim([equal(F(i, x), 1 - tail(i, x)), equal(tail(i, 0), 1), equal(Integral(tail(i, x), (x, 0, oo)), mu(i))])


def path() -> Case:
    """One order of events, followed from each to the next. The waits between them are symbols."""
    wait, now, income, surplus = indexed("w"), 0, 0, u
    times, states, claims = [0], [1], 0
    for number, event in enumerate(("claim", 3, "claim", "claim", 2, "end"), 1):
        earned = premium(states[-1]) * wait(number)
        now, income, surplus = now + wait(number), income + earned, surplus + earned
        if event == "claim":
            claims += 1
            surplus -= B(claims)
        elif isinstance(event, int):
            times.append(now)
            states.append(event)
    where = {t: now, Z: lambda _: surplus, C: lambda _: income, N: lambda _: claims, changes: lambda _: len(times) - 1}
    where |= {T: lambda a: times[a], state: lambda a: states[a]}
    return Case("a path with three claims and two changes of state", where=where, instance=True)


@paper.erratum("section-2", kind="misprint")
def surplus_process() -> tuple[Claim, Claim]:
    """The surplus Z(t).

    As transcribed, the claims are added, so ruin could never occur. In (5) and all that follows a claim lowers the
    surplus, and Z(t) is followed along a path on which it does.
    """
    paid = Sum(B(n), (n, 1, N(t)))
    return Claim(equal(Z(t), u + C(t) + paid), cases=[path()]), Claim(equal(Z(t), u + C(t) - paid), cases=[path()])


@paper.claim("section-2", expect="confirmed")
def premium_income() -> Claim:
    """The premium income C(t).

    The income is added up from each event of a path to the next.
    """
    past = Sum(premium(state(k - 1)) * (T(k) - T(k - 1)), (k, 1, changes(t)))
    return Claim(equal(C(t), past + premium(state(changes(t))) * (t - T(changes(t)))), cases=[path()])


@paper.definition("1")
def ruin_probability() -> Claim:
    """The probability of ultimate ruin."""
    return Claim("ψ_i(u) = P(T < ∞ | Z(0) = u, I(0) = i), where T = inf{t > 0 : Z(t) < 0}")


@paper.definition("2")
def survival_probability() -> Claim:
    """The probability of survival."""
    return Claim(equal(function("R", 1)(i, u), 1 - psi(i, u)))


def instance(intensities: tuple[int, int], means: tuple[Expr, Expr], income: Expr) -> Case:
    """Two exponential states, which are left at the rates 1 and 2."""
    model = modulated([[0, 1], [2, 0]], *((a, sr.Exponential(mean=b), income) for a, b in zip(intensities, means)))
    form, shares = model.ruin().closed_form(), model.info().stationary
    where = {pi: lambda a: shares[a - 1], psi: lambda a, at: form.expression(int(a)).xreplace({form.u: at})}
    label = f"α = (1, 2), λ = {intensities}, μ = {means}, c = {income}"
    return Case(label, where=parameters(model) | where, instance=True)


def profitable() -> Case:
    """The drift is positive, and the sum weighted by time is negative."""
    return instance((9, 1), (Rational(1, 9), 3), 2)


def unprofitable(income: Expr) -> Case:
    """The drift is 0 at the premium 11/3, and the sum weighted by time is positive."""
    return instance((1, 9), (1, 1), income)


@paper.erratum(
    "section-2",
    kind="error",
    changes="The net profit condition d > 0 has the wrong weights. It admits models in which ruin is certain, and"
    " rejects some in which it is not. Theorem 2 states the right condition for two states.",
)
def net_profit() -> tuple[Claim, Claim]:
    """If d > 0, the ruin probability is positive and tends to 0.

    As transcribed, d weighs the gain per claim by the share of time in each state. It can then be positive when
    ruin is certain. The weights must be the shares of claims, which are proportional to π_j λ_j. ψ is the general
    solver's closed form.
    """

    def claim(gain: Expr, case: Case) -> Claim:
        statements = [equal(Limit(psi(i, u), u, oo), 0), psi(i, x) > 0]
        return Claim(statements, where={d: gain}, assuming=[d > 0], over={i: (1, 2), x: (0, 1, 20)}, cases=[case])

    return claim(BY_TIME, unprofitable(3)), claim(BY_CLAIMS, profitable())


@paper.erratum("section-2", follows=net_profit)
def certain_ruin() -> tuple[Claim, Claim]:
    """If d ≤ 0, ruin is certain.

    With the weights as transcribed, d can also be negative when ruin is not certain. The correction is the same,
    and its instances include d = 0.
    """

    def claim(gain: Expr, *cases: Case) -> Claim:
        return Claim(equal(psi(i, u), 1), where={d: gain}, assuming=[d <= 0], over={i: (1, 2)}, cases=cases)

    return claim(BY_TIME, profitable()), claim(BY_CLAIMS, unprofitable(3), unprofitable(Rational(11, 3)))
