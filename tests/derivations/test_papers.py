"""Every bundled derivation reaches the verdicts it expects, covers its paper, and can fail.

A seeded sample of the statements is spoilt. SPOIL=all spoils every one, which takes minutes more.
"""

import os
import random
import re
from dataclasses import replace
from fractions import Fraction
from functools import cache

from pages import ROOT

import symruin as sr
from symruin.proof import survivors
from symruin.proof.report import documents, records
from symruin.proof.report.derivation import bundled, load_paper


def numbered(prefix, last):
    return {f"{prefix}{n}" for n in range(1, last + 1)}


def sections(*counts):
    return set().union(*(numbered(f"{section}.", count) for section, count in enumerate(counts, 1)))


EQUATIONS = {
    "reinhard-1984": sections(2, 8, 7, 26, 38, 22) - {"5.3"},  # the transcription lacks (5.3)
    "reinhard-snoussi-2001": numbered("", 64),
    "snoussi-2002": numbered("", 15),
    "ng-yang-2005": numbered("", 2),
    "dickson-qazvini-2018": sections(0, 2, 21, 1, 5) | numbered("A-", 8),
}
OTHERS = {
    "reinhard-1984": numbered("theorem-", 6),
    "reinhard-snoussi-2001": numbered("example-", 2) | numbered("table-", 2),
    "snoussi-2002": numbered("theorem-", 2) | numbered("proposition-", 2) | {"corollary-1"},
    "ng-yang-2005": numbered("theorem-", 2) | {"section-5"},
    "dickson-qazvini-2018": numbered("theorem-3.", 4) | numbered("table-4.", 12) | {"theorem-5.1"},
}


SPOILT = 6  # statements of each paper


@cache
def results(key):
    paper = load_paper(key)
    return [paper.run(entry) for entry in paper.entries]


@cache
def recorded(key):
    return [records.record(result, load_paper(key).title) for result in results(key)]


def test_there_are_five_papers_and_220_equations():
    assert set(bundled()) == set(EQUATIONS) == {each.key for each in Checks.__subclasses__()}
    assert sum(map(len, EQUATIONS.values())) == 220


class Checks:
    """A class for each paper, so that one worker runs it, once."""

    def test_every_label_has_an_entry(self):
        labels = {ref for entry in load_paper(self.key).entries for ref in entry.refs}
        assert not (EQUATIONS[self.key] | OTHERS[self.key]) - labels

    def test_verdicts_are_as_expected(self):
        assert [
            (r.entry.refs, repr(r.verdict), r.correction and repr(r.correction[1]))
            for r in results(self.key)
            if not r.as_expected
        ] == []
        assert all(r.correction[1] for r in results(self.key) if r.verdict == "refuted")

    def test_a_statement_that_holds_is_refuted_once_spoilt(self):
        held = [
            (r, r.correction[0] if r.correction else r.claim) for r in results(self.key) if r.verdict or r.correction
        ]
        single = [(r, replace(claim, statement=each)) for r, claim in held for each in claim.statements]
        chosen = single if os.environ.get("SPOIL") == "all" else random.Random(1).sample(single, SPOILT)
        assert [(r.entry.refs, left) for r, claim in chosen if (left := survivors(claim))] == []

    def test_the_errata_page_is_current(self):
        page = (ROOT / "docs" / "errata.md").read_text(encoding="utf-8") + "\n## "
        opening, _, section = documents.as_markdown(recorded(self.key)).rpartition("\n## ")
        lines = [line.removeprefix("- ") for line in opening.splitlines()]
        assert f"\n## {section}\n## " in page, "run: symruin verify --report docs/errata.md"
        assert [line for line in lines if line not in page] == []

    def test_the_html_report_has_every_entry_and_needs_no_network(self):
        found = recorded(self.key)
        page = documents.as_html(found)
        assert page.count("<h3") == len(found) and page.count("<math") > len(found) / 2
        assert "<script" not in page and "src=" not in page and "<link" not in page

    def test_entries_run_in_the_papers_order(self):
        entries = load_paper(self.key).entries
        labels = [[ref for ref in entry.refs if re.fullmatch(r"(A-)?[\d.]+", ref)] for entry in entries]
        places = [tuple(map(int, refs[-1].replace("A-", "99.").split("."))) for refs in labels if refs]
        assert places == sorted(places)
        modules = [entry.build.__module__.rpartition(".")[2].replace("appendix", "section_A") for entry in entries]
        assert modules == sorted(modules) and all(name.startswith("section_") for name in modules)

    def test_a_general_proof_has_no_case_that_the_paper_does_not_have(self):
        papers_own = {"m = 2 with h_12 = h_21 = 1", "μ_1 ≤ μ_2", "μ_2 ≤ μ_1"}
        for each in recorded(self.key):
            for part in (each, each.get("correction", each)):
                assert ("scope" in part) == (part["verdict"] == "proved")
                if part.get("scope") == "general" and part["cases"]:
                    assert set(part["cases"]) <= papers_own
                    assert each["paper"] == "reinhard-1984" and any("6" in ref for ref in each["refs"])
                if part.get("scope") == "special":
                    assert part["cases"] and "the meanings" not in part["cases"][0], each["refs"]

    def test_every_name_is_explained_in_words(self):
        for each in recorded(self.key):
            assert {*each["names"], *each.get("correction", each)["names"]} <= set(load_paper(self.key).names)

    def test_every_correction_shows_what_it_changes(self):
        for each in recorded(self.key):
            if "correction" in each:
                new = set(each["correction"]["statement"]) - set(each["statement"])
                assert any(not line.startswith(("for ", "with other")) for line in new), each["refs"]


class TestReinhard(Checks):
    key = "reinhard-1984"


class TestDicksonQazvini(Checks):
    key = "dickson-qazvini-2018"


class TestReinhardSnoussi(Checks):
    key = "reinhard-snoussi-2001"


class TestSnoussi(Checks):
    key = "snoussi-2002"


class TestNgYang(Checks):
    key = "ng-yang-2005"


def test_shares_of_time_would_break_dickson_and_qazvinis_loading_condition():
    states = [sr.State(intensity=rate, claims=sr.Exponential(mean=1)) for rate in (1, 9)]
    info = sr.Modulated(generator=[[-1, 1], [2, -2]], states=states, premium=3).info()

    def met(shares):
        return sum(shares) < 3 * (shares[0] + shares[1] / 9)

    assert info.drift == Fraction(-2, 3) and met(info.stationary) and not met(info.stationary_at_claims)
