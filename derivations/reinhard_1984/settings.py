"""The models in which statements are judged, and what the paper's letters mean in each.

The environment is given by its rates q_ij = λ_i h_ij. A rate q_ii is a transition that changes nothing, which the
paper allows. Positive symbols q_ij therefore stand for every λ and every positive H.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

from sympy import Expr, FunctionClass, Matrix, Rational, Rel, S, Symbol, diag, exp, eye, factor, ones, sqrt, sympify
from sympy.polys.matrices import DomainMatrix

import symruin as sr
from symruin.proof import Case, Claim, Root, equal, indexed

from .notation import (
    A,
    D,
    E,
    F,
    K,
    L,
    M,
    M_all,
    R,
    V,
    V_tilde,
    alpha,
    b,
    c,
    d,
    eta,
    gamma,
    h,
    i,
    income,
    j,
    k,
    lam,
    m,
    mu,
    p,
    pi,
    s,
    t,
    v,
    z,
    zeta,
)

Meanings = Mapping[Expr | FunctionClass, object]
Statements: TypeAlias = Rel | Sequence[Rel]


def entries(matrix: Callable[[], Matrix], *variables: Symbol) -> Callable[..., Expr]:
    """The meaning of a letter with two indices, from a matrix that is computed on first use."""
    return lambda a, b, *values: matrix()[a - 1, b - 1].xreplace(dict(zip(variables, values)))


def inverse(matrix: Matrix) -> Matrix:
    """The inverse of a matrix of rational functions, by cofactors and without simplifying."""
    size = matrix.rows
    return Matrix(size, size, lambda a, b: (-1) ** (a + b) * _minor(matrix, b, a)) / _determinant(matrix)


def spelt_out(names: Mapping[Expr, Expr]) -> list[Rel]:
    return [equal(name, root) for root, name in names.items()]


def _minor(matrix: Matrix, row: int, column: int) -> Expr:
    return _determinant(matrix.minor_submatrix(row, column)) if matrix.rows > 1 else S.One


def _determinant(matrix: Matrix) -> Expr:
    return sum((-1) ** b * matrix[0, b] * _minor(matrix, 0, b) for b in range(matrix.rows))


def balanced(generator: Matrix) -> Matrix:
    """The law that a generator leaves fixed, by the Markov chain tree theorem."""
    weights = Matrix([_minor(-generator, a, a) for a in range(generator.rows)])
    return weights / sum(weights)


def flow(matrix: Matrix, time: Expr) -> Matrix:
    """exp(matrix × time) by Sylvester's formula. Above two states the eigenvalues must be distinct and rational."""
    if matrix.rows == 2:
        middle = (matrix.trace() / 2).expand()
        gap = sqrt(factor(middle**2 - _determinant(matrix)))
        return spectral(matrix, [middle - gap, middle + gap], lambda value: exp(value * time))
    return spectral(matrix, list(matrix.eigenvals()), lambda value: exp(value * time))


