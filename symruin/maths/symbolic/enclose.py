"""Evaluate a SymPy expression in ball arithmetic."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import reduce

import sympy
from flint import acb, arb, fmpq
from sympy import Expr

from symruin.maths.balls.precision import working
from symruin.maths.symbolic.algebraic import Root, from_crootof
from symruin.maths.symbolic.special import KummerU, uppergamma
from symruin.support.errors import UndecidedError


def _binomial(n: acb, k: acb) -> acb:
    if k.is_exact() and k.contains_integer():
        return acb(0) if k.real < 0 else (n - k + 1).rising(k) * (k + 1).rgamma()
    return (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma()


_FUNCTIONS: dict[sympy.FunctionClass, Callable[..., acb]] = {
    sympy.Add: lambda *parts: reduce(operator.add, parts),
    sympy.Mul: lambda *parts: reduce(operator.mul, parts),
    sympy.Min: lambda *parts: acb(reduce(arb.min, (part.real for part in parts))),
    sympy.Max: lambda *parts: acb(reduce(arb.max, (part.real for part in parts))),
    sympy.Pow: operator.pow,
    sympy.exp: acb.exp,
    sympy.log: acb.log,
    sympy.gamma: acb.gamma,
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
    sympy.tan: acb.tan,
    sympy.tanh: acb.tanh,
    sympy.coth: acb.coth,
    sympy.asin: acb.asin,
    sympy.acos: acb.acos,
    sympy.erf: acb.erf,
    sympy.erfc: acb.erfc,
    sympy.Ei: acb.ei,
    sympy.LambertW: lambda z, branch=None: z.lambertw(0 if branch is None else int(branch.unique_fmpz())),
    sympy.factorial: lambda z: (z + 1).gamma(),
    sympy.binomial: _binomial,
    sympy.beta: lambda a, b: a.gamma() * b.gamma() * (a + b).rgamma(),
    sympy.uppergamma: lambda a, z: z.gamma_upper(a),
    uppergamma: lambda a, z: z.gamma_upper(a),
    sympy.lowergamma: lambda a, z: z.gamma_lower(a),
    sympy.expint: lambda order, z: z.expint(order),
    sympy.besseli: lambda order, z: z.bessel_i(order),
    sympy.besselj: lambda order, z: z.bessel_j(order),
    sympy.besselk: lambda order, z: z.bessel_k(order),
    KummerU: lambda a, b, z: z.hypgeom_u(a, b),
}
_CONSTANTS = {sympy.I: lambda: acb(0, 1), sympy.E: lambda: acb(arb.const_e()), sympy.pi: acb.pi}


class Within(sympy.Function):
    """Within(value, error, serial): a real number within `error` of `value`. The serial keeps two apart."""

    is_real = True

    def _sympystr(self, printer: sympy.StrPrinter) -> str:
        return f"{float(self.args[0]):.12g}"

    _latex = _sympystr


class Enclosed(sympy.AtomicExpr):
    """A positive number that is known by its name, and by a function that encloses it at the working precision."""

    is_positive = is_number = is_commutative = True
    name: str
    key: int  # keeps apart numbers whose names are cut short
    ball: Callable[[], arb]

    def __new__(cls, name: str, key: int, ball: Callable[[], arb]) -> Enclosed:
        made = super().__new__(cls)
        made.name, made.key, made.ball = name, key, ball
        return made

    def __getnewargs__(self) -> tuple[str, int, Callable[[], arb]]:
        return self.name, self.key, self.ball

    def _hashable_content(self) -> tuple[str, int]:
        return self.name, self.key

    def _eval_evalf(self, prec: int) -> Expr:
        for bits in (prec + 32, 4 * prec + 256, 16 * prec + 4096):
            with working(bits):
                if (value := self.ball()).rel_accuracy_bits() >= prec:
                    return sympy.Float(value.mid().str(prec // 3 + 5, radius=False), precision=prec)
        raise UndecidedError(f"{self.name} could not be evaluated")

    def _sympystr(self, printer: sympy.StrPrinter) -> str:
        return self.name

    def _latex(self, printer: sympy.StrPrinter) -> str:
        return rf"\text{{{self.name}}}"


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
    if isinstance(node, Enclosed):
        return acb(node.ball())
    if isinstance(node, Within):
        return enclose(node.args[0], known) + enclose(node.args[1], known) * arb(0, 1)
    function, operands = operation(node)
    return function(*(enclose(part, known) for part in operands))


def operation(node: Expr) -> tuple[Callable[..., acb], tuple[Expr, ...]]:
    """What gives the node's ball, from the balls of which parts."""
    if node.is_Pow and node.exp.is_Rational and node.exp.q <= 2:
        power, whole = int(node.exp.p), node.exp.q == 1
        return lambda base: (base if whole else base.sqrt()) ** power, (node.base,)
    if isinstance(node, sympy.hyper):
        above = len(node.ap)
        return lambda z, *rest: z.hypgeom(rest[:above], rest[above:]), (node.argument, *node.ap, *node.bq)
    if node.func in _FUNCTIONS:
        return _FUNCTIONS[node.func], node.args
    raise UndecidedError(f"no enclosure is known for {str(node)[:60]}")
