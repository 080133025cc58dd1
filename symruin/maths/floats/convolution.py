"""Products of matrix power series in float64, with a proved bound on their rounding error.

A Fourier transform of length 2ᵏ has a relative error of at most k η in the Euclidean norm, with η = μ + (4√2 + o(1)) ε
for roots of unity that are off by μ (Higham, Accuracy and Stability of Numerical Algorithms, Theorem 24.2). Here
η = 16 ε, with ε = 2⁻⁵³. The three transforms of a product then give an error of 3 k η (‖a‖₁ ‖b‖₂ + ‖a‖₂ ‖b‖₁) at
most, which leaves room for the products and sums between them.
"""

from __future__ import annotations

import numpy as np
from scipy import fft

from symruin.maths.floats.fourier import Array

EPSILON = 2.0**-53


class Convolver:
    """Multiplies by one series. Arrays run by power, row and column."""

    def __init__(self, kernel: Array, length: int) -> None:
        """The other factor has at most `length` coefficients."""
        kernel = kernel[: int(np.flatnonzero(kernel.any(axis=(1, 2))).max(initial=0)) + 1]
        order = (len(kernel) + length - 1).bit_length()
        self.size, self.share = 2**order, (3 * 16 * order + 8 * kernel.shape[2]) * EPSILON
        self.spectrum, self.norms = fft.rfft(kernel, self.size, axis=0), _norms(kernel)

    def __call__(self, values: Array) -> tuple[Array, float]:
        """The product, and a bound on the sum over a row of each entry's error in the Euclidean norm."""
        other, (total, euclidean) = fft.rfft(values, self.size, axis=0), _norms(values)
        product = sum(self.spectrum[:, :, k, None] * other[:, None, k] for k in range(values.shape[1]))
        error = self.share * (self.norms[0] @ euclidean + self.norms[1] @ total).sum(axis=1).max()
        return fft.irfft(product, self.size, axis=0), float(error)


def _norms(series: Array) -> tuple[Array, Array]:
    rows = np.ascontiguousarray(np.moveaxis(series, 0, -1))
    return abs(rows).sum(axis=-1), np.sqrt((rows * rows).sum(axis=-1))
