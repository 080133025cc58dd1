"""Section 3.1: Theorem 3.1, on survival from a surplus of zero."""

from sympy import Abs, Derivative, Limit, Ne, Rational, Rel, Sum, oo

import symruin as sr
from symruin.proof import Claim, equal, function, given

from .instances import for_two, restless, sticky
from .notation import (
    DETERMINANT,
    INSIDE,
    L1,
    MARGIN,
    STATES,
    delta,
    g2,
    g11,
    g12,
    g21,
    g22,
    h2,
    h_transform,
    i,
    j,
    mean_loss,
    mu,
    mu2,
    over_states,
    p,
    p11,
    p12,
    p21,
    p22,
    paper,
    pgf2,
    psi,
    psi_transform,
    q,
    rho,
    s,
    u,
    x,
    y,
)
from .section_2 import at_the_origin, by_state, chain, generating, kernel, partial_sums

FIRST_WEIGHT = (g11 * (g22 - s) - g12 * g21).xreplace({s: rho})
SECOND_WEIGHT = (g12 * g22 - g12 * (g22 - s)).xreplace({s: rho})


def at_rho(statement: Rel, *by: object) -> Claim:
    """For any root of L_1 inside the unit circle other than 0. On the second instance it is negative."""
    cases = [sticky().at_the_root(), restless().at_the_root()]
    return for_two(statement, rho > -1, rho < 1, Ne(rho, 0), equal(L1(rho), 0), by=by, cases=cases)


@paper.claim("theorem-3.1", "3.1")
def balance() -> Claim:
    """The first equation for the survival probabilities at zero."""
    statement = equal(p12 * delta(2, 0) + p21 * delta(1, 0), p12 * (1 - mu(2)) + p21 * (1 - mu(1)))
    return for_two(statement, by=[first_sum, second_sum, chain, given(by_state)[2], given(partial_sums)[1]])


@paper.claim("theorem-3.1", "3.2")
def at_root() -> Claim:
    """The second equation at zero. It holds at any root ρ of (3.3) with 0 < |ρ| < 1."""
    statement = equal(FIRST_WEIGHT * delta(1, 0), SECOND_WEIGHT * delta(2, 0))
    return at_rho(statement, given(transformed_ruin).at(s, rho), determinant, given(partial_sums)[1])


@paper.definition("3.3")
def determinant() -> Claim:
    """L_1, of which ρ is a root."""
    return Claim(equal(L1(s), DETERMINANT))


@paper.erratum(
    "3.3",
    "theorem-3.1",
    kind="error",
    changes="Theorem 3.1 needs assumption A1 for its root ρ to lie in (0, 1). Its equations also hold with a "
    "negative ρ.",
)
def root() -> tuple[Claim, Claim]:
    """As transcribed, Theorem 3.1 puts ρ in (0, 1) without assuming A1.

    If the chain changes state often enough, the only root of L_1 inside the unit circle is negative. With A1
    and g_j(0) > 0, L_1 is positive at 0. Under net profit it rises through 0 at 1, so it has a root between.
    """
    signs = [
        equal(L1(0), (p22 * p11 - p12 * p21) * q(1, 0) * q(2, 0)),
        equal(L1(1), 0),
        equal(Limit(Derivative(L1(s), s), s, 1, "-"), MARGIN),
    ]
    by = [determinant, given(at_the_origin)[0], at_one, chain, given(by_state)[2]]
    written = for_two([equal(L1(rho), 0), rho > 0, rho < 1], cases=[sticky().at_the_root(), restless().at_the_root()])
    return written, for_two(signs, by=by)


@paper.claim("section-3.1")
def at_one() -> Claim:
    """The value and the slope of g̃_ij at 1."""
    statements = [equal(pgf2(i, j, 1), p(i, j)), equal(Limit(Derivative(pgf2(i, j, s), s), s, 1, "-"), mu2(i, j))]
    return for_two(statements, by=[given(generating)[0], kernel])


@paper.premise("3.4")
def first_period() -> Claim:
    """The equation from the first period.

    ψ is the general solver's. That solver starts from such equations, so the next entry checks it by simulation.
    """
    later, at_once = Sum(g2(i, j, x) * psi(j, u + 1 - x), (x, 0, u)), Sum(g2(i, j, x), (x, u + 1, oo))
    return for_two(equal(psi(i, u), over_states(later) + over_states(at_once)))


@paper.claim("3.4", expect="confirmed")
def simulated_paths() -> Claim:
    """The ψ and h that meet (3.4) and (3.11) are those of section 2: simulated paths agree, to four standard errors."""
    simulated, model, statements, where = function("simulated", 1, r"\mathrm{simulated}"), sticky().model, [], {}
    events = {psi(1, 1): model.ruin(), h2(2, 2, 1, 1): model.ruin(ruin_state=2, deficit_at=1)}
    for state, (letter, quantity) in enumerate(events.items(), 1):
        run = sr.simulate(quantity, 1, state, paths=10_000)
        where[simulated(state)] = Rational(f"{run.estimate:.4f}")
        statements.append(Abs(letter - simulated(state)) < Rational(f"{4 * run.standard_error:.2g}"))
    return Claim(statements, cases=[sticky().case(where)])


@paper.definition("section-3.1")
def summable() -> Claim:
    """The text assumes that ψ_i has a finite sum, which is the mean of the maximum loss. Then so has h_ij."""
    sums = {mean_loss(i): psi(i, u), h_transform(i, j, 1, y): h2(i, j, u, y)}
    return Claim([equal(name, Sum(term, (u, 0, oo))) for name, term in sums.items()])


def summed_equation(a: int) -> Claim:
    first, second = later = [Sum(psi(b, u), (u, 1, oo)) for b in STATES]
    right = p(a, 1) * first + mu2(a, 1) + p(a, 2) * second + mu2(a, 2)
    by = [given(first_period).at(i, a).sum(u, 0, oo), kernel, given(summable)[0]]
    return for_two(equal(psi(a, 0) + later[a - 1], right), by=by)


@paper.claim("3.5")
def first_sum() -> Claim:
    """The first-period equation summed over all surpluses, in state 1."""
    return summed_equation(1)


@paper.claim("3.6")
def second_sum() -> Claim:
    """The first-period equation summed over all surpluses, in state 2."""
    return summed_equation(2)


@paper.claim("section-3.1")
def transformed_ruin() -> Claim:
    """The generating function of (3.4), which the proof of (3.2) leaves to the reader."""
    later = over_states(pgf2(i, j, s) * (psi_transform(j, s) - psi(j, 0)))
    statement = equal(s * psi_transform(i, s), later + s * (1 - over_states(pgf2(i, j, s))) / (1 - s))
    return for_two(statement, *INSIDE, by=[given(first_period).transform(u, s), generating, given(kernel)[0], chain])
