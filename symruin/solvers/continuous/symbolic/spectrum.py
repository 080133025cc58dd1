"""The solutions of one layer's homogeneous equations, sorted by whether they stay bounded as u grows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import sympy
from sympy import Expr

from symruin.forms.families import Factor, family, split
from symruin.forms.solution import Family, Names, RootGroup
from symruin.maths.balls.poles import side
from symruin.maths.balls.precision import TooWide, precisions, working
from symruin.maths.exact.scalars import sign
from symruin.maths.symbolic.algebraic import Root, enclosures
from symruin.solvers.continuous.symbolic.modes import Mode, Modes
from symruin.solvers.continuous.symbolic.terrain import direction

Solutions = list[tuple[Family, list[Mode]]]  # each with one Mode for each power of t


class Spectrum(NamedTuple):
    """The root 0 counts as growing under net profit. At zero drift it is double, and its constant is bounded."""

    decaying: Solutions
    growing: Solutions
    polynomial: tuple[Expr, ...]  # monic, with one root 0 divided out
    trend: int | None  # None if 0 is no root

    def groups(self, name: str, sorted_by_sign: bool) -> list[RootGroup]:
        zero_left, zero_right = (self.trend is not None and self.trend * way >= 0 for way in (-1, 1))
        left = f"{'0 and the roots' if zero_left else 'The roots'} of {name} with negative real part"
        right = ("The other roots" if self.decaying else f"The roots of {name} with positive real part") + (
            ", and 0" * zero_right
        )
        titles = left + ("" if sorted_by_sign else " under net profit"), right
        found = (tuple(dict.fromkeys(roots for roots, _ in each)) for each in (self.decaying, self.growing))
        return [RootGroup(title, families) for title, families in zip(titles, found) if families]


def spectrum(modes: Modes, names: Names, with_decaying: bool, with_growing: bool) -> Spectrum:
    """As many solutions are bounded as there are conditions at a lower end."""
    field, k, process = modes.field, modes.k, modes.process
    zeros = next(n for n, c in enumerate(field.coefficients(modes.polynomial, k)) if not c.is_zero())
    trend = None if not zeros else process.trend
    bounded_zeros = int(trend is not None and trend <= 0)
    falling = sum(i in modes.volatile or direction(c) < 0 for i, c in enumerate(process.premiums))
    decaying: Solutions = []
    growing: Solutions = []
    rest = modes.polynomial / field.lift(k).top ** zeros
    for factor in split(rest, modes.claims + falling - bounded_zeros, field, k, _on_the_left):
        coefficients = field.monic(factor.polynomial, k)
        sides = [(decaying, range(1, factor.count + 1), "k")] * with_decaying
        sides += [(growing, range(factor.count + 1, len(coefficients)), "r")] * with_growing
        found = modes.of(factor) if any(ranks for _, ranks, _ in sides) else []
        for solutions, ranks, letter in sides:
            if ranks:
                roots = family(coefficients, ranks, names, letter)
                solutions += [(roots, powers) for powers in found]
    if bounded_zeros or (zeros and with_growing):
        found = modes.of(Factor(field.lift(k).top, zeros, 0))
        for solutions, part, letter in ((decaying, found[:bounded_zeros], "k"), (growing, found[bounded_zeros:], "r")):
            if part and (with_growing or solutions is decaying):
                solutions.append((family((sympy.S.Zero, sympy.S.One), [1], names, letter), part[0]))
    return Spectrum(decaying, growing, tuple(field.monic(modes.polynomial, k)[min(zeros, 1) :]), trend)


def _on_the_left(coefficients: Sequence[Expr]) -> int | None:
    """How many roots of a monic irreducible polynomial have a negative real part, if its coefficients tell."""
    if all(coefficient.is_Rational for coefficient in coefficients):
        for bits in precisions(64):
            with working(bits):
                try:
                    return sum(side(root) < 0 for root in enclosures(Root, tuple(coefficients)))
                except TooWide:
                    continue
    by_signs: dict[tuple[int | None, ...], int] = {(1,): 1, (-1,): 0, (1, 1): 2, (1, -1): 0}
    if len(coefficients) == 3 and sign(coefficients[0]) == -1:
        return 1
    return by_signs.get(tuple(map(sign, coefficients[:-1]))) if len(coefficients) <= 3 else None
