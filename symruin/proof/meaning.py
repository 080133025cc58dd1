"""Replace a statement's notation by its meaning, and carry out its sums, integrals and limits."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import sympy

from symruin.arithmetic.exponomials import integral, limit_at_infinity
from symruin.errors import UndecidedError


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
            return self._at(
                node.expr, node.variables[0], lambda f, x: f.diff(x, len(node.variables)), self(node.variables[0])
            )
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
        return self(body.xreplace({variable: fresh})), fresh

    def _at(self, body: Any, variable: Any, operation: Callable[[Any, Any], Any], point: Any) -> Any:
        function, fresh = self._free(body, variable)
        return operation(function, fresh).xreplace({fresh: point})

    def _sum(self, body: Any, variable: Any, low: Any, high: Any) -> Any:
        if not (low.is_Integer and high.is_Integer):
            raise UndecidedError(f"cannot carry out a sum from {low} to {high}")
        return sympy.Add(*(self(body.subs(variable, n)) for n in range(low, high + 1)))

    def _integral(self, body: Any, variable: Any, low: Any, high: Any) -> Any:
        return integral(*self._free(body, variable), low, high, self.decays)

    def _limit(self, body: Any, variable: Any, point: Any) -> Any:
        if point != sympy.oo:
            raise UndecidedError("only limits at infinity are carried out")
        return limit_at_infinity(*self._free(body, variable), self.decays)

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
