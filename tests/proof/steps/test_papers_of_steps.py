"""What a step's verdict says of the entries that it rests on."""

import re

import pytest
from sympy import Max, Sum, oo, symbols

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


(a, b), x, g = symbols("a b", positive=True), symbols("x", real=True), function("g")


def last(statement, *grounds, cite=True, variables=None, **options):
    """The verdict on a step from these grounds, of which those with a case are premises."""
    paper = Paper("mine", variables=variables or {n: 0})
    entries = [
        (paper.premise if ground.cases else paper.definition)(str(number))(lambda ground=ground: ground)
        for number, ground in enumerate(grounds, 1)
    ]
    paper.claim("last")(lambda: Claim(statement, **{"by": entries if cite else [], **options}))
    return paper.run(paper.entries[-1]).verdict


@pytest.mark.parametrize("cite", [True, False])
def test_random_functions_that_break_a_definition_refute_nothing(cite):
    verdict = last(equal(f(2), 4), Claim([equal(f(0), 1), DOUBLES]), cite=cite)
    assert verdict == "undecided" and "not shown to meet (1)" in verdict.reason
    assert last(equal(f(2), 5), Claim(equal(f(n), 2**n))) == "refuted"


def test_the_instance_of_one_premise_refutes_only_if_it_meets_the_others():
    statement, first = equal(g(n + 1), 2 * g(n)), Case("first", where={**POWERS.where, g: lambda at: at})
    grounds = Claim(DOUBLES, cases=[first]), Claim(equal(f(n), g(n)), cases=[Case("second", where={f: abs, g: abs})])
    assert last(statement, *grounds) == "undecided"
    assert last(statement, grounds[0]) == "refuted"


def test_instances_take_what_the_definitions_say_of_the_constants():
    large = Claim([a > 1, b > 1])
    assert [last(each, large) for each in (a * b > 1, a**b > 1, a * b < 1)] == ["proved", "undecided", "refuted"]


def test_a_statement_is_judged_on_the_range_of_its_variables_and_says_so():
    step = last(x**3 >= x, variables={x: 1})
    assert step == "proved" and "(for x >= 1)" in step.reason
    assert last(x**3 >= x, variables={x: 0}) == "refuted"
    assert last(equal(Max(x, x**2), x), variables={x: (0, 1)}) != "refuted"
    assert last(n**2 > 0, variables={n: 1}, by=None) == "proved"


def test_made_up_sizes_and_levels_meet_the_assumptions():
    split = equal(Sum(f(k), (k, 1, n)), Sum(f(k), (k, 1, 4)) + Sum(f(k), (k, 5, n)))
    assert last(split, assuming=[n >= 6]) == "proved"
    assert last(split.subs(n, m), variables={i: (1, m)}, assuming=[m >= 5]) == "proved"


def test_the_range_of_a_definition_is_not_dropped():
    verdict = last(equal(f(n), 0), Claim(equal(f(n), 0), over={n: (0, 1)}))
    assert verdict == "undecided" and "`over`" in verdict.reason


def test_a_long_paper_is_drawn_within_the_page_and_names_its_premise_at_any_remove():
    paper = Paper("mine", variables={n: 0})
    first = paper.premise("1")(lambda: Claim(DOUBLES, cases=[POWERS]))
    second = paper.claim("2")(lambda: Claim(DOUBLES, by=[first]))
    for number in range(3, 13):
        paper.claim(str(number))(lambda: Claim(DOUBLES, by=[second]))
    found = [records.record(paper.run(entry), "") for entry in paper.entries]
    page = documents.as_html(found)
    assert found[-1]["reason"] == "it follows from (2) (for n >= 0), given the premise (1)"
    assert (page.count("<rect"), page.count("<circle")) == (12, 11)
    assert int(re.search(r'<svg width="(\d+)', page)[1]) < 54 * 16


@pytest.mark.parametrize(("ratio", "verdict"), [(1, "undecided"), (2, "refuted")])
def test_a_function_that_is_defined_to_grow_is_not_taken_for_bounded(ratio, verdict):
    paper = Paper("mine", variables={n: 0})
    paper.definition("1")(lambda: Claim(equal(f(n), ratio**n)))
    paper.claim("2")(lambda: Claim(equal(Sum((f(k + 1) / 2 - f(k)) / 2**k, (k, 0, oo)), -f(0)), by=[]))
    assert paper.run(paper.entries[1]).verdict == verdict
