"""Matrices of any size in statements. A matrix equation means that of its entry in row i and column j."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

import sympy
from sympy import Expr, Symbol

from symruin.proof.claims.branches import stand_in
from symruin.proof.claims.glossary import branches_of, called, expression, outermost, put, uncaptured
from symruin.proof.claims.notation import Subscripted, function
from symruin.support.errors import InputError

Range = tuple[Expr, Expr] | None  # None for the single row or column of a vector
Shape = tuple[Range, Range]

ROW, COLUMN = sympy.symbols("i j", integer=True)
_MOST_REWRITES = 500


class Block(Subscripted):
    is_commutative = False
    shape: Shape
    entry: Callable[..., Expr]


def matrix(
    name: str, entry: Callable[..., Expr], rows: Range = None, columns: Range = None, latex: str | None = None
) -> sympy.FunctionClass:
    """A matrix whose entries are `entry(row, column, *arguments)`, for the rows and columns from one end to the other.

    A vector has only `rows` or only `columns`. Call it for its value, as in `P()` or `L(s)`, and write 1 for the
    identity and `** -1` for an inverse.

    >>> from sympy import Symbol
    >>> from symruin.proof import Claim, equal, function, matrix
    >>> m = Symbol("m", integer=True, positive=True)
    >>> P = matrix("P", function("p", 2), (1, m), (1, m))()
    >>> equal((1 - P) ** -1, 1 + P * (1 - P) ** -1).lhs.is_commutative
    False
    """
    shape = tuple(ends and tuple(expression(end, name) for end in ends) for ends in (rows, columns))
    if shape == (None, None) or any(ends is not None and len(ends) != 2 for ends in shape):
        raise InputError("give the first and the last of its rows, its columns or both", name)
    return type(name, (Block, function(name, 0, latex)), {"shape": shape, "entry": staticmethod(entry)})


def has_matrices(statement: object) -> bool:
    return isinstance(statement, sympy.Basic) and statement.has(Block)


class _Word(NamedTuple):
    """A number times a product of matrices and inverses, inside some sums, integrals or limits."""

    factor: Expr
    letters: tuple[Expr, ...] = ()
    ranges: tuple[tuple[type, Symbol, Expr, Expr], ...] = ()


def _words(node: Expr) -> list[_Word]:
    if not node.has(Block):
        return [_Word(node)] * (node != 0)
    if node.is_Add:
        return [word for part in node.args for word in _words(part)]
    if isinstance(node, Block) or (node.is_Pow and node.exp == -1):
        return [_Word(sympy.S.One, (node,))]
    if isinstance(node, sympy.Sum | sympy.Integral):
        body, variable, low, high = outermost(node)
        v = sympy.Dummy(variable.name, **{"integer" if isinstance(node, sympy.Sum) else "real": True})
        return [
            _Word(w.factor, w.letters, (*w.ranges, (node.func, v, low, high))) for w in _words(put(body, {variable: v}))
        ]
    if isinstance(node, sympy.Limit):
        body, variable, *approach = node.args
        v = sympy.Dummy(variable.name, **{"integer" if variable.is_integer else "real": True})
        return [
            _Word(w.factor, w.letters, (*w.ranges, (node.func, v, *approach))) for w in _words(put(body, {variable: v}))
        ]
    if not node.is_Mul and not (node.is_Pow and node.exp.is_Integer):
        raise InputError(f"matrices may be added, multiplied, inverted and summed, so {node} has no meaning")
    found = [_Word(sympy.S.One)]
    for part in node.args if node.is_Mul else [node.base ** sympy.sign(node.exp)] * abs(int(node.exp)):
        found = [
            _Word(a.factor * b.factor, a.letters + b.letters, a.ranges + b.ranges) for a in found for b in _words(part)
        ]
    return found


def shape_of(node: Expr) -> Shape:
    shapes = set()
    for word in _words(node):
        parts = [letter.shape if isinstance(letter, Block) else _square(letter.base) for letter in word.letters]
        if any(a[1] != b[0] for a, b in zip(parts, parts[1:])):
            raise InputError(f"the sizes in {sympy.Mul(*word.letters)} do not fit")
        shapes.add((parts[0][0], parts[-1][1]) if parts else None)
    (shape, *others) = sorted(shapes - {None}, key=str) or [(None, None)]
    if others or shape is None or (None in shapes and shape[0] != shape[1]):
        raise InputError(f"the terms of {node} differ in size")
    return shape


def _square(node: Expr) -> Shape:
    if (shape := shape_of(node))[0] != shape[1]:
        raise InputError(f"{node} is not square, so it has no inverse")
    return shape


def _cancelled(words: list[_Word]) -> list[_Word]:
    """Next to the inverse of A, the longest word of A is written by means of the others."""
    waiting, done = list(words), []
    for _ in range(_MOST_REWRITES):
        if not waiting:
            break
        word = waiting.pop()
        if (shorter := _shortened(word)) is None:
            done.append(word)
        else:
            waiting += shorter
    return done + waiting


def _shortened(word: _Word) -> list[_Word] | None:
    for n, letter in enumerate(word.letters):
        if isinstance(letter, Block):
            continue
        *rest, lead = sorted(_words(letter.base), key=lambda w: (len(w.letters), str(w.letters)))
        if lead.ranges or not lead.factor.is_Rational or any(w.letters == lead.letters for w in rest):
            continue
        size = len(lead.letters)
        for start, end, beside in (
            (n, n + size + 1, (letter, *lead.letters)),
            (n - size, n + 1, (*lead.letters, letter)),
        ):
            if start >= 0 and word.letters[start:end] == beside:
                parts = [_Word(sympy.S.One), *(_Word(-w.factor, (letter, *w.letters), w.ranges) for w in rest)]
                if not any(w.ranges for w in parts):
                    before, after = word.letters[:start], word.letters[end:]
                    turned = [w.letters if start == n else w.letters[1:] + w.letters[:1] for w in parts]
                    return [
                        _Word(word.factor * w.factor / lead.factor, before + t + after, word.ranges)
                        for w, t in zip(parts, turned)
                    ]
    return None


def _entry(words: list[_Word], row: Expr | None, column: Expr | None) -> Expr:
    total = []
    for factor, letters, ranges in words:
        value, at, inner = factor, row, []
        for n, letter in enumerate(letters):
            ends = shape_of(letter)[1]
            to = column if n == len(letters) - 1 else ends and sympy.Dummy("k", integer=True)
            inner += [(sympy.Sum, to, *ends)] if ends and n < len(letters) - 1 else []
            value, at = value * _single(letter, at, to), to
        if not letters and row is not None:
            value *= sympy.Piecewise((1, sympy.Eq(row, column)), (0, True))
        for kind, v, low, high in (*inner, *ranges):
            value = kind(value, v, low, high) if kind is sympy.Limit else kind(value, (v, low, high))
        total.append(value)
    return sympy.Add(*total)


def _single(letter: Expr, row: Expr | None, column: Expr | None) -> Expr:
    indices = [index for index in (row, column) if index is not None]
    if isinstance(letter, Block):
        arguments = [*indices, *letter.args]
        value = called(letter.entry, arguments, f"an entry of {letter.func}")
        if any(each.free_symbols for each in arguments):
            _check_formula(letter.func, *map(stand_in, arguments, itertools.count()))
        return uncaptured(letter.entry, arguments, value)
    if (ends := shape_of(letter)[0]) is None:
        return 1 / _entry(_words(letter.base), None, None)
    # Each argument and each factor with a symbol becomes a parameter, so that giving them values keeps the function.
    values: list[Expr] = []

    def general(node: Expr) -> Expr:
        if node.has(Block) and not isinstance(node, Block | sympy.Sum | sympy.Integral):
            return node.func(*(part if part.is_Rational else general(part) for part in node.args))
        parts = (
            node.args if isinstance(node, Block) else sorted(node.free_symbols, key=str) if node.has(Block) else [node]
        )
        names = [_parameter(len(values) + n) for n in range(len(parts))]
        values.extend(parts)
        return (
            node.func(*names)
            if isinstance(node, Block)
            else put(node, dict(zip(parts, names)))
            if node.has(Block)
            else names[0]
        )

    inverse = _inverse(general(letter.base))
    return inverse(row, column, *ends, *values)


@lru_cache(maxsize=2000)
def _check_formula(block: type[Block], *arguments: Expr) -> None:
    """Entries are asked for at symbols, for which Python's `i == j` is simply false."""
    lows, place = [ends[0] for ends in block.shape if ends], f"an entry of {block.__name__}"
    indices = [
        stand_in(low + sympy.Dummy(integer=True, nonnegative=True), n) if x.is_Symbol else x
        for n, (x, low) in enumerate(zip(arguments, lows))
    ]
    if isinstance(block.entry, sympy.Lambda):  # SymPy has simplified it by what its variables declare
        for own, x in zip(block.entry.variables, [*indices, *arguments[len(lows) :]]):
            facts = {"nonnegative": True} if block.entry is sympy.Id else own.assumptions0
            if not all(getattr(x, f"is_{fact}") for fact, truth in facts.items() if truth):
                raise InputError("its Lambda may not hold for these arguments: use Python's `lambda`", place)
    if not isinstance(block.entry, sympy.FunctionClass) and branches_of(
        block.entry, [*indices, *arguments[len(lows) :]]
    ):
        raise InputError(
            "it treats some numbers unlike a symbol, as Python's `if` and `==` do: "
            "write it with KroneckerDelta, or with Piecewise and Eq",
            place,
        )


