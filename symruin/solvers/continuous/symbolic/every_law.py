"""What the model's equations give whatever the law of the claims: the value from u = 0, and the transform.

With F(s) as in `process`, D half the variance, and ω_r(x) the mean payment of a claim of stream r at surplus x, the
transform of the integro-differential equation is

    F(s) Φ(s) = C φ(0) + D (s φ(0) + φ′(0)) − Σ_r a_r ω̂_r(s).

With net profit φ(∞) = 0, so s Φ(s) → 0 as s → 0. The stationary law π has π F(s) = O(s), so π times the right side is 0
at s = 0. That is one equation for the unknowns at 0, which with one phase is all that is missing.
"""

from __future__ import annotations

from dataclasses import replace

import sympy
from sympy import Expr

from symruin.forms.export.layout import Equation, Section
from symruin.forms.export.transform import TRANSFORM_AT, EveryLaw
from symruin.forms.solution import Names
from symruin.maths.exact.matrices import dot
from symruin.maths.exact.scalars import tidy
from symruin.questions.question import LIMITS, Penalty, Question
from symruin.reading.checks import open_conditions
from symruin.solvers.continuous.process import ARBITRARY, Process, Stream
from symruin.support.errors import UndecidedError

_PLAIN = frozenset({ARBITRARY, "shocks", "volatility", "survival", "an initial law", "the transform in u"})
_DENSITIES = {"a density of the deficit", "a density of the surplus before ruin"}
_AT_ZERO = _PLAIN - {"volatility"} | LIMITS | _DENSITIES | {"a value given ruin"}


class Tail(sympy.Function):
    """Tail(x, order, state) of that state's claims: the density for order −1, P(X > x) for 0, and E (X − x)₊ for 1.

    Each is the integral from x to ∞ of the one before.
    """

    is_number, is_real = False, True

    def fdiff(self, argindex: int = 1) -> Expr:
        x, order, state = self.args
        return -Tail(x, order - 1, state)


class Transform(sympy.Function):
    """Transform(s, n, state) is E Xⁿ e^(−sX) for that state's claims."""

    is_number = False

    def fdiff(self, argindex: int = 1) -> Expr:
        s, power, state = self.args
        return -Transform(s, power + 1, state)


def tail(stream: Stream, order: int, x: Expr) -> Expr:
    if x == 0 and order == 1:
        return sympy.sympify(stream.law.mean)
    if not stream.law.arbitrary:
        raise UndecidedError(f"it would need the tail of {stream.law!r} beside an arbitrary law")
    return sympy.S.One if x == 0 == order else Tail(x, order, stream.state)


def is_certain(process: Process, question: Question, profitable: bool = True) -> bool:
    """Whether the question is one of plain ruin, and there is no net profit."""
    return process.features | question.features <= _PLAIN and not (profitable and process.trend > 0)


def known_value(process: Process, question: Question, profitable: bool = True) -> Expr:
    """The transform if the question asks for that, and else the value at u = 0. Undecided where it is not known."""
    whole = sympy.S.One if question.transform is None else 1 / sympy.sympify(question.transform)
    if is_certain(process, question, profitable):
        value = whole
    elif not (profitable and process.trend > 0):
        raise UndecidedError("without net profit, only certain ruin is known for every law")
    elif question.transform is not None:
        value = _transform(process, question)
    elif process.variances and all(variance != 0 for variance in process.variances):
        _require(process, question, _PLAIN | {"a cause"})
        value = sympy.Integer(question.penalty.pays_creeping)
    else:
        value = _at_zero(process, question)
        value /= _at_zero(process, Question(start=question.start)) if question.given_ruin else 1
    return whole - value if question.survival else value


def _require(process: Process, question: Question, covers: frozenset[str]) -> None:
    if other := " or ".join(sorted((process.features | question.features) - covers)):
        raise UndecidedError(f"nothing here covers every law with {other}")


def _at_zero(process: Process, question: Question) -> Expr:
    """Σ π_i c_i φ_i(0) = Σ_r π a_r ∫ ω_r, which gives the value for a start in proportion to π_i c_i."""
    _require(process, question, _AT_ZERO)
    income = dot(process.stationary, process.premiums)
    if process.size > 1:
        start = process.stationary if question.start == "stationary" else question.start
        shares = zip(start or (), process.stationary, process.premiums)
        if len(start or ()) != process.size or any(tidy(a * income - p * c) != 0 for a, p, c in shares):
            raise UndecidedError(
                "with several states or phases, the value at 0 is known for every law only with one premium rate "
                "and --start stationary"
            )
    streams = zip(process.claim_rates, process.counting(question).streams)
    return sympy.Add(*(sympy.sympify(tidy(x / income)) * _paid(s, question.penalty) for x, s in streams if s.counts))


