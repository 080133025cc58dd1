"""Names that are given by equations. Every choice of roots is kept that the conditions do not rule out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import sympy
from flint import acb, arb
from sympy import Expr, Rel, Symbol

from symruin.maths.balls import ball
from symruin.maths.balls.precision import working
from symruin.maths.exact.field import Field, is_rational_function
from symruin.maths.symbolic.algebraic import ModulusRoot, Root
from symruin.maths.symbolic.exponomials import root_values
from symruin.maths.symbolic.special import ZeroOf
from symruin.proof.check.witness import value_at
from symruin.proof.prover.positivity import Signs
from symruin.proof.prover.scope import SIGNS_THAT_SATISFY, Point, Scope
from symruin.reading.formulas.builder import Builder, Rounded, Unknown
from symruin.reading.formulas.clauses import Clause
from symruin.reading.formulas.tree import Node, spelled
from symruin.reading.formulas.vocabulary import EXTREME, SIGNED
from symruin.support import limits
from symruin.support.errors import InputError, UndecidedError

OPERATORS = {"=": "==", "≈": "==", "≠": "!=", "<": "<", ">": ">", "≤": "<=", "≥": ">="}

_MOST_CHOICES = 24
_MOST_UNKNOWNS = 8


@dataclass(frozen=True)
class Guard:
    """gap `relation` 0, where an inequality also says that the gap is real. Decimals in an equation are rounded."""

    gap: Expr
    relation: str
    words: str = field(default="", compare=False)

    def at(self, point: Point) -> bool | None:
        rounded = self.gap.atoms(Rounded) if self.relation == "==" else ()
        with working(400):
            boxes = {x: _rounded_or_cut(x) for x in rounded}
            value = value_at(self.gap, point, boxes)
        if not value.is_finite():
            return None
        if self.relation in ("==", "!="):
            return value.contains(0) == (self.relation == "==")
        if not value.imag.contains(0):
            return False
        return self.relation == "real" or (value.real > 0) - (value.real < 0) in SIGNS_THAT_SATISFY[self.relation]

    def throughout(self, scope: Scope) -> bool | None:
        """None unless it is proved to hold, or to fail, wherever the assumptions do."""
        if not self.gap.free_symbols - self.gap.atoms(Rounded) and not self.gap.has(ZeroOf):
            found = self.at({})
            unsure = found and self.relation == "==" and not self.gap.has(Rounded) and not scope.is_zero(self.gap)
            return None if unsure else found
        if self.gap.has(Rounded) or self.relation == "real":
            return None
        if self.relation not in ("==", "!=") and not self._signs_if_real(scope) & SIGNS_THAT_SATISFY[self.relation]:
            return False
        sign = 0 if self.relation == "==" and scope.is_zero(self.gap) else scope.sign(self.gap)
        return None if sign is None else sign in SIGNS_THAT_SATISFY[self.relation]

    def _signs_if_real(self, scope: Scope) -> Signs:
        """A real a + b√r, with one root that may be imaginary, is a + b·x for some x ≥ 0."""
        parts = {zero: zero.args[1] * sympy.Dummy(positive=True) for zero in self.gap.atoms(ZeroOf)}
        roots = [x for x in self.gap.atoms(sympy.Pow) if x.exp == sympy.S.Half and not x.is_positive]
        if len(roots) == 1 and not parts:
            x = sympy.Dummy(nonnegative=True)
            parts = {} if self.gap.xreplace({roots[0]: x}).diff(x).has(x) else {roots[0]: x}
        return scope.signs(self.gap.xreplace(parts))


def _rounded_or_cut(decimal: Rounded) -> acb:
    """The numbers that print so. One that was cut off is up to a whole unit further from 0."""
    printed, slack = Fraction(decimal.printed), decimal.slack
    further = slack / 2 * ((printed > 0) - (printed < 0))
    return acb(ball(printed + further) + arb(0, 1) * ball(2 * slack - abs(further)))


@dataclass(frozen=True)
class Choice:
    """A value for each name. It is the one meant where all `guards` hold, and no rival has all of its own."""

    values: dict[str, Expr] = field(default_factory=dict)
    guards: tuple[Guard, ...] = ()
    rivals: tuple[tuple[Guard, ...], ...] = ()

    def at(self, point: Point) -> bool:
        rivals = (all(guard.at(point) for guard in rival) for rival in self.rivals)
        return all(guard.at(point) for guard in self.guards) and not any(rivals)

    def is_excluded(self, scope: Scope) -> bool:
        beaten = (all(guard.throughout(scope) for guard in rival) for rival in self.rivals)
        return any(guard.throughout(scope) is False for guard in self.guards) or any(beaten)


def choices(
    builder: Builder, equations: Sequence[Clause], conditions: Sequence[Node], rounded: bool = False
) -> list[Choice]:
    """`equations` are roots, or chains of two sides. `conditions` are relations between two sides.

    With `rounded`, the solutions keep the decimals of the equations as rounded constants.
    """
    found = []
    for choice in _Solver(builder, rounded).solve(Choice(), list(equations), list(conditions)):
        found.append(choice)
        if len(found) > _MOST_CHOICES:
            raise InputError("the roots can be chosen in too many ways: say which is which, as in r_1 < r_2 < 0")
    return found


def _name(subject: Node) -> str:
    return subject.parts[0].text if subject.kind == "negative" else subject.text


class _Solver:
    def __init__(self, builder: Builder, rounded: bool) -> None:
        self.builder, self.rounded = builder, rounded

    def gap(self, sides: Sequence[Node], values: dict[str, Expr], exact: bool = True) -> tuple[Expr, list[Unknown]]:
        builder = replace(self.builder, names={**self.builder.names, **values}, unknowns={})
        left, right = map(builder.exact if exact else builder.value, sides)
        return left - right, list((builder.unknowns or {}).values())

    def guards(self, conditions: Sequence[Node], values: dict[str, Expr]) -> dict[Node, Guard]:
        """Those of the conditions in which every name has a value."""
        gaps = ((node, *self.gap(node.parts, values, node.kind not in "=≈")) for node in conditions)
        return {node: Guard(gap, OPERATORS[node.kind], spelled(node)) for node, gap, missing in gaps if not missing}

    def finite(self, clause: Clause, x: Symbol, known: dict[str, Expr]) -> list[Rel]:
        """What the moment generating functions in an equation ask of its root x, to be finite."""
        subjects = {_name(each) for each in clause.subjects}
        names = {name: value for name, value in known.items() if name not in subjects}
        probe = replace(self.builder, names={**self.builder.names, **names}, unknowns={}, used=set())
        for side in clause.sides:
            probe.value(side)
        if not any(name.startswith("M_X") for name in probe.used & probe.supplied.keys()):
            return []
        gap = self.gap(clause.sides, names | dict.fromkeys(probe.unknowns or (), x))[0]
        return sorted(gap.atoms(Rel), key=str)

    def solve(self, choice: Choice, equations: list[Clause], conditions: list[Node]) -> Iterator[Choice]:
        gaps = {clause: self.gap(clause.sides, choice.values, not self.rounded) for clause in equations}
        settled = [clause for clause in equations if clause.kind == "chain" and not gaps[clause][1]]
        equations = [clause for clause in equations if clause not in settled]
        conditions = [*conditions, *(clause.condition for clause in settled)]
        ready = self.guards(conditions, choice.values)
        choice = replace(choice, guards=(*choice.guards, *ready.values()))
        conditions = [node for node in conditions if node not in ready]
        if choice.values and any(_fails(guard) for guard in ready.values()):
            return
        if not equations:
            for side in (side for node in conditions for side in node.parts):  # refuses the name that is unknown
                replace(self.builder, names={**self.builder.names, **choice.values}).value(side)
            yield choice
            return
        single = [clause for clause in equations if len(gaps[clause][1]) == 1]
        if not single:
            solved = _linear({clause: gaps[clause] for clause in equations})
            yield from self.solve(replace(choice, values=choice.values | solved), [], conditions)
            return
        clause = min(single, key=lambda each: each.kind != "roots")
        gap, (x,) = gaps[clause]
        subjects = clause.subjects or (Node("name", text=x.name),)
        for each in self.assign(choice, clause, subjects, _roots(gap, x, clause), conditions):
            yield from self.solve(each, [other for other in equations if other is not clause], conditions)

    def assign(
        self, choice: Choice, clause: Clause, subjects: Sequence[Node], roots: list[Expr], conditions: list[Node]
    ) -> Iterator[Choice]:
        if not subjects:
            yield choice
            return

        x = sympy.Dummy(real=True)
        # Several positive roots, or all but 0, can only be those of the continued function, as in Cramér's sum.
        every = len(subjects) >= sum(root != 0 for root in roots)
        continued = len(clause.subjects) > 1 and ("positive" in clause.signs or every)
        finite = [] if continued else self.finite(clause, x, choice.values)

        def tried(root: Expr) -> tuple[dict[str, Expr], list[Guard]]:
            values = choice.values | {_name(subjects[0]): -root if subjects[0].kind == "negative" else root}
            own = [
                Guard(root, OPERATORS.get(SIGNED.get(w, ""), "real")) for w in clause.signs if w in (*SIGNED, "real")
            ]
            # A root lies on a pole only where that cancels, as in a mixture with a weight of 0.
            own += [Guard((each.gts - each.lts).xreplace({x: root}), ">=") for each in finite]
            return values, [*own, *self.guards(conditions, values).values()]

        # A moment generating function ends at its first pole, and with it the equation's positive roots.
        generating = any(node.text in self.builder.supplied for side in clause.sides for node in side.walk())
        ranked = [word for word in clause.signs if word in ("rising", "falling")]
        for number, root in enumerate(roots):
            values, guards = tried(root)
            others = roots[:number] + roots[number + 1 :]
            orders = [EXTREME[word] for word in clause.signs if word in EXTREME]
            rivals = [(*tried(other)[1], Guard(other - root, order)) for order in orders for other in others]
            rivals += [(Guard(other, ">"), Guard(other - root, "<")) for other in others if generating]
            if (ranked and number) or any(map(_fails, guards)):
                continue
            own = Choice(values, (*choice.guards, *(g for g in guards if not g.words)), (*choice.rivals, *rivals))
            yield from self.assign(own, clause, subjects[1:], others, conditions)


def _fails(guard: Guard) -> bool:
    return not guard.gap.free_symbols - guard.gap.atoms(Rounded) and guard.at({}) is False


def _roots(gap: Expr, x: Unknown, clause: Clause) -> list[Expr]:
    """Each root once. An equation that is no polynomial's may have 0, and one real root on either side."""
    parts = {part: sympy.Dummy() for part in _irrational(gap, x)}
    if not is_rational_function(masked := gap.xreplace(parts)):
        real = sympy.Dummy(x.name, real=True)
        sides = [ZeroOf(sympy.Lambda(real, gap.xreplace({x: real})), side) for side in (1, -1)]
        return sides + [sympy.S.Zero] * (gap.xreplace({x: sympy.S.Zero}) == 0)
    ring, back = Field(masked.free_symbols | {x}), {mask: part for part, mask in parts.items()}
    if not (ratio := ring.lift(masked)):
        raise InputError(f"the equation at character {clause.start + 1} holds for every {x}")
    limits.at_most(ring.degree(ratio.top, x), limits.SYMBOLIC_DEGREE, "roots")
    if ranked := [word for word in clause.signs if word in ("rising", "falling")]:
        monic, kind = ring.monic(ratio.top, x), ModulusRoot if "modulus" in clause.signs else Root
        ranks = range(1, len(monic)) if ranked == ["rising"] else range(len(monic) - len(clause.subjects), len(monic))
        return [kind(rank, *monic, evaluate=False).xreplace(back) for rank in ranks]
    factors = (ring.monic(factor, x) for factor, _ in ring.factors(ratio.top, x))
    return [root.xreplace(back) for monic in factors for root in root_values(monic)]


