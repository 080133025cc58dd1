"""Find where a callable gives a number another value than the formula that it gives a symbol.

In Python, `n == 0` is simply false for a symbol. So `lambda n: 0 if n == 0 else 1` would pass for the constant 1.
"""

from __future__ import annotations

import inspect
import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from types import CodeType

import sympy
from sympy import Expr
from sympy.core.function import AppliedUndef

from symruin.proof.claims.notation import Subscripted
from symruin.proof.prover.domains import admits
from symruin.support.errors import SymruinError

FAR = (sympy.Integer(24), sympy.Integer(25))  # a callable that differs here does so at more than a few points
_NEAR = (0, 1, 2, -1)
_MOST_NAMED = 12
_FACTS = ("integer", "positive", "nonnegative", "negative", "nonpositive", "even", "odd", "real")
# It is the user's code, and need not be written for these arguments.
_FAILURES = (SymruinError, ArithmeticError, AttributeError, LookupError, NotImplementedError, TypeError, ValueError)


def stand_in(argument: Expr, place: int) -> Expr:
    """A number itself, and for a formula a symbol of its kind."""
    if not argument.free_symbols:
        return argument
    facts = {fact: True for fact in _FACTS if getattr(argument, f"is_{fact}")}
    return sympy.Symbol(f"argument {place}", **facts)


def branches(meaning: Callable[..., Expr], arguments: Sequence[Expr]) -> list[dict[int, Expr]]:
    """Values for the places that hold a symbol, at which the callable leaves its formula. The search is by trial."""
    places = [n for n, each in enumerate(arguments) if each.is_Symbol]
    found = []
    with suppress(*_FAILURES):
        formula = sympy.sympify(meaning(*arguments), strict=True)
        values = dict.fromkeys((*map(sympy.Integer, _NEAR), *itertools.islice(_named_in(meaning), _MOST_NAMED), *FAR))
        groups = [[n] for n in places] + [places] * (len(places) > 1)
        for value, group in itertools.product(values, groups):
            if value.is_Symbol and value in formula.atoms(sympy.Symbol) - formula.free_symbols:
                continue
            if value.is_Symbol or all(admits(arguments[n], value) for n in group):
                with suppress(*_FAILURES):
                    there = meaning(*(value if n in group else each for n, each in enumerate(arguments)))
                    if _differ(sympy.sympify(there, strict=True), formula.subs({arguments[n]: value for n in group})):
                        found.append(dict.fromkeys(group, value))
    return found


def _named_in(meaning: Callable[..., Expr]) -> Iterator[Expr]:
    """The whole numbers and the whole symbols that its code names, which it may compare its arguments with."""
    code = getattr(meaning, "__code__", None)
    if not isinstance(code, CodeType):
        return
    outer = inspect.getclosurevars(meaning)
    for each in (*code.co_consts, *(meaning.__defaults__ or ()), *outer.nonlocals.values(), *outer.globals.values()):
        for part in each if isinstance(each, tuple | frozenset | set | dict) else (each,):
            if isinstance(part, int | sympy.Rational) or (isinstance(part, sympy.Symbol) and part.is_integer):
                yield sympy.Integer(part) if isinstance(part, int) else part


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
