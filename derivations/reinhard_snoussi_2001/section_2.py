"""Section 2: the model, (1) to (11)."""

from functools import cache, reduce
from itertools import product

import numpy as np
from sympy import Add, Expr, Limit, Mul, Sum, Symbol, oo

import symruin as sr
from symruin.proof import Case, Claim, equal, function, given, measured

from .instances import Instance, instance, tried
from .notation import G_, F, G, c, g, g_, gamma, gamma_star, i, j, k, m, n, p, paper, pi, psi, t, tail, u, x

Z, claims = function("Z", 1), function("X", 1)
law_at, mean, gain = function("q", 1), function("E(X)", 1, r"\mathbb{E}X"), function("gain", 2, r"\mathrm{gain}")


@paper.definition("section-2")
def chain() -> Claim:
    """The transition probabilities, and their stationary law."""
    stationary = [equal(Sum(pi(i) * p(i, j), (i, 1, m)), pi(j)), equal(Sum(pi(i), (i, 1, m)), 1)]
    return Claim([equal(Sum(p(i, j), (j, 1, m)), 1), *stationary])


rows = given(chain)[0]


@paper.definition("1")
def surplus() -> Claim:
    """The surplus at the end of period t."""
    return Claim(equal(Z(t), Z(t - 1) + c - claims(t)))


@paper.definition("2")
def kernel() -> Claim:
    """g_ij(k) = P(X_t = k, J_t = j | J_(t−1) = i), whatever came before. So its sum over k is p_ij."""
    return Claim(equal(p(i, j), Sum(g(i, j, k), (k, 0, oo))))


@paper.definition("3")
def claims_by_state() -> Claim:
    """The law of the claims in a period that starts in state i."""
    return Claim([equal(g_(i, k), Sum(g(i, j, k), (j, 1, m))), equal(tail(i, 0), 1)])


whole_mass = given(claims_by_state)[1]


@paper.definition("4")
def distribution_function() -> Claim:
    """The distribution functions of the claims."""
    return Claim([equal(G_(i, k), Sum(G(i, j, k), (j, 1, m))), equal(G(i, j, k), Sum(g(i, j, u), (u, 0, k)))])


@paper.claim("4")
def tails() -> Claim:
    """1 − G_i is the tail of g_i, as section 3 uses throughout."""
    return tried(equal(G_(i, k), 1 - tail(i, k + 1)), by=[distribution_function, claims_by_state, kernel])


@paper.definition("5")
def partial_means() -> Claim:
    """The mean claims of a step from i to j, which are assumed finite."""
    return Claim(equal(gamma(i, j), Sum(k * g(i, j, k), (k, 1, oo))))


@paper.definition("6")
def mean_claims() -> Claim:
    """The mean claims under the stationary law."""
    return Claim(equal(gamma_star, Sum(pi(i) * Sum(gamma(i, j), (j, 1, m)), (i, 1, m))))


@paper.premise("section-2")
def from_the_stationary_law() -> Claim:
    """If J_0 has the law π: the law q of the state in which a period starts, and that period's mean claims.

    Both are summed over all paths of the chain, for t up to 3.
    """

    def by_paths(last: int, time: int) -> Expr:
        paths = ((*path, last) for path in product((1, 2, 3), repeat=int(time) - 1))
        return Add(*(pi(path[0]) * Mul(*map(p, path, path[1:])) for path in paths))

    def mean_by_paths(time: int) -> Expr:
        laws = instance(3).claims.items()
        return Add(*(by_paths(a, time) * size * chance for (a, _), law in laws for size, chance in enumerate(law)))

    statements = [
        equal(law_at(j, 1), pi(j)),
        equal(law_at(j, t + 1), Sum(law_at(i, t) * p(i, j), (i, 1, m))),
        equal(mean(t), Sum(law_at(i, t) * Sum(gamma(i, j), (j, 1, m)), (i, 1, m))),
    ]
    return Claim(statements, over={t: (1, 2, 3)}, cases=[instance(3).case({law_at: by_paths, mean: mean_by_paths})])


@paper.claim("section-2")
def stays_stationary() -> Claim:
    """The state then has the law π at all times."""
    start, step = given(from_the_stationary_law)[0], given(from_the_stationary_law)[1].at(t, t - 1)
    before = given(stays_stationary).below(t).at({j: i, t: t - 1}).times(p(i, j)).sum(i, 1, m)
    return Claim(equal(law_at(j, t), pi(j)), by=[start, step, before, given(chain)[1]])


