"""Subscripted letters, so that a statement reads and prints as its paper has it."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import sympy
from sympy.printing.printer import Printer

from symruin.support.errors import InputError, UndecidedError


class Subscripted(sympy.Function):
    indices = 0
    letter = ""
    tex = ""
    is_number = False
    is_commutative = True

    @classmethod
    def _should_evalf(cls, argument: sympy.Expr) -> int:
        """Never, and SymPy is slow to find that out for each argument."""
        return -1

    def _eval_evalf(self, prec: int) -> None:
        """SymPy would otherwise call mpmath's function of the same name, such as psi."""

    def _sympystr(self, printer: Printer) -> str:
        below, rest = (
            [printer._print(a) for a in part] for part in (self.args[: self.indices], self.args[self.indices :])
        )
        index = "".join(below) if all(len(text) == 1 for text in below) else f"[{','.join(below)}]"
        return self.letter + f"_{index}" * bool(below) + f"({', '.join(rest)})" * bool(rest)

    def _latex(self, printer: Printer, exp: str | None = None) -> str:
        below, rest = (
            [printer._print(a) for a in part] for part in (self.args[: self.indices], self.args[self.indices :])
        )
        index = ("" if all(len(text) == 1 for text in below) else ",").join(below)
        text = f"{{{self.tex}}}" + f"_{{{index}}}" * bool(below) + rf"\left({', '.join(rest)}\right)" * bool(rest)
        return text if exp is None else f"{{{text}}}^{{{exp}}}"


def function(name: str, indices: int = 0, latex: str | None = None) -> sympy.FunctionClass:
    """A function whose first arguments print as subscripts: `function("psi", 1)(i, u)` is ψ_i(u).

    It has no meaning until a claim's `where` gives it one.

    >>> from symruin.proof import function
    >>> function("psi", 1)(2, 0)
    psi_2(0)
    """
    tex = latex or sympy.latex(sympy.Symbol(name))
    return type(name, (Subscripted,), {"indices": indices, "letter": name, "tex": tex, "__module__": __name__})


def indexed(name: str, indices: int = 1) -> sympy.FunctionClass:
    """A family of positive parameters: `indexed("mu")(i)` is μ_i, and at i = 1 it is the symbol mu_1.

    >>> from symruin.proof import indexed
    >>> indexed("mu")(1)
    mu_1
    """
    members: dict[str, tuple[sympy.Expr, ...]] = {}

    def at_numbers(cls: type, *arguments: sympy.Expr) -> sympy.Expr:
        if all(argument.is_Integer for argument in arguments):
            joint = "" if all(0 <= argument <= 9 for argument in arguments) else ","  # 1, 11 is not 11, 1
            member = f"{name}_{joint.join(map(str, arguments))}"
            if members.setdefault(member, arguments) != arguments:
                raise InputError(f"{member} would stand for two values: give {name} the same number of indices always")
            return sympy.Symbol(member, positive=True)
        return None

    own = {"eval": classmethod(at_numbers), "positive": True, "members": members, "__module__": __name__}
    return type(name, (function(name, indices),), own)


def member_of(family: sympy.FunctionClass, name: str) -> list[sympy.Integer]:
    """The indices at which an `indexed` family is the symbol of this name, if it is at any."""
    found = re.fullmatch(rf"{re.escape(family.__name__)}_(-?\d+(?:,-?\d+)*)", name)
    if not found or not getattr(family, "positive", False):
        return []
    if name in family.members:
        return list(family.members[name])
    parts = found[1].split(",") if family.indices == 1 or not found[1].isdigit() else list(found[1])
    return [sympy.Integer(part) for part in parts] if len(parts) == family.indices else []


def sequence(
    values: Sequence[sympy.Expr], tail: Callable[[sympy.Expr], sympy.Expr] = lambda _: 0
) -> Callable[[sympy.Expr], sympy.Expr]:
    """A meaning for a function on 0, 1, 2, …: the `values`, and after them `tail(n)`. It is 0 at negative n.

    A sum to infinity over it is carried out exactly, if the tail is a sum of polynomials times powers.

    >>> from symruin.proof import Claim, equal, function, sequence
    >>> g = function("g")
    >>> Claim(equal(g(1) + g(7), 5), where={g: sequence([3, 5])}).judge().verdict
    'proved'
    """

    if not callable(tail):
        raise InputError(f"expected a function of n, such as `lambda n: 0`, found {tail}", "tail")
    return Terms(tuple(values), tail)


@dataclass(frozen=True)
class Terms:
    values: tuple[sympy.Expr, ...]
    tail: Callable[[sympy.Expr], sympy.Expr]

    def __call__(self, n: sympy.Expr) -> sympy.Expr:
        n = sympy.expand(n)
        if n.is_negative:
            return sympy.S.Zero
        if (n - len(self.values)).is_nonnegative:
            return self.tail(n)
        if not n.is_Integer:
            raise UndecidedError(f"cannot tell which term of a sequence {n} is")
        return self.values[int(n)]
