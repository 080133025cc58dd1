"""Section 2: the model, (1) to (11)."""

from dataclasses import replace
from itertools import product
from typing import Any

from sympy import Add, Limit, Matrix, Rational, Sum, Symbol, eye, oo, prod

import symruin as sr
from symruin.proof import Case, Claim, equal, function

from . import model
from .model import Law
from .notation import G_, F, G, c, g, g_, gamma, gamma_star, i, j, k, m, paper, pi, psi, t, u, x
from .settings import general, instance, meanings, whole_range

Z, X = function("Z", 1), function("X", 1)


@paper.definition("1")
def surplus() -> Claim:
    """The surplus at the end of period t."""
    return Claim(equal(Z(t), Z(t - 1) + c - X(t)))


@paper.definition("2")
def kernel() -> Claim:
    """The joint law of a period's claims and the next state."""
    return Claim("g_ij(k) = P(X_t = k, J_t = j | J_(t−1) = i), whatever came before")


@paper.definition("3")
def claims_by_state() -> Claim:
    """The law of the claims in a period that starts in state i."""
    return Claim(equal(g_(i, k), Sum(g(i, j, k), (j, 1, m))))


@paper.definition("4")
def distribution_function() -> Claim:
    """The distribution functions of the claims."""
    return Claim([equal(G_(i, k), Sum(G(i, j, k), (j, 1, m))), equal(G(i, j, k), Sum(g(i, j, u), (u, 0, k)))])


@paper.definition("5")
def partial_means() -> Claim:
    """The mean claims of a step from i to j, which are assumed finite."""
    return Claim(equal(gamma(i, j), Sum(k * g(i, j, k), (k, 1, oo))))


@paper.definition("6")
def mean_claims() -> Claim:
    """The mean claims under the stationary law."""
    return Claim(equal(gamma_star, Sum(pi(i) * Sum(gamma(i, j), (j, 1, m)), (i, 1, m))))


@paper.claim("7", expect="confirmed")
def stationary_mean() -> Claim:
    """From the stationary law, every period has mean claims γ*.

    The mean is summed over all paths of the chain, for t up to 4.
    """
    mean = function("E(X)", 1, r"\mathbb{E}X")

    def case(law: Law) -> Case:
        chain = law.transform(1)

        def weight(path: tuple[int, ...]) -> Any:
            return model.stationary(law, path[0]) * prod(chain[a - 1, b - 1] for a, b in zip(path, path[1:]))

        def by_paths(time: Any) -> Any:
            return Add(*(weight(path) * law.mean(path[-1]) for path in product(law.states, repeat=int(time))))

        return Case(law.label, where=meanings(law) | {mean: by_paths}, instance=True)

    return Claim(equal(gamma_star, mean(t)), over={t: range(1, 5)}, cases=[case(instance(2)), case(instance(3))])


@paper.claim("section-2")
def gain_of_a_cycle() -> Claim:
    """The mean gain between two visits to a state is (c − γ*) / π_i.

    The gain comes from the first-step equations of the chain stopped at that state. The premium is symbolic.
    """
    gain = function("gain", 1, r"\mathrm{gain}")

    def case(law: Law) -> Case:
        def until_return(state: Any) -> Any:
            stopped = law.transform(1)
            stopped[:, state - 1] *= 0
            return model.solve(eye(stopped.rows) - stopped, Matrix([c - law.mean(a) for a in law.states]))[state - 1]

        return whole_range(law, where={gain: until_return}, first_state=1)

    return Claim(equal(gain(i), (c - gamma_star) / pi(i)), cases=[case(general(2)), case(general(3))])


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

    def case(label: str, first: tuple[int, ...]) -> Case:
        weights = {(1, 1): first, (1, 2): (1, 1), (2, 1): (0, 2, 2), (2, 2): (0, 4, 2)}
        law = Law(label, {pair: [Rational(weight, 10) for weight in row] for pair, row in weights.items()})
        return Case(label, where=meanings(law), instance=True)

    cases = [case("γ* = 1", (4, 1, 3)), case("γ* > 1", (3, 1, 4))]
    return Claim(equal(psi(i, u), 1), assuming=[gamma_star >= 1], over={i: (1, 2), u: (0, 1, 20)}, cases=cases)


@paper.definition("10")
def surplus_before_ruin() -> Claim:
    """The distribution of the surplus just before ruin."""
    return Claim("F_i(u, x) = P(T < ∞, Z_(T−1) < x | Z_0 = u, J_0 = i)")


@paper.claim("11", expect="confirmed")
def limit_in_x() -> Claim:
    """F_i(u, x) tends to ψ_i(u) as x grows.

    No claim of the instances exceeds 5, so the limit must be reached at x = 4. The general solver's values are
    compared at x = 4, 5 and 30.
    """
    cases = [
        replace(whole_range(law), over={i: law.states, u: (0, 1, 6), x: (4, 5, 30)}) for law in map(instance, (2, 3))
    ]
    return Claim(equal(psi(i, u), F(i, u, x)), assuming=[gamma_star < 1], cases=cases)
