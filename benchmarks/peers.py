"""The same work done by other software, or by the plain code that a user would write."""

from __future__ import annotations

import shutil
import subprocess
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np
import sympy
from flint import ctx, fmpq_mat
from mpmath import mp

_ACTUAR = """
suppressMessages(library(actuar)); u <- seq(0, 100, length.out = 1000)
work <- function() ruin(claims = "Erlang", par.claims = list(shape = {0}, rate = {0}),
                        wait = "exponential", par.wait = list(rate = 1), premium.rate = 1.1)(u)
best <- Inf
for (i in 1:{1}) {{ start <- Sys.time(); values <- work(); best <- min(best, as.numeric(Sys.time() - start)) }}
status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status") else "VmHWM: 0"
cat(best, as.numeric(gsub("[^0-9]", "", grep("VmHWM", status, value = TRUE))) / 1024, sprintf("%.17g", values))
"""


def actuar(shape: int, repeats: int) -> tuple[float, float, list[float]] | None:
    """Seconds and megabytes as R measures them, without its start-up, and the values. None if it is absent."""
    if shutil.which("Rscript") is None:
        return None
    done = subprocess.run(["Rscript", "-"], input=_ACTUAR.format(shape, repeats), capture_output=True, text=True)
    if done.returncode:
        return None
    seconds, megabytes, *values = map(float, done.stdout.split())
    return seconds, megabytes, values


def fluid_matrix(model: Any) -> tuple[list[list[Fraction]], int]:
    """M in y' = M y, for a modulated model with phase-type claims, and the number of states."""
    states, size = model.states, len(model.states)
    total = size + sum(len(state.claims.initial) for state in states)
    matrix, at = [[Fraction(0)] * total for _ in range(total)], size
    for i, state in enumerate(states):
        matrix[i][:size] = [
            (state.intensity * (i == j) - rate) / model.premium for j, rate in enumerate(model.generator[i])
        ]
        for n, (share, row) in enumerate(zip(state.claims.initial, state.claims.rates)):
            matrix[i][at + n], matrix[at + n][i] = -state.intensity * share / model.premium, -sum(row)
            matrix[at + n][at : at + len(row)] = row
        at += len(state.claims.initial)
    return matrix, size


def mpmath_eig(shape: int, digits: int) -> list[Any]:
    """ψ(10) for Erlang claims from the eigenvectors of the fluid matrix, with no error bound."""
    with mp.workdps(digits + 10):
        matrix = mp.zeros(shape + 1)
        matrix[0, 0], matrix[0, 1], matrix[shape, 0] = 1 / mp.mpf("1.1"), -1 / mp.mpf("1.1"), shape
        for n in range(1, shape + 1):
            matrix[n, n] = -shape
            if n < shape:
                matrix[n, n + 1] = shape
        roots, vectors = mp.eig(matrix)
        left = [j for j, root in enumerate(roots) if root.real < -1e-30]
        weights = mp.lu_solve(
            mp.matrix([[vectors[i, j] for j in left] for i in range(1, shape + 1)]), mp.ones(shape, 1)
        )
        return [sum(w * vectors[0, j] * mp.exp(10 * roots[j]) for w, j in zip(weights, left)).real]


def characteristic_polynomial(model: Any) -> Any:
    return fmpq_mat([[str(x) for x in row] for row in fluid_matrix(model)[0]]).charpoly()


def flint_roots(polynomial: Any, digits: int) -> list[Any]:
    """The adjustment coefficient, which is all that the roots alone give."""
    before, ctx.prec = ctx.prec, int(digits * 3.33) + 12
    rate = min(-root.real for root, _ in polynomial.complex_roots() if root.imag == 0 and root.real < 0)
    ctx.prec = before
    return [rate.str(digits, radius=False)]


def sympy_erlang_2() -> Any:
    sympy.core.cache.clear_cache()
    s, u, premium = *sympy.symbols("s u", positive=True), sympy.Rational(11, 10)
    transform = 1 / s - (premium - 1) / (premium * s - 1 + (2 / (2 + s)) ** 2)
    return sympy.Lambda(u, sympy.inverse_laplace_transform(transform, s, u))


