"""What a symbol's own SymPy assumptions allow, and one symbol for each name."""

from __future__ import annotations

import random
from collections.abc import Callable, Hashable, Iterable, Sequence, Set

import sympy
from sympy import Expr, Symbol

from symruin.maths.symbolic.substitution import parts_of
from symruin.support.errors import InputError

Point = dict[Symbol, Expr]

KINKS = (  # functions that may bend or jump, and so keep one value over a whole range
    *(sympy.Piecewise, sympy.KroneckerDelta, sympy.Abs, sympy.Max, sympy.Min),
    *(sympy.floor, sympy.ceiling, sympy.frac, sympy.Mod, sympy.sign, sympy.Heaviside),
)

_SIGN_WORDS = {
    "zero": "== 0",
    "positive": "> 0",
    "negative": "< 0",
    "nonnegative": ">= 0",
    "nonpositive": "<= 0",
    "nonzero": "!= 0",
}
_KINDS = ("prime", "composite", "odd", "even", "integer", "noninteger", "rational", "irrational")


class Widened(Exception):
    """Something came to light that bears on the whole case, which must be judged afresh."""


def name_of(node: Expr) -> Hashable:
    """What identifies a node: a symbol is known by its name, whatever its assumptions."""
    return node.name if type(node) is Symbol else node


class Symbols:
    """For each name, the symbol that has the assumptions of all its namesakes."""

    def __init__(self) -> None:
        self._by_name: dict[Hashable, Symbol] = {}

    def learn(self, symbols: Iterable[Symbol]) -> bool:
        """Whether a name that was known has gained an assumption."""
        gained = False
        for symbol in symbols:
            known = self._by_name.setdefault(name_of(symbol), symbol)
            if known != symbol and (merged := _merged(known, symbol)) != known:
                self._by_name[symbol.name], gained = merged, True
        return gained

    def __call__(self, symbol: Symbol) -> Symbol:
        if self.learn([symbol]):
            raise Widened
        return self._by_name[name_of(symbol)]


def _merged(one: Symbol, other: Symbol) -> Symbol:
    first, second = one.assumptions0, other.assumptions0
    if all(first.get(fact, truth) == truth for fact, truth in second.items()):
        try:
            return Symbol(one.name, **(first | second))
        except ValueError:  # SymPy found the two sets inconsistent
            pass
    raise InputError(f"two symbols are named {one}, and no value suits both: {in_words(one)}, and {in_words(other)}")


def in_words(symbol: Symbol) -> str:
    """The range of a symbol. One without assumptions ranges over the reals."""
    sign = _sign_words(symbol)
    kind = next((fact for fact in _KINDS if getattr(symbol, f"is_{fact}")), "" if sign else "real")
    return f"{'complex' if may_be_complex(symbol) else kind} {symbol} {sign}".strip()


def _sign_words(symbol: Symbol) -> str:
    return next((words for fact, words in _SIGN_WORDS.items() if getattr(symbol, f"is_{fact}")), "")


def may_be_complex(symbol: Symbol) -> bool:
    return bool(symbol.is_complex and not symbol.is_real) or symbol.is_real is False


def sign_conditions(symbol: Symbol, value: Expr) -> list[sympy.Rel]:
    """What the sign of a symbol asks of a value that takes its place."""
    words = _sign_words(symbol)
    return [sympy.Rel(value, 0, words.split()[0], evaluate=False)] if words else []


def admits(symbol: Symbol, value: Expr) -> bool:
    """Whether a rational number meets every assumption of the symbol."""
    return all(getattr(value, f"is_{fact}", None) == truth for fact, truth in symbol.assumptions0.items())


def always_admits(symbol: Symbol, value: Expr, signs: Callable[[Expr], Set[int]]) -> bool:
    """Whether an expression, whose possible `signs` are known, is shown to be of the symbol's sign and kind."""
    barred = {1: symbol.is_positive, 0: symbol.is_zero, -1: symbol.is_negative}
    if _sign_words(symbol) and any(barred[sign] is False for sign in signs(value)):
        return False
    return has_kind(symbol, value)


