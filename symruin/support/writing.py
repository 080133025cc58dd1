"""Write a file whole or not at all, and never over an input."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from symruin.support.errors import InputError

_INPUTS: ContextVar[list[Path] | None] = ContextVar("inputs", default=None)


@contextmanager
def sparing_inputs() -> Iterator[None]:
    """Within this, no file that was read is written."""
    token = _INPUTS.set([])
    try:
        yield
    finally:
        _INPUTS.reset(token)


def note_input(path: Path) -> None:
    if (inputs := _INPUTS.get()) is not None:
        inputs.append(path)


def write_whole(path: str | os.PathLike[str], data: str | bytes) -> None:
    """The data goes to a neighbour first, which then takes the file's place in one step."""
    content, target = data.encode() if isinstance(data, str) else data, Path(path)
    try:
        if target.exists() and not target.is_file():  # a pipe or a device is written to, never replaced
            target.write_bytes(content)
            return
        if target.exists() and any(path.exists() and target.samefile(path) for path in _INPUTS.get() or ()):
            raise InputError("is an input of this command; choose another name", str(target))
        target = target.resolve()
        draft = target.with_name(f".symruin-{os.urandom(8).hex()}")
        try:
            draft.write_bytes(content)
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {(error.strerror or str(error)).lower()}", str(path)) from None
