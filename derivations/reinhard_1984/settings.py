"""The models in which statements are judged, and what the paper's letters mean in each.

The environment is given by its rates q_ij = λ_i h_ij. A rate q_ii is a transition that changes nothing, which the
paper allows. Positive symbols q_ij therefore stand for every λ and every positive H.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sympy import Matrix, Rational, S, Symbol, diag, exp, eye, factor, ones, sqrt, sympify
from sympy.polys.matrices import DomainMatrix

import symruin as sr
from symruin.proof import Case, Claim, equal, indexed

from .notation import E, F, L, M, R, V, alpha, c, d, eta, f, gamma, h, i, j, k, lam, m, mu, p, pi, s, t, x, z

Meanings = Mapping[Any, Any]


def entries(matrix: Callable[[], Any], *variables: Any) -> Callable[..., Any]:
    """The meaning of a letter with two indices, from a matrix that is computed on first use."""
    return lambda a, b, *values: matrix()[a - 1, b - 1].xreplace(dict(zip(variables, values)))


def inverse(matrix: Any) -> Any:
    """The inverse of a matrix of rational functions, by cofactors and without simplifying."""
    size = matrix.rows
    return Matrix(size, size, lambda a, b: (-1) ** (a + b) * _minor(matrix, b, a)) / _determinant(matrix)


def named(roots: Iterable[Any], letter: str = "κ") -> dict[Any, Any]:
    """A short name for each root. Calculus on names is far faster, and `spelt_out` ties them to their values."""
    return {root: Symbol(f"{letter}_{root.args[0]}") for root in roots}


def spelt_out(names: Meanings) -> list[Any]:
    return [equal(name, root) for root, name in names.items()]


def _minor(matrix: Any, row: int, column: int) -> Any:
    return _determinant(matrix.minor_submatrix(row, column)) if matrix.rows > 1 else S.One


def _determinant(matrix: Any) -> Any:
    return sum((-1) ** b * matrix[0, b] * _minor(matrix, 0, b) for b in range(matrix.rows))


def balanced(generator: Any) -> Any:
    """The law that a generator leaves fixed, by the Markov chain tree theorem."""
    weights = Matrix([_minor(-generator, a, a) for a in range(generator.rows)])
    return weights / sum(weights)


def flow(matrix: Any, time: Any) -> Any:
    """exp(matrix × time) by Sylvester's formula. Above two states the eigenvalues must be distinct and rational."""
    if matrix.rows == 2:
        middle = (matrix.trace() / 2).expand()
        gap = sqrt(factor(middle**2 - _determinant(matrix)))
        return spectral(matrix, [middle - gap, middle + gap], lambda value: exp(value * time))
    return spectral(matrix, list(matrix.eigenvals()), lambda value: exp(value * time))


def spectral(matrix: Any, eigenvalues: Sequence[Any], of: Callable[[Any], Any]) -> Any:
    """A function of a matrix whose eigenvalues are distinct."""
    result = 0 * matrix
    for value in eigenvalues:
        projector = eye(matrix.rows)
        for other in eigenvalues:
            if other != value:
                projector = projector * (matrix - other * eye(matrix.rows)) / (value - other)
        result += projector * of(value)
    return result


