"""What the names of a claim stand for. The prover and the gate share this, and nothing else."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from types import FunctionType

import sympy
from sympy import Expr, Symbol
from sympy.core.function import AppliedUndef

from symruin.forms.handle import ClosedForm, assumptions_used
from symruin.maths.symbolic.substitution import parts_of
from symruin.proof.claims.branches import Branch, Fork, branches, stand_in
from symruin.proof.claims.notation import Subscripted, Terms, member_of
from symruin.proof.prover.domains import Symbols, Widened, name_of
from symruin.support.errors import InputError, UndecidedError

Where = Mapping[Expr, object]  # for a symbol an expression; for a function a callable, a closed form or a quantity

_BINDERS = (sympy.Sum, sympy.Integral, sympy.Limit, sympy.Subs, sympy.Derivative)


def put(node: Expr, values: Mapping[Symbol, Expr]) -> Expr:
    """Substitute for free symbols only, by name, and evaluate nothing that binds one."""
    return _put(node, {name_of(symbol): value for symbol, value in values.items()}) if values else node


def _put(node: Expr, values: Mapping[Hashable, Expr]) -> Expr:
    def without(bound: Sequence[Symbol]) -> dict[Hashable, Expr]:
        return {name: value for name, value in values.items() if name not in map(name_of, bound)}

    if not node.args:
        return values.get(name_of(node), node)
    if _names_in(node).isdisjoint(values):
        return node
    if isinstance(node, _BINDERS):
        own = set(map(name_of, bound_by(node))) if isinstance(node, sympy.Derivative) else set()  # these go to a Subs
        node = _renamed(node, {x for name in _names_in(node) & values.keys() - own for x in _names_in(values[name])})
    if isinstance(node, sympy.Derivative) and (at := [v for v in dict(node.variable_count) if name_of(v) in values]):
        return sympy.Subs(_put(node, without(at)), at, [values[name_of(variable)] for variable in at])
    if isinstance(node, sympy.Sum | sympy.Integral):
        body, variable, low, high = outermost(node)
        return node.func(_put(body, without([variable])), (variable, _put(low, values), _put(high, values)))
    if isinstance(node, sympy.Limit):
        body, variable, point, side = node.args
        return sympy.Limit(_put(body, without([variable])), variable, _put(point, values), side)
    if isinstance(node, sympy.Subs):
        return sympy.Subs(
            _put(node.expr, without(node.variables)), node.variables, [_put(p, values) for p in node.point]
        )
    return node.func(*(_put(argument, values) for argument in node.args))


def _renamed(node: Expr, taken: set[Hashable]) -> Expr:
    """With a new symbol for each variable that it binds by one of these names, which would capture what is put in."""
    bound = [node.limits[-1][0]] if isinstance(node, sympy.Sum | sympy.Integral) else bound_by(node)
    new = {x: sympy.Dummy(x.name, **x.assumptions0) for x in bound if name_of(x) in taken}
    if not new:
        return node
    if isinstance(node, sympy.Sum | sympy.Integral):
        body, variable, low, high = outermost(node)
        return node.func(put(body, new), (new[variable], low, high))
    if isinstance(node, sympy.Limit):
        return sympy.Limit(put(node.args[0], new), new[node.args[1]], *node.args[2:])
    if isinstance(node, sympy.Subs):
        return sympy.Subs(put(node.expr, new), [new.get(x, x) for x in bound], node.point)
    orders = [(new.get(x, x), count) for x, count in node.variable_count]
    return sympy.Subs(sympy.Derivative(put(node.expr, new), *orders), list(new.values()), list(new))


def bound_by(node: Expr) -> list[Symbol]:
    """The variables of an operation. Any other node has none."""
    if isinstance(node, sympy.Derivative):
        return [x for x, _ in node.variable_count]
    if isinstance(node, sympy.Limit):
        return [node.args[1]]
    return list(node.variables) if isinstance(node, _BINDERS) else []


def uncaptured(function: Callable[..., Expr], arguments: Sequence[Expr], value: Expr) -> Expr:
    """The value of a callable, mended if a sum, an integral or a limit in it bound a symbol of the arguments."""
    captured, apart = _captured(function, arguments, value)
    return put(apart, {new: x for x, new in captured.items()}) if captured else value


def _captured(
    function: Callable[..., Expr], arguments: Sequence[Expr], value: Expr
) -> tuple[dict[Symbol, Symbol], Expr]:
    """Stand-ins for the symbols of the arguments whose names the callable binds around them, and its value at those.

    A callable that is handed its variable, as in `lambda y: Integral(g(y), (y, 0, y))`, captures nothing.
    """
    free = {x for argument in arguments for x in argument.free_symbols if not x.is_Dummy}
    bound = {name_of(x) for x, _ in _bodies(value)} if free else set()
    aside = {x: sympy.Dummy(x.name, **x.assumptions0) for x in free if name_of(x) in bound}
    if not aside:
        return {}, value
    apart = expression(function(*(put(argument, aside) for argument in arguments)), "a meaning")
    if not any(name_of(x) == new.name and body.has(new) for x, body in _bodies(apart) for new in aside.values()):
        return {}, value
    return aside, apart


def _is_operator(function: Callable[..., Expr], arguments: Sequence[Expr], captured: Iterable[Symbol]) -> bool:
    """Whether it is linear in the arguments with those symbols, as a transform or an expectation is.

    As a function of a number it would then be a mere multiple, which nobody writes as an integral.
    """
    names, blank = set(map(name_of, captured)), sympy.Dummy("g")
    blanked = (argument if _names_in(argument).isdisjoint(names) else blank for argument in arguments)
    return _is_linear(expression(function(*blanked), "a meaning"), blank)


def _is_linear(node: Expr, x: Symbol) -> bool:
    holding = [part for part in node.args if part.has(x)]
    if isinstance(node, _BINDERS):
        return holding == [node.args[0]] and _is_linear(node.args[0], x)
    if node.is_Add:
        return all(_is_linear(part, x) for part in node.args)
    return _is_linear(holding[0], x) if node.is_Mul and len(holding) == 1 else bool(node == x)


def _bodies(node: Expr) -> Iterator[tuple[Symbol, Expr]]:
    """Each bound variable, with the part in which it is bound."""
    for part in parts_of(node):
        if isinstance(part, sympy.Sum | sympy.Integral):
            yield from ((ends[0], sympy.Tuple(part.function, *part.limits[:n])) for n, ends in enumerate(part.limits))
        elif isinstance(part, sympy.Limit):
            yield part.args[1], part.args[0]


@lru_cache(maxsize=20_000)
def _names_in(node: Expr | int) -> frozenset[Hashable]:
    return frozenset(map(name_of, getattr(node, "free_symbols", ())))


@lru_cache(maxsize=5000)
def outermost(node: sympy.Sum | sympy.Integral) -> tuple[Expr, Symbol, Expr, Expr]:
    """The body, the variable and the two ends."""
    *inner, last = node.limits
    if len(last) != 3:
        raise InputError(f"{node} needs a lower and an upper limit")
    return (node.func(node.function, *inner) if inner else node.function, *last)


class Solved:
    """A closed form as the meaning of f(u) or f(state, u)."""

    def __init__(self, form: ClosedForm, state: int | str | None) -> None:
        self.form, self.state, self._expression = form, state, cache(form.expression)

    def __call__(self, *arguments: Expr) -> Expr:
        if len(arguments) == 1 and (self.state is not None or self.form.states == 1):
            state = 1 if self.state is None else self.state
        elif len(arguments) == 2 and self.state is None and arguments[0].is_Integer:
            state = int(arguments[0])
        else:
            raise InputError(
                "write f(state, u) for a closed form, or f(u) for one state given as (form, state)", "where"
            )
        return put(self._expression(state), {self.form.u: arguments[-1]})


class Glossary:
    """carried: the assumptions of the closed forms among the meanings.

    operators: the functions that were read as acting on a formula, each with the name of its variable.
    ties: the assumed equations, each with the names that it holds as written or as meant.
    """

    def __init__(self, *tables: Where) -> None:
        self.symbols, self.carried = Symbols(), list[sympy.Rel]()
        self.values: dict[Hashable, Expr] = {}
        self.functions: dict[sympy.FunctionClass, Callable[..., Expr]] = {}
        self.operators: dict[tuple[sympy.FunctionClass, str], None] = {}
        self.ties: dict[sympy.Eq, set[Hashable]] = {}
        self._applied: dict[tuple[Expr, ...], Expr] = {}
        self._branches: dict[tuple[Expr, ...], list[Branch]] = {}
        self._put: dict[tuple[Expr, ...], Expr] = {}
        self._opened: dict[Hashable, tuple[Expr, Symbol]] = {}
        for table in tables:
            if len(set(itertools.starmap(_as_written, table.items()))) < len(table):
                raise InputError("two symbols or functions of one name each have a meaning", "where")
            for key, meaning in table.items():
                self._enter(key, meaning)
        for key in self.values:
            if getattr(key, "func", None) in self.functions or self._family_of(key):
                raise InputError(f"{key} has a meaning, and so has its function: give one, with Piecewise", "where")

    def _family_of(self, name: Hashable) -> tuple[sympy.FunctionClass, list[sympy.Integer]] | None:
        """The `indexed` family with a meaning of the user's, and the indices, at which it has this name."""
        families = (each for each, meaning in self.functions.items() if isinstance(name, str) and _is_given(meaning))
        return next(((each, at) for each in families if (at := member_of(each, str(name)))), None)

    def value_of(self, symbol: Symbol) -> Expr | None:
        """μ(1) is the symbol mu_1 before the meaning of μ is known, so that symbol takes its meaning from μ."""
        found = None if (name := name_of(symbol)) in self.values else self._family_of(name)
        if found and name_of(value := self.apply(*found)) != name:
            self.values[name] = value
        return self.values.get(name)

    def passed_over(self, met: Iterable[Symbol]) -> Expr | None:
        """A formula such as λμ or μ_i whose meaning was not put in, since its parts were met apart."""
        names = set(map(name_of, met))
        for key in (key for key in self.values if isinstance(key, Expr) and key.args):
            functions = {part.func for part in key.atoms(Subscripted, AppliedUndef)}
            if any(member_of(each, str(name)) for each in functions for name in names - self.values.keys()):
                return key
            if not functions and names & _names_in(key):
                return key
        return None

    def check_ties(self, variable: Symbol, met: Iterable[Symbol], body: Expr) -> None:
        """Under y = x², an operation in x may hold y fixed or take it along. But x = 2y only says where it is taken."""
        name, written = name_of(variable), _names_in(body)
        ties = [names for tie, names in self.ties.items() if name_of(tie.lhs) != name or name not in written]
        tied = {name}
        for names in ties * len(ties):
            tied |= names if names & tied else set()
        if moving := (tied - {name}) & set(map(name_of, met)):
            other = min(map(str, moving))
            raise UndecidedError(
                f"an assumed equation ties {other} to {variable}, which is also the variable of an operation: "
                f"make {other} a function of it, or to hold {other} fixed bind another symbol"
            )

    def _enter(self, key: Expr, meaning: object) -> None:
        if isinstance(key, sympy.FunctionClass):
            self.functions[key] = self._function(key, meaning)
            return
        if not isinstance(key, Expr) or key.is_Number:
            raise InputError(f"only a symbol, a function or an expression can have a meaning, not {key!r}", "where")
        value = expression(meaning, f"the meaning of {key}")
        self.symbols.learn([key] if key.is_Symbol else [])
        if name_of(value) != name_of(key):
            self.values[name_of(key)] = value
        else:
            self.symbols.learn(value.free_symbols)
            self.values.pop(name_of(key), None)

    def _function(self, key: sympy.FunctionClass, meaning: object) -> Callable[..., Expr]:
        source, state = meaning if isinstance(meaning, tuple) and len(meaning) == 2 else (meaning, None)
        form = source.closed_form() if hasattr(source, "closed_form") else source
        if isinstance(form, ClosedForm):
            self._carry(form.assumptions)
            return Solved(form, state)
        if not callable(meaning):
            raise InputError(f"the meaning of {key} must be a callable, a closed form or a quantity", "where")
        return meaning

    def _carry(self, conditions: Sequence[sympy.Rel]) -> bool:
        new = [condition for condition in dict.fromkeys(conditions) if condition not in self.carried]
        self.carried += new
        return bool(new)

    def apply(self, function: sympy.FunctionClass, arguments: Sequence[Expr]) -> Expr:
        """A callable that writes out a closed form takes on its assumptions, where their symbols are still there."""
        if (key := (function, *arguments)) not in self._applied:
            meaning = self.functions[function]
            with assumptions_used() as conditions:
                value = called(meaning, arguments, f"the meaning of {function}")
            # An operator on formulas means to bind the symbol, and a function of a number does not.
            if not isinstance(meaning, Solved) and (captured := _captured(meaning, arguments, value)[0]):
                if not _is_operator(meaning, arguments, captured):
                    raise _ambiguous(function, min(captured, key=str))
                self.operators |= {(function, x.name): None for x in captured}
            self._applied[key] = value
            if conditions and self._carry([c for c in conditions if c.free_symbols & value.free_symbols]):
                raise Widened
        return self._applied[key]

    def branches(self, function: sympy.FunctionClass, arguments: Sequence[Expr]) -> list[Branch]:
        """Where a user's callable leaves the formula that it gives for such arguments."""
        meaning = self.functions[function]
        if not any(each.free_symbols for each in arguments) or not _is_given(meaning):
            return []
        if (key := (function, *map(stand_in, arguments, itertools.count()))) not in self._branches:
            self._branches[key] = branches_of(meaning, key[1:])
        meant = dict(zip(key[1:], arguments))
        return [
            [Fork(part.xreplace(meant), at.xreplace(meant), signs) for part, at, signs in each]
            for each in self._branches[key]
        ]

    def check_operators(self, nodes: Iterable[Expr]) -> None:
        """The variable of an operator must not also stand for a number, or the callable may be a function of it."""
        for (function, name), node in itertools.product(self.operators, nodes):
            if name in _names_in(node):
                raise _ambiguous(function, name)

    def opened(self, body: Expr, variable: Symbol, *facts: str) -> tuple[Expr, Symbol]:
        """The body with a real symbol of its own for a bound variable, and that symbol."""
        if (key := (body, variable, *facts)) not in self._opened:
            fresh = sympy.Dummy(variable.name, **dict.fromkeys(("real", *facts), True))
            self._opened[key] = self.at(body, variable, fresh), fresh
        return self._opened[key]

    def at(self, body: Expr, variable: Symbol, value: Expr) -> Expr:
        """`put`, remembered."""
        if (key := (body, variable, value)) not in self._put:
            self._put[key] = put(body, {variable: value})
        return self._put[key]


