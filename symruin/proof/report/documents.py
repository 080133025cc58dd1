"""A report's outline, spelt in each format."""

from __future__ import annotations

import html
import itertools
import re
import textwrap
from collections.abc import Sequence
from pathlib import Path

from symruin.proof.report.graph import as_svg
from symruin.proof.report.outline import entry_blocks, outline
from symruin.proof.report.records import Record, by_paper
from symruin.support.errors import InputError
from symruin.support.escaping import latex_text, printable

_LISTED = ("step", "name", "item")


def as_text(records: Sequence[Record]) -> str:
    indents = {"entry": ("", "  "), "math": ("    ", "        "), "step": ("  - ", "    ")}
    indents["name"] = ("    ", "      ")
    lines = []
    for record in records:
        for kind, text, _ in entry_blocks(record):
            first, rest = indents.get(kind, ("  ", "  "))
            label = f"{record['paper']} " * (kind == "entry")
            lines.append(
                textwrap.fill(
                    label + printable(text), 80, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False
                )
            )
        lines.append("")
    return "\n".join(lines[:-1]) + "\n"


def as_markdown(records: Sequence[Record]) -> str:
    """The errata alone."""
    parts = ["# Errata", "Written by `symruin verify --report`."]
    marks = {"part": "## ", "paper": "## ", "entry": "### ", "repeat": "#### "} | dict.fromkeys(_LISTED, "- ")
    for kind, text, latex in outline(records, errata_only=True):
        escaped = re.sub(r"([\\*_`<\[])", r"\\\1", printable(text))
        part = f"```math\n{latex}\n```" if kind == "math" else marks.get(kind, "") + escaped
        if kind in _LISTED and parts[-1].startswith("- "):
            parts[-1] += f"\n{part}"
        else:
            parts.append(part)
    return "\n\n".join(parts) + "\n"


_STYLE = """
body { font: 16px/1.45 Georgia, serif; max-width: 54em; margin: 2em auto; padding: 0 1em; color: #222 }
h2 { margin-top: 2em; border-bottom: 1px solid #aaa }
h3 { font-size: 1em; margin: 1.8em 0 .3em }
p { margin: .35em 0 }
.math { overflow-x: auto; padding: .3em 0 }
.item { display: list-item; margin-left: 2em }
.name, .step { font-size: .85em; margin: 0 0 0 2em; color: #555 }
.verdict { border-left: 4px solid #999; padding-left: .6em }
.general { border-color: #27803b }
.special { border-left-style: dotted; border-color: #27803b }
.premise { border-color: #6b46c1 }
.graph { overflow-x: auto; margin: 1em 0 }
.confirmed { border-color: #2b6cb0 }
.refuted { border-color: #c53030; background: #fff5f5 }
.undecided { border-color: #b7791f }
"""


def as_html(records: Sequence[Record]) -> str:
    """One file with MathML, which needs no script and no network."""
    titles = list(by_paper(records))
    numbers = {id(each): n for n, each in enumerate(itertools.chain(*by_paper(records).values()))}
    count = itertools.count()
    links = "".join(f'<li><a href="#paper-{n}">{html.escape(title)}</a></li>' for n, title in enumerate(titles))
    parts = [f"<h1>Verification report</h1><ul>{links}</ul>"]
    for kind, text, latex in outline(records):
        safe = re.sub(r"(?<=\S)_(\w{1,3})\b", r"<sub>\1</sub>", html.escape(text))
        if kind == "math" and latex is not None:
            parts.append(html_math(latex))
        elif kind == "graph":
            parts.append(as_svg(by_paper(records)[text], lambda each: f"entry-{numbers[id(each)]}"))
        elif kind == "part":
            parts.append(f"<h2>{safe}</h2>")
        elif kind in ("paper", "entry"):
            parts.append(
                f'<h2 id="paper-{titles.index(text)}">{safe}</h2>'
                if kind == "paper"
                else f'<h3 id="entry-{next(count)}">{safe}</h3>'
            )
        else:
            parts.append(f'<p class="{kind} {latex or ""}">{safe}</p>')
    return html_page(parts)


def html_math(latex: str) -> str:
    from latex2mathml.converter import convert

    return f'<div class="math">{convert(_plain_latex(latex), display="block")}</div>'


def html_page(parts: Sequence[str], style: str = "") -> str:
    head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'
    head += f"<title>Verification report</title><style>{_STYLE}{style}</style>"
    return f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>\n' + "\n".join(parts) + "\n</body></html>\n"


def _plain_latex(latex: str) -> str:
    """Without what the converter would pass through as markup, or does not know."""
    latex = re.sub(r"\\\\(?=[^&\\]* \\leq )", r",\\; ", latex)  # the stacked limits of a double sum
    return latex.replace("<", r"\lt ").replace(">", r"\gt ").replace(r"\substack", "")


PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath,amssymb,graphicx}
\usepackage[margin=2.2cm]{geometry}
\setlength{\parindent}{0pt}\setlength{\parskip}{3pt}\sloppy
\newsavebox{\formula}
\newcommand{\fit}[1]{\sbox{\formula}{$\displaystyle #1$}%
  \[\ifdim\wd\formula>\linewidth\resizebox{\linewidth}{!}{\usebox{\formula}}\else\usebox{\formula}\fi\]}
\begin{document}
\section*{Verification report}"""


def as_latex(records: Sequence[Record]) -> str:
    forms = {
        "paper": r"\subsection*{%s}",
        "part": r"\subsection*{%s}",
        "item": r"\textbullet\ %s",
        "name": r"{\small\quad %s\par}",
        "entry": r"\subsubsection*{%s}",
        "verdict": r"\emph{%s}",
        "step": r"{\small\quad %s\par}",
    }
    parts = [PREAMBLE]
    for kind, text, latex in outline(records):
        if kind == "graph":  # each entry says in words what it rests on
            continue
        parts.append(rf"\fit{{{latex}}}" if kind == "math" else forms.get(kind, "%s") % latex_text(text))
    return "\n\n".join([*parts, r"\end{document}"]) + "\n"


_BY_ENDING = {".html": as_html, ".tex": as_latex, ".md": as_markdown}


def check_name(path: str) -> None:
    if Path(path).suffix.lower() not in _BY_ENDING:
        raise InputError(f"a report's name must end in {', '.join(_BY_ENDING)}", path)


def document(path: str, records: Sequence[Record]) -> str:
    return _BY_ENDING[Path(path).suffix.lower()](records)
