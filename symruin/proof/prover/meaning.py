"""Replace a statement's notation by its meaning, and carry out its sums, integrals and limits.

Assumed equations go in at the symbols, so every operation sees them.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence, Set
from itertools import combinations

import sympy
from sympy import Expr, Symbol
from sympy.core.function import UndefinedFunction

from symruin.maths.exact.field import Field, is_rational_function
from symruin.maths.exact.ratios import Ratio
from symruin.maths.symbolic.algebraic import Root
from symruin.maths.symbolic.exponomials import (
    antidifference,
    binomial_sum,
    decompose,
    geometric_sum,
    integral,
    limit_at_infinity,
    poisson_sum,
)
from symruin.proof.claims.glossary import Glossary, Solved, expression, outermost
from symruin.proof.prover.domains import (
    always_admits,
    has_kind,
    in_words,
    is_discrete,
    may_rest,
    name_of,
    sign_conditions,
    steps_out,
)
from symruin.proof.prover.exponentials import exponential_signs
from symruin.proof.prover.positivity import NON_NEGATIVE
from symruin.proof.prover.scope import SIGNS_THAT_SATISFY, Scope
from symruin.support.errors import InputError, UndecidedError

_INFINITE = (sympy.oo, -sympy.oo, sympy.zoo, sympy.nan)


def is_undefined(value: Expr) -> bool:
    """Whether it has no value at any point. A branch that has none leaves the others."""
    return value.has(sympy.zoo, sympy.nan) and not value.has(sympy.Piecewise)


def _declared_otherwise(variable: Symbol, what: str) -> UndecidedError:
    return UndecidedError(
        f"{in_words(variable)} is declared, but {what}, and SymPy may have simplified by that: "
        "bind a symbol that declares less"
    )


class Meaning:
    """bound: the values of names that an index or a `Subs` fixes.

    met: the symbols that were come across. provisos: what the limits, sums and integrals need to be other than 0.
    """

    def __init__(self, glossary: Glossary, scope: Scope, bound: Mapping[Hashable, Expr] | None = None) -> None:
        self.glossary, self.scope, self.bound = glossary, scope, bound or {}
        self.met: set[Symbol] = set()
        self.provisos: set[Expr] = set()
        self._ranges: list[sympy.Rel] = []  # of the variables of the integrals under way
        self._variables: dict[tuple[Expr, ...], Symbol] = {}  # one for each range, which `_known` does not tell apart
        self._known: dict[Expr, tuple[Expr, set[Symbol], set[Expr]]] = {}

    def __call__(self, node: Expr) -> Expr:
        node = node if isinstance(node, sympy.Basic) else expression(node, "a statement")
        if node.is_Rational:
            return node
        if node not in self._known:
            met, provisos, self.met, self.provisos = self.met, self.provisos, set(), set()
            try:
                self._known[node] = self._resolve(node), self.met, self.provisos
            finally:
                met |= self.met
                self.met, self.provisos = met, provisos
        value, met, provisos = self._known[node]
        self.met |= met
        self.provisos |= provisos
        return value

    def under(self, node: Expr, bound: Mapping[Hashable, Expr]) -> Expr:
        """The meaning with other names fixed."""
        return (self if bound == self.bound else Meaning(self.glossary, self.scope, bound))(node)

    def _resolve(self, node: Expr) -> Expr:
        if node.is_Symbol:
            return self._symbol(node)
        if node in self.glossary.values:
            return self(self.glossary.values[node])
        if not node.args:
            return node
        if node.is_Relational:
            return node.func(self(node.lhs), self(node.rhs), evaluate=False)
        if isinstance(node, sympy.Sum | sympy.Integral):
            body, variable, low, high = outermost(node)
            low, high = self(low), self(high)
            if low.has(*_INFINITE) or (high != sympy.oo and high.has(*_INFINITE)):
                raise UndecidedError(f"cannot carry out a sum or an integral from {low} to {high}")
            self._check_range(variable, low, high, whole=isinstance(node, sympy.Sum))
            return (self._sum if isinstance(node, sympy.Sum) else self._integral)(body, variable, low, high)
        if isinstance(node, sympy.Derivative):
            return self._derivative(node)
        if isinstance(node, sympy.Subs):
            return self._subs(node)
        if isinstance(node, sympy.Limit):
            return self._limit(*node.args)
        if isinstance(node, sympy.Piecewise):
            return self._piecewise(node)
        if getattr(node, "bound_symbols", None):
            raise UndecidedError(f"cannot carry out a {type(node).__name__}")
        arguments = [self(argument) for argument in node.args]
        if isinstance(node, Root):  # short names for its coefficients stay, since no operation looks inside it
            arguments = list(map(self._short, node.args, arguments))
        if node.func in self.glossary.functions:
            return self._applied(node.func, arguments)
        if isinstance(node, sympy.Abs) and arguments[0].free_symbols:
            signs = exponential_signs(arguments[0], self.scope)
            if not {-1, 1} <= signs:
                return -arguments[0] if -1 in signs else arguments[0]
        if node.func in (sympy.re, sympy.im):
            return node.func(*arguments, evaluate=False)
        if arguments == list(node.args):
            return node
        rebuilt = node.func(*arguments)
        return self(rebuilt) if node.is_Function and (rebuilt.is_Symbol or rebuilt in self.glossary.values) else rebuilt

    def _check_range(self, variable: Symbol, low: Expr, high: Expr, whole: bool) -> None:
        if not whole and is_discrete(variable):
            raise _declared_otherwise(variable, "it is integrated over")
        if whole and low != high and steps_out(variable):
            raise _declared_otherwise(variable, "a sum goes in steps of 1")
        if whole:
            self._check_kind(variable, low)
        two_sided = variable.is_nonzero and not (variable.is_positive or variable.is_negative)
        if whole and two_sided and self._signs(low) != {1} and self._signs(high) != {-1}:
            raise _declared_otherwise(variable, "it may pass 0")
        for end in [high if variable.is_nonpositive else low] if whole else [low, high]:
            self._check_reach(variable, end, edge=not whole)

    def _check_reach(self, variable: Symbol, value: Expr, edge: bool = True) -> None:
        """SymPy has used the sign of a bound variable, as in |x| = x, before it is known what values that takes.

        edge: whether a positive one may come to 0, as it does at the end of an integral.
        """
        barred = {1: variable.is_positive, 0: edge or variable.is_zero, -1: variable.is_negative}
        if False in barred.values() and any(barred[sign] is False for sign in self._signs(value)):
            raise _declared_otherwise(variable, f"it reaches {value}, which is not shown to have that sign")

    def _check_kind(self, variable: Symbol, value: Expr) -> None:
        """Likewise for (−1)ⁿ = 1 with an even n, and for re(x) = x with a real x."""
        if not has_kind(variable, value) or (variable.is_real and value.has(sympy.I) and not self.scope.is_real(value)):
            raise _declared_otherwise(variable, f"it takes the value {value}, which is not shown to be of that kind")

    def _signs(self, value: Expr) -> Set[int]:
        if value.is_extended_positive or value.is_extended_negative:
            return {1 if value.is_extended_positive else -1}
        return self.scope.signs(value, self._ranges) - ({-1} if value.is_nonnegative else set())

    def _symbol(self, symbol: Symbol) -> Expr:
        if name_of(symbol) in self.bound:
            self.met.add(symbol)
            return self.bound[name_of(symbol)]
        self.met.add(symbol := self.glossary.symbols(symbol))
        if (value := self.glossary.value_of(symbol)) is not None:
            return self(value)
        return self.scope.solved.get(symbol, symbol)

    def _short(self, written: Expr, meant: Expr) -> Expr:
        return written if written in self.scope.solved and self.scope.solved[written] == meant else meant

    def _applied(self, function: sympy.FunctionClass, arguments: list[Expr]) -> Expr:
        if isinstance(solved := self.glossary.functions[function], Solved) and arguments:
            at = arguments[-1]
            if not self._is_non_negative(at) or (solved.form.is_discrete and not at.is_integer):
                kind = "a whole number >= 0" if solved.form.is_discrete else ">= 0"
                raise UndecidedError(f"the closed form of {function} needs {at} to be {kind}, which is not shown")
        if isinstance(solved, sympy.Lambda):
            self._check_domain(function, solved, arguments)
        value = self.glossary.apply(function, arguments)
        for branch in self.glossary.branches(function, arguments):
            if all(len(s) == 3 or self.scope.signs(part - at, self._ranges) & {*s} for part, at, s in branch):
                raise UndecidedError(
                    f"the meaning of {function} treats some numbers unlike a symbol, as Python's `if` "
                    "and `==` do: write it with Piecewise, KroneckerDelta or `sequence`, or give the argument by `over`"
                )
        value = self(value)
        if isinstance(function, UndefinedFunction):  # SymPy has simplified by what Function(name, …) declares
            facts = {fact: truth for fact, truth in function.default_assumptions.items() if truth is not None}
            if not always_admits(declared := Symbol(str(function), **facts), value, self._signs):
                raise UndecidedError(
                    f"{in_words(declared)} is declared, which is not shown for its value {value}: declare less"
                )
        return value

    def _check_domain(self, function: sympy.FunctionClass, meaning: sympy.Lambda, arguments: list[Expr]) -> None:
        """SymPy has simplified a Lambda by what its variables declare, so it says nothing of other values."""
        if meaning is sympy.Id and not all(map(self._is_non_negative, arguments)):
            raise UndecidedError(
                f"the meaning of {function} is the identity, which SymPy also makes of Lambda(u, Abs(u)) where u >= 0 "
                "is declared, and it keeps no record of that: write it with Python's `lambda`"
            )
        for variable, argument in zip(meaning.variables, arguments):
            if argument.is_infinite:
                self._check_reach(variable, argument)
            elif not always_admits(variable, argument, lambda value: self.scope.signs(value, self._ranges)):
                raise _declared_otherwise(variable, f"that is not shown for the argument {argument} of {function}")

    def _is_non_negative(self, value: Expr) -> bool:
        return bool(value.is_nonnegative) or value == sympy.oo or self.scope.signs(value, self._ranges) <= NON_NEGATIVE

    def _inside(self, body: Expr, variable: Symbol, value: Expr) -> Expr:
        """The meaning of a body at a value of its bound variable, on which no part may depend unseen."""
        outside, self.met = self.met, set()
        try:
            meant = self(self.glossary.at(body, variable, value))
            if name_of(variable) in map(name_of, self.met):
                self._refuse_hidden(body, variable)
            self.glossary.check_ties(variable, self.met, body)
            return meant
        finally:
            self.met |= outside

    def _refuse_hidden(self, body: Expr, variable: Symbol) -> None:
        name = name_of(variable)
        for part in body.atoms(Symbol, sympy.Function) & self._known.keys():
            if name in map(name_of, self._known[part][1]) and name not in map(name_of, part.free_symbols):
                raise InputError(f"{part} depends on the bound variable {variable}: make it a function of it", "where")

    def _subs(self, node: sympy.Subs) -> Expr:
        names, points = [name_of(variable) for variable in node.variables], [self(point) for point in node.point]
        for variable, point in zip(node.variables, points):
            # A derivative at 0 is taken from the side that is declared.
            self._check_reach(variable, point, edge=node.expr.has(sympy.Derivative))
            if not point.is_infinite:
                self._check_kind(variable, point)
        # A point such as u + 1 goes in under another name, or it would be shifted again.
        aside = {
            s: sympy.Dummy(s.name, **s.assumptions0) for p in points for s in p.free_symbols if name_of(s) in names
        }
        values = {name: point.xreplace(aside) for name, point in zip(names, points)}
        inner, back = Meaning(self.glossary, self.scope, {**self.bound, **values}), {d: s for s, d in aside.items()}
        inner._ranges = self._ranges
        value = inner(node.expr)
        for variable in node.variables:
            self.glossary.check_ties(variable, inner.met, node.expr)
        if node.expr.has(*self.glossary.functions):
            self._check_carried(inner, names, back)
        self.met |= {symbol for symbol in inner.met if name_of(symbol) not in names}
        self.provisos |= {proviso.xreplace(back) for proviso in inner.provisos}
        return value.xreplace(back)

    def _check_carried(self, inner: Meaning, names: Sequence[Hashable], back: Mapping[Symbol, Symbol]) -> None:
        """A closed form holds at other values of its parameters only if those meet its assumptions too."""
        for condition in self.glossary.carried:
            moved = [symbol for symbol in condition.free_symbols if name_of(symbol) in names]
            for each in [condition] * bool(moved) + [c for symbol in moved for c in sign_conditions(symbol, symbol)]:
                gap = inner(each.lhs - each.rhs).xreplace(back)
                if not self.scope.signs(gap, self._ranges) <= SIGNS_THAT_SATISFY[each.rel_op]:
                    raise UndecidedError(f"a closed form needs {each}, which is not shown for the values put in")

    def _derivative(self, node: sympy.Derivative) -> Expr:
        if not all(count.is_Integer for _, count in node.variable_count):
            raise UndecidedError(f"cannot carry out {node}: give its order by `over`")
        *others, variable = node.variables
        if not variable.is_Symbol:
            raise UndecidedError(f"cannot differentiate with respect to {variable}")
        at, inner = self(variable), sympy.Derivative(node.expr, *others) if others else node.expr
        sign = "positive" if variable.is_positive and at.is_positive else "nonnegative"  # at 0, from the right
        facts = [sign] * bool(variable.is_nonnegative and self._is_non_negative(at))
        fresh = self.glossary.opened(inner, variable, *facts)[1]
        function = self._inside(inner, variable, fresh)
        joints = [r.lhs - r.rhs for r in function.atoms(sympy.Rel)]
        joints += [part.args[0] for part in function.atoms(sympy.Abs, sympy.sign, sympy.Heaviside)]
        joints += [a - b for part in function.atoms(sympy.Min, sympy.Max) for a, b in combinations(part.args, 2)]
        if any(0 in self.scope.signs(joint.xreplace({fresh: at})) for joint in joints if joint.has(fresh)):
            raise UndecidedError(f"a derivative in {variable} may be taken where two pieces meet")
        # The derivative n xⁿ / x hides that it has no formula at x = n = 0, if the point cancels the exponent.
        exponents = (part.exp for part in function.atoms(sympy.Pow) if part.base.has(fresh) and not part.exp.has(fresh))
        self.provisos |= {exponent for exponent in exponents if exponent.free_symbols & at.free_symbols}
        slope = function.diff(fresh)
        if not at.is_Symbol and any(fresh in part.variables for part in slope.atoms(sympy.Derivative)):
            raise UndecidedError(f"cannot carry out the derivative of {inner} at {at}")
        return slope.xreplace({fresh: at})

    def _sum(self, body: Expr, variable: Symbol, low: Expr, high: Expr) -> Expr:
        if high == sympy.oo:
            return self._series(body, variable, low)
        if not (high - low).is_Integer:
            return self._sum_of_any_length(body, variable, low, high - low + 1)
        return sympy.Add(*(self._inside(body, variable, low + n) for n in range(high - low + 1)))

    def _sum_of_any_length(self, body: Expr, variable: Symbol, low: Expr, count: Expr) -> Expr:
        if not count.is_integer or not self._is_non_negative(count):
            raise UndecidedError(
                f"cannot carry out a sum of {count} terms: that is not shown to be a whole number >= 0"
            )
        n, total = sympy.Dummy("n", integer=True, nonnegative=True), []
        ranges = self._ranges
        self._ranges = [*ranges, *[sympy.Ge(count - 1, n, evaluate=False)] * self._has_domains(body)]
        try:
            term = self._inside(body, variable, low + n)
        finally:
            self._ranges = ranges
        if any(part.has(n) for part in term.atoms(sympy.binomial)) and self._is_non_negative(count - 1):
            return binomial_sum(term, n, count - 1)
        for (rate, power), value in decompose(term, n).items():
            ratio = sympy.exp(rate)
            ratio = sympy.S.One if self.scope.is_zero(ratio - 1) else ratio
            if ratio != 1:  # at a ratio of 1 the sum is another
                self.provisos.add(rate if rate.is_real and not rate.has(sympy.log) else ratio - 1)
            total.append(value * (antidifference(ratio, power, count) - antidifference(ratio, power, sympy.S.Zero)))
        return sympy.Add(*total)

    def _series(self, body: Expr, variable: Symbol, low: Expr) -> Expr:
        """The first terms one by one, and the rest at once from the point where they follow one formula."""
        n, reason = sympy.Dummy("n", integer=True, nonnegative=True), None
        for count in (0, 4, 8, 16, 32):
            try:
                term = self._inside(body, variable, low + count + n)
                poisson = any(part.has(n) for part in term.atoms(sympy.factorial))
                rest = poisson_sum(term, n) if poisson else geometric_sum(term, n, self.scope.decays)
            except UndecidedError as error:
                reason = error
                continue
            return self._sum(body, variable, low, low + count - 1) + rest
        raise UndecidedError(f"cannot carry out a sum to infinity: {reason}")

    def _integral(self, body: Expr, variable: Symbol, low: Expr, high: Expr) -> Expr:
        """The variable has the sign that its range gives it, whatever its symbol says."""
        if body.has(sympy.DiracDelta):
            raise UndecidedError("cannot integrate DiracDelta: write an atom as a term of its own")
        facts = ["positive"] * (self._is_non_negative(low) and self._is_non_negative(high))
        fresh = self.glossary.opened(body, variable, *facts)[1]
        ranges = self._ranges
        if self._has_domains(body) and self._is_non_negative(high - low if high != sympy.oo else high):
            fresh = self._variables.setdefault((fresh, low, high), sympy.Dummy(fresh.name, **fresh.assumptions0))
            ends = [(fresh, low)] + [(high, fresh)] * (high != sympy.oo)
            self._ranges = [*ranges, *(sympy.Ge(*pair, evaluate=False) for pair in ends)]
        try:
            integrand = self._inside(body, variable, fresh)
            for rate, _ in decompose(integrand, fresh) if high != sympy.oo else ():
                self.provisos |= self._may_stay_zero(rate)
            return integral(integrand, fresh, low, high, self.scope.decays)
        finally:
            self._ranges = ranges

    def _has_domains(self, body: Expr) -> bool:
        """Whether a meaning or an inner variable is for some values only, so that the outer ranges matter."""
        return bool(body.has(sympy.Sum, sympy.Integral, sympy.Subs, sympy.Limit, *self.glossary.functions))

    def _may_stay_zero(self, rate: Expr) -> set[Expr]:
        """The factors that may make a rate 0 other than by a limit of rates that are not, as m − n does if whole.

        The closed form of an integral divides by its rate. Where that is 0, it holds only by continuity.
        """
        if not may_rest(rate):
            return set()
        real, imaginary = sympy.expand(rate).as_independent(sympy.I, as_Add=True)
        parts = [part for part in (real, sympy.expand(imaginary / sympy.I)) if part != 0]
        if not all(map(self.scope.is_real, parts)):
            return {rate}
        if any(0 not in self.scope.signs(part) for part in parts):
            return set()
        factors = (factor.as_base_exp()[0] for factor in sympy.Mul.make_args(sympy.factor(parts[0])))
        return {f.args[0] - 1 if isinstance(f, sympy.log) else f for f in factors if f.free_symbols}

    def _limit(self, body: Expr, variable: Symbol, point: Expr, side: Symbol) -> Expr:
        point = self(point)
        if str(side) == "+-" and not point.is_infinite:
            right, left = (self._limit(body, variable, point, Symbol(one)) for one in "+-")
            if not self.scope.is_zero(right - left):
                raise UndecidedError("the limits from the two sides are not shown to agree")
            return right
        facts = ["positive"] + ["integer"] * bool(variable.is_integer and point.is_infinite)
        fresh = self.glossary.opened(body, variable, *facts)[1]
        step = -fresh if point == -sympy.oo or (str(side) == "-" and point != sympy.oo) else fresh
        if body.func not in self.glossary.functions or body.args != (variable,):  # a bare f(x) is left to its meaning
            self._check_reach(variable, step if point == 0 else point, edge=step.is_positive == variable.is_nonnegative)
            if is_discrete(variable) and not point.is_infinite:
                raise _declared_otherwise(variable, f"it tends to {point}")
        function = self._inside(body, variable, step if point.is_infinite else point + step)
        if is_undefined(function):
            return sympy.nan
        if is_rational_function(function):
            return self._rational_limit(function.xreplace({fresh: 1 / fresh}) if point.is_infinite else function, fresh)
        if not point.is_infinite:
            return self._smooth_limit(function, fresh)
        return limit_at_infinity(function, fresh, self.scope.decays)

    def _smooth_limit(self, function: Expr, step: Symbol) -> Expr:
        """The limit at 0 of polynomials times exponentials, over the step at most: the slope of the numerator."""
        terms = decompose(sympy.Add(*(part * step for part in sympy.Add.make_args(function))), step).items()
        if not self.scope.is_zero(sympy.Add(*(value for (_, power), value in terms if power == 0))):
            raise UndecidedError("the limit is not shown to be finite")
        self.provisos |= {part.args[0] for (rate, _), _ in terms for part in rate.atoms(sympy.log)}  # 0^s jumps at 0
        return sympy.Add(*(value * (rate, 1)[power] for (rate, power), value in terms if power < 2))

    def _rational_limit(self, function: Expr, step: Symbol) -> Expr:
        """The limit at 0. Where the constant terms above and below both vanish, it may be another."""
        field = Field(function.free_symbols | {step})
        try:
            ratio = field.lift(function)
        except ZeroDivisionError:
            return sympy.nan
        if not ratio:
            return sympy.S.Zero
        top, bottom = (field.coefficients(part, step)[0] for part in (ratio.top, ratio.bottom))
        if 0 in self.scope.signs(field.expanded(top)):
            self.provisos |= {field.expanded(factor) for factor, _ in (top if bottom.is_zero() else bottom).factor()[1]}
        return sympy.zoo if bottom.is_zero() else field.lower(Ratio(top) / Ratio(bottom))

    def _piecewise(self, node: sympy.Piecewise) -> Expr:
        """Only the branch that applies is given a meaning, since the others may have none."""
        pairs = []
        for value, condition in node.args:
            try:
                truth = condition.xreplace({r: r.func(self(r.lhs), self(r.rhs)) for r in condition.atoms(sympy.Rel)})
            except TypeError as error:  # SymPy's word for a comparison of what is not real
                raise UndecidedError(f"the condition {condition} has no meaning: {error}") from None
            if truth != sympy.false:
                pairs.append((self(value), truth))
            if truth == sympy.true:
                break
        return sympy.Piecewise(*pairs) if pairs else sympy.nan
