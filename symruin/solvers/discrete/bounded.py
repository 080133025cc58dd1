"""Any payment in a walk that has a barrier, or stops at a level."""

from __future__ import annotations

from collections.abc import Sequence

from flint import arb_poly

from symruin.maths.exact.series import Coefficient, Series
from symruin.questions.question import Question
from symruin.solvers.base import Solver
from symruin.solvers.discrete.ladder import Values
from symruin.solvers.discrete.paid import Paid, by_surplus, chain_of, power_sum
from symruin.solvers.discrete.payments import Inexact, checked_length
from symruin.solvers.discrete.strip import Reflected, Stopped, leaving, repeated
from symruin.solvers.discrete.walk import Walk

_FEW_NODES = 200  # for a dense matrix


class Bounded(Paid):
    """Under a barrier, or until a level is reached."""

    def __init__(self, walk: Walk, question: Question) -> None:
        super().__init__(walk, question)
        assert walk.top is not None
        self.top, self.dividends = walk.top, question.paid == "dividends"
        self.prize = int(question.paid == "at the level" and not walk.reflects and not self.order)  # at time 0

    def values(self, surpluses: Sequence[int], exact: bool) -> Values:
        starts = {u: min(u, self.top - 1) for u in surpluses if u < self.top or self.walk.reflects}
        found = self._inside(sorted(set(starts.values())), exact) if starts else {}
        return {
            u: [x + (u - starts[u]) * self.dividends for x in found[starts[u]]]
            if u in starts
            else [self.prize] * self.walk.size
            for u in surpluses
        }

    def generating(self, s: Coefficient, exact: bool) -> list[Coefficient]:
        if exact and self.top > _FEW_NODES:
            raise Inexact
        found = self.values(range(checked_length(self.top + 1)), exact)
        later = s ** (self.top + 1) / (1 - s)  # above the top the value is constant, or grows by the dividend paid
        return [x + later * (last + self.dividends / (1 - s)) for x, last in zip(power_sum(found, s), found[self.top])]

    def _source(self, kernel: Series, count: int, exact: bool) -> Series:
        if self.question.paid == "at ruin":
            return self.payments.column(count, exact)
        paid = range(1, self.walk.premium + 1) if self.dividends else [int(not self.walk.reflects)] * self.walk.premium
        above = repeated([[1]] * self.walk.size, paid, kernel)
        return leaving(self.walk, kernel, above, min(self.top, count + self.walk.premium)).cut(count)

    def _inside(self, surpluses: list[int], exact: bool) -> Values:
        walk, steps = self.walk, self.steps
        count = self.top if steps is None else min(self.top, surpluses[-1] + 1 + walk.premium * steps)
        few, tied = count * walk.size <= _FEW_NODES, walk.offsets is not None and steps is None
        if exact and steps is None and not (few or tied):
            raise Inexact
        kernel = self.kernel(count, exact or tied, 1 if tied else count * walk.size if steps is None else steps)
        source = self._source(kernel if exact or not tied else kernel.map(arb_poly), count, exact)
        if tied:
            return self.tied(surpluses, source, kernel)
        if steps is not None and (exact or not few or steps < count**2):
            return by_surplus(
                self.by_steps(source, kernel, count, surpluses[-1] + 1) if steps else source.cut(0), surpluses
            )
        if exact or steps is not None or (walk.deepest is None and count * walk.size <= _FEW_NODES // 4):
            chain = chain_of(walk, kernel, [(u, i) for u in surpluses for i in range(walk.size)], source)
            found = chain.ultimate() if steps is None else chain.within(steps)
            return {u: [found.get((u, i), 0) for i in range(walk.size)] for u in surpluses}
        strip = Reflected(walk, self.ladders, kernel) if walk.reflects else Stopped(self.ladders, kernel, count)
        return by_surplus(strip.solve(self.moments(strip.solve, source, kernel, count)), surpluses)


def solver(walk: Walk, question: Question) -> Solver | None:
    return None if walk.top is None else Bounded(walk, question)
