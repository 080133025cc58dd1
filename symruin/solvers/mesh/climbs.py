"""The modes that grow with the surplus: how fast they do, and whether a mesh can lose one.

The far end of a mesh fixes these modes. Where jumps outweigh a phase's premium, cells much wider than a jump turn one
into a mode that decays. The far end then fixes another in its place, and every mesh makes the same mistake.
"""

from __future__ import annotations

import math

import numpy as np
from flint import acb

from symruin.maths.balls.precision import working
from symruin.solvers.estimates.ends import Ends
from symruin.solvers.estimates.finite import products_of


def may_lose_a_mode(ends: Ends) -> bool:
    """Whether the jumps outweigh the premium in some phase, at some level."""
    process = ends.process
    bands = process.premiums, *(layer.premiums for layer in process.layers)
    for i, variance in enumerate(ends.variances):
        down, up = (
            sum(float(s.rates[i]) * float(s.law.mean) for s in part if s.rates[i])
            for part in (process.streams, process.gains)
        )
        for premium in (float(band[i]) for band in bands):
            if (variance or premium >= 0) and not premium + up > down:
                return True
            if premium < 0 and not premium + up < down:
                return True
    return False


def height(ends: Ends, discount: float) -> float:
    """Above all layers, the climb over which its discounted chance falls by the factor e. It may be a third too low.

    It is infinite where that is not known.
    """
    return math.inf if ends.process.gains else mean_height(ends, discount)


def mean_height(ends: Ends, discount: float) -> float:
    """The same with the gains taken as a steady income, which is fair for a climb far longer than they are."""
    if ends.process.interest or any(stream.law.mean == math.inf for stream in ends.process.gains):
        return math.inf
    process = ends.process.on_top()
    generator, premiums, variances = (np.array(x, float) for x in (process.generator, process.premiums, ends.variances))
    premiums = premiums + sum(np.array(stream.rates, float) * float(stream.law.mean) for stream in process.gains)
    for s in np.geomspace(1e-7, 1e4, 64) / float(process.unit):
        with working(64):
            tails = [float(stream.law.tail_transform(acb(s)).real) for stream in process.streams]
        lost = sum(s * x * np.outer(*np.array([a.rates, a.restart], float)) for x, a in zip(tails, process.streams))
        if np.linalg.eigvals(generator + np.diag(premiums * s + variances * s * s / 2) - lost).real.max() > discount:
            return float(1 / s)
    return math.inf


def rise(ends: Ends) -> float | None:
    """That height under net loss, where the mesh can end after a few of them, before its cells get wide."""
    if ends.top is not None or ends.question.horizon is not None or ends.process.trend >= 0:
        return None
    weight, products = ends.question.penalty.weight, products_of(ends.question)
    is_general = weight and not products and "surplus" in map(str, weight.expression.free_symbols)
    if ends.question.parisian or is_general or any(each.surplus.rate > 0 for each in products):
        return None  # what lies beyond a near end may then count
    found = height(ends, float(ends.question.discount))
    return found if math.isfinite(found) else None
