"""The paper's symbols. Its vectors and matrices are written by their entries."""

from typing import Any

from sympy import Piecewise, Sum, Symbol, oo, symbols

from symruin.proof import Paper, function

from .glossary import NAMES

paper = Paper(
    "reinhard-snoussi-2001",
    "Reinhard and Snoussi (2001), "
    "On the distribution of the surplus prior to ruin in a discrete semi-Markov risk model",
    NAMES,
)

i, j, k, m, n, r, t, u, v = symbols("i j k m n r t u v", integer=True, nonnegative=True)
ell, loss = symbols("l d", integer=True, nonnegative=True)
x, y = symbols("x y", integer=True, positive=True)
c, s = symbols("c s", positive=True)
gamma_star = Symbol("gamma^*")

p, pi, gamma = function("p", 2), function("pi", 1), function("gamma", 2)
g, G, w = function("g", 2), function("G", 2), function("w", 2)
g_, G_ = function("g", 1), function("G", 1)  # summed over the next state

psi, height = function("psi", 1), function("psi", 2)
F, F_star = function("F", 1, r"\mathcal{F}"), function("F*", 1, r"\mathcal{F}^*")
K, f, density = function("K", 1, r"\mathbb{K}"), function("f"), function("f", 1)
d, f_star, sigma = function("d"), function("f*", 1, "f^*"), function("sigma", 1)
delta, delta_star, phi = function("delta"), function("delta*", 1, r"\delta^*"), function("phi", 0, r"\varphi")

inverse_g = function("[(I-g(1))^-1]", 2, r"\left[(I_{m-1}-g^{(1)}(1))^{-1}\right]")
inverse_p = function("[(I-P)^-1]", 2, r"\left[(I_{m-1}-P^{(1)})^{-1}\right]")


def others(term: Any, *indices: Any) -> Any:
    """The sum over the states from 2 on, in each of the indices."""
    return Sum(term, *((index, 2, m) for index in indices))


def tail(state: Any, first: Any) -> Any:
    return Sum(g_(state, ell), (ell, first, oo))


def below_x(term: Any) -> Any:
    """A term that is present for u < x only. It joins two displayed lines that differ in nothing else."""
    return Piecewise((term, u < x), (0, True))


def through_g(entry: Any) -> Any:
    """g_1·(0)' (I − g⁽¹⁾(1))⁻¹ times the vector with this entry in row n."""
    return others(g(1, k, 0) * inverse_g(k, n) * entry, n, k)


def through_p(entry: Any) -> Any:
    """P_1·' (I − P⁽¹⁾)⁻¹ times the vector with this entry in row n."""
    return others(p(1, k) * inverse_p(k, n) * entry, n, k)


def moment(state: Any) -> Any:
    return Sum(r * f_star(state, r), (r, 0, oo))


def total(state: Any) -> Any:
    return Sum(F_star(state, r, x), (r, 0, oo))
