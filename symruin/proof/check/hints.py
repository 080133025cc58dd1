"""Look for the small change that would make a refuted formula right. A hint rests on samples, and says so."""

from __future__ import annotations

import contextlib
import itertools
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import cast

import sympy
from flint import acb
from sympy import Expr

from symruin.forms.solution import U
from symruin.laws.description import Description, altered
from symruin.laws.gamma import Gamma
from symruin.maths.balls.precision import working
from symruin.maths.symbolic.substitution import substituted
from symruin.proof.check.cases import Case, Place, levels, split
from symruin.proof.check.comparison import Comparison, compared, comparisons
from symruin.proof.check.formula import Formula
from symruin.proof.check.formulas import judge_case
from symruin.proof.check.left import is_plain
from symruin.proof.check.rounding import boxes_of, judge_rounded
from symruin.proof.check.stated import read
from symruin.proof.check.witness import differs, holds, value_at
from symruin.proof.prover.relations import at_words, describe_ball, describe_point
from symruin.proof.prover.scope import Point
from symruin.proof.verdict import Verdict
from symruin.reading.formulas.builder import Rounded
from symruin.reading.formulas.expressions import Value
from symruin.solvers.problem import Problem, Reducible
from symruin.support.errors import SymruinError

_DIGITS = 15
_BITS = 160
_FEWEST_POINTS = 3
_MOST_SYMBOLS = 5
_MOST_CHANGES = 80
_LONGEST = 1500  # characters, in a text that is read again for each change
_SLIP = re.compile(r"[-+−±∓]|(?<![\d.])\d(?![\d.])")
_OPPOSITE = {"-": "+", "−": "+", "+": "-", "±": "∓", "∓": "±"}

Candidate = tuple[str, Problem, Sequence[Formula]]  # the words, and the claim that they would make


def hint(case: Case, verdict: Verdict, given: Sequence[object], values: Mapping[str, Value]) -> str | None:
    if case.is_link:
        return None
    found = verdict.counterexample
    point = case.point_of(found) if found else {}
    at = [(Fraction(str(found["u"])), cast(int, found["state"]) - 1)] if found else []
    searches: list[Callable[[], Iterator[Candidate]]] = [
        lambda: _other_quantities(case),
        lambda: _other_models(case),
        lambda: _other_ranges(case),
        lambda: _factors(case, point, plain=True),
        lambda: _slips(case, verdict, given, values),
        lambda: _factors(case, point, plain=False),
    ]
    for search in searches if case.formulas[0].relation == "==" else searches[-2:-1]:
        with contextlib.suppress(SymruinError):
            for words, problem, formulas in search():
                if count := _agreeing(problem, formulas, point, at, roughly=search is searches[-1]):
                    return f"At {count} point{'s' * (count > 1)} tried, it is right {words}"
    return None


def _fits(formula: Formula, each: Comparison, roughly: bool = False) -> bool:
    if formula.relation != "==":
        return each.value.is_finite() and not each.differs
    if roughly and each.digits >= _DIGITS:
        return True
    if not formula.typed.has(Rounded):
        return each.digits >= _DIGITS and not each.differs
    with working(_BITS):
        value = value_at(formula.typed, each.point | {U: sympy.sympify(each.u)}, boxes_of(formula.typed))
        return value.is_finite() and not differs(value, each.truth)


def _agreeing(problem: Problem, formulas: Sequence[Formula], refuting: Point, at: list[Place], roughly: bool) -> int:
    """How many points fit, or 0 if any is wrong. They include the one that refuted the formula as it stood.

    With `roughly`, the formulas hold a factor that is known only to some digits.
    """
    count = 0
    try:
        for case in split(problem, formulas):
            points = [refuting] * case.admits(refuting) + case.points(2 if case.is_costly else 3)
            own = [(u, n) for u, n in at if holds(formulas[n].range, refuting | {U: sympy.sympify(u)})]
            again = compared(case, problem.at(refuting), refuting, own, _BITS) if own and case.admits(refuting) else []
            if any(each.differs and not _fits(formulas[each.state], each, roughly) for each in again):
                return 0
            for each in comparisons(case, points, 64):
                if _fits(formulas[each.state], each, roughly):
                    count += 1
                elif each.differs:
                    return 0
            # Rounding can make a value so wide that it fits anything.
            rounded = formulas[0].relation == "==" and any(formula.body.has(Rounded) for formula in case.formulas)
            if rounded and not (judge_rounded(case, Verdict("refuted")) or judge_case(case)):
                return 0
    except SymruinError:
        return 0
    return count


