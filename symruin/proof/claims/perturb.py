"""Spoil a claim slightly, to show that its check can fail."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

import sympy

from symruin.proof.claims.claim import Claim, Statement
from symruin.proof.claims.notation import Subscripted
from symruin.proof.claims.statements import Solves
from symruin.proof.claims.tables import Table
from symruin.support.errors import SymruinError

_MOST_TRIES = 8  # of one kind; a spoilt statement may still be true, or mean nothing


def survivors(claim: Claim) -> list[Statement]:
    """The statements of a claim for which no change of a sign, an index or a constant is refuted.

    A step is spoilt on its instances.

    >>> from sympy.abc import x
    >>> from symruin.proof import Claim, equal, survivors
    >>> survivors(Claim(equal((x + 1) ** 2, x**2 + 2 * x + 1)))
    []
    """
    return [statement for statement in claim.statements if not any(_refuted(claim, x) for x in _spoilt(statement))]


def _refuted(claim: Claim, statement: Statement) -> bool:
    try:
        return replace(claim, statement=statement, by=None).judge() == "refuted"
    except (SymruinError, LookupError, ValueError, TypeError, ZeroDivisionError):
        return False


def _spoilt(statement: Statement) -> Iterator[Statement]:
    if isinstance(statement, Table):
        first, *rest = statement.cells
        number = Decimal(first.printed)
        yield Table([replace(first, printed=str(number + Decimal(3).scaleb(int(number.as_tuple().exponent)))), *rest])
    elif isinstance(statement, Solves):
        first, *rest = map(sympy.sympify, statement.formulas)
        yield from (replace(statement, formulas=[formula, *rest]) for formula in _changed(first))
    elif statement.rel_op == "==":
        for side in (1, 0):
            for new in _changed(statement.args[side]):
                yield sympy.Eq(*((statement.lhs, new) if side else (new, statement.rhs)), evaluate=False)
        if statement.rhs == 0:
            yield sympy.Eq(statement.lhs, sympy.Rational(1, 1000), evaluate=False)
    else:
        yield (
            statement.negated.func(*statement.args, evaluate=False) if statement.rel_op == "!=" else _turned(statement)
        )


def _turned(inequality: sympy.Rel) -> sympy.Rel:
    strict = sympy.Lt if inequality.rel_op in (">", ">=") else sympy.Gt
    return strict(*inequality.args, evaluate=False)


def _changed(expression: sympy.Expr) -> Iterator[sympy.Expr]:
    """One index changed, then one sign, then one constant."""
    nodes = list(dict.fromkeys(sympy.preorder_traversal(expression)))
    indices = [
        {n: n.func(n.args[0] + 1 if n.args[0] == 1 else 1, *n.args[1:])}
        for n in nodes
        if isinstance(n, Subscripted) and n.indices
    ]
    signs = [{n: n - 2 * n.args[-1]} for n in nodes if n.is_Add]
    for swaps in (indices, signs):
        yield from (expression.xreplace(swap) for swap in swaps[:_MOST_TRIES])
    if expression != 0:
        yield expression * sympy.Rational(1001, 1000)
