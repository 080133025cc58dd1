"""Exact sums of polynomials times powers, and with them the mean penalty of a claim."""

from __future__ import annotations

import math
from collections.abc import Iterator

import sympy
from sympy import Expr

from symruin.laws.counting import Counts, Table
from symruin.maths.exact.scalars import Scalar, is_number, positive_symbol, tidy
from symruin.maths.symbolic.normal import is_zero
from symruin.solvers.discrete.payments import Payments, Power
from symruin.solvers.discrete.walk import Walk
from symruin.support import limits
from symruin.support.errors import UndecidedError

Z = sympy.Dummy("z")

Stages = tuple[int, Scalar]  # a sum of so many geometric amounts, with this p


def sum_from(polynomial: Expr, ratio: Expr, start: Expr | int) -> Expr:
    """The T with Σ_(a ≤ Z < b) polynomial · ratio^Z = T(a) ratio^a − T(b) ratio^b, at `start`.

    Where the sum from `start` to infinity converges, it is the first of these terms.
    """
    plain, total, order = is_zero(ratio - 1), sympy.S.Zero, 0
    difference = sympy.Poly(polynomial, Z)
    while not difference.is_zero:
        if plain:
            total -= difference.as_expr().xreplace({Z: sympy.S.Zero}) * choose(start, order + 1)
        else:
            total += (
                difference.as_expr().xreplace({Z: sympy.sympify(start)}) * ratio**order / (1 - ratio) ** (order + 1)
            )
        difference, order = difference.shift(1) - difference, order + 1
    return total


def choose(top: Expr | int, count: int) -> Expr:
    return sympy.Mul(*(top - n for n in range(count))) / math.factorial(count)


def shape(stages: Stages, claims: Expr | int) -> Expr:
    """The polynomial P(X = claims) / (1 − p)^claims."""
    count, p = stages
    return choose(claims + count - 1, count - 1) * sympy.sympify(p) ** count


def stages_of(law: Counts) -> Stages:
    if law.stages is None or law.stages[0] > limits.DISCRETE_DEGREE:
        raise UndecidedError(
            "closed forms and proofs need claims of finite support, or geometric or negative binomial claims of "
            "whole size; eval gives certified values"
        )
    return law.stages


def require_formulas(walk: Walk) -> None:
    """Refuse the problems whose equations are not written here, or have more solutions than one."""
    if walk.question.horizon is not None:
        raise UndecidedError("a finite horizon has no closed form or proof here; eval gives its values")
    for move in walk.moves:
        _ = isinstance(move.law, Table) or stages_of(move.law)
    if walk.reflects and walk.discount == 1 and not walk.sinks:
        raise UndecidedError("under this barrier the surplus can stay safe for ever; eval gives the values")


class Penalties:
    """The exact payments at ruin."""

    def __init__(self, walk: Walk) -> None:
        self.walk, self.payments = walk, Payments(walk)
        weight, penalty = self.payments.weight, walk.question.penalty
        self.pays = walk.question.paid == "at ruin"
        deepest = math.inf if walk.deepest is None else walk.deepest
        self.limited = penalty.surplus_at is not None or walk.highest_start < deepest
        self.by_surplus = self.limited or (weight is not None and weight.expression.has(positive_symbol("surplus")))

    def counted(self, surplus: int) -> bool:
        return self.pays and self.payments.first <= surplus < self.payments.end

    def at(self, surplus: int, deficit: int) -> Expr:
        within = self.counted(surplus) and self.payments.least <= deficit <= self.payments.most
        return sympy.sympify(self.payments.weight_at(surplus, deficit) if within else 0)

    def terms(self, stages: Stages, surplus: Expr | int, offset: Expr | int) -> Iterator[tuple[Expr, Expr]]:
        """Pairs with Σ value · base^surplus · (1 − p)^offset the mean penalty of the deficit X − offset."""
        q, least, most = 1 - sympy.sympify(stages[1]), self.payments.least, self.payments.most
        for coefficient, own, (degree, base) in self.payments.bounded_terms if self.pays and least <= most else ():
            polynomial, ratio = Z**degree * shape(stages, Z + offset), q * base
            total = sum_from(polynomial, ratio, least) * ratio**least
            if most < math.inf:
                total -= sum_from(polynomial, ratio, int(most) + 1) * ratio ** (int(most) + 1)
            elif not (_is_at_most_1(base) or (ratio.is_number and ratio < 1)):
                raise UndecidedError("the penalty's mean may be infinite at some values of the symbols; fix them")
            yield coefficient * sympy.sympify(surplus) ** own.degree * total, sympy.sympify(own.base)

    def mean(self, stages: Stages, surplus: int, offset: int) -> Expr:
        q, least, most = 1 - sympy.sympify(stages[1]), self.payments.least, self.payments.most
        if not self.counted(surplus):
            return sympy.S.Zero
        if self.payments.terms is None and most < math.inf:
            deficits = range(least, int(most) + 1)
            return sympy.Add(*(self.at(surplus, y) * shape(stages, y + offset) * q ** (y + offset) for y in deficits))
        return sympy.Add(*(value * base**surplus * q**offset for value, base in self.terms(stages, surplus, offset)))

    def roots(self, stages: Stages) -> list[Power]:
        """The powers of the surplus in the mean penalty, each with its highest degree."""
        degrees: dict[Scalar, int] = {}
        for _, (degree, base), _ in self.payments.bounded_terms:
            root = tidy(base * (1 - stages[1]))
            if not is_number(base) or not (base <= 1 or (is_number(root) and root < 1)):
                raise UndecidedError(
                    f"with unbounded claims, a closed form needs each power of the surplus to have a rational base "
                    f"that the claims' tail outweighs, and {base} is none; eval gives certified values"
                )
            degrees[root] = max(degrees.get(root, 0), degree + stages[0] - 1)
        return [Power(degree, root) for root, degree in degrees.items()]


def _is_at_most_1(base: Scalar) -> bool:
    return bool(sympy.log(base).is_nonpositive or (1 - sympy.sympify(base)).is_nonnegative)
