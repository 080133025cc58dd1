"""The claim process of a Markov-modulated model: sections 3 to 5 of Reinhard (1984)."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import sympy
from flint import acb, arb, arb_mat

from symruin import reference
from symruin.analysis import seal
from symruin.maths.balls import ball
from symruin.maths.balls.agreement import agreed, spread
from symruin.maths.balls.inversion import RULES
from symruin.maths.balls.precision import bits_for, sharpen, working
from symruin.maths.exact import matrices
from symruin.maths.exact.scalars import Scalar, is_number, tidy
from symruin.maths.symbolic.exponomials import inverse_laplace
from symruin.models import Classical, Model, Modulated
from symruin.questions.question import Question
from symruin.reading import checks
from symruin.reading.checks import exact
from symruin.reference import Reference, enclosure_of
from symruin.solvers.continuous.characteristic import transform_matrix
from symruin.solvers.estimates import ripples
from symruin.solvers.estimates.symbol import Symbol
from symruin.solvers.problem import Problem
from symruin.support.errors import InputError


class ClaimProcess:
    """Results are SymPy matrices over the states, symbolic where the model is. `s` and `t` may be symbols or numbers.

    >>> import symruin as sr
    >>> sr.ClaimProcess(sr.load("reinhard-1984")).recurrence_times()[0, 0]
    (lambda_1 + lambda_2)/(alpha_1*lambda_2)
    """

    def __init__(self, model: Model) -> None:
        if (
            not isinstance(model, Classical | Modulated)
            or not (process := Problem(model).process((), "The claim process")).streams
        ):
            raise InputError("the claim process is that of a classical or Markov-modulated model with claims")
        self._problem, self._process, self._size = Problem(model), process, process.size
        rates = {stream.state: stream.rates[stream.state] for stream in self._process.streams}
        self._intensities = sympy.diag(*(sympy.sympify(rates.get(i, 0)) for i in range(self._size)))
        self._moves, self._s = sympy.Matrix(self._process.moves), sympy.Dummy("s", positive=True)

    def _solved(self, matrix: sympy.Matrix, right: sympy.Matrix) -> sympy.Matrix:
        rows = tuple(tuple(map(tidy, row)) for row in matrix.tolist())
        return sympy.Matrix([matrices.solve(rows, tuple(map(tidy, column))) for column in right.T.tolist()]).T

    def _resolvent(self, generator: sympy.Matrix) -> sympy.Matrix:
        """(sI − generator)⁻¹ times the intensities."""
        return self._solved(self._s * sympy.eye(self._size) - generator, self._intensities)

    def _in_time(self, transform: sympy.Matrix, t: object) -> sympy.Matrix:
        return transform.applyfunc(lambda entry: inverse_laplace(entry / self._s, self._s, _argument(t)))

    def kernel_transform(self, s: object) -> sympy.Matrix:
        """v(s), the Laplace–Stieltjes transform of the kernel. (3.5)"""
        return self._resolvent(self._moves).xreplace({self._s: _argument(s)})

    def kernel(self, t: object) -> sympy.Matrix:
        """V_ij(t): from state i, the next claim comes by time t and in state j. (3.7)"""
        return self._in_time(self._resolvent(self._moves), t)

    def chain(self) -> sympy.Matrix:
        """The transition matrix of the state at claim times. (3.6)"""
        return self._solved(-self._moves, self._intensities)

    def stationary(self) -> sympy.Matrix:
        """The stationary law of that chain, as a row. (4.2)"""
        shares = sympy.Matrix([self._process.stationary]) * self._intensities
        return (shares / sum(shares)).applyfunc(lambda x: sympy.sympify(tidy(x)))

    def expected_counts(self, t: object) -> sympy.Matrix:
        """M_ij(t): from state i, the expected number of claims in state j by time t. (4.9)"""
        return self._in_time(self._resolvent(self._moves + self._intensities), t)

    def recurrence_times(self) -> sympy.Matrix:
        """γ_ij: from state i, the mean time until a claim in state j; infinite if there are none. (4.15)"""
        columns = []
        for j in range(self._size):
            stopped = self._moves + self._intensities
            stopped[j, j] = self._moves[j, j]
            ones = sympy.ones(self._size, 1)
            columns.append(ones * sympy.oo if self._intensities[j, j] == 0 else self._solved(-stopped, ones))
        return sympy.Matrix.hstack(*columns)

    def drift_per_claim(self) -> sympy.Expr:
        """d, the long-run gain between two claims. (5.15)"""
        return sympy.sympify(tidy(self._process.drift / sum(self._process.claim_rates)))

    def payout_exponent(self, s: object) -> sympy.Matrix:
        """−T(s) of (5.19): E[e^(−s C(t)); state j at t] is the matrix exponential of t times this."""
        return sympy.Matrix(transform_matrix(self._process, 0, _argument(s), sympy.sympify))

    def payout_transform(self, s: object, t: object) -> sympy.Expr:
        """The Laplace transform of W(x, t) in x, by Theorem 5. The exponential is left unevaluated."""
        exponent = sympy.ImmutableMatrix(self.payout_exponent(s) * _argument(t))
        return sympy.Mul(1 / _argument(s), sympy.exp(exponent, evaluate=False), evaluate=False)

    def payout_distribution(
        self, x: object, t: object, state: int | str = 1, end_state: int | str | None = None, digits: int = 15
    ) -> Reference:
        """W_ij(x, t): from i, claims less premiums by time t are at most x, and the state then is j or any. (5.17)"""
        level, time, digits = _number(x, "x"), _number(t, "t", checks.positive), checks.digits(digits)
        start, ends = self._ends(state, end_state)
        fastest = max(self._process.premiums)
        if (height := level + fastest * time) < 0:
            return reference.from_fraction(Fraction(0), digits)

        if height == 0:
            return self._least_payout(time, start, ends, digits)

        # An inversion rounds a jump off, and both methods alike. So the atoms of paths without claims are taken
        # out, and the steps that claims of nearly fixed sizes make are resolved or counted as error.
        steps = [
            replace(ripple, waves=ripple.frequency * float(height) / (2 * math.pi))
            for ripple in ripples.ripples(self._process, float(time))
        ]

        def attempt(method: int, aim: int, number: int, which: list[int]) -> list[arb]:
            with working(2 * bits_for(aim) + 64 * (1 + number)):
                symbol, slower = Symbol(self._process, Question()), sorted(set(self._process.premiums) - {fastest})
                atoms = {(fastest - c) * time: self._atom(c, time, start, ends) for c in slower}

                def transform(s: acb) -> acb:
                    matrix = ((symbol.matrix(s) - symbol.identity * s * ball(fastest)) * ball(time)).exp()
                    jumps = sum(mass * (-s * ball(place)).exp() for place, mass in atoms.items())
                    return (sum((matrix[start, j] for j in ends), s * 0) - jumps).mid()

                waves = (3**number - 1) * aim / 2 + ripples.needed(steps, aim, ripples.worthwhile(steps, aim))
                rule, missed = (
                    RULES[method](ball(height), aim, waves),
                    ripples.missed(steps, waves, float(height), True),
                )
                values = [transform(node) for node in rule.nodes]
                value = rule.invert([x / node for x, node in zip(values, rule.nodes)])
                value += sum(mass for place, mass in atoms.items() if place <= height)
                return [value + rule.invert(values) * arb(0, missed) if missed else value]

        most, rounds = (digits + 100, 4) if ripples.worthwhile(steps, digits) else (0, 3)  # jumps yield to no effort
        return reference.from_ball(agreed(attempt, 1, digits, most, rounds)[0], digits, "estimated")

    def _atom(self, premium: Fraction, time: Fraction, start: int, ends: list[int]) -> arb:
        """The chance of no claim but of size 0, and only states with this premium. An exact 0 if there is none."""
        process = self._process
        kept = [own == premium for own in process.premiums]
        rates = [[rate * (kept[i] and kept[j]) for j, rate in enumerate(row)] for i, row in enumerate(process.moves)]
        for stream in process.streams:
            rates[stream.state][stream.state] += stream.rates[stream.state] * stream.law.atom(Fraction(0))
        reached = [j for j in ends if kept[start] and j in matrices.reachable(tuple(map(tuple, rates)), [start])]
        matrix = arb_mat([[ball(rate * time) for rate in row] for row in rates]).exp()
        return sum((matrix[start, j] for j in reached), arb(0))

    def _least_payout(self, time: Fraction, start: int, ends: list[int], digits: int) -> Reference:
        fastest = max(self._process.premiums)
        found = (sharpen(lambda: [self._atom(fastest, time, start, ends)], bits_for(digits)) or [arb(0, 1)])[0]
        if found.is_zero():
            return reference.from_fraction(Fraction(0), digits)
        return reference.from_ball(found, digits, reference.weakest("certified", self._process.guarantee))

    def survival_by_seal(
        self, u: object, t: object, state: int | str = 1, end_state: int | str | None = None
    ) -> Reference:
        """R_ij(u, t), no ruin by time t and state j then, from the Seal-type system (5.30)–(5.33) in float64.

        Its digits agree in total with `ruin(horizon=t)`, and for one end state with a coarser run.
        """
        surplus, time, (start, ends) = (
            _number(u, "u", checks.non_negative),
            _number(t, "t", checks.positive),
            self._ends(state, end_state),
        )
        if not all(stream.law.smooth for stream in self._process.streams):
            raise InputError("the Seal-type system needs claim laws with smooth densities")
        fine = seal.survival(self._process, surplus, time, start, 40)
        rough = [] if end_state is None else [seal.survival(self._process, surplus, time, start, 24)]
        with working(128):
            other = 1 - enclosure_of(self._problem.narrowed(horizon=time).references([(surplus, start)], 13)[0])
            value = arb(float(fine[ends].sum()))
            found = spread(
                value,
                [value + other - float(fine.sum())] + [arb(float(run[ends].sum())) for run in rough],
                12,
            ) + arb(0, other.rad())
        return reference.from_ball(found, 12, "estimated")

    def _ends(self, state: int | str, end_state: int | str | None) -> tuple[int, list[int]]:
        self._problem.require_numbers()
        ends = range(self._size) if end_state is None else [self._problem.state(end_state, "end_state")]
        return self._problem.state(state, "state"), list(ends)


def _argument(value: object) -> sympy.Expr:
    return value if isinstance(value, sympy.Basic) else sympy.sympify(exact(value))


def _number(value: object, place: str, check: Callable[[object, str], Scalar] = exact) -> Fraction:
    if not is_number(number := check(value, place)):
        raise InputError(f"must be a number, but is {number}", place)
    return number
