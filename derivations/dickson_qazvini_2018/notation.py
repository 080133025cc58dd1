"""The paper's letters."""

from sympy import Expr, Ne, Sum, Symbol, oo, symbols

from symruin.proof import Paper, function

from .glossary import NAMES

STATES = (1, 2)

i, j, ell, m, t = symbols("i j l m t", integer=True, positive=True)
n, u, x, y = symbols("n u x y", integer=True, nonnegative=True)
s, rho, f = symbols("s rho f", real=True)

paper = Paper(
    "dickson-qazvini-2018",
    "Dickson and Qazvini (2018), Ruin problems in Markov-modulated risk models",
    NAMES,
    variables={i: (1, m), j: (1, m), t: 1, u: 0, x: 0, y: 0, s: (-1, 1)},
)

# A name that ends in 2 has two state indices: g2(i, j, x) is g_ij(x), and g(i, x) is g_i(x).
p, mu, mu2, q = function("p", 2), function("mu", 1), function("mu", 2), function("q", 1)
g, g2, G, G2 = function("g", 1), function("g", 2), function("G", 1), function("G", 2)
pgf, pgf2 = function("g~", 1, r"\tilde{g}"), function("g~", 2, r"\tilde{g}")
psi, delta = function("psi^d", 1, r"\psi^d"), function("delta^d", 1, r"\delta^d")
psi_by, psi_transform = function("psi^d", 1, r"\psi^d"), function("psi~", 1, r"\tilde{\psi}^d")
h, h2, H = function("h", 1, "h^d"), function("h", 2, "h^d"), function("H", 1, "H^d")
h_transform, A, e = function("h~", 2, r"\tilde{h}^d"), function("A", 2), function("e", 2)
L1, L2 = function("L_1", 0, "L_1"), {b: function(f"L_2^({b})", 0, f"L_2^{{({b})}}") for b in STATES}
d, J = function("d", 1), function("J", 1)
mean_loss, second_moment = function("E[L]", 1, r"\mathrm{E}\,{}^d\!L"), function("(mu_2)", 1, r"(\mu_2)")

p11, p12, p21, p22 = (p(a, b) for a in STATES for b in STATES)
g11, g12, g21, g22 = (pgf2(a, b, s) for a in STATES for b in STATES)
h11, h12, h21, h22 = (h2(a, b, 0, 0) for a in STATES for b in STATES)

DETERMINANT = (g11 - s) * (g22 - s) - g12 * g21
MARGIN = p21 * (1 - mu(1)) + p12 * (1 - mu(2))  # positive under the net profit condition
INSIDE = (s > -1, s < 1, Ne(s, 0))


def over_states(term: Expr, index: Symbol = j) -> Expr:
    return Sum(term, (index, 1, 2))


def series(term: Expr) -> Expr:
    return Sum(s**u * term, (u, 0, oo))
