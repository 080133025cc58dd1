"""Judge formulas whose decimal constants are taken as rounded in their last digit.

This can only sample, so it confirms only formulas whose shape leaves no kink or bump between the points.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

import sympy
from flint import acb, arb
from sympy import Expr

from symruin.forms.guess import break_points
from symruin.forms.numeric import sharp_numbers
from symruin.forms.solution import U
from symruin.maths.balls import ball
from symruin.maths.balls.precision import TooWide, bits_for, sharpen, working
from symruin.maths.balls.printed import FEWEST_DIGITS, significant_digits
from symruin.maths.symbolic.enclose import enclose
from symruin.maths.symbolic.exponomials import decompose
from symruin.maths.symbolic.substitution import substituted
from symruin.proof.check.cases import Case, Place, UntriedError, is_costly
from symruin.proof.check.comparison import compared, counterexample
from symruin.proof.check.formula import Formula
from symruin.proof.check.witness import differs, holds, value_at
from symruin.proof.prover.relations import at_words, describe_ball
from symruin.proof.prover.scope import Point, Scope
from symruin.proof.verdict import Verdict
from symruin.reading.formulas.builder import Rounded, taken_exactly
from symruin.solvers.problem import Problem
from symruin.support import limits
from symruin.support.errors import InputError, UndecidedError

Boxes = dict[Rounded, acb]

_LEAST_SHARE = 100  # digits are counted where the value is at least the largest of its piece over this
_HALVINGS = 4  # of each constant, which leaves room for a term too small to have been printed
_MOST_BOXES = 300
_FAR = Fraction(10**30)
_FAR_BITS = 128
_SPARE_DECADES, _MOST_DECADES, _DECADES_IF_COSTLY = 6, 60, 2


def judge_rounded(case: Case, exactly: Verdict) -> Verdict:
    """`exactly` is the verdict with the decimals taken as they stand."""
    typed = [formula.typed for formula in case.original]
    constants = set().union(*(formula.atoms(Rounded) for formula in typed))
    most = max(significant_digits(constant.printed) for constant in constants)
    digits, reach, doubt, largest = most, Fraction(0), _unsampled(case), arb(0)
    try:
        points = [*case.points(4), *case.edges()]
    except UntriedError:
        return exactly
    for number, point in enumerate(points):
        subject = case.problem.at(point)
        if not (places := case.places(subject, point, dense=True)):
            continue
        with working(bits_for(most) + 128):
            truths = case.middles(point, places) if case.is_link else _true_values(subject, places, bits_for(most + 6))
            largest = max([largest, *(abs(truth).mid() for truth in truths if number < 4)])
            boxes = boxes_of(*typed)
            strict = {c: box for c, box in boxes.items() if not _is_whole(c)}
            for (u, state), truth in zip(places, truths):
                formula, where = typed[state], _at(point, u)
                if differs(value_at(formula, where, boxes), truth):
                    found = counterexample(point, u, state, value_at(formula, where), truth)
                    return _refuted(found, "no rounding of the decimals explains that")
                if len(strict) < len(boxes) and differs(value_at(formula, where, strict), truth):
                    doubt = doubt or "it would fit only if a whole number such as 1.0 were a rounded value"
            if number < 4 and (
                misfit := (None if case.is_link else wrong_term(subject, case.formulas, point, boxes))
                or conflict(typed, point, places, truths, boxes)
            ):
                if exactly == "refuted":
                    return _refuted(exactly, f"no rounding explains that, since {misfit}")
                doubt = doubt or misfit
            if is_costly(subject) and any(f.body.has(U) and holds(f.range, _at(point, _FAR)) for f in case.formulas):
                doubt = doubt or "there is no closed form to hold its terms against far out, so give u an upper end"
            for u, right in _digits(case, point, places, truths):
                digits, reach = min(digits, right), max(reach, u)
    if not doubt and (far := _far_out(case, largest)) is not None:
        if far == "refuted":
            return far
        doubt = far.reason
    if digits < FEWEST_DIGITS and not doubt:
        doubt = f"it agrees to fewer than {FEWEST_DIGITS} digits, which confirms nothing"
    if doubt:
        return Verdict("undecided", f"{exactly.reason}; taken as rounded, {doubt}")
    reason = f"taken as rounded, it agrees with the true values to {digits} digits at points up to u = {reach}"
    return Verdict("confirmed", reason, digits=digits)


def boxes_of(*formulas: Expr) -> Boxes:
    """All that each decimal may have been rounded from."""
    constants = (constant for formula in formulas for constant in formula.atoms(Rounded))
    return {c: acb(ball(Fraction(c.printed)) + arb(0, 1) * ball(c.slack)) for c in constants}


def _far_out(case: Case, largest: arb) -> Verdict | None:
    """Follow each symbol both ways, to beyond every scale that the constants can set.

    As along u, an error counts only beside the `largest` true value, since a rounded rate spoils all digits far out.
    """
    typed = [formula.typed for formula in case.original]
    decades = max(_decades(formula.exact.body) for formula in case.formulas)
    if case.is_costly or decades > _MOST_DECADES:
        hidden = decades > _DECADES_IF_COSTLY and case.along_symbols([decades])
        return Verdict("undecided", "its symbols cannot be followed as far as its constants reach") if hidden else None
    for point in case.along_symbols(range(1, decades + _SPARE_DECADES)):
        subject = case.problem.at(point)
        found = compared(case, subject, point, case.places(subject, point), _FAR_BITS + 4 * decades)
        with working(_FAR_BITS + 4 * decades):
            size, boxes = max([largest, *(abs(x.truth).upper() for x in found)]), boxes_of(*typed)
            for each in found:
                if differs(value_at(typed[each.state], _at(point, each.u), boxes), each.truth):
                    return _refuted(each.refuted(), "no rounding of the decimals explains that")
                if abs(each.value - each.truth) * 10**FEWEST_DIGITS > size:
                    return Verdict("undecided", f"{at_words(each.where)}it has fewer than {FEWEST_DIGITS} right digits")
    return None


def _decades(node: sympy.Basic) -> int:
    """How many powers of ten its constants lie from 1, together."""
    if not (isinstance(node, Expr) and node.is_number):
        return sum(map(_decades, node.args))
    with working(_FAR_BITS):
        size = abs(value_at(node, {}))
        return int(min(abs(float(size.log())) / math.log(10), _MOST_DECADES + 1)) if size > 0 else 0


def _refuted(found: Verdict, more: str) -> Verdict:
    return Verdict("refuted", f"{found.reason}; {more}", (), found.counterexample)


def _at(point: Point, u: Fraction) -> Point:
    return point | {U: sympy.sympify(u)}


def _is_whole(constant: Rounded) -> bool:
    """Programs write 1 as 1.0, so that a bound would pass for a rounded value."""
    return bool(constant.printed == constant.printed.to_integral() and significant_digits(constant.printed) <= 2)


def _true_values(problem: Problem, places: Sequence[Place], bits: int) -> list[arb]:
    found = sharpen(lambda: problem.solver.enclose(places), bits, min(problem.solver.spare_bits, 1100))
    if found is None:
        raise UndecidedError("the true values could not be enclosed")
    return list(found)


def _branch(formula: Expr, point: Point) -> Expr:
    """The expression that a formula uses at a point, with nothing put into it."""
    return formula.replace(sympy.Piecewise, lambda *pairs: next((v for v, c in pairs if holds(c, point)), sympy.nan))


def _digits(case: Case, point: Point, places: Sequence[Place], truths: Sequence[arb]) -> list[tuple[Fraction, int]]:
    """The digits that agree at each surplus that counts. Each piece of each state has such surpluses."""
    pieces: dict[tuple[int, Expr], list[tuple[Fraction, arb]]] = {}
    for (u, state), truth in zip(places, truths):
        pieces.setdefault((state, _branch(case.formulas[state].body, _at(point, u))), []).append((u, truth))
    found = []
    for (state, _), values in pieces.items():
        largest = max(abs(truth).mid() for _, truth in values)
        for u, truth in values:
            if not abs(truth) * _LEAST_SHARE < largest:
                gap = abs(value_at(case.original[state].typed, _at(point, u)) - truth)
                error = gap.upper() if gap.is_zero() else (gap / abs(truth)).upper()
                right = limits.DIGITS if error.is_zero() else -float(error.log()) / math.log(10) if error < 1 else 0
                found.append((u, math.floor(right)))
    return found


def _unsampled(case: Case) -> str | None:
    """Why the points might miss a part of the formulas."""
    for formula in case.formulas:
        for relation in sorted(formula.relations, key=str):
            try:
                edges = break_points([relation])
            except UndecidedError:
                edges = []
            start = case.scope.reduce(edges[0]) if edges else sympy.nan
            far = case.problem.discrete and start.is_Rational and start > limits.PIECES
            if far or not (start.is_Rational or start.is_Symbol) or (start.is_Symbol and len(formula.relations) > 1):
                return f"the points tried may miss a piece, where {relation} changes"
        body = taken_exactly(formula.body)
        for piece in [pair.expr for pair in body.args] if isinstance(body, sympy.Piecewise) else [body]:
            if not _is_smooth(piece, case.scope):
                return "it is no plain sum of exponentials, so the points tried may miss a kink or a bump"
    return None


def _is_smooth(piece: Expr, scope: Scope) -> bool:
    """Whether it is a sum of polynomials times exponentials in u, with no kink, pole or bump in any other symbol."""
    try:
        decompose(piece, U)
    except UndecidedError:
        return False
    for node in sympy.preorder_traversal(piece):
        if not node.args or not node.free_symbols - {U} or node.is_Add or node.is_Mul:
            continue
        if node.is_Pow and node.exp.is_Integer and node.exp > 0:
            continue
        if not (node.is_Pow or isinstance(node, sympy.exp | sympy.log | sympy.sin | sympy.cos)):
            return False
        for part in node.args:
            sides = (sympy.expand(part).coeff(U, power) for power in (0, 1))
            if not all(_is_monotone(side, scope) for side in sides if side.free_symbols):
                return False
    return True


def _is_monotone(part: Expr, scope: Scope) -> bool:
    """Whether it keeps its sign, and cannot dip between two points: its terms share a sign, or it is linear."""
    if part.is_positive or part.is_negative:
        return True
    sides = sympy.fraction(sympy.together(part))
    linear = all(not side.diff(symbol).has(symbol) for side in sides for symbol in part.free_symbols)
    return linear and scope.sign(part) is not None


def conflict(
    formulas: Sequence[Expr], point: Point, places: Sequence[Place], truths: Sequence[arb], boxes: Boxes
) -> str | None:
    """Each point may be explained by some rounding, and yet no one rounding explain them all. Halving shows that."""
    for state, formula in enumerate(formulas):
        constants = sorted(formula.atoms(Rounded), key=sympy.default_sort_key)
        own = [(u, truth) for (u, which), truth in zip(places, truths) if which == state]
        work = [(boxes, 0)]
        for _ in range(_MOST_BOXES):
            box, depth = work.pop()
            if not any(differs(value_at(formula, _at(point, u), box), truth) for u, truth in own):
                if depth == _HALVINGS * len(constants):
                    break
                whole = box[constant := constants[depth % len(constants)]].real
                work += [
                    (box | {constant: acb(whole.mid().union(end))}, depth + 1) for end in (whole.lower(), whole.upper())
                ]
            if not work:
                return f"in state {state + 1} no one choice of the constants fits all the points"
    return None


def wrong_term(problem: Problem, formulas: Sequence[Formula], point: Point, boxes: Boxes) -> str | None:
    """Exponentials are linearly independent, so each term of the last piece must match the true solution's.

    A wrong small term can hide in the rounding of a large one at every single point.
    """
    try:
        _, states = sharp_numbers(problem.solver.solution(), 200)
        for number, (formula, pieces) in enumerate(zip(formulas, states), 1):
            if not holds(formula.range, far := _at(point, _FAR)):
                continue
            last = decompose(substituted(_branch(formula.body, far), point), U)
            claimed = [
                (enclose(rate, dict(boxes)), n, enclose(value, dict(boxes))) for (rate, n), value in last.items()
            ]
            halves = [
                (t.rate, n, c / 2) for t in pieces[-1].terms for n, c in enumerate(t.moved(Fraction(0)).coefficients)
            ]
            true = halves + [(rate.conjugate(), n, c.conjugate()) for rate, n, c in halves]
            same = (lambda a, b: a.exp().overlaps(b.exp())) if problem.discrete else acb.overlaps
            for rate, power, _ in claimed:
                mine, theirs = ([c for r, n, c in terms if n == power and same(r, rate)] for terms in (claimed, true))
                if (
                    len(mine) == 1
                    and not mine[0].overlaps(sum(theirs, acb(0)))
                    and not any(c.overlaps(mine[0]) for c in theirs)
                ):
                    shown = describe_ball(rate.mid(), 6)
                    found = (
                        f"has the coefficient {describe_ball(sum(theirs, acb(0)), 12)}" if theirs else "does not occur"
                    )
                    return f"in state {number} the term with rate {shown} {found} in the true solution"
    except (InputError, UndecidedError, TooWide):
        pass  # no closed form to compare with, so the points alone decide
    return None
