"""The transform of a law that is known by its density, from the trapezoidal rule along a ray."""

from __future__ import annotations

import bisect
import itertools
import math
from fractions import Fraction
from functools import lru_cache
from types import ModuleType
from typing import TYPE_CHECKING

from flint import acb, arb, ctx

from symruin.laws.base import Formula, L, Lift, Measure
from symruin.laws.rays import Rays
from symruin.maths.balls import ball
from symruin.support.errors import UndecidedError

if TYPE_CHECKING:
    from sympy import Expr


_MOST_NODES = 200_000


class ByQuadrature(Measure[L]):
    """A law whose transform is an integral along a ray, turned so that e^(−sx) decays instead of oscillating."""

    @property
    def angle(self) -> float:
        """Half the width of a sector in which the density is analytic and stays small."""
        raise NotImplementedError

    continuation: Rays

    def excess(self, x: Fraction) -> arb:
        """E (X − x)₊."""
        raise NotImplementedError

    def transform(self, s: Formula, lift: Lift) -> Formula:
        import sympy

        x = sympy.Dummy("x", positive=True)
        return 1 - s * sympy.Integral(sympy.exp(-s * x) * self._tail_formula(x, sympy), (x, 0, sympy.oo))

    def _tail_formula(self, x: Expr, sympy: ModuleType) -> Expr:
        raise NotImplementedError

    def tail_transform(self, s: acb, shift: Fraction = Fraction(0)) -> acb:
        if s.is_zero():
            return acb(self.excess(shift))
        if s.imag < 0:
            return self.tail_transform(s.conjugate(), shift).conjugate()
        point, bits = s.mid(), max(ctx.prec - 40, 53)
        scale = float((self.excess(shift) / self.tail(shift)).log())
        size = float(abs(point).log()) + scale
        logs, nodes, weights, later = _nodes(self, shift, bits, 4 * math.ceil(max(size, 0) / 4) + 3)
        decay = float((point * acb(0, -self.angle / 2).exp()).real)
        count = bisect.bisect(logs, math.log(bits * math.log(2) / decay)) if decay > 0 else len(nodes)
        # The integral is that of (1 − e^(−sx)) / s times the density, which need not cancel at small s.
        if size < -12:
            return (
                (later[count] - sum((-point * x).expm1() * w for x, w in zip(nodes[:count], weights))) / point
            ).mid()
        point = -point
        return ((sum((point * x).exp() * w for x, w in zip(nodes[:count], weights)) - later[0]) / point).mid()


@lru_cache(maxsize=64)
def _nodes(
    law: ByQuadrature, shift: Fraction, bits: int, depth: int
) -> tuple[list[float], list[acb], list[acb], list[acb]]:
    """The trapezoidal rule in log x: each node's log modulus, the node, its weight, and the weight from it on.

    From `depth` below the typical log x, the nodes run off doubly exponentially.
    """
    step, turn = math.pi * law.angle / (bits * math.log(2) + 10) * 0.9, acb(0, -law.angle / 2)
    centre, start, floor = (law.excess(shift) / law.tail(shift)).log().mid(), ball(shift), arb(2) ** (-bits - 10)
    reach = 0 if law.heavy else 3 / float(law.mean)  # a light tail is also evaluated to the left of 0
    sides: list[list[tuple[float, acb, acb]]] = [[], []]
    for side, (first, direction) in zip(sides, ((-1, -1), (0, 1))):
        largest = arb(0)
        for n in range(first, direction * _MOST_NODES, direction):
            rush = (-depth - arb(step) * n).exp()
            x = ((log := centre + arb(step) * n - rush) + turn).exp().mid()
            side.append((float(log), x, (law.continuation.density(x + start) * x * (1 + rush) * step).mid()))
            size = abs(side[-1][2]).mid() * (1 + (log - centre).exp())
            largest = max(largest, size.mid())
            if size * (reach * x.real).exp() < floor * largest:
                break
        else:
            raise UndecidedError(f"the transform of {law!r} needs too many points at this precision")
    logs, nodes, weights = (list(part) for part in zip(*sides[0][::-1], *sides[1]))
    return logs, nodes, weights, [*reversed(list(itertools.accumulate(reversed(weights)))), acb(0)]
