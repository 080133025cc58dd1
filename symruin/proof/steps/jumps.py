"""Where the premises and definitions make a function jump, so that the rules of calculus do not reach across."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import sympy
from sympy import Expr, Rel, Symbol

from symruin.proof.steps.context import Context
from symruin.proof.steps.expressions import When, is_unknown, origin
from symruin.proof.steps.facts import Cited, Facts, Variables
from symruin.proof.steps.limits import near
from symruin.proof.steps.linear import Condition, slope
from symruin.support.errors import InputError, UndecidedError

_X = sympy.Dummy("x", real=True)


class Jump(NamedTuple):
    """from_right: whether the function is continuous from the right at the point."""

    function: sympy.FunctionClass
    place: int
    point: Expr
    from_right: bool

    def check(self, node: Expr, context: Context) -> None:
        """A value must lie on the same side of the jump as 0, from which the function is integrated up."""
        if not is_unknown(node) or origin(node)[0] != self.function or len(node.args) <= self.place:
            return
        gaps = [x - self.point for x in (node.args[self.place], sympy.S.Zero) if x != sympy.oo]
        above = [Condition(gap, ">=" if self.from_right else ">") for gap in gaps]
        below = [Condition(-gap, ">") for gap in gaps]
        if not all(map(context.shows, above)) and (len(gaps) < 2 or not all(map(context.shows, below))):
            raise UndecidedError(f"{self.function} may jump at {self.point}, and no derivative or limit reaches across")


class _Piece(NamedTuple):
    """The value of a function at `_X`, under conditions on `_X`."""

    value: Expr
    conditions: list[Condition]

    def seams(self) -> set[Expr]:
        tests = (*self.conditions, *(part.condition for part in self.value.atoms(When)))
        return {sympy.expand(_X - c.value / rise) for c in tests if (rise := slope(c.value, _X))}

    def at(self, point: Expr, side: int) -> Expr | None:
        """Its limit from that side, or with side 0 its value. None if the piece is not there."""

        def holds(condition: Condition) -> bool | None:
            if side and slope(condition.value, _X):
                equal = condition.operator == "=="
                return not equal and Context().decides(near(condition, _X, point, side))
            return Context().decides(condition.at({_X: point}))

        if any(holds(each) is False for each in self.conditions):
            return None
        cases = {part: holds(part.condition) for part in self.value.atoms(When)}
        value = self.value.xreplace({part: sympy.Integer(truth) for part, truth in cases.items() if truth is not None})
        return sympy.expand(value.xreplace({_X: point}))


def takes_limits(statement: Rel, cited: Sequence[Cited]) -> bool:
    """Whether a step has a derivative, or a limit at a finite point."""
    statements = [statement, *(each for source in cited for each in source.statements)]
    operations = [each for source in cited for each in source.given.operations]
    return any(
        each.has(sympy.Derivative) or any(part.args[2] != sympy.oo for part in each.atoms(sympy.Limit))
        for each in statements
    ) or any(name == "diff" or (name == "limit" and parts[1] != sympy.oo) for name, parts in operations)


def jumps_in(grounds: Iterable[Cited], variables: Variables) -> list[Jump]:
    """Where two pieces are not shown to join, and at 0 if a piece ends there from the left, as ψ(u) = 1 does."""
    pieces: dict[tuple[sympy.FunctionClass, int], list[_Piece]] = {}
    for ground in grounds:
        for statement in ground.statements:
            for place, piece in _pieces(statement, ground.assuming, variables):
                pieces.setdefault((statement.lhs.func, place), []).append(piece)
    found = []
    for (function, place), own in pieces.items():
        for point in sorted(set().union(*(piece.seams() for piece in own)), key=str):
            left, there, right = ({piece.at(point, side) for piece in own} - {None} for side in (-1, 0, 1))
            apart = sum(map(bool, (left, there, right))) > 1 and len(left | there | right) > 1
            if apart or (point == 0 and left and not right):
                found.append(Jump(function, place, point, there <= right))
    return found


def _pieces(statement: Rel, assuming: Sequence[Rel], variables: Variables) -> Iterator[tuple[int, _Piece]]:
    left, right = statement.args
    if statement.rel_op != "==" or not is_unknown(left) or not left.is_commutative or right.has(left.func):
        return
    real = {x.name for x in variables if not x.is_integer}
    places = [n for n, x in enumerate(left.args) if isinstance(x, Symbol) and x.name in real]
    if not places or not (assuming or right.has(sympy.Piecewise, sympy.KroneckerDelta)):
        return
    read = Facts(variables).read
    for place in places:
        bound = {left.args[place].name: _X}
        try:
            yield place, _Piece(read(right, bound), [read.condition(each, bound) for each in assuming])
        except (InputError, UndecidedError):  # a step that cites it says so
            return