def mpmath_ladder(kernel: dict[tuple[int, int], list[Fraction]], levels: int, digits: int) -> list[Any]:
    """The ladder recursion where only state 1 can gain, so that its rate matrix R has rank 1 and R² = R."""
    with mp.workdps(digits + 10):
        g = [[[mp.convert(x) for x in kernel[i, j]] for j in (1, 2)] for i in (1, 2)]
        rate = mp.matrix([[1, sum(g[0][1]) / sum(g[1][0])], [0, 0]])
        sums, tail = [], mp.zeros(2)
        for k in reversed(range(1, len(g[0][0]))):
            mass = mp.matrix([[g[i][j][k] for j in (0, 1)] for i in (0, 1)])
            sums.append(mass + rate * tail)
            tail += mass
        visits = (mp.eye(2) - sums.pop()) ** -1
        heights = [None] + [(visits * total).tolist() for total in reversed(sums)]
        beyond, values = [sum(h[i][0] + h[i][1] for h in heights[1:]) for i in (0, 1)], []
        for u in range(levels):
            row = list(beyond)
            for y in range(1, min(u, len(heights) - 1) + 1):
                for i in (0, 1):
                    row[i] += heights[y][i][0] * values[u - y][0] + heights[y][i][1] * values[u - y][1]
            values.append(row)
            if u + 1 < len(heights):
                beyond = [b - sum(h) for b, h in zip(beyond, heights[u + 1])]
        return [row[0] for row in values]


def numpy_recursion(scheme: Any, beta: int, surpluses: list[int]) -> list[float]:
    """Theorems 3.1 to 3.3 of Dickson and Qazvini (2018), one dot product after another. The claims' law is given."""
    count = beta * max(surpluses) + 1
    g = scheme.transition_matrix * scheme.aggregate(count + 150 * beta)[:, None, :]
    powers, low, high = np.arange(len(g)), 0.5, 1 - 1e-6
    for _ in range(50):
        root = (low + high) / 2
        (g11, g12), (g21, g22) = np.tensordot(root**powers, g, 1)
        low, high = (root, high) if (g11 - root) * (g22 - root) > g12 * g21 else (low, root)
    (_, p12), (p21, _) = scheme.transition_matrix
    inverse = np.linalg.inv([[p21, p12], [g11 * (g22 - root) - g12 * g21, -root * g12]])
    tails, sums = np.cumsum(g[::-1], axis=0)[::-1][1:], np.zeros_like(g)
    for y in reversed(range(len(g) - 1)):
        sums[y] = root * (g[y + 1] + sums[y + 1])
    right = [p21 * tails[:, 0] + p12 * tails[:, 1], (g22 - root) * sums[:-1, 0] - g12 * sums[:-1, 1]]
    heights = np.ascontiguousarray(np.tensordot(inverse, np.array(right), 1).transpose(0, 2, 1))  # [i, j, y]
    rest, stay = heights.sum(axis=(1, 2)), np.linalg.inv(np.eye(2) - heights[:, :, 0])
    backwards = np.zeros((2, count))
    backwards[:, -1] = rest
    for u in range(1, count):
        rest = rest - heights[:, :, u - 1].sum(axis=1)
        earlier = [sum(heights[i, j, 1:u] @ backwards[j, count - u : count - 1] for j in (0, 1)) for i in (0, 1)]
        backwards[:, count - 1 - u] = stay @ (rest + earlier)
    return [backwards[0, count - 1 - beta * u] for u in surpluses]


def mpmath_talbot(surpluses: list[int], digits: int) -> list[Any]:
    """Case 4 of Dickson and Qazvini (2018), by Talbot's contour for each state and u, with no error estimate."""

    def parts(s: Any) -> tuple[Any, Any]:
        tails = [rate * mp.exp(s) * mpmath.expint(shape, s) for rate, shape in ((1, 2), (2, 3))]
        return mp.matrix([[-1, 1], [5, -5]]) / 10 + s * mp.diag([mp.mpf("1.1") - t for t in tails]), mp.matrix(tails)

    with mp.workdps(2 * digits):
        matrix, penalty = parts(mp.findroot(lambda s: mp.det(parts(s)[0]), 1))
        left = mp.matrix([[5, 1], [matrix[1, 0], -matrix[0, 0]]])
        initial = mp.lu_solve(left, mp.matrix([6, (left * penalty)[1]]))

    def transform(s: Any, state: int) -> Any:
        matrix, penalty = parts(s)
        return mp.lu_solve(matrix, initial - penalty)[state]

    with mp.workdps(digits):
        return [mp.invertlaplace(lambda s, i=i: transform(s, i), u, method="talbot") for i in (0, 1) for u in surpluses]
