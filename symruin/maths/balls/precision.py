"""The working precision of ball arithmetic, raised until the answer is sharp enough."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from flint import arb, ctx

from symruin.support.errors import UndecidedError

BITS_PER_DIGIT = math.log2(10)

Result = TypeVar("Result")

_LOCK = threading.RLock()


class TooWide(UndecidedError, ArithmeticError):
    """A step needs narrower balls than the working precision gives. Unless it is repeated, the work is undecided."""

    def __str__(self) -> str:
        return "a step could not be certified within the limit on working precision"


@contextmanager
def working(bits: int) -> Iterator[None]:
    """Work at `bits`. FLINT's precision is process-wide, so threads take turns."""
    with _LOCK:
        before, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = before


def bits_for(digits: int) -> int:
    """Relative accuracy that gives `digits` digits, nearly always correctly rounded."""
    return math.ceil(digits * BITS_PER_DIGIT) + 12


def accuracy(value: arb) -> float:
    """Correct bits relative to the size of the value."""
    if not value.is_finite():
        return -math.inf
    return math.inf if value.is_exact() else value.rel_accuracy_bits()


def precisions(bits: int, spare: int = 40_000) -> Iterator[int]:
    """Working precisions to try for an answer of `bits` bits, with a guard that doubles up to `spare`."""
    guard = 64
    while guard <= spare:
        yield bits + guard
        guard *= 2


def attempts(compute: Callable[[], Result], bits: int, spare: int = 40_000) -> Iterator[Result]:
    """The result of `compute` at each of the `precisions` at which it does not raise TooWide."""
    for precision in precisions(bits, spare):
        try:
            with working(precision):
                found = compute()
        except TooWide:
            continue
        yield found


def sharpen(compute: Callable[[], Sequence[arb]], bits: int, spare: int = 40_000) -> Sequence[arb] | None:
    """Run `compute` at rising precision until all its balls have `bits` correct bits.

    At the cap the last balls are returned as they are; None if there never were any.
    """
    found = None
    for found in attempts(compute, bits, spare):
        if all(accuracy(value) >= bits for value in found):
            break
    return found
