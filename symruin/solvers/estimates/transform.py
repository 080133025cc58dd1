"""The Laplace transform of a quantity, to show where no closed form exists."""

from __future__ import annotations

import sympy

from symruin.forms.solution import Names
from symruin.questions.question import Question
from symruin.solvers.continuous.characteristic import transform_matrix
from symruin.solvers.continuous.process import Process


def explanation(process: Process, question: Question) -> tuple[str, list[tuple[sympy.Expr, sympy.Expr]]]:
    """Why there is no closed form, and the equations that give the transform, as pairs of sides."""
    names = Names((*process.symbols, *question.symbols))
    s, z, x = (sympy.Symbol(names.stem(letter), positive=True) for letter in "szx")
    other = dict.fromkeys(repr(stream.law) for stream in process.streams if not stream.law.rational)
    reason = (
        f"The Laplace transform of {' and of '.join(other)} is not a ratio of polynomials, so the solution is no "
        "finite sum of exponentials."
        if other
        else "Over a finite horizon the roots depend on the time variable z of the transform, so the solution is no "
        "finite sum of exponentials."
    )
    reason += " Its transform in u is Phi(s). The values at u = 0 are those that leave Phi no pole with Re s > 0."
    if question.horizon is not None:
        reason += f" Phi{'' if question.time_density else ' / z'} is also the transform in time, at z."
    numbers = range(1, process.size + 1)
    unknowns = sympy.Matrix([sympy.Function(f"Phi_{i}")(s) for i in numbers])
    laws = {stream.law: sympy.Function(f"f_{stream.state + 1}")(s) for stream in process.streams}
    discount = question.discount + (0 if question.horizon is None else z)
    matrix = sympy.Matrix(transform_matrix(process, discount, s, sympy.sympify, laws.__getitem__))
    right = sympy.Matrix([c * sympy.Function(f"phi_{i}")(0) for i, c in zip(numbers, process.premiums)])
    equations = [(name, law.transform(s, sympy.sympify)) for law, name in laws.items()]
    for stream in (stream for stream in process.streams if stream.counts):
        tail = sympy.Function(f"tail_{stream.state + 1}")
        band = question.penalty.weighed(lambda y, tail=tail: tail(x + y))  # type: ignore[misc]
        end = sympy.oo if question.penalty.cut is None else question.penalty.cut
        whole = band == tail(x) and end == sympy.oo
        penalty = (1 - laws[stream.law]) / s if whole else sympy.Integral(sympy.exp(-s * x) * band, (x, 0, end))
        right -= sympy.Matrix(stream.rates) * penalty
    solved = [(unknowns[0], right[0] / matrix[0])] if process.size == 1 else list(zip(matrix * unknowns, right))
    return reason, solved + equations
