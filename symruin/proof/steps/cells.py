"""Write several sums of terms in one basis, so that they become polynomials.

Terms with the same unknown functions are laid over each other, and their regions cut into cells. The sum of one
monomial over one cell is a basis element: some number, about which nothing more is assumed.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import sympy
from sympy import Expr, Symbol

from symruin.maths.exact.field import Field
from symruin.maths.exact.ratios import Ratio
from symruin.proof.steps.context import Context, Split
from symruin.proof.steps.expressions import Conditions, When, fresh, is_unknown, unknowns
from symruin.proof.steps.linear import Condition, is_whole
from symruin.proof.steps.terms import Term, bounded, coordinates, narrow_side, settled
from symruin.support.errors import UndecidedError

_MOST_CELLS = 2000

_Owned = tuple[int, Term]  # with the number of the expression that it belongs to


@cache
def _variable(place: int, whole: bool) -> Symbol:
    return fresh(whole, f"{'n' if whole else 'z'}{place + 1}")


class Atoms:
    """Rewrites expressions as rational functions of symbols. meaning: what each new symbol stands for."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.meaning: dict[Symbol, Expr] = {}
        self.basis: set[Symbol] = set()
        self._symbols: dict[Expr, Symbol] = {}

    def symbol(self, node: Expr) -> Symbol:
        if node not in self._symbols:
            self.meaning[self._symbols.setdefault(node, sympy.Dummy("a"))] = node
        return self._symbols[node]

    def __call__(self, node: Expr) -> Expr:
        if node.is_Rational or node.is_Symbol:
            return node
        if node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer):
            return node.func(*map(self, node.args))
        if node.is_infinite or node.has(sympy.nan, sympy.zoo):
            raise UndecidedError("a term is undefined")
        base, exponent = node.as_base_exp()
        if base is sympy.E or (node.is_Pow and is_whole(exponent) and self.context.shows(Condition(base, "!="))):
            return self._power(base, exponent)
        return self.symbol(node.func(*map(sympy.expand, node.args)) if is_unknown(node) else node)

    def _power(self, base: Expr, exponent: Expr) -> Expr:
        if base.is_Mul:
            return sympy.Mul(*(self._power(part, exponent) for part in base.args))
        if base.is_Rational and base.q > 1:
            return self._power(sympy.Integer(base.p), exponent) / self._power(sympy.Integer(base.q), exponent)
        if isinstance(base, sympy.exp) or (base.is_Pow and base.exp.is_Integer):
            return self._power(base.as_base_exp()[0], base.as_base_exp()[1] * exponent)
        total = sympy.S.One
        for part, count in sympy.expand(exponent).as_coefficients_dict().items():
            if part == 1 and base is not sympy.E:
                total *= self(base) ** count
            elif base != 1:
                total *= self.symbol(base ** (part / count.q)) ** count.p
        return total


def in_one_basis(sums: Sequence[Sequence[Term]], atoms: Atoms) -> list[Expr]:
    context, totals = atoms.context, [list[Expr]() for _ in sums]
    waiting = [(n, each) for n, terms in enumerate(sums) for term in terms for each in settled(term, context)]
    tangled = {node.func for _, term in waiting for node in _tangled(term)}
    while size := max((len(term.variables) for _, term in waiting), default=0):
        groups: dict[Hashable, list[_Owned]] = {}
        for n, term in waiting:
            for way in _named(term, tangled) if len(term.variables) == size else ():
                plain = [p for p in sympy.Mul.make_args(way.body) if is_unknown(p.as_base_exp()[0])]
                key = frozenset(
                    atoms(p) for p in plain if p.has(*way.variables) and p.as_base_exp()[0].func not in tangled
                )
                groups.setdefault((way.variables, key), []).append((n, way))
        waiting = [pair for pair in waiting if len(pair[1].variables) < size]
        for group in groups.values():
            variables = group[0][1].variables
            for count, (cell, present) in enumerate(_cells(group, (), context)):
                if count > _MOST_CELLS:
                    raise UndecidedError("the ranges of the sums cross in too many ways")
                if narrow_side(Term(sympy.S.One, variables, cell), context):
                    waiting += [
                        (n, each) for n, term in present for each in settled(replace(term, region=cell), context)
                    ]
                else:
                    for n, value in _over_cell(present, cell, atoms):
                        totals[n].append(value)
    for n, term in waiting:
        for condition in (
            *term.region,
            *(part.condition for part in term.body.atoms(When) if part.free_symbols <= term.body.free_symbols),
        ):
            if context.decides(condition) is None:
                raise Split(condition)
        totals[n].append(atoms(term.body))
    return [sympy.Add(*total) for total in totals]


