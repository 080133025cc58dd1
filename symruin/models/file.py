"""Model files. Their keys are the arguments of the model and law classes."""

from __future__ import annotations

import inspect
import os
import re
import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar, cast

from symruin import examples, laws, models
from symruin.laws.description import Description, read_settings
from symruin.maths.exact.scalars import Scalar, describe, substitute, symbols_in
from symruin.models.kernel import read_kernel
from symruin.models.overwriting import overwrite, paths
from symruin.questions.weight import Weight
from symruin.reading import checks
from symruin.reading.checks import exact
from symruin.reading.formulas.expressions import read_decimal
from symruin.reading.tables.advice import spelling
from symruin.reading.tables.amounts import Claims
from symruin.reading.text import decode, read_bytes
from symruin.support.errors import InputError, unknown_name, within

if TYPE_CHECKING:
    from sympy import Symbol

Built = TypeVar("Built")

_PARTS: dict[str, type[Description]] = {
    "states": models.State,
    "gains": models.Gains,
    "shocks": models.Shock,
    "layers": models.Layer,
}
_TEXT_KEYS = (
    "name",
    "names",
    "ruin",
    "file",
    "column",
    "decimal",
    "sheet",
    "header",
    "hidden",
    "keep",
    "missing",
    "counts",
)


def load(source: str | os.PathLike[str], values: Mapping[str | Symbol, object] | None = None) -> models.Model:
    """Read a model from a TOML file, or the bundled example of that name.

    `values` fixes symbols by name, as in `load("snoussi-2002", {"c": 2})`, or changes numbers by their keys.

    >>> import symruin as sr
    >>> sr.load("classical-exponential", {"lambda": 1, "c": 2})
    Classical(intensity=1, claims=Exponential(mean='mu'), premium=2)
    """
    reader = ModelReader(read_settings(values or {}))
    model = reader.read(source)
    reader.check_settings()
    return model


