"""Tables as programs print them: between rules, lined up by spaces, and with the numbers of the rows."""

from __future__ import annotations

import re

from symruin.support.errors import InputError

_RULE = re.compile(r"(?=.*---)[-+|:,;\s]+")
_ROW_COUNT = re.compile(r"\(\d+ rows?( affected)?\)|\d+ rows (selected\.|in set.*)")
_FACTOR = re.compile(r"(?m)^ *(1\.0+e[-+]\d+) +\* *$")
_WORD, _PHRASE = re.compile(r"\S+"), re.compile(r"\S+(?: \S+)*")
_FIGURES = re.compile(r"[\d.,]+( [\d.,]+)+")

Spans = list[re.Match[str]]


def unruled(text: str) -> str:
    """Without the rules around a header, a border, and a database's count of rows. The lines keep their numbers."""
    if factor := _FACTOR.search(text):
        place = f"line {text.count(chr(10), 0, factor.start(1)) + 1}"
        raise InputError(f"{factor[1]} is a factor of all numbers under it; save them at their full size", place)
    lines = text.removesuffix("\x1a").split("\n")
    filled = [n for n, line in enumerate(lines) if line.strip()]
    top = [n for n in filled[:3] if _RULE.fullmatch(lines[n])]
    names = [lines[n] for n in filled[:3] if top and n < top[-1] and n not in top]
    if len(names) != 1 or not re.search(r"[^\W\d]", names[0]) or re.search(r"(?<![\w ])\d", names[0]):
        return "\n".join(lines)
    rest = [n for n in filled if n not in top]
    if _ROW_COUNT.fullmatch(lines[rest[-1]].strip()):
        top.append(rest.pop())
    if rest and lines[rest[-1]] == lines[top[0]]:
        top.append(rest.pop())
    boxed = all(lines[n].lstrip().startswith("|") for n in rest)
    return "\n".join("" if n in top else x.strip().removeprefix("|") if boxed else x for n, x in enumerate(lines))


def phrases(lines: list[str]) -> dict[int, list[str]]:
    """By line, the cells between wider gaps, where single words would stand under the wrong headings."""
    table = _table(lines)
    words, wide = ({n: list(part.finditer(line)) for n, line in table.items()} for part in (_WORD, _PHRASE))
    if len(table) < 2 or len(wide[top := min(table)]) < 2:
        return {}
    astray = [n for n in table if not _is_under(words[n], words[top])]
    joined = len({len(gap) for line in table.values() for gap in re.findall(r"  +", line.strip())}) == 1
    if astray and all(_is_under(x, wide[top]) or (joined and len(x) == len(wide[top])) for x in wide.values()):
        alike = len({tuple(each[0].count(" ") for each in spans) for spans in wide.values()}) == 1
        chosen = [] if alike else list(table)
    else:  # a name of two words may hide that its row has a blank
        chosen = [n for n in astray if 2 * len(astray) < len(table) and _has_blank(wide[n], wide[top])]
    cells = {n: [each[0] for each in wide[n]] for n in chosen}
    return {} if any(_FIGURES.fullmatch(cell) for row in cells.values() for cell in row) else cells


def numbered(lines: list[str]) -> set[int]:
    """The lines that start with their number, left of all headings, as R and pandas print a table."""
    table = _table(lines)
    if len(table) < 3:
        return set()
    names, *rows = table.values()
    margin = len(names) - len(names.lstrip())
    counted = ([str(n + start) for n in range(len(rows))] for start in (0, 1))
    outside = all(" " in row[: margin + 1].lstrip() for row in rows)
    if not outside or [row.split()[0] for row in rows] not in counted:
        return set()
    grouped = all(re.match(r" *[1-9]\d* \d{3}\b", row) for row in rows)  # as thousands are
    return set() if grouped else set(list(table)[1:])


def _table(lines: list[str]) -> dict[int, str]:
    """From the first line with a wide gap."""
    start = next((n for n, line in enumerate(lines) if "  " in line.rstrip() and line[:2] != "# "), len(lines))
    table = {n: x for n, x in enumerate(lines[start:], start + 1) if x.strip() and not x.startswith("# ")}
    return {} if any('"' in line for line in table.values()) else table


def _overlap(cell: re.Match[str], name: re.Match[str]) -> bool:
    return cell.start() < name.end() and name.start() < cell.end()


def _is_under(cells: Spans, names: Spans) -> bool:
    return len(cells) == len(names) and all(map(_overlap, cells, names))


def _has_blank(cells: Spans, names: Spans) -> bool:
    return _overlap(cells[-1], names[-1]) and any(not any(_overlap(cell, name) for cell in cells) for name in names)
