"""Write a file whole or not at all."""

from __future__ import annotations

import os
import secrets
from pathlib import Path

from symruin.support.errors import InputError


def write_whole(path: str | os.PathLike[str], data: str | bytes) -> None:
    """The data goes to a neighbour first, which then takes the file's place in one step."""
    content, target = data.encode() if isinstance(data, str) else data, Path(path)
    try:
        if target.exists() and not target.is_file():  # a pipe or a device is written to, never replaced
            target.write_bytes(content)
            return
        target = target.resolve()
        draft = target.with_name(f".symruin-{secrets.token_hex(8)}")
        try:
            draft.write_bytes(content)
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {(error.strerror or str(error)).lower()}", str(path)) from None
