"""Replace a statement's notation by its meaning, and carry out its sums, integrals and limits."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import sympy

from symruin.arithmetic.exponomials import geometric_sum, integral, limit_at_infinity
from symruin.arithmetic.field import Field, is_rational_function
from symruin.errors import UndecidedError


def put(node: Any, values: Mapping[Any, Any]) -> Any:
    """Substitute for free symbols only, and evaluate nothing that binds one."""
    if node in values or not node.args or not node.free_symbols & values.keys():
        return values.get(node, node)
    if isinstance(node, sympy.Derivative) and set(node.variables) & values.keys():
        at = [variable for variable in dict.fromkeys(node.variables) if variable in values]
        inner = put(node, {symbol: value for symbol, value in values.items() if symbol not in at})
        return sympy.Subs(inner, at, [values[variable] for variable in at])
    if isinstance(node, sympy.Sum | sympy.Integral):
        *inner, (variable, low, high) = node.limits
        body = put(
            node.func(node.function, *inner) if inner else node.function,
            {s: v for s, v in values.items() if s != variable},
        )
        return node.func(body, (variable, put(low, values), put(high, values)))
    if isinstance(node, sympy.Subs):
        body = put(node.expr, {s: v for s, v in values.items() if s not in node.variables})
        return sympy.Subs(body, node.variables, [put(point, values) for point in node.point])
    return node.func(*(put(argument, values) for argument in node.args))


class Meaning:
    def __init__(self, where: Mapping[Any, Any], decays: Callable[[Any], bool]) -> None:
        self.where, self.decays = where, decays
        self._known: dict[Any, Any] = {}

    def __call__(self, node: Any) -> Any:
        node = sympy.sympify(node, strict=True)
        if node not in self._known:
            self._known[node] = self._resolve(node)
        return self._known[node]

    def _resolve(self, node: Any) -> Any:
        if node in self.where:
            return self(self.where[node])
        if not node.args:
            return node
        if node.is_Relational:
            return node.func(self(node.lhs), self(node.rhs), evaluate=False)
        if isinstance(node, sympy.Sum | sympy.Integral):
            *inner, (variable, low, high) = node.limits
            body = node.func(node.function, *inner) if inner else node.function
            carry_out = self._sum if isinstance(node, sympy.Sum) else self._integral
            return carry_out(body, variable, self(low), self(high))
        if isinstance(node, sympy.Derivative):
            *others, variable = node.variables
            function, fresh = self._free(sympy.Derivative(node.expr, *others) if others else node.expr, variable)
            return function.diff(fresh).xreplace({fresh: self(variable)})
        if isinstance(node, sympy.Subs):
            return Meaning({**self.where, **dict(zip(node.variables, map(self, node.point)))}, self.decays)(node.expr)
        if isinstance(node, sympy.Limit):
            return self._limit(*node.args[:3])
        if isinstance(node, sympy.Piecewise):
            return self._piecewise(node)
        arguments = [self(argument) for argument in node.args]
        if node.func in self.where:
            return self(self.where[node.func](*arguments))
        if node.func in (sympy.re, sympy.im):
            return node.func(*arguments, evaluate=False)
        return node if arguments == list(node.args) else node.func(*arguments)

    def _free(self, body: Any, variable: Any) -> tuple[Any, Any]:
        """The meaning of `body` with a fresh symbol for a bound variable, and that symbol."""
        fresh = sympy.Dummy(variable.name, **variable.assumptions0)
        return self(put(body, {variable: fresh})), fresh

    def _sum(self, body: Any, variable: Any, low: Any, high: Any) -> Any:
        if high == sympy.oo:
            return self._series(body, variable, low)
        if not (high - low).is_Integer:
            raise UndecidedError(f"cannot carry out a sum from {low} to {high}")
        return sympy.Add(*(self(put(body, {variable: low + n})) for n in range(high - low + 1)))

    def _series(self, body: Any, variable: Any, low: Any) -> Any:
        """The first terms one by one, and the rest at once from the point where they follow one formula."""
        n, reason = sympy.Dummy("n", integer=True, nonnegative=True), None
        for count in (0, 4, 8, 16, 32):
            try:
                rest = geometric_sum(self(put(body, {variable: low + count + n})), n, self.decays)
            except UndecidedError as error:
                reason = error
                continue
            return self._sum(body, variable, low, low + count - 1) + rest
        raise UndecidedError(f"cannot carry out a sum to infinity: {reason}")

    def _integral(self, body: Any, variable: Any, low: Any, high: Any) -> Any:
        return integral(*self._free(body, variable), low, high, self.decays)

    def _limit(self, body: Any, variable: Any, point: Any) -> Any:
        function, fresh = self._free(body, variable)
        if not is_rational_function(function):
            if point != sympy.oo:
                raise UndecidedError("a limit at a finite point is carried out for rational functions only")
            return limit_at_infinity(function, fresh, self.decays)
        field = Field(function.free_symbols | {fresh})
        near = field.lower(
            field.lift(function.xreplace({fresh: 1 / fresh if point == sympy.oo else self(point) + fresh}))
        )
        return near.xreplace({fresh: sympy.S.Zero})

    def _piecewise(self, node: Any) -> Any:
        """Only the branch that applies is given a meaning, since the others may have none."""
        pairs = []
        for value, condition in node.args:
            truth = condition.xreplace({r: r.func(self(r.lhs), self(r.rhs)) for r in condition.atoms(sympy.Rel)})
            if truth != sympy.false:
                pairs.append((self(value), truth))
            if truth == sympy.true:
                break
        return sympy.Piecewise(*pairs)
