"""Put values into a SymPy expression without letting it run away."""

from __future__ import annotations

from collections.abc import Mapping

import sympy
from sympy import Expr

from symruin.maths.exact.bounded import bounded_power


def substituted(node: Expr, values: Mapping[Expr, Expr]) -> Expr:
    """Like `xreplace`. But a tower of powers is refused, and re() and im() stay, as expanding them can take minutes."""
    done: dict[Expr, tuple[Expr, bool]] = {}  # a closed form repeats its parts, so each is visited once

    def visit(part: Expr) -> tuple[Expr, bool]:
        """The new part, and whether it holds a power that may be huge."""
        if part in values or not part.args:
            return values.get(part, part), False
        if part not in done:
            arguments, towers = zip(*map(visit, part.args))
            tower = any(towers) or (part.is_Pow and not part.exp.is_Rational)
            if all(new is old for new, old in zip(arguments, part.args)):
                done[part] = part, tower
            elif part.is_Pow and tower:
                done[part] = sympy.sympify(bounded_power(*arguments)), tower
            else:
                done[part] = (
                    part.func(*arguments, **{"evaluate": False} if part.func in (sympy.re, sympy.im) else {}),
                    tower,
                )
        return done[part]

    return visit(node)[0]


def parts_of(node: Expr) -> set[Expr]:
    """Every subexpression. SymPy's `has` and `atoms` visit a repeated one again each time."""
    found, waiting = {node}, [node]
    while waiting:
        new = set(waiting.pop().args) - found
        found |= new
        waiting += new
    return found
