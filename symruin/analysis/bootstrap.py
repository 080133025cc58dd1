"""The sampling error of a capital that rests on claims data, by the percentile bootstrap."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from symruin.laws import Empirical
from symruin.laws.base import measure_of
from symruin.maths.floats.fourier import Array
from symruin.models import Classical
from symruin.questions.event import Event
from symruin.questions.question import TIME
from symruin.solvers.estimates.locating import crossing_points
from symruin.solvers.problem import Problem
from symruin.support.errors import InputError, UndecidedError
from symruin.support.progress import tracked

_POOLED = 0.02  # amounts this near in ratio are replaced by their mean, which moves E X² by under 1 in 10,000
_FEWEST_OUTSIDE = 2  # resamples beyond each end


def capital_intervals(
    model: Classical,
    events: Sequence[Event],
    targets: Sequence[Fraction],
    *,
    count: int,
    counted: bool,
    resamples: int,
    confidence: Fraction,
    seed: int,
) -> Array:
    """The two ends, by event and target, to about three digits. The model's claims are `count` observed ones.

    Each resample is priced anew at the model's loading. If the intensity was `counted`, its size is Poisson.
    """
    if not 0 < confidence < 1:
        raise InputError("must lie between 0 and 1", "--confidence")
    if resamples < (least := 2 * _FEWEST_OUTSIDE / (1 - confidence)):
        raise InputError(f"needs at least {-(-least // 1)} resamples at this confidence", "--bootstrap")
    atoms = (measure_of(model.claims).atoms if model.claims else None) or {}
    amounts, masses = np.array([(float(x), float(mass)) for x, mass in atoms.items()]).T
    pools = np.unique(np.log(amounts + 1e-300) // _POOLED, return_inverse=True)[1]
    loading = vars(model)["loading"]
    generator, levels = np.random.default_rng(seed), [float(target) for target in targets]
    found = np.zeros((resamples, len(events), len(targets)))
    for n in tracked(range(resamples), "resampling"):
        size = int(generator.poisson(count)) if counted else count
        drawn = generator.multinomial(size, masses)
        numbers, totals = np.bincount(pools, drawn), np.bincount(pools, drawn * amounts)
        if not totals.any():  # nothing is paid, so no capital is needed
            continue
        law = Empirical(totals[numbers > 0] / numbers[numbers > 0], numbers[numbers > 0].astype(int))
        resampled = Classical(intensity=model.intensity * Fraction(size, count), claims=law, loading=loading)
        for k, event in enumerate(events):
            problem = Problem(resampled, event)
            found[n, k] = crossing_points(problem.process(TIME, "The bootstrap"), problem.question, levels)[:, 0]
    if np.isnan(found).any():
        raise UndecidedError("the capital of some resamples was not found, so there is no interval")
    outside = float(1 - confidence) / 2
    return np.quantile(found, [outside, 1 - outside], axis=0)
