"""Section 3: the equations for the severity of ruin, with any number of states."""

from collections.abc import Callable
from functools import cache
from typing import Any

from sympy import Derivative, Integral, Rational, Subs, Sum, Symbol, exp, oo, sympify

import symruin as sr
from symruin.proof import Case, Claim, equal, function

from .notation import (
    F,
    abbreviated,
    alpha,
    c,
    i,
    k,
    lam,
    m,
    modulated,
    mu,
    p,
    paper,
    parameters,
    premium,
    psi,
    t,
    u,
    x,
    y,
    z,
)

h, G = Symbol("h", nonnegative=True), function("G", 1)


def distribution(law: Any, at: Any) -> Any:
    """The distribution function of an Erlang law with one or two phases."""
    scaled = sympify(law.rate) * at
    return 1 - exp(-scaled) * {1: 1, 2: 1 + scaled}[law.shape]


def solution(model: sr.Model, **event: Any) -> Callable[..., Any]:
    """The general solver's closed form as a function of the state, u and y. It is solved on first use."""
    form = cache(lambda: model.ruin(**event).closed_form())
    written_out = cache(lambda n: form().expression(n).xreplace(abbreviated(form())[0]))
    return lambda n, at, level=y: written_out(int(n)).xreplace({form().u: at, y: level})


def setting(label: str, model: Any, instance: bool = False) -> Case:
    severity, ruin = solution(model, deficit_over=y), solution(model)
    where = {
        psi: lambda *arguments: (severity if len(arguments) == 3 else ruin)(*arguments),
        G: solution(model, deficit_max=y),
        F: lambda n, at: distribution(model.states[n - 1].claims, at),
    }
    form = model.ruin().closed_form()
    short, names = abbreviated(form)
    return Case(
        label,
        where=parameters(model) | where,
        assuming=[*form.assumptions, *names, *(root < 0 for root in short.values())],
        over={i: range(1, len(model.states) + 1)},
        instance=instance,
    )


@cache
def two_states() -> Case:
    states = ((lam(n), sr.Exponential(mean=mu(n)), premium(n)) for n in (1, 2))
    return setting("m = 2, exponential claims", modulated([[0, alpha(1)], [alpha(2), 0]], *states))


@cache
def three_states() -> Case:
    """The numbers make the negative characteristic roots rational, which keeps the closed form short."""
    model = modulated(
        [[0, Rational(219, 298), Rational(219, 596)], [1, 0, 3], [2, 0, 0]],
        (Rational(263, 149), sr.Exponential(rate=4), 1),
        (2, sr.Erlang(shape=2, rate=3), 3),
        (3, sr.Exponential(rate=3), 2),
    )
    return setting("m = 3, exponential and Erlang claims, unequal premiums", model, instance=True)


def equation() -> Any:
    return equal(premium(i) * Derivative(psi(i, u, y), u), generator_terms(u))


def after_claim(at: Any) -> Any:
    return Integral(psi(i, at - x, y) * Derivative(F(i, x), x), (x, 0, at)) + 1 - F(i, at + y)


def after_change(at: Any) -> Any:
    return Sum(p(i, k) * psi(k, at, y), (k, 1, m))


def first_event() -> Any:
    """The Markov property at the first claim or change of state, which comes after an exponential time t."""
    later = u + premium(i) * t
    after = lam(i) * after_claim(later) + alpha(i) * after_change(later)
    return equal(psi(i, u, y), Integral(exp(-(alpha(i) + lam(i)) * t) * after, (t, 0, oo)))


def generator_terms(at: Any) -> Any:
    """The right side of (5)."""
    return (alpha(i) + lam(i)) * psi(i, at, y) - lam(i) * after_claim(at) - alpha(i) * after_change(at)


def exchange(end: Any) -> Any:
    """The last term of (7) and (9)."""
    return alpha(i) / premium(i) * Integral(psi(i, u, y) - after_change(u), (u, 0, end))


def large_claims() -> Any:
    return Integral(1 - F(i, u + y), (u, 0, t))


def integral_equation() -> Any:
    renewal = Integral(psi(i, t - u, y) * (1 - F(i, u)), (u, 0, t))
    share = lam(i) / premium(i)
    return equal(psi(i, t, y), psi(i, 0, y) + share * renewal - share * large_claims() + exchange(t))


def initial_value() -> Any:
    return equal(psi(i, 0, y), lam(i) / premium(i) * Integral(1 - F(i, u), (u, y, oo)) - exchange(oo))


@paper.definition("3")
def severity_of_ruin() -> Claim:
    """The severity of ruin."""
    return Claim("ψ_i(u, y) = P(T < ∞ and Z(T) < −y | Z(0) = u, I(0) = i)")


@paper.claim("section-3")
def at_no_deficit() -> Claim:
    """At y = 0 the severity of ruin is the ruin probability.

    The general solver solves the two events separately.
    """
    return Claim(equal(psi(i, u, 0), psi(i, u)), cases=[two_states()])


@paper.claim("4")
def complement() -> Claim:
    """G, the probability of ruin with a deficit of at most y.

    The general solver solves the three events separately.
    """
    return Claim(equal(G(i, u, y), psi(i, u) - psi(i, u, y)), cases=[two_states()])


@paper.claim("theorem-1", "5")
def theorem_1() -> Claim:
    """The integro-differential equations, for two states.

    ψ is the general solver's closed form, with a premium rate for each state. The solver starts from these equations,
    so ψ is first shown to be the severity of ruin in another way: it is its own mean after the first event.
    """
    return Claim([first_event(), equation()], cases=[two_states()])