def _other_quantities(case: Case) -> Iterator[Candidate]:
    problem, event = case.problem, case.problem.event
    if is_plain(problem):
        words = "for ruin, without --survival" if event.survival else "for survival, which --survival asks for"
        yield words, problem.narrowed(survival=not event.survival), case.original
    if (event.deficit_max is None) != (event.deficit_over is None):
        other = problem.narrowed(deficit_max=event.deficit_over, deficit_over=event.deficit_max)
        yield f"for --deficit-{'max' if event.deficit_max is None else 'over'}", other, case.original
    if set(event.given()) - {"given_ruin", "survival", "dividends"}:
        words = "without --given-ruin" if event.given_ruin else "given ruin, which --given-ruin asks for"
        yield words, problem.narrowed(given_ruin=not event.given_ruin), case.original


def _other_models(case: Case) -> Iterator[Candidate]:
    problem, rates = case.problem, []

    def changed(change: Callable[[Description, str, object], object]) -> Problem:
        return Problem(cast(Reducible, altered(problem.model, change)), problem.event)

    def is_rate(owner: Description, name: str) -> bool:
        return isinstance(owner, Gamma) and name in ("rate", "mean", "scale")

    def collect(owner: Description, name: str, value: object) -> object:
        rates.extend([value] * is_rate(owner, name))
        return value

    if getattr(problem.form, "ruin_at_zero", None) is not None:
        other = "below-zero" if getattr(problem.form, "ruin_at_zero", None) else "at-zero"
        words = f'under the other ruin convention, ruin = "{other}"'
        yield words, changed(lambda _, name, value: other if name == "ruin" else value), case.original
    changed(collect)
    distinct = [rate for rate in dict.fromkeys(rates) if rate != 1][:4]
    for chosen in [[rate] for rate in distinct] + [distinct] * (len(distinct) > 1):
        swapped = changed(lambda law, name, x, some=chosen: 1 / x if is_rate(law, name) and x in some else x)  # type: ignore[misc]
        yield f"with rate and mean swapped, for {' and '.join(map(str, chosen))}", swapped, case.original


def _other_ranges(case: Case) -> Iterator[Candidate]:
    ranges = [side for level in levels(case.problem) for side in (level >= U, level < U)]
    if case.problem.discrete or not any(formula.typed.has(Rounded) for formula in case.original):
        ranges.append(U > 0)  # else a rounded exponent would excuse a wrong factor everywhere but at 0
    for where in ranges:
        words = f"for u {'<=' if where.lts == U else '>'} {where.gts if where.lts == U else where.lts} alone"
        yield words, case.problem, [formula.within(where) for formula in case.original]
    for profit, name in Problem(case.problem.model).assumptions():
        if name == "net profit" and profit not in case.assumptions:
            yield f"with net profit, {profit}", case.problem, [formula.within(profit) for formula in case.original]


