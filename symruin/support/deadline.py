"""End symbolic work that runs too long. SymPy offers no hook for that, so the thread is interrupted from outside."""

from __future__ import annotations

import ctypes
import sys
import threading
import time
from collections.abc import Collection
from contextlib import AbstractContextManager, nullcontext
from types import FrameType, TracebackType

from symruin.support.errors import UndecidedError

_AGAIN = 0.1  # seconds between interruptions, since a finaliser or a bare `except` can swallow one
_SOON = 0.001  # seconds until the next look at a thread that could not be interrupted
_IMPORT_SECONDS = 10  # how long past the limit an import may finish
_BOOKKEEPING = ("contextlib", "symruin.maths.balls.precision")  # half a step there leaks a lock or a precision


class _Expired(BaseException):
    """Not an Exception, so that no library's blanket handler swallows it."""


class _Deadline(AbstractContextManager[None]):
    def __init__(self, seconds: float, advice: str) -> None:
        self._seconds, self._advice, self._fired = seconds, advice, False
        self._lock, self._ended = threading.Lock(), threading.Event()
        self._signal: type[_Expired] = type("_Expired", (_Expired,), {})  # its own, so an inner deadline lets it pass

    def __enter__(self) -> None:
        self._thread, self._owner = threading.get_ident(), sys._getframe(1)
        self._mpmath_bits = sys.modules["mpmath"].mp.prec if "mpmath" in sys.modules else 53
        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        wait, end = min(self._seconds, threading.TIMEOUT_MAX), time.monotonic() + self._seconds
        while not self._ended.wait(wait):
            with self._lock:
                wait = _SOON
                if not self._ended.is_set() and self._can_interrupt(time.monotonic() - end):
                    self._fired, wait = True, _AGAIN
                    self._send(ctypes.py_object(self._signal))

    def _can_interrupt(self, overdue: float) -> bool:
        frame: FrameType | None = sys._current_frames().get(self._thread)
        modules = []
        while frame is not None and frame is not self._owner:
            modules.append(frame.f_globals.get("__name__", ""))
            frame = frame.f_back
        importing = overdue < _IMPORT_SECONDS and any(name.endswith("importlib._bootstrap") for name in modules)
        return not (importing or __name__ in modules or (modules and modules[0] in _BOOKKEEPING))

    def _send(self, signal: object) -> None:
        ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(self._thread), signal)

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> None:
        while not self._ended.is_set():
            try:
                with self._lock:  # an interruption that is under way arrives here
                    self._ended.set()
            except self._signal:
                continue
        if not self._fired:
            return
        if "mpmath" in sys.modules:  # its functions raise the precision, and not all put it back in a `finally`
            sys.modules["mpmath"].mp.prec = self._mpmath_bits
        # Whatever the block made of a swallowed interruption, a result or an error, is not to be trusted.
        if error is None or isinstance(error, self._signal | Exception):
            raise UndecidedError(f"no answer within {self._seconds:g} seconds; {self._advice}") from None


def deadline(seconds: float | None, advice: str) -> AbstractContextManager[None]:
    """End the block with UndecidedError after `seconds`, as soon as any call into FLINT has returned.

    A deadline inside the block cannot extend this one, and no handler inside the block can catch its end.
    """
    return nullcontext() if seconds is None else _Deadline(seconds, advice)


def symbolic_deadline(
    symbols: Collection[object], seconds: float | None, asked: bool = False
) -> AbstractContextManager[None]:
    """A deadline for work that can run away only if there are symbols. One that was `asked` for always holds."""
    advice = "fix some of the symbols, or " * bool(symbols) + "raise the time limit"
    return deadline(seconds if symbols or asked else None, advice)