def _irrational(node: Expr, x: Unknown) -> Iterator[Expr]:
    """The largest parts that are free of x and are no rational functions."""
    if node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer):
        for part in node.args:
            yield from _irrational(part, x)
    elif not (node.has(x) or node.is_Rational or node.is_Symbol):
        yield node


def _linear(gaps: dict[Clause, tuple[Expr, list[Unknown]]]) -> dict[str, Expr]:
    """By Cramer's rule, which needs no pivot that is known not to vanish."""
    unknowns = {x.name: x for _, own in gaps.values() for x in own}
    rows = [gap.xreplace({x: unknowns[x.name] for x in own}) for gap, own in gaps.values()]
    matrix = [[row.diff(x) for x in unknowns.values()] for row in rows]
    rooted = [clause for clause in gaps if clause.kind == "roots"]
    if rooted or len(rows) != len(unknowns) or any(entry.has(Unknown) for row in matrix for entry in row):
        clause = next(iter(rooted or gaps))
        names = ", ".join(x.name for x in gaps[clause][1]) or "no new name"
        raise InputError(f"the equation at character {clause.start + 1} must have one unknown symbol, and has {names}")
    if len(rows) > _MOST_UNKNOWNS:
        raise UndecidedError(f"more than {_MOST_UNKNOWNS} linear equations are too many to solve in symbols")
    right = [-row.xreplace(dict.fromkeys(unknowns.values(), sympy.S.Zero)) for row in rows]
    below = _determinant(matrix)
    return {
        name: _determinant([[*row[:n], side, *row[n + 1 :]] for row, side in zip(matrix, right)]) / below
        for n, name in enumerate(unknowns)
    }


def _determinant(matrix: list[list[Expr]]) -> Expr:
    minors: dict[tuple[int, ...], Expr] = {(): sympy.S.One}

    def minor(columns: tuple[int, ...]) -> Expr:
        if columns not in minors:
            row = matrix[-len(columns)]
            terms = ((-1) ** n * row[c] * minor(columns[:n] + columns[n + 1 :]) for n, c in enumerate(columns))
            minors[columns] = sympy.Add(*terms)
        return minors[columns]

    return minor(tuple(range(len(matrix))))
