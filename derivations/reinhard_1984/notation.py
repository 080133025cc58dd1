"""The paper's letters. Their meanings are in `settings` and `transforms`."""

from collections.abc import Callable

from sympy import Expr, Function, FunctionClass, KroneckerDelta, Sum, Symbol, latex, symbols

from symruin.proof import Paper, function, indexed, matrix

from .glossary import NAMES

i, j, k, n = symbols("i j k n", integer=True)
m = Symbol("m", integer=True, positive=True)
s, t, u, x, y = symbols("s t u x y", nonnegative=True)
step, d, K = Symbol("h", positive=True), Symbol("d"), Symbol("K")
STATES = (1, m)

paper = Paper(
    "reinhard-1984",
    "Reinhard (1984), On a class of semi-Markov risk models obtained as classical risk models in a Markovian "
    "environment",
    NAMES,
    variables={i: STATES, j: STATES, k: STATES, s: 0, t: 0, u: 0, x: 0},
)

alpha, lam, mu, c = indexed("alpha"), indexed("lambda"), indexed("mu"), indexed("c")
delta = KroneckerDelta
h, p, gamma, V, M, L, E, v = (function(name, 2) for name in ("h", "p", "gamma", "V", "M", "L", "E", "v"))
eta, pi, z, F, R, D, A, b, zeta = (function(name, 1) for name in ("eta", "pi", "z", "F", "R", "D", "A", "b", "zeta"))
V_tilde, M_all, income = function("V~", 2, r"\tilde V"), function("M", 1), function("z^c", 1, "z^c")


def total(term: Expr, index: Symbol = k) -> Expr:
    """The sum over the states."""
    return Sum(term, (index, *STATES))


def square(name: str, entry: Callable[..., Expr], tex: str | None = None) -> FunctionClass:
    return matrix(name, entry, STATES, STATES, tex)


H, P, Lm, Em = square("H", h)(), square("P", p)(), square("L", L), square("E", E)


def phrase(text: str, tex: str) -> type[Function]:
    """A function that prints as a template, such as a probability of an event. #1 is its first argument."""

    def filled(template: str, node: Expr, show: Callable[[Expr], str]) -> str:
        for number, argument in enumerate(node.args, 1):
            template = template.replace(f"#{number}", show(argument))
        return template

    hooks = {
        "_sympystr": lambda node, _: filled(text, node, str),
        "_latex": lambda node, _: filled(tex, node, latex),
    }
    return type(text, (Function,), hooks)
