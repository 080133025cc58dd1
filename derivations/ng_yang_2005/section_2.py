"""Section 2: the model, and the net profit condition."""

from functools import cache

from sympy import (
    Derivative,
    Expr,
    Integral,
    Limit,
    Rational,
    oo,
    sympify,
)

import symruin as sr
from symruin.proof import Case, Claim, equal, function, measured

from .notation import (
    PROFIT,
    STATES,
    B,
    F,
    eigenvalue_slope,
    i,
    j,
    lam,
    letters,
    mu,
    paper,
    pi,
    priced,
    psi,
    t,
    total,
    u,
    x,
    y,
    z,
)


@paper.definition("section-2")
def environment() -> Claim:
    """Λ is a generator, and π is its stationary law."""
    return Claim([equal(total(lam(i, j)), 0), equal(total(pi(i) * lam(i, j), i), 0), equal(total(pi(i), i), 1)])


@paper.definition("section-2")
def claim_laws() -> Claim:
    """Each claim law has the mass 1 and the mean μ_i."""
    density = Derivative(B(i, z), z)
    return Claim([equal(Integral(density, (z, 0, oo)), 1), equal(Integral(z * density, (z, 0, oo)), mu(i))])


@paper.transcription("1")
def long_run_drift() -> Claim:
    """The long-run growth rate of the surplus.

    R_t stands for its trend, whose slope comes from the cumulant function of the claim process, without π. That the
    paths follow their trend is the substance of (1), and is not checked.
    """
    R = function("R", 1)
    model = priced(2, 3, 5)
    where = letters(model) | {R: lambda at: u - eigenvalue_slope(model) * at}
    cases = [Case("section 5's model with c = (2, 3, 5)", where=where, instance=True)]
    return Claim(equal(Limit(R(t) / t, t, oo), PROFIT), cases=cases)


def with_premiums(*premiums: Expr) -> Case:
    model = priced(*premiums)
    ruin = model.ruin()
    where = letters(model) | {psi: lambda n, at: measured(ruin.reference(at, int(n)))}
    return Case(f"section 5's model with c = {premiums}", where=where, instance=True)


@paper.claim("2", expect="confirmed")
def net_profit() -> Claim:
    """Under the net profit condition, ruin is not certain from any state.

    ψ is the general solver's certified value. In the second instance the condition holds by less than 1/1000.
    """
    cases = [with_premiums(1, 1, 1), with_premiums(Rational(1, 2), 4, Rational(501, 1000))]
    return Claim(psi(i, u) < 1, assuming=[PROFIT > 0], over={i: STATES, u: (0, 5)}, cases=cases)


@paper.claim("2", expect="confirmed")
def no_net_profit() -> Claim:
    """Without the net profit condition, ruin is certain.

    The sum is 0 in the first instance, and negative in the second.
    """
    cases = [with_premiums(Rational(1, 2), 4, Rational(1, 2)), with_premiums(1, 2, Rational(1, 2))]
    return Claim(equal(psi(i, u), 1), assuming=[PROFIT <= 0], over={i: STATES, u: (0, 5)}, cases=cases)


@cache
def narrowed(model: sr.Modulated, **event: Expr) -> sr.Quantity:
    return model.ruin(**{name: value for name, value in event.items() if value != oo})


def joint(
    model: sr.Modulated, start: Expr, end: Expr | None, at: Expr, before: Expr, deficit: Expr, digits: int = 15
) -> Expr:
    """F_ij(u, x, y) from the general solver, or F_i(u, x, y) if the state at ruin is None."""
    quantity = narrowed(model, ruin_state=end and int(end), surplus_max=before, deficit_max=deficit)
    return measured(quantity.reference(at, int(start), digits))


@paper.claim("section-2", expect="confirmed")
def unit_premiums() -> Claim:
    """Dividing each state's rates by its premium leaves the joint distribution as it is.

    The general solver solves both models, to 15 and to 20 digits.
    """
    premiums = (2, 3, Rational(3, 4))
    model, F_scaled = priced(*premiums), function("Ftilde", 1, r"\tilde{F}")
    scaled = sr.Modulated(
        generator=[[sympify(rate) / p for rate in row] for row, p in zip(model.generator, premiums)],
        states=[sr.State(intensity=sympify(s.intensity) / p, claims=s.claims) for s, p in zip(model.states, premiums)],
        premium=1,
    )
    where = {
        F: lambda n, *at: joint(model, n, None, *at),
        F_scaled: lambda n, a, b, e: joint(scaled, n, None, a, b, e, digits=20),
    }
    case = Case(f"section 5's model with c = {premiums}, x = 3, y = 2", where=where | {x: 3, y: 2}, instance=True)
    return Claim(equal(F_scaled(i, u, x, y), F(i, u, x, y)), over={i: STATES, u: (1, 4)}, cases=[case])
