"""The Laplace transform of a quantity, to show where no closed form exists."""

from __future__ import annotations

import sympy

from symruin.forms.solution import Names
from symruin.laws.base import Measure
from symruin.questions.question import LIMITS, TIME, Question
from symruin.solvers.continuous.characteristic import transform_matrix
from symruin.solvers.continuous.process import Process

Sides = list[tuple[sympy.Expr, sympy.Expr]]

_SHOWN = TIME | LIMITS | {"shocks", "volatility", "a cause", "a claim factor"}


def explanation(process: Process, question: Question) -> tuple[str, Sides]:
    """Why there is no closed form, and the equations that give the transform, as pairs of sides."""
    other = dict.fromkeys(repr(stream.law) for stream in process.jumps if not stream.law.rational)
    reason = (
        f"The Laplace transform of {' and of '.join(other)} is not a ratio of polynomials, so the solution is no "
        "finite sum of exponentials."
        if other
        else "Over a finite horizon the roots depend on the time variable z of the transform, so the solution is no "
        "finite sum of exponentials."
    )
    if beyond := sorted((process.features | question.features) - _SHOWN):
        return f"{reason} Its transform is not written out with {' or '.join(beyond)}.", []
    unknown = "values" if not process.variances else "unknown values and slopes"
    reason += f" Its transform in u is Phi(s). The {unknown} at u = 0 are those that leave Phi no pole with Re s > 0."
    if question.horizon is not None:
        reason += f" Phi{'' if question.time_density else ' / z'} is also the transform in time, at z."
    return reason, _equations(process, question)


def _equations(process: Process, question: Question) -> Sides:
    names, penalty = Names((*process.symbols, *question.symbols)), question.penalty
    s, z, x = (sympy.Symbol(names.stem(letter), positive=True) for letter in "szx")
    numbers: dict[Measure, str] = {}
    for stream in process.streams:  # a shock shares its state with other claims
        taken = sum(name.split("_")[0] == str(stream.state + 1) for name in numbers.values())
        numbers.setdefault(stream.law, f"{stream.state + 1}" + (f"_{taken + 1}" if taken else ""))
    laws = {law: sympy.Function(f"f_{number}")(s) for law, number in numbers.items()}
    discount, factor = question.discount + (0 if question.horizon is None else z), sympy.sympify(question.claim_factor)
    matrix = sympy.Matrix(transform_matrix(process, discount, s, sympy.sympify, lambda law: factor * laws[law]))
    right = sympy.zeros(process.size, 1)
    for i, (premium, variance) in enumerate(zip(process.premiums, process.variances or (0,) * process.size)):
        creeping = int(penalty.pays_creeping and penalty.state in (None, process.states[i]))
        slope, value = (sympy.Function(f"{name}_{i + 1}")(0) for name in ("slope", "phi"))
        right[i] = premium * value if variance == 0 else premium * creeping + variance * (s * creeping + slope) / 2
    for stream in (stream for stream in process.streams if stream.counts and penalty.cause != "creeping"):
        tail = sympy.Function(f"tail_{numbers[stream.law]}")
        band = penalty.weighed(lambda y, tail=tail: tail(x + y))  # type: ignore[misc]
        end = sympy.oo if penalty.cut is None else penalty.cut
        whole = band == tail(x) and end == sympy.oo
        paid = (1 - laws[stream.law]) / s if whole else sympy.Integral(sympy.exp(-s * x) * band, (x, 0, end))
        right -= sympy.Matrix(stream.rates) * factor * paid
    unknowns = sympy.Matrix([sympy.Function(f"Phi_{i + 1}")(s) for i in range(process.size)])
    solved = [(unknowns[0], right[0] / matrix[0])] if process.size == 1 else list(zip(matrix * unknowns, right))
    return solved + [(name, law.transform(s, sympy.sympify)) for law, name in laws.items()]
