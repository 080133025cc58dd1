"""Section 2: the continuous model's stationary law and its loading condition, and the discrete model's notation."""

from functools import cache

from sympy import Expr, Matrix, Rel, Sum, Symbol, diag, oo

import symruin as sr
from symruin.proof import Case, Claim, equal, function, given, indexed

from .notation import (
    G2,
    A,
    G,
    delta,
    g,
    g2,
    h,
    h2,
    i,
    j,
    m,
    mu,
    mu2,
    p,
    paper,
    pgf,
    pgf2,
    psi,
    psi_transform,
    q,
    s,
    series,
    u,
    x,
    y,
)

alpha, lam, mean = indexed("alpha"), indexed("lambda"), indexed("m")
eta = function("eta", 1)
in_time, at_claims = (function(f"pi^{name}", 1, rf"\pi^{{\mathrm{{{name}}}}}") for name in ("time", "claims"))
c, drift, frequency = Symbol("c", positive=True), Symbol("drift"), Symbol("claim_rate", positive=True)

CYCLE = Sum(eta(j) / alpha(j), (j, 1, m))
AT_CLAIMS = lam(i) * eta(i) / alpha(i) / Sum(lam(j) * eta(j) / alpha(j), (j, 1, m))


@cache
def environment() -> Case:
    """The long-run shares and the drift are those of `model.info()`. η comes from the minors of the jump chain."""
    generator, intensities, means = Matrix([[-3, 1, 2], [4, -5, 1], [3, 4, -7]]), (1, 9, 2), (3, 1, 2)
    members = [sr.State(intensity=rate, claims=sr.Exponential(mean=size)) for rate, size in zip(intensities, means)]
    info = sr.Modulated(generator=generator.tolist(), states=members, premium=7).info()
    minors = [(diag(*generator.diagonal()).inv() * generator).minor(a, a) for a in range(3)]
    where: dict[Expr, object] = {m: 3, c: 7, drift: info.drift}
    where[frequency] = sum(share * rate for share, rate in zip(info.stationary, intensities))
    columns = {alpha: -generator.diagonal(), lam: intensities, mean: means, eta: Matrix(minors) / sum(minors)}
    columns |= {in_time: info.stationary, at_claims: info.stationary_at_claims}
    where |= {letter(a): value for letter, values in columns.items() for a, value in enumerate(values or (), 1)}
    return Case("3 states, exponential claims", where=where, over={i: (1, 2, 3)}, instance=True)


@paper.premise("section-2")
def long_run() -> Claim:
    """The long-run shares of time and of claims, and the drift. A visit to state i lasts 1 / α_i on average."""
    statements = [
        equal(in_time(i) * CYCLE, eta(i) / alpha(i)),
        equal(frequency, Sum(in_time(j) * lam(j), (j, 1, m))),
        equal(at_claims(i), in_time(i) * lam(i) / frequency),
        equal(drift, c - Sum(in_time(j) * lam(j) * mean(j), (j, 1, m))),
        equal(Sum(in_time(j), (j, 1, m)), 1),
    ]
    return Claim(statements, cases=[environment()])


@paper.erratum("2.1", kind="misprint")
def stationary_law() -> tuple[Claim, Claim]:
    """The words before (2.1) call π the stationary law of the environment. It is that of the state at claims.

    The formula is right, and must stay, for it is the one that (2.2) needs. With the shares of time in its place,
    α = (1, 2), λ = (1, 9), means 1 and c = 3 would meet (2.2), although the drift is −2/3.
    """
    by = [long_run, given(long_run)[0].times(lam(i)).sum(i, 1, m), given(long_run)[1].times(CYCLE)]
    return Claim(equal(in_time(i), AT_CLAIMS), cases=[environment()]), Claim(equal(at_claims(i), AT_CLAIMS), by=by)


@paper.claim("2.2")
def loading_condition() -> Claim:
    """With π from the formula in (2.1), the loading condition says that the drift is positive.

    The right side of (2.2) less its left side is the drift divided by the long-run number of claims in a unit of time.
    """
    margin = c * Sum(at_claims(j) / lam(j), (j, 1, m)) - Sum(at_claims(j) * mean(j), (j, 1, m))
    return Claim(
        equal(margin, drift / frequency), by=[given(long_run)[2].substituted(), given(long_run)[3], given(long_run)[4]]
    )


def probabilities(*values: Expr) -> list[Rel]:
    return [bound for value in values for bound in (value >= 0, value <= 1)]


@paper.definition("section-2")
def kernel() -> Claim:
    """The transition probabilities and the mean claims of the discrete model."""
    return Claim([equal(p(i, j), Sum(g2(i, j, x), (x, 0, oo))), equal(mu2(i, j), Sum(x * g2(i, j, x), (x, 1, oo)))])


@paper.definition("section-2")
def chain() -> Claim:
    """The transition probabilities of a state add up to 1."""
    return Claim(equal(Sum(p(i, j), (j, 1, m)), 1))


@paper.definition("section-2")
def by_state() -> Claim:
    """A letter with one index is summed over the next state."""
    pairs = {g(i, x): g2(i, j, x), G(i, y): G2(i, j, y), mu(i): mu2(i, j), pgf(i, s): pgf2(i, j, s)}
    return Claim([equal(whole, Sum(part, (j, 1, m))) for whole, part in (pairs | {h(i, u, y): h2(i, j, u, y)}).items()])


@paper.definition("section-2")
def partial_sums() -> Claim:
    """G_ij(y), which the text does not define, is read as the sum of g_ij up to y. δ is the chance of survival."""
    return Claim([equal(G2(i, j, y), Sum(g2(i, j, x), (x, 0, y))), equal(delta(i, u), 1 - psi(i, u))])


@paper.definition("section-2")
def generating() -> Claim:
    """The generating functions of the claims and of ψ. As series of probabilities, they converge for |s| < 1."""
    names = [equal(pgf2(i, j, s), series(g2(i, j, u))), equal(psi_transform(i, s), series(psi(i, u)))]
    return Claim([*names, *probabilities(g2(i, j, u), psi(i, u))])


@paper.definition("section-2")
def at_the_origin() -> Claim:
    """At s = 0 a series is its first term. The claims of a period have the law q_j, written g_j, of its last state."""
    return Claim([equal(pgf2(i, j, 0), p(i, j) * q(j, 0)), equal(A(i, j, 0, y), 0)])