@cache
def _parameter(number: int) -> Symbol:
    return sympy.Dummy("a", real=True)


class Inverse(Subscripted):
    """Inverse(row, column, first, last, *parameters): an entry of the inverse of `base`."""

    base: Expr

    @classmethod
    def meaning(cls, row: Expr, column: Expr, first: Expr, last: Expr, *values: Expr) -> Expr:
        """By Cramer's rule, once the size is a number."""
        words = _words(put(cls.base, {_parameter(n): value for n, value in enumerate(values)}))
        span = [sympy.Integer(n) for n in range(first, last + 1)]
        names = sympy.Matrix(len(span), len(span), lambda a, b: sympy.Dummy())
        ratio = names.cofactor(column - first, row - first) if len(span) > 1 else sympy.S.One
        entries = (_entry(words, a, b) for a in span for b in span)
        return (ratio / names.det(method="berkowitz")).xreplace(dict(zip(names, entries)))


@cache
def _inverse(base: Expr) -> sympy.FunctionClass:
    return type(f"({base})^-1", (Inverse,), {"base": base, "letter": f"({base})^-1", "indices": 2})


def inverses(node: Expr) -> list[Expr]:
    return sorted((part for part in node.atoms(sympy.Pow) if part.exp == -1 and part.has(Block)), key=str)


