"""A paper's claims, in order, each with the verdict that its derivation expects."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from symruin.errors import InputError, unknown_name, within
from symruin.proof.claim import Claim
from symruin.proof.verdict import NAMES, Verdict

Build = Callable[[], Any]


@dataclass(frozen=True)
class Entry:
    refs: tuple[str, ...]
    title: str
    method: str
    expected: str
    build: Build  # gives a Claim, or for an erratum the Claim as transcribed and its correction


@dataclass(frozen=True)
class Result:
    paper: str
    entry: Entry
    claim: Claim
    verdict: Verdict
    correction: tuple[Claim, Verdict] | None

    @property
    def as_expected(self) -> bool:
        return self.verdict == self.entry.expected and (self.correction is None or bool(self.correction[1]))


class Paper:
    """Collects the entries of one derivation file, which must name it `paper`.

    Each entry is a function that returns a `Claim`. The first line of its docstring is the entry's title, and
    the rest says how the claim is checked.
    """

    def __init__(self, key: str, title: str = "") -> None:
        self.key, self.title = key, title
        self.entries: list[Entry] = []

    def claim(self, *refs: str, expect: str = "proved") -> Callable[[Build], Build]:
        """Register a claim under the paper's own labels."""
        if expect not in NAMES:
            raise unknown_name("verdict", expect, NAMES, "expect")
        if not refs or not all(isinstance(ref, str) for ref in refs):
            raise InputError('give the labels as text, as in @paper.claim("12")', "refs")

        def register(build: Build) -> Build:
            title, _, method = (inspect.getdoc(build) or "").partition("\n\n")
            self.entries.append(Entry(refs, " ".join(title.split()), " ".join(method.split()), expect, build))
            return build

        return register

    def erratum(self, *refs: str) -> Callable[[Build], Build]:
        """Register a function that returns a claim expected to be refuted, and its correction."""
        return self.claim(*refs, expect="refuted")

    def definition(self, *refs: str) -> Callable[[Build], Build]:
        """Register a statement that asserts nothing, and so is not judged."""
        return self.claim(*refs, expect="definition")

    def run(self, entry: Entry) -> Result:
        with within(f"{self.key} ({', '.join(entry.refs)})", joint=": "):
            built = entry.build()
            claim, correction = built if isinstance(built, tuple) and len(built) == 2 else (built, None)
            if not isinstance(claim, Claim) or not isinstance(correction, Claim | None):
                raise InputError("an entry must return a Claim, or a Claim and its correction")
            verdict = Verdict("definition", "it asserts nothing") if entry.expected == "definition" else claim.judge()
            return Result(self.key, entry, claim, verdict, (correction, correction.judge()) if correction else None)
