"""Where a falling value meets some targets, read off coarse curves in floats, with no estimate of the error."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from symruin.maths.floats.fourier import Array
from symruin.questions.question import Question
from symruin.solvers.continuous.process import Process
from symruin.solvers.estimates.curves import Curve, Curves

_CELLS = 1024


def crossing_points(process: Process, question: Question, targets: Sequence[float], cells: int = _CELLS) -> Array:
    """The surpluses by target and state, to about three digits. They are 0 or NaN where the curve does not tell."""
    if not question.horizon:
        return _read(_covering(Curves(process, question), min(targets), cells), targets)
    # By Markov's inequality, ruin by the time t is at most e times its value at the discount 1 / t.
    cover = replace(question, horizon=None, discount=question.discount + 1 / Fraction(question.horizon))
    step = _covering(Curves(process, cover), min(targets) / math.e, _CELLS).step * _CELLS / cells
    return _read(Curves(process, question).inverted(step, cells, 0, 16, rough=True), targets)


def _covering(curves: Curves, target: float, cells: int) -> Curve:
    """A curve that ends not far beyond the target."""
    top = 100 * float(curves.process.unit)
    for _ in range(12):
        curve = curves.ultimate(top / cells, cells)
        last = _read(curve, [target]).max()
        if top / 1.5 < last < top or last == 0:
            break
        top = top * 8 if math.isnan(last) else 1.2 * last
    return curve


def _read(curve: Curve, targets: Sequence[float]) -> Array:
    u = curve.step * np.arange(len(curve.values))
    depths = np.maximum.accumulate(curve.tilt * u[:, None] - np.log(np.maximum(curve.values, 1e-300)))
    return np.array([np.interp(-np.log(targets), depth, u, right=math.nan) for depth in depths.T]).T
