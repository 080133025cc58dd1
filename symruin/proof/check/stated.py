"""A user's formula as a statement about one state of a quantity. Each part of it is used or refused."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import sympy
from sympy import Basic, Expr, Symbol

from symruin.forms.guess import break_points
from symruin.forms.solution import U
from symruin.reading.formulas.builder import Builder, named, taken_exactly, with_rounded_floats
from symruin.reading.formulas.expressions import Value
from symruin.reading.formulas.grammar import Node, read_pieces
from symruin.solvers.problem import Problem
from symruin.support.errors import InputError, UndecidedError


@dataclass(frozen=True)
class Formula:
    """`body` is what the prover works on, and `typed` the same with nothing simplified. Both hold in `range`."""

    body: Expr
    typed: Expr
    range: Basic

    @classmethod
    def of(cls, expression: Expr) -> Formula:
        """Where no piece of a `Piecewise` applies, nothing is stated."""
        folded = sympy.piecewise_fold(expression) if expression.has(sympy.Piecewise) else expression
        if not isinstance(folded, sympy.Piecewise):
            return cls(expression, expression, sympy.true)
        return cls.of_pieces([(value, value, condition) for value, condition in folded.args])

    @classmethod
    def of_pieces(cls, pieces: Sequence[tuple[Expr, Expr, Basic]]) -> Formula:
        conditions = [condition for _, _, condition in pieces]
        body, typed = (sympy.Piecewise(*zip([p[n] for p in pieces], [*conditions[:-1], True])) for n in (0, 1))
        return cls(body, typed, sympy.Or(*conditions))

    @property
    def exact(self) -> Formula:
        return replace(self, body=taken_exactly(self.body))

    @property
    def relations(self) -> set[Basic]:
        return set(self.body.atoms(sympy.Rel) | self.range.atoms(sympy.Rel))

    def within(self, *conditions: Basic) -> Formula:
        return replace(self, range=sympy.And(self.range, *conditions))


def own_symbols(problem: Problem, expressions: Iterable[Basic]) -> tuple[dict[Symbol, Symbol], Basic]:
    """The quantity's symbol for each of the same name, and the range that the sign of u amounts to."""
    ours = {symbol.name: symbol for symbol in (*problem.symbols, U)}
    swaps = {s: ours[s.name] for e in expressions for s in e.free_symbols if s.name in ours}
    for symbol, own in swaps.items():
        whole = True if own == U and problem.discrete else None
        known = sympy.Dummy(positive=True, integer=whole).assumptions0 | own.assumptions0
        if extra := sorted(fact for fact, truth in symbol.assumptions0.items() if truth and not known.get(fact)):
            raise InputError(f"the symbol {symbol} is declared {extra[-1]}, which the model does not assume")
    above = any(symbol.is_zero is False for symbol, own in swaps.items() if own == U)
    return swaps, U > 0 if above else sympy.true


def read_formula(given: object, problem: Problem, state: int, values: Mapping[str, Value]) -> Formula:
    """`values` holds symbols that were fixed, which a formula may still name."""
    names = {**values, **{symbol.name: symbol for symbol in problem.symbols}, "u": U}
    if isinstance(given, Expr):
        if len({symbol.name for symbol in given.free_symbols}) < len(given.free_symbols):
            raise InputError("two different symbols have the same name")
        swaps = {symbol: named(symbol.name, names) for symbol in given.free_symbols}
        formula = Formula.of(with_rounded_floats(given.xreplace(swaps))).within(own_symbols(problem, [given])[1])
    elif isinstance(given, str | int | float | Fraction) and not isinstance(given, bool):
        try:
            formula = _from_text(str(given), problem, state, Builder(names))
        except RecursionError:
            raise InputError("is nested too deeply") from None
    else:
        raise InputError(f"expected text or a SymPy expression, found {type(given).__name__}")
    return replace(formula, body=_for_real(formula.body))


