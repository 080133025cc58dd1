"""Section 3.1: the starting value F_1(0, x), (26) to (32)."""

from dataclasses import replace
from typing import Any

from sympy import Derivative, Limit, Subs, Sum, oo

from symruin.proof import Claim, equal

from .notation import (
    G_,
    F,
    F_star,
    d,
    delta,
    delta_star,
    ell,
    f,
    f_star,
    g,
    g_,
    gamma_star,
    i,
    inverse_g,
    inverse_p,
    j,
    m,
    moment,
    n,
    others,
    p,
    paper,
    phi,
    pi,
    r,
    s,
    sigma,
    tail,
    through_g,
    through_p,
    total,
    u,
    w,
    x,
)
from .settings import LAST, in_general, in_general_for_each_x, instance, on_instances, whole_range


def convolved() -> Any:
    return Sum(f(ell) * d(u + 1 - ell), (ell, 0, u + 1)) + Sum(
        g(1, j, ell) * f_star(j, u + 1 - ell), (ell, 0, u + 1), (j, 2, m)
    )


def level_0() -> Any:
    return f(0) * d(0) + others(g(1, j, 0) * f_star(j, 0), j)


def capped_mean() -> Any:
    return Sum(r * g_(1, r + 1), (r, 0, x - 1)) + x * Sum(g_(1, r), (r, x + 1, oo))


def exceedances(state: Any, index: Any = u) -> Any:
    return Sum(1 - G_(state, index + 1), (index, 0, x - 1))


def starting_value() -> Any:
    return equal(F(1, 0, x), (exceedances(1, r) - through_g(tail(n, 2)) + through_p(exceedances(n))) / f(0))


@paper.definition("26")
def differences() -> Claim:
    """The differences of F_1 and F*_i in u, for a fixed x."""
    return Claim(
        [
            equal(d(0), F(1, 0, x)),
            equal(d(u), F(1, u, x) - F(1, u - 1, x)),
            equal(f_star(i, 0), F_star(i, 0, x)),
            equal(f_star(i, u), F_star(i, u, x) - F_star(i, u - 1, x)),
        ]
    )


@paper.claim("section-3.1", expect="confirmed")
def difference_at_0() -> Claim:
    """The equation for d(0)."""
    starred = others(g(1, j, 0) * f_star(j, 1), j) + others((g(1, j, 0) + g(1, j, 1)) * f_star(j, 0), j)
    return on_instances(equal(d(0), f(0) * d(1) + (f(0) + f(1)) * d(0) + starred + tail(1, 2)))


@paper.claim("section-3.1", expect="confirmed")
def difference_below_x() -> Claim:
    """The equation for d(u), for 0 < u < x."""
    return on_instances(equal(d(u), convolved() - g_(1, u + 1)), lambda limit: range(1, limit))


@paper.claim("section-3.1", expect="confirmed")
def difference_at_x() -> Claim:
    """The equation for d(u), for u = x.

    Here and below, the transcription's g_lj and w_lj are read as g_1j and w_1j.
    """
    return on_instances(equal(d(u), convolved() - tail(1, u + 1)), lambda limit: [limit])


@paper.claim("section-3.1", expect="confirmed")
def difference_above_x() -> Claim:
    """The equation for d(u), for u > x."""
    return on_instances(equal(d(u), convolved()), lambda limit: range(limit + 1, LAST + 1))


def transformed() -> tuple[Any, Any]:
    """The two parts of the numerator of δ(s)."""
    gains = (1 - 1 / s) * level_0() + others(w(1, j, s) * delta_star(j, s), j) / s
    losses = Sum(s**r * g_(1, r + 1), (r, 0, x - 1)) + Sum(s**x * g_(1, ell), (ell, x + 1, oo)) - tail(1, 1)
    return gains, losses


@paper.claim("section-3.1")
def generating_equation() -> Claim:
    """The equation for the generating function δ(s).

    δ, δ* and φ are rational functions of s, found by transforming the first-step equations of all states at once.
    """
    gains, losses = transformed()
    return in_general_for_each_x(equal(delta(s), phi(s) * delta(s) / s + gains - losses), states=[2])


