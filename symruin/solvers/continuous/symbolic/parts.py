"""Solutions with their amplitudes, and the linear systems that conditions make of them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

import sympy
from sympy import Expr, Symbol
from sympy.core.function import AppliedUndef

from symruin.forms.solution import Family, polynomial_in
from symruin.solvers.continuous.symbolic.modes import Mode


class Reading(NamedTuple):
    """`factor` times one entry of a `Mode`, or of its derivative, in one piece."""

    piece: int
    kind: Literal["states", "phases", "convolutions"]
    number: int
    slope: bool = False
    factor: Expr | int = 1


class Row(NamedTuple):
    """At the surplus `at`, the readings add up to `right`."""

    at: Expr
    readings: Sequence[Reading]
    right: Expr | int


class Part(NamedTuple):
    """Σ_roots amplitude · Σ_n powers[n] · t^n · e^(kt), with t = u − origin, on some pieces."""

    roots: Family
    amplitudes: tuple[Expr, ...]
    powers: list[Mode]
    origin: Expr
    pieces: range
    width: Expr | None = None  # as in a Block

    def share(self, row: Row, k: Symbol) -> Expr:
        """What each root adds to a row, for each unit of its amplitude."""
        t, total = row.at - self.origin, sympy.S.Zero
        for reading in (reading for reading in row.readings if reading.piece in self.pieces):
            shape = [getattr(mode, reading.kind)[reading.number] for mode in self.powers]
            if reading.slope:
                shape = [k * a + (n + 1) * b for n, (a, b) in enumerate(zip(shape, [*shape[1:], 0]))]
            total += reading.factor * polynomial_in(t, shape)
        if self.roots.coefficients == (0, 1):  # the root 0 is written in, except as the argument of a weight
            return total.xreplace({weight: weight for weight in total.atoms(AppliedUndef)} | {k: sympy.S.Zero})
        return total * sympy.exp(k * t)


def total(parts: Sequence[Part], row: Row, k: Symbol) -> Expr:
    """What known parts add to a row."""
    shares = ((part, part.share(row, k)) for part in parts)
    return sympy.Add(
        *(
            amplitude * share.xreplace({k: root.symbol})
            for part, share in shares
            for amplitude, root in zip(part.amplitudes, part.roots.roots)
        )
    )
