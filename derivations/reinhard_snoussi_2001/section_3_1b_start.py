"""Section 3.1: the starting value F_1(0, x), (26) to (32). The text leaves x out of d, f* and δ. Here it is written."""

from sympy import Expr, Limit, Piecewise, Rel, Sum, oo

from symruin.proof import Claim, equal, given
from symruin.proof.claims.entries import Build

from .instances import tried
from .notation import (
    G_,
    RETURNING,
    STAYING,
    F,
    F_star,
    G_bar,
    P_row,
    d,
    delta,
    delta_star,
    ell,
    endless,
    f,
    f_star,
    g,
    g1,
    g_,
    g_bar,
    g_row,
    gamma_star,
    i,
    j,
    k,
    m,
    ones,
    others,
    p,
    paper,
    phi,
    pi,
    r,
    s,
    sigma,
    sigma_bar,
    tail,
    u,
    w,
    x,
    y,
)
from .section_2 import kernel, tails, whole_mass
from .section_3_1a_recursions import (
    early_ruin_equations,
    early_ruin_recursion,
    inverses,
    state_1_below_x,
    state_1_from_x,
    without_zeros,
)

CONVOLVED = Sum(f(ell) * d(u + 1 - ell, x), (ell, 0, u + 1)) + others(
    Sum(g(1, j, ell) * f_star(j, u + 1 - ell, x), (ell, 0, u + 1))
)
LEVEL_0 = f(0) * d(0, x) + others(g(1, j, 0) * f_star(j, 0, x))
GAINS = (1 - 1 / s) * LEVEL_0 + others(w(1, j, s) * delta_star(j, s, x)) / s
LOSSES = Sum(s**r * g_(1, r + 1), (r, 0, x - 1)) + s**x * tail(1, x + 1) - tail(1, 1)
CAPPED_MEAN = Sum(r * g_(1, r + 1), (r, 0, x - 1)) + x * tail(1, x + 1)
MOMENTS = others(p(1, j) * endless(r * f_star(j, r, x)))
EXCEEDANCES = Sum(ones - G_bar(u + 1), (u, 0, x - 1))
EARLY = g_row(0) * STAYING * Sum(g_bar(ell), (ell, 2, oo))


def exceedances(state: int) -> Expr:
    return Sum(1 - G_(state, r + 1), (r, 0, x - 1))


@paper.definition("26")
def differences() -> Claim:
    """The differences of F_1 and F*_i in u."""
    return Claim(
        [
            equal(d(u, x), Piecewise((F(1, u, x) - F(1, u - 1, x), u >= 1), (F(1, u, x), True))),
            equal(f_star(i, u, x), Piecewise((F_star(i, u, x) - F_star(i, u - 1, x), u >= 1), (F_star(i, u, x), True))),
        ]
    )


@paper.claim("section-3.1")
def difference_at_0() -> Claim:
    """The equation for d(0)."""
    starred = others(g(1, j, 0) * f_star(j, 1, x)) + others((g(1, j, 0) + g(1, j, 1)) * f_star(j, 0, x))
    right = f(0) * d(1, x) + (f(0) + f(1)) * d(0, x) + starred + tail(1, 2)
    return tried(equal(d(0, x), right), by=[given(state_1_below_x).at(u, 0), differences])


def differenced(rest: Expr | int, now: Build, before: Build, *assuming: Rel) -> Claim:
    by = [now, given(before).at(u, u - 1), differences, whole_mass.at(i, 1)]
    return tried(equal(d(u, x), CONVOLVED - rest), *assuming, by=by)


@paper.claim("section-3.1")
def difference_below_x() -> Claim:
    """The equation for d(u), for 0 < u < x."""
    return differenced(g_(1, u + 1), state_1_below_x, state_1_below_x, u > 0, u < x)


@paper.claim("section-3.1")
def difference_at_x() -> Claim:
    """The equation for d(u), for u = x.

    Here and below, the transcription's g_lj and w_lj are read as g_1j and w_1j.
    """
    return differenced(tail(1, u + 1), state_1_from_x, state_1_below_x, u >= x, u <= x)