@paper.claim("7")
def stationary_mean() -> Claim:
    """From the stationary law, every period has mean claims γ*."""
    by = [given(from_the_stationary_law)[2], given(stays_stationary).substituted(), mean_claims]
    return Claim(equal(gamma_star, mean(t)), by=by)


@paper.premise("section-2")
def gain_of_a_passage() -> Claim:
    """The first-step equations for the mean gain from state i until state j is next entered.

    The gain is added up over all paths of at most 200 periods, with a premium of 2.
    """

    def by_paths(first: int, last: int) -> Expr:
        laws = np.array(list(instance(3).claims.values()), float).reshape(3, 3, -1)
        moves, means = laws.sum(axis=2), laws @ np.arange(laws.shape[2])
        moves[:, last - 1] = 0
        periods = reduce(lambda later, _: np.eye(3) + moves @ later, range(200), np.eye(3))
        return measured(float((periods @ (2 - means.sum(axis=1)))[first - 1]), 1e-9)

    later = Sum(p(i, k) * gain(k, j), (k, 1, m)) - p(i, j) * gain(j, j)
    statement = equal(gain(i, j), c - Sum(gamma(i, k), (k, 1, m)) + later)
    return Claim(statement, cases=[instance(3).case({gain: cache(by_paths), c: 2})])


@paper.claim("section-2")
def gain_of_a_cycle() -> Claim:
    """The mean gain between two visits to a state is (c − γ*) / π_j."""
    balance = given(chain)[1].at(j, n).times(gain(n, j)).sum(n, 1, m)
    by = [given(gain_of_a_passage).times(pi(i)).sum(i, 1, m), balance, chain, mean_claims]
    return Claim(equal(gain(j, j), (c - gamma_star) / pi(j)), by=by)


@paper.definition("8")
def time_of_ruin() -> Claim:
    """The time of ruin. A surplus of 0 is not ruin."""
    return Claim("T = inf{t : Z_t < 0}")


@paper.definition("9")
def ruin_probability() -> Claim:
    """The ruin probability, written both Ψ and ψ."""
    return Claim("ψ_i(u) = P(T < ∞ | Z_0 = u, J_0 = i)")


@paper.claim("section-2", expect="confirmed")
def with_net_profit() -> Claim:
    """If γ* < c, the ruin probability tends to 0.

    The limit is taken of the general solver's closed form for Example 1.
    """
    example = sr.load("reinhard-snoussi-2001-example-1")
    form, large = example.ruin().closed_form(), Symbol("u", integer=True, positive=True)
    where = {psi: lambda a, at: form.expression(int(a)).subs(form.u, at)}
    case = Case("Example 1", where=where, over={i: (1, 2)}, instance=True)
    return Claim(equal(Limit(psi(i, large), large, oo), 0), cases=[case])


@paper.claim("section-2", expect="confirmed")
def without_net_profit() -> Claim:
    """If γ* ≥ c, ruin is certain.

    ψ is the general solver's, for one model with γ* = 1 and one with γ* > 1.
    """
    rest = {(1, 2): (1, 1), (2, 1): (0, 2, 2), (2, 2): (0, 4, 2)}
    cases = [
        Instance(label, {(1, 1): first} | rest).case()
        for label, first in [("γ* = 1", (4, 1, 3)), ("γ* > 1", (3, 1, 4))]
    ]
    return Claim(equal(psi(i, u), 1), assuming=[gamma_star >= 1], over={u: (0, 1, 20)}, cases=cases)


@paper.definition("10")
def surplus_before_ruin() -> Claim:
    """The distribution of the surplus just before ruin."""
    return Claim("F_i(u, x) = P(T < ∞, Z_(T−1) < x | Z_0 = u, J_0 = i)")


@paper.claim("11", expect="confirmed")
def limit_in_x() -> Claim:
    """F_i(u, x) tends to ψ_i(u) as x grows.

    No claim of the instance exceeds 5, so the limit must be reached at x = 4. The general solver's values are
    compared at x = 4 and 30.
    """
    return Claim(equal(psi(i, u), F(i, u, x)), over={u: (0, 1, 6), x: (4, 30)}, cases=[instance(3).case()])
