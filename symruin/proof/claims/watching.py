"""See what a user's callable asks of its arguments: by `==`, `in`, a look-up, a property or a bare `if`."""

from __future__ import annotations

import dis
import itertools
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from types import CodeType, FrameType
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

    def on_return(frame: FrameType, event: str, value: object) -> None:
        if event == "return" and isinstance(value, Expr):
            pairs.append((value, 0))

    def on_call(frame: FrameType, event: str, _: object) -> Callable[[FrameType, str, object], None] | None:
        code, caller = frame.f_code, frame.f_back
        if caller is None or not _is_users(caller.f_globals.get("__name__")):
            return None
        if code is _PROPERTY:
            asked.append((frame.f_locals["self"], frame.f_locals["fact"]))
        elif code.co_name in ("__eq__", "__ne__", "__hash__", "equals"):
            own, *other = (frame.f_locals[name] for name in code.co_varnames[: code.co_argcount])
            pairs.extend((own, each) for each in other or _keys_near(caller))
        elif caller.f_lasti in _tested(caller.f_code):
            return on_return  # `if n - 1` compares with 0, and SymPy is not asked
        return None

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


@lru_cache(maxsize=1000)
def _is_users(name: str | None) -> bool:
    module = str(name)
    return module.partition(".")[0] not in _LIBRARIES or module.startswith("symruin.derivations")


@lru_cache(maxsize=1000)
def _tested(code: CodeType) -> frozenset[int]:
    """The places in the code whose value is taken as true or false, at once or under a name."""
    steps = [step for step in dis.get_instructions(code) if step.opname not in ("COPY", "EXTENDED_ARG")]
    asking = {"TO_BOOL", "UNARY_NOT", *("PRECALL", "CALL") * ("bool" in code.co_names)}
    tests = [
        (step, after)
        for step, after in itertools.pairwise(steps)
        if after.opname in asking or "IF_TRUE" in after.opname or "IF_FALSE" in after.opname
    ]
    names = [step.argval for step, _ in tests if step.opname.startswith("LOAD_FAST")]
    stores = [pair for pair in itertools.pairwise(steps) if pair[1].opname == "STORE_FAST" and pair[1].argval in names]
    return frozenset(at for step, after in tests + stores for at in range(step.offset, after.offset))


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
