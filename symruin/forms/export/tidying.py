"""Spellings that a paper would choose. They change how a closed form is shown, and never what is computed."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

import sympy
from sympy import Expr, Symbol
from sympy.printing.printer import Printer

from symruin.forms.solution import Names, System, U
from symruin.maths.exact import ratios
from symruin.maths.exact.field import Field

_MOST_SOLVED = 4  # unknowns
_LONGEST_SYSTEM = 120  # operations, before it is solved
_LONGEST_SOLUTION = 110  # and after
_MOST_PRODUCTS = 300  # of monomials, one from each row; beyond it elimination swells
_MOST_MONOMIALS = 80  # in an unknown that is still worth factoring
_LONGEST_REPEATED = 5  # in a denominator that is not given a name


class Product(Expr):
    """Factors that are printed in their order, such as a coefficient and then the power of k."""

    is_commutative = True

    def _joined(self, printer: Printer, times: str, brackets: str) -> str:
        texts = [brackets.format(printer.doprint(x)) if x.is_Add else printer.doprint(x) for x in self.args]
        return {"1": "", "-1": "-"}.get(texts[0], texts[0] + times) + times.join(texts[1:])

    def _sympystr(self, printer: Printer) -> str:
        return self._joined(printer, "*", "({})")

    def _latex(self, printer: Printer) -> str:
        return self._joined(printer, " ", r"\left({}\right)")


class ShownDeterminant(Expr):
    """A determinant that is printed by its rows, which are tuples."""

    is_commutative = True

    def _sympystr(self, printer: Printer) -> str:
        rows = (", ".join(map(printer.doprint, row)) for row in self.args)
        return f"det([{', '.join(f'[{row}]' for row in rows)}])"

    def _latex(self, printer: Printer) -> str:
        rows = r" \\ ".join(" & ".join(map(printer.doprint, row)) for row in self.args)
        return rf"\det\left(\begin{{array}}{{{'c' * len(self.args)}}} {rows} \end{{array}}\right)"


def without_fractions(coefficients: Sequence[Expr]) -> list[Expr]:
    """A monic polynomial's coefficients, times their least common denominator."""
    field = Field(set().union(*(c.free_symbols for c in coefficients)))
    tops, _ = ratios.cleared([field.lift(c) for c in coefficients])
    scale = math.lcm(*(int(number.denominator) for top in tops for number in top.coeffs()))
    sign = -1 if field.lower(ratios.Ratio(tops[-1])).could_extract_minus_sign() else 1
    return [field.lower(ratios.Ratio(top * scale * sign)) for top in tops]


def polynomial_terms(coefficients: Sequence[Expr], k: Symbol) -> list[Expr]:
    """The terms of a monic polynomial, cleared of fractions, by falling powers."""
    constant, *rest = without_fractions(coefficients)
    terms = [Product(c, k**power) for power, c in enumerate(rest, 1) if c != 0][::-1]
    last = sorted(constant.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())
    return terms + last * (constant != 0)


def single_storey(value: Expr) -> Expr:
    """3/(k + 3) for 1/(k/3 + 1). Exponentials stay as they are."""
    masks = _masks([value])
    if not value.has(sympy.exp):
        return _unmasked(sympy.together(value.xreplace(masks)), masks)
    return value.replace(lambda x: x.is_Pow and x.exp.is_negative and not x.has(sympy.exp), sympy.together)


def _masks(values: Iterable[Expr]) -> dict[Expr, Expr]:
    """A symbol for each largest part that is no rational function."""

    def parts(node: Expr) -> Iterator[Expr]:
        if node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer):
            yield from (part for argument in node.args for part in parts(argument))
        elif not (node.is_Rational or node.is_Symbol):
            yield node

    found = sorted({part for value in values for part in parts(value)}, key=sympy.default_sort_key)
    return {part: Symbol(f"#{number:04}") for number, part in enumerate(found)}


def _unmasked(value: Expr, masks: Mapping[Expr, Expr]) -> Expr:
    return value.xreplace({mask: part for part, mask in masks.items()})


