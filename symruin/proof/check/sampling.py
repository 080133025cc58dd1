"""Confirm formulas at many points, where no proof was found."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

import sympy
from sympy import Basic, Expr

from symruin.forms.guess import break_points
from symruin.forms.solution import U
from symruin.maths.balls import ball
from symruin.maths.balls.precision import precisions, working
from symruin.proof.check.bounds.follow import followed
from symruin.proof.check.cases import Case, Place, unit_of
from symruin.proof.check.comparison import DIGITS, ESTIMATING_BITS, Comparison, compared, distinct, refutation
from symruin.proof.check.convergence import divergence
from symruin.proof.check.formula import Formula
from symruin.proof.check.trace import Trace
from symruin.proof.check.unseen import at_irrational_borders, piece_of, unfelt_truth
from symruin.proof.check.witness import BINDERS, is_endless, is_estimated, value_at
from symruin.proof.prover.relations import at_words
from symruin.proof.prover.scope import Point
from symruin.proof.verdict import Verdict
from symruin.reading.formulas.builder import taken_exactly
from symruin.support.errors import UndecidedError

_POINTS, _COSTLY_POINTS = 8, 3  # of the symbols, beside the edges
_LEAST_SHARE = Fraction(4, 5)  # of the points, which must reach the digits
_REACH = 100  # the least size of a constant that a series or an integral might hide
_TINY = Fraction(1, 10**30)
_INVERSES = sympy.asin, sympy.acos, sympy.atan, sympy.arg, sympy.LambertW


def confirmation(case: Case, unproved: str) -> Verdict:
    """The verdict where no proof was found, for the reason `unproved`."""
    settled: list[Comparison] = []
    touching: list[Comparison] = []  # where the two sides of a strict bound cannot be told apart
    valueless: list[Comparison] = []
    tried, estimated, reach = 0, False, Fraction(_REACH)
    spread = distinct([*case.points(_COSTLY_POINTS if case.is_costly else _POINTS), *case.edges()])
    forks = [node for formula in case.original for node in _forks(formula)]
    # An analytic formula that is wrong is wrong almost everywhere, but a bound or a fork may fail in one corner.
    bound = case.formulas[0].relation != "=="
    cornered = bound or any(node.free_symbols - {U} for node in forks)
    if cornered and (broken := refutation(case, case.extremes(), 64)) is not None:
        return broken
    if isinstance(stray := followed(case) if bound else None, Verdict):
        return stray
    for number, point in enumerate(spread):
        subject = case.problem.at(point)
        places = case.places(subject, point, dense=number < 2)
        reach = max([reach, *(u for u, _ in places)])
        rough = subject.solver.guarantee == "estimated"
        if rough and case.problem.event.horizon is not None and len(spread) > 1:  # a second for each value
            places = [place for place in places if not _is_tiny(case, point, place)] or places
            places = places[number % 3 :: 3] or places
        tried, estimated = tried + len(places), estimated or rough
        spare = min(512 if case.is_costly else 4096, max(subject.solver.spare_bits, 64))
        found: list[Comparison] = []
        for bits in [ESTIMATING_BITS] if rough else precisions(96, spare):
            found = compared(case, subject, point, places, bits) if places else []
            if wrong := next((each for each in found if each.differs), None):
                return wrong.refuted()
            settled += [each for each in found if each.is_settled]
            valueless += [each for each in found if not each.value.is_finite()]
            endless = [each for each in found if is_endless(case.original[each.state].typed)]
            done = {(each.u, each.state) for each in found if each.is_settled}
            done |= {(each.u, each.state) for each in endless if not each.value.is_finite()}  # more bits, more terms
            places = [place for place in places if place not in done]
            if estimated and len(found) > 1 and not settled and all(x.truth.rel_accuracy_bits() < 80 for x in found):
                digits = max(int(min(each.digits for each in found)), 0)
                reason = (
                    f"it agrees to {digits} digits at {len(found)} points, where the true values are only estimates"
                )
                return Verdict("undecided", f"{reason}. {DIGITS} would confirm it, and there is no proof: {unproved}")
        # Far out, a term that keeps them apart may be too small for any precision.
        near = (each for each in found if each.u < 1000 * unit_of(subject) and not each.is_settled)
        touching += [each for each in near if _must_be_apart(each)]
    if len(settled) < _LEAST_SHARE * tried or not settled:
        doubt: str | None = f"only {len(settled)} of {tried} points could be settled to {DIGITS} digits"
    elif touching:
        kind = "inequality" if "=" in touching[0].relation else "strict inequality"
        doubt = f"{at_words(touching[0].where)}the sides of the {kind} could not be told apart"
    else:
        doubt = _untested(case, settled) or _out_of_reach(case, [node for node in forks if node.has(U)], reach) or stray
        doubt = doubt or at_irrational_borders(case, spread) or unfelt_truth(case, settled)
        doubt = doubt or divergence(case, spread, valueless)
    if doubt:
        return Verdict("undecided", f"no counterexample was found, but {doubt}, and {unproved}")
    points = f"{len(settled)} point{'s' * (len(settled) > 1)}"
    if not bound and len({each.u for each in settled}) > 1:
        points += f", up to u = {float(max(each.u for each in settled)):g}"
    if estimated or any(is_estimated(formula.typed) for formula in case.original):
        points += f", with the errors of {'the true values' if estimated else 'its series and integrals'} estimated"
    if bound:
        search = ", and a search out to the ends of its range found nothing against it" * (len(settled) > 1)
        return Verdict("confirmed", f"it holds at {points}{search}. That is no proof: {unproved}")
    digits = int(min(*(each.digits for each in settled), 2 * DIGITS))
    reason = f"it agrees with the true values to {digits} digits at {points}. That is no proof: {unproved}"
    return Verdict("confirmed", reason, digits=digits)


def _must_be_apart(each: Comparison) -> bool:
    """So must the sides of a strict bound, and a positive lower bound from a true value that may be 0."""
    if not (each.value.is_finite() and each.truth.is_finite()):
        return False
    return "=" not in each.relation or bool(each.relation == ">=" and each.value.real > 0 and each.truth.contains(0))


def _is_tiny(case: Case, point: Point, place: Place) -> bool:
    """Whether the formula gives so little that an inversion in time would spend seconds, and find no digit."""
    with working(128):
        size = abs(value_at(case.original[place[1]].typed, point | {U: sympy.sympify(place[0])}))
        return bool(0 < size < ball(_TINY))


def _untested(case: Case, settled: Sequence[Comparison]) -> str | None:
    """A part of the formulas on which the points that agree have no bearing."""
    trace = Trace()
    for each in settled:
        trace.absorb(each.trace)
    for state, formula in enumerate(case.formulas):
        try:
            break_points([r for r in formula.relations if r.has(U)])
        except UndecidedError as error:
            return str(error)
        taken = {piece_of(case, each) for each in settled if each.state == state}
        conditions: list[Basic] = [pair.cond for pair in formula.body.args] if formula.body.is_Piecewise else []
        if formula.range is not sympy.false and not taken:
            return f"no point was settled in state {state + 1}"
        if missed := [n for n, each in enumerate(conditions) if n not in taken and each is not sympy.true]:
            return f"no point fell in piece {missed[0] + 1} of state {state + 1}"
    left = {type(node) for formula in case.formulas for node in sympy.preorder_traversal(formula.body)}
    for node, branches in trace.branches.items():
        inner = any(isinstance(symbol, sympy.Dummy) and not hasattr(symbol, "printed") for symbol in node.free_symbols)
        split = not inner and (node.is_Piecewise or type(node) not in left)  # then the cases and pieces cover it
        if not split and node.free_symbols and len(branches) < max(2, len(node.args)):
            return f"the points fell on one side of {str(node)[:40]}"
    places = [each.point | {U: sympy.sympify(each.u)} for each in settled]

    def varies(node: Basic) -> bool:
        return any(len({at.get(symbol) for at in places}) > 1 for symbol in node.free_symbols)

    def vanishes(term: Expr) -> bool:
        """As a term may well do at one surplus, in psi(0) for one."""
        with working(256):
            return not varies(U) and all(value_at(term, at).contains(0) for at in places[:2])

    if unfelt := [term for term, seen in trace.terms.items() if not seen and not vanishes(term)]:
        return f"the term {str(unfelt[0])[:40]} was too small to tell at every point"
    if cut := [node for (node, _), felt in trace.ends.items() if not felt]:
        return f"the terms at an end of {str(cut[0])[:40]} were too small to tell at every point"
    if trace.levelled:
        return f"{min(map(str, trace.levelled))[:40]} cannot be told from its limit"
    flat = [node for node in trace.values if trace.is_flat(node) and varies(node)]
    if flat := [node for node in flat if varies(U) or not node.has(U)]:
        return f"{str(flat[0])[:40]} had the same value at every point"
    return None


def _forks(formula: Formula) -> Iterator[Expr]:
    """The functions that may change their branch with no kink in sight, as √(x²) does."""
    for node in sorted(taken_exactly(formula.typed).atoms(sympy.Pow, sympy.Function), key=str):
        if isinstance(node, sympy.log) or (node.is_Pow and not node.exp.doit().is_integer):
            unsigned = {x: sympy.Dummy(positive=True) for x in node.args[0].free_symbols}
            if unsigned and not node.args[0].xreplace(unsigned).is_positive:
                yield node
        elif isinstance(node, _INVERSES):
            yield node


def _out_of_reach(case: Case, forks: Sequence[Expr], reach: Fraction) -> str | None:
    """A constant that may act only beyond the points, or beyond what the estimate of a series or an integral saw."""
    binders = [node for formula in case.original for node in formula.typed.atoms(*BINDERS) if is_estimated(node)]
    for node in [*sorted(binders, key=str), *forks]:
        for part in sympy.preorder_traversal(taken_exactly(node)):
            if isinstance(part, sympy.Expr) and not part.free_symbols and not part.has(sympy.oo, -sympy.oo):
                size = abs(value_at(part, {}))
                if size > ball(reach) or (size > 0 and size * ball(reach) < 1):
                    place = "a series or an integral" if isinstance(node, BINDERS) else str(node)[:40]
                    return f"the constant {str(part)[:40]} in {place} may act beyond the points tried"
    return None
