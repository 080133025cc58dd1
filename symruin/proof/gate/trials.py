"""The last gate: every refutation and every proof of a relation is held against the claim as it was written."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import sympy
from flint import acb, arb, fmpq
from sympy import Expr, Rel, Symbol

from symruin.maths.balls.precision import working
from symruin.maths.exact.field import rational
from symruin.proof.claims.glossary import Glossary
from symruin.proof.gate.direct import BITS, CarryOut, Direct, Number, Run, sign
from symruin.proof.prover.domains import Point, admits, is_discrete, name_of, sign_conditions
from symruin.proof.prover.scope import SIGNS_THAT_SATISFY
from symruin.support.errors import SymruinError

_EFFORTS = 5
_AGREEMENT = arb(10) ** -8
_ROUGHNESS = 100  # how much less a first effort is trusted
_STEPS_TO_REFUTE = 600_000
_STEPS_TO_TRY = 4_000  # for all the points of one proof
# A meaning is the user's code, and may fail in any of these ways where the prover never called it.
_FAILURES = (SymruinError, ArithmeticError, LookupError, TypeError, ValueError, AttributeError, RecursionError)


@dataclass(frozen=True)
class Gate:
    """A statement and its assumptions as they were written, at one value of each index."""

    sides: Sequence[Expr]
    assumptions: Sequence[Rel]
    glossary: Glossary
    indices: Mapping[Hashable, Expr]
    carry_out: CarryOut
    defined: Sequence[Symbol]  # those of its symbols that have a meaning, and assumptions of their own

    def allows(self, point: Point) -> bool:
        """Whether no symbol with a meaning is seen to break its own assumptions, as p = 1 − q > 0 does at q = 2."""
        with working(BITS):
            values = self._values(point, self.defined, self._run(_STEPS_TO_TRY)) if self.defined else None
            return all(map(_suits, self.defined, values or ()))

    def upholds(self, point: Point, values: Sequence[acb]) -> bool:
        """Whether the point meets every assumption, and the sides have there the values that the prover found."""
        with working(BITS):
            run = self._run(_STEPS_TO_REFUTE)
            for run.effort in range(_EFFORTS):
                found = self._values(point, self.sides, run)
                if found and all(map(acb.overlaps, _blurred(found, int(run.approximate)), values)):
                    return self._admits(point)
        return False

    def clash(self, operator: str, points: Iterable[Point]) -> Point | None:
        """A point that meets the assumptions, and at which the statement is seen to fail."""
        run = self._run(_STEPS_TO_TRY)
        with working(BITS):
            for point in points:
                rough = self._values(point, self.sides, run)
                if run.steps < 0:
                    break
                if rough is None or not _fails(operator, *(_blurred(rough, _ROUGHNESS) if run.approximate else rough)):
                    continue
                found = self._settled(point, self.sides, self._run(20 * _STEPS_TO_TRY)) if run.approximate else rough
                if found is not None and _fails(operator, *found) and self._admits(point):
                    return point
        return None

    def _run(self, steps: int) -> Run:
        return Run(0, steps, self.carry_out)

    def _admits(self, point: Point) -> bool:
        own = self._values(point, list(point), self._run(_STEPS_TO_REFUTE))
        if own is None or not all(map(_suits, point, own)) or not self.allows(point):
            return False
        for assumption in self.assumptions:
            run = self._run(_STEPS_TO_REFUTE)
            sides = self._values(point, assumption.args, run)
            if run.approximate:
                sides = self._settled(point, assumption.args, run)
            if sides is None or _fails(assumption.rel_op, *sides):
                return False
            # Balls cannot show a tie, which the scope has shown exactly.
            if 0 not in SIGNS_THAT_SATISFY[assumption.rel_op] and acb(sides[0] - sides[1]).contains(0):
                return False
        return True

    def _values(self, point: Point, nodes: Sequence[Expr], run: Run) -> list[Number] | None:
        try:
            constants = Direct(self.glossary, run, {}, {})
            numbers = {name_of(symbol): constants(value) for symbol, value in point.items()}
            found = list(map(Direct(self.glossary, run, numbers, dict(self.indices)), nodes))
        except _FAILURES:
            return None
        return found if all(acb(value).is_finite() for value in found) else None

    def _settled(self, point: Point, nodes: Sequence[Expr], run: Run) -> list[acb] | None:
        """Balls around the values, once two efforts agree on them."""
        before = None
        for run.effort in range(_EFFORTS):
            if (found := self._values(point, nodes, run)) is None:
                continue
            if not run.approximate:
                return list(map(acb, found))
            if before is not None and all(abs(acb(a - b)) < _slack(found) / 10 for a, b in zip(before, found)):
                return _blurred(found)
            before = found
        return None


def _slack(values: Sequence[Number]) -> arb:
    return _AGREEMENT * (1 + sum(abs(acb(value)).upper() for value in values))


def _blurred(values: Sequence[Number], times: int = 1) -> list[acb]:
    error = arb(0, times) * _slack(values)
    return [acb(error, error) + value for value in values]


def _fails(operator: str, left: Number, right: Number) -> bool:
    """Whether the relation is certainly false. An order between numbers that are not real is."""
    if operator == "==":
        return not acb(left - right).contains(0)
    if operator != "!=" and not all(acb(side).imag.contains(0) for side in (left, right)):
        return True
    return (found := sign(left - right)) is not None and found not in SIGNS_THAT_SATISFY[operator]


def _suits(symbol: Symbol, value: Number) -> bool:
    if isinstance(value, fmpq):
        return admits(symbol, rational(value))
    if (symbol.is_real and not value.imag.contains(0)) or (is_discrete(symbol) and not value.contains_integer()):
        return False
    return not any(_fails(c.rel_op, value, fmpq(0)) for c in sign_conditions(symbol, sympy.Dummy()))
