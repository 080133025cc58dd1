"""Cut a formula in plain text, Unicode or LaTeX into tokens.

A name takes in its accent and its subscript: \\bar{F}_1 is "bar F_1", and c^* is "star c". A run of letters that
names nothing is a product, as in `ct`.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Literal

from symruin.reading.formulas.markup import ACCENTS, GREEK, MARKS, SIGNS, SYNONYMS, UNSEEN, bare
from symruin.reading.formulas.tokens import Gap, Token, plain_spelling, refusal
from symruin.reading.formulas.vocabulary import GLOSSES, OPERATORS, RESERVED, VERBS, WORDS

BRACKETS = {"(": ")", "[": "]", "{": "}", "\\{": "\\}", "⌊": "⌋", "⌈": "⌉", "begin": "end"}
RELATIONS = ("<", ">", "≤", "≥", "=", "≠", "≈", "∼", "∈")

_GAP = r"[\0 ]*"
_LETTER = r"\\[A-Za-z]+|[A-Za-zΑ-ω]"
_TOKEN = re.compile(
    r"(?P<unseen>\0+|\{[\s\0]*\}(?!\s*_))|(?P<row>\\\\\*?(?:\[[0-9.]+ ?[a-z]{2}\])?|\\cr\b)"
    r"|(?P<apart>\n|\$|\\[][()]|\\q?quad(?![A-Za-z])|\\hspace\*?\{[^{}]*\})"
    r"|(?P<space>[^\S\n]+|\\[,;:>\s]|~(?!=)|\\(?:en|thin)space\b)"
    r"|\\begin\{(?P<begin>d?cases\*?|array|[pbv]?matrix)\}(?:(?<=y\})\s*\{[lcr@{}\s]*\})?"
    r"|(?P<end>\\end\{(?:d?cases\*?|array|[pbv]?matrix)\})"
    r"|(?P<hyper>(?:\{\s*\}\s*)?_\{?\d\}?\s*F_\{?\d\}?|\b\dF\d(?=\())|Symbol\('(?P<quoted>\w+)'\)"
    r"|(?P<grouped>(?:0\{,\}\d+|\d+\{,\}(?:\d{4,}|\d\d?)|\d*\.(?:\d{3}\\,\ ?)+\d{1,3})(?![\d.]|\s*[\^!]))"
    r"|(?P<number>(?:[0-9]+(?:\.[0-9]+|\.(?=[A-Za-z(]| *[-+*/^)]))?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    rf"|\\(?P<accent>{'|'.join(ACCENTS)})(?![A-Za-z]){_GAP}(?P<brace>\{{)?{_GAP}(?P<under>{_LETTER})"
    r"|(?P<name>\\[A-Za-z]+|[A-Za-z][A-Za-z0-9]*|[Α-ω][0-9]*|[√∑∏∫𝟙ℕℝ])"
    r"|\*\*|\+/-|\.\.\.?|[<>=!:~]=|\\[{}]|.",
    re.DOTALL,
)
_SUBSCRIPT = re.compile(
    r"[\0 ]*_[\0 ]*(\{(?:[^{}]|\{[^{}]*\})*\}|\([^()]*\)|[0-9]+|\\[A-Za-z]+|[A-Za-z]+[0-9]*|[-+±Α-ω∞])"
)
_STAR = re.compile(r"\0*\^(?:\*|\\ast\b|\\star\b|\{\s*(?:\*|\\ast|\\star)\s*\})")
_ORDER = re.compile(r"\^\{\((?:\\?[A-Za-z]+)\)\}(?=[\0 ]*\()")  # as in the scale function W^{(q)}(x)
_SPELT_ACCENT = re.compile("([A-Za-z]+)(hat|bar|tilde)")  # as in psihat
_GLOSSES = {name: re.compile(rf"the (?:{words})\b".replace(" ", r"\s+")) for name, words in GLOSSES.items()}
_LOGICAL = {r"\forall": "for", r"\land": "and", r"\lor": "or"}
_BEFORE_POWERS = ("re", "Re", "are")  # as in re^{rb}, which is no real part
_FACE = re.compile(r"\\(?:math(?:bf|sf|cal|scr|bb)|bm|boldsymbol)(?![A-Za-z])\s*(?:\{\s*(?=\\?[A-Za-z]+\s*\}))?")
_CLOSE = re.compile(_GAP + r"\}")
_DEFINED = re.compile(r"(?:^|[,;\n]|\b(?:where|with|and)\b)\s*([A-Za-z]\w+)\s*(?:\([^()]*\))?\s*:?=")


def formula_tokens(text: str, known: Collection[str] = ()) -> list[Token]:
    """`known` holds the names that have a meaning already, which are never cut into letters."""
    tokens = _Scanner(text, known).tokens()
    _refuse_two_faces(text, tokens)
    return _without_idle_braces(tokens)


def _refuse_two_faces(text: str, tokens: list[Token]) -> None:
    """Fonts are dropped, so a bold r and a plain r would become one name. E, I and P are operators in any font."""
    faces = {found.end() for found in _FACE.finditer(text)}
    seen: dict[str, bool] = {}
    for token in tokens if faces else ():
        is_letter = token.kind == "name" and token.text not in ("E", "I", "P")
        if is_letter and seen.setdefault(token.text, token.start in faces) != (token.start in faces):
            cause = f"{token.text} is in two fonts, near character {token.start + 1}, and may be one name or two"
            raise refusal(text, token.start, f"{cause}; use one font, or two letters")


class _Scanner:
    def __init__(self, text: str, known: Collection[str]) -> None:
        (self.plain, self.places, self.prose), self.latex = bare(text), "\\" in text
        words = re.findall(r"[A-Za-z]\w*", self.plain)
        defined = {name for name in _DEFINED.findall(self.plain) if words.count(name) > 1}
        self.known = {*known, *(name for name in defined if not self.latex or len(name.partition("_")[0]) > 2)}
        self.stems = {name.partition("_")[0] for name in self.known} | {name.replace("_", "") for name in self.known}
        self.found: list[Token] = []
        self.text, self.at, self.gap, self.tables = text, 0, Gap.NONE, 0
        self.after_row = False  # whether the gap holds a line end that LaTeX prints

    def tokens(self) -> list[Token]:
        while match := _TOKEN.match(self.plain, self.at):
            if self.gloss():
                continue
            start, self.at, typed = self.at, match.end(), match[0]
            if match["unseen"] and not (typed[0] == "{" and self.found and self.found[-1].text in ("^", "frac")):
                continue
            if self.tables and (match["row"] or typed == "&"):
                self.add("sign", "&" if typed == "&" else "row", start)
            elif match["row"] or typed == "\n":
                self.gap, self.after_row = Gap.LINE, self.after_row or typed != "\n"
            elif match["apart"] or typed == "&":
                self.gap = max(self.gap, Gap.WIDE)
            elif match["space"]:
                self.gap = max(self.gap, self.widened(typed))
            elif match["begin"] or match["end"]:
                self.tables += 1 if match["begin"] else -1
                self.add("sign", "begin" if match["begin"] else "end", start, whole=match["begin"] or "")
            elif match["hyper"]:
                self.add("name", "F".join(re.findall(r"\d", typed)), start)
            elif match["quoted"]:
                self.add("name", match["quoted"], start)
            elif match["accent"]:
                self.accented(match, start)
            elif match["name"] and typed not in SIGNS:
                self.run(typed, start)
            elif match["grouped"]:
                self.add("number", re.sub(r"\\, ?", "", typed).replace("{,}", "."), start)
            elif not self.is_repeated(SIGNS.get(typed, typed), start):
                self.add("number" if match["number"] else "sign", SIGNS.get(typed, typed), start)
        return self.found

    def gloss(self) -> bool:
        """Take "the premium rate" after "is" as one word."""
        for name, pattern in _GLOSSES.items() if self.found and self.found[-1].text in VERBS else ():
            if found := pattern.match(self.plain, self.at):
                self.add("word", name, self.at)
                self.at = found.end()
                return True
        return False

    def widened(self, space: str) -> Gap:
        if space.isspace():
            return Gap.WIDE if not self.latex and len(space.expandtabs()) > 2 else Gap.SPACE
        return Gap.WIDE if self.gap == Gap.THICK else Gap.SPACE if space in (r"\,", r"\thinspace") else Gap.THICK

    def add(self, kind: Literal["number", "name", "word", "sign"], text: str, start: int, whole: str = "") -> None:
        command = self.plain[start] == "\\"
        self.found.append(Token(kind, text, self.places[start], self.gap, command, whole))
        self.gap, self.after_row = Gap.NONE, False

    def is_repeated(self, sign: str, start: int) -> bool:
        """Many journals print the sign at the end of a line again at the start of the next."""
        if self.gap < Gap.LINE or sign not in ("+", "-", "*", "=") or [t.text for t in self.found[-1:]] != [sign]:
            return False
        if sign == "-" and not self.after_row:
            cause = (
                f"a minus on both sides of a line end can be read in two ways, near character {self.places[start] + 1}"
            )
            raise refusal(self.text, self.places[start], cause)
        self.gap = Gap.SPACE
        return True

    def run(self, typed: str, start: int) -> None:
        name = plain_spelling(typed.lstrip("\\"))
        name = name if name in self.stems else SYNONYMS.get(name, name)
        if name in ("Sigma", "Pi") and re.match(r"_[{(][^{}()]*=", self.plain[self.at :]):
            name = "sum" if name == "Sigma" else "prod"
        if typed in _BEFORE_POWERS and typed not in self.stems and self.plain.startswith("^", self.at):
            for number, letter in enumerate(typed):
                self.add("name", letter, start + number, typed)
        elif typed in _LOGICAL or self.is_prose(typed, start):
            self.add("word", _LOGICAL.get(typed, typed.lower()), start)
        elif name not in self.stems and (spelt := _SPELT_ACCENT.fullmatch(name)) and spelt[1] in (*GREEK, *name[0]):
            self.add("name", self.dressed(f"{spelt[2]} {spelt[1]}"), start)
        elif name in OPERATORS:
            self.add("name", name, start)
        elif not typed.isascii() or typed[0] == "\\" or self.is_one_name(name, start):
            self.add("name", self.dressed(name), start)
        else:
            longer = sorted((n for n in (*self.stems, *GREEK, *RESERVED) if len(n) > 2), key=len, reverse=True)
            parts = list(re.finditer("|".join([*map(re.escape, longer), "[A-Za-z][0-9]*", "[0-9]+"]), typed))
            for part in parts:
                self.add("name", self.dressed(part[0]) if part is parts[-1] else part[0], start + part.start(), typed)

    def is_prose(self, typed: str, start: int) -> bool:
        if typed in self.stems or typed in RESERVED or typed in GREEK or not typed.isalpha():
            return False
        if len(typed) == 1:
            return typed == "a" and bool(self.found and self.found[-1].text == "is")
        alone = re.fullmatch(r"[\s\0,;()$]*", self.plain[start - 1 : start] + self.plain[self.at : self.at + 1])
        in_prose = start in self.prose
        return (in_prose and len(typed) > 2) or (typed.lower() in WORDS and bool(in_prose or alone or len(typed) > 2))

    def is_one_name(self, name: str, start: int) -> bool:
        stem = name.rstrip("0123456789")
        if name in self.stems or name in RESERVED or len(stem) == 1:
            return True
        return stem in GREEK and (len(stem) > 2 or not self.latex or stem == "pi")  # in LaTeX, nu is n times u

    def accented(self, match: re.Match[str], start: int) -> None:
        letter = plain_spelling(match["under"].lstrip("\\"))
        name = f"{ACCENTS[match['accent']]} {SYNONYMS.get(letter, letter)}"
        if match["brace"]:
            name += self.subscript(name)
            if not (close := _CLOSE.match(self.plain, self.at)):
                return self.add("sign", match["accent"], start)  # an accent on more than a letter
            self.at = close.end()
        return self.add("name", self.dressed(name), start)

    def dressed(self, name: str) -> str:
        """With the accents and the subscript that follow it."""
        if (mark := self.plain[self.at : self.at + 1]) in MARKS:
            name, self.at = f"{MARKS[mark]} {name}", self.at + 1
        for _ in range(2):
            if star := _STAR.match(self.plain, self.at):
                name, self.at = f"star {name}", star.end()
            if name in ("W", "Z") and name not in self.stems and (order := _ORDER.match(self.plain, self.at)):
                self.at = order.end()
            name += self.subscript(name)
        return name

    def subscript(self, stem: str) -> str:
        rest = self.plain[self.at :]
        for name in sorted(self.known, key=len, reverse=True):
            if name.startswith(stem + "_") and re.match(re.escape(name[len(stem) :]) + r"(?![0-9_])", rest):
                self.at += len(name) - len(stem)
                return name[len(stem) :]
        if "_" in stem or not (found := _SUBSCRIPT.match(self.plain, self.at)):
            return ""
        index, self.at = found[1], found.end()
        if stem == "I" and re.search(r"[<>≤≥]|\\[lg]e", index):  # an indicator, whose subscript is a condition
            self.at = found.start()
            return ""
        if index[0].isalpha() and index not in GREEK and (self.latex or self.plain[self.at : self.at + 1] != "("):
            index, self.at = index[0], found.start(1) + 1
        index = re.sub(r"\\[A-Za-z]+", lambda command: SIGNS.get(command[0], command[0][1:]) + " ", index)
        index = index[1:-1] if index[0] in "{(" else index
        index = " ".join(plain_spelling(index.replace(UNSEEN, "")).split())
        return "_" + re.sub(r"(?<![A-Za-z]) | (?![A-Za-z])", "", index)


def closers(tokens: list[Token]) -> dict[int, int]:
    """For each opening bracket, where the bracket that ends it stands. [0, b) is a pair too."""
    opened, pairs = [], {}
    for index, token in enumerate(tokens):
        if token.kind == "sign" and token.text in BRACKETS:
            opened.append(index)
        elif token.kind == "sign" and token.text in BRACKETS.values() and opened:
            pairs[opened.pop()] = index
    return pairs


def _without_idle_braces(tokens: list[Token]) -> list[Token]:
    """Less the braces around a whole statement, a function's bracket or a sign, and the brace before an array."""
    pairs, idle = closers(tokens), set()
    for first, token in enumerate(tokens):
        before, last = tokens[first - 1] if first else None, pairs.get(first, first)
        if token.text == "\\{" and [t.whole for t in tokens[first + 1 : first + 2]] in (["array"], ["matrix"]):
            idle.add(first)
        if token.text != "{" or tokens[last].text != "}" or (before and before.text in ("_", "^", *OPERATORS)):
            continue
        applied = before and before.kind == "name" and tokens[first + 1].text == "(" and pairs[first + 1] == last - 1
        lone = last == first + 2 and tokens[first + 1].text in (*RELATIONS, "+", "-")
        if lone or (applied and not _is_argument(tokens, first)) or (first, last) == (0, len(tokens) - 1):
            idle |= set() if any(t.text in ("over", "choose") for t in tokens[first:last]) else {first, last}
    for index in sorted(idle - {len(tokens) - 1}):
        one, other = tokens[index : index + 2]
        tokens[index + 1] = replace(other, gap=max(one.gap, other.gap))
    return [token for index, token in enumerate(tokens) if index not in idle]


def _is_argument(tokens: list[Token], index: int) -> bool:
    return any(token.text in ("frac", "binom", "sqrt") for token in tokens[max(index - 2, 0) : index])