def solved(system: System, k: Symbol, values: Mapping[Symbol, Expr], names: Names) -> dict[Symbol, Expr]:
    """The unknowns in the names of the roots, after any denominator that they share. Empty unless that is short."""
    if len(system.right) > _MOST_SOLVED:
        return {}
    rows = [[*row, sympy.sympify(right)] for row, right in zip(system.rows(k), system.right)]
    if sympy.count_ops(rows) > _LONGEST_SYSTEM:
        return {}
    masks = _masks(entry for row in rows for entry in row)
    rational = {name: value for name, value in values.items() if not _masks([value])}
    tried = (_solution([[x.xreplace(masks).xreplace(own) for x in row] for row in rows]) for own in (rational, {}))
    shared, found = min(tried, key=lambda pair: sympy.count_ops([pair[0], *pair[1]]) if pair[1] else math.inf)
    if not found or sympy.count_ops([shared, *found]) > _LONGEST_SOLUTION:
        return {}
    answer = {unknown: _unmasked(value, masks) for unknown, value in zip(system.unknowns, found)}
    if shared == 1:
        return answer
    name = names.next("Delta")
    return {name: _unmasked(shared, masks)} | {unknown: x.xreplace({_SHARED: name}) for unknown, x in answer.items()}


_SHARED = Symbol("#shared")


def _solution(rows: list[list[Expr]]) -> tuple[Expr, list[Expr]]:
    """The longest factor of the denominators if it is worth a name, and the unknowns with `_SHARED` for it."""
    field = Field(set().union(*(entry.free_symbols for row in rows for entry in row)))
    lifted = [[field.lift(x) for x in row] for row in rows]
    if math.prod(max(map(len, ratios.cleared(row)[0])) for row in lifted) > _MOST_PRODUCTS:
        return sympy.S.One, []
    exact = ratios.solve(lifted) or []
    if any(len(x.top) + len(x.bottom) > _MOST_MONOMIALS for x in exact):
        return sympy.S.One, []
    found = [field.lower(x) for x in exact]
    masks = [symbol for symbol in field.symbols if symbol.name.startswith("#")]

    def grouped(factor: Expr) -> Expr:
        """By its exponentials and weights, each with a factored coefficient."""
        base, power = factor.as_base_exp()
        if not (base.is_Add and base.has(*masks)):
            return factor
        terms = sympy.Poly(base, *masks).as_dict().items()
        parts = (field.lower(field.lift(c)) * sympy.Mul(*map(pow, masks, powers)) for powers, c in terms)
        return sympy.Add(*parts) ** power

    found = [sympy.Mul(*map(grouped, sympy.Mul.make_args(value))) for value in found]
    below = [x.base for value in found for x in sympy.Mul.make_args(value) if x.is_Pow and x.exp.is_negative]
    longest = max(below, key=sympy.count_ops, default=sympy.S.One)
    if sympy.count_ops(longest) <= _LONGEST_REPEATED or below.count(longest) < 2:
        return sympy.S.One, found
    return longest, [value.xreplace({longest: _SHARED}) for value in found]


class RealConstants:
    """Names for the real and imaginary parts in some formulas, or for the modulus and the argument."""

    def __init__(self, formulas: Iterable[Expr], roots: Iterable[Symbol], names: Names) -> None:
        self.swaps: dict[Expr, Expr] = {}
        self.definitions: list[tuple[list[Expr], Expr]] = []  # the terms of the left side, and the right
        kinds, roots = (sympy.re, sympy.im, sympy.Abs, sympy.arg), set(roots)
        parts = {part for formula in formulas for part in formula.atoms(*kinds)}
        named = {x.args[0] for x in parts if any(not s.is_positive and s != U for s in x.free_symbols)}
        for value in sorted(named, key=lambda x: (x not in roots, sympy.default_sort_key(x))):
            real, imaginary, modulus, angle = (kind(value, evaluate=False) for kind in kinds)
            if parts & {modulus, angle}:
                size, turn = names.next("rho"), names.next("theta")
                self.swaps |= {modulus: size, angle: turn}
                self.definitions.append(([Product(size, sympy.exp(sympy.I * turn, evaluate=False))], value))
            if parts & {real, imaginary} and value in roots:
                a, b = names.next("a"), names.next("omega")
                self.swaps |= {real: a, imaginary: b}
                self.definitions.append(([a, sympy.I * b], value))
            elif parts & {real, imaginary}:  # scaled, so that the pair of terms is g cos + h sin
                g, h = names.next("g"), names.next("h")
                self.swaps |= {real: g / 2, imaginary: -h / 2}
                self.definitions.append(([g, -sympy.I * h], 2 * value))
