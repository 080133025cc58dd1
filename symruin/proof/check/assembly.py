"""Put the pieces of a text together, as the formulas that it states for each state under a choice of roots."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy
from sympy import Basic, Expr

from symruin.forms.guess import break_points
from symruin.forms.solution import U
from symruin.proof.check.formula import Formula
from symruin.proof.check.left import Left
from symruin.proof.check.pieces import CASCADE, Overlaps, Row, formulas_of, outside, refuse_contradiction
from symruin.proof.check.ranges import Excluded, moved
from symruin.proof.check.roles import Piece
from symruin.proof.check.roots import OPERATORS, Choice
from symruin.proof.check.text import Text, conjuncts
from symruin.reading.formulas.builder import Builder, Rounded, taken_exactly
from symruin.reading.formulas.tree import Node
from symruin.support.errors import InputError, UndecidedError


class Assembly:
    def __init__(self, text: Text) -> None:
        self.text, self.problem = text, text.problem

    def formulas(self, choice: Choice, at: Excluded | None = None) -> Iterator[tuple[int, Formula]]:
        builder = replace(self.text.builder, names={**self.text.builder.names, **choice.values})
        builder = builder if at is None else moved(builder, at)
        for state in range(len(self.problem.state_names)):
            layers: dict[tuple[str, int], list[list[Row]]] = {}
            earlier: list[tuple[str, Basic]] = []
            remarks = {f"{name} is judged only at {value}" for name, value in self.text.fixed.items()}
            links: list[Formula] = []
            for piece, left in self._with_lefts(builder):
                if state == (self.text.state if left.state is None else left.state) or (
                    left.index and self.text.state is None
                ):
                    own = replace(builder, bound={left.index: sympy.Integer(state + 1)} if left.index else {})
                    where, relation = self._where(piece, left, own), OPERATORS[piece.rights[0][0]]
                    taken = self._taken(piece, where, relation, earlier)
                    earlier.append((relation, where))
                    remarks.update([left.remark] if left.remark else ())
                    remarks.update([CASCADE] * bool(taken and piece.lefts and not piece.otherwise))
                    links += (x for link in piece.links for x in self._link(*link, left, own, where & outside(taken)))
                    for number, (sign, side) in enumerate(piece.rights):
                        first, *others = self._readings(sign, side, left, own, remarks)
                        own_layers = layers.setdefault((OPERATORS[sign], number), [[]])
                        unseen = [each for each in taken if each not in [row.condition for row in own_layers[-1]]]
                        whole = bool(piece.lefts) and not piece.otherwise
                        self._enter(own_layers, Row(*first, where & outside(unseen), whole))
                        *before, row = own_layers[-1]
                        rest = outside([each.condition for each in before if where is sympy.true or not whole])
                        own_layers[:0] = ([Row(*each, row.condition & rest)] for each in others)
            stacked = ((rows, relation) for (relation, _), own_layers in layers.items() for rows in own_layers)
            for formula in [*(x for each in stacked for x in formulas_of(*each, self.problem.discrete)), *links]:
                _ = formula.exact  # refuses a tower of decimals
                noted = replace(formula, remarks=formula.remarks | remarks)
                shared = sympy.And(*map(own.condition, self.text.everywhere))
                noted = replace(noted, silent=sympy.false) if shared.free_symbols - {U} else noted
                yield state, noted.within(shared)

    def _link(self, middle: Node, sign: str, side: Node, left: Left, builder: Builder, where: Basic) -> list[Formula]:
        inner, relation, found = builder.value(middle), OPERATORS[sign], []
        # In an equality, the decimals of both sides may be rounded.
        rounding = taken_exactly(inner) - inner if relation == "==" else sympy.S.Zero
        for body, typed in self._readings(sign, side, left, builder, set()):
            formula = Formula.of(body + rounding, typed + rounding if rounding != 0 else typed, relation)
            found.append(replace(formula, middle=taken_exactly(inner)).within(where))
        return found

    def _readings(
        self, sign: str, side: Node, left: Left, builder: Builder, remarks: set[str]
    ) -> list[tuple[Expr, Expr]]:
        """A side, simplified and as typed. Where its cases overlap, it comes again with the later one first."""

        def built(overlaps: Overlaps) -> tuple[Expr, Expr]:
            own = replace(builder, arrange=overlaps)
            return own.value(side), own.value(side, simplified=False)

        body, typed = built(first := Overlaps(self.problem.discrete))
        if left.surplus and body.has(U) and builder.exact(left.surplus) != U:
            raise InputError("the left side is taken at one surplus, but the formula still names it")
        if self.problem.event.transform is not None and body.has(U):
            raise InputError(f"a transform does not depend on the surplus: write it in {self.problem.event.transform}")
        if sign == "≈" and not body.has(Rounded) and not self.text.is_sheet:
            raise InputError("an approximation without decimals says nothing that could be judged")
        self._refuse_hidden_rows(side, builder)
        remarks |= first.remarks
        return [(body, typed), *(built(Overlaps(first.discrete, leader)) for leader in sorted(first.contested))]

    def _taken(self, piece: Piece, where: Basic, relation: str, earlier: Sequence[tuple[str, Basic]]) -> list[Basic]:
        """The ranges that a piece for the rest leaves to earlier ones, with all of its sides."""
        if piece.otherwise:
            if any(condition is sympy.true for _, condition in earlier):
                raise InputError("only the last piece may go without a condition")
            return [condition for _, condition in earlier]
        taken = [condition for other, condition in earlier if other == relation and where is sympy.true]
        return [] if Overlaps(self.problem.discrete).never(outside(taken)) else taken

    def _with_lefts(self, builder: Builder) -> Iterator[tuple[Piece, Left]]:
        """In "psi(0) = a if c > 1; b otherwise", cases of the parameters alone stay at the left side's surplus."""
        place = None
        for piece, left in zip(self.text.roles.pieces, self.text.lefts):
            in_u = not left.index and any(builder.condition(each).has(U) for each in piece.conditions)
            if piece.lefts:
                place = left.surplus if piece.conditions and not in_u else None
            yield piece, replace(left, surplus=place) if place and not piece.lefts and not in_u else left

    def _where(self, piece: Piece, left: Left, builder: Builder) -> Basic:
        place = U if left.surplus is None else builder.exact(left.surplus)
        if place.is_negative or (place.has(U) and place != U):
            raise InputError(f"the left side is taken at {place}: write it for u, or for one value of u >= 0")
        parts = [builder.condition(x) for node in (*piece.conditions, *self.text.everywhere) for x in conjuncts(node)]
        number = next(n for n, each in enumerate(self.text.roles.pieces, 1) if each is piece)
        refuse_contradiction([*parts, *[sympy.Eq(U, place)] * (place != U)], f"piece {number}")
        return sympy.And(sympy.Eq(U, place), *map(builder.condition, piece.conditions))

    def _enter(self, layers: list[list[Row]], row: Row) -> None:
        """A piece that earlier ones cover is a statement of its own, or is refused."""
        earlier = [each.condition for each in layers[-1]]
        # A piece after "else" or before "otherwise" may be meant for u < 0, but a whole statement is not.
        own = U >= 0 if row.condition is sympy.true and row.whole else row.condition
        if any(each is sympy.true for each in earlier):
            cause = "only the last piece may go without a condition"
        elif _is_hidden(own, earlier, self.problem.discrete) or (
            row.whole and own == (U >= 0) and Overlaps(self.problem.discrete).never(outside(earlier))
        ):
            cause = f"piece {len(earlier) + 1} would never count, as earlier pieces cover its range"
        else:
            layers[-1].append(row)
            return
        if not row.whole:
            raise InputError(cause)
        layers.append([row])

    def _refuse_hidden_rows(self, node: Node, builder: Builder) -> None:
        if node.kind == "pieces":
            conditions = [builder.condition(each) for each in node.parts[1::2]]
            for number, condition in enumerate(conditions):
                if _is_hidden(condition, conditions[:number], self.problem.discrete):
                    raise InputError(f"case {number + 1} would never count, as earlier cases cover its range")
        for part in node.parts if node.kind != "binder" else ():
            self._refuse_hidden_rows(part, builder)


def _is_hidden(condition: Basic, earlier: Sequence[Basic], discrete: bool) -> bool:
    if condition in earlier and condition not in (sympy.true, sympy.false):
        return True
    return set(_covered(condition, earlier, discrete)) == {True}


def _covered(condition: Basic, earlier: Sequence[Basic], discrete: bool) -> list[bool]:
    """For each stretch of a range in u alone, whether an earlier range holds it too."""
    if not earlier or condition is sympy.true or any(each.free_symbols - {U} for each in (condition, *earlier)):
        return []
    try:
        edges = sorted({sympy.S.Zero, *break_points([condition, *earlier])})
    except (UndecidedError, TypeError):
        return []  # nothing is proved or confirmed with such a condition
    places = [*edges, edges[-1] + 1, *((a + b) / 2 for a, b in zip(edges, edges[1:]))]
    places = [sympy.floor(u) + step for u in edges for step in (0, 1)] if discrete else places
    own = [u for u in places if u >= 0 and condition.xreplace({U: u})]
    return [any(each.xreplace({U: u}) for each in earlier) for u in own]
