"""The quantities of the paper, computed from the model and with none of the paper's formulas.

States are numbered from 1, and the rows of a matrix from 0. The premium is 1, and restriction (12) holds.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from typing import Any, NamedTuple

from sympy import Add, Matrix, S, eye, sympify, zeros

import symruin as sr

LEVELS = 9  # the surpluses 0, …, 8 that the absorbing chain holds
UNLIMITED = 1000  # beyond every claim


@dataclass(frozen=True, eq=False)
class Law:
    """The probabilities g_ij(0), g_ij(1), … for each pair of states, as rationals or in symbols."""

    label: str
    claims: Mapping[tuple[int, int], Sequence[Any]]

    @cached_property
    def states(self) -> range:
        return range(1, max(self.claims)[0] + 1)

    @cached_property
    def largest(self) -> int:
        return max(map(len, self.claims.values())) - 1

    @cached_property
    def symbolic(self) -> bool:
        return bool(self.transform(1).free_symbols)

    @cached_property
    def model(self) -> sr.Discrete:
        return sr.Discrete(dict(self.claims))

    def g(self, i: int, j: int, k: int) -> Any:
        return self.claims[i, j][k] if 0 <= k < len(self.claims[i, j]) else S.Zero

    def matrix(self, k: int) -> Any:
        return Matrix([[self.g(i, j, k) for j in self.states] for i in self.states])

    def transform(self, s: Any) -> Any:
        """The generating function of the claims. At s = 1 it is the transition matrix."""
        return sum((self.matrix(k) * s**k for k in range(1, self.largest + 1)), self.matrix(0))

    def mean(self, i: int) -> Any:
        return Add(*(k * chance for j in self.states for k, chance in enumerate(self.claims[i, j])))


class Event(NamedTuple):
    """The ruins that count: by the surplus just before, the deficit, and the state at ruin."""

    surpluses: range
    deficits: range
    state: int | None = None


def up_to(x: Any, y: Any = UNLIMITED) -> Event:
    return Event(range(int(x)), range(1, int(y) + 1))


def determinant(matrix: Any) -> Any:
    """By cofactors, and not multiplied out, which keeps symbolic entries short."""
    if matrix.rows <= 1:
        return matrix[0, 0] if matrix.rows else S.One
    return Add(*((-1) ** j * matrix[0, j] * determinant(matrix.minor_submatrix(0, j)) for j in range(matrix.cols)))


def solve(matrix: Any, right: Any) -> list[Any]:
    """Cramer's rule."""
    whole = determinant(matrix)
    return [determinant(Matrix.hstack(matrix[:, :j], right, matrix[:, j + 1 :])) / whole for j in range(matrix.cols)]


@cache
def tree_weights(law: Law) -> list[Any]:
    """The stationary law up to a factor: the principal minors of I − P."""
    matrix = eye(len(law.states)) - law.transform(1)
    return [determinant(matrix.minor_submatrix(i - 1, i - 1)) for i in law.states]


def stationary(law: Law, i: int) -> Any:
    return tree_weights(law)[i - 1] / Add(*tree_weights(law))


@cache
def at_once(law: Law, event: Event, level: int) -> Any:
    """For each state, the chance that the next period ends in a ruin that counts."""
    sizes = [k for k in range(law.largest + 1) if level in event.surpluses and k - level - 1 in event.deficits]
    ends = [j for j in law.states if event.state in (None, j)]
    return Matrix([Add(*(law.g(i, j, k) for j in ends for k in sizes)) for i in law.states]).as_immutable()


@cache
def from_zero(law: Law, event: Event) -> list[Any]:
    """The chance of the event from surplus 0, for each state, by a balance of flows.

    Weigh the first-step equations by π and add them over all levels. Under net profit the sums converge, and all
    cancels but Σ π_1 g_1j(0) F_j(0) = Σ π_i b_i(u), where b is `at_once`. The other states cannot rise, so their
    first-step equations at level 0 complete the system.
    """
    weights = Matrix([tree_weights(law)])
    flow = weights * sum((at_once(law, event, level) for level in range(law.largest)), zeros(len(law.states), 1))
    matrix = law.matrix(0)[0, :].col_join((eye(len(law.states)) - law.matrix(1))[1:, :])
    return solve(matrix, Matrix([flow[0] / weights[0], *at_once(law, event, 0)[1:]]))