def _paid(stream: Stream, penalty: Penalty) -> Expr:
    """∫ ω. A claim of x + y takes the surplus x to the deficit y, so each range integrates its density once."""
    if penalty.deficit_at is not None and (penalty.over, penalty.most) != (None, None):
        raise UndecidedError("nothing here covers every law with both a density and a limit of the deficit")
    if penalty.surplus_at is not None and penalty.cut is not None:
        raise UndecidedError("nothing here covers every law with both a density and a limit of the surplus")
    if penalty.is_void:
        return sympy.S.Zero
    order = 1 - (penalty.deficit_at is not None) - (penalty.surplus_at is not None)
    deficits = {1: penalty.floor if penalty.deficit_at is None else penalty.deficit_at, -1: penalty.most}
    surpluses = {1: penalty.surplus_at or 0, -1: penalty.cut}
    corners = ((i * j, x, y) for i, x in surpluses.items() for j, y in deficits.items())
    finite = ((sign, x + y) for sign, x, y in corners if x is not None and y is not None)
    return sympy.Add(*(sign * tail(stream, order, sympy.sympify(at)) for sign, at in finite))


def _transform(process: Process, question: Question) -> Expr:
    _require(process, question, _PLAIN - {"shocks"} | {"a cause"})
    if process.size > 1:
        raise UndecidedError("with several states or phases, the transform rests on roots that depend on the law")
    (stream,), s = process.streams, sympy.sympify(question.transform)
    rate, premium, mean = map(sympy.sympify, (stream.rates[0], process.premiums[0], stream.law.mean))
    half, lost = sympy.sympify(sum(process.variances)) / 2, 1 - Transform(s, 0, stream.state)
    creeping = half * s * int(question.penalty.pays_creeping)  # φ(0) is 1 or 0 where D > 0
    by_claim = rate * (mean - lost / s) * int(question.penalty.cause != "creeping")
    return (creeping + by_claim) / (premium * s + half * s**2 - rate * lost)


def statement(process: Process, question: Question, title: str, letter: str) -> EveryLaw:
    """All that is known of the quantity, whose name is `letter`."""
    names = Names((*process.symbols, *question.symbols))
    s, x = (sympy.Symbol(names.stem(name), positive=True) for name in "sx")

    def equations(asked: Question) -> list[Equation | str]:
        name, states = letter + "hat" * (asked.transform is not None), len(process.starts) if asked.start is None else 1
        value = _written(known_value(process, asked), process, x)  # where it is known, all states have the same
        lefts = (sympy.Function(name + f"_{state + 1}" * (states > 1)) for state in range(states))
        return [Equation(left(asked.transform or 0), value) for left in lefts]

    results = [Section("Result", equations(question))]
    if question.transform is None and process.size == 1 and process.features | question.features <= _PLAIN - {"shocks"}:
        results.append(Section(f"{TRANSFORM_AT} {s}", equations(replace(question, transform=s))))
    conditions = [*process.conditions(), *question.conditions(), *open_conditions([process.drift])]
    density = " and a density f" * any(node.args[1] < 0 for node in known_value(process, question).atoms(Tail))
    reason = (
        f"{title}. This holds for every claim law with the given mean{density}. F is its distribution function, and "
        "fhat(s) the mean of exp(-s X) for a claim X."
    )
    return EveryLaw(reason, list(dict.fromkeys(conditions)), results)


def _written(value: Expr, process: Process, x: Expr) -> Expr:
    """In the notation of a user's formulas."""

    def named(letter: str, state: Expr) -> sympy.FunctionClass:
        return sympy.Function(letter + f"_{state + 1}" * (len(process.starts) > 1))

    def spelt(at: Expr, order: Expr, state: Expr) -> Expr:
        if order < 1:
            return named("f", state)(at) if order else 1 - named("F", state)(at)
        return sympy.Integral(1 - named("F", state)(x), (x, at, sympy.oo))

    return value.replace(Tail, spelt).replace(Transform, lambda at, _, state: named("fhat", state)(at))
