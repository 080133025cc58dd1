"""A closed form as LaTeX."""

from __future__ import annotations

from collections.abc import Sequence

from symruin.forms.export.breaking import ROOM, pieces, width
from symruin.forms.export.layout import Equation, Layout, Section
from symruin.forms.export.sheet import Sheet
from symruin.forms.export.styles import LatexStyle, chunked, packed
from symruin.support.escaping import latex_text


def latex_equation(equation: Equation, style: LatexStyle, digits: int) -> str:
    """One equation for display, broken between terms where it is long."""
    chunks = [piece for chunk in chunked(equation, style, digits) for piece in pieces(chunk)]
    chunks += [rf"\quad ({style.math(equation.condition)})"] if equation.condition is not None else []
    chunks += [rf"\quad \text{{({latex_text(equation.remark)})}}"] if equation.remark else []
    return "& " + " \\\\\n& \\qquad {} ".join(packed(chunks, lambda row: width(row) <= ROOM))


def document(sheet: Sheet, digits: int) -> str:
    return written((sheet.title + ".", *sheet.notes), Layout(sheet, digits).sections(), sheet.solution.discrete, digits)


def written(heading: Sequence[str], sections: Sequence[Section], discrete: bool = False, digits: int = 0) -> str:
    """A fragment for a document that loads amsmath."""
    style, lines = LatexStyle(discrete), [r"% Needs \usepackage{amsmath}", " ".join(map(latex_text, heading))]
    for section in sections:
        lines += ["", rf"\paragraph{{{latex_text(section.title)}}}"]
        lines += [latex_text(line) for line in section.lines if isinstance(line, str)]
        if rows := [latex_equation(line, style, digits) for line in section.lines if isinstance(line, Equation)]:
            lines += [r"{\allowdisplaybreaks\begin{align*}", " \\\\\n".join(rows), r"\end{align*}}"]
    return "\n".join(lines) + "\n"


def result(sheet: Sheet, digits: int) -> str:
    style, lines = LatexStyle(sheet.solution.discrete), Layout(sheet, digits).result()
    rows = " \\\\\n".join(latex_equation(line, style, digits) for line in lines if isinstance(line, Equation))
    return f"\\begin{{align*}}\n{rows}\n\\end{{align*}}\n"


def notebook(sheet: Sheet, digits: int) -> str:
    """One display for MathJax."""
    style = LatexStyle(sheet.solution.discrete)
    rows = [rf"& \text{{{latex_text(line)}}}" for line in (sheet.title, *sheet.notes)]
    for section in Layout(sheet, digits).sections():
        rows.append(rf"& \textbf{{{latex_text(section.title)}}}")
        rows += [
            rf"& \text{{{latex_text(x)}}}" if isinstance(x, str) else latex_equation(x, style, digits)
            for x in section.lines
        ]
    return "$$\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}$$"
