"""A closed form's roots and coefficients as balls."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction

from flint import acb, acb_mat, arb, ctx
from sympy import Expr, Symbol

from symruin.forms.solution import Block, Solution, System, U
from symruin.maths import balls
from symruin.maths.balls.exponentials import Piece, Term, total
from symruin.maths.balls.precision import TooWide, accuracy, precisions, working
from symruin.maths.exact.scalars import tidy
from symruin.maths.symbolic.enclose import enclose
from symruin.support.errors import UndecidedError

_PATIENT_BITS = 20_000  # a sum that still cancels at this precision is given with its error, and no digits


class Numbers:
    """Every name in a solution, evaluated at the working precision. `point` gives the symbols' values."""

    def __init__(self, solution: Solution, point: Mapping[Symbol, Expr] | None = None) -> None:
        self.solution, self.point = solution, dict(point or {})
        self.known = {symbol: enclose(value, {}) for symbol, value in self.point.items()}
        for root in solution.roots:
            self.known[root.symbol] = enclose(root.value.xreplace(self.point), {})
        self._rates = {r.symbol: self.known[r.symbol] for r in solution.roots}
        if solution.discrete:
            self._rates = {symbol: root.log() for symbol, root in self._rates.items()}
        self._at_root = {r.symbol: self._scope(r.symbol) for r in solution.roots}
        for system in solution.systems:
            right = acb_mat([[enclose(value, self.known)] for value in system.right])
            self.known.update(zip(system.unknowns, balls.solve(acb_mat(self.matrix(system)), right).entries()))
        for name, value in solution.definitions:
            self.known[name] = enclose(value, self.known)

    def _scope(self, symbol: Symbol) -> dict[Expr, acb]:
        """The values for expressions in k, with k at this root."""
        scope = {name: self.known[name] for name in self.point} | {self.solution.k: self.known[symbol]}
        for shape, formula in self.solution.shapes.items():
            scope[shape] = self.known[shape.func(symbol)] = enclose(formula, scope)
        return scope

    def matrix(self, system: System) -> list[list[acb]]:
        return [
            [enclose(b.column[i], self._at_root[root.symbol]) for b in system.blocks for root in b.family.roots]
            for i in range(len(system.right))
        ]

    def pieces(self, state: int) -> list[Piece]:
        found, starts = [], [self._rational(start) for start in self.solution.starts]
        for index, (start, end, offset) in enumerate(zip(starts, [*starts[1:], None], self.solution.offsets[state])):
            terms = [term for block in self.solution.terms_in(state, index) for term in self._terms(block, state)]
            if offset != 0:
                shape = offset.as_poly(U).all_coeffs()[::-1] if offset.has(U) else [offset]
                terms.append(Term(acb(0), [enclose(value, self.known) for value in shape]))
            found.append(Piece(start, _merged(terms, start, end)))
        return found

    def _terms(self, block: Block, state: int) -> Iterator[Term]:
        for root, unknown in zip(block.family.roots, block.unknowns):
            if root.half != "lower":
                factor = enclose(unknown, self.known) * (2 if root.half == "upper" else 1)
                weights = [factor * enclose(w, self._at_root[root.symbol]) for w in block.weights[state]]
                yield Term(self._rates[root.symbol], weights, self._rational(block.origin))

    def _rational(self, value: Expr) -> Fraction:
        return tidy(value.xreplace(self.point))


def _merged(terms: list[Term], start: Fraction, end: Fraction | None) -> list[Term]:
    """One term for each root, slowest decay first, written about the end of the piece at which it is largest."""
    by_root: dict[int, Term] = {}
    for term in terms:
        key, origin = (0, start) if term.rate.is_zero() else (id(term.rate), max(start, term.origin))
        origin = end if end is not None and term.rate.real > 0 else origin
        by_root[key] = by_root[key] + term if key in by_root else term.moved(origin)
    return sorted(by_root.values(), key=lambda term: -term.rate.real.mid())


def sharp_numbers(solution: Solution, bits: int) -> tuple[Numbers, list[list[Piece]]]:
    """The numbers of a solution without symbols, and its pieces, with `bits` left after cancellation."""
    for precision in precisions(bits + 64):
        with working(precision):
            try:
                numbers = Numbers(solution)
            except TooWide:
                continue
            states = [numbers.pieces(state) for state in range(len(solution.offsets))]
            found = (_is_sharp(solution, pieces, n, bits) for pieces in states for n in range(len(pieces)))
            if all(found):
                return numbers, states
    raise UndecidedError("the coefficients could not be enclosed within the limit on working precision")


def _is_sharp(solution: Solution, pieces: list[Piece], index: int, bits: int) -> bool:
    """A value can be exactly 0, which no precision shows: at the start, on a level of a lattice, or throughout."""
    start, terms = pieces[index].start, pieces[index].terms
    if accuracy(value := total(terms, start)) >= bits:
        return True
    if solution.discrete or not value.contains(0):
        return solution.discrete and bool(abs(value) < arb(2) ** (-4 * bits))
    inside = total(terms, (start + pieces[index + 1].start) / 2 if index + 1 < len(pieces) else start + 1)
    return accuracy(inside) >= bits or (ctx.prec > _PATIENT_BITS and inside.contains(0))
