"""The ripple that claims of nearly fixed sizes leave in the time of ruin.

If E cos(ξX) has a peak at some ξ > 0, the total claims cluster at multiples of 2π/ξ, and the premiums carry the
surplus past those clusters at the frequency cξ. An inversion that does not reach that frequency smooths the ripple
away, and two such inversions agree on the wrong value. So it must be resolved, or counted as error.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from flint import acb

from symruin.laws.base import Measure
from symruin.maths.balls.precision import working
from symruin.solvers.continuous.process import Process
from symruin.support.errors import InputError

_FINENESS = 256  # cells in a mean claim
_CELLS = 2**15
_REACH = 100  # the largest ξ looked at, over the mean claim
_MARGIN = 1.1
_FAINTEST = 1e-3  # a lower peak is raised to the power of the many claims that a ruin needs, and is gone


@dataclass(frozen=True)
class Ripple:
    waves: float  # before the horizon
    strength: float  # its size at the horizon, as a share of the density
    endless: bool  # whether it stands for all faster ones too
    frequency: float  # ξ
    fading: float  # the rate at which it dies out in u, taken low

    def at(self, u: float) -> Ripple:
        """The same ripple as an inversion in the surplus meets it."""
        waves = self.frequency * u / (2 * math.pi)
        return replace(self, waves=waves, strength=self.strength * math.exp(-self.fading * u))


def ripples(process: Process, horizon: float) -> list[Ripple]:
    spectra = [_spectrum(stream.law) for stream in process.streams]
    moves, premiums = np.array(process.moves, float), np.array(process.premiums, float)
    jumps = [np.outer(np.array(s.rates, float), np.array(s.restart, float)) for s in process.streams]
    income = np.array(process.stationary, float) @ premiums
    # Under net loss, the late ruins are those that met few claims, which had less chance to blur the clusters.
    time, found = horizon * min(1, max(income, 0) / (float(process.outgo) or 1)), []
    for (frequencies, values), jump, stream in zip(spectra, jumps, process.streams):
        real = values.real
        for peak in 1 + np.flatnonzero((real[1:-1] > np.maximum(real[:-2], _FAINTEST)) & (real[1:-1] >= real[2:])):
            sizes = [min(1, np.interp(frequencies[peak], own, abs(others))) for own, others in spectra]
            decay = np.linalg.eigvals(moves + sum(size * each for size, each in zip(sizes, jumps))).real.max()
            strength = min(1, abs(values[peak]) * (1 + jump.sum(axis=1).max() * time)) * math.exp(min(decay, 0) * time)
            waves = abs(premiums).max() * frequencies[peak] * horizon / (2 * math.pi)
            fading = -math.log(min(1, abs(values[peak]))) / float(stream.law.mean) / 2
            found.append(Ripple(waves, strength, frequencies[peak] > 0.8 * frequencies[-1], frequencies[peak], fading))
    return found


def _spectrum(law: Measure) -> tuple[np.ndarray, np.ndarray]:
    """E e^(−iξX) at many ξ, roughly, from the law spread over a fine grid."""
    if law.mean == math.inf:
        return np.array([0.0, 1.0]), np.ones(2)
    step = float(law.mean) / _FINENESS
    try:
        masses = -np.diff(law.tail_means(np.linspace(0, step * _CELLS, _CELLS + 1)), prepend=1)
    except InputError:  # the law is known only by its transform
        frequencies = np.linspace(0, _REACH, 4 * _REACH) / float(law.mean)
        with working(64):
            points = (acb(step / float(law.mean) ** 2 / 1000, frequency) for frequency in frequencies.tolist())
            return frequencies, np.array([complex(1 - s * law.tail_transform(s)) for s in points])
    angles = 2 * math.pi * np.fft.rfftfreq(4 * _CELLS)
    angles = angles[angles < _REACH / _FINENESS]
    masses *= np.cos(np.linspace(0, math.pi / 2, _CELLS) ** 8 / (math.pi / 2) ** 7) ** 2  # a sharp end would ring
    return angles / step, np.fft.rfft(masses, 4 * _CELLS)[: len(angles)] / np.sinc(angles / (2 * math.pi)) ** 2


def needed(found: list[Ripple], digits: int, most: float) -> float:
    """The waves to resolve for so many digits, among the ripples that `most` waves can reach."""
    waves = (_MARGIN * ripple.waves for ripple in found if ripple.strength > 10.0**-digits)
    return max((count for count in waves if count <= most), default=0)


def worthwhile(found: list[Ripple], digits: int) -> int:
    """The most waves to spend. Where the ripples never end, no number of them would bring many digits."""
    return 0 if any(ripple.endless and ripple.strength > 10.0**-digits for ripple in found) else 200


def missed(found: list[Ripple], waves: float, horizon: float, integrated: bool) -> float:
    """A generous size for what resolving only `waves` leaves out, as a share of the density."""
    return max(
        (
            4 * ripple.strength * (horizon / (2 * math.pi * max(ripple.waves, waves)) if integrated else 1)
            for ripple in found
            if ripple.endless or ripple.waves > waves
        ),
        default=0,
    )


def resolved(found: list[Ripple], surpluses: list[float], digits: int, most: float) -> float:
    """The waves in time below which every ripple is also resolved in u, where that inversion has `most` waves."""
    lost = (r for r in found for u in surpluses if _MARGIN * r.at(u).waves > most and r.at(u).strength > 10.0**-digits)
    return min((0.99 * ripple.waves for ripple in lost), default=math.inf)
