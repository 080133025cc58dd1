"""What a step's verdict says of the entries that it rests on."""

import pytest
from sympy import Sum, oo, symbols

from symruin.proof import Case, Claim, Paper, equal, function, given, matrix
from symruin.proof.report import documents, records
from symruin.support.errors import InputError

(n, k, i, j), m, f = symbols("n k i j", integer=True), symbols("m", integer=True, positive=True), function("f")
POWERS = Case("powers of 2", where={f: lambda at: 2**at}, instance=True)
DOUBLES, TWICE = equal(f(n + 1), 2 * f(n)), equal(f(n + 2), 4 * f(n))


def judged(base, statement=TWICE, register="premise", cases=(), **options):
    paper = Paper("mine", variables={n: 0})
    first = getattr(paper, register)("1", **options)(lambda: base)
    paper.claim("2")(lambda: Claim(statement, by=[first, given(first).at(n, n + 1)], cases=cases))
    return [records.record(paper.run(entry), "") for entry in paper.entries]


def test_a_step_from_a_premise_is_general_and_is_drawn():
    premise, step = found = judged(Claim(DOUBLES, cases=[POWERS]))
    assert (premise["verdict"], premise["premise"], premise["rests_on"]) == ("confirmed", True, [])
    assert (step["verdict"], step["scope"], step["rests_on"]) == ("proved", "general", ["1"])
    assert "powers of 2" in step["steps"][0] and records.tally(found) == "1 proved in general, 1 premise"
    assert documents.as_html(found).count("<rect") == 2 and "Rests on: (1)" in documents.as_latex(found)


@pytest.mark.parametrize(
    ("base", "register", "why"),
    [
        (Claim(DOUBLES, where={f: lambda at: 3**at}), "premise", "is refuted"),
        (Claim(DOUBLES), "premise", "is undecided"),
        (Claim(DOUBLES, cases=[POWERS]), "claim", "only confirmed"),
        (Claim(DOUBLES, where=POWERS.where), "claim", "own cases"),
    ],
)
def test_a_weak_ground_carries_no_proof(base, register, why):
    step = judged(base, register=register, cases=[POWERS])[1]
    assert step["verdict"] == "undecided" and why in step["reason"]


def test_an_instance_refutes_a_wrong_step_and_stops_a_proof_that_clashes():
    base = Claim(DOUBLES, cases=[POWERS])
    assert judged(base, equal(f(n + 2), -4 * f(n)))[1]["verdict"] == "refuted"
    assert judged(base, equal(f(n), 2**n))[1]["verdict"] == "undecided"
    step = judged(base, cases=[Case("powers of 3", where={f: lambda at: 3**at})])[1]
    assert step["verdict"] == "undecided" and "fails on an instance" in step["reason"]


def test_a_variable_needs_no_least_value():
    paper = Paper("mine", variables={n: -oo})
    first = paper.premise("1")(lambda: Claim(DOUBLES, cases=[POWERS]))
    paper.claim("2")(lambda: Claim(equal(f(-1), 2 * f(-2)), by=[given(first).at(n, -2)]))
    assert paper.run(paper.entries[1]).verdict == "proved"


def test_a_circle_is_an_error():
    paper = Paper("mine", variables={n: 0})
    first = paper.claim("1")(lambda: Claim(DOUBLES, by=[second]))
    second = paper.claim("2")(lambda: Claim(DOUBLES, by=[first]))
    with pytest.raises(InputError, match=r"circle: \(1\) rests on \(2\) rests on \(1\)"):
        paper.run(paper.entries[0])


def test_an_identity_is_tried_on_functions_made_up_for_it():
    paper = Paper("mine", variables={n: 0, i: (1, m), j: (1, m)})
    a = matrix("A", function("a", 2), (1, m), (1, m))()
    paper.claim("1")(lambda: Claim(equal(Sum(f(n - k), (k, 0, n)), Sum(f(k), (k, 0, n))), by=[]))
    paper.claim("2")(lambda: Claim(equal((1 - a) ** -1, 1 + a * (1 - a) ** -1), by=[], assuming=[equal(m, 2)]))
    paper.claim("3")(lambda: Claim(equal((1 - a) ** -1, 1 + a), by=[], assuming=[equal(m, 2)]))
    assert [paper.run(entry).verdict for entry in paper.entries] == ["proved", "proved", "refuted"]
