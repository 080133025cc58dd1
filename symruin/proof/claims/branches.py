"""Find where a callable gives a number another value than the formula that it gives a symbol.

In Python, `n == 0` is simply false for a symbol. So `lambda n: 0 if n == 0 else 1` would pass for the constant 1.
Likewise `(n - 30).is_positive` is None, which `if` takes for false.
"""

from __future__ import annotations

import inspect
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from types import CodeType
from typing import NamedTuple

import sympy
from sympy import Expr
from sympy.core.function import AppliedUndef

from symruin.proof.claims.notation import Subscripted
from symruin.proof.claims.watching import watched
from symruin.proof.prover.domains import admits
from symruin.support.errors import SymruinError


class Fork(NamedTuple):
    """It is met where part − at has one of these signs."""

    part: Expr
    at: Expr
    signs: tuple[int, ...] = (0,)


Branch = list[Fork]  # it is taken where all are met

_ANYWHERE = (-1, 0, 1)
_FAR = (24, 25, sympy.Rational(2001, 2))  # a callable that differs here does so at more than a few points
_NEAR = (0, 1, 2, -1)
_SIGNS = {
    "positive": (1,),
    "negative": (-1,),
    "zero": (0,),
    "nonzero": (-1, 1),
    "nonnegative": (0, 1),
    "nonpositive": (-1, 0),
}
_MOST_NAMED = 12
_MOST_FOLLOWED = 200
_FACTS = ("integer", "positive", "nonnegative", "negative", "nonpositive", "even", "odd", "real")
# It is the user's code, and need not be written for these arguments.
_FAILURES = (SymruinError, ArithmeticError, AttributeError, LookupError, NotImplementedError, TypeError, ValueError)


def stand_in(argument: Expr, place: int) -> Expr:
    """A number itself, and for a formula a symbol of its kind."""
    if not argument.free_symbols:
        return argument
    facts = {fact: True for fact in _FACTS if getattr(argument, f"is_{fact}")}
    return sympy.Symbol(f"argument {place}", **facts)


def branches(meaning: Callable[..., Expr], arguments: Sequence[Expr]) -> list[Branch]:
    """Where the callable leaves its formula, for arguments that are numbers and stand-ins."""
    found: list[Branch] = []
    with suppress(*_FAILURES):
        formula = sympy.sympify(meaning(*arguments), strict=True)
        found += _by_trial(meaning, arguments, formula)
        found += _by_watching(meaning, arguments, formula)
    return found


def _by_watching(meaning: Callable[..., Expr], arguments: Sequence[Expr], formula: Expr) -> Iterator[Branch]:
    """Make each comparison of its code come true in turn, and then those that it goes on to make."""
    points: list[dict[Expr, Expr]] = [{}]
    for point in itertools.islice(points, _MOST_FOLLOWED):  # the list grows on the way
        with suppress(*_FAILURES):
            there, compared, unanswered = watched(meaning, arguments, point)
            if point and _differ(there, formula.subs(point)):
                yield _at(point)
                continue
            for part, fact in unanswered:
                yield [*_at(point), Fork(part, sympy.S.Zero, _SIGNS.get(fact.removeprefix("extended_"), _ANYWHERE))]
            for left, right in compared:
                own = [x for x in arguments if x.is_Symbol and (left - right).has(x)]
                x = next((x for x in own if (slope := (left - right).diff(x)).is_Rational and slope), None)
                if x is not None:
                    value = sympy.expand(x - (left - right) / (left - right).diff(x))
                    further = {y: at.xreplace({x: value}) for y, at in point.items()} | {x: value}
                    if further not in points and (not value.is_Rational or admits(x, value)):
                        points.append(further)
                elif own and not (left - right).is_nonzero:  # no value is found to try it at
                    yield [*_at(point), Fork(left, right)]


def _by_trial(meaning: Callable[..., Expr], arguments: Sequence[Expr], formula: Expr) -> Iterator[Branch]:
    """For branches that cannot be watched, such as those on `n.is_Integer` or `isinstance`."""
    symbols = [each for each in arguments if each.is_Symbol]
    named = (number + step for number in itertools.islice(_named_in(meaning), _MOST_NAMED) for step in (0, 1, -1))
    values = dict.fromkeys(map(sympy.Rational, (*_NEAR, *named, *_FAR)))
    for value, group in itertools.product(values, [[x] for x in symbols] + [symbols] * (len(symbols) > 1)):
        if all(admits(x, value) for x in group):
            point = dict.fromkeys(group, value)
            with suppress(*_FAILURES):
                there = meaning(*(point.get(each, each) for each in arguments))
                if _differ(sympy.sympify(there, strict=True), formula.subs(point)):
                    yield [Fork(x, value, _ANYWHERE if value in _FAR else (0,)) for x in group]


def _at(point: Mapping[Expr, Expr]) -> Branch:
    return [Fork(x, value) for x, value in point.items()]


def _named_in(meaning: Callable[..., Expr]) -> Iterator[Expr]:
    """The numbers that its code names."""
    code = getattr(meaning, "__code__", None)
    if not isinstance(code, CodeType):
        return
    outer = inspect.getclosurevars(meaning)
    for each in (*code.co_consts, *(meaning.__defaults__ or ()), *outer.nonlocals.values(), *outer.globals.values()):
        for part in each if isinstance(each, tuple | frozenset | set | dict) else (each,):
            if isinstance(part, int | sympy.Rational):
                yield sympy.Rational(part)


def _differ(one: Expr, other: Expr) -> bool:
    """Plainly, at one point. Where the formula has no value, the callable may supply one."""
    if one == other or not isinstance(one, Expr) or other.has(sympy.nan, sympy.zoo):
        return False
    gap = one - other
    if gap.has(sympy.Sum, sympy.Integral, sympy.Limit, sympy.Derivative):
        return (one.as_dummy() - other.as_dummy()).expand() != 0  # each call may bind a symbol of its own
    unknown = [part for part in gap.atoms(sympy.Function) if isinstance(part, Subscripted | AppliedUndef)]
    names = sorted({*gap.free_symbols, *unknown}, key=str)
    point = {x: sympy.Integer(n + 3) if x.is_integer else sympy.Rational(n + 3, n + 10) for n, x in enumerate(names)}
    value = gap.xreplace(point).evalf(15, strict=True)  # it raises where no digit is left, as at 0
    return bool(value.is_number and value.is_finite and value != 0)
