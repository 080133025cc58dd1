"""Prove a formula by the model's own equations, and a bound by the sign of its distance from the closed form."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import replace

import sympy
from sympy import Expr, Symbol

from symruin.forms.guess import Guess, break_points
from symruin.forms.solution import U
from symruin.maths.symbolic.algebraic import Root
from symruin.maths.symbolic.exponomials import decompose, geometric_sum, integral
from symruin.proof.check.cases import Case
from symruin.proof.check.formula import Formula
from symruin.proof.check.witness import BINDERS
from symruin.proof.prover.domains import may_rest
from symruin.proof.prover.exponentials import exponential_signs
from symruin.proof.prover.scope import SIGNS_THAT_SATISFY, Scope
from symruin.questions.event import Event
from symruin.solvers.base import Constant
from symruin.support.errors import UndecidedError


def proof(case: Case) -> tuple[str | None, list[str]]:
    """The equation that could not be shown, if any, and the steps."""
    scope = case.scope
    formulas = [replace(f, body=_carried_out(f.exact.body, scope, case.problem.discrete)) for f in case.formulas]
    if case.is_link:
        for formula in formulas:
            _bound(formula, _carried_out(formula.middle, scope, case.problem.discrete), scope)
        return None, ["the sign of one side of the chain less the next"]
    if not case.profitable:
        solver = case.problem.at(case.points(1)[0]).solver
        certain = case.problem.event == Event() and isinstance(solver, Constant) and solver.value == 1
        if (
            certain
            and formulas[0].relation == "=="
            and all(f.range is sympy.false or scope.is_zero(f.body - 1) for f in formulas)
        ):
            return None, ["without net profit, ruin is certain"]
        raise UndecidedError("without net profit, only certain ruin is proved in symbols")
    fixed = case.problem.at({s: value for s, value in scope.solved.items() if s in case.problem.symbols})

    def attempt(bodies: Sequence[Expr]) -> tuple[str | None, list[str]]:
        equations = fixed.equations(Guess(tuple(map(scope.reduce, bodies)), scope))
        return next((name for name, value in equations if not scope.is_zero(value)), None), [n for n, _ in equations]

    def closed_forms() -> list[Expr]:
        form = fixed.closed_form(None)
        return [form.expression(state + 1).xreplace({form.u: U}) for state in range(len(formulas))]

    if formulas[0].relation != "==":
        true = closed_forms()
        for formula, value in zip(formulas, true):
            _bound(formula, value, scope)
        failed, steps = attempt(true)
        return failed, [*steps, "the sign of the bound less the closed form"]
    if all(formula.range is sympy.true for formula in formulas):
        return attempt([formula.body for formula in formulas])
    with contextlib.suppress(UndecidedError):  # most formulas hold beyond their range, and need no closed form
        if (found := attempt([formula.body for formula in formulas]))[0] is None:
            return found
    # The equations tie all surpluses together. They check the closed form too, so nothing rests on it.
    failed, steps = attempt([sympy.Piecewise((f.body, f.range), (x, True)) for f, x in zip(formulas, closed_forms())])
    return failed, ["outside its range, the formula is completed by the closed form", *steps]


def _bound(formula: Formula, true: Expr, scope: Scope) -> None:
    """Show that the inequality holds from the start of its range on, or end as undecided."""
    if formula.range is sympy.false:
        return
    starts = [point for point in break_points([formula.range]) if point.is_positive]
    below = len(starts) == 1 and getattr(formula.range, "gts", None) == U
    x = sympy.Dummy("x", positive=True)
    own = {root.args[1:] for root in true.atoms(Root)}  # the adjustment coefficient is minus one of these
    mirrors = {root: root.mirrored() for root in formula.body.atoms(Root) if type(root) is Root}
    body = formula.body.xreplace({root: other for root, other in mirrors.items() if (-other).args[1:] in own})
    gap = (true - body).xreplace({U: x + (starts[0] if below else 0)})
    edge = [] if formula.range == (U > 0) else [gap.xreplace({x: sympy.S.Zero})]
    if isinstance(formula.range, sympy.Eq) and formula.range.lhs == U:
        gap, edge = (true - body).xreplace({U: formula.range.rhs}), []
    for part in (gap, *edge):
        signs = {0} if scope.is_zero(part) else exponential_signs(part, scope)
        if signs == {0} and "=" not in formula.relation:
            raise UndecidedError("the two sides can be equal, so the inequality is not strict")
        if not signs <= SIGNS_THAT_SATISFY[formula.relation]:
            raise UndecidedError("the sign of the bound less the closed form could not be shown")


def safe_integral(integrand: Expr, limits: tuple[Symbol, Expr, Expr], scope: Scope, discrete: bool = False) -> Expr:
    """The closed form divides by each rate, so where one is 0 it holds only as a limit of rates that are not.

    There is no such limit on whole numbers, or where a kink holds the rate at 0.
    """
    x, low, high = limits
    for rate, _ in decompose(integrand, x):
        if rate != 0 and (may_rest(rate) or (discrete and rate.has(U)) or rate.has(sympy.arg, sympy.re, sympy.im)):
            unsigned = rate.xreplace({U: sympy.Dummy(nonnegative=True)})
            if all(0 in scope.signs(unsigned * turn) for turn in (1, sympy.I)):
                raise UndecidedError(f"the rate {rate} in an integral may be 0")
    return integral(integrand, x, low, high, scope.decays)


def _carried_out(body: Expr, scope: Scope, discrete: bool) -> Expr:
    """With the integrals and series of exponentials done."""

    def done(node: Expr) -> Expr:
        total = node.function
        for x, low, high in node.limits:
            if isinstance(node, sympy.Integral) and low != -sympy.oo:
                total = safe_integral(total, (x, low, high), scope, discrete)
            elif isinstance(node, sympy.Sum) and high == sympy.oo:
                total = geometric_sum(total.xreplace({x: x + low}), x, scope.decays)
            else:
                raise UndecidedError
        return total

    try:
        return body.replace(lambda node: isinstance(node, BINDERS), done)
    except UndecidedError:
        raise UndecidedError("its sums or integrals could not be carried out in symbols") from None
