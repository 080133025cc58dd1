"""Run derivations, and keep each result as plain data: what `verify --json` prints, and every report draws on."""

from __future__ import annotations

import gc
import multiprocessing
import os
import signal
from collections import Counter
from collections.abc import Mapping, Sequence
from multiprocessing.sharedctypes import Synchronized
from typing import NotRequired, TypedDict, cast

from symruin.proof import Claim, Paper, Verdict
from symruin.proof.claims.entries import Result, in_print
from symruin.proof.claims.paper import KINDS
from symruin.proof.report import spelling
from symruin.proof.report.derivation import blamed_on, bundled, is_bundled, load_paper
from symruin.support import progress
from symruin.support.errors import InputError

_COUNTERS: list[Synchronized[int]] = []  # in a worker, its parent's count of the entries that are done

_WORDS = {
    "general": "proved in general",
    "special": "proved in special cases",
    "premise": "premise(s)",
    "confirmed": "confirmed",
    "transcription": "checked only as transcription(s)",
    "refuted": "refuted",
    "undecided": "undecided",
    "definition": "definition(s)",
}


class Label(TypedDict):
    refs: list[str]
    title: str


class Judged(TypedDict):
    """A claim or its correction, with the fields of its verdict."""

    statement: list[str]
    statement_latex: list[str | None]
    assumptions: list[str]
    assumptions_latex: list[str | None]
    names: dict[str, str]
    cases: list[str]
    verdict: str
    reason: str
    steps: list[str]
    counterexample: NotRequired[dict[str, object]]
    scope: NotRequired[str]
    transcription_only: NotRequired[bool]
    premise: NotRequired[bool]


class Record(Judged, Label):
    paper: str
    paper_title: str
    bundled: bool
    method: str
    expected: str
    as_expected: bool
    rests_on: list[str]
    cites: NotRequired[list[Label]]
    kind: NotRequired[str]
    changes: NotRequired[str]
    follows: NotRequired[Label]
    correction: NotRequired[Judged]


def run(sources: Sequence[str], refs: Sequence[str] = ()) -> list[Record]:
    """The records of these papers or files, or only of the entries with these labels."""
    papers = [load_paper(source) for source in progress.tracked(sources, "loading the papers")]
    for ref in refs:
        if not any(ref in entry.refs for paper in papers for entry in paper.entries):
            raise InputError(f"no entry has the label {ref!r}; verify --all lists them", "--show")
    workers = min(len(sources), os.cpu_count() or 1)
    if workers < 2 or refs or not set(sources) <= set(bundled()):
        return [each for source, paper in zip(sources, papers) for each in _run_paper(source, refs, paper)]
    finished = multiprocessing.Value("i", 0)
    pool = multiprocessing.Pool(workers, _start_worker, (finished,))
    with pool, progress.task("verifying the papers", sum(len(paper.entries) for paper in papers)) as counter:
        # Entries share the work of their paper, so a paper stays with one worker. The longest go first.
        order = sorted(range(len(sources)), key=lambda n: -len(papers[n].entries))
        jobs = {n: pool.apply_async(_run_paper, (sources[n], refs)) for n in order}
        for job in jobs.values():
            while not job.ready():
                job.wait(0.2)
                counter.done = finished.value
        return [each for n in sorted(jobs) for each in jobs[n].get()]


