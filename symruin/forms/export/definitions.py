"""A closed form as a list of scalar definitions that plain SymPy can read and evaluate."""

from __future__ import annotations

import builtins
import keyword
import random
from collections.abc import Iterator
from fractions import Fraction

import sympy
from flint import acb
from sympy import Basic, Expr, Symbol
from sympy.printing.str import StrPrinter

from symruin.forms.export.sheet import Define, FindRoots, Sheet, Solve, Tabulate
from symruin.forms.numeric import Numbers
from symruin.forms.solution import Family, Names
from symruin.maths.balls.precision import TooWide, attempts
from symruin.maths.symbolic.algebraic import Root, as_crootof
from symruin.support.errors import UndecidedError

_LONG_NUMBER = 10**20  # a longer one is defined once, not repeated for each root


class _Source(StrPrinter):
    """Text that `sympify` reads back, also when a symbol is named lambda, gamma or E."""

    def _print_Symbol(self, symbol: Symbol) -> str:
        name = symbol.name
        taken = keyword.iskeyword(name) or hasattr(sympy, name) or hasattr(builtins, name)
        return f"Symbol({name!r})" if taken else name


def source(expression: Basic | Fraction) -> str:
    return _Source().doprint(sympy.sympify(expression))


def as_dict(sheet: Sheet) -> dict[str, object]:
    solution, k = sheet.solution, sheet.solution.k
    names = Names(sheet.symbols)
    definitions: list[tuple[Symbol | str, str]] = []
    for step in sheet.steps:
        if isinstance(step, Define):
            definitions.append((step.symbol, source(step.value)))
        elif isinstance(step, Tabulate):
            long = sorted(n for n in step.formula.atoms(sympy.Rational) if abs(n.p) + n.q > _LONG_NUMBER)
            short = {number: names.next("t") for number in long}
            definitions += [(name, str(number)) for number, name in short.items()]
            definitions += Tabulate(step.formula.xreplace(short), step.names).spelt_out(k, source)
        elif isinstance(step, FindRoots):
            definitions += _roots(step.family, k, names)
        else:
            definitions += _elimination(step, _pivot_order(step, sheet), names)
    return {
        "quantity": sheet.title,
        "notes": list(sheet.notes),
        "symbols": [symbol.name for symbol in sheet.symbols],
        "assumptions": [{"condition": source(c), "meaning": meaning} for c, meaning in sheet.assumptions],
        "characteristic_polynomial": source(solution.characteristic) if solution.polynomial else None,
        "weights": [[source(shape), source(formula)] for shape, formula in solution.shapes.items()],
        "equations": [[source(left), source(right)] for left, right in solution.equations],
        "definitions": [[str(name), value] for name, value in definitions],
        "states": [
            {"state": number, **({"name": name} if name else {}), "expression": source(expression)}
            for number, (name, expression) in enumerate(zip(sheet.state_names, sheet.expressions), 1)
        ],
    }


def _roots(family: Family, k: Symbol, names: Names) -> Iterator[tuple[Symbol | str, str]]:
    if family.is_numeric:
        spellings = as_crootof(family.roots[0].value, k)
        yield from ((root.symbol, spellings[root.rank - 1]) for root in family.roots)
    elif family.degree == 3 and type(family.roots[0].value) is Root:
        yield from ((name, source(value)) for name, value in _cardano(family, names))
    else:
        for root in family.roots:
            yield root.symbol, f"{type(root.value).__name__}({source(family.polynomial(k))}, {k}, {root.rank})"


def _cardano(family: Family, names: Names) -> Iterator[tuple[Symbol, Expr]]:
    """Roots of a symbolic cubic in radicals, since CRootOf takes no symbols.

    The principal cube root gives the rightmost root whenever that one is real, as it is when it is alone
    on its side of the imaginary axis. If the leftmost root is the lone one, the cubic is mirrored.
    """
    ranks = [root.rank for root in family.roots]
    side = -1 if ranks in ([1], [2, 3]) else 1
    a, b, c, p, q, cube, lone = (names.next("t") for _ in range(7))
    yield from zip((c, b, a), family.coefficients)
    yield p, b - a**2 / 3
    yield q, side * (2 * a**3 / 27 - a * b / 3 + c)
    yield cube, (-q / 2 + sympy.sqrt(q**2 / 4 + p**3 / 27)) ** sympy.Rational(1, 3)
    yield lone, side * (cube - p / (3 * cube)) - a / 3
    pair = [-(a + lone) / 2 + sign * sympy.sqrt((a + lone) ** 2 / 4 + c / lone) for sign in (-1, 1)]
    values = [*pair, lone] if side == 1 else [lone, *pair]
    yield from ((root.symbol, values[root.rank - 1]) for root in family.roots)


def _elimination(step: Solve, order: list[int], fresh: Names) -> Iterator[tuple[Symbol | str, str]]:
    """Gaussian elimination written out, as the factors L and U and the two substitutions."""
    rows = [[*step.rows[i], step.right[i]] for i in order]
    size = len(rows)
    names: dict[tuple[int, int], str] = {}
    for i, row in enumerate(rows):
        for j, entry in enumerate(row):
            products = [f"{names[i, n]}*{names[n, j]}" for n in range(min(i, j)) if (i, n) in names and (n, j) in names]
            if entry != 0 or products:
                value = " - ".join([source(entry), *products])
                names[i, j] = str(fresh.next("t"))
                yield names[i, j], f"({value})/{names[j, j]}" if j < i else value
    unknowns = step.system.unknowns
    for i in reversed(range(size)):
        products = [f"{names[i, j]}*{unknowns[j]}" for j in range(i + 1, size) if (i, j) in names]
        yield unknowns[i], f"({' - '.join([names.get((i, size), '0'), *products])})/{names[i, i]}"


def _pivot_order(step: Solve, sheet: Sheet) -> list[int]:
    """An order of the equations in which no pivot is zero; with symbols, none is at a sample point."""
    generator = random.Random(0)

    def at_a_sample() -> list[int]:
        point = {s: sympy.Rational(generator.randint(100, 999), 499) for s in sheet.symbols}
        return _partial_pivoting(Numbers(sheet.solution, point).matrix(step.system))

    for order in attempts(at_a_sample, 192):
        return order
    raise UndecidedError("no order of elimination was found for the coefficients")


def _partial_pivoting(matrix: list[list[acb]]) -> list[int]:
    rows, order = dict(enumerate(matrix)), []
    while rows:
        order.append(max(rows, key=lambda i: abs(rows[i][0]).lower()))
        head, *pivot = rows.pop(order[-1])
        if head.contains(0):
            raise TooWide
        factors = {i: row[0] / head for i, row in rows.items()}
        rows = {i: [x - factors[i] * y for x, y in zip(row[1:], pivot)] for i, row in rows.items()}
    return order
