"""End symbolic work that runs too long. SymPy offers no hook for that, so the thread is interrupted from outside."""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager, contextmanager

from symruin.errors import UndecidedError


class _Expired(BaseException):
    """Not an Exception, so that no library's blanket handler swallows it."""


@contextmanager
def deadline(seconds: float | None, advice: str) -> Iterator[None]:
    """Raise UndecidedError inside the block after `seconds`, as soon as any call into FLINT has returned."""
    if seconds is None:
        yield
        return
    thread, lock, live = ctypes.c_ulong(threading.get_ident()), threading.Lock(), True

    def interrupt() -> None:
        with lock:
            if live:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(_Expired))

    timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), interrupt)
    timer.daemon = True
    try:
        try:
            timer.start()
            yield
        finally:
            with lock:
                live = False
            timer.cancel()
    except _Expired:
        raise UndecidedError(f"no answer within {seconds:g} seconds; {advice}") from None


def symbolic_deadline(symbols: Collection[object], seconds: float | None) -> AbstractContextManager[None]:
    """A deadline for work that can run away only if there are symbols."""
    return deadline(seconds if symbols else None, "fix some of the symbols, or raise the time limit")
