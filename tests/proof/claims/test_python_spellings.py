"""Spellings that Python or SymPy would read otherwise than their author."""

import pytest
from sympy import Derivative, Eq, KroneckerDelta, Lambda, Ne, Piecewise, exp, sign, symbols

from symruin.proof import Claim, Paper, equal, function, indexed, matrix
from symruin.support.errors import InputError

(i, j, m), (a, b, c), f = symbols("i j m", integer=True, positive=True), symbols("a b c", positive=True), function("f")


def square(entry):
    return matrix("X", entry, (1, m), (1, m))()


@pytest.mark.parametrize(
    "entry",
    [
        lambda p, q: 1 if p == q else 0,
        lambda p, q: Piecewise((1, p == q), (0, True)),
        lambda p, q: {(1, 1): 1}.get((p, q), 0),
        lambda p, q: 1 if p < q else 0,
        lambda p, q: [[1, 0], [0, 1]][p - 1][q - 1],
        lambda p, q: p == q,
    ],
)
@pytest.mark.parametrize("by", [None, []])
def test_a_matrix_whose_entries_branch_in_python_is_refused(entry, by):
    paper = Paper("mine", variables={i: (1, m), j: (1, m)})
    paper.claim("1")(lambda: Claim(equal(square(entry), 0), by=by))
    with pytest.raises(InputError, match="an entry of X"):
        paper.run(paper.entries[0])


def test_a_branch_outside_the_matrix_is_harmless():
    paper = Paper("mine", variables={i: (1, m), j: (1, m)})
    paper.claim("1")(lambda: Claim(equal(square(lambda p, q: 7 if p == 0 else KroneckerDelta(p, q)), 1), by=[]))
    assert paper.run(paper.entries[0]).verdict == "proved"


def named(x):
    gap = x - c
    return 1 if gap else 2


@pytest.mark.parametrize("meaning", [lambda x: 1 if x - c else 2, lambda x: 2 if not 3 * x - 1 else 1, named])
def test_a_formula_as_a_condition_is_a_comparison_with_zero(meaning):
    assert Claim(equal(f(a), 1), where={f: meaning}).judge().verdict == "undecided"
    assert Claim(equal(f(a), 1), where={f: meaning}, assuming=[a > c + 1]).judge().verdict == "proved"


def test_an_assumption_that_python_settled_refutes_nothing_and_grounds_nothing():
    verdict = Claim((i - j) ** 2 > 0, assuming=[i != j]).judge()
    assert verdict == "undecided" and "Ne(i, j)" in verdict.reason
    assert Claim(equal((i + j) ** 2 - j**2, i * (i + 2 * j)), assuming=[i != j]).judge().verdict == "proved"
    paper, g = Paper("p", "t"), function("g", 2)

    @paper.definition("1")
    def apart():
        return Claim(equal(g(i, j), 0), assuming=[i != j])

    @paper.claim("2")
    def everywhere():
        return Claim(equal(g(i, j), 0), by=[apart])

    assert "Ne(i, j)" in paper.run(paper.entries[-1]).verdict.reason
    assert Claim((i - j) ** 2 > 0, assuming=[Ne(i, j), a > 0]).judge().verdict == "proved"


def test_a_meaning_that_was_passed_over_refutes_nothing():
    alpha = indexed("alpha")
    for claim in (
        Claim(equal(2 * a * b, 2 * c), where={a * b: c}),
        Claim(equal(exp(2 * a), 4), where={exp(a): 2}),
        Claim(equal(alpha(i), i), where={alpha(i): i}, over={i: [1, 2]}),
    ):
        assert "stands whole" in claim.judge().reason
    assert Claim(equal(a * b + 1, c), where={a * b: c}).judge().verdict == "refuted"
    assert Claim(equal(2 * a * b, 2 * c), assuming=[Eq(a * b, c)]).judge().verdict == "proved"


def test_members_of_a_family_keep_their_indices():
    p = indexed("p")
    assert Claim(equal(p(1, 2) + p(1, 11), 15), where={p: lambda r, s: r + s}).judge().verdict == "proved"
    with pytest.raises(InputError, match="two values"):
        p(12)


def test_a_truth_value_is_no_number():
    with pytest.raises(InputError, match="found True"):
        Claim(equal(2 * f(1, 1), 2), where={f: lambda r, s: r == s}).judge()


def test_an_assumed_derivative_of_an_unknown_function_is_undecided():
    assert Claim(f(1) > f(0), assuming=[Derivative(f(a), a) > 0]).judge().verdict == "undecided"


def test_a_derivative_of_an_unknown_function_at_a_number_is_undecided():
    assert Claim(equal(Derivative(f(a), a), 1), where={a: 2}).judge().verdict == "undecided"


def test_a_lambda_as_an_entry_holds_only_for_what_it_declares():
    def ones(first):
        return Claim(equal(matrix("v", Lambda(i, sign(i)), (first, m))(), matrix("w", lambda _: 1, (first, m))()))

    assert ones(1).judge().verdict == "proved"
    with pytest.raises(InputError, match="Lambda"):
        ones(0).judge()


def test_a_definition_that_is_not_read_refutes_nothing():
    def step(definition):
        paper = Paper("mine", variables={i: 1})
        cited = paper.definition("1")(lambda: Claim(definition))
        paper.claim("2")(lambda: Claim(equal(f(i), 0), by=[cited]))
        return paper.run(paper.entries[1]).verdict

    assert step((f(i) >= 0) & (f(i) <= 0)) == "undecided"
    with pytest.raises(InputError, match="True or False"):
        step(f(i) == 0)


def test_the_labels_of_a_frame_or_a_dictionary_are_not_taken_for_its_values():
    pandas, index = pytest.importorskip("pandas"), symbols("n", integer=True)
    for values in (pandas.DataFrame([1, 5]), {0: 1, 1: 5}):
        with pytest.raises(InputError, match="labels and values"):
            Claim(index < 3, over={index: values})
    assert Claim(index < 3, over={index: pandas.Series([1, 5])}).judge() == "refuted"