def _as_written(key: Expr, meaning: object) -> Hashable:
    """ψ(u), ψ(u, t) and ψ_i(u) are three functions, but two that are both written ψ(u) are one."""
    if isinstance(key, sympy.FunctionClass) and isinstance(meaning, FunctionType) and not _is_own(meaning):
        letter = getattr(key, "tex", None) or sympy.latex(Symbol(key.__name__))
        return key.__name__, letter, getattr(key, "indices", 0), meaning.__code__.co_argcount or key
    return name_of(key)


def _is_own(meaning: Callable[..., Expr]) -> bool:
    return str(getattr(meaning, "__module__", "")).startswith("symruin.proof")


def _is_given(meaning: Callable[..., Expr]) -> bool:
    return isinstance(meaning, Terms) or not _is_own(meaning)


def branches_of(meaning: Callable[..., Expr], stand_ins: Sequence[Expr]) -> list[Branch]:
    """Where a callable leaves its formula, if it is the user's."""
    meaning = meaning.tail if isinstance(meaning, Terms) else meaning
    return [] if _is_own(meaning) else branches(meaning, stand_ins)


def called(meaning: Callable[..., Expr], arguments: Sequence[Expr], place: str) -> Expr:
    try:
        return expression(meaning(*arguments), place)
    except (TypeError, LookupError) as error:
        advice = ". For symbols, use SymPy's Piecewise, Max and exp in place of Python's `if`, `max` and `math`"
        symbolic = any(each.free_symbols for each in arguments)
        raise InputError(
            f"it fails at ({', '.join(map(str, arguments))}): {error}" + advice * symbolic, place
        ) from error


def _ambiguous(function: sympy.FunctionClass, name: object) -> UndecidedError:
    return UndecidedError(
        f"the meaning of {function} binds {name}, which its argument has too: rename one of the two, "
        f"or to act on a formula pass {name} as a further argument and bind that"
    )


def expression(value: object, place: str) -> Expr:
    if isinstance(value, bool):
        raise InputError(f"expected a SymPy expression or a number, found {value}: for ==, use KroneckerDelta", place)
    try:
        return sympy.sympify(value, strict=True)
    except sympy.SympifyError:
        raise InputError(f"expected a SymPy expression or a number, found {value!r}", place) from None
