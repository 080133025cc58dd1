"""The paper's symbols. Its vectors and matrices run over the states from 2 on."""

from collections.abc import Callable

from sympy import Expr, FunctionClass, Piecewise, Sum, Symbol, oo, symbols

from symruin.proof import Paper, function, matrix

from .glossary import NAMES

i, j, m, n, t, x = symbols("i j m n t x", integer=True, positive=True)
k, ell, loss, r, u, v, y = symbols("k l d r u v y", integer=True, nonnegative=True)
c, s = symbols("c s", positive=True)
gamma_star = Symbol("gamma^*")

paper = Paper(
    "reinhard-snoussi-2001",
    "Reinhard and Snoussi (2001), "
    "On the distribution of the surplus prior to ruin in a discrete semi-Markov risk model",
    NAMES,
    variables={i: (1, m), j: (1, m), n: (1, m), t: 1, x: 1, k: 0, ell: 0, loss: 0, u: 0, y: 0, s: (0, 1)},
)

p, pi, gamma = function("p", 2), function("pi", 1), function("gamma", 2)
g, G, w = function("g", 2), function("G", 2), function("w", 2)
g_, G_ = function("g", 1), function("G", 1)  # summed over the next state

psi, height, height_sum = function("psi", 1), function("psi", 2), function("S", 2)
F, F_star = function("F", 1, r"\mathcal{F}"), function("F*", 1, r"\mathcal{F}^*")
K, f, density = function("K", 1, r"\mathbb{K}"), function("f"), function("f", 1)
d, f_star, sigma = function("d"), function("f*", 1, "f^*"), function("sigma", 1)
delta, delta_star, phi = function("delta"), function("delta*", 1, r"\delta^*"), function("phi", 0, r"\varphi")

OTHERS = (2, m)
g1 = matrix("g^(1)", g, OTHERS, OTHERS, "g^{(1)}")
P1 = matrix("P^(1)", p, OTHERS, OTHERS, "P^{(1)}")()
g_bar, G_bar = matrix("g", g_, OTHERS, latex=r"\bar{g}"), matrix("G", G_, OTHERS, latex=r"\bar{G}")
K_bar, sigma_bar = matrix("K", K, OTHERS, latex=r"\bar{\mathbb{K}}"), matrix("σ", sigma, OTHERS, latex=r"\bar{\sigma}")
F_star_bar = matrix("F*", F_star, OTHERS, latex=r"\bar{\mathcal{F}}^*")
ones = matrix("e", lambda _: 1, OTHERS, latex=r"\bar{e}")()


def column(name: str, entry: Callable[..., Expr], latex: str = "") -> FunctionClass:
    """Its first argument is the number of the column."""
    return matrix(f"{name}_•", entry, OTHERS, latex=rf"\bar{{{latex or name}}}_\bullet")


g_row = matrix("g_1•", lambda *at: g(1, *at), columns=OTHERS, latex=r"\bar{g}_{1\bullet}")
P_row = matrix("P_1•", lambda a: p(1, a), columns=OTHERS, latex=r"\bar{P}_{1\bullet}")()
g_column, G_column, P_column = column("g", g), column("G", G), column("P", p)

STAYING, RETURNING = (1 - g1(1)) ** -1, (1 - P1) ** -1


def others(term: Expr) -> Expr:
    return Sum(term, (j, 2, m))


def endless(term: Expr) -> Expr:
    return Sum(term, (r, 0, oo))


def tail(state: Expr | int, first: Expr | int) -> Expr:
    return Sum(g_(state, ell), (ell, first, oo))


def below_x(term: Expr) -> Expr:
    """A term that is present for u < x only. It joins two displayed lines that differ in nothing else."""
    return Piecewise((1, u < x), (0, True)) * term
