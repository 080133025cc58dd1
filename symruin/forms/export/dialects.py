"""Print expressions as Python, R or C. One walk serves all three."""

from __future__ import annotations

import keyword
import re
from collections.abc import Callable
from dataclasses import dataclass

import sympy
from sympy import Basic, Expr, Symbol

from symruin.support.errors import UndecidedError

_COMMON_NAMES = {"state", "exp", "sqrt", "sin", "cos", "ruin", "value"}
_LONGEST_CHAIN = 50  # terms joined by + in Python, whose compiler recurses on each


@dataclass(frozen=True)
class Dialect:
    functions: dict[Callable[[Expr], Expr], str]
    reserved: frozenset[str]
    unit: str
    power: str
    choice: str
    log_tails: tuple[str, str]  # the logarithms of Γ(a, z) and of erfc(x)

    def name(self, symbol: Symbol) -> str:
        """A model's symbol gets a trailing underscore where the language has taken its name.

        In C it always does: headers define names without end, and arguments go by position.
        """
        text = symbol.name
        clash = text.rstrip("_") in self.reserved | _COMMON_NAMES or self is C
        clash |= self is R and bool(re.fullmatch(r"NA_(integer|real|character|complex)_+", text))
        return text + "_" if symbol.is_positive and clash else text

    def number(self, value: sympy.Rational) -> str:
        if self is PYTHON:
            top, bottom = (hex(n) if n.bit_length() > 10_000 else str(n) for n in (int(value.p), int(value.q)))
            return f"mpf({top})" if value.q == 1 else f"(mpf({top})/{bottom})"
        suffix = "L" if self is C else ""
        if max(abs(value.p), value.q) >= 2**53:
            return f"({sympy.Float(value, 21):.20e}{suffix})"
        return f"({value.p}.0{suffix}" + (")" if value.q == 1 else f"/{value.q}.0{suffix})")

    def code(self, node: Basic) -> str:
        if node.is_Symbol:
            return self.name(node)
        if node.is_Rational:
            return self.number(node)
        if node is sympy.I:
            return self.unit
        if node is sympy.E:
            return self.functions[sympy.exp].format(self.number(sympy.S.One))
        if node.is_Add:
            terms = [self.code(term) for term in node.args]
            return (
                f"fsum([{', '.join(terms)}])"
                if self is PYTHON and len(terms) > _LONGEST_CHAIN
                else f"({' + '.join(terms)})"
            )
        if isinstance(node, sympy.Mul | sympy.Pow | sympy.Function) and (product := self._with_tails(node)):
            return product
        if node.is_Mul:
            return "*".join(self.code(factor) for factor in node.args)
        if node.is_Pow:
            return self._power(node)
        if node.is_Relational:
            real = self.functions[sympy.re]
            return f"{real.format(self.code(node.lhs))} {node.rel_op} {real.format(self.code(node.rhs))}"
        if isinstance(node, sympy.And | sympy.Or):
            return (" & " if isinstance(node, sympy.And) else " | ").join(f"({self.code(x)})" for x in node.args)
        if isinstance(node, sympy.Piecewise):
            *early, (last, _) = node.args
            text = self.code(last)
            for value, condition in reversed(early):
                text = self.choice.format(self.code(condition), self.code(value), text)
            return text
        if node is sympy.pi:
            return self.functions[sympy.arg].format(self.number(sympy.S.NegativeOne))
        if isinstance(node, sympy.atan):
            return self.functions[sympy.arg].format(self.code(1 + sympy.I * node.args[0]))
        if node.func in self.functions:
            return self.functions[node.func].format(self.code(node.args[0]))
        raise UndecidedError(f"{node.func} cannot be exported as code")

    def _with_tails(self, node: Expr) -> str | None:
        """A product with Γ(a, z) or erfc in it, by their logarithms, since each alone may be beyond floats."""
        logs, rest = [], []
        for factor in sympy.Mul.make_args(node):
            base, power = factor.as_base_exp()
            if isinstance(base, sympy.uppergamma | sympy.erfc) and power.is_Integer:
                arguments = (self.functions[sympy.re].format(self.code(x)) for x in base.args)
                logs.append(f"({power})*{self.log_tails[isinstance(base, sympy.erfc)].format(*arguments)}")
            else:
                rest.append(factor)
        return "*".join([*map(self.code, rest), self.functions[sympy.exp].format(" + ".join(logs))]) if logs else None

    def _power(self, node: sympy.Pow) -> str:
        base = self.code(node.base)
        if not node.exp.is_Rational:
            whole = f"(long long)creall({self.code(node.exp)})" if self is C else self.code(node.exp)
            return self.power.format(base, whole)
        if node.exp.q == 2:
            base = self.functions[sympy.sqrt].format(base)
        elif node.exp.q != 1:
            raise UndecidedError(f"{node} cannot be exported as code")
        return base if node.exp.p == 1 else self.power.format(base, node.exp.p)


def _calls(**names: str) -> dict[Callable[[Expr], Expr], str]:
    return {getattr(sympy, function): name if "{" in name else name + "({})" for function, name in names.items()}


PYTHON = Dialect(
    _calls(exp="exp", sqrt="sqrt", sin="sin", cos="cos", re="re", im="im", Abs="fabs", arg="arg"),
    frozenset([*keyword.kwlist, "mp", "mpf", "mpc", "re", "im", "fabs", "arg", "fsum", "ValueError", "range"]),
    unit="mpc(0, 1)",
    power="({})**({})",
    choice="({1} if {0} else {2})",
    log_tails=("mp.log(mp.gammainc({}, {}))", "mp.log(mp.erfc({}))"),
)
_R_WORDS = "if else repeat while function for in next break TRUE FALSE NULL Inf NaN NA c Re Im Mod Arg"
R = Dialect(
    _calls(exp="exp", sqrt="sqrt(as.complex({}))", sin="sin", cos="cos", re="Re", im="Im", Abs="Mod", arg="Arg"),
    frozenset(_R_WORDS.split()),
    unit="1i",
    power="({})^({})",
    choice="ifelse({0}, {1}, {2})",
    log_tails=(
        "(lgamma({0}) + pgamma({1}, {0}, lower.tail = FALSE, log.p = TRUE))",
        "(log(2) + pnorm(-sqrt(2) * {}, log.p = TRUE))",
    ),
)
C = Dialect(
    _calls(exp="cexpl", sqrt="csqrtl", sin="csinl", cos="ccosl", re="creall", im="cimagl", Abs="cabsl", arg="cargl"),
    frozenset(),
    unit="I",
    power="symruin_power({}, {})",
    choice="({0} ? {1} : {2})",
    log_tails=("symruin_log_gamma({}, {})", "symruin_log_erfc({})"),
)
