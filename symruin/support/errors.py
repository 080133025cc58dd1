"""The one family of exceptions that symruin raises."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sympy import Expr


class SymruinError(Exception):
    """Base of every error raised on purpose.

    >>> import symruin as sr
    >>> issubclass(sr.InputError, sr.SymruinError), issubclass(sr.UndecidedError, sr.SymruinError)
    (True, True)
    """


class InputError(SymruinError, ValueError):
    """Bad input. `place` names the field at fault and `cause` says what is wrong with it.

    >>> import symruin as sr
    >>> sr.Exponential(rate=-1)
    Traceback (most recent call last):
    symruin.support.errors.InputError: rate: must be positive, but is -1
    """

    def __init__(self, cause: str, place: str = "") -> None:
        super().__init__(cause, place)
        self.cause = cause
        self.place = place

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause


class UndecidedError(SymruinError):
    """The input is sound, but no answer that can be backed was reached. The message says why.

    >>> import symruin as sr
    >>> sr.load("reinhard-snoussi-2001-example-1").ruin(horizon=3).closed_form()
    Traceback (most recent call last):
    symruin.support.errors.UndecidedError: a finite horizon has no closed form or proof here; eval gives its values
    """


class NoClosedForm(UndecidedError):
    """The quantity φ is no finite sum of exponentials, for the `reason` given.

    `transform` lists equations for Φ(s) = ∫ e^(−su) φ(u) du, as pairs of sides. They leave φ(0) unknown.

    >>> import symruin as sr
    >>> try:
    ...     sr.Classical(intensity=1, premium=2, claims=sr.Gamma(shape="1/2", rate=1)).ruin().closed_form()
    ... except sr.NoClosedForm as missing:
    ...     missing.transform[0]
    (Phi_1(s), (2*phi_1(0) - (1 - f_1(s))/s)/(2*s + f_1(s) - 1))
    """

    def __init__(self, reason: str, transform: list[tuple[Expr, Expr]]) -> None:
        super().__init__(reason, transform)
        self.reason, self.transform = reason, transform

    def __str__(self) -> str:
        return "\n  ".join([self.reason, *(f"{left} = {right}" for left, right in self.transform)])


@contextmanager
def within(place: str, joint: str = ".") -> Iterator[None]:
    """Prefix `place` to the place of any InputError raised inside: states, [2], claims give states[2].claims."""
    try:
        yield
    except InputError as error:
        if not place or not error.place or error.place.startswith("["):
            joint = ""
        raise InputError(error.cause, place + joint + error.place) from None


def unknown_name(what: str, name: object, known: Iterable[object], place: str = "") -> InputError:
    """The error for a name outside `known`, with the nearest known name as a suggestion."""
    from difflib import get_close_matches

    names = [str(item) for item in known]
    folded = {each.lower(): each for each in names}
    close = get_close_matches(str(name).lower(), folded, n=1)
    hint = f"did you mean {folded[close[0]]!r}? " if close else ""
    return InputError(f"unknown {what} {name!r} ({hint}known: {', '.join(names) or 'none'})", place)
