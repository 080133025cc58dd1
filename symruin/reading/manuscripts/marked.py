"""The equations and tables of a manuscript that follow a marker, a comment `% symruin: check …`."""

from __future__ import annotations

import contextlib
import re
from dataclasses import dataclass, field, replace

from symruin.reading.manuscripts.floats import words_around
from symruin.reading.manuscripts.macros import Macros, at_marks, expanded
from symruin.reading.manuscripts.source import HIDDEN, MARK, Source
from symruin.reading.tables.latex import TABULARS, plain
from symruin.reading.tex import argument
from symruin.support.errors import InputError

_DISPLAYS = r"(?:equation|align|alignat|flalign|gather|multline|eqnarray|IEEEeqnarray|displaymath|dmath)\*?"
_OPENING = re.compile(rf"\\begin\s*\{{(?:(?P<display>{_DISPLAYS})|(?P<table>{TABULARS}))\}}|(?<!\\)(?:\\\[|\$\$)")
_INLINE = re.compile(r"\s*(?:\$(?!\$)((?:\\.|[^$\\])+)\$|\\\((.+?)\\\))", re.DOTALL)
_BREAK = re.compile(
    rf"\S[^\S\n]*\n[^\S\n]*\n|\\(?:(?:sub)*section|chapter|par)(?![A-Za-z])|\\end\s*\{{|(?<!\\)\\\]|[{MARK}{HIDDEN}]"
)
_FLOAT = re.compile(r"\\(begin|end)\s*\{(?:sideways|sub|wrap)?table\*?\}")
_DISPLAYED_TABLE = re.compile(r"\s*\\begin\{array\}.*\\hline.*\\end\{array\}[\s.,]*", re.DOTALL)
_GOES_ON = re.compile(
    r"(?:\s|~|\\(?:linebreak|allowbreak|newline|\\))*"
    r"(?:(?:\$|\\\()\s*(?:\{\})?(?:[-+=<>/]|\\(?:times|cdot|[lg]eq?)\b)|[+=])"
)
_HOLDER = re.compile(r"\\begin\{(table|subequations)")
_RANGE = re.compile(r"[\s,]*((?:for|if|when|whenever|provided)\s[a-z\s]{0,20}\$[^$]{1,80}\$)")
_CAPTION = re.compile(r"\\caption\s*(?:\[[^\]]*\])?\s*(?=\{)")
_QUALIFYING = re.compile(r"(?i)=|%|per ?cent|10\s*\^")
_LABEL = re.compile(r"\\label\s*\{([^{}]*)\}")


@dataclass(frozen=True)
class Marked:
    """`words` are the marker's. `text` has its macros expanded, and for a table it is the whole tabular.

    `fault` says why there is nothing to judge. `aside` is text beside it that may qualify it, and is not read.
    `around` has the caption and the notes of a table, as plain text, and `shared` those that are for other tabulars
    too. `before` is the manuscript up to a table.
    """

    words: str
    file: str
    line: int
    kind: str = "equation"
    text: str = ""
    labels: tuple[str, ...] = ()
    fault: str = ""
    aside: str = ""
    around: str = ""
    shared: str = ""
    before: str = field(default="", repr=False)


def read_marked(source: Source) -> list[Marked]:
    if not source.markers:
        raise InputError(
            "has no marker, so nothing was judged; put a comment such as `% symruin: check model.toml` before each "
            "equation or tabular",
            str(source.files[0]),
        )
    found = []
    for words, (at, macros) in zip(source.markers, at_marks(source.text), strict=True):
        bare = Marked(words, *source.place(at))
        try:
            found.append(_following(bare, source, at, macros))
        except InputError as error:
            found.append(replace(bare, fault=str(error)))
    return found


