"""The final sum of a closed form, in real form and with short exact values written in."""

from __future__ import annotations

from typing import NamedTuple

import sympy
from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from symruin.forms.explicit import gathered, reduced
from symruin.forms.solution import Block, NamedRoot, Solution, U


class Stretch(NamedTuple):
    formula: Expr
    condition: Boolean
    piece: int  # the index of the solution's piece


class Sums:
    """`pieces[state]` lists the formula's stretches, and `values` holds the names that it writes out.

    `rows` is the same, but for a ratio has the numerators and the divisors apart.
    """

    def __init__(self, solution: Solution, formulas: dict[Block, Expr]) -> None:
        self.solution, self.formulas = solution, formulas
        self.values: dict[Symbol, Expr] = {}
        for family in solution.families:
            if family.degree == 1 or (family.degree == 2 and family.is_numeric):
                self.values.update((root.symbol, root.value) for root in family.roots)
        for block in solution.blocks:
            for root, unknown in zip(block.family.roots, block.unknowns):
                if (value := self._exact(block, root, sympy.S.One)) is not None:
                    self.values[unknown] = value
        for name, value in solution.definitions:
            if self._is_short(value):
                self.values[name] = self._offset(value)
        self.rows = [self._pieces(row) for row in range(len(solution.offsets))]
        half = len(self.rows) // 2
        ratios = map(self._ratio, self.rows[:half], self.rows[half:])
        self.pieces = list(ratios) if solution.is_ratio else self.rows

    def expression(self, state: int) -> Expr:
        *early, last = self.pieces[state]
        return sympy.Piecewise(*((piece.formula, piece.condition) for piece in early), (last.formula, True))

    def _pieces(self, state: int) -> list[Stretch]:
        solution, starts, found = self.solution, self.solution.starts, []
        for index, offset in enumerate(solution.offsets[state]):
            formula = self._sum(state, index) + self._offset(offset)
            if index + 1 == len(starts):
                found.append(
                    Stretch(formula, starts[index] < U if index in solution.closed else starts[index] <= U, index)
                )
            elif not self._is_single(index):
                end = starts[index + 1]
                found.append(Stretch(formula, end >= U if index + 1 in solution.closed else end > U, index))
            elif solution.is_ratio or self._is_exceptional(state, index):
                value = self._offset(formula.xreplace({U: starts[index]}))
                found.append(Stretch(value, sympy.Eq(U, starts[index]), index))
        return found

    def _is_single(self, piece: int) -> bool:
        """Whether a piece is one surplus of a discrete model."""
        ends = self.solution.starts[piece : piece + 2]
        return self.solution.discrete and ends[-1] - ends[0] == 1

    def _is_exceptional(self, state: int, piece: int) -> bool:
        """Whether the formula of the next longer piece does not hold there too."""
        longer = next(n for n in range(piece, len(self.solution.starts)) if not self._is_single(n))
        own, other = (self._offset(self.solution.offsets[state][n]) for n in (piece, longer))
        return own != other or any((piece in b.pieces) != (longer in b.pieces) for b in self.solution.terms)

    def _ratio(self, tops: list[Stretch], bottoms: list[Stretch]) -> list[Stretch]:
        found = []
        for (top, condition, index), (bottom, _, _) in zip(tops, bottoms):
            cancels = not bottom.is_Add and not self.solution.discrete and self._is_short(top * bottom)
            found.append(Stretch(gathered(top / bottom) if cancels else top / bottom, condition, index))
        return found

    def _is_short(self, value: Expr) -> bool:
        """Whether it holds no names but those with short values."""
        return all(symbol.is_positive or symbol == U or symbol in self.values for symbol in value.free_symbols)

    def _offset(self, value: Expr) -> Expr:
        """Written out, if that is short."""
        if not self._is_short(value):
            return value
        if value.has(U):
            return value.xreplace(self.values)
        return gathered(sympy.expand_complex(written) if (written := self._written(value)).is_number else written)

    def _exact(self, block: Block, root: NamedRoot, weight: Expr) -> Expr | None:
        """unknown × weight at this root, if that needs no other names."""
        if block not in self.formulas or root.symbol not in self.values:
            return None
        k, formula = self.solution.k, self.formulas[block]
        if any(symbol != k and not symbol.is_positive and symbol not in self.values for symbol in formula.free_symbols):
            return None
        # 1 / p'(k) and the weight are reduced modulo p, which keeps square roots out of denominators.
        top, bottom = formula, sympy.S.One
        if block.family.is_whole:
            bottom = block.family.polynomial(k).diff(k)
            top = formula * bottom
        factor = reduced(self.solution, weight / bottom, block.family).as_expr()
        return gathered(self._written((top * factor).xreplace({k: root.symbol})))

    def _written(self, expression: Expr) -> Expr:
        k = self.solution.k
        applied = expression.atoms(sympy.core.function.AppliedUndef)
        shapes = {d: self.solution.shapes[d.func(k)].xreplace({k: d.args[0]}) for d in applied}
        written = expression.xreplace(shapes).xreplace(self.values)
        return written.replace(lambda x: x.is_Pow and x.exp.is_negative and x.base.is_number, sympy.radsimp)

    def _sum(self, state: int, piece: int) -> Expr:
        blocks = self.solution.terms_in(state, piece)
        total = sympy.Add(
            *(
                self._term(block, root, unknown, state)
                for block in blocks
                for root, unknown in zip(block.family.roots, block.unknowns)
                if root.half != "lower"
            )
        )
        repeats = not self.solution.discrete and any(not block.column for block in blocks)
        return gathered(total) if repeats and self._is_short(total) else total

    def _coefficient(self, block: Block, root: NamedRoot, unknown: Expr, weight: Expr) -> Expr:
        if block.column and unknown in self.values:
            return self._exact(block, root, weight)
        k = self.solution.k
        if block.column or not self._is_short(unknown * root.symbol):
            return unknown * weight.xreplace({k: root.symbol})
        factor = reduced(self.solution, weight, block.family).as_expr()
        return gathered(self._written(unknown * factor.xreplace({k: root.symbol})))

    def _term(self, block: Block, root: NamedRoot, unknown: Symbol, state: int) -> Expr:
        t, rate = U - block.origin, self.values.get(root.symbol, root.symbol)
        discrete = self.solution.discrete
        coefficients = [self._coefficient(block, root, unknown, weight) for weight in block.weights[state]]
        if root.half != "upper":
            terms = (
                c * t**power * (rate**t if discrete else sympy.exp(rate * t)) for power, c in enumerate(coefficients)
            )
            return sympy.Add(
                *(
                    term if discrete or unknown not in self.values else sympy.powsimp(term, combine="exp")
                    for term in terms
                )
            )
        decay, frequency = _parts(rate)
        known = rate.is_number  # else there is nothing for SymPy to simplify, and trying is slow
        envelope = sympy.exp(decay * t, evaluate=known)
        if discrete:
            envelope = (sympy.sqrt(decay**2 + frequency**2) if known else sympy.Abs(rate, evaluate=False)) ** t
            frequency = sympy.atan2(frequency, decay) if known else sympy.arg(rate, evaluate=False)
        wave = sympy.S.Zero
        for power, coefficient in enumerate(coefficients):
            real, imaginary = _parts(coefficient)
            wave += t**power * (
                sympy.Mul(2, real, sympy.cos(frequency * t, evaluate=known))
                + sympy.Mul(-2, imaginary, sympy.sin(frequency * t, evaluate=known))
            )
        return sympy.Mul(wave, envelope, evaluate=known or not wave.is_Add)


def _parts(value: Expr) -> tuple[Expr, Expr]:
    """The real and imaginary parts, worked out if the value holds no names."""
    if all(symbol.is_positive for symbol in value.free_symbols):
        real, imaginary = value.as_real_imag()
        return gathered(real), gathered(imaginary)
    return sympy.re(value, evaluate=False), sympy.im(value, evaluate=False)
