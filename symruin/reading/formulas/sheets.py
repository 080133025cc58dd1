"""Read back a whole closed form, as `solve` prints it in text or LaTeX."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

from symruin.reading.formulas.clauses import Clause, read_clauses
from symruin.reading.formulas.tree import ZERO

_RESULT = re.compile(r"^(?:Result$|\\paragraph\{Result\})", re.MULTILINE)
_REMARK = re.compile(r"(?:\s{2,}|\\quad \\text\{)\((?P<words>(?:[^()]|\([^()]*\))*)\)\}?$")
_ROUNDED_NAME = re.compile(r"\S+ (?:~=|\\approx) ")


def is_sheet(text: str) -> bool:
    return bool(_RESULT.search(text))


def as_clauses(text: str, known: Collection[str]) -> list[Clause]:
    """The roots become those of their polynomial, which their decimals or their order single out."""
    lines, remarks = [], []
    for title, row in _rows(text):
        remark = _REMARK.search(row)
        words, row = (remark["words"], row[: remark.start()]) if remark else ("", row)
        if title == "Real constants":
            lines += (parts := _real_constants(row))
            remarks += [(title, words)] * len(parts)
        elif words.startswith("cofactors"):
            lines += (parts := [*_cofactors(lines[0], row), row])
            remarks += [(title, words)] * len(parts)
        elif title != "Assumptions":  # they are the model's own
            lines.append(row + " > 0" * words.startswith("by increasing"))
            remarks.append((title, words))
    joined, clauses = " ;\n".join(lines), []
    ends = [sum(len(line) + 3 for line in lines[: n + 1]) for n in range(len(lines))]
    read = read_clauses(joined, known)
    whole = polynomial = ZERO
    for number, (title, words) in enumerate(remarks):
        own = [c for c in read if ends[number] - len(lines[number]) - 3 <= c.start < ends[number]]
        first = own[0]
        if title == "Characteristic polynomial" and whole is ZERO:  # later rows name the entries of its matrix
            whole = polynomial = first.sides[0]
        if "roots" not in title.split():
            clauses += own
        elif words == "has the next roots":
            polynomial = first.sides[0]
        elif words.startswith("by increasing"):
            order = "falling" if "other" in title.split() else "rising", *["modulus"] * words.endswith("modulus")
            clauses.append(
                Clause("roots", "where", first.start, (polynomial, ZERO), order, tuple(c.sides[0] for c in own))
            )
            polynomial = whole
        elif _ROUNDED_NAME.match(lines[number]):
            # In one clause the roots are distinct, so no formula is tried with two of them equal.
            same = [c for c in clauses if c.kind == "roots" and c.sides[0] is polynomial and not c.signs]
            subjects = (*(name for c in same for name in c.subjects), first.sides[0])
            clauses = [c for c in clauses if c not in same]
            clauses += [Clause("roots", "where", first.start, (polynomial, ZERO), (), subjects), *own]
        else:
            clauses += own
    return _without_rounded_definitions(clauses)


def _real_constants(row: str) -> list[str]:
    """a + i b = z defines both a and b, and so does a e^(i b) = z."""
    left, _, value = row.partition(" = ")
    if pair := re.fullmatch(r"(\S+) ([-+]) i[* ](\S+)", left):
        return [f"{pair[1]} = Re({value})", f"{pair[3]} = {pair[2].strip('+')}Im({value})"]
    if pair := re.fullmatch(r"(\S+?)(?:\*exp\(i\*| e\^\{i )(\S+)[)}]", left):
        return [f"{pair[1]} = abs({value})", f"{pair[2]} = arg({value})"]
    return [row]


def _cofactors(polynomial: str, weights: str) -> Iterator[str]:
    """Each is the determinant in P with a unit vector for its last row."""
    matrix = re.search(r"(det\(\[.*\[)(.*)(\]\]\))|(\\det.*\\\\)(.*)(\\end.*)", polynomial)
    first = re.search(r"(C+)_\{?1\}?(?:\{\\left)?\((\w+)", weights)
    if matrix and first:
        head, last, tail = filter(None, matrix.groups())
        joint = "&" if "&" in last else ","
        for column in range(size := last.count(joint) + 1):
            unit = f" {joint} ".join(str(int(n == column)) for n in range(size))
            yield f"{first[1]}_{{{column + 1}}}({first[2]}) = {head} {unit} {tail}"


def _without_rounded_definitions(clauses: list[Clause]) -> list[Clause]:
    """Decimals are a claim about a root, or about a name that has a formula. Other names they define."""
    exact = {subject.text for clause in clauses for subject in clause.subjects}
    exact |= {clause.sides[0].text for clause in clauses if clause.signs[:1] == ("=",) and clause.sides[0].is_name}

    def is_claim(clause: Clause) -> bool:
        name = clause.sides[0].text if clause.signs == ("≈",) and clause.sides[0].is_name else ""
        return bool(name) and bool({name, name.partition("_")[0] + "_j"} & exact)

    return [
        replace(clause, kind="condition", lead="where", sides=(clause.condition,), signs=())
        if is_claim(clause)
        else clause
        for clause in clauses
    ]


def _rows(text: str) -> Iterator[tuple[str, str]]:
    """Each equation on one line, with the title of its section."""
    if "\\paragraph" in text:
        for section in text.split("\\paragraph{")[1:]:
            for body in re.findall(r"\\begin\{align\*\}(.*?)\\end\{align\*\}", section, re.DOTALL):
                rows = re.sub(r"\\\\\s*& \\qquad \{\}", " ", body).split("\\\\\n")
                yield from ((section.partition("}")[0], row.strip().removeprefix("& ")) for row in rows)
        return
    for section in re.split(r"\n\s*\n", text.strip())[1:]:
        title, *rows = re.sub(r"\n {4,}(\(?)", lambda found: "  (" if found[1] else " ", section).splitlines()
        yield from ((title, row.strip()) for row in rows if re.search(r"[=<>]|\)$", row))
