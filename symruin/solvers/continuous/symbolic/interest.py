"""The closed forms with interest that `marching.known` states, and their proofs."""

from __future__ import annotations

import sympy
from sympy import Expr

from symruin.forms.guess import Equations, Guess
from symruin.forms.solution import Solution, U
from symruin.maths.symbolic.special import uppergamma
from symruin.questions.question import Question
from symruin.solvers.continuous.marching.known import obstacle
from symruin.solvers.continuous.process import Process
from symruin.support.errors import UndecidedError

_MOST_TERMS = 310  # a formula may hold a gamma function of a whole order up to about this, written out


class _Known:
    """The formula, and the equations that single it out among the functions that tend to 0, as it does."""

    def __init__(self, process: Process, question: Question) -> None:
        if why := obstacle(process, question):
            raise UndecidedError(f"with interest, there is no closed form here {why}; eval gives its values")
        c, r = sympy.sympify(process.premiums[0]), sympy.sympify(process.interest)
        self.order = sympy.S.Half
        if process.variances:
            variance = sympy.sympify(process.variances[0])
            scale = sympy.sqrt(variance * r)
            self.formula = psi = sympy.erfc((c + r * U) / scale) / sympy.erfc(c / scale)
            inside, start = variance * psi.diff(U, 2) / 2 + (c + r * U) * psi.diff(U), psi.subs(U, 0) - 1
        else:
            rate, decay = sympy.sympify(process.streams[0].rates[0]), 1 / sympy.sympify(process.streams[0].law.mean)
            paid = question.penalty.weighed(lambda y: sympy.exp(-decay * y))
            a, z = rate / r, decay * c / r
            self.order, weight = a, paid * a / uppergamma(a + 1, z)
            self.formula = psi = weight * uppergamma(a, z + decay * U)
            # d/du + β takes the integral out of the equation, which then holds if it does at 0.
            slope = psi.diff(U)
            inside = sympy.powsimp(slope.diff(U) / slope * (c + r * U)) + r - rate + decay * (c + r * U)
            start = -r * weight * z**a * sympy.exp(-z) - rate * (psi.subs(U, 0) - paid)
        self.equations = [("the closed form's differential equation", inside), ("its condition at u = 0", start)]


def has_closed_form(process: Process, question: Question) -> bool:
    return obstacle(process, question) is None


def closed_form(process: Process, question: Question) -> Solution:
    return Solution(sympy.Symbol("k"), ((_Known(process, question).formula,),) * len(process.starts))


def equations(process: Process, question: Question, guess: Guess) -> Equations:
    """The closed form solves the model's equations, and the guess is that form."""
    known = _Known(process, question)
    guess = Guess(tuple(formula.replace(sympy.uppergamma, uppergamma) for formula in guess.formulas), guess.signs)
    found = known.equations + guess.matching([known.formula] * len(guess.formulas), discrete=False)
    return [(name, _algebraic(value, known.order)) for name, value in found]


def _algebraic(expression: Expr, order: Expr) -> Expr:
    """With a symbol for each gamma function of this order, and for each power with an exponent that is no number.

    If that is 0 whatever the symbols are, so is the expression.
    """
    names: dict[tuple[object, ...], Expr] = {}

    def named(*key: object) -> Expr:
        return names.setdefault(key, sympy.Dummy(positive=True))

    def upper(a: Expr, z: Expr) -> Expr:
        a, z, step = sympy.cancel(a), sympy.factor(z), sympy.cancel(a - order)
        if a.is_Rational and a.q <= 2 and a <= _MOST_TERMS and not (order.is_Rational and order > _MOST_TERMS - 10):
            return sympy.uppergamma(a, z)
        if not step.is_Integer or step == 0 or abs(step) > 10:
            return named(a, z)
        if step > 0:  # Γ(a + 1, z) = a Γ(a, z) + z^a e^−z
            return (a - 1) * upper(a - 1, z) + (z ** (a - 1) * sympy.exp(-z) if z != 0 else 0)
        return (upper(a + 1, z) - z**a * sympy.exp(-z)) / a if z != 0 else named(a, z)

    def power(base: Expr, exponent: Expr) -> Expr:
        whole, rest = sympy.expand(exponent).as_coeff_Add()
        factors = [x.as_base_exp() for x in sympy.Mul.make_args(sympy.factor(base))]
        if not base.subs(U, sympy.Dummy(positive=True)).is_positive or not all(n.is_Rational for _, n in factors):
            return base**exponent
        factors = [(p, k * n) for x, n in factors for p, k in (_primes(x) if x.is_Rational else [(x, 1)])]
        terms = [term.as_coeff_Mul() for term in sympy.Add.make_args(rest)]
        return base**whole * sympy.Mul(*(named("^", x, t) ** (n * k) for x, n in factors for k, t in terms))

    expression = expression.replace(sympy.erf, lambda x: 1 - sympy.erfc(x))
    expression = expression.replace(sympy.lowergamma, lambda a, z: sympy.gamma(a) - uppergamma(a, z))
    expression = expression.replace(sympy.gamma, lambda a: uppergamma(a, 0))
    expression = expression.replace(lambda x: isinstance(x, sympy.uppergamma), lambda x: upper(*x.args))
    expression = expression.replace(sympy.erfc, lambda x: sympy.erfc(sympy.factor(sympy.expand(x))))
    expression = expression.replace(sympy.erfc, lambda x: named("erfc", x))
    return expression.replace(lambda x: x.is_Pow and not x.exp.is_number, lambda x: power(*x.args))


def _primes(number: sympy.Rational) -> list[tuple[Expr, int]]:
    return [(sympy.Integer(p), k) for p, k in sympy.factorrat(number, limit=1000).items()]
