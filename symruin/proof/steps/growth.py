"""Decide that an endless sum or integral converges, from what is stated of the size of its functions.

What is not stated may be assumed, as a proviso, in two cases only. The statement itself writes that transform, and
so speaks only of where it converges. Or it is taken at a free symbol, of which the statement holds another transform.
Anywhere else the assumption could be what proves it: g(n + 1) = 2 g(n), summed with the weight 2⁻ⁿ, gives g(0) = 0.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial
from typing import NamedTuple

import sympy
from sympy import Expr, Symbol

from symruin.maths.symbolic.exponomials import decompose
from symruin.proof.steps.context import Context
from symruin.proof.steps.expressions import Duty, Over, derived, fresh, is_unknown, origin, unknowns
from symruin.proof.steps.limits import decays
from symruin.proof.steps.linear import Condition, is_empty, slope
from symruin.proof.steps.provisos import ABSOLUTE, CONTINUOUS, GROWTH, NEARBY, Proviso, name_of
from symruin.proof.steps.rules import Rule
from symruin.support.errors import UndecidedError

_MOST_CHOICES = 200
_ZERO = sympy.S.Zero

Shape = tuple[Expr, int]  # (r, n) of x^n e^(rx)


class Written(NamedTuple):
    """A sum or integral of x^power e^(rx) f(x) to infinity. The rule gives r, at the other arguments that it covers.

    own: only the step's statement writes it, and no premise or definition asserts that it converges.
    """

    rule: Rule
    place: int
    power: int
    own: bool


class _Size(NamedTuple):
    """A value is at most the envelope. Or, with a place, it is summable against x^power e^(rate x) in that argument."""

    envelope: Expr = sympy.S.One
    place: int | None = None
    rate: Expr = _ZERO
    power: float = -1
    provisos: tuple[Proviso, ...] = ()


@cache
def _argument(place: int, whole: bool) -> Symbol:
    return fresh(whole, "any")


@dataclass
class Growth:
    """bounds: the stated inequalities for a value. has_limit: whether it is stated to have one in that place.

    free: the symbols at which the statement takes transforms, if nothing pins them down.
    ends: those of the ranges of the variables.
    forced: the rates at which the solutions of a function's stated equation grow.
    provisos: what has been assumed so far. unbounded: the functions whose size was missed.
    """

    written: Sequence[Written] = ()
    bounds: Callable[[Expr, Context], tuple[list[Expr], list[Expr]]] = lambda node, context: ([], [])
    has_limit: Callable[[Expr, int, Context], bool] = lambda *_: False
    free: frozenset[Symbol] = frozenset()
    ends: Sequence[Expr] = ()
    forced: Mapping[sympy.FunctionClass, Sequence[Expr]] = field(default_factory=dict)
    provisos: set[Proviso] = field(default_factory=set)
    unbounded: set[str] = field(default_factory=set)

    def dominates(self, ways: Iterable[tuple[Expr, Sequence[Symbol], Sequence[Condition]]], context: Context) -> bool:
        """Whether a product is absolutely summable, in one of these ways to write it with variables and a region."""
        best: tuple[Proviso, ...] | None = None
        missed = set[str]()
        for body, variables, region in ways:
            found = _Product(self, body, variables, region, context.given(*region)).provisos(missed)
            if found is not None and (best is None or _cost(found) < _cost(best)):
                best = found
            if best is not None and not any(each.duty for each in best):
                break
        self.provisos.update(best or ())
        self.unbounded.update(missed if best is None else ())
        return best is not None

    def is_free(self, rate: Expr, node: Expr) -> bool:
        return bool(self.free & rate.free_symbols - node.free_symbols)

    def assumed(self, node: Expr, place: int, shape: Shape, context: Context, factors: int = 0) -> Proviso:
        """That a transform converges, for all other arguments in the ranges that these are shown to lie in.

        factors: it is one of so many in a product, which converges if that power of each does, by Hölder's inequality.
        """
        (rate, power), whole = shape, bool(node.args[place].is_integer)
        general = [_argument(n, bool(part.is_integer)) for n, part in enumerate(node.args)]
        wherever = []
        for n, (x, part) in enumerate(zip(general, node.args)):
            if n != place and not part.has(sympy.oo):
                sides = ((end, side) for end in self.ends for side in (1, -1))
                wherever += [Condition(s * (x - e)) for e, s in sides if context.decides(Condition(s * (part - e)))]
        v, point = general[place], sympy.exp(rate) if whole else -rate
        series = Over.closed(
            v**power * (point**v if whole else sympy.exp(rate * v)) * node.func(*general) ** (factors or 1),
            v,
            _ZERO,
            sympy.oo,
        )
        words = GROWTH
        if not factors:
            kind, where = "generating function" if whole else "Laplace transform", NEARBY if power else "at"
            words = f"the {kind} of {{}} converges absolutely {where} {point}"
            words += f"|the {kind}s of {{}} converge absolutely {where} {point}"
        return Proviso(
            words if rate != 0 else ABSOLUTE, name_of(node), Duty(Condition(series, "converges"), tuple(wherever))
        )


def _cost(provisos: Sequence[Proviso]) -> tuple[int, int, int]:
    return sum(p.words == GROWTH for p in provisos), sum(p.duty is not None for p in provisos), len(provisos)


class _Product:
    """A weight times values of unknown functions, over a region."""

    def __init__(
        self, growth: Growth, body: Expr, variables: Sequence[Symbol], region: Sequence[Condition], context: Context
    ) -> None:
        self.growth, self.body, self.region, self.context = growth, body, region, context
        self.directions = {v: fresh(False) for v in variables}
        self._decays = cache(lambda rate: decays(rate, context))

    def _along(self, value: Expr) -> Expr | None:
        """How fast it changes in the direction in which the variables go to infinity."""
        rises = [slope(value, v) for v in self.directions]
        return None if None in rises else sum((rise * d for rise, d in zip(rises, self.directions.values())), _ZERO)

    def provisos(self, missed: set[str]) -> tuple[Proviso, ...] | None:
        """The fewest under which it converges, or None."""
        edges = [self._along(each.value) for each in self.region]
        if None in edges:
            return None
        self.cone = [Condition(edge) for edge in edges]
        if not all(is_empty([*self.cone, Condition(-d, ">")]) for d in self.directions.values()):
            return None
        self.endless = [v for v, d in self.directions.items() if not is_empty([*self.cone, Condition(d, ">")])]
        values, weight = list[Expr](), sympy.S.One
        for part in sympy.Mul.make_args(self.body):
            base, power = part.as_base_exp()
            if is_unknown(base) and power.is_Integer and power > 0:
                values += [base] * int(power) * bool(self.endless and base.has(*self.endless))
            else:
                weight *= part
        if (shapes := self._shapes(weight)) is None:
            return None
        stated = [list(self._stated(node)) for node in values]
        if (found := self._best(weight, values, stated)) is None:
            assumed = [
                [*sizes, *filter(partial(self._is_possible, node), self._assumed(node, shapes, len(values)))]
                for node, sizes in zip(values, stated)
            ]
            found = self._best(weight, values, assumed)
        missed.update(name_of(node).rstrip("'") for node, sizes in zip(values, stated) if not sizes)
        return found

    def _shapes(self, weight: Expr) -> dict[Symbol, list[Shape]] | None:
        try:
            shapes = {v: list(decompose(weight, v)) for v in self.endless}
        except UndecidedError:
            return None
        return None if any(rate.has(*self.endless) for each in shapes.values() for rate, _ in each) else shapes

    def _rising(self, node: Expr) -> list[int]:
        """The places of the arguments that have no end, if none of them can go to −∞."""
        places = [n for n, part in enumerate(node.args) if part.has(*self.endless)]
        rises = [self._along(node.args[n]) for n in places]
        return places if all(r is not None and is_empty([*self.cone, Condition(-r, ">")]) for r in rises) else []

    def _written(self, node: Expr, own: bool) -> Iterator[tuple[int, Expr, int]]:
        for rule, place, power, is_own in self.growth.written:
            if is_own == own and rule.function == node.func and place in self._rising(node):
                at = node.func(*node.args[:place], _ZERO, *node.args[place + 1 :])
                # A series says nothing of the values in between, nor an integral of those at whole numbers.
                alike = bool(node.args[place].is_integer) == bool(rule.parameters[place].is_integer)
                if alike and (rate := rule.value_of(at, self.context)) is not None and not rate.has(*self.endless):
                    yield place, rate, power

    def _stated(self, node: Expr) -> Iterator[_Size]:
        lower, upper = self.growth.bounds(node, self.context)
        for low, high in itertools.product(lower, upper):
            yield _Size(fresh(False) * low + fresh(False) * high)  # so that nothing cancels
        places = self._rising(node)
        signed = len(places) == 1 and any(each.is_nonnegative for each in (*lower, *(-high for high in upper)))
        for place, rate, power in self._written(node, False):
            yield _Size(sympy.S.One, place, rate, power, (Proviso(ABSOLUTE, name_of(node)),) * (not signed))
        if len(places) == 1 and self.growth.has_limit(node, places[0], self.context):
            yield _Size(provisos=(Proviso(CONTINUOUS, name_of(node)),) * (not node.args[places[0]].is_integer))

    def _assumed(self, node: Expr, shapes: Mapping[Symbol, list[Shape]], factors: int) -> Iterator[_Size]:
        growth, context, places = self.growth, self.context, self._rising(node)
        for place, rate, power in self._written(node, True):
            yield _Size(sympy.S.One, place, rate, power, (growth.assumed(node, place, (rate, power), context),))
        # A derivative is no more than smooth, so it may be taken to have the transforms that its function has.
        function, orders = origin(node)
        below = [derived(function, o)(*node.args) for o in itertools.product(*(range(n + 1) for n in orders))][:-1]
        tame = [size for each in below for size in self._stated(each) if not size.envelope.has(*self.endless)]
        rates = [size.rate for size in tame] + [rate for each in below for _, rate, _ in self._written(each, True)]

        def allowed(rate: Expr) -> bool:
            inherited = (rate == r != 0 or self._decays(rate - r) for r in rates)
            return growth.is_free(rate, node) or any(inherited)

        for place in places:
            own = shapes.get(node.args[place], ())
            for rate in dict.fromkeys(rate for rate, _ in own if allowed(rate)):
                for power in (max(n for r, n in own if r == rate), len(self.endless) + max(n for _, n in own)):
                    yield _Size(sympy.S.One, place, rate, power, (growth.assumed(node, place, (rate, power), context),))
        weights = {rate for each in shapes.values() for rate, _ in each} - {_ZERO}
        if places and weights and all(map(allowed, weights)):
            provisos = (growth.assumed(node, places[0], (rate, 0), context, max(factors, 2)) for rate in weights)
            yield _Size(power=math.inf, provisos=tuple(provisos))

    def _is_possible(self, node: Expr, size: _Size) -> bool:
        """Not if every solution grows exponentially, and none is shown to fit. The proviso would then make it 0."""
        function = origin(node)[0]
        if node.func != function and any(self._stated(function(*node.args))):
            return True  # the user has bounded the function, and this is only its derivative
        rates = self.growth.forced.get(function, ())
        if not rates or not all(rate.is_finite is not False and self._decays(-rate) for rate in rates):
            return True
        return size.place is not None and any(self._decays(size.rate + rate) for rate in rates)

    def _best(self, weight: Expr, values: list[Expr], sizes: list[list[_Size]]) -> tuple[Proviso, ...] | None:
        def asked(choice: Sequence[_Size]) -> tuple[Proviso, ...]:
            found = [p for size in choice for p in size.provisos]
            for node, size in zip(values, choice):
                if size.place is not None and len(self._rising(node)) > 1:
                    found.append(Proviso(ABSOLUTE, name_of(node)))
            return tuple(found)

        choices = sorted(itertools.islice(itertools.product(*sizes), _MOST_CHOICES), key=lambda c: _cost(asked(c)))
        return next((asked(each) for each in choices if self._converges(weight, values, each)), None)

    def _converges(self, weight: Expr, values: list[Expr], sizes: Sequence[_Size]) -> bool:
        """Each variable has a weight that dies out, or is the argument of a summable value, or stays below such."""
        if (shapes := self._shapes(sympy.Mul(weight, *(size.envelope for size in sizes)))) is None:
            return False
        summable = [(node.args[size.place], size) for node, size in zip(values, sizes) if size.place is not None]
        real = [x for x, _ in summable if not x.is_integer]
        if len(set(real)) < len(real) or not set(real) <= set(self.endless):
            return False  # a real function can have an integral and still no bound, so it needs a variable of its own
        for v in self.endless:
            spent = sum((slope(x, v) * size.rate for x, size in summable), _ZERO)
            shapes[v] = [(sympy.expand_mul(rate - spent), power) for rate, power in shapes[v]]
        unknown_power = any(size.power == math.inf for size in sizes)

        def dies_out(v: Symbol, more: int) -> bool:
            allowed = -1 if unknown_power else max((size.power for x, size in summable if x == v), default=-1)
            return all(power + more <= allowed if rate == 0 else self._decays(rate) for rate, power in shapes[v])

        rest = [v for v in self.endless if not dies_out(v, 0)]
        if any(rate != 0 for v in rest for rate, _ in shapes[v]):
            return False
        more = sum(1 + max((power for _, power in shapes[v]), default=0) for v in rest)
        held = [Condition(self.directions[v], "==") for v in self.endless if v not in rest and dies_out(v, more)]
        return all(is_empty([*self.cone, *held, Condition(self.directions[v], ">")]) for v in rest)


def written_in(duty: Duty, conditions: Iterable[Condition], variables: set[Symbol], own: bool) -> Written | None:
    """What an endless sum or integral says of a function, if it has one only and a plain weight."""
    if (found := _weighted(duty.condition.value)) is None:
        return None
    node, place, (rate, power) = found
    if not own and any(s in variables or s.is_Dummy for s in rate.free_symbols):
        return None  # to define a transform is not to say where it converges
    x = fresh(bool(node.args[place].is_integer))
    node = node.func(*node.args[:place], x, *node.args[place + 1 :])
    moving = variables | {s for s in node.free_symbols if s.is_Dummy}
    # A range that is not of its arguments does not say which values it covers.
    kept = [
        c for c in (*conditions, *duty.wherever) if not (moving & node.free_symbols).isdisjoint(c.value.free_symbols)
    ]
    rule = Rule.of(node, rate, [*map(Duty, kept)], moving)
    return None if rule is None else Written(rule, place, power, own)


def is_transform(node: Over, variables: set[Symbol]) -> bool:
    """Whether a variable decides how fast its weight grows."""
    weights = (part for part in node.atoms(sympy.Pow, sympy.exp) if part.as_base_exp()[1].has(node.args[1]))
    return any(not x.is_integer for part in weights if not unknowns(part) for x in part.free_symbols & variables)


@lru_cache(maxsize=2000)
def _weighted(node: Over) -> tuple[Expr, int, Shape] | None:
    """The value and the argument that it runs over, and the rate and power of the weight."""
    body, v = node.opened()
    values = [part for part in sympy.Mul.make_args(body) if is_unknown(part) and part.has(v)]
    if len(values) != 1:
        return None
    moving = [n for n, part in enumerate(values[0].args) if part.has(v)]
    try:
        shapes = list(decompose(body / values[0], v))
    except UndecidedError:
        return None
    if len(moving) != 1 or len(shapes) != 1 or slope(values[0].args[moving[0]], v) != 1:
        return None
    return values[0], moving[0], shapes[0]
