"""Judge formulas for a model whose claims have an arbitrary law.

A proof compares them with what the equations give for every law. One law can refute them, and each proof is tried on
those laws too, by solvers that know nothing of it.
"""

from __future__ import annotations

import contextlib
import itertools
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import cast

import sympy

from symruin.forms.export.transform import TRANSFORM_AT
from symruin.forms.solution import U
from symruin.laws import AnyLaw, Constant, Erlang, Exponential, Law, Mixture, Pareto
from symruin.laws.description import Description, altered
from symruin.maths.exact.scalars import Scalar, positive_symbol
from symruin.proof.check.cases import Case, split
from symruin.proof.check.comparison import Comparison, compared, comparisons
from symruin.proof.check.formulas import coverage
from symruin.proof.check.stated import Reading, read
from symruin.proof.check.tails import Tails, below_zero
from symruin.proof.check.variants import Outcome, judge_reading
from symruin.proof.check.witness import holds
from symruin.proof.prover.scope import SIGNS_THAT_SATISFY, Point
from symruin.proof.verdict import Verdict, weakest
from symruin.reading.formulas.builder import Rounded
from symruin.reading.formulas.expressions import Value
from symruin.reading.formulas.sheets import is_sheet
from symruin.solvers.continuous.process import Process
from symruin.solvers.continuous.symbolic.every_law import Tail, Transform, is_certain, known_value
from symruin.solvers.problem import Problem, Reducible
from symruin.support.errors import InputError, UndecidedError

Family = Callable[[Scalar], Law]  # its law with a given mean

_RATIONAL: tuple[Family, ...] = (
    lambda mean: Exponential(mean=mean),
    lambda mean: Erlang(2, scale=mean / 2),
    lambda mean: Mixture(["1/3", "2/3"], [Exponential(mean=2 * mean), Exponential(mean=mean / 2)]),
)
_OTHERS: tuple[Family, ...] = (Constant, lambda mean: Pareto(3, 2 * mean))
_FAR = 10**4, 10**8  # typical claims
_SECTION = re.compile(rf"^(?:{TRANSFORM_AT} (\w+)$|\\paragraph\{{{TRANSFORM_AT} (\w+)\}})", re.MULTILINE)
_STEPS = (
    "the transform of the model's equations, whose value at s = 0 follows from psi(oo) = 0",
    "the formula less that, with the law's tails and transform as unknowns",
)


def judge_every_law(problem: Problem, given: Sequence[object], values: Mapping[str, Value]) -> tuple[Reading, Outcome]:
    text = given[0] if len(given) == 1 and isinstance(given[0], str) else ""
    if not (is_sheet(text) and (title := _SECTION.search(text))):
        return _judged(problem, given, values)
    # What `solve` prints ends with the transform, which is another quantity.
    reading, first = _judged(problem, [text[: title.start()]], values)
    rest = ("\n\nResult" if title[1] else "\\paragraph{Result}") + text[title.end() :]
    more, second = _judged(
        problem.narrowed(transform=positive_symbol(title[1] or title[2])), ["." + "\n" + rest], values
    )
    both = Reading(reading.variants, reading.shown + more.shown, reading.doubt or more.doubt)
    return both, Outcome(weakest([first.verdict, second.verdict]), f"{first.covered}; and its transform")


def first_instance(problem: Problem) -> Problem:
    return _instance(problem, itertools.cycle(_RATIONAL))[1]


def _judged(problem: Problem, given: Sequence[object], values: Mapping[str, Value]) -> tuple[Reading, Outcome]:
    first = first_instance(problem)
    reading = read(given, first, values)
    cases: list[Case] = []
    covered = "; ".join(dict.fromkeys(coverage(split(first, claim)) for claim in reading.variants[0][1]))
    try:
        cases = _cases(first, reading := read(given, problem, values))
        sides = ((x, case) for case in cases for f in case.formulas for x in (f.exact.body, f.middle) if x is not None)
        amounts = (below_zero(side, case.scope) for side, case in sides)
        if (amount := next((each for each in amounts if each is not None), None)) is not None:
            reason = f"the law is taken at {amount}, and it is judged only where that is shown not to be negative"
            return reading, Outcome(Verdict("undecided", reason), covered)
        _prove(problem, reading, cases)
        obstacle = None
    except (UndecidedError, InputError) as error:  # the text itself was read for the first law
        obstacle = str(error)
    dense = _needs_density(problem, cases)
    passed: list[str] = []
    agreed: list[Verdict] = []
    for laws, instance in _instances(problem, dense or not cases):
        if (verdict := _tried(instance, given, values, thorough=bool(obstacle))) is None:
            continue
        if verdict == "refuted":
            return reading, Outcome(_refuted(verdict, " and ".join(map(repr, laws)), passed, obstacle), covered)
        if verdict:
            passed.append(" with ".join(type(law).__name__ for law in laws))
            agreed.append(verdict)
    # Without a proof, the few values tried do not show that it holds even for these laws.
    found = "no counterexample was found" if obstacle else "it agrees with the true values"
    tried = f"{found} for {', '.join(passed)} claims" if passed else "no law gave values to try it on"
    if obstacle and passed and not any(x.guards for x, _ in reading.variants) and _is_only_rounded(problem, cases):
        verdict = Verdict("confirmed", f"the value is the same for every law, and {agreed[0].reason}")
        verdict.digits = agreed[0].digits
    elif obstacle or not passed:
        verdict = Verdict("undecided", f"{tried}" + f". That is no proof for every law: {obstacle}" * bool(obstacle))
    else:
        reason = f"it holds for every claim law with the given mean{' and a density' * dense}"
        verdict = Verdict("proved", reason, [*_STEPS, tried])
    return reading, Outcome(verdict, covered)


