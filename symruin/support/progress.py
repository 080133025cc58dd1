"""Progress of long work, for whoever wants to show it. Nobody does unless `reporting` is in force."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
Listener = Callable[[str, int, int], None]  # what is being done, the steps done, and the steps in all

_LISTENER: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reporting(listener: Listener | None) -> Iterator[None]:
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)


def tracked(items: Sequence[T], what: str) -> Iterator[T]:
    listener = _LISTENER.get()
    for done, item in enumerate(items):
        if listener is not None and len(items) > 1:
            listener(what, done, len(items))
        yield item
