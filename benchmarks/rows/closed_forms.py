"""Closed forms and reference values beside other software, start-up, and growth with the size of the work."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import models
import numpy as np
import peers
from harness import Row, timed

import symruin as sr
from symruin.maths.symbolic import algebraic


def curve(shape: int, points: int = 1000) -> Any:
    return models.erlang(shape).ruin()(np.linspace(0, 100, points))


def certified(model: Callable[[], Any], digits: int = 100, **event: Any) -> list[Any]:
    return [model().ruin(**event).reference(10, digits=digits)]


def closed_form(shape: int) -> Any:
    peers.sympy.core.cache.clear_cache()
    algebraic._isolated.cache_clear()
    form = models.erlang(shape).ruin().closed_form()
    form.formula()
    return form


def pareto(surpluses: list[int]) -> list[Any]:
    psi = models.pareto_states().ruin()
    return [value for state in (1, 2) for value in psi.references(surpluses, state, 30)]


def command(*arguments: str) -> list[Any]:
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return []


BIG, KERNEL, TWENTY, LEVELS = (
    partial(models.many_states, 20, 5),
    partial(models.long_kernel, 2000),
    list(range(1, 21)),
    list(range(0, 601, 20)),
)
ROWS = [
    Row(
        "float64 curve, 1,000 points, Erlang(10)",
        "actuar",
        timed(partial(curve, 10)),
        partial(peers.actuar, 10, 20),
        tolerance=1e-9,
    ),
    Row(
        "float64 curve, 1,000 points, Erlang(50)",
        "actuar",
        timed(partial(curve, 50)),
        partial(peers.actuar, 50, 2),
        tolerance=1e-9,
    ),
    Row(
        "100 certified digits, Erlang(20)",
        "mpmath.eig",
        timed(partial(certified, partial(models.erlang, 20))),
        timed(partial(peers.mpmath_eig, 20, 100)),
        tolerance=1e-98,
    ),
    Row(
        "20 states of 5 phases, 100 digits",
        "FLINT's roots alone",
        timed(partial(certified, BIG), answer=lambda _: [BIG().info(30).adjustment_coefficient]),
        timed(lambda p: peers.flint_roots(p, 100), lambda: peers.characteristic_polynomial(BIG())),
        tolerance=1e-28,
    ),
    *(
        Row(
            f"closed form, Erlang({n})",
            "SymPy on Erlang(2)",
            timed(partial(closed_form, n), answer=lambda _: [closed_form(2).expression().subs("u", 10).evalf(20)]),
            timed(peers.sympy_erlang_2, answer=lambda form: [form(10).evalf(20)]),
            tolerance=1e-18,
        )
        for n in (3, 10, 20)
    ),
    Row(
        "ladder recursion, 2,000 levels, 100 digits",
        "mpmath loop",
        timed(lambda kernel: sr.Discrete(kernel).ruin().references(range(2000), digits=100), KERNEL),
        timed(lambda kernel: peers.mpmath_ladder(kernel, 2000, 100), KERNEL),
        tolerance=1e-95,
    ),
    Row(
        "approximation, beta = 300, u up to 600",
        "NumPy dot products",
        timed(lambda: sr.Discretisation(models.exponential_states(), 300).ruin(LEVELS)[:, 0]),
        timed(lambda: peers.numpy_recursion(sr.Discretisation(models.exponential_states(), 300), 300, LEVELS)),
        tolerance=-1e-8,
    ),
    Row(
        "two Pareto states, 30 digits, 20 values of u",
        "mpmath's Talbot",
        timed(partial(pareto, TWENTY)),
        timed(partial(peers.mpmath_talbot, TWENTY, 30)),
        tolerance=1e-27,
    ),
    Row(
        "start-up: symruin --help",
        "import sympy",
        timed(partial(command, "-m", "symruin", "--help")),
        timed(partial(command, "-c", "import sympy")),
    ),
    Row(
        "start-up: a numeric eval",
        "import sympy",
        timed(partial(command, "-m", "symruin", "eval", "ng-yang-2005", "--u", "1")),
        timed(partial(command, "-c", "import sympy")),
    ),
]

FAIR = partial(sr.Discrete, {(1, 1): ["1/2", 0, "1/2"]})
GROWTH: dict[str, tuple[Callable[[int], Any], int]] = {
    "states, of 2 phases": (lambda n: certified(partial(models.many_states, n, 2), 15), 3),
    "phases": (lambda n: certified(partial(models.erlang, n), 15), 20),
    "digits": (lambda n: certified(partial(models.erlang, 20), n), 100),
    "float points": (lambda n: curve(10, n)[:1], 100_000),
    "horizon, continuous": (lambda n: certified(models.exponential_states, 15, horizon=n), 100),
    "horizon, discrete, zero drift": (lambda n: certified(FAIR, 15, horizon=n), 5000),
    "discrete surplus": (lambda n: [sr.load("reinhard-snoussi-2001-example-2").ruin().reference(n)], 10**8),
}