@dataclass(frozen=True, eq=False)
class Setting:
    """A model. Claims are Erlang with these `shapes`, and by default exponential."""

    label: str
    rates: Sequence[Sequence[Any]]
    intensities: Sequence[Any]
    premiums: Sequence[Any]
    means: Sequence[Any]
    shapes: Sequence[int] = (1, 1, 1)
    instance: bool = True

    @property
    def size(self) -> int:
        return len(self.rates)

    @property
    def states(self) -> range:
        return range(1, self.size + 1)

    @cached_property
    def exits(self) -> Any:
        """The λ_i."""
        return Matrix(self.rates) * ones(self.size, 1)

    @cached_property
    def jumps(self) -> Any:
        """H."""
        return Matrix(self.size, self.size, lambda a, b: self.rates[a][b] / self.exits[a])

    @cached_property
    def generator(self) -> Any:
        return Matrix(self.rates) - diag(*self.exits)

    @cached_property
    def waiting(self) -> Any:
        """The generator of the environment, stopped at the first claim."""
        return self.generator - diag(*self.intensities)

    def until_claim_in(self, state: int) -> Any:
        """The generator of the environment, stopped at the first claim in one state."""
        return self.generator - diag(*(rate * int(a == state) for a, rate in zip(self.states, self.intensities)))

    @cached_property
    def occupation(self) -> Any:
        """From each state, the mean time spent in each state before the first claim."""
        return inverse(-self.waiting)

    @cached_property
    def model(self) -> sr.Modulated:
        laws = [
            sr.Exponential(mean=mean) if shape == 1 else sr.Erlang(shape=shape, rate=shape / sympify(mean))
            for mean, shape in zip(self.means, self.shapes)
        ]
        states = [
            sr.State(intensity=rate, premium=premium, claims=law)
            for rate, premium, law in zip(self.intensities, self.premiums, laws)
        ]
        return sr.Modulated(generator=self.generator.tolist(), states=states)

    @cached_property
    def process(self) -> sr.ClaimProcess:
        return sr.ClaimProcess(self.model)

    @cached_property
    def kernel(self) -> Any:
        return self.process.kernel(t)

    @cached_property
    def kernel_transform(self) -> Any:
        return self.process.kernel_transform(s)

    @cached_property
    def chain(self) -> Any:
        return self.process.chain()

    @cached_property
    def counts(self) -> Any:
        return self.process.expected_counts(t)

    @cached_property
    def recurrence(self) -> Any:
        return self.process.recurrence_times()

    @cached_property
    def at_claims(self) -> Any:
        """π, solved from the transition matrix of the states at claims."""
        null = DomainMatrix.from_Matrix((self.chain - eye(self.size)).T).to_field().nullspace().to_Matrix()
        return null / sum(null)

    @cached_property
    def ruin(self) -> sr.ClosedForm:
        return self.model.ruin().closed_form()

    @cached_property
    def roots(self) -> dict[Any, Any]:
        """The general solver's roots, with their names."""
        return named(self.ruin.roots.values())

    @cached_property
    def survival(self) -> list[Any]:
        return [1 - self.ruin.expression(state).xreplace(self.roots) for state in self.states]

    def law(self, state: int, amount: Any) -> Any:
        """F_i."""
        shape = self.shapes[state - 1]
        scaled, term, tail = shape * amount / self.means[state - 1], S.One, S.Zero
        for order in range(1, shape + 1):
            tail, term = tail + term, term * scaled / order
        return 1 - tail * exp(-scaled)

    def meanings(self) -> Meanings:
        families = ((lam, self.exits), (alpha, self.intensities), (c, self.premiums), (mu, self.means))
        values = {letter(a): value for letter, row in families for a, value in zip(self.states, row)}
        return {symbol: value for symbol, value in values.items() if symbol != value} | {
            m: self.size,
            h: entries(lambda: self.jumps),
            p: entries(lambda: self.chain),
            gamma: entries(lambda: self.recurrence),
            V: entries(lambda: self.kernel, t),
            M: entries(lambda: self.counts, t),
            L: lambda a, b, at: h(a, b) * lam(a) / (alpha(a) + at + lam(a)),
            E: lambda a, b, at: int(a == b) * alpha(a) / (alpha(a) + at + lam(a)),
            eta: lambda a: balanced(self.jumps - eye(self.size))[a - 1],
            pi: lambda a: self.at_claims[a - 1],
            z: lambda a: sum(self.occupation.row(a - 1)),
            F: self.law,
            f: lambda a, at: self.law(a, x).diff(x).xreplace({x: at}),
            R: lambda a, at: self.survival[a - 1].xreplace({self.ruin.u: at}),
            d: self.drift_per_claim,
        }

    @cached_property
    def drift_per_claim(self) -> Any:
        return self.process.drift_per_claim()


def _symbolic(label: str, rates: Sequence[Sequence[Any]]) -> Setting:
    intensities, premiums, means = ([letter(a + 1) for a in range(len(rates))] for letter in (alpha, c, mu))
    return Setting(label, rates, intensities, premiums, means, instance=False)


def _general(size: int) -> Setting:
    rate = indexed("q", 2)
    return _symbolic(f"m = {size}", [[rate(a + 1, b + 1) for b in range(size)] for a in range(size)])


EXAMPLE = _symbolic("m = 2 with h_12 = h_21 = 1", [[0, lam(1)], [lam(2), 0]])
TWO, THREE = _general(2), _general(3)

# Not reversible, with h_ii > 0. The generator, the stopped generator and L(0) all have rational eigenvalues.
THREE_FIXED = Setting(
    "three states with fixed rates",
    [[1, 3, 3], [2, 0, 2], [2, 1, 0]],
    [2, 5, 1],
    [3, 1, 2],
    [Rational(1, 2), Rational(1, 3), 1],
)
TWO_FIXED = Setting(
    "two states with premiums 2 and 1", [[1, 1], [2, 3]], [1, 3], [2, 1], [Rational(1, 2), Rational(1, 3)]
)


def stated(
    statement: Any,
    *settings: Setting,
    where: Callable[[Setting], Meanings] = lambda _: {},
    assuming: Callable[[Setting], Sequence[Any]] = lambda _: (),
) -> Claim:
    """A claim for all i, j and k, in each setting: by default for two and three states in symbols."""
    cases = [
        Case(
            setting.label,
            where={**setting.meanings(), **where(setting)},
            assuming=assuming(setting),
            over=dict.fromkeys((i, j, k), setting.states),
            instance=setting.instance,
        )
        for setting in settings or (TWO, THREE)
    ]
    return Claim(statement, cases=cases)
