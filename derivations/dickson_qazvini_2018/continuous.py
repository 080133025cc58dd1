"""The continuous models of sections 4 and 5, and a second implementation of their discrete approximation."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache

import numpy as np
from numpy.typing import NDArray

import symruin as sr

Floats = NDArray[np.float64]

ALPHA_2, LOADING, BETA = Fraction(1, 2), Fraction(1, 10), 300

# λ_2 and the two claim laws: (γ,) is exponential, and (a, b) is Pareto. λ_1 is 1.
CASES: dict[int, tuple[float, tuple[float, ...], tuple[float, ...]]] = {
    1: (2, (1,), (2,)),
    2: (0.5, (1,), (2,)),
    3: (2, (1,), (0.5,)),
    4: (2, (2, 1), (3, 1)),
    5: (0.5, (2, 1), (3, 1)),
    6: (2, (2, 1), (3, 4)),
}


def state(intensity: float, law: Sequence[float]) -> sr.State:
    return sr.State(intensity=intensity, claims=sr.Exponential(*law) if len(law) == 1 else sr.Pareto(*law))


@cache
def model(case: int, alpha_1: str) -> sr.Model:
    intensity, first, second = CASES[case]
    generator = [[-Fraction(alpha_1), Fraction(alpha_1)], [ALPHA_2, -ALPHA_2]]
    return sr.Modulated(generator=generator, states=[state(1, first), state(intensity, second)], loading=LOADING)


def premium(subject: sr.Model) -> Fraction:
    return (1 + LOADING) * Fraction(str(subject.info().expected_claims))


def stop_loss(law: Sequence[float], amounts: Floats) -> Floats:
    """E[(X − amount)⁺]."""
    if len(law) == 1:
        return np.exp(-law[0] * amounts) / law[0]
    shape, scale = law
    return scale / (shape - 1) * (scale / (scale + amounts)) ** (shape - 1)


def cut_off(
    case: int, alpha_1: str, surpluses: Sequence[int], y: int | None, *, in_root: int | None, in_sums: int | None
) -> Floats:
    """The approximation of section 4 in floats, at [u, state], with its infinite sums cut off.

    It shares no code with `sr.Discretisation`. The generating function of a claim, which gives ρ, stops at the
    amount `in_root`. The sums A_ij(ρ, y) stop after `in_sums` terms. None cuts nothing off.
    """
    intensity, *laws = CASES[case]
    periods = float(premium(model(case, alpha_1))) * BETA
    counts = np.array([1, intensity]) / periods
    levels, width = max(surpluses) * BETA + 1, (y or 0) * BETA
    reach = 50 * BETA  # the powers of ρ make later terms negligible
    amounts = np.arange(levels + width + reach)
    excess = np.stack([stop_loss(law, np.arange(len(amounts) + 1) / BETA) for law in laws], axis=1) * BETA
    sizes = -np.diff(-np.diff(excess, axis=0), axis=0, prepend=1)
    length = 1 << (2 * len(amounts)).bit_length()
    claims = np.fft.irfft(np.exp(counts * (np.fft.rfft(sizes, length, axis=0) - 1)), axis=0)[: len(amounts)]
    p12, p21 = -np.expm1(-np.array([float(alpha_1), float(ALPHA_2)]) / periods)
    chain, weights, kept = np.array([[1 - p12, p12], [p21, 1 - p21]]), np.array([p21, p12]), (in_root or reach) + 1

    def shifted(z: float) -> Floats:
        return chain * np.exp(counts * (z ** amounts[:kept] @ sizes[:kept] - 1)) - z * np.eye(2)

    rho = first_root(lambda z: np.linalg.det(shifted(z)))
    null = np.array([shifted(rho)[1, 1], -shifted(rho)[0, 1]])
    inverse = np.linalg.inv([weights, null @ (shifted(rho) + rho * np.eye(2))])
    start = 1 - inverse[:, 0] * (weights @ (1 - chain @ (counts * excess[0])))  # Theorem 3.1

    powers = np.fft.rfft(rho ** (1 + amounts[: in_sums or reach]), length).conj()
    sums = np.fft.irfft(np.fft.rfft(claims[1:], length, axis=0) * powers[:, None], axis=0)[: levels + width]
    tails = 1 - np.cumsum(claims[: levels + width], axis=0)
    heights = np.einsum("ik,kxj->xij", inverse, [tails * (weights @ chain), sums * (null @ chain)])  # Theorem 3.2
    passed = np.concatenate([[[0, 0]], np.cumsum(heights.sum(axis=2), axis=0)])
    at_once = (start if y is None else passed[width : width + levels]) - passed[:levels]
    return renewal(heights[:levels], at_once)[[level * BETA for level in surpluses]]


def first_root(function: Callable[[float], float]) -> float:
    """ρ by the secant method. L_1 is convex there, so from the left it cannot pass on to the root at 1."""
    before, point = 0.98, 0.99
    while abs(point - before) > 1e-13:
        value = function(point)
        before, point = point, point - value * (point - before) / (value - function(before))
    return point


def renewal(heights: Floats, at_once: Floats) -> Floats:
    """Theorems 3.3 and 3.4 for all u at once, by generating functions on a circle inside the unit disc."""
    length = 1 << (3 * len(at_once)).bit_length()
    damping = 1e-13 ** (np.arange(len(at_once))[:, None] / length)
    system = np.eye(2) - np.fft.rfft(heights * damping[..., None], length, axis=0)
    right = np.fft.rfft(at_once * damping, length, axis=0) - at_once[0]
    found = np.fft.irfft(np.linalg.solve(system, right[..., None])[..., 0], axis=0)[: len(at_once)] / damping
    return np.concatenate([at_once[:1], found[1:]])
