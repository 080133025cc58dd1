"""Tokens that remember their place, the plain spelling of Unicode mathematics, and a way to step through tokens."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import groupby
from typing import Literal

from symruin.support.errors import InputError
from symruin.support.escaping import printable

NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"

_TYPOGRAPHIC = str.maketrans("−–×·⋅÷⁄", "--***//")
_KEPT = "…ℕℝ𝟙"  # whose plain forms would mean something else


class Gap(IntEnum):
    """What stands before a token."""

    NONE = 0
    SPACE = 1
    THICK = 2  # one space that LaTeX prints
    WIDE = 3
    LINE = 4


@dataclass(frozen=True)
class Token:
    kind: Literal["number", "name", "word", "sign", "end"]
    text: str  # in plain spelling
    start: int  # in the text as it was typed
    gap: Gap = Gap.NONE
    command: bool = False  # whether it was typed with a backslash
    whole: str = ""  # the run of letters that it was cut from, if any

    @property
    def spaced(self) -> bool:
        return self.gap >= Gap.SPACE

    @property
    def apart(self) -> bool:
        return self.gap >= Gap.WIDE


def _written_out(text: str) -> Iterator[tuple[int, str]]:
    """Each place with what stands there, after superscripts, subscripts and typographic forms are written out."""
    for tag, group in groupby(enumerate(text), lambda pair: unicodedata.decomposition(pair[1]).split(" ")[0]):
        run = list(group)
        opening, closing = {"<super>": ("^(", ")"), "<sub>": ("_", "")}.get(tag, ("", ""))
        yield run[0][0], opening
        for place, letter in run:
            plain = (
                letter
                if tag == "<fraction>" or letter in _KEPT
                else unicodedata.normalize("NFKC", letter).translate(_TYPOGRAPHIC)
            )
            yield place, plain
        yield run[-1][0], closing


def respelled(text: str) -> tuple[str, list[int]]:
    """The respelled text, and for each of its characters the place it came from."""
    parts = list(_written_out(text))
    plain, places = "".join(part for _, part in parts), [place for place, part in parts for _ in part]
    for mixed in reversed(list(re.finditer("([0-9.]*)([¼-¾⅐-⅞])", plain))):
        written = f"({mixed[1] or 0}+{unicodedata.normalize('NFKC', mixed[2]).translate(_TYPOGRAPHIC)})"
        plain = plain[: mixed.start()] + written + plain[mixed.end() :]
        places[mixed.start() : mixed.end()] = [places[mixed.start()]] * len(written)
    return plain, places


def plain_spelling(text: str) -> str:
    """Spell Greek letters, subscripts, superscripts and typographic signs in ASCII: μ₁ is mu_1."""
    if not text.isascii():
        # Letters typed with nothing between them, as in λμ, must not melt into one name.
        text = re.sub("(?<=[A-Za-zΑ-ω])(?=[Α-ω])|(?<=[Α-ω])(?=[A-Za-z])", "`", respelled(text)[0])
    return re.sub("[Α-ω]", _greek_name, text).replace("**", "^")


def _greek_name(letter: re.Match[str]) -> str:
    name = unicodedata.name(letter[0], "?").split()[-1].lower().replace("lamda", "lambda")
    return name.capitalize() if letter[0].isupper() else name


class Cursor:
    """A place in a row of tokens."""

    def __init__(self, text: str, tokens: Sequence[Token]) -> None:
        self.text, self.tokens, self.index = text, [*tokens, Token("end", "", len(text))], 0

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[min(self.index + ahead, len(self.tokens) - 1)]

    def advance(self) -> Token:
        self.index += 1
        return self.tokens[self.index - 1]

    def take(self, *texts: str) -> str | None:
        return self.advance().text if self.peek().text in texts else None

    def expect(self, text: str) -> None:
        if not self.take(text):
            raise self.unexpected(repr(text))

    def refusal(self, cause: str) -> InputError:
        return refusal(self.text, self.peek().start, cause)

    def unexpected(self, wanted: str) -> InputError:
        if (token := self.peek()).kind == "end":
            return self.refusal(f"it ends where {wanted} should follow")
        return self.refusal(f"expected {wanted} at character {token.start + 1}, found {token.text[:20]!r}")


def refusal(text: str, place: int, cause: str) -> InputError:
    """Of a long text, only what surrounds the place is quoted."""
    first = max(min(place - 35, len(text) - 60), 0)
    shown = "..." * (first > 0) + text[first : first + 60] + "..." * (first + 60 < len(text))
    return InputError(f"cannot read '{printable(' '.join(shown.split()))}': {cause}")