@paper.claim("theorem-1", "5", expect="confirmed")
def theorem_1_for_three_states() -> Claim:
    """The integro-differential equations, for three states.

    ψ is the general solver's exact closed form, with u and y left as symbols. It is checked as for two states.
    """
    return Claim([first_event(), equation()], cases=[three_states()])


@paper.transcription("6")
def short_interval() -> Claim:
    """What can happen in a short time h, and the difference quotient that follows.

    A smooth remainder is o(h) if it and its derivative vanish at h = 0. The quotient tends to a derivative.
    """
    later = u + premium(i) * h
    right = (
        (1 - alpha(i) * h - lam(i) * h) * psi(i, later, y)
        + lam(i) * h * after_claim(later)
        + alpha(i) * h * after_change(later)
    )
    statements = [
        equal(psi(i, u, y), Subs(right, h, 0)),
        equal(Subs(Derivative(right, h), h, 0), 0),
        equal(Subs(Derivative(psi(i, later, y), h), h, 0), Subs(generator_terms(later), h, 0)),
    ]
    return Claim(statements, cases=[three_states()])


@paper.claim("proposition-1", "7")
def proposition_1() -> Claim:
    """The integral equations, for two states.

    The integrals of the general solver's closed form are carried out exactly.
    """
    return Claim(integral_equation(), cases=[two_states()])


@paper.claim("proposition-1", "7", expect="confirmed")
def proposition_1_for_three_states() -> Claim:
    """The integral equations, for three states."""
    return Claim(integral_equation(), cases=[three_states()])


@paper.erratum("proposition-1", kind="misprint")
def integrated_equation() -> tuple[Claim, Claim]:
    """In the proposition's proof: (5) integrated from 0 to t.

    As transcribed, the last sum holds ψ_i where it needs ψ_k. The next line has ψ_k, and the proposition stands.
    """

    def claim(index: Any) -> Claim:
        right = (
            premium(i) * psi(i, 0, y)
            + (lam(i) + alpha(i)) * Integral(psi(i, u, y), (u, 0, t))
            - lam(i) * large_claims()
            - lam(i) * Integral(psi(i, u - x, y) * Derivative(F(i, x), x), (x, 0, u), (u, 0, t))
            - alpha(i) * Sum(p(i, k) * Integral(psi(index, u, y), (u, 0, t)), (k, 1, m))
        )
        return Claim(equal(premium(i) * psi(i, t, y), right), cases=[three_states()])

    return claim(i), claim(k)


@paper.claim("proposition-1", expect="confirmed")
def reordered_integrals() -> Claim:
    """In the proposition's proof: the order of integration is changed, and then one integral is taken by parts."""
    share = lam(i) / premium(i)
    common = psi(i, 0, y) - share * large_claims() + exchange(t)
    swapped = Integral(Integral(psi(i, z, y), (z, 0, t - x)) * Derivative(F(i, x), x), (x, 0, t))
    by_parts = Integral(psi(i, t - u, y) * F(i, u), (u, 0, t))
    statements = [
        equal(psi(i, t, y), common + share * Integral(psi(i, u, y), (u, 0, t)) - share * swapped),
        equal(psi(i, t, y), common + share * Integral(psi(i, t - u, y), (u, 0, t)) - share * by_parts),
    ]
    return Claim(statements, cases=[three_states()])


intensity, mean = Symbol("lambda", positive=True), Symbol("mu", positive=True)
one_psi, one_F, one_G = function("psi"), function("F"), function("G")


def classical(label: str, law: sr.Law) -> Case:
    model = sr.Classical(intensity=intensity, claims=law, premium=c)
    over, within = solution(model, deficit_over=y), solution(model, deficit_max=y)
    where = {
        one_psi: lambda at, level: over(1, at, level),
        one_G: lambda at, level: within(1, at, level),
        one_F: lambda at: distribution(law, at),
    }
    return Case(f"m = 1, {label} claims", where=where, assuming=[c > intensity * mean])


@cache
def one_state() -> list[Case]:
    return [
        classical("exponential", sr.Exponential(mean=mean)),
        classical("Erlang(2)", sr.Erlang(shape=2, rate=2 / mean)),
    ]


@paper.claim("8")
def renewal_equation() -> Claim:
    """The renewal equation of the classical model."""
    renewal = Integral(one_psi(u - x, y) * (1 - one_F(x)), (x, 0, u))
    right = one_psi(0, y) + intensity / c * renewal - intensity / c * Integral(1 - one_F(x + y), (x, 0, u))
    return Claim(equal(one_psi(u, y), right), cases=one_state())


@paper.claim("proposition-2", "9")
def proposition_2() -> Claim:
    """The values at u = 0, for two states.

    The integral to infinity uses that the closed form's roots are negative, as they are under net profit.
    """
    return Claim(initial_value(), cases=[two_states()])


@paper.claim("proposition-2", "9", expect="confirmed")
def proposition_2_for_three_states() -> Claim:
    """The values at u = 0, for three states."""
    return Claim(initial_value(), cases=[three_states()])


@paper.claim("section-3")
def classical_initial_values() -> Claim:
    """ψ(0, y) and G(0, y) in the classical model."""
    statements = [
        equal(one_psi(0, y), intensity / c * Integral(1 - one_F(u), (u, y, oo))),
        equal(one_G(0, y), intensity / c * Integral(1 - one_F(u), (u, 0, y))),
    ]
    return Claim(statements, cases=one_state())
