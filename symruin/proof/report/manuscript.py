"""The verdicts on a manuscript as plain data, and as a report for its editor."""

from __future__ import annotations

import html
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, NotRequired, TypedDict, cast

from symruin import __version__
from symruin.proof.report import documents
from symruin.proof.verdict import Verdict
from symruin.reading.formulas.markup import ACCENTS, GREEK
from symruin.reading.manuscripts.marked import Marked
from symruin.support.escaping import latex_text, printable

_MEANINGS = {
    "refuted": "it fails at the point given, for the model and the quantity that its marker names.",
    "not read": "it was not judged, for the reason given. This says nothing of its truth.",
    "undecided": "it was neither shown to hold nor shown to fail.",
    "confirmed": "it agrees with reference values at the points named. This is not a proof.",
    "proved": "an exact proof, under the assumptions named.",
}
_SCOPE = (
    "Only the marked equations and tables were judged, each against the model and the options of its marker. "
    "The text around them, and the manuscript's proofs, were not read."
)
# An author's LaTeX is typeset only if it has no other commands, so that compiling a report runs nothing of theirs.
_COMMANDS = (
    "frac dfrac tfrac sqrt binom sum prod int left right big Big bigl bigr Bigl Bigr bigg biggl biggr exp log ln "
    "tan sinh cosh tanh min max Pr infty le leq ge geq ne neq approx sim in pm mp cdot times dots ldots cdots "
    "text mbox mathrm mathbf mathit mathcal mathbb operatorname lfloor rfloor lceil rceil mid limits displaystyle "
    "sin cos quad qquad varepsilon vartheta varrho wedge vee to ast prime"
)
_SAFE = {*_COMMANDS.split(), *ACCENTS, *filter(str.islower, GREEK), "Gamma", "Delta", "Lambda", "Phi", "Psi"}
_MOST_ROWS = 40  # past which a report shows only the values that are not confirmed


class Result(TypedDict):
    manuscript: str
    file: str
    line: int
    label: str | None
    labels: list[str]
    item: str  # equation or table
    marker: str
    source: str
    verdict: str
    reason: str
    steps: list[str]
    reading: NotRequired[list[str]]
    rows: NotRequired[list[dict[str, object]]]
    error: NotRequired[str]


def result(manuscript: str, marked: Marked, verdict: Verdict, error: str | None) -> Result:
    found = {"manuscript": manuscript, "file": marked.file, "line": marked.line}
    found |= {"label": next(iter(marked.labels), None), "labels": list(marked.labels), "item": marked.kind}
    found |= {"marker": marked.words, "source": marked.text, **verdict.as_dict()}
    return cast(Result, found | ({} if error is None else {"error": error}))


def standing(each: Result) -> str:
    return "not read" if "error" in each else each["verdict"]


def heading(each: Result) -> str:
    name = f"{each['item']} {', '.join(each['labels'])}".rstrip() if each["source"] or each["labels"] else "marker"
    return f"{each['file']}:{each['line']}, {name}"


def counts(results: Sequence[Result]) -> dict[str, int]:
    found = Counter(map(standing, results))
    return {word: found[word] for word in _MEANINGS}


def tally(results: Sequence[Result]) -> str:
    return f"{len(results)} marked: {', '.join(f'{n} {word}' for word, n in counts(results).items() if n)}."


def cells(each: Result) -> list[list[str]]:
    """The values of a table beside the true ones, under a row of headings."""
    rows = each.get("rows", [])
    names = [name for name in (rows[0] if rows else ()) if name != "verdict"]
    return [names, *([str(row[name]) for name in names] for row in rows)] if rows else []


class _Block(NamedTuple):
    kind: str  # entry, text, item, code, math, verdict or table
    text: str = ""
    standing: str = ""
    rows: Sequence[Sequence[str]] = ()


def _outline(results: Sequence[Result], notes: Sequence[str], models: Mapping[str, str]) -> Iterator[_Block]:
    names = ", ".join(dict.fromkeys(each["manuscript"] for each in results))
    yield _Block("text", f"{names}, checked by symruin {__version__}. {tally(results)}")
    rows = [[f"{x['file']}:{x['line']}", x["item"], ", ".join(x["labels"]), standing(x)] for x in results]
    yield _Block("table", rows=[["place", "item", "label", "verdict"], *rows])
    yield from (_Block("text", text) for text in (_SCOPE, *notes))
    yield from (_Block("item", f"{x.capitalize()}: {_MEANINGS[x]}") for x, count in counts(results).items() if count)
    for each in results:
        yield _Block("entry", heading(each))
        if each["item"] == "equation" and each["source"]:
            yield from _typeset(each["source"], "error" not in each)
        yield _Block("code", f"Marker: {each['marker']}")
        yield from [_Block("code", f"Read as: {'; '.join(each.get('reading', []))}")] * ("reading" in each)
        word = standing(each)
        yield _Block("verdict", f"{word.capitalize()}: {each.get('error', each['reason'])}.", word)
        yield from (_Block("item", step) for step in each["steps"])
        if rows := cells(each):
            if len(rows) > _MOST_ROWS + 1:
                yield _Block("text", f"Of the {len(rows) - 1} values, those that are confirmed are left out here.")
                rows = [rows[0], *(x for x, row in zip(rows[1:], each["rows"]) if row["verdict"] != "confirmed")]
            yield from [_Block("table", rows=rows)] * (len(rows) > 1)
    for name, text in models.items():
        yield _Block("entry", f"The model {name}")
        yield _Block("code", "\n".join(line for line in text.splitlines() if line.strip()[:1] not in ("", "#")))


