"""See what a user's callable asks of its arguments: by `==`, `in`, a look-up in a dictionary, or a property."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from types import FrameType
from typing import NamedTuple

import sympy
from sympy import Expr

_LIBRARIES = frozenset({"sympy", "mpmath", "symruin", *sys.stdlib_module_names})
_VALUES = (int, float, Fraction, Expr)
_PROPERTY = sympy.Symbol.is_positive.fget.__code__  # SymPy answers every such property by this one function


class Watched(NamedTuple):
    """compared: the pairs asked to be equal. unanswered: each formula with a property that SymPy left open."""

    value: Expr
    compared: list[tuple[Expr, Expr]]
    unanswered: list[tuple[Expr, str]]


def watched(meaning: Callable[..., Expr], arguments: Sequence[Expr], point: Mapping[Expr, Expr]) -> Watched:
    """Its value with `point` put in, and what its own code, or code that it calls, asked on the way."""
    pairs: list[tuple[object, object]] = []
    asked: list[tuple[Expr, str]] = []

    def on_call(frame: FrameType, event: str, _: object) -> None:
        code, caller = frame.f_code, frame.f_back
        if code is _PROPERTY and caller and _is_users(caller):
            asked.append((frame.f_locals["self"], frame.f_locals["fact"]))
        elif code.co_name in ("__eq__", "__ne__", "__hash__", "equals") and caller and _is_users(caller):
            own, *other = (frame.f_locals[name] for name in code.co_varnames[: code.co_argcount])
            pairs.extend((own, each) for each in other or _keys_near(caller))

    # A callable with a cache would not run its code for symbols that it has seen.
    fresh = {x: sympy.Dummy(x.name, **x.assumptions0) for x in arguments if x.is_Symbol}
    handed, before = [each.xreplace(point).xreplace(fresh) for each in arguments], sys.gettrace()
    sys.settrace(on_call)
    try:
        value = meaning(*handed)
    finally:
        sys.settrace(before)
    numeric = (pair for pair in pairs if all(isinstance(each, _VALUES) and not isinstance(each, bool) for each in pair))
    back = {new: x for x, new in fresh.items()}
    compared = dict.fromkeys(sympy.Tuple(*pair).xreplace(back).args for pair in numeric)
    unanswered = [(x.xreplace(back), fact) for x, fact in asked if x.has(*back) and getattr(x, f"is_{fact}") is None]
    return Watched(sympy.sympify(value, strict=True).xreplace(back), list(compared), unanswered)


def _is_users(frame: FrameType) -> bool:
    module = str(frame.f_globals.get("__name__"))
    return module.partition(".")[0] not in _LIBRARIES or module.startswith("symruin.derivations")


def _keys_near(frame: FrameType) -> Iterator[object]:
    """A look-up does not show its dictionary, so these are the keys of all that the code names."""
    code = frame.f_code
    named = [*frame.f_locals.values(), *(frame.f_globals.get(name) for name in code.co_names)]
    yield from _flat((*code.co_consts, *(each for each in named if isinstance(each, dict | set | frozenset))))


def _flat(item: object) -> Iterator[object]:
    if isinstance(item, tuple | dict | set | frozenset):
        for part in item:
            yield from _flat(part)
    else:
        yield item