def _tangled(term: Term) -> list[Expr]:
    """The values that vary within a denominator or an exponent, and so may cancel or combine."""
    factors = [part for part in sympy.Mul.make_args(term.body) if not is_unknown(part)]
    factors = [part for part in factors if not (part.is_Pow and is_unknown(part.base) and part.exp.is_positive)]
    return [node for part in factors for node in unknowns(part) if node.has(*term.variables)]


def _named(term: Term, tangled: set[sympy.FunctionClass]) -> Iterator[Term]:
    """The term in standard variables. Where they can be chosen in several ways, each way takes an equal share."""
    ways = [way for way, _ in coordinates(term, lambda node, place: (node.func in tangled, node.func.__name__, place))]
    for way in ways:
        names = {v: _variable(n, bool(v.is_integer)) for n, v in enumerate(way.variables)}
        region = tuple(bounded(each.at(names), names.values()) for each in way.region)
        yield Term(way.body.xreplace(names) / len(ways), tuple(names.values()), region)


def _cells(group: list[_Owned], cell: Conditions, context: Context) -> Iterator[tuple[Conditions, list[_Owned]]]:
    group = [pair for pair in group if not context.excludes(*cell, *pair[1].region)]
    for _, term in group:
        for condition in term.region:
            if condition not in cell and not context.excludes(
                *cell, other := bounded(condition.negated(), term.variables)
            ):
                yield from _cells(group, (*cell, condition), context)
                yield from _cells(group, (*cell, other), context)
                return
    if group:
        yield cell, group


def _over_cell(present: list[_Owned], cell: Conditions, atoms: Atoms) -> Iterator[tuple[int, Expr]]:
    variables, bodies = present[0][1].variables, [atoms(term.body) for _, term in present]
    field = Field(set().union(*(body.free_symbols for body in bodies)))
    varying = [atoms.meaning.get(symbol, symbol).has(*variables) for symbol in field.symbols]
    totals: dict[int, Ratio] = {}
    for (n, _), body in zip(present, bodies):
        totals[n] = totals.get(n, field.lift(0)) + field.lift(body)
    common = field.lift(1)  # the part of the denominators that varies
    for total in totals.values():
        for factor, power in (total * common).bottom.factor()[1]:
            if any(degree and varies for degree, varies in zip(factor.degrees(), varying)):
                common *= Ratio(factor) ** power
    below = field.lower(common).xreplace(atoms.meaning)
    for n, total in totals.items():
        scaled = total * common
        for powers, coefficient in scaled.top.terms():
            parts = [(symbol ** int(power), varies) for symbol, power, varies in zip(field.symbols, powers, varying)]
            monomial = sympy.Mul(*(part for part, varies in parts if varies)).xreplace(atoms.meaning)
            element = atoms.symbol(
                _Total(
                    monomial / below,
                    sympy.Tuple(*variables),
                    *(c.value for c in cell),
                    sympy.Tuple(*(int(c.operator == ">") for c in cell)),
                )
            )
            atoms.basis.add(element)
            constant = sympy.Mul(*(part for part, varies in parts if not varies))
            yield (
                n,
                sympy.Rational(int(coefficient.p), int(coefficient.q))
                * constant
                * element
                / field.expanded(scaled.bottom),
            )


class _Total(sympy.Expr):
    """_Total(body, variables, *edges, strict): the sum or integral over the region where the edges are positive."""

    is_commutative = True

    def _sympystr(self, printer: sympy.StrPrinter) -> str:
        body, _, *edges, strict = self.args
        region = ", ".join(f"{edge} {'>' if flag else '>='} 0" for edge, flag in zip(edges, strict))
        return f"[{body} over {region}]"
