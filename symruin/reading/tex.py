"""The little of TeX's syntax that tables and manuscripts need: comments, and arguments in braces."""

from __future__ import annotations

import re

from symruin.support.errors import InputError

_BRACES = re.compile(r"\\.|[{}]", re.DOTALL)
_START = re.compile(r"\s*(\\[A-Za-z@]+|\\.|\S)", re.DOTALL)
_OPTIONAL = re.compile(r"\s*\[((?:[^\[\]{}]|\{[^{}]*\})*)\]")


def uncommented(text: str) -> str:
    """The lines keep their numbers."""
    return re.sub(r"(\\.)|%.*", lambda found: found[1] or "", text)


def argument(text: str, at: int) -> tuple[str, int]:
    """The group or the single token that comes next, and the place after it."""
    if (first := _START.match(text, at)) is None or first[1] == "}":
        raise InputError("a command lacks an argument")
    if first[1] != "{":
        return first[1], first.end()
    depth = 0
    for found in _BRACES.finditer(text, first.start(1)):
        depth += {"{": 1, "}": -1}.get(found[0], 0)
        if not depth:
            return text[first.end() : found.start()], found.end()
    raise InputError("a brace is never closed")


def optional(text: str, at: int) -> tuple[str | None, int]:
    """The argument in square brackets that comes next, if any, and the place after it."""
    found = _OPTIONAL.match(text, at)
    return (found[1], found.end()) if found else (None, at)
