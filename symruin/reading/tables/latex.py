"""A LaTeX tabular as rows of plain cells. A command that is not known stays in its cell, which is then refused."""

from __future__ import annotations

import re
from collections.abc import Iterator

from symruin.reading.formulas.markup import ACCENTS, GREEK, SYNONYMS
from symruin.reading.tables.grid import Row
from symruin.reading.tables.typeset import Options, Setup, setup_after
from symruin.reading.tex import argument, optional
from symruin.support import limits
from symruin.support.errors import InputError, within

TABULARS = r"tabular[*xy]?|longtable|array|NiceTabular|tblr"
OPENING = re.compile(rf"\\begin\s*\{{({TABULARS})\}}")

_END = "(?![A-Za-z])"
_RULES = re.compile(
    r"\\(?:cmidrule|cline|hhline|noalign|rowcolor|[hv]space\*?|label)\s*(?:\[[^\]]*\])?\s*(?:\([^)]*\))?\s*\{[^{}]*\}"
    rf"|\\(?:(?:top|mid|bottom)rule|addlinespace){_END}(?:\[[^\]]*\])?"
    rf"|\\(?:hline|hdashline|morecmidrules|end(?:first)?head|end(?:last)?foot){_END}"
)
_UNSEEN = re.compile(
    r"\\(?:[hv]?phantom|(?:text|cell)?color|rotatebox|rule(?:\[[^\]]*\])?\{[^{}]*\})\s*(?:\[[^\]]*\])?\{[^{}]*\}"
    r"|\\[!()]|(?<!\\)\$"
    r"|\\(?:text(?:bf|it|rm|sf|tt|sc|normal|up)?|math(?:bf|it|rm|sf|tt|cal|bb)|emph|bm|boldsymbol|[mhf]box"
    r"|ensuremath|operatorname|(?:bf|md)series|itshape|bf|it|rm|em|boldmath|small|footnotesize|scriptsize|centering"
    rf"|left|right|[bB]ig[lr]?|displaystyle|strut|xspace){_END}\s*"
    r"|\\underline(?![A-Za-z]|[\s{$]*\\(?:var)?[pP][sh]i)\s*"  # under a function it marks a lower bound
    rf"|\\(?:num|tablenum|numprint|makecell|thead|shortstack){_END}\s*(?:\[[^\]]*\])?"
)
_LENGTH = r"\s*-?(?:[\d.]+\s*(?:[a-z]{2}|\\[a-z]+)|\\[a-z]+(?:sep|width))"
_LAYOUT = re.compile(
    r"\\(?:hspace\*?|extracolsep|columncolor(?:\[[^\]]*\])?)\s*\{[^{}]*\}"
    rf"|\\(?:hskip|kern){_LENGTH}|\\vrule(?:\s*width{_LENGTH})?|\\let\\newline\\\\"
    r"|\\(?:[rR]agged(?:[lL]eft|[rR]ight)|Centering|arraybackslash|hfill?|vline|(?:en|thin)space|(?:rm|sf|tt)family"
    rf"|(?:sc|sl|up)shape|normal(?:font|size)|tiny|[lL]arge|(?:text|script)style|sf|tt|sc){_END}"
)
_WORDS = {"times": "×", "cdot": "×", "infty": "inf", "quad": " ", "qquad": " ", "newline": " ", "pm": "±"}
_WORDS |= dict.fromkeys(("backslash", "setminus", "textbackslash", "diagdown"), " \\ ")
_WORDS |= dict.fromkeys(("dots", "ldots", "cdots", "vdots"), "...")
_WORDS |= {"textendash": "-", "textemdash": "-", "textminus": "-", "textasciitilde": "~", "textasciicircum": "^"}
_WORDS |= {"textless": "<", "textgreater": ">", "textbar": "|", "lt": "<", "gt": ">"}
_WORDS |= {"le": "≤", "leq": "≤", "ge": "≥", "geq": "≥"}
_WORDS |= {name: f"{accent} " for name, accent in ACCENTS.items()} | {name: name for name in GREEK}
_WORDS |= {name: same for name, same in SYNONYMS.items() if same in GREEK}