def has_kind(symbol: Symbol, value: Expr) -> bool:
    """Whether an expression is shown to be whole, even and so on, if the symbol is."""
    return all(getattr(value, f"is_{fact}") for fact in _KINDS if getattr(symbol, f"is_{fact}"))


def is_discrete(symbol: Symbol) -> bool:
    """Whether the symbol asks more of a value than to be real and of some sign."""
    return any(getattr(symbol, f"is_{fact}") for fact in _KINDS)


def steps_out(symbol: Symbol) -> bool:
    """Whether a step of 1 may leave the kind that it is declared to be."""
    return any(getattr(symbol, f"is_{fact}") for fact in ("even", "odd", "prime", "composite", "zero"))


def may_rest(value: Expr) -> bool:
    """Whether it may be 0 other than as a limit of values that are not, as m − n may if these are whole."""
    whole = (is_discrete(x) if x.is_Symbol else x.is_Function and x.is_integer for x in parts_of(value))
    return any(whole) or value.has(*KINKS)


def sample(symbols: Sequence[Symbol], generator: random.Random, attempt: int) -> Point:
    """Distinct small numbers at first, so that a counterexample is easy to follow; later a wide range."""
    point: Point = {}
    for symbol in symbols:
        for tries in range(200):
            value = sympy.S.Zero if symbol.is_zero else _draw(symbol, generator, attempt, point, tries)
            if admits(symbol, value):
                break
        else:
            raise InputError(f"no rational value meets the assumptions of the symbol {symbol}: {in_words(symbol)}")
        point[symbol] = value
    return point


def _draw(symbol: Symbol, generator: random.Random, attempt: int, taken: Point, tries: int) -> Expr:
    if symbol.is_integer:
        reach = 4 + attempt % 9 + tries // 4 + (attempt // 4 if attempt >= 30 and attempt % 4 == 3 else 0)
        value = sympy.Integer(generator.randint(int(bool(symbol.is_positive)), min(reach, 200)))
    else:
        for _ in range(20):
            value = sympy.Rational(generator.randint(1, 9), generator.choice((1, 1, 2, 3, 5)))
            value *= sympy.Integer(10) ** generator.randint(-2, 2) if attempt >= 30 and attempt % 2 else 1
            if value not in taken.values():
                break
    return value if symbol.is_nonnegative or generator.random() < 0.5 else -value


def moved_between(borders: Sequence[Expr], point: Point, generator: random.Random) -> Point:
    """The point with one symbol moved to between two neighbouring borders that are linear in it, however close."""
    symbol = generator.choice(sorted(point, key=str))
    others, ends = {s: value for s, value in point.items() if s != symbol}, {sympy.S.Zero}
    for border in borders:
        line = sympy.fraction(sympy.together(border.xreplace(others)))[0]
        if (slope := line.diff(symbol)).is_Rational and slope:
            ends.add(-line.xreplace({symbol: sympy.S.Zero}) / slope)
    ordered = sorted(end for end in ends if end.is_Rational)
    low, high = generator.choice(list(zip(ordered, [*ordered[1:], 2 * ordered[-1] + 1])))
    value = low + (high - low) * sympy.Rational(generator.randint(1, 6), 7)
    return point | {symbol: value} if admits(symbol, value) else point


def moved_onto(walls: Sequence[Expr], point: Point) -> Point:
    """The point with one symbol moved for each wall that is linear in one, so that the wall is 0."""
    moved: set[Symbol] = set()
    for wall in walls:
        for symbol in sorted(wall.free_symbols - moved, key=str):
            line = sympy.fraction(sympy.together(wall.xreplace({s: v for s, v in point.items() if s != symbol})))[0]
            slope = line.diff(symbol)
            if slope.is_Rational and slope and admits(symbol, value := -line.xreplace({symbol: sympy.S.Zero}) / slope):
                point, moved = point | {symbol: value}, moved | {symbol}
                break
    return point