def _following(marked: Marked, source: Source, at: int, macros: Macros) -> Marked:
    """What a marker stands before, in the same paragraph or the same float. Markers in a row share it."""
    text = source.text
    while at < len(text) and (text[at] == MARK or text[at].isspace()):
        at += 1
    if inline := _INLINE.match(text, at):
        file, line = source.place(at)
        if _GOES_ON.match(text, inline.end()):
            raise InputError("the formula seems to go on after its end; put all of it between one pair of dollar signs")
        marked = replace(marked, file=file, line=line, aside=_range_after(text, inline.end()))
        return replace(marked, text=expanded(inline[1] or inline[2], macros))
    short = {name: x.body.strip() for name, x in macros.items() if x.body and not x.count}  # such as \be and \ee
    start, end, opening = _first(_OPENING, text, at, short)
    between = text[at:start]
    in_float = between.startswith(r"\begin{table") and not re.search(rf"\\end\s*\{{table|{MARK}", between)
    if opening is None or (_BREAK.search(between) and not (in_float and opening["table"])):
        raise InputError("no equation or tabular follows the marker in its paragraph")
    name = opening["display"] or opening["table"]
    closer = rf"\\end\s*\{{{re.escape(name)}\}}" if name else r"\$\$" if opening[0] == "$$" else r"(?<!\\)\\\]"
    stop, after, closing = _first(re.compile(closer), text, end, short)
    if closing is None:
        raise InputError(f"the {opening[0]} after the marker is never ended")
    if holder := _HOLDER.match(between):
        rest = re.split(rf"{MARK}|\\end\s*\{{{holder[1]}", text[after:], maxsplit=1)[0]
        if any(other["table"] or not opening["table"] for other in _OPENING.finditer(rest)):
            raise InputError(f"the {holder[1]} holds several items; put a marker right before each")
    file, line = source.place(start)
    body = text[end:stop].replace(HIDDEN, "").replace(MARK, "")
    around = _float_around(text, start, after) if opening["table"] else body
    displayed = _DISPLAYED_TABLE.fullmatch(_LABEL.sub("", body)) is not None
    kind = "table" if opening["table"] or displayed else "equation"
    marked = replace(marked, file=file, line=line, kind=kind, labels=tuple(_LABEL.findall(around)))
    marked = replace(marked, aside=_caption(around) if kind == "table" else _range_after(text, after))
    try:
        if re.search(r"\\(?:(?:re)?newcommand|[gex]?def|let)(?![A-Za-z])", between + body):
            raise InputError("a macro is defined after the marker; define it before")
        if kind == "table":
            inside = expanded(_lined(source, end, stop), macros)
            own, shared = (_plain(words, macros) for words in words_around(text, start, after))
            marked = replace(marked, around=own, shared=shared, before=_with_setups(text[:start], short))
            return replace(marked, text=inside if displayed else opening[0] + inside + closing[0])
        if name and name.startswith(("alignat", "IEEE")):  # which first say how their columns are set
            body = re.sub(r"^\s*\{[^{}]+\}", "", body)
        return replace(marked, text=expanded(_LABEL.sub("", body), macros).strip())
    except InputError as error:
        return replace(marked, fault=str(error))


def _range_after(text: str, at: int) -> str:
    return " ".join(found[1].split()) if (found := _RANGE.match(text, at)) else ""


def _caption(around: str) -> str:
    """If it may set or scale something."""
    with contextlib.suppress(InputError):
        if (found := _CAPTION.search(around)) and _QUALIFYING.search(text := argument(around, found.end())[0]):
            return " ".join(_LABEL.sub("", text).split())
    return ""


def _with_setups(text: str, short: dict[str, str]) -> str:
    """With each use of a macro that sets how numbers are rounded spelt out."""
    for name, body in short.items():
        if re.search(r"\\(sisetup|nprounddigits)", body):
            text = body.join(re.split(rf"(?<!def)(?<!command)(?<!command\*){re.escape(name)}(?![A-Za-z])", text))
    return text


def _plain(words: str, macros: Macros) -> str:
    rest = re.sub(r"\\sisetup\s*\{(?:[^{}]|\{[^{}]*\})*\}", "", _LABEL.sub("", words))
    rest = rest.replace(HIDDEN, "").replace(MARK, "")
    rest = re.sub(
        r"\\(?:begin|end)\s*\{[^{}]*\}|\\(?:captionof\s*\{\w+\}|(?:caption\*?|par|item)(?![A-Za-z]))", " ; ", rest
    )
    with contextlib.suppress(InputError):
        rest = expanded(rest, macros)
    with contextlib.suppress(InputError):
        return plain(rest)
    return rest.replace("$", "")


def _first(
    pattern: re.Pattern[str], text: str, at: int, short: dict[str, str]
) -> tuple[int, int, re.Match[str] | None]:
    """Where the pattern first stands, spelt out or as a macro that is short for it."""
    found = [(each.start(), each.end(), each) for each in [pattern.search(text, at)] if each]
    for name, body in short.items():
        if (meant := pattern.fullmatch(body)) and (
            use := re.compile(re.escape(name) + "(?![A-Za-z])").search(text, at)
        ):
            found.append((use.start(), use.end(), meant))
    return min(found, key=lambda each: each[0]) if found else (len(text), len(text), None)


def _lined(source: Source, start: int, stop: int) -> str:
    """The text with the line ends that comments took, so that its rows keep their numbers."""
    file, line = source.place(start)
    parts = []
    for word in re.finditer(r"\s*([^&\n]+|&)|\s+", source.text[start:stop]):
        own, number = source.place(start + max(word.start(1), word.start()))
        gap = max(number - line, 0) if own == file else word[0].count("\n")
        parts.append("\n" * gap + (word[0].replace("\n", " ")))
        line += gap
    return "".join(parts).replace(HIDDEN, "").replace(MARK, "")


def _float_around(text: str, start: int, end: int) -> str:
    before = list(_FLOAT.finditer(text, 0, start))[-1:]
    after = _FLOAT.search(text, end)
    if before and before[0][1] == "begin" and after and after[1] == "end":
        return text[before[0].start() : after.end()]
    return text[start:end]