def _typeset(source: str, was_read: bool) -> Iterator[_Block]:
    text = re.sub(
        r"\\(?:begin|end)\{(?:split|aligned|gathered)\}|\\(?:nonumber|notag)\b|\\tag\*?\{[^{}]*\}", "", source
    )
    parts = re.split(r"(\\begin\{cases\}.*?\\end\{cases\})", " ".join(text.split()))
    parts[::2] = [re.sub(r"\\\\(\[[^\]]*\])?", "\n", part).replace("&", " ") for part in parts[::2]]
    lines = [line for line in "".join(parts).split("\n") if line.strip()]
    bare = re.sub(r"\\(?:begin|end)\{cases\}|\\[\\{},;:! |]", " ", " ".join(lines))
    safe = (
        was_read and set(re.findall(r"\\([A-Za-z]+|.)", bare)) <= _SAFE and not re.search(r"\^\^|[^ -~]|[`#%$]", bare)
    )
    whole = all(x.count("{") == x.count("}") and x.count(r"\left") == x.count(r"\right") for x in lines)
    yield from (_Block("math", line) for line in lines) if safe and whole else [_Block("code", source)]


def _is_bad(row: Sequence[str]) -> bool:
    return row[-1] in ("wrong", "refuted")


def _as_markdown(blocks: Sequence[_Block]) -> str:
    def safe(text: str) -> str:
        return re.sub(r"([\\*_`<\[|$])", r"\\\1", printable(text))

    parts = ["# Verification report"]
    for block in blocks:
        if block.kind == "table":
            rows = [[f"**{safe(x)}**" if _is_bad(row) and x else safe(x) for x in row] for row in block.rows]
            parts.append("\n".join(f"| {' | '.join(row)} |" for row in [rows[0], ["---"] * len(rows[0]), *rows[1:]]))
        elif block.kind == "code":
            parts.append("\n".join(f"    {printable(line)}" for line in block.text.splitlines()))
        elif block.kind == "math":
            parts.append(f"```math\n{block.text.strip()}\n```")
        else:
            parts.append({"entry": "## ", "item": "- "}.get(block.kind, "") + safe(block.text))
    return re.sub(r"(?m)^(- .*)\n(?=\n- )", r"\1", "\n\n".join(parts)) + "\n"


_STYLE = """
table { border-collapse: collapse; margin: .8em 0; font-size: .9em; font-variant-numeric: lining-nums tabular-nums }
th, td { padding: .15em .9em .15em .3em; text-align: left }
th { border-bottom: 1px solid #222 }
tr.bad { background: #fff5f5; font-weight: bold }
.code { font: .8em monospace; color: #555; overflow-wrap: anywhere; white-space: pre-wrap }
.proved { border-color: #27803b }
"""


def _as_html(blocks: Sequence[_Block]) -> str:
    parts = ["<h1>Verification report</h1>"]
    for block in blocks:
        if block.kind == "table":
            head, *rows = block.rows
            parts.append("<table><tr>" + "".join(f"<th>{html.escape(x)}</th>" for x in head) + "</tr>")
            for row in rows:
                opening = '<tr class="bad">' if _is_bad(row) else "<tr>"
                parts.append(opening + "".join(f"<td>{html.escape(x)}</td>" for x in row) + "</tr>")
            parts.append("</table>")
        elif block.kind == "math":
            parts.append(documents.html_math(block.text))
        elif block.kind == "entry":
            parts.append(f"<h3>{html.escape(block.text)}</h3>")
        else:
            parts.append(f'<p class="{block.kind} {block.standing}">{html.escape(block.text)}</p>')
    return documents.html_page(parts, _STYLE)


def _as_latex(blocks: Sequence[_Block]) -> str:
    forms = {
        "entry": r"\subsubsection*{%s}",
        "item": r"\textbullet\ %s",
        "code": r"{\small\ttfamily\raggedright %s\par}",
    }
    parts = [documents.PREAMBLE]
    for block in blocks:
        if block.kind == "table":
            head, *rows = (
                " & ".join((r"\textbf{%s}" if _is_bad(row) else "{%s}") % latex_text(x) for x in row) + r" \\"
                for row in block.rows
            )
            opening = rf"\fit{{\mbox{{\small\begin{{tabular}}{{{'l' * len(block.rows[0])}}}"
            for start in range(0, len(rows), _MOST_ROWS):  # a tabular cannot break across pages
                parts.append(
                    "\n".join([opening, head, r"\hline", *rows[start : start + _MOST_ROWS], r"\end{tabular}}}"])
                )
        elif block.kind == "math":
            parts.append(rf"\fit{{{block.text}}}")
        else:
            text = r"\par ".join(map(latex_text, block.text.splitlines())).replace("--", "-{}-")
            if block.kind == "verdict":
                text = r"\textbf{%s:}%s" % tuple(text.split(":", 1))  # noqa: UP031 - braces would be doubled
            parts.append(forms.get(block.kind, "%s") % text)
    return "\n\n".join([*parts, r"\end{document}"]) + "\n"


def document(path: str, results: Sequence[Result], notes: Sequence[str], models: Mapping[str, str]) -> str:
    spell = {".html": _as_html, ".tex": _as_latex, ".md": _as_markdown}[Path(path).suffix.lower()]
    return spell(list(_outline(results, notes, models)))
