"""What the text and LaTeX exports say, in the order in which a paper would say it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import sympy
from flint import acb

from symruin.arithmetic.algebraic import ModulusRoot, isolated
from symruin.arithmetic.exponentials import Term, value_at
from symruin.arithmetic.precision import bits_for, working
from symruin.export.sheet import Sheet
from symruin.forms.numeric import sharp_numbers
from symruin.forms.solution import Block, Family, Names, System, U, is_radical, polynomial_in

_MOST_SPELT_OUT = 4  # unknowns in a block before its share is written as a sum over j
_LONGEST_POLYNOMIAL = 40  # degree; beyond it no reader would follow the coefficients


@dataclass(frozen=True)
class Equation:
    """left = right, and about `approximately`. A side is a SymPy expression, or a list of terms to be summed."""

    left: Any
    right: Any = None
    approximately: acb | list[Term] | None = None
    condition: Any = None
    remark: str = ""


@dataclass(frozen=True)
class Section:
    title: str
    lines: list[Equation | str]


class Layout:
    def __init__(self, sheet: Sheet, digits: int) -> None:
        self.sheet, self.solution, self.digits = sheet, sheet.solution, digits
        self.known: dict[Any, acb] = {}
        self.pieces = None
        if not sheet.symbols and self.solution.systems:
            numbers, self.pieces = sharp_numbers(self.solution, 2 * bits_for(digits))
            self.known = numbers.known

    def sections(self) -> list[Section]:
        sections = [
            Section("Assumptions", list(self._assumptions())),
            Section("Characteristic polynomial", list(self._polynomial())),
            *(Section(g.title, [x for f in g.families for x in self._roots(f)]) for g in self.solution.groups),
            Section("Weights of the states", list(self._shapes())),
            Section("Coefficients", [x for system in self.solution.systems for x in self._system(system)]),
            Section("Result", list(self._result(exact=True))),
            Section(f"With constants rounded to {self.digits} digits", list(self._result(exact=False))),
        ]
        return [section for section in sections if section.lines]

    def _assumptions(self) -> Iterator[Equation | str]:
        if self.sheet.symbols:
            yield Equation(sympy.Tuple(*self.sheet.symbols), remark="all positive")
        for condition, meaning in self.sheet.assumptions:
            yield Equation(condition, remark=meaning)
        if len(self.solution.roots) > 1 and not all(family.is_numeric for family in self.solution.families):
            yield "The roots named below are distinct and no denominator vanishes, as for almost all values."

    def _polynomial(self) -> Iterator[Equation | str]:
        k, coefficients = self.solution.k, self.solution.polynomial
        if len(coefficients) > _LONGEST_POLYNOMIAL + 1:
            yield f"P has degree {len(coefficients) - 1}. The JSON and Python formats hold it in full."
        elif coefficients:
            yield Equation(sympy.Function(Names(self.sheet.symbols).stem("P"))(k), polynomial_in(k, coefficients))

    def _roots(self, family: Family) -> Iterator[Equation | str]:
        k, first = self.solution.k, family.roots[0]
        if not is_radical(first):
            if family.coefficients != self.solution.polynomial and family.degree <= _LONGEST_POLYNOMIAL:
                yield Equation(family.polynomial(k), sympy.S.Zero, remark="has the next roots")
            if not family.is_numeric:
                yield Equation(
                    sympy.Tuple(*(root.symbol for root in family.roots)),
                    remark="by increasing " + ("modulus" if isinstance(first.value, ModulusRoot) else "real part"),
                )
                return
        for root in family.roots:
            if is_radical(root):
                yield Equation(root.symbol, root.value, None if root.value.is_Rational else self.known.get(root.symbol))
            else:
                rough = isolated(type(root.value), family.coefficients)[root.rank - 1]
                yield Equation(root.symbol, approximately=self.known.get(root.symbol, rough))

    def _shapes(self) -> Iterator[Equation | str]:
        if self.solution.shapes and len(self.solution.polynomial) > _LONGEST_POLYNOMIAL + 1:
            yield "Each weight D(k) is a ratio of long polynomials. The JSON and Python formats hold them in full."
        else:
            yield from (Equation(shape, formula) for shape, formula in self.solution.shapes.items())

    def _system(self, system: System) -> Iterator[Equation | str]:
        k, values, solved = self.solution.k, self.sheet.sums.values, self.sheet.explicit.solves(system)
        if not solved or 1 < len(system.right) <= _MOST_SPELT_OUT:
            for row, right in enumerate(system.right):
                yield Equation([term for block in system.blocks for term in self._share(block, row)], right)
        for block in system.blocks:
            formula = self.sheet.explicit.formulas.get(block, sympy.nan)
            general = solved and block.family.degree > 2
            if general:
                unknown, root, bounds = _indexed(block)
                yield Equation(unknown, formula.xreplace({k: root}), remark=f"j = {bounds[1]}, ..., {bounds[2]}")
            for named, unknown in zip(block.family.roots, block.unknowns):
                value = values.get(unknown, formula.xreplace({k: named.symbol}) if solved and not general else None)
                near = None if value is not None and value.is_Rational else self.known.get(unknown)
                if value is not None or near is not None:
                    yield Equation(unknown, value, near)

    def _share(self, block: Block, row: int) -> list[Any]:
        k, entry = self.solution.k, block.column[row]
        if entry == 0:
            return []
        if len(block.unknowns) <= _MOST_SPELT_OUT:
            return [a * entry.xreplace({k: root.symbol}) for a, root in zip(block.unknowns, block.family.roots)]
        unknown, root, bounds = _indexed(block)
        return [sympy.Sum(unknown * entry.xreplace({k: root}), bounds)]

    def _result(self, exact: bool) -> Iterator[Equation | str]:
        sheet, starts = self.sheet, self.solution.starts
        if not exact and (self.pieces is None or self._is_plainly_rational()):
            return
        for state, name in enumerate(sheet.state_names):
            left = sympy.Function(sheet.letter + f"_{state + 1}" * (len(sheet.state_names) > 1))(U)
            stretches = sheet.sums.pieces[state]
            for formula, condition, index in stretches:
                last = index == stretches[-1].piece
                where: dict[str, Any] = {"condition": condition if len(stretches) > 1 else None, "remark": name or ""}
                if last and self.solution.discrete and len(stretches) > 1:
                    where["condition"] = "all other u"
                if exact:
                    yield Equation(left, formula, **where)
                elif self.pieces is not None and (last or not self.solution.discrete):
                    yield Equation(left, approximately=self.pieces[state][index].terms, **where)
                elif self.pieces is not None:
                    with working(4 * bits_for(self.digits)):
                        value = value_at(self.pieces[state], Fraction(int(starts[index])))
                    yield Equation(left, approximately=acb(value), **where)

    def _is_plainly_rational(self) -> bool:
        names = [
            *(root.symbol for root in self.solution.roots),
            *(a for s in self.solution.systems for a in s.unknowns),
        ]
        return all(name in self.sheet.sums.values and self.sheet.sums.values[name].is_Rational for name in names)


def _indexed(block: Block) -> tuple[Any, Any, tuple[Any, int, int]]:
    """A_j, k_j and the range of j. The root's index is shifted where the two are numbered differently."""
    (unknown, first), (root, base) = (str(s).rsplit("_", 1) for s in (block.unknowns[0], block.family.roots[0].symbol))
    shift = int(base) - int(first)
    index = f"(j{shift:+d})" if shift else "j"
    bounds = sympy.Symbol("j"), int(first), int(first) + len(block.unknowns) - 1
    return sympy.Symbol(f"{unknown}_j"), sympy.Symbol(f"{root}_{index}"), bounds
