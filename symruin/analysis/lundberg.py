"""The adjustment coefficient and what follows from it, after Ng and Yang (2005)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from flint import acb, arb, arb_mat

from symruin import reference
from symruin.maths.balls import ball, decimals
from symruin.maths.balls.agreement import agreed
from symruin.maths.balls.exponentials import Term
from symruin.maths.balls.precision import TooWide, accuracy, bits_for, sharpen, working
from symruin.maths.exact.scalars import ZERO, is_number
from symruin.models import Classical, Model, Modulated, State
from symruin.questions.question import LIMITS, TIME
from symruin.reading import checks
from symruin.reading.checks import exact
from symruin.reference import Reference
from symruin.solvers.base import Constant
from symruin.solvers.continuous.exponents import Exponents
from symruin.solvers.continuous.residues import Residues
from symruin.solvers.discrete.exponents import WalkExponents
from symruin.solvers.discrete.walk import MASSES
from symruin.solvers.estimates.solvent import Solvents
from symruin.solvers.estimates.symbol import Symbol, solved
from symruin.solvers.problem import problem_of
from symruin.support.errors import InputError, UndecidedError

if TYPE_CHECKING:
    from mpmath import mpf

_BOUND_DIGITS = 8


@dataclass(frozen=True)
class Bounds:
    """Decimals with lower ≤ true value ≤ upper. `interval` has them as numbers."""

    lower: str
    upper: str

    @property
    def interval(self) -> tuple[mpf, mpf]:
        return reference.outwards(self.lower, self.upper)


def _slowest(terms: Sequence[Term]) -> Term:
    """The term that is proved to decay more slowly than all the others."""
    *others, last = sorted(terms, key=lambda term: term.rate.real.mid())
    if not all(term.rate.real < last.rate.real for term in others):
        raise TooWide
    return last


class Lundberg:
    """Lundberg theory for a model with light-tailed claims. Keywords narrow the event, as in `ruin()`.

    The adjustment coefficient γ makes h(state) · e^(−γ · surplus) a martingale, so ψ decays like e^(−γu).

    >>> import symruin as sr
    >>> print(sr.Lundberg(sr.load("ng-yang-2005")).coefficient(5))
    0.038215
    """

    def __init__(self, model: Model, **event: object) -> None:
        self._problem = problem_of(model.ruin(**event))  # type: ignore[arg-type]
        self._problem.require_numbers()
        self._question = self._problem.question
        self._exponents: Exponents | WalkExponents
        if self._problem.discrete:
            self._exponents = WalkExponents(self._problem.walk(TIME | LIMITS | MASSES, "Lundberg theory"))
        else:
            self._process = self._problem.process(TIME | LIMITS | {"shocks"}, "Lundberg theory")
            self._exponents = Exponents(self._process, self._question)

    def _certified(self, compute: Callable[[], Sequence[arb]], digits: int) -> list[Reference]:
        found = sharpen(compute, bits_for(checks.digits(digits)), spare=1100)
        if found is None:
            raise UndecidedError("no digit could be certified")
        return [reference.from_ball(value, digits) for value in found]

    def coefficient(self, digits: int = 15) -> Reference:
        """γ, the positive solution of κ(γ) = 0."""
        return self._certified(lambda: [self._exponents.rate()], digits)[0]

    def eigenvector(self, digits: int = 15) -> list[Reference]:
        """h by state, with K(γ) h = 0 and π h = 1."""
        found = self._exponents
        return self._certified(lambda: found.by_state(found.vector(found.matrix(found.rate()))), digits)

    def kappa(self, alpha: object, digits: int = 15) -> Reference:
        """κ(α), the largest eigenvalue of K(α) = Λ + diag(β_i (B̂_i(α) − 1) − α c_i).

        In a discrete model, it is the logarithm of the largest eigenvalue of E[e^(α (claims − premium)); next state].
        """
        rate = exact(alpha, "alpha")
        if not is_number(rate):
            raise InputError("must be a number", "alpha")
        if rate == 0 and self._question.factor == 1:
            return reference.from_fraction(-self._question.discount, digits)
        return self._certified(lambda: [self._exponents.kappa(ball(rate))], digits)[0]

    def tilted(self, alpha: object = None, digits: int = 30) -> Model:
        """The model under the exponential change of measure at `alpha`, by default γ.

        Its parameters are irrational in general, and are rounded to `digits` digits.
        """
        if not isinstance(self._problem.model, Classical | Modulated) or self._process.features:
            raise InputError("the tilted model is built for classical and Markov-modulated models without shocks")

        def rounded(value: arb) -> Fraction:
            if accuracy(value) < bits_for(digits):
                raise TooWide
            number = decimals.rounded(value.mid(), digits)
            return number.mantissa * Fraction(10) ** number.exponent

        process, states = self._process, range(self._process.size)
        with working(bits_for(checks.digits(digits)) + 128):
            rate = rounded(self._exponents.rate()) if alpha is None else exact(alpha, "alpha")
            matrix = self._exponents.matrix(ball(rate))
            h = self._exponents.vector(
                matrix - arb_mat(process.size, process.size, 1) * self._exponents.kappa(ball(rate))
            )
            moves = [[rounded(ball(process.moves[i][j]) * h[j] / h[i]) * (i != j) for j in states] for i in states]
            members = [
                State(intensity=0, premium=c, name=n) for c, n in zip(process.premiums, self._problem.state_names)
            ]
            for stream in process.streams:
                i, law = stream.state, stream.law
                intensity = rounded(ball(stream.rates[i]) * law.generating(ball(rate)))
                own = members[i]
                members[i] = State(
                    intensity=intensity, claims=law.tilted(rate, rounded), premium=own.premium, name=own.name
                )
        generator = [[x - sum(row) * (i == j) for j, x in enumerate(row)] for i, row in enumerate(moves)]
        return Modulated(generator=generator, states=members)

    def bounds(self, u: object, state: int | str = 1) -> Bounds:
        """Theorem 2's two-sided bounds. With `surplus_max` or `ruin_state`, Theorem 1's upper bound, and 0."""
        surplus, index = self._problem.surplus(u), self._problem.state(state)
        low, high = self._exponents.band(surplus, index)
        return Bounds(decimals.directed(low, _BOUND_DIGITS, -1), decimals.directed(high, _BOUND_DIGITS, 1))

    def constant(self, digits: int = 15) -> list[Reference]:
        """By state, the Cramér–Lundberg constant: the limit of e^(γu) times the quantity."""
        self.coefficient(1)  # there is no constant without it
        if isinstance(exponents := self._exponents, WalkExponents):
            if isinstance(solver := self._problem.solver, Constant):
                return solver.references([(ZERO, state) for state in range(solver.states)], digits)
            return self._certified(lambda: exponents.constants(solver), digits)
        if self._process.is_rational:
            residues = Residues(self._process, self._question)

            def leading() -> list[arb]:
                last = [pieces[-1].terms for pieces in residues.pieces()]
                return [_slowest(terms).moved(ZERO).coefficients[0].real for terms in last]

            return self._certified(leading, digits)
        found = agreed(self._residue, len(self._process.starts), checks.digits(digits), digits + 40, 2)
        return [reference.from_ball(value, digits, "estimated") for value in found]

    def _residue(self, method: int, aim: int, number: int, which: list[int]) -> list[arb]:
        """(s + γ) φ̂(s) just to one side of −γ."""
        bits = bits_for(aim)
        with working(2 * bits + 80 + 8 * self._process.size):
            symbol, discount, rate = (
                Symbol(self._process, self._question),
                acb(ball(self._question.discount)),
                self._exponents.rate().mid(),
            )
            s = acb(-rate * (1 + (-1) ** method * arb(2) ** -bits)).mid()
            if not all(entry.is_finite() for entry in symbol.matrix(s).entries()):  # a singularity is nearer still
                return [arb.nan()] * len(which)
            right = Solvents(symbol, method).at(discount.mid()).initial(symbol) - symbol.whole_penalty(s)
            values = symbol.starts * solved(symbol.matrix(s) - symbol.identity * discount, right) * (s + rate)
            return [values[state, 0].real.mid() for state in which]
