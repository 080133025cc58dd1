"""The paper's letters, and the models in which they take their meanings."""

from collections.abc import Callable
from functools import cache
from typing import Any

from sympy import (
    Dummy,
    Integral,
    Matrix,
    Sum,
    exp,
    oo,
    symbols,
    sympify,
)

import symruin as sr
from symruin.proof import Case, Paper, function, indexed

from .glossary import NAMES

paper = Paper(
    "ng-yang-2005",
    "Ng and Yang (2005), Lundberg-type bounds for the joint distribution of surplus immediately before and at ruin "
    "under a Markov-modulated risk model",
    NAMES,
)

i, j, d, theta = symbols("i j d theta")
alpha, gamma = symbols("alpha gamma", positive=True)
t, u, v, x, y, z = symbols("t u v x y z", nonnegative=True)
lam, beta, mu, c = function("lambda", 2), indexed("beta"), indexed("mu"), indexed("c")  # λ_ii is negative
pi, h, B, mgf = function("pi", 1), function("h", 1), function("B", 1), function("Bhat", 1, r"\hat{B}")
kappa, kappa_slope = function("kappa"), function("kappa'", 0, r"\kappa'")
F, F_to, psi = function("F", 1), function("F", 2), function("psi", 1)

STATES = (1, 2, 3)
PROFIT = Sum(pi(i) * (c(i) - beta(i) * mu(i)), (i, 1, d))


def density(law: Any, at: Any) -> Any:
    """The density of an exponential or Erlang(2) law, or of a mixture of them."""
    if isinstance(law, sr.Mixture):
        return sum(sympify(weight) * density(part, at) for weight, part in zip(law.weights, law.parts))
    rate = sympify(law.rate)
    return {1: rate, 2: rate**2 * at}[law.shape] * exp(-rate * at)


def distribution(law: Any, at: Any) -> Any:
    size = Dummy("size", nonnegative=True)
    return Integral(density(law, size), (size, 0, at))


def letters(model: Any) -> dict[Any, Any]:
    """The paper's letters for a model's parameters. Where the model has those very symbols, they stand."""
    shares, laws = cache(lambda: model.info().stationary), [state.claims for state in model.states]
    meaning = {
        d: len(laws),
        lam: lambda a, b: model.generator[a - 1][b - 1],
        pi: lambda n: shares()[n - 1],
        B: lambda n, at: distribution(laws[n - 1], at),
        mgf: lambda n, s: Integral(exp(s * z) * density(laws[n - 1], z), (z, 0, oo)),
    }
    for n, state in enumerate(model.states, 1):
        meaning |= {beta(n): state.intensity, mu(n): state.claims.mean, c(n): state.premium or model.premium}
    return {letter: value for letter, value in meaning.items() if letter != value}


@cache
def example() -> Any:
    """The model of section 5."""
    return sr.load("ng-yang-2005")


def priced(*premiums: Any) -> Any:
    """The model of section 5 with other premium rates."""
    states = [sr.State(intensity=s.intensity, claims=s.claims, premium=p) for s, p in zip(example().states, premiums)]
    return sr.Modulated(generator=example().generator, states=states)


@cache
def symbolic(size: int, unit_premiums: bool) -> Any:
    """A model in symbols. State 2 has Erlang claims, and the others exponential ones."""
    numbers, rate = range(1, size + 1), indexed("lambda", 2)
    generator = [[rate(a, b) - int(a == b) * sum(rate(a, n) for n in numbers) for b in numbers] for a in numbers]
    laws = {n: sr.Erlang(shape=2, rate=2 / mu(n)) if n == 2 else sr.Exponential(mean=mu(n)) for n in numbers}
    states = [sr.State(intensity=beta(n), claims=laws[n], premium=1 if unit_premiums else c(n)) for n in numbers]
    return sr.Modulated(generator=generator, states=states)


@cache
def exponent(model: Any, s: Any) -> Any:
    """The matrix whose exponential, times t, holds E_i[exp(s S_t); J_t = j]. It comes from the claim process."""
    at = Dummy("s", positive=True)
    return sr.ClaimProcess(model).payout_exponent(at).xreplace({at: -s})


def null_vector(matrix: Any) -> Any:
    """For a singular matrix of size 2 or 3, the cofactors of its last row."""
    return Matrix([-matrix[0, 1], matrix[0, 0]]) if matrix.rows == 2 else matrix[0, :].cross(matrix[1, :]).T


def characteristic(matrix: Any) -> list[Any]:
    """The coefficients of det(kI − matrix), lowest first, for size 2 or 3. They are left unexpanded."""
    pairs = sum(matrix[a, a] * matrix[b, b] - matrix[a, b] * matrix[b, a] for a in range(matrix.rows) for b in range(a))
    lowest = [-matrix[2, :].dot(null_vector(matrix))] if matrix.rows == 3 else []
    return [*lowest, pairs, -matrix.trace(), sympify(1)]


def eigenvalue_slope(model: Any, at: Any = 0) -> Any:
    """κ' where κ is 0, by implicit differentiation of the characteristic equation. It does not use π."""
    constant, linear, *_ = characteristic(exponent(model, theta))
    return (-constant.diff(theta) / linear).xreplace({theta: sympify(at)})


def general(unit_premiums: bool, meaning: Callable[[Any], dict[Any, Any]]) -> list[Case]:
    """Two and three states in symbols. α is kept where the moment generating functions are finite."""
    return [
        Case(
            f"d = {size}, exponential and Erlang(2) claims",
            where=letters(symbolic(size, unit_premiums)) | meaning(symbolic(size, unit_premiums)),
            assuming=[alpha * mu(n) < 1 + (n == 2) for n in STATES[:size]] if unit_premiums else [],
            over={i: STATES[:size], j: STATES[:size]},
        )
        for size in (2, 3)
    ]
