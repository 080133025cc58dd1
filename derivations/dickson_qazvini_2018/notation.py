"""The paper's letters, and the ways of giving them a meaning without a particular model."""

from collections.abc import Callable, Iterable
from typing import Any

from sympy import Matrix, Sum, Symbol, oo, symbols

from symruin.proof import Paper, function, indexed

from .glossary import NAMES

paper = Paper(
    "dickson-qazvini-2018", "Dickson and Qazvini (2018), Ruin problems in Markov-modulated risk models", NAMES
)

STATES = (1, 2)

i, j, ell, m, t = symbols("i j l m t", integer=True, positive=True)
n, u, x, y = symbols("n u x y", integer=True, nonnegative=True)
s, rho = Symbol("s", positive=True), Symbol("rho", real=True)

# A name that ends in 2 has two state indices: g2(i, j, x) is g_ij(x), and g(i, x) is g_i(x).
p, mu, mu2 = indexed("p", 2), indexed("mu"), indexed("mu", 2)
g, g2, G, G2 = function("g", 1), function("g", 2), function("G", 1), function("G", 2)
pgf, pgf2 = function("g~", 1, r"\tilde{g}"), function("g~", 2, r"\tilde{g}")
psi, delta = function("psi^d", 1, r"\psi^d"), function("delta^d", 1, r"\delta^d")
h, h2, H = function("h", 1, "h^d"), function("h", 2, "h^d"), function("H", 1, "H^d")
h_transform, A, e = function("h~", 2, r"\tilde{h}^d"), function("A", 2), function("e", 2)
L1, L2 = function("L_1", 0, "L_1"), function("L_2^(1)", 0, "L_2^{(1)}")
d, J = function("d", 1), function("J", 1)
mean_loss, second_moment = function("E[L]", 1, r"\mathrm{E}\,{}^d\!L"), function("(mu_2)", 1, r"(\mu_2)")

CHAIN = {p(1, 1): 1 - p(1, 2), p(2, 2): 1 - p(2, 1)}
ROW_MEANS = {mu(a): mu2(a, 1) + mu2(a, 2) for a in STATES}
NET_PROFIT = p(2, 1) * (1 - mu(1)) + p(1, 2) * (1 - mu(2)) > 0

DETERMINANT = (pgf2(1, 1, s) - s) * (pgf2(2, 2, s) - s) - pgf2(1, 2, s) * pgf2(2, 1, s)
FIRST_PERIOD = Sum(g2(i, j, x) * psi(j, u + 1 - x), (x, 0, u), (j, 1, 2)) + Sum(g2(i, j, x), (x, u + 1, oo), (j, 1, 2))


def free(name: str) -> Callable[..., Any]:
    """A meaning that assumes nothing but a sign: each value of the function is a positive symbol of its own."""
    return lambda *arguments: Symbol(f"{name}[{','.join(map(str, arguments))}]", positive=True)


def square(entry: Callable[[int, int], Any]) -> Any:
    """The matrix with a row and a column for each of the two states."""
    return Matrix([[entry(a, b) for b in STATES] for a in STATES])


def solved(matrix: Any, right: Iterable[Any] | Any) -> Any:
    """The solution of two linear equations, by Cramer's rule."""
    (a, b), (c, f) = matrix.tolist()
    return Matrix([[f, -b], [-c, a]]) * Matrix(right) / (a * f - b * c)
