"""The functions that a formula may use without defining them, because the model gives them a meaning."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import partial

import sympy
from sympy import Expr, Symbol

from symruin.forms.solution import U
from symruin.laws import Constant, Pareto
from symruin.maths.exact.field import Field
from symruin.maths.symbolic.exponomials import inverse_laplace, root_values
from symruin.maths.symbolic.substitution import substituted
from symruin.proof.check.left import RUIN, SURVIVAL, is_marked, is_weighed, stem_of
from symruin.proof.check.witness import holds
from symruin.questions.event import Event
from symruin.reading.formulas.builder import Running, Unknown, taken_exactly
from symruin.reading.formulas.clauses import LUNDBERG
from symruin.reading.formulas.notation import MEAN
from symruin.solvers.continuous.process import Process, Stream
from symruin.solvers.continuous.symbolic.every_law import Tail, Transform, known_value
from symruin.solvers.problem import Problem
from symruin.support.errors import InputError, UndecidedError


@dataclass(frozen=True)
class Ultimate:
    """The probability of ultimate ruin or survival, beside a quantity that may be another. It needs net profit."""

    ruin: Problem
    state: int
    survival: bool

    def __call__(self, u: Expr) -> Expr:
        value = _value(self.ruin, self.state, u)
        return 1 - value if self.survival else value


def supplied_functions(problem: Problem, own_names: Collection[str], added: str) -> dict[str, Callable[..., Expr]]:
    """`own_names` are those of left sides with one argument, as in psi(u) = psi(0) e^(-Ru).

    `added` is a level or an interest rate that a left side names. Beside psi(u, b), psi(u) is often that without b.
    """
    found = _quantities(problem, own_names)
    for name in found.keys() - own_names if added else ():
        if stem_of(name) in (*RUIN, *SURVIVAL):
            found[name] = partial(_with_or_without, name, added)
    found[LUNDBERG] = partial(_lundberg, problem)
    if isinstance(problem.form, Process):
        if problem.form.variances and problem.event.horizon is not None and "phi" not in map(stem_of, own_names):
            found["phi"] = _survival_or_normal
        streams = problem.form.streams
        for stream in (stream for stream in streams if not stream.shock):
            found = {f"{name}_{stream.state + 1}": each for name, each in _of_claims(stream).items()} | found
        for name, each in _of_claims(streams[0]).items() if len(streams) == 1 else ():
            found = {name: each, name if "_" in name else f"{name}_X": each} | found
    return found


def _quantities(problem: Problem, own_names: Collection[str]) -> dict[str, Callable[..., Expr]]:
    """Unless a left side has them, psi and phi are ultimate ruin and survival. So they are beside psi_d or psi_12."""
    model, event, states = problem.model, problem.event, len(problem.model.state_names)
    marked = {name for name in own_names if is_marked(name, problem)}
    plain = {*map(stem_of, marked)} & {*RUIN, *SURVIVAL * (event.survival or event.reach is not None)}
    own_letters = {*map(stem_of, own_names)} - plain
    found: dict[str, Callable[..., Expr]] = {}

    def supply(index: str, state: int, ruin: Problem, own: Problem) -> None:
        for letter in {"psi", "phi", *plain}:
            found[letter + index] = Ultimate(ruin, state, letter not in RUIN)
        found.update({letter + index: partial(_value, own, state) for letter in own_letters})

    mixed = event.start is not None and states > 1
    by_state = Problem(model, replace(event, start=None)) if mixed else problem
    for state in range(states) if states > 1 or (event.time_moment or 1) == 1 else ():  # or psi_1 is a moment
        supply(f"_{state + 1}", state, Problem(model), by_state)
    if single := len(problem.state_names) == 1:
        supply("", 0, Problem(model, Event(start=event.start if mixed else None)), problem)
    if "phi" in {*map(stem_of, marked)} - plain:  # beside phi_delta, phi may be itself, undiscounted, or survival
        found = {name: each for name, each in found.items() if stem_of(name) != "phi" or name in own_names}
    if is_weighed(problem) and own_letters & {*RUIN} and "phi" not in own_letters:
        found |= {name: partial(_survival_or_itself, name) for name in found if stem_of(name) == "phi"}
    for name in marked:
        digit = name.partition("_")[2][:1]
        if single or (digit.isdecimal() and 0 < int(digit) <= states < 10):
            found[name] = partial(_value, problem, 0 if single else int(digit) - 1)
    return found


def supplied_names(problem: Problem) -> dict[str, Expr]:
    streams = problem.form.streams if isinstance(problem.form, Process) else ()
    return {MEAN: sympy.sympify(streams[0].law.mean)} if len(streams) == 1 else {}


def glossed(problem: Problem, words: str) -> list[Expr]:
    """What the words may mean. Some books call the premium less the expected claims the safety loading."""
    form = problem.form
    if words == "initial surplus":
        return [U]
    if isinstance(form, Process) and len(form.streams) == 1 and not form.gains and len({*form.all_premiums}) == 1:
        premium, mean, outgo = map(sympy.sympify, (form.premiums[0], form.streams[0].law.mean, form.outgo))
        meanings = {
            "premium rate": [premium],
            "mean claim": [mean],
            "claim intensity": [sympy.sympify(form.streams[0].rates[0])] * (form.size == 1),
            "relative loading": [premium / outgo - 1],
            "loading": [premium / outgo - 1, premium - outgo],
        }
        if meanings[words]:
            return [sympy.factor(each) for each in meanings[words]]
    raise InputError(f"this model has no one {words}: define the name by an equation")


def _survival_or_normal(x: Expr) -> Expr:
    raise InputError(f"phi({x}) may be a probability of survival or the normal density: define phi(x) beside it")


def _with_or_without(name: str, added: str, x: Expr) -> Expr:
    raise InputError(f"{name}({x}) may be that of the model with or without {added}: write it out")


def _survival_or_itself(name: str, x: Expr) -> Expr:
    raise InputError(f"beside a left side psi, {name}({x}) may be survival or the quantity: put phi on the left")


def _value(problem: Problem, state: int, u: Expr) -> Expr:
    if problem.arbitrary and isinstance(problem.form, Process):
        if u != 0 or problem.event.transform is not None:
            raise UndecidedError("the quantity itself is known for them all only at u = 0")
        return known_value(problem.form, problem.question)
    form = problem.closed_form(None)
    below = {Event(): 1, Event(survival=True): 0}.get(problem.event)
    return _from_zero(below, lambda x: substituted(form.expression(state + 1), {form.u: x}), u)


def _from_zero(below: int | None, formula: Callable[[Expr], Expr], x: Expr) -> Expr:
    """The formula holds only from 0 on. With no value `below`, nothing is stated there."""
    exact = taken_exactly(x)
    if exact.is_negative:
        if below is None:
            raise InputError(f"the quantity has no value at a surplus of {x}")
        return sympy.Integer(below)
    if _is_never_negative(exact):
        return formula(x)
    return sympy.Piecewise((formula(x), exact >= 0), *([] if below is None else [(below, True)]))


def _is_never_negative(x: Expr) -> bool:
    """In a variable of integration, a linear function is least at one end."""
    if not (running := x.atoms(Running)):
        return bool(x.xreplace({U: sympy.Dummy(nonnegative=True)}).is_extended_nonnegative)
    inner = max(running, key=lambda each: each.dummy_index)
    if not x.diff(inner).has(inner):
        return all(_is_never_negative(x.xreplace({inner: end}).expand()) for end in inner.ends)
    unsigned = all(map(_is_never_negative, inner.ends))
    return _is_never_negative(x.xreplace({inner: sympy.Dummy(real=True, nonnegative=unsigned or None)}))


def _lundberg(problem: Problem, r: Expr) -> Expr:
    if problem.arbitrary:
        raise UndecidedError("not every law has an adjustment coefficient")
    if not isinstance(problem.form, Process):
        raise InputError("in discrete time, the adjustment coefficient may be R or e^R: give its equation")
    if problem.form.layers:
        raise InputError("each layer has an adjustment coefficient of its own: give the equation of the one meant")
    if not problem.form.is_rational:
        raise UndecidedError("the adjustment coefficient is known only for rational claim laws: give its equation")
    polynomial = Problem(problem.model, Event(discount=problem.event.discount)).closed_form(None).polynomial
    if polynomial is None:
        raise UndecidedError("this model has no adjustment coefficient")
    (k,) = polynomial.free_symbols - set(problem.symbols)
    return polynomial.xreplace({k: -r})


def _of_claims(stream: Stream) -> dict[str, Callable[..., Expr]]:
    law, s = stream.law, sympy.Dummy("s")

    def transform(at: Expr) -> Expr:
        if law.arbitrary:
            return Transform(at, 0, stream.state)
        if isinstance(law.law, Constant):
            return sympy.exp(-at * law.mean)
        if law.rational is None and not isinstance(law.law, Pareto):
            raise UndecidedError("the functions of this claim law are not known in symbols: write them out")
        return law.transform(at, sympy.sympify)

    def generating(r: Expr) -> Expr:
        """It is infinite from its first pole on, so nothing is stated there. An equation's roots are tried later."""
        value, exact = transform(-r), taken_exactly(r)
        if law.arbitrary or isinstance(law.law, Constant) or r.has(Unknown):
            return value
        if law.rational is not None and isinstance(r, Running) and r.ends[0] == r.ends[1]:
            return value  # the derivative, which residues take at roots past the pole
        real = exact.as_real_imag()[0] if exact.has(sympy.I) else exact
        if isinstance(law.law, Pareto):
            finite = [sympy.Le(real, 0)]
        else:
            finite = [sympy.Gt(end - real, 0) for end in _abscissae(transform(s), s)]
        where = sympy.And(*(each if each.free_symbols else bool(holds(each, {})) for each in finite))
        if where is sympy.false:
            raise InputError(f"the moment generating function is infinite at {r}")
        return sympy.Piecewise((value, where))

    def from_zero(before: int, formula: Callable[[Expr], Expr], x: Expr) -> Expr:
        """The proof for every law sees to the signs of its arguments itself."""
        return formula(x) if law.arbitrary and not x.is_negative else _from_zero(before, formula, x)

    def tail(x: Expr) -> Expr:
        if law.arbitrary:
            return Tail(x, 0, stream.state)
        if isinstance(law.law, Constant):
            return sympy.Piecewise((1, x < law.mean), (0, True))
        if isinstance(law.law, Pareto):
            return (1 + x / law.law.scale) ** -sympy.sympify(law.law.shape)
        return inverse_laplace((1 - transform(s)) / s, s, x)

    def density(x: Expr) -> Expr:
        if isinstance(law.law, Constant):
            raise UndecidedError("a constant claim has no density")
        return substituted(-tail(s).diff(s), {s: x})

    return {
        "F": lambda x: 1 - from_zero(1, tail, x),
        "bar F": partial(from_zero, 1, tail),
        "f": partial(from_zero, 0, density),
        **dict.fromkeys(("hat f", "tilde f", "star f"), transform),
        "M_X": generating,
    }


def _abscissae(transform: Expr, s: Symbol) -> list[Expr]:
    """For each factor below the line, the pole that a moment generating function meets first, unless it is complex."""
    ring = Field(transform.free_symbols | {s})
    poles = (root_values(ring.monic(factor, s))[-1] for factor, _ in ring.factors(ring.lift(transform).bottom, s))
    return [-pole for pole in poles if pole.free_symbols or holds(sympy.Lt(pole, 0, evaluate=False), {})]
