"""The values at a complex discount where the coefficients are constant, as sums of exponentials."""

from __future__ import annotations

import random
from bisect import bisect_left
from fractions import Fraction

from flint import acb, acb_mat, arb, ctx

from symruin.maths.balls import ball
from symruin.maths.balls.exponentials import power_integrals
from symruin.maths.balls.flows import Wave
from symruin.maths.balls.precision import TooWide
from symruin.solvers.continuous.boundary.system import Stretch, System
from symruin.solvers.continuous.marching.payments import Payments
from symruin.solvers.continuous.marching.rows import Ends, Equation, diagonal, divided, joined
from symruin.support.errors import UndecidedError


class _Inside:
    def __init__(self, stretch: Stretch, payments: Payments, discount: acb) -> None:
        self.stretch, self.equation = stretch, (equation := Equation(stretch, discount))
        size, draw = equation.size, random.Random(ctx.prec)
        scale = diagonal(acb_mat, [ball(1 / lead) for lead in equation.lead])
        matrix = scale * equation.A
        # A nudge at half the precision parts repeated roots, and the other half pays for their nearness.
        nudge = sum(map(abs, matrix.entries()), arb(0)) * arb(2) ** (-ctx.prec // 2)
        matrix = (matrix + acb_mat(size, size, [draw.random() for _ in range(size**2)]) * nudge).mid()
        roots, vectors = matrix.eig(right=True, algorithm="approx") if size else ([], matrix)
        self.modes = []
        for root, column in zip(roots, vectors.transpose().tolist()):
            if (origin := stretch.high if root.real.mid() > 0 else stretch.low) is not None:
                self.modes.append(Wave(root.mid(), acb_mat(size, 1, column).mid(), origin))
        self.forcing, self.responses = payments.waves(stretch), []
        for wave in self.forcing:
            outwards = wave.rate.real * ((stretch.high is None) - (stretch.low is None))
            if outwards > 0 and any(0 < root.real / wave.rate.real < 2 for root in roots):
                raise UndecidedError("with a horizon, a penalty that grows this fast is not offered")
            shifted, columns = diagonal(acb_mat, [wave.rate] * size) - matrix, [acb_mat(size, 1)]
            pushes = (scale * equation.B * wave.coefficients).transpose().tolist()
            for power in reversed(range(wave.coefficients.ncols() if size else 0)):
                columns.insert(0, divided(shifted, acb_mat(size, 1, pushes[power]) - columns[0] * (power + 1)))
            if size:
                self.responses.append(Wave(wave.rate, acb_mat([x.entries() for x in columns[:-1]]).transpose()))

    def _at(self, u: Fraction | None) -> acb_mat:
        size = self.equation.size
        if u is None or not size:
            return acb_mat(size, len(self.modes) + 1)
        forced = sum((wave.at(u) for wave in self.responses), acb_mat(size, 1))
        return acb_mat([*(mode.at(u).entries() for mode in self.modes), forced.entries()]).transpose()

    def ends(self) -> Ends:
        return Ends(self._at(self.stretch.low), self._at(self.stretch.high))

    def waves(self, unknowns: acb_mat) -> list[Wave]:
        y = [mode.times(weight) for mode, weight in zip(self.modes, unknowns.entries())] + self.responses
        return [wave.times(self.equation.C) for wave in y] + [wave.times(self.equation.D) for wave in self.forcing]


class Modal:
    """The values by phase. They are the waves' whole sums, and not their real parts."""

    def __init__(self, system: System, payments: Payments, discount: acb) -> None:
        insides = [_Inside(stretch, payments, discount) for stretch in system.stretches]
        unknowns, self.edges = joined(system, [inside.ends() for inside in insides], payments.at, discount)
        self.system, self._waves = system, [inside.waves(given) for inside, given in zip(insides, unknowns)]

    def inside(self, u: Fraction) -> acb_mat:
        index = self.system.edges[bisect_left([edge.at for edge in self.system.edges], u) - 1].above
        assert index is not None
        return sum((wave.at(u) for wave in self._waves[index]), self.edges[0] * 0)

    def transform(self, s: Fraction) -> acb_mat:
        """Over the stretches above 0."""
        total = self.edges[0] * 0
        for stretch, waves in zip(self.system.stretches, self._waves):
            if stretch.low is None or stretch.low < 0:
                continue
            for wave in waves:
                rate, count = wave.rate - ball(s), wave.coefficients.ncols()
                if stretch.high is None and not rate.real < 0:
                    raise TooWide
                span = stretch.low - wave.origin, None if stretch.high is None else stretch.high - wave.origin
                integrals = acb_mat(count, 1, power_integrals(rate, count, *span))
                total += wave.coefficients * integrals * ball(-s * wave.origin).exp()
        return total
