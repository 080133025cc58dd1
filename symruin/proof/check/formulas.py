"""Judge formulas for a quantity: prove them, refute them by a reference value, or confirm them at many points.

A refutation rests on `witness` alone. A proof stands only if the same test finds nothing against it.
"""

from __future__ import annotations

from collections.abc import Sequence

import sympy
from sympy import Basic, Expr

from symruin.forms.guess import MATCHING
from symruin.forms.solution import U
from symruin.proof.check.cases import Case, UntriedError, split
from symruin.proof.check.comparison import comparisons, refutation
from symruin.proof.check.formula import Formula, in_words, own_symbols
from symruin.proof.check.pieces import DEBT
from symruin.proof.check.proofs import proof
from symruin.proof.check.sampling import confirmation
from symruin.proof.prover.relations import at_words
from symruin.proof.verdict import Verdict, weakest
from symruin.solvers.problem import Problem
from symruin.support.errors import NoClosedForm, UndecidedError


def judge_formulas(problem: Problem, formulas: Sequence[Expr], assumptions: Sequence[Basic] = ()) -> Verdict:
    """An assumption on u is the range for which the formulas are stated."""
    given = [sympy.sympify(part, strict=True) for part in (*formulas, *assumptions)]
    swaps, signed = own_symbols(problem, given)
    given = [sympy.S(part.xreplace(swaps)) for part in given]
    conditions = given[len(formulas) :]
    stated = [Formula.of(f).within(signed, *(c for c in conditions if c.has(U))) for f in given[: len(formulas)]]
    cases = split(problem, stated, own := [condition for condition in conditions if not condition.has(U)])
    verdict = weakest([judge_case(case) for case in cases])
    verdict.reason += f". Judged: the {in_words(problem)}, {coverage(cases, own)}"
    return verdict


def coverage(cases: Sequence[Case], assumed: Sequence[Basic] = ()) -> str:
    """The range and the assumptions that a verdict on these cases covers."""
    problem, ranges = cases[0].problem, [_with_surplus(formula.range) for formula in cases[0].original]
    words = " and ".join(f"for {each} in state {n}" for n, each in enumerate(ranges, 1) if each != "False")
    words = f"for {ranges[0]}" if len(set(ranges)) == 1 else words
    remarks = {remark for formula in cases[0].original for remark in formula.remarks}
    remarks |= {DEBT for formula in cases[0].original if any(map(_speaks_of_debt, formula.relations))}
    words += "".join(f" ({remark})" for remark in sorted(remarks))
    given = [_range_in_words(condition) for condition in assumed if condition is not sympy.true]
    given += [
        f"{condition} ({name})"
        for condition, name in problem.assumptions()
        if all(condition in case.assumptions for case in cases)
    ]
    given += [f"{', '.join(map(str, problem.symbols))} > 0"] * bool(problem.symbols)
    return words + (", given " + " and ".join(given)) * bool(given)


def _with_surplus(stated: Basic) -> str:
    """A range that is silent on u is for all of it."""
    words = _range_in_words(stated)
    return words if stated.has(U) or not stated.free_symbols else f"all u >= 0 with {words}"


def _speaks_of_debt(relation: Basic) -> bool:
    """Whether it is a condition such as u > −5 or u < 0."""
    gap = relation.lhs - relation.rhs
    if gap.free_symbols != {U} or not (rise := gap.diff(U)).is_Rational or not rise:
        return False
    border = -gap.xreplace({U: sympy.S.Zero}) / rise
    return bool(border.is_negative or (border == 0 and relation.canonical.rel_op == "<"))


def _range_in_words(condition: Basic) -> str:
    if isinstance(condition, sympy.Rel):
        shown = condition.reversed if condition.rhs == U else condition
        return f"{shown.lhs} {shown.rel_op.replace('==', '=')} {shown.rhs}"
    if isinstance(condition, sympy.And | sympy.Or):
        parts = (f"({_range_in_words(p)})" if isinstance(p, sympy.Or) else _range_in_words(p) for p in condition.args)
        return (" and " if isinstance(condition, sympy.And) else " or ").join(parts)
    return "all u >= 0" if condition is sympy.true else str(condition)


def judge_case(case: Case, obstacle: str | None = None) -> Verdict:
    """With every decimal taken exactly. With an `obstacle`, no proof is sought."""
    try:
        first = case.points(1)
    except UntriedError as error:
        return Verdict("undecided", str(error))
    if (found := refutation(case, first, spare=64)) is not None:
        return found
    try:
        if obstacle:
            raise UndecidedError(obstacle)
        failed, steps = proof(case)
        if failed is None:
            return _tried(case, steps)
        reason, points, spare = f"this could not be shown: {failed}", case.points(6), 5000
    except UndecidedError as error:  # nothing suggests that the formula is wrong, so look less deep
        reason = "the quantity has no closed form" if isinstance(error, NoClosedForm) else str(error)
        points, spare = first, 512
    found = None if case.is_costly else refutation(case, points, spare)
    return confirmation(case, reason) if found is None else found


def _tried(case: Case, steps: list[str]) -> Verdict:
    """A proof, unless a reference value speaks against it."""
    agreed, gaps = 0, []
    for each in comparisons(case, [*case.points(2), *case.edges()], 64):
        if each.differs:
            return Verdict("undecided", f"the equations seem to hold, and yet {each.refuted().reason}")
        agreed += each.value.is_finite()
        gaps += [each.where] * (not each.value.is_finite())
    if not agreed:
        return Verdict("undecided", "the equations hold, but no point of the range was found to try the formula at")
    reason = "the model's equations and their boundary conditions hold identically"
    if any(MATCHING in step for step in steps):
        reason = "it is identical to the closed form that is derived from the model's equations"
    if case.formulas[0].relation != "==":
        reason = "the closed form solves the model's equations, and its distance from the bound keeps its sign"
    if gaps:
        reason += f" wherever the formula has a value ({at_words(gaps[0])}none was found)"
    return Verdict("proved", reason, steps)
