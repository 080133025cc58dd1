"""What a file in `rows/` needs to state its rows."""

from __future__ import annotations

import math
import multiprocessing
import resource
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import NamedTuple

import mpmath

_REPEAT_SECONDS = 2


class Result(NamedTuple):
    seconds: float
    megabytes: float
    answers: list[object]


Measure = Callable[[], Result | None]  # None where the software is absent


@dataclass(frozen=True)
class Row:
    """One piece of work, done by symruin and by a `peer`. The run fails if their answers differ."""

    work: str
    peer: str
    ours: Measure
    theirs: Measure
    tolerance: float = 0  # relative; a negative one is absolute
    most: float = math.inf  # the run fails if ours takes more than this many times the peer's time


def _cpu_seconds() -> float:
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def timed(
    work: Callable[..., object], *preparations: Callable[[], object], answer: Callable[..., Iterable[object]] = list
) -> Measure:
    """The least CPU time of `work` in a fresh process. Its arguments come from `preparations`, which are not timed.

    `answer` turns its result into the numbers that are compared.
    """

    def child(pipe: Connection) -> None:
        inputs, best, spent = [prepare() for prepare in preparations], math.inf, 0.0
        for _ in range(200):
            start = _cpu_seconds()
            result = work(*inputs)
            best, spent = min(best, took := _cpu_seconds() - start), spent + took
            if spent > _REPEAT_SECONDS:
                break
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        with mpmath.workdps(1100):
            pipe.send(Result(best, peak, [str(x) for x in answer(result)]))

    def measure() -> Result:
        receiver, sender = multiprocessing.Pipe(duplex=False)
        process = multiprocessing.get_context("fork").Process(target=child, args=(sender,))
        process.start()
        sender.close()
        result = receiver.recv()
        process.join()
        return result

    return measure
