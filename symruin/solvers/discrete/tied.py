"""The walk whose surplus is tied to its state, so that it visits finitely many levels and has no factorisation."""

from __future__ import annotations

from symruin.maths.exact import matrices
from symruin.maths.exact.scalars import ZERO, Vector, tidy
from symruin.solvers.discrete.walk import Walk


def safe_level(walk: Walk) -> int:
    """The level from which ruin is impossible."""
    assert walk.offsets is not None
    return max(walk.offsets) - min(walk.offsets)


def values(walk: Walk, level: int) -> Vector:
    """The value in each state, from the absorbing chain on the states that a start there can reach."""
    assert walk.offsets is not None
    found = []
    for start, own in enumerate(walk.offsets):
        levels = [level + offset - own for offset in walk.offsets]
        rows = [list(matrices.unit(i, walk.size + 1)) for i in range(walk.size + 1)]  # the last is the start
        right = [ZERO] * (walk.size + 1)
        for (i, j, drop), mass in walk.drops().items():
            for node in [i] * (levels[i] >= 0) + [walk.size] * (i == start):
                right[node] += mass * int(walk.pays(levels[i], j, drop))
                rows[node][j] -= mass * int(levels[j] >= 0)
        if all(value == 0 for value in right):
            found.append(ZERO)
        else:
            found.append(matrices.solve(tuple(tuple(map(tidy, row)) for row in rows), tuple(map(tidy, right)))[-1])
    return tuple(found)
