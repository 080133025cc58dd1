"""The solutions of y' = A y at a complex discount δ outside the circle of `circle`.

    c V' = (δ − D0) V − Σ a α C,    C' = T C + t bᵀ V,

for the values V between claims and C inside them. A mode e^(su) is (1 + s / β)^n in ticks. So those that fall with u,
one for each phase of a claim, lie inside the circle |s + β| = β, and those that rise lie outside.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from flint import acb, acb_mat, arb, arb_mat, ctx, fmpq_mat

from symruin.maths.balls import ball, solve
from symruin.maths.balls.precision import TooWide
from symruin.maths.exact.matrices import to_flint
from symruin.maths.exact.ratios import to_fmpq
from symruin.maths.exact.scalars import ZERO
from symruin.solvers.continuous.horizon.ticks import Ticks


class System:
    """A at the working precision. Each law has its companion form, since spare phases would repeat eigenvalues."""

    def __init__(self, ticks: Ticks) -> None:
        process, self.beta = ticks.process, ball(ticks.beta)
        tails = [stream.law.rational.tail_transform() for stream in process.streams if stream.law.rational]
        self.phases, self.size = process.size, process.size + sum(tail.bottom.degree() for tail in tails)
        matrix, first = fmpq_mat(self.size, self.size), process.size
        self.slope, self.passing = acb_mat(self.size, self.size), [acb(0)] * process.size
        self.payments: list[acb] = []
        for i, c in enumerate(process.premiums):
            self.slope[i, i] = ball(1 / c)
            for j, rate in enumerate(process.moves[i]):
                matrix[i, j] = to_fmpq((ticks.discount * (i == j) - rate) / c)
        for stream, tail in zip(process.streams, tails, strict=True):
            order, unit = tail.bottom.degree(), to_fmpq(1 / stream.law.mean)
            rates = fmpq_mat(order, order)  # P(X > x) = α e^(Tx) g, with g the last unit vector
            for p in range(order):
                rates[order - 1, p] = -tail.bottom[p] / unit ** (order - 1 - p)
                if p:
                    rates[p - 1, p] = unit
            for p in range(order):
                for q in range(order):
                    matrix[first + p, first + q] = rates[p, q]
                for i, c in enumerate(process.premiums):
                    matrix[i, first + p] = -to_fmpq(stream.rates[i] / c) * tail.top[p] / unit ** (order - 1 - p)
                    matrix[first + p, i] = -rates[p, order - 1] * to_fmpq(stream.restart[i])
            last = arb_mat([[int(stream.counts and p == order - 1)] for p in range(order)])
            for found, shift in ((self.payments, ZERO), (self.passing, ticks.penalty.cut or ZERO)):
                found += ticks.penalty.weighed(lambda y: (arb_mat(rates) * ball(y + shift)).exp() * last).entries()  # noqa: B023
            first += order
        self.matrix = acb_mat(matrix)
        self.starts = acb_mat(to_flint([(*start, *[ZERO] * (self.size - self.phases)) for start in process.starts]))

    def modes(self, delta: acb, bits: int) -> Modes:
        """With the eigenvalues to within 2^(−bits). This is ten times as fast as FLINT's `eig`."""
        matrix = self.matrix + self.slope * delta
        polynomial = matrix.charpoly()
        try:
            roots = polynomial.roots(tol=arb(2) ** -bits, maxprec=2 * ctx.prec)
        except ValueError:
            raise TooWide from None
        down = [s for s in roots if abs(s + self.beta) < self.beta]
        up = [s for s in roots if abs(s + self.beta) > self.beta]
        if (len(up), len(down)) != (self.phases, self.size - self.phases):
            raise TooWide
        # At an eigenvalue s, adj(sI − A) takes any vector to an eigenvector. Its terms in s come by Horner's rule.
        terms = [seed := _column([acb(k + 2).log() for k in range(self.size)])]
        for coefficient in polynomial.coeffs()[-2:0:-1]:
            terms.append(matrix * terms[-1] + seed * coefficient)
        powers = acb_mat([[s**k for s in down + up] for k in reversed(range(self.size))])
        return Modes(self, down, up, acb_mat([term.entries() for term in terms]).transpose() * powers)


class Modes:
    """A solution is the list of its coefficients: those of the falling modes, then those of the rising ones."""

    def __init__(self, system: System, down: list[acb], up: list[acb], vectors: acb_mat) -> None:
        self.system, self.down, self.up, self.rows, self.vectors = system, down, up, vectors.tolist(), vectors

    def ruin(self, more: Sequence[acb] = ()) -> list[acb]:
        """R(u) w, where w is raised by the C that the solution `more` has."""
        inside, right = self.rows[len(self.up) :], _column(self.system.payments)
        if more:
            right += acb_mat(inside) * _column(more)
        return solve(acb_mat([row[: len(self.down)] for row in inside]), right).entries()

    def source(self) -> list[acb]:
        """H: its falling modes hold above x, and less its rising ones below. At x, C jumps by e^(Tx) w."""
        return solve(self.vectors, _column(self.system.passing)).entries()

    def falling(self, solution: Sequence[acb], u: Fraction) -> list[acb]:
        at = ball(u)
        return [x * (s * at).exp() for x, s in zip(solution, self.down)] + [acb(0)] * len(self.up)

    def rising(self, solution: Sequence[acb], u: Fraction, kept: Sequence[bool]) -> list[acb]:
        at, own = ball(u), zip(solution[len(self.down) :], self.up, kept)
        return [acb(0)] * len(self.down) + [-x * (s * at).exp() if keep else acb(0) for x, s, keep in own]

    def values(self, solutions: list[list[acb]]) -> acb_mat:
        """V by initial state, with a column for each solution."""
        return self.system.starts * self.vectors * acb_mat(solutions).transpose()


def _column(values: Sequence[acb]) -> acb_mat:
    return acb_mat([[value] for value in values])
