"""The usual names of a model's numbers, such as c or "loading". A table cannot set them, but may repeat them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from symruin.laws import Exponential, Payment
from symruin.maths.balls.printed import last_unit, significant_digits
from symruin.maths.exact import matrices
from symruin.maths.exact.scalars import Scalar, show, symbols_in
from symruin.solvers.continuous.process import Process
from symruin.solvers.problem import Problem

WORDS = {
    "premium": r"premium(?: income)?(?: rate)?",
    "intensity": r"(?:claim |arrival |poisson )?intensity|poisson (?:rate|parameter)|(?:claim )?arrival rate",
    "loading": r"(?:relative )?(?:safety |security |premium )?loading(?: factor)?",
    "mean claim": r"mean claim(?: size| amount)?|claim(?:s| sizes?| amounts?) (?:with|of) mean",
    "volatility": r"volatility",
    "interest": r"(?:force|rate) of interest|interest(?: force| rate)?",
    "barrier": r"(?:dividend )?barrier(?: level)?",
}
_LETTERS = {"c": "premium", "lambda": "intensity", "theta": "loading", "mu": "mean claim", "sigma": "volatility"}
_LETTER = re.compile(rf"({'|'.join(_LETTERS)})(?:_?([1-9]))?")


def worded(text: str) -> str | None:
    return next((name for name, words in WORDS.items() if re.fullmatch(words, text.replace("_", " "), re.I)), None)


def lettered(text: str) -> tuple[str, int | None] | None:
    """The parameter, and the state from 0 that a subscript gives."""
    found = _LETTER.fullmatch(text)
    return (_LETTERS[found[1]], int(found[2]) - 1 if found[2] else None) if found else None


def has_states(problem: Problem) -> bool:
    """Whether each state has its own premium and intensity."""
    return isinstance(problem.form, Process) and problem.form.size == len(problem.model.state_names) > 1


def values(problem: Problem, name: str, state: int | None = None) -> list[Fraction]:
    """Those that a parameter has in one state, or in all. There are none if the model leaves it open."""
    form = problem.form
    if state is not None and not (has_states(problem) and state < form.size):
        return []
    if name == "barrier":
        return _numbers([form.barrier or 0])
    if not isinstance(form, Process):
        return _numbers([form.premium] * (name == "premium"))
    phases = slice(None) if state is None else slice(state, state + 1)
    jumps = [stream for stream in form.streams or form.gains if state in (None, stream.state) and not stream.shock]
    if name == "intensity":
        per_phase = form.size == 1 or has_states(problem)
        return _numbers([sum(stream.rates) for stream in jumps] if per_phase else [sum(form.claim_rates)])
    if name == "interest":
        return _numbers([form.interest])
    if name == "volatility":
        return [_root(x) for x in _numbers(form.variances[phases] or [0])]
    if name == "mean claim":
        return _numbers(stream.law.mean for stream in jumps)
    levels = [form.premiums, *(layer.premiums for layer in form.layers)]
    if name == "premium":
        return [abs(x) for x in _numbers(c for premiums in levels for c in premiums[phases])]
    if form.gains or state is not None or form.outgo in (0, math.inf):
        return []
    return _numbers(matrices.dot(form.stationary, premiums) / form.outgo - 1 for premiums in levels)


def other_meanings(problem: Problem, name: str, state: int | None, of_law: bool) -> list[Fraction] | None:
    """What else authors call so, or None if it may be a number that the model does not have.

    With `of_law`, the text suggests that it is a letter for a parameter of a law.
    """
    form, event = problem.form, problem.event
    if name == "barrier":
        layers = [layer.above for layer in form.layers] if isinstance(form, Process) else []
        return _numbers(x for x in (event.reach, event.before_reaching, *layers) if x is not None)
    if not isinstance(form, Process):
        return []
    jumps = [stream for stream in form.jumps if state in (None, stream.state)]
    laws = [stream.law.law for stream in jumps]
    owners = (problem.model, *getattr(problem.model, "states", ()))
    if name != "intensity" and any(isinstance(getattr(owner, "claims", None), Payment) for owner in owners):
        return None  # it may be that before reinsurance
    if name == "volatility" and not form.variances and not all(isinstance(law, Exponential) for law in laws):
        return None  # it may be the spread of the claims
    found = [x for law in laws for x in (law.mean, *vars(law).values()) if isinstance(x, Fraction)]
    found += [1 / x for x in found if x]  # a rate for a scale
    moves = form.generator if has_states(problem) else form.moves  # of the environment, or within a wait
    leaving = [-row[n] for n, row in enumerate(moves) if state in (None, n)]
    others: dict[str, list[Scalar]] = {
        "loading": [form.drift, *(1 + x for x in values(problem, name))],
        "interest": [event.discount],
        "intensity": [*leaving, *(sum(stream.rates) for stream in jumps), *[sum(form.claim_rates)] * (state is None)],
        "mean claim": [form.drift, *form.premiums] if form.variances else [],
    }
    return _numbers(others.get(name, [])) + found * of_law


def prints_as(value: Fraction, number: Decimal | Fraction) -> bool:
    """A long number may be rounded or cut off. But 1.2 is not 1.25, and 0.2 is not 0.23."""
    if value == number or isinstance(number, Fraction):
        return value == number
    gap, unit, digits = abs(value - Fraction(number)), last_unit(number), significant_digits(number)
    if (1000 * value).denominator == 1:
        return gap < unit < 1 and digits > 2
    return gap < unit and (unit < 1 < digits or 100 * gap < abs(value))


def shown(numbers: Iterable[Fraction]) -> str:
    return " or ".join(show(x) if x.denominator < 10**4 else f"{float(x):.6g}" for x in sorted(set(numbers))[:4])


def _numbers(scalars: Iterable[Scalar | int]) -> list[Fraction]:
    """An irrational one is near enough as a float."""
    found = [x for x in scalars if x != math.inf]
    return [] if symbols_in(found) else [Fraction(x if isinstance(x, Fraction | int) else float(x)) for x in found]


def _root(square: Fraction) -> Fraction:
    exact = Fraction(math.isqrt(square.numerator), math.isqrt(square.denominator))
    return exact if exact**2 == square else Fraction(math.sqrt(square))