def _start_worker(finished: Synchronized[int]) -> None:
    """A worker leaves Ctrl-C and the display to its parent, which then ends it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    progress.mute()
    gc.set_threshold(50_000)  # SymPy makes many small objects and few cycles
    _COUNTERS.append(finished)


def _run_paper(source: str, refs: Sequence[str], paper: Paper | None = None) -> list[Record]:
    paper = paper or load_paper(source)
    entries = [entry for entry in paper.entries if not refs or set(refs) & set(entry.refs)]
    found = []
    with blamed_on(source):
        for entry in progress.tracked(entries, f"verifying {paper.key}"):
            found.append(record(paper.run(entry), paper.title))
            for counter in _COUNTERS:
                with counter.get_lock():
                    counter.value += 1
    return found


def record(result: Result, paper_title: str) -> Record:
    entry, (correction, verdict) = result.entry, result.correction or (None, None)
    found: Record = {
        "paper": result.paper,
        "paper_title": paper_title or result.paper,
        "bundled": is_bundled(entry),
        "refs": list(entry.refs),
        "title": entry.title,
        "method": entry.method,
        **_judged(result, result.claim, result.verdict, correction),
        "expected": entry.expected,
        "as_expected": result.as_expected,
        "rests_on": list(dict.fromkeys(ref for each in result.rests_on for ref in each.entry.refs)),
    }
    if result.rests_on:
        found["cites"] = [{"refs": list(each.entry.refs), "title": each.entry.title} for each in result.rests_on]
    if result.verdict == "refuted":
        found["kind"] = entry.kind
        if entry.changes:
            found["changes"] = entry.changes
        if entry.follows:
            found["follows"] = {"refs": list(entry.follows.refs), "title": entry.follows.title}
    if correction is not None and verdict is not None:
        found["correction"] = fixed = _judged(result, correction, verdict, result.claim)
        if (fixed["statement"], fixed["assumptions"]) == (found["statement"], found["assumptions"]):
            fixed["statement"].append("with other meanings, which only the derivation's code shows")
            fixed["statement_latex"].append(None)
    return found


def _judged(result: Result, claim: Claim, verdict: Verdict, other: Claim | None) -> Judged:
    printed = spelling.told_apart(claim, other)
    entry, shown, assumed = result.entry, spelling.stated(printed), spelling.assumed(claim)
    found = {
        "statement": [line.text for line in shown],
        "statement_latex": [line.latex for line in shown],
        "assumptions": [line.text for line in assumed],
        "assumptions_latex": [line.latex for line in assumed],
        "names": spelling.names(printed, result.names),
        "cases": [entry.only] * bool(entry.only)
        + [case.label for case in claim.cases if case.label and claim.by is None],
        **verdict.as_dict(),
    }
    if verdict == "proved":
        found["scope"] = entry.scope_of(claim)
        if found["scope"] == "special" and not found["cases"]:
            found["cases"] = ["the meanings and ranges that this entry gives to its names"]
    if verdict and entry.transcription:
        found["transcription_only"] = True
    if verdict and entry.premise:
        found["premise"] = True
    return cast(Judged, found)


def by_paper(records: Sequence[Record]) -> dict[str, list[Record]]:
    """The records under each paper's title."""
    groups: dict[str, list[Record]] = {}
    for each in records:
        groups.setdefault(each["paper_title"], []).append(each)
    return groups


def findings(records: Sequence[Record]) -> list[list[Record]]:
    """The refuted entries of one paper, gravest first. Each slip is one group: its first entry, then its repeats."""
    groups: list[list[Record]] = []
    for each in records:
        if each["verdict"] == "refuted":
            first = each.get("follows")
            group = next((g for g in groups if first and first == g[0].get("follows", _label(g[0]))), None)
            if group is None:
                groups.append(group := [])
            group.append(each)
    return sorted(groups, key=lambda group: ("changes" not in group[0], KINDS.index(group[0]["kind"])))


def _label(each: Record) -> Label:
    return {"refs": each["refs"], "title": each["title"]}


def standing(each: Judged) -> str:
    """The verdict, with proofs told apart by their scope, and checks of the transcription set aside."""
    if each.get("premise"):
        return "premise"
    return "transcription" if each.get("transcription_only") else each.get("scope", each["verdict"])


def counts(records: Sequence[Record]) -> dict[str, int]:
    """The entries of one paper by their standing, and its slips by their kind."""
    found = Counter([*map(standing, records), *(group[0]["kind"] for group in findings(records))])
    return {name: found[name] for name in (*_WORDS, *KINDS)}


def tally(records: Sequence[Record]) -> str:
    found = counts(records)

    def counted(words: Mapping[str, str]) -> str:
        return ", ".join(f"{n} " + words[name].replace("(s)", "s" * (n > 1)) for name in words if (n := found[name]))

    slips = counted({kind: f"{kind}(s)" for kind in KINDS})
    return counted({**_WORDS, "refuted": f"refuted (from {slips})"})


def caption(each: Label) -> str:
    """For a reader of the paper."""
    label = in_print(each["refs"])
    return f"{label}{':' * (bool(each['title']) and not label.startswith('('))} {each['title']}"


def heading(each: Label) -> str:
    """With the labels as `--show` takes them."""
    return f"({', '.join(each['refs'])}) {each['title']}"
