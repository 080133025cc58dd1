"""What LaTeX and Unicode put around mathematics, and their many spellings of one sign."""

from __future__ import annotations

import re

from symruin.reading.formulas.tokens import respelled

UNSEEN = "\0"  # stands where markup was, so that places keep and neighbours do not melt together

_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi"
GREEK = frozenset(f"{_GREEK} omega {_GREEK.title()} Omega varphi".split())

SIGNS = {
    spelling: sign
    for sign, spellings in {
        "^": "**",
        "*": r"\cdot \times \ast ∗",
        "/": r"\div \slash",
        "≤": r"<= \le \leq \leqslant \leqq ⩽ ≦",
        "≥": r">= \ge \geq \geqslant \geqq ⩾ ≧",
        "<": r"\lt",
        ">": r"\gt",
        "=": r"== := \coloneqq \equiv \triangleq ≡ ≔",
        "≠": r"!= \ne \neq",
        "≈": r"~= \approx \simeq \doteq ≃",
        "∼": r"\sim",
        "±": r"\pm +/-",
        "∓": r"\mp",
        "∈": r"\in",
        "∞": r"\infty oo inf Inf infinity",
        "…": r"... \dots \ldots \cdots \dotsc",
        "|": r"\mid \vert \lvert \rvert ∣",
        "∧": r"\wedge",
        "∨": r"\vee",
        "∩": r"\cap",
        "∪": r"\cup",
        "¬": r"\neg \lnot",
        "'": r"′ \prime",
        "[": r"\lbrack",
        "]": r"\rbrack",
        "\\{": r"\lbrace",
        "\\}": r"\rbrace",
        "⌊": r"\lfloor",
        "⌋": r"\rfloor",
        "⌈": r"\lceil",
        "⌉": r"\rceil",
        "over": r"\over",
        "choose": r"\choose",
    }.items()
    for spelling in spellings.split()
}
SYNONYMS = {
    spelling: name
    for name, spellings in {
        "frac": "dfrac tfrac cfrac nicefrac sfrac",
        "binom": "dbinom tbinom",
        "sqrt": "√",
        "sum": "∑ Sum",
        "prod": "∏ Product product",
        "int": "∫ Integral integral integrate",
        "indicator": "𝟙",
        "e": "upe",
        "pi": "uppi",
        "epsilon": "varepsilon",
        "theta": "vartheta",
        "rho": "varrho",
        "Phi": "varPhi",
        "Psi": "varPsi",
        "Gamma": "varGamma",
    }.items()
    for spelling in spellings.split()
}
ACCENTS = {"bar": "bar", "overline": "bar", "hat": "hat", "widehat": "hat", "tilde": "tilde", "widetilde": "tilde"}
MARKS = {"\u0304": "bar", "\u0305": "bar", "\u0302": "hat", "\u0303": "tilde"}

