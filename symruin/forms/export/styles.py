"""Expressions, certified decimals and equations, spelt in plain text or in LaTeX."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

import sympy
from flint import acb, arb
from sympy import Basic, Expr
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from symruin.forms.export.layout import Equation
from symruin.forms.solution import U
from symruin.maths.balls.decimals import in_latex, rounded, upper_bound
from symruin.maths.balls.exponentials import Term
from symruin.maths.balls.precision import working


def _paper_order(terms: list[Expr]) -> list[Expr]:
    """Falling powers of a root, rising numbers of a coefficient, and a plus sign first where that is free."""

    def key(term: Expr) -> tuple[list[tuple[str, int, str]], int]:
        named = [str(s) for s in term.free_symbols if not s.is_positive and s != U]
        unknowns = sorted((name[0], len(name), name) for name in named if re.fullmatch(r"[ABC]+_\d+", name))
        powers = [f.as_base_exp() for f in sympy.Mul.make_args(term)]
        degree = sum(e for base, e in powers if base.is_Symbol and str(base) in named and e.is_Integer)
        return unknowns[:1], -degree

    ordered = sorted(terms, key=key)
    plus = [t for t in ordered if key(t) == key(ordered[0]) and not t.could_extract_minus_sign()][:1]
    return plus + [term for term in ordered if term not in plus]


class _Text(StrPrinter):
    def _as_ordered_terms(self, expr: Expr, order: str | None = None) -> list[Expr]:
        return _paper_order(super()._as_ordered_terms(expr, order))

    def _print_Sum(self, expr: sympy.Sum) -> str:
        return f"sum({self._print(expr.function)}, j = {expr.limits[0][1]}..{expr.limits[0][2]})"

    def _print_Exp1(self, expr: Expr) -> str:
        return "exp(1)"

    def _print_ImaginaryUnit(self, expr: Expr) -> str:
        return "i"


class _Latex(LatexPrinter):
    def _as_ordered_terms(self, expr: Expr, order: str | None = None) -> list[Expr]:
        return _paper_order(super()._as_ordered_terms(expr, order))


class TextStyle:
    times, about, unit, shrunk = "*", "~=", "i", "(0 to within {})"

    def __init__(self, powers: bool = False) -> None:
        self.powers = powers  # whether a term's growth is written as a power, as in a discrete model

    def math(self, expression: Basic | str) -> str:
        if isinstance(expression, str):
            return expression
        if isinstance(expression, sympy.Eq):
            return f"{self.math(expression.lhs)} = {self.math(expression.rhs)}"
        if isinstance(expression, sympy.Tuple):
            return ", ".join(map(self.math, expression))
        return _Text().doprint(_u_first(expression)).replace("**", "^")

    def number(self, text: str) -> str:
        return text

    def call(self, name: str, argument: str) -> str:
        return f"{name}({argument})"

    def terms(self, value: Basic | list[Expr]) -> list[str]:
        if not isinstance(value, list):
            value = _paper_order(value.as_ordered_terms()) if value.is_Add else [value]
        return [self.math(part) for part in value]

    def decimal(self, value: arb, digits: int) -> str:
        number = rounded(value, digits)
        if number.digits == 0:
            return self.shrunk.format(self.number(upper_bound(value)))
        return self.number(str(number))

    def approximation(self, value: acb | list[Term], digits: int) -> list[str]:
        if isinstance(value, list):
            return [text for term in value for text in self._term(term, digits)] or ["0"]
        real, imaginary = self.decimal(value.real, digits), self.decimal(value.imag, digits) + self.times + self.unit
        if value.imag.contains(0):
            return [real]
        return [imaginary] if value.real.contains(0) else [real, imaginary]

    def _term(self, term: Term, digits: int) -> list[str]:
        t = self.math(U - term.origin)
        t = f"({t})" if term.origin else t
        exponent = self.decimal(term.rate.real, digits) + self.times + t
        growth = [] if term.rate.real.is_zero() else [self.call("exp", exponent)]
        real = term.rate.imag.is_zero()
        if self.powers and not term.rate.is_zero():
            with working(term.rate.real.bits() + 4 * digits + 64):
                real = real or term.rate.imag.overlaps(arb.pi())
                base = self.decimal(term.rate.exp().real if real else term.rate.real.exp(), digits)
            growth = [self.power(f"({base})", t)]
        angle = self.decimal(term.rate.imag, digits) + self.times + t
        found = []
        for power, coefficient in enumerate(term.coefficients):
            shape = [t if power == 1 else self.power(t, power)] * (power > 0) + growth
            waves: list[tuple[arb, list[str]]] = [(coefficient.real, [])]
            if not real:
                waves = [
                    (coefficient.real, [self.call("cos", angle)]),
                    (coefficient.imag.neg(exact=True), [self.call("sin", angle)]),
                ]
            found += [self.times.join([self.decimal(c, digits), *shape, *wave]) for c, wave in waves if not c.is_zero()]
        return found

    def power(self, base: str, exponent: int | str) -> str:
        return f"{base}^{exponent}"


class LatexStyle(TextStyle):
    times, about, shrunk = r"\,", r"\approx", r"(0 \pm {})"

    def math(self, expression: Basic | str) -> str:
        if isinstance(expression, str):
            return rf"\text{{{expression}}}"
        if isinstance(expression, sympy.Tuple):
            return r",\ ".join(map(self.math, expression))
        return _Latex().doprint(_u_first(expression))

    def number(self, text: str) -> str:
        return in_latex(text)

    def call(self, name: str, argument: str) -> str:
        return f"e^{{{argument}}}" if name == "exp" else rf"\{name}({argument})"

    def power(self, base: str, exponent: int | str) -> str:
        return f"{base}^{{{exponent}}}"


def _u_first(expression: Basic) -> Basic:
    return expression.reversed if expression.is_Relational and expression.rhs == U else expression


def chunked(equation: Equation, style: TextStyle, digits: int) -> list[str]:
    """The terms of all sides, each with the sign or relation before it."""
    sides = [("", style.terms(equation.left))]
    if equation.right is not None:
        sides.append(("=", style.terms(equation.right)))
    if equation.approximately is not None:
        sides.append((style.about, style.approximation(equation.approximately, digits)))
    chunks = []
    for relation, terms in sides:
        first, *rest = terms or ["0"]
        chunks.append(f"{relation} {first}".strip())
        chunks += [f"- {term[1:].strip()}" if term.startswith("-") else f"+ {term}" for term in rest]
    return chunks


def packed(chunks: Sequence[str], fits: Callable[[str], bool]) -> list[str]:
    """Rows of chunks. The left side of an equation never stands alone."""
    rows = [chunks[0]]
    for chunk in chunks[1:]:
        if fits(f"{rows[-1]} {chunk}") or (len(rows) == 1 and len(rows[0]) < 16):
            rows[-1] += f" {chunk}"
        else:
            rows.append(chunk)
    return rows
