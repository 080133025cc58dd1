"""Where the premises and definitions make a function jump, so that the rules of calculus do not reach across."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import sympy
from sympy import Expr, Rel, Symbol

from symruin.proof.prover.domains import KINKS
from symruin.proof.steps.context import Context
from symruin.proof.steps.expressions import When, derivative, is_unknown, origin, unknowns
from symruin.proof.steps.facts import Cited, Facts, Variables
from symruin.proof.steps.limits import near
from symruin.proof.steps.linear import Condition, slope
from symruin.support.errors import InputError, UndecidedError

_X = sympy.Dummy("x", real=True)
_SMOOTHEST = 4  # pieces that join in so many derivatives are taken to part in the next


class Jump(NamedTuple):
    """point: None if it may be anywhere. from_right: whether the function is continuous from the right there.

    order: that of the lowest derivative that jumps, so 1 at a kink.
    """

    function: sympy.FunctionClass
    place: int
    point: Expr | None
    from_right: bool = False
    order: int = 0

    def _order_in(self, node: Expr) -> int:
        """How often the node differentiates the function in this place, or −1 if it is no value of it."""
        if not is_unknown(node) or origin(node)[0] != self.function or len(node.args) <= self.place:
            return -1
        return origin(node)[1][self.place]

    def check(self, node: Expr, context: Context) -> None:
        """A value must lie on the same side of the jump as 0, from which the function is integrated up."""
        if self._order_in(node) < (self.order and self.order + 1):  # f′ may still be integrated across a kink
            return
        if self.point is not None:
            gaps = [x - self.point for x in (node.args[self.place], sympy.S.Zero) if x != sympy.oo]
            above = [Condition(gap, ">=" if self.from_right else ">") for gap in gaps]
            below = [Condition(-gap, ">") for gap in gaps]
            if all(map(context.shows, above)) or (len(gaps) == 2 and all(map(context.shows, below))):
                return
        raise self._obstacle()

    def avoided(self, node: Expr, v: Symbol, side: int) -> Iterator[Condition]:
        """The conditions on v under which the values in the node are continuous from that side."""
        for part in unknowns(node):
            if self._order_in(part) >= self.order and (x := part.args[self.place]).has(v):
                if self.point is None:
                    raise self._obstacle()
                integrated = any(not each.is_integer for each in x.free_symbols - node.free_symbols)
                if not integrated and not (self.from_right and (slope(x, v) or 0) * side > 0):
                    yield Condition(x - self.point, "!=")

    def check_limit(self, node: Expr, v: Symbol, point: Expr, side: int, context: Context) -> None:
        if not all(context.shows(each.at({v: point})) for each in self.avoided(node, v, side)):
            raise self._obstacle()

    def _obstacle(self) -> UndecidedError:
        name, at = str(self.function) + "'" * self.order, f" at {self.point}" * (self.point is not None)
        return UndecidedError(f"{name} may jump{at}, and no derivative or limit reaches across")


class _Piece(NamedTuple):
    """The value of a function at `_X`, under conditions on `_X`. single: it is stated for one point only."""

    value: Expr
    conditions: list[Condition]
    single: bool = False

    def seams(self) -> set[Expr]:
        if self.single and self.conditions[0].value.free_symbols != {_X}:
            return set()  # an equation at a constant, such as κ(γ) = 0, mostly defines the constant
        tests = (*self.conditions, *(part.condition for part in self.value.atoms(When)))
        return {sympy.expand(_X - c.value / rise) for c in tests if (rise := slope(c.value, _X))}

    def is_opaque(self) -> bool:
        """Whether it has branches that meet at points which are not found."""
        tests = (part.condition.value for part in self.value.atoms(When))
        return any(slope(test, _X) is None for test in tests if test.free_symbols <= self.value.free_symbols)

    def formula(self, point: Expr, side: int) -> Expr | None:
        """What it is on that side of the point, or with side 0 at it. None if the piece is not there."""

        def holds(condition: Condition) -> bool | None:
            if side and slope(condition.value, _X):
                equal = condition.operator == "=="
                return not equal and Context().decides(near(condition, _X, point, side))
            return Context().decides(condition.at({_X: point}))

        if any(holds(each) is False or (self.single and not holds(each)) for each in self.conditions):
            return None
        cases = {part: holds(part.condition) for part in self.value.atoms(When)}
        return self.value.xreplace({part: sympy.Integer(truth) for part, truth in cases.items() if truth is not None})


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
    pieces: dict[tuple[sympy.FunctionClass, int], list[_Piece | None]] = {}
    uses: list[tuple[Expr, Expr]] = []
    for ground in grounds:
        for left, right in (pair for statement in ground.statements for pair in _solved(statement)):
            uses += [(left, right)] * (ground.kind == "definition")
            for place, piece in _pieces(left, right, ground.assuming, variables):
                pieces.setdefault((left.func, place), []).append(piece)
    found = []
    for (function, place), stated in pieces.items():
        own = [piece for piece in stated if piece is not None and not piece.is_opaque()]
        found += [Jump(function, place, None)] * (len(own) < len(stated))
        for point in sorted(set().union(*(piece.seams() for piece in own)), key=str):
            found += _jump(function, place, point, own)
    for _ in uses if found else ():
        if not (new := [j for pair in uses for jump in found for j in _passed_on(jump, *pair) if j not in found]):
            break
        found += dict.fromkeys(new)
    return found


def _jump(function: sympy.FunctionClass, place: int, point: Expr, pieces: Sequence[_Piece]) -> Iterator[Jump]:
    def formulas(side: int, single: bool = False) -> set[Expr]:
        return {piece.formula(point, side) for piece in pieces if piece.single == single} - {None}

    def values(among: Iterable[Expr]) -> set[Expr]:
        return {sympy.expand(each.xreplace({_X: point})) for each in among}

    left, there, right, alone = map(values, (*map(formulas, (-1, 0, 1)), formulas(0, True)))
    apart = sum(map(bool, (left, there | alone, right))) > 1 and len(left | there | alone | right) > 1
    if apart or (point == 0 and left and not right):
        yield Jump(function, place, point, there <= right and (alone <= right or not right))
    elif left and right and len(sides := formulas(-1) | formulas(1)) > 1:
        order = 1
        with suppress(UndecidedError):
            while order < _SMOOTHEST and len(values(sides := {derivative(each, _X) for each in sides})) == 1:
                order += 1
        yield Jump(function, place, point, True, order)


def _passed_on(jump: Jump, left: Expr, right: Expr) -> Iterator[Jump]:
    """What is defined by a function that jumps, outside any integral, jumps with it."""
    for node in (node for node in unknowns(right) if node.func == jump.function and len(node.args) > jump.place):
        inner = node.args[jump.place]
        for place, x in enumerate(left.args):
            if x.is_Symbol and not x.is_integer and inner.has(x) and inner.free_symbols <= right.free_symbols:
                if jump.point is None or not (rise := slope(inner, x)):
                    yield Jump(left.func, place, None)
                else:
                    point = sympy.expand(x + (jump.point - inner) / rise)
                    yield Jump(left.func, place, point, jump.from_right and bool(rise > 0), jump.order)


def _solved(statement: Rel) -> Iterator[tuple[Expr, Expr]]:
    """An equation as the value of a function, on either side, and what that is."""
    for left, right in (statement.args, statement.args[::-1]) if statement.rel_op == "==" else ():
        if is_unknown(left) and left.is_commutative and not right.has(left.func):
            yield left, right


def _pieces(
    left: Expr, right: Expr, assuming: Sequence[Rel], variables: Variables
) -> Iterator[tuple[int, _Piece | None]]:
    """For each real argument. None stands for a piece with breaks that steps cannot read."""
    names, real = {x.name for x in variables}, {x.name for x in variables if not x.is_integer}
    read = Facts(variables).read
    for place, argument in list(enumerate(left.args))[getattr(left, "indices", 0) :]:
        own = [x for x in argument.free_symbols if x.name in real]
        try:
            if names.isdisjoint(x.name for x in argument.free_symbols) and not argument.has(sympy.oo):
                yield place, _Piece(read(right), [Condition(_X - read(argument), "==")], True)
            elif len(own) == 1 and (assuming or right.has(*KINKS)) and (rise := slope(argument, own[0])):
                bound = {own[0].name: read(own[0] - argument / rise) + _X / rise}
                yield place, _Piece(read(right, bound), [read.condition(each, bound) for each in assuming])
        except (InputError, UndecidedError):  # a step that cites it says so
            if any(part.has(*own) for part in right.atoms(*KINKS) if own):
                yield place, None
