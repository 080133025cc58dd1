"""A closed form as plain text."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence

from symruin.forms.export.layout import Equation, Layout, Section
from symruin.forms.export.sheet import Sheet
from symruin.forms.export.styles import TextStyle, chunked, packed
from symruin.support.escaping import printable

WIDTH = 80


def wrap(text: str, indent: str = "", more: str = "") -> str:
    return textwrap.fill(
        text,
        WIDTH,
        initial_indent=indent,
        subsequent_indent=indent + more,
        break_long_words=False,
        break_on_hyphens=False,
    )


def text_equation(equation: Equation, style: TextStyle, digits: int) -> str:
    """One equation, indented, and broken between terms where it is long."""
    chunks = chunked(equation, style, digits)
    chunks += [f"  for {style.math(equation.condition)}"] if equation.condition is not None else []
    chunks += [f"  ({printable(equation.remark)})"] if equation.remark else []
    lines: list[str] = []
    for row in packed(chunks, lambda row: len(row) <= WIDTH - 6):
        glued = re.sub(r"(?<=[-+=]) ", "\xa0", row.strip())  # keeps a sign with the term that follows it
        if "det([[" in glued:  # a line for each row
            head, _, matrix = glued.partition("*det([")
            lines += [wrap(head, "      " if lines else "  ", "    ").replace("\xa0", " "), "      *det(["]
            lines += [wrap(x, " " * 8, "  ").replace("\xa0", " ") for x in re.split(r"(?<=\],) ", matrix)]
            continue
        glued = re.sub(r"[^ ]{66,}", lambda word: re.sub(r"(?<=\))(?=[*/])", " ", word[0]), glued)
        lines.append(wrap(glued, "      " if lines else "  ", "    " if lines else "        ").replace("\xa0", " "))
    return "\n".join(lines)


def result(sheet: Sheet, digits: int) -> str:
    style, lines = TextStyle(sheet.solution.discrete), Layout(sheet, digits).result()
    rows = (text_equation(line, style, digits) for line in lines if isinstance(line, Equation))
    return textwrap.dedent("\n".join(rows)) + "\n"


def document(sheet: Sheet, digits: int) -> str:
    return written((sheet.title, *sheet.notes), Layout(sheet, digits).sections(), sheet.solution.discrete, digits)


def written(heading: Sequence[str], sections: Sequence[Section], discrete: bool = False, digits: int = 0) -> str:
    style, lines = TextStyle(discrete), [wrap(line) for line in heading]
    for section in sections:
        lines += ["", section.title]
        lines += [wrap(x, "  ") if isinstance(x, str) else text_equation(x, style, digits) for x in section.lines]
    return "\n".join(lines) + "\n"
