"""Measure how many digits each recursion keeps, against certified values."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np
from flint import arb, arb_mat

from symruin.maths.balls.precision import BITS_PER_DIGIT, sharpen, working
from symruin.maths.exact.series import resolvent
from symruin.models import Discrete
from symruin.quantity import Quantity
from symruin.reading import checks
from symruin.recursions.base import Array, walk_of
from symruin.recursions.dickson_qazvini import DicksonQazvini
from symruin.recursions.reinhard_snoussi import ReinhardSnoussi, from_surplus_zero
from symruin.solvers.discrete.ladder import Ladders
from symruin.solvers.discrete.tails import decay_rate
from symruin.solvers.problem import problem_of
from symruin.support import limits
from symruin.support.errors import InputError, UndecidedError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BITS = 20_000


@dataclass(frozen=True)
class Run:
    """One recursion at one precision. `digits[u][state − 1]` is −log10 of the relative error, at least 0."""

    bits: int
    digits: Array
    loss_per_step: float | None  # fitted to the levels that still have digits
    leaves_unit_interval_at: int | None


@dataclass(frozen=True)
class Probe:
    """The runs of one recursion. `bits_needed` was found to give `Report.target` digits at every u up to the last."""

    name: str
    source: str
    predicted_loss_per_step: float | None
    runs: tuple[Run, ...]
    bits_needed: int | None


@dataclass(frozen=True)
class Report:
    last: int
    target: int
    recursions: tuple[Probe, ...]
    skipped: tuple[str, ...]  # why a recursion does not apply

    def plot(self, axes: Axes | None = None) -> Axes:
        """Draw the correct digits by u, and return the matplotlib axes."""
        from symruin.plot import digits_lost

        return digits_lost([(p.name, [(r.bits, r.digits.min(axis=1)) for r in p.runs]) for p in self.recursions], axes)


@dataclass(frozen=True)
class _Recursion:
    name: str
    source: str
    run: Callable[[int, int], Array]  # from the last u and the bits
    growth: Callable[[], float] | None  # log10 of the factor by which an absolute error grows in a step


def stability(
    model: Discrete,
    u: int,
    bits: Sequence[int] = (53,),
    *,
    digits: int = 15,
    surplus_max: int | None = None,
    deficit_max: int | None = None,
) -> Report:
    """Run each recursion that applies from 0 to `u`, in mpmath at each precision in `bits`.

    The correct digits at a level are −log10 |computed / certified − 1|. If a step multiplies an error by r while
    the solution falls by e^(−γ), a recursion is predicted to lose log10(r e^γ) digits in each. The precision that
    keeps `digits` digits is found by running at it, and is None where the search gives up. The model must be
    discrete, with a premium of 1, net profit and no symbols.

    >>> import symruin as sr
    >>> from symruin.recursions import stability
    >>> report = stability(sr.load("reinhard-snoussi-2001-example-1"), 40)
    >>> {probe.name: int(probe.runs[0].digits.min()) for probe in report.recursions}
    {'forward': 6, 'ladder': 14, 'running-sum': 6}
    """
    last, target = checks.whole(u, "u"), checks.digits(digits)
    limits.at_most(last, limits.STABILITY_LEVELS, "levels", "u")
    precisions = [checks.whole(count, "bits", least=2) for count in checks.items(bits, "bits")]
    limits.at_most(max(*precisions, math.ceil(target * BITS_PER_DIGIT)), _MOST_BITS, "bits", "bits")
    recursions, skipped = _applicable(model, surplus_max, deficit_max)
    truth = _Truth(model.ruin(surplus_max=surplus_max, deficit_max=deficit_max), last, len(model.state_names))
    with working(128):
        rate = decay_rate(walk_of(model), 50)
    probes = []
    for recursion in recursions:
        loss = 0.0 if recursion.growth is None else rate and recursion.growth() + float(rate) / math.log(10)
        runs = tuple(truth.compared(recursion.run(last, count), count) for count in precisions)
        needed = _bits_needed(recursion, truth, target, last * (loss or 0))
        probes.append(Probe(recursion.name, recursion.source, loss, runs, needed))
    return Report(last, target, tuple(probes), tuple(skipped))


def _applicable(model: Discrete, surplus_max: object, deficit_max: object) -> tuple[list[_Recursion], list[str]]:
    """Each paper gets the model in its own convention. Surplus u below zero is surplus u + 1 at zero."""
    if not isinstance(model, Discrete):
        raise InputError("the recursions are for discrete models, and this one is continuous")
    at_zero = int(walk_of(model).ruin_at_zero)
    strict, weak = (Discrete(model.transitions, premium=model.premium, ruin=r) for r in ("below-zero", "at-zero"))
    x = None if surplus_max is None else checks.whole(surplus_max, "surplus_max", at_zero) + 1 - at_zero
    y = None if deficit_max is None else checks.whole(deficit_max, "deficit_max", 1 - at_zero) + at_zero

    def first(method: str) -> Callable[[int, int], Array]:
        def run(last: int, bits: int) -> Array:
            algorithm = ReinhardSnoussi(strict, bits)
            values = getattr(algorithm, method)(last, x, y)
            return (
                np.concatenate([from_surplus_zero(algorithm, values[0], y)[None], values[:-1]]) if at_zero else values
            )

        return run

    def second(method: str, *limit: int | None) -> Callable[[int, int], Array]:
        def run(last: int, bits: int) -> Array:
            if x is not None or (y is not None and not limit):
                raise InputError("it does not give this event")
            algorithm = DicksonQazvini(weak, bits)
            try:
                algorithm.root()
            except InputError:
                algorithm = DicksonQazvini(weak, bits, start="general")
            return getattr(algorithm, method)(last + 1 - at_zero, *limit)[1 - at_zero :]

        return run

    candidates = [
        _Recursion("forward", "Reinhard and Snoussi (24)-(25), (47)-(48)", first("forward"), lambda: 0),
        _Recursion("forward", "Dickson and Qazvini (3.4)", second("forward"), lambda: _largest_root(strict)),
        _Recursion("ladder", "Reinhard and Snoussi (33)-(38), (52)-(55)", first("ladder"), None),
        _Recursion("ladder", "Dickson and Qazvini (3.20)-(3.21)", second("ladder", y), None),
        _Recursion("running-sum", "Dickson and Qazvini (3.18)-(3.19)", second("running_sum"), lambda: 0),
    ]
    found: dict[str, _Recursion] = {}
    reasons: dict[str, list[str]] = {}
    for recursion in (recursion for recursion in candidates if recursion.name not in found):
        try:
            recursion.run(1, 53)
            found[recursion.name] = recursion
        except InputError as error:
            reasons.setdefault(recursion.name, []).append(f"{recursion.source} does not apply: {error}")
    if not found:
        raise InputError("; ".join(reasons["ladder"]))
    return list(found.values()), [text for name, texts in reasons.items() if name not in found for text in texts]


def _largest_root(model: Discrete) -> float:
    """log10 of the largest characteristic root: the inverse of the least eigenvalue of W_1 (I − W_0)⁻¹."""
    with working(128):
        w = Ladders(walk_of(model)).enclosed().rises
        inverse = (arb_mat(w[1]) * arb_mat(resolvent(w[0]))).mid().inv()
    return math.log10(max(abs(np.linalg.eigvals(np.array(inverse.tolist(), dtype=float)))))


class _Truth:
    def __init__(self, quantity: Quantity, last: int, states: int) -> None:
        self.solver, self.last = problem_of(quantity).solver, last
        self.points = [(Fraction(u), state) for u in range(last + 1) for state in range(states)]
        self._bits = 0
        self._values: Sequence[arb] = ()

    def compared(self, values: Array, bits: int, most: int | None = None) -> Run:
        """`most` caps the bits that are measured."""
        most = most or bits
        if self._bits < most:
            self._bits = most
            self._values = sharpen(lambda: self.solver.enclose(self.points), most + 20, self.solver.spare_bits) or ()
        if not self._values:
            raise UndecidedError("the reference values could not be certified")
        with working(bits + most + 64):
            kept = [_digits(arb(value), true, most) for value, true in zip(values.ravel(), self._values)]
        digits = np.array(kept).reshape(values.shape)
        worst = digits.min(axis=1)
        live = np.flatnonzero(np.minimum.accumulate(worst) > 1)
        live = live[len(live) // 5 :]  # past the first values, which carry no accumulated error yet
        slope = -float(np.polyfit(live, worst[live], 1)[0]) if len(live) >= 4 else None
        outside = np.flatnonzero(~((values >= 0) & (values <= 1 + 2.0 ** (4 - bits))).all(axis=1))
        return Run(bits, digits, slope, int(outside[0]) if outside.size else None)


def _digits(value: arb, true: arb, bits: int) -> float:
    if not (value.is_finite() and true.is_finite()):
        return 0.0
    error, cap = abs(value - true).upper(), bits / BITS_PER_DIGIT
    if error.is_zero() or true.is_zero():
        return cap * value.is_zero() if true.is_zero() else cap
    ratio = true.abs_lower() / error
    return min(cap, float(ratio.log()) / math.log(10)) if ratio > 1 else 0.0


def _bits_needed(recursion: _Recursion, truth: _Truth, target: int, lost: float) -> int | None:
    """Start from the predicted loss, and raise the precision until a run does keep the digits."""
    bits = math.ceil((target + lost) * BITS_PER_DIGIT)
    for _ in range(8):
        if bits > _MOST_BITS:
            break
        values = recursion.run(truth.last, bits)
        kept = truth.compared(values, bits, math.ceil((target + 2) * BITS_PER_DIGIT)).digits.min()
        if kept >= target:
            return bits
        bits += math.ceil((target - kept) * BITS_PER_DIGIT) if kept > 0 else bits
    return None
