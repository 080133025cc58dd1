"""Measure symruin beside its peers, and against itself at ten times the size: python benchmarks/run.py [WORD ...]

Each side runs in a process of its own, on one core, and the best of a few repeats counts. Words choose rows.
"""

from __future__ import annotations

import math
import multiprocessing
import os
import platform
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import models  # noqa: E402
import mpmath  # noqa: E402
import numpy as np  # noqa: E402
import peers  # noqa: E402

import symruin as sr  # noqa: E402
from symruin.maths.symbolic import algebraic

Result = tuple[float, float, list[Any]]  # seconds, peak megabytes, answers
Measure = Callable[[], Result | None]

_REPEAT_SECONDS = 3


def timed(work: Callable[..., Any], *preparations: Callable[[], Any], answer: Callable[[Any], Any] = list) -> Measure:
    """Time `work` on the results of `preparations`, which are not timed, in a fresh process."""

    def child(pipe: Any) -> None:
        inputs, best, spent = [prepare() for prepare in preparations], math.inf, 0.0
        for _ in range(200):
            start = time.perf_counter()
            result = work(*inputs)
            best, spent = min(best, took := time.perf_counter() - start), spent + took
            if spent > _REPEAT_SECONDS:
                break
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        with mpmath.workdps(1100):
            pipe.send((best, peak, [str(x) for x in answer(result)]))

    def measure() -> Result:
        receiver, sender = multiprocessing.Pipe(duplex=False)
        process = multiprocessing.get_context("fork").Process(target=child, args=(sender,))
        process.start()
        sender.close()
        result = receiver.recv()
        process.join()
        return result

    return measure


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


@dataclass(frozen=True)
class Row:
    work: str
    peer: str
    ours: Measure
    theirs: Measure
    least: float  # the least speed-up that counts as a pass
    tolerance: float = 0  # relative; a negative one is absolute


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
        3,
        1e-9,
    ),
    Row(
        "float64 curve, 1,000 points, Erlang(50)",
        "actuar",
        timed(partial(curve, 50)),
        partial(peers.actuar, 50, 2),
        20,
        1e-9,
    ),
    Row(
        "100 certified digits, Erlang(20)",
        "mpmath.eig",
        timed(partial(certified, partial(models.erlang, 20))),
        timed(partial(peers.mpmath_eig, 20, 100)),
        100,
        1e-98,
    ),
    Row(
        "20 states of 5 phases, 100 digits",
        "FLINT's roots alone",
        timed(partial(certified, BIG), answer=lambda _: [BIG().info(30).adjustment_coefficient]),
        timed(lambda p: peers.flint_roots(p, 100), lambda: peers.characteristic_polynomial(BIG())),
        1 / 5,
        1e-28,
    ),
    *(
        Row(
            f"closed form, Erlang({n})",
            "SymPy on Erlang(2)",
            timed(partial(closed_form, n), answer=lambda _: [closed_form(2).expression().subs("u", 10).evalf(20)]),
            timed(peers.sympy_erlang_2, answer=lambda form: [form(10).evalf(20)]),
            1,
            1e-18,
        )
        for n in (3, 10, 20)
    ),
    Row(
        "ladder recursion, 2,000 levels, 100 digits",
        "mpmath loop",
        timed(lambda kernel: sr.Discrete(kernel).ruin().references(range(2000), digits=100), KERNEL),
        timed(lambda kernel: peers.mpmath_ladder(kernel, 2000, 100), KERNEL),
        50,
        1e-95,
    ),
    Row(
        "approximation, beta = 300, u up to 600",
        "NumPy dot products",
        timed(lambda: sr.Discretisation(models.exponential_states(), 300).ruin(LEVELS)[:, 0]),
        timed(lambda: peers.numpy_recursion(sr.Discretisation(models.exponential_states(), 300), 300, LEVELS)),
        10,
        -1e-8,
    ),
    Row(
        "two Pareto states, 30 digits, 20 values of u",
        "mpmath's Talbot",
        timed(partial(pareto, TWENTY)),
        timed(partial(peers.mpmath_talbot, TWENTY, 30)),
        3,
        1e-27,
    ),
    Row(
        "start-up: symruin --help",
        "import sympy",
        timed(partial(command, "-m", "symruin", "--help")),
        timed(partial(command, "-c", "import sympy")),
        1,
    ),
    Row(
        "start-up: a numeric eval",
        "import sympy",
        timed(partial(command, "-m", "symruin", "eval", "ng-yang-2005", "--u", "1")),
        timed(partial(command, "-c", "import sympy")),
        1,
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


def agree(ours: list[Any], theirs: list[Any], tolerance: float) -> bool:
    with mpmath.workdps(120):
        pairs = [(mpmath.mpf(a), mpmath.mpf(b)) for a, b in zip(ours, theirs, strict=True)]
        return all(abs(a - b) <= (tolerance * abs(a) if tolerance > 0 else -tolerance) for a, b in pairs)


def rounded(ratio: float) -> str:
    return f"{float(f'{ratio:.2g}'):,g}"


def main(words: list[str]) -> int:
    def chosen(name: str) -> bool:
        return not words or any(word.lower() in name.lower() for word in words)

    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Beside | Speed-up | Wanted | Peak MB, ours | Peer's |\n|---|---|---|---|---|---|")
    faults = 0
    for row in (row for row in ROWS if chosen(row.work)):
        if (theirs := row.theirs()) is None:
            print(f"| {row.work} | {row.peer} | skipped: needs R with actuar (Debian: r-cran-actuar) | | | |")
            continue
        ours = row.ours()
        assert ours is not None
        ratio, same = theirs[0] / ours[0], agree(ours[2], theirs[2], row.tolerance)
        remark = " (ANSWERS DIFFER)" if not same else " (falls short)" * (ratio < row.least)
        memory = f"{ours[1]:.0f} | {theirs[1]:.0f}" if ours[2] else "|"
        print(f"| {row.work} | {row.peer} | {rounded(ratio)}×{remark} | {row.least:g}× | {memory} |", flush=True)
        faults += not same
    print("\n| Ten times the | From | Time grows | Peak MB |\n|---|---|---|---|")
    for name, (work, size) in GROWTH.items():
        if chosen(f"growth {name}"):
            small, large = (timed(partial(work, n))() for n in (size, 10 * size))
            assert small is not None and large is not None
            print(f"| {name} | {size:,} | {rounded(large[0] / small[0])}× | {large[1]:.0f} |", flush=True)
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