def free_inverses(node: Expr) -> list[Expr]:
    """Those that do not vary with a bound variable, and so exist wherever the node is defined."""
    bound = {x.name for part in node.atoms(sympy.Sum, sympy.Integral) for x in part.variables}
    bound |= {part.args[1].name for part in node.atoms(sympy.Limit)}
    return [part for part in inverses(node) if bound.isdisjoint(x.name for x in part.free_symbols)]


def multiplied(equation: sympy.Rel, factors: list[Expr]) -> list[sympy.Rel]:
    """The equation times each factor, on each side on which it fits."""
    rows, columns = shape_of(sympy.Add(*equation.args, evaluate=False))
    pairs = [(factor, 1) for factor in factors if shape_of(factor)[1] == rows]
    pairs += [(1, factor) for factor in factors if shape_of(factor)[0] == columns]
    return [sympy.Eq(a * equation.lhs * b, a * equation.rhs * b, evaluate=False) for a, b in pairs]


@lru_cache(maxsize=2000)
def by_entries(statement: sympy.Rel, cancel: bool = False) -> tuple[sympy.Rel, tuple[sympy.Rel, ...]]:
    """The relation of the entries in row i and column j, and the ranges of those."""
    if statement.rel_op == "!=":
        raise InputError("matrices differ if one entry does, so state which")
    difference = sympy.Add(*statement.args, evaluate=False)
    shape = shape_of(difference)
    used = [index if ends else None for index, ends in zip((ROW, COLUMN), shape)]
    if clash := {s.name for s in statement.free_symbols} & {index.name for index in used if index is not None}:
        raise InputError(f"{min(clash)} numbers the entries of a matrix equation, so it cannot stand in one")
    sides = (_entry(_cancelled(_words(side)) if cancel else _words(side), *used) for side in statement.args)
    ranges = [
        sympy.Le(*pair, evaluate=False) for x, ends in zip(used, shape) if ends for pair in ((ends[0], x), (x, ends[1]))
    ]
    return statement.func(*sides, evaluate=False), tuple(ranges)
