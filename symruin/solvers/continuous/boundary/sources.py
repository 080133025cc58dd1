"""The sources of a numeric system, in balls at the working precision."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import acb, acb_mat, arb, arb_mat, fmpq_poly

from symruin.maths.balls import ball
from symruin.maths.balls.exponentials import Term, power_integrals
from symruin.maths.balls.flows import Flow, Wave
from symruin.maths.balls.precision import TooWide
from symruin.maths.exact.matrices import to_flint
from symruin.maths.exact.ratios import to_fmpq
from symruin.maths.exact.scalars import ZERO, show
from symruin.questions.weight import Factor
from symruin.solvers.continuous.boundary.system import Power, System
from symruin.support.errors import InputError


class Shape(NamedTuple):
    """A function of u whose rates are roots of `polynomial`."""

    terms: list[Term]
    polynomial: fmpq_poly


def reaches(rates: Sequence[acb], polynomial: fmpq_poly, bound: Fraction) -> bool:
    """Whether some root has a real part of `bound` or more. The rightmost root is real."""
    if polynomial(to_fmpq(bound)) == 0 or any(rate.real > ball(bound) for rate in rates):
        return True
    if all(rate.real < ball(bound) for rate in rates):
        return False
    raise TooWide


class Sources:
    def __init__(self, system: System) -> None:
        self.system, self.penalty = system, system.question.penalty
        self._flows: dict[int, Flow] = {}
        self._means: dict[tuple[int, Factor], arb_mat] = {}
        self._paths: dict[tuple[int, Factor], list[Wave]] = {}

    def at(self, index: int, u: Fraction) -> arb:
        source = self.system.sources[index]
        if not isinstance(source, Power) and source.phase is not None and u == 0:
            return ball(source.product.coefficient) * self._mean(source.block, source.product.deficit)[source.phase, 0]
        return sum((term.at(ball(u)).real for term in self.shape(index).terms), arb(0))

    def shape(self, index: int) -> Shape:
        source = self.system.sources[index]
        if isinstance(source, Power):
            term = Term(acb(ball(source.rate)), [acb(0)] * source.power + [acb(ball(source.coefficient))])
            return Shape([term], fmpq_poly([-to_fmpq(source.rate), 1]))
        (coefficient, (power, rate), deficit), flow = source.product, self._flow(source.block)
        if (key := (source.block, deficit)) not in self._paths:
            self._paths[key] = flow.path(self._mean(*key))
        initial = self.system.blocks[source.block].initial
        start = initial if source.phase is None else [Fraction(k == source.phase) for k in range(flow.size)]
        row = acb_mat(to_flint([start])) * ball(coefficient)
        terms = [
            Term(wave.rate + ball(rate), [acb(0)] * power + (row * wave.coefficients).entries())
            for wave in self._paths[key]
        ]
        return Shape(terms, flow.polynomial(fmpq_poly([-to_fmpq(rate), 1])))

    def _flow(self, block: int) -> Flow:
        if block not in self._flows:
            self._flows[block] = Flow(to_flint(self.system.blocks[block].rates))
        return self._flows[block]

    def _mean(self, block: int, factor: Factor) -> arb_mat:
        """By phase of the claim, the mean of a factor in the deficit."""
        if (block, factor) not in self._means:
            self._means[block, factor] = self._integral(block, factor)
        return self._means[block, factor]

    def _integral(self, block: int, factor: Factor) -> arb_mat:
        (power, rate), penalty = factor, self.penalty
        size = len(self.system.blocks[block].exits)
        whole = penalty.floor == 0 and penalty.most is None and penalty.deficit_at is None
        if whole and factor == (0, ZERO):
            return arb_mat(size, 1, [1] * size)
        flow, exits = self._flow(block), to_flint([self.system.blocks[block].exits]).transpose()
        if (y := penalty.deficit_at) is not None:
            density = sum((wave.at(y) for wave in flow.path(exits)), acb_mat(size, 1)).real
            return density * (ball(y**power) * ball(rate * y).exp())
        if rate > 0 and penalty.most is None and reaches([x.root for x in flow.poles()], flow.polynomial, -rate):
            law = self.system.process.streams[block].law
            raise InputError(
                f"has an infinite mean: exp({show(rate)} * deficit) outgrows the tail of {law!r}", "penalty"
            )
        if whole:
            shifted = -flow.shifted(to_fmpq(rate))
            for _ in range(power + 1):
                exits = shifted.solve(exits)
            return arb_mat(exits * math.factorial(power))
        total = acb_mat(size, 1)
        for wave in flow.path(exits):
            count = power + wave.coefficients.ncols()
            integrals = power_integrals(wave.rate + ball(rate), count, penalty.floor, penalty.most)[power:]
            total += wave.coefficients * acb_mat(len(integrals), 1, integrals)
        return total.real
