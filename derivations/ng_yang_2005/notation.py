"""The paper's letters, and the models in which they take their meanings."""

from functools import cache

from sympy import Dummy, Expr, FunctionClass, Integral, Matrix, Sum, Symbol, exp, oo, symbols, sympify

import symruin as sr
from symruin.proof import Paper, function, indexed

from .glossary import NAMES

i, j, k = symbols("i j k", integer=True)
d = Symbol("d", integer=True, positive=True)
s, theta = symbols("s theta", real=True)
alpha, gamma, s0 = symbols("alpha gamma s_0", positive=True)
t, u, v, x, y, z = symbols("t u v x y z", nonnegative=True)
lam, beta, mu, c = function("lambda", 2), indexed("beta"), indexed("mu"), indexed("c")  # λ_ii is negative
pi, h, B, mgf = function("pi", 1), function("h", 1), function("B", 1), function("Bhat", 1, r"\hat{B}")
K, kappa, left = function("K", 2), function("kappa"), function("nu", 1)
lam_new, K_new, beta_new, B_new, mgf_new, kappa_new = (
    function(f"{old.letter}^(alpha)", old.indices, rf"{old.tex}^{{(\alpha)}}") for old in (lam, K, beta, B, mgf, kappa)
)
F, F_to, psi = function("F", 1), function("F", 2), function("psi", 1)

paper = Paper(
    "ng-yang-2005",
    "Ng and Yang (2005), Lundberg-type bounds for the joint distribution of surplus immediately before and at ruin "
    "under a Markov-modulated risk model",
    NAMES,
    variables={i: (1, d), j: (1, d), k: (1, d), s: -oo, theta: -oo, x: 0},
)

Meanings = dict[Expr | FunctionClass, object]
STATES = (1, 2, 3)


def total(term: Expr, index: Symbol = j) -> Expr:
    """The sum over the states."""
    return Sum(term, (index, 1, d))


PROFIT = total(pi(i) * (c(i) - beta(i) * mu(i)), i)


def density(law: sr.Law | None, at: Expr) -> Expr:
    """The density of an exponential or Erlang(2) law, or of a mixture of them."""
    if isinstance(law, sr.Mixture):
        return sum(sympify(weight) * density(part, at) for weight, part in zip(law.weights, law.parts))
    assert isinstance(law, sr.Exponential | sr.Erlang)
    rate = sympify(law.rate)
    return {1: rate, 2: rate**2 * at}[int(law.shape)] * exp(-rate * at)


def distribution(law: sr.Law | None, at: Expr) -> Expr:
    size = Dummy("size", nonnegative=True)
    return Integral(density(law, size), (size, 0, at))


def letters(model: sr.Modulated) -> Meanings:
    """The paper's letters for a model's parameters. As in the paper, a premium is 1 unless its state has its own."""
    shares, laws = cache(lambda: model.info().stationary), [state.claims for state in model.states]
    meaning = {
        d: len(laws),
        lam: lambda a, b: model.generator[a - 1][b - 1],
        pi: lambda n: shares()[n - 1],
        B: lambda n, at: distribution(laws[n - 1], at),
        mgf: lambda n, s: Integral(exp(s * z) * density(laws[n - 1], z), (z, 0, oo)),
    }
    for n, state in enumerate(model.states, 1):
        meaning |= {beta(n): state.intensity, mu(n): state.claims.mean if state.claims else 0, c(n): state.premium or 1}
    return meaning


@cache
def example() -> sr.Modulated:
    """The model of section 5."""
    model = sr.load("ng-yang-2005")
    assert isinstance(model, sr.Modulated)
    return model


def priced(*premiums: Expr | int) -> sr.Modulated:
    """The model of section 5 with other premium rates."""
    states = [sr.State(intensity=e.intensity, claims=e.claims, premium=p) for e, p in zip(example().states, premiums)]
    return sr.Modulated(generator=example().generator, states=states)


@cache
def exponent(model: sr.Modulated, s: Expr) -> Matrix:
    """The matrix whose exponential, times t, holds E_i[exp(s S_t); J_t = j]. It comes from the claim process."""
    at = Dummy("s", positive=True)
    return sr.ClaimProcess(model).payout_exponent(at).xreplace({at: -s})


def null_vector(matrix: Matrix) -> Matrix:
    """For a singular matrix of size 2 or 3, the cofactors of its last row."""
    return Matrix([-matrix[0, 1], matrix[0, 0]]) if matrix.rows == 2 else matrix[0, :].cross(matrix[1, :]).T


def characteristic(matrix: Matrix) -> list[Expr]:
    """The coefficients of det(kI − matrix), lowest first, for size 2 or 3. They are left unexpanded."""
    pairs = sum(matrix[a, a] * matrix[b, b] - matrix[a, b] * matrix[b, a] for a in range(matrix.rows) for b in range(a))
    lowest = [-matrix[2, :].dot(null_vector(matrix))] if matrix.rows == 3 else []
    return [*lowest, pairs, -matrix.trace(), sympify(1)]


def eigenvalue_slope(model: sr.Modulated, at: Expr = 0) -> Expr:
    """κ' where κ is 0, by implicit differentiation of the characteristic equation. It does not use π."""
    constant, linear, *_ = characteristic(exponent(model, theta))
    return (-constant.diff(theta) / linear).xreplace({theta: sympify(at)})