def plain(cell: str) -> str:
    r"""`$\mathbf{2.27 \times 10^{-5}}$` is `2.27 × 10^-5`, and `$\bar\psi_{1}(u)$` is `bar psi_1(u)`."""
    text = _UNSEEN.sub("", cell)
    text = re.sub(r"^(\s*0)\s*\{?\\cdot\}?\s*(?=\d)", r"\1.", text)  # the raised point of British journals
    text = re.sub(r"(?<=\d)\s*\\\\\s*(?=\d)", "; ", text)  # two lines of a cell are not one number
    text = re.sub(r"\\(?:diagbox|backslashbox)(?:\[[^\]]*\])?\{(.*?)\}\s*\{(.*)\}", r"\1\\backslash \2", text)
    text = re.sub(r"\\(?:[dt]|nice)?frac\s*(\d|\{\d+\})\s*(\d|\{\d+\})", r" \1/\2", text)
    text = re.sub(r"\\(?:cite[pt]?|(?:eq|c|auto)?ref)\{([^{}]*)\}", lambda x: "ref " + re.sub(r"\W", "", x[1]), text)

    def spelt(found: re.Match[str]) -> str:
        if found[1]:
            return _WORDS.get(found[1], found[0])
        if found[2]:
            return " " if found[2] in ",;: \n\\" else "" if found[2] in "'`\"^" else found[2]
        return " " * (found[0] == "~")

    return " ".join(re.sub(r"\\([A-Za-z]+)|\\(.)|[{}~]", spelt, text, flags=re.DOTALL).split())


def tabular_rows(text: str, first_line: int = 1, before: str = "") -> list[Row]:
    """The rows of the one tabular in a text without comments. A cell that spans columns stands in each of them.

    `before` is the manuscript up to this text, which may say how numbers are rounded.
    """
    opening = OPENING.search(text)
    if opening is None:
        raise InputError("holds no tabular")
    with within(f"line {first_line + text.count(chr(10), 0, opening.start())}"):
        at = argument(text, opening.end())[1] if opening[1] in ("tabular*", "tabularx", "tabulary") else opening.end()
        columns, at = argument(text, optional(text, at)[1])
        if re.search(r"[@!<>]\{[^{}]*(?:[.,]\s*\$?\}|\\%|\\times|\\cdot|\\pm)|@\{[\d.]+\}", columns):
            raise InputError("the column types put signs into the cells; write each number whole, in one cell")
        _check_insertions(columns)
        setup = setup_after(before + text[: opening.start()])
        styles = setup.columns(columns)
        for found in re.finditer(r"\\newcolumntype\s*\{?\s*(\w)\s*\}?", text):
            if found[1] in columns:
                _check_insertions(argument(text, optional(text, found.end())[1])[0])
        if (closing := re.compile(rf"\\end\s*\{{{re.escape(opening[1])}\}}").search(text, at)) is None:
            raise InputError(f"the {opening[1]} is never ended")
    if second := OPENING.search(text, at):
        line = first_line + text.count("\n", 0, second.start())
        raise InputError("a second tabular begins; check one at a time, or mark each for `verify`", f"line {line}")
    body = _RULES.sub(lambda found: "\n" * found[0].count("\n"), text[at : closing.start()])
    rows, line = [], first_line + text.count("\n", 0, at)
    for cells in _cut(body):
        whole = "&".join(cells)
        own = line + whole[: len(whole) - len(whole.lstrip())].count("\n")
        line += whole.count("\n")
        with within(f"line {own}"):
            spread: list[str] = []
            for cell in cells:
                spread += _spread(cell.strip(), setup, styles[len(spread) :])
        if any(spread) and not whole.lstrip().startswith(r"\caption"):
            rows.append(Row(own, spread))
    return rows


def _check_insertions(columns: str) -> None:
    """Column types may add only what leaves a cell's meaning alone."""
    for found in re.finditer(r"[<>@!](?=\s*[{\\])", columns):
        inserted = argument(columns, found.end())[0]
        if plain(_LAYOUT.sub("", inserted)):
            cause = f"the column type {found[0]}{{{inserted[:40]}}} adds to the cells; write that in each cell instead"
            raise InputError(cause)


def _cut(body: str) -> Iterator[list[str]]:
    cells, start, depth = [], 0, 0
    for found in re.finditer(r"(\\\\\*?(?:\[[-\d. ]+[a-z]{2}\])?|\\tabularnewline)|\\.|[{}&]", body):
        depth += {"{": 1, "}": -1}.get(found[0], 0)
        if not depth and (found[1] or found[0] == "&"):
            cells.append(body[start : found.start()])
            start = found.end()
            if found[1]:
                yield cells
                cells = []
    yield [*cells, body[start:]]


def _spread(cell: str, setup: Setup, styles: list[Options | None]) -> list[str]:
    count = 1
    if found := re.match(r"\\multicolumn\s*(?:\{\s*(\d{1,9})\s*\}|(\d))", cell):
        limits.at_most(count := int(found[1] or found[2]), limits.SPAN, "columns under one cell")
        columns, end = argument(cell, found.end())
        _check_insertions(columns)
        cell, styles = cell[end:].strip(), setup.columns(columns)
        cell = argument(cell, 0)[0] if any(styles) and re.fullmatch(r"\{[^{}]*\}", cell) else cell
    if found := re.search(r"\\multirow\s*(?:\[\w\])?\s*\{\s*-?[\d.]+\s*\}", cell):
        cell = cell[: found.start()] + cell[optional(cell, argument(cell, found.end())[1])[1] :]
    return [plain(setup.printed(cell, next(iter(styles), None)))] * max(count, 1)
