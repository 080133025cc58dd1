"""The bound symbols of a formula that comes as SymPy's, which has simplified it by what they declare."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import sympy
from sympy import Basic, Expr, Rel, Symbol

from symruin.forms.solution import U
from symruin.proof.prover.domains import always_admits, in_words, is_discrete, steps_out
from symruin.proof.prover.scope import Scope
from symruin.support.errors import InputError


def refuse_stray_ranges(node: Basic, swaps: Mapping[Symbol, Expr], discrete: bool, facts: Sequence[Rel] = ()) -> None:
    """`swaps` has the meaning of each free symbol, and `facts` the ranges of those that are bound further out."""
    surplus = Symbol(U.name, nonnegative=True, integer=discrete or None)
    for variable, *ends in (
        reversed(node.limits) if isinstance(node, sympy.Sum | sympy.Product | sympy.Integral) else ()
    ):
        finite, whole = (
            [x.xreplace(swaps).xreplace({U: surplus}) for x in ends if x.is_finite is not False],
            not isinstance(node, sympy.Integral),
        )
        wrong_way = (-sympy.oo if variable.is_nonnegative else sympy.oo if variable.is_nonpositive else None) in ends
        # An integral may start at 0 over a positive variable, and a sum may be empty.
        own = variable if whole or not variable.is_positive else Symbol(variable.name, nonnegative=True)
        tried = finite[:1] if whole and not variable.is_nonpositive else finite
        scope = Scope(facts)
        suits = all(always_admits(own, x, scope.signs) for x in tried)
        if wrong_way or not suits or (steps_out(variable) if whole else is_discrete(variable)):
            raise InputError(
                f"{in_words(variable)} is declared, which is not shown for its range, and SymPy may have simplified "
                "by that: bind a symbol that declares less"
            )
        if len(finite) == 2 and (whole or scope.signs(finite[1] - finite[0]) <= {0, 1}):
            facts = [
                *facts,
                sympy.Ge(variable, finite[0], evaluate=False),
                sympy.Ge(finite[1], variable, evaluate=False),
            ]
    for part in node.args:
        refuse_stray_ranges(part, swaps, discrete, facts)