@paper.claim("section-3.1", expect="confirmed")
def generating_function() -> Claim:
    """The generating function δ(s), solved for.

    It is checked for symbolic s, with F_i(0, x) from the general solver.
    """
    gains, losses = transformed()
    return on_instances(equal(delta(s), gains / (1 - phi(s) / s) - losses / (1 - phi(s) / s)))


@paper.claim("section-3.1", expect="confirmed")
def values_at_1() -> Claim:
    """The values at s = 1 that l'Hôpital's rule needs.

    The slope of φ is also compared with 1 − (1 − γ*) / π_1, which shows why net profit keeps it from being 1.
    """
    slope = Subs(Derivative(phi(s), s), s, 1)
    statements = [
        equal(Limit(delta(s), s, 1), 0),
        equal(phi(1), 1),
        equal(w(1, i, 1), p(1, i)),
        equal(delta_star(i, 1), 0),
        slope < 1,
        equal(slope, 1 - (1 - gamma_star) / pi(1)),
    ]
    return on_instances(statements, first_state=2, states=[2])


@paper.claim("27")
def after_the_limit() -> Claim:
    """The condition that δ(1) = 0 puts on d(0).

    d(0) comes from a balance of flows under the stationary law, and Σ r f*_j(r) is the slope of δ*_j at 1. The
    text calls that sum's index x; here it is r.
    """
    return in_general_for_each_x(equal(0, level_0() + others(p(1, j) * moment(j), j) - capped_mean()))


@paper.claim("28")
def starting_value_with_sums() -> Claim:
    """F_1(0, x), with sums still to be found.

    The meanings are those of (27).
    """
    right = (capped_mean() - through_g(tail(n, 2)) - others(p(1, j) * moment(j), j)) / f(0)
    return in_general_for_each_x(equal(F(1, 0, x), right))


@paper.claim("29")
def capped_mean_by_tails() -> Claim:
    """The sum over the claims of state 1: the first and last lines."""
    first = Sum(r * g_(1, r + 1), (r, 0, x - 1)) + x * (1 - Sum(g_(1, r), (r, 0, x)))
    return in_general([equal(capped_mean(), first), equal(capped_mean(), exceedances(1, r))])


@paper.erratum("29", kind="misprint")
def middle_line() -> tuple[Claim, Claim]:
    """The sum over the claims of state 1: the middle line.

    As transcribed, the sum over l ends at x − 1. It must end at x. The last line is not affected.
    """

    def line(last: Any) -> Any:
        return equal(capped_mean(), -Sum(g_(1, r), (r, 1, ell), (ell, 1, last)) + Sum(1 - g_(1, 0), (r, 1, x)))

    correction = in_general(line(x))
    return replace(correction, statement=line(x - 1), cases=[whole_range(instance(2))]), correction


@paper.claim("section-3.1")
def summation_by_parts() -> Claim:
    """The first moment of f*_i is minus the sum of F*_i.

    The left side is the slope of δ*_i at 1, and the right side comes from the generating function of F*_i.
    """
    return in_general_for_each_x(equal(moment(i), -total(i)))


@paper.claim("30")
def equation_for_the_sums() -> Claim:
    """The equation for σ_i(x), the sum of F*_i over all u.

    σ is the generating function of F* at 1. The second line is judged. The first is the same with its double sum
    in the other order.
    """
    later = Sum(g(n, j, u) * sigma(j, x), (j, 2, m), (u, 2, oo))
    return in_general_for_each_x(equal(sigma(i, x), others(inverse_g(i, n) * (exceedances(n) + later), n)))


@paper.claim("31")
def sums() -> Claim:
    """The sums σ_i(x).

    σ is the generating function of F* at 1.
    """
    return in_general_for_each_x(equal(sigma(i, x), others(inverse_p(i, n) * exceedances(n), n)))


@paper.claim("32")
def explicit_starting_value() -> Claim:
    """The starting value F_1(0, x), which section 3.2 repeats.

    The true value comes from a balance of flows under the stationary law, with no generating function. Neither
    side changes once x reaches the largest claim less 1, so every x is covered.
    """
    return in_general(starting_value())
