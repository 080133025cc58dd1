"""How advice spells a key of the reader: as an argument in Python, as a key of a model file, or as an option."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal

Spelling = Literal["python", "file", "options"]
Value = str | bool | list[int]

_SPELLING: ContextVar[Spelling] = ContextVar("spelling", default="python")


@contextmanager
def spelling(caller: Spelling) -> Iterator[None]:
    token = _SPELLING.set(caller)
    try:
        yield
    finally:
        _SPELLING.reset(token)


def spelt(key: str) -> str:
    return f"--{key}" if _SPELLING.get() == "options" else key


def setting(key: str, *values: Value) -> str:
    """The advice to give the key one of these values, which can be copied as it stands."""
    match _SPELLING.get():
        case "options":
            return f"give --{key} " + " or ".join(map(_word, values))
        case "file":
            return f"set {key} = " + " or ".join(map(json.dumps, values))
    return f"set {key}=" + " or ".join(json.dumps(x) if isinstance(x, str) else repr(x) for x in values)


def _word(value: Value) -> str:
    if isinstance(value, list):
        return ",".join(map(str, value))
    return value if isinstance(value, str) and value.isalpha() else json.dumps(value)