@paper.claim("section-3.1")
def difference_above_x() -> Claim:
    """The equation for d(u), for u > x."""
    return differenced(0, state_1_from_x, state_1_from_x, u > x)


@paper.definition("section-3.1")
def generating_functions() -> Claim:
    """The generating functions of d, f*, f and g."""
    pairs = {delta(s, x): d(r, x), delta_star(i, s, x): f_star(i, r, x), phi(s): f(r), w(i, j, s): g(i, j, r)}
    return Claim([equal(name, endless(s**r * term)) for name, term in pairs.items()])


@paper.claim("section-3.1")
def generating_equation() -> Claim:
    """The equation for the generating function δ(s)."""
    ranges = [(difference_below_x, 1, x - 1), (difference_at_x, x, x), (difference_above_x, x + 1, oo)]
    by = [difference_at_0, *(given(each).times(s**u).sum(u, *ends) for each, *ends in ranges), generating_functions]
    return tried(equal(delta(s, x), phi(s) * delta(s, x) / s + GAINS - LOSSES), s < 1, by=by)


@paper.claim("section-3.1")
def generating_function() -> Claim:
    """The generating function δ(s), solved for."""
    return tried(equal(delta(s, x), (GAINS - LOSSES) / (1 - phi(s) / s)), s < 1, by=[generating_equation])


@paper.premise("section-3.1")
def recurrence() -> Claim:
    """State 1 recurs, so f is a law. Under net profit a cycle can gain, and F_1 and F*_i have finite sums over u.

    Each series is summed by its generating function, a rational one with no pole in the closed unit disc.
    """
    sums = [endless(term) >= 0 for term in (F(1, r, x), F(1, r, x, y))]
    return tried([equal(endless(f(r)), 1), f(0) > 0, *sums])


@paper.premise("section-3.1")
def finite_loss() -> Claim:
    """The loss until state 1 is reached has a finite mean, so F*_i has a finite sum over u, also with the weight u."""
    sums = [endless(term) >= 0 for term in (F_star(i, r, x), F_star(i, r, x, y), r * F_star(i, r, x))]
    return tried([*sums, endless(r * f_star(i, r, x)) <= 0], i >= 2)


@paper.claim("section-3.1")
def values_at_1() -> Claim:
    """The values at s = 1 that l'Hôpital's rule needs."""
    statements = [equal(delta(1, x), 0), equal(phi(1), 1), equal(w(1, i, 1), p(1, i)), equal(delta_star(i, 1, x), 0)]
    return tried(statements, i >= 2, by=[generating_functions, differences, kernel, given(recurrence)[0], finite_loss])


@paper.claim("section-3.1", expect="confirmed")
def slope_at_1() -> Claim:
    """φ′(1) is not 1, as the text quotes. It is 1 − (1 − γ*) / π_1, and no step below needs it."""
    slope = Limit((phi(s) - 1) / (s - 1), s, 1)
    return tried([slope < 1, equal(slope, 1 - (1 - gamma_star) / pi(1))], states=2)


@paper.definition("section-3.1")
def sums_over_u() -> Claim:
    """σ_i, the sum of F*_i over all u. With y it serves section 3.3."""
    return Claim([equal(sigma(i, *at), endless(F_star(i, r, *at))) for at in ((x,), (x, y))], assuming=[i >= 2])


def balance(below: Build, above: Build, at_once: Expr, *limits: Expr) -> Claim:
    """The equation for F_1 alone, summed over all u. at_once: the sum of its last term."""
    left = f(0) * F(1, 0, *limits) + others(g(1, j, 0) * F_star(j, 0, *limits))
    by = [given(below).sum(u, 0, x - 1), given(above).sum(u, x, oo), sums_over_u, kernel, whole_mass.at(i, 1)]
    by += [given(recurrence)[0].times(endless(F(1, r, *limits))), given(finite_loss)[0]]
    return tried(equal(left, at_once + others(p(1, j) * sigma(j, *limits))), by=by)


