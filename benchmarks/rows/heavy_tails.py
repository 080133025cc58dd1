"""Float64 curves for heavy tails, beside short NumPy scripts that have no error control, and the cost of a proof."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from harness import Row, timed
from scipy import optimize, special

import symruin as sr
from symruin.laws import quadrature, rays

U = np.linspace(0.1, 100, 1000)
GENERATOR = np.array([[-2, 1, 1], [1, -2, 1], [1, 1, -2]]) / 4
SHAPES, PREMIUMS = (2, 2.5, 3.5), (1.25, 1, 0.5)
Function = Callable[[np.ndarray], np.ndarray]


def classical(claims: sr.Law) -> sr.Model:
    return sr.Classical(intensity=1, loading="0.1", claims=claims)


def three_states() -> sr.Model:
    states = [sr.State(premium=c, intensity=1, claims=sr.Pareto(shape, 1)) for c, shape in zip(PREMIUMS, SHAPES)]
    return sr.Modulated(generator=GENERATOR.tolist(), states=states)


def fresh(model: Callable[[], sr.Model]) -> sr.Quantity:
    rays._rule.cache_clear()
    quadrature._nodes.cache_clear()
    return model().ruin()


def curve(model: Callable[[], sr.Model]) -> np.ndarray:
    return fresh(model)(U)


def values(model: Callable[[], sr.Model], certify: bool) -> list[sr.Reference]:
    return fresh(model).references([1, 10, 100], digits=25, certify=certify)


def along_the_cut() -> np.ndarray:
    """Pareto(2, 1) claims: the jump of the transform across the negative axis is known in closed form."""
    x = np.exp(np.arange(-40, 4, 1 / 16))
    tail = 1 - x * np.exp(-x) * (special.expi(x) - 1j * np.pi)
    return np.exp(-np.outer(U, x)) @ ((0.1 / (1.1 - tail)).imag / (16 * np.pi))


def tail_transform(tail: Function, s: np.ndarray) -> np.ndarray:
    x = np.exp(np.arange(-30, 30, 1 / 12) - 1.1j)
    return np.exp(-np.outer(s, x)) @ (tail(x) * x / 12)


def along_a_ray(transform: Function) -> np.ndarray:
    s = np.exp(np.arange(-30, 7, 1 / 12) + 2.1j)
    return (np.exp(np.outer(U, s)) @ (transform(s) * s)).imag / (12 * np.pi)


def one_state(tail: Function, mean: float) -> np.ndarray:
    def transform(s: np.ndarray) -> np.ndarray:
        value = tail_transform(tail, s)
        return (mean - value) / (s * (1.1 * mean - value))

    return along_a_ray(transform)


def three_by_script() -> np.ndarray:
    """The chain is symmetric, so the two roots on the right are real, and each is where an eigenvalue of F is 0."""

    def parts(s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        tails = np.stack([tail_transform(lambda x, a=a: (1 + x) ** -a, s) for a in SHAPES], axis=1)
        return GENERATOR + np.eye(3) * (s[:, None] * (PREMIUMS - tails))[:, None], tails

    rows, right = [np.ones(3)], [sum(1 / (a - 1) for a in SHAPES)]
    for n in (0, 1):
        root = optimize.brentq(lambda s, n=n: np.linalg.eigvalsh(parts(np.array([s]))[0][0].real)[n], 0.01, 20)
        (matrix,), (tails,) = parts(np.array([root]))
        rows.append(np.linalg.eigh(matrix.real)[1][:, n])
        right.append(rows[-1] @ tails.real)
    start = np.linalg.solve(rows, right)

    def transform(s: np.ndarray) -> np.ndarray:
        matrix, tails = parts(s)
        return np.linalg.solve(matrix, (start - tails)[..., None])[:, 0, 0]

    return along_a_ray(transform)


PARETO = partial(classical, sr.Pareto(2, 1))
LOGNORMAL, WEIBULL = partial(classical, sr.Lognormal(0, 1)), partial(classical, sr.Weibull("1/2", 1))
SCRIPTS = {
    "Pareto": (PARETO, along_the_cut),
    "three Pareto states": (three_states, three_by_script),
    "lognormal": (LOGNORMAL, partial(one_state, lambda x: special.erfc(np.log(x) / 2**0.5) / 2, np.exp(0.5))),
    "Weibull": (WEIBULL, partial(one_state, lambda x: np.exp(-np.sqrt(x)), 2)),
}


def numbers(found: list[sr.Reference]) -> list[object]:
    return [value.value for value in found]


ROWS = [
    Row(f"float64 curve, 1,000 points, {name}", "a NumPy script", timed(partial(curve, model)), timed(script), 1e-6, 50)
    for name, (model, script) in SCRIPTS.items()
] + [
    Row(
        f"25 proven digits, 3 values of u, {name}",
        "our estimate",
        *(timed(partial(values, model, certify), answer=numbers) for certify in (True, False)),
        1e-23,
    )
    for name, (model, _) in SCRIPTS.items()
]
