"""A walk that visits few surpluses, as a finite chain whose nodes are pairs of a surplus and a state."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import TypeAlias

from flint import arb, arb_mat, fmpq_mat

from symruin.maths.exact.matrices import reachable
from symruin.maths.exact.series import Coefficient, Series, is_some, resolvent
from symruin.solvers.discrete.walk import Walk
from symruin.support.errors import InputError

Node = tuple[int, int]
Column: TypeAlias = arb_mat | fmpq_mat


def endless_dividends() -> InputError:
    return InputError(
        "they are infinite, since the surplus can return to the barrier for ever with no risk of ruin: "
        "give a discount factor or a horizon",
        "dividends",
    )


class Chain:
    """The nodes that can be reached from `starts`, and can reach a payment. `source` gives each one's next payment."""

    def __init__(self, walk: Walk, kernel: Series, starts: Iterable[Node], source: Callable[[Node], Coefficient]):
        self.order, top = walk.question.time_moment, math.inf if walk.top is None else walk.top
        steps = [
            [
                (j, walk.premium - k, p)
                for j, entry in enumerate(row)
                for k, p in enumerate(entry.coeffs())
                if is_some(p)
            ]
            for row in kernel.rows
        ]
        nodes = list(dict.fromkeys(starts))
        index, edges = {node: n for n, node in enumerate(nodes)}, []
        for n, (u, i) in enumerate(nodes):  # which grows on the way
            for j, rise, mass in steps[i]:
                if walk.ruin_at_zero <= (after := min(u + rise, top - 1) if walk.reflects else u + rise) < top:
                    if index.setdefault((int(after), j), len(nodes)) == len(nodes):
                        nodes.append((int(after), j))
                    edges.append((n, index[int(after), j], mass))
        back, paid = [[0] * len(nodes) for _ in nodes], list(map(source, nodes))
        for n, to, _ in edges:
            back[to][n] = 1
        kept = sorted(reachable(back, [n for n, x in enumerate(paid) if is_some(x)]))  # type: ignore[arg-type]
        place = {n: row for row, n in enumerate(kept)}
        self.rows = {nodes[n]: row for n, row in place.items()}
        self.in_balls = any(isinstance(x, arb) for x in paid)
        self.paid = (arb_mat if self.in_balls else fmpq_mat)(len(kept), 1, [paid[n] for n in kept])
        exact = not any(isinstance(mass, arb) for _, _, mass in edges)
        self.matrix = (fmpq_mat if exact else arb_mat)(len(kept), len(kept))
        for n, to, mass in edges:
            if n in place and to in place:
                self.matrix[place[n], place[to]] += mass

    def _read(self, column: Column) -> dict[Node, Coefficient]:
        return {node: column[row, 0] for node, row in self.rows.items()}

    def _solver(self) -> Callable[[Column], Column]:
        if isinstance(self.matrix, arb_mat):
            return arb_mat(resolvent(self.matrix.tolist())).__mul__
        system = -self.matrix
        for n in range(len(self.rows)):
            system[n, n] += 1
        return arb_mat(system.inv()).__mul__ if self.in_balls else system.solve

    def ultimate(self) -> dict[Node, Coefficient]:
        """The n-th moment of the time has the source ω + M Σ_(k<n) C(n, k) φ_k."""
        if not self.rows:
            return {}
        step, found = arb_mat(self.matrix) if self.in_balls else self.matrix, list[Column]()
        try:
            solve = self._solver()
            for n in range(self.order + 1):
                found.append(solve(sum((step * x * math.comb(n, k) for k, x in enumerate(found)), self.paid)))
        except ZeroDivisionError:
            raise endless_dividends() from None
        return self._read(found[-1])

    def within(self, steps: int) -> dict[Node, Coefficient]:
        """Σ_(t ≤ steps) t^order M^(t − 1) ω in balls, by doubling."""
        if not self.rows:
            return {}
        step, single = arb_mat(self.matrix), [arb_mat(self.paid)] * (self.order + 1)
        power, sums, done = step, single, 1

        def followed_by(later: list[arb_mat]) -> list[arb_mat]:
            shifted = (
                sum((later[k] * (math.comb(n, k) * done ** (n - k)) for k in range(n)), later[n])
                for n in range(len(later))
            )
            return [first + power * rest for first, rest in zip(sums, shifted)]

        for bit in bin(steps)[3:]:
            sums, power, done = followed_by(sums), power * power, 2 * done
            if bit == "1":
                sums, power, done = followed_by(single), power * step, done + 1
        return self._read(sums[-1])
