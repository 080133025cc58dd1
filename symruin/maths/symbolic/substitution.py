"""Put values into a SymPy expression without letting it run away."""

from __future__ import annotations

from collections.abc import Mapping

import sympy
from sympy import Expr

from symruin.maths.exact.bounded import bounded_power


def substituted(node: Expr, values: Mapping[Expr, Expr]) -> Expr:
    """Like `xreplace`. But a tower of powers is refused, and re() and im() stay, as expanding them can take minutes."""
    if node in values or not node.args:
        return values.get(node, node)
    if not node.has(sympy.re, sympy.im) and all(power.exp.is_Rational for power in node.atoms(sympy.Pow)):
        return node.xreplace(values)
    arguments = [substituted(argument, values) for argument in node.args]
    if node.is_Pow:
        return sympy.sympify(bounded_power(*arguments))
    return node.func(*arguments, evaluate=False) if node.func in (sympy.re, sympy.im) else node.func(*arguments)
