"""Change a number of a model file by its key, such as `loading`, or by its path, such as `states.2.intensity`."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from symruin.maths.exact.scalars import Scalar
from symruin.reading.formulas.expressions import plain_spelling
from symruin.support.errors import InputError

_INSTEAD = {"loading": "premium", "premium": "loading"}


class _Leaf(NamedTuple):
    path: str
    owner: dict | list
    key: str | int


def overwrite(table: dict[str, object], settings: Mapping[str, Scalar], texts: Collection[str]) -> set[str]:
    """The names that changed a number. A symbol of a name comes first, and the keys in `texts` hold no numbers."""
    names: dict[str, str] = {}  # by the path of the number
    for name, value in settings.items():
        path = _overwrite_one(table, name, value, texts)
        if path and (first := names.setdefault("premium" if path == "loading" else path, name)) != name:
            raise InputError(f"{name!r} would undo {first!r}; set only one of them")
    return set(names.values())


def paths(table: dict[str, object], texts: Collection[str]) -> list[str]:
    """Those of the numbers that have a key of their own."""
    return [leaf.path for leaf in _leaves(table, "", {*texts, "kind", "law"}) if isinstance(leaf.key, str)]


def _overwrite_one(table: dict[str, object], name: str, value: Scalar, texts: Collection[str]) -> str | None:
    leaves = list(_leaves(table, "", {*texts, "kind", "law"}))
    words = (leaf.owner[leaf.key] for leaf in leaves)  # type: ignore[index]
    if any(name in re.findall(r"[A-Za-z]\w*", plain_spelling(text)) for text in words if isinstance(text, str)):
        return None
    wanted = re.sub(r"\[(\d+)\]", r".\1", name)
    if other := next((leaf for leaf in leaves if leaf.path == _INSTEAD.get(wanted)), None):
        table[wanted] = value
        del table[str(other.key)]
        return wanted
    found = [x for x in leaves if x.path == wanted] or [x for x in leaves if x.path.endswith(f".{wanted}")]
    if len(found) > 1:
        raise InputError(f"{name!r} could be {' or '.join(leaf.path for leaf in found[:4])}; set one of those")
    for leaf in found:
        leaf.owner[leaf.key] = value  # type: ignore[index]
    return found[0].path if found else None


def _leaves(owner: dict | list, path: str, texts: Collection[str]) -> Iterator[_Leaf]:
    for key, value in owner.items() if isinstance(owner, dict) else enumerate(owner):
        step = key.strip().lower() if isinstance(key, str) else str(key + 1)
        if step in texts:
            continue
        if isinstance(value, dict | list):
            yield from _leaves(value, f"{path}{step}.", texts)
        else:
            yield _Leaf(path + step, owner, key)
