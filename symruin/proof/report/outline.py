"""What a report says, and in which order, whatever its format."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from symruin.proof.claims.entries import in_print
from symruin.proof.report.records import Judged, Record, by_paper, caption, findings, standing, tally

_BUNDLED = (
    "The bundled papers are checked as transcribed by machine, one from a manuscript, so a slip may be the "
    "transcription's and not the authors'. A slip is listed if the text has a literal meaning, and that is false. "
    "Text with no literal meaning, such as an undefined letter, is read as meant, and its entry says so. "
    "Numbers that are off by at most three units in their last digit are remarks."
)
_VERDICTS = (
    "Proved in general: an exact proof, as generally as the paper states it, wherever no denominator is zero.",
    'A proof that follows from other entries names what it assumes of its unknown functions, after "provided that". '
    "Smooth means as often continuously differentiable as the proof needs, so a smooth law has a density.",
    "Proved in special cases: an exact proof, for the cases named and no others.",
    "Premise: it comes from probability and is taken without proof. It is confirmed on instances, and each proof that "
    "rests on it says so.",
    "Confirmed: it holds on the instances named, or to the digits known. This is not a proof.",
    "Transcription only: it agrees with code that was built from it, which says nothing of its truth.",
    "Refuted: it fails at the point given. Entries that repeat one slip are counted once.",
    "Error: the mathematics or a number is wrong. Misprint: a slip whose meaning is plain. Remark: it is literally "
    "false, and nothing depends on it.",
    "The general solver is symruin's own, which works from the model's equations and not from a paper's solution.",
)
_LEADS = {"general": "proved in general", "special": "proved in special cases"}


class Block(NamedTuple):
    kind: str  # part, paper, entry, repeat, text, item, name, verdict, step, math, or the graph of a paper
    text: str
    latex: str | None = None  # for a verdict, its standing


def outline(records: Sequence[Record], errata_only: bool = False) -> Iterator[Block]:
    papers = by_paper(records)
    if any(each["bundled"] for each in records):
        yield Block("text", _BUNDLED)
    if grave := [each for each in records if "changes" in each]:
        yield Block("part", "What changes a result")
        for each in grave:
            source = f"{each['paper_title'].split(', ')[0]}, " * (len(papers) > 1)
            yield Block("item", f"{source}{in_print(each['refs'])}: {each['changes']}")
    yield Block("part", "What the verdicts mean")
    yield from (Block("item", text) for text in _VERDICTS)
    for title, found in papers.items():
        yield Block("paper", title)
        yield Block("text", f"{len(found)} {'entries' if len(found) > 1 else 'entry'}: {tally(found)}.")
        for first, *repeats in findings(found):
            if errata_only:
                yield from entry_blocks(first, steps=False)
                for each in repeats:
                    yield from entry_blocks(each, steps=False, kind="repeat")
            else:
                again = "".join(f" Again in {in_print(each['refs'])}." for each in repeats)
                yield Block("item", f"{first['kind'].capitalize()}: {caption(first)}{again}")
        if not errata_only and any("cites" in each for each in found):
            yield Block("graph", title)
        for each in () if errata_only else found:
            yield from entry_blocks(each)


def entry_blocks(record: Record, steps: bool = True, kind: str = "entry") -> Iterator[Block]:
    yield Block(kind, caption(record))
    if "follows" in record:
        yield Block("text", f"The same {record['kind']} as in: {caption(record['follows'])}")
    elif "kind" in record:
        yield Block("text", f"Kind: {record['kind']}. {record.get('changes', '')}".rstrip())
    yield from _statement(record, {})
    yield from [Block("text", record["method"])] * bool(record["method"])
    yield from _verdict(record, "", steps)
    if "correction" in record:
        yield Block("text", "Correction:")
        yield from _statement(record["correction"], record["names"])
        yield from _verdict(record["correction"], "The correction is ", steps)
    if "cites" in record:
        yield Block("text", "Rests on: " + " ".join(map(caption, record["cites"])))
    if not record["as_expected"]:
        yield Block("text", f"UNEXPECTED: the derivation expects {record['expected']}.")


def _statement(judged: Judged, told: Mapping[str, str]) -> Iterator[Block]:
    yield from _lines(judged["statement"], judged["statement_latex"])
    if judged["assumptions"]:
        yield Block("text", "Assuming:")
        yield from _lines(judged["assumptions"], judged["assumptions_latex"])
    if names := [Block("name", f"{name}: {text}") for name, text in judged["names"].items() if told.get(name) != text]:
        yield from (Block("text", "Where:"), *names)


def _lines(texts: Sequence[str], latex: Sequence[str | None]) -> Iterator[Block]:
    return (Block("math" if formula else "text", text, formula) for text, formula in zip(texts, latex))


def _verdict(judged: Judged, lead: str, steps: bool) -> Iterator[Block]:
    words = _LEADS.get(standing(judged), judged["verdict"])
    text = f"{lead}{words if lead else words.capitalize()}: {judged['reason']}."
    unnamed = [case for case in judged["cases"] if case not in text]
    if judged["verdict"] != "refuted" and not (steps and all(case in str(judged["steps"]) for case in unnamed)):
        text += f" Checked for: {'; '.join(judged['cases'])}." * bool(unnamed)
    yield Block("verdict", text, standing(judged))
    cells = judged.get("counterexample", {}).get("cells")
    if steps:
        yield from (Block("step", step) for step in judged["steps"])
    elif isinstance(cells, list):
        yield from (Block("step", f"{c['cell']}: printed {c['printed']}, recomputed {c['true']}") for c in cells)
