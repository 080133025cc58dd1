"""SciPy's frozen distributions, recognised without importing SciPy."""

from __future__ import annotations


def frozen_parameters(value: object) -> tuple[str, dict[str, object]] | None:
    """The family's name, and each argument that was given, in the family's order. A subclass has no name."""
    family, arguments, keywords = (getattr(value, name, None) for name in ("dist", "args", "kwds"))
    if family is None or not isinstance(arguments, tuple) or not isinstance(keywords, dict):
        return None
    names = [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = dict(zip(names, arguments)) | keywords
    own = type(family).__module__.startswith("scipy.")
    return family.name if own else "distribution", {name: given[name] for name in names if name in given}
