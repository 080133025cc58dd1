"""Cut typed mathematics into tokens that remember their place, and step through them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

from symruin.support.errors import InputError

NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"

_TYPOGRAPHIC = str.maketrans("−–×·⋅÷⁄", "--***//")
_SIGNS = {"**": "^", "<=": "≤", ">=": "≥", "==": "=", "!=": "≠", "\n": ";"} | {
    "\\" + command: sign
    for sign, commands in {"*": "cdot times", "≤": "le leq", "≥": "ge geq", "≠": "ne neq"}.items()
    for command in commands.split()
}
_TOKEN = re.compile(
    r"(?P<space>[^\S\n]+|\\[,;: ]|\\q?quad(?![A-Za-z]))|(?P<unseen>\\(?:left|right)(?![A-Za-z])|\\!)"
    rf"|Symbol\('(?P<quoted>\w+)'\)|(?P<number>{NUMBER})"
    r"|(?P<name>(?:\\[A-Za-z]+|[A-Za-z][A-Za-z0-9]*|[Α-ω][0-9]*)(?:_\{\w+\}|_[A-Za-z0-9]+)*)"
    r"|\*\*|[<>=!]=|\\[{}]|.",
    re.DOTALL,
)


@dataclass(frozen=True)
class Token:
    kind: Literal["number", "name", "sign", "end"]
    text: str  # in plain spelling
    start: int  # in the text as it was typed
    spaced: bool = False  # whether a space comes before it
    command: bool = False  # whether it was typed with a backslash


def _respelled(text: str) -> Iterator[tuple[int, str]]:
    """Each place with what stands there, after superscripts, subscripts and typographic forms are written out."""
    for tag, group in groupby(enumerate(text), lambda pair: unicodedata.decomposition(pair[1]).split(" ")[0]):
        run = list(group)
        opening, closing = {"<super>": ("^(", ")"), "<sub>": ("_", "")}.get(tag, ("", ""))
        yield run[0][0], opening
        for place, letter in run:
            plain = letter if tag == "<fraction>" else unicodedata.normalize("NFKC", letter).translate(_TYPOGRAPHIC)
            yield place, plain
        yield run[-1][0], closing


def _spelled(text: str) -> tuple[str, list[int]]:
    """The respelled text, and for each of its characters the place it came from."""
    parts = list(_respelled(text))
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
        text = re.sub("(?<=[A-Za-zΑ-ω])(?=[Α-ω])|(?<=[Α-ω])(?=[A-Za-z])", "`", _spelled(text)[0])
    return re.sub("[Α-ω]", _greek_name, text).replace("**", "^")


def _greek_name(letter: re.Match[str]) -> str:
    name = unicodedata.name(letter[0], "?").split()[-1].lower().replace("lamda", "lambda")
    return name.capitalize() if letter[0].isupper() else name


def formula_tokens(text: str) -> list[Token]:
    """The tokens of a formula in plain text, Unicode or LaTeX."""
    (plain, places), tokens, spaced = _spelled(text), [], False
    for found in _TOKEN.finditer(plain):
        typed, start = found[0], places[found.start()]
        if found["space"] or found["unseen"]:
            spaced = spaced or bool(found["space"])
            continue
        if typed not in _SIGNS and (found["name"] or found["quoted"] or typed == "√"):
            name = plain_spelling(found["quoted"] or re.sub(r"[\\{}]", "", typed.replace("√", "sqrt")))
            tokens.append(Token("name", name, start, spaced, typed[0] == "\\"))
        else:
            tokens.append(Token("number" if found["number"] else "sign", _SIGNS.get(typed, typed), start, spaced))
        spaced = False
    return tokens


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
        shown = self.text if len(self.text) <= 60 else self.text[:57] + "..."
        return InputError(f"cannot read {shown!r}: {cause}")

    def unexpected(self, wanted: str) -> InputError:
        if (token := self.peek()).kind == "end":
            return self.refusal(f"it ends where {wanted} should follow")
        return self.refusal(f"expected {wanted} at character {token.start + 1}, found {token.text[:20]!r}")
