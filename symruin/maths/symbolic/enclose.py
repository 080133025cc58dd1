"""Evaluate a SymPy expression in ball arithmetic."""

from __future__ import annotations

from functools import reduce

import sympy
from flint import acb, arb, fmpq
from sympy import Expr

from symruin.maths.symbolic.algebraic import Root, from_crootof
from symruin.support.errors import UndecidedError

_FUNCTIONS = {
    sympy.exp: acb.exp,
    sympy.log: acb.log,
    sympy.gamma: acb.gamma,
    sympy.factorial: lambda z: (z + 1).gamma(),
    sympy.sin: acb.sin,
    sympy.cos: acb.cos,
    sympy.atan: acb.atan,
    sympy.sinh: acb.sinh,
    sympy.cosh: acb.cosh,
    sympy.re: lambda z: acb(z.real),
    sympy.im: lambda z: acb(z.imag),
    sympy.Abs: lambda z: acb(abs(z)),
    sympy.arg: lambda z: acb(z.arg()),
    sympy.conjugate: acb.conjugate,
}
_CONSTANTS = {sympy.I: lambda: acb(0, 1), sympy.E: lambda: acb(arb.const_e()), sympy.pi: acb.pi}


class Within(sympy.Function):
    """Within(value, error, serial): a real number within `error` of `value`. The serial keeps two apart."""

    is_real = True

    def _sympystr(self, printer: sympy.StrPrinter) -> str:
        return f"{float(self.args[0]):.12g}"

    _latex = _sympystr


def enclose(node: Expr, known: dict[Expr, acb]) -> acb:
    """A ball around the value. `known` holds the symbols' balls, and collects those of subexpressions."""
    if node not in known:
        known[node] = _evaluate(node, known)
    return known[node]


def _evaluate(node: Expr, known: dict[Expr, acb]) -> acb:
    if node.is_Rational:
        return acb(fmpq(int(node.p), int(node.q)))
    if node in _CONSTANTS:
        return _CONSTANTS[node]()
    if isinstance(node, Root) and all(argument.is_Rational for argument in node.args):
        return node.enclosure()
    if isinstance(node, sympy.CRootOf):
        return from_crootof(node).enclosure()
    if isinstance(node, Within):
        return enclose(node.args[0], known) + enclose(node.args[1], known) * arb(0, 1)
    if isinstance(node, sympy.Min | sympy.Max):
        parts = [enclose(part, known).real for part in node.args]
        return acb(reduce(arb.min if isinstance(node, sympy.Min) else arb.max, parts))
    if node.is_Pow:
        base = enclose(node.base, known)
        if node.exp.is_Rational and node.exp.q <= 2:
            return (base if node.exp.q == 1 else base.sqrt()) ** int(node.exp.p)
        return base ** enclose(node.exp, known)
    if node.is_Add or node.is_Mul:
        total, *rest = (enclose(part, known) for part in node.args)
        for part in rest:
            total = total + part if node.is_Add else total * part
        return total
    if node.func in _FUNCTIONS:
        return _FUNCTIONS[node.func](enclose(node.args[0], known))
    raise UndecidedError(f"no enclosure is known for {str(node)[:60]}")