def _factors(case: Case, refuting: Point, plain: bool) -> Iterator[Candidate]:
    """A `plain` factor is a simple number times powers of the symbols. Any other is merely free of u."""
    ratios = []
    for point in [refuting, *case.points(3)]:
        found = [each for each in comparisons(case, [point], 64) if not each.value.contains(0)]
        with working(_BITS):
            own = [acb(each.truth) / each.value for each in found]
        if len(own) < _FEWEST_POINTS or not all(ratio.overlaps(own[0]) and not ratio.contains(0) for ratio in own):
            return
        ratios.append((point, own[0]))
    if not ratios:
        return
    symbols, (point, ratio) = case.problem.symbols[:_MOST_SYMBOLS], ratios[0]
    for powers in itertools.product((0, 1, -1), repeat=len(symbols)) if plain else ():
        shape = sympy.Mul(*(symbol**power for symbol, power in zip(symbols, powers)))
        with working(_BITS):
            first, *others = (each / value_at(shape, at) for at, each in ratios)
            simple = _rational(first).limit_denominator(10_000)
            fits = all(number.overlaps(value_at(simple, {})) for number in (first, *others))
        if fits:
            yield _scaled(case, f"up to a constant factor: multiply it by {simple * shape}", simple * shape)
    words = f"up to a constant factor, which is {describe_ball(ratio, 8)} {at_words(describe_point(point))}".strip()
    if not plain:
        yield words, case.problem.at(point), [_fixed(f, point) for f in _scaled(case, words, _rational(ratio))[2]]


def _rational(number: acb) -> sympy.Rational:
    return sympy.Rational(number.real.mid().str(30, radius=False))


def _fixed(formula: Formula, point: Point) -> Formula:
    body = substituted(formula.body, point)
    return Formula(body, body, sympy.S(formula.range.xreplace(point)))


def _scaled(case: Case, words: str, factor: Expr) -> Candidate:
    return words, case.problem, [replace(f, body=factor * f.body, typed=factor * f.typed) for f in case.original]


def _changes(text: str) -> Iterator[tuple[str, str]]:
    """Each text that differs in one sign, or by 1 in one digit or in the surplus, and the words for that."""
    for found in _SLIP.finditer(text):
        typed, place = found[0], f"at character {found.start() + 1}"
        for other in _OPPOSITE.get(typed) or [str(n) for n in (int(typed) - 1, int(typed) + 1) if 0 <= n <= 9]:
            yield text[: found.start()] + other + text[found.end() :], f"{other} for the {typed} {place}"
    for found in re.finditer(r"(?:\^[{(]|exp\(|=\s*)(?![-+\s])", text):
        yield f"{text[: found.end()]}-{text[found.end() :]}", f"a minus before character {found.end() + 1}"
    for found in re.finditer(r"(?<=\^)[a-z](?![a-z])|(?<=[\^_]\{)[a-z](?=\})", text):
        for sign in "+-":
            shifted = f"{found[0]}{sign}1"
            braced = shifted if text[found.start() - 1] == "{" else f"({shifted})"
            words = f"{shifted} for the {found[0]} at character {found.start() + 1}"
            yield text[: found.start()] + braced + text[found.end() :], words
    for found in re.finditer(r"[-+] ?1(?=[})])", text):
        yield text[: found.start()] + text[found.end() :], f"no {found[0]} at character {found.start() + 1}"


def _slips(case: Case, verdict: Verdict, given: Sequence[object], values: Mapping[str, Value]) -> Iterator[Candidate]:
    if not (found := verdict.counterexample):
        return
    point, state = case.point_of(found), cast(int, found["state"]) - 1
    known = compared(case, case.problem.at(point), point, [(Fraction(str(found["u"])), state)], _BITS)
    for number, text in enumerate(given):
        changes = list(_changes(text.strip())) if isinstance(text, str) and len(text) <= _LONGEST else []
        if case.formulas[0].relation != "==":  # a change of sign would only make a bound useless
            changes = [change for change in changes if change[1][0].isdecimal()]
        for changed, words in changes[:_MOST_CHANGES] if known else []:
            try:
                reading = read([*given[:number], changed, *given[number + 1 :]], case.problem, values)
            except SymruinError:
                continue
            allowed = [claims for choice, claims in reading.variants if choice.at(point)]
            own = [claim for claims in allowed for claim in claims if claim[state].range == case.original[state].range]
            with working(_BITS):
                at = point | {U: sympy.sympify(known[0].u)}
                tried = (replace(known[0], value=value_at(c[state].typed, at), relation=c[state].relation) for c in own)
                fitting = bool(own) and all(_fits(claim[state], each) for claim, each in zip(own, tried))
            if fitting:
                yield f"with {words}" + f" of formula {number + 1}" * (len(given) > 1), case.problem, own[0]