def spectral(matrix: Matrix, eigenvalues: Sequence[Expr], of: Callable[[Expr], Expr]) -> Matrix:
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
    rates: Sequence[Sequence[Expr]]
    intensities: Sequence[Expr]
    premiums: Sequence[Expr]
    means: Sequence[Expr]
    shapes: Sequence[int] = (1, 1, 1)
    instance: bool = True

    @property
    def size(self) -> int:
        return len(self.rates)

    @property
    def states(self) -> range:
        return range(1, self.size + 1)

    @cached_property
    def exits(self) -> Matrix:
        """The λ_i."""
        return Matrix(self.rates) * ones(self.size, 1)

    @cached_property
    def jumps(self) -> Matrix:
        """H."""
        return Matrix(self.size, self.size, lambda a, b: self.rates[a][b] / self.exits[a])

    @cached_property
    def generator(self) -> Matrix:
        return Matrix(self.rates) - diag(*self.exits)

    @cached_property
    def waiting(self) -> Matrix:
        """The generator of the environment, stopped at the first claim."""
        return self.generator - diag(*self.intensities)

    def until_claim_in(self, state: int) -> Matrix:
        """The generator of the environment, stopped at the first claim in one state."""
        return self.generator - diag(*(rate * int(a == state) for a, rate in zip(self.states, self.intensities)))

    @cached_property
    def occupation(self) -> Matrix:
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
    def kernel(self) -> Matrix:
        return self.process.kernel(t)

    @cached_property
    def kernel_transform(self) -> Matrix:
        return self.process.kernel_transform(s)

    @cached_property
    def chain(self) -> Matrix:
        return self.process.chain()

    @cached_property
    def counts(self) -> Matrix:
        return self.process.expected_counts(t)

    @cached_property
    def recurrence(self) -> Matrix:
        return self.process.recurrence_times()

    @cached_property
    def at_claims(self) -> Matrix:
        """π, solved from the transition matrix of the states at claims."""
        null = DomainMatrix.from_Matrix((self.chain - eye(self.size)).T).to_field().nullspace().to_Matrix()
        return null / sum(null)

    @cached_property
    def ruin(self) -> sr.ClosedForm:
        return self.model.ruin().closed_form()

    @cached_property
    def roots(self) -> dict[Expr, Expr]:
        """The general solver's roots, each with a short name, on which calculus is far faster."""
        return {root: Symbol(f"κ_{root.args[0]}") for root in self.ruin.roots.values() if isinstance(root, Root)}

    @cached_property
    def survival(self) -> list[Expr]:
        return [1 - self.ruin.expression(state).xreplace(self.roots) for state in self.states]

    def law(self, state: int, amount: Expr) -> Expr:
        """F_i."""
        shape = self.shapes[state - 1]
        scaled, term, tail = shape * amount / self.means[state - 1], S.One, S.Zero
        for order in range(1, shape + 1):
            tail, term = tail + term, term * scaled / order
        return 1 - tail * exp(-scaled)

    def accrued(self, rates: Sequence[Expr]) -> Callable[[int], Expr]:
        """The mean of what accrues at a rate in each state, until a claim stops the environment."""
        return lambda a: self.occupation.row(a - 1).dot(rates)

    @cached_property
    def gains(self) -> list[Expr]:
        return [premium - rate * mean for premium, rate, mean in zip(self.premiums, self.intensities, self.means)]

    @cached_property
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
            M_all: lambda a, time: sum(M(a, other, time) for other in self.states),
            v: entries(lambda: self.kernel_transform, s),
            V_tilde: lambda a, b, at: v(a, b, at) / at,
            D: lambda a: lam(a) / (alpha(a) + lam(a)),
            A: lambda a: alpha(a) / lam(a),
            K: 1 / sum(alpha(a) * eta(a) / lam(a) for a in self.states),
            L: lambda a, b, at: h(a, b) * lam(a) / (alpha(a) + at + lam(a)),
            E: lambda a, b, at: int(a == b) * alpha(a) / (alpha(a) + at + lam(a)),
            eta: lambda a: balanced(self.jumps - eye(self.size))[a - 1],
            pi: lambda a: self.at_claims[a - 1],
            z: self.accrued([1] * self.size),
            b: self.accrued([rate * mean for rate, mean in zip(self.intensities, self.means)]),
            income: self.accrued(self.premiums),
            zeta: self.accrued(self.gains),
            F: self.law,
            R: lambda a, at: self.survival[a - 1].xreplace({self.ruin.u: at}),
            d: self.process.drift_per_claim(),
        }


def _symbolic(label: str, rates: Sequence[Sequence[Expr]]) -> Setting:
    intensities, premiums, means = ([letter(a + 1) for a in range(len(rates))] for letter in (alpha, c, mu))
    return Setting(label, rates, intensities, premiums, means, instance=False)


def _general(size: int) -> Setting:
    rate = indexed("q", 2)
    return _symbolic(f"m = {size}", [[rate(a + 1, b + 1) for b in range(size)] for a in range(size)])


EXAMPLE = _symbolic("m = 2 with h_12 = h_21 = 1", [[0, lam(1)], [lam(2), 0]])
TWO = _general(2)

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
TWO_RATIONAL = replace(TWO_FIXED, label="two states whose kernel has rational exponents", intensities=[3, 1])

# The numbers make the characteristic roots that count rational, which keeps the closed forms short.
ERLANG = Setting(
    "three states with exponential and Erlang claims",
    [[0, Rational(219, 298), Rational(219, 596)], [1, 0, 3], [2, 0, 0]],
    [Rational(263, 149), 2, 3],
    [1, 3, 2],
    [Rational(1, 4), Rational(2, 3), Rational(1, 3)],
    shapes=(1, 2, 1),
)
EXPONENTIAL = Setting(
    "two states with exponential claims", [[1, 5], [3, 2]], [6, 2], [2, 1], [Rational(1, 6), Rational(1, 3)]
)


def stated(
    statement: Statements,
    *settings: Setting,
    where: Callable[[Setting], Meanings] = lambda _: {},
    assuming: Callable[[Setting], Sequence[Rel]] = lambda _: (),
    ends: Sequence[int] = (),
    by: Sequence[object] | None = None,
) -> Claim:
    """A claim for all i, j and k in each setting, by default three states with fixed rates. `ends` narrows j."""
    cases = [
        Case(
            setting.label,
            where={**setting.meanings, **where(setting)},
            assuming=assuming(setting),
            over={i: setting.states, j: ends or setting.states, k: setting.states},
            instance=setting.instance,
        )
        for setting in settings or (THREE_FIXED,)
    ]
    return Claim(statement, cases=cases, by=by)
