"""What an entry's verdict is worth: its scope, its kind, and what checks its correction."""

import pytest
from sympy import Rational, Symbol, sqrt

import symruin as sr
from symruin.proof import Case, Cell, Claim, Paper, Table, equal, function
from symruin.proof.report import documents, records, spelling
from symruin.support.errors import InputError

x, a, f = Symbol("x", positive=True), Symbol("a"), function("f")
TRUE, FALSE = equal((x + 1) ** 2, x**2 + 2 * x + 1), equal((x + 1) ** 2, x**2 + 1)


def judged(built, register="claim", names=None, **options):
    paper = Paper("mine", names=names)
    getattr(paper, register)("1", **options)(lambda: built)
    return records.record(paper.run(paper.entries[0]), "")


@pytest.mark.parametrize(
    ("claim", "options", "scope"),
    [
        (Claim(TRUE), {}, "general"),
        (Claim(TRUE), {"only": "squares"}, "special"),
        (Claim(TRUE, where={x: 2}), {}, "special"),
        (Claim(TRUE, over={x: (1, 2)}), {}, "special"),
        (Claim(TRUE, cases=[Case("x > 1", assuming=[x > 1])]), {}, "special"),
        (Claim(equal(f(x), x * (x + 1)), where={f: lambda t: t**2 + t}), {"scope": "general"}, "general"),
        (Claim(TRUE, cases=[Case("x = 2", where={x: 2}, instance=True)]), {"scope": "general"}, None),
    ],
)
def test_whatever_can_narrow_a_proof_makes_it_special_unless_declared(claim, options, scope):
    found = judged(claim, **options)
    assert found.get("scope") == scope
    assert found["cases"] or scope == "general"


def test_a_check_of_the_transcription_is_no_proof_but_can_fail():
    found = judged(Claim(TRUE), "transcription")
    assert found["verdict"] == "confirmed" and "only checks the transcription" in found["reason"]
    assert records.tally([found]) == "1 checked only as transcription"
    assert judged(Claim(FALSE), "transcription")["verdict"] == "refuted"


def test_one_slip_is_counted_once_and_those_that_change_a_result_come_first():
    paper = Paper("mine")

    def erratum(label, **options):
        return paper.erratum(label, **options)(lambda: (Claim(FALSE), Claim(TRUE)))

    erratum("1", kind="remark")
    erratum("4", follows=erratum("3", follows=erratum("2", kind="misprint", changes="The table moves.")))
    erratum("5")
    found = [records.record(paper.run(entry), "") for entry in paper.entries]
    assert [each["kind"] for each in found] == ["remark", "misprint", "misprint", "misprint", "error"]
    assert records.tally(found) == "5 refuted (from 1 error, 1 misprint, 1 remark)"
    assert records.tally(found[2:4]) == "2 refuted (from 1 misprint)"
    page = documents.as_markdown(found)
    order = [page.index(text) for text in ("The table moves.", "\n### (2)", "#### (4)", "\n### (5)", "\n### (1)")]
    assert order == sorted(order)


@pytest.mark.parametrize(
    ("register", "options", "message"),
    [
        ("claim", {"scope": "wide"}, "scope"),
        ("claim", {"scope": "general", "only": "m = 2"}, "not general"),
        ("erratum", {"kind": "typo"}, "kind"),
        ("erratum", {"kind": "remark", "changes": "All."}, "changes no result"),
        ("erratum", {"follows": "2"}, "earlier erratum"),
    ],
)
def test_bad_declarations_are_refused(register, options, message):
    with pytest.raises(InputError, match=message):
        judged(Claim(TRUE), register, **options)


@pytest.mark.parametrize(
    ("statement", "wrong", "right", "shown"),
    [
        (equal(a, x * (x + 1)), {a: x}, {a: x**2 + x}, "a = x^2 + x"),
        (equal(f(x), x * (x + 1)), {f: lambda t: t}, {f: lambda t: t**2 + t}, "f(x) = x^2 + x"),
        (equal(f(x), 2), {x: 1, f: lambda t: [0, 1][t]}, {x: 1, f: lambda t: [0, 2][t]}, "with other meanings"),
    ],
)
def test_a_correction_never_prints_as_its_statement(statement, wrong, right, shown):
    found = judged((Claim(statement, where=wrong), Claim(statement, where=right)), "erratum")
    assert found["as_expected"] and found["correction"]["statement"][-1].startswith(shown)
    assert found["correction"]["statement"] != found["statement"]


@pytest.mark.parametrize(
    ("second", "verdict"), [(None, "undecided"), (Rational(99, 70), "confirmed"), (Rational(3, 2), "refuted")]
)
def test_a_corrected_cell_is_confirmed_only_by_a_second_value(second, verdict):
    table = Table([Cell("root", "1.441", sqrt(2), second)])
    found = judged((Claim(table), Claim(table.corrected())), "erratum")
    assert found["correction"]["verdict"] == verdict
    assert found["as_expected"] == (verdict != "refuted")


def test_a_correction_with_one_term_on_both_sides_is_not_proved():
    assert judged((Claim(FALSE), Claim(equal(x, x))), "erratum")["correction"]["verdict"] == "undecided"


@pytest.mark.parametrize("path", ["r.html", "r.tex", "r.md"])
def test_a_users_report_explains_its_names_and_speaks_of_no_other_paper(path):
    pair = [Claim(equal(f(x), a * x**n), where={f: lambda t: 7 * t**2, a: 7}) for n in (1, 2)]
    page = documents.document(path, [judged(tuple(pair), "erratum", {"f": "the gain"})])
    assert all(text in page for text in ("f: the gain", "a: 7", "x: any positive number", "proved in special cases"))
    assert "bundled" not in page and "machine" not in page and "docs/" not in page


def test_a_name_that_means_a_quantity_is_explained_as_that_quantity():
    claim = Claim(f(x) > 0, where={f: sr.load("classical-exponential").ruin()})
    assert "Probability of ultimate ruin, in Classical" in spelling.names(claim, {})["f"]