def _from_text(text: str, problem: Problem, state: int, builder: Builder) -> Formula:
    read, pieces = read_pieces(text), []
    for piece in read:
        where = sympy.true if piece.left is None else _left_side(piece.left, problem, state, builder)
        if piece is not read[-1] and piece.condition is None and where is sympy.true:
            raise InputError("only the last piece may go without a condition")
        condition = where if piece.condition is None else sympy.And(where, builder.condition(piece.condition))
        pieces.append((builder.value(piece.body), builder.value(piece.body, simplified=False), condition))
    _refuse_hidden([condition for _, _, condition in pieces], problem.discrete)
    formula = Formula.of_pieces(pieces)
    inner = Formula.of(formula.body)  # a Piecewise inside a piece may have a range of its own
    return replace(formula, body=inner.body).within(inner.range)


def _refuse_hidden(conditions: Sequence[Basic], discrete: bool) -> None:
    """The first piece that applies counts, so a piece that earlier ones cover whole would go unjudged."""
    if len(conditions) < 2 or any(condition.free_symbols - {U} for condition in conditions):
        return
    try:
        edges = sorted({sympy.S.Zero, *break_points(conditions)})
    except (UndecidedError, TypeError):
        return  # nothing is proved or confirmed with such a condition
    places = [*edges, edges[-1] + 1, *((a + b) / 2 for a, b in zip(edges, edges[1:]))]
    places = [sympy.floor(u) + step for u in edges for step in (0, 1)] if discrete else places
    taken: set[Expr] = set()
    for number, condition in enumerate(conditions, 1):
        own = {u for u in places if u >= 0 and condition.xreplace({U: u})}
        if own and own <= taken and condition is not sympy.true:
            raise InputError(f"piece {number} would never count, as earlier pieces cover its range")
        taken |= own


def _letters(problem: Problem) -> list[str]:
    """What the quantity may be called. Without a discount, phi is the probability of survival in many books."""
    event = problem.event
    if event.time_density:
        return ["w", "f"]
    narrowed = event.deficit_max is not None or event.surplus_max is not None
    return [
        "psi",
        "Psi",
        "f",
        *["phi", "varphi", "Phi", "m"] * problem.question.is_discounted,
        *["G", "F", "H"] * narrowed,
    ]


def _left_side(left: Node, problem: Problem, state: int, builder: Builder) -> Basic:
    """The range that the left side sets, as psi(0) does. It must be the quantity that is being judged."""
    event, stem = problem.event, left.text.partition("_")[0].rstrip("0123456789")
    index, judged = left.text[len(stem) :].removeprefix("_"), f"the options ask for the {in_words(problem)}"
    if stem not in (letters := _letters(problem)):
        raise InputError(f"the left side {left.text} may be another quantity: {judged}, written {letters[0]}(u)")
    pair = None if event.ruin_state is None else f"{state + 1}{event.ruin_state + 1}"
    if index not in ("", str(state + 1), problem.state_names[state], pair):
        raise InputError(f"the left side has the subscript {index}, but this is the formula for state {state + 1}")
    surplus, *others = left.parts or [Node("name", text="u")]
    amounts = [sympy.sympify(amount) for amount in event.amounts().values() if amount != 0]
    for number, other in enumerate(others, 2):
        try:
            value = builder.exact(other)
        except InputError:
            value = None
        if value in amounts:
            amounts.remove(value)
        else:
            raise InputError(f"argument {number} of the left side is set by no option, such as a horizon: {judged}")
    if (place := builder.exact(surplus)).is_negative or (place.has(U) and place != U):
        raise InputError(f"the left side is taken at {place}: write it for u, or for one value of u >= 0")
    return sympy.Eq(U, place)


def in_words(problem: Problem) -> str:
    words = str(problem.event)
    return words[0].lower() + words[1:]


def _for_real(formula: Expr) -> Expr:
    """With roots of exponentials in u carried out, which SymPy does only once it knows that u is real."""
    real = sympy.Dummy(real=True)
    return formula.replace(
        lambda node: node.is_Pow and isinstance(node.base, sympy.exp),
        lambda node: node.xreplace({U: real}).xreplace({real: U}),
    )
