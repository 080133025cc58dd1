"""Run derivations, and keep each result as plain data: what `verify --json` prints, and every report draws on."""

from __future__ import annotations

import multiprocessing
import os
import signal
from collections import Counter
from collections.abc import Sequence
from typing import Any

import sympy

from symruin.errors import InputError
from symruin.files.derivation import blamed_on, bundled, load_paper
from symruin.progress import reporting, tracked
from symruin.proof import Claim, Solves, Table, Verdict
from symruin.proof.paper import Result

Record = dict[str, Any]

_MOST_CELLS_SHOWN = 6


def run(sources: Sequence[str], refs: Sequence[str] = ()) -> list[Record]:
    """The records of these papers or files, or only of the entries with these labels."""
    papers = [load_paper(source) for source in sources]
    for ref in refs:
        if not any(ref in entry.refs for paper in papers for entry in paper.entries):
            raise InputError(f"no entry has the label {ref!r}; verify --all lists them", "--show")
    workers = min(len(sources), os.cpu_count() or 1)
    if workers < 2 or refs or not set(sources) <= set(bundled()):
        return [each for source, paper in zip(sources, papers) for each in _run_paper(source, refs, paper)]
    # The workers leave Ctrl-C to this process, which then ends them.
    with reporting(None):
        pool = multiprocessing.Pool(workers, signal.signal, (signal.SIGINT, signal.SIG_IGN))
    with pool:
        jobs = [pool.apply_async(_run_paper, (source, refs)) for source in sources]
        return [each for job in tracked(jobs, "verifying the papers") for each in job.get()]


def _run_paper(source: str, refs: Sequence[str], paper: Any = None) -> list[Record]:
    paper = paper or load_paper(source)
    entries = [entry for entry in paper.entries if not refs or set(refs) & set(entry.refs)]
    with blamed_on(source):
        return [record(paper.run(entry), paper.title) for entry in tracked(entries, f"verifying {paper.key}")]


def record(result: Result, paper_title: str) -> Record:
    entry = result.entry
    found: Record = {
        "paper": result.paper,
        "paper_title": paper_title or result.paper,
        "refs": list(entry.refs),
        "title": entry.title,
    }
    found |= {"method": entry.method, **_judged(result.claim, result.verdict)}
    found |= {"expected": entry.expected, "as_expected": result.as_expected}
    return found | ({"correction": _judged(*result.correction)} if result.correction else {})


def _judged(claim: Claim, verdict: Verdict) -> Record:
    shown = [pair for statement in claim.statements for pair in _spelt(statement)]
    assumed = [pair for assumption in claim.assuming if assumption is not sympy.true for pair in _spelt(assumption)]
    return {
        "statement": [text for text, _ in shown],
        "statement_latex": [latex for _, latex in shown],
        "assumptions": [text for text, _ in assumed],
        "assumptions_latex": [latex for _, latex in assumed],
        **verdict.as_dict(),
    }


def _spelt(statement: Any) -> list[tuple[str, str | None]]:
    """Each line of a statement as text, and as LaTeX unless it is words."""
    if isinstance(statement, Solves):
        return [
            (f"value in state {n} = {formula}", rf"\text{{value in state {n}}} = {sympy.latex(formula)}")
            for n, formula in enumerate(statement.formulas, 1)
        ]
    if isinstance(statement, Table):
        cells = [f"{cell.label}: {cell.printed}" for cell in statement.cells]
        more = len(cells) - _MOST_CELLS_SHOWN
        return [("; ".join(cells[:_MOST_CELLS_SHOWN]) + f"; and {more} more" * (more > 0), None)]
    if isinstance(statement, str):
        return [(statement, None)]
    if not getattr(statement, "is_Relational", False):
        return [(str(statement), sympy.latex(statement))]
    return [
        (
            f"{statement.lhs} {statement.rel_op.replace('==', '=')} {statement.rhs}".replace("**", "^"),
            sympy.latex(statement),
        )
    ]


def by_paper(records: Sequence[Record]) -> dict[str, list[Record]]:
    """The records under each paper's title."""
    groups: dict[str, list[Record]] = {}
    for each in records:
        groups.setdefault(each["paper_title"], []).append(each)
    return groups


def tally(records: Sequence[Record]) -> str:
    counts = Counter(each["verdict"] for each in records)
    order = ("proved", "confirmed", "refuted", "undecided", "definition")
    return ", ".join(
        f"{counts[name]} {name}{'s' * (name == 'definition' and counts[name] > 1)}" for name in order if counts[name]
    )


def heading(each: Record) -> str:
    return f"({', '.join(each['refs'])}) {each['title']}"
