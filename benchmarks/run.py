"""Print the tables of docs/performance.md: python benchmarks/run.py [WORD ...]

Words choose the rows whose work or file they occur in. Each file in `rows/` is one table: it has a docstring, a list
`ROWS` of `harness.Row`, and perhaps a `GROWTH`, which gives for each name a function of a size, and a first size.
"""

from __future__ import annotations

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import platform
import sys
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module, metadata
from pathlib import Path

import mpmath
from harness import Row, timed

_MOST_MEGABYTES = 500
_LIBRARIES = ("python-flint", "sympy", "mpmath", "numpy", "scipy")


def agree(ours: Sequence[object], theirs: Sequence[object], tolerance: float) -> bool:
    with mpmath.workdps(1100):
        pairs = [(mpmath.mpf(a), mpmath.mpf(b)) for a, b in zip(ours, theirs, strict=True)]
        return all(abs(a - b) <= (tolerance * abs(a) if tolerance > 0 else -tolerance) for a, b in pairs)


def rounded(value: float) -> str:
    return f"{float(f'{value:.2g}'):,g}"


def duration(seconds: float) -> str:
    return f"{rounded(seconds)} s" if seconds >= 0.1 else f"{rounded(1000 * seconds)} ms"


def compare(row: Row) -> list[str]:
    """Print the row, and return its faults."""
    if (theirs := row.theirs()) is None:
        print(f"| {row.work} | | {row.peer} | not installed | |")
        return []
    ours = row.ours()
    assert ours is not None
    ratio, memory = ours[0] / theirs[0], f"{ours[1]:.0f}" if ours[2] else ""
    print(f"| {row.work} | {duration(ours[0])} | {row.peer} | {rounded(ratio)} | {memory} |", flush=True)
    faults = {
        "the answers differ": not agree(ours[2], theirs[2], row.tolerance),
        f"it takes over {row.most:g} times the peer's time": ratio > row.most,
        f"it takes over {_MOST_MEGABYTES} MB": ours[1] > _MOST_MEGABYTES,
    }
    return [f"{row.work}: {fault}" for fault, holds in faults.items() if holds]


def grow(name: str, work: Callable[[int], object], size: int) -> None:
    small, large = (timed(partial(work, n))() for n in (size, 10 * size))
    assert small is not None and large is not None
    print(f"| {name} | {size:,} | {rounded(large[0] / small[0])}× | {large[1]:.0f} |", flush=True)


def main(words: list[str]) -> int:
    def chosen(name: str) -> bool:
        return not words or any(word.lower() in name.lower() for word in words)

    versions = ", ".join(f"{name} {metadata.version(name)}" for name in _LIBRARIES)
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, {versions}")
    faults, growth = [], {}
    for path in sorted(Path(__file__).with_name("rows").glob("*.py")):
        module = import_module(f"rows.{path.stem}")
        growth |= {name: x for name, x in getattr(module, "GROWTH", {}).items() if chosen(f"growth {name}")}
        if rows := [row for row in module.ROWS if chosen(f"{path.stem} {row.work}")]:
            print(f"\n## {path.stem.replace('_', ' ').capitalize()}\n")
            print("| Work | CPU time | Beside | Times the peer's time | Peak MB |\n|---|---|---|---|---|")
            faults += [fault for row in rows for fault in compare(row)]
    if growth:
        print("\n## Growth\n\n| Ten times the | From | Time grows | Peak MB |\n|---|---|---|---|")
    for name, (work, size) in growth.items():
        grow(name, work, size)
    for fault in faults:
        print(fault, file=sys.stderr)
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
