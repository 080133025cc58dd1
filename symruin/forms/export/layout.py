"""What the text and LaTeX exports say, in the order in which a paper would say it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import sympy
from flint import acb
from sympy import Basic, Expr, Symbol
from sympy.logic.boolalg import Boolean

from symruin.forms.export.sheet import Sheet
from symruin.forms.export.tidying import (
    Product,
    RealConstants,
    ShownDeterminant,
    polynomial_terms,
    single_storey,
    solved,
)
from symruin.forms.numeric import sharp_numbers
from symruin.forms.solution import Block, Family, Names, RootGroup, System, U
from symruin.maths.balls.exponentials import Term, value_at
from symruin.maths.balls.precision import bits_for, working
from symruin.maths.symbolic.algebraic import isolated

_MOST_SPELT_OUT = 4  # unknowns in a block before its share is written as a sum over j
_LONGEST_POLYNOMIAL = 40  # degree; beyond it no reader would follow the coefficients


@dataclass(frozen=True)
class Equation:
    """left = right, and about `approximately`. A side is a SymPy expression, or a list of terms to be summed."""

    left: Basic | list[Expr]
    right: Expr | list[Expr] | None = None
    approximately: acb | list[Term] | None = None
    condition: Boolean | str | None = None
    remark: str = ""


@dataclass(frozen=True)
class Section:
    title: str
    lines: list[Equation | str]


class Layout:
    def __init__(self, sheet: Sheet, digits: int) -> None:
        self.sheet, self.solution, self.digits = sheet, sheet.solution, digits
        self.known: dict[Expr, acb] = {}
        self.pieces = None
        if not sheet.symbols and self.solution.roots and self.solution.is_exponential:
            numbers, self.pieces = sharp_numbers(self.solution, 2 * bits_for(digits))
            self.known = numbers.known
        # A reader takes a1 for a_1, so neither may stand beside the other.
        self.names = Names([*sheet.symbols, *(Symbol(x.name.rstrip("0123456789")) for x in sheet.symbols)])
        formulas = (stretch.formula for stretches in sheet.sums.pieces for stretch in stretches)
        self.real = RealConstants(formulas, (root.symbol for root in self.solution.roots), self.names)

    def result(self) -> list[Equation | str]:
        """The formulas alone: exact, or with rounded constants where they would need names and have numbers."""
        used = {
            x for stretches in self.sheet.sums.pieces for stretch in stretches for x in stretch.formula.free_symbols
        }
        named = any(not symbol.is_positive and symbol != U for symbol in used)
        return list(self._result(exact=False) if named else ()) or list(self._result(exact=True))

    def sections(self) -> list[Section]:
        main = Names(self.sheet.symbols).stem("P"), self.solution.polynomial
        sections = [
            Section("Assumptions", list(self._assumptions())),
            Section(
                "Characteristic polynomial",
                list(self._determinant(main[0]) if self.solution.determinant else self._polynomial(*main)),
            ),
            *(Section(group.title, list(self._group(group))) for group in self.solution.groups),
            Section("Weights of the states", list(self._shapes())),
            Section("Coefficients", [x for system in self.solution.systems for x in self._system(system)]),
            Section("Definitions", list(self._definitions())),
            Section("Real constants", [Equation(*sides) for sides in self.real.definitions]),
            Section("Result", list(self._result(exact=True))),
            Section(f"With constants rounded to {self.digits} digits", list(self._result(exact=False))),
        ]
        return [section for section in sections if section.title and section.lines]

    def _assumptions(self) -> Iterator[Equation | str]:
        if self.sheet.symbols:
            yield Equation(sympy.Tuple(*self.sheet.symbols), remark="all positive")
        for condition, meaning in self.sheet.assumptions:
            yield Equation(condition, remark=meaning)
        if len(self.solution.roots) > 1 and not all(family.is_numeric for family in self.solution.families):
            yield "The roots named below are distinct and no denominator vanishes, as for almost all values."

    def _polynomial(self, name: str, coefficients: tuple[Expr, ...]) -> Iterator[Equation | str]:
        k = self.solution.k
        if len(coefficients) > _LONGEST_POLYNOMIAL + 1:
            yield f"{name} has degree {len(coefficients) - 1}. The JSON and Python formats hold it in full."
        elif coefficients:
            yield Equation(sympy.Function(name)(k), polynomial_terms(coefficients, k))

    def _determinant(self, name: str) -> Iterator[Equation | str]:
        if found := self.solution.determinant:
            matrix = ShownDeterminant(*(sympy.Tuple(*row) for row in found.rows))
            yield Equation(sympy.Function(name)(self.solution.k), Product(found.factor, matrix))
            yield from (Equation(*pair) for pair in found.entries.items())

    def _group(self, group: RootGroup) -> Iterator[Equation | str]:
        yield from self._polynomial(*group.polynomial) if group.polynomial else ()
        yield from (line for family in group.families for line in self._roots(family))

    def _definitions(self) -> Iterator[Equation | str]:
        for name, value in self.solution.definitions:
            if name not in self.sheet.sums.values:
                yield Equation(name, value, self.known.get(name))

    def _roots(self, family: Family) -> Iterator[Equation | str]:
        if not family.in_radicals:
            shown = [self.solution.polynomial, *(x.polynomial[1] for x in self.solution.groups if x.polynomial)]
            if family.coefficients not in shown and family.degree <= _LONGEST_POLYNOMIAL:
                terms = polynomial_terms(family.coefficients, self.solution.k)
                yield Equation(terms, sympy.S.Zero, remark="has the next roots")
            if not family.is_numeric:
                yield Equation(
                    sympy.Tuple(*(root.symbol for root in family.roots)),
                    remark="by increasing " + ("modulus" if family.by_modulus else "real part"),
                )
                return
        for root in family.roots:
            if family.in_radicals:
                yield Equation(root.symbol, root.value, None if root.value.is_Rational else self.known.get(root.symbol))
            else:
                rough = isolated(type(root.value), family.coefficients)[root.rank - 1]
                yield Equation(root.symbol, approximately=self.known.get(root.symbol, rough))

    def _shapes(self) -> Iterator[Equation | str]:
        if self.solution.determinant:
            weight, cofactor, k = self.names.stem("D"), self.names.stem("C"), self.solution.k
            top, bottom = (sympy.Function(f"{cofactor}_{index}")(k) for index in "j1")
            remark = "cofactors of the last row of the matrix"
            yield Equation(sympy.Function(f"{weight}_j")(k), top / bottom, remark=remark)
        elif self.solution.shapes and len(self.solution.polynomial) > _LONGEST_POLYNOMIAL + 1:
            yield "Each weight D(k) is a ratio of long polynomials. The JSON and Python formats hold them in full."
        else:
            yield from (Equation(shape, formula) for shape, formula in self.solution.shapes.items())

    def _system(self, system: System) -> Iterator[Equation | str]:
        k, values, formulas = self.solution.k, self.sheet.sums.values, self.sheet.sums.formulas
        is_solved = system.blocks[0] in formulas
        short = {} if is_solved or self.solution.determinant else solved(system, k, values, self.names)
        if not (is_solved or short) or (is_solved and 1 < len(system.right) <= _MOST_SPELT_OUT):
            for row, right in enumerate(system.right):
                yield Equation([term for block in system.blocks for term in self._share(block, row)], right)
        yield from (Equation(name, value) for name, value in short.items() if name not in system.unknowns)
        for block in system.blocks:
            formula = formulas.get(block, sympy.nan)
            formula = single_storey(formula) if block.family.is_whole and block.family.degree > 1 else formula
            general = is_solved and block.family.degree > 2
            if general:
                unknown, root, bounds = _indexed(block)
                yield Equation(unknown, formula.xreplace({k: root}), remark=f"j = {bounds[1]}, ..., {bounds[2]}")
            for named, unknown in zip(block.family.roots, block.unknowns):
                own = formula.xreplace({k: named.symbol}) if is_solved and not general else short.get(unknown)
                value = values.get(unknown, own)
                near = None if value is not None and value.is_Rational else self.known.get(unknown)
                if value is not None or near is not None:
                    yield Equation(unknown, value, near)

    def _share(self, block: Block, row: int) -> list[Expr]:
        k, entry = self.solution.k, single_storey(block.column[row])
        if entry == 0:
            return []
        if len(block.unknowns) <= _MOST_SPELT_OUT and not self.solution.determinant:
            return [a * entry.xreplace({k: root.symbol}) for a, root in zip(block.unknowns, block.family.roots)]
        unknown, root, bounds = _indexed(block)
        return [sympy.Sum(unknown * entry.xreplace({k: root}), bounds)]

    def _result(self, exact: bool) -> Iterator[Equation | str]:
        sheet, starts = self.sheet, self.solution.starts
        if not exact and (self.pieces is None or self._is_plainly_rational()):
            return
        count = len(sheet.state_names)
        for state, stretches in enumerate(sheet.sums.pieces if exact else sheet.sums.rows):
            name, index_of = sheet.state_names[state % count], f"_{state % count + 1}" * (count > 1)
            left, divisor = (sympy.Function(letter + index_of)(sheet.argument) for letter in (sheet.letter, "psi"))
            if self.solution.is_ratio and not exact:
                left = left * divisor if state < count else divisor
            for formula, condition, index in stretches:
                last = index == stretches[-1].piece
                where = "all other u" if last and self.solution.discrete else condition
                equation = partial(Equation, left, condition=where if len(stretches) > 1 else None, remark=name or "")
                if exact and self.solution.determinant:
                    yield equation(self._summed(state))
                elif exact:
                    yield equation(formula.xreplace(self.real.swaps))
                elif self.pieces is not None and not isinstance(condition, sympy.Eq):
                    yield equation(approximately=self.pieces[state][index].terms)
                elif self.pieces is not None:
                    with working(4 * bits_for(self.digits)):
                        value = value_at(self.pieces[state], Fraction(int(starts[index])))
                    yield equation(approximately=acb(value))

    def _summed(self, state: int) -> list[Expr]:
        """A state's formula as a sum over j, where it has one block of simple roots."""
        (block,), (offset,) = self.solution.blocks, self.solution.offsets[state]
        unknown, root, bounds = _indexed(block)
        sign, weight = block.weights[state][0].xreplace({self.solution.k: root}).as_coeff_Mul()
        total = sympy.Sum(unknown * weight * sympy.exp(root * U), bounds)
        return [offset] * (offset != 0) + [total if sign == 1 else Product(sign, total)]

    def _is_plainly_rational(self) -> bool:
        names = [root.symbol for root in self.solution.roots] + [a for b in self.solution.blocks for a in b.unknowns]
        names += [name for name, _ in self.solution.definitions]
        return all(name in self.sheet.sums.values and self.sheet.sums.values[name].is_Rational for name in names)


def _indexed(block: Block) -> tuple[Symbol, Symbol, tuple[Symbol, int, int]]:
    """A_j, k_j and the range of j. The root's index is shifted where the two are numbered differently."""
    (unknown, first), (root, base) = (str(s).rsplit("_", 1) for s in (block.unknowns[0], block.family.roots[0].symbol))
    shift = int(base) - int(first)
    index = f"(j{shift:+d})" if shift else "j"
    bounds = sympy.Symbol("j"), int(first), int(first) + len(block.unknowns) - 1
    return sympy.Symbol(f"{unknown}_j"), sympy.Symbol(f"{root}_{index}"), bounds
