"""The operations and functions that a formula may name, as SymPy's."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

import sympy
from sympy import Expr, Symbol

from symruin.maths.exact.bounded import bounded, bounded_power
from symruin.maths.symbolic.algebraic import ModulusRoot, Root
from symruin.maths.symbolic.special import KummerU
from symruin.reading.formulas.expressions import FUNCTIONS, applied
from symruin.support import limits
from symruin.support.errors import InputError

_LARGEST_WORKED_OUT = 300  # SymPy works out a factorial or a gamma function of any whole number


def _normal(x: Expr, evaluate: bool) -> Expr:
    return sympy.erfc(-x / sympy.sqrt(2), evaluate=evaluate) / 2


_BY_NAME: dict[tuple[str, int], Callable[..., Expr]] = {
    (name, count): function
    for names, count, function in (
        *((name, 1, getattr(sympy, name)) for name in (*FUNCTIONS, "tan", "tanh", "coth", "arg", "erf", "erfc")),
        *((name, 1, getattr(sympy, name)) for name in ("floor", "factorial", "conjugate", "Ei", "LambertW")),
        *((f"a{name} arc{name}", 1, getattr(sympy, f"a{name}")) for name in ("sin", "cos", "tan")),
        ("abs Abs", 1, sympy.Abs),
        ("re Re", 1, sympy.re),
        ("im Im", 1, sympy.im),
        ("ceil ceiling", 1, sympy.ceiling),
        ("binomial choose C", 2, sympy.binomial),
        ("Gamma gamma", 1, sympy.gamma),
        ("Gamma uppergamma", 2, sympy.uppergamma),
        ("gamma lowergamma", 2, sympy.lowergamma),
        ("B", 2, sympy.beta),
        ("besseli I_", 2, sympy.besseli),
        ("besselj J_", 2, sympy.besselj),
        ("besselk K_", 2, sympy.besselk),
        ("expint E_", 2, sympy.expint),
        ("Phi", 1, _normal),
        ("bar~Phi", 1, lambda x, evaluate: _normal(-x, evaluate)),
        ("M hyp1f1", 3, lambda a, b, z, evaluate: sympy.hyper([a], [b], z)),
        ("U hyperu", 3, KummerU),
    )
    for name in (each.replace("~", " ") for each in names.split())
}
ORDERED = ("I_", "J_", "K_", "E_")  # the subscript is the first argument
NAMES = sorted({name for name, _ in _BY_NAME} | {"min", "max", "ln"})


def called(name: str, arguments: Sequence[Expr], simplified: bool) -> Expr | None:
    """None if there is no function of this name."""
    name = "log" if name == "ln" else name
    if name in ("Root", "ModulusRoot"):
        return _root(name, arguments)
    if name.lower() in ("min", "max"):
        try:
            return (sympy.Min if name.lower() == "min" else sympy.Max)(*arguments, evaluate=simplified)
        except ValueError:
            raise InputError(f"the arguments of {name} cannot be compared") from None
    if orders := re.fullmatch(r"(\d)F(\d)", name):
        if len(arguments) != int(orders[1]) + int(orders[2]) + 1:
            raise InputError(f"{name} takes {int(orders[1]) + int(orders[2]) + 1} arguments")
        return sympy.hyper(arguments[: int(orders[1])], arguments[int(orders[1]) : -1], arguments[-1])
    if name not in NAMES:
        return None
    if (function := _BY_NAME.get((name, len(arguments)))) is None:
        counts = " or ".join(str(count) for known, count in _BY_NAME if known == name)
        raise InputError(f"{name} takes {counts} argument{'s' * (counts != '1')}, not {len(arguments)}")
    if name in FUNCTIONS and simplified:
        return sympy.sympify(applied(name, *arguments))
    small = all(abs(x) <= _LARGEST_WORKED_OUT for x in arguments if x.is_Rational)
    plain = not any(x.has(Root) for x in arguments)  # SymPy would take minutes over the real part of one
    return function(*arguments, evaluate=simplified and small and plain)


def _root(name: str, arguments: Sequence[Expr]) -> Expr:
    limits.at_most(len(arguments), limits.PHASES, "coefficients")
    if not (arguments[0].is_Integer and 0 < arguments[0] < len(arguments) - 1 and arguments[-1] != 0):
        raise InputError("a root is written Root(j, c_0, …, c_n), with 1 ≤ j ≤ n and c_n not 0")
    return (Root if name == "Root" else ModulusRoot)(*arguments)


def operation(kind: str, parts: list[Expr], simplified: bool) -> Expr:
    def power(base: Expr, exponent: Expr) -> Expr:
        if not simplified:
            return sympy.Pow(base, exponent, evaluate=False)
        if exponent.is_Rational and exponent.q > 1 and exponent.q % 2 and not _is_radicand(base):
            raise InputError(f"an odd root of {base}, which may be negative, can be read in two ways")
        return sympy.sympify(bounded_power(base, exponent))

    def product(*factors: Expr) -> Expr:
        if not simplified:
            return sympy.Mul(*factors, evaluate=False)
        total = sympy.S.One
        for factor in factors:
            total = sympy.sympify(bounded(total * factor))
        return total

    first, minus = parts[0], sympy.S.NegativeOne
    match kind:
        case "sum":
            return sympy.Add(*parts, evaluate=simplified)
        case "product":
            return product(*parts)
        case "negative":
            return product(minus, first)
        case "inverse":
            return power(first, minus)
        case "fraction":
            return product(first, power(parts[1], minus))
        case "power":
            return power(*parts)
        case "radical":
            return power(first, sympy.sympify(bounded_power(parts[1], minus)))
        case "±" | "∓" | "pair":
            raise InputError("± needs two names to define, as in r_{1,2} = a ± b")
    return first


def _is_radicand(base: Expr) -> bool:
    """Whether the real odd root, where there is one, is the principal root. A decimal has no sign of its own."""
    free: set[Symbol] = {symbol for symbol in base.free_symbols if not symbol.is_positive}
    base = base.xreplace({symbol: sympy.Dummy(nonnegative=True) for symbol in free})
    return bool(base.is_nonnegative or base.is_real is False)
