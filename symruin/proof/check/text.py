"""One text of a user, from its clauses to the formulas that it states under a choice of roots."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import sympy
from sympy import Basic, Expr

from symruin.forms.guess import break_points
from symruin.forms.solution import U
from symruin.proof.check.formula import Formula
from symruin.proof.check.left import Left, read_left, stem_of
from symruin.proof.check.roles import Casting, Piece, Roles
from symruin.proof.check.roots import OPERATORS, Choice
from symruin.proof.check.supplied import supplied_functions, supplied_names
from symruin.reading.formulas.builder import Builder, Rounded
from symruin.reading.formulas.clauses import Clause, read_clauses
from symruin.reading.formulas.expressions import Value
from symruin.reading.formulas.notation import MEAN
from symruin.reading.formulas.sheets import as_clauses, is_sheet
from symruin.reading.formulas.tree import Node
from symruin.reading.formulas.vocabulary import SURPLUS_LETTERS
from symruin.solvers.problem import Problem
from symruin.support.errors import InputError, UndecidedError


def one_each(states: int, count: int) -> InputError:
    return InputError(f"give {states} formula{'s' * (states > 1)}, one for each state, not {count}")


class Text:
    """`state` is the one that it is for by its place in the list, if any."""

    def __init__(self, text: str, place: str, state: int | None, problem: Problem, names: Mapping[str, Value]) -> None:
        self.place, self.state, self.problem, self.is_sheet = place, state, problem, is_sheet(text)
        self.builder, self.roles = Builder(names), Roles()
        with _shallow():
            self.clauses = as_clauses(text, names) if self.is_sheet else read_clauses(text.strip(), names)
        self.lefts: list[Left] = []
        self.everywhere: list[Node] = []
        self.equations: list[Clause] = []
        self.guards: list[Node] = []

    @contextlib.contextmanager
    def reading(self) -> Iterator[None]:
        try:
            with _shallow():
                yield
        except InputError as error:
            raise error if error.place or self.place == "formula" else InputError(error.cause, self.place) from None

    def cast(self, casting: Casting, count: int) -> None:
        # The left sides name the surplus, and only then is u = 0 known for a range.
        lefts = [left for piece in casting.roles(self.clauses).pieces for left in piece.lefts]
        bound = {name: x for left in lefts for name, x in read_left(left, self.problem, self.builder).names.items()}
        written = {node.text for clause in self.clauses for side in clause.sides for node in side.walk()}
        for name, value in bound.items():
            if value != U and value.is_Symbol and value.name in written:
                raise InputError(f"the left side has {name} where the options and the formula have {value}")
        if U not in bound.values():
            free = (x for x in SURPLUS_LETTERS if x in written and x not in self.builder.names)
            bound["u" if lefts else next(free, "u")] = U
        self.roles = casting.knowing(bound).roles(self.clauses)
        for piece in self.roles.pieces:
            own = [read_left(left, self.problem, self.builder) for left in piece.lefts] or [Left()]
            self.lefts.append(max(own, key=lambda left: left.surplus is not None))
            left, states = self.lefts[-1], len(self.problem.state_names)
            if left.state is None and left.index is None and self.state is None:
                raise one_each(states, count)
            if self.state is not None and left.state not in (None, self.state):
                cause = f"the left side has the subscript {left.state + 1}"
                raise InputError(f"{cause}, but this is the formula for state {self.state + 1}")
        own_letters = {stem_of(left.text) for left in lefts if len(left.parts) == 1}
        functions: Mapping[str, Callable[..., Expr]] = supplied_functions(self.problem, own_letters)
        means = supplied_names(self.problem) if MEAN in written else {}
        self.builder = Builder({**self.builder.names, **bound, **means}, functions)

    def sort_conditions(self) -> None:
        """Those that speak of names to be solved for define or single out these. The rest narrow the claim."""
        self.equations += self.roles.roots
        indices = {left.index for left in self.lefts}
        for piece in self.roles.pieces:
            piece.conditions = [part for node in piece.conditions for part in self._narrowing(node, "for", indices)]
        for clause in self.roles.others:
            self.everywhere += self._narrowing(clause.condition, clause.lead, indices, clause.start)

    def _narrowing(self, node: Node, lead: str, indices: set[str | None], start: int = 0) -> list[Node]:
        if node.kind == "and":
            return [each for part in node.parts for each in self._narrowing(part, lead, indices, start)]
        names = {part.text for part in node.walk() if part.is_name}
        if names & indices:
            return [node]
        if node.kind in ("or", "steps") and any(
            key.endswith(f"_{x}") for x in names for key in self.builder.definitions
        ):
            return []  # the range of an index, as in A_j = …, j = 1, 2
        if node.kind not in OPERATORS:
            return [node]
        probe = replace(self.builder, unknowns={}, used=set())
        sides = [probe.value(part) for part in node.parts]
        self.builder.used.update(probe.used)
        if any(side.has(U) for side in sides):
            return [node]
        if probe.unknowns and node.kind == "=":
            self.equations.append(Clause("chain", "where", start, node.parts, ("=",)))
        elif probe.unknowns or (node.kind in "=≈" and lead != "for" and not self._fixes_a_symbol(node)):
            self.guards.append(node)
        else:
            return [node]
        return []

    def _fixes_a_symbol(self, node: Node) -> bool:
        """So does c = 2λμ. But the second equation in R = a = b is claimed, and not assumed."""
        chained = any(node.parts[0] is each.body for each in self.builder.definitions.values())
        defined = any(part.text in self.builder.definitions for part in node.parts)
        return node.kind == "=" and not chained and not defined and not self.is_sheet

    def formulas(self, choice: Choice) -> Iterator[tuple[int, Formula]]:
        builder = replace(self.builder, names={**self.builder.names, **choice.values})
        for state in range(len(self.problem.state_names)):
            layers: dict[tuple[str, int], list[list[tuple[Expr, Expr, Basic]]]] = {}
            for piece, left in self._with_lefts(builder):
                if state == (self.state if left.state is None else left.state) or (left.index and self.state is None):
                    own = replace(builder, bound={left.index: sympy.Integer(state + 1)} if left.index else {})
                    where = self._where(piece, left, own)
                    for number, (sign, side) in enumerate(piece.rights):
                        built = own.value(side), own.value(side, simplified=False), where
                        if left.surplus and built[0].has(U) and own.exact(left.surplus) != U:
                            raise InputError("the left side is taken at one surplus, but the formula still names it")
                        if sign == "≈" and not built[0].has(Rounded) and not self.is_sheet:
                            raise InputError("an approximation without decimals says nothing that could be judged")
                        self._refuse_hidden_rows(side, own)
                        self._enter(layers.setdefault((sign, number), [[]]), built, piece)
            for (sign, _), own_layers in layers.items():
                for pieces in own_layers:
                    formula = Formula.of_pieces(pieces, OPERATORS[sign])
                    _ = formula.exact  # refuses a tower of decimals
                    yield state, formula.within(*map(own.condition, self.everywhere))

    def _with_lefts(self, builder: Builder) -> Iterator[tuple[Piece, Left]]:
        """In "psi(0) = a if c > 1; b otherwise", cases of the parameters alone stay at the left side's surplus."""
        place = None
        for piece, left in zip(self.roles.pieces, self.lefts):
            in_u = not left.index and any(builder.condition(each).has(U) for each in piece.conditions)
            if piece.lefts:
                place = left.surplus if piece.conditions and not in_u else None
            yield piece, replace(left, surplus=place) if place and not piece.lefts and not in_u else left

    def _where(self, piece: Piece, left: Left, builder: Builder) -> Basic:
        nodes = [node for condition in (*piece.conditions, *self.everywhere) for node in condition.walk()]
        if not self.problem.discrete and any(n.kind == "steps" and builder.exact(n.parts[0]).has(U) for n in nodes):
            raise InputError("the surplus of a continuous model does not go in steps: give a range such as u >= 0")
        place = U if left.surplus is None else builder.exact(left.surplus)
        if place.is_negative or (place.has(U) and place != U):
            raise InputError(f"the left side is taken at {place}: write it for u, or for one value of u >= 0")
        return sympy.And(sympy.Eq(U, place), *map(builder.condition, piece.conditions))

    def _enter(
        self, layers: list[list[tuple[Expr, Expr, Basic]]], built: tuple[Expr, Expr, Basic], piece: Piece
    ) -> None:
        """The first piece that applies counts. One that would never count is a statement of its own, or is refused."""
        earlier = [condition for _, _, condition in layers[-1]]
        # A piece after "else" or before "otherwise" may be meant for u < 0, but a whole statement is not.
        own = U >= 0 if built[2] is sympy.true and piece.lefts and not piece.otherwise else built[2]
        if any(each is sympy.true for each in earlier):
            cause = "only the last piece may go without a condition"
        elif _is_hidden(own, earlier, self.problem.discrete):
            cause = f"piece {len(earlier) + 1} would never count, as earlier pieces cover its range"
        else:
            layers[-1].append(built)
            if piece.lefts and not piece.otherwise and any(_covered(built[2], earlier, self.problem.discrete)):
                layers.insert(0, [(*built[:2], built[2] & sympy.Or(*earlier))])  # it is claimed there too
            return
        if not piece.lefts or piece.otherwise:
            raise InputError(cause)
        layers.append([built])

    def _refuse_hidden_rows(self, node: Node, builder: Builder) -> None:
        if node.kind == "pieces":
            conditions = [builder.condition(each) for each in node.parts[1::2]]
            for number, condition in enumerate(conditions):
                if _is_hidden(condition, conditions[:number], self.problem.discrete):
                    raise InputError(f"case {number + 1} would never count, as earlier cases cover its range")
        for part in node.parts if node.kind != "binder" else ():
            self._refuse_hidden_rows(part, builder)

    def names_the_quantity(self) -> bool:
        """Whether a right side took a value of it, or of ruin or survival, from the model."""
        own = {"psi", "phi", *(stem_of(left.text) for piece in self.roles.pieces for left in piece.lefts)}
        return any(stem_of(name) in own for name in self.builder.used & self.builder.supplied.keys())

    def refuse_unused(self, used: set[str], found: Collection[str]) -> None:
        """A slip in a name must not turn a condition into a definition that nothing heeds.

        `found` has the names that equations were solved for.
        """
        solved = {node.text for each in self.equations for side in each.sides for node in side.walk() if node.is_name}
        for name in [] if self.is_sheet else self.roles.definitions:
            paired = any(other.partition("_")[0] == name.partition("_")[0] for other in used if "_" in other)
            if name not in used and not ("_" in name and paired):
                raise InputError(f"{name} is defined, but the formula does not use it")
        probe = replace(self.builder, unknowns={}, used=set())
        for piece in self.roles.pieces if self.equations and not self.is_sheet else []:
            for _, side in piece.rights:
                with contextlib.suppress(InputError):
                    probe.value(side)
        if self.roles.pieces and solved and not self.is_sheet and not probe.unknowns and self.state in (None, 0):
            raise InputError(
                f"the formula uses no name that the equation at character {self.equations[0].start + 1} gives"
            )
        names = [{node.text for side in each.sides for node in side.walk()} for each in self.equations]
        for clause, own in zip(self.equations, names) if not self.is_sheet else ():
            for name in sorted(own.intersection(found) - used) if clause.kind == "chain" else ():
                if sum(name in other for other in names) == 1:
                    raise InputError(f"the equation at character {clause.start + 1} gives {name}, which nothing uses")


@contextlib.contextmanager
def _shallow() -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise InputError("is nested too deeply") from None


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
