"""Progress of long work. In a terminal or a notebook, a task that has lasted a second gets a bar on standard error.

Tasks only count. A thread draws them, so the clock runs on through a long step, and quick work never imports tqdm.
"""

from __future__ import annotations

import os
import sys
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from tqdm import tqdm

T = TypeVar("T")

_DELAY, _TICK = 1.0, 0.2  # seconds
_COUNTED = "{desc}: {percentage:3.0f}%|{bar}| {elapsed} so far, {remaining} left"
_OPEN = "{desc}: {elapsed} so far"


@dataclass(eq=False)
class Task:
    """Whoever does the work raises `done`. Without a `total`, only the time so far is shown."""

    what: str
    total: int | None
    done: int = 0
    start: float = field(default_factory=time.monotonic)


class _Display:
    def __init__(self) -> None:
        self.bars: dict[Task, tqdm | None] = {}
        self.lock, self.is_drawing, self.is_muted = threading.RLock(), False, False

    def is_watched(self) -> bool:
        stream = sys.stderr
        try:
            return not self.is_muted and (stream.isatty() or type(stream).__module__.startswith("ipykernel"))
        except (AttributeError, ValueError):  # there is none, or it is closed
            return False

    def add(self, task: Task) -> None:
        with self.lock:
            self.bars[task] = None
            if not self.is_drawing:
                self.is_drawing = True
                threading.Thread(target=self._draw, daemon=True).start()

    def remove(self, task: Task) -> None:
        with self.lock:
            if (bar := self.bars.pop(task, None)) is not None:
                bar.n = task.total or 0  # a notebook would keep an unfinished bar, in red
                bar.close()

    def _draw(self) -> None:
        while True:
            time.sleep(_TICK)
            with self.lock:
                if not self.bars:
                    self.is_drawing = False
                    return
                old = [task for task in self.bars if time.monotonic() - task.start > _DELAY]
            if old:
                self._show(old, _bar_class())

    def _show(self, tasks: list[Task], kind: type[tqdm]) -> None:
        with self.lock:
            for task in (task for task in tasks if task in self.bars):
                if (bar := self.bars[task]) is None:
                    shape = _COUNTED if task.total else _OPEN
                    bar = self.bars[task] = kind(desc=task.what, total=task.total, leave=False, bar_format=shape)
                    bar.start_t = time.time() - (time.monotonic() - task.start)
                bar.n = task.done
                bar.refresh()


@cache
def _bar_class() -> type[tqdm]:
    warnings.filterwarnings("ignore", "IProgress not found")  # a notebook without widgets gets text, which will do
    with _IMPORTING:
        from tqdm.auto import tqdm

    return tqdm


_DISPLAY, _IMPORTING = _Display(), threading.Lock()


def mute() -> None:
    """Show nothing from this process, which works for another."""
    _DISPLAY.is_muted = True


if hasattr(os, "register_at_fork"):  # a child would wait for ever for a module that the thread had half imported
    os.register_at_fork(
        before=_IMPORTING.acquire, after_in_parent=_IMPORTING.release, after_in_child=_IMPORTING.release
    )
    os.register_at_fork(after_in_child=mute)


def clear() -> None:
    """Wipe the bars of work that an exception has ended."""
    for each in reversed(list(_DISPLAY.bars)):
        _DISPLAY.remove(each)


@contextmanager
def task(what: str, total: int | None = None) -> Iterator[Task]:
    found = Task(what, total)
    if not _DISPLAY.is_watched():
        yield found
        return
    try:
        _DISPLAY.add(found)
        yield found
    finally:
        _DISPLAY.remove(found)


def tracked(items: Sequence[T], what: str) -> Iterator[T]:
    with task(what, len(items) if len(items) > 1 else None) as counter:
        for item in items:
            yield item
            counter.done += 1
