"""Solutions of y' = M y + f for a rational matrix M, as vectors of exponential sums with ball coefficients.

They are residues of e^(st) adj(sI − M) / det(sI − M). The adjugate and the multiplicities are exact, so repeated roots
and a forcing that resonates with a root need no threshold.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from operator import mul

from flint import acb, acb_mat, acb_poly, arb_mat, ctx, fmpq, fmpq_mat, fmpq_poly

from symruin.maths.balls import ball
from symruin.maths.balls.exponentials import Term
from symruin.maths.balls.poles import Pole, poles, series_quotient, taylor
from symruin.maths.balls.precision import TooWide

_GUESSED_DEGREE = 10


@dataclass(frozen=True)
class Wave:
    """The vector Re Σ_l coefficients[:, l] · t^l · e^(rate·t) of t = u − origin."""

    rate: acb
    coefficients: acb_mat
    origin: Fraction = Fraction(0)
    order: int = 0  # the multiplicity of the rate as a root of the flow that the wave belongs to

    def at(self, u: Fraction) -> acb_mat:
        """The column of values, before the real part is taken."""
        t, count = ball(u - self.origin), self.coefficients.ncols()
        size = (self.rate * t).exp()
        if count == 1:
            return self.coefficients * size
        return self.coefficients * acb_mat([[size * t**power] for power in range(count)])

    def times(self, left: acb_mat | acb) -> Wave:
        return Wave(self.rate, left * self.coefficients, self.origin, self.order)

    def terms(self) -> list[Term]:
        return [Term(self.rate, row, self.origin) for row in self.coefficients.tolist()]

    def __add__(self, other: Wave) -> Wave:
        """The sum with a wave of the same rate and origin."""
        width = max(self.coefficients.ncols(), other.coefficients.ncols())
        return replace(self, coefficients=_widened(self.coefficients, width) + _widened(other.coefficients, width))


def _widened(matrix: acb_mat, width: int) -> acb_mat:
    lacking = width - matrix.ncols()
    return acb_mat([row + [0] * lacking for row in matrix.tolist()]) if lacking else matrix


class Flow:
    """The equation y' = M y. What is exact is kept, and balls are at the working precision."""

    def __init__(self, matrix: fmpq_mat) -> None:
        self.matrix, self.size = matrix, matrix.nrows()
        self.polynomial = matrix.charpoly()
        # Powers of s cancel less about the middle of the roots than about 0.
        self._centre = sorted(matrix[i, i] for i in range(self.size))[self.size // 2] if self.size else fmpq(0)
        self._centred = self.polynomial(fmpq_poly([self._centre, 1]))
        self._probes: list[fmpq_mat] = []
        self._poles: tuple[int, list[Pole]] = (0, [])

    @cached_property
    def _guesses(self) -> list[complex]:
        if self.size < _GUESSED_DEGREE:
            return []
        import numpy as np

        try:
            entries = np.array([float(x) if x else 0.0 for x in self.matrix.entries()])
            return np.linalg.eigvals(entries.reshape(self.size, -1)).astype(complex).tolist()
        except (OverflowError, np.linalg.LinAlgError):
            return []  # amounts beyond floats: FLINT then finds the roots alone

    def poles(self) -> list[Pole]:
        """From left to right."""
        if self._poles[0] != ctx.prec:
            found = poles(self.polynomial, self._guesses) if self.size else []
            self._poles = ctx.prec, sorted(found, key=lambda pole: pole.root.real.mid())
        return self._poles[1]

    def pole_at(self, rate: acb, polynomial: fmpq_poly) -> Pole | None:
        """The pole, if any, that equals a given root of another polynomial."""
        simple = polynomial / polynomial.gcd(polynomial.derivative())
        shared = simple.gcd(self.polynomial)
        if not acb_poly(shared)(rate).contains(0):
            return None
        near = [pole for pole in self.poles() if pole.root.overlaps(rate)]
        if len(near) != 1 or acb_poly(simple / shared)(rate).contains(0):
            raise TooWide
        return near[0]

    def shifted(self, step: fmpq) -> fmpq_mat:
        """M + step · I."""
        matrix = fmpq_mat(self.matrix)
        for i in range(self.size):
            matrix[i, i] += step
        return matrix

    def adjugate(self, column: fmpq_mat | arb_mat) -> fmpq_mat | arb_mat:
        """adj(sI − M) · column, with a column for each power of s less the centre."""
        matrix, powers = type(column)(self.shifted(-self._centre)), [column]
        for coefficient in self._centred.coeffs()[-2:0:-1]:
            powers.append(matrix * powers[-1] + column * coefficient)
        return type(column)([power.entries() for power in reversed(powers)]).transpose()

    def applied(self, adjugate: acb_mat, rate: acb, polynomial: Sequence[acb]) -> acb_mat:
        """The coefficients of the wave that `adjugate`, with d/dt for s, makes of polynomial(t) · e^(rate·t)."""
        rate, rows = rate - self._centre, [list(polynomial)]
        if len(polynomial) == 1:
            return adjugate * acb_mat(self.size, 1, list(accumulate([rate] * (self.size - 1), mul, initial=rows[0][0])))
        shape = acb_poly(rows[0])
        for _ in range(self.size - 1):
            shape = shape * rate + shape.derivative()
            rows.append((shape.coeffs() + [acb(0)] * len(polynomial))[: len(polynomial)])
        return adjugate * acb_mat(rows)

    def path(self, start: fmpq_mat | arb_mat) -> list[Wave]:
        """e^(Mt) · start."""
        adjugate, one = acb_mat(self.adjugate(start)), acb_poly([1])
        return [Wave(pole.root, self.applied(adjugate, pole.root, pole.invert(one))) for pole in self.poles()]

    def modes(self, wanted: Sequence[tuple[Pole, int]]) -> Iterator[list[acb_mat]]:
        """For each pole, that many solutions. They are all of them, or just an eigenvector if one is asked for.

        They start from the projections of arbitrary vectors. Should those be dependent, the system that the solutions
        enter is singular, so no value can come out wrong.
        """
        while len(self._probes) < max((count for _, count in wanted), default=0):
            draw = random.Random(len(self._probes))
            self._probes.append(self.adjugate(fmpq_mat([[draw.getrandbits(30)] for _ in range(self.size)])))
        probes = [acb_mat(probe) for probe in self._probes]
        for pole, count in wanted:
            shape = pole.invert(acb_poly([1])) if count > 1 else [acb(1)]
            yield [self.applied(probe, pole.root, shape) for probe in probes[:count]]

    def response(self, inlets: Sequence[acb_mat], forcing: Wave) -> Wave:
        """A solution of y' = M y + B · forcing, where `inlets` are the adjugates of the columns of B."""
        rate, order, length = forcing.rate, forcing.order, forcing.coefficients.ncols()
        cofactor = taylor(acb_poly(self._centred), rate - self._centre, length + 2 * order)[order:]
        total = acb_mat(self.size, length + order)
        for inlet, row in zip(inlets, forcing.coefficients.tolist()):
            if not all(value.is_zero() for value in row):
                top = [value * math.factorial(power) for power, value in enumerate(row)][::-1]
                laurent = series_quotient(top + [acb(0)] * order, cofactor)
                total += self.applied(inlet, rate, [x / math.factorial(n) for n, x in enumerate(reversed(laurent))])
        return replace(forcing, coefficients=total)