def _instances(problem: Problem, dense: bool) -> Iterator[tuple[list[Law], Problem]]:
    """Laws in place of the arbitrary ones, and the problem with them. The first laws differ from state to state."""
    rotations = [_RATIONAL[n:] + _RATIONAL[:n] for n in range(len(_RATIONAL))]
    for families in (*rotations, *((family,) for family in _OTHERS if not (dense and family is Constant))):
        yield _instance(problem, itertools.cycle(families))


def _instance(problem: Problem, families: Iterator[Family]) -> tuple[list[Law], Problem]:
    laws: list[Law] = []

    def named(owner: Description, name: str, argument: object) -> object:
        if isinstance(argument, AnyLaw):
            laws.append(argument := next(families)(argument.mean))
        return argument

    model = cast(Reducible, altered(problem.model, named))
    return laws, Problem(model, problem.event)


def _cases(problem: Problem, reading: Reading) -> list[Case]:
    return [case for _, claims in reading.variants for claim in claims for case in split(problem, claim)]


def _truth(problem: Problem, case: Case) -> tuple[sympy.Expr, dict[sympy.Symbol, sympy.Expr]]:
    """The true value in the range of the formulas, and the surplus that this range fixes."""
    process, question = cast(Process, problem.form), problem.question
    truth = known_value(process, question, case.profitable)
    if question.transform is not None or is_certain(process, question, case.profitable):
        return truth, {}
    if all(f.range is sympy.false or sympy.Eq(U, 0) in sympy.And.make_args(f.range) for f in case.formulas):
        return truth, {U: sympy.S.Zero}
    raise UndecidedError("only the value at u = 0 and the transform are known for them all")


def _prove(problem: Problem, reading: Reading, cases: Sequence[Case]) -> None:
    """Or end as undecided."""
    streams = {each.state: each for each in cast(Process, problem.form).streams if each.law.arbitrary}
    for case in cases:
        if not all(guard.throughout(case.scope) for choice, _ in reading.variants for guard in choice.guards):
            raise UndecidedError("the conditions on its names could not be shown")
        truth, at = _truth(problem, case)
        for formula in (formula for formula in case.formulas if formula.range is not sympy.false):
            own = truth if formula.middle is None else formula.middle.xreplace(at)
            gap = Tails(streams, case.scope).normal(own - formula.exact.body.xreplace(at))
            if not ({0} if case.scope.is_zero(gap) else case.scope.signs(gap)) <= SIGNS_THAT_SATISFY[formula.relation]:
                raise UndecidedError("it could not be reduced to the value that the equations give")


def _needs_density(problem: Problem, cases: Sequence[Case]) -> bool:
    joint = None not in (problem.event.deficit_at, problem.event.surplus_at)
    tails = (node for case in cases for formula in case.formulas for node in formula.typed.atoms(Tail))
    return joint or any(node.args[1] < 0 for node in tails)


def _is_only_rounded(problem: Problem, cases: Sequence[Case]) -> bool:
    """Whether the formulas have decimals, and neither they nor the true value depend on the law."""
    with contextlib.suppress(UndecidedError):
        sides = [x for case in cases for x in (_truth(problem, case)[0], *case.assumptions)]
        sides += [x for case in cases for formula in case.formulas for x in (formula.typed, formula.range)]
        return any(x.has(Rounded) for x in sides) and not any(x.has(Tail, Transform) for x in sides)
    return False


def _tried(instance: Problem, given: Sequence[object], values: Mapping[str, Value], thorough: bool) -> Verdict | None:
    """The verdict for one law, or None if the formulas or the true values cannot be had for it."""
    rational = cast(Process, instance.form).is_rational
    with contextlib.suppress(InputError, UndecidedError):
        reading = read(given, instance, values)
        cases = _cases(instance, reading)
        formulas = [formula.typed for case in cases for formula in case.formulas]
        chosen = len(reading.variants) > 1 or any(choice.guards for choice, _ in reading.variants)
        if chosen or (thorough and any(formula.has(Rounded) for formula in formulas)):
            return judge_reading(instance, reading).verdict if rational else None
        if any(x.has(sympy.Piecewise) for formula in formulas for x in formula.atoms(sympy.Integral)) and not rational:
            return None  # quadrature does not settle across a jump
        agreed = False
        for case in cases:
            points = [*case.points(2), *case.edges()] if thorough and rational else case.points(1)
            for each in itertools.chain(comparisons(case, points, 64), _far_out(case, points[0])):
                if each.differs:
                    return each.refuted()
                agreed |= each.value.is_finite() and each.truth.is_finite()
        return Verdict("confirmed") if agreed else None
    return None


def _far_out(case: Case, point: Point) -> Iterator[Comparison]:
    """Where a heavy tail passes an exponential bound."""
    subject = case.problem.at(point)
    heavy = any(stream.law.heavy for stream in cast(Process, subject.form).streams)
    if heavy and case.formulas[0].relation != "==" and subject.event.horizon is None:
        for far, (state, formula) in itertools.product(_FAR, enumerate(case.original)):
            if holds(formula.range, point | {U: sympy.sympify(u := subject.form.unit * far)}):
                yield from compared(case, subject, point, [(u, state)], 128)


def _refuted(verdict: Verdict, laws: str, passed: Sequence[str], obstacle: str | None) -> Verdict:
    reason = f"for the claims {laws}, {verdict.reason}"
    if obstacle is None:
        return Verdict("undecided", f"it seems to hold for every law, and yet {reason}")
    reason += f". Nothing spoke against it for {', '.join(passed)} claims" * bool(passed)
    return Verdict("refuted", reason, (), {"law": laws, **(verdict.counterexample or {})})
