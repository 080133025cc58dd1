"""Bounds on ruin by a horizon, from a surplus on a grid that is looked at only now and then.

A surplus that is negative at one of those times is ruined. One that is ruined between two of them is below one step's
premium at the second. Claims and premiums are moved to a neighbouring node at random so as to keep their means. The
sum of these moves is a martingale, whose n terms exceed a nodes with a chance of at most e^(−2a²/n) (Hoeffding, 1963).
So the bounds are √n nodes apart, where rounding every claim down and up would put n between them.
"""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np
from flint import arb

from symruin.maths.balls import ball, least
from symruin.maths.floats.convolution import EPSILON, Convolver
from symruin.maths.floats.fourier import Array
from symruin.questions.question import Question
from symruin.solvers.base import Point
from symruin.solvers.continuous.process import Process
from symruin.support.progress import tracked

_WORK = 2**23  # steps times nodes, for one phase
_TERMS = 16  # of a Poisson law whose mean is at most 1/2
_ROUNDING = 32 * EPSILON


def enclosures(process: Process, question: Question, points: list[Point], effort: float) -> dict[Point, arb]:
    horizon, fastest = Fraction(question.horizon or 0), max(process.premiums)
    rate = max(-row[i] for i, row in enumerate(process.moves))
    length, work = max(u for u, _ in points) + fastest * horizon, _WORK * effort / process.size**1.5
    if rate * horizon > 10**9 or not 1e-100 < length < 1e100:
        return {}
    blur = 5 * math.sqrt(rate * horizon) + 8  # in nodes
    nodes = 2 ** min(max(round(math.log2(work * blur * length / (fastest * horizon)) / 2), 10), 17)
    step = Fraction(float(length) * (1.02 + min(2 * blur / nodes, 1)) / nodes)
    steps = max(int(work / nodes), 8)
    if fastest * horizon > steps * step:  # then the fastest premium needs no rounding
        step = fastest * horizon / steps / math.floor(fastest * horizon / steps / step)
    else:
        steps = math.ceil(fastest * horizon / step)
    gains = [c * horizon / steps / step for c in process.premiums]
    tables = [_survival(process, rate, horizon / steps, steps, step, nodes, gains, side) for side in (0, 1)]
    moved = steps * any(gain % 1 for gain in gains)
    shifts = [(a, _chance(a, ball(rate * horizon), moved)) for a in {int(1.15**k) for k in range(70)} if a < nodes]

    def read(side: int, node: int, state: int) -> arb:
        """A bound on the chance of survival from this node: from below for side 0, and from above for side 1."""
        values, error = tables[side]
        if side and node >= nodes:
            return arb(1)
        value = sum(ball(p) * arb(x) for p, x in zip(process.starts[state], values[min(node, nodes - 1)].tolist()))
        return value + (2 * side - 1) * arb(error)

    def calm(u: Fraction, shift: int) -> arb:
        """The chance that nothing happens before the surplus has risen to where the grid can speak for it."""
        return (-ball(rate * max((shift + max(gains)) * step - u, 0) / min(process.premiums))).exp()

    found = {}
    for u, state in points:
        below, above = math.floor(u / step - max(gains)), math.ceil(u / step)
        upper = least(1 - (read(0, max(below - a, 0), state) - chance) * calm(u, a) for a, chance in shifts)
        lower = -least(read(1, above + a, state) - 1 + chance for a, chance in shifts)
        found[u, state] = lower.max(arb(0)).union(upper.min(arb(1)))
    return found


def _chance(shift: int, claims: arb, others: int) -> arb:
    """That the moves of a Poisson number of claims and of some `others` ever add up to more than `shift` nodes."""
    count = float(claims) + 1e-300
    guess = min(4 * shift / (count + others), math.sqrt(8 * math.log1p(shift / count)))
    slopes = (arb(guess * share) for share in (1, 0.85, 0.7))
    return least((claims * (x * x / 8).expm1() + others * x * x / 8 - x * shift).min(arb(0)).exp() for x in slopes)


def _survival(
    process: Process,
    rate: Fraction,
    time: Fraction,
    steps: int,
    step: Fraction,
    nodes: int,
    gains: list[Fraction],
    side: int,
) -> tuple[Array, float]:
    """By node and phase, with a bound on the error. Every doubt lowers it for side 0, and raises it for side 1."""
    size, rise = process.size, math.floor(max(gains)) + 1
    kernel = np.zeros((nodes + rise, size, size))
    kernel[0] = [[float(x / rate + (i == j)) for j, x in enumerate(row)] for i, row in enumerate(process.moves)]
    for stream in process.streams:
        low, high = stream.law.tail_bounds(step, len(kernel))
        tails = np.maximum.accumulate(low[::-1])[::-1] if side else np.minimum.accumulate(high)
        shares = np.array([[float(a * b / rate) for b in stream.restart] for a in stream.rates])
        kernel += -np.diff(np.clip(tails, 0, 1), prepend=1)[:, None, None] * shares
    claims, error = _compound(kernel, rate * time, _ROUNDING * len(process.streams))
    parts = [(claims, [max(gains)] * size)]
    if len(set(gains)) > 1:  # the premium is known only where the phase stays the same
        stay, other = _compound(kernel * np.eye(size), rate * time, _ROUNDING * len(process.streams))
        parts, error = [(stay, gains), (claims - stay, [max(gains) if side else min(gains)] * size)], error + 2 * other
    moves = np.zeros((len(kernel) + rise, size, size))  # by the fall of the surplus, plus the largest rise
    for part, earned in parts:
        for i, gain in enumerate(earned):
            for up, share in ((math.floor(gain), 1 - gain % 1), (math.floor(gain) + 1, gain % 1)):
                moves[rise - up : rise - up + len(part), i] += float(share) * part[:, i]
    convolved, alive, lost = Convolver(moves[: len(kernel)], len(kernel)), np.ones((len(kernel), size, 1)), 0.0
    for _ in tracked(range(steps), "bounding"):
        product, rounding = convolved(alive)
        alive[:nodes] = np.clip(product[rise : rise + nodes], 0, 1)
        alive[nodes:] = 1 if side else alive[nodes - 1]
        lost += rounding + error + 4 * _ROUNDING
    return alive[:nodes, :, 0], 1.01 * lost


def _compound(kernel: Array, mean: Fraction, error: float) -> tuple[Array, float]:
    """The Poisson mixture of a substochastic kernel's powers. Errors are sums of sizes over a row."""
    halvings, length = max(math.ceil(math.log2(mean)) + 2, 0) if mean > 0.5 else 0, len(kernel)
    small, spread = ball(mean) / 2**halvings, math.sqrt(length)
    convolved, power, total = Convolver(kernel, length), kernel, np.zeros_like(kernel)
    total[0], own, lost = np.eye(kernel.shape[1]) * float((-small).exp()), error, _ROUNDING
    for n in range(1, _TERMS + 1):
        weight = float((-small).exp() * small**n / math.factorial(n))
        total += weight * power
        lost += weight * own + 4 * EPSILON
        if weight < EPSILON:  # the rest is smaller still
            break
        product, rounding = convolved(power)
        power, own = product[:length], (own + error) * (1 + error) + spread * rounding
    for _ in range(halvings):
        product, rounding = Convolver(total, length)(total)
        total, lost = product[:length], lost * (2 + lost) + spread * rounding
    return total, lost
