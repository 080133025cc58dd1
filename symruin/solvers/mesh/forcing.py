"""What ruin pays from each cell of a mesh: the integral of ω(u) over it."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from symruin.maths.exact.scalars import positive_symbol
from symruin.maths.floats.sums import Floats
from symruin.questions.question import Penalty
from symruin.questions.weight import VARIABLES, Weight
from symruin.solvers.mesh.tails import Tails
from symruin.support.errors import InputError, UndecidedError


@lru_cache(maxsize=8)
def _function(weight: Weight) -> Callable[[Floats, Floats], Floats]:
    import sympy

    return sympy.lambdify([positive_symbol(name) for name in VARIABLES], weight.expression, ["scipy", "numpy"])


def _weighed(weight: Weight | None, surplus: Floats, deficit: Floats, masses: Floats) -> Floats:
    if weight is None:
        return masses
    try:
        with np.errstate(all="ignore"):
            found = np.where(masses == 0, 0, _function(weight)(surplus, deficit) * masses)
    except OverflowError:
        raise UndecidedError("the penalty holds a number that is too large for float64") from None
    if np.isinf(found).any() or (np.isnan(found) & (surplus + deficit > 700)).any():
        raise UndecidedError("the penalty overflows far out, so its mean may be infinite")
    if np.iscomplexobj(found) or np.isnan(found).any():
        raise InputError("is not a real number for every surplus and deficit", "penalty")
    return found


def by_claims(tails: Tails, penalty: Penalty, nodes: Floats, deficits: Floats) -> Floats:
    """For each cell, and a claim at the rate 1. A weight is summed over cells with the edges `deficits`."""
    middles, widths = (nodes[1:] + nodes[:-1]) / 2, np.diff(nodes)
    if penalty.deficit_at is not None:
        at = np.array([float(penalty.deficit_at)])
        found = _weighed(penalty.weight, middles, at, tails.between(nodes + at))
    else:
        low, high = float(penalty.floor), deficits[-1] if penalty.most is None else float(penalty.most)
        edges = np.array([low, high]) if penalty.weight is None else np.unique(np.minimum(low + deficits, high))
        beyond, amounts = tails.across(nodes[:, None] + edges), middles[:, None] + edges
        beyond = np.where(widths[:, None] < 1e-9 * amounts, tails.at(amounts) * widths[:, None], beyond)
        if penalty.most is None:
            beyond[:, -1] = 0
        parts = _weighed(penalty.weight, middles[:, None], (edges[1:] + edges[:-1]) / 2, -np.diff(beyond))
        _check_ends(penalty, abs(parts[0]), edges)
        found = parts.sum(axis=1)
    if penalty.surplus_at is not None:
        return np.where(nodes[:-1] == float(penalty.surplus_at), found / widths, 0)
    return found


def _check_ends(penalty: Penalty, parts: Floats, edges: Floats) -> None:
    """No mesh would show what lies beyond the last deficit, or inside the first cell."""
    far = parts[edges[1:] > edges[-1] / 1e4].sum() if penalty.most is None else 0
    if penalty.weight is not None and max(far, parts[0]) > 1e-5 * parts.sum() and len(parts) > 50:
        raise UndecidedError("the mean of the penalty converges too slowly to be estimated, and may be infinite")


def by_clock(penalty: Penalty, nodes: Floats) -> Floats:
    """For each cell, and Parisian ruin at the rate 1."""
    deficits, widths = -(nodes[1:] + nodes[:-1]) / 2, np.diff(nodes)
    if penalty.deficit_at is not None:
        masses = 1.0 * (np.arange(len(widths)) == np.argmin(abs(nodes[1:] + float(penalty.deficit_at))))
    else:
        most = np.inf if penalty.most is None else float(penalty.most)
        masses = widths * ((deficits > float(penalty.floor)) & (deficits < most))
    return _weighed(penalty.weight, 0 * deficits, deficits, masses)