@paper.claim("section-3.1")
def summed_cycles() -> Claim:
    """(21) and (22) summed over all u. This takes the place of l'Hôpital's rule, and needs no slope of δ."""
    return balance(state_1_below_x, state_1_from_x, Sum(tail(1, r + 2), (r, 0, x - 1)), x)


@paper.claim("27")
def after_the_limit() -> Claim:
    """The condition on d(0). The text calls the index of the endless sum x; here it is r."""
    moments = given(summation_by_parts).times(p(1, i)).sum(i, 2, m)
    return tried(
        equal(0, LEVEL_0 + MOMENTS - CAPPED_MEAN), by=[summed_cycles, moments, sums_over_u, given(differences).at(u, 0)]
    )


@paper.claim("28")
def starting_value_with_sums() -> Claim:
    """F_1(0, x), with sums still to be found."""
    at_0 = [given(differences).at(u, 0), given(early_ruin_recursion)[0].times(g_row(0))]
    return tried(equal(F(1, 0, x), (CAPPED_MEAN - EARLY - MOMENTS) / f(0)), by=[after_the_limit, *at_0])


@paper.claim("29")
def capped_mean_by_tails() -> Claim:
    """The sum over the claims of state 1: the first and last lines."""
    first = Sum(r * g_(1, r + 1), (r, 0, x - 1)) + x * (1 - Sum(g_(1, r), (r, 0, x)))
    statements = [equal(CAPPED_MEAN, first), equal(CAPPED_MEAN, exceedances(1))]
    return tried(statements, by=[whole_mass.at(i, 1), given(tails).at(i, 1).sum(k, 1, x)])


@paper.erratum("29", kind="misprint")
def middle_line() -> tuple[Claim, Claim]:
    """The sum over the claims of state 1: the middle line.

    As transcribed, the sum over l ends at x − 1. It must end at x. The last line is not affected.
    """

    def line(last: Expr) -> Rel:
        return equal(CAPPED_MEAN, -Sum(g_(1, r), (r, 1, ell), (ell, 1, last)) + Sum(1 - g_(1, 0), (r, 1, x)))

    return tried(line(x - 1)), tried(line(x), by=[whole_mass.at(i, 1)])


@paper.claim("section-3.1")
def summation_by_parts() -> Claim:
    """The first moment of f*_i is minus the sum of F*_i."""
    statement = equal(endless(r * f_star(i, r, x)), -endless(F_star(i, r, x)))
    return tried(statement, i >= 2, by=[differences, finite_loss])


@paper.claim("30")
def equation_for_the_sums() -> Claim:
    """The equation for σ(x).

    The second line is judged. The first is the same with its double sum in the other order.
    """
    right = STAYING * (EXCEEDANCES + Sum(g1(u) * sigma_bar(x), (u, 2, oo)))
    by = [given(early_ruin_equations).sum(u, 0, oo), given(tails).sum(k, 1, x), sums_over_u, given(finite_loss)[0]]
    return tried(equal(sigma_bar(x), right), by=by)


@paper.claim("31")
def sums() -> Claim:
    """The sums σ(x)."""
    return tried(
        equal(sigma_bar(x), RETURNING * EXCEEDANCES),
        by=[equation_for_the_sums, kernel, without_zeros(sigma(j, x)), given(inverses)[0]],
    )


@paper.claim("32")
def explicit_starting_value() -> Claim:
    """The starting value F_1(0, x), which section 3.2 repeats."""
    right = (exceedances(1) - EARLY + P_row * RETURNING * EXCEEDANCES) / f(0)
    by = [starting_value_with_sums, given(capped_mean_by_tails)[1], given(sums).times(P_row), sums_over_u]
    by += [given(summation_by_parts).times(p(1, i)).sum(i, 2, m)]
    return tried(equal(F(1, 0, x), right), by=by)
