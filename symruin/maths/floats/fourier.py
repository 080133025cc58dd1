"""Power series in float64, through their values on a circle inside the unit disc."""

from __future__ import annotations

import math

import numpy as np
from scipy import fft

Array = np.ndarray  # of real or complex floats


class Circle:
    """Recovers `count` coefficients of a series that grows like e^(−tilt · n).

    The circle's radius trades aliasing against rounding. With a `stretch` of 8 both are near 1e-14.
    """

    def __init__(self, count: int, tilt: float = 0, stretch: int = 8, real: bool = True) -> None:
        self.count, self.real, self.size = count, real, fft.next_fast_len(stretch * count, real=True)
        self._damping = 36 * stretch / (stretch + 1) / self.size
        self._log_radius = tilt - self._damping
        self._halves, self._growth = np.ones(0), np.exp(self._damping * np.arange(count))
        turns = np.arange(self.size // 2 + 1) / self.size if real else fft.fftfreq(self.size)
        self.one_minus_z = -np.expm1(self._log_radius - 2j * math.pi * turns)

    def values(self, coefficients: Array) -> Array:
        """The series on the circle, along the first axis."""
        if len(self._halves) != len(coefficients):  # a tiny coefficient may meet a huge power
            self._halves = np.exp(np.minimum(self._log_radius / 2 * np.arange(len(coefficients)), 700))
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            halves = self._halves
            scaled = (coefficients.T * halves * halves).T
        return (fft.rfft if self.real else fft.fft)(scaled.real if self.real else scaled, self.size, axis=0)

    def coefficients(self, values: Array) -> Array:
        """The first coefficients, each times e^(tilt · n)."""
        found = (fft.irfft if self.real else fft.ifft)(values, self.size, axis=0)[: self.count]
        return (found.T * self._growth).T


def solve_each(matrices: Array, columns: Array) -> Array:
    """Solve a linear system at each point. LAPACK's overhead would dominate the smallest sizes."""
    if columns.shape[1] == 1:
        return columns / matrices[:, 0]
    if columns.shape[1] == 2:
        (a, b), (c, d), (x, y) = matrices[:, 0].T, matrices[:, 1].T, columns.T
        return (np.array([d * x - b * y, a * y - c * x]) / (a * d - b * c)).T
    if columns.shape[1] == 3:
        (a, b, c), (d, e, f), (g, h, i) = (matrices[:, n].T for n in range(3))
        x, y, z = columns.T
        first, second, third = e * i - f * h, f * g - d * i, d * h - e * g
        p, q, r = y * i - f * z, y * h - e * z, d * z - y * g
        found = [x * first - b * p + c * q, a * p + x * second + c * r, x * third - a * q - b * r]
        return (np.array(found) / (a * first + b * second + c * third)).T
    return np.linalg.solve(matrices, columns[..., None])[..., 0]


def discounted_tails(values: Array, ratio: complex, end: complex = 0) -> Array:
    """S_n = values[n] + ratio · S_(n+1) along the first axis, from S = `end` past the last."""
    from scipy.signal import lfilter

    start = np.broadcast_to(ratio * np.asarray(end), values.shape[1:])[None]
    return lfilter([1], [1, -ratio], values[::-1], axis=0, zi=start)[0][::-1]
