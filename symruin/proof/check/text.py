"""One text of a user, with its clauses sorted into pieces, names, equations and ranges."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace

import sympy
from sympy import Expr

from symruin.forms.solution import U
from symruin.maths.symbolic.exponomials import linear_slope
from symruin.maths.symbolic.normal import is_zero
from symruin.proof.check.left import Left, additions, read_left, stem_of
from symruin.proof.check.pieces import refuse_contradiction
from symruin.proof.check.roles import Casting, Roles, share_ranges
from symruin.proof.check.roots import OPERATORS
from symruin.proof.check.supplied import Ultimate, glossed, supplied_functions, supplied_names
from symruin.reading.formulas.builder import Builder, Rounded, Unknown
from symruin.reading.formulas.clauses import Clause, read_clauses
from symruin.reading.formulas.expressions import Value
from symruin.reading.formulas.notation import MEAN
from symruin.reading.formulas.sheets import as_clauses, is_sheet
from symruin.reading.formulas.tree import ZERO, Node
from symruin.reading.formulas.vocabulary import SURPLUS_LETTERS
from symruin.solvers.problem import Problem
from symruin.support.errors import InputError


def one_each(states: int, count: int) -> InputError:
    return InputError(f"give {states} formula{'s' * (states > 1)}, one for each state, not {count}")


class Text:
    """`state` is the one that it is for by its place in the list, if any."""

    def __init__(
        self, text: str, place: str, state: int | None, problem: Problem, names: Mapping[str, Value], ordinary: bool
    ) -> None:
        self.place, self.state, self.problem, self.is_sheet = place, state, problem, is_sheet(text)
        self.builder, self.roles = Builder(names), Roles()
        with _shallow():
            self.clauses = as_clauses(text, names) if self.is_sheet else read_clauses(text.strip(), names, ordinary)
        self.lefts: list[Left] = []
        self.heads: list[Left] = []  # of each piece's first left side
        self.everywhere: list[Node] = []
        self.equations: list[Clause] = []
        self.guards: list[Node] = []
        self.outright: set[str] = set()  # names that an equation leaves one value, so that a condition cannot choose
        self.fixed: dict[str, Expr] = {}  # letters of the left side for what an option sets to a number
        self.is_in_doubt = False  # whether a range may be for one formula or for several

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
        bound: dict[str, Expr] = {}
        for name, value in (x for left in lefts for x in read_left(left, self.problem, self.builder).names.items()):
            if bound.setdefault(name, value) != value:
                raise InputError(f"{name} stands for {bound[name]} on one left side, and for {value} on another")
        written = {node.text for clause in self.clauses for side in clause.sides for node in side.walk()}
        for name, value in bound.items():
            if value != U and value.is_Symbol and value.name in written:
                raise InputError(f"the left side has {name} where the options and the formula have {value}")
        self.fixed = {name: value for name, value in bound.items() if value.is_number}
        if U not in bound.values():
            free = (x for x in SURPLUS_LETTERS if x in written and x not in self.builder.names)
            bound["u" if lefts else next(free, "u")] = U
        self.roles = casting.knowing(bound).roles(self.clauses)
        for piece in self.roles.pieces:
            own = [read_left(left, self.problem, self.builder) for left in piece.lefts] or [Left()]
            self.heads.append(own[0])
            self.lefts.append(max(own, key=lambda left: left.surplus is not None))
            left, states = self.lefts[-1], len(self.problem.state_names)
            others = {name for name, x in bound.items() if x == U} - {name for each in own for name in each.names}
            if U in left.names.values() and any(x.text in others for side in piece.sides for x in side.walk()):
                raise InputError("one formula names the surplus by two letters")
            if left.state is None and left.index is None and self.state is None:
                raise one_each(states, count)
            if self.state is not None and left.state not in (None, self.state):
                cause = f"the left side has the subscript {left.state + 1}"
                raise InputError(f"{cause}, but this is the formula for state {self.state + 1}")
        own_names = {left.text for left in lefts if len(left.parts) == 1}
        named = (x for left in lefts for x in (left.text.partition("_")[2], *(part.text for part in left.parts[1:])))
        added = next((name for name in named if self.builder.names.get(name) in additions(self.problem)), "")
        functions: Mapping[str, Callable[..., Expr]] = supplied_functions(self.problem, own_names, added)
        means = supplied_names(self.problem) if MEAN in written else {}
        self.builder = Builder({**self.builder.names, **bound, **means}, functions)
        for clause in self.roles.glosses:
            self._gloss(clause.subjects[0], clause.signs[0], written)

    def _gloss(self, name: Node, words: str, written: Collection[str]) -> None:
        """It gives a new name its value. A name that has one must be what it is called."""
        meanings = glossed(self.problem, words)
        probe = replace(self.builder, definitions=self.roles.definitions, unknowns={}, used=set())
        if not isinstance(value := probe.exact(name), Unknown):
            if not any(is_zero(value - each) for each in meanings):
                raise InputError(f"{name.text} is called the {words}, but in the model that is {meanings[0]}")
        elif len(meanings) > 1:
            raise InputError(f"the {words} may be {meanings[0]} or {meanings[1]}: say 'relative', or give its value")
        elif name.text not in written:
            raise InputError(f"{name.text} is defined, but the formula does not use it")
        else:
            self.builder = replace(self.builder, names={**self.builder.names, name.text: meanings[0]})

    def sort_conditions(self, sharing: bool) -> None:
        """Those that speak of names to be solved for define or single out these. The rest narrow the claim."""
        self._refuse_misleading()
        self.equations += self.roles.roots
        self.outright = set(self._given_outright())
        indices = {left.index for left in self.lefts}
        for piece in self.roles.pieces:
            piece.conditions = [part for node in piece.conditions for part in self._narrowing(node, "for", indices)]
        for clause in self.roles.others:
            owner = None if self.is_sheet else self.roles.owner(clause)
            for node in self._narrowing(clause.condition, clause.lead, indices, clause.start):
                in_u = any(self.builder.names.get(part.text) == U for part in node.walk() if part.is_name)
                is_own = owner is not None and (in_u or clause.lead == "for")
                self.is_in_doubt |= is_own
                (owner.conditions if owner and is_own and not sharing else self.everywhere).append(node)
        if sharing:
            self.is_in_doubt |= share_ranges(self.roles.pieces)

    def _given_outright(self) -> Iterator[str]:
        stated = [*(x for p in self.roles.pieces for x in p.conditions), *(c.condition for c in self.roles.others)]
        for node in (part for each in stated for part in conjuncts(each) if part.kind == "="):
            probe = replace(self.builder, unknowns={}, used=set())
            with contextlib.suppress(InputError):
                left, right = map(probe.exact, node.parts)
                for name, x in probe.unknowns.items() if probe.unknowns and len(probe.unknowns) == 1 else ():
                    if linear_slope(sympy.fraction(sympy.together(left - right))[0], x) is not None:
                        yield name

    def _narrowing(self, node: Node, lead: str, indices: set[str | None], start: int = 0) -> list[Node]:
        if node.kind == "and":
            return [each for part in node.parts for each in self._narrowing(part, lead, indices, start)]
        names = {part.text for part in node.walk() if part.is_name}
        if names & indices:
            states = len(self.problem.state_names)
            listed = (x.parts[1] for x in node.walk() if x.kind == "=" and x.parts[0].text in indices)
            if stray := [x.text for x in listed if x.is_whole and not 1 <= int(x.text) <= states]:
                raise InputError(f"there is no state {stray[0]}: states run from 1 to {states}")
            return [node]
        if _lists_numbers(node) and any(
            key.endswith(f"_{x}") for x in names - self.builder.names.keys() for key in self.builder.definitions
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
        elif probe.unknowns and node.kind != "≈" and probe.unknowns.keys() <= self.outright:
            return [node]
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

    def approximate(self) -> set[Rounded]:
        """The decimals that are given to a name by ≈."""
        sides = (
            c.sides[1] for c in self.clauses if c.signs[:1] == ("≈",) and c.sides[0].text in self.roles.definitions
        )
        return {self.builder.decimals[id(x)] for side in sides for x in side.walk() if id(x) in self.builder.decimals}

    def _refuse_misleading(self) -> None:
        """Steps of what is not whole, a doubtful Phi and cases that hold nowhere, in definitions and integrals too."""
        meant = {
            *self.builder.definitions,
            *self.builder.supplied,
            *(x.text for p in self.roles.pieces for x in p.lefts),
        }
        probe = replace(self.builder, unknowns={}, used=set())
        for node in (node for clause in self.clauses for side in clause.sides for node in side.walk()):
            member = self.builder.names.get(node.parts[0].text) if node.kind == "steps" else None
            if member == U and not self.problem.discrete:
                raise InputError("the surplus of a continuous model does not go in steps: give a range such as u >= 0")
            if member in self.problem.symbols and not sympy.S(member).is_integer:
                raise InputError(f"{member} does not go in steps: give it a range such as {member} >= 1, or one value")
            normal = node.kind == "call" and node.text == "Phi" and "Phi" not in meant
            if normal and (node.parts[0] == ZERO or self.builder.names.get(node.parts[0].text) == U):
                raise InputError(f"Phi, at character {node.start + 1}, may be survival or the normal law: define it")
            for number, condition in enumerate(node.parts[1::2] if node.kind == "pieces" else (), 1):
                try:
                    parts = [probe.condition(each) for each in conjuncts(condition)]
                except InputError:  # it needs an index or a parameter, and is read once that has a value
                    continue
                refuse_contradiction(parts, f"case {number}")

    def names_the_quantity(self) -> bool:
        """Whether a right side took a value of it, or of ruin or survival, from the model."""
        own = {"psi", "phi", *(stem_of(left.text) for piece in self.roles.pieces for left in piece.lefts)}
        return any(stem_of(name) in own for name in self.builder.used & self.builder.supplied.keys())

    def names_ultimate_ruin(self) -> bool:
        return any(isinstance(self.builder.supplied.get(name), Ultimate) for name in self.builder.used)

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
            for side in piece.sides:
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


def conjuncts(condition: Node) -> list[Node]:
    return [x for part in condition.parts for x in conjuncts(part)] if condition.kind == "and" else [condition]


def _lists_numbers(condition: Node) -> bool:
    return condition.kind == "steps" or (condition.kind == "or" and all(x.kind == "=" for x in condition.parts))