_END = "(?![A-Za-z])"
_DISPLAYS = "equation|align|aligned|alignat|flalign|gather|gathered|multline|split|eqnarray|displaymath|math|dmath"
_LAYOUT = re.compile(
    r"(?<![\\0-9])(?<![0-9] )%[^\n]*"  # after a number it may be meant as a percentage
    r"|\\(?:label|tag\*?|[hv]?phantom|vspace\*?|color)\s*\{(?:[^{}]|\{[^{}]*\})*\}"
    rf"|\\begin\{{alignat\*?\}}\{{\d\}}|\\(?:begin|end)\s*\{{(?:{_DISPLAYS})\*?\}}"
    rf"|\\(?:m?left|m?right|[bB]igg?[lrm]?|middle){_END}(?:\s*\.)?|\\!"
    rf"|\\(?:nonumber|notag|(?:display|text|script|scriptscript)style|(?:no)?limits|rm|it|bf|cal|sf){_END}"
    rf"|\\(?:allowdisplaybreaks|allowbreak|qedhere|footnotemark|(?:math)?strut){_END}"
)
_SPACING = re.compile(
    rf"\\(?:[hm]skip|m?kern) ?-?[\d.]+ ?(?:mu|pt|em|ex|mm|cm|in)|\\mspace\{{[^{{}}]*\}}|\\hfill?{_END}"
)
_UPRIGHT_D = re.compile(r"\{\\(?:rm|mathrm) ?(?:d|\{d\})\}(?= ?[A-Za-z\\])")
_CITING = re.compile(  # a relation under the number of the equation that gives it
    r"\\(?:stackrel|overset)\{(?:\([\d.]+\)|\(?\\(?:eq)?ref\{[^{}]*\}\)?|(?:\\[a-z]+[ {])?def\.?\}?)\}\{(=|\\[lg]eq?)\}"
)
_ALIGNING = re.compile(r"(?s)\A[\s\0$]*(\\begin\{array\}\s*\{[lcr@{}\s]*\}).*(\\end\{array\})[\s\0$.,]*\Z")
_LABEL, _WIDE = r"\(\d+(?:\.\d+)*[a-z]?\)", r"\s*\\(?:q?quad|eqno)\s*"
_NUMBERING = re.compile(  # at the end of the text, at the end of a statement within it, or before the first
    rf"(?<=[^\s*/+^=-])(?:{_WIDE}|\s{{3,}}|(?<=[.,]) ){_LABEL}(?=[\s$]*$)"
    rf"|(?<=[^\s*/+^=\\-])(?:{_WIDE}| {{3,}})(?!\(0){_LABEL}(?= *(?:[,;\n]|\\\\|\\(?:q?quad|text|end)\b))"
    rf"|\A(?!\(0){_LABEL}(?=(?:{_WIDE}| {{3,}}| *\n)\s*[^\s*/+^=-].*(?:[=<>≤≥]|\\[lg]e))"
)
_ONE = re.compile(r"\\(?:mathbb|mathbbm|mathds|mathbf|bm|boldsymbol)\s*(?:\{\s*1\s*\}|1)")
_SETS = re.compile(r"(?<=\\in)\s*\\mathbb\s*(?:\{([NR])\}|([NR]))")
_PROSE = "text|textrm|textit|textnormal|textup|mbox|hbox|intertext"
_FONTS = r"math(?:rm|it|bf|sf|tt|cal|scr|bb|normal|op)|operatorname\*?|bm|boldsymbol|boxed|ensuremath"
_FONTS += r"|smash|lefteqn|mathpunct|textcolor\{[^{}]*\}(?=\{)"
_WRAPPER = re.compile(rf"\\(?:(?P<prose>{_PROSE})|{_FONTS}){_END}\s*")


def bare(text: str) -> tuple[str, list[int], set[int]]:
    """The text without layout and fonts, the place that each character came from, and the characters of prose."""
    plain, places = respelled(text.replace(UNSEEN, "?"))
    plain = _NUMBERING.sub(lambda found: UNSEEN * len(found[0]), plain)
    if "\\" not in plain:
        return plain, places, set()
    plain = plain.replace("~=", " =")  # a tie in LaTeX, though in plain text it is ≈
    plain = _UPRIGHT_D.sub(lambda found: "d".center(len(found[0]), UNSEEN), plain)
    plain = _CITING.sub(lambda found: found[1].ljust(len(found[0]), UNSEEN), plain)
    plain = _SPACING.sub(lambda found: "~~".ljust(len(found[0]), UNSEEN), plain)
    plain = _LAYOUT.sub(lambda found: UNSEEN * len(found[0]), plain)
    if (whole := _ALIGNING.match(plain)) and plain.count(r"\begin{array}") == 1:
        for start, stop in (whole.span(1), whole.span(2)):
            plain = plain[:start] + UNSEEN * (stop - start) + plain[stop:]
    plain = _ONE.sub(lambda found: "𝟙".rjust(len(found[0]), UNSEEN), plain)
    plain = _SETS.sub(lambda found: ("ℕ" if "N" in found[0] else "ℝ").rjust(len(found[0]), UNSEEN), plain)
    letters, closing = list(plain), _closing_braces(plain)
    prose: set[int] = set()
    for found in _WRAPPER.finditer(plain):
        letters[found.start() : found.end()] = UNSEEN * len(found[0])
        if (end := closing.get(found.end())) is not None and plain[found.start() - 1 : found.start()] not in ("_", "^"):
            letters[found.end()] = letters[end] = " " if found["prose"] else UNSEEN
            prose.update(range(found.end(), end) if found["prose"] else ())
    return "".join(letters), places, prose


def _closing_braces(text: str) -> dict[int, int]:
    opened, pairs = [], {}
    for found in re.finditer(r"\\.|[{}]", text):
        if found[0] == "{":
            opened.append(found.start())
        elif found[0] == "}" and opened:
            pairs[opened.pop()] = found.start()
    return pairs