class ModelReader:
    """Reads with some symbols fixed. They are fixed before validation, so weights "p" and "q" can sum to 1."""

    def __init__(self, settings: Mapping[str, Scalar]) -> None:
        self.settings = dict(settings)
        self.symbols: set[Symbol] = set()
        self._overwritten: set[str] = set()
        self._paths: list[str] = []
        self.data: list[Claims] = []
        self._folder, self._discrete = Path(), False

    def read(self, source: str | os.PathLike[str]) -> models.Model:
        path = _locate(source)
        self._folder = path.parent
        with within(str(source), joint=": "), spelling("file"):
            try:
                table = tomllib.loads(decode(read_bytes(path)), parse_float=read_decimal)
                symbols = set(map(str, self.symbols))
                numbers = {name: value for name, value in self.settings.items() if name not in symbols}
                self._overwritten |= overwrite(table, numbers, _TEXT_KEYS)
                self._paths = paths(table, _TEXT_KEYS) if self.settings else []
                return self._chosen(table, "kind", models.BY_KIND)
            except RecursionError:
                raise InputError("is nested too deeply") from None
            except InputError:
                raise
            except ValueError as error:
                if path.suffix.lower() in (".csv", ".tsv"):
                    fix = 'name it in one, as in claims = { law = "empirical", file = "…" }, or use capital or fit'
                    raise InputError(f"is a table, not a model file; {fix}") from None
                raise InputError(f"is not valid TOML: {error}") from None

    def scalar(self, text: str) -> Scalar:
        value = exact(text)
        self.symbols.update(symbols_in([value]))
        return substitute(value, self.settings)

    def weight(self, text: str) -> Weight:
        weight = Weight.of(text, "")
        self.symbols.update(weight.free_symbols)
        return weight.substituted(self.settings)

    def check_settings(self) -> None:
        """Refuse a setting for a symbol that nothing read so far has, or that also changed a number by its key."""
        if shared := self._overwritten & set(map(str, self.symbols)):
            raise InputError(f"{min(shared)!r} is both a symbol and a key of the model file; rename the symbol")
        try:
            read_settings({name: x for name, x in self.settings.items() if name not in self._overwritten}, self.symbols)
        except InputError as error:
            keys = ", ".join(self._paths[:8]) + ", ..." * (len(self._paths) > 8)
            raise InputError(error.cause + f"; the file's numbers are {keys}" * bool(keys), error.place) from None

    def _chosen(self, table: object, selector: str, classes: Mapping[str, Callable[..., Built]]) -> Built:
        """Build the class that the table's `selector` key names."""
        fields = _fields(table)
        if selector not in fields:
            raise InputError(f"is missing; it is one of {', '.join(classes)}", selector)
        name = fields.pop(selector)
        key = re.sub(r"[\s_]+", "-", name.strip().lower()) if isinstance(name, str) else ""
        if key not in classes:
            raise unknown_name(selector, name, classes, selector)
        if classes[key] is models.Discrete:
            self._discrete = True
            if "kernel" in fields:
                checks.one_of(kernel=fields["kernel"], transitions=fields.get("transitions"))
                with within("kernel", joint=": "):
                    table = fields.pop("kernel")
                    fields["transitions"] = self._built(
                        self._kernel, _fields({"file": table} if isinstance(table, str) else table)
                    )
        if classes[key] is not laws.Empirical or "file" not in fields:
            return self._built(classes[key], fields)
        law = self._built(classes[key], fields | {"file": self._beside(fields["file"])})
        gross = cast(laws.Empirical, law.law if isinstance(law, laws.Payment) else law)
        self.data += [gross.source] if gross.source and gross.source not in self.data else []
        return law

    def _kernel(self, file: object, decimal: object = None, sheet: object = None) -> list[models.Transition]:
        return read_kernel(self._beside(file), decimal, sheet)

    def _beside(self, file: object) -> Path:
        if not isinstance(file, str):
            raise InputError(f"expected a file name, found {describe(file)}", "file")
        return self._folder / file.strip()

    def _built(self, make: Callable[..., Built], fields: dict[str, object]) -> Built:
        parameters = {name.rstrip("_"): p for name, p in inspect.signature(make).parameters.items()}
        for key in fields:
            if key not in parameters:
                raise unknown_name("key", key, parameters)
        for key, parameter in parameters.items():
            if parameter.default is parameter.empty and key not in fields:
                raise InputError("is missing", key)
        arguments = {}
        for key, value in fields.items():
            with within(key):
                arguments[parameters[key].name] = self._value(key, value)
        return make(**arguments)

    def _value(self, key: str, value: object) -> object:
        if isinstance(value, list):
            members = []
            for number, member in enumerate(value, 1):
                with within(f"[{number}]"):
                    members.append(self._value(key, member))
            return members
        if key in ("claims", "sizes") and self._discrete:
            if isinstance(value, dict):
                return self._chosen(value, "law", laws.COUNTING_BY_NAME)
        elif key in ("claims", "wait", "parts", "sizes"):
            return self._chosen(value, "law", laws.BY_NAME)
        if key == "transitions":
            return value if isinstance(value, models.Transition) else self._built(models.Transition, _fields(value))
        if key in _PARTS:
            return self._built(_PARTS[key], _fields(value))
        return self.scalar(value) if isinstance(value, str) and key not in _TEXT_KEYS else value


def _fields(table: object) -> dict[str, object]:
    if not isinstance(table, dict):
        raise InputError(f"expected a table of keys and values, found {describe(table)}")
    fields: dict[str, object] = {}
    for key, value in table.items():
        if (plain := key.strip().lower()) in fields:
            raise InputError("is given twice", plain)
        fields[plain] = value
    return fields


def _locate(source: str | os.PathLike[str]) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a file name, found {describe(source)}", "model")
    path, bundled = Path(source), examples.paths()
    if os.path.isfile(path):  # noqa: PTH113 - unlike Path.is_file, it takes names of any length
        return path
    if str(source) in bundled:
        return bundled[str(source)]
    if path.suffix or len(path.parts) > 1:
        return path
    raise unknown_name("file or bundled example", str(source), bundled)
