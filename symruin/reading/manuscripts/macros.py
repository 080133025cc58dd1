"""An author's simple macros: text with numbered arguments. One that is more than that is refused where it is used."""

from __future__ import annotations

import contextlib
import re
from collections import ChainMap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from symruin.reading.formulas.markup import GREEK
from symruin.reading.manuscripts.source import MARK
from symruin.reading.tex import argument, optional
from symruin.support import limits
from symruin.support.errors import InputError

_COMMAND = re.compile(r"\\(?:[A-Za-z]+|.)", re.DOTALL)
_EVENT = re.compile(rf"\\(?:[A-Za-z@]+|.)|[{{}}{MARK}]", re.DOTALL)
_NEW = (r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand")
_COPIES = (r"\let", r"\NewCommandCopy", r"\RenewCommandCopy", r"\DeclareCommandCopy", r"\LetLtxMacro")
_DEFS = (r"\def", r"\gdef", r"\edef", r"\xdef")
_OTHERS = (*_COPIES, r"\DeclareMathOperator", r"\DeclarePairedDelimiter", r"\newenvironment", r"\renewenvironment")
_HARD = (r"\NewDocumentCommand", r"\RenewDocumentCommand", r"\DeclareDocumentCommand")
_CONDITIONAL = re.compile(r"\\if(?!(?:f|thenelse|toggle|bool)$).*")  # these four have no \fi
_DEFERRING = re.compile(r"\\(?:@if|If|At[A-Z])\w*|\\if(?:thenelse|toggle|bool)")  # their braces are no groups
_DEFINED = re.compile(
    r"\\(?:(?:re)?newcommand\*?|[gex]?def|let)\s*\{?\s*(?:\\csname\s*([A-Za-z]+)\s*\\endcsname|\\([A-Za-z]+))"
)
_ENVIRONMENT = re.compile(r"\s*\{([^{}]*)\}")
_BRACE = re.compile(r"\s*\{")
_FRACTION = re.compile(r"\\[dtc]?(?:frac|binom)")
_BUILT_IN = re.compile(
    rf"\\(?:[lg]eq?|exp|ln|log|(?:sin|cos|tan)h?|min|max|frac|sqrt|{'|'.join(filter(str.islower, GREEK))})"
)
_PRIMITIVE = "\x02"  # after a command that \let has saved, so that a later definition leaves it alone


@dataclass(frozen=True)
class Macro:
    body: str | None  # None if it is not simple
    count: int = 0
    default: str | None = None  # of a first argument that is optional
    fault: str = "is not simple text with arguments"  # why it has no body
    source: str = ""  # of a definition that is not expanded, and may yet define others
    sized: bool = False  # whether a star or a size may come first


Macros = Mapping[str, Macro]


def at_marks(text: str) -> Iterator[tuple[int, Macros]]:
    """The place of each mark, and the macros that hold there. A definition ends with its group or environment."""
    scope: ChainMap[str, Macro] = ChainMap()
    at = undecided = 0  # the conditionals that are open
    while found := _EVENT.search(text, at):
        word, at = found[0], found.end()
        if word == MARK:
            yield found.start(), dict(scope)
        elif word in ("{", r"\begin", r"\begingroup") and len(scope.maps) < limits.NESTING:
            scope = scope.new_child()
            if word == r"\begin" and (entered := _ENVIRONMENT.match(text, at)):
                _unsettle(scope, entered[1])
        elif _DEFERRING.fullmatch(word):
            _unsettle(scope, text[at : _after_arguments(text, at)])
        elif word in ("}", r"\end", r"\endgroup"):
            scope = scope.parents if len(scope.maps) > 1 else scope
        elif word == r"\fi":
            undecided = max(undecided - 1, 0)
        elif _CONDITIONAL.fullmatch(word):
            undecided += not text[max(found.start() - 20, 0) : found.start()].rstrip("{ ").endswith(r"\newif")
        elif word in (*_NEW, *_DEFS, *_OTHERS, *_HARD):
            if (spelt := _DEFINED.match(text, found.start())) and spelt[1]:
                _unsettle(scope, spelt[0])
                at = spelt.end()
                continue
            try:
                name, macro, end = _definition(word, text, at + text.startswith("*", at), scope)
            except InputError:  # a package may use these commands in ways that define nothing of ours
                continue
            if MARK in text[at:end]:
                raise InputError(f"a marker stands inside the definition of {name}, where it cannot be judged")
            if undecided and scope.get(name, macro) != macro:
                macro = Macro(None, fault="depends on a conditional")
            is_global = word in (r"\gdef", r"\xdef") or text.endswith(r"\global", 0, found.start())
            if word != r"\providecommand" or not (name in scope or _BUILT_IN.fullmatch(name)):
                for level in scope.maps if is_global else scope.maps[:1]:
                    level[name] = macro
            at = end
        elif word in scope:
            _unsettle(scope, word)


def _after_arguments(text: str, at: int) -> int:
    with contextlib.suppress(InputError):
        while _BRACE.match(text, at):
            at = argument(text, at)[1]
    return at


def _unsettle(scope: ChainMap[str, Macro], text: str) -> None:
    """Give up the macros that the text may define anew, also by way of others. Only TeX could tell what they become."""
    pending, seen = [text], set[str]()
    while pending:
        text = pending.pop()
        for name in ("\\" + (spelt or plain) for spelt, plain in _DEFINED.findall(text)):
            if name in scope:
                scope[name] = Macro(None, fault="may have been defined anew by another command")
        for name in {text, *_COMMAND.findall(text)} - seen:
            seen.add(name)
            if (macro := scope.get(name)) is not None:
                pending.append(macro.body or macro.source)


def _definition(word: str, text: str, at: int, known: Macros) -> tuple[str, Macro, int]:
    name, at = argument(text, at)
    name = name.strip()
    if word in _COPIES:
        other, at = argument(text, at)
        other, at = argument(text, at) if other == "=" else (other, at)
        return name, known.get(other, Macro(other + _PRIMITIVE)), at
    if word in _DEFS:
        if (brace := text.find("{", at)) < 0:
            raise InputError("a definition has no body")
        pattern, (body, at) = text[at:brace].strip(), argument(text, brace)
        count = len(pattern) // 2
        simple = pattern == "".join(f"#{n + 1}" for n in range(count))
        early = word in (r"\edef", r"\xdef") and any(each in known for each in _COMMAND.findall(body))
        return name, Macro(body if simple and not early else None, count, source=body), at
    number, at = optional(text, at)
    default, at = optional(text, at)
    body, at = argument(text, at)
    if word == r"\DeclareMathOperator":
        return name, Macro(rf"\operatorname{{{body}}}"), at
    if word in _NEW:
        simple = re.fullmatch(r"\s*\d\s*", number or "0") is not None
        return name, Macro(body, int(number or 0), default) if simple else Macro(None), at
    second, at = argument(text, at)
    if word == r"\DeclarePairedDelimiter":
        return name, Macro(f"{body} #1 {second}", 1, sized=True), at
    return name, Macro(None, source=second if word in _HARD else body), at


def expanded(text: str, macros: Macros) -> str:
    """The text with its macros put in, as TeX would: without adding a group around them or their arguments."""
    longest, count, at = len(text) + limits.EXPRESSION_LENGTH, 0, 0
    while found := _COMMAND.search(text, at):
        at = found.end()
        if (macro := macros.get(found[0])) is None or text.startswith(_PRIMITIVE, at):
            if _FRACTION.fullmatch(found[0]):
                text = _with_braces(text, at + text.startswith(_PRIMITIVE, at), macros)
            continue
        if macro.body is None:
            raise InputError(f"the macro {found[0]} {macro.fault}, so it is not expanded")
        limits.at_most(count := count + 1, limits.EXPANSIONS, f"macros to expand (is {found[0]} defined by itself?)")
        given = []
        if macro.sized:
            at = optional(text, at + text.startswith("*", at))[1]
        if macro.default is not None:
            first, at = optional(text, at)
            given.append(macro.default if first is None else first)
        while len(given) < macro.count:
            value, at = argument(text, at)
            given.append(value)
        parts = re.split("#([1-9])", macro.body.replace("\n", " "))
        if any(int(number) > len(given) for number in parts[1::2]):
            raise InputError(f"the macro {found[0]} uses an argument that it does not take")
        parts[1::2] = [given[int(number) - 1] for number in parts[1::2]]
        if found.start() + sum(map(len, parts)) + len(text) - at > longest:
            raise InputError(f"macros add too many characters: the limit is {limits.EXPRESSION_LENGTH:,}")
        before = text[: found.start()]
        text, at = before + _kept_apart([before[-40:], *parts, text[at:]])[len(before[-40:]) :], found.start()
    return re.sub(r"\\(?:xspace|relax|protect)(?![A-Za-z])", " ", text.replace(_PRIMITIVE, " "))


def _with_braces(text: str, at: int, macros: Macros) -> str:
    r"""A fraction takes its two arguments before they are expanded, so in \frac1\total all of the macro is below."""
    with contextlib.suppress(InputError):
        for _ in range(2):
            value, end = argument(text, at)
            if value in macros and text.endswith(value, 0, end):
                text, end = f"{text[: end - len(value)]}{{{value}}}{text[end:]}", end + 2
            at = end
    return text


def _kept_apart(parts: list[str]) -> str:
    r"""\mu and then x must not melt into \mux."""
    text = ""
    for part in parts:
        text += " " * bool(part[:1].isalpha() and re.search(r"\\[A-Za-z]+\Z", text[-40:])) + part
    return text