@cache
def quantity(law: Law, x: int, y: int, state: int | None) -> sr.Quantity:
    surplus, deficit = x - 1 if x < UNLIMITED else None, y if y < UNLIMITED else None
    return law.model.ruin(surplus_max=surplus, deficit_max=deficit, ruin_state=state)


@cache
def solved(law: Law, x: int, y: int, state: int | None, i: int, u: int) -> Any:
    """The general solver's chance of ruin with a surplus below x before it, and a deficit of at most y."""
    return sympify(quantity(law, x, y, state).reference(u, i).fraction, strict=True) if x and y else S.Zero


def chance(law: Law, event: Event, i: int, u: int) -> Any:
    """The chance of the event: by the general solver for numbers, and by `from_zero` for symbols."""
    if law.symbolic:
        if u:
            raise ValueError("with symbolic probabilities, only the surplus 0 is solved")
        return from_zero(law, event)[i - 1]
    surpluses = ((1, event.surpluses.stop), (-1, event.surpluses.start))
    deficits = ((1, event.deficits.stop - 1), (-1, event.deficits.start - 1))
    return Add(*(a * b * solved(law, x, y, event.state, i, u) for (a, x), (b, y) in product(surpluses, deficits)))


@cache
def visits(law: Law) -> dict[tuple[int, int], dict[tuple[int, int], Any]]:
    """The expected visits from each (state, surplus) to each other, before ruin or state 1 is reached.

    Outside state 1 the surplus cannot rise, so this absorbing chain is finite. With symbols it holds level 0 only.
    """
    places = list(product(law.states[1:], range(1 if law.symbolic else LEVELS)))
    matrix = eye(len(places)) - Matrix([[law.g(i, j, u + 1 - v) for j, v in places] for i, u in places])
    if law.symbolic:
        rows = [solve(matrix.T, eye(len(places))[:, row]) for row in range(len(places))]
    else:
        rows = matrix.inv().tolist()
    return {place: dict(zip(places, row)) for place, row in zip(places, rows)}


def arrival(law: Law, i: int, u: int, v: int) -> Any:
    """The chance of first reaching state 1 with surplus v."""
    return Add(*(count * law.g(j, 1, level + 1 - v) for (j, level), count in visits(law)[i, u].items()))


def before_state_1(law: Law, event: Event, i: int, u: int) -> Any:
    """The chance of the event before or on reaching state 1. From state 1 it is 0, since then τ = 0."""
    if i == 1 or u < 0:
        return S.Zero
    return Add(*(count * at_once(law, event, level)[j - 1] for (j, level), count in visits(law)[i, u].items()))


def at_once_transform(law: Law, event: Event, s: Any) -> Any:
    return sum((at_once(law, event, level) * s**level for level in range(law.largest)), zeros(len(law.states), 1))


def chance_transform(law: Law, event: Event, s: Any) -> list[Any]:
    """Σ s^u F_i(u) for each state, from the first-step equations of all states at once."""
    start = Matrix([chance(law, event, i, 0) for i in law.states])
    right = s * at_once_transform(law, event, s) - law.matrix(0) * start
    return solve(s * eye(len(law.states)) - law.transform(s), right)


def absorbed_transform(law: Law, ends: Any, s: Any) -> dict[int, Any]:
    """The generating function over the levels of the chance to be absorbed, where `ends` is that of one step."""
    matrix = (s * eye(len(law.states)) - law.transform(s))[1:, 1:]
    return dict(zip(law.states[1:], solve(matrix, s * ends[1:, :])))


def before_state_1_transform(law: Law, event: Event, s: Any) -> dict[int, Any]:
    return absorbed_transform(law, at_once_transform(law, event, s), s)


def arrival_transform(law: Law, s: Any) -> dict[int, Any]:
    return absorbed_transform(law, law.transform(s)[:, 0] / s, s)
