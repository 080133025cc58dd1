"""The Gerber–Shiu function for claim laws with rational transforms, in ball arithmetic.

The transform of φ solves F(s) φ̂(s) = C φ(0) − ω̂(s), where ω(u) is the rate of claims that cause a
counted ruin from surplus u. With G = diag(Q) L F the polynomial form of F and P = det G,

    φ̂(s) = adj G(s) · (Q(s) z − W(s)) / P(s),    z = L C φ(0),    W = Q L ω̂.

φ is the sum of residues of e^(su) φ̂(s). Those at the roots of P on the right would grow, so their sum
must vanish, and it vanishes for all u if it does at u = 0. That is a regular linear system for z, whether
or not the roots repeat. The root 0 is on the right under net profit and on the left under net loss; at
zero drift it is double, and its constant term stays while its linear term must vanish.

A limit x on the surplus before ruin cuts ω off, which adds a second numerator delayed by x.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from flint import acb, acb_poly, arb, arb_mat, arb_poly, ctx, fmpq_mat, fmpq_poly

from symruin.maths import balls
from symruin.maths.balls import ball
from symruin.maths.balls.exponentials import Piece, Term, derivatives, inverse_laplace
from symruin.maths.balls.poles import Pole, poles, side
from symruin.maths.balls.precision import working
from symruin.maths.exact.adjugate import adjugate
from symruin.questions.question import Question
from symruin.solvers.continuous.characteristic import Row, integer_rows, rough_roots
from symruin.solvers.continuous.process import Process

START = Fraction(0)

_GUESSED_DEGREE = 10


@dataclass(frozen=True)
class _Spectrum:
    """The poles of φ̂, sorted by whether their terms may stay."""

    left: list[Pole]
    right: list[Pole]
    shared: list[Pole]  # the double root 0 at zero drift

    def bounded(self, numerator: acb_poly, origin: Fraction) -> list[Term]:
        terms = [Term(pole.root, pole.invert(numerator), origin) for pole in self.left]
        return terms + [Term(acb(0), [level]) for level, _ in self._lines(numerator, origin)]

    def growing(self, numerator: acb_poly, origin: Fraction) -> list[Term]:
        terms = [Term(pole.root, pole.invert(numerator), origin) for pole in self.right]
        return terms + [Term(acb(0), [acb(0), slope]) for _, slope in self._lines(numerator, origin)]

    def growth(self, numerator: acb_poly, origin: Fraction = START) -> arb:
        """The size at u = 0 of the terms that must vanish, a linear one counting by its slope."""
        terms = self.growing(numerator, origin)
        sizes = [term.moved(START).coefficients[0] if origin else term.coefficients[0] for term in terms]
        return sum(sizes + [term.coefficients[1] for term in terms[len(self.right) :]], acb(0)).real

    def _lines(self, numerator: acb_poly, origin: Fraction) -> list[list[acb]]:
        return [Term(pole.root, pole.invert(numerator), origin).moved(START).coefficients for pole in self.shared]


class Residues:
    """The exact part of the solution, from which `pieces` gives φ at any working precision."""

    def __init__(self, process: Process, question: Question) -> None:
        self.process, self.question = process, question
        self.rows = integer_rows(process, question.discount)
        self.polynomial, self._adjugate = adjugate([row.entries for row in self.rows])
        degree = self.polynomial.degree()
        products = [(a * r.multiplier).coeffs() for row in self._adjugate for a, r in zip(row, self.rows)]
        self._products = fmpq_mat([values + [0] * (degree - len(values)) for values in products])
        self._guesses = rough_roots(process, question.discount) if degree >= _GUESSED_DEGREE else []

    def pieces(self) -> list[list[Piece]]:
        """φ for each state."""
        with working(ctx.prec + 3 * self.polynomial.degree()):  # about what the monomial basis loses
            return self._pieces()

    def _pieces(self) -> list[list[Piece]]:
        spectrum, cut = self._spectrum(), self.question.penalty.cut
        adjoint = [[acb_poly(entry) for entry in row] for row in self._adjugate]
        multipliers = [acb_poly(row.multiplier) for row in self.rows]
        penalty = [self._penalty(row, START) for row in self.rows]
        cut_off = [acb_poly([]) if cut is None else self._penalty(row, cut) for row in self.rows]

        # `growth` is linear, so its values on the powers of s give the whole matrix.
        size, powers = self.process.size, range(self._products.ncols())
        on_powers = arb_mat([[spectrum.growth(acb_poly([1]).left_shift(power))] for power in powers])
        matrix = arb_mat(size, size, (arb_mat(self._products) * on_powers).entries())
        right = [
            [spectrum.growth(_dot(row, penalty)) - spectrum.growth(_dot(row, cut_off), cut or START)] for row in adjoint
        ]
        initial = balls.solve(matrix, arb_mat(right)).entries()
        forcing = [q * z - w for q, z, w in zip(multipliers, initial, penalty)]

        found = []
        for start in self.process.starts:
            shares = [(row, ball(share)) for row, share in zip(adjoint, start) if share]
            mixed = [sum(row[j] * share for row, share in shares) for j in range(self.process.size)]
            found.append(_assemble(spectrum, _dot(mixed, forcing), _dot(mixed, cut_off), cut))
        return found

    def _spectrum(self) -> _Spectrum:
        groups: dict[int, list[Pole]] = {-1: [], 0: [], 1: []}
        for pole in poles(fmpq_poly(self.polynomial), self._guesses):
            groups[side(pole.root) or self.process.trend].append(pole)
        return _Spectrum(left=groups[-1], right=groups[1], shared=groups[0])

    def _penalty(self, row: Row, shift: Fraction) -> acb_poly:
        """This row of W for the rate ω(u + shift)."""
        numerator = fmpq_poly([])
        for stream, rate in row.strikes:
            if stream.counts and stream.law.rational:
                tail = stream.law.rational.tail_transform() * rate
                numerator += tail.top * (row.multiplier / tail.bottom)
        if numerator.is_zero():
            return acb_poly([])
        return self.question.penalty.weighed(lambda y: _shifted(numerator, row.multiplier, shift + y))


def _dot(left: list[acb_poly], right: list[acb_poly]) -> acb_poly:
    return sum((a * b for a, b in zip(left, right)), acb_poly([]))


def _shifted(numerator: fmpq_poly, denominator: fmpq_poly, shift: Fraction) -> acb_poly:
    """For g with transform numerator / denominator, the numerator that belongs to g(u + shift)."""
    if shift == 0:
        return acb_poly(numerator)
    # The transform expands as Σ g⁽ᵗ⁾(shift) / s^(t+1); times the denominator, only a polynomial is left.
    degree = denominator.degree()
    expansion = derivatives(inverse_laplace(numerator, denominator), shift, degree)
    return acb_poly((arb_poly(denominator) * arb_poly(expansion[::-1])).right_shift(degree))


def _assemble(spectrum: _Spectrum, numerator: acb_poly, delayed: acb_poly, cut: Fraction | None) -> list[Piece]:
    main = spectrum.bounded(numerator, START)
    if cut is None:
        return [Piece(START, main)]
    # Below the cut the growing terms are those that the delayed part will cancel above it.
    below = main + spectrum.growing(-delayed, cut)
    above = [late + early for late, early in zip(spectrum.bounded(delayed, cut), main)]
    return [Piece(START, below), Piece(cut, above)]
