"""Load derivation files: the bundled papers, and a user's own.

A derivation is a Python program, like a test file, and loading one runs it. Only a bundled paper or a `.py`
file that the user names is ever loaded.
"""

from __future__ import annotations

import importlib
import pkgutil
import runpy
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from symruin.proof import Paper
from symruin.proof.claims.entries import Entry
from symruin.support.errors import InputError, SymruinError, unknown_name, within

_PACKAGE = "symruin.derivations"


def bundled() -> list[str]:
    """The keys of the bundled papers, by year."""
    modules = pkgutil.iter_modules(importlib.import_module(_PACKAGE).__path__)
    keys = [module.name.replace("_", "-") for module in modules if module.name[-4:].isdigit()]
    return sorted(keys, key=lambda key: key[-4:])


def is_bundled(entry: Entry) -> bool:
    return str(getattr(entry.build, "__module__", "")).startswith(f"{_PACKAGE}.")


def load_paper(source: str) -> Paper:
    if source in bundled():
        return importlib.import_module(f"{_PACKAGE}.{source.replace('-', '_')}").paper
    if not source.endswith(".py"):
        raise unknown_name("paper or .py file", source, bundled())
    with blamed_on(source), within(source, joint=": "):
        if not Path(source).is_file():
            raise InputError("no such file")
        paper = runpy.run_path(source).get("paper")
        if not isinstance(paper, Paper) or not paper.entries:
            raise InputError("must define paper = Paper(...) with at least one entry")
    return paper


@contextmanager
def blamed_on(source: str) -> Iterator[None]:
    """Report a crash in a user's derivation as bad input, with its line."""
    try:
        yield
    except SymruinError:
        raise
    except Exception as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == source]
        line = error.lineno if isinstance(error, SyntaxError) else lines[-1] if lines else None
        raise InputError(f"{type(error).__name__}: {error}", source + f", line {line}" * bool(line)) from None
