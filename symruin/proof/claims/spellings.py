"""A counterexample must not rest on a symbol that is only another spelling of one that has a meaning."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from sympy import Basic, Symbol

from symruin.reading.formulas.tokens import plain_spelling
from symruin.support.errors import InputError


def refuse_twins(symbols: Iterable[Symbol]) -> None:
    """Such as λ, lamda and lambda, or mu1 and mu_1."""
    seen: dict[str, str] = {}
    for name in sorted({symbol.name for symbol in symbols if not symbol.is_Dummy}):
        plain = plain_spelling(name).replace("lamda", "lambda").translate(dict.fromkeys(map(ord, "\\_{}")))
        if (twin := seen.setdefault(plain, name)) != name:
            raise InputError(f"{twin} and {name} may be one symbol or two: spell them alike, or rename one")


def refuse_foreign(formulas: Sequence[Basic], assumptions: Sequence[Basic], own: Collection[Symbol]) -> None:
    """A symbol of which neither the model nor an equation speaks may be meant for the surplus or a parameter."""
    tied = (
        symbol for each in assumptions if len(each.free_symbols) > 1 or each.is_Equality for symbol in each.free_symbols
    )
    known = {"u", *(symbol.name for symbol in (*own, *tied))}
    if foreign := sorted({symbol.name for each in formulas for symbol in each.free_symbols} - known):
        names = ", ".join(["the surplus u", *sorted(symbol.name for symbol in own)])
        raise InputError(f"{foreign[0]} is no symbol of the model, which has {names}: rename it, or give it a meaning")
